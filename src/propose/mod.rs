//! Sources of candidate invariants, one to a file. Not trusted: each candidate must be proved.

pub mod attraction;
mod boxed;
mod candidate;
pub mod corners;
pub mod drifts;
pub mod dynamics;
pub mod eigenvectors;
mod ellipsoid;
pub mod equalities;
pub mod linear_system;
pub mod lyapunov;
pub mod modes;
mod region;
mod sampling;
pub mod slabs;
pub mod switched;

pub use boxed::Boxed;
pub use candidate::{Candidate, Form, Origin};
pub use ellipsoid::Ellipsoid;
pub use region::Region;
