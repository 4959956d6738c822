//! Cofactors: an equality as a sum of multiples of others.

use super::columns::{Column, multiples};
use super::{Hypothesis, all_vars};
use crate::algebra::{Budget, Poly};
use crate::kernel::Term;
use crate::numeric::Dependencies;

const MAX_MULTIPLES: usize = 4000;
const WORK: usize = 3_000_000;

pub fn prove(hypotheses: &[Hypothesis], goal: &Poly) -> Option<Vec<Term>> {
    let mut columns: Vec<_> = hypotheses.iter().map(Column::of).filter(Column::is_free).collect();
    combination(&columns, goal).or_else(|| {
        columns.extend(multiples(
            hypotheses,
            &all_vars(hypotheses, goal),
            goal.degree(),
            MAX_MULTIPLES,
        ));
        combination(&columns, goal)
    })
}

fn combination(columns: &[Column], goal: &Poly) -> Option<Vec<Term>> {
    let polys: Vec<_> = columns.iter().map(|column| column.poly.clone()).chain([-goal]).collect();
    let budget = &mut Budget::new(WORK);
    let mut weights =
        Dependencies::among(&polys, budget).ok()?.solve(&[columns.len()], budget).ok()?.pop()?;
    weights.pop().filter(|(index, _)| *index == columns.len())?;
    Some(weights.into_iter().map(|(index, weight)| columns[index].weighted(weight)).collect())
}
