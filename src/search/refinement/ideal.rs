//! The ideal program: nothing in it rounds, and no fixed-point state wraps. It only guides the search.

use std::sync::Arc;

use super::divisors;
use crate::trusted::algebra::{Poly, Rat, rational};
use crate::trusted::deadline::Deadline;
use crate::trusted::front::ast::{Expr, ExprKind, Factor, Program, Statement, StatementKind};
use crate::trusted::front::{Operator, Type};
use crate::trusted::model::slice::without_the_rest;
use crate::trusted::model::{Abstraction, Knob, Model, Site, Symbol, Wraparound};

/// How often the ideal model is built, since assuming one wraparound absent can expose another.
const MAX_LOWERINGS: usize = 4;

/// Whether the ideal model may differ from this one, in some slice.
pub fn may_differ(model: &Model) -> bool {
    !model.loops.is_empty()
        && (rounds(&model.program)
            || !model.program.buffers.is_empty()
            || !model.program.knobs.is_empty()
            || fixed_point_stores(model).next().is_some()
            || !divisors::sources(&model.program).is_empty())
}

/// The ideal model under the abstraction `base`. `None` if it would not differ, or cannot be built.
pub fn model(
    original: &Arc<Model>,
    base: &Abstraction,
    centres: &[(Knob, Rat)],
    deadline: &Deadline,
) -> Option<Arc<Model>> {
    may_differ(original).then_some(())?;
    let slice = base.slice.as_ref().map(|kept| without_the_rest(&original.program, kept));
    let is_rounded = rounds(slice.as_ref().unwrap_or(&original.program));
    let mut program = without_rounding(original);
    centres.iter().for_each(|(knob, centre)| set(&mut program.body, *knob, centre));
    let (program, mut abstraction) = (Arc::new(program), base.clone());
    let mut ideal = Arc::clone(original);
    for lowering in 0..MAX_LOWERINGS {
        let known = abstraction.wraps.len();
        abstraction.wraps.extend(fixed_point_stores(&ideal).map(|site| (site, Wraparound::Absent)));
        if lowering > 0 && abstraction.wraps.len() == known {
            break;
        }
        ideal = original.of_variant(Arc::clone(&program), abstraction.clone(), deadline).ok()?;
    }
    let has_quotients = !divisors::sources(&original.program).is_empty();
    (is_rounded
        || has_quotients
        || !centres.is_empty()
        || !ideal.wraparounds.is_empty()
        || !ideal.unsettled.loaded.is_empty())
    .then_some(ideal)
}

/// The integer conversions of a fraction of the state. A fixed-point filter stores these, and means them not to wrap.
pub fn fixed_point_stores(model: &Model) -> impl Iterator<Item = Site> {
    let is_fraction = |value: &Poly| {
        value.terms().any(|(monomial, coefficient)| {
            !coefficient.is_int() && monomial.factors().iter().any(|var| !Symbol::is_local(*var))
        })
    };
    model.unsettled.wraps.iter().filter(move |(_, value)| is_fraction(value)).map(|(site, _)| *site)
}

/// Whether the model of the program depends on the ranges of its floats.
fn rounds(program: &Program) -> bool {
    fn computes(expr: &Expr) -> bool {
        let is_own = match expr.kind {
            ExprKind::Apply(operator, _) => {
                exact(operator) != Some(operator) || matches!(operator, Operator::Truncate(_))
            }
            ExprKind::Min(..) | ExprKind::Max(..) => true,
            _ => false,
        };
        (is_own && !expr.is_arbitrary()) || expr.operands().into_iter().any(computes)
    }
    let tests_a_float = |expr: &Expr| {
        expr.variables().into_iter().any(|id| program.names.kind(id).format().is_some())
    };
    let matters = |statement: &Statement| match statement.kind {
        StatementKind::Evaluate(_) => false,
        StatementKind::Assign(_) | StatementKind::Assert(..) => {
            statement.expressions().into_iter().any(computes)
        }
        _ => statement.expressions().into_iter().any(|expr| computes(expr) || tests_a_float(expr)),
    };
    program.rounds && program.statements().into_iter().any(matters)
}

