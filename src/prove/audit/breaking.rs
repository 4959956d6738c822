//! Looks for runs that break the open claims.

use super::Audit;
use crate::model::Symbol;
use crate::prove::claim::{Judgement, Ruling};
use crate::run::{self, Hunt, Place, Recorded, Thoroughness};
use crate::smt::Found;

impl Audit<'_> {
    pub fn falsify(&mut self, thoroughness: Thoroughness) {
        for at in self.open() {
            tracing::debug!(target: "progress", "searching for a run that breaks claim {}", at + 1);
            let claim = &self.claims[at];
            let target = (Place::of(self.model, claim.location), &claim.condition);
            let found = run::falsify(
                &self.model.program,
                target,
                &claim.clauses,
                claim.scope,
                thoroughness,
                self.prover.deadline,
            );
            self.judgements[at].suspect = matches!(found, Hunt::Suspected);
            self.condemn(
                at,
                if let Hunt::Caught(violation) = found { Some(violation) } else { None },
            );
        }
    }

    pub(super) fn unroll(&mut self, depths: &[usize]) {
        for (at, claim) in self.open().into_iter().map(|at| (at, &self.claims[at])) {
            let mut searches = depths.iter().map(|depth| {
                self.prover.solver().find_run(self.model, claim.location, &claim.clauses, *depth)
            });
            let Some(Found::Run(suggestion)) =
                searches.find(|found| !matches!(found, Found::Nothing))
            else {
                continue;
            };
            let initial =
                suggestion.start.into_iter().filter_map(|(var, value)| match Symbol::of(var) {
                    Symbol::State(id) => Some((id, value)),
                    _ => None,
                });
            let recorded = Recorded { initial: initial.collect(), choices: suggestion.choices };
            let target = (Place::of(self.model, claim.location), &claim.condition);
            self.condemn(
                at,
                run::replay(
                    &self.model.program,
                    target,
                    recorded.play(),
                    usize::MAX,
                    10_000_000,
                    self.prover.deadline,
                ),
            );
        }
    }

    fn condemn(&mut self, at: usize, violation: Option<run::Violation>) {
        if let Some(violation) = violation {
            let inductive = self.claims[at].head_of(self.model).map(|_| false);
            self.judgements[at] = Judgement {
                ruling: Ruling::Violated(violation),
                inductive,
                ..Judgement::default()
            };
            self.publish();
        }
    }
}
