//! Builds expressions and conditions, and folds those whose operands are constants.

use crate::trusted::algebra::{Format, Rat};
use crate::trusted::front::ast::{Comparison, Condition, Expr, ExprKind, Factor, VariableId};
use crate::trusted::front::{Hazard, Operator, Span};

pub fn constant(expr: &Expr) -> Option<&Rat> {
    if let ExprKind::Number(value) = &expr.kind { Some(value) } else { None }
}

pub fn number(value: impl Into<Rat>, span: Span) -> Expr {
    Expr { kind: ExprKind::Number(value.into()), span }
}

pub fn variable(id: VariableId, span: Span) -> Expr {
    Expr { kind: ExprKind::Variable(id), span }
}

pub fn is_atom(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Number(_) | ExprKind::Variable(_))
}

pub fn apply(operator: Operator, operands: Vec<Expr>, span: Span) -> Expr {
    let constants: Option<Vec<_>> =
        operands.iter().map(|operand| constant(operand).cloned()).collect();
    // An inexact product is not folded, since the compiler may fuse it with a sum, unrounded.
    let is_final = |all: &[Rat]| match (operator, all) {
        (Operator::Multiply(_), [a, b]) => Format::Single.nearest(&(a * b)) == Some(a * b),
        _ => true,
    };
    match constants.filter(|all| is_final(all)).and_then(|all| operator.exact(&all)) {
        Some(result) => number(result, span),
        None => Expr { kind: ExprKind::Apply(operator, operands), span },
    }
}

pub fn negated(expr: Expr, span: Span) -> Expr {
    match constant(&expr) {
        Some(value) => number(-value, span),
        None => Expr { kind: ExprKind::Negate(Box::new(expr)), span },
    }
}

pub fn sum(left: Expr, right: Expr, span: Span) -> Expr {
    match (constant(&left), constant(&right)) {
        (Some(left), Some(right)) => number(left + right, span),
        (Some(zero), _) if zero.is_zero() => right,
        (_, Some(zero)) if zero.is_zero() => left,
        _ => Expr { kind: ExprKind::Sum(vec![left, right]), span },
    }
}

pub fn product(left: Expr, right: Expr, span: Span) -> Expr {
    match (constant(&left), constant(&right)) {
        (Some(left), Some(right)) => number(left * right, span),
        (_, Some(one)) if one.is_one() => left,
        _ => Expr { kind: ExprKind::Product(Box::new(left), vec![Factor::Times(right)]), span },
    }
}

pub fn within(hazard: Hazard, expr: Expr, (lo, hi): (Rat, Rat), span: Span) -> Expr {
    apply(Operator::Within(hazard), vec![expr, number(lo, span), number(hi, span)], span)
}

pub fn compared(left: Expr, comparison: Comparison, right: Expr, span: Span) -> Condition {
    match constant(&left).zip(constant(&right)) {
        Some((left, right)) => Condition::Constant(comparison.accepts(left.cmp(right))),
        None => {
            // A guard is shown at the place of its terms, and a variable has none of its own.
            let terms =
                [left, right].map(|term| if is_atom(&term) { Expr { span, ..term } } else { term });
            Condition::Compare { terms: terms.into(), comparisons: vec![comparison] }
        }
    }
}

pub fn not(condition: Condition) -> Condition {
    match condition {
        Condition::Constant(truth) => Condition::Constant(!truth),
        Condition::Not(inner) => *inner,
        // Of all comparisons, only these two are opposites for a NaN as well.
        Condition::Compare { terms, comparisons }
            if matches!(comparisons[..], [Comparison::Equal | Comparison::Unequal]) =>
        {
            Condition::Compare { terms, comparisons: vec![comparisons[0].negated()] }
        }
        other => Condition::Not(Box::new(other)),
    }
}

pub fn both(left: Condition, right: Condition) -> Condition {
    connected(left, right, true)
}

pub fn either(left: Condition, right: Condition) -> Condition {
    connected(left, right, false)
}

/// `unit` is the connective's identity: true for `&&`, and false for `||`.
fn connected(left: Condition, right: Condition, unit: bool) -> Condition {
    let mut parts = Vec::new();
    for side in [left, right] {
        match (side, unit) {
            (Condition::Constant(truth), _) if truth == unit => {}
            (decided @ Condition::Constant(_), _) => return decided,
            (Condition::All(inner), true) | (Condition::Any(inner), false) => parts.extend(inner),
            (other, _) => parts.push(other),
        }
    }
    match (parts.len(), unit) {
        (0, _) => Condition::Constant(unit),
        (1, _) => parts.swap_remove(0),
        (_, true) => Condition::All(parts),
        (_, false) => Condition::Any(parts),
    }
}

/// `test ? yes : no`
pub fn conditional(test: Condition, yes: Condition, no: Condition) -> Condition {
    match (yes, no) {
        (Condition::Constant(true), no) => either(test, no),
        (yes, Condition::Constant(true)) => either(not(test), yes),
        (yes, no) => either(both(test.clone(), yes), both(not(test), no)),
    }
}
