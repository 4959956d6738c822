//! Closed intervals, whose ends may be missing.

use super::Rat;

/// The numbers between `lo` and `hi`. `None` is no bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub lo: Option<Rat>,
    pub hi: Option<Rat>,
}

impl Interval {
    pub fn ends(&self) -> Option<(&Rat, &Rat)> {
        self.lo.as_ref().zip(self.hi.as_ref())
    }

    pub fn centre_and_radius(&self) -> Option<(Rat, Rat)> {
        let two = Rat::from(2);
        self.ends().map(|(lo, hi)| ((lo + hi) / &two, (hi - lo) / &two))
    }
}
