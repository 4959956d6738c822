//! Division of floats and of real numbers.

use std::slice::from_ref;

use super::{Computed, TypedWalk, Value};
use crate::trusted::algebra::{Format, Interval, Poly, Rat, TooLarge, rational};
use crate::trusted::front::{Hazard, Semantics};
use crate::trusted::model::{Atom, Role};

impl TypedWalk<'_, '_, '_> {
    pub(super) fn divide(&mut self, format: Option<Format>, a: &Value, b: &Value) -> Computed {
        let Some(format) = format else { return self.exact_quotient(a, b) };
        let constant = b.as_constant().filter(|divisor| !divisor.is_zero());
        let inverse = b.range.inverse().filter(|_| self.is_finite(a) && self.is_finite(b));
        let quotient = match (inverse, constant) {
            (None, None) => None,
            (None, Some(divisor)) => return self.unranged_sum(from_ref(a), &(Rat::ONE / divisor)),
            (Some(_), Some(divisor)) => self.scaled(format, a, &(Rat::ONE / divisor))?,
            (Some(inverse), None) => {
                let exact = self.quotient_of_floats(a, b, a.range.times(&inverse))?;
                self.rounded(format, exact)
            }
        };
        Ok(quotient.unwrap_or_else(|| self.unbounded_result()))
    }

    /// The quotient before it is rounded. The operands are finite, and `b` is not zero.
    fn quotient_of_floats(&mut self, a: &Value, b: &Value, range: Interval) -> Computed {
        let divisor = self.simplified_factor(b);
        let spread = Interval::between(-&divisor.error, divisor.error.clone());
        let divisors = b.range.plus(&spread).meet(self.known().range(&divisor.poly));
        let Some(inverses) = divisors.inverse().filter(|_| divisors.lo <= divisors.hi) else {
            let (a, b) = (self.error_to_local(a.clone()), self.error_to_local(b.clone()));
            return self.exact_quotient(&a, &b);
        };
        let dividend =
            if divisor.poly.degree() > 0 { self.simplified_factor(a) } else { a.clone() };
        // With p and d the polynomials of a and b: a/b - p/d = ((a - p) + (a/b)*(d - b))/d.
        let size = |range: &Interval| range.size().unwrap_or_default();
        let error = (&dividend.error + size(&range) * &divisor.error) * size(&inverses);
        let spread = Interval::between(-&error, error.clone());
        let poly =
            self.over([&dividend.poly, &divisor.poly], range.plus(&spread), Some(inverses))?;
        let near = self.known().range(&poly).plus(&spread);
        Ok(Value { error, ..Value::exactly(poly, range.meet(near)) })
    }

    fn exact_quotient(&mut self, a: &Value, b: &Value) -> Computed {
        let (a, b) = (self.error_to_local(a.clone()), self.error_to_local(b.clone()));
        let inverses = b.range.inverse();
        let range = inverses.as_ref().map(|own| a.range.times(own)).unwrap_or_default();
        if inverses.is_none() && self.typing.program.passes_zero_divisors {
            self.hazard(Hazard::DivisionByZero);
            let quotient = self.local(Role::Computed, range.clone());
            let product = self.walk.multiply(quotient.clone(), b.poly.clone())?;
            self.derive([Atom::zero(&product - &a.poly), Atom::zero(b.poly)]);
            return Ok(Value::exactly(quotient, range));
        }
        let poly = self.over([&a.poly, &b.poly], range.clone(), inverses)?;
        let range = range.meet(self.known().range(&poly));
        Ok(Value::exactly(poly, range))
    }

    /// `a/b` as `c + r/b`. A variable of both is divided out, so `dt/(1 + dt)` is seen to be below 1.
    fn over(
        &mut self,
        [a, b]: [&Poly; 2],
        range: Interval,
        inverses: Option<Interval>,
    ) -> Result<Poly, TooLarge> {
        if let Some(divisor) = b.as_constant().filter(|divisor| !divisor.is_zero()) {
            return self.walk.multiply(a.clone(), Poly::constant(Rat::ONE / divisor));
        }
        let share = |var| match (&a.in_powers_of(var)[..], &b.in_powers_of(var)[..]) {
            ([_, above], [_, below]) => Some(above.scale(&(Rat::ONE / below.as_constant()?))),
            _ => None,
        };
        self.walk.budget.spend(b.len() * (a.len() + b.len()))?;
        let whole = b.vars().into_iter().find_map(share).unwrap_or(Poly::ZERO);
        let rest = a - &self.walk.multiply(whole.clone(), b.clone())?;
        // A ratio such as `p/(p + r)` is a coefficient. It gets a local, whose range products can use.
        if let Some((whole, inverses)) =
            whole.as_constant().filter(|own| !own.is_zero()).zip(inverses.as_ref())
        {
            let by_parts = self.known().range(&rest).times(inverses).plus(&Interval::point(whole));
            let range = shortened(range.meet(by_parts));
            let is_fixed = self.is_fixed(a) && self.is_fixed(b);
            let ratio =
                if is_fixed { self.fixed_local(range) } else { self.local(Role::Computed, range) };
            let product = self.walk.multiply(ratio.clone(), b.clone())?;
            self.derive([Atom::zero(&product - a)]);
            return Ok(ratio);
        }
        let inverse = self.inverse(b, inverses)?;
        Ok(&whole + &self.walk.multiply(rest, inverse)?)
    }

    /// The local that stands for `1/b`. If `b` has no range of inverses, the runs on which it is zero end.
    fn inverse(&mut self, b: &Poly, inverses: Option<Interval>) -> Result<Poly, TooLarge> {
        if let Some(known) = self.known().inverses.get(b) {
            return Ok(known.clone());
        }
        let may_be_zero = inverses.is_none();
        let inverse = self.local(Role::Computed, inverses.map(shortened).unwrap_or_default());
        if self.is_fixed(b) {
            self.walk.path.known_mut().fixed.extend(inverse.vars());
        }
        if may_be_zero {
            let is_not_zero = vec![Atom::positive(b.clone()), Atom::positive(-b)];
            self.walk.path.assume(is_not_zero, self.walk.span);
            // A divisor that counts has no range, and its inverse has one.
            for side in [inverse.clone(), (-&inverse).plus(&Rat::ONE)] {
                self.derive([Atom::positive((-b).plus(&Rat::ONE)), Atom::non_negative(side)]);
            }
        }
        let product = self.walk.multiply(inverse.clone(), b.clone())?;
        self.derive([Atom::zero(product.plus(&Rat::NEG_ONE))]);
        self.walk.path.known_mut().inverses.insert(b.clone(), inverse.clone());
        Ok(inverse)
    }
}

/// Rounds long ends outwards, since the fractions would grow with each later operation.
fn shortened(range: Interval) -> Interval {
    let end = |end: Option<Rat>, direction| {
        end.map(|end| match rational::bits(&end) {
            ..=24 => end,
            _ => rational::round_digits(&end, 9, direction),
        })
    };
    Interval { lo: end(range.lo, rational::Round::Down), hi: end(range.hi, rational::Round::Up) }
}
