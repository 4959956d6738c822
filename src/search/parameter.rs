//! The setting that `--largest` searches over.

use std::str::FromStr;

use itertools::Itertools;

use crate::trusted::algebra::{Rat, rational};
use crate::trusted::error::Error;
use crate::trusted::front::c::{TokenKind, tokens};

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

/// How the values of a macro are written, which gives them their type.
#[derive(PartialEq)]
pub(super) struct Notation {
    pub is_whole: bool,
    pub suffix: String,
}

impl Notation {
    fn of(literal: &str) -> Self {
        let literal = literal.to_lowercase();
        let exponent = if literal.starts_with("0x") { 'p' } else { 'e' };
        let is_whole = !literal.contains(['.', exponent]);
        let letters: &[char] = if is_whole { &['u', 'l'] } else { &['f', 'l'] };
        Self { is_whole, suffix: literal[literal.trim_end_matches(letters).len()..].to_owned() }
    }
}

impl Parameter {
    /// The notation of the macro's own definitions, or else that of the ends.
    pub(super) fn notation(&self, bodies: &[String]) -> Result<Notation, Error> {
        let words = || bodies.iter().flat_map(|body| tokens(body));
        let is_plain =
            words().all(|own| own.kind == TokenKind::Number || "()+-*<<".contains(own.text));
        let numbers = words().filter(|own| own.kind == TokenKind::Number);
        let asked = Notation {
            is_whole: !self.has_fraction,
            suffix: if self.is_single { "f" } else { "" }.to_owned(),
        };
        match numbers.map(|own| Notation::of(own.text)).all_equal_value() {
            Err(_) if words().next().is_none() => Ok(asked),
            Ok(own) if is_plain && (!own.is_whole || asked.is_whole) => Ok(own),
            Ok(_) if is_plain => Err(Error::Usage(format!(
                "--largest: {} is an integer, so LO and HI must be too",
                self.name
            ))),
            _ => Err(Error::Usage(format!(
                "--largest: {} is `{}`, whose type a number would not keep; give the number in it a macro of its own",
                self.name, bodies[0]
            ))),
        }
    }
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
