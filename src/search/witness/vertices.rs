//! A goal that is concave in an input holds on its whole range if it holds at both ends.
//!
//! The S-procedure loses precision with several inputs, and this recovers it. With `a = hi - n`,
//! `b = n - lo` and `c` the coefficient of `-n^2`, `g = (a*g(lo) + b*g(hi))/(hi - lo) + c*a*b`.

use super::{Bound, Context, Hypothesis, Methods};
use crate::trusted::algebra::{Poly, Rat, Var, rational};
use crate::trusted::kernel::{Premise, Term};
use crate::trusted::model::{Atom, Relation, Symbol};

/// The witness doubles with each input.
const MAX_INPUTS: usize = 6;
/// The limit on the number of other variables times the number of vertices.
const MAX_SIZE: usize = 48;

struct Input {
    var: Var,
    /// The lower end, then the upper.
    ends: [End; 2],
}

struct End {
    value: Rat,
    premise: Premise,
    /// The premise's polynomial is this times the distance from the end.
    slope: Rat,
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
    let Some((Input { var, ends: [lo, hi] }, others)) = inputs.split_first() else {
        return context.prove(&Atom::non_negative(goal.clone()));
    };
    if !goal.mentions(*var) {
        return interpolate(context, goal, others);
    }
    let width = &hi.value - &lo.value;
    let curvature = goal.in_powers_of(*var).get(2).map_or(Poly::ZERO, |square| -square);
    let parts = [
        (curvature, vec![lo, hi], Rat::ONE),
        (goal.at(*var, &lo.value), vec![hi], width.clone()),
        (goal.at(*var, &hi.value), vec![lo], width),
    ];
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
pub fn bound(context: &Context, objective: &Poly) -> Option<Bound> {
    let inputs = inputs(context, &-objective)?;
    let mut corners =
        vec![(Context { methods: Methods::Quadratic, ..context.clone() }, objective.clone())];
    for Input { var, ends } in &inputs {
        let fixed = |((context, objective), end): (&(Context<'_>, Poly), &End)| {
            let at_end = |given: &Hypothesis| {
                let atom = Atom { poly: given.atom.poly.at(*var, &end.value), ..given.atom };
                Hypothesis { atom, ..*given }
            };
            (context.hypotheses.iter().map(at_end).collect(), objective.at(*var, &end.value))
        };
        let pairs = itertools::iproduct!(&corners, ends).map(fixed);
        corners = pairs
            .map(|(hypotheses, objective)| (Context { hypotheses, ..corners[0].0 }, objective))
            .collect();
    }
    let mut worst = Bound::Empty;
    for (context, objective) in corners {
        worst =
            worst.max(Some(context.bound(&objective)).filter(|bound| *bound != Bound::Unknown)?);
    }
    Some(worst)
}

/// The bounded choices that no guard ties to the state, in which the goal may be concave.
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
        let convex =
            powers.get(2).and_then(Poly::as_constant).is_some_and(|square| square > Rat::ZERO);
        let tied = |given: &Hypothesis| {
            matches!(given.premise, Premise::Guard(_))
                && given.atom.poly.mentions(var)
                && given.atom.as_bound().is_none()
        };
        (powers.len() <= 3 && !convex && !context.hypotheses.iter().any(tied))
            .then_some(Input { var, ends: [lo, hi] })
    };
    let vars = goal.vars();
    let inputs: Vec<_> =
        vars.iter().copied().filter(|var| Symbol::is_local(*var)).filter_map(input).collect();
    let small =
        inputs.len() <= MAX_INPUTS && (vars.len() - inputs.len()) << inputs.len() <= MAX_SIZE;
    (goal.degree() > 1 && !inputs.is_empty() && small).then_some(inputs)
}
