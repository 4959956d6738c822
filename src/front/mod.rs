//! Reads `.pil` text into a typed program with source spans. Trusted.

pub mod ast;
mod error;
mod expression;
mod lexer;
mod parser;
mod semantics;
mod source;
mod statement;

pub use error::{Fault, InputError};
pub use lexer::{same_tokens, unwrapped, without_comments};
pub use parser::{parse_formula, parse_program};
pub use semantics::Semantics;
pub use source::{Source, Span, decode, read_limited};
