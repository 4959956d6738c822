//! Sources of candidate invariants, one to a file. Not trusted: each candidate must be proved.

mod candidate;
pub mod dynamics;
pub mod eigenvectors;
pub mod equalities;
pub mod linear_system;
pub mod lyapunov;
pub mod modes;
mod region;
pub mod slabs;

pub use candidate::{Candidate, Form, Origin};
pub use region::Region;
