//! What a C expression comes to.

use std::ops::Range;

use super::memory::{CellId, ObjectId};
use super::types::CType;
use crate::algebra::Rat;
use crate::front::ast::{Comparison, Condition, Expr, ExprKind, Factor, VariableId};
use crate::front::{Hazard, Operator, Span};

#[derive(Clone, Debug)]
pub struct Value {
    pub of: CType,
    pub data: Data,
}

#[derive(Clone, Debug)]
pub enum Data {
    /// It makes no choice and changes nothing, so it may be evaluated late, or twice.
    Number(Expr),
    Pointer(Pointer),
    /// The cells of a struct.
    Cells(Vec<Value>),
    /// That of `void`, or of a cell that is not followed.
    Nothing,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pointer {
    Null,
    At(Address),
    /// Anywhere in the object, or null.
    Within(ObjectId),
    /// Into memory that holds no variable: a union, a huge array, a string or a device.
    Untracked,
    /// Into that, or into any exposed object.
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Address {
    pub object: ObjectId,
    /// It may lie outside the extent, as long as nothing is accessed there.
    pub cell: isize,
    /// The array that it may move in.
    pub extent: Range<CellId>,
    /// The type of what is there, whatever the pointer has been cast to.
    pub of: CType,
    /// A variable that holds a further offset in cells, and a number that divides that.
    pub index: Option<(VariableId, usize)>,
}

/// An lvalue.
#[derive(Clone)]
pub struct Place {
    pub pointer: Pointer,
    pub of: CType,
}

impl Pointer {
    pub fn object(&self) -> Option<ObjectId> {
        match self {
            Self::At(Address { object, .. }) | Self::Within(object) => Some(*object),
            _ => None,
        }
    }
}

impl Value {
    pub fn number(of: CType, expr: Expr) -> Self {
        Self { of, data: Data::Number(expr) }
    }

    pub fn constant(&self) -> Option<&Rat> {
        if let Data::Number(expr) = &self.data { constant(expr) } else { None }
    }

    /// The value itself, or the cells of a struct.
    pub fn into_cells(self) -> Vec<Self> {
        if let Data::Cells(cells) = self.data { cells } else { vec![self] }
    }
}

pub fn constant(expr: &Expr) -> Option<&Rat> {
    if let ExprKind::Number(value) = &expr.kind { Some(value) } else { None }
}

pub fn number(value: impl Into<Rat>, span: Span) -> Expr {
    Expr { kind: ExprKind::Number(value.into()), span }
}

pub fn variable(id: VariableId, span: Span) -> Expr {
    Expr { kind: ExprKind::Variable(id), span }
}

pub fn depth(expr: &Expr) -> usize {
    1 + expr.operands().into_iter().map(depth).max().unwrap_or(0)
}

/// These and the next fold constants.
pub fn apply(operator: Operator, operands: Vec<Expr>, span: Span) -> Expr {
    let constants: Option<Vec<_>> =
        operands.iter().map(|operand| constant(operand).cloned()).collect();
    // A product that rounds may yet be fused with a sum.
    let is_final = |all: &[Rat], result: &Rat| {
        !matches!(operator, Operator::Multiply(_)) || &all[0] * &all[1] == *result
    };
    match constants.and_then(|all| operator.exact(&all).filter(|result| is_final(&all, result))) {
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
    match constant(&left).zip(constant(&right)) {
        Some((left, right)) => number(left + right, span),
        None => Expr { kind: ExprKind::Sum(vec![left, right]), span },
    }
}

pub fn product(left: Expr, right: Expr, span: Span) -> Expr {
    match constant(&left).zip(constant(&right)) {
        Some((left, right)) => number(left * right, span),
        None => Expr { kind: ExprKind::Product(Box::new(left), vec![Factor::Times(right)]), span },
    }
}

pub fn within(hazard: Hazard, expr: Expr, (lo, hi): (Rat, Rat), span: Span) -> Expr {
    apply(Operator::Within(hazard), vec![expr, number(lo, span), number(hi, span)], span)
}

pub fn compared(left: Expr, comparison: Comparison, right: Expr) -> Condition {
    match constant(&left).zip(constant(&right)) {
        Some((left, right)) => Condition::Constant(comparison.accepts(left.cmp(right))),
        None => Condition::Compare { terms: vec![left, right], comparisons: vec![comparison] },
    }
}

pub fn not(condition: Condition) -> Condition {
    match condition {
        Condition::Constant(truth) => Condition::Constant(!truth),
        Condition::Not(inner) => *inner,
        other => Condition::Not(Box::new(other)),
    }
}
