//! Exact arithmetic for long runs.

use std::cmp::Ordering;

use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};

use super::numbers::Numbers;
use crate::trusted::algebra::Rat;

const MAX_BITS: usize = 1 << 19;

/// Not reduced: after a thousand steps, a gcd with the numerator costs more than all the rest.
#[derive(Clone, Debug)]
pub struct Fraction {
    numerator: IBig,
    denominator: UBig,
}

impl Fraction {
    pub fn exact(&self) -> Rat {
        Rat::from_parts(self.numerator.clone(), self.denominator.clone())
    }

    fn bits(&self) -> usize {
        self.numerator.bit_len().max(self.denominator.bit_len())
    }

    /// Short fractions are reduced, so that a run whose values stay simple stays cheap.
    fn new(numerator: IBig, denominator: UBig) -> Self {
        let whole = Self { numerator, denominator };
        if whole.bits() > 256 {
            return whole;
        }
        let (numerator, denominator) =
            Rat::from_parts(whole.numerator, whole.denominator).into_parts();
        Self { numerator, denominator }
    }
}

pub struct Exact;

impl Numbers for Exact {
    type Value = Fraction;

    fn number(&mut self, value: &Rat) -> Fraction {
        Fraction { numerator: value.numerator().clone(), denominator: value.denominator().clone() }
    }

    fn negate(&mut self, value: &Fraction) -> Fraction {
        Fraction { numerator: -&value.numerator, denominator: value.denominator.clone() }
    }

    fn add(&mut self, left: &Fraction, right: &Fraction) -> Fraction {
        let common = (&left.denominator).gcd(&right.denominator);
        let (to_left, to_right) = (&right.denominator / &common, &left.denominator / &common);
        Fraction::new(
            &left.numerator * &to_left + &right.numerator * to_right,
            &left.denominator * to_left,
        )
    }

    fn multiply(&mut self, left: &Fraction, right: &Fraction) -> Fraction {
        Fraction::new(&left.numerator * &right.numerator, &left.denominator * &right.denominator)
    }

    fn compare(&mut self, left: &Fraction, right: &Fraction) -> Option<Ordering> {
        Some((&left.numerator * &right.denominator).cmp(&(&right.numerator * &left.denominator)))
    }

    fn exact(&self, value: &Fraction) -> Option<Rat> {
        Some(value.exact())
    }

    fn cost(&self, value: &Fraction) -> usize {
        // A polynomial body doubles the length at each step, and must run out of fuel early.
        if value.bits() > MAX_BITS { usize::MAX } else { 1 + value.bits() / 512 }
    }
}
