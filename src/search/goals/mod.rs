//! What a search is asked for.

mod claim;
mod given;

pub use claim::{Claim, ClaimedBound, Judgement, Repair, Ruling};
pub use given::Claims;

/// How much is wanted of every loop, whatever the claims need. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Nothing,
    /// Invariants, and the coarse ranges that follow from them.
    Invariants,
    TightRanges,
    /// The ranges of assignments too, and what runs reach.
    Survey,
}
