//! Requires a polynomial with unknown coefficients to be non-negative on a domain, by sums of squares.
//!
//! Terms of too high a degree for the squares are charged to the box, as rounding is. A body that
//! takes small steps has only small ones, so its degree does not set the size of the program.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use nalgebra::DMatrix;

use crate::search::effort;
use crate::search::numeric::conic::{Affine, Conic};
use crate::search::propose::domain::{Domain, Range, rounded};
use crate::trusted::algebra::{Monomial, Poly, Rat, rational};
use crate::trusted::kernel::{Premise, Term};

/// What the goal keeps to spare, for rounding and for the terms that the program ignores.
const MARGIN: f64 = 1e-4;
const NEGLIGIBLE: f64 = 1e-7;
/// The most premises besides the box.
const MAX_OTHERS: usize = 4;
/// The effort of one exact product of terms.
pub const PRODUCT_COST: usize = 300;

/// A polynomial in scaled variables, whose coefficients depend on the unknowns.
#[derive(Default)]
pub struct Goal(BTreeMap<Monomial, Affine>);

impl Goal {
    /// Adds `factor * unknown * terms`, or `factor * terms` if there is no unknown.
    pub fn add(&mut self, factor: f64, unknown: Option<usize>, terms: &[(Monomial, f64)]) {
        for (monomial, coefficient) in terms {
            let entry = self.0.entry(monomial.clone()).or_default();
            match unknown {
                Some(unknown) => entry.terms.push((unknown, factor * coefficient)),
                None => entry.constant += factor * coefficient,
            }
        }
    }
}

/// A product of premises, and the unknown sum of squares that multiplies it.
struct Block {
    premises: Vec<Premise>,
    poly: Poly,
    /// The largest scaled coefficient of `poly`. The program divides by it.
    size: f64,
    basis: Vec<Monomial>,
    gram: DMatrix<usize>,
}

pub struct Positivity<'a> {
    domain: &'a Domain,
    blocks: Vec<Block>,
}

impl<'a> Positivity<'a> {
    /// The squares are those of polynomials over `basis`.
    pub fn require(
        program: &mut Conic,
        domain: &'a Domain,
        basis: &[Monomial],
        mut goal: Goal,
    ) -> Option<Self> {
        let span: BTreeSet<_> =
            itertools::iproduct!(basis, basis).map(|(a, b)| a.times(b)).collect();
        let ranges = domain.ranges.iter().map(|(var, Range { lo, hi, .. })| {
            (vec![lo.premise, hi.premise], &lo.poly(*var) * &hi.poly(*var))
        });
        let others = domain.others.iter().map(|(premise, poly)| (vec![*premise], poly.clone()));
        let mut blocks = Vec::new();
        for (premises, poly) in [(Vec::new(), Poly::one())].into_iter().chain(ranges).chain(others)
        {
            let terms = domain.scaled(&poly)?;
            let size = terms.iter().map(|(_, c)| c.abs()).fold(0.0, f64::max);
            let fits = |root: &&Monomial| {
                let mut large = terms.iter().filter(|(_, c)| c.abs() > MARGIN * size);
                large.all(|(monomial, _)| span.contains(&root.times(root).times(monomial)))
            };
            let basis = basis.iter().filter(fits).cloned().collect_vec();
            if basis.is_empty() || blocks.len() > domain.ranges.len() + MAX_OTHERS {
                continue;
            }
            let gram = program.symmetric(basis.len());
            program.semidefinite(basis.len(), |row, column| Affine::unknown(gram[(row, column)]));
            for (row, column) in itertools::iproduct!(0..basis.len(), 0..basis.len()) {
                let cell = basis[row].times(&basis[column]);
                let product = terms.iter().map(|(m, c)| (m.times(&cell), *c)).collect_vec();
                goal.add(-1.0 / size, Some(gram[(row, column)]), &product);
            }
            blocks.push(Block { premises, poly, size, basis, gram });
        }
        let mut spare = goal.0.remove(&Monomial::one())?;
        spare.constant -= MARGIN;
        for (monomial, coefficient) in goal.0 {
            if span.contains(&monomial) {
                program.zero(coefficient);
            } else if coefficient.terms.iter().any(|(_, factor)| factor.abs() > NEGLIGIBLE) {
                let charge = program.unknown();
                spare.terms.push((charge, -1.0));
                for sign in [-1.0, 1.0] {
                    let terms = coefficient.terms.iter().map(|(at, factor)| (*at, sign * factor));
                    program.non_negative(Affine::new(
                        sign * coefficient.constant,
                        terms.chain([(charge, 1.0)]),
                    ));
                }
            }
        }
        program.non_negative(spare);
        Some(Self { domain, blocks })
    }

    /// Terms that add up to `exact`, which is about `unit` times the goal at this solution.
    pub fn witness(&self, solution: &[f64], exact: &Poly, unit: &Rat) -> Option<Vec<Term>> {
        let (mut terms, mut rest) = (Vec::new(), exact.clone());
        for Block { premises, poly, size, basis, gram } in &self.blocks {
            effort::spend(PRODUCT_COST * basis.len().pow(3));
            let spectrum = gram.map(|at| solution[at]).try_symmetric_eigen(f64::EPSILON, 10_000)?;
            let mut squares = Vec::new();
            for (vector, value) in spectrum.eigenvectors.column_iter().zip(&spectrum.eigenvalues) {
                if *value < NEGLIGIBLE {
                    continue;
                }
                let term = |(monomial, entry): (&Monomial, &f64)| {
                    let scale = rational::to_f64(&self.domain.size(monomial)) * size.sqrt();
                    Some((
                        monomial.clone(),
                        rounded(entry * value.sqrt() / scale, NEGLIGIBLE / scale)?,
                    ))
                };
                let root = basis.iter().zip(&vector).map(term).collect::<Option<Vec<_>>>()?;
                let root = self.domain.uncentred(&Poly::from_terms(root))?;
                squares.push(&root * &root);
                terms.push(Term { premises: premises.clone(), ..Term::square(unit.clone(), root) });
            }
            rest = &rest - &(&Poly::sum(&squares) * poly).scale(unit);
        }
        effort::spend(PRODUCT_COST * rest.len().pow(2));
        terms.extend(self.domain.by_ranges(&rest)?);
        Some(terms)
    }
}
