//! The interpreter. It reads the program itself, so it shares nothing with the model.

use std::cmp::Ordering;

use crate::algebra::{Rat, Var};
use crate::deadline::Deadline;
use crate::front::ast::{
    Comparison, Condition, Loop, LoopId, Program, Statement, StatementKind, VariableId,
};
use crate::front::{Semantics, Span};
use crate::model::{LocationId, LocationKind, Model, Symbol};

/// The run is over: an assumption failed, the choices or the fuel ran out, or a watcher has seen enough.
#[derive(Debug)]
pub struct Stop;

/// A point of the program, named by where its statement starts in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(usize);

impl Place {
    pub fn of(model: &Model, location: LocationId) -> Self {
        debug_assert!(!matches!(
            model.locations[location].kind,
            LocationKind::Start | LocationKind::Join
        ));
        Self(model.locations[location].span.start)
    }
}

pub trait Arithmetic {
    type Value: Clone;

    fn number(&mut self, value: &Rat) -> Self::Value;
    fn negate(&mut self, value: &Self::Value) -> Self::Value;
    fn add(&mut self, left: &Self::Value, right: &Self::Value) -> Self::Value;
    fn multiply(&mut self, left: &Self::Value, right: &Self::Value) -> Self::Value;
    /// `None` if the arithmetic cannot tell.
    fn compare(&mut self, left: &Self::Value, right: &Self::Value) -> Option<Ordering>;
    /// What it cost to compute the value, where a short number costs 1.
    fn cost(&self, value: &Self::Value) -> usize;

    fn max(&mut self, left: Self::Value, right: Self::Value) -> Option<Self::Value> {
        Some(if self.compare(&left, &right)? == Ordering::Less { right } else { left })
    }

