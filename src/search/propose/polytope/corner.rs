//! An edge as affine maps, with each input that multiplies the state at an end of its range.
//!
//! A goal that is affine in such an input is least at one of its ends, by the sign of its slope.

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

use super::support::Halfspace;
use crate::search::propose::domain::{Domain, End, Range};
use crate::trusted::algebra::{Poly, Rat, Var, rational};
use crate::trusted::kernel::{Argument, Ledger, Premise, Proof, Split, Term, Witness};
use crate::trusted::model::Edge;

/// The proof doubles with each input.
const MAX_FACTORS: usize = 4;
const MAX_FREE_VARS: usize = 10;

/// A linear premise, and the size by which its halfspace is divided.
pub struct Given {
    pub premise: Premise,
    pub size: f64,
}

pub struct Corner {
    pub is_iteration: bool,
    /// The new scaled state is `matrix * y + shift`, for scaled variables `y`. In an iteration the state comes first.
    pub matrix: DMatrix<f64>,
    pub shift: DVector<f64>,
    /// The lower and the upper end of each variable, and then the guards.
    pub givens: Vec<Given>,
    pub halfspaces: Vec<Halfspace>,
}

pub struct Path<'a> {
    edge: &'a Edge,
    domain: Domain,
    /// The inputs that are fixed at their ends.
    factors: Vec<Var>,
}

impl<'a> Path<'a> {
    /// The path and its corners. `None` if the edge is not affine in the variables of `head`, or reads one that has no range.
    pub fn new(ledger: &Ledger, edge: &'a Edge, head: &Domain) -> Option<(Self, Vec<Corner>)> {
        let scaled = |(var, range): (&Var, &Range)| {
            let value = edge.after(&Poly::var(*var).plus(&-&range.centre)).ok()?;
            Some(value.scale(&(Rat::ONE / &range.radius)))
        };
        let values: Vec<_> = head.ranges.iter().map(scaled).collect::<Option<_>>()?;
        let domain =
            Domain::along((ledger, &[]), edge, head, values.iter().flat_map(Poly::vars).collect())?;
        let is_iteration = edge.from == edge.to;
        let state = head.ranges.keys().copied().filter(|_| is_iteration).collect_vec();
        let products = || values.iter().flat_map(Poly::monomials).filter(|m| m.degree() > 1);
        products().all(|product| product.factors().iter().all_unique()).then_some(())?;
        let inputs = domain.ranges.keys().copied().filter(|var| !state.contains(var));
        let (factors, added): (Vec<_>, Vec<_>) =
            inputs.partition(|var| products().any(|product| product.factors().contains(var)));
        let free = [state, added].concat();
        (factors.len() <= MAX_FACTORS && free.len() <= MAX_FREE_VARS).then_some(())?;

        let mut fixed = vec![values.clone()];
        for var in &factors {
            let Range { lo, hi, .. } = &domain.ranges[var];
            fixed = itertools::iproduct!(&fixed, [lo, hi])
                .map(|(values, end)| {
                    values.iter().map(|value| value.at(*var, &end.value)).collect()
                })
                .collect();
        }
        let corner = |values: &Vec<Poly>| {
            let rows: Vec<_> =
                values.iter().map(|value| affine(&domain, &free, value)).collect::<Option<_>>()?;
            let matrix = DMatrix::from_fn(rows.len(), free.len(), |row, at| rows[row].0[at]);
            let shift = DVector::from_fn(rows.len(), |row, _| rows[row].1);
            let (givens, halfspaces) = givens(&domain, &free);
            Some(Corner { is_iteration, matrix, shift, givens, halfspaces })
        };
        let corners = fixed.iter().map(corner).collect::<Option<_>>()?;
        Some((Self { edge, domain, factors }, corners))
    }

    /// Proves `goal >= 0` after the edge. `corners` yields a ranged witness for each corner, in order.
    pub fn proof(
        &self,
        goal: &Poly,
        corners: &mut dyn Iterator<Item = Vec<Term>>,
    ) -> Option<Proof> {
        self.by_cases(&self.edge.after(goal).ok()?, &[], corners)
    }

    /// `taken` has a term for each input that is fixed in `goal` already.
    fn by_cases(
        &self,
        goal: &Poly,
        taken: &[Term],
        corners: &mut dyn Iterator<Item = Vec<Term>>,
    ) -> Option<Proof> {
        let Some(var) = self.factors.get(taken.len()) else {
            let terms = [corners.next()?, taken.to_vec()].concat();
            return Some(Proof::Leaf(Argument::Ranged(Witness { goal: Some(0), terms })));
        };
        let Range { lo, hi, .. } = &self.domain.ranges[var];
        let case = |(end, sign): (&End, Rat)| {
            let term = Term::product(sign / &end.slope, [Premise::Sign(taken.len()), end.premise]);
            self.by_cases(&goal.at(*var, &end.value), &[taken, &[term]].concat(), corners)
        };
        let cases =
            [(lo, Rat::ONE), (hi, Rat::NEG_ONE)].into_iter().map(case).collect::<Option<_>>()?;
        let slope = goal.in_powers_of(*var).into_iter().nth(1).unwrap_or(Poly::ZERO);
        Some(Proof::Split { on: Split::Sign(slope), cases })
    }
}

fn givens(domain: &Domain, free: &[Var]) -> (Vec<Given>, Vec<Halfspace>) {
    let ends = free.iter().flat_map(|var| {
        let Range { lo, hi, .. } = &domain.ranges[var];
        // An equality is both ends at once, and has the sign of only one.
        [(lo, Rat::ONE), (hi, Rat::NEG_ONE)].map(|(end, sign)| {
            (end.premise, end.poly(*var), rational::to_f64(&(sign * &end.slope)).signum())
        })
    });
    let guards = domain.others.iter().map(|(premise, poly)| (*premise, poly.clone(), 1.0));
    let given = |(premise, poly, sign): (Premise, Poly, f64)| {
        let (slopes, constant) = affine(domain, free, &poly)?;
        let size = sign * slopes.lp_norm(1);
        Some((
            Given { premise, size },
            Halfspace { normal: slopes / -size, limit: constant / size },
        ))
    };
    ends.chain(guards).filter_map(given).unzip()
}

/// The slopes and the constant in scaled variables. `None` unless the polynomial is affine in `free`.
pub fn affine(domain: &Domain, free: &[Var], poly: &Poly) -> Option<(DVector<f64>, f64)> {
    let (mut slopes, mut constant) = (DVector::zeros(free.len()), 0.0);
    for (monomial, coefficient) in domain.scaled(poly)? {
        match monomial.factors() {
            [] => constant = coefficient,
            [var] => slopes[free.iter().position(|own| own == var)?] = coefficient,
            _ => return None,
        }
    }
    Some((slopes, constant))
}
