//! Proofs, as plain data.

use std::collections::BTreeSet;
use std::fmt;

use super::FactId;
use crate::trusted::algebra::{Poly, Rat};

/// Names a clause that an obligation may assume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Premise {
    /// A guard of the edge.
    Guard(usize),
    /// A clause of a fact that holds where the edge starts.
    Fact(FactId, usize),
    /// The negation of an atom of the goal, for a proof by contradiction.
    NotGoal(usize),
    /// The sign chosen by an enclosing [`Proof::Split`], outermost first.
    Sign(usize),
}

impl fmt::Display for Premise {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Guard(index) => write!(out, "g{index}"),
            Self::Fact(fact, clause) => write!(out, "f{fact}.{clause}"),
            Self::NotGoal(index) => write!(out, "n{index}"),
            Self::Sign(depth) => write!(out, "s{depth}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Proof {
    Leaf(Argument),
    /// One proof for each atom of a premise.
    Cases {
        on: Premise,
        cases: Vec<Proof>,
    },
    /// One proof where the polynomial is non-negative, and one where it is negative.
    Split {
        on: Poly,
        cases: Box<[Proof; 2]>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Witness(Witness),
    /// A witness that the checker completes with the known ranges of single variables.
    Ranged(Witness),
    /// The solver shows that the goal follows from these premises.
    Solver(Vec<Premise>),
}

impl Argument {
    /// Each premise that the argument names, once.
    pub fn premises(&self) -> BTreeSet<Premise> {
        match self {
            Self::Solver(premises) => premises.iter().copied().collect(),
            Self::Witness(witness) | Self::Ranged(witness) => {
                witness.terms.iter().flat_map(|term| &term.premises).copied().collect()
            }
        }
    }
}

/// A Farkas or Positivstellensatz witness: an atom of the goal as a sum of terms of known sign.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    /// The atom's index. `None` stands for `0 > 0`, and shows that the premises are contradictory.
    pub goal: Option<usize>,
    pub terms: Vec<Term>,
}

/// `weight * premises * factor`
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub weight: Rat,
    pub premises: Vec<Premise>,
    pub factor: Factor,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Factor {
    One,
    Square(Poly),
    /// Any polynomial. One of the premises must be an equality.
    Cofactor(Poly),
}

impl Term {
    pub fn product(weight: Rat, premises: impl Into<Vec<Premise>>) -> Self {
        Self { weight, premises: premises.into(), factor: Factor::One }
    }

    pub fn is_constant(&self) -> bool {
        self.premises.is_empty() && self.factor == Factor::One
    }

    pub fn square(weight: Rat, root: Poly) -> Self {
        match root.as_constant() {
            Some(root) => Self::product(weight * root.sqr(), []),
            None => Self { weight, premises: Vec::new(), factor: Factor::Square(root) },
        }
    }
}
