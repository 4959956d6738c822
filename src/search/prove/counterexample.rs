//! Counterexamples to induction: a state that satisfies a claim, and a step that leaves it.

use std::collections::BTreeMap;

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

use super::prover::Prover;
use crate::search::numeric::FloatPoly;
use crate::search::propose::{EdgeBox, Region};
use crate::search::runs::unrolling::{Found, find_step};
use crate::search::witness::gram;
use crate::trusted::algebra::{Monomial, Poly, Rat, Var, rational};
use crate::trusted::model::{Atom, Clause, Edge, Model, Role, Symbol};

const STARTS: usize = 8;
const ASCENTS: usize = 400;
const MAX_BOUNDS: usize = 8;
const RIDGE: f64 = 1e-13;
/// Z3 rarely answers a non-linear query in more variables than this.
const MAX_NONLINEAR_VARS: usize = 5;

/// A counterexample to induction, checked in exact arithmetic. Its first state may be unreachable.
#[derive(Clone, Debug)]
pub struct BadStep {
    pub before: BTreeMap<Var, Rat>,
    pub choices: Vec<Rat>,
    pub after: BTreeMap<Var, Rat>,
}

impl BadStep {
    /// Whether the typed program can take the step. The model allows more: real values, and any error within its bound.
    fn is_possible(&self, model: &Model, edge: &Edge) -> bool {
        let fits = |(var, value): (&Var, &Rat)| model.kind(*var).conform(value.clone()) == *value;
        !model.program.is_typed
            || (edge.locals.iter().all(|local| local.role == Role::Choice)
                && self.before.iter().chain(&self.after).all(fits)
                && self.choices.iter().all(Rat::is_int))
    }
}

/// Whether one iteration can lead from a state that satisfies a claim to one that does not.
pub enum Consecution {
    Fails(BadStep),
    /// Z3 finds that no single iteration leaves the claim.
    Holds,
    Unknown,
}

pub fn find(prover: &mut Prover, region: &Region, clauses: &[Clause]) -> Consecution {
    let guess = |edge: &Edge| {
        let step = by_ascent(prover, edge, clauses).or_else(|| by_slopes(prover, edge, clauses));
        step.filter(|step| step.is_possible(region.model, edge))
    };
    if let Some(step) = region.iterations().find_map(guess) {
        return Consecution::Fails(step);
    }
    let mut stays = region.locations.len() == 1;
    for edge in region.iterations() {
        let polys = clauses.iter().flatten().map(|atom| &atom.poly);
        let afters = polys.clone().filter_map(|poly| edge.after(poly).ok()).collect_vec();
        let vars = polys.chain(&afters).flat_map(Poly::vars).unique().count();
        let is_easy = vars <= MAX_NONLINEAR_VARS || afters.iter().all(|after| after.degree() <= 1);
        match if is_easy && !prover.is_spent() {
            prover.with_solver(|solver, _| find_step(solver, edge, clauses))
        } else {
            Found::Unknown
        } {
            Found::Nothing => {}
            Found::Unknown => stays = false,
            Found::Run(suggestion) => match checked(edge, clauses, &suggestion.start)
                .filter(|step| step.is_possible(region.model, edge))
            {
                Some(step) => return Consecution::Fails(step),
                None => stays = false,
            },
        }
    }
    if stays { Consecution::Holds } else { Consecution::Unknown }
}

/// The step from `point`, if it is a counterexample to induction in exact arithmetic.
fn checked(edge: &Edge, clauses: &[Clause], point: &BTreeMap<Var, Rat>) -> Option<BadStep> {
    let before = |var: Var| {
        edge.constants
            .get(&var)
            .map(Poly::constant_term)
            .or_else(|| point.get(&var).cloned())
            .unwrap_or_default()
    };
    let after =
        |var: Var| edge.new_value(var).map_or_else(|| before(var), |value| value.value(&before));
    let holds = |clause: &Clause, at: &dyn Fn(Var) -> Rat| {
        clause.iter().any(|atom| atom.admits(&atom.poly.value(&at)))
    };
    let allowed = clauses
        .iter()
        .chain(edge.guards.iter().map(|guard| &guard.clause))
        .all(|clause| holds(clause, &before));
    (allowed && !clauses.iter().all(|clause| holds(clause, &after))).then(|| {
        let mentioned = clauses.iter().flatten().flat_map(|atom| atom.poly.vars()).collect_vec();
        let read = mentioned.iter().filter_map(|var| edge.new_value(*var)).flat_map(Poly::vars);
        let tested =
            edge.guards.iter().flat_map(|guard| &guard.clause).flat_map(|atom| atom.poly.vars());
        let state = read
            .chain(tested)
            .filter(|var| !Symbol::is_local(*var))
            .chain(mentioned.iter().copied());
        BadStep {
            before: state.map(|var| (var, before(var))).collect(),
            choices: edge.choices.iter().map(|choice| choice.value(&before)).collect(),
            after: mentioned.iter().map(|var| (*var, after(*var))).collect(),
        }
    })
}

