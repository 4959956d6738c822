//! An ellipsoid from numerics, rounded to a candidate.

use nalgebra::{DMatrix, DVector};

use super::{Candidate, Form, Origin};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Monomial, Poly, Rat, Var};

pub struct Ellipsoid {
    /// The quadratic form, scaled so that its level is near 1.
    pub candidate: Candidate,
    /// For each variable, its centre and about its half-width at level 1.
    pub axes: Vec<(Var, Rat, Rat)>,
}

/// `(x - centre)^T * matrix * (x - centre)`
pub struct Quadric<'a> {
    pub vars: &'a [Var],
    pub centre: Vec<Rat>,
    pub matrix: DMatrix<Rat>,
    pub widths: DVector<f64>,
}

impl<'a> Quadric<'a> {
    /// The ellipsoid `centre + axes * u` with `|u| <= 1`.
    pub fn spanned(vars: &'a [Var], centre: &DVector<f64>, axes: &DMatrix<f64>) -> Option<Self> {
        let inverse = axes.clone().try_inverse()?;
        let exact = |value: f64| rational::from_f64(value).unwrap_or_default();
        let widths = DVector::from_iterator(vars.len(), axes.row_iter().map(|row| row.norm()));
        Some(Self {
            vars,
            centre: centre.iter().copied().map(exact).collect(),
            matrix: inverse.tr_mul(&inverse).map(exact),
            widths,
        })
    }

    /// The shortest form whose value differs by at most a small part of `slack`, within level 1.
    pub fn rounded(&self, slack: f64, origin: Origin) -> Option<Ellipsoid> {
        let size = self.vars.len();
        let roots: Vec<_> =
            self.matrix.diagonal().iter().map(|entry| rational::to_f64(entry).sqrt()).collect();
        let cancellation: f64 =
            roots.iter().zip(&self.widths).map(|(root, width)| root * width).sum();
        let error = (0.05 * slack / cancellation.powi(2)).min(1e-3);
        let rounded = |value: &Rat, unit: f64| {
            Some(rational::round_at(
                value,
                rational::magnitude(&rational::from_f64(unit)?),
                Round::Nearest,
            ))
        };
        let mut terms = Vec::new();
        for (row, column) in (0..size).flat_map(|row| (row..size).map(move |column| (row, column)))
        {
            let entry = &self.matrix[(row, column)] * Rat::from(if row == column { 1 } else { 2 });
            let monomial = Monomial::of([Var(row as u32), Var(column as u32)]);
            terms.push((monomial, rounded(&entry, 2.0 * error * roots[row] * roots[column])?));
        }
        let axis = |at: usize| {
            let centre = rounded(&self.centre[at], 0.01 * slack / (roots[at] * size as f64))?;
            Some((
                self.vars[at],
                centre,
                rational::round_digits(&rational::from_f64(self.widths[at])?, 3, Round::Up),
            ))
        };
        let axes: Vec<_> = (0..size).map(axis).collect::<Option<_>>()?;
        let parts = axes.iter().map(|(var, centre, _)| Poly::var(*var).plus(&-centre)).collect();
        let form = Form::composed(Poly::from_terms(terms), parts)?;
        Some(Ellipsoid { candidate: Candidate { form, origin, eigenvalue: None }, axes })
    }
}
