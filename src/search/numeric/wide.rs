//! Fixed-point matrices with as many bits as needed.
//!
//! Direct-form filters are too badly conditioned for `f64`. These matrices carry a problem into
//! coordinates where `f64` is enough, and back.

use dashu_base::{BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use nalgebra::DMatrix;

use crate::trusted::algebra::{Rat, rational};

/// Each entry stands for itself divided by `2^bits`.
#[derive(Clone, Debug)]
pub struct Wide {
    entries: DMatrix<IBig>,
    bits: usize,
}

impl Wide {
    pub fn new(exact: &DMatrix<Rat>, bits: usize) -> Self {
        Self { entries: exact.map(|value| (value.numerator() << bits) / value.denominator()), bits }
    }

    /// Enough fractional bits for a problem whose numbers have `data_bits` bits.
    pub fn bits_for(data_bits: usize) -> usize {
        96 + 2 * data_bits.min(2048)
    }

    pub fn zeros(size: usize, bits: usize) -> Self {
        Self { entries: DMatrix::from_element(size, size, IBig::ZERO), bits }
    }

    pub fn diagonal(values: &[Rat], bits: usize) -> Self {
        let entry =
            |row: usize, column| if row == column { values[row].clone() } else { Rat::ZERO };
        Self::new(&DMatrix::from_fn(values.len(), values.len(), entry), bits)
    }

    pub fn size(&self) -> usize {
        self.entries.nrows()
    }

    pub fn get(&self, row: usize, column: usize) -> Rat {
        self.value(&self.entries[(row, column)])
    }

    pub fn to_f64(&self) -> DMatrix<f64> {
        self.scaled_to_f64(0)
    }

    /// The matrix divided by `2^exponent`.
    pub fn scaled_to_f64(&self, exponent: isize) -> DMatrix<f64> {
        self.entries.map(|entry| {
            let dropped = entry.bit_len().saturating_sub(64);
            let shift = dropped as isize - self.bits as isize - exponent;
            (entry >> dropped).to_f64().value() * (shift as f64).exp2()
        })
    }

    /// The least `e` for which every entry is below `2^e` in size.
    pub fn exponent(&self) -> isize {
        self.entries.iter().map(BitTest::bit_len).max().unwrap_or(0) as isize - self.bits as isize
    }

    pub fn transpose(&self) -> Self {
        Self { entries: self.entries.transpose(), bits: self.bits }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self { entries: self.entries.zip_map(&other.entries, |a, b| a + b), bits: self.bits }
    }

    pub fn scale(&self, factor: &Rat) -> Self {
        let entries = self.entries.map(|entry| entry * factor.numerator() / factor.denominator());
        Self { entries, bits: self.bits }
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut entries =
            DMatrix::from_element(self.entries.nrows(), other.entries.ncols(), IBig::ZERO);
        for (mut sums, factors) in entries.column_iter_mut().zip(other.entries.column_iter()) {
            for (column, factor) in
                self.entries.column_iter().zip(&factors).filter(|(_, f)| !f.is_zero())
            {
                for (sum, entry) in
                    sums.iter_mut().zip(&column).filter(|(_, entry)| !entry.is_zero())
                {
                    *sum += entry * factor;
                }
            }
            sums.iter_mut().for_each(|sum| *sum >>= self.bits);
        }
        Self { entries, bits: self.bits }
    }

    /// `self * inner * self^T`
    pub fn sandwich(&self, inner: &Self) -> Self {
        self.times(inner).times(&self.transpose())
    }

    /// The lower triangular `L` with `L * L^T` near this symmetric matrix.
    ///
    /// `mend` sees each pivot that is not clearly positive, with its index. It gives the pivot
    /// to use instead, or `None` to give up.
    pub fn cholesky(&self, mut mend: impl FnMut(usize, Rat) -> Option<Rat>) -> Option<Self> {
        let size = self.size();
        let mut lower = Self::zeros(size, self.bits);
        for column in 0..size {
            let known: Vec<_> =
                (0..column).filter(|at| !lower.entries[(column, *at)].is_zero()).collect();
            let rest = |lower: &Self, row: usize| {
                let overlap = known
                    .iter()
                    .map(|at| &lower.entries[(row, *at)] * &lower.entries[(column, *at)]);
                (&self.entries[(row, column)] << self.bits) - overlap.sum::<IBig>()
            };
            let mut pivot = rest(&lower, column);
            let noise = (&self.entries[(column, column)]).unsigned_abs() << (self.bits / 4);
            if pivot <= IBig::from(noise + (UBig::ONE << (self.bits + 24))) {
                let mended = mend(column, self.value(&(pivot >> self.bits)))?;
                pivot = (mended.numerator() << (2 * self.bits)) / mended.denominator();
            }
            let root = IBig::from(pivot.unsigned_abs().sqrt()).max(IBig::ONE);
            for row in column + 1..size {
                lower.entries[(row, column)] = rest(&lower, row) / &root;
            }
            lower.entries[(column, column)] = root;
        }
        Some(lower)
    }

    /// The inverse of a factor from [`Wide::cholesky`].
    pub fn invert_lower(&self) -> Self {
        let mut inverse = Self::zeros(self.size(), self.bits);
        for column in 0..self.size() {
            for row in column..self.size() {
                let unit = if row == column { IBig::ONE << (2 * self.bits) } else { IBig::ZERO };
                let known = (column..row)
                    .map(|at| &self.entries[(row, at)] * &inverse.entries[(at, column)]);
                inverse.entries[(row, column)] =
                    (unit - known.sum::<IBig>()) / &self.entries[(row, row)];
            }
        }
        inverse
    }

    pub fn from_f64(matrix: &DMatrix<f64>, bits: usize) -> Self {
        Self::new(&matrix.map(|entry| rational::from_f64(entry).unwrap_or_default()), bits)
    }

    fn value(&self, entry: &IBig) -> Rat {
        Rat::from_parts(entry.clone(), UBig::ONE << self.bits)
    }
}

/// The length in bits of the longest number in the matrix.
pub fn data_bits(matrix: &DMatrix<Rat>) -> usize {
    matrix.iter().map(rational::bits).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::algebra::rational::ratio;

    #[test]
    fn whitens_a_matrix_that_f64_cannot() {
        let hilbert = DMatrix::from_fn(16, 16, |row, column| ratio(1, (row + column + 1) as u64));
        let wide = Wide::new(&hilbert, 256);
        let white = wide.cholesky(|_, _| None).unwrap().invert_lower().sandwich(&wide);
        assert!((white.to_f64() - DMatrix::identity(16, 16)).amax() < 1e-15);
    }
}
