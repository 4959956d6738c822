//! Exact left eigenvectors of the linearised body: polynomials with `P(f(X)) = eigenvalue * P(X)`.

use std::collections::BTreeSet;

use super::dynamics::{Images, matrix, monomial_blocks};
use super::{Candidate, Form, Origin};
use crate::search::numeric::{Dependencies, rational_eigenvalues};
use crate::trusted::algebra::{Budget, Monomial, Poly, Rat, rational};

/// The most rows in a block that is solved exactly. Its characteristic polynomial costs their fourth power.
const MAX_BLOCK: usize = 21;
/// A longer eigenvector is unreadable, and is left to be rounded.
const MAX_BITS: usize = 128;

pub fn eigenvalues(images: &Images) -> BTreeSet<Rat> {
    let closed = images.closed();
    let mut found = BTreeSet::from([Rat::ONE]);
    for block in monomial_blocks(&closed) {
        match block.len() {
            ..=MAX_BLOCK => found.extend(rational_eigenvalues(&matrix(&closed, &block))),
            _ => found.extend([Rat::ZERO, Rat::NEG_ONE]),
        }
    }
    found
}

/// The eigenvectors that are not products of others, lowest degree first. `work` bounds each search.
pub fn candidates(images: &Images, eigenvalues: &BTreeSet<Rat>, work: usize) -> Vec<Candidate> {
    let nonzero = || eigenvalues.iter().filter(|eigenvalue| !eigenvalue.is_zero());
    let defects: Vec<_> = nonzero().map(|eigenvalue| images.defects(eigenvalue)).collect();
    let spaces: Vec<_> = nonzero()
        .zip(&defects)
        .filter_map(|(eigenvalue, defects)| {
            Some((eigenvalue, Dependencies::among(defects, &mut Budget::new(50 * work)).ok()?))
        })
        .collect();
    // Within an eigenspace each vector has its own leading monomial, and these multiply.
    let leads = spaces.iter().flat_map(|(eigenvalue, space)| {
        space.dependent().into_iter().map(move |at| (at, *eigenvalue))
    });
    let leads: BTreeSet<_> = leads
        .filter(|(at, _)| *at > 0)
        .map(|(at, eigenvalue)| (&images.monomials[at], eigenvalue))
        .collect();
    let is_product = |lead: &Monomial, eigenvalue: &Rat| {
        leads.iter().any(|(factor, own)| {
            let divides = |other: Monomial| leads.contains(&(&other, &(eigenvalue / *own)));
            // A conserved product of a growing and a shrinking factor says more than they do.
            lead.over(factor).is_some_and(divides) && (!eigenvalue.is_one() || own.is_one())
        })
    };
    let mut found = Vec::new();
    for (eigenvalue, space) in &spaces {
        let mut wanted = space.dependent();
        wanted.retain(|at| *at > 0 && !is_product(&images.monomials[*at], eigenvalue));
        for weights in space.solve(&wanted, &mut Budget::new(work)).unwrap_or_default() {
            let poly = readable(&images.polynomial(weights));
            if poly.degree() > 0 && poly.bits() <= MAX_BITS {
                let eigenvalue = Some((*eigenvalue).clone());
                found.push(Candidate {
                    form: Form::plain(poly),
                    origin: Origin::Eigenvector,
                    eigenvalue,
                });
            }
        }
    }
    found.sort_by_key(|candidate| candidate.form.poly.degree());
    found
}

/// The multiple whose smallest coefficient is 1, unless another is much shorter to write.
fn readable(poly: &Poly) -> Poly {
    let is_square = |monomial: &Monomial| monomial.degree() == 2 && monomial.powers().count() == 1;
    let round = poly.degree() == 2
        && poly.monomials().filter(|monomial| is_square(monomial)).count() == poly.vars().len();
    // The lower terms of an ellipsoid only place its centre.
    let shaping = poly.terms().filter(|(monomial, _)| monomial.degree() > usize::from(round));
    let coefficients: Vec<_> = shaping.map(|(_, coefficient)| coefficient).collect();
    let over = |coefficient: &Rat| poly.scale(&(Rat::ONE / coefficient));
    let length = |poly: &Poly| {
        poly.terms().map(|(_, c)| rational::show(&rational::abs(&c)).len()).sum::<usize>()
    };
    let Some(usual) = coefficients.iter().min_by_key(|c| rational::abs(c)).map(over) else {
        return poly.clone();
    };
    let shortest = coefficients.iter().take(16).map(over).min_by_key(length);
    let chosen =
        shortest.filter(|shortest| 3 * length(shortest) <= 2 * length(&usual)).unwrap_or(usual);
    // A form that never changes sign is shown as positive.
    let negative =
        round && chosen.terms().all(|(monomial, c)| !is_square(monomial) || c < Rat::ZERO);
    if negative { -&chosen } else { chosen }
}
