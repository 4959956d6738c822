//! Conversions, and the arithmetic operators.

use lang_c::ast::BinaryOperator as Binary;

use super::access::slot;
use super::translator::{Translated, Translator, unsupported};
use super::types::{CType, Kind, integer};
use super::value::{
    Data, Pointer, Value, apply, constant, depth, negated, number, product, sum, within,
};
use crate::algebra::float::is_power_of_two;
use crate::algebra::{Format, Rat};
use crate::front::ast::{Expr, ExprKind};
use crate::front::{Bitwise, Fault, Hazard, Integer, Operator, Span, Towards};

/// A deeper expression is computed in steps.
const MAX_DEPTH: usize = 48;

/// For an assignment, the operator that it applies first, if any.
pub fn assigns(operator: &Binary) -> Option<Option<Binary>> {
    Some(Some(match operator {
        Binary::Assign => return Some(None),
        Binary::AssignMultiply => Binary::Multiply,
        Binary::AssignDivide => Binary::Divide,
        Binary::AssignModulo => Binary::Modulo,
        Binary::AssignPlus => Binary::Plus,
        Binary::AssignMinus => Binary::Minus,
        Binary::AssignShiftLeft => Binary::ShiftLeft,
        Binary::AssignShiftRight => Binary::ShiftRight,
        Binary::AssignBitwiseAnd => Binary::BitwiseAnd,
        Binary::AssignBitwiseXor => Binary::BitwiseXor,
        Binary::AssignBitwiseOr => Binary::BitwiseOr,
        _ => return None,
    }))
}

pub fn mismatch(span: Span) -> Fault {
    Fault::new(span, "the types do not fit this operation", "does the compiler accept it?")
}

impl Value {
    pub fn into_expr(self, span: Span) -> Translated<Expr> {
        match (self.of.kind, self.data) {
            (Kind::Unsupported(what), _) => Err(unsupported(span, what)),
            (_, Data::Number(expr)) => Ok(expr),
            _ => Err(mismatch(span)),
        }
    }
}

