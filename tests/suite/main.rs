//! Tests through the binary and the public API. They are one crate, so that they link once.

mod annotate;
mod audit;
mod branches;
mod c;
mod certificates;
mod clang;
mod commands;
mod common;
mod compiler;
mod cpp;
mod equalities;
mod import;
mod input;
mod language;
mod manual;
mod migration;
mod outside;
mod page;
mod properties;
mod ranges;
mod rounding;
mod solver;
mod synthesis;
