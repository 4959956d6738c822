//! Bisection for the least constant that can be proved.

use crate::trusted::algebra::Rat;
use crate::trusted::algebra::rational::{self, Round, power_of_ten, ratio};

const MAX_HALVINGS: usize = 100;

pub struct Dichotomy {
    pub first: First,
    /// No value below this is tried.
    pub floor: Rat,
    /// The search ends when a failure lies within this share of the best success.
    pub tolerance: Rat,
    /// Whether the first success ends the search.
    pub is_rough: bool,
}

/// Where the search begins.
pub enum First {
    /// A numeric estimate of the least value.
    Estimate(Rat),
    /// A guess, multiplied by `factor` after each failure, for at most `tries` attempts.
    Guess { value: Rat, factor: u8, tries: usize },
}

/// The answer for one value.
pub enum Trial<T> {
    Proved(T),
    Unproved,
    /// Ends the search: no other value is to be tried.
    Stop,
}

impl Dichotomy {
    /// The least value that `attempt` proved, with its proof.
    pub fn least<T>(&self, mut attempt: impl FnMut(&Rat) -> Trial<T>) -> Option<(Rat, T)> {
        let mut failed = None;
        let mut best = None;
        for value in self.rising() {
            match attempt(&value) {
                Trial::Proved(proof) => {
                    best = Some((value, proof));
                    break;
                }
                Trial::Unproved => failed = Some(value),
                Trial::Stop => return None,
            }
        }
        let mut best = best?;
        // The first value proved is often the least, so the next one tried lies just below it.
        let mut try_just_below = true;
        for _ in 0..if self.is_rough { 0 } else { MAX_HALVINGS } {
            // Slightly inside the tolerance, since it is measured from the true least value.
            let slack = rational::abs(&best.0) * &self.tolerance / (Rat::ONE + &self.tolerance);
            let lowest = failed.as_ref().unwrap_or(&self.floor);
            if &best.0 - lowest <= slack {
                break;
            }
            let value = match &failed {
                None if std::mem::take(&mut try_just_below) => {
                    short_between(&(&best.0 - &slack), &(&best.0 - slack * ratio(4, 5)))
                }
                None => self.floor.clone(),
                Some(failed) => {
                    let eighth = (&best.0 - failed) / Rat::from(8);
                    short_between(
                        &(failed + &eighth * Rat::from(3)),
                        &(failed + eighth * Rat::from(5)),
                    )
                }
            };
            match attempt(&value) {
                Trial::Proved(proof) => best = (value, proof),
                Trial::Unproved => failed = Some(value),
                Trial::Stop => break,
            }
        }
        Some(best)
    }

    fn rising(&self) -> Vec<Rat> {
        let mut values: Vec<Rat> = match &self.first {
            First::Guess { value, factor, tries } => {
                let next = |value: &Rat| {
                    Some(if value.is_zero() {
                        power_of_ten(-6)
                    } else {
                        value * Rat::from(*factor)
                    })
                };
                std::iter::successors(Some(value.clone()), next).take(*tries).collect()
            }
            First::Estimate(estimate) if estimate.is_zero() => {
                [Rat::ZERO].into_iter().chain([-9, -6, -3, 0].map(power_of_ten)).collect()
            }
            First::Estimate(estimate) => {
                let above = |least: Rat, most: Rat| {
                    let size = rational::abs(estimate);
                    short_between(&(estimate + &size * least), &(estimate + size * most))
                };
                let near = above(&self.tolerance / Rat::from(50), &self.tolerance / Rat::from(8));
                let far = [-4, -3, -1, 0]
                    .map(power_of_ten)
                    .map(|share| above(&share / Rat::from(2), share));
                round_number(estimate).into_iter().chain([near]).chain(far).collect()
            }
        };
        values.dedup_by(|later, earlier| later <= earlier);
        values
    }
}

/// The number of a few digits that a numeric estimate most likely stands for.
pub fn round_number(estimate: &Rat) -> Option<Rat> {
    let short = rational::round_digits(estimate, 4, Round::Nearest);
    (rational::abs(&(&short - estimate)) <= rational::abs(estimate) * power_of_ten(-8))
        .then_some(short)
}

/// The decimal with the fewest digits from `lo` to `hi`.
pub fn short_between(lo: &Rat, hi: &Rat) -> Rat {
    if lo == hi {
        return lo.clone();
    }
    let coarsest = rational::magnitude(&rational::abs(lo).max(rational::abs(hi))) + 1;
    let mut rounded = (0..).map(|finer| rational::round_at(lo, coarsest - finer, Round::Up));
    rounded.find(|value| value <= hi).expect("a fine enough grid meets any interval")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(first: First, least: &Rat) -> (Rat, usize) {
        let mut trials = 0;
        let dichotomy =
            Dichotomy { first, floor: Rat::ZERO, tolerance: power_of_ten(-4), is_rough: false };
        let found = dichotomy.least(|value| {
            trials += 1;
            if value >= least { Trial::Proved(()) } else { Trial::Unproved }
        });
        (found.unwrap().0, trials)
    }

    #[test]
    fn ends_just_above_the_least_value_from_any_beginning() {
        let least = ratio(1000, 229);
        let estimates = [ratio(1000, 229), ratio(4, 1), ratio(900, 1)].map(First::Estimate);
        let guesses =
            [Rat::ZERO, ratio(50, 1)].map(|value| First::Guess { value, factor: 2, tries: 99 });
        for first in estimates.into_iter().chain(guesses) {
            let (found, _) = search(first, &least);
            assert!(least <= found && found <= &least * ratio(10_001, 10_000), "{found}");
        }
    }

    #[test]
    fn a_good_estimate_costs_two_trials() {
        assert_eq!(search(First::Estimate(ratio(2, 1)), &ratio(2, 1)), (ratio(2, 1), 2));
    }
}