impl Translator<'_> {
    pub fn converted(&mut self, value: Value, to: &CType, span: Span) -> Translated<Value> {
        let (from, of) = (value.of.clone(), to.unqualified());
        let data = match (&to.kind, value.data) {
            (Kind::Void, _) => Data::Nothing,
            (Kind::Unsupported(what), _) => return Err(unsupported(span, what)),
            (Kind::Bool, data) if from.kind != Kind::Bool => {
                let truth = self.truth(Value { of: from, data }, span)?;
                return Ok(Value { of, ..self.flag(truth, span)? });
            }
            (Kind::Pointer(_), Data::Number(address)) => {
                Data::Pointer(match constant(&address) {
                    Some(address) if address.is_zero() => Pointer::Null,
                    Some(_) => {
                        self.state.assumptions.insert("no variable of the program lies at an address that is written as a number");
                        Pointer::Untracked
                    }
                    None => Pointer::Unknown,
                })
            }
            (Kind::Integer(_), Data::Pointer(pointer)) => {
                self.expose(pointer.object());
                return self.unmodelled(to, "this takes an address as a number", span);
            }
            (Kind::Floating(_), Data::Number(expr)) => {
                let (before, after) =
                    (self.machine_type(&from).format(), self.machine_type(to).format());
                self.shared.rounds |= after.is_some();
                Data::Number(
                    match after.filter(|after| before.is_none_or(|before| before > *after)) {
                        Some(format) => apply(Operator::Round(format), vec![expr], span),
                        None => expr,
                    },
                )
            }
            (Kind::Integer(to), data @ Data::Number(_)) => {
                let (own, expr) = (from.integer(), Value { of: from, data }.into_expr(span)?);
                Data::Number(match own {
                    Some(own) if to.range().holds(&own.range()) => expr,
                    Some(_) => wrapped(*to, expr, span),
                    None => apply(Operator::Truncate(*to), vec![expr], span),
                })
            }
            (_, data) if from.is_like(to) => data,
            _ => return Err(mismatch(span)),
        };
        Ok(Value { of, data })
    }

    pub fn promoted(&self, of: &CType) -> CType {
        if of.integer().is_some_and(|integer| usize::from(integer.bits) < 8 * self.types.int) {
            self.types.int()
        } else {
            of.unqualified()
        }
    }

    /// The type of the usual arithmetic conversions.
    pub fn common_type(&self, left: &CType, right: &CType, span: Span) -> Translated<CType> {
        Ok(match (self.promoted(left).kind, self.promoted(right).kind) {
            (Kind::Unsupported(what), _) | (_, Kind::Unsupported(what)) => {
                return Err(unsupported(span, what));
            }
            (Kind::Floating(a), Kind::Floating(b)) => Kind::Floating(a.max(b)),
            (float @ Kind::Floating(_), Kind::Integer(_))
            | (Kind::Integer(_), float @ Kind::Floating(_)) => float,
            (Kind::Integer(a), Kind::Integer(b)) => {
                Kind::Integer(std::cmp::max_by_key(a, b, |integer| (integer.bits, !integer.signed)))
            }
            _ => return Err(mismatch(span)),
        }
        .into())
    }

    pub fn in_type(&mut self, value: Value, of: &CType, span: Span) -> Translated<Expr> {
        self.converted(value, of, span)?.into_expr(span)
    }

    /// Any binary operator but a comparison, a logical one and an assignment.
    pub fn operation(
        &mut self,
        operator: &Binary,
        left: Value,
        right: Value,
        span: Span,
    ) -> Translated<Value> {
        if left.of.is_pointer() || right.of.is_pointer() {
            return self.pointer_operation(operator, left, right, span);
        }
        let is_shift = matches!(operator, Binary::ShiftLeft | Binary::ShiftRight);
        let of = if is_shift {
            self.promoted(&left.of)
        } else {
            self.common_type(&left.of, &right.of, span)?
        };
        let a = self.in_type(left, &of, span)?;
        let b = if is_shift { right.into_expr(span)? } else { self.in_type(right, &of, span)? };
        let expr = match of.integer() {
            Some(integer) => whole_operation(operator, integer, a, b, span),
            None => float_operation(operator, self.machine_type(&of).format(), a, b, span),
        };
        let expr = expr.ok_or_else(|| mismatch(span))?;
        let expr = if depth(&expr) > MAX_DEPTH {
            self.held(expr, slot::VALUE, self.machine_type(&of), span)?
        } else {
            expr
        };
        Ok(Value::number(of, expr))
    }

    fn pointer_operation(
        &mut self,
        operator: &Binary,
        left: Value,
        right: Value,
        span: Span,
    ) -> Translated<Value> {
        let (pointer, other) = if left.of.is_pointer() { (left, right) } else { (right, left) };
        let (Kind::Pointer(element), Data::Pointer(start)) = (&pointer.of.kind, pointer.data)
        else {
            return Err(mismatch(span));
        };
        let count = match (operator, other.data) {
            (Binary::Plus, Data::Number(count)) if other.of.integer().is_some() => count,
            (Binary::Minus, Data::Number(count)) if other.of.integer().is_some() => {
                negated(count, span)
            }
            (Binary::Minus, Data::Pointer(end)) => {
                let of = integer(self.types.pointer, true);
                return match self.distance(&start, &end, element) {
                    Some(distance) => Ok(Value::number(of, number(distance, span))),
                    None => self.unmodelled(&of, "this distance is not followed", span),
                };
            }
            _ => return Err(mismatch(span)),
        };
        Ok(Value {
            data: Data::Pointer(self.moved(start, element, count, span)?),
            of: pointer.of.unqualified(),
        })
    }

    /// In elements, if both pointers are known and in one array.
    pub fn distance(&mut self, from: &Pointer, to: &Pointer, element: &CType) -> Option<Rat> {
        let distance = match (from, to) {
            (Pointer::At(a), Pointer::At(b))
                if a.object == b.object
                    && a.index.is_none()
                    && b.index.is_none()
                    && a.extent == b.extent =>
            {
                (a.of.is_like(element) && b.of.is_like(element))
                    .then(|| Rat::from(a.cell - b.cell) / Rat::from(self.types.cells(element)))
            }
            _ => None,
        };
        self.state.wants_unrolling |= distance.is_none() && from.object().is_some();
        distance
    }

    pub fn opposite(&mut self, value: Value, span: Span) -> Translated<Value> {
        let of = self.promoted(&value.of);
        let expr = negated(value.into_expr(span)?, span);
        Ok(Value::number(
            of.clone(),
            of.integer().map_or(expr.clone(), |integer| fitted(integer, expr, span)),
        ))
    }

    pub fn complement(&mut self, value: Value, span: Span) -> Translated<Value> {
        let of = self.promoted(&value.of);
        let integer = of.integer().ok_or_else(|| mismatch(span))?;
        let ones = if integer.signed { Rat::NEG_ONE } else { integer.greatest() };
        Ok(Value::number(of, sum(number(ones, span), negated(value.into_expr(span)?, span), span)))
    }
}

