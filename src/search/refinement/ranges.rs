//! The ranges that a model assumes, to bound its rounding errors.

use crate::search::propose::{Region, rounding_share};
use crate::trusted::algebra::float::power_of_two;
use crate::trusted::algebra::rational::{self, Round, ratio};
use crate::trusted::algebra::{Rat, Var};
use crate::trusted::kernel::Ledger;
use crate::trusted::model::{AssumedRanges, Model, Symbol};

/// The margin of an assumed range at each attempt, in tenths of its radius. After the last, the range is dropped.
const MARGINS: [i64; 4] = [1, 2, 10, 100];
/// An error below one part in this many of a coarse range is negligible. That range may be 30 times the true one.
const NEGLIGIBLE: u64 = 20_000;

/// The proved ranges, with the first margin.
pub fn first(ledger: &Ledger) -> AssumedRanges {
    all_widened(ledger, MARGINS[0])
}

pub fn exact(ledger: &Ledger) -> AssumedRanges {
    all_widened(ledger, 0)
}

/// Widens or drops each assumed range that the ledger has not proved. `exact` holds the ideal model's ranges.
pub fn widen(
    assumed: &mut AssumedRanges,
    ledger: &Ledger,
    attempt: usize,
    exact: &mut AssumedRanges,
) {
    for key in ledger.open_ranges() {
        let wider = MARGINS.get(attempt).and_then(|margin| widened(ledger, key, *margin));
        let wider =
            assumed.remove(&key).zip(wider).map(|(old, new)| (old.0.min(new.0), old.1.max(new.1)));
        // A margin can itself lose a range, as it does where `1 - x` must keep its sign.
        let bare =
            exact.remove(&key).filter(|(lo, hi)| attempt == 1 && is_short(lo) && is_short(hi));
        assumed.extend(wider.or(bare).map(|range| (key, range)));
    }
}

fn is_short(end: &Rat) -> bool {
    rational::round_digits(end, 3, Round::Nearest) == *end
}

fn all_widened(ledger: &Ledger, tenths: i64) -> AssumedRanges {
    let changing = ledger
        .model()
        .loops
        .iter()
        .flat_map(|found| found.assigned.iter().map(|id| (found.id, *id)));
    changing.filter_map(|key| Some((key, widened(ledger, key, tenths)?))).collect()
}

/// Whether rounding errors are so small that narrower assumed ranges would not visibly change the results.
pub fn has_negligible_errors(model: &Model) -> bool {
    (0..model.loops.len()).all(|scope| {
        let region = Region::new(model, scope, None);
        let shares = rounding_share::of(&region);
        let is_negligible = |var: &Var| {
            let Symbol::State(id) = Symbol::of(*var) else { return true };
            let range =
                model.abstraction.ranges.get(&(scope, id)).zip(shares.get(&(region.head, *var)));
            range.is_some_and(|((lo, hi), share)| *share <= (hi - lo) * ratio(1, NEGLIGIBLE))
        };
        region.inside.len() == 1
            && region.vars.iter().filter(|var| region.is_state(**var)).all(is_negligible)
    })
}

/// The proved range with a margin. An end at zero stays there, since rounding keeps signs.
fn widened(ledger: &Ledger, (scope, id): (usize, usize), tenths: i64) -> Option<(Rat, Rat)> {
    let range = ledger.range(ledger.model().loops[scope].head, Symbol::State(id).var());
    let ((lo, hi), (centre, radius)) = (range.ends()?, range.centre_and_radius()?);
    let margin = (radius + rational::abs(&centre) * power_of_two(-18)) * ratio(tenths, 10);
    let unit = rational::magnitude(&margin) - 1;
    let end = |end: &Rat, margin: Rat, direction| match end.is_zero() || margin.is_zero() {
        true => end.clone(),
        false => rational::round_at(&(end + margin), unit, direction),
    };
    Some((end(lo, -&margin, Round::Down), end(hi, margin.clone(), Round::Up)))
}
