//! Filters that are switched once in a block, and are stable only because each mode lasts that long.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Cost, Product, Strategy};
use crate::search::propose::Region;
use crate::search::propose::corners::feedback_groups;
use crate::search::propose::dwell::{Count, Planner};
use crate::search::prove::{Means, Prover, Support, dwell, ranges};
use crate::search::task::{LoopTask, Task};
use crate::search::witness::Methods;
use crate::trusted::algebra::{Poly, Rat, Var};
use crate::trusted::model::{Edge, LocationId};

const MAX_VARS: usize = 8;

pub struct DwellTimes;

impl Strategy for DwellTimes {
    fn activity(&self) -> &'static str {
        "looking for an ellipsoid for each block"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::Invariants, Cost::Low)
    }

    fn on_loop<'a>(&self, task: &mut Task<'a>, at: &mut LoopTask<'a>) {
        let region = at.region;
        if region.locations.len() < 3 {
            return;
        }
        for (block, _) in feedback_groups(region) {
            let is_open = |var: &Var| {
                let range = task.prover.ledger().range(region.head, *var);
                range.ends().is_none() || range.holds(&task.model.kind(*var).range())
            };
            if block.len() > MAX_VARS || !block.iter().all(is_open) {
                continue;
            }
            let heads = region.locations[1..]
                .iter()
                .copied()
                .filter(|own| maps(region, *own, &block).iter().any(|own| own.is_some()));
            let heads = heads.collect_vec();
            if heads.iter().flat_map(|own| maps(region, *own, &block)).unique().count() > 1 {
                bound(task, region, &block, &heads);
                at.derive_ranges(task);
            }
        }
    }
}

/// For each iteration at the location, what it does to the block. `None` if it does nothing.
fn maps(region: &Region, at: LocationId, block: &[Var]) -> Vec<Option<Vec<Poly>>> {
    let own = |edge: &&Edge| {
        let linear = |var: &Var| {
            edge.new_value(*var).map(|value| {
                value.filter(|own| own.factors().iter().any(|var| block.contains(var)))
            })
        };
        block.iter().map(linear).collect()
    };
    region.inside.iter().filter(|edge| edge.from == at && edge.to == at).map(own).collect()
}

fn bound(task: &mut Task, region: &Region, block: &[Var], heads: &[LocationId]) {
    for at in heads {
        let own = Region::single(task.model, *at, None);
        ranges::by_induction(task.prover, &own, &own.vars, Methods::Linear);
    }
    let counts = heads.iter().map(|at| Some((*at, count(task.prover, region, *at)?)));
    let Some(counts) = counts.collect::<Option<BTreeMap<_, _>>>() else { return };
    let earliest = |edge: &Edge| {
        let means = Means { support: Support::All, methods: Methods::Linear };
        let least =
            -task.prover.bound(edge, &-&counts.get(&edge.from)?.form, &[], &[], means).value()?;
        least.floor().try_into().ok()
    };
    let planner = Planner {
        ledger: task.prover.ledger(),
        region,
        block,
        counts: &counts,
        earliest: &earliest,
    };
    let Some(plan) = planner.best() else { return };
    for (at, fact) in dwell::prove(task.prover, region, &plan, &counts).into_iter().flatten() {
        task.prover.relate_all([fact]);
        ranges::by_consequence(task.prover, &Region::single(task.model, at, None), block, &[fact]);
    }
}

/// A bounded variable that each iteration at the head moves by 1.
fn count(prover: &Prover, region: &Region, head: LocationId) -> Option<Count> {
    let iterations =
        region.inside.iter().filter(|edge| edge.from == head && edge.to == head).collect_vec();
    let counter = |(var, sign): (&Var, Rat)| {
        let form = Poly::var(*var).scale(&sign);
        iterations.iter().all(|edge| edge.after(&form) == Ok(form.plus(&Rat::ONE))).then_some(())?;
        let range = prover.ledger().range(head, *var).scale(&sign);
        let ends = [range.lo?.floor().try_into().ok()?, range.hi?.ceil().try_into().ok()?];
        (ends[0] < ends[1] && ends.iter().all(|end: &i64| end.abs() < 1 << 40))
            .then_some(Count { form, ends })
    };
    itertools::iproduct!(iterations.first()?.update.keys(), [Rat::ONE, Rat::NEG_ONE])
        .filter_map(counter)
        .next()
}
