//! Executes statements, in any arithmetic.

use std::collections::BTreeSet;

use super::choices::{Choices, Input, Pick};
use super::numbers::Numbers;
use crate::trusted::algebra::{Rat, Var};
use crate::trusted::deadline::Deadline;
use crate::trusted::front::ast::{
    Condition, Expr, ExprKind, Label, Loop, LoopId, Program, Statement, StatementKind, VariableId,
};
use crate::trusted::front::{Operator, Semantics, Span, Type};
use crate::trusted::model::{LocationId, LocationKind, Model, Symbol};

/// The run is over: an assumption failed, the choices or the fuel ran out, or a watcher has seen enough.
#[derive(Debug)]
pub struct Stop;

/// A point of the program, named by its statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(usize);

impl Place {
    pub fn of(model: &Model, location: LocationId) -> Self {
        assert!(!matches!(
            model.locations[location].kind,
            LocationKind::Start | LocationKind::Join | LocationKind::Wraparound
        ));
        Self(model.locations[location].place)
    }
}

/// Sees each loop head, each assertion, and the state just after each assignment.
pub type Watcher<'a, A, C> = dyn FnMut(Place, &mut Machine<'_, A, C>) -> Result<(), Stop> + 'a;

pub struct Machine<'a, A: Numbers, C> {
    program: &'a Program,
    pub arithmetic: A,
    choices: C,
    state: Vec<Option<A::Value>>,
    /// The variables that hold an unmodelled value. A run ends if it depends on one.
    unmodelled: BTreeSet<VariableId>,
    /// The initial value of each variable that the run has read before assigning it.
    pub initial: Vec<Option<A::Value>>,
    /// The state when each open loop was entered.
    entries: Vec<Entry<A::Value>>,
    /// The value of each `non_det` and `*` so far, if they are being kept.
    pub made: Option<Vec<Made<A::Value>>>,
    guarding: Option<(LoopId, usize)>,
    /// How many iterations the outermost open loop has finished.
    pub iteration: Option<usize>,
    pub fuel: usize,
    deadline: &'a Deadline,
}

pub struct Made<V> {
    pub value: V,
    pub is_coin: bool,
}

/// A loop, with the state and the unmodelled variables when it was entered.
type Entry<V> = (LoopId, Vec<Option<V>>, BTreeSet<VariableId>);

enum Flow {
    Next,
    Break,
    Jump(Label),
}

impl<'a, A: Numbers, C: Choices> Machine<'a, A, C> {
    pub fn new(
        program: &'a Program,
        arithmetic: A,
        choices: C,
        fuel: usize,
        deadline: &'a Deadline,
    ) -> Self {
        let unset = vec![None; program.names.list().len()];
        Self {
            program,
            arithmetic,
            choices,
            state: unset.clone(),
            unmodelled: BTreeSet::new(),
            initial: unset,
            entries: Vec::new(),
            made: None,
            guarding: None,
            iteration: None,
            fuel,
            deadline,
        }
    }

    pub fn run(&mut self, watcher: &mut Watcher<A, C>) {
        // However the run ends, the watcher has seen all that it did.
        let _ = self.block(&self.program.body, watcher);
    }

    /// The value of a variable, if it has been assigned or read.
    pub fn known(&self, id: VariableId) -> Option<&A::Value> {
        self.state[id]
            .as_ref()
            .or(self.initial[id].as_ref())
            .filter(|_| !self.unmodelled.contains(&id))
    }

    pub fn read(&mut self, var: Var) -> Result<A::Value, Stop> {
        match Symbol::of(var) {
            Symbol::State(id) => self.variable(id),
            Symbol::Old(scope, id) => self.old(scope, id),
            Symbol::Local(_) => Err(Stop),
        }
    }

    pub fn holds(&mut self, condition: &Condition) -> Result<bool, Stop> {
        match condition {
            Condition::Constant(truth) => Ok(*truth),
            Condition::Not(inner) => Ok(!self.holds(inner)?),
            Condition::All(parts) => {
                parts.iter().try_fold(true, |all, part| Ok(all && self.holds(part)?))
            }
            Condition::Any(parts) => {
                parts.iter().try_fold(false, |any, part| Ok(any || self.holds(part)?))
            }
            Condition::Coin(span) => {
                let heads = self.choices.coin(span.start, self.guarding).ok_or(Stop)?;
                if let Some(made) = &mut self.made {
                    made.push(Made {
                        value: self.arithmetic.number(&Rat::from(u8::from(heads))),
                        is_coin: true,
                    });
                }
                Ok(heads)
            }
            Condition::Compare { terms, comparisons } => {
                let values =
                    terms.iter().map(|term| self.evaluate(term)).collect::<Result<Vec<_>, _>>()?;
                values.windows(2).zip(comparisons).try_fold(true, |all, (pair, comparison)| {
                    Ok(all
                        && comparison
                            .accepts(self.arithmetic.compare(&pair[0], &pair[1]).ok_or(Stop)?))
                })
            }
        }
    }

