//! Estimates how much of a range is due to rounding: the sum of the errors' impulse responses.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

use super::Region;
use super::dynamics::{Behaviour, NominalStep};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Poly, Rat, Var};
use crate::trusted::model::{Edge, LocationId, Role, Symbol};

const MAX_PATHS: usize = 16;
/// The budget for one path's impulse response, in multiplications.
const MAX_WORK: usize = 50_000_000;

/// About how far rounding can move each value that is linear in damped variables, along the worst path.
pub fn of(region: &Region) -> BTreeMap<(LocationId, Var), Rat> {
    let (mut shares, mut missed) = (BTreeMap::<_, f64>::new(), BTreeSet::new());
    let is_plain = region.model.program.rounds
        && region.locations.len() == 1
        && region.inside.len() <= MAX_PATHS;
    for edge in region.iterations().filter(|_| is_plain) {
        let own = along(region, edge).unwrap_or_default();
        let is_moved =
            |var: &&Var| edge.new_value(**var).is_some_and(|value| *value != Poly::var(**var));
        let moved = region.changing.iter().filter(is_moved).map(|var| (region.head, *var));
        missed.extend(moved.filter(|point| own.iter().all(|(known, _)| known != point)));
        for (point, share) in own {
            shares.entry(point).and_modify(|most| *most = most.max(share)).or_insert(share);
        }
    }
    let short =
        |share: f64| Some(rational::round_digits(&rational::from_f64(share)?, 2, Round::Nearest));
    shares
        .into_iter()
        .filter(|(point, _)| !missed.contains(point))
        .filter_map(|(point, share)| Some((point, short(share)?)))
        .collect()
}

fn along(region: &Region, edge: &Edge) -> Option<Vec<((LocationId, Var), f64)>> {
    let nominal = NominalStep::new(edge, &region.unknowns())?;
    let mut damped = BTreeSet::new();
    let follows = |damped: &BTreeSet<Var>, var: &Var| {
        Symbol::is_local(*var) || damped.contains(var) || !region.changing.contains(var)
    };
    for block in nominal.blocks() {
        let mut sources = block.iter().flat_map(|var| nominal.value(*var).vars());
        if matches!(nominal.behaviour(&block), Behaviour::Stable | Behaviour::Memoryless)
            && sources.all(|source| block.contains(&source) || follows(&damped, &source))
        {
            damped.extend(block);
        }
    }
    let states = damped.iter().copied().collect_vec();
    // Each value, with what the errors of its own iteration add.
    let mut values =
        states.iter().map(|var| ((region.head, *var), Poly::var(*var), 0.0)).collect_vec();
    for (location, var) in region.assignments() {
        for own in
            region.model.locations[location].incoming.iter().filter(|own| own.from == region.head)
        {
            let value = own.new_value(var).filter(|value| {
                value.degree() <= 1 && value.vars().iter().all(|var| follows(&damped, var))
            });
            values.extend(value.map(|value| {
                (
                    (location, var),
                    value.clone(),
                    errors(own).map(|(error, size)| slope(value, error).abs() * size).sum(),
                )
            }));
        }
    }
    let errors = errors(edge).collect_vec();
    let step = nominal.matrix(&states).map(|entry| rational::to_f64(&entry));
    let rows = DMatrix::from_fn(values.len(), states.len(), |row, column| {
        slope(&values[row].1, states[column])
    });
    let mut response = DMatrix::from_fn(states.len(), errors.len(), |row, column| {
        edge.new_value(states[row])
            .map_or(0.0, |value| slope(value, errors[column].0) * errors[column].1)
    });
    let (mut totals, first) =
        (DVector::from_iterator(values.len(), values.iter().map(|value| value.2)), response.norm());
    for _ in 0..MAX_WORK / (64 + rows.len() * errors.len()) {
        if response.norm() <= 1e-5 * first {
            return Some(values.iter().map(|value| value.0).zip(totals.iter().copied()).collect());
        }
        totals += (&rows * &response).abs().column_sum();
        response = &step * response;
    }
    None
}

fn slope(value: &Poly, var: Var) -> f64 {
    rational::to_f64(&value.slope(var))
}

/// Each rounding error of the edge, with its bound.
fn errors(edge: &Edge) -> impl Iterator<Item = (Var, f64)> {
    let errors = edge.locals.iter().enumerate().filter(|(_, local)| local.role == Role::Rounding);
    errors.filter_map(|(at, local)| {
        Some((
            Symbol::Local(at).var(),
            rational::to_f64(&local.between.as_ref()?.1.constant_term()),
        ))
    })
}
