//! The least box that a body keeps, where its coefficients vary: `y += w*(x - y)` is a mean for each `w`.

use itertools::Itertools;

use super::slabs::{Sides, sides};
use crate::search::effort;
use crate::search::numeric::bernstein;
use crate::trusted::algebra::{Interval, Poly, Rat, Var, rational};
use crate::trusted::model::Edge;

const MAX_VERTICES: usize = 64;
const MAX_ROUNDS: usize = 200;
/// The effort of one term in one evaluation.
const TERM_COST: usize = 12;

/// A polynomial in the box's variables, which are given by their position.
type Terms = Vec<(f64, Vec<usize>)>;

pub struct Boxes<'a> {
    vars: &'a [Var],
    /// For each variable and side, polynomials whose greatest value bounds the new one. `None` is no bound.
    steps: Vec<[Option<Vec<Terms>>; 2]>,
}

impl<'a> Boxes<'a> {
    /// `range` bounds what else an edge reads.
    pub fn new(vars: &'a [Var], edges: &[&Edge], range: &dyn Fn(&Edge, Var) -> Interval) -> Self {
        let terms = |poly: &Poly| {
            let place = |var: &Var| vars.iter().take_while(|own| *own != var).count();
            let own = poly.terms().map(|(monomial, coefficient)| {
                (rational::to_f64(&coefficient), monomial.factors().iter().map(place).collect())
            });
            own.collect()
        };
        let side = |var: Var, sign: Rat| {
            let moving = edges.iter().filter_map(|edge| Some((edge, edge.new_value(var)?)));
            let all =
                moving.map(|(edge, new)| vertices(new.scale(&sign), vars, &|var| range(edge, var)));
            Some(all.collect::<Option<Vec<_>>>()?.iter().flatten().unique().map(terms).collect())
        };
        let steps = vars.iter().map(|var| [side(*var, Rat::NEG_ONE), side(*var, Rat::ONE)]);
        Self { vars, steps: steps.collect() }
    }

    /// About the least box around `start` that each step keeps. A side with no bound is infinite.
    pub fn least(&self, start: &[Interval]) -> Vec<Sides> {
        let mut sides = start.iter().map(sides).collect_vec();
        for round in (0..).take_while(|_| !effort::is_exhausted()) {
            let mut has_moved = false;
            for (at, side) in itertools::iproduct!(0..self.vars.len(), 0..2) {
                let before = sides[at][side];
                let after = self.raised(&mut sides, at, side);
                if after - before
                    > 1e-11 * (before.abs() + sides[at][1 - side].abs().min(after.abs()))
                {
                    has_moved = true;
                    let is_sane = round < MAX_ROUNDS && after < 1e30;
                    sides[at][side] = if is_sane { after } else { f64::INFINITY };
                }
            }
            if !has_moved {
                break;
            }
        }
        sides
    }

    /// The least value of one side, from its present one up, that no step passes.
    fn raised(&self, sides: &mut [Sides], at: usize, side: usize) -> f64 {
        let first = sides[at][side];
        let Some(steps) = self.steps[at][side].as_ref().filter(|_| first.is_finite()) else {
            return f64::INFINITY;
        };
        let mut excess = |end: f64| {
            sides[at][side] = end;
            effort::spend(TERM_COST * steps.iter().map(Vec::len).sum::<usize>());
            let most = steps.iter().map(|terms| greatest(terms, sides)).fold(f64::MIN, f64::max);
            sides[at][side] = first;
            most - end - 1e-15 * end.abs()
        };
        let gap = excess(first);
        if gap <= 0.0 {
            return first;
        }
        // Far beyond this, an excess would vanish in the rounding of the end.
        let reach = 1e7 * gap.max(1e-9 * first.abs());
        let ends = (0..60).map(|doublings| gap * f64::from(doublings).exp2());
        let mut ends =
            ends.take_while(|step| *step <= reach && step.is_finite()).map(|step| first + step);
        let Some(mut enough) = ends.find(|end| excess(*end) <= 0.0) else { return f64::INFINITY };
        let mut short = first;
        for _ in 0..50 {
            let middle = short.midpoint(enough);
            *if excess(middle) <= 0.0 { &mut enough } else { &mut short } = middle;
        }
        enough
    }
}

/// Polynomials in `vars` alone, of which one is at least `poly` for any value of the other variables.
fn vertices(poly: Poly, vars: &[Var], range: &dyn Fn(Var) -> Interval) -> Option<Vec<Poly>> {
    let others = poly.vars().into_iter().filter(|var| !vars.contains(var)).collect_vec();
    let mut all = vec![poly];
    for var in others {
        let range = range(var);
        let at_ends = |poly: &Poly| match &poly.in_powers_of(var)[..] {
            [_, slope] if slope.degree() == 0 => {
                let end = if slope.constant_term() > Rat::ZERO { &range.hi } else { &range.lo };
                Some(vec![poly.at(var, end.as_ref()?)])
            }
            powers => Some(bernstein::coefficients(poly, var, powers.len() - 1, range.ends()?)),
        };
        effort::spend(400 * all.iter().map(Poly::len).sum::<usize>());
        all = all.iter().map(at_ends).collect::<Option<Vec<_>>>()?.concat();
        all = all.into_iter().unique().collect();
        (all.len() <= MAX_VERTICES).then_some(())?;
    }
    Some(all)
}

/// An upper bound on the polynomial in the box, term by term.
fn greatest(terms: &Terms, sides: &[Sides]) -> f64 {
    let term = |(coefficient, factors): &(f64, Vec<usize>)| {
        let ends = factors.iter().fold([*coefficient; 2], |[lo, hi], at| {
            let [below, above] = [-sides[*at][0], sides[*at][1]];
            let corners = [lo * below, lo * above, hi * below, hi * above];
            [
                corners.into_iter().fold(f64::NAN, f64::min),
                corners.into_iter().fold(f64::NAN, f64::max),
            ]
        });
        if ends[1].is_nan() { 0.0 } else { ends[1] }
    };
    terms.iter().map(term).sum()
}
