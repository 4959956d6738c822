//! The answers to the design questions, as rows and lines.

use serde::Serialize;

use super::{LoopReport, Range};
use crate::search::largest::Limits;
use crate::search::questions::{Distance, Remainder};
use crate::trusted::algebra::{Rat, rational};
use crate::trusted::number::Number;

/// Where the verdicts change as a parameter grows. Each value was judged by itself, so this says nothing of those between.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Largest {
    /// The macro or the variable.
    pub name: String,
    /// The highest value tried at which all is proved. The rest of the report is about it.
    pub proved: Option<Number>,
    /// The lowest value tried at which a run fails.
    pub violated: Option<Number>,
    #[serde(skip)]
    is_cut_short: bool,
}

impl Largest {
    pub(super) fn new(Limits { name, proved, violated, is_cut_short }: Limits) -> Self {
        Self {
            name,
            proved: proved.map(Number::new),
            violated: violated.map(Number::new),
            is_cut_short,
        }
    }

    pub(crate) fn lines(&self) -> Vec<String> {
        let name = &self.name;
        let mut lines = vec![match &self.proved {
            Some(value) => format!(
                "all is proved at {name} = {value}. That speaks of this value, and not of all below it"
            ),
            None => format!("not all is proved at the lowest {name}, so no other was tried"),
        }];
        lines.extend(self.violated.iter().map(|value| format!("a run fails at {name} = {value}")));
        lines.extend(
            self.is_cut_short.then(|| {
                "the time limit was reached, so a higher value may be provable".to_owned()
            }),
        );
        lines
    }
}

/// A table with its title. The first row is the heading.
pub struct Table {
    pub title: &'static str,
    pub rows: Vec<Vec<String>>,
}

impl Range {
    pub(super) fn with_error(self, distance: Option<&Distance>) -> Self {
        let Some(Distance { total, rounding, coefficients }) = distance.cloned() else {
            return self;
        };
        let full_scale =
            self.lo.as_ref().zip(self.hi.as_ref()).map(|(lo, hi)| (-&lo.0).max(hi.0.clone()));
        Self {
            error_db: full_scale.and_then(|own| decibels(&own, &total)).map(Number::new),
            error: Some(Number::new(total)),
            error_rounding: rounding.map(Number::new),
            error_coefficients: coefficients.map(Number::new),
            rounding: None,
            ..self
        }
    }

    pub(super) fn with_residue(self, remainder: Option<&Remainder>) -> Self {
        let Some(Remainder { size, steps, reached }) = remainder.cloned() else { return self };
        Self {
            residue: Some(Number::new(size)),
            settles_in: Some(steps),
            reached_residue: reached.map(Number::new),
            ..self
        }
    }
}

/// How far the error lies below full scale, rounded down to a tenth.
fn decibels(full_scale: &Rat, error: &Rat) -> Option<Rat> {
    let ratio = (!error.is_zero()).then(|| rational::to_f64(&(full_scale / error)))?;
    Some(rational::from_f64((200.0 * ratio.log10() - 1e-6).floor())? / Rat::from(10))
}

impl LoopReport {
    pub(crate) fn answers(&self) -> Vec<Table> {
        let number =
            |value: &Option<Number>| value.as_ref().map(ToString::to_string).unwrap_or_default();
        let table = |title, heading: &[&str], cells: &dyn Fn(&Range) -> Option<Vec<String>>| {
            let rows = self
                .rows()
                .into_iter()
                .filter_map(|(range, label)| Some([vec![label], cells(range)?].concat()));
            let rows: Vec<_> = [heading.iter().map(ToString::to_string).collect()]
                .into_iter()
                .chain(rows)
                .collect();
            (rows.len() > 1).then_some(Table { title, rows })
        };
        let errors = table(
            "distance from the ideal program",
            &["variable", "at most", "dB below full scale", "from rounding", "from coefficients"],
            &|own| {
                own.error.as_ref().map(|_| {
                    [&own.error, &own.error_db, &own.error_rounding, &own.error_coefficients]
                        .map(number)
                        .into()
                })
            },
        );
        let residues = table(
            "left once the inputs are zero",
            &["variable", "at most", "reached by a run", "after steps"],
            &|own| {
                Some(vec![
                    number(&own.residue),
                    number(&own.reached_residue),
                    own.settles_in?.to_string(),
                ])
            },
        );
        errors.into_iter().chain(residues).collect()
    }
}
