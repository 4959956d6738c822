//! The meaning of C's integer operations, in polynomials over the reals.

use dashu_base::BitTest;

use super::{Computed, TypedWalk, Value};
use crate::trusted::algebra::float::power_of_two;
use crate::trusted::algebra::{Interval, Poly, Rat, TooLarge, rational};
use crate::trusted::front::{Bitwise, Hazard, Integer, Semantics, Towards, Type};
use crate::trusted::model::{Atom, Role, Site, Wraparound, summary};

/// A shift splits the path if its count has at most so many values.
const MAX_COUNTS: u8 = 16;

impl TypedWalk<'_, '_, '_> {
    fn range_of(&self, value: &Value) -> Interval {
        value.range.clone().meet(self.known().range(&value.poly)).whole_part()
    }

    /// The value, assumed to lie between `lo` and `hi`. Records the hazard if it may not.
    pub(super) fn within(
        &mut self,
        hazard: Hazard,
        value: &Value,
        lo: &Value,
        hi: &Value,
    ) -> Value {
        let (range, allowed) =
            (self.range_of(value), Interval { lo: lo.range.lo.clone(), hi: hi.range.hi.clone() });
        if !allowed.holds(&range) {
            self.hazard(hazard);
        }
        Value::whole(
            value.poly.clone(),
            if self.typing.may_be_skipped { range } else { range.meet(allowed) },
        )
    }

    pub(super) fn wrap(&mut self, integer: Integer, value: &Value) -> Computed {
        let (range, poly) = (self.range_of(value), &value.poly);
        if integer.range().holds(&range) {
            return Ok(Value::whole(poly.clone(), range));
        }
        let site = self.site();
        self.typing.unsettled.wraps.push((site, poly.clone()));
        let chosen = self.typing.wraps.get(&site).copied();
        let (all, modulus) = (integer.range(), integer.modulus());
        let near = all.plus(&Interval::between(-&modulus, modulus.clone()));
        let is_nearer =
            |own: &Value| all.holds(&own.range) || (near.holds(&own.range) && chosen.is_none());
        let reduced = self
            .reduced(poly, &all, &modulus)
            .filter(|own| chosen != Some(Wraparound::Absent) && is_nearer(own));
        let (range, poly) =
            reduced.as_ref().map_or((range, poly), |own| (own.range.clone(), &own.poly));
        if chosen == Some(Wraparound::Modular) && !all.holds(&range) {
            return Ok(self.any_residue(integer, poly));
        }
        // For each end of the type: the value's margin, the margin's range, and what wrapping adds.
        let ends = [
            (
                poly.plus(&-integer.least()),
                range.plus(&Interval::point(-integer.least())),
                integer.modulus(),
            ),
            (
                (-poly).plus(&integer.greatest()),
                range.scale(&Rat::NEG_ONE).plus(&Interval::point(integer.greatest())),
                -integer.modulus(),
            ),
        ];
        for (inside, depth, turn) in
            ends.into_iter().filter(|(_, depth, _)| !depth.is_non_negative())
        {
            let outside = (-&inside).plus(&Rat::NEG_ONE);
            if chosen == Some(Wraparound::Absent) {
                self.fork_wrapping(site, Atom::non_negative(outside))?;
                self.walk.path.known_mut().learn(&Atom::non_negative(inside));
                continue;
            }
            let Some(stays) = self.walk.split() else {
                return Ok(self.any_residue(integer, poly));
            };
            if stays {
                self.walk.assume_any([inside]);
                continue;
            }
            self.walk.assume_any([outside]);
            let is_one_turn = depth.lo.is_some_and(|deepest| deepest >= -integer.modulus());
            return Ok(match is_one_turn && chosen.is_none() {
                true => Value::whole(
                    poly.plus(&turn),
                    range.plus(&Interval::point(turn)).meet(integer.range()),
                ),
                false => self.any_residue(integer, poly),
            });
        }
        Ok(Value::whole(poly.clone(), range.meet(integer.range())))
    }

    /// Any value of the type, of which later wraparounds know that it is congruent to `poly`.
    fn any_residue(&mut self, integer: Integer, poly: &Poly) -> Value {
        let value = self.arbitrary(Type::Integer(integer), Role::Computed);
        self.note_residue(&value.poly, poly, integer.modulus());
        value
    }

    /// Forks the runs that satisfy `test` to the site's dead end. The path itself gets no guard.
    pub(super) fn fork_wrapping(&mut self, site: Site, test: Atom) -> Result<(), TooLarge> {
        let mut path = self.walk.path.fork(self.walk.budget)?;
        path.update.clear();
        if path.assume(vec![test], self.walk.span) {
            self.typing.wrapping_paths.push((site, summary::finished(path)));
        }
        Ok(())
    }

    pub(super) fn truncate(&mut self, integer: Integer, value: &Value) -> Value {
        let end = |end: &Option<Rat>| end.as_ref().map(|end| Rat::from(end.trunc()));
        let range = Interval { lo: end(&value.range.lo), hi: end(&value.range.hi) };
        if !integer.range().holds(&range) || self.known().may_be_nan(&value.poly) {
            self.hazard(Hazard::FloatToInt);
            if self.typing.program.rounds || self.typing.may_be_skipped {
                return self.arbitrary(Type::Integer(integer), Role::Computed);
            }
        }
        if let Some((only, _)) =
            range.ends().filter(|(lo, hi)| lo == hi && integer.range().contains(lo))
        {
            return Value::constant(only.clone());
        }
        let value = self.error_to_local(value.clone());
        let fraction = if value.is_whole {
            Poly::ZERO
        } else {
            self.leftover(&value, Rat::ONE, Towards::Zero)
        };
        Value::whole(&value.poly - &fraction, range.meet(integer.range()))
    }

    /// The remainder that rounding takes off the value, of magnitude at most `most`.
    pub(super) fn leftover(&mut self, value: &Value, most: Rat, towards: Towards) -> Poly {
        let lo = if towards == Towards::Below || value.range.is_non_negative() {
            Rat::ZERO
        } else {
            -&most
        };
        let hi = if towards == Towards::Zero && value.range.is_non_positive() {
            Rat::ZERO
        } else {
            most
        };
        if lo == hi {
            return Poly::ZERO;
        }
        let range = Interval::between(lo, hi);
        let leftover = if self.is_fixed(&value.poly) {
            self.fixed_local(range)
        } else {
            self.local(Role::Computed, range)
        };
        self.follow_sign(value, &leftover, towards);
        leftover
    }

    /// Bounds a remainder by its dividend, whose sign it has when rounding towards zero.
    pub(super) fn follow_sign(&mut self, value: &Value, leftover: &Poly, towards: Towards) {
        if towards == Towards::Zero {
            self.derive([Atom::positive(-&value.poly), Atom::non_negative(leftover.clone())]);
            self.derive([Atom::positive(value.poly.clone()), Atom::non_negative(-leftover)]);
            self.derive([
                Atom::non_negative(value.poly.clone()),
                Atom::non_negative(leftover - &value.poly),
            ]);
        }
        self.derive([Atom::positive(-&value.poly), Atom::non_negative(&value.poly - leftover)]);
    }

    /// The quotient and the remainder. A divisor that rounds [`Towards::Below`] is positive.
    pub(super) fn division(
        &mut self,
        towards: Towards,
        a: &Value,
        b: &Value,
    ) -> Result<(Value, Value), TooLarge> {
        let a = &Value::whole(a.poly.clone(), self.range_of(a));
        let divisors = self.range_of(b);
        if divisors.contains(&Rat::ZERO) {
            self.hazard(Hazard::DivisionByZero);
        }
        let inverse = divisors.inverse().unwrap_or(Interval::between(Rat::NEG_ONE, Rat::ONE));
        let exact = a.range.times(&inverse);
        let whole = |end: &Option<Rat>| {
            end.as_ref().map(|end| {
                Rat::from(if towards == Towards::Zero { end.trunc() } else { end.floor() })
            })
        };
        let quotients = Interval { lo: whole(&exact.lo), hi: whole(&exact.hi) };
        let key = (a.poly.clone(), b.poly.clone(), towards);
        let earlier = self.known().divisions.iter().find(|(known, _)| *known == key);
        let [quotient, remainder] = match earlier {
            Some((_, results)) => results.clone(),
            None => {
                let results = self.new_division(towards, a, b, &quotients)?;
                self.walk.path.known_mut().divisions.push((key, results.clone()));
                results
            }
        };
        let remainders = self.known().range(&remainder);
        Ok((Value::whole(quotient, quotients), Value::whole(remainder, remainders)))
    }

    fn new_division(
        &mut self,
        towards: Towards,
        a: &Value,
        b: &Value,
        quotients: &Interval,
    ) -> Result<[Poly; 2], TooLarge> {
        if let Some(divisor) = b.as_constant().filter(|divisor| !divisor.is_zero()) {
            let size = rational::abs(&divisor);
            let low = self.without_multiples(&a.poly, &size);
            let turns = self
                .known()
                .range(&low)
                .lo
                .map(|lo| Rat::from((lo / &size).floor()))
                .unwrap_or_default();
            let low = low.plus(&-(turns * &size));
            // The low half of a packed word is the remainder as it stands.
            let is_remainder = (towards == Towards::Below || a.range.is_non_negative())
                && Interval::between(Rat::ZERO, &size - Rat::ONE).holds(&self.known().range(&low));
            let remainder = if is_remainder {
                low
            } else {
                let remainder = self.leftover(a, &size - Rat::ONE, towards);
                self.note_residue(&remainder, &a.poly, size);
                remainder
            };
            return Ok([(&a.poly - &remainder).scale(&(Rat::ONE / divisor)), remainder]);
        }
        let most = b.range.size().unwrap_or_else(|| power_of_two(128)).max(Rat::ONE) - Rat::ONE;
        let remainder = self.leftover(a, most, towards);
        let quotient = if self.is_fixed(&a.poly) && self.is_fixed(&b.poly) {
            self.fixed_local(quotients.clone())
        } else {
            self.local(Role::Computed, quotients.clone())
        };
        self.walk
            .path
            .wholes
            .extend((&quotient + &remainder).vars().into_iter().map(|var| (var, None)));
        let product = self.walk.multiply(quotient.clone(), b.poly.clone())?;
        self.derive([Atom::zero(&(&product + &remainder) - &a.poly), Atom::zero(b.poly.clone())]);
        for (size, side) in
            itertools::iproduct!([b.poly.clone(), -&b.poly], [remainder.clone(), -&remainder])
        {
            self.derive([
                Atom::non_negative(-&size),
                Atom::non_negative((&size - &side).plus(&Rat::NEG_ONE)),
            ]);
        }
        Ok([quotient, remainder])
    }

    /// Splits the path on the count, if that has few values.
    pub(super) fn power_of_two(&mut self, count: &Value) -> Computed {
        let counts = self.range_of(count);
        let small = |end: &Option<Rat>| u8::try_from(end.as_ref()?.floor()).ok();
        let (least, most) = (small(&counts.lo), small(&counts.hi));
        if let Some((mut lo, mut hi)) =
            least.zip(most).filter(|(lo, hi)| lo <= hi && hi - lo < MAX_COUNTS)
            && self.walk.allow_splits((u8::BITS - (hi - lo).leading_zeros()) as usize)
        {
            while lo < hi {
                let middle = lo.midpoint(hi);
                let is_low = self.walk.split() == Some(true);
                self.walk.assume_any([if is_low {
                    (-&count.poly).plus(&middle.into())
                } else {
                    count.poly.plus(&-Rat::from(middle + 1))
                }]);
                (lo, hi) = if is_low { (lo, middle) } else { (middle + 1, hi) };
            }
            return Ok(Value::constant(power_of_two(lo.into())));
        }
        self.typing.unsettled.counts.extend(count.poly.vars());
        let power = |end: Option<u8>| end.map(|end| power_of_two(end.into()));
        let range = Interval { lo: power(least).or(Some(Rat::ONE)), hi: power(most) };
        Ok(Value::whole(self.local(Role::Computed, range.clone()), range))
    }

    pub(super) fn bits(
        &mut self,
        bitwise: Bitwise,
        integer: Integer,
        a: &Value,
        b: &Value,
    ) -> Value {
        let greatest = |value| Some(self.range_of(value)).filter(Interval::is_non_negative)?.hi;
        let most = match (bitwise, greatest(a), greatest(b)) {
            (Bitwise::And, a, b) => a.into_iter().chain(b).min(),
            (_, a, b) => {
                a.zip(b).map(|(a, b)| power_of_two(a.max(b).floor().bit_len() as isize) - Rat::ONE)
            }
        };
        let range = most.map_or(integer.range(), |most| Interval::between(Rat::ZERO, most));
        Value::whole(self.local(Role::Computed, range.clone()), range)
    }
}
