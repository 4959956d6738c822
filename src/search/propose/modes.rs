//! Eigenvectors that have no short exact form: computed in floating point, and rounded.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{Complex, DVector};

use super::dynamics::{Images, matrix, monomial_blocks};
use super::{Candidate, Form, Origin};
use crate::search::numeric::spectrum;
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Monomial, Poly, Rat, Var};

const DIGITS: usize = 6;
const MAX_MODES: usize = 3;

/// The slowest decaying modes that `exact` lacks, each over at most `max_vars` variables.
///
/// A real mode is `v*X`. A complex pair gives `|v*X|^2`, as a sum of two squares.
pub fn candidates(
    images: &Images,
    degree: usize,
    max_vars: usize,
    exact: &[Candidate],
) -> Vec<Candidate> {
    let closed = images.closed();
    let mut modes = Vec::new();
    for block in monomial_blocks(&closed).into_iter().filter(|block| block[0].degree() == 1) {
        let basis = upstream(&closed, &block);
        if basis.iter().flat_map(|monomial| monomial.factors()).collect::<BTreeSet<_>>().len()
            <= max_vars
        {
            let eigenvalues = spectrum::eigenvalues(
                &matrix(&closed, &block).map(|entry| rational::to_f64(&entry)),
            );
            let decaying = eigenvalues
                .into_iter()
                .filter(|value| value.im >= 0.0 && (1e-3..1.0 - 1e-9).contains(&value.norm()));
            modes.extend(decaying.map(|eigenvalue| (eigenvalue, basis.clone())));
        }
    }
    let factor = |eigenvalue: &Complex<f64>| {
        if eigenvalue.im == 0.0 { eigenvalue.re } else { eigenvalue.norm_sqr() }
    };
    // A repeated eigenvalue is computed to a few digits only.
    let near = |eigenvalue: &Complex<f64>, known: f64| {
        (factor(eigenvalue) - known).abs() < 1e-9 || (eigenvalue - known).norm() < 1e-4
    };
    let known: Vec<_> = exact
        .iter()
        .filter_map(|candidate| candidate.eigenvalue.as_ref())
        .map(rational::to_f64)
        .collect();
    modes.retain(|(eigenvalue, _)| !known.iter().any(|known| near(eigenvalue, *known)));
    modes.sort_by(|left, right| right.0.norm().total_cmp(&left.0.norm()));
    let candidate = |(eigenvalue, basis): (Complex<f64>, Vec<&Monomial>)| {
        let transposed = matrix(&closed, &basis).map(|entry| rational::to_f64(&entry)).transpose();
        let form = rounded_form(&spectrum::eigenvector(&transposed, eigenvalue)?, &basis)?;
        let eigenvalue = Some(rational::round_digits(
            &rational::from_f64(factor(&eigenvalue))?,
            DIGITS,
            Round::Nearest,
        ));
        (form.poly.degree() <= degree && form.poly.vars().len() > 1).then_some(Candidate {
            form,
            origin: Origin::RoundedEigenvector,
            eigenvalue,
        })
    };
    modes.into_iter().take(MAX_MODES).filter_map(candidate).collect()
}

/// The block, and every monomial that its images need.
fn upstream<'a>(
    closed: &BTreeMap<&'a Monomial, &'a Poly>,
    block: &[&'a Monomial],
) -> Vec<&'a Monomial> {
    let (mut reached, mut pending) = (BTreeSet::new(), block.to_vec());
    while let Some(monomial) = pending.pop() {
        if reached.insert(monomial) {
            pending.extend(closed[monomial].monomials());
        }
    }
    reached.into_iter().collect()
}

fn rounded_form(vector: &DVector<Complex<f64>>, basis: &[&Monomial]) -> Option<Form> {
    let of_variables = vector.iter().zip(basis).filter(|(_, monomial)| monomial.degree() > 0);
    let largest = of_variables
        .map(|(entry, _)| *entry)
        .max_by(|left, right| left.norm().total_cmp(&right.norm()))?;
    let part = |take: fn(Complex<f64>) -> f64| {
        let entries = vector.iter().map(|entry| take(entry / largest)).zip(basis);
        let kept = entries.filter(|(entry, _)| entry.abs() > 1e-13).map(|(entry, monomial)| {
            Some((
                (*monomial).clone(),
                rational::round_digits(&rational::from_f64(entry)?, DIGITS, Round::Nearest),
            ))
        });
        kept.collect::<Option<Vec<(Monomial, Rat)>>>().map(Poly::from_terms)
    };
    let (real, imaginary) = (part(|entry| entry.re)?, part(|entry| entry.im)?);
    if imaginary.is_zero() {
        return Some(Form::plain(real));
    }
    let square = |at| (Monomial::of([Var(at), Var(at)]), Rat::ONE);
    Form::composed(Poly::from_terms([square(0), square(1)]), vec![real, imaginary])
}
