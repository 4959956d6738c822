//! A polynomial in `f64`, for searches that evaluate it often.

use crate::trusted::algebra::{Poly, Var, rational};

#[derive(Clone, Debug)]
pub struct FloatPoly {
    /// Each term's coefficient, and its factors as indices into the list of variables.
    terms: Vec<(f64, Vec<usize>)>,
}

impl FloatPoly {
    /// `vars` is sorted, and holds every variable of the polynomial.
    pub fn new(poly: &Poly, vars: &[Var]) -> Self {
        let place = |var: &Var| vars.partition_point(|other| other < var);
        Self {
            terms: poly
                .terms()
                .map(|(m, c)| (rational::to_f64(&c), m.factors().iter().map(place).collect()))
                .collect(),
        }
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.values(point).sum()
    }

    /// The sum of the sizes of the terms, which sets the scale of rounding errors.
    pub fn size(&self, point: &[f64]) -> f64 {
        self.values(point).map(f64::abs).sum()
    }

    pub fn gradient(&self, point: &[f64]) -> Vec<f64> {
        let mut slopes = vec![0.0; point.len()];
        for (coefficient, factors) in &self.terms {
            for (skipped, at) in factors.iter().enumerate() {
                let others = factors.iter().enumerate().filter(|(other, _)| *other != skipped);
                slopes[*at] += coefficient * others.map(|(_, at)| point[*at]).product::<f64>();
            }
        }
        slopes
    }

    fn values(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        self.terms.iter().map(|(coefficient, factors)| {
            factors.iter().fold(*coefficient, |product, at| product * point[*at])
        })
    }
}
