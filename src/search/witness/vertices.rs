//! A goal that is concave in an input holds on its whole range if it holds at both ends.
//!
//! The S-procedure loses precision with several inputs, and this recovers it. With `a = hi - n`,
//! `b = n - lo` and `c` the coefficient of `-n^2`, `g = (a*g(lo) + b*g(hi))/(hi - lo) + c*a*b`.
//! Above degree 2, the goal holds if each of its Bernstein coefficients does.

use super::{Bound, Context, Hypothesis, Methods};
use crate::search::numeric::bernstein;
use crate::trusted::algebra::{Poly, Rat, Var, rational};
use crate::trusted::kernel::{Premise, Term};
use crate::trusted::model::{Atom, Relation, Symbol};

/// The witness doubles with each input.
const MAX_INPUTS: usize = 6;
/// The limit on the number of other variables times the number of vertices.
const MAX_SIZE: usize = 48;

struct Input {
    var: Var,
    /// The goal's degree in the input.
    degree: usize,
    /// The lower end, then the upper.
    ends: [End; 2],
}

struct End {
    value: Rat,
    premise: Premise,
    /// The premise's polynomial is this times the distance from the end.
    slope: Rat,
}

impl Input {
    /// The values of which the polynomial is a mean, or at least a mean if it is concave.
    fn vertices(&self, poly: &Poly) -> Vec<Poly> {
        let [lo, hi] = [&self.ends[0].value, &self.ends[1].value];
        match self.degree {
            ..=2 => vec![poly.at(self.var, lo), poly.at(self.var, hi)],
            degree => bernstein::coefficients(poly, self.var, degree, (lo, hi)),
        }
    }

    /// The goal as a sum of parts, each times the distances from some ends, and over a divisor.
    fn parts(&self, goal: &Poly) -> Vec<(Poly, Vec<&End>, Rat)> {
        let ([lo, hi], vertices) = (&self.ends, self.vertices(goal));
        let (degree, width) = (vertices.len() - 1, &hi.value - &lo.value);
        let part = |(k, vertex)| {
            let ends = [vec![lo; k], vec![hi; degree - k]].concat();
            (vertex, ends, width.pow(degree as isize) / bernstein::choose(degree, k))
        };
        let square = goal.in_powers_of(self.var).into_iter().nth(2).filter(|_| degree == 1);
        let curvature = square.map(|square| (-&square, vec![lo, hi], Rat::ONE));
        curvature.into_iter().chain(vertices.into_iter().enumerate().map(part)).collect()
    }

    fn count(&self) -> usize {
        if self.degree > 2 { self.degree + 1 } else { 2 }
    }
}

pub fn prove(context: &Context, goal: &Atom) -> Option<Vec<Term>> {
    let inputs = inputs(context, &goal.poly)?;
    let unrelated =
        |given: &&Hypothesis| !inputs.iter().any(|input| given.atom.poly.mentions(input.var));
    let hypotheses = context.hypotheses.iter().filter(unrelated).cloned().collect();
    let rest = Context { hypotheses, methods: Methods::Quadratic, ..*context };
    (goal.relation == Relation::NonNegative).then(|| interpolate(&rest, &goal.poly, &inputs))?
}

fn interpolate(context: &Context, goal: &Poly, inputs: &[Input]) -> Option<Vec<Term>> {
    let Some((input, others)) = inputs.split_first() else {
        return context.prove(&Atom::non_negative(goal.clone()));
    };
    if !goal.mentions(input.var) {
        return interpolate(context, goal, others);
    }
    let parts = input.parts(goal);
    let mut terms = Vec::new();
    for (part, ends, divisor) in parts {
        let divisor = ends.iter().fold(divisor, |divisor, end| divisor * &end.slope);
        for mut term in interpolate(context, &part, others)? {
            term.weight /= &divisor;
            term.premises.extend(ends.iter().map(|end| end.premise));
            terms.push(term);
        }
    }
    Some(terms)
}

