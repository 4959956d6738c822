//! The order in which claims are attacked: the cheap ways to prove or break them first.

mod aiming;
mod breaking;

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::claim::{Claim, Judgement, Ruling};
use super::counterexample::{self, Stepping};
use super::findings::Progress;
use super::obstacles::Obstacle;
use super::prover::{Prover, Strategy, Support};
use super::ranges;
use super::repair::Bounding;
use super::synthesis::{Depth, synthesise};
use super::tighten::Tightener;
use super::witness::Methods;
use crate::algebra::Var;
use crate::kernel::{Fact, Rule};
use crate::model::{Model, Symbol};
use crate::options::Options;
use crate::propose::Region;
use crate::run::Thoroughness;

const UNROLLINGS: [usize; 5] = [2, 4, 8, 16, 40];

pub struct Audit<'a> {
    pub prover: &'a mut Prover,
    pub model: &'a Model,
    pub options: &'a Options,
    pub chosen: Option<&'a BTreeSet<Var>>,
    pub progress: &'a Progress,
    pub claims: &'a [Claim],
    pub judgements: Vec<Judgement>,
    /// Whether the invariants and tight ranges have been found already.
    pub has_searched: bool,
}

impl Audit<'_> {
    pub fn run(&mut self) {
        self.decide();
        (0..self.claims.len()).for_each(|at| self.repair(at));
        self.progress.update(|findings| {
            findings.interruption = self.prover.breakdown.clone().map(Obstacle::Solver)
        });
    }

    /// A broken claim about a loop needs them for its repair.
    pub fn needs_proofs(&self) -> bool {
        self.is_open() || self.claims.iter().any(|claim| claim.head_of(self.model).is_some())
    }

    /// A quick search for runs has come before.
    pub fn decide(&mut self) {
        (0..self.claims.len()).for_each(|at| self.induction_alone(at));
        self.prove(self.prover.methods());
        let is_bound =
            |at: usize| !self.is_proved(at) && Bounding::of(&self.claims[at], self.model).is_some();
        // A repair needs invariants too.
        if self.is_open() || (0..self.claims.len()).any(is_bound) {
            self.synthesise();
        }
        if self.is_open() {
            self.prove(self.prover.methods());
            self.lift_assertions();
            self.aim(false);
            self.unroll(&UNROLLINGS[..2]);
            self.falsify(Thoroughness::Long);
            self.aim(true);
            if self.is_open() && !self.has_searched {
                synthesise(
                    self.prover,
                    self.options,
                    self.chosen,
                    self.progress,
                    Depth::Tightening,
                );
            }
            self.prove(Methods::Direct);
            self.unroll(&UNROLLINGS[2..]);
            // What holds on entry may only now be known.
            (0..self.claims.len()).for_each(|at| self.induction_alone(at));
        }
    }

    fn open(&self) -> Vec<usize> {
        (0..self.claims.len())
            .filter(|at| {
                matches!(self.judgements[*at].ruling, Ruling::Open)
                    && self.claims[*at].unreadable.is_none()
            })
            .collect()
    }

    fn is_open(&self) -> bool {
        !self.open().is_empty()
    }

    fn is_proved(&self, at: usize) -> bool {
        matches!(self.judgements[at].ruling, Ruling::Proved(_))
    }

    fn synthesise(&mut self) {
        if !self.has_searched {
            synthesise(self.prover, self.options, self.chosen, self.progress, Depth::Coarse);
        }
        let loops = self.progress.snapshot().loops;
        self.prover.relate_all(
            loops.iter().flat_map(|found| &found.highlights).map(|highlight| highlight.fact),
        );
        let mentioned = self
            .claims
            .iter()
            .flat_map(|claim| claim.clauses.iter().flatten())
            .flat_map(|atom| atom.poly.vars());
        for var in mentioned.sorted().dedup() {
            if let Symbol::Old(id, _) = Symbol::of(var) {
                let bounds = ranges::on_entry(self.prover, &Region::new(self.model, id, None), var);
                self.prover.relate_all(bounds);
            }
        }
    }

    /// Decides whether a loop's claim is inductive by itself, and proves it if so.
    fn induction_alone(&mut self, at: usize) {
        let claim = &self.claims[at];
        // Edges that rest on assumed ranges cannot tell what a claim keeps by itself.
        let wanted = self.judgements[at].inductive.is_none()
            && claim.unreadable.is_none()
            && self.model.setting.assumed.is_empty();
        let Some(id) = claim.head_of(self.model).filter(|_| wanted) else { return };
        let region = Region::new(self.model, id, None);
        let alone = |audit: &mut Self, methods| {
            let facts = audit
                .prover
                .fact(claim.text.clone(), claim.scope, &region.locations)
                .map(|fact| (at, fact));
            audit.establish(
                Rule::Induction,
                facts.into_iter().collect(),
                Strategy { support: Support::Alone, methods },
            )
        };
        let methods = self.prover.methods();
        let inductive = alone(self, methods)
            || match counterexample::find(self.prover, &region, &claim.clauses) {
                Stepping::Stays => alone(self, Methods::Direct),
                Stepping::Unknown => false,
                Stepping::Leaves(step) => {
                    (self.judgements[at].bad_step, self.judgements[at].inductive) =
                        (Some(step), Some(false));
                    false
                }
            };
        if inductive {
            self.judgements[at].inductive = Some(true);
        }
        self.publish();
    }

    /// Proves the open claims that follow from what is known, or that stand together.
    fn prove(&mut self, methods: Methods) {
        let strategy = Strategy { support: Support::All, methods };
        // A claim about an outer loop often has to hold inside its inner loops too.
        for (rule, throughout) in [
            (Rule::Consequence, false),
            (Rule::Induction, false),
            (Rule::Induction, true),
            (Rule::Induction, false),
        ] {
            let fact = |at: usize| {
                let (claim, own) = (&self.claims[at], vec![self.claims[at].location]);
                let region =
                    claim.head_of(self.model).map(|id| Region::new(self.model, id, None).locations);
                let locations =
                    if throughout { region.filter(|locations| locations.len() > 1)? } else { own };
                let useful = rule == Rule::Induction || claim.head_of(self.model).is_some();
                Some((
                    at,
                    self.prover
                        .fact(claim.text.clone(), claim.scope, &locations)
                        .ok()
                        .filter(|_| useful)?,
                ))
            };
            let facts = self.open().into_iter().filter_map(fact).collect();
            if !self.establish(rule, facts, strategy) && throughout {
                break;
            }
        }
    }

    /// Tries each open assertion in a loop as an invariant of that loop.
    fn lift_assertions(&mut self) {
        let lifted = |at: usize| {
            let claim = &self.claims[at];
            let own = self.model.assertions.iter().find(|own| own.location == claim.location)?;
            let region = Region::new(self.model, claim.scope?, None);
            self.prover.fact(own.claimed.meaning.clone(), claim.scope, &region.locations).ok()
        };
        let facts = self.open().into_iter().filter_map(lifted).collect();
        let strategy = Strategy { support: Support::All, methods: self.prover.methods() };
        let proved = self.prover.establish(Rule::Induction, facts, strategy);
        if !proved.is_empty() {
            self.prover.relate_all(proved);
            self.prove(self.prover.methods());
        }
    }

    /// Whether any of the claims was proved.
    fn establish(
        &mut self,
        rule: Rule,
        facts: Vec<(usize, Arc<Fact>)>,
        strategy: Strategy,
    ) -> bool {
        let proved = self.prover.establish_labelled(rule, facts, strategy);
        proved.iter().for_each(|(at, id)| self.judgements[*at].ruling = Ruling::Proved(*id));
        self.prover.relate_all(proved.iter().map(|(_, id)| *id));
        self.publish();
        !proved.is_empty()
    }

    fn repair(&mut self, at: usize) {
        let claim = &self.claims[at];
        let wanted =
            claim.head_of(self.model).filter(|_| self.judgements[at].inductive != Some(true));
        let Some((id, bounding)) = wanted.zip(Bounding::of(claim, self.model)) else { return };
        let region = Region::new(self.model, id, self.chosen);
        let inductive = self
            .model
            .setting
            .assumed
            .is_empty()
            .then(|| bounding.inductive(self.prover, &region, self.options))
            .flatten();
        if !self.is_proved(at) {
            if let Some(mut tightener) =
                Tightener::new(self.prover, &region, self.options.precision())
                    .filter(|tightener| bounding.is_curved() && !tightener.is_large())
            {
                tightener.variables(self.prover, &|_| {});
            }
            let implied = bounding.implied(self.prover, &region, self.options);
            let better = implied.filter(|implied| {
                inductive.as_ref().is_none_or(|inductive| bounding.is_tighter(implied, inductive))
            });
            self.judgements[at].repair = better.or_else(|| inductive.clone());
        }
        self.judgements[at].inductive_repair = inductive;
        self.publish();
    }

    fn publish(&self) {
        self.progress.update(|findings| {
            findings.ledger = self.prover.ledger().clone();
            findings.judgements.clone_from(&self.judgements);
        });
    }
}
