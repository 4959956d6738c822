//! Polynomial constraints.

use crate::trusted::algebra::{Interval, Poly, Rat, TooLarge, Var};
use crate::trusted::front::ast::Comparison;

/// How a polynomial compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    NonNegative,
    Positive,
    Zero,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub poly: Poly,
    pub relation: Relation,
}

/// A disjunction. The empty clause is false.
pub type Clause = Vec<Atom>;

impl Atom {
    pub const FALSE: Self = Self { poly: Poly::ZERO, relation: Relation::Positive };

    pub fn non_negative(poly: Poly) -> Self {
        Self { poly, relation: Relation::NonNegative }
    }

    pub fn positive(poly: Poly) -> Self {
        Self { poly, relation: Relation::Positive }
    }

    pub fn zero(poly: Poly) -> Self {
        Self { poly, relation: Relation::Zero }
    }

    /// The clause `difference <comparison> 0`.
    pub fn comparing(difference: &Poly, comparison: Comparison) -> Clause {
        match comparison {
            Comparison::Less => vec![Self::positive(-difference)],
            Comparison::AtMost => vec![Self::non_negative(-difference)],
            Comparison::Greater => vec![Self::positive(difference.clone())],
            Comparison::AtLeast => vec![Self::non_negative(difference.clone())],
            Comparison::Equal => vec![Self::zero(difference.clone())],
            Comparison::Unequal => {
                vec![Self::positive(difference.clone()), Self::positive(-difference)]
            }
        }
    }

    pub fn negated(&self) -> Clause {
        let opposite = match self.relation {
            Relation::NonNegative => Comparison::Less,
            Relation::Positive => Comparison::AtMost,
            Relation::Zero => Comparison::Unequal,
        };
        Self::comparing(&self.poly, opposite)
    }

    /// Whether the atom holds when its polynomial has this value.
    pub fn admits(&self, value: &Rat) -> bool {
        match self.relation {
            Relation::NonNegative => *value >= Rat::ZERO,
            Relation::Positive => *value > Rat::ZERO,
            Relation::Zero => value.is_zero(),
        }
    }

    /// The atom's truth value, if its polynomial is constant.
    pub fn truth(&self) -> Option<bool> {
        self.poly.as_constant().map(|value| self.admits(&value))
    }

    /// The same relation on another polynomial.
    pub fn map(
        &self,
        change: impl FnOnce(&Poly) -> Result<Poly, TooLarge>,
    ) -> Result<Self, TooLarge> {
        Ok(Self { poly: change(&self.poly)?, relation: self.relation })
    }

    /// For a polynomial `a*x + b` in one variable, gives `(x, a, -b/a)`.
    pub fn as_bound(&self) -> Option<(Var, Rat, Rat)> {
        let &[var] = self.poly.leading()?.factors() else {
            return None;
        };
        let alone = self.poly.monomials().skip(1).all(|monomial| monomial.degree() == 0);
        let slope = self.poly.slope(var);
        let root = -self.poly.constant_term() / &slope;
        alone.then_some((var, slope, root))
    }

    /// For a bound on one variable, that variable and the closure of its allowed range.
    pub fn as_range(&self) -> Option<(Var, Interval)> {
        let (var, slope, end) = self.as_bound()?;
        let keeps = |side: bool| (self.relation == Relation::Zero || side).then(|| end.clone());
        Some((var, Interval { lo: keeps(slope > Rat::ZERO), hi: keeps(slope < Rat::ZERO) }))
    }
}

/// Drops the false constants of a clause. `None` if a constant makes it true.
pub fn simplified(mut clause: Clause) -> Option<Clause> {
    if clause.iter().any(|atom| atom.truth() == Some(true)) {
        return None;
    }
    clause.retain(|atom| atom.truth().is_none());
    Some(clause)
}
