//! Chains of slabs that hold once a counter is high enough, by when the start has died away.
//!
//! Slab `j` bounds `c*A^j*x` from `j` steps before the threshold on. The last one rests on the ranges.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::EdgeBox;
use super::slabs::{Link, MAX_STEPS, Sides, bounded, rounded, sides};
use crate::search::effort;
use crate::trusted::algebra::{Interval, Poly, Rat, Var, rational};

/// The effort of one term of one row, from its planning to its check.
const TERM_COST: usize = 4000;

/// A form that no iteration raises by more than `step`.
#[derive(Clone, Debug, PartialEq)]
pub struct Counter {
    pub form: Poly,
    pub step: Rat,
}

impl Counter {
    /// The threshold of a slab, by its place in the chain.
    pub fn before(&self, threshold: &Rat, place: usize) -> Rat {
        threshold - &self.step * Rat::from(place)
    }

    /// The most that the counter can be after the edge.
    pub fn after(&self, boxed: &EdgeBox) -> Option<Rat> {
        boxed.range(&boxed.edge.after(&self.form).ok()?).hi
    }
}

/// How an edge preserves a slab.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// It follows from the next one.
    Follows,
    /// The edge changes neither its row nor the count.
    Keeps,
    /// The ranges bound its row.
    Boxed,
    Never,
}

/// An edge into one of the loop's locations.
pub struct Way<'a> {
    pub boxed: EdgeBox<'a>,
    pub step: Step,
    /// It says nothing of a slab whose threshold is above this.
    pub highest: Option<Rat>,
}

impl Way<'_> {
    pub fn reaches(&self, threshold: &Rat) -> bool {
        self.highest.as_ref().is_none_or(|highest| highest >= threshold)
    }
}

pub struct Countdown<'a> {
    pub ways: &'a [Way<'a>],
    pub followed: &'a BTreeSet<Var>,
    /// The followed variables that the loop changes.
    pub changing: &'a BTreeSet<Var>,
    pub counter: &'a Counter,
}

/// When a chain may end.
#[derive(Clone, Copy)]
pub struct Aim {
    /// At once when the bounds are within these.
    pub enough: Sides,
    /// When what is left of the start is this share of what the inputs add, or below `floor`.
    pub precision: f64,
    pub floor: f64,
}

impl Countdown<'_> {
    /// The slabs for a form, the first of which holds from `threshold` on.
    pub fn chain(&self, form: &Poly, threshold: &Rat, aim: Aim) -> Option<Vec<(Poly, Interval)>> {
        let main = &self
            .ways
            .iter()
            .find(|way| way.step == Step::Follows && way.reaches(threshold))?
            .boxed;
        let radii: FxHashMap<_, _> =
            self.followed.iter().map(|var| (*var, main.radius(*var))).collect();
        let width = |range: &Interval| sides(range).iter().sum::<f64>();
        let (mut links, mut row) = (Vec::<Link>::new(), form.clone());
        let (mut pushed, mut held) = ([0.0; 2], [f64::NEG_INFINITY; 2]);
        while links.len() < MAX_STEPS && !effort::is_exhausted() {
            effort::spend(TERM_COST * (4 + row.len()) * self.ways.len());
            let own = self.counter.before(threshold, links.len());
            let after = |step: Step, next: &Poly| {
                let ways = self.ways.iter().filter(|way| way.step == step && way.reaches(&own));
                let range = |way: &Way| {
                    let after = way.boxed.edge.after(&row);
                    after.map(|after| way.boxed.range(&(&after - next))).unwrap_or_default()
                };
                ways.map(range).reduce(Interval::hull)
            };
            let exact = main.edge.after(&row).ok()?.filter(
                |monomial| matches!(monomial.factors(), [var] if self.followed.contains(var)),
            );
            let (last, otherwise) =
                (after(Step::Follows, &Poly::ZERO)?, after(Step::Boxed, &Poly::ZERO));
            for side in 0..2 {
                let start = otherwise.as_ref().map_or(f64::NEG_INFINITY, |own| sides(own)[side]);
                held[side] = held[side].max(pushed[side] + start);
            }
            let bound = [0, 1].map(|side| held[side].max(pushed[side] + sides(&last)[side]));
            let slack = (aim.enough[0] - bound[0]).min(aim.enough[1] - bound[1]);
            let allowed = (aim.precision * (pushed[0] + pushed[1])).max(aim.floor);
            let moving = exact.filter(|own| self.changing.contains(&own.factors()[0]));
            let left = width(&main.range(&moving));
            if !(bound[0] + bound[1] + left).is_finite() {
                return None;
            }
            if slack > 0.0 || left <= allowed {
                links.push(Link { row, push: last, otherwise });
                let room = if slack > 0.0 { slack.min(allowed.max(left)) } else { allowed };
                return Some(bounded(links, room));
            }
            // These errors add up to a small part of what is allowed, however long the chain.
            let error = 0.01 * allowed / (10 + links.len()) as f64 / exact.len() as f64;
            let digits = (width(&main.range(&exact)) / error).log10().ceil().clamp(1.0, 100.0);
            let (next, ..) = rounded(&exact, &radii, digits as usize)?;
            let push = after(Step::Follows, &next)?;
            pushed = [0, 1].map(|side| pushed[side] + sides(&push)[side]);
            links.push(Link { row: std::mem::replace(&mut row, next), push, otherwise });
        }
        None
    }
}

/// The formula that a slab holds once the counter is at the threshold.
pub fn formula(counter: &str, threshold: &Rat, slab: &str) -> String {
    format!("{counter} < {} || {slab}", rational::show(threshold))
}
