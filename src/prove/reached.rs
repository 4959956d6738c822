//! Chooses the proved ranges at which runs are aimed.

use std::collections::{BTreeMap, HashSet};

use itertools::Itertools;

use crate::algebra::{Interval, Monomial, Var};
use crate::deadline::Deadline;
use crate::kernel::Ledger;
use crate::model::{Edge, LocationId, Symbol};
use crate::propose::Region;
use crate::run::{self, Place, Wanted};

/// How long a run is first made where nothing says how long the loop takes to settle.
const DEFAULT_HORIZON: usize = 100;
/// In operations, for all runs of a loop.
const MIN_FUEL: usize = 16_000_000;

/// Values that runs get below and above, for each proved range of the loop.
pub fn by_runs(
    ledger: &Ledger,
    region: &Region,
    settling: usize,
    precision: f64,
    deadline: Deadline,
) -> BTreeMap<(LocationId, Var), Interval> {
    let model = region.model;
    let mut points =
        region.vars.iter().map(|var| (region.head, *var)).chain(region.assignments()).collect_vec();
    points.retain(|(location, var)| ledger.range(*location, *var) != Interval::default());
    let mut aimed_at = HashSet::new();
    let mut wanted = Vec::new();
    for &(location, var) in &points {
        let edges = model.locations[location]
            .incoming
            .iter()
            .filter(|edge| model.loops[region.id].region.contains(&edge.from));
        let values = edges.map(|edge| edge.new_value(var)).collect_vec();
        // A run that is aimed at one value serves for its copies too.
        let is_state = |monomial: &Monomial| matches!(monomial.factors(), [other] if *other != var && !Symbol::is_local(*other));
        let copy = matches!(values[..], [Some(value)] if value.len() == 1 && value.monomials().all(is_state));
        let aimed = !copy && (values.contains(&None) || aimed_at.insert(values));
        wanted.push(Wanted {
            place: Place::of(model, location),
            var,
            proved: ledger.range(location, var),
            focus: region.id,
            horizon: 0,
            aimed,
        });
    }
    if !wanted.iter().any(|one| one.aimed) {
        wanted.iter_mut().for_each(|one| one.aimed = true);
    }
    let operations =
        |edge: &&Edge| edge.update.values().map(|new| 2 * new.value.len()).sum::<usize>();
    let step = region.inside.iter().map(operations).max().unwrap_or(0) + 20;
    let fuel = (3000 * step).max(MIN_FUEL);
    // Each side of each range takes about four runs.
    let affordable = fuel / (8 * step * wanted.iter().filter(|one| one.aimed).count().max(1));
    let horizon = if settling > 2 { settling + 2 } else { DEFAULT_HORIZON }.min(affordable);
    wanted.iter_mut().for_each(|one| one.horizon = horizon);
    points.into_iter().zip(run::reach(&model.program, &wanted, precision, fuel, deadline)).collect()
}
