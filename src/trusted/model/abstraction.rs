//! The choices that shape a model. The search makes them, and a certificate records them.
//!
//! None can make a false fact count. Each either lets the model have more runs than the program,
//! or is an assumption that the ledger must then prove, or that every report of it lists.

use std::collections::{BTreeMap, BTreeSet};

use crate::trusted::algebra::Rat;
use crate::trusted::front::ast::{LoopId, VariableId};

/// The lower and upper bound assumed of a variable at a loop's head.
pub type AssumedRanges = BTreeMap<(LoopId, VariableId), (Rat, Rat)>;

/// The lower and upper bound assumed of what a store puts into a buffer, by its `place`.
pub type StoredRanges = BTreeMap<usize, (Rat, Rat)>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Abstraction {
    /// These ranges bound rounding errors and rule out paths. The edges are sound only for runs
    /// that stay within them.
    pub ranges: AssumedRanges,
    /// How each listed conversion is modelled. Any other wraps exactly if it overflows by at most
    /// one modulus, and else is havocked.
    pub wraps: BTreeMap<Site, Wraparound>,
    /// A load gives any value in the ranges of its sources.
    pub stored: StoredRanges,
    /// The only variables that the model follows. `None` is the whole program.
    pub slice: Option<BTreeSet<VariableId>>,
    /// The outermost loops that are run to their end, pass by pass. Constants must decide their guards.
    pub run: BTreeSet<LoopId>,
    /// Whether one element of each integer buffer is followed, at an index that may be any.
    pub element: bool,
    /// Whether floats with no range are taken to stay finite. Nothing proves that, so reports list it.
    pub finite: bool,
    /// Whether each rounding has a local of its own, which crosses no float and is the same for the same operands.
    pub monotone: bool,
    /// Whether the unrolling of inner loops is turned off.
    pub keeps_loops: bool,
}

impl Abstraction {
    /// Whether each visit of a run is covered, on no terms but those that the ledger proves.
    pub fn is_plain(&self) -> bool {
        self.run.is_empty() && !self.element && !self.finite
    }

    /// Whether the edges are sound for every run, with no assumption to discharge.
    pub fn assumes_nothing(&self) -> bool {
        self.ranges.is_empty()
            && self.stored.is_empty()
            && !self.wraps.values().any(|wrap| *wrap == Wraparound::Absent)
    }
}

/// One operation of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    /// The `place` of the statement that holds the operation.
    pub place: usize,
    /// Where the operation's span starts.
    pub start: usize,
}

/// What a conversion does with a value that its integer type cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wraparound {
    /// Assumed not to happen: such paths go to a dead end, which must be proved unreachable.
    Absent,
    /// The result is any value of the type.
    Arbitrary,
    /// The same, but on the paths where it fits too. It is kept as a residue, for a later conversion.
    Modular,
}
