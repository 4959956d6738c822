//! From the user's file to a syntax tree.

pub mod lexer;
pub mod marks;
pub mod preprocess;
pub mod spelling;
pub mod syntax;
mod trim;
