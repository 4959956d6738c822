//! The values that one run surely gets below and above.

use std::collections::BTreeMap;

use dashu_int::IBig;
use itertools::Itertools;

use super::choices::Choices;
use super::enclosure::{Enclosing, Enclosure};
use super::machine::{Machine, Place, Stop};
use crate::trusted::algebra::{Interval, Rat, Var};
use crate::trusted::deadline::Deadline;
use crate::trusted::front::ast::Program;

const MAX_PLACES: usize = 1 << 15;

/// A variable to be watched, and where.
pub type Probe = (Place, Var);

/// Plays a run up to its visit number `last` to the place, with enough binary places to keep its values certain.
///
/// `leading_zeros` is how many places the smallest values that matter have before their first digit.
pub fn extremes<C: Choices>(
    program: &Program,
    play: impl Fn() -> C,
    probes: &[Probe],
    (place, last): (Place, usize),
    leading_zeros: usize,
    fuel: usize,
    deadline: &Deadline,
) -> Vec<Interval> {
    let by_place: BTreeMap<_, _> =
        (0..probes.len()).into_group_map_by(|at| probes[*at].0).into_iter().collect();
    let mut places = leading_zeros + 250;
    loop {
        let mut machine = Machine::new(program, Enclosing { places }, play(), fuel, deadline);
        let mut seen = vec![Extremes::default(); probes.len()];
        let (mut visits, mut vague) = (0, false);
        machine.run(&mut |here, machine| {
            for at in by_place.get(&here).into_iter().flatten() {
                let Ok(value) = machine.read(probes[*at].1) else { continue };
                vague |= Enclosing { places: places - leading_zeros }.is_vague(&value);
                seen[*at].include(value);
            }
            visits += usize::from(here == place);
            if vague || visits > last { Err(Stop) } else { Ok(()) }
        });
        if !vague || places >= MAX_PLACES {
            return seen
                .into_iter()
                .map(|extremes| extremes.interval(&machine.arithmetic))
                .collect();
        }
        // Enclosures widen by about the same factor at each step.
        places = (leading_zeros + 80 + (places - leading_zeros) * (last + 1) / visits.max(1))
            .max(2 * places)
            .min(MAX_PLACES);
    }
}

/// The least upper end and the greatest lower end seen, exact values apart from enclosed ones.
#[derive(Clone, Default)]
struct Extremes {
    exact: Option<(Rat, Rat)>,
    enclosed: Option<(IBig, IBig)>,
}

impl Extremes {
    fn include(&mut self, value: Enclosure) {
        fn widened<T: Ord>(known: Option<(T, T)>, (below, above): (T, T)) -> Option<(T, T)> {
            Some(match known {
                Some((least, most)) => (least.min(below), most.max(above)),
                None => (below, above),
            })
        }
        match value {
            Enclosure::Exact(exact) => {
                self.exact = widened(self.exact.take(), (exact.clone(), exact))
            }
            Enclosure::Between(lo, hi) => self.enclosed = widened(self.enclosed.take(), (hi, lo)),
        }
    }

    fn interval(self, arithmetic: &Enclosing) -> Interval {
        let enclosed =
            self.enclosed.map(|(least, most)| (arithmetic.value(least), arithmetic.value(most)));
        let (least, most): (Vec<_>, Vec<_>) = self.exact.into_iter().chain(enclosed).unzip();
        Interval { lo: least.into_iter().min(), hi: most.into_iter().max() }
    }
}
