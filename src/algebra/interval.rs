//! Closed intervals, whose ends may be missing.

use super::Rat;
use super::rational::{Round, round_at, show};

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

    pub fn point(value: Rat) -> Self {
        Self { lo: Some(value.clone()), hi: Some(value) }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let sum = |left: &Option<Rat>, right: &Option<Rat>| Some(left.as_ref()? + right.as_ref()?);
        Self { lo: sum(&self.lo, &other.lo), hi: sum(&self.hi, &other.hi) }
    }

    pub fn scale(&self, factor: &Rat) -> Self {
        if factor.is_zero() {
            return Self::point(Rat::ZERO);
        }
        let [lo, hi] = [&self.lo, &self.hi].map(|end| end.as_ref().map(|end| end * factor));
        if *factor < Rat::ZERO { Self { lo: hi, hi: lo } } else { Self { lo, hi } }
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.zip(other.hi).map(|(a, b)| a.max(b)) }
    }

    pub fn meet(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.into_iter().chain(other.hi).min() }
    }

    /// Widens each end to a multiple of `10^exponent`.
    pub fn rounded_out(&self, exponent: isize) -> Self {
        let rounded = |end: &Option<Rat>, direction| {
            end.as_ref().map(|end| round_at(end, exponent, direction))
        };
        Self { lo: rounded(&self.lo, Round::Down), hi: rounded(&self.hi, Round::Up) }
    }

    /// The formula that says `subject` lies in here. `None` if it would say nothing.
    pub fn formula(&self, subject: &str) -> Option<String> {
        match (self.lo.as_ref().map(show), self.hi.as_ref().map(show)) {
            (Some(lo), Some(hi)) => Some(format!("{lo} <= {subject} <= {hi}")),
            (Some(lo), None) => Some(format!("{subject} >= {lo}")),
            (None, Some(hi)) => Some(format!("{subject} <= {hi}")),
            (None, None) => None,
        }
    }

    pub fn centre_and_radius(&self) -> Option<(Rat, Rat)> {
        let two = Rat::from(2);
        self.ends().map(|(lo, hi)| ((lo + hi) / &two, (hi - lo) / &two))
    }
}
