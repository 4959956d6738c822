//! Guesses ranges for what a program divides by. Without one a quotient has no bound, and nor has what it feeds.

use itertools::Itertools;

use super::knobs::Flows;
use super::{Refinement, ranges, slice};
use crate::search::runs::Sketcher;
use crate::trusted::algebra::elementary::Function;
use crate::trusted::algebra::{Interval, rational};
use crate::trusted::deadline::Deadline;
use crate::trusted::front::Operator;
use crate::trusted::front::ast::{Expr, ExprKind, Program, Statement, VariableId};
use crate::trusted::interpreter::Place;
use crate::trusted::model::{AssumedRanges, Loop, Symbol};

const STYLES: u64 = 8;
const VISITS: usize = 400;

/// The variables that some divisor or some operand of a root is computed from.
pub fn sources(program: &Program) -> slice::Variables {
    fn read(expr: &Expr) -> Vec<VariableId> {
        match &expr.kind {
            ExprKind::Apply(Operator::Divide(_), all) => {
                [read(&all[0]), all[1].variables()].concat()
            }
            ExprKind::Apply(Operator::Library(Function::Sqrt, _), all) => all[0].variables(),
            _ => expr.operands().into_iter().flat_map(read).collect(),
        }
    }
    let statements = program.statements();
    let direct =
        statements.into_iter().flat_map(Statement::expressions).flat_map(read).collect_vec();
    if direct.is_empty() {
        slice::Variables::new()
    } else {
        Flows::new(&program.body).upstream(direct)
    }
}

impl Refinement<'_> {
    /// What some runs reach, with a margin, for the state that divisors depend on.
    pub(super) fn divisor_ranges(&self, deadline: &Deadline) -> AssumedRanges {
        let (model, sources) = (self.original, sources(&self.original.program));
        let of_loop = |found: &Loop| {
            let is_state = |id: &&VariableId| {
                let var = Symbol::State(**id).var();
                let mut leaving = model.edges().filter(|edge| edge.from == found.head);
                !model.kind(var).is_integer()
                    && !model.program.buffers.lengths.contains_key(id)
                    && (model.program.rounds || leaving.any(|edge| edge.reads(var)))
            };
            let ids = found.assigned.intersection(&sources).filter(is_state).collect_vec();
            let vars = ids.iter().map(|id| Symbol::State(**id).var()).collect_vec();
            let sketcher = Sketcher {
                program: &model.program,
                hints: self.context.hints.clone(),
                place: Place::of(model, found.head),
                focus: Some(found.id),
                vars: &vars,
                deadline,
            };
            let styles = 0..if vars.is_empty() { 0 } else { STYLES };
            let runs = styles.map(|style| sketcher.sample(style, VISITS).states).collect_vec();
            let guess = |(at, id): (usize, &VariableId)| {
                let reached = |visits: usize| {
                    let values = runs.iter().flat_map(|run| run.iter().take(visits));
                    let values =
                        values.map(|state| rational::from_f64(state[at]).map(Interval::point));
                    values.reduce(|all, own| Some(all?.hull(own?)))?
                };
                Some((
                    (found.id, *id),
                    ranges::guessed(&reached(VISITS + 1)?, &reached(VISITS / 2)?)?,
                ))
            };
            let is_set = |(_, id): &(usize, &VariableId)| {
                let mut entries = model.locations[found.head].incoming.iter();
                entries.all(|edge| {
                    edge.from != 0 || edge.new_value(Symbol::State(**id).var()).is_some()
                })
            };
            ids.into_iter().enumerate().filter(is_set).filter_map(guess).collect_vec()
        };
        model.loops.iter().flat_map(of_loop).collect()
    }
}
