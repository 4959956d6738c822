//! The search for runs that break a claim or go far. The interpreter replays whatever it finds.

mod climb;
mod falsify;
mod hints;
mod reach;
mod script;
mod silence;
mod sketch;
mod tape;
pub mod unrolling;

pub use falsify::{Falsification, falsify};
pub use hints::{Hints, OpenInput};
pub use reach::{Wanted, reach};
pub use silence::after_silence;
pub use sketch::{Sketch, Sketcher};
