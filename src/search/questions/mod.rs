//! Two design questions: how far a filter is from the ideal one, and what it leaves in silence.

mod constants;
mod error;
mod silence;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::findings::{Findings, Progress};
use super::goals::{Claims, Detail};
use super::options::Options;
use super::prove::Prover;
use super::refinement::Refinement;
use super::runs::Hints;
use super::task::Context;
use crate::trusted::algebra::{Rat, Var};
use crate::trusted::deadline::Deadline;
use crate::trusted::kernel::{FactId, Ledger};
use crate::trusted::model::ghost::without_echoes;
use crate::trusted::model::{LocationId, LocationKind, Model};

const ECHOES: &str = ". A value that outside code may change, or make from the program's own, is no input: see --private and --input";

/// A variable at a head or an assignment, named so that all models of a program agree.
pub type Point = (LocationKind, usize, Var);

pub fn point(model: &Model, location: LocationId, var: Var) -> Point {
    let own = &model.locations[location];
    (own.kind, own.place, var)
}

#[derive(Clone, Debug, Default)]
pub struct Answers {
    /// The ledger of each question, with the facts that the answers come from.
    pub proofs: Vec<(Ledger, BTreeSet<FactId>)>,
    pub errors: BTreeMap<Point, Distance>,
    pub residues: BTreeMap<Point, Remainder>,
    /// Why an answer is missing, with the loop that it is missing for.
    pub notes: Vec<(usize, String)>,
    /// What the answers mean, or take for granted.
    pub assumptions: Vec<String>,
}

/// Bounds on the distance from the ideal program, and on its two shares.
#[derive(Clone, Debug, Default)]
pub struct Distance {
    pub total: Rat,
    pub rounding: Option<Rat>,
    pub coefficients: Option<Rat>,
}

/// What is left in silence.
#[derive(Clone, Debug)]
pub struct Remainder {
    pub size: Rat,
    pub steps: usize,
    /// The most that a run has been seen to leave.
    pub reached: Option<Rat>,
}

/// Asks the questions of the options, given what `synth` has proved. `publish` gets the answers as they come.
pub fn ask(found: &Findings, options: &Options, deadline: &Deadline, publish: &dyn Fn(&Answers)) {
    let mut asker = Asker { found, options, deadline, answers: Answers::default() };
    if options.error {
        asker.error();
        publish(&asker.answers);
    }
    for scope in (0..found.loops.len()).filter(|_| options.settle) {
        asker.silence(scope);
        publish(&asker.answers);
    }
}

struct Asker<'a> {
    found: &'a Findings,
    options: &'a Options,
    deadline: &'a Deadline,
    answers: Answers,
}

impl Asker<'_> {
    /// Notes why an answer is missing.
    fn explain(&mut self, scope: usize, reason: String) {
        let has_echoes =
            without_echoes(&mut self.found.ledger.model().original().program.as_ref().clone());
        let hint = if has_echoes { ECHOES } else { "" };
        self.answers.notes.push((scope, reason + hint));
    }

    /// What can be proved of a program with added variables.
    fn search(&self, original: &Arc<Model>, detail: Detail, options: &Options) -> Findings {
        let options = &Options { may_ask_solver: false, ..options.clone() };
        let (hints, progress) = (&Hints::of(original), &Progress::new(original));
        let context = Context::new(options, hints, progress).aside(detail);
        let refinement =
            Refinement { original, context, detail, claims: Some(&Claims::assertions()) };
        refinement.settle_goals(&mut Prover::new(Arc::clone(original), options, self.deadline));
        let findings = progress.snapshot();
        let counts =
            findings.ledger.is_unconditional() && findings.ledger.model().abstraction.is_plain();
        if counts { findings } else { findings.without_proofs(original) }
    }
}
