//! The claims of a task: which are open, and which follow from what is known.

use std::sync::Arc;

use super::Task;
use crate::search::goals::{ClaimedBound, Detail, Judgement, Ruling};
use crate::search::prove::{Means, Support};
use crate::search::witness::Methods;
use crate::trusted::algebra::Monomial;
use crate::trusted::interpreter::Violation;
use crate::trusted::kernel::{Fact, Rule};
use crate::trusted::model::Symbol;

impl Task<'_> {
    pub fn open(&self) -> Vec<usize> {
        (0..self.claims.len()).filter(|at| self.is_open(*at)).collect()
    }

    /// The user's open claims, without those added for wraparounds.
    pub fn open_stated(&self) -> Vec<usize> {
        (0..self.stated).filter(|at| self.is_open(*at)).collect()
    }

    /// The open claims that a run could show to be false.
    pub fn refutable(&self) -> Vec<usize> {
        let mut open = self.open_stated();
        open.retain(|at| self.claims[*at].check.as_ref().is_none_or(|check| check.is_exact));
        open
    }

    pub fn is_open(&self, at: usize) -> bool {
        matches!(self.judgements[at].ruling, Ruling::Open) && self.claims[at].unreadable.is_none()
    }

    pub fn is_proved(&self, at: usize) -> bool {
        matches!(self.judgements[at].ruling, Ruling::Proved(_))
    }

    /// Whether a claimed bound is broken or undecided, so that a provable one is wanted in its place.
    pub fn needs_a_repair(&self) -> bool {
        (0..self.stated).any(|at| {
            !self.is_proved(at) && ClaimedBound::of(&self.claims[at], self.model).is_some()
        })
    }

    /// Whether only linear bounds are wanted, of machine numbers. Invariants are then no results in themselves.
    pub fn wants_only_bounds(&self) -> bool {
        let mut atoms = self.claims.iter().flat_map(|claim| claim.clauses.iter().flatten());
        let is_aside = self.model.is_variant() || self.context.is_aside;
        (is_aside || (self.model.program.is_typed && self.detail == Detail::Nothing))
            && self.context.options.degree.is_none()
            && (self.prover.is_linear || (!self.only_counts() && self.is_linear_in_state()))
            && atoms.all(|atom| atom.poly.degree() <= 1)
    }

    /// Whether only the inputs make the model non-linear, as coefficients that vary do.
    fn is_linear_in_state(&self) -> bool {
        let values = self.model.edges().flat_map(|edge| edge.update.values());
        let states =
            |own: &Monomial| own.factors().iter().filter(|var| !Symbol::is_local(**var)).count();
        values.flat_map(|new| new.value.monomials()).all(|own| states(own) <= 1)
    }

    /// Whether the model has integers alone, and scales none by a fraction as a fixed-point filter does.
    pub fn only_counts(&self) -> bool {
        crate::search::integers::only_counts(self.model)
    }

    pub fn record_violation(&mut self, at: usize, violation: Violation) {
        let inductive = self.claims[at].head_of(self.model).map(|_| false);
        self.judgements[at] =
            Judgement { ruling: Ruling::Violated(violation), inductive, ..Judgement::default() };
        self.publish();
    }

    /// Lets the proofs of `work` use the lemmas.
    pub fn with_lemmas<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let loan = self.prover.lend(&self.lemmas);
        let result = work(self);
        self.prover.take_back(loan);
        result
    }

    /// Whether the claim is a linear one about a linear loop, which slabs prove at less cost than squares do.
    pub fn suits_slabs(&self, at: usize) -> bool {
        let claim = &self.claims[at];
        self.prover.is_linear
            && claim.head_of(self.model).is_some()
            && claim
                .clauses
                .iter()
                .all(|clause| matches!(&clause[..], [atom] if atom.poly.degree() == 1))
    }

    /// Proves those of the claims that follow from what is known, or that are inductive together.
    pub fn settle(&mut self, claims: &[usize], methods: Methods) {
        let means = Means { support: Support::All, methods };
        // A claim about an outer loop often has to hold inside its inner loops too.
        for (rule, throughout) in [
            (Rule::Consequence, false),
            (Rule::Induction, false),
            (Rule::Induction, true),
            (Rule::Induction, false),
        ] {
            let fact = |at: usize| {
                let claim = &self.claims[at];
                let region = claim.head_of(self.model).map(|id| &self.regions[id].locations[..]);
                let locations = match (rule, throughout) {
                    (Rule::Consequence, _) => &region?[..1],
                    (_, true) => region.filter(|locations| locations.len() > 1)?,
                    _ => std::slice::from_ref(&claim.location),
                };
                Some((at, self.prover.fact(claim.text.clone(), claim.scope, locations).ok()?))
            };
            let facts =
                claims.iter().copied().filter(|at| self.is_open(*at)).filter_map(fact).collect();
            if !self.establish(rule, facts, means) && throughout {
                break;
            }
        }
    }

    /// Tries to prove the facts, each given with the index of its claim. Returns whether any was proved.
    pub fn establish(&mut self, rule: Rule, facts: Vec<(usize, Arc<Fact>)>, means: Means) -> bool {
        let proved = self.with_lemmas(|task| task.prover.establish_labelled(rule, facts, means));
        for &(at, id) in &proved {
            self.judgements[at].ruling = Ruling::Proved(id);
            self.lemmas.push(id);
            // No slabs bound a polynomial loop, so its ranges may need the user's own invariant.
            if !self.prover.is_linear && self.claims[at].head_of(self.model).is_some() {
                self.prover.relate(id);
            }
        }
        if !proved.is_empty() {
            self.publish();
        }
        !proved.is_empty()
    }
}
