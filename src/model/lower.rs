//! Lowers a program to locations and edges, by running all its paths symbolically.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::path::evaluations;
use super::{
    Assertion, Assigned, Atom, Edge, Location, LocationId, LocationKind, Loop, Symbol, clauses,
};
use crate::algebra::{Budget, Poly, TooLarge, Var};
use crate::front::ast::{
    self, Comparison, Condition, Expr, Program, Statement, StatementKind, VariableId,
};
use crate::front::{Fault, Span};
use crate::limits::MAX_EXPANSION_WORK;

/// More open paths than this are gathered at a join before they can split again.
const MAX_PATHS: usize = 16;
/// An inner loop is unrolled if constants end it within so many iterations.
const MAX_TRIPS: usize = 32;
const MAX_UNROLLING_WORK: usize = 500_000;

#[derive(Default)]
pub struct System {
    pub locations: Vec<Location>,
    pub loops: Vec<Loop>,
    pub assertions: Vec<Assertion>,
}

pub fn lower(program: &Program) -> Result<System, Fault> {
    let mut lowering = Lowering {
        system: System::default(),
        variables: program.names.list().len(),
        breaks: Vec::new(),
        budget: Budget::new(MAX_EXPANSION_WORK),
        span: Span::default(),
        unrolling: false,
        spare: Budget::new(MAX_UNROLLING_WORK),
    };
    let start = lowering.location(LocationKind::Start, BTreeMap::new())?;
    lowering.block(vec![lowering.leaving(start)], &program.body)?;
    lowering.system.loops.sort_by_key(|found| found.id);
    Ok(lowering.system)
}

/// Edges that have left a location and not yet arrived at one.
type Paths = Vec<Edge>;

struct Lowering {
    system: System,
    variables: usize,
    /// For each enclosing loop, the paths that have left it by `break`.
    breaks: Vec<Paths>,
    budget: Budget,
    /// The statement at hand.
    span: Span,
    /// Whether this is an unrolled copy of a loop. It has no locations, and fails if it needs one.
    unrolling: bool,
    /// For all unrolled copies together.
    spare: Budget,
}

impl Lowering {
    fn block(&mut self, paths: Paths, statements: &[Statement]) -> Result<Paths, Fault> {
        statements.iter().try_fold(paths, |paths, statement| {
            let around = std::mem::replace(&mut self.span, statement.span);
            let paths = self.gathered(paths)?;
            let paths = self.statement(paths, statement)?;
            self.span = around;
            Ok(paths)
        })
    }

    fn statement(&mut self, paths: Paths, statement: &Statement) -> Result<Paths, Fault> {
        match &statement.kind {
            StatementKind::Skip => Ok(paths),
            StatementKind::Assign(pairs) => self.assignment(paths, pairs),
            StatementKind::Assume(condition) => Ok(self.branch(paths, condition)?.0),
            StatementKind::While(repetition) if self.unrolling => self.unrolled(paths, repetition),
            StatementKind::While(repetition) if self.breaks.is_empty() => {
                self.repetition(paths, repetition)
            }
            StatementKind::While(repetition) => {
                // The loop keeps its own locations for its own sake. Its exits are those of the copy.
                let copy = self.try_unrolling(&paths, repetition);
                let exits = self.repetition(paths, repetition)?;
                Ok(copy.unwrap_or(exits))
            }
            StatementKind::Assert(_) if self.unrolling => Ok(paths),
            StatementKind::Break => {
                self.breaks.last_mut().expect("the parser refuses a stray break").extend(paths);
                Ok(Vec::new())
            }
            StatementKind::Assert(formula) => {
                clauses(formula)?;
                let location = self.location(LocationKind::Assertion, BTreeMap::new())?;
                let copies = self.copies(&paths)?;
                self.arrive(copies, location);
                self.system.assertions.push(Assertion { location, formula: formula.clone() });
                Ok(paths)
            }
            StatementKind::If { arms, otherwise } => {
                let (mut done, mut rest) = (Vec::new(), paths);
                for (condition, body) in arms {
                    let (taken, passed) = self.branch(rest, condition)?;
                    done.extend(self.block(taken, body)?);
                    rest = passed;
                }
                done.extend(self.block(rest, otherwise)?);
                Ok(done)
            }
        }
    }

