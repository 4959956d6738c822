//! Fused multiply-add: an addition may use a product unrounded, wherever the compiler can see that
//! its operand is one.
//!
//! The compiler can see through variables, branches and loops, and through each operation that it
//! may find to change nothing: a sign, `fabs`, `fmin`, `fmax`, a conversion, a factor of 1 or 2,
//! and a term of 0.

use std::collections::{BTreeMap, BTreeSet};

use super::Value;
use crate::trusted::algebra::elementary::signs;
use crate::trusted::algebra::float::is_power_of_two;
use crate::trusted::algebra::rational::abs;
use crate::trusted::algebra::{Format, Interval, Rat};
use crate::trusted::front::Operator;
use crate::trusted::front::ast::{Condition, Expr, ExprKind, Program, StatementKind, VariableId};

/// How far a value may be from the product that a fused addition would use in its place.
#[derive(Clone, Debug, Default)]
pub struct Unrounded {
    is_product: bool,
    /// The part of that distance which the value's `error` does not cover.
    slack: Rat,
    /// The part that the value's `error` covers, until that error becomes a local.
    covered: Rat,
    /// Set if the product may predate this path. The distance is then bounded from its magnitude.
    carried: Option<Carried>,
    /// Whether the product may be negative, and whether positive. One that underflows to zero hides that.
    sides: [bool; 2],
}

/// A product that may be carried across a cut point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Carried {
    /// The narrowest format that the product has been rounded to.
    format: Format,
    /// Whether the model has a run with the product unrounded, so that its range covers that value too.
    keeps_range: bool,
}

impl Carried {
    pub fn or(self, other: Self) -> Self {
        Self {
            format: self.format.min(other.format),
            keeps_range: self.keeps_range && other.keeps_range,
        }
    }

    fn through(self, format: Format) -> Self {
        self.or(Self { format, keeps_range: true })
    }
}

impl Unrounded {
    pub fn exactly(slack: Rat) -> Self {
        Self { is_product: true, slack, ..Self::default() }
    }

    pub fn within_error(covered: Rat) -> Self {
        Self { is_product: true, covered, ..Self::default() }
    }

    pub fn carried(carried: Carried) -> Self {
        let sides = [!carried.keeps_range; 2];
        Self { is_product: true, carried: Some(carried), sides, ..Self::default() }
    }

    /// For a product that lies in this range before it is rounded.
    pub fn of(self, exact: &Interval) -> Self {
        Self { sides: [!exact.is_non_negative(), !exact.is_non_positive()], ..self }
    }

    pub fn negated(self) -> Self {
        Self { sides: [self.sides[1], self.sides[0]], ..self }
    }

    /// The signs of what an addition takes for a value in `range`.
    pub fn signs(&self, range: &Interval) -> Interval {
        let (own, [below, above]) = (signs(range), self.sides);
        let has_zero = range.contains(&Rat::ZERO);
        Interval {
            lo: own.lo.filter(|_| !(below && has_zero)),
            hi: own.hi.filter(|_| !(above && has_zero)),
        }
    }

    pub fn is_product(&self) -> bool {
        self.is_product
    }

    /// The same distance, once the value's `error` no longer covers any of it.
    pub fn uncovered(self) -> Self {
        Self { slack: self.slack + self.covered, covered: Rat::ZERO, ..self }
    }

    /// The join: covers a value that may be either of the two.
    pub fn or(self, other: Self) -> Self {
        self.combined(other, Rat::max)
    }

    fn combined(self, other: Self, combine: fn(Rat, Rat) -> Rat) -> Self {
        Self {
            is_product: self.is_product || other.is_product,
            slack: combine(self.slack, other.slack),
            covered: combine(self.covered, other.covered),
            carried: self.carried.into_iter().chain(other.carried).reduce(Carried::or),
            sides: [0, 1].map(|side| self.sides[side] || other.sides[side]),
        }
    }

    pub fn keeps_range(&self) -> bool {
        self.slack.is_zero() && self.carried.is_none_or(|carried| carried.keeps_range)
    }

    /// The extra error that fusing gives an addition's operand, which lies in `range`.
    pub fn slack(&self, range: &Interval) -> Rat {
        // The product may lie in the next binade, and may have been rounded twice.
        let carried = self.carried.zip(range.size()).map(|(Carried { format, .. }, size)| {
            format.error(&(Rat::from(4) * size.max(format.least_normal())))
        });
        &self.slack + carried.unwrap_or_default()
    }
}

/// Whether a compiler may turn a multiplication by `factor` into a copy, a negation or an addition.
fn is_trivial(factor: &Rat) -> bool {
    [Rat::ONE, Rat::from(2)].contains(&abs(factor))
}

/// Passes an operand's [`Unrounded`] on to the result, where the compiler may optimise the operation away.
pub fn propagate(operator: Operator, operands: &[Value], result: Value) -> Value {
    let scaled = |value: &Value, factor: Option<Rat>| {
        let (factor, own) = (factor.filter(is_trivial)?, value.unrounded.clone());
        let (own, factor) = (if factor < Rat::ZERO { own.negated() } else { own }, abs(&factor));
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
            let carried = value.unrounded.carried.map(|earlier| earlier.through(format));
            Some(Unrounded { carried, ..value.unrounded.clone() }.combined(own, |a, b| a + b))
        }
        _ => None,
    };
    Value {
        unrounded: result.unrounded.combined(inherited.unwrap_or_default(), |a, b| a + b),
        ..result
    }
}

