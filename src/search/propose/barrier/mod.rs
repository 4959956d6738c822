//! A polynomial barrier for one side of one variable, in a loop whose ranges are known coarsely.
//!
//! `p >= 0` holds at the start, each step keeps `p(f(x)) >= (1 - d)*p(x)`, and `side + p <= bound`.
//! For a fixed `d` the least bound is one semidefinite program, whose solution gives the witnesses too.

mod positivity;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use self::positivity::{Goal, PRODUCT_COST, Positivity};
use super::Region;
use super::domain::{Domain, rounded};
use crate::search::effort::{self, MILLISECOND};
use crate::search::numeric::conic::Conic;
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Budget, Monomial, Poly, Rat, Var};
use crate::trusted::kernel::{Argument, FactId, Ledger, Premise, Proof, Term, Witness};
use crate::trusted::model::Edge;

/// The most monomials in a Gram matrix's basis. The solver's work grows with the sixth power of their number.
const MAX_BASIS: usize = 22;
/// The most terms in the image of a monomial. Each may need a square in the witness.
const MAX_IMAGE_TERMS: usize = 700;
/// An input that moves the state by less than this share of its range is left out of the squares.
const LEAST_INFLUENCE: f64 = 1e-5;

/// What to try.
#[derive(Clone, Copy, Debug)]
pub struct Template {
    pub degree: usize,
    /// The `d`, as a share of how far a step moves the state.
    pub decay: f64,
}

/// The witnesses take `poly >= 0` to be the ledger's next fact.
pub struct Barrier {
    pub poly: Poly,
    /// The proof along each edge into the head.
    pub steps: Vec<Proof>,
    /// The upper bound of the side.
    pub bound: Rat,
    pub consequence: Proof,
}

/// An edge, in the scaled variables of its domain.
struct Step<'a> {
    edge: &'a Edge,
    domain: Domain,
    /// Each monomial of the barrier at the end of the edge.
    images: Vec<Vec<(Monomial, f64)>>,
    basis: Vec<Monomial>,
    /// How far an iteration moves the state. `None` for other edges.
    pace: Option<f64>,
}

/// A barrier that bounds `sign * var` by less than `limit`.
pub fn aimed(
    (ledger, relations): (&Ledger, &[FactId]),
    region: &Region,
    vars: &[Var],
    (var, sign, limit): (Var, &Rat, f64),
    Template { degree, decay }: Template,
) -> Option<Barrier> {
    let location = &region.model.locations[region.head];
    let head = Domain::new(ledger, &location.stay, &vars.iter().copied().collect(), relations)?;
    let monomials = Monomial::all(vars, degree).collect_vec();
    let step = |edge| Step::new((ledger, relations), edge, &head, &monomials);
    let steps: Vec<_> = location.incoming.iter().map(step).collect::<Option<_>>()?;

    let mut program = Conic::default();
    let coefficients = monomials.iter().map(|_| program.unknown()).collect_vec();
    let barrier_times = |factor: f64| {
        let mut goal = Goal::default();
        for (monomial, unknown) in monomials.iter().zip(&coefficients) {
            goal.add(factor, Some(*unknown), &[(monomial.clone(), 1.0)]);
        }
        goal
    };
    let mut conditions = Vec::new();
    for Step { domain, images, basis, pace, .. } in &steps {
        let short = |value: f64| rounded(value, value / 10.0);
        let (unit, kept) = match pace {
            Some(pace) => (short(*pace)?, Rat::ONE - short(decay * pace)?),
            None => (Rat::ONE, Rat::ZERO),
        };
        let scale = rational::to_f64(&unit).recip();
        let mut goal = barrier_times(-rational::to_f64(&kept) * scale);
        for (image, unknown) in images.iter().zip(&coefficients) {
            goal.add(scale, Some(*unknown), image);
        }
        conditions.push((Positivity::require(&mut program, domain, basis, goal)?, unit, kept));
    }
    let (bound, side, radius) =
        (program.unknown(), Poly::var(var).scale(sign), &head.ranges[&var].radius);
    let mut goal = barrier_times(-1.0);
    goal.add(1.0, Some(bound), &[(Monomial::one(), 1.0)]);
    goal.add(-rational::to_f64(sign), None, &[(Monomial::of([var]), 1.0)]);
    let basis = Monomial::all(vars, degree.div_ceil(2)).collect_vec();
    let bounded = Positivity::require(&mut program, &head, &basis, goal)?;
    let solution = program.minimise([(bound, 1.0)])?;

    let bound = rational::from_f64(solution[bound])? * radius + sign * &head.ranges[&var].centre;
    let bound = rational::round_at(&bound, rational::magnitude(radius) - 4, Round::Up);
    (rational::to_f64(&bound) < limit).then_some(())?;
    let term = |(monomial, unknown): (&Monomial, &usize)| {
        let size = rational::to_f64(&head.size(monomial));
        Some((monomial.clone(), rounded(solution[*unknown] / size, 1e-7 / size)?))
    };
    let terms = monomials.iter().zip(&coefficients).map(term).collect::<Option<Vec<_>>>()?;
    let poly = head.uncentred(&Poly::from_terms(terms))?;
    let witness = |condition: &Positivity, goal: &Poly, unit: &Rat, weight: &Rat| {
        let mut terms = condition.witness(&solution, &(goal - &poly.scale(weight)), unit)?;
        let own = Term::product(weight.clone(), [Premise::Fact(ledger.facts().len(), 0)]);
        terms.extend((!weight.is_zero()).then_some(own));
        Some(Proof::Leaf(Argument::Witness(Witness { goal: Some(0), terms })))
    };
    let steps = steps.iter().zip(&conditions).map(|(step, (condition, unit, kept))| {
        witness(condition, &step.edge.after(&poly).ok()?, unit, kept)
    });
    let steps = steps.collect::<Option<_>>()?;
    let consequence = witness(&bounded, &(-&side).plus(&bound), radius, radius)?;
    Some(Barrier { poly, steps, bound, consequence })
}

