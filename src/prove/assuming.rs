//! Finds ranges that the model can assume, to bound its rounding errors, and that it then proves.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::findings::Progress;
use super::obstacles::{self, Obstacle};
use super::prover::Prover;
use super::rounding_share;
use super::synthesis::{Depth, synthesise};
use crate::algebra::float::power_of_two;
use crate::algebra::rational::{self, Round, ratio};
use crate::algebra::{Rat, Var};
use crate::kernel::Ledger;
use crate::model::{Assumed, Model, Setting, Symbol};
use crate::options::Options;
use crate::propose::Region;

/// How much of its radius is added to a range at each attempt, in tenths. Then it is given up.
const MARGINS: [i64; 4] = [1, 2, 10, 100];
/// Ranges that only size the errors need not be tight.
const ROUGH_PRECISION: f64 = 0.1;
/// One part in so many of a coarse range, which may be 30 times the true one.
const NEGLIGIBLE: u64 = 20_000;

/// Searches models that assume ever wider ranges, and ever fewer, until it proves them all.
///
/// It gives the prover of the last, whose facts hold without condition unless the time ran out.
pub fn assume_ranges(
    prover: Prover,
    options: &Options,
    chosen: Option<&BTreeSet<Var>>,
    progress: &Progress,
    depth: Depth,
) -> Prover {
    let plain = Arc::clone(prover.ledger().model());
    let lowered = |setting| plain.with(setting).map_or_else(|_| Arc::clone(&plain), Arc::new);
    let ideal = lowered(Setting { is_ideal: true, ..plain.setting.clone() });
    let (mut prover, guide) = (prover.restarted(Arc::clone(&ideal)), Progress::new(&ideal));
    let mut rough = options.clone();
    rough.precision = options.precision.map(|_| ROUGH_PRECISION);
    rough.usual_precision = ROUGH_PRECISION;
    synthesise(&mut prover, &rough, chosen, &guide, Depth::Coarse);
    let assuming =
        |assumed: &Assumed| lowered(Setting { assumed: assumed.clone(), ..plain.setting.clone() });
    let mut model = assuming(&all_widened(prover.ledger(), MARGINS[0]));
    if depth != Depth::Coarse && !has_negligible_errors(&model) {
        synthesise(&mut prover, &rough, chosen, &guide, Depth::Tightening);
        model = assuming(&all_widened(prover.ledger(), MARGINS[0]));
    }
    let (first, mut bare) = (model.setting.assumed.clone(), all_widened(prover.ledger(), 0));
    for attempt in 1.. {
        let mut assumed = model.setting.assumed.clone();
        progress.restart(&model);
        prover = prover.restarted(model);
        synthesise(&mut prover, options, chosen, progress, depth);
        let open = prover.ledger().open_assumptions();
        if open.is_empty() || prover.is_spent() {
            break;
        }
        for key in open {
            let wider =
                MARGINS.get(attempt).and_then(|margin| widened(prover.ledger(), key, *margin));
            let wider = assumed
                .remove(&key)
                .zip(wider)
                .map(|(old, new)| (old.0.min(new.0), old.1.max(new.1)));
            // A margin can itself lose a range, as it does where `1 - x` must keep its sign.
            assumed.extend(
                wider
                    .or(bare
                        .remove(&key)
                        .filter(|(lo, hi)| attempt == 1 && is_short(lo) && is_short(hi)))
                    .map(|range| (key, range)),
            );
        }
        model = assuming(&assumed);
    }
    explain(prover.ledger(), &first, &guide, progress);
    prover
}

fn is_short(end: &Rat) -> bool {
    rational::round_digits(end, 3, Round::Nearest) == *end
}

fn all_widened(ledger: &Ledger, tenths: i64) -> Assumed {
    let changing = ledger
        .model()
        .loops
        .iter()
        .flat_map(|found| found.assigned.iter().map(|id| (found.id, *id)));
    changing.filter_map(|key| Some((key, widened(ledger, key, tenths)?))).collect()
}

/// Whether narrower assumed ranges would change nothing that shows.
fn has_negligible_errors(model: &Model) -> bool {
    (0..model.loops.len()).all(|scope| {
        let region = Region::new(model, scope, None);
        let shares = rounding_share::of(&region);
        let is_negligible = |var: &Var| {
            let Symbol::State(id) = Symbol::of(*var) else { return true };
            let range =
                model.setting.assumed.get(&(scope, id)).zip(shares.get(&(region.head, *var)));
            range.is_some_and(|((lo, hi), share)| *share <= (hi - lo) * ratio(1, NEGLIGIBLE))
        };
        region.inside.len() == 1
            && region.vars.iter().filter(|var| region.is_state(**var)).all(is_negligible)
    })
}

/// The proved range with a margin. A sign is kept at first, since rounding keeps it too.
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

/// A value that may overflow is arbitrary in the model, so the reasons come from the ideal one.
fn explain(ledger: &Ledger, hoped: &Assumed, guide: &Progress, progress: &Progress) {
    let model: &Model = ledger.model();
    let ideal = guide.snapshot().loops;
    progress.update(|findings| {
        for (id, (found, ideal)) in findings.loops.iter_mut().zip(ideal).enumerate() {
            let region = Region::new(model, id, None);
            let hoped = hoped
                .keys()
                .filter(|(scope, _)| *scope == id)
                .map(|(_, id)| Symbol::State(*id).var());
            let lost = hoped
                .filter(|var| {
                    !model.is_hidden(*var) && ledger.range(region.head, *var).ends().is_none()
                })
                .collect_vec();
            let is_of_search = |obstacle: &Obstacle| {
                matches!(obstacle, Obstacle::Coarse { .. } | Obstacle::Large | Obstacle::Solver(_))
            };
            found.obstacles.retain(is_of_search);
            let rounding = (!lost.is_empty())
                .then(|| Obstacle::Rounding { variables: obstacles::list(&region, &lost) });
            found.obstacles.splice(
                ..0,
                ideal
                    .obstacles
                    .into_iter()
                    .filter(|obstacle| !is_of_search(obstacle))
                    .chain(rounding),
            );
        }
    });
}