/// A sum inherits the [`Unrounded`] of its only non-zero term, if it has just one.
pub fn of_sum(terms: &[Value]) -> Unrounded {
    let mut others = terms.iter().filter(|term| {
        term.as_constant().is_none_or(|own| !own.is_zero()) || term.unrounded.is_product
    });
    match (others.next(), others.next()) {
        (Some(only), None) => only.unrounded.clone().uncovered(),
        _ => Unrounded::default(),
    }
}

/// The variables that may hold a product.
pub type Holders = BTreeMap<VariableId, Carried>;

/// The state of the flow-insensitive fixpoint in [`holders`].
#[derive(Clone, Default, PartialEq)]
struct Dataflow {
    holders: Holders,
    /// The variables that the model may fold to constants. Their products get no error term.
    constants: BTreeSet<VariableId>,
    /// Whether some branch depends on a float, and so might go the other way without rounding.
    tests_floats: bool,
}

/// A monotone model has no run in which a stored product is unrounded.
pub fn holders(program: &Program, is_monotone: bool) -> Holders {
    let statements = if program.rounds { program.statements() } else { Vec::new() };
    let assignments = statements.iter().flat_map(|statement| match &statement.kind {
        StatementKind::Assign(pairs) => pairs.as_slice(),
        _ => &[],
    });
    let conditions = statements.iter().flat_map(|statement| match &statement.kind {
        StatementKind::If { arms, .. } => arms.iter().map(|(condition, _)| condition).collect(),
        StatementKind::While(repetition) => vec![&repetition.guard],
        StatementKind::Assume(condition) => vec![condition],
        _ => Vec::new(),
    });
    let (assignments, is_float) =
        (Vec::from_iter(assignments), |id| !program.names.kind(id).is_integer());
    let tests_floats = is_monotone
        || conditions.flat_map(Condition::terms).flat_map(Expr::variables).any(is_float)
        || assignments.iter().any(|(_, value)| has_cases(value));
    let mut dataflow = Dataflow { tests_floats, ..Dataflow::default() };
    // A delay line is assigned from its far end, so sweeping both ways converges sooner.
    loop {
        let before = dataflow.clone();
        for (id, value) in assignments.iter().chain(assignments.iter().rev()) {
            dataflow.constants.extend(dataflow.is_constant(value).then_some(*id));
            let carried = dataflow
                .product_in(value)
                .into_iter()
                .chain(dataflow.holders.get(id).copied())
                .reduce(Carried::or);
            dataflow.holders.extend(carried.map(|carried| (*id, carried)));
        }
        if dataflow == before {
            return dataflow.holders;
        }
    }
}

fn has_cases(expr: &Expr) -> bool {
    let splits = matches!(
        expr.kind,
        ExprKind::Abs(_)
            | ExprKind::Min(..)
            | ExprKind::Max(..)
            | ExprKind::Apply(Operator::Truncate(_), _)
    );
    splits || expr.operands().into_iter().any(has_cases)
}

impl Dataflow {
    fn is_constant(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(id) => self.constants.contains(id),
            ExprKind::Apply(Operator::Choose(_) | Operator::Unmodelled(_), ends) => match &ends[..]
            {
                [a, b] => a == b || !a.variables().is_empty() || !b.variables().is_empty(),
                _ => false,
            },
            // Exact terms can cancel, and a factor can be 0.
            ExprKind::Sum(_) | ExprKind::Product(..) => true,
            // A range may be one number.
            ExprKind::Apply(Operator::Load(_), _) => true,
            _ => expr.operands().into_iter().all(|operand| self.is_constant(operand)),
        }
    }

    fn product_in(&self, expr: &Expr) -> Option<Carried> {
        let inner = || {
            expr.operands()
                .into_iter()
                .filter_map(|operand| self.product_in(operand))
                .reduce(Carried::or)
        };
        let own = |format: &Format| {
            let own = Carried {
                format: *format,
                keeps_range: !self.tests_floats && !self.is_constant(expr),
            };
            Some(inner().map_or(own, |inner| inner.or(own)))
        };
        let is_zero = |term: &&Expr| match &term.kind {
            ExprKind::Negate(inner) => inner.kind == ExprKind::Number(Rat::ZERO),
            other => *other == ExprKind::Number(Rat::ZERO),
        };
        match &expr.kind {
            ExprKind::Variable(id) => self.holders.get(id).copied(),
            ExprKind::Apply(Operator::Multiply(format) | Operator::Power(format, _), _) => {
                own(format)
            }
            // Division by a power of two compiles to a product.
            ExprKind::Apply(Operator::Divide(Some(format)), operands) => match &operands[1].kind {
                ExprKind::Number(divisor) if is_power_of_two(divisor) => own(format),
                _ => inner(),
            },
            ExprKind::Apply(Operator::Round(format), _) => {
                inner().map(|inner| inner.through(*format))
            }
            ExprKind::Apply(Operator::Add(_), terms)
                if terms.iter().filter(is_zero).count() + 1 < terms.len() =>
            {
                None
            }
            ExprKind::Apply(
                Operator::Add(_) | Operator::Select(_) | Operator::Load(_) | Operator::Store,
                _,
            )
            | ExprKind::Negate(_)
            | ExprKind::Abs(_)
            | ExprKind::Min(..)
            | ExprKind::Max(..) => inner(),
            _ => None,
        }
    }
}
