//! The binary formats of IEEE 754, in exact numbers.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::Rat;
use super::rational::{self, Round};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Format {
    Single,
    Double,
}

pub fn power_of_two(exponent: isize) -> Rat {
    let power = UBig::ONE << exponent.unsigned_abs();
    if exponent < 0 { Rat::from_parts(IBig::ONE, power) } else { power.into() }
}

pub fn is_power_of_two(value: &Rat) -> bool {
    !value.is_zero() && rational::abs(value) == power_of_two(binade(value))
}

/// The `e` with `2^e <= |value| < 2^(e + 1)`.
fn binade(value: &Rat) -> isize {
    let size = rational::abs(value);
    let guess = size.numerator().bit_len() as isize - size.denominator().bit_len() as isize;
    guess - isize::from(size < power_of_two(guess))
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "f32",
            Self::Double => "f64",
        }
    }

    /// The bits of the significand, and the greatest exponent.
    fn parameters(self) -> (isize, isize) {
        match self {
            Self::Single => (24, 127),
            Self::Double => (53, 1023),
        }
    }

    pub fn largest(self) -> Rat {
        let (bits, top) = self.parameters();
        power_of_two(top + 1) - power_of_two(top + 1 - bits)
    }

    pub fn least_normal(self) -> Rat {
        power_of_two(1 - self.parameters().1)
    }

    /// The format holds every integer up to this magnitude exactly.
    pub fn exact_integer_limit(self) -> Rat {
        power_of_two(self.parameters().0)
    }

    /// The distance between neighbours in a binade. Subnormal numbers share the least one.
    fn ulp(self, binade: isize) -> Rat {
        let (bits, top) = self.parameters();
        power_of_two(binade.max(1 - top) + 1 - bits)
    }

    /// Rounds as if exponents had no upper limit. A tie goes to the even neighbour.
    pub fn round(self, value: &Rat, direction: Round) -> Rat {
        if value.is_zero() {
            return Rat::ZERO;
        }
        let ulp = self.ulp(binade(value));
        let units = value / &ulp;
        let (below, above) = (units.floor(), units.ceil());
        let upwards = match direction {
            Round::Down => false,
            Round::Up => true,
            Round::Nearest => {
                let (excess, half) = (&units - Rat::from(below.clone()), rational::ratio(1, 2));
                excess > half || (excess == half && below.bit(0))
            }
        };
        Rat::from(if upwards { above } else { below }) * ulp
    }

    /// The nearest value of the format. `None` on overflow.
    pub fn nearest(self, value: &Rat) -> Option<Rat> {
        Some(self.round(value, Round::Nearest)).filter(|near| rational::abs(near) <= self.largest())
    }

    /// Half an ulp: the most that rounding to nearest moves a value of magnitude up to `size`.
    pub fn error(self, size: &Rat) -> Rat {
        if size.is_zero() {
            return Rat::ZERO;
        }
        // A power of two does not move, so the binade below it decides.
        self.ulp(binade(size) - isize::from(is_power_of_two(size))) / Rat::from(2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(value: f64) -> Rat {
        rational::from_f64(value).unwrap()
    }

    #[test]
    fn rounding_agrees_with_the_hardware_and_stays_within_its_error() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            // Few bits make ties, and the exponents pass both ends of the format.
            let digits = random.i64(-(1 << 26)..1 << 26) as f64;
            let value = digits * 2f64.powi(random.i32(-180..110));
            let rounded = Format::Single.nearest(&exact(value));
            assert_eq!(rounded, rational::from_f64(f64::from(value as f32)), "{value:e}");
            let moved = rational::abs(&(rounded.unwrap_or(exact(value)) - exact(value)));
            assert!(moved <= Format::Single.error(&exact(value.abs())), "{value:e}");
        }
    }

    #[test]
    fn the_ends_of_the_formats() {
        assert_eq!(Format::Single.largest(), exact(f32::MAX.into()));
        assert_eq!(Format::Double.largest(), exact(f64::MAX));
        assert_eq!(Format::Double.nearest(&rational::ratio(1, 10)), Some(exact(0.1)));
        assert_eq!(Format::Double.error(&power_of_two(-1070)), power_of_two(-1075));
        assert_eq!(Format::Single.error(&Rat::ONE), power_of_two(-25));
    }
}
