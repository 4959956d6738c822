//! Exact numbers and polynomials. Trusted.

mod budget;
mod interval;
mod monomial;
mod poly;
pub mod rational;

pub use budget::{Budget, TooLarge};
pub use interval::Interval;
pub use monomial::{Monomial, Var};
pub use poly::Poly;
pub use rational::Rat;
