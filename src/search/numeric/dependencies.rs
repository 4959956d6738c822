//! Linear dependencies among polynomials: found modulo a prime, then solved exactly.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::modular::Field;
use crate::trusted::algebra::{Budget, Monomial, Poly, Rat, TooLarge, Var};

const PRIME: u64 = (1 << 31) - 1;

/// One polynomial that is zero only if all the parts are.
pub fn stacked(parts: impl IntoIterator<Item = Poly>) -> Poly {
    let tagged = |(part, tag): (Poly, u32)| &part * &Poly::var(Var(u32::MAX - tag));
    Poly::sum(&parts.into_iter().zip(0..).map(tagged).collect::<Vec<_>>())
}

pub struct Dependencies<'a> {
    columns: &'a [Poly],
    /// For each column that is a combination of earlier ones, the independent ones it needs.
    needs: BTreeMap<usize, Vec<usize>>,
}

impl<'a> Dependencies<'a> {
    pub fn among(columns: &'a [Poly], budget: &mut Budget) -> Result<Self, TooLarge> {
        let monomials: BTreeSet<_> = columns.iter().flat_map(Poly::monomials).collect();
        let rows: FxHashMap<_, _> = monomials.into_iter().zip(0usize..).collect();
        // Past the rows, a vector records which columns it is made of.
        let mut pivots: Vec<Vec<(usize, u64)>> = vec![Vec::new(); rows.len()];
        let mut needs = BTreeMap::new();
        for (index, column) in columns.iter().enumerate() {
            let mut vector = vec![0; rows.len() + index + 1];
            vector[rows.len() + index] = 1;
            for (monomial, numerator) in column.numerators() {
                vector[rows[monomial]] = Field(PRIME).residue(numerator);
            }
            let mut work = vector.len() / 8;
            let lead = (0..rows.len()).find(|row| {
                let factor = PRIME - vector[*row];
                if factor < PRIME {
                    work += pivots[*row].len();
                    pivots[*row].iter().for_each(|(at, entry)| {
                        vector[*at] = (vector[*at] + factor * entry) % PRIME
                    });
                }
                vector[*row] != 0
            });
            budget.spend(work / 32)?;
            let entries = vector.iter().enumerate().filter(|(_, entry)| **entry != 0);
            match lead {
                Some(row) => {
                    let scale = Field(PRIME).inverse(vector[row]);
                    pivots[row] = entries.map(|(at, entry)| (at, entry * scale % PRIME)).collect();
                }
                None => drop(needs.insert(index, entries.map(|(at, _)| at - rows.len()).collect())),
            }
        }
        Ok(Self { columns, needs })
    }

    /// The columns that are combinations of earlier ones.
    pub fn dependent(&self) -> Vec<usize> {
        self.needs.keys().copied().collect()
    }

    /// For each wanted column that is dependent, weights of columns that sum to zero. Its own is 1, and last.
    pub fn solve(
        &self,
        wanted: &[usize],
        budget: &mut Budget,
    ) -> Result<Vec<Vec<(usize, Rat)>>, TooLarge> {
        let involved: BTreeSet<_> =
            wanted.iter().filter_map(|index| self.needs.get(index)).flatten().collect();
        let mut pivots: FxHashMap<Monomial, (Poly, Poly)> = FxHashMap::default();
        let mut relations = Vec::new();
        for &index in involved {
            let (mut rest, mut weights) =
                (self.columns[index].clone(), Poly::var(Var(index as u32)));
            while let Some((lead, (pivot, recipe))) =
                rest.leading().and_then(|lead| pivots.get_key_value(lead))
            {
                let factor = -rest.coefficient(lead) / pivot.coefficient(lead);
                rest = budget.combine(vec![(Rat::ONE, &rest), (factor.clone(), pivot)])?;
                weights = budget.combine(vec![(Rat::ONE, &weights), (factor, recipe)])?;
            }
            match rest.leading() {
                Some(lead) => drop(pivots.insert(lead.clone(), (rest, weights))),
                None => relations.push(
                    weights
                        .terms()
                        .map(|(m, weight)| (m.factors()[0].0 as usize, weight))
                        .collect(),
                ),
            }
        }
        Ok(relations)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::algebra::rational::ratio;
    use crate::trusted::model::Model;

    #[test]
    fn finds_the_exact_weights() {
        let model = Model::of("x = y");
        let columns = ["x + y/3", "x^2", "x - y", "2*x"].map(|text| model.poly(text));
        let found = Dependencies::among(&columns, &mut Budget::ample()).unwrap();
        assert_eq!(found.dependent(), [3]);
        let relations = found.solve(&[3], &mut Budget::ample()).unwrap();
        assert_eq!(relations, [[(0, ratio(-3, 2)), (2, ratio(-1, 2)), (3, Rat::ONE)]]);
    }
}
