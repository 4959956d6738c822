//! The ranges that the guards suggest for inputs that have no range of their own.

use std::collections::HashMap;
use std::sync::Arc;

use crate::trusted::algebra::{Interval, Rat, Var, rational};
use crate::trusted::front::ast::VariableId;
use crate::trusted::model::{Edge, LocationKind, Model, Relation, Role, Symbol};

/// An input that the program itself gives no range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OpenInput {
    Initial(VariableId),
    /// The choice that starts at this offset in the source.
    Choice(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Hints(Arc<HashMap<OpenInput, Interval>>);

impl Hints {
    pub fn of(model: &Arc<Model>) -> Self {
        let model = model.original();
        if model.program.is_typed { Self(Arc::new(rooms(model))) } else { Self::default() }
    }

    /// The range in which the program is likely to accept the input.
    pub fn room(&self, input: OpenInput) -> Interval {
        self.0.get(&input).cloned().unwrap_or_default()
    }
}

fn rooms(model: &Model) -> HashMap<OpenInput, Interval> {
    let (locations, variables) = (&model.locations, model.names().list().len());
    let mut hints: HashMap<OpenInput, Interval> = HashMap::new();
    let passed = locations.iter().filter(|location| location.kind != LocationKind::Assignment);
    for edge in passed.flat_map(|location| &location.incoming) {
        let locals = edge.locals.iter().enumerate().filter(|(_, local)| local.role == Role::Choice);
        let choices =
            locals.map(|(at, local)| (OpenInput::Choice(local.span.start), Symbol::Local(at)));
        let initial = (0..variables)
            .filter(|_| edge.from == 0)
            .map(|id| (OpenInput::Initial(id), Symbol::State(id)));
        let bounds = bounds(edge);
        for (opening, symbol) in choices.chain(initial) {
            let room = bounds.get(&symbol.var()).cloned().unwrap_or_default();
            let known = hints.remove(&opening).unwrap_or_else(|| room.clone());
            hints.insert(opening, known.hull(room));
        }
    }
    hints
}

fn bounds(edge: &Edge) -> HashMap<Var, Interval> {
    let mut bounds: HashMap<Var, Interval> = HashMap::new();
    for atom in
        edge.guards.iter().filter(|guard| guard.clause.len() == 1).map(|guard| &guard.clause[0])
    {
        let Some((var, Interval { lo, hi })) = atom.as_range() else { continue };
        let is_strict = Rat::from(u8::from(atom.relation == Relation::Positive));
        let inset =
            |end: &Rat| (Rat::ONE + rational::abs(end)) * rational::power_of_ten(-6) * &is_strict;
        let room = Interval { lo: lo.map(|lo| inset(&lo) + lo), hi: hi.map(|hi| -inset(&hi) + hi) };
        let known = bounds.remove(&var).unwrap_or_default();
        bounds.insert(var, known.meet(room));
    }
    bounds
}