/// The operand without a wrap that the next one makes needless.
fn unwrapped(integer: Integer, expr: Expr) -> Expr {
    match expr.kind {
        ExprKind::Apply(Operator::Wrap(inner), mut operands) if inner.bits >= integer.bits => {
            operands.swap_remove(0)
        }
        _ => expr,
    }
}

fn wrapped(integer: Integer, expr: Expr, span: Span) -> Expr {
    apply(Operator::Wrap(integer), vec![unwrapped(integer, expr)], span)
}

/// An exact result in its type: an unsigned one wraps, and a signed one must not overflow.
pub fn fitted(integer: Integer, expr: Expr, span: Span) -> Expr {
    if integer.signed {
        within(Hazard::Overflow, expr, (integer.least(), integer.greatest()), span)
    } else {
        wrapped(integer, expr, span)
    }
}

fn whole_operation(
    operator: &Binary,
    integer: Integer,
    a: Expr,
    b: Expr,
    span: Span,
) -> Option<Expr> {
    let term = |expr| if integer.signed { expr } else { unwrapped(integer, expr) };
    let power = |count| {
        apply(
            Operator::PowerOfTwo,
            vec![within(Hazard::Shift, count, (Rat::ZERO, Rat::from(integer.bits - 1)), span)],
            span,
        )
    };
    let is_mask = |expr: &Expr| {
        constant(expr).is_some_and(|mask| *mask >= Rat::ZERO && is_power_of_two(&(mask + Rat::ONE)))
    };
    let masked = |value, mask| {
        apply(
            Operator::Remainder(Towards::Below),
            vec![value, sum(mask, number(1, span), span)],
            span,
        )
    };
    Some(match operator {
        Binary::Plus => fitted(integer, sum(term(a), term(b), span), span),
        Binary::Minus => fitted(integer, sum(term(a), negated(term(b), span), span), span),
        Binary::Multiply => fitted(integer, product(term(a), term(b), span), span),
        Binary::Divide if integer.signed => {
            fitted(integer, apply(Operator::Quotient(Towards::Zero), vec![a, b], span), span)
        }
        Binary::Divide => apply(Operator::Quotient(Towards::Zero), vec![a, b], span),
        Binary::Modulo => apply(Operator::Remainder(Towards::Zero), vec![a, b], span),
        Binary::ShiftLeft => fitted(integer, product(term(a), power(b), span), span),
        Binary::ShiftRight => apply(Operator::Quotient(Towards::Below), vec![a, power(b)], span),
        Binary::BitwiseAnd if is_mask(&b) => masked(unwrapped(integer, a), b),
        Binary::BitwiseAnd if is_mask(&a) => masked(unwrapped(integer, b), a),
        Binary::BitwiseAnd => apply(Operator::Bits(Bitwise::And, integer), vec![a, b], span),
        Binary::BitwiseOr => apply(Operator::Bits(Bitwise::Or, integer), vec![a, b], span),
        Binary::BitwiseXor => apply(Operator::Bits(Bitwise::Xor, integer), vec![a, b], span),
        _ => return None,
    })
}

/// With no format, nothing rounds.
fn float_operation(
    operator: &Binary,
    format: Option<Format>,
    a: Expr,
    b: Expr,
    span: Span,
) -> Option<Expr> {
    Some(match (operator, format) {
        (Binary::Minus, _) => {
            return float_operation(&Binary::Plus, format, a, negated(b, span), span);
        }
        (Binary::Plus, None) => sum(a, b, span),
        (Binary::Plus, Some(format)) => match a.kind {
            ExprKind::Apply(Operator::Add(own), mut terms) if own == format => {
                terms.push(b);
                Expr { kind: ExprKind::Apply(Operator::Add(format), terms), span }
            }
            _ => apply(Operator::Add(format), vec![a, b], span),
        },
        (Binary::Multiply, None) => product(a, b, span),
        (Binary::Multiply, Some(format)) => apply(Operator::Multiply(format), vec![a, b], span),
        (Binary::Divide, _) => apply(Operator::Divide(format), vec![a, b], span),
        _ => return None,
    })
}
