//! What strategies work on: one model, its goals, and all that is proved of it so far.

mod claims;
mod loop_task;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::thread::JoinHandle;

pub use self::loop_task::{LoopTask, Path};
use crate::search::findings::{LoopFindings, Progress};
use crate::search::goals::{Claim, Detail, Judgement};
use crate::search::options::Options;
use crate::search::propose::Region;
use crate::search::prove::Prover;
use crate::search::runs::Hints;
use crate::trusted::algebra::{Rat, Var};
use crate::trusted::kernel::FactId;
use crate::trusted::model::{Knob, Model};

/// A strategy's rank: it decides when the strategy runs, and how much work it may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    Lowest,
    VeryLow,
    Low,
    Medium,
    High,
    VeryHigh,
    Highest,
}

/// What stays the same from one model of a program to the next.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub options: &'a Options,
    /// The only variables that invariants may mention.
    pub chosen: Option<&'a BTreeSet<Var>>,
    /// The places of the stores to buffers whose ranges are wanted, and at what precision.
    pub stores: Option<(&'a BTreeSet<usize>, f64)>,
    /// What was found of each loop of the ideal program, if this model takes floats to stay finite.
    pub ideal: &'a [LoopFindings],
    /// Whether the search is of one part of the runs, or for a design question. Its invariants are not shown.
    pub is_aside: bool,
    /// No dearer strategy gets a turn.
    pub ceiling: Cost,
    /// Whether the models take rounding as monotone.
    pub is_monotone: bool,
    /// In a cell, the middle of each knob's range. The ideal program has these.
    pub centres: &'a [(Knob, Rat)],
    pub hints: &'a Hints,
    pub progress: &'a Progress,
}

impl<'a> Context<'a> {
    pub fn new(options: &'a Options, hints: &'a Hints, progress: &'a Progress) -> Self {
        let (chosen, stores, is_aside, is_monotone) = Default::default();
        Self {
            options,
            chosen,
            stores,
            ideal: &[],
            is_aside,
            is_monotone,
            ceiling: Cost::Highest,
            centres: &[],
            hints,
            progress,
        }
    }

    /// For a search whose invariants are not shown, and that looks for no runs.
    pub fn aside(self, detail: Detail) -> Self {
        let ceiling = if detail == Detail::Survey { Cost::VeryHigh } else { Cost::High };
        Self { is_aside: true, ceiling, ..self }
    }
}

pub struct Task<'a> {
    pub prover: &'a mut Prover,
    pub model: &'a Arc<Model>,
    pub regions: &'a [Region<'a>],
    pub context: Context<'a>,
    pub detail: Detail,
    /// The user's claims, and then one for each wraparound that the model assumes absent.
    pub claims: Vec<Claim>,
    pub judgements: Vec<Judgement>,
    /// How many of the claims are the user's.
    pub stated: usize,
    /// Facts that serve the proofs of claims, and would only slow down other searches.
    pub lemmas: Vec<FactId>,
    background: Option<JoinHandle<()>>,
}

impl<'a> Task<'a> {
    /// Each claim starts from the judgement that `context.progress` already holds.
    pub fn new(
        prover: &'a mut Prover,
        (model, regions): (&'a Arc<Model>, &'a [Region<'a>]),
        context: Context<'a>,
        detail: Detail,
        mut claims: Vec<Claim>,
    ) -> Self {
        let stated = claims.len();
        let dead_ends = model.wraparounds.values().filter(|_| !model.is_variant());
        claims.extend(dead_ends.filter_map(|at| Claim::new(model, "false".into(), None, *at).ok()));
        let mut judgements = context.progress.update(|findings| findings.judgements.clone());
        judgements.resize(claims.len(), Judgement::default());
        let (lemmas, background) = Default::default();
        Self {
            prover,
            model,
            regions,
            context,
            detail,
            claims,
            judgements,
            stated,
            lemmas,
            background,
        }
    }

    /// Runs `work` on another thread, once earlier background work has ended. Skips it if no thread can be started.
    pub fn in_background(&mut self, work: impl FnOnce() + Send + 'static) {
        self.join_background();
        self.background = std::thread::Builder::new().stack_size(16 << 20).spawn(work).ok();
    }

    pub fn join_background(&mut self) {
        if let Some(Err(panic)) = self.background.take().map(JoinHandle::join) {
            std::panic::resume_unwind(panic);
        }
    }

    /// Copies the proofs and judgements into the findings, where they survive the deadline.
    pub fn publish(&self) {
        self.context.progress.update(|findings| {
            findings.take_proofs(self.prover);
            findings.judgements = self.judgements[..self.stated].to_vec();
        });
    }
}
