//! What more is true of a rounding than the size of its error: it crosses no float, and equal operands give equal results.
//!
//! Each operation then has a local of its own, with clauses, so this serves only where errors of a fixed size do not.

use super::fusing::Unrounded;
use super::{Computed, TypedWalk, Value};
use crate::trusted::algebra::elementary::Function;
use crate::trusted::algebra::rational::Round;
use crate::trusted::algebra::{Format, Interval, Poly, Rat};
use crate::trusted::front::{Operator, Span};
use crate::trusted::model::Atom;

/// With how many earlier results each one is put in order.
const MAX_SIBLINGS: usize = 2;

/// What is known of a value whose error has no local yet.
#[derive(Clone, Debug)]
pub struct Rounding {
    /// Pairs of a test and a float. Where the test has a sign, the exact result is on that side of the float.
    fences: Vec<(Poly, Poly)>,
    /// `None` if a fused addition may take the value unrounded.
    rounded: Option<Rounded>,
}

#[derive(Clone, Debug)]
struct Rounded {
    key: Key,
    is_negated: bool,
    range: Interval,
}

/// An operation, with its operands.
pub type Key = (Operator, Vec<Poly>);

impl Rounding {
    pub fn negated(self) -> Self {
        let fences = self.fences.iter().map(|(test, float)| (-test, -float)).collect();
        let turned = |own: Rounded| Rounded {
            is_negated: !own.is_negated,
            range: own.range.scale(&Rat::NEG_ONE),
            ..own
        };
        Self { fences, rounded: self.rounded.map(turned) }
    }
}

impl TypedWalk<'_, '_, '_> {
    pub(super) fn monotone(
        &mut self,
        operator: Operator,
        operands: Vec<Value>,
        span: Span,
    ) -> Computed {
        if let Operator::Add(format) = operator {
            return self.monotone_sum(format, operands);
        }
        let operands: Vec<_> = operands.into_iter().map(|own| self.error_to_local(own)).collect();
        let value = self.operation(operator, operands.clone(), span)?;
        if !operands.iter().chain([&value]).all(|own| self.is_finite(own)) {
            return Ok(value);
        }
        let (fences, range) = match (operator, &operands[..]) {
            (Operator::Multiply(format), [a, b]) => (
                [of_product(a, b), of_product(b, a)].concat(),
                nearest(format, a.range.times(&b.range)),
            ),
            (Operator::Divide(Some(format)), [a, b]) => {
                let inverse = b.range.inverse().map(|own| a.range.times(&own));
                (of_quotient(a, b), nearest(format, inverse.unwrap_or_default()))
            }
            (Operator::Round(format), [a]) => {
                (vec![(a.poly.clone(), Poly::ZERO)], nearest(format, a.range.clone()))
            }
            (Operator::Library(function, Some(_)), _) if function.is_standard() => {
                Default::default()
            }
            _ => return Ok(value),
        };
        // The compiler may see through the operation, to a product that it then computes in another way.
        if matches!(operator, Operator::Round(_)) && value.unrounded.is_product() {
            return Ok(value);
        }
        self.with_rounding(value, (operator, &operands), fences, range)
    }

    fn monotone_sum(&mut self, format: Format, terms: Vec<Value>) -> Computed {
        let is_zero = |own: &Value| own.as_constant().is_some_and(|own| own.is_zero());
        if terms.len() < 2 || terms.iter().any(|own| is_zero(own) || !self.is_finite(own)) {
            return self.add_floats(format, terms);
        }
        let mut terms = terms.into_iter();
        let first = terms.next().expect("there are two terms");
        terms.try_fold(first, |sum, term| {
            if is_zero(&sum) || !self.is_finite(&sum) {
                return self.add_floats(format, vec![sum, term]);
            }
            let [(a, is_a_float), (b, is_b_float)] = [sum, term].map(|own| self.addend(own));
            let value = self.add_floats(format, vec![a.clone(), b.clone()])?;
            if !self.is_finite(&value) {
                return Ok(value);
            }
            let mut fences = vec![(&a.poly + &b.poly, Poly::ZERO)];
            fences.extend(is_a_float.then(|| (b.poly.clone(), a.poly.clone())));
            fences.extend(is_b_float.then(|| (a.poly.clone(), b.poly.clone())));
            let range = nearest(format, a.range.plus(&b.range));
            self.with_rounding(value, (Operator::Add(format), &[a, b]), fences, range)
        })
    }

    /// The number that an addition takes, which for a product may be rounded or not. And whether it is a float.
    fn addend(&mut self, term: Value) -> (Value, bool) {
        let is_product = term.unrounded.is_product();
        let mut term = self.fused(term);
        term.rounding.iter_mut().for_each(|own| own.rounded = None);
        (Value { unrounded: Unrounded::default(), ..self.error_to_local(term) }, !is_product)
    }

    fn with_rounding(
        &mut self,
        value: Value,
        (operator, operands): (Operator, &[Value]),
        fences: Vec<(Poly, Poly)>,
        range: Interval,
    ) -> Computed {
        self.walk.budget.spend(50 + self.known().results.len())?;
        let mut polys: Vec<_> = operands.iter().map(|own| own.poly.clone()).collect();
        let commutes = matches!(operator, Operator::Add(_) | Operator::Multiply(_));
        let swapped = (operator, polys.iter().rev().cloned().collect());
        if commutes && self.known().results.iter().any(|(key, _)| *key == swapped) {
            polys.reverse();
        }
        let rounded = Some(Rounded { key: (operator, polys), is_negated: false, range });
        let value = Value { rounding: Some(Rounding { fences, rounded }), ..value };
        // What takes a product decides whether it is rounded.
        Ok(if value.unrounded.is_product() { value } else { self.error_to_local(value) })
    }

    /// The value with its error as a local, unless the same operation has one already.
    pub(super) fn with_fences(
        &mut self,
        value: Value,
        Rounding { fences, rounded }: Rounding,
    ) -> Value {
        let signed = |poly: &Poly| {
            if rounded.as_ref().is_some_and(|own| own.is_negated) { -poly } else { poly.clone() }
        };
        let range =
            rounded.iter().fold(value.range.clone(), |range, own| range.meet(own.range.clone()));
        let earlier = rounded
            .as_ref()
            .and_then(|own| self.known().results.iter().find(|(key, _)| *key == own.key));
        if let Some((_, poly)) = earlier {
            return Value {
                poly: signed(poly),
                range,
                error: Rat::ZERO,
                unrounded: value.unrounded.uncovered(),
                bounds: Vec::new(),
                ..value
            };
        }
        let (is_exact, value) = (value.error.is_zero(), self.error_to_local(value));
        for (test, float) in fences.iter().filter(|_| !is_exact) {
            self.keep_sign(test, &value.poly - float);
        }
        let result = signed(&value.poly);
        for (lead, other) in
            rounded.iter().flat_map(|own| self.siblings(&own.key)).collect::<Vec<_>>()
        {
            self.keep_sign(&lead, &result - &other);
        }
        self.walk.path.known_mut().results.extend(rounded.map(|own| (own.key, result)));
        Value { range, ..value }
    }

    /// Says that `follower` is on the same side of zero as `test`, or at it.
    fn keep_sign(&mut self, test: &Poly, follower: Poly) {
        self.derive([Atom::positive(test.clone()), Atom::non_negative(-&follower)]);
        self.derive([Atom::positive(-test), Atom::non_negative(follower)]);
    }

    /// The earlier results that differ in one operand, each with what has the sign of this one's exact lead over it.
    fn siblings(&self, (operator, operands): &Key) -> Vec<(Poly, Poly)> {
        let sign = |shared: &Poly| match self.known().range(shared) {
            _ if matches!(operator, Operator::Add(_)) => Some(Rat::ONE),
            range if range.is_non_negative() => Some(Rat::ONE),
            range => range.is_non_positive().then_some(Rat::NEG_ONE),
        };
        let lead = |others: &[Poly]| match (operator, &operands[..], others) {
            (Operator::Round(_) | Operator::Library(Function::Sqrt, _), [a], [c]) => Some(a - c),
            (Operator::Divide(_), [a, b], [c, d]) if b == d => Some((a - c).scale(&sign(b)?)),
            (Operator::Add(_) | Operator::Multiply(_), [a, b], [c, d]) => {
                let pairings = [[a, b, c, d], [a, b, d, c], [b, a, c, d], [b, a, d, c]];
                let [own, shared, other, _] = pairings.into_iter().find(|own| own[1] == own[3])?;
                Some((own - other).scale(&sign(shared)?))
            }
            _ => None,
        };
        let alike = self.known().results.iter().rev().filter(|((own, _), _)| own == operator);
        alike
            .filter_map(|((_, others), result)| Some((lead(others)?, result.clone())))
            .take(MAX_SIBLINGS)
            .collect()
    }
}

