//! The setting that `--largest` searches over.

use std::str::FromStr;

use crate::trusted::algebra::{Rat, rational};
use crate::trusted::error::Error;

/// The most digits of an end, and its largest exponent.
const MAX_DIGITS: usize = 100;

/// A macro of C, or a variable that a `.pil` program never assigns, with the values to try. It is read from `NAME=LO,HI`.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub(crate) name: String,
    pub(crate) ends: [Rat; 2],
    /// Whether an end is written as a floating literal, and whether as a `float`.
    pub(crate) has_fraction: bool,
    pub(crate) is_single: bool,
}

impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let usage = |problem: &str| Error::Usage(problem.to_owned());
        let parts = text
            .split_once('=')
            .and_then(|(name, ends)| Some((name.trim(), ends.split_once(',')?)));
        let (name, (lo, hi)) =
            parts.ok_or_else(|| usage("expected NAME=LO,HI, such as GAIN=1,800"))?;
        if name.starts_with(|first: char| first.is_numeric())
            || name.is_empty()
            || !name.chars().all(|own| own.is_alphanumeric() || own == '_')
        {
            return Err(usage("expected the name of a macro or a variable before the `=`"));
        }
        let texts = [lo, hi].map(str::trim);
        let read = |text: &str| {
            rational::parse(text.strip_suffix(['f', 'F']).unwrap_or(text), MAX_DIGITS)
                .filter(|_| !text.contains('/'))
        };
        let (lo, hi) = read(texts[0])
            .zip(read(texts[1]))
            .ok_or_else(|| usage("LO and HI are decimal numbers, such as 800 or 0.5"))?;
        if lo > hi {
            return Err(usage("LO is above HI"));
        }
        let has = |marks: &[char]| texts.iter().any(|text| text.contains(marks));
        Ok(Self {
            name: name.to_owned(),
            ends: [lo, hi],
            has_fraction: has(&['.', 'e', 'E', 'f', 'F']),
            is_single: has(&['f', 'F']),
        })
    }
}