    fn block(
        &mut self,
        statements: &[Statement],
        watcher: &mut Watcher<A, C>,
    ) -> Result<Flow, Stop> {
        let mut rest = statements.iter();
        while let Some(statement) = rest.next() {
            match self.statement(statement, watcher)? {
                Flow::Next => {}
                Flow::Jump(label)
                    if rest.any(
                        |later| matches!(later.kind, StatementKind::Label(own) if own == label),
                    ) => {}
                leaving => return Ok(leaving),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(
        &mut self,
        statement: &Statement,
        watcher: &mut Watcher<A, C>,
    ) -> Result<Flow, Stop> {
        let place = Place(statement.place);
        match &statement.kind {
            StatementKind::Skip | StatementKind::Label(_) | StatementKind::Evaluate(_) => {}
            StatementKind::Jump(label) => return Ok(Flow::Jump(*label)),
            StatementKind::Break => return Ok(Flow::Break),
            StatementKind::While(repetition) => return self.repeat(repetition, place, watcher),
            StatementKind::Assume(condition) => self.holds(condition)?.then_some(()).ok_or(Stop)?,
            StatementKind::Assert(operands, claimed) => {
                // C may not evaluate all the operands, so one that is undefined ends nothing.
                for (id, operand) in operands {
                    let value = self.evaluate(operand).ok();
                    self.set(*id, value);
                }
                // An assertion never stops a run, but the variables that it reads belong in the trace.
                let _ = self.holds(&claimed.formula.condition);
                watcher(place, self)?;
            }
            StatementKind::Assign(pairs) => {
                let values = pairs
                    .iter()
                    .map(|(_, expr)| self.evaluate_if_modelled(expr))
                    .collect::<Result<Vec<_>, _>>()?;
                pairs.iter().zip(values).for_each(|((id, _), value)| self.set(*id, value));
                watcher(place, self)?;
            }
            StatementKind::If { arms, otherwise } => {
                for (condition, body) in arms {
                    if self.holds(condition)? {
                        return self.block(body, watcher);
                    }
                }
                return self.block(otherwise, watcher);
            }
        }
        Ok(Flow::Next)
    }

    fn repeat(
        &mut self,
        repetition: &Loop,
        place: Place,
        watcher: &mut Watcher<A, C>,
    ) -> Result<Flow, Stop> {
        self.entries.push((repetition.id, self.state.clone(), self.unmodelled.clone()));
        let mut flow = Flow::Next;
        for iteration in 0.. {
            self.spend(4)?;
            if iteration % 16 == 0 && self.deadline.passed() {
                return Err(Stop);
            }
            if self.entries.len() == 1 {
                self.iteration = Some(iteration);
            }
            watcher(place, self)?;
            self.guarding = Some((repetition.id, iteration));
            let enters = self.holds(&repetition.guard)?;
            self.guarding = None;
            flow = if enters { self.block(&repetition.body, watcher)? } else { Flow::Break };
            if !matches!(flow, Flow::Next) {
                break;
            }
        }
        self.entries.pop();
        self.iteration.take_if(|_| self.entries.is_empty());
        Ok(if matches!(flow, Flow::Break) { Flow::Next } else { flow })
    }

    /// `None` for a value that the program decides in a way that is not modelled.
    fn evaluate_if_modelled(&mut self, expr: &Expr) -> Result<Option<A::Value>, Stop> {
        let is_unmodelled = matches!(expr.kind, ExprKind::Apply(Operator::Unmodelled(_), _))
            || (!self.unmodelled.is_empty()
                && expr.variables().iter().any(|id| self.unmodelled.contains(id)));
        // A choice is evaluated even so, or it would be missing from the trace.
        let chooses = matches!(expr.kind, ExprKind::Apply(Operator::Choose(_), _));
        if is_unmodelled && !chooses { Ok(None) } else { self.evaluate(expr).map(Some) }
    }

    fn set(&mut self, id: VariableId, value: Option<A::Value>) {
        if value.is_none() {
            self.unmodelled.insert(id);
        } else if !self.unmodelled.is_empty() {
            self.unmodelled.remove(&id);
        }
        self.state[id] = value;
    }

    fn first_value(&mut self, id: VariableId) -> A::Value {
        let arbitrary = || {
            let value = self.choices.initial(id);
            self.arithmetic.input(&self.program.names.kind(id).conform(value), Input::Initial(id))
        };
        self.initial[id].get_or_insert_with(arbitrary).clone()
    }

    fn spend(&mut self, cost: usize) -> Result<(), Stop> {
        self.fuel = self.fuel.saturating_sub(cost);
        if self.fuel == 0 { Err(Stop) } else { Ok(()) }
    }

    fn paid(&mut self, value: A::Value) -> Result<A::Value, Stop> {
        self.spend(self.arithmetic.cost(&value)).map(|()| value)
    }
}

impl<A: Numbers, C: Choices> Semantics for Machine<'_, A, C> {
    type Value = A::Value;
    type Error = Stop;

    fn number(&mut self, value: &Rat) -> A::Value {
        self.arithmetic.number(value)
    }

    fn variable(&mut self, id: VariableId) -> Result<A::Value, Stop> {
        match &self.state[id] {
            Some(value) => Ok(value.clone()),
            None if self.unmodelled.contains(&id) => Err(Stop),
            None => Ok(self.first_value(id)),
        }
    }

    fn old(&mut self, scope: LoopId, id: VariableId) -> Result<A::Value, Stop> {
        let (_, entry, unmodelled) =
            self.entries.iter().find(|(open, ..)| *open == scope).ok_or(Stop)?;
        if unmodelled.contains(&id) {
            return Err(Stop);
        }
        Ok(entry[id].clone().unwrap_or_else(|| self.first_value(id)))
    }

    fn negate(&mut self, value: A::Value) -> Result<A::Value, Stop> {
        Ok(self.arithmetic.negate(&value))
    }

    fn sum(&mut self, terms: Vec<A::Value>) -> Result<A::Value, Stop> {
        let mut terms = terms.into_iter();
        let first = terms.next().ok_or(Stop)?;
        terms.try_fold(first, |sum, term| {
            let sum = self.arithmetic.add(&sum, &term);
            self.paid(sum)
        })
    }

    fn multiply(&mut self, left: A::Value, right: A::Value) -> Result<A::Value, Stop> {
        let product = self.arithmetic.multiply(&left, &right);
        self.paid(product)
    }

    fn max(&mut self, left: A::Value, right: A::Value) -> Result<A::Value, Stop> {
        self.arithmetic.max(left, right).ok_or(Stop)
    }

    fn choose(&mut self, a: A::Value, b: A::Value, span: Span) -> Result<A::Value, Stop> {
        self.pick(Type::Real, [a, b], true, span)
    }

    fn apply(
        &mut self,
        operator: Operator,
        operands: Vec<A::Value>,
        span: Span,
    ) -> Result<A::Value, Stop> {
        let Operator::Choose(kind) = operator else {
            let value = self.arithmetic.apply(operator, &operands).ok_or(Stop)?;
            self.spend(operands.len().saturating_sub(2))?;
            return self.paid(value);
        };
        match operands.try_into() {
            Ok(ends) => self.pick(kind, ends, true, span),
            Err(_) => {
                let ends = self.choices.ends(span.start, kind);
                let ends = ends.map(|end| self.arithmetic.number(&end));
                self.pick(kind, ends, false, span)
            }
        }
    }
}

impl<A: Numbers, C: Choices> Machine<'_, A, C> {
    /// Makes a choice between the ends. Unless they are `binding`, a recorded value may lie outside them.
    fn pick(
        &mut self,
        kind: Type,
        [a, b]: [A::Value; 2],
        binding: bool,
        span: Span,
    ) -> Result<A::Value, Stop> {
        let arithmetic = &mut self.arithmetic;
        let value = match self.choices.pick(span.start).ok_or(Stop)? {
            Pick::Share(share, input) if (Rat::ZERO..=Rat::ONE).contains(&share) => {
                let (share, opposite) = (arithmetic.input(&share, input), arithmetic.negate(&a));
                let width = arithmetic.add(&b, &opposite);
                let offset = arithmetic.multiply(&share, &width);
                arithmetic.add(&a, &offset)
            }
            Pick::Share(..) => return Err(Stop),
            Pick::Value(value) => {
                let value = arithmetic.number(&value);
                let sides = arithmetic
                    .compare(&value, &a)
                    .zip(arithmetic.compare(&value, &b))
                    .ok_or(Stop)?;
                if binding && sides.0 == sides.1 && sides.0.is_ne() {
                    return Err(Stop);
                }
                value
            }
        };
        // The ends are of the type, so this stays between them.
        let value = self.arithmetic.conform(value, kind).ok_or(Stop)?;
        self.made
            .iter_mut()
            .for_each(|made| made.push(Made { value: value.clone(), is_coin: false }));
        self.paid(value)
    }
}