/// The fences of `weight * value`: zero, and the value itself unless the size of the weight may pass 1.
fn of_product(weight: &Value, value: &Value) -> Vec<(Poly, Poly)> {
    let sign = match &weight.range {
        range if range.is_non_negative() => Rat::ONE,
        range if range.is_non_positive() => Rat::NEG_ONE,
        _ => return Vec::new(),
    };
    let (excess, signed) =
        (weight.range.scale(&sign).plus(&Interval::point(Rat::NEG_ONE)), value.poly.scale(&sign));
    let tests = [(excess.is_non_negative(), signed.clone()), (excess.is_non_positive(), -&signed)];
    let fences =
        tests.into_iter().filter(|(holds, _)| *holds).map(|(_, test)| (test, signed.clone()));
    fences.chain([(signed.clone(), Poly::ZERO)]).collect()
}

/// The fences of `a / b`: -1, 0 and 1, and `a` itself if `b` is at least 1.
fn of_quotient(a: &Value, b: &Value) -> Vec<(Poly, Poly)> {
    let Some(inverse) = b.range.inverse() else { return Vec::new() };
    let sign = if b.range.is_non_negative() { Rat::ONE } else { Rat::NEG_ONE };
    let fence =
        |float: Rat| ((&a.poly - &b.poly.scale(&float)).scale(&sign), Poly::constant(float));
    let fences = [Rat::NEG_ONE, Rat::ONE].map(fence);
    [fences.into(), of_product(&Value::exactly(Poly::ZERO, inverse), a)].concat()
}

fn nearest(format: Format, range: Interval) -> Interval {
    let end = |end: Option<Rat>| end.map(|end| format.round(&end, Round::Nearest));
    Interval { lo: end(range.lo), hi: end(range.hi) }
}
