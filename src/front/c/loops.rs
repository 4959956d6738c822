//! Loops. One stays a loop, unless a counter with a constant end picks elements of arrays.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use lang_c::ast::{Expression, ForInitializer, Statement};
use lang_c::span::Node;

use super::acsl::{Clause, ClauseKind};
use super::memory::{Content, Flow, Storage};
use super::text::syntax::span;
use super::translator::{Access, Meaning, Translated, Translator};
use super::types::Kind;
use super::value::not;
use crate::front::Span;
use crate::front::ast::{self, Condition, Label, Loop, Outline, StatementKind, VariableId};

const MAX_OUTER_TRIPS: usize = 64;
const MAX_INNER_TRIPS: usize = 256;

/// Any of the three kinds.
#[derive(Clone, Copy)]
pub struct Repetition<'a> {
    start: Option<&'a Node<ForInitializer>>,
    guard: Option<&'a Node<Expression>>,
    body: &'a Node<Statement>,
    step: Option<&'a Node<Expression>>,
    tests_first: bool,
    at: Span,
}

impl<'a> Repetition<'a> {
    pub fn of(statement: &'a Node<Statement>) -> Option<Self> {
        let plain = |guard, body, tests_first| Self {
            start: None,
            guard,
            body,
            step: None,
            tests_first,
            at: span(statement.span),
        };
        Some(match &statement.node {
            Statement::While(own) => plain(Some(&own.node.expression), &own.node.statement, true),
            Statement::DoWhile(own) => {
                plain(Some(&own.node.expression), &own.node.statement, false)
            }
            Statement::For(own) => Self {
                start: Some(&own.node.initializer),
                step: own.node.step.as_deref(),
                ..plain(own.node.condition.as_deref(), &own.node.statement, true)
            },
            _ => return None,
        })
    }
}

impl<'a> Translator<'a> {
    pub fn repetition(
        &mut self,
        repetition: Repetition<'a>,
        annotation: Vec<Clause<'a>>,
    ) -> Translated<()> {
        self.scoped(|this| {
            match repetition.start.map(|start| &start.node) {
                Some(ForInitializer::Expression(expression)) => this.effect(expression)?,
                Some(ForInitializer::Declaration(declaration)) => this.declaration(declaration)?,
                _ => {}
            }
            let (mark, wanted_before) =
                (this.mark(), std::mem::take(&mut this.state.wants_unrolling));
            let has_claims =
                annotation.iter().any(|clause| clause.kind == ClauseKind::LoopInvariant);
            let may_unroll = !has_claims && (this.open_loops > 0 || !this.keeps_outer_loops);
            if may_unroll && this.unrolled.contains(&repetition.at.start) {
                if this.unroll(repetition)? {
                    this.state.wants_unrolling |= wanted_before;
                    return Ok(());
                }
                this.rewind(&mark);
            }
            let repeats = this.kept(repetition, &annotation)?;
            if !has_claims
                && (!repeats
                    || (may_unroll
                        && this.state.wants_unrolling
                        && !this.unrolled.contains(&repetition.at.start)))
            {
                let (state, statements, accesses) = this.rewind(&mark);
                if this.unroll(repetition)? {
                    this.unrolled.insert(repetition.at.start);
                } else {
                    this.rewind(&mark);
                    this.state = state;
                    this.out.extend(statements);
                    this.accesses.extend(accesses);
                }
            }
            this.state.wants_unrolling |= wanted_before;
            Ok(())
        })
    }

    fn guard(&mut self, repetition: Repetition<'a>) -> Translated<Condition> {
        repetition.guard.map_or(Ok(Condition::Constant(true)), |guard| self.condition(guard))
    }

    fn iteration(&mut self, repetition: Repetition<'a>, exit: Label) -> Translated<()> {
        let next = self.fresh();
        self.frame().breaks.push(exit);
        self.frame().continues.push(next);
        self.open_loops += 1;
        self.statement(repetition.body)?;
        self.open_loops -= 1;
        self.frame().breaks.pop();
        self.frame().continues.pop();
        self.label(next, repetition.at);
        repetition
            .step
            .filter(|_| !self.state.flow.is_unreachable)
            .map_or(Ok(()), |step| self.effect(step))
    }

    /// False if constants do not end the loop soon. What was emitted must then be undone.
    fn unroll(&mut self, repetition: Repetition<'a>) -> Translated<bool> {
        let exit = self.fresh();
        let is_endless =
            repetition.guard.is_none_or(|guard| matches!(guard.node, Expression::Constant(_)));
        let most = if is_endless {
            1
        } else if self.open_loops > 0 {
            MAX_INNER_TRIPS
        } else {
            MAX_OUTER_TRIPS
        };
        for trip in 0..=most {
            let is_tested = (trip > 0 || repetition.tests_first) && !self.state.flow.is_unreachable;
            match if is_tested {
                self.guard(repetition)?
            } else {
                Condition::Constant(!self.state.flow.is_unreachable)
            } {
                Condition::Constant(false) => {
                    self.label(exit, repetition.at);
                    return Ok(true);
                }
                Condition::Constant(true) if trip < most => self.iteration(repetition, exit)?,
                _ => break,
            }
        }
        Ok(false)
    }

