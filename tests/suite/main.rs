//! Tests through the binary and the public API. They are one crate, so that they link once.

mod annotate;
mod audit;
mod branches;
mod c;
mod certificates;
mod commands;
mod common;
mod compiler;
mod equalities;
mod import;
mod input;
mod manual;
mod page;
mod properties;
mod ranges;
mod rounding;
mod solver;
mod synthesis;
