//! Lowers a program to locations and edges, by running all its paths symbolically.

mod conditions;
mod loops;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::path::{Typing, evaluations};
use super::typed::{Remarks, Value, fusing};
use super::{
    Assertion, Assigned, Edge, Location, LocationId, LocationKind, Loop, Setting, Symbol, clauses,
    summary,
};
use crate::algebra::{Budget, Poly, Var};
use crate::front::ast::{
    self, Claimed, Expr, ExprKind, Label, Program, Statement, StatementKind, VariableId,
};
use crate::front::{Fault, Operator, Span};
use crate::limits::MAX_EXPANSION_WORK;

/// More open paths than this are gathered at a join before they can split again.
const MAX_PATHS: usize = 16;
const MAX_UNROLLING_WORK: usize = 500_000;

#[derive(Default)]
pub struct System {
    pub locations: Vec<Location>,
    pub loops: Vec<Loop>,
    pub assertions: Vec<Assertion>,
}

pub fn lower(program: &Program, setting: &Setting) -> Result<(System, Remarks), Fault> {
    let typing = Typing { program, remarks: Remarks::default(), is_ideal: setting.is_ideal };
    let mut lowering = Lowering {
        system: System::default(),
        program,
        setting,
        typing: program.is_typed.then_some(typing),
        products: fusing::holders(program),
        breaks: Vec::new(),
        jumps: Jumps::new(),
        asserted: BTreeMap::new(),
        // Tracking ranges costs about as much again as the polynomials do.
        budget: Budget::new(MAX_EXPANSION_WORK * if program.is_typed { 2 } else { 1 }),
        span: Span::default(),
        place: 0,
        unrolling: false,
        spare: Budget::new(MAX_UNROLLING_WORK),
    };
    let start = lowering.cut(LocationKind::Start, &Vec::new(), None)?;
    lowering.block(vec![lowering.leaving(start)], &program.body)?;
    lowering.system.loops.sort_by_key(|found| found.id);
    Ok((lowering.system, lowering.typing.map(|typing| typing.remarks).unwrap_or_default()))
}

/// Edges that have left a location and not yet arrived at one.
type Paths = Vec<Edge>;
/// The paths that wait for each label.
type Jumps = BTreeMap<Label, Paths>;

struct Lowering<'a> {
    system: System,
    program: &'a Program,
    setting: &'a Setting,
    typing: Option<Typing<'a>>,
    products: fusing::Holders,
    /// For each enclosing loop, the paths that have left it by `break`.
    breaks: Vec<Paths>,
    jumps: Jumps,
    /// The location of each assertion so far, by its place.
    asserted: BTreeMap<usize, LocationId>,
    budget: Budget,
    /// The statement at hand.
    span: Span,
    place: usize,
    /// Whether this is an unrolled copy of a loop. It has no locations, and fails if it needs one.
    unrolling: bool,
    /// For all unrolled copies together.
    spare: Budget,
}

