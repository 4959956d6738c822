//! A box for a body whose coefficients vary, found by iteration in floating point.

use std::cell::RefCell;
use std::collections::HashMap;

use itertools::Itertools;

use super::{Cost, Product, Strategy};
use crate::search::propose::EdgeBox;
use crate::search::propose::boxes::Boxes;
use crate::search::prove::{Means, Prover, Support, ranges};
use crate::search::task::{LoopTask, Task};
use crate::search::witness::Methods;
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Interval, Poly, Rat, Var};
use crate::trusted::model::{Edge, Symbol};

/// The room that is left around the least box at each attempt, as a share of its width.
const MARGINS: [f64; 3] = [0.0, 1e-5, 1e-3];

pub struct LeastBox;

impl Strategy for LeastBox {
    fn activity(&self) -> &'static str {
        "looking for a box"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::Invariants, Cost::Low)
    }

    fn on_loop<'a>(&self, task: &mut Task<'a>, at: &mut LoopTask<'a>) {
        let region = at.region;
        let mut values = region.inside.iter().flat_map(|edge| edge.update.values());
        let is_monotone = task.model.abstraction.monotone;
        if (values.all(|new| new.value.degree() <= 1) && !is_monotone) || task.only_counts() {
            return;
        }
        let is_open = |prover: &Prover, var: Var| {
            let range = prover.ledger().range(region.head, var);
            region.changing.contains(&var)
                && (range.ends().is_none() || range.holds(&region.model.kind(var).range()))
        };
        let is_wanted = |var: &Var| {
            is_open(task.prover, *var) || (is_monotone && region.changing.contains(var))
        };
        let vars = at.vars.iter().copied().filter(is_wanted).collect_vec();
        let start = vars.iter().map(|var| at.start(task.prover, *var)).collect_vec();
        let known = RefCell::new(HashMap::new());
        let range = |edge: &Edge, var| {
            let key = (std::ptr::from_ref(edge), var);
            known.borrow_mut().entry(key).or_insert_with(|| along(task.prover, edge, var)).clone()
        };
        let least = Boxes::new(&vars, &region.inside, &range).least(&start);
        let before = task.prover.ledger().facts().len();
        for margin in MARGINS {
            let open = vars
                .iter()
                .zip(&least)
                .filter(|(var, _)| is_monotone || is_open(task.prover, **var));
            let open = open.map(|(var, sides)| (*var, widened(*sides, margin))).collect();
            ranges::of_box(task.prover, region, open);
        }
        if task.prover.ledger().facts().len() > before {
            ranges::by_induction(task.prover, region, &region.vars, Methods::Linear);
        }
    }
}

/// The range of what the edge reads. That of a local may take a search through its guards.
fn along(prover: &Prover, edge: &Edge, var: Var) -> Interval {
    // Monotone rounding may keep the box of exact arithmetic, or one a little wider, that errors of a fixed size would not.
    if prover.ledger().model().abstraction.monotone && edge.errors().contains(&var) {
        return Interval::point(Rat::ZERO);
    }
    let plain = EdgeBox::new(prover.ledger(), edge).range(&Poly::var(var));
    if !Symbol::is_local(var) || (plain.ends().is_some() && !edge.is_conditional()) {
        return plain;
    }
    let means = Means { support: Support::All, methods: Methods::Linear };
    let bound = |poly: &Poly| prover.bound(edge, poly, &[], &[], means).value();
    let lo = bound(&-&Poly::var(var)).map(|bound| -bound);
    Some(plain.clone().meet(Interval { lo, hi: bound(&Poly::var(var)) }))
        .filter(|own| own.ends().is_none_or(|(lo, hi)| lo <= hi))
        .unwrap_or(plain)
}

fn widened(sides: [f64; 2], margin: f64) -> Interval {
    let finite = sides.into_iter().filter(|side| side.is_finite());
    let size = finite.map(f64::abs).fold(0.0, f64::max);
    let end = |side: f64| {
        let unit = rational::magnitude(&rational::from_f64(size)?) - 6;
        let room = if side == 0.0 { 0.0 } else { (margin - 1e-9) * size };
        Some(rational::round_at(&rational::from_f64(side + room)?, unit, Round::Up))
    };
    Interval { lo: end(sides[0]).map(|lo| -lo), hi: end(sides[1]) }
}
