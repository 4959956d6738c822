//! The most that a linear form can be in a polytope of few dimensions, by the dual simplex method.
//!
//! Every step gives a valid bound, and the last basis is a good start once the limits have moved.

use nalgebra::{DMatrix, DVector};

use crate::search::effort;

const MAX_PIVOTS: usize = 40;
const TOLERANCE: f64 = 1e-9;
/// A smaller pivot would leave the basis nearly singular.
const LEAST_PIVOT: f64 = 1e-7;

/// `normal * y <= limit`. A short normal is continued by zeros.
pub struct Halfspace {
    pub normal: DVector<f64>,
    pub limit: f64,
}

/// Two lists that are numbered as one. The first starts with the lower and the upper end of each variable.
#[derive(Clone, Copy)]
pub struct Halfspaces<'a>(pub &'a [Halfspace], pub &'a [Halfspace]);

impl<'a> Halfspaces<'a> {
    pub fn get(self, at: usize) -> &'a Halfspace {
        self.0.get(at).unwrap_or_else(|| &self.1[at - self.0.len()])
    }
}

/// A form as a sum of the normals of some halfspaces, with non-negative weights.
pub struct Support {
    pub weights: Vec<(usize, f64)>,
}

impl Support {
    /// The sum that uses the box alone.
    pub fn by_box(form: &DVector<f64>) -> Self {
        let face = |(at, slope): (usize, &f64)| (2 * at + usize::from(*slope > 0.0), slope.abs());
        Self { weights: form.iter().enumerate().map(face).collect() }
    }

    pub fn bound(&self, all: Halfspaces) -> f64 {
        self.weights.iter().map(|(at, weight)| weight * all.get(*at).limit).sum()
    }

    /// Lowers the bound as far as it goes.
    pub fn improve(&mut self, all: Halfspaces) {
        for _ in 0..MAX_PIVOTS {
            if self.pivot(all).is_none() {
                break;
            }
        }
    }

    /// Brings in the halfspace that the current vertex breaks most.
    fn pivot(&mut self, all: Halfspaces) -> Option<()> {
        let size = self.weights.len();
        effort::spend(400 + 4 * size.pow(3) + 8 * (all.0.len() + all.1.len()));
        let entry = |own: &Halfspace, at: usize| own.normal.get(at).copied().unwrap_or(0.0);
        let basic = |row: usize| all.get(self.weights[row].0);
        let inverse =
            DMatrix::from_fn(size, size, |row, at| entry(basic(row), at)).try_inverse()?;
        let vertex = &inverse * DVector::from_fn(size, |row, _| basic(row).limit);
        let excess = |own: &Halfspace| {
            let products = own.normal.as_slice().iter().zip(vertex.as_slice()).map(|(a, b)| a * b);
            products.sum::<f64>() - own.limit
        };
        let broken =
            all.0.iter().chain(all.1).map(excess).enumerate().filter(|(_, by)| *by > TOLERANCE);
        let (entering, _) = broken.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let shares = inverse.tr_mul(&DVector::from_fn(size, |at, _| entry(all.get(entering), at)));
        let limiting = (0..size).filter(|row| shares[*row] > LEAST_PIVOT);
        let (leaving, step) = limiting
            .map(|row| (row, self.weights[row].1 / shares[row]))
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        for ((_, weight), share) in self.weights.iter_mut().zip(&shares) {
            *weight = (*weight - step * share).max(0.0);
        }
        self.weights[leaving] = (entering, step);
        Some(())
    }
}
