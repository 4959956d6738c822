//! Approximate eigenvalues, eigenvectors and stability.

use nalgebra::{Complex, DMatrix, DVector, Schur};

use super::{Wide, data_bits};
use crate::trusted::algebra::{Rat, rational};

pub fn eigenvalues(matrix: &DMatrix<f64>) -> Vec<Complex<f64>> {
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return Vec::new();
    }
    // The QR iteration stalls on some symmetric spectra, and a shift breaks the symmetry.
    let shifted_by = |shift: f64| {
        let shifted = matrix + DMatrix::identity(matrix.nrows(), matrix.ncols()) * shift;
        let schur = Schur::try_new(shifted, f64::EPSILON, 200 * matrix.nrows())?;
        Some(schur.complex_eigenvalues().iter().map(|value| value - shift).collect())
    };
    [0.0, 0.37, -1.21].into_iter().find_map(shifted_by).unwrap_or_default()
}

/// A vector that `matrix` multiplies by `eigenvalue`, by inverse iteration. Its largest entry is 1.
pub fn eigenvector(
    matrix: &DMatrix<f64>,
    eigenvalue: Complex<f64>,
) -> Option<DVector<Complex<f64>>> {
    let size = matrix.nrows();
    let near = eigenvalue * (1.0 + 1e-13);
    let factored = (matrix.map(Complex::from) - DMatrix::identity(size, size) * near).lu();
    let start = DVector::from_fn(size, |at, _| Complex::from(1.0 / (at as f64 + 1.3)));
    (0..3).try_fold(start, |vector, _| {
        let next = factored.solve(&vector)?;
        let largest = next[next.icamax()];
        largest.is_finite().then(|| next / largest)
    })
}

/// The spectral radius of a well-conditioned matrix, from the growth of its powers.
pub fn radius(matrix: &DMatrix<f64>) -> f64 {
    let (mut power, mut logarithm) = (matrix.clone(), 0.0);
    for doubling in 0..48 {
        let size = power.norm();
        if size == 0.0 {
            return 0.0;
        }
        logarithm += size.ln() / 2f64.powi(doubling);
        power /= size;
        power = &power * &power;
    }
    logarithm.exp()
}

/// Whether every eigenvalue is inside the unit circle.
pub fn is_stable(matrix: &DMatrix<Rat>) -> bool {
    // A power whose entries are all below 1/size is a contraction.
    let smallness = matrix.nrows().ilog2() as isize + 1;
    let squared = |power: &DMatrix<f64>| Some(power * power).filter(|square| square.amax() < 100.0);
    let mut tame_powers =
        std::iter::successors(Some(matrix.map(|entry| rational::to_f64(&entry))), squared).take(16);
    tame_powers.any(|power| power.amax() < (-smallness as f64).exp2() / 2.0)
        || vanishing_powers(&Wide::new(matrix, Wide::bits_for(data_bits(matrix))), smallness)
            .is_some()
}

/// `A, A^2, A^4, ...` until every entry is below `2^-smallness`. `None` if they do not vanish.
pub fn vanishing_powers(matrix: &Wide, smallness: isize) -> Option<Vec<Wide>> {
    const MAX_DOUBLINGS: usize = 56;
    const MAX_TRANSIENT_BITS: isize = 400;
    let mut powers = vec![matrix.clone()];
    let ceiling = MAX_TRANSIENT_BITS + 4 * matrix.exponent().max(0);
    loop {
        let last = &powers[powers.len() - 1];
        if last.exponent() < -smallness {
            return Some(powers);
        }
        if powers.len() > MAX_DOUBLINGS || last.exponent() > ceiling {
            return None;
        }
        powers.push(last.times(last));
    }
}

/// The sum of `A^j * forcing * A^j^T`, which solves `Q = A * Q * A^T + forcing`.
pub fn gramian(matrix: &DMatrix<f64>, forcing: &DMatrix<f64>) -> DMatrix<f64> {
    let (mut power, mut total) = (matrix.clone(), forcing.clone());
    for _ in 0..64 {
        total += &power * &total * power.transpose();
        power = &power * &power;
        if power.amax() < 1e-10 {
            break;
        }
    }
    total.symmetric_part()
}
