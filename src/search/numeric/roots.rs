//! The rational eigenvalues of a rational matrix, exactly.
//!
//! Scaled by the common denominator, they are integer roots of a monic polynomial. Those are found
//! modulo a small prime, and raised by Hensel lifting.

use std::collections::BTreeSet;

use dashu_base::{BitTest, ExtendedGcd, Gcd, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};
use nalgebra::DMatrix;

use super::modular::Field;
use crate::trusted::algebra::Rat;

/// A later prime is used only if roots may have collided modulo the one before.
const PRIMES: [u64; 4] = [211, 1009, 2003, 5003];

pub fn rational_eigenvalues(matrix: &DMatrix<Rat>) -> BTreeSet<Rat> {
    if matrix.len() == 1 {
        return BTreeSet::from([matrix[0].clone()]);
    }
    let lcm = |common: UBig, entry: &Rat| {
        entry.denominator() / (&common).gcd(entry.denominator()) * common
    };
    let scale = matrix.iter().fold(UBig::ONE, lcm);
    let whole = matrix.map(|entry| entry.numerator() * (&scale / entry.denominator()));
    let bound: UBig = whole.iter().map(UnsignedAbs::unsigned_abs).sum();
    let roots = whole_roots(&characteristic(&whole), bound.bit_len());
    roots.into_iter().map(|root| Rat::from_parts(root, scale.clone())).collect()
}

/// The characteristic polynomial, highest power first, by Berkowitz's division-free method.
fn characteristic(matrix: &DMatrix<IBig>) -> Vec<IBig> {
    let mut coefficients = vec![IBig::ONE];
    for size in 0..matrix.nrows() {
        let dot = |row: usize, vector: &[IBig]| {
            (0..size).map(|at| &matrix[(row, at)] * &vector[at]).sum::<IBig>()
        };
        let mut factor = vec![IBig::ONE, -&matrix[(size, size)]];
        let mut column: Vec<_> = (0..size).map(|row| matrix[(row, size)].clone()).collect();
        for _ in 0..size {
            factor.push(-dot(size, &column));
            column = (0..size).map(|row| dot(row, &column)).collect();
        }
        let convolved =
            |at: usize| (0..=at.min(size)).map(|own| &coefficients[own] * &factor[at - own]).sum();
        coefficients = (0..size + 2).map(convolved).collect();
    }
    coefficients
}

fn whole_roots(poly: &[IBig], root_bits: usize) -> BTreeSet<IBig> {
    let mut roots = BTreeSet::new();
    for prime in PRIMES {
        let small: Vec<_> =
            poly.iter().map(|coefficient| Field(prime).residue(coefficient)).collect();
        let mut settled = true;
        for start in
            (0..prime).filter(|at| small.iter().fold(0, |sum, c| (sum * at + c) % prime) == 0)
        {
            // A repeated root is a simple root of some derivative.
            let mut simple = poly.to_vec();
            while Field(prime).residue(&value(&derivative(&simple), &start.into())) == 0 {
                simple = derivative(&simple);
            }
            let root = lift(&simple, start, prime, root_bits);
            let exact = value(poly, &root).is_zero();
            settled &= simple.len() == poly.len() || (exact && value(&simple, &root).is_zero());
            roots.extend(exact.then_some(root));
        }
        if settled {
            break;
        }
    }
    roots
}

/// The whole number of least size that is a root modulo a power of the prime above `2^(bits + 1)`.
fn lift(poly: &[IBig], start: u64, prime: u64, bits: usize) -> IBig {
    let (slope, mut root, mut modulus) = (derivative(poly), IBig::from(start), IBig::from(prime));
    while modulus.bit_len() <= bits + 2 {
        modulus = modulus.sqr().into();
        let reduced =
            |poly: &[IBig]| poly.iter().fold(IBig::ZERO, |sum, c| (sum * &root + c) % &modulus);
        let (_, inverse, _) = reduced(&slope).gcd_ext(&modulus);
        root = (&root - reduced(poly) * inverse).rem_euclid(&modulus).into();
    }
    if &root * 2 > modulus { root - modulus } else { root }
}

fn value(poly: &[IBig], at: &IBig) -> IBig {
    poly.iter().fold(IBig::ZERO, |sum, coefficient| sum * at + coefficient)
}

fn derivative(poly: &[IBig]) -> Vec<IBig> {
    poly.iter().zip((1..poly.len()).rev()).map(|(coefficient, power)| coefficient * power).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::algebra::rational;

    fn eigenvalues(size: usize, entries: &str) -> Vec<String> {
        let entries = entries.split(' ').map(|entry| rational::parse(entry, 99).unwrap());
        rational_eigenvalues(&DMatrix::from_iterator(size, size, entries))
            .iter()
            .map(rational::show)
            .collect()
    }

    #[test]
    fn finds_simple_repeated_and_long_roots_and_no_others() {
        assert_eq!(eigenvalues(2, "0.75 -0.125 1 0"), ["0.25", "0.5"]);
        assert_eq!(eigenvalues(3, "2.7 -2.43 0.729 1 0 0 0 1 0"), ["0.9"]);
        assert_eq!(eigenvalues(2, "-0.12345678901234567 1 0 1/3"), ["-0.12345678901234567", "1/3"]);
        assert_eq!(eigenvalues(2, "1 0 1 212"), ["1", "212"]);
        assert!(eigenvalues(2, "0 1 1 1").is_empty());
    }
}
