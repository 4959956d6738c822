//! Arithmetic modulo large primes, and the way back to rationals.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::search::effort;
use crate::trusted::algebra::{Poly, Rat, Var};

/// The effort of one multiplication and addition.
const PRODUCT_COST: usize = 2;

/// The largest primes below `2^62`.
pub const PRIMES: [Field; 4] =
    [Field((1 << 62) - 57), Field((1 << 62) - 87), Field((1 << 62) - 117), Field((1 << 62) - 143)];

#[derive(Clone, Copy, Debug)]
pub struct Field(pub u64);

impl Field {
    pub fn add(self, left: u64, right: u64) -> u64 {
        (left + right) % self.0
    }

    pub fn negate(self, value: u64) -> u64 {
        (self.0 - value) % self.0
    }

    pub fn multiply(self, left: u64, right: u64) -> u64 {
        (u128::from(left) * u128::from(right) % u128::from(self.0)) as u64
    }

    /// By Fermat's little theorem.
    pub fn inverse(self, value: u64) -> u64 {
        (0..u64::BITS - self.0.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.multiply(power, power);
            if (self.0 - 2) >> bit & 1 == 1 { self.multiply(square, value) } else { square }
        })
    }

    pub fn residue(self, value: &IBig) -> u64 {
        (value % self.0 as i64).rem_euclid(self.0 as i64) as u64
    }

    /// The terms of a polynomial, ready for [`Field::evaluate`].
    pub fn compile(self, poly: &Poly) -> Vec<(u64, Vec<Var>)> {
        let scale = self.inverse(self.residue(poly.denominator().as_ibig()));
        poly.numerators()
            .iter()
            .map(|(monomial, numerator)| {
                (self.multiply(self.residue(numerator), scale), monomial.factors().to_vec())
            })
            .collect()
    }

    pub fn evaluate(self, terms: &[(u64, Vec<Var>)], value: impl Fn(Var) -> u64) -> u64 {
        let term = |(coefficient, factors): &(u64, Vec<Var>)| {
            factors.iter().fold(*coefficient, |product, var| self.multiply(product, value(*var)))
        };
        terms.iter().map(term).fold(0, |sum, term| self.add(sum, term))
    }

    /// For each column that is a combination of earlier ones, weights up to its own, which is 1.
    pub fn null_space(self, columns: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
        let mut pivots: Vec<(usize, Vec<u64>)> = Vec::new();
        let mut relations = Vec::new();
        for (index, mut column) in columns.into_iter().enumerate() {
            // Past the rows, a vector records which columns it is made of.
            let rows = column.len();
            column.extend((0..=index).map(|at| u64::from(at == index)));
            for (row, pivot) in &pivots {
                let factor = self.negate(column[*row]);
                if factor != 0 {
                    effort::spend(PRODUCT_COST * (pivot.len() - row));
                    column[*row..]
                        .iter_mut()
                        .zip(&pivot[*row..])
                        .for_each(|(entry, part)| *entry = self.add_product(*entry, factor, *part));
                }
            }
            match column[..rows].iter().position(|entry| *entry != 0) {
                Some(row) => {
                    let scale = self.inverse(column[row]);
                    pivots.push((
                        row,
                        column.into_iter().map(|entry| self.multiply(entry, scale)).collect(),
                    ));
                }
                None => relations.push(column.split_off(rows)),
            }
        }
        relations
    }

    /// `sum + left * right`, for one of [`PRIMES`] only: they are so near `2^62` that no division is needed.
    fn add_product(self, sum: u64, left: u64, right: u64) -> u64 {
        let fold = |value: u128| {
            (value >> 62) * u128::from((1 << 62) - self.0) + (value & ((1 << 62) - 1))
        };
        let near = fold(fold(u128::from(sum) + u128::from(left) * u128::from(right))) as u64;
        if near >= self.0 { near - self.0 } else { near }
    }
}

/// Rational reconstruction: the rational with these residues, if it is too short to be chance.
pub fn lift(residues: impl IntoIterator<Item = (Field, u64)>) -> Option<Rat> {
    const SPARE_BITS: usize = 16;
    let (mut value, mut modulus) = (IBig::ZERO, IBig::ONE);
    for (field, residue) in residues {
        let missing = field.add(residue, field.negate(field.residue(&value)));
        value += &modulus * field.multiply(missing, field.inverse(field.residue(&modulus)));
        modulus *= field.0;
    }
    // Each remainder of Euclid's algorithm is a numerator that fits, with its cofactor as denominator.
    let limit = modulus.bit_len() - SPARE_BITS;
    let (mut before, mut now) = ((modulus, IBig::ZERO), (value, IBig::ONE));
    loop {
        if now.0.bit_len() + now.1.bit_len() <= limit
            && (!now.0.is_zero() || (&now.1).unsigned_abs() == UBig::ONE)
        {
            return Some(Rat::from_parts_signed(now.0, now.1));
        }
        let quotient = (!now.0.is_zero()).then(|| &before.0 / &now.0)?;
        let next = (&before.0 - &quotient * &now.0, &before.1 - quotient * &now.1);
        before = std::mem::replace(&mut now, next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::algebra::rational;

    #[test]
    fn longer_numbers_need_more_primes() {
        let lifted = |text: &str, primes: usize| {
            let value = Poly::constant(rational::parse(text, 99).unwrap());
            lift(
                PRIMES[..primes]
                    .iter()
                    .map(|field| (*field, field.evaluate(&field.compile(&value), |_| 0))),
            )
            .map(|value| rational::show(&value))
        };
        for (text, primes) in [("0", 1), ("-22/7", 1), ("-0.12345678901234567", 3), ("1e-60", 4)] {
            assert_eq!(lifted(text, primes).as_deref(), Some(text));
        }
        assert_eq!(lifted("-0.12345678901234567", 1), None);
    }
}
