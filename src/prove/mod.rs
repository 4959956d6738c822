//! The search for proofs, and for the best constants. Not trusted: the kernel checks all of it.

mod assignments;
mod assuming;
mod audit;
mod claim;
mod counterexample;
mod dichotomy;
mod equalities;
mod findings;
mod level;
mod obstacles;
mod prover;
mod ranges;
mod reached;
mod repair;
mod rounding_share;
mod search;
mod synthesis;
mod tighten;
mod witness;

pub use assuming::assume_ranges;
pub use audit::Audit;
pub use claim::{Claim, Judgement, Repair, Ruling};
pub use counterexample::BadStep;
pub use findings::{Findings, Highlight, Kind, LevelSearch, LoopFindings, Progress};
pub use obstacles::Obstacle;
pub use prover::{Prover, Strategy, Support};
pub use synthesis::{Depth, synthesise};
pub use witness::gram;
