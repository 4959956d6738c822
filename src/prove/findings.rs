//! What a search has found so far. Another thread can read it when the deadline comes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::claim::{Judgement, Ruling};
use super::obstacles::Obstacle;
use crate::algebra::{Interval, Rat, Var};
use crate::front::ast::LoopId;
use crate::kernel::{FactId, Ledger};
use crate::model::{LocationId, Model};
use crate::propose::Origin;

/// The form of an invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// One polynomial equation.
    Exact,
    /// `|polynomial| <= k`
    Convergent,
    /// `|polynomial| >= k`
    Divergent,
    /// Any other formula.
    Other,
}

/// A fact of the ledger that is worth showing.
#[derive(Clone, Debug)]
pub struct Highlight {
    pub fact: FactId,
    pub kind: Kind,
    pub origin: Origin,
    pub polynomial: String,
    pub k: Option<Rat>,
    pub eigenvalue: Option<Rat>,
}

#[derive(Clone, Debug, Default)]
pub struct LoopFindings {
    pub highlights: Vec<Highlight>,
    pub obstacles: Vec<Obstacle>,
    /// Values that real runs get below and above.
    pub reached: BTreeMap<(LocationId, Var), Interval>,
    /// About how far rounding errors can move each value.
    pub rounding: BTreeMap<(LocationId, Var), Rat>,
    /// About how many iterations it takes to come near its bounds.
    pub settling: usize,
    pub finished: bool,
}

/// The levels that one dichotomy tried, each with whether it was proved.
#[derive(Clone, Debug)]
pub struct LevelSearch {
    pub scope: LoopId,
    pub subject: String,
    pub trials: Vec<(Rat, bool)>,
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub ledger: Ledger,
    pub loops: Vec<LoopFindings>,
    pub searches: Vec<LevelSearch>,
    /// One for each claim, once an audit has begun.
    pub judgements: Vec<Judgement>,
    /// What kept an audit from its end.
    pub interruption: Option<Obstacle>,
}

impl Findings {
    pub fn new(model: &Arc<Model>) -> Self {
        let (ledger, loops) =
            (Ledger::new(Arc::clone(model)), vec![LoopFindings::default(); model.loops.len()]);
        Self { ledger, loops, searches: Vec::new(), judgements: Vec::new(), interruption: None }
    }

    /// What still stands for another model of the same program: the runs that break claims.
    pub fn without_proofs(&self, model: &Arc<Model>) -> Self {
        let kept = |judgement: &Judgement| match judgement.ruling {
            Ruling::Violated(_) => {
                Judgement { repair: None, inductive_repair: None, ..judgement.clone() }
            }
            _ => Judgement::default(),
        };
        Self { judgements: self.judgements.iter().map(kept).collect(), ..Self::new(model) }
    }
}

#[derive(Clone)]
pub struct Progress(Arc<Mutex<Findings>>);

impl Progress {
    pub fn new(model: &Arc<Model>) -> Self {
        Self(Arc::new(Mutex::new(Findings::new(model))))
    }

    /// Forgets all that was proved, for another model of the same program.
    pub fn restart(&self, model: &Arc<Model>) {
        self.update(|findings| *findings = findings.without_proofs(model));
    }

    pub fn update(&self, change: impl FnOnce(&mut Findings)) {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn snapshot(&self) -> Findings {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
