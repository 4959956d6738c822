//! The types and operations of machines, and their exact results.

use dashu_int::IBig;

use crate::trusted::algebra::float::power_of_two;
use crate::trusted::algebra::rational::Round;
use crate::trusted::algebra::{Format, Interval, Rat};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Real,
    Float(Format),
    Integer(Integer),
}

/// In two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer {
    pub bits: u8,
    pub signed: bool,
}

impl Integer {
    pub fn modulus(self) -> Rat {
        power_of_two(self.bits.into())
    }

    pub fn least(self) -> Rat {
        if self.signed { -power_of_two(isize::from(self.bits) - 1) } else { Rat::ZERO }
    }

    pub fn greatest(self) -> Rat {
        self.least() + self.modulus() - Rat::ONE
    }

    pub fn range(self) -> Interval {
        Interval::between(self.least(), self.greatest())
    }

    pub fn wrap(self, value: &Rat) -> Rat {
        let turns = ((value - self.least()) / self.modulus()).floor();
        value - Rat::from(turns) * self.modulus()
    }
}

impl Type {
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Integer(_))
    }

    pub fn format(self) -> Option<Format> {
        if let Self::Float(format) = self { Some(format) } else { None }
    }

    /// What the type alone says of a value. A float may be infinite.
    pub fn range(self) -> Interval {
        if let Self::Integer(integer) = self { integer.range() } else { Interval::default() }
    }

    /// The finite value of the type that is nearest.
    pub fn conform(self, value: Rat) -> Rat {
        match self {
            Self::Real => value,
            Self::Float(format) => {
                format.round(&value, Round::Nearest).clamp(-format.largest(), format.largest())
            }
            Self::Integer(integer) => {
                Rat::from(value.round()).clamp(integer.least(), integer.greatest())
            }
        }
    }
}

/// Something that C leaves undefined. A proof assumes that it does not happen, unless ranges show so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    Overflow,
    DivisionByZero,
    Shift,
    Index,
    Conversion,
}

/// Which way a whole quotient is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Towards {
    Zero,
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// Of any number of operands, from the left, each sum rounded.
    Add(Format),
    Multiply(Format),
    /// One rounded product after another.
    Power(Format, u32),
    /// `None` does not round.
    Divide(Option<Format>),
    Round(Format),
    /// Drops the fraction. C does not define a result outside the type.
    Truncate(Integer),
    Wrap(Integer),
    /// The first operand, which must lie between the second and the third.
    Within(Hazard),
    Quotient(Towards),
    Remainder(Towards),
    PowerOfTwo,
    Bits(Bitwise, Integer),
    /// Of an index, pairs of a key and a value, and a last value: that of the key that the index equals, or else the last.
    Select(Type),
    /// A choice between the two operands, or with none of any value of the type, NaN too.
    Choose(Type),
    /// As [`Operator::Choose`], but for a value that the program decides in a way that is not
    /// modelled. No run can be followed past it.
    Unmodelled(Type),
}

impl Operator {
    /// `None` for a choice, and for a result that is undefined or not finite.
    pub fn exact(self, operands: &[Rat]) -> Option<Rat> {
        let divided = |a: &Rat, b: &Rat| (!b.is_zero()).then(|| a / b);
        let whole = |towards, value: Rat| {
            Rat::from(if towards == Towards::Zero { value.trunc() } else { value.floor() })
        };
        match (self, operands) {
            (Self::Add(format), [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |sum, term| format.nearest(&(sum + term)))
            }
            (Self::Multiply(format), [a, b]) => format.nearest(&(a * b)),
            (Self::Power(format, exponent), [base]) => {
                (0..exponent).try_fold(Rat::ONE, |power, _| format.nearest(&(power * base)))
            }
            (Self::Divide(Some(format)), [a, b]) => format.nearest(&divided(a, b)?),
            (Self::Divide(None), [a, b]) => divided(a, b),
            (Self::Round(format), [value]) => format.nearest(value),
            (Self::Truncate(integer), [value]) => {
                Some(Rat::from(value.trunc())).filter(|whole| integer.range().contains(whole))
            }
            (Self::Wrap(integer), [value]) => Some(integer.wrap(value)),
            (Self::Within(_), [value, lo, hi]) => {
                (lo <= value && value <= hi).then(|| value.clone())
            }
            (Self::Quotient(towards), [a, b]) => Some(whole(towards, divided(a, b)?)),
            (Self::Remainder(towards), [a, b]) => Some(a - b * whole(towards, divided(a, b)?)),
            (Self::PowerOfTwo, [count]) => {
                u8::try_from(count.floor()).ok().map(|count| power_of_two(count.into()))
            }
            (Self::Bits(bitwise, _), [a, b]) => Some(bitwise.of(a.floor(), b.floor()).into()),
            (Self::Select(_), [index, pairs @ .., last]) => Some(
                pairs
                    .chunks_exact(2)
                    .find(|pair| pair[0] == *index)
                    .map_or(last, |pair| &pair[1])
                    .clone(),
            ),
            _ => None,
        }
    }
}

impl Bitwise {
    fn of(self, a: IBig, b: IBig) -> IBig {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
        }
    }
}
