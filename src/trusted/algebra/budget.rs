//! A cap on polynomial expansion, so that no input can exhaust time or memory.

use super::{Poly, Rat};
use crate::trusted::limits::{MAX_COEFFICIENT_BITS, MAX_DEGREE, MAX_MONOMIALS};

/// The way in which an expansion grew past its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TooLarge {
    #[error("it expands to more than {MAX_MONOMIALS} monomials")]
    Monomials,
    #[error("its degree is above {MAX_DEGREE}")]
    Degree,
    #[error("it has a coefficient of more than {MAX_COEFFICIENT_BITS} bits")]
    Coefficient,
    #[error("expanding it takes too many operations")]
    Work,
}

/// The work left, in units of about one operation on a short term.
#[derive(Debug)]
pub struct Budget {
    left: usize,
}

impl Budget {
    pub fn new(work: usize) -> Self {
        Self { left: work }
    }

    /// Enough for a quadratic form in a few hundred variables.
    pub fn ample() -> Self {
        Self::new(400_000_000)
    }

    pub fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.left = self.left.checked_sub(work).ok_or(TooLarge::Work)?;
        Ok(())
    }

    pub fn multiply(&mut self, left: &Poly, right: &Poly) -> Result<Poly, TooLarge> {
        let degree = left.degree() + right.degree();
        if degree > MAX_DEGREE {
            return Err(TooLarge::Degree);
        }
        let each = (1 + degree / 8) * weight(left.bits()) * weight(right.bits());
        self.spend(each.saturating_mul(left.len().saturating_mul(right.len())))?;
        within_limits(left.product(right, MAX_MONOMIALS).ok_or(TooLarge::Monomials)?)
    }

    pub fn sum(&mut self, parts: &[Poly]) -> Result<Poly, TooLarge> {
        self.combine(parts.iter().map(|part| (Rat::ONE, part)).collect())
    }

    /// The sum of `factor * part`.
    pub fn combine(&mut self, parts: Vec<(Rat, &Poly)>) -> Result<Poly, TooLarge> {
        let (count, terms) = (parts.len(), parts.iter().map(|(_, part)| part.len()).sum::<usize>());
        let total = Poly::combination(parts, MAX_COEFFICIENT_BITS).ok_or(TooLarge::Coefficient)?;
        let weight = weight(total.bits());
        self.spend((terms + count * weight) * weight)?;
        within_limits(total)
    }
}

/// The cost of an operation on a coefficient of this length, where a short one costs 1.
fn weight(bits: usize) -> usize {
    1 + bits / 256
}

fn within_limits(poly: Poly) -> Result<Poly, TooLarge> {
    if poly.len() > MAX_MONOMIALS {
        Err(TooLarge::Monomials)
    } else if poly.bits() > MAX_COEFFICIENT_BITS {
        Err(TooLarge::Coefficient)
    } else {
        Ok(poly)
    }
}
