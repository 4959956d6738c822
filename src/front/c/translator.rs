//! The state of a translation, and the statements that it has made.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::memory::{CellId, Flow, Memory, ObjectId};
use super::survey::{Surroundings, Survey};
use super::text::syntax::Syntax;
use super::types::{CType, Kind, RecordId, Types};
use crate::algebra::Rat;
use crate::front::ast::{Condition, Label, Names, Statement, StatementKind, VariableId};
use crate::front::lexer::is_name;
use crate::front::{Arithmetic, Fault, Span, Type};
use crate::limits::{MAX_C_STEPS, MAX_NESTING, MAX_VARIABLES};

pub type Translated<T> = Result<T, Fault>;

/// What the translations of all entries share.
#[derive(Clone, Default)]
pub struct Shared {
    pub names: Names,
    pub steps: usize,
    pub rounds: bool,
    /// For labels and places.
    pub next: usize,
    /// The place of each assertion, by where it starts and its formula. Its copies may differ in that.
    pub assertions: HashMap<(usize, String), usize>,
}

/// What is undone when a piece is translated again.
#[derive(Clone, Default)]
pub struct State {
    pub flow: Flow,
    /// What is known on the way to each label.
    pub jumps: BTreeMap<Label, Flow>,
    /// The objects that a pointer which is not followed may point into.
    pub exposed: BTreeSet<ObjectId>,
    pub loops: usize,
    pub warnings: BTreeSet<(usize, String)>,
    pub assumptions: BTreeSet<&'static str>,
    /// Where the assertions and annotations that have been read start.
    pub judged: BTreeSet<usize>,
    /// Whether precision was lost that a constant loop counter would have kept.
    pub wants_unrolling: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Access {
    Read(CellId),
    Write(CellId),
    /// By code that is not followed.
    Havoc(CellId),
    /// A write to memory that has no cell.
    Elsewhere,
}

impl Access {
    pub fn cell(self) -> Option<CellId> {
        match self {
            Self::Read(cell) | Self::Write(cell) | Self::Havoc(cell) => Some(cell),
            Self::Elsewhere => None,
        }
    }
}

#[derive(Clone)]
pub enum Meaning {
    Object(ObjectId),
    Type(CType),
    Constant(Rat),
    /// With the type of its result.
    Function(CType),
}

#[derive(Default)]
pub struct Scope {
    pub names: BTreeMap<String, Meaning>,
    pub tags: HashMap<String, CType>,
    /// The labels that stand directly in this block, and are still to come.
    pub labels: HashMap<String, Label>,
}

/// One inlined call.
#[derive(Default)]
pub struct Frame<'a> {
    pub function: &'a str,
    pub scopes: Vec<Scope>,
    pub result: Option<ObjectId>,
    pub exit: Label,
    pub breaks: Vec<Label>,
    pub continues: Vec<Label>,
    /// The label of each `case`, by where it starts.
    pub cases: HashMap<usize, Label>,
}

pub struct Translator<'a> {
    pub syntax: &'a Syntax<'a>,
    pub survey: &'a Survey<'a>,
    pub surroundings: &'a Surroundings<'a>,
    pub arithmetic: Arithmetic,
    pub shared: Shared,
    pub state: State,
    pub types: Types,
    pub memory: Memory,
    pub file: Scope,
    /// The entry's comes first.
    pub frames: Vec<Frame<'a>>,
    pub out: Vec<Statement>,
    /// Gives static objects their first values.
    pub startup: Vec<Statement>,
    pub accesses: Vec<Access>,
    /// By where each is defined.
    pub records: HashMap<usize, RecordId>,
    /// The variables of this entry. Another's may be used again.
    pub taken: HashSet<VariableId>,
    /// Where the loops start that have been unrolled before.
    pub unrolled: HashSet<usize>,
    pub conditional_types: HashMap<(usize, usize), CType>,
    pub keeps_outer_loops: bool,
    /// Whether only the type of an expression is wanted.
    pub is_unevaluated: bool,
    pub open_loops: usize,
    pub depth: usize,
}

/// A point to go back to.
pub struct Mark {
    state: State,
    out: usize,
    accesses: usize,
}

impl<'a> Translator<'a> {
    pub fn mark(&self) -> Mark {
        Mark { state: self.state.clone(), out: self.out.len(), accesses: self.accesses.len() }
    }

    /// Undoes all since the mark, and gives it back.
    pub fn rewind(&mut self, mark: &Mark) -> (State, Vec<Statement>, Vec<Access>) {
        let state = std::mem::replace(&mut self.state, mark.state.clone());
        (state, self.out.split_off(mark.out), self.accesses.split_off(mark.accesses))
    }