    /// A number that the search is free to change.
    fn input(&mut self, value: &Rat, _: Input) -> Self::Value {
        self.number(value)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Input {
    Initial(VariableId),
    /// The `non_det` that starts at `site`, on its evaluation number `turn`.
    Share {
        site: usize,
        turn: usize,
    },
}

pub enum Pick {
    /// So much of the way from the first end to the second, from 0 to 1.
    Share(Rat, Input),
    Value(Rat),
}

/// Resolves what the program leaves open. `None` ends the run.
pub trait Choices {
    fn initial(&mut self, id: VariableId) -> Rat;
    fn pick(&mut self, site: usize) -> Option<Pick>;
    /// `guarding` is the loop whose guard holds the `*`, with the iterations it has done.
    fn coin(&mut self, site: usize, guarding: Option<(LoopId, usize)>) -> Option<bool>;
}

/// Sees each loop head, each assertion, and the state just after each assignment.
pub type Watcher<'a, A, C> = dyn FnMut(Place, &mut Machine<A, C>) -> Result<(), Stop> + 'a;

pub struct Machine<A: Arithmetic, C> {
    pub arithmetic: A,
    choices: C,
    state: Vec<Option<A::Value>>,
    /// The arbitrary first values that the run has read.
    pub initial: Vec<Option<A::Value>>,
    /// The state when each open loop was entered.
    entries: Vec<(LoopId, Vec<Option<A::Value>>)>,
    /// The value of each `non_det` and `*` so far, if they are being kept.
    pub made: Option<Vec<A::Value>>,
    guarding: Option<(LoopId, usize)>,
    pub fuel: usize,
    deadline: Deadline,
}

enum Flow {
    Next,
    Break,
}

impl<A: Arithmetic, C: Choices> Machine<A, C> {
    pub fn new(
        program: &Program,
        arithmetic: A,
        choices: C,
        fuel: usize,
        deadline: Deadline,
    ) -> Self {
        let unset = vec![None; program.names.list().len()];
        Self {
            arithmetic,
            choices,
            state: unset.clone(),
            initial: unset,
            entries: Vec::new(),
            made: None,
            guarding: None,
            fuel,
            deadline,
        }
    }

    pub fn run(&mut self, program: &Program, watcher: &mut Watcher<A, C>) {
        // However the run ends, the watcher has seen all that it did.
        let _ = self.block(&program.body, watcher);
    }

    /// The value of a variable, if it has been assigned or read.
    pub fn known(&self, id: VariableId) -> Option<&A::Value> {
        self.state[id].as_ref().or(self.initial[id].as_ref())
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
                    made.push(self.arithmetic.number(&Rat::from(u8::from(heads))));
                }
                Ok(heads)
            }
            Condition::Compare { terms, comparisons } => {
                let values =
                    terms.iter().map(|term| self.evaluate(term)).collect::<Result<Vec<_>, _>>()?;
                values.windows(2).zip(comparisons).try_fold(true, |all, (pair, comparison)| {
                    Ok(all
                        && accepts(
                            *comparison,
                            self.arithmetic.compare(&pair[0], &pair[1]).ok_or(Stop)?,
                        ))
                })
            }
        }
    }

    fn block(
        &mut self,
        statements: &[Statement],
        watcher: &mut Watcher<A, C>,
    ) -> Result<Flow, Stop> {
        for statement in statements {
            if let Flow::Break = self.statement(statement, watcher)? {
                return Ok(Flow::Break);
            }
        }
        Ok(Flow::Next)
    }

    fn statement(
        &mut self,
        statement: &Statement,
        watcher: &mut Watcher<A, C>,
    ) -> Result<Flow, Stop> {
        let place = Place(statement.span.start);
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Break => return Ok(Flow::Break),
            StatementKind::While(repetition) => self.repeat(repetition, place, watcher)?,
            StatementKind::Assume(condition) => self.holds(condition)?.then_some(()).ok_or(Stop)?,
            StatementKind::Assert(formula) => {
                // It never stops a run, but the variables that it reads belong in the trace.
                let _ = self.holds(&formula.condition);
                watcher(place, self)?;
            }
            StatementKind::Assign(pairs) => {
                let values = pairs
                    .iter()
                    .map(|(_, expr)| self.evaluate(expr))
                    .collect::<Result<Vec<_>, _>>()?;
                pairs.iter().zip(values).for_each(|((id, _), value)| self.state[*id] = Some(value));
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
    ) -> Result<(), Stop> {
        self.entries.push((repetition.id, self.state.clone()));
        for iteration in 0.. {
            self.spend(4)?;
            if iteration % 16 == 0 && self.deadline.passed() {
                return Err(Stop);
            }
            watcher(place, self)?;
            self.guarding = Some((repetition.id, iteration));
            let enters = self.holds(&repetition.guard)?;
            self.guarding = None;
            if !enters || matches!(self.block(&repetition.body, watcher)?, Flow::Break) {
                break;
            }
        }
        self.entries.pop();
        Ok(())
    }

    fn first_value(&mut self, id: VariableId) -> A::Value {
        let arbitrary = || self.arithmetic.input(&self.choices.initial(id), Input::Initial(id));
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

fn accepts(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Less => order.is_lt(),
        Comparison::AtMost => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::AtLeast => order.is_ge(),
        Comparison::Equal => order.is_eq(),
        Comparison::Unequal => order.is_ne(),
    }
}

impl<A: Arithmetic, C: Choices> Semantics for Machine<A, C> {
    type Value = A::Value;
    type Error = Stop;

    fn number(&mut self, value: &Rat) -> A::Value {
        self.arithmetic.number(value)
    }

    fn variable(&mut self, id: VariableId) -> Result<A::Value, Stop> {
        Ok(self.state[id].clone().unwrap_or_else(|| self.first_value(id)))
    }

    fn old(&mut self, scope: LoopId, id: VariableId) -> Result<A::Value, Stop> {
        let (_, entry) = self.entries.iter().find(|(open, _)| *open == scope).ok_or(Stop)?;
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
                if sides.0 == sides.1 && sides.0.is_ne() {
                    return Err(Stop);
                }
                value
            }
        };
        self.made.iter_mut().for_each(|made| made.push(value.clone()));
        self.paid(value)
    }
}
