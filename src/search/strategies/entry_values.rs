//! The ranges of the `old` values that claims mention.

use itertools::Itertools;

use super::{Cost, Product, Strategy};
use crate::search::prove::ranges;
use crate::search::task::{LoopTask, Task};
use crate::trusted::model::Symbol;

pub struct EntryValues;

impl Strategy for EntryValues {
    fn activity(&self) -> &'static str {
        "bounding the values on entry"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::Invariants, Cost::Low)
    }

    fn on_loop<'a>(&self, task: &mut Task<'a>, at: &mut LoopTask<'a>) {
        let atoms = task.claims.iter().flat_map(|claim| claim.clauses.iter().flatten());
        for var in atoms.flat_map(|atom| atom.poly.vars()).sorted().dedup() {
            if matches!(Symbol::of(var), Symbol::Old(id, _) if id == at.region.id) {
                task.lemmas.extend(ranges::on_entry(task.prover, at.region, var));
            }
        }
    }
}