    /// The statements that `work` makes, kept apart.
    pub fn captured<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Translated<T>,
    ) -> Translated<(T, Vec<Statement>)> {
        let around = std::mem::take(&mut self.out);
        let result = work(self);
        let own = std::mem::replace(&mut self.out, around);
        Ok((result?, own))
    }

    /// The same, one level deeper in the program that is being made.
    pub fn nested<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Translated<T>,
    ) -> Translated<(T, Vec<Statement>)> {
        if self.depth == 4 * MAX_NESTING {
            let message =
                format!("with calls inlined, this is nested more than {} deep", self.depth);
            return Err(Fault::new(span, message, "use a `switch` for a long chain of `else if`"));
        }
        self.depth += 1;
        let result = self.captured(work);
        self.depth -= 1;
        result
    }

    pub fn spend(&mut self, steps: usize, span: Span) -> Translated<()> {
        self.shared.steps += steps;
        if self.shared.steps > MAX_C_STEPS {
            let message = format!(
                "with calls inlined and loops unrolled, the program has over {MAX_C_STEPS} parts"
            );
            return Err(Fault::new(span, message, "analyse one part of it, with --function"));
        }
        Ok(())
    }

    pub fn fresh(&mut self) -> usize {
        self.shared.next += 1;
        self.shared.next
    }

    pub fn emit(&mut self, kind: StatementKind, span: Span) {
        let place = self.fresh();
        self.out.push(Statement { kind, span, place });
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.state.warnings.insert((span.start, message.into()));
    }

    /// Runs one of two pieces, as the condition decides.
    pub fn either(
        &mut self,
        condition: Condition,
        span: Span,
        mut piece: impl FnMut(&mut Self, bool) -> Translated<()>,
    ) -> Translated<()> {
        if let Condition::Constant(truth) = condition {
            return piece(self, truth);
        }
        self.spend(self.state.flow.known.len() / 16, span)?;
        let before = self.state.flow.clone();
        let ((), taken) = self.nested(span, |this| piece(this, true))?;
        let after = std::mem::replace(&mut self.state.flow, before);
        let ((), otherwise) = self.nested(span, |this| piece(this, false))?;
        self.join(after);
        self.emit(StatementKind::If { arms: vec![(condition, taken)], otherwise }, span);
        Ok(())
    }

    pub fn jump(&mut self, label: Label, span: Span) {
        self.emit(StatementKind::Jump(label), span);
        self.leave_for(label);
        self.state.flow = Flow::unreachable();
    }

    /// Notes that what is known here holds on one way to the label.
    pub fn leave_for(&mut self, label: Label) {
        let (own, waiting) = (self.state.flow.clone(), self.state.jumps.remove(&label));
        let all = self.merged(own, waiting.unwrap_or_else(Flow::unreachable));
        self.state.jumps.insert(label, all);
    }

    pub fn label(&mut self, label: Label, span: Span) {
        if let Some(waiting) = self.state.jumps.remove(&label) {
            self.emit(StatementKind::Label(label), span);
            self.join(waiting);
        }
    }

    /// Ends the runs that get here.
    pub fn stop(&mut self, span: Span) {
        self.emit(StatementKind::Assume(Condition::Constant(false)), span);
        self.state.flow = Flow::unreachable();
    }

    pub fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("statements stand in a function")
    }

    /// From the innermost out.
    pub fn scopes(&self) -> impl Iterator<Item = &Scope> {
        self.frames
            .last()
            .into_iter()
            .flat_map(|frame| frame.scopes.iter().rev())
            .chain([&self.file])
    }

    pub fn scope(&mut self) -> &mut Scope {
        self.frames.last_mut().and_then(|frame| frame.scopes.last_mut()).unwrap_or(&mut self.file)
    }

    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.scopes().find_map(|scope| scope.names.get(name))
    }

    /// The type that the program computes a number of this type in.
    pub fn machine_type(&self, of: &CType) -> Type {
        match (&of.kind, of.integer()) {
            (_, Some(integer)) => Type::Integer(integer),
            (Kind::Floating(declared), _) => {
                self.arithmetic.format(Some(*declared)).map_or(Type::Real, Type::Float)
            }
            _ => Type::Real,
        }
    }

    /// A variable of this entry, named as nearly as `.pil` allows. `None` makes a hidden one.
    pub fn new_variable(
        &mut self,
        name: Option<&str>,
        kind: Type,
        span: Span,
    ) -> Translated<VariableId> {
        let names = &mut self.shared.names;
        let plain = name.map(|name| self.syntax.stand_ins.restored(name).replace('$', "_"));
        let (root, path) = plain
            .as_deref()
            .map_or(("", ""), |name| name.split_at(name.find('[').unwrap_or(name.len())));
        let numbered = (1..).map(|count| match name {
            None => format!("_{}", names.list().len() + count - 1),
            Some(_) if count == 1 => format!("{root}{path}"),
            Some(_) => format!("{root}_{count}{path}"),
        });
        let is_free = |name: &String| {
            names.id(name).is_none_or(|id| {
                plain.is_some()
                    && !self.taken.contains(&id)
                    && !names.is_hidden(id)
                    && names.kind(id) == kind
            })
        };
        let free = numbered
            .take(MAX_VARIABLES)
            .filter(|name| is_name(name))
            .find(is_free)
            .filter(|_| names.list().len() < MAX_VARIABLES);
        let Some(free) = free else {
            let message = format!(
                "the program has more than {MAX_VARIABLES} variables, with those in arrays and structs"
            );
            return Err(Fault::new(span, message, "analyse one part of it, with --function"));
        };
        let id = names.id(&free).unwrap_or_else(|| names.add(&free, kind));
        if name.is_none() {
            names.hide(id);
        }
        self.shared.rounds |= kind.format().is_some();
        self.taken.insert(id);
        Ok(id)
    }
}

pub fn unsupported(span: Span, what: &str) -> Fault {
    Fault::new(span, format!("{what} is not supported"), "docs/c.md lists the C that is")
}