    fn assignment(&mut self, paths: Paths, pairs: &[(VariableId, Expr)]) -> Result<Paths, Fault> {
        let (mut done, mut results) = (Vec::new(), Vec::new());
        for path in paths {
            for (mut path, values) in
                evaluations(path, pairs.iter().map(|(_, expr)| expr), &mut self.budget)?
            {
                let assigned = |((id, expr), value): (&(_, Expr), _)| {
                    (Symbol::State(*id).var(), path.assigned(value, expr.span))
                };
                let update: BTreeMap<_, _> = pairs.iter().zip(values).map(assigned).collect();
                let before = std::mem::replace(&mut path.update, update.clone());
                if !self.breaks.is_empty() && !self.unrolling {
                    results.push(self.copy(&path)?);
                }
                path.update = before;
                path.update.extend(update);
                done.push(path);
            }
        }
        if !results.is_empty() {
            let location = self.location(LocationKind::Assignment, BTreeMap::new())?;
            self.arrive(results, location);
        }
        Ok(done)
    }

    fn repetition(&mut self, mut paths: Paths, repetition: &ast::Loop) -> Result<Paths, Fault> {
        let ast::Loop { id, guard, claims, body, assigned } = repetition;
        claims.iter().try_for_each(|claim| clauses(claim).map(drop))?;
        let head = self.location(LocationKind::Head, common_constants(&paths, assigned))?;
        self.spend(paths.len() * self.variables)?;
        for path in &mut paths {
            remember_entry(path, *id, self.variables, self.span);
        }
        self.arrive(paths, head);
        let (inside, mut leaving) = self.branch(vec![self.leaving(head)], guard)?;
        self.breaks.push(Vec::new());
        let returning = self.block(inside, body)?;
        self.arrive(returning, head);
        leaving.extend(self.breaks.pop().unwrap_or_default());
        let region = head..self.system.locations.len();
        self.system.loops.push(Loop { id: *id, head, region, claims: claims.clone() });
        Ok(leaving)
    }

    fn try_unrolling(&mut self, paths: &Paths, repetition: &ast::Loop) -> Option<Paths> {
        std::mem::swap(&mut self.budget, &mut self.spare);
        let (depth, span) = (self.breaks.len(), self.span);
        self.unrolling = true;
        let exits = self.copies(paths).and_then(|paths| self.unrolled(paths, repetition));
        (self.unrolling, self.span) = (false, span);
        self.breaks.truncate(depth);
        std::mem::swap(&mut self.budget, &mut self.spare);
        exits.ok()
    }

    /// The paths that leave the loop, if its guard is a constant on each path at each iteration.
    fn unrolled(&mut self, mut paths: Paths, repetition: &ast::Loop) -> Result<Paths, Fault> {
        let mut exits = Vec::new();
        self.breaks.push(Vec::new());
        for _ in 0..=MAX_TRIPS {
            let count = paths.len();
            let (inside, leaving) = self.branch(paths, &repetition.guard)?;
            if inside.len() + leaving.len() > count {
                break;
            }
            exits.extend(leaving);
            if inside.is_empty() {
                exits.extend(self.breaks.pop().unwrap_or_default());
                return Ok(exits);
            }
            paths = self.block(inside, &repetition.body)?;
        }
        Err(self.cannot_unroll())
    }

    fn cannot_unroll(&self) -> Fault {
        Fault::too_large(self.span, TooLarge::Work)
    }

    /// The paths on which the condition holds, and those on which it does not.
    fn branch(&mut self, paths: Paths, condition: &Condition) -> Result<(Paths, Paths), Fault> {
        let paths = self.gathered(paths)?;
        match condition {
            Condition::Constant(true) => Ok((paths, Vec::new())),
            Condition::Constant(false) => Ok((Vec::new(), paths)),
            Condition::Not(inner) => self.branch(paths, inner).map(|(yes, no)| (no, yes)),
            Condition::Compare { terms, comparisons } => self.comparison(paths, terms, comparisons),
            Condition::Coin(_) => {
                let (mut yes, mut no) = (self.copies(&paths)?, paths);
                yes.iter_mut().for_each(|path| path.choices.push(Arc::new(Poly::one())));
                no.iter_mut().for_each(|path| path.choices.push(Arc::new(Poly::ZERO)));
                Ok((yes, no))
            }
            Condition::All(parts) => {
                parts.iter().try_fold((paths, Vec::new()), |(open, mut no), part| {
                    let (open, failed) = self.branch(open, part)?;
                    no.extend(failed);
                    Ok((open, no))
                })
            }
            Condition::Any(parts) => {
                parts.iter().try_fold((Vec::new(), paths), |(mut yes, open), part| {
                    let (passed, open) = self.branch(open, part)?;
                    yes.extend(passed);
                    Ok((yes, open))
                })
            }
        }
    }