/// For linear bounds: starts on one of them, and moves all else in the direction that takes the step past it.
fn by_slopes(prover: &Prover, edge: &Edge, clauses: &[Clause]) -> Option<BadStep> {
    let boxed = EdgeBox::new(prover.ledger(), edge);
    let past = |clause: &Clause| {
        let [Atom { poly: inside, .. }] = &clause[..] else { return None };
        let inside = Some(inside).filter(|inside| inside.degree() == 1)?;
        let after = edge.after(inside).ok().filter(|after| after.degree() == 1)?;
        let slope = |poly: &Poly, var: Var| poly.coefficient(&Monomial::of([var]));
        let first = *inside.vars().first()?;
        let on_bound = (first, -inside.constant_term() / slope(inside, first));
        let free = after.vars().into_iter().filter(|var| !inside.mentions(*var)).collect_vec();
        [0, 1, 10, 100, 10_000, 1_000_000].into_iter().find_map(|distance| {
            let value = |var: &Var| {
                let is_raised = slope(&after, *var) < Rat::ZERO;
                let range = Symbol::is_local(*var).then(|| boxed.range(&Poly::var(*var)));
                let end = range.and_then(|range| if is_raised { range.hi } else { range.lo });
                (
                    *var,
                    end.unwrap_or_else(|| Rat::from(if is_raised { distance } else { -distance })),
                )
            };
            checked(edge, clauses, &free.iter().map(value).chain([on_bound.clone()]).collect())
        })
    };
    clauses.iter().take(MAX_BOUNDS).find_map(past)
}

/// Gradient ascent for a claim that is an ellipsoid: each round moves to its farthest point along the gradient.
fn by_ascent(prover: &Prover, edge: &Edge, clauses: &[Clause]) -> Option<BadStep> {
    let inside = &clauses.first().filter(|clause| clauses.len() == 1 && clause.len() == 1)?[0].poly;
    let own = inside.vars().into_iter().collect_vec();
    let (size, outside) = (own.len(), -&edge.after(inside).ok().filter(|_| inside.degree() == 2)?);
    let matrix = -gram(inside, &own).map(|entry| rational::to_f64(&entry));
    // The ridge makes a cylinder, such as a mode's, a very long ellipsoid inside it.
    let form = matrix.view((0, 0), (size, size));
    let factored = (form + DMatrix::identity(size, size) * (RIDGE * form.trace())).cholesky()?;
    let slopes = matrix.view((0, size), (size, 1)).column(0).into_owned();
    let centre = -factored.solve(&slopes);
    let level = -matrix[(size, size)] - centre.dot(&slopes);
    let vars = outside
        .vars()
        .into_iter()
        .chain(own.iter().copied())
        .chain((0..edge.locals.len()).map(|at| Symbol::Local(at).var()));
    let vars = vars.sorted().dedup().collect_vec();
    let (outside, boxed) = (FloatPoly::new(&outside, &vars), EdgeBox::new(prover.ledger(), edge));
    let ranges = vars
        .iter()
        .map(|var| Symbol::is_local(*var).then(|| boxed.range(&Poly::var(*var))))
        .collect_vec();
    let place = |var: &Var| vars.partition_point(|other| other < var);
    // Each variable outside the ellipsoid goes to an end of its range, or far away if it has none.
    let far = |at: usize, slope: f64| {
        let end = ranges[at]
            .as_ref()
            .and_then(|range| if slope > 0.0 { range.hi.clone() } else { range.lo.clone() });
        end.unwrap_or_else(|| Rat::from(if slope > 0.0 { 1_000_000 } else { -1_000_000 }))
    };
    let farthest = |gradient: &[f64], inset: f64| {
        let along = DVector::from_iterator(size, own.iter().map(|var| gradient[place(var)]));
        let direction = factored.solve(&along);
        let edge_point =
            &centre + &direction * ((1.0 - inset) * (level / along.dot(&direction)).sqrt());
        let mut point =
            (0..vars.len()).map(|at| rational::to_f64(&far(at, gradient[at]))).collect_vec();
        own.iter().zip(&edge_point).for_each(|(var, value)| point[place(var)] = *value);
        point
    };
    let mut random = fastrand::Rng::with_seed(0);
    (0..STARTS).find_map(|_| {
        let mut gradient = vars.iter().map(|_| random.f64() - 0.5).collect_vec();
        for _ in 0..ASCENTS.min(4_000_000 / (size * size)) {
            gradient = outside.gradient(&farthest(&gradient, 0.0));
        }
        // Round to the fewest digits that still give a counterexample.
        [3, 6, 10, 15].into_iter().find_map(|digits| {
            let point = farthest(&gradient, 10f64.powi(1 - digits as i32));
            let value = |(at, var): (usize, &Var)| match own.contains(var) {
                true => Some((
                    *var,
                    rational::round_digits(
                        &rational::from_f64(point[at])?,
                        digits + 1,
                        rational::Round::Nearest,
                    ),
                )),
                false => Some((*var, far(at, gradient[at]))),
            };
            checked(
                edge,
                clauses,
                &vars
                    .iter()
                    .enumerate()
                    .map(value)
                    .collect::<Option<_>>()
                    .filter(|_| outside.value(&point) > 0.0)?,
            )
        })
    })
}
