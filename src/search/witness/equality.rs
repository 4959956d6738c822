//! Cofactors: an equality as a sum of multiples of others.

use super::Hypothesis;
use crate::search::numeric::Ideal;
use crate::trusted::algebra::{Poly, Rat};
use crate::trusted::kernel::{Factor, Term};
use crate::trusted::model::Relation;

pub fn prove(hypotheses: &[Hypothesis], goal: &Poly) -> Option<Vec<Term>> {
    let equalities = hypotheses.iter().filter(|given| given.atom.relation == Relation::Zero);
    let (premises, generators): (Vec<_>, Vec<_>) =
        equalities.map(|given| (given.premise, given.atom.poly.clone())).unzip();
    let cofactors = (0..=2)
        .find_map(|headroom| Ideal::new(&generators).with_headroom(headroom).cofactors(goal))?;
    let term = |(at, cofactor): (usize, Poly)| match cofactor.as_constant() {
        Some(weight) => Term::product(weight, [premises[at]]),
        None => {
            Term { factor: Factor::Cofactor(cofactor), ..Term::product(Rat::ONE, [premises[at]]) }
        }
    };
    Some(cofactors.into_iter().map(term).collect())
}
