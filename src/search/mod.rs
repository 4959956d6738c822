//! Finds facts, proofs and runs. Nothing here is trusted: a fault can lose a result, and cannot make one.

pub mod job;
pub mod largest;
pub mod migrate;
pub mod questions;
mod watchdog;

pub mod integers;
mod refinement;
mod refute;
mod scheduler;
mod strategies;
mod task;

pub mod findings;
pub mod goals;
pub mod prove;
pub mod runs;

pub mod propose;
pub mod witness;

mod effort;
pub mod numeric;
pub mod options;
pub mod parameter;
mod threads;