/// About the effort of a program with a Gram matrix of this size.
fn cost(basis: usize) -> u64 {
    20 * MILLISECOND + 12 * (basis as u64 * (basis as u64 + 1) / 2).pow(3)
}

impl<'a> Step<'a> {
    /// `monomials` are over the variables of `head`, the lowest degree first.
    fn new(
        (ledger, relations): (&Ledger, &[FactId]),
        edge: &'a Edge,
        head: &Domain,
        monomials: &[Monomial],
    ) -> Option<Self> {
        let is_iteration = edge.from == edge.to;
        let is_state = |var: &Var| is_iteration && head.ranges.contains_key(var);
        let mut values = BTreeMap::new();
        for (var, range) in &head.ranges {
            let value = edge.after(&Poly::var(*var).plus(&-&range.centre)).ok()?;
            values.insert(*var, value.scale(&(Rat::ONE / &range.radius)));
        }
        let state = head.ranges.keys().copied().filter(is_state);
        let read = values.values().flat_map(Poly::vars).collect();
        let domain = Domain::along((ledger, relations), edge, head, read)?;

        let (mut moving, mut pace): (BTreeSet<_>, f64) = (state.collect(), 1e-6);
        for (var, value) in &values {
            let terms = domain.scaled(value)?;
            let large = terms.iter().filter(|(_, c)| c.abs() > LEAST_INFLUENCE);
            moving.extend(large.flat_map(|(monomial, _)| monomial.factors()));
            let own = terms.iter().find(|(m, _)| m.factors() == [*var]).map_or(0.0, |(_, c)| *c);
            let all: f64 = terms.iter().map(|(_, c)| c.abs()).sum();
            pace = pace.max(all - own.abs() + (own - 1.0).abs());
        }
        let degree = monomials.last()?.degree();
        let half = (degree + 1 + usize::from(is_iteration)) / 2;
        let inputs =
            |monomial: &Monomial| monomial.factors().iter().filter(|var| !is_state(var)).count();
        let moving = moving.into_iter().collect_vec();
        (moving.len() < MAX_BASIS).then_some(())?;
        let basis =
            Monomial::all(&moving, half).filter(|m| !is_iteration || inputs(m) <= 1).collect_vec();
        // A search that is cut short gives nothing.
        (basis.len() <= MAX_BASIS && cost(basis.len()) < effort::left()).then_some(())?;

        let mut exact = BTreeMap::from([(Monomial::one(), Poly::one())]);
        for monomial in &monomials[1..] {
            let (var, rest) = monomial.factors().split_first()?;
            let (value, lower) = (&values[var], &exact[&Monomial::of(rest.iter().copied())]);
            effort::spend(4 * PRODUCT_COST * value.len() * lower.len());
            let image = Budget::new(1_000_000).multiply(value, lower).ok()?;
            (image.len() <= MAX_IMAGE_TERMS).then_some(())?;
            exact.insert(monomial.clone(), image);
        }
        let images = monomials.iter().map(|m| domain.scaled(&exact[m])).collect::<Option<_>>()?;
        Some(Self { edge, domain, images, basis, pace: is_iteration.then_some(pace.min(2.0)) })
    }
}
