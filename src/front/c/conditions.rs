//! Expressions as conditions, and conditions as values.

use lang_c::ast::{BinaryOperator as Binary, Expression, UnaryOperator};
use lang_c::span::Node;

use super::access::slot;
use super::arithmetic::mismatch;
use super::memory::WIDE;
use super::text::syntax::span;
use super::translator::{Translated, Translator};
use super::types::Kind;
use super::value::{Data, Pointer, Value, compared, not, number, variable};
use crate::algebra::Rat;
use crate::front::ast::{
    Comparison, Condition, Expr, ExprKind, Statement, StatementKind, VariableId,
};
use crate::front::{Operator, Span, Type};

pub fn comparison(operator: &Binary) -> Option<Comparison> {
    Some(match operator {
        Binary::Less => Comparison::Less,
        Binary::LessOrEqual => Comparison::AtMost,
        Binary::Greater => Comparison::Greater,
        Binary::GreaterOrEqual => Comparison::AtLeast,
        Binary::Equals => Comparison::Equal,
        Binary::NotEquals => Comparison::Unequal,
        _ => return None,
    })
}

impl<'a> Translator<'a> {
    /// It must be tested before anything else is emitted.
    pub fn condition(&mut self, expression: &'a Node<Expression>) -> Translated<Condition> {
        let at = span(expression.span);
        match &expression.node {
            Expression::UnaryOperator(unary)
                if unary.node.operator.node == UnaryOperator::Negate =>
            {
                self.condition(&unary.node.operand).map(not)
            }
            Expression::BinaryOperator(binary) => {
                match (&binary.node.operator.node, &*binary.node.lhs, &*binary.node.rhs) {
                    (Binary::LogicalAnd, left, right) => self.connective(true, left, right, at),
                    (Binary::LogicalOr, left, right) => self.connective(false, left, right, at),
                    (operator, left, right) => match comparison(operator) {
                        Some(comparison) => {
                            let [left, right] = self.operands([left, right], at)?;
                            self.compare(left, comparison, right, at)
                        }
                        None => self.plain_condition(expression),
                    },
                }
            }
            _ => self.plain_condition(expression),
        }
    }

    fn plain_condition(&mut self, expression: &'a Node<Expression>) -> Translated<Condition> {
        let (at, before) = (span(expression.span), self.out.len());
        let value = self.value(expression)?;
        // An integer that is chosen only to be tested is a free choice.
        if let (
            Data::Number(Expr { kind: ExprKind::Variable(read), .. }),
            Some(Statement { kind: StatementKind::Assign(pairs), .. }),
        ) = (&value.data, self.out[before..].last())
            && let [
                (
                    id,
                    Expr {
                        kind: ExprKind::Apply(Operator::Choose(Type::Integer(_)), ends), ..
                    },
                ),
            ] = &pairs[..]
            && id == read
            && ends.is_empty()
            && self.shared.names.is_hidden(*id)
        {
            self.out.pop();
            return Ok(Condition::Coin(at));
        }
        self.truth(value, at)
    }

    pub fn truth(&mut self, value: Value, at: Span) -> Translated<Condition> {
        let zero = Value::number(self.types.int(), number(0, at));
        self.compare(value, Comparison::Unequal, zero, at)
    }

    /// `&&` if `both`, and else `||`.
    fn connective(
        &mut self,
        both: bool,
        left: &'a Node<Expression>,
        right: &'a Node<Expression>,
        at: Span,
    ) -> Translated<Condition> {
        let first = match self.condition(left)? {
            Condition::Constant(truth) if truth == both => return self.condition(right),
            decided @ Condition::Constant(_) => return Ok(decided),
            open => open,
        };
        let before = self.state.flow.clone();
        let (second, statements) = self.nested(at, |this| this.condition(right))?;
        self.join(before);
        if statements.is_empty() {
            let mut parts = match (first, both) {
                (Condition::All(parts), true) | (Condition::Any(parts), false) => parts,
                (first, _) => vec![first],
            };
            parts.push(second);
            return Ok(if both { Condition::All(parts) } else { Condition::Any(parts) });
        }
        let id = self.hidden(at, slot::VALUE, WIDE)?;
        let tested = [statements, vec![self.flag_setting(id, second, at)]].concat();
        let otherwise = vec![self.flag_setting(id, Condition::Constant(!both), at)];
        self.emit(
            StatementKind::If {
                arms: vec![(if both { first } else { not(first) }, tested)],
                otherwise,
            },
            at,
        );
        Ok(compared(variable(id, at), Comparison::Greater, number(0, at)))
    }

    fn flag_setting(&mut self, id: VariableId, condition: Condition, at: Span) -> Statement {
        let mut set = |value: u8| {
            vec![Statement {
                kind: StatementKind::Assign(vec![(id, number(value, at))]),
                span: at,
                place: self.fresh(),
            }]
        };
        let kind = StatementKind::If { arms: vec![(condition, set(1))], otherwise: set(0) };
        Statement { kind, span: at, place: self.fresh() }
    }

    /// The condition as an `int`.
    pub fn flag(&mut self, condition: Condition, at: Span) -> Translated<Value> {
        let of = self.types.int();
        if let Condition::Constant(truth) = condition {
            return Ok(Value::number(of, number(u8::from(truth), at)));
        }
        let id = self.hidden(at, slot::FLAG, self.machine_type(&Kind::Bool.into()))?;
        let setting = self.flag_setting(id, condition, at);
        self.out.push(setting);
        Ok(Value::number(of, variable(id, at)))
    }

    pub fn compare(
        &mut self,
        left: Value,
        comparison: Comparison,
        right: Value,
        at: Span,
    ) -> Translated<Condition> {
        let Some(pointer_type) =
            [&left.of, &right.of].into_iter().find(|of| of.is_pointer()).cloned()
        else {
            let of = self.common_type(&left.of, &right.of, at)?;
            return Ok(compared(
                self.in_type(left, &of, at)?,
                comparison,
                self.in_type(right, &of, at)?,
            ));
        };
        let (Data::Pointer(a), Data::Pointer(b), Kind::Pointer(element)) = (
            self.converted(left, &pointer_type, at)?.data,
            self.converted(right, &pointer_type, at)?.data,
            &pointer_type.kind,
        ) else {
            return Err(mismatch(at));
        };
        let distance = match (&a, &b) {
            (Pointer::Null, Pointer::Null) => Some(Rat::ZERO),
            (Pointer::At(_), Pointer::Null) => Some(Rat::ONE),
            (Pointer::Null, Pointer::At(_)) => Some(Rat::NEG_ONE),
            _ => self.distance(&a, &b, element),
        };
        let distance = match distance {
            Some(distance) => number(distance, at),
            None => self
                .unmodelled(&self.types.int(), "this compares pointers that are not followed", at)?
                .into_expr(at)?,
        };
        Ok(compared(distance, comparison, number(0, at)))
    }
}
