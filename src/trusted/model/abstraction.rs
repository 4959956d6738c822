//! The choices that shape a model. The search makes them, and a certificate records them.
//!
//! None can make a false fact count. Each either lets the model have more runs than the program,
//! or is an assumption that the ledger must then prove.

use std::collections::{BTreeMap, BTreeSet};

use crate::trusted::algebra::Rat;
use crate::trusted::front::ast::{LoopId, VariableId};

/// For some variables at the heads of some loops, two bounds.
pub type AssumedRanges = BTreeMap<(LoopId, VariableId), (Rat, Rat)>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Abstraction {
    /// They bound rounding errors and rule out paths. The edges are right for the runs that stay within them.
    pub ranges: AssumedRanges,
    /// Any other conversion wraps exactly, where it passes its type by one turn at most.
    pub wraps: BTreeMap<Site, Wraparound>,
    /// The only variables that the model follows. `None` is the whole program.
    pub slice: Option<BTreeSet<VariableId>>,
    /// Unrolls no inner loop.
    pub keeps_loops: bool,
}

impl Abstraction {
    /// Whether the edges are right for every run, with nothing to be proved first.
    pub fn assumes_nothing(&self) -> bool {
        self.ranges.is_empty() && !self.wraps.values().any(|wrap| *wrap == Wraparound::Absent)
    }
}

/// One operation of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    /// That of its statement.
    pub place: usize,
    /// Where its span starts.
    pub start: usize,
}

/// What a conversion does with a value that its integer type cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wraparound {
    /// The path goes to a dead end, which the ledger must show that no run reaches.
    Absent,
    /// The result is any value of the type.
    Arbitrary,
}
