//! All that a verdict rests on. It makes no guess, and imports nothing from the rest of the crate.
//!
//! `docs/trust.md` says which verdict rests on which part.

pub mod algebra;
pub mod certificate;
pub mod deadline;
pub mod error;
pub mod front;
pub mod interpreter;
pub mod kernel;
pub mod limits;
pub mod model;
pub mod number;
pub mod smt;
