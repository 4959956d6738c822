//! Reads `.pil`, C and C++ into one typed program with source spans. Trusted.

pub mod ast;
pub mod c;
mod encoding;
mod expression;
mod fault;
mod hazard;
mod lexer;
mod operator;
pub mod outside;
mod parser;
mod reading;
mod rounding;
mod semantics;
mod show;
mod source;
mod statement;
mod typos;

pub use encoding::{Saved, decode};
pub use fault::Fault;
pub use hazard::{Check, Hazard, Hazards, Safe};
pub use lexer::{same_tokens, without_comments};
pub use operator::{Bitwise, Integer, Operator, Towards, Type};
pub use parser::{parse_fact, parse_formula};
pub use reading::{Arithmetic, Entry, Language, Reading, Setting, read_program};
pub use semantics::Semantics;
pub use source::{Source, Span, read_limited};
