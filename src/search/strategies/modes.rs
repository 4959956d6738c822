//! Invariants from the irrational eigenvectors of the linearised body, rounded.

use super::eigenvectors::extent;
use super::{Cost, Product, Strategy};
use crate::search::findings::Kind;
use crate::search::propose::modes;
use crate::search::prove::{Support, ranges};
use crate::search::task::{LoopTask, Task};

pub struct Modes;

/// Whether modes help to tighten ranges. Rounded literals make eigenvalues irrational,
/// and a real mode can then spare thousands of slabs.
fn serves_ranges(task: &Task) -> bool {
    task.model.program.rounds
}

impl Strategy for Modes {
    fn activity(&self) -> &'static str {
        "looking for modes"
    }

    fn offer(&self, task: &Task) -> (Product, Cost) {
        match serves_ranges(task) {
            true => (Product::TightRanges, Cost::High),
            false => (Product::Survey, Cost::Highest),
        }
    }

    fn on_loop<'a>(&self, task: &mut Task<'a>, at: &mut LoopTask<'a>) {
        // The modes of one path seldom hold for another.
        let [images] = &at.linearised[..] else { return };
        let (options, known) = (task.context.options, task.prover.relations().len());
        let (degree, _) = extent(options, at.vars.len());
        let max_vars = if options.degree.is_some() { 16 } else { 4 };
        for candidate in modes::candidates(images, degree, max_vars, &at.eigenvectors) {
            if candidate.form.poly.vars().into_iter().all(|var| at.is_bounded(task.prover, var)) {
                at.prove_level(task, &candidate, Kind::Convergent, Support::Ranges);
            }
        }
        if serves_ranges(task) {
            let mut slabs = task.prover.relations()[known..].to_vec();
            slabs.retain(|fact| task.prover.ledger().facts()[*fact].clauses().len() == 2);
            ranges::by_consequence(task.prover, at.region, &at.vars, &slabs);
        }
    }
}
