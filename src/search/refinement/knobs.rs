//! Finds the inputs that are chosen once, and that the coefficients of a loop are computed from.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Refinement;
use super::slice::Variables;
use crate::search::runs::{Hints, OpenInput, Sketcher};
use crate::trusted::algebra::{Interval, rational};
use crate::trusted::deadline::Deadline;
use crate::trusted::front::Operator;
use crate::trusted::front::ast::{
    Condition, Expr, ExprKind, Factor, Statement, StatementKind, VariableId,
};
use crate::trusted::interpreter::Place;
use crate::trusted::model::{Knob, Part, Symbol};

const MAX_KNOBS: usize = 6;
const SAMPLES: u64 = 24;

/// An assignment to one variable, with all that decides its value.
struct Flow<'a> {
    statement: &'a Statement,
    target: VariableId,
    value: &'a Expr,
    sources: Vec<VariableId>,
    is_repeated: bool,
}

/// What the variables of some statements are computed from.
pub struct Flows<'a>(Vec<Flow<'a>>);

impl<'a> Flows<'a> {
    /// Only the loops among these statements count as loops.
    pub fn new(block: &'a [Statement]) -> Self {
        let mut flows = Self(Vec::new());
        flows.add(block, &[], false);
        flows
    }

    fn add(&mut self, block: &'a [Statement], tested: &[VariableId], is_repeated: bool) {
        for statement in block {
            for (target, value) in statement.pairs() {
                let sources = [&value.variables(), tested].concat();
                self.0.push(Flow { statement, target: *target, value, sources, is_repeated });
            }
            match &statement.kind {
                StatementKind::While(repetition) => self.add(&repetition.body, tested, true),
                StatementKind::If { arms, otherwise } => {
                    let terms = arms.iter().flat_map(|(test, _)| Condition::terms(test));
                    let tested =
                        terms.flat_map(Expr::variables).chain(tested.iter().copied()).collect_vec();
                    let bodies = arms.iter().map(|(_, body)| body).chain([otherwise]);
                    bodies.for_each(|body| self.add(body, &tested, is_repeated));
                }
                _ => {}
            }
        }
    }

    /// These variables, and all that they are computed from.
    pub fn upstream(&self, mut pending: Vec<VariableId>) -> Variables {
        let sources = self.0.iter().map(|flow| (flow.target, &flow.sources)).into_group_map();
        let mut reached = Variables::new();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(sources.get(&id).into_iter().flatten().copied().flatten());
            }
        }
        reached
    }

    /// The variables that loops multiply or divide their samples and their state by, and never change.
    pub fn coefficients(&self) -> Vec<VariableId> {
        let repeated = || self.0.iter().filter(|flow| flow.is_repeated);
        let assigned: Variables = repeated().map(|flow| flow.target).collect();
        // What is left has no input and no feedback behind it.
        let mut moving = assigned.clone();
        loop {
            let is_moved = |flow: &&Flow| {
                flow.value.makes_a_choice() || flow.sources.iter().any(|id| moving.contains(id))
            };
            let still: Variables = repeated().filter(is_moved).map(|flow| flow.target).collect();
            if still == moving {
                break;
            }
            moving = still;
        }
        let moves = |expr: &Expr| expr.makes_a_choice() || expr.reads(&|id| moving.contains(&id));
        repeated().flat_map(|flow| factors(flow.value, &moves)).unique().collect()
    }

    /// The choices outside the loops that these variables depend on, each with its statement.
    pub fn choices(&self, sources: &Variables) -> Vec<(VariableId, &'a Statement)> {
        let chosen = self.0.iter().filter(|flow| {
            !flow.is_repeated
                && sources.contains(&flow.target)
                && flow.value.makes_a_choice()
                && !flow.value.uses_a_buffer()
        });
        chosen.map(|flow| (flow.target, flow.statement)).collect()
    }
}

/// The variables of the factors that stand still beside one that moves.
fn factors(expr: &Expr, moves: &dyn Fn(&Expr) -> bool) -> Vec<VariableId> {
    let own = match &expr.kind {
        ExprKind::Apply(Operator::Multiply(_), all) => all.iter().collect(),
        ExprKind::Apply(Operator::Divide(_) | Operator::Quotient(_), all) => vec![&all[1]],
        ExprKind::Product(_, all) if all.iter().any(|own| matches!(own, Factor::Times(_))) => {
            expr.operands()
        }
        _ => Vec::new(),
    };
    let still = own.into_iter().filter(|own| moves(expr) && !moves(own)).flat_map(Expr::variables);
    still.chain(expr.operands().into_iter().flat_map(|own| factors(own, moves))).collect()
}

impl Refinement<'_> {
    /// The knobs, each with about the range that it has. Empty if there are none, or too many.
    pub(super) fn knobs(&self, deadline: &Deadline) -> Vec<(Knob, Interval)> {
        let mut flows = Flows::new(&self.original.program.body);
        if flows.coefficients().is_empty() {
            return Vec::new();
        }
        let kept = self.slice();
        flows.0.retain(|flow| kept.as_ref().is_none_or(|kept| kept.contains(&flow.target)));
        let sources = flows.upstream(flows.coefficients());
        let assigned: BTreeSet<_> = flows.0.iter().map(|flow| flow.target).collect();
        let chosen = flows.choices(&sources).into_iter().map(|(id, own)| (id, Some(own)));
        let all = chosen.chain(sources.difference(&assigned).map(|id| (*id, None))).collect_vec();
        // A part is typed, and only a typed model says what the assumptions leave of an input.
        let Some(Ok(typed)) = (1..=MAX_KNOBS)
            .contains(&all.len())
            .then(|| self.original.of_part(Part::default(), deadline))
        else {
            return Vec::new();
        };
        let hints = Hints::of(&typed);
        let range = |id: VariableId, statement: Option<&Statement>| {
            let Some(statement) = statement else {
                return Some(hints.room(OpenInput::Initial(id)));
            };
            let sketcher = Sketcher {
                program: &typed.program,
                hints: hints.clone(),
                place: Place::of_statement(statement),
                focus: None,
                vars: &[Symbol::State(id).var()],
                deadline,
            };
            let values = (0..SAMPLES).filter_map(|style| {
                rational::from_f64(sketcher.sample(style, 0).states.first()?[0])
            });
            values.map(Interval::point).reduce(Interval::hull)
        };
        let knob = |(variable, statement): (VariableId, Option<&Statement>)| {
            let range = range(variable, statement)?;
            range
                .ends()
                .is_some_and(|(lo, hi)| lo < hi)
                .then(|| (Knob { variable, after: statement.map(|own| own.place) }, range))
        };
        all.into_iter().filter_map(knob).collect()
    }
}
