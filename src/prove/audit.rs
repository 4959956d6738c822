//! The order in which claims are attacked: the cheap ways to prove or break them first.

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
use crate::algebra::{Poly, Rat, Var, rational};
use crate::kernel::{Fact, Rule};
use crate::model::{Atom, Edge, Model, Symbol};
use crate::options::Options;
use crate::propose::{Boxed, Region};
use crate::run::{self, Hunt, Place, Recorded, Thoroughness};
use crate::smt::Found;

const UNROLLINGS: [usize; 5] = [2, 4, 8, 16, 40];
/// How many directions outline the reachable states, for a curved claim in two variables.
const OUTLINE_DIRECTIONS: u32 = 12;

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
        self.falsify(Thoroughness::Quick);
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
        (0..self.claims.len()).for_each(|at| self.repair(at));
        self.progress.update(|findings| {
            findings.interruption = self.prover.breakdown.clone().map(Obstacle::Solver)
        });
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

    fn falsify(&mut self, thoroughness: Thoroughness) {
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

    fn unroll(&mut self, depths: &[usize]) {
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

    /// Proves slabs along what the open claims test, and tries them again. `widely` adds slabs all round.
    fn aim(&mut self, widely: bool) {
        let (model, mut slabs) = (self.model, Vec::new());
        let mut goals: Vec<(&Edge, &[Atom])> = Vec::new();
        for claim in self.open().into_iter().map(|at| &self.claims[at]) {
            let location = &model.locations[claim.location];
            let edges = if claim.head_of(model).is_some() {
                std::slice::from_ref(&location.stay)
            } else {
                &location.incoming
            };
            goals.extend(itertools::iproduct!(edges, claim.clauses.iter().map(Vec::as_slice)));
        }
        for repetition in model.loops.iter().filter(|_| !goals.is_empty()) {
            let region = Region::new(model, repetition.id, self.chosen);
            let tightener = Tightener::new(self.prover, &region, self.options.precision());
            let Some(whole) = tightener else { continue };
            let mut tighteners = whole.parts(self.prover);
            tighteners.push(whole);
            let inside = goals.iter().filter(|(edge, _)| region.locations.contains(&edge.from));
            for ((edge, clause), which) in itertools::iproduct!(inside, 0..tighteners.len()) {
                let tightener = &mut tighteners[which];
                let tests =
                    clause.iter().filter_map(|atom| edge.after(&atom.poly).ok()).collect_vec();
                if widely {
                    let guards =
                        edge.guards.iter().flat_map(|guard| &guard.clause).map(|atom| &atom.poly);
                    let forms =
                        outline(&tests).into_iter().chain(tests.iter().chain(guards).cloned());
                    let forms = forms.map(|form| tightener.part(&form)).collect_vec();
                    slabs.extend(
                        forms
                            .iter()
                            .filter_map(|form| tightener.anchor(self.prover, form))
                            .map(|anchor| anchor.fact),
                    );
                    continue;
                }
                for test in tests.iter().filter(|test| test.degree() == 1) {
                    let (form, boxed) =
                        (tightener.part(test), Boxed::new(self.prover.ledger(), edge));
                    let met = boxed.range(test).lo.is_some_and(|least| least > Rat::ZERO);
                    if let Some(rest) =
                        boxed.range(&(test - &form)).lo.filter(|_| !met && !form.is_zero())
                    {
                        slabs.extend(tightener.aim(self.prover, &form, &-rest));
                    }
                }
            }
        }
        self.prover.relate_all(slabs.into_iter().unique());
        self.prove(self.prover.methods());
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

/// Directions all round the plane, if the tests are about two variables and are not one half-plane.
fn outline(tests: &[Poly]) -> Vec<Poly> {
    let vars = tests
        .iter()
        .flat_map(Poly::vars)
        .filter(|var| !Symbol::is_local(*var))
        .sorted()
        .dedup()
        .collect_vec();
    let direction = |turn: u32| {
        let (sine, cosine) =
            (std::f64::consts::PI * f64::from(turn) / f64::from(OUTLINE_DIRECTIONS)).sin_cos();
        let short = |value: f64| rational::ratio((value * 100.0).round() as i64, 100);
        Poly::linear([(vars[0], short(cosine)), (vars[1], short(sine))])
    };
    let curved = vars.len() == 2 && (tests.len() > 1 || tests[0].degree() > 1);
    (0..if curved { OUTLINE_DIRECTIONS } else { 0 }).map(direction).collect()
}
