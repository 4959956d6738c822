//! Climbs towards runs that break the open claims. It has a turn at several costs, each with more fuel.

use super::{Cost, Product, Strategy};
use crate::search::runs::{Falsification, falsify};
use crate::search::task::Task;
use crate::trusted::interpreter::Place;

pub const SHORT: BreakingRuns =
    BreakingRuns { cost: Cost::Lowest, fuel: 300_000, in_all: 3_000_000 };
pub const LONGER: BreakingRuns =
    BreakingRuns { cost: Cost::Medium, fuel: 2_000_000, in_all: 4_000_000 };
pub const LONGEST: BreakingRuns =
    BreakingRuns { cost: Cost::VeryHigh, fuel: 30_000_000, in_all: 30_000_000 };

pub struct BreakingRuns {
    cost: Cost,
    /// In operations: for one claim, and for all of them.
    fuel: usize,
    in_all: usize,
}

impl Strategy for BreakingRuns {
    fn activity(&self) -> &'static str {
        "searching for a run that breaks a claim"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::Violations, self.cost)
    }

    fn on_program(&self, task: &mut Task) {
        let open = task.open_stated();
        let share = (self.in_all / open.len().max(1)).clamp(self.fuel / 16, self.fuel);
        let fuel = (share as f64 * task.context.options.effort) as usize;
        for at in open {
            let (claim, judgement) = (&task.claims[at], &mut task.judgements[at]);
            // An earlier model of the program may have had its turn.
            if judgement.fuel >= fuel {
                continue;
            }
            let found = falsify(
                &task.model.program,
                task.context.hints,
                (Place::of(task.model, claim.location), &claim.condition),
                &claim.clauses,
                claim.scope,
                fuel,
                &task.prover.deadline,
            );
            judgement.fuel = fuel;
            judgement.is_probably_false |= matches!(found, Falsification::Suspected);
            if let Falsification::Caught(violation) = found {
                task.condemn(at, violation);
            }
        }
    }
}
