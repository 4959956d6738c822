//! The report as text: short, and for an engineer.

use std::fmt::{self, Write};

use itertools::Itertools;

use super::{Invariant, LoopReport, Range, Report, hazards};
use crate::search::findings::Kind;
use crate::search::propose::Origin;
use crate::trusted::algebra::{Rat, rational};
use crate::trusted::number::Number;

const MAX_INVARIANTS: usize = 8;
const MAX_FORMULA_CHARS: usize = 140;

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_claims = self.claims().next().is_some() || !self.hazards.is_empty();
        for found in self.loops.iter().filter(|found| !has_claims || !found.claims.is_empty()) {
            writeln!(
                out,
                "{}, loop on {}",
                found.home,
                place(&found.file, found.line, &found.home)
            )?;
            if has_claims {
                found.claims.iter().try_for_each(|claim| claim.write(out, &found.home))
            } else {
                found.write(out)
            }?;
        }
        if !self.assertions.is_empty() {
            writeln!(out, "{}, assertions", self.file)?;
        }
        self.assertions.iter().try_for_each(|assertion| assertion.write(out, &self.file))?;
        hazards::write(&self.hazards, &self.file, out)?;
        if let Some(largest) = &self.largest {
            writeln!(out, "{}, the largest {}", self.file, largest.name)?;
            largest.lines().iter().try_for_each(|line| writeln!(out, "  {line}"))?;
        }
        if !self.assumptions.is_empty() {
            writeln!(out, "{} assumes", self.file)?;
        }
        self.assumptions.iter().try_for_each(|assumption| writeln!(out, "  {assumption}"))
    }
}

impl LoopReport {
    fn write(&self, out: &mut impl Write) -> fmt::Result {
        let relations = self.relations().collect_vec();
        if self.invariants.is_empty() {
            writeln!(out, "  no invariant was proved")?;
        }
        if !relations.is_empty() {
            writeln!(out, "  invariants")?;
            relations
                .iter()
                .take(MAX_INVARIANTS)
                .try_for_each(|invariant| writeln!(out, "    {}", invariant.summary()))?;
        }
        if relations.len() > MAX_INVARIANTS {
            writeln!(
                out,
                "    and {} more, which --format json prints",
                relations.len() - MAX_INVARIANTS
            )?;
        }
        let rows = self.rows();
        if !rows.is_empty() {
            writeln!(out, "  ranges")?;
            let mut heading = ["variable", "proved", "reached by a run", "integer bits"]
                .map(String::from)
                .to_vec();
            heading.extend(self.shows_rounding().then(|| "due to rounding".to_owned()));
            table(
                out,
                &[heading]
                    .into_iter()
                    .chain(rows.into_iter().map(|(range, label)| range.row(label)))
                    .collect_vec(),
            )?;
        }
        for answer in self.answers() {
            writeln!(out, "  {}", answer.title)?;
            table(out, &answer.rows)?;
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "  note: {note}"))
    }

    /// The invariants that are more than ranges.
    pub(crate) fn relations(&self) -> impl Iterator<Item = &Invariant> {
        self.invariants.iter().filter(|invariant| invariant.origin != Origin::Range)
    }

    /// The ranges that are worth showing, each with its label.
    pub(crate) fn rows(&self) -> Vec<(&Range, String)> {
        // Temporaries have no meaning at the head, and constants are plain to see.
        let at_head = self.ranges.iter().filter(|range| range.is_state || range.lo != range.hi);
        let inside = self
            .assignments
            .iter()
            .filter(|assigned| assigned.lo != assigned.hi && !self.repeats(assigned));
        let inside = inside.map(|range| {
            (range, format!("{} ({})", range.variable, place(&range.file, range.line, &self.home)))
        });
        let rows = at_head.map(|range| (range, range.variable.clone())).chain(inside).collect_vec();
        if rows.iter().any(|(range, _)| range.is_bounded()) { rows } else { Vec::new() }
    }

    pub(crate) fn shows_rounding(&self) -> bool {
        self.rows()
            .iter()
            .any(|(range, _)| range.rounding.as_ref().is_some_and(|share| !share.0.is_zero()))
    }

    /// Whether an assignment only gives a state variable the values that it has at the head.
    fn repeats(&self, assigned: &Range) -> bool {
        let own = |range: &&Range| range.variable == assigned.variable;
        assigned.is_state
            && self.assignments.iter().filter(own).count() == 1
            && self.ranges.iter().filter(own).all(Range::is_bounded)
    }
}

impl Invariant {
    fn summary(&self) -> String {
        let short = self.formula.chars().count() <= MAX_FORMULA_CHARS;
        let formula =
            if short { &self.formula } else { "a long formula, which --format json prints" };
        format!("{formula}    {}", self.description())
    }

    /// The invariant's kind and any eigenvalue, in parentheses.
    pub(crate) fn description(&self) -> String {
        let noun = match (self.kind, self.origin) {
            (_, Origin::Lyapunov) => "Lyapunov ellipsoid",
            (_, Origin::Semidefinite) => "common ellipsoid",
            (_, Origin::Attraction) => "ellipsoid in the region of attraction",
            (_, Origin::Test) => "from the loop's tests",
            (Kind::Convergent, _) => "convergent",
            (Kind::Divergent, _) => "divergent",
            _ => "exact",
        };
        let eigenvalue =
            self.eigenvalue.as_ref().filter(|_| self.kind != Kind::Exact).map(|own| &own.0).map(
                |value| match self.origin == Origin::Eigenvector
                    && rational::show(value).len() <= 12
                {
                    true => format!(", eigenvalue {}", rational::show(value)),
                    false => format!(", eigenvalue about {}", approximately(value)),
                },
            );
        format!("({noun}{})", eigenvalue.unwrap_or_default())
    }
}

impl Range {
    fn is_bounded(&self) -> bool {
        self.lo.is_some() || self.hi.is_some()
    }

    pub(crate) fn row(&self, label: String) -> Vec<String> {
        let between = |lo: &Option<Number>, hi: &Option<Number>, neither: &str| match (lo, hi) {
            (Some(lo), Some(hi)) => format!("{lo} to {hi}"),
            (Some(lo), None) => format!("from {lo}"),
            (None, Some(hi)) => format!("up to {hi}"),
            (None, None) => neither.to_owned(),
        };
        let bits = self.integer_bits.map(|bits| bits.to_string()).unwrap_or_default();
        vec![
            label,
            between(&self.lo, &self.hi, "no bound"),
            between(&self.reached_lo, &self.reached_hi, ""),
            bits,
            self.rounding.as_ref().map(ToString::to_string).unwrap_or_default(),
        ]
    }
}

/// `line 3` in the file `home`, and `gain.h:3` in any other.
pub fn place(file: &str, line: usize, home: &str) -> String {
    if file == home { format!("line {line}") } else { format!("{file}:{line}") }
}

pub fn approximately(value: &Rat) -> String {
    rational::show(&rational::round_digits(value, 6, rational::Round::Nearest))
}

/// The first column is aligned left, and the others right. The first row has every column.
pub fn table(out: &mut impl Write, rows: &[Vec<String>]) -> fmt::Result {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths = (0..rows[0].len()).map(width).collect_vec();
    for row in rows {
        let mut line = format!("    {:<1$}", row[0], widths[0]);
        row.iter()
            .zip(&widths)
            .skip(1)
            .try_for_each(|(cell, width)| write!(line, "   {cell:>width$}"))?;
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
