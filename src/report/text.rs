//! The report as text: short, and for an engineer.

use std::fmt::{self, Write};

use super::{Invariant, LoopReport, Range, Report};
use crate::propose::Origin;
use crate::prove::Kind;
use crate::{Number, algebra::rational};

const MAX_INVARIANTS: usize = 8;
const MAX_FORMULA_CHARS: usize = 140;

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for found in &self.loops {
            writeln!(out, "{}, loop on line {}", self.file, found.line)?;
            found.write(out)?;
        }
        Ok(())
    }
}

impl LoopReport {
    fn write(&self, out: &mut impl Write) -> fmt::Result {
        let relations: Vec<_> =
            self.invariants.iter().filter(|invariant| invariant.origin != Origin::Range).collect();
        if self.invariants.is_empty() {
            writeln!(out, "  no invariant was proved")?;
        }
        if !relations.is_empty() {
            writeln!(out, "  proved invariants")?;
            for invariant in relations.iter().take(MAX_INVARIANTS) {
                writeln!(out, "    {}", invariant.summary())?;
            }
        }
        if relations.len() > MAX_INVARIANTS {
            writeln!(
                out,
                "    and {} more, which --format json prints",
                relations.len() - MAX_INVARIANTS
            )?;
        }
        let shown: Vec<_> = self.ranges.iter().filter(|range| range.is_shown()).collect();
        if shown.iter().any(|range| range.lo.is_some() || range.hi.is_some()) {
            writeln!(out, "  proved ranges")?;
            let heading = ["variable", "from", "to"].map(String::from).to_vec();
            table(out, [heading].into_iter().chain(shown.into_iter().map(Range::row)).collect())?;
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "  note: {note}"))
    }
}

impl Invariant {
    fn summary(&self) -> String {
        let noun = match (self.kind, self.origin) {
            (_, Origin::Lyapunov) => "Lyapunov ellipsoid",
            (Kind::Convergent, _) => "convergent",
            (Kind::Divergent, _) => "divergent",
            _ => "exact",
        };
        let eigenvalue =
            self.eigenvalue.as_ref().filter(|_| self.kind != Kind::Exact).map(|Number(exact)| {
                let short = rational::round_digits(exact, 6, rational::Round::Nearest);
                let is_exact =
                    self.origin == Origin::Eigenvector && rational::show(exact).len() <= 12;
                format!(
                    ", eigenvalue {}",
                    if is_exact {
                        rational::show(exact)
                    } else {
                        format!("about {}", rational::show(&short))
                    }
                )
            });
        let description = format!("{noun}{}", eigenvalue.unwrap_or_default());
        if self.formula.chars().count() <= MAX_FORMULA_CHARS {
            format!("{}    ({description})", self.formula)
        } else {
            format!("a long formula, which --format json prints    ({description})")
        }
    }
}

impl Range {
    /// Leaves out temporaries, and constants.
    fn is_shown(&self) -> bool {
        self.is_state || self.lo != self.hi
    }

    fn row(&self) -> Vec<String> {
        let end = |end: &Option<Number>| end.as_ref().map_or("none".to_owned(), Number::to_string);
        vec![self.variable.clone(), end(&self.lo), end(&self.hi)]
    }
}

/// The first column is aligned left, and the others right.
fn table(out: &mut impl Write, rows: Vec<Vec<String>>) -> fmt::Result {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    for row in &rows {
        let mut line = format!("    {:<1$}", row[0], widths[0]);
        row.iter()
            .zip(&widths)
            .skip(1)
            .try_for_each(|(cell, width)| write!(line, "  {cell:>width$}"))?;
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
