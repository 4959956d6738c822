//! Witnesses by linear programming, with each monomial as a coordinate (Farkas, Handelman).

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::columns::{Column, linear_inequalities, multiples, weighted};
use super::{Bound, Hypothesis, all_vars};
use crate::search::numeric::simplex::{Outcome, maximise};
use crate::trusted::algebra::{Monomial, Poly, Rat};
use crate::trusted::kernel::Term;
use crate::trusted::model::{Atom, Relation};

const MAX_PRODUCTS: usize = 250;
/// The largest linear program tried, in rows times columns.
const MAX_CELLS: usize = 400_000;

pub fn prove(hypotheses: &[Hypothesis], goal: &Atom) -> Option<Vec<Term>> {
    let mut columns = columns(hypotheses, &goal.poly);
    columns.push(Column::one());
    let strict = goal.relation == Relation::Positive;
    let gain =
        |column: &Column| Rat::from(u8::from(strict && column.relation == Relation::Positive));
    let (Outcome::Optimal(weights) | Outcome::Unbounded(weights)) =
        solve(&columns, &goal.poly, 0, gain)
    else {
        return None;
    };
    let positive =
        columns.iter().zip(&weights).any(|(column, weight)| !(gain(column) * weight).is_zero());
    (positive == strict).then(|| weighted(&columns, weights))
}

pub fn bound(hypotheses: &[Hypothesis], objective: &Poly) -> Bound {
    let columns = columns(hypotheses, objective);
    match solve(&columns, &-objective, 1, |column| -column.poly.constant_term()) {
        Outcome::Infeasible => Bound::Unknown,
        Outcome::Unbounded(_) => Bound::Empty,
        Outcome::Optimal(weights) => {
            let constants = columns
                .iter()
                .zip(weights)
                .map(|(column, weight)| column.poly.constant_term() * weight);
            Bound::At(constants.fold(objective.constant_term(), |sum, constant| sum + constant))
        }
    }
}

fn columns(hypotheses: &[Hypothesis], goal: &Poly) -> Vec<Column> {
    // A long premise of a higher degree than the goal has nothing here to cancel it.
    let usable = |given: &&Hypothesis| {
        given.atom.poly.degree() <= goal.degree().max(1) || given.atom.poly.len() <= 16
    };
    let mut columns: Vec<_> = hypotheses.iter().filter(usable).map(Column::of).collect();
    let degree = goal.degree();
    if degree == 0 {
        // A contradiction can lie in the sign of a square alone.
        let squares: Vec<_> =
            columns.iter().flat_map(|column| even_monomials(&column.poly)).collect();
        columns.extend(squares);
    }
    if degree < 2 {
        return columns;
    }
    let curved: BTreeSet<_> =
        goal.monomials().filter(|m| m.degree() > 1).flat_map(Monomial::factors).copied().collect();
    let mut factors = linear_inequalities(hypotheses);
    factors.retain(|given| given.atom.poly.vars().is_subset(&curved));
    // Sums of squares serve a dense quadratic better, and much faster.
    let dense = degree == 2 && goal.monomials().filter(|m| m.degree() == 2).count() > 2;
    if dense && goal.vars().len() == curved.len() {
        return columns;
    }
    if Monomial::count(factors.len(), degree) <= MAX_PRODUCTS {
        let products =
            (2..=degree).flat_map(|count| factors.iter().combinations_with_replacement(count));
        columns.extend(
            products.map(|product| {
                product.into_iter().fold(Column::one(), |all, given| all.times(given))
            }),
        );
    } else {
        columns.extend(corner_products(&factors, goal));
    }
    columns.extend(even_monomials(goal));
    if degree > 2 {
        columns.extend(damped_squares(&factors, goal));
    }
    columns.extend(multiples(hypotheses, &all_vars(hypotheses, goal), degree, MAX_PRODUCTS));
    columns
}

fn even_monomials(poly: &Poly) -> impl Iterator<Item = Column> {
    let even = poly.monomials().filter(|monomial| is_even(monomial));
    even.map(square)
}

fn is_even(monomial: &Monomial) -> bool {
    monomial.degree() > 0 && monomial.powers().all(|(_, power)| power % 2 == 0)
}

fn square(even: &Monomial) -> Column {
    Column::square(&Poly::monomial(Monomial::of(even.factors().iter().copied().step_by(2))))
}

