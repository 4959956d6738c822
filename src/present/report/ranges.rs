//! Proved ranges, beside what runs reach.

use dashu_base::BitTest;
use serde::Serialize;

use super::Invariant;
use crate::search::findings::{Kind, LoopFindings};
use crate::search::propose::{Origin, Region};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Interval, Rat, Var};
use crate::trusted::kernel::Ledger;
use crate::trusted::model::LocationId;
use crate::trusted::number::Number;

/// Bounds on a variable at a loop's head, or on the value that an assignment gives it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Range {
    /// The variable's name.
    pub variable: String,
    /// The file of the loop, or of the assignment.
    pub file: String,
    /// The line of the loop, or of the assignment.
    pub line: usize,
    /// The proved lower bound, if any.
    pub lo: Option<Number>,
    /// The proved upper bound, if any.
    pub hi: Option<Number>,
    /// Some run reaches this value, or a lower one.
    pub reached_lo: Option<Number>,
    /// Some run reaches this value, or a higher one.
    pub reached_hi: Option<Number>,
    /// The bits before the binary point that the range needs in two's complement, the sign included.
    pub integer_bits: Option<usize>,
    /// About how far rounding errors can move each end. It is an estimate, for linear loops only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounding: Option<Number>,
    /// A proved bound on the distance from the value in the ideal program, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Number>,
    /// How many decibels that lies below the largest size in the proved range.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_db: Option<Number>,
    /// A proved bound on the share of the error that the operations cause.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_rounding: Option<Number>,
    /// A proved bound on the share that the rounding of constants causes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_coefficients: Option<Number>,
    /// A proved bound on the size that is left once the inputs have been zero for `settles_in` steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub residue: Option<Number>,
    /// The iterations after which the residue holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settles_in: Option<usize>,
    /// Some run leaves this size, or a larger one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reached_residue: Option<Number>,
    /// Whether the loop changes the variable, and it has a meaning at the head.
    #[serde(skip)]
    pub(super) is_state: bool,
}

impl Range {
    pub(super) fn new(
        ledger: &Ledger,
        region: &Region,
        (location, var): (LocationId, Var),
        found: &LoopFindings,
    ) -> Self {
        let proved = ledger.range(location, var);
        let reached = found.reached.get(&(location, var)).cloned().unwrap_or_default();
        let is_point = reached.lo == reached.hi;
        let inwards = |reached: Option<Rat>, bound: &Option<Rat>, direction| {
            let (reached, bound) = (reached?, bound.as_ref()?);
            let radius = proved.centre_and_radius().map_or(reached.clone(), |(_, radius)| radius);
            // As many places as the bound has, and at least four digits of the width.
            let last_place = rational::decimal_digits(bound).map_or(0, |(_, exponent)| exponent);
            let unit = last_place.min(rational::magnitude(&radius) - 3);
            Some(Number::new(if reached == *bound || (is_point && region.model.program.is_typed) {
                reached
            } else {
                rational::round_at(&reached, unit, direction)
            }))
        };
        Self {
            variable: region.model.names().of(var),
            file: region.model.file(location),
            line: region.model.line(location),
            reached_lo: inwards(reached.lo, &proved.lo, Round::Up),
            reached_hi: inwards(reached.hi, &proved.hi, Round::Down),
            integer_bits: proved.ends().map(|(lo, hi)| integer_bits(lo, hi)),
            rounding: found
                .rounding
                .get(&(location, var))
                .filter(|_| proved.ends().is_some())
                .cloned()
                .map(Number::new),
            lo: proved.lo.map(Number::new),
            hi: proved.hi.map(Number::new),
            error: None,
            error_db: None,
            error_rounding: None,
            error_coefficients: None,
            residue: None,
            settles_in: None,
            reached_residue: None,
            is_state: region.is_state(var),
        }
    }

    pub(super) fn as_invariant(&self) -> Option<Invariant> {
        let [lo, hi] = [&self.lo, &self.hi].map(|end| end.clone().map(|end| end.0));
        let formula = Interval { lo, hi }.formula(&self.variable).filter(|_| self.is_state)?;
        Some(Invariant {
            formula,
            kind: Kind::Other,
            polynomial: self.variable.clone(),
            k: None,
            eigenvalue: None,
            origin: Origin::Range,
        })
    }
}

/// The least `b` with `-2^(b-1) <= lo` and `hi < 2^(b-1)`.
pub fn integer_bits(lo: &Rat, hi: &Rat) -> usize {
    let magnitude = |end: &Rat| if *end < Rat::ZERO { -end.floor() - 1 } else { end.floor() };
    1 + magnitude(lo).max(magnitude(hi)).bit_len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_upper_end_is_open_in_twos_complement() {
        let bits = |lo, hi| {
            integer_bits(&rational::parse(lo, 9).unwrap(), &rational::parse(hi, 9).unwrap())
        };
        assert_eq!(
            [bits("-1", "0.99"), bits("-1", "1"), bits("-1.01", "0"), bits("0", "0")],
            [1, 2, 2, 1]
        );
        assert_eq!([bits("-32768", "32767"), bits("0", "32768")], [16, 17]);
    }
}
