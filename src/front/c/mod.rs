//! Translates C into the typed program. `docs/c.md` says what is supported, and what it means.
//!
//! Each scalar in memory becomes a variable, calls are inlined, and pointers are followed here, so
//! that the program has none. What cannot be followed becomes an arbitrary value.

mod access;
mod acsl;
mod annotations;
mod arithmetic;
mod assertions;
mod calls;
mod conditions;
mod declarations;
mod entries;
mod expressions;
mod initialisers;
mod library;
mod literals;
mod loops;
mod mathematics;
mod memory;
mod order;
mod specifiers;
mod statements;
mod stores;
mod survey;
mod text;
mod translator;
mod types;
mod value;

pub use text::lexer::{Token, same_tokens, tokens};
pub use text::marks::{Origin, origins};
pub use text::preprocess::Preprocessor;

use super::ast::Program;
use super::{Fault, Reading, Source, Span};

/// The parser and the translation recurse as deep as the limits allow. Little of it is ever touched.
const STACK_BYTES: usize = 1 << 30;

pub fn translate(source: &Source, reading: &Reading) -> Result<Program, Fault> {
    let work = || {
        let syntax = text::syntax::Syntax::read(source.text())?;
        entries::program(&syntax, reading).map_err(|Fault { span, message, hint }| {
            Fault::new(span, syntax.stand_ins.restored(&message), syntax.stand_ins.restored(&hint))
        })
    };
    let result = std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, work)
            .ok()?
            .join()
            .ok()
    });
    result.unwrap_or_else(|| {
        Err(Fault::new(
            Span::default(),
            "an internal error stopped the reading of this C",
            "please report it",
        ))
    })
}
