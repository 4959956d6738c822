//! Tests through the binary and the public API. They are one crate, so that they link once.

mod audit;
mod branches;
mod certificates;
mod commands;
mod common;
mod compiler;
mod equalities;
mod input;
mod properties;
mod ranges;
mod solver;
mod synthesis;
