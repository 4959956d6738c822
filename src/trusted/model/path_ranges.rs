//! What interval reasoning knows along a path. It decides how large a rounding error can be.
//!
//! Polynomials hold real numbers only. An infinity stands as `H` or `-H`, where `H` is any number
//! above the largest double, and a NaN as any real at all. A fact holds for every such stand-in, so
//! a variable with two proved bounds is finite.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::typed::fusing::Unrounded;
use super::{Atom, Relation};
use crate::trusted::algebra::{Interval, Poly, Rat, Var};
use crate::trusted::front::Towards;

/// A guard in so few variables also bounds each of them by the others.
const MAX_PROPAGATED_TERMS: usize = 4;

#[derive(Clone, Debug, Default)]
pub struct PathRanges {
    /// Of the state at the path's start, and of its locals.
    ranges: BTreeMap<Var, Interval>,
    /// Of longer polynomials, by their shape.
    forms: HashMap<Poly, Interval>,
    /// The symbols that may be NaN, and those that are.
    suspect: BTreeSet<Var>,
    not_numbers: BTreeSet<Var>,
    /// For variables, what their polynomials do not tell.
    pub held: BTreeMap<Var, StoredValue>,
    /// Each division so far with its remainder, so that `a / b` and `a % b` agree.
    pub divisions: Vec<((Poly, Poly, Towards), [Poly; 2])>,
}

/// What is known of a variable's value besides its polynomial.
#[derive(Clone, Debug, Default)]
pub struct StoredValue {
    pub range: Interval,
    pub unrounded: Unrounded,
}

impl PathRanges {
    pub fn bound(&mut self, var: Var, range: Interval) {
        let known = self.ranges.remove(&var).unwrap_or_default();
        self.ranges.insert(var, known.meet(range));
    }

    pub fn suspect(&mut self, var: Var) {
        self.suspect.insert(var);
    }

    pub fn may_be_nan(&self, poly: &Poly) -> bool {
        !self.suspect.is_empty() && !self.suspect.is_disjoint(&poly.vars())
    }

    pub fn is_nan(&self, poly: &Poly) -> bool {
        !self.not_numbers.is_disjoint(&poly.vars())
    }

    /// Notes the outcome of a comparison: that no operand is NaN, or that one is.
    pub fn compared(&mut self, operands: [&Poly; 2], ordered: bool) {
        let vars = operands.into_iter().flat_map(Poly::vars);
        let suspects: BTreeSet<_> = vars.filter(|var| self.suspect.contains(var)).collect();
        if ordered {
            self.suspect.retain(|var| !suspects.contains(var));
        } else if suspects.len() == 1 {
            self.not_numbers.extend(suspects);
        }
    }

    pub fn range(&self, poly: &Poly) -> Interval {
        let mut whole = Interval::point(Rat::ZERO);
        for (monomial, coefficient) in poly.terms() {
            let power =
                |(var, power)| self.ranges.get(&var).cloned().unwrap_or_default().power(power);
            let product = monomial.powers().map(power).reduce(|all, one| all.times(&one));
            whole = whole.plus(&product.unwrap_or(Interval::point(Rat::ONE)).scale(&coefficient));
        }
        if self.forms.is_empty() || poly.degree() == 0 {
            return whole;
        }
        let (shape, factor) = shaped(poly);
        let shifted =
            |form: &Interval| form.scale(&factor).plus(&Interval::point(poly.constant_term()));
        whole.meet(self.forms.get(&shape).map(shifted).unwrap_or_default())
    }

    /// The atom's truth, if the ranges decide it.
    pub fn truth(&self, atom: &Atom) -> Option<bool> {
        let Interval { lo, hi } = self.range(&atom.poly);
        let (above, below) = (lo.filter(|lo| *lo >= Rat::ZERO), hi.filter(|hi| *hi <= Rat::ZERO));
        match (atom.relation, above, below) {
            (_, Some(value), Some(_)) => Some(atom.admits(&value)),
            (Relation::Zero, Some(end), _) | (Relation::Zero, _, Some(end)) => {
                (!end.is_zero()).then_some(false)
            }
            (_, Some(lo), _) => atom.admits(&lo).then_some(true),
            (_, _, Some(hi)) => (!atom.admits(&hi)).then_some(false),
            _ => None,
        }
    }

    pub fn learn(&mut self, atom: &Atom) {
        let poly = &atom.poly;
        let hi = (atom.relation == Relation::Zero).then_some(Rat::ZERO);
        let allowed = Interval { lo: Some(Rat::ZERO), hi };
        if poly.degree() == 1 && poly.len() <= MAX_PROPAGATED_TERMS {
            for var in poly.vars() {
                let rest = self.range(&-&poly.at(var, &Rat::ZERO));
                self.bound(var, allowed.plus(&rest).scale(&(Rat::ONE / poly.slope(var))));
            }
        }
        if poly.degree() > 0 && atom.as_bound().is_none() {
            let (shape, factor) = shaped(poly);
            let range = allowed.plus(&Interval::point(-poly.constant_term()));
            let known = self.forms.remove(&shape).unwrap_or_default();
            self.forms.insert(shape, known.meet(range.scale(&(Rat::ONE / factor))));
        }
    }
}

/// The polynomial's shape, and the factor that gives it back but for its constant.
fn shaped(poly: &Poly) -> (Poly, Rat) {
    let shape = poly.shape();
    let factor = poly.leading_coefficient() / shape.leading_coefficient();
    (shape, factor)
}