/// The largest bound over the vertices. `None` if this method does not apply, or a vertex has no bound.
pub fn bound<'a>(context: &Context<'a>, objective: &Poly) -> Option<Bound> {
    let inputs = inputs(context, &-objective)?;
    let is_kept = |given: &&Hypothesis| {
        let fits = |input: &Input| match given.atom.poly.in_powers_of(input.var).len() - 1 {
            0 => true,
            degree => given.is_supposed() && degree <= input.degree.max(2),
        };
        inputs.iter().all(fits)
    };
    let hypotheses = context.hypotheses.iter().filter(is_kept).cloned().collect();
    let mut corners =
        vec![(Context { hypotheses, methods: Methods::Quadratic, ..*context }, objective.clone())];
    for input in &inputs {
        let split = |(context, objective): &(Context<'a>, Poly)| {
            let given = context.hypotheses.iter().map(|own| (own, input.vertices(&own.atom.poly)));
            let given: Vec<_> = given.collect();
            let corner = |(k, objective): (usize, Poly)| {
                let at_vertex = |(own, polys): &(&Hypothesis, Vec<Poly>)| Hypothesis {
                    atom: Atom { poly: polys[k].clone(), ..own.atom },
                    ..**own
                };
                (
                    Context { hypotheses: given.iter().map(at_vertex).collect(), ..*context },
                    objective,
                )
            };
            input.vertices(objective).into_iter().enumerate().map(corner).collect::<Vec<_>>()
        };
        corners = corners.iter().flat_map(split).collect();
    }
    let mut worst = Bound::Empty;
    for (context, objective) in corners {
        worst =
            worst.max(Some(context.bound(&objective)).filter(|bound| *bound != Bound::Unknown)?);
    }
    Some(worst)
}

/// The bounded choices and coefficients that no guard ties to the state, unless the goal is convex in them.
fn inputs(context: &Context, goal: &Poly) -> Option<Vec<Input>> {
    let bounds: Vec<_> = context
        .hypotheses
        .iter()
        .filter_map(|given| Some((given, given.atom.as_bound()?)))
        .collect();
    let input = |var: Var| {
        let ends = |rising: bool| {
            let own = bounds.iter().filter(move |(_, (bounded, slope, _))| {
                *bounded == var && (*slope > Rat::ZERO) == rising
            });
            own.filter(|(given, _)| given.atom.relation != Relation::Zero).map(
                |(given, (_, slope, value))| End {
                    value: value.clone(),
                    premise: given.premise,
                    slope: rational::abs(slope),
                },
            )
        };
        let lo = ends(true).max_by_key(|end| end.value.clone())?;
        let hi =
            ends(false).min_by_key(|end| end.value.clone()).filter(|hi| hi.value > lo.value)?;
        let powers = goal.in_powers_of(var);
        let degree = powers.len() - 1;
        let convex = degree == 2 && powers[2].as_constant().is_some_and(|own| own > Rat::ZERO);
        // The equation that defines an inverse or a root ties nothing that its range does not cover.
        let tied = |given: &Hypothesis| {
            matches!(given.premise, Premise::Guard(_))
                && given.atom.poly.mentions(var)
                && given
                    .atom
                    .poly
                    .vars()
                    .iter()
                    .any(|own| *own != var && !context.errors.contains(own))
                && (given.atom.relation != Relation::Zero || given.atom.poly.degree() == 1)
        };
        (!convex && !context.hypotheses.iter().any(tied)).then_some(Input {
            var,
            degree,
            ends: [lo, hi],
        })
    };
    let is_coefficient = |var: Var| {
        goal.degree() > 2
            && !context.shapes.is_empty()
            && !context.shapes.iter().any(|shape| shape.mentions(var))
    };
    let vars = goal.vars();
    let free = vars.iter().copied().filter(|var| Symbol::is_local(*var) || is_coefficient(*var));
    let inputs: Vec<_> = free.filter_map(input).collect();
    let small = inputs.len() <= MAX_INPUTS
        && (vars.len() - inputs.len()) * inputs.iter().map(Input::count).product::<usize>()
            <= MAX_SIZE;
    (goal.degree() > 1 && !inputs.is_empty() && small).then_some(inputs)
}
