//! The terms that a witness may weigh: premises, their products, and multiples of equalities.

use super::Hypothesis;
use crate::algebra::{Monomial, Poly, Rat, Var};
use crate::kernel::{Factor, Premise, Term};
use crate::model::Relation;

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

    pub fn is_free(&self) -> bool {
        self.relation == Relation::Zero
    }

    pub fn weighted(&self, weight: Rat) -> Term {
        Term { weight, premises: self.premises.clone(), factor: self.factor.clone() }
    }
}

/// Each equality times each monomial that keeps it within `degree`. None if they exceed `limit`.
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
