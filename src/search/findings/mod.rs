//! What a search has found so far. Another thread can read it when the deadline comes.

pub mod diagnosis;
mod obstacle;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

pub use self::obstacle::{Cause, Obstacle};
use crate::search::goals::{Judgement, Ruling};
use crate::search::prove::Prover;
use crate::search::prove::level::LevelSearch;
use crate::trusted::algebra::{Interval, Rat, Var};

use crate::search::propose::{Candidate, Origin};
use crate::trusted::kernel::{FactId, Ledger};
use crate::trusted::model::{LocationId, Model};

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
pub struct ShownFact {
    pub fact: FactId,
    pub kind: Kind,
    pub origin: Origin,
    pub polynomial: String,
    pub k: Option<Rat>,
    pub eigenvalue: Option<Rat>,
}

#[derive(Clone, Debug, Default)]
pub struct LoopFindings {
    pub shown: Vec<ShownFact>,
    /// The shown polynomials that only their values on entry bound.
    pub unknown_starts: Vec<Candidate>,
    pub obstacles: Vec<Obstacle>,
    /// For each location and variable, values that some run gets below (`lo`) and above (`hi`).
    pub reached: BTreeMap<(LocationId, Var), Interval>,
    /// About how far rounding errors can move each value.
    pub rounding: BTreeMap<(LocationId, Var), Rat>,
    /// The settling time: about how many iterations a run needs to come near the bounds.
    pub settling: usize,
}

/// A fact that a value is at most so large, once the inputs have been zero for so many steps.
#[derive(Clone, Debug)]
pub struct Residue {
    pub fact: FactId,
    pub size: Rat,
    pub steps: usize,
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub ledger: Ledger,
    pub loops: Vec<LoopFindings>,
    pub searches: Vec<LevelSearch>,
    pub residues: BTreeMap<(LocationId, Var), Residue>,
    /// One for each claim.
    pub judgements: Vec<Judgement>,
    /// What stopped the search early, if anything did.
    pub interruption: Option<Obstacle>,
}

impl Findings {
    pub fn open_claims(&self) -> usize {
        self.judgements.iter().filter(|own| matches!(own.ruling, Ruling::Open)).count()
    }

    pub fn new(model: &Arc<Model>) -> Self {
        let (ledger, loops) =
            (Ledger::new(Arc::clone(model)), vec![LoopFindings::default(); model.loops.len()]);
        let (searches, residues, judgements, interruption) = Default::default();
        Self { ledger, loops, searches, residues, judgements, interruption }
    }

    /// Copies the prover's ledger, and its record of the levels tried.
    pub fn take_proofs(&mut self, prover: &Prover) {
        self.ledger = prover.ledger().clone();
        self.searches.clone_from(&prover.searches);
    }

    /// What still stands for another model of the same program: the judgements, without their proofs.
    pub fn without_proofs(&self, model: &Arc<Model>) -> Self {
        let judgements = self.judgements.iter().map(Judgement::without_proofs).collect();
        Self { judgements, ..Self::new(model) }
    }
}

/// The findings, shared between the search and whoever waits for it.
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

    pub fn update<T>(&self, change: impl FnOnce(&mut Findings) -> T) -> T {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn snapshot(&self) -> Findings {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
