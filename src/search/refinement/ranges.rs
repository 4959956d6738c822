//! The ranges that a model assumes, to bound its rounding errors.

use crate::search::propose::{Region, rounding_share};
use crate::trusted::algebra::float::power_of_two;
use crate::trusted::algebra::rational::{self, Round, ratio};
use crate::trusted::algebra::{Interval, Rat, Var};
use crate::trusted::kernel::Ledger;
use crate::trusted::model::{AssumedRanges, Edge, Model, Relation, Symbol};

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

/// The range that runs reach, with a margin. `None` if it grew as fast as a sum does, after it was `halfway`.
pub fn guessed(reached: &Interval, halfway: &Interval) -> Option<(Rat, Rat)> {
    let radius = |range: &Interval| Some(range.centre_and_radius()?.1);
    (radius(reached)? <= radius(halfway)? * ratio(19, 10)).then_some(())?;
    with_margin(reached, MARGINS[1], true)
}

fn widened(ledger: &Ledger, (scope, id): (usize, usize), tenths: i64) -> Option<(Rat, Rat)> {
    let model = ledger.model();
    let range = ledger.range(model.loops[scope].head, Symbol::State(id).var());
    with_margin(&range, tenths, model.edges().any(has_an_inverse))
}

fn has_an_inverse(edge: &Edge) -> bool {
    let mut atoms = edge.guards.iter().filter(|own| own.is_derived).flat_map(|own| &own.clause);
    atoms.any(|atom| atom.relation == Relation::Zero && atom.poly.degree() > 1)
}

/// An end at zero stays there, since rounding keeps signs.
fn with_margin(range: &Interval, tenths: i64, keeps_sign: bool) -> Option<(Rat, Rat)> {
    let ((lo, hi), (centre, radius)) = (range.ends()?, range.centre_and_radius()?);
    let margin = (radius + rational::abs(&centre) * power_of_two(-18)) * ratio(tenths, 10);
    let upper = |end: Rat| {
        let is_near = keeps_sign && end < Rat::ZERO;
        let margin =
            if is_near { margin.clone().min(-&end / Rat::from(2)) } else { margin.clone() };
        match end.is_zero() || margin.is_zero() {
            true => end,
            false => {
                rational::round_at(&(end + &margin), rational::magnitude(&margin) - 1, Round::Up)
            }
        }
    };
    Some((-upper(-lo), upper(hi.clone())))
}
