//! Puts a `.pil` program into floating point. Its claims stay exact.

use super::ast::{Condition, Expr, ExprKind, Factor, Program, Statement, StatementKind};
use super::{Fault, Operator, Type};
use crate::trusted::algebra::Format;
use crate::trusted::limits::MAX_NESTING;

pub fn apply(program: &mut Program, format: Format) -> Result<(), Fault> {
    program.names.retype(|_| Type::Float(format));
    (program.is_typed, program.rounds) = (true, true);
    Rounder(format).block(&mut program.body)
}

struct Rounder(Format);

impl Rounder {
    fn block(&self, statements: &mut [Statement]) -> Result<(), Fault> {
        statements.iter_mut().try_for_each(|statement| match &mut statement.kind {
            StatementKind::Assign(pairs) => {
                pairs.iter_mut().try_for_each(|(_, value)| self.expression(value, 0))
            }
            StatementKind::If { arms, otherwise } => {
                for (condition, body) in arms {
                    self.condition(condition)?;
                    self.block(body)?;
                }
                self.block(otherwise)
            }
            StatementKind::While(repetition) => {
                self.condition(&mut repetition.guard)?;
                self.block(&mut repetition.body)
            }
            StatementKind::Assume(condition) => self.condition(condition),
            _ => Ok(()),
        })
    }

    fn condition(&self, condition: &mut Condition) -> Result<(), Fault> {
        match condition {
            Condition::Constant(_) | Condition::Coin(_) => Ok(()),
            Condition::Not(inner) => self.condition(inner),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter_mut().try_for_each(|part| self.condition(part))
            }
            Condition::Compare { terms, .. } => {
                terms.iter_mut().try_for_each(|term| self.expression(term, 0))
            }
        }
    }

    fn expression(&self, expr: &mut Expr, depth: usize) -> Result<(), Fault> {
        *expr = self.rounded(expr, depth)?;
        Ok(())
    }

    /// `depth` counts the factors of enclosing products, since each becomes a level of nesting.
    fn rounded(&self, expr: &Expr, depth: usize) -> Result<Expr, Fault> {
        let (Self(format), span) = (self, expr.span);
        let inner = |expr: &Expr| self.rounded(expr, depth).map(Box::new);
        let all = |exprs: &[Expr]| -> Result<Vec<_>, _> {
            exprs.iter().map(|expr| self.rounded(expr, depth)).collect()
        };
        let kind = match &expr.kind {
            ExprKind::Number(value) => {
                ExprKind::Number(format.nearest(value).ok_or_else(|| {
                    let message = format!("this literal is too large for {}", format.name());
                    Fault::new(span, message, "scale the values down, or choose another --arith")
                })?)
            }
            ExprKind::Apply(Operator::Divide(None), operands) => {
                ExprKind::Apply(Operator::Divide(Some(*format)), all(operands)?)
            }
            ExprKind::Variable(_) | ExprKind::Old(..) | ExprKind::Apply(..) => expr.kind.clone(),
            ExprKind::Negate(value) => ExprKind::Negate(inner(value)?),
            ExprKind::Abs(value) => ExprKind::Abs(inner(value)?),
            ExprKind::Min(first, rest) => ExprKind::Min(inner(first)?, all(rest)?),
            ExprKind::Max(first, rest) => ExprKind::Max(inner(first)?, all(rest)?),
            ExprKind::Sum(terms) => ExprKind::Apply(Operator::Add(*format), all(terms)?),
            ExprKind::Power(base, exponent) => {
                ExprKind::Apply(Operator::Power(*format, *exponent), vec![*inner(base)?])
            }
            ExprKind::Choice(a, b) => ExprKind::Apply(
                Operator::Choose(Type::Float(*format)),
                vec![*inner(a)?, *inner(b)?],
            ),
            ExprKind::Product(first, factors) => {
                let depth = depth + factors.len();
                if depth > 2 * MAX_NESTING {
                    let message = format!("this has more than {} rounded factors", 2 * MAX_NESTING);
                    return Err(Fault::new(span, message, "name its parts with variables"));
                }
                return factors.iter().try_fold(self.rounded(first, depth)?, |product, factor| {
                    let (operator, operand) = match factor {
                        Factor::Times(operand) => (Operator::Multiply(*format), operand),
                        Factor::Over(operand, _) => (Operator::Divide(Some(*format)), operand),
                    };
                    let operands = vec![product, self.rounded(operand, depth)?];
                    Ok(Expr { kind: ExprKind::Apply(operator, operands), span })
                });
            }
        };
        Ok(Expr { kind, span })
    }
}
