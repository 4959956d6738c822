//! Concrete execution, and the search for runs that go far.
//!
//! The machine with exact fractions is trusted for `violated`, and with enclosures for what a
//! run is said to reach. The search, in `f64`, is not trusted.

mod choices;
mod climb;
mod enclosure;
mod falsify;
mod fraction;
mod hardware;
mod machine;
mod numbers;
mod reach;
mod replay;
mod script;
mod sketch;
mod tape;

pub use falsify::{Hunt, Thoroughness, falsify};
pub use machine::Place;
pub use reach::{Wanted, reach};
pub use replay::{Snapshot, Violation, replay};
pub use script::Recorded;
pub use sketch::{Sketch, Sketcher};
