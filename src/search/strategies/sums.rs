//! Bounds on sums, by how much they can gain for each step of a bounded counter.

use super::{Cost, Product, Strategy};
use crate::search::task::{LoopTask, Task};

pub struct Sums;

impl Strategy for Sums {
    fn activity(&self) -> &'static str {
        "tying sums to counters"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::Invariants, Cost::Low)
    }

    fn on_loop<'a>(&self, task: &mut Task<'a>, at: &mut LoopTask<'a>) {
        let is_sum = |var: &_| at.region.is_state(*var) && !at.is_bounded(task.prover, *var);
        at.sums = at.region.vars.iter().copied().filter(is_sum).collect();
        at.bound_sums(task.prover);
    }
}
