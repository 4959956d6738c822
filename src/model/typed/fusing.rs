//! An addition may use a product before it is rounded, wherever the compiler can see that its operand is one.
//!
//! It can see through variables, branches and loops, and through each operation that it may find to
//! change nothing: a sign, `fabs`, `fmin`, `fmax`, a conversion, a factor of 1 or 2, and a term of 0.

use std::collections::BTreeMap;

use super::Value;
use crate::algebra::float::is_power_of_two;
use crate::algebra::rational::abs;
use crate::algebra::{Format, Interval, Rat};
use crate::front::Operator;
use crate::front::ast::{Expr, ExprKind, Program, StatementKind, VariableId};

/// How far a value may be from the product that a fused addition would use in its place.
#[derive(Clone, Debug, Default)]
pub struct Unrounded {
    is_product: bool,
    slack: Rat,
    /// A part that the value's own error still covers, until that is settled.
    covered: Rat,
    /// The format in which it may have been rounded before this path began. Its size then tells how much.
    carried: Option<Format>,
}

impl Unrounded {
    pub fn exactly(slack: Rat) -> Self {
        Self { is_product: true, slack, ..Self::default() }
    }

    pub fn within_error(covered: Rat) -> Self {
        Self { is_product: true, covered, ..Self::default() }
    }

    pub fn carried(format: Format) -> Self {
        Self { is_product: true, carried: Some(format), ..Self::default() }
    }

    pub fn is_product(&self) -> bool {
        self.is_product
    }

    pub fn settled(self) -> Self {
        Self { slack: self.slack + self.covered, covered: Rat::ZERO, ..self }
    }

    /// For a value that is one of the two.
    pub fn or(self, other: Self) -> Self {
        self.combined(other, Rat::max)
    }

    fn combined(self, other: Self, combine: fn(Rat, Rat) -> Rat) -> Self {
        Self {
            is_product: self.is_product || other.is_product,
            slack: combine(self.slack, other.slack),
            covered: combine(self.covered, other.covered),
            carried: self.carried.into_iter().chain(other.carried).min(),
        }
    }

    /// What an addition adds to the error of its operand, which lies in the range.
    pub fn slack(&self, range: &Interval) -> Rat {
        // The product may lie in the next binade, and may have been rounded twice.
        let carried = self
            .carried
            .zip(range.size())
            .map(|(format, size)| format.error(&(Rat::from(4) * size.max(format.least_normal()))));
        &self.slack + carried.unwrap_or_default()
    }
}

/// Whether a compiler may write a multiplication by it without one.
fn is_trivial(factor: &Rat) -> bool {
    [Rat::ONE, Rat::from(2)].contains(&abs(factor))
}

/// The result of an operation, with the allowance of the operand that it may turn out to be.
pub fn passed_on(operator: Operator, operands: &[Value], result: Value) -> Value {
    let scaled = |value: &Value, factor: Option<Rat>| {
        let (factor, own) = (abs(&factor.filter(is_trivial)?), value.unrounded.clone());
        Some(Unrounded { slack: own.slack * &factor, covered: own.covered * factor, ..own })
    };
    let inherited = match (operator, operands) {
        (Operator::Multiply(_), [a, b]) => {
            let sides = [
                scaled(a, b.as_constant()),
                scaled(b, a.as_constant()),
                Some(Unrounded::exactly(Rat::ZERO)),
            ];
            sides.into_iter().flatten().reduce(Unrounded::or)
        }
        (Operator::Divide(Some(_)), [a, b]) => scaled(
            a,
            b.as_constant().filter(|divisor| !divisor.is_zero()).map(|divisor| Rat::ONE / divisor),
        ),
        // The product may then be computed in the narrower type to begin with.
        (Operator::Round(format), [value]) if value.unrounded.is_product => {
            let own = match value.as_constant().zip(result.as_constant()) {
                Some((before, after)) => Unrounded::exactly(abs(&(before - after))),
                None => Unrounded::within_error((&result.error - &value.error).max(Rat::ZERO)),
            };
            let carried = value.unrounded.carried.map(|earlier| earlier.min(format));
            Some(Unrounded { carried, ..value.unrounded.clone() }.combined(own, |a, b| a + b))
        }
        _ => None,
    };
    Value {
        unrounded: result.unrounded.combined(inherited.unwrap_or_default(), |a, b| a + b),
        ..result
    }
}

/// That of the one term which is not 0.
pub fn of_sum(terms: &[Value]) -> Unrounded {
    let mut others = terms.iter().filter(|term| {
        term.as_constant().is_none_or(|own| !own.is_zero()) || term.unrounded.is_product
    });
    match (others.next(), others.next()) {
        (Some(only), None) => only.unrounded.clone().settled(),
        _ => Unrounded::default(),
    }
}

/// The variables that may hold a product, each with the narrowest format that it has been through.
pub type Holders = BTreeMap<VariableId, Format>;

pub fn holders(program: &Program) -> Holders {
    let statements = if program.rounds { program.statements() } else { Vec::new() };
    let assignments = statements.iter().flat_map(|statement| match &statement.kind {
        StatementKind::Assign(pairs) => pairs.as_slice(),
        _ => &[],
    });
    let (assignments, mut holders) = (Vec::from_iter(assignments), Holders::new());
    // A delay line is written from its end, so it is read in both directions.
    loop {
        let before = holders.clone();
        for (id, value) in assignments.iter().chain(assignments.iter().rev()) {
            let format =
                product_in(value, &holders).into_iter().chain(holders.get(id).copied()).min();
            holders.extend(format.map(|format| (*id, format)));
        }
        if holders == before {
            return holders;
        }
    }
}

fn product_in(expr: &Expr, holders: &Holders) -> Option<Format> {
    let inner =
        || expr.operands().into_iter().filter_map(|operand| product_in(operand, holders)).min();
    let is_zero = |term: &&Expr| match &term.kind {
        ExprKind::Negate(inner) => inner.kind == ExprKind::Number(Rat::ZERO),
        other => *other == ExprKind::Number(Rat::ZERO),
    };
    match &expr.kind {
        ExprKind::Variable(id) => holders.get(id).copied(),
        ExprKind::Apply(Operator::Multiply(format) | Operator::Power(format, _), _) => {
            inner().into_iter().chain([*format]).min()
        }
        // By a power of two, it is a product.
        ExprKind::Apply(Operator::Divide(Some(format)), operands) => match &operands[1].kind {
            ExprKind::Number(divisor) if is_power_of_two(divisor) => {
                inner().into_iter().chain([*format]).min()
            }
            _ => inner(),
        },
        ExprKind::Apply(Operator::Round(format), _) => inner().map(|own| own.min(*format)),
        ExprKind::Apply(Operator::Add(_), terms)
            if terms.iter().filter(is_zero).count() + 1 < terms.len() =>
        {
            None
        }
        ExprKind::Apply(Operator::Add(_) | Operator::Select(_), _)
        | ExprKind::Negate(_)
        | ExprKind::Abs(_)
        | ExprKind::Min(..)
        | ExprKind::Max(..) => inner(),
        _ => None,
    }
}
