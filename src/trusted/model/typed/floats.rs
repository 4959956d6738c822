//! Bounds on the errors of floating-point operations. `docs/rounding.md` states the model.

use std::slice::from_ref;

use super::fusing::{self, Unrounded};
use super::{Computed, Side, TypedWalk, Value};
use crate::trusted::algebra::float::{is_power_of_two, power_of_two};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Format, Interval, Monomial, Poly, Rat, TooLarge, Var};
use crate::trusted::front::{Hazard, Operator, Semantics, Type};
use crate::trusted::model::{Role, Symbol};

/// A factor whose radius is at most `2^NARROW` of its centre is taken as a constant with an error.
const NARROW: isize = -16;

impl TypedWalk<'_, '_, '_> {
    pub(super) fn is_finite(&self, value: &Value) -> bool {
        value.range.size().is_some_and(|size| size <= Format::Double.largest())
            && !self.known().may_be_nan(&value.poly)
    }

    /// Any float, NaN included: the result after a possible overflow or a non-finite operand.
    pub(super) fn havoc_float(&mut self) -> Value {
        self.arbitrary(Type::Float(Format::Double), Role::Computed)
    }

    /// The result of an operation that may overflow, or that has an operand which may not be finite.
    pub(super) fn unbounded_result(&mut self) -> Value {
        self.hazard(Hazard::NotFinite);
        self.havoc_float()
    }

    /// The value, on the runs on which it is finite.
    pub(super) fn taken_as_finite(&mut self, format: Format, value: &Value) -> Value {
        if self.is_finite(value) {
            return value.clone();
        }
        let all = Interval::between(-format.largest(), format.largest());
        let range = Some(all.clone().meet(value.range.clone())).filter(|own| own.lo <= own.hi);
        let range = range.unwrap_or(all);
        Value::exactly(self.local(Role::Computed, range.clone()), range)
    }

    pub(super) fn add_floats(&mut self, format: Format, terms: Vec<Value>) -> Computed {
        if !terms.iter().all(|term| self.is_finite(term)) {
            return self.unranged_sum(&terms, &Rat::ONE);
        }
        if let Some(rest) = self.cancelled(format, &terms) {
            return Ok(rest);
        }
        let (bounds, unrounded) = (monotone_bounds(&terms), fusing::of_sum(&terms));
        // The polynomial of `sum` leaves out `waiting`, which is added in one go.
        let (mut sum, mut waiting) = (None::<Value>, Vec::new());
        for term in terms {
            let term = self.fused(term);
            let Some(before) = sum else {
                sum = Some(term);
                continue;
            };
            let constants =
                before.as_constant().zip(term.as_constant()).filter(|_| waiting.is_empty());
            sum = match constants {
                Some((a, b)) => format.nearest(&(a + b)).map(Value::constant),
                None => {
                    waiting.push(term.poly);
                    let exact = Value {
                        error: before.error + term.error,
                        is_whole: before.is_whole && term.is_whole,
                        ..Value::exactly(before.poly, before.range.plus(&term.range))
                    };
                    self.rounded(format, exact)
                }
            };
            if sum.is_none() {
                return Ok(self.unbounded_result());
            }
        }
        let sum = sum.unwrap_or_else(|| Value::constant(Rat::ZERO));
        waiting.push(sum.poly);
        Ok(Value { poly: self.walk.sum(waiting)?, bounds, unrounded, ..sum })
    }

    /// The sum of two terms in which all but locals cancel, as in `x - floor(x)`.
    fn cancelled(&mut self, format: Format, terms: &[Value]) -> Option<Value> {
        let [a, b] = terms else { return None };
        let is_exact = |own: &Value| {
            own.error.is_zero() && own.unrounded.clone().uncovered().slack(&own.range).is_zero()
        };
        let poly = (is_exact(a) && is_exact(b)).then(|| &a.poly + &b.poly)?;
        let cancels = poly.degree() == 1
            && poly.len() < a.poly.len().max(b.poly.len())
            && poly.vars().into_iter().all(Symbol::is_local);
        let range = cancels.then(|| self.known().range(&poly).meet(a.range.plus(&b.range)))?;
        let sum = self.rounded(format, Value::exactly(poly, range))?;
        let (lo, hi) = sum.range.ends()?;
        let bounds = vec![
            (Poly::constant(lo.clone()), Side::AtLeast),
            (Poly::constant(hi.clone()), Side::AtMost),
        ];
        Some(Value { bounds, unrounded: fusing::of_sum(terms), ..sum })
    }

    /// Widens an operand of an addition to cover a fused multiply-add, which skips a rounding.
    pub(super) fn fused(&self, term: Value) -> Value {
        let slack = term.unrounded.slack(&term.range);
        if slack.is_zero() {
            return term;
        }
        let spread = if term.unrounded.keeps_range() { Rat::ZERO } else { slack.clone() };
        let range = term.range.plus(&Interval::between(-&spread, spread));

        Value {
            error: term.error + slack,
            ..Value::exactly(term.poly, range.meet(term.unrounded.signs(&term.range)))
        }
    }

    pub(super) fn multiply_floats(&mut self, format: Format, a: &Value, b: &Value) -> Computed {
        if !self.is_finite(a) || !self.is_finite(b) {
            return match (a.as_constant(), b.as_constant()) {
                (Some(factor), _) => self.unranged_sum(from_ref(b), &factor),
                (_, Some(factor)) => self.unranged_sum(from_ref(a), &factor),
                _ => Ok(self.unbounded_result()),
            };
        }
        let product = match (a.as_constant(), b.as_constant()) {
            (Some(a), Some(b)) => format.nearest(&(&a * &b)).map(|near| Value {
                unrounded: Unrounded::exactly(rational::abs(&(&a * &b - &near)))
                    .of(&Interval::point(a * b)),
                ..Value::constant(near)
            }),
            (Some(factor), _) => self.scaled(format, b, &factor)?,
            (_, Some(factor)) => self.scaled(format, a, &factor)?,
            _ => {
                let is_square = a.poly == b.poly && a.error.is_zero() && b.error.is_zero();
                let range = if is_square { a.range.power(2) } else { a.range.times(&b.range) };
                let (a, b) = (self.simplified_factor(a), self.simplified_factor(b));
                let size = |factor: &Value| factor.range.size().unwrap_or_default();
                let is_whole = a.is_whole && b.is_whole;
                let exact = match self.product_of_samples([&a, &b], &range) {
                    Some(poly) => Value { is_whole, ..Value::exactly(poly, range) },
                    None => Value {
                        error: size(&a) * &b.error + (size(&b) + &b.error) * &a.error,
                        is_whole,
                        ..Value::exactly(self.walk.multiply(a.poly, b.poly)?, range)
                    },
                };
                self.rounded_product(format, exact)
            }
        };
        let propagate = |product| {
            fusing::propagate(Operator::Multiply(format), &[a.clone(), b.clone()], product)
        };
        Ok(product.map_or_else(|| self.unbounded_result(), propagate))
    }

    /// Moves a tiny range, or else the rounding locals, into the error, so that products stay simple.
    pub(super) fn simplified_factor(&self, factor: &Value) -> Value {
        let Some((centre, radius)) = factor.range.centre_and_radius() else {
            return factor.clone();
        };
        if radius <= rational::abs(&centre) * power_of_two(NARROW)
            || (factor.poly.degree() > 0 && self.is_fixed(&factor.poly))
        {
            return Value { poly: Poly::constant(centre), error: radius, ..factor.clone() };
        }
        let is_error = |var: &Var| matches!(Symbol::of(*var), Symbol::Local(at) if self.walk.path.locals[at].role == Role::Rounding);
        let errors =
            factor.poly.filter(|monomial: &Monomial| monomial.factors().iter().any(is_error));
        match self.known().range(&errors).size() {
            Some(size) => Value {
                poly: &factor.poly - &errors,
                error: &factor.error + size,
                ..factor.clone()
            },
            None => factor.clone(),
        }
    }

    /// The value times an exact number, rounded once. `None` if it may overflow.
    pub(super) fn scaled(
        &mut self,
        format: Format,
        value: &Value,
        factor: &Rat,
    ) -> Result<Option<Value>, TooLarge> {
        let exact = Value {
            error: &value.error * rational::abs(factor),
            is_whole: value.is_whole && factor.is_int(),
            ..Value::exactly(
                self.walk.multiply(value.poly.clone(), Poly::constant(factor.clone()))?,
                value.range.scale(factor),
            )
        };
        if !is_power_of_two(factor) {
            return Ok(self.rounded_product(format, exact));
        }
        // A power of two changes the exponent alone, so only underflow loses anything.
        let Some(size) = exact.range.size().filter(|size| *size <= format.largest()) else {
            return Ok(None);
        };
        let least = if value.is_whole { power_of_two(-100) } else { Rat::ONE };
        if rational::abs(factor) >= least {
            return Ok(Some(exact));
        }
        // The true bound on underflow is so small that it would only trouble the numerics.
        let error = format.error(&(size * power_of_two(-8)));
        let range = outwards(format, &exact.range);
        Ok(Some(Value {
            error: &exact.error + &error,
            unrounded: Unrounded::within_error(error).of(&exact.range),
            range,
            ..exact
        }))
    }

    fn rounded_product(&mut self, format: Format, exact: Value) -> Option<Value> {
        let (before, range) = (exact.error.clone(), exact.range.clone());
        self.rounded(format, exact).map(|product| Value {
            unrounded: Unrounded::within_error(&product.error - before).of(&range),
            ..product
        })
    }

    /// Adds the error of one rounding. `None` if the value may overflow.
    pub(super) fn rounded(&mut self, format: Format, exact: Value) -> Option<Value> {
        let size = exact.range.size().filter(|size| *size <= format.largest())?;
        if exact.is_whole && size <= format.exact_integer_limit() {
            return Some(exact);
        }

        Some(Value {
            error: &exact.error + format.error(&size),
            range: outwards(format, &exact.range),
            ..exact
        })
    }

    pub(super) fn convert(&mut self, format: Format, value: &Value) -> Computed {
        if !self.is_finite(value) {
            return self.unranged_sum(from_ref(value), &Rat::ONE);
        }
        let exact = Value { unrounded: Unrounded::default(), bounds: Vec::new(), ..value.clone() };
        Ok(self.rounded(format, exact).unwrap_or_else(|| self.unbounded_result()))
    }
}