fn without_rounding(original: &Model) -> Program {
    let mut ideal = Program { rounds: false, ..(*original.program).clone() };
    ideal.names.retype(real);
    make_exact(&mut ideal.body, original);
    ideal
}

/// Gives the knob this value.
fn set(block: &mut Vec<Statement>, knob: Knob, value: &Rat) {
    let behind = |place| block.iter().position(|own| own.place == place).map(|at| at + 1);
    let Some(at) = knob.after.map_or(Some(0), behind) else {
        return block
            .iter_mut()
            .flat_map(Statement::blocks_mut)
            .for_each(|own| set(own, knob, value));
    };
    let span = block[at].span;
    let pair = (knob.variable, Expr { kind: ExprKind::Number(value.clone()), span });
    block.insert(
        at,
        Statement { kind: StatementKind::Assign(vec![pair]), span, place: Statement::ADDED },
    );
}

fn make_exact(statements: &mut [Statement], original: &Model) {
    for statement in statements {
        let place = statement.place;
        let mut replace = |expr: &mut Expr| {
            // A coefficient from the library gets the middle of its enclosure.
            if matches!(expr.kind, ExprKind::Apply(Operator::Library(..), _))
                && let Some(range) =
                    original.unsettled.results.get(&Site { place, start: expr.span.start })
                && let Some((centre, _)) = range.centre_and_radius().filter(|(centre, radius)| {
                    radius * Rat::from(1000) <= rational::abs(centre)
                        || !original.program.knobs.is_empty()
                })
            {
                expr.kind = ExprKind::Number(centre);
            }
            replace_operator(expr);
        };
        statement.expressions_mut().into_iter().for_each(|expr| expr.visit(&mut replace));
        statement.blocks_mut().into_iter().for_each(|block| make_exact(block, original));
    }
}

fn replace_operator(expr: &mut Expr) {
    // Literals keep their rounded values, since those decide whether a filter is stable.
    if let Some(value) = constant(expr) {
        expr.kind = ExprKind::Number(value);
    }
    let ExprKind::Apply(operator, operands) = &mut expr.kind else { return };
    let mut operands = std::mem::take(operands);
    expr.kind = match (exact(*operator), *operator) {
        (Some(exact), _) => ExprKind::Apply(exact, operands),
        (_, Operator::Multiply(_)) => {
            let first = Box::new(operands.remove(0));
            ExprKind::Product(first, operands.into_iter().map(Factor::Times).collect())
        }
        (_, Operator::Power(_, exponent)) => {
            ExprKind::Power(Box::new(operands.remove(0)), exponent)
        }
        _ => ExprKind::Sum(operands),
    };
}

fn constant(expr: &Expr) -> Option<Rat> {
    match &expr.kind {
        ExprKind::Number(value) => Some(value.clone()),
        ExprKind::Negate(inner) => constant(inner).map(|value| -value),
        ExprKind::Apply(operator, operands) => {
            operator.exact(&operands.iter().map(constant).collect::<Option<Vec<_>>>()?)
        }
        _ => None,
    }
}

/// The operator over the reals. `None` for one that is plain arithmetic there.
fn exact(operator: Operator) -> Option<Operator> {
    Some(match operator {
        Operator::Add(_)
        | Operator::Multiply(_)
        | Operator::Power(..)
        | Operator::Round(_)
        | Operator::Finite(_) => {
            return None;
        }
        Operator::Divide(_) => Operator::Divide(None),
        Operator::Library(function, _) => Operator::Library(function, None),
        Operator::Select(kind) => Operator::Select(real(kind)),
        Operator::Load(kind) => Operator::Load(real(kind)),
        Operator::Choose(kind) => Operator::Choose(real(kind)),
        Operator::Unmodelled(kind) => Operator::Unmodelled(real(kind)),
        other => other,
    })
}

fn real(kind: Type) -> Type {
    if kind.format().is_some() { Type::Real } else { kind }
}
