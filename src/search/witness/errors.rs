//! Takes rounding errors out of a goal of high degree, so that its search has no more variables than without them.
//!
//! With `|e| <= r` and any `m > 0`, `L*e = m*(r^2 - e^2) + m*e^2/2 + (m/2)*(e + L/m)^2 - m*r^2 - L^2/(2*m)`.
//! The last two terms go into the goal, and `m*e^2/2` outweighs what is quadratic in the errors.

use super::{Bound, Context, Hypothesis, sum_of_squares};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Budget, Monomial, Poly, Rat, Var};
use crate::trusted::kernel::{Premise, Term};
use crate::trusted::model::Atom;

/// A rounding error `e` of radius `r`, with the premises `e + r >= 0` and `r - e >= 0`.
struct Error {
    var: Var,
    radius: Rat,
    premises: [Premise; 2],
}

/// The rounding errors in `poly`, and the context without any error. `None` if this method does not apply.
fn split<'a>(context: &Context<'a>, poly: &Poly) -> Option<(Vec<Error>, Context<'a>)> {
    let error = |var: Var| {
        let end = |sign: Rat| {
            let bounds = |given: &&Hypothesis| {
                given.atom.poly.len() == 2
                    && given.atom.as_bound().is_some()
                    && given.atom.poly.slope(var) == sign
            };
            context
                .hypotheses
                .iter()
                .find(bounds)
                .map(|given| (given.premise, given.atom.poly.constant_term()))
        };
        let ((lower, radius), (upper, other)) = (end(Rat::ONE)?, end(Rat::NEG_ONE)?);
        (radius == other && radius > Rat::ZERO).then_some(Error {
            var,
            radius,
            premises: [lower, upper],
        })
    };
    let errors: Vec<_> = context
        .errors
        .iter()
        .copied()
        .filter(|var| poly.degree() > 2 && poly.mentions(*var))
        .map(error)
        .collect::<Option<_>>()?;
    let is_free =
        |given: &&Hypothesis| !context.errors.iter().any(|var| given.atom.poly.mentions(*var));
    // A guard on the very same value, as a clamp has, says more than any bound on its errors.
    let is_guarded = |given: &Hypothesis| {
        matches!(given.premise, Premise::Guard(_)) && given.atom.poly.shape() == poly.shape()
    };
    if errors.is_empty() || context.hypotheses.iter().any(is_guarded) {
        return None;
    }
    let hypotheses = context.hypotheses.iter().filter(is_free).cloned().collect();
    Some((errors, Context { hypotheses, errors: &[], ..*context }))
}

fn count(monomial: &Monomial, errors: &[Error]) -> usize {
    monomial.factors().iter().filter(|var| errors.iter().any(|error| error.var == **var)).count()
}

/// About the size of `L` where the quadratic form behind the goal is at `level`.
fn steepness(poly: &Poly, var: Var, level: &Rat) -> Option<Rat> {
    let curvature = rational::abs(&poly.coefficient(&Monomial::of([var, var])));
    rational::from_f64(2.0 * rational::to_f64(&(curvature * rational::abs(level))).sqrt())
}

/// `None` if this method does not apply, and `Some(None)` if it applies and finds no witness.
pub fn prove(context: &Context, goal: &Atom) -> Option<Option<Vec<Term>>> {
    let (errors, free) = split(context, &goal.poly)?;
    let part =
        |wanted: fn(usize) -> bool| goal.poly.filter(|monomial| wanted(count(monomial, &errors)));
    let (mut rest, linear, mut curved) =
        (part(|count| count == 0), part(|count| count == 1), part(|count| count > 1));
    let level = context
        .shapes
        .iter()
        .chain([&goal.poly])
        .map(|poly| rational::abs(&poly.constant_term()))
        .max()?;
    (curved.degree() <= 2).then_some(())?;
    let mut terms = Vec::new();
    for Error { var, radius, premises } in &errors {
        let (slope, error) =
            (linear.in_powers_of(*var).into_iter().nth(1).unwrap_or(Poly::ZERO), Poly::var(*var));
        if let Some(slope) = slope.as_constant().filter(|_| !curved.mentions(*var)) {
            rest = rest.plus(&(-rational::abs(&slope) * radius));
            terms.push(Term::product(
                rational::abs(&slope),
                [premises[usize::from(slope < Rat::ZERO)]],
            ));
            continue;
        }
        let weight =
            rational::round_digits(&(steepness(&goal.poly, *var, &level)? / radius), 2, Round::Up);
        let half = Some(&weight / Rat::from(2)).filter(|half| !half.is_zero())?;
        let square = Budget::ample().multiply(&slope, &slope).ok()?;
        rest = (&rest - &square.scale(&(Rat::ONE / (Rat::from(2) * &weight))))
            .plus(&(-&weight * radius.sqr()));
        curved = &curved + &(&error * &error).scale(&half);
        terms.push(Term::square(half, &error + &slope.scale(&(Rat::ONE / &weight))));
        terms.push(Term::product(weight, *premises));
    }
    terms.extend(sum_of_squares(&curved)?);
    Some(free.prove(&Atom { poly: rest, ..*goal }).map(|own| [own, terms].concat()))
}

/// The bound without the errors, plus about what they add. `None` if this method does not apply.
pub fn bound(context: &Context, objective: &Poly) -> Option<Bound> {
    let (errors, mut free) = split(context, objective)?;
    let exact = |poly: &Poly| poly.filter(|monomial| count(monomial, &errors) == 0);
    let supposed = context
        .hypotheses
        .iter()
        .filter(|given| given.is_supposed() && exact(&given.atom.poly) != given.atom.poly);
    free.hypotheses.extend(
        supposed.map(|given| {
            Hypothesis::supposed(Atom { poly: exact(&given.atom.poly), ..given.atom })
        }),
    );
    Some(match free.bound(&exact(objective)) {
        Bound::At(level) => {
            let added = |error: &Error| {
                (steepness(objective, error.var, &level).unwrap_or_default() * Rat::from(2)
                    + rational::abs(&objective.slope(error.var)))
                    * &error.radius
            };
            Bound::At(errors.iter().map(added).fold(level.clone(), |sum, added| sum + added))
        }
        other => other,
    })
}
