//! Counts the work of the search, so that it gives up at the same point on any machine, however loaded.
//!
//! A unit is about a nanosecond. Only the search's own thread counts, which keeps the count exact.

use std::cell::Cell;

thread_local! {
    static LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
}

pub const MILLISECOND: u64 = 1_000_000;

pub fn spend(units: usize) {
    LEFT.set(LEFT.get().saturating_sub(units as u64));
}

pub fn left() -> u64 {
    LEFT.get()
}

pub fn is_exhausted() -> bool {
    left() == 0
}

/// Runs `work` on an allowance of effort. Returns how much was used.
pub fn within(allowance: u64, work: impl FnOnce()) -> u64 {
    let outer = LEFT.replace(allowance);
    work();
    allowance - LEFT.replace(outer)
}

/// Runs `work` on half of the current allowance, so that what follows it is not starved.
pub fn with_half<T>(work: impl FnOnce() -> T) -> T {
    let kept = left() / 2;
    LEFT.set(left() - kept);
    let result = work();
    LEFT.set(left() + kept);
    result
}
