//! Variables and their products.

use std::cmp::Ordering;

use itertools::Itertools;
use smallvec::SmallVec;

/// An indeterminate. The model gives the numbers their meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A product of variables, sorted, with repeats for powers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(SmallVec<[Var; 4]>);

impl Monomial {
    pub fn one() -> Self {
        Self::default()
    }

    pub fn of(factors: impl IntoIterator<Item = Var>) -> Self {
        let mut factors: SmallVec<_> = factors.into_iter().collect();
        factors.sort_unstable();
        Self(factors)
    }

    pub fn factors(&self) -> &[Var] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    pub fn powers(&self) -> impl Iterator<Item = (Var, usize)> {
        self.0.iter().dedup_with_count().map(|(count, var)| (*var, count))
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::of(self.0.iter().chain(&other.0).copied())
    }

    /// The quotient, if `divisor` divides this monomial.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let mut rest = self.0.clone();
        for var in &divisor.0 {
            rest.remove(rest.iter().position(|factor| factor == var)?);
        }
        Some(Self(rest))
    }

    /// Every monomial over `vars` up to `degree`, lowest degree first.
    pub fn all(vars: &[Var], degree: usize) -> impl Iterator<Item = Self> {
        let of_degree = move |d| vars.iter().copied().combinations_with_replacement(d);
        (0..=degree).flat_map(of_degree).map(Self::of)
    }

    /// How many monomials [`Monomial::all`] yields, saturating.
    pub fn count(vars: usize, degree: usize) -> usize {
        (1..=degree)
            .fold(1usize, |count, d| count.checked_mul(vars + d).map_or(usize::MAX, |n| n / d))
    }
}

/// The order of printing: highest degree first, then by variable.
impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        other.degree().cmp(&self.degree()).then_with(|| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
