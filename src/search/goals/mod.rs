//! What a search is asked for.

mod claim;
mod given;

pub use claim::{Bounding, Claim, Judgement, Repair, Ruling};
pub use given::Claims;

/// How much is wanted of every loop, whatever the claims need. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Nothing,
    /// With whatever ranges they give at once.
    Invariants,
    TightRanges,
    /// The ranges of assignments too, and what runs reach.
    Survey,
}
