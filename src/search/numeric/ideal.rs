//! Ideal membership: whether a polynomial is a sum of multiples of others, by linear algebra up to a degree.

use std::collections::{BTreeMap, BTreeSet};

use super::Dependencies;
use crate::trusted::algebra::{Budget, Monomial, Poly};

const MAX_MULTIPLES: usize = 2500;
const WORK: usize = 3_000_000;

pub struct Ideal<'a> {
    generators: &'a [Poly],
    /// How far above the degree of the goal its multiples may go.
    headroom: usize,
}

impl<'a> Ideal<'a> {
    pub fn new(generators: &'a [Poly]) -> Self {
        Self { generators, headroom: 0 }
    }

    pub fn with_headroom(self, headroom: usize) -> Self {
        Self { headroom, ..self }
    }

    /// The cofactors that give the goal, by generator index. `None` if none are found.
    pub fn cofactors(&self, goal: &Poly) -> Option<BTreeMap<usize, Poly>> {
        let plain = self
            .generators
            .iter()
            .enumerate()
            .map(|(at, generator)| (at, Monomial::one(), generator.clone()));
        combination(plain.collect(), goal)
            .or_else(|| combination(self.multiples(std::slice::from_ref(goal)), goal))
    }

    /// Each generator, monomial and product that a chain of shared monomials links to the goals.
    pub fn multiples(&self, goals: &[Poly]) -> Vec<(usize, Monomial, Poly)> {
        let degree = goals.iter().map(Poly::degree).max().unwrap_or(0) + self.headroom;
        let mut seen: BTreeSet<Monomial> =
            goals.iter().flat_map(Poly::monomials).cloned().collect();
        let mut pending: std::collections::VecDeque<_> = seen.iter().cloned().collect();
        let (mut taken, mut multiples) = (BTreeSet::new(), Vec::new());
        while let Some(monomial) = pending.pop_front().filter(|_| multiples.len() < MAX_MULTIPLES) {
            for (at, generator) in self.generators.iter().enumerate() {
                let quotients = generator.monomials().filter_map(|term| monomial.over(term));
                for quotient in
                    quotients.filter(|quotient| quotient.degree() + generator.degree() <= degree)
                {
                    if taken.insert((at, quotient.clone())) {
                        let product = generator * &Poly::monomial(quotient.clone());
                        pending.extend(
                            product.monomials().filter(|new| seen.insert((*new).clone())).cloned(),
                        );
                        multiples.push((at, quotient, product));
                    }
                }
            }
        }
        multiples
    }
}

fn combination(
    multiples: Vec<(usize, Monomial, Poly)>,
    goal: &Poly,
) -> Option<BTreeMap<usize, Poly>> {
    let columns: Vec<_> =
        multiples.iter().map(|(.., product)| product.clone()).chain([-goal]).collect();
    let budget = &mut Budget::new(WORK);
    let mut weights = Dependencies::among(&columns, budget)
        .ok()?
        .solve(&[multiples.len()], budget)
        .ok()?
        .pop()?;
    weights.pop().filter(|(index, _)| *index == multiples.len())?;
    let mut cofactors: BTreeMap<usize, Poly> = BTreeMap::new();
    for (index, weight) in weights {
        let (generator, monomial, _) = &multiples[index];
        let cofactor = cofactors.entry(*generator).or_insert(Poly::ZERO);
        *cofactor = &*cofactor + &Poly::term(weight, monomial.clone());
    }
    Some(cofactors)
}
