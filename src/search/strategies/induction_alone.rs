//! Decides whether each claim about a loop is inductive by itself, and proves it if so.

use super::{Cost, Product, Strategy};
use crate::search::effort;
use crate::search::propose::Region;
use crate::search::prove::counterexample::{self, Consecution};
use crate::search::prove::{Means, Support};
use crate::search::task::Task;
use crate::search::witness::Methods;
use crate::trusted::kernel::Rule;

pub struct InductionAlone(pub Cost);

impl Strategy for InductionAlone {
    fn activity(&self) -> &'static str {
        "trying each claim by itself"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::Advice, self.0)
    }

    fn on_program(&self, task: &mut Task) {
        // A model that assumes something cannot tell whether a claim is inductive by itself.
        if task.model.abstraction.assumes_nothing() {
            for at in 0..task.stated {
                if self.0 < Cost::Highest {
                    effort::with_half(|| decide(task, at));
                } else if task.is_open(at) || has_earlier_code(task, at) {
                    decide(task, at);
                }
            }
        }
    }
}

/// Whether facts about an earlier loop or join can bear on the claim's first visit.
fn has_earlier_code(task: &Task, at: usize) -> bool {
    let region = task.claims[at].head_of(task.model).map(|id| &task.regions[id]);
    region.is_some_and(|region| region.entries.iter().any(|edge| edge.from != 0))
}

fn decide(task: &mut Task, at: usize) {
    let (claim, known) = (task.claims[at].clone(), task.judgements[at].inductive);
    // A proof on an earlier model counts for nothing on this one.
    let is_wanted = claim.unreadable.is_none() && known.is_none_or(|is| is && task.is_open(at));
    let Some(id) = claim.head_of(task.model).filter(|_| is_wanted) else { return };
    let region = Region::new(task.model, id, None);
    let alone = |task: &mut Task, methods| {
        let fact = task.prover.fact(claim.text.clone(), claim.scope, &region.locations);
        let facts = fact.into_iter().map(|fact| (at, fact)).collect();
        task.establish(Rule::Induction, facts, Means { support: Support::Alone, methods })
    };
    let methods = task.prover.methods();
    if !alone(task, methods) {
        let stepping = match known {
            Some(_) => Consecution::Holds,
            // A step of a slice is no step of the program.
            None if task.model.abstraction.slice.is_some() => Consecution::Unknown,
            None => counterexample::find(task.prover, &region, &claim.clauses),
        };
        match stepping {
            Consecution::Holds if alone(task, Methods::Direct) => {}
            Consecution::Holds | Consecution::Unknown => return,
            Consecution::Fails(step) => task.judgements[at].bad_step = Some(step),
        }
    }
    task.judgements[at].inductive = Some(task.judgements[at].bad_step.is_none());
}