    fn comparison(
        &mut self,
        paths: Paths,
        terms: &[Expr],
        comparisons: &[Comparison],
    ) -> Result<(Paths, Paths), Fault> {
        let (mut yes, mut no) = (Vec::new(), Vec::new());
        for path in paths {
            'evaluations: for (mut path, values) in
                evaluations(path, terms.iter(), &mut self.budget)?
            {
                for (at, comparison) in comparisons.iter().enumerate() {
                    let span = terms[at].span.to(terms[at + 1].span);
                    let difference = self.budget.sum(&[values[at].clone(), -&values[at + 1]]);
                    let difference = difference.map_err(|cause| Fault::too_large(span, cause))?;
                    let mut failing = self.copy(&path)?;
                    if failing.assume(Atom::comparing(&difference, comparison.negated()), span) {
                        no.push(failing);
                    }
                    if !path.assume(Atom::comparing(&difference, *comparison), span) {
                        continue 'evaluations;
                    }
                }
                yes.push(path);
            }
        }
        Ok((yes, no))
    }

    fn gathered(&mut self, paths: Paths) -> Result<Paths, Fault> {
        if paths.len() <= MAX_PATHS {
            return Ok(paths);
        }
        let join = self.location(LocationKind::Join, common_constants(&paths, &BTreeSet::new()))?;
        self.arrive(paths, join);
        Ok(vec![self.leaving(join)])
    }

    fn location(
        &mut self,
        kind: LocationKind,
        constants: BTreeMap<Var, Poly>,
    ) -> Result<LocationId, Fault> {
        if self.unrolling {
            return Err(self.cannot_unroll());
        }
        self.spend(8 + 4 * constants.len())?;
        let (id, span) = (self.system.locations.len(), self.span);
        let known =
            |(var, value): (&Var, &Poly)| (*var, Arc::new(Assigned { value: value.clone(), span }));
        let stay = Edge {
            from: id,
            to: id,
            update: constants.iter().map(known).collect(),
            constants: Arc::new(constants),
            guards: Vec::new(),
            locals: Vec::new(),
            choices: Vec::new(),
        };
        self.system.locations.push(Location { kind, span, incoming: Vec::new(), stay });
        Ok(id)
    }

    fn leaving(&self, location: LocationId) -> Edge {
        self.system.locations[location].stay.clone()
    }

    fn arrive(&mut self, paths: Paths, to: LocationId) {
        self.system.locations[to]
            .incoming
            .extend(paths.into_iter().map(|path| Edge { to, ..path }));
    }

    fn copy(&mut self, path: &Edge) -> Result<Edge, Fault> {
        path.fork(&mut self.budget).map_err(|cause| Fault::too_large(self.span, cause))
    }

    fn copies(&mut self, paths: &Paths) -> Result<Paths, Fault> {
        paths.iter().map(|path| self.copy(path)).collect()
    }

    fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.budget.spend(work).map_err(|cause| Fault::too_large(self.span, cause))
    }
}

/// Sets `old(x)` to `x`, for each variable.
fn remember_entry(path: &mut Edge, scope: ast::LoopId, variables: usize, span: Span) {
    for id in 0..variables {
        let state = Symbol::State(id);
        let unchanged = || Arc::new(Assigned { value: state.poly(), span });
        let value = path.update.get(&state.var()).cloned().unwrap_or_else(unchanged);
        path.update.insert(Symbol::Old(scope, id).var(), value);
    }
}

/// The variables, other than `changing`, that all the paths leave at the same number.
fn common_constants(paths: &Paths, changing: &BTreeSet<VariableId>) -> BTreeMap<Var, Poly> {
    let steady = |var: Var| matches!(Symbol::of(var), Symbol::State(id) if !changing.contains(&id));
    let shared =
        |var: Var, value: &Poly| paths.iter().all(|path| path.new_value(var) == Some(value));
    let first = paths.iter().take(1).flat_map(|path| &path.update);
    first
        .map(|(var, assigned)| (*var, &assigned.value))
        .filter(|(var, value)| value.degree() == 0 && steady(*var) && shared(*var, value))
        .map(|(var, value)| (var, value.clone()))
        .collect()
}