impl Lowering<'_> {
    fn block(&mut self, paths: Paths, statements: &[Statement]) -> Result<Paths, Fault> {
        statements.iter().try_fold(paths, |paths, statement| {
            let around = (self.span, self.place);
            (self.span, self.place) = (statement.span, statement.place);
            let paths = self.gathered(paths)?;
            let paths = self.statement(paths, statement)?;
            (self.span, self.place) = around;
            Ok(paths)
        })
    }

    fn statement(&mut self, paths: Paths, statement: &Statement) -> Result<Paths, Fault> {
        match &statement.kind {
            StatementKind::Skip => Ok(paths),
            StatementKind::Evaluate(expr) => {
                let wanted = self.typing.as_ref().map(|typing| typing.remarks.wants_ranges);
                for path in self.copies(&paths)? {
                    evaluations(path, [expr].into_iter(), &mut self.budget, &mut self.typing)?;
                }
                // No edge depends on it.
                self.typing
                    .iter_mut()
                    .zip(wanted)
                    .for_each(|(typing, wanted)| typing.remarks.wants_ranges = wanted);
                Ok(paths)
            }
            StatementKind::Assign(pairs) => {
                let paths = self.assignment(paths, pairs)?;
                // The cases of each element would multiply in whatever reads them all.
                let selects = |(_, value): &(_, Expr)| {
                    matches!(value.kind, ExprKind::Apply(Operator::Select(_), _))
                };
                if pairs.len() > 1 && pairs.iter().all(selects) {
                    self.joined(paths)
                } else {
                    Ok(paths)
                }
            }
            StatementKind::Assume(condition) => Ok(self.branch(paths, condition)?.0),
            StatementKind::While(repetition) => self.any_loop(paths, repetition),
            StatementKind::Assert(..) if self.unrolling => Ok(paths),
            StatementKind::Jump(label) => {
                self.jumps.entry(*label).or_default().extend(paths);
                Ok(Vec::new())
            }
            StatementKind::Label(label) => {
                Ok([paths, self.jumps.remove(label).unwrap_or_default()].concat())
            }
            StatementKind::Break => {
                self.breaks.last_mut().expect("the parser refuses a stray break").extend(paths);
                Ok(Vec::new())
            }
            StatementKind::Assert(operands, claimed) => {
                let copies = self.copies(&paths)?;
                let copies =
                    if operands.is_empty() { copies } else { self.assignment(copies, operands)? };
                let read = operands.iter().flat_map(|(_, operand)| operand.variables()).collect();
                self.assertion(copies, claimed, read)?;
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

    fn assertion(
        &mut self,
        mut paths: Paths,
        claimed: &Claimed,
        read: Vec<VariableId>,
    ) -> Result<(), Fault> {
        let clauses = clauses(&claimed.formula)?;
        let location = match self.asserted.get(&self.place) {
            Some(location) => *location,
            None => {
                let location = self.location(LocationKind::Assertion, BTreeMap::new())?;
                self.asserted.insert(self.place, location);
                self.system.assertions.push(Assertion { location, claimed: claimed.clone(), read });
                location
            }
        };
        let vars: BTreeSet<_> =
            clauses.iter().flatten().flat_map(|atom| atom.poly.vars()).collect();
        paths.iter_mut().for_each(|path| summary::forget_suspects(path, &vars, self.span));
        self.arrive(paths, location);
        Ok(())
    }

    fn assignment(&mut self, paths: Paths, pairs: &[(VariableId, Expr)]) -> Result<Paths, Fault> {
        let (mut done, mut results) = (Vec::new(), Vec::new());
        let is_shown = pairs
            .iter()
            .any(|(id, value)| !self.program.names.is_hidden(*id) && !value.is_arbitrary());
        for path in paths {
            let exprs = pairs.iter().map(|(_, expr)| expr);
            for (mut path, values) in evaluations(path, exprs, &mut self.budget, &mut self.typing)?
            {
                let assigned = |((id, expr), value): (&(_, Expr), Value)| {
                    let var = Symbol::State(*id).var();
                    if path.known.is_some() {
                        path.known_mut().held.insert(var, value.held());
                    }
                    (var, path.assigned(value.poly, expr.span))
                };
                let update: BTreeMap<_, _> = pairs.iter().zip(values).map(assigned).collect();
                let before = std::mem::replace(&mut path.update, update.clone());
                if is_shown && !self.breaks.is_empty() && !self.unrolling {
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

    fn gathered(&mut self, paths: Paths) -> Result<Paths, Fault> {
        if paths.len() <= MAX_PATHS { Ok(paths) } else { self.joined(paths) }
    }

    fn joined(&mut self, paths: Paths) -> Result<Paths, Fault> {
        let join = self.cut(LocationKind::Join, &paths, None)?;
        self.arrive(paths, join);
        Ok(vec![self.leaving(join)])
    }

    /// A location that runs pass through, with what is known of every run that comes by these paths.
    fn cut(
        &mut self,
        kind: LocationKind,
        paths: &Paths,
        repetition: Option<&ast::Loop>,
    ) -> Result<LocationId, Fault> {
        let id = self.location(kind, summary::constants(paths, repetition))?;
        if self.program.is_typed {
            self.spend(4 * (1 + paths.len()) * self.program.names.list().len())?;
            let known = summary::known(
                &self.program.names,
                paths,
                repetition,
                self.setting,
                &self.products,
            );
            self.system.locations[id].stay.known = Some(Arc::new(known));
        }
        Ok(id)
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
            known: None,
        };
        self.system.locations.push(Location {
            kind,
            span,
            place: self.place,
            incoming: Vec::new(),
            stay,
        });
        Ok(id)
    }

    fn leaving(&self, location: LocationId) -> Edge {
        self.system.locations[location].stay.clone()
    }

    fn arrive(&mut self, paths: Paths, to: LocationId) {
        self.system.locations[to]
            .incoming
            .extend(paths.into_iter().map(|path| Edge { to, ..summary::finished(path) }));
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