/// Lets a square outweigh its multiple by a bounded variable's square, as `t^4` does `t^6` for small `t`.
///
/// Such a goal touches zero, so rounding a numeric witness would never give an exact one.
fn damped_squares(factors: &[&Hypothesis], goal: &Poly) -> Vec<Column> {
    let mut columns = Vec::new();
    for (var, bounds) in factors
        .iter()
        .filter_map(|given| Some((given.atom.as_bound()?.0, given)))
        .into_group_map()
        .into_iter()
        .sorted_by_key(|(var, _)| *var)
    {
        let lower = goal
            .monomials()
            .filter(|monomial| is_even(monomial))
            .filter_map(|monomial| monomial.over(&Monomial::of([var, var])));
        for base in lower.filter(|lower| lower.degree() > 0).map(|lower| square(&lower)) {
            columns.extend(bounds.iter().map(|given| base.times(given)));
            columns.extend(bounds.iter().array_combinations().map(|[a, b]| base.times(a).times(b)));
            columns.push(base);
        }
    }
    columns.truncate(MAX_PRODUCTS);
    columns
}

/// The products of single variables' bounds that match a monomial of the goal, or a divisor of one.
fn corner_products(factors: &[&Hypothesis], goal: &Poly) -> Vec<Column> {
    let bounds_of = |var| {
        (0..factors.len())
            .filter(move |at| factors[*at].atom.as_bound().is_some_and(|bound| bound.0 == var))
    };
    let mut products: BTreeSet<Vec<usize>> = BTreeSet::new();
    for monomial in goal.monomials() {
        let mut partial = BTreeSet::from([Vec::new()]);
        for var in monomial.factors() {
            let longer = itertools::iproduct!(&partial, bounds_of(*var).collect_vec());
            let longer = longer
                .map(|(product, at)| product.iter().copied().chain([at]).sorted().collect_vec())
                .collect_vec();
            partial.extend(longer);
            if products.len() + partial.len() > MAX_PRODUCTS {
                return Vec::new();
            }
        }
        products.extend(partial.into_iter().filter(|product| product.len() > 1));
    }
    products
        .iter()
        .map(|product| product.iter().fold(Column::one(), |all, at| all.times(factors[*at])))
        .collect()
}

/// Weights for which the columns add up to `target` in every monomial of at least `least_degree`.
fn solve(
    columns: &[Column],
    target: &Poly,
    least_degree: usize,
    gain: impl Fn(&Column) -> Rat,
) -> Outcome {
    let free = (0..columns.len()).filter(|at| columns[*at].is_free());
    let signed: Vec<_> = (0..columns.len())
        .map(|at| (at, Rat::ONE))
        .chain(free.map(|at| (at, Rat::NEG_ONE)))
        .collect();
    let available: BTreeSet<_> =
        columns.iter().flat_map(|column| column.poly.monomials()).collect();
    let unmatched =
        target.monomials().any(|m| m.degree() >= least_degree && !available.contains(m));
    if unmatched || available.len() * signed.len() > MAX_CELLS {
        return Outcome::Infeasible;
    }
    let matched = available.into_iter().filter(|monomial| monomial.degree() >= least_degree);
    let mut rows: BTreeMap<_, _> =
        matched.map(|monomial| (monomial, vec![Rat::ZERO; signed.len() + 1])).collect();
    let polys = signed
        .iter()
        .map(|(at, sign)| (&columns[*at].poly, sign.clone()))
        .chain([(target, Rat::ONE)]);
    for (index, (poly, sign)) in polys.enumerate() {
        for (monomial, coefficient) in poly.terms() {
            rows.entry(monomial).and_modify(|row| row[index] = coefficient * &sign);
        }
    }
    let gains: Vec<_> = signed.iter().map(|(at, sign)| gain(&columns[*at]) * sign).collect();
    let merged = |values: Vec<Rat>| {
        let mut weights = vec![Rat::ZERO; columns.len()];
        signed.iter().zip(values).for_each(|((at, sign), value)| weights[*at] += sign * value);
        weights
    };
    match maximise(rows.into_values().collect(), &gains) {
        Outcome::Infeasible => Outcome::Infeasible,
        Outcome::Optimal(values) => Outcome::Optimal(merged(values)),
        Outcome::Unbounded(values) => Outcome::Unbounded(merged(values)),
    }
}
