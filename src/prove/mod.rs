//! The search for proofs, and for the best constants. Not trusted: the kernel checks all of it.

mod dichotomy;
mod findings;
mod level;
mod obstacles;
mod prover;
mod ranges;
mod search;
mod synthesis;
mod witness;

pub use findings::{Findings, Highlight, Kind, Progress};
pub use obstacles::Obstacle;
pub use prover::Prover;
pub use synthesis::synthesise;