    /// Emits it as a loop. Gives whether its body may be repeated.
    fn kept(&mut self, repetition: Repetition<'a>, annotation: &[Clause<'a>]) -> Translated<bool> {
        let (at, mut head) = (repetition.at, self.state.flow.clone());
        // What is known at the head is what no pass through the body changes.
        loop {
            let (mark, first_access, exposed) =
                (self.mark(), self.accesses.len(), self.exposed().count());
            let (id, exit) = (self.state.loops, self.fresh());
            self.state.loops += 1;
            self.state.flow = head.clone();
            let (guard, body) = self.nested(at, |this| this.pass(repetition, exit))?;
            let back = std::mem::replace(&mut self.state.flow, Flow::unreachable());
            let repeats = !back.is_unreachable;
            let mut next = self.merged(head.clone(), back);
            let written = self.accesses[first_access..]
                .iter()
                .filter(|access| !matches!(access, Access::Read(_)))
                .filter_map(|access| access.cell());
            for cell in written.filter(|_| repeats).collect::<BTreeSet<_>>() {
                if let Some(Content::Whole(_)) = next.known.get(&cell) {
                    next.known.remove(&cell);
                }
            }
            if next == head && self.exposed().count() == exposed {
                self.state.flow = head;
                if self.surroundings.indirect.contains(self.frame().function) {
                    self.warn(at, "what is proved of this loop is about direct calls only, not those through a pointer");
                }
                let claims = self.loop_claims(annotation)?;
                let outline = (self.frames.len() == 1).then(|| self.outline(first_access, at));
                let assigned = assigned_in(&body);
                self.emit(
                    StatementKind::While(Loop { id, guard, claims, body, assigned, outline }),
                    at,
                );
                self.state.flow = Flow::unreachable();
                self.label(exit, at);
                return Ok(repeats);
            }
            let (undone, ..) = self.rewind(&mark);
            (self.state.exposed, head) = (undone.exposed, next);
        }
    }

    /// From the head back to it. Gives the guard, unless that needs statements and so is in the body.
    fn pass(&mut self, repetition: Repetition<'a>, exit: Label) -> Translated<Condition> {
        if !repetition.tests_first {
            self.iteration(repetition, exit)?;
        }
        let mut guard = if self.state.flow.is_unreachable {
            Condition::Constant(true)
        } else {
            self.guard(repetition)?
        };
        if !self.out.is_empty() || !repetition.tests_first {
            let test = not(std::mem::replace(&mut guard, Condition::Constant(true)));
            self.either(test, repetition.at, |this, leaves| {
                if leaves {
                    this.jump(exit, repetition.at);
                }
                Ok(())
            })?;
        } else if !matches!(guard, Condition::Constant(true)) {
            self.leave_for(exit);
            self.state.flow.is_unreachable |= matches!(guard, Condition::Constant(false));
        }
        if repetition.tests_first {
            self.iteration(repetition, exit)?;
        }
        Ok(guard)
    }

    fn outline(&self, first_access: usize, at: Span) -> Outline {
        let names = self.scopes().flat_map(|scope| &scope.names).unique_by(|(name, _)| *name);
        let objects: BTreeMap<_, _> = names
            .filter_map(|(name, meaning)| {
                if let Meaning::Object(object) = meaning { Some((*object, name)) } else { None }
            })
            .filter(|(object, _)| self.memory.objects[*object].span.start < at.end)
            .collect();
        let cells = objects.iter().flat_map(|(object, name)| {
            self.memory.objects[*object]
                .cells
                .clone()
                .map(move |cell| (name, &self.memory.cells[cell]))
        });
        let visible = cells.filter_map(|(name, cell)| {
            if let Storage::Variable(id) = cell.storage {
                Some((id, format!("{name}{}", cell.path)))
            } else {
                None
            }
        });
        let changed = |access: &Access| {
            let object = self.memory.cells[access.cell()?].object;
            let (own, name) = (&self.memory.objects[object], objects.get(&object));
            let dimensions = std::iter::successors(Some(&own.of), |of| {
                if let Kind::Array(element, _) = &of.kind { Some(element) } else { None }
            })
            .count()
                - 1;
            match name {
                Some(name) => Some(Some(format!("{name}{}", "[..]".repeat(dimensions)))),
                None => (own.name.is_none()
                    || (!own.is_static && (at.start..at.end).contains(&own.span.start)))
                .then_some(None),
            }
        };
        let changes: Option<Vec<_>> = self.accesses[first_access..]
            .iter()
            .filter(|access| !matches!(access, Access::Read(_)))
            .map(changed)
            .collect();
        let spelled = |name: String| self.syntax.stand_ins.restored(&name);
        Outline {
            visible: visible.map(|(id, name)| (id, spelled(name))).collect(),
            changes: changes
                .map(|changes| changes.into_iter().flatten().unique().map(spelled).collect()),
        }
    }
}

fn assigned_in(statements: &[ast::Statement]) -> BTreeSet<VariableId> {
    let own = |statement: &ast::Statement| match &statement.kind {
        StatementKind::Assign(pairs) => pairs.iter().map(|(id, _)| *id).collect(),
        StatementKind::If { arms, otherwise } => arms
            .iter()
            .map(|(_, body)| body)
            .chain([otherwise])
            .flat_map(|body| assigned_in(body))
            .collect(),
        StatementKind::While(inner) => inner.assigned.clone(),
        _ => BTreeSet::new(),
    };
    statements.iter().flat_map(own).collect()
}
