//! A claim to be judged, and the judgement.

use super::counterexample::BadStep;
use crate::algebra::Rat;
use crate::front::ast::{Condition, LoopId};
use crate::front::{Fault, Span, parse_formula};
use crate::kernel::FactId;
use crate::model::{Clause, LocationId, LocationKind, Model, clauses};
use crate::run::Violation;

#[derive(Clone, Debug)]
pub struct Claim {
    /// The spans of `condition` are in this text.
    pub text: String,
    /// The claim as its author wrote it.
    pub label: String,
    /// Why it cannot be judged.
    pub unreadable: Option<String>,
    /// `None` if it is not written in the program.
    pub span: Option<Span>,
    pub location: LocationId,
    /// The innermost loop that it is in.
    pub scope: Option<LoopId>,
    pub condition: Condition,
    pub clauses: Vec<Clause>,
}

impl Claim {
    pub fn new(
        model: &Model,
        text: String,
        span: Option<Span>,
        location: LocationId,
    ) -> Result<Self, Fault> {
        let scope = model.loop_around(location);
        let formula = parse_formula(&text, model.names(), scope)?;
        Ok(Self {
            clauses: clauses(&formula)?,
            condition: formula.condition,
            label: text.clone(),
            unreadable: None,
            text,
            span,
            location,
            scope,
        })
    }

    /// The loop at whose head it stands. `None` for an assertion.
    pub fn head_of(&self, model: &Model) -> Option<LoopId> {
        self.scope.filter(|_| model.locations[self.location].kind == LocationKind::Head)
    }
}

#[derive(Clone, Debug, Default)]
pub enum Ruling {
    #[default]
    Open,
    Proved(FactId),
    Violated(Violation),
}

#[derive(Clone, Debug, Default)]
pub struct Judgement {
    pub ruling: Ruling,
    /// Whether a run breaks it in floating point, though none could be replayed.
    pub suspect: bool,
    pub inductive: Option<bool>,
    pub bad_step: Option<BadStep>,
    /// The best bound that could be proved in its place, and the best that is inductive by itself.
    pub repair: Option<Repair>,
    pub inductive_repair: Option<Repair>,
}

#[derive(Clone, Debug)]
pub struct Repair {
    pub formula: String,
    pub k: Rat,
}
