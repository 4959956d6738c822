//! Exact numbers, as the public API shows them.

use std::fmt;
use std::str::FromStr;

use crate::trusted::algebra::{Rat, rational};
use crate::trusted::error::Error;
use crate::trusted::limits::MAX_LITERAL_DIGITS;

/// An exact rational. It reads and prints as `13.6096`, `1e-9` or `10/7`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number(pub(crate) Rat);

impl Number {
    /// The nearest `f64`, which may lie on the unsafe side of a bound.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let invalid = || Error::Usage("expected a number such as 0.5, 1e-4 or 10/7".to_owned());
        rational::parse(text, MAX_LITERAL_DIGITS).map(Self).ok_or_else(invalid)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&rational::show(&self.0))
    }
}

impl serde::Serialize for Number {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
