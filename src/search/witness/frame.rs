//! Coordinates in which the region that matters is about the unit ball.

use nalgebra::DMatrix;

use crate::search::numeric::Wide;
use crate::trusted::algebra::{Poly, Rat, Var, rational};

/// The symmetric `M` with `poly = [x, 1] * M * [x, 1]^T`. Other variables count as zero.
pub fn gram(poly: &Poly, vars: &[Var]) -> DMatrix<Rat> {
    let mut matrix = DMatrix::from_element(vars.len() + 1, vars.len() + 1, Rat::ZERO);
    for (monomial, coefficient) in poly.terms() {
        let index = |at: usize| {
            monomial.factors().get(at).map_or(Some(vars.len()), |var| vars.binary_search(var).ok())
        };
        if let (Some(row), Some(column)) = (index(0), index(1)) {
            let entry = if row == column { coefficient } else { coefficient / Rat::from(2) };
            matrix[(row, column)] = entry.clone();
            matrix[(column, row)] = entry;
        }
    }
    matrix
}

pub struct Frame<'a> {
    vars: &'a [Var],
    bits: usize,
    whitener: Wide,
}

impl<'a> Frame<'a> {
    /// Fits the frame to the shapes. Only those that are ellipsoids or cylinders, up to sign, count.
    pub fn new<'b>(
        vars: &'a [Var],
        shapes: impl Iterator<Item = &'b Poly>,
        data_bits: usize,
    ) -> Option<Self> {
        let bits = Wide::bits_for(data_bits);
        let mut last = vec![Rat::ZERO; vars.len()];
        last.push(Rat::ONE);
        let constant = Wide::diagonal(&last, bits);
        let mut distance = constant.clone();
        for shape in shapes.filter(|shape| shape.degree() == 2) {
            let exact = gram(shape, vars);
            let convex = exact.diagonal().iter().take(vars.len()).any(|entry| *entry > Rat::ZERO);
            let convex = Wide::new(&if convex { exact } else { exact.map(|entry| -entry) }, bits);
            if let Some(depth) = depth(&convex) {
                let size = if depth.is_zero() { Rat::ONE } else { rational::abs(&depth) };
                distance =
                    distance.plus(&convex.plus(&constant.scale(&depth)).scale(&(Rat::ONE / size)));
            }
        }
        let own_scale = |at: usize, _| {
            Some(distance.get(at, at)).filter(|entry| *entry > Rat::ZERO).or(Some(Rat::ONE))
        };
        Some(Self { vars, bits, whitener: distance.cholesky(own_scale)?.invert_lower() })
    }

    /// The polynomial's matrix in these coordinates, as a matrix of norm 1 and the factor taken out.
    pub fn normalised(&self, poly: &Poly) -> (DMatrix<f64>, f64) {
        let matrix = self.whitener.sandwich(&Wide::new(&gram(poly, self.vars), self.bits));
        if poly.is_zero() {
            return (matrix.to_f64(), 1.0);
        }
        let scaled = matrix.scaled_to_f64(matrix.exponent()).symmetric_part();
        let norm = scaled.norm().max(f64::MIN_POSITIVE);
        (scaled / norm, norm * (matrix.exponent() as f64).exp2())
    }
}

/// How far a convex quadratic dips below zero. `None` if it is not convex, or has no least value.
fn depth(matrix: &Wide) -> Option<Rat> {
    let last = matrix.size() - 1;
    let (mut lowest, mut flat) = (None, Vec::new());
    let factor = matrix.cholesky(|at, pivot| {
        let noise = rational::abs(&matrix.get(at, at)) * rational::power_of_ten(-20);
        if at == last {
            lowest = Some(if rational::abs(&pivot) <= noise { Rat::ZERO } else { pivot });
        } else if pivot < -noise {
            return None;
        }
        flat.push(at);
        Some(Rat::ONE)
    })?;
    let slopes = |at: &usize| {
        (at + 1..=last).any(|row| {
            factor.get(row, *at).sqr()
                > rational::abs(&matrix.get(row, row)) * rational::power_of_ten(-40)
                    + rational::power_of_ten(-50)
        })
    };
    if flat.iter().any(slopes) {
        return None;
    }
    Some(-lowest.unwrap_or_else(|| factor.get(last, last).sqr()))
}