/// Adding terms of one sign to a stored float, as in `y - step`, leaves it a bound on the rounded sum.
fn monotone_bounds(terms: &[Value]) -> Vec<(Poly, Side)> {
    let Some((first, rest)) = terms.split_first() else { return Vec::new() };
    let is_stored = first.error.is_zero()
        && first.unrounded.clone().uncovered().slack(&first.range).is_zero()
        && first.poly.degree() == 1;
    let sides = [
        (Interval::is_non_negative as fn(&Interval) -> bool, Side::AtLeast),
        (Interval::is_non_positive, Side::AtMost),
    ];
    let kept = sides.into_iter().filter(|(has_sign, _)| {
        is_stored
            && rest.iter().all(|term| {
                has_sign(&term.unrounded.signs(&term.range)) && term.range.contains(&Rat::ZERO)
            })
    });
    kept.map(|(_, side)| (first.poly.clone(), side)).collect()
}

/// Rounds the ends outwards. By monotonicity the result holds both rounded and unrounded values.
pub(super) fn outwards(format: Format, range: &Interval) -> Interval {
    let end = |end: &Option<Rat>, direction| end.as_ref().map(|end| format.round(end, direction));
    Interval { lo: end(&range.lo, Round::Down), hi: end(&range.hi, Round::Up) }
}
