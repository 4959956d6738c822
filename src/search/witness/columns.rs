//! The terms that a witness may weigh: premises, their products, and multiples of equalities.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Hypothesis;
use crate::trusted::algebra::{Monomial, Poly, Rat, Var};
use crate::trusted::kernel::{Factor, Premise, Term};
use crate::trusted::model::Relation;

/// With more linear premises than this, only opposite ones are multiplied.
const MAX_CROSSED: usize = 6;

/// A term of weight 1, with its polynomial and its sign.
#[derive(Clone)]
pub struct Column {
    pub poly: Poly,
    pub relation: Relation,
    premises: Vec<Premise>,
    factor: Factor,
}

impl Column {
    pub fn one() -> Self {
        Self {
            poly: Poly::one(),
            relation: Relation::Positive,
            premises: Vec::new(),
            factor: Factor::One,
        }
    }

    pub fn of(given: &Hypothesis) -> Self {
        Self {
            poly: given.atom.poly.clone(),
            relation: given.atom.relation,
            premises: vec![given.premise],
            ..Self::one()
        }
    }

    pub fn square(root: &Poly) -> Self {
        Self {
            poly: root * root,
            relation: Relation::NonNegative,
            premises: Vec::new(),
            factor: Factor::Square(root.clone()),
        }
    }

    /// The product with an inequality.
    pub fn times(&self, given: &Hypothesis) -> Self {
        let strict =
            self.relation == Relation::Positive && given.atom.relation == Relation::Positive;
        Self {
            poly: &self.poly * &given.atom.poly,
            relation: if strict { Relation::Positive } else { Relation::NonNegative },
            premises: [&self.premises[..], &[given.premise]].concat(),
            factor: self.factor.clone(),
        }
    }

    /// Whether the weight may have either sign, as that of an equality may.
    pub fn is_free(&self) -> bool {
        self.relation == Relation::Zero
    }

    pub fn weighted(&self, weight: Rat) -> Term {
        Term { weight, premises: self.premises.clone(), factor: self.factor.clone() }
    }
}

/// Each equality times each monomial that keeps it within `degree`. Empty if there would be more than `limit`.
pub fn multiples(
    hypotheses: &[Hypothesis],
    vars: &[Var],
    degree: usize,
    limit: usize,
) -> Vec<Column> {
    let equalities = || hypotheses.iter().filter(|given| given.atom.relation == Relation::Zero);
    let room = |given: &Hypothesis| degree.saturating_sub(given.atom.poly.degree());
    let count = equalities()
        .map(|given| Monomial::count(vars.len(), room(given)) - 1)
        .fold(0, usize::saturating_add);
    let multiple = |given: &Hypothesis, monomial| {
        let cofactor = Poly::monomial(monomial);
        Column {
            poly: &cofactor * &given.atom.poly,
            factor: Factor::Cofactor(cofactor),
            ..Column::of(given)
        }
    };
    let of_one = |given| {
        Monomial::all(vars, room(given)).skip(1).map(move |monomial| multiple(given, monomial))
    };
    equalities().filter(|_| count <= limit).flat_map(of_one).collect()
}

/// The premises up to a degree, as suits sums of squares: opposite linear bounds give way to their product.
pub fn curved(hypotheses: &[Hypothesis], degree: usize) -> Vec<Column> {
    let linear = linear_inequalities(hypotheses);
    let slopes = linear
        .iter()
        .map(|given| given.atom.poly.filter(|m| m.degree() == 1).primitive())
        .collect_vec();
    let is_plain = |given: &&Hypothesis| {
        given.atom.as_bound().is_some() && given.atom.relation == Relation::NonNegative
    };
    let crossed = degree == 2 && linear.len() <= MAX_CROSSED && !linear.iter().all(is_plain);
    let (mut columns, mut paired) = (Vec::new(), BTreeSet::new());
    for [left, right] in (0..linear.len()).array_combinations() {
        let opposite =
            slopes[left].leading() == slopes[right].leading() && slopes[left] == -&slopes[right];
        if opposite || crossed {
            columns.push(Column::of(linear[left]).times(linear[right]));
        }
        // The product of two opposite bounds, plus a square, gives back either.
        paired.extend([left, right].into_iter().filter(|_| opposite));
    }
    columns.extend(
        (0..linear.len()).filter(|at| !paired.contains(at)).map(|at| Column::of(linear[at])),
    );
    let least = |given: &Hypothesis| if given.atom.relation == Relation::Zero { 1 } else { 2 };
    columns.extend(
        hypotheses
            .iter()
            .filter(|given| (least(given)..=degree).contains(&given.atom.poly.degree()))
            .map(Column::of),
    );
    columns
}

pub fn linear_inequalities(hypotheses: &[Hypothesis]) -> Vec<&Hypothesis> {
    let wanted = |given: &&Hypothesis| {
        given.atom.relation != Relation::Zero && given.atom.poly.degree() == 1
    };
    hypotheses.iter().filter(wanted).collect()
}

pub fn weighted(columns: &[Column], weights: impl IntoIterator<Item = Rat>) -> Vec<Term> {
    let used = columns.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
    used.map(|(column, weight)| column.weighted(weight)).collect()
}
