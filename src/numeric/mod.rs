//! Matrix and optimisation routines behind the search. Not trusted: a fault here loses a proof.

mod dependencies;
mod float_poly;
pub mod lmi;
mod roots;
pub mod simplex;
pub mod spectrum;
mod wide;

pub use dependencies::{Dependencies, stacked};
pub use float_poly::FloatPoly;
pub use roots::rational_eigenvalues;
pub use wide::{Wide, data_bits};
