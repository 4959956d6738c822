//! An edge as affine maps, with each input that multiplies the state at an end of its range.
//!
//! A goal that is affine in each such input is a weighted mean of its values at those ends.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

use super::support::Halfspace;
use crate::search::propose::domain::{Domain, Range};
use crate::trusted::algebra::{Poly, Rat, Var, rational};
use crate::trusted::kernel::{Ledger, Premise, Term};
use crate::trusted::model::Edge;

/// The witness doubles with each input.
const MAX_FACTORS: usize = 4;
const MAX_FREE_VARS: usize = 10;

/// A premise, its linear polynomial, and the size by which its halfspace is divided.
pub struct Given {
    pub premise: Premise,
    pub poly: Poly,
    pub size: f64,
}

pub struct Corner {
    pub domain: Rc<Domain>,
    pub is_iteration: bool,
    /// The new value of each variable.
    pub values: Vec<Poly>,
    /// The new scaled state is `matrix * y + shift`, for scaled variables `y`. In an iteration the state comes first.
    pub matrix: DMatrix<f64>,
    pub shift: DVector<f64>,
    /// The lower and the upper end of each variable, and then the guards.
    pub givens: Vec<Given>,
    pub halfspaces: Vec<Halfspace>,
    /// The weight of this corner in the mean.
    pub share: Term,
}

impl Corner {
    /// `None` if the edge is not affine in the variables of `head`, or reads one that has no range.
    pub fn all(ledger: &Ledger, edge: &Edge, head: &Domain) -> Option<Vec<Self>> {
        let after = |var: &Var| edge.after(&Poly::var(*var)).ok();
        let values: Vec<_> = head.ranges.keys().map(after).collect::<Option<_>>()?;
        let is_iteration = edge.from == edge.to;
        let state = head.ranges.keys().copied().filter(|_| is_iteration).collect_vec();
        let read: BTreeSet<_> = values.iter().flat_map(Poly::vars).chain(state.clone()).collect();
        let domain = Rc::new(Domain::new(ledger, edge, &read, &[])?);
        let products = || values.iter().flat_map(Poly::monomials).filter(|m| m.degree() > 1);
        products().all(|product| product.factors().iter().all_unique()).then_some(())?;
        let (factors, added): (Vec<_>, Vec<_>) = (read.into_iter())
            .filter(|var| !state.contains(var))
            .partition(|var| products().any(|product| product.factors().contains(var)));
        let free = [state, added].concat();
        (factors.len() <= MAX_FACTORS && free.len() <= MAX_FREE_VARS).then_some(())?;

        let mut corners = vec![(values.clone(), Term::product(Rat::ONE, []))];
        for var in factors {
            let Range { lo, hi, .. } = &domain.ranges[&var];
            (lo.value < hi.value).then_some(())?;
            let fixed = itertools::iproduct!(&corners, [(lo, hi), (hi, lo)]).map(
                |((values, share), (end, other))| {
                    let weight = &share.weight / (&other.slope * (&end.value - &other.value));
                    (
                        values.iter().map(|value| value.at(var, &end.value)).collect(),
                        Term::product(weight, [&share.premises[..], &[other.premise]].concat()),
                    )
                },
            );
            corners = fixed.collect();
        }
        let corner = |(values, share): (Vec<Poly>, Term)| {
            let (mut matrix, mut shift) =
                (DMatrix::zeros(values.len(), free.len()), DVector::zeros(values.len()));
            for (row, (value, range)) in values.iter().zip(head.ranges.values()).enumerate() {
                let value = value.plus(&-&range.centre).scale(&(Rat::ONE / &range.radius));
                let (slopes, constant) = affine(&domain, &free, &value)?;
                matrix.set_row(row, &slopes.transpose());
                shift[row] = constant;
            }
            let (givens, halfspaces) = givens(&domain, &free);
            let domain = Rc::clone(&domain);
            Some(Self { domain, is_iteration, values, matrix, shift, givens, halfspaces, share })
        };
        corners.into_iter().map(corner).collect()
    }
}

fn givens(domain: &Domain, free: &[Var]) -> (Vec<Given>, Vec<Halfspace>) {
    let ends = free.iter().flat_map(|var| {
        let Range { lo, hi, .. } = &domain.ranges[var];
        // An equality is both ends at once, and has the sign of only one.
        [(lo, Rat::ONE), (hi, Rat::NEG_ONE)].map(|(end, sign)| {
            let poly = Poly::var(*var).plus(&-&end.value).scale(&end.slope);
            (end.premise, poly, rational::to_f64(&(sign * &end.slope)).signum())
        })
    });
    let guards = domain.others.iter().map(|(premise, poly)| (*premise, poly.clone(), 1.0));
    let given = |(premise, poly, sign): (Premise, Poly, f64)| {
        let (slopes, constant) = affine(domain, free, &poly)?;
        let size = sign * slopes.lp_norm(1);
        Some((
            Given { premise, poly, size },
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
