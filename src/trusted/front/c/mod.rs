//! Reads C and C++ by way of Clang. `docs/c.md` says what is supported, and what it means.
//!
//! `clang` turns the source into the text of IR, which a certificate holds. `ir` reads that, and `eval`
//! makes the typed program from it.

mod buffers;
pub mod casts;
mod clang;
mod clause;
mod compiled;
pub mod driver;
mod eval;
mod ir;
mod tokens;

pub use clang::setting::definitions;
pub use clang::{Preprocessor, Released};
pub use compiled::{Compiled, File};
pub use driver::Driver;
pub use tokens::{Kind as TokenKind, Token, tokens};

use super::ast::Program;
use super::{Fault, Reading, Source, Span};
use crate::trusted::deadline::Deadline;

/// The source must have been compiled.
pub fn translate(
    source: &Source,
    reading: &Reading,
    deadline: &Deadline,
) -> Result<Program, Fault> {
    let linked = source.compiled().ok_or_else(|| "there is none".to_owned()).and_then(ir::link);
    let linked = linked.map_err(|cause| {
        let message = format!("the compiled program cannot be read: {cause}");
        Fault::new(Span::default(), message, "docs/c.md lists what is supported")
    })?;
    eval::program(source, &linked, reading, deadline)
}
