//! Searches a part of the runs, and gathers what all the parts have proved.

use std::sync::Arc;

use super::Refinement;
use crate::search::findings::{Obstacle, Progress};
use crate::search::goals::{Detail, Judgement, Ruling};
use crate::search::options::Options;
use crate::search::prove::Prover;
use crate::search::strategies::{Cost, farthest_runs};
use crate::search::task::Context;
use crate::trusted::algebra::{Interval, Rat, Var};
use crate::trusted::deadline::Deadline;
use crate::trusted::kernel::{Fact, Ledger, parts};
use crate::trusted::model::{Abstraction, Knob, LocationId, LocationKind, Model, Part};

/// The effort of finding and checking one step of a proof.
const STEP_COST: u64 = 20_000;

/// What has been proved of one part, with nothing assumed.
pub struct PartProof {
    pub ledger: Ledger,
    /// The claims of the whole program that hold in it, by their position.
    pub claims: Vec<usize>,
    pub effort: u64,
    /// The longest settling time of its loops.
    settling: usize,
}

impl Refinement<'_> {
    pub(super) fn open_claims(&self) -> Vec<usize> {
        let (findings, claims) = (self.context.progress.snapshot(), self.claims(self.original));
        let is_open = |at: &usize| {
            findings.judgements.get(*at).is_none_or(|own| matches!(own.ruling, Ruling::Open))
        };
        (0..claims.len()).filter(|at| is_open(at) && claims[*at].unreadable.is_none()).collect()
    }

    /// Searches the model with this abstraction, or else finds one. `None` if its assumptions stay unproved.
    pub(super) fn prove_part(
        &self,
        part: Part,
        centres: &[(Knob, Rat)],
        abstraction: Option<Abstraction>,
        deadline: &Deadline,
    ) -> Option<PartProof> {
        let original = &self.original.of_part(part, deadline).ok()?;
        let options = &Options { may_ask_solver: false, ..self.context.options.clone() };
        let (progress, whole) = (&Progress::new(original), self.claims(self.original));
        // A claim that a run has broken needs no more work.
        let judgements = self.context.progress.update(|findings| findings.judgements.clone());
        if original.loops.len() == self.original.loops.len() {
            progress.update(|findings| {
                findings.judgements = judgements.iter().map(Judgement::without_proofs).collect()
            });
        }
        let context = Context { options, progress, centres, ..self.context.aside(self.detail) };
        let (refinement, mut prover) = (
            Refinement { original, context, ..*self },
            Prover::new(Arc::clone(original), options, deadline),
        );
        match abstraction {
            Some(own) => {
                refinement.search_on(&mut prover, original.with(own, deadline).ok()?, Cost::Highest)
            }
            None => refinement.settle_goals(&mut prover),
        }
        let ledger = prover.ledger().clone();
        let is_shown = |at: &usize| {
            let claim = &whole[*at];
            let fact =
                Fact::new(self.original, claim.text.clone(), claim.scope, vec![claim.location]);
            fact.is_ok_and(|fact| parts::shows(&ledger, self.original, &fact, claim.location))
        };
        let claims = (0..whole.len()).filter(is_shown).collect();
        let settling =
            progress.update(|findings| findings.loops.iter().map(|own| own.settling).max());
        // The search counts no effort for the steps of slabs.
        let effort = prover.effort_spent + STEP_COST * ledger.steps().len() as u64;
        (ledger.is_unconditional() && ledger.model().abstraction.is_plain()).then(|| PartProof {
            ledger,
            claims,
            effort,
            settling: settling.unwrap_or(0),
        })
    }

    /// Adds the claims that hold in every part to the findings, and the hulls of the parts' ranges.
    pub(super) fn gather(&self, prover: &mut Prover, proofs: Option<&[PartProof]>) {
        let Some(proofs) = proofs else { return };
        let mut findings = self.context.progress.snapshot();
        if !findings.ledger.is_unconditional() {
            findings = findings.without_proofs(self.original);
        }
        let (model, ledger) = (&Arc::clone(findings.ledger.model()), &mut findings.ledger);
        let claims = self.claims(model);
        findings.judgements.resize(claims.len(), Judgement::default());
        let is_new = |at: &usize| {
            matches!(findings.judgements[*at].ruling, Ruling::Open)
                && proofs.iter().all(|own| own.claims.contains(at))
        };
        let fact = |at: usize| {
            let claim = &claims[at];
            Some((
                at,
                Fact::new(model, claim.text.clone(), claim.scope, vec![claim.location]).ok()?,
            ))
        };
        let (proved, mut facts): (Vec<_>, Vec<_>) =
            (0..claims.len()).filter(is_new).filter_map(fact).unzip();
        facts.extend(points(model).into_iter().filter_map(|point| hull(ledger, proofs, point)));
        let settling = proofs.iter().map(|own| own.settling).max().unwrap_or(0);
        if facts.is_empty() {
            return;
        }
        let parts = proofs.iter().map(|own| own.ledger.clone()).collect();
        let lemma = ledger.gather(facts.into_iter().map(Arc::new).collect(), parts);
        let Ok(lemma) =
            lemma.inspect_err(|refusal| tracing::debug!("the parts are dropped: {refusal}"))
        else {
            return;
        };
        prover.count_terms(&lemma);
        for (at, id) in proved.into_iter().zip(ledger.record(lemma)..) {
            findings.judgements[at].ruling = Ruling::Proved(id);
        }
        for (own, found) in model.loops.iter().zip(&mut findings.loops) {
            let is_open = |var: &Var| ledger.range(own.head, *var).ends().is_none();
            found.obstacles.retain(|obstacle| match obstacle {
                Obstacle::Unbounded { vars, .. } => vars.iter().all(is_open),
                other => other.is_idleness(),
            });
        }
        let ledger = ledger.clone();
        self.context.progress.update(|own| *own = findings);
        for id in (0..model.loops.len())
            .filter(|_| self.detail == Detail::Survey && !self.context.is_aside)
        {
            farthest_runs::work(&ledger, self.context, (id, settling), &prover.deadline)();
        }
    }
}

/// Each variable at each head, and each assigned value.
fn points(model: &Model) -> Vec<(LocationId, Var)> {
    let vars = |at: usize| match (model.locations[at].kind, model.locations[at].incoming.first()) {
        (LocationKind::Head, _) => model.variables().collect(),
        (LocationKind::Assignment, Some(edge)) => edge.update.keys().copied().collect(),
        _ => Vec::new(),
    };
    (0..model.locations.len())
        .flat_map(|at| vars(at).into_iter().map(move |var| (at, var)))
        .collect()
}

/// The fact that the variable is in the hull of its ranges in the parts, unless that is nothing new.
fn hull(ledger: &Ledger, proofs: &[PartProof], (location, var): (LocationId, Var)) -> Option<Fact> {
    let model = ledger.model();
    let of_part = |own: &PartProof| {
        let copies = parts::copies(model, location, own.ledger.model()).into_iter();
        copies.map(|at| own.ledger.range(at, var)).reduce(Interval::hull).unwrap_or_default()
    };
    let hull = proofs
        .iter()
        .map(of_part)
        .reduce(Interval::hull)
        .filter(|own| !own.holds(&ledger.range(location, var)))?;
    Fact::new(model, hull.formula(&model.names().of(var))?, None, vec![location]).ok()
}
