//! Ellipsoids for modes that each last a block. No one ellipsoid need fit them all.
//!
//! Each inner loop has its own, whose level falls with the loop's counter along a broken line. What a switch
//! adds is lost again in the block that follows.

use std::collections::BTreeMap;

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

use super::{EdgeBox, Form, Region};
use crate::search::effort;
use crate::search::numeric::spectrum;
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Monomial, Poly, Rat, Var};
use crate::trusted::kernel::Ledger;
use crate::trusted::model::{Edge, LocationId};

const MAX_STAGES: usize = 8;
const MAX_ROUNDS: usize = 400;
/// The share of each step's decay that is kept as room for the proofs.
const ROOM: f64 = 0.02;

/// An ellipsoid at one location: the squared length of some coordinates.
#[derive(Clone)]
pub struct Shape {
    /// The coordinates, which are linear in the state.
    rows: Vec<Poly>,
    /// Their part in the block's variables.
    matrix: DMatrix<f64>,
}

/// The counter of an inner loop, with its least and greatest value at the head.
#[derive(Clone)]
pub struct Count {
    pub form: Poly,
    pub ends: [i64; 2],
}

/// What an edge does to the length: it is at most `gain` times the old one, plus `push`.
#[derive(Clone, Copy)]
pub struct Step {
    gain: f64,
    push: f64,
}

pub struct Plan {
    pub shapes: BTreeMap<LocationId, Shape>,
    /// The corners of each location's broken line: a count, and the level there. A single one is a constant level.
    pub levels: BTreeMap<LocationId, Vec<(i64, f64)>>,
    /// For each edge into a location, in the model's order.
    pub steps: BTreeMap<LocationId, Vec<Step>>,
}

impl Shape {
    pub fn form(&self) -> Option<Form> {
        let squares =
            (0..self.rows.len() as u32).map(|at| (Monomial::of([Var(at), Var(at)]), Rat::ONE));
        Form::composed(Poly::from_terms(squares), self.rows.clone())
    }

    /// The coordinates `matrix * (block + shift * others)`.
    fn new(
        block: &[Var],
        matrix: &DMatrix<f64>,
        (others, shift): (&[Var], &DMatrix<f64>),
    ) -> Option<Self> {
        let short = |value: f64| {
            Some(rational::round_digits(&rational::from_f64(value)?, 10, Round::Nearest))
        };
        let shifted = matrix * shift;
        let row = |at: usize| {
            let (own, shifted) = (matrix.row(at), shifted.row(at));
            let terms = block.iter().zip(&own).chain(others.iter().zip(&shifted));
            terms
                .map(|(var, value)| Some((*var, short(*value)?)))
                .collect::<Option<Vec<_>>>()
                .map(Poly::linear)
        };
        let rows: Vec<_> = (0..block.len()).map(row).collect::<Option<_>>()?;
        Some(Self { matrix: slopes(&rows, block), rows })
    }
}

impl Step {
    /// The `(a, b)` for which the new level is at most `a` times the old one plus `b`, with least loss at `level`.
    pub fn line(self, level: f64) -> (f64, f64) {
        let (length, push) = (self.gain * level.sqrt(), self.push.max(1e-7 * level.sqrt()));
        let spare = 1.0 + 0.25 * ROOM * (1.0 - self.gain).abs().clamp(1e-5, 0.1);
        let factor = (self.gain / level.sqrt()) * (length + push);
        (spare * factor, spare * push * (length + push))
    }

    fn after(self, level: f64) -> f64 {
        let (factor, addend) = self.line(level);
        factor * level + addend
    }

    /// The level that the step keeps.
    fn steady(self) -> f64 {
        (self.push / ((1.0 - self.gain) * (1.0 - ROOM))).powi(2)
    }
}

fn slopes(values: &[Poly], vars: &[Var]) -> DMatrix<f64> {
    DMatrix::from_fn(values.len(), vars.len(), |row, at| {
        rational::to_f64(&values[row].slope(vars[at]))
    })
}

fn new_values(edge: &Edge, vars: &[Var]) -> Vec<Poly> {
    vars.iter()
        .map(|var| edge.new_value(*var).cloned().unwrap_or_else(|| Poly::var(*var)))
        .collect()
}

pub struct Planner<'a> {
    pub ledger: &'a Ledger,
    pub region: &'a Region<'a>,
    pub block: &'a [Var],
    pub counts: &'a BTreeMap<LocationId, Count>,
    /// The least count at which each edge leaves an inner loop's head.
    pub earliest: &'a dyn Fn(&Edge) -> Option<i64>,
}

impl Planner<'_> {
    /// The plan with the narrowest ranges, over the choices of an ellipsoid between the blocks.
    pub fn best(&self) -> Option<Plan> {
        let identity = DMatrix::identity(self.block.len(), self.block.len());
        let candidates = self.counts.keys().filter_map(|at| self.shape(*at, &identity));
        let plans = candidates.filter_map(|own| self.plan(&own.matrix));
        let width = |plan: &Plan| {
            let own = |(at, shape): (_, &Shape)| {
                Some(plan.levels[at][0].1 * shape.matrix.clone().try_inverse()?.norm_squared())
            };
            plan.shapes.iter().map(|pair| own(pair).unwrap_or(f64::INFINITY)).fold(0.0, f64::max)
        };
        plans.min_by(|a, b| width(a).total_cmp(&width(b)))
    }

    fn iteration(&self, head: LocationId) -> Option<&Edge> {
        self.region.inside.iter().copied().find(|edge| edge.from == head && edge.to == head)
    }

    /// An ellipsoid that the loop shrinks about as fast as it can, and that is otherwise like `outer`.
    fn shape(&self, head: LocationId, outer: &DMatrix<f64>) -> Option<Shape> {
        let edge = self.iteration(head)?;
        let values = new_values(edge, self.block);
        let step = slopes(&values, self.block);
        let radius = Some(spectrum::radius(&step)).filter(|own| *own < 1.0)?;
        let slowed = step.transpose() / (radius + 0.05 * (1.0 - radius));
        let form = spectrum::gramian(&slowed, &outer.tr_mul(outer));
        let matrix = (&form / form.amax()).cholesky()?.l().transpose();
        // With past inputs taken into the coordinates, only this block's own inputs drive them.
        let is_past = |var: &Var| {
            !self.block.contains(var)
                && edge.new_value(*var).is_some_and(|own| !own.mentions(*var))
                && self.region.changing.contains(var)
        };
        let past = values.iter().flat_map(Poly::vars).filter(is_past).unique().collect_vec();
        let (feed, delay) = (slopes(&values, &past), slopes(&new_values(edge, &past), &past));
        let mut shift = DMatrix::zeros(self.block.len(), past.len());
        if let Some(inverse) = step.try_inverse().filter(|_| radius > 0.5) {
            (0..past.len()).for_each(|_| shift = &inverse * (&feed + &shift * &delay));
        }
        Shape::new(self.block, &matrix, (&past, &shift))
    }

    fn plan(&self, outer: &DMatrix<f64>) -> Option<Plan> {
        let between = Shape::new(self.block, outer, (&[], &DMatrix::zeros(self.block.len(), 0)))?;
        let shape = |at: &LocationId| {
            Some((
                *at,
                if self.counts.contains_key(at) {
                    self.shape(*at, outer)?
                } else {
                    between.clone()
                },
            ))
        };
        let shapes: BTreeMap<_, _> =
            self.region.locations.iter().map(shape).collect::<Option<_>>()?;
        let incoming = |at: &LocationId| &self.region.model.locations[*at].incoming;
        let steps = shapes.keys().map(|at| {
            Some((
                *at,
                incoming(at)
                    .iter()
                    .map(|edge| self.step(edge, &shapes))
                    .collect::<Option<Vec<_>>>()?,
            ))
        });
        let steps: BTreeMap<_, _> = steps.collect::<Option<_>>()?;
        let earliest: BTreeMap<_, _> = shapes
            .keys()
            .map(|at| (*at, incoming(at).iter().map(self.earliest).collect_vec()))
            .collect();
        let mut levels: BTreeMap<_, _> = shapes.keys().map(|at| (*at, vec![(0, 1e-60)])).collect();
        for _ in 0..MAX_ROUNDS {
            effort::spend(20_000 * shapes.len());
            let mut has_risen = false;
            for at in shapes.keys() {
                let (mut entry, mut own) = (0.0_f64, None::<Step>);
                for (edge, step, count) in itertools::izip!(incoming(at), &steps[at], &earliest[at])
                {
                    if edge.from == *at && self.counts.contains_key(at) {
                        own = Some(own.map_or(*step, |own| Step {
                            gain: own.gain.max(step.gain),
                            push: own.push.max(step.push),
                        }));
                    } else {
                        entry = entry.max(step.after(
                            levels.get(&edge.from).map_or(1e-60, |own| level_at(own, *count)),
                        ));
                    }
                }
                if entry * (1.0 + 1e-4) > levels[at][0].1 {
                    has_risen = true;
                    let top = entry * (1.0 + 1e-3);
                    levels.insert(
                        *at,
                        own.map_or(Some(vec![(0, top)]), |own| {
                            falling(own, top, self.counts[at].ends)
                        })?,
                    );
                }
            }
            if !has_risen {
                return levels.values().all(|own| own[0].1.is_finite()).then_some(Plan {
                    shapes,
                    levels,
                    steps,
                });
            }
        }
        None
    }

    fn step(&self, edge: &Edge, shapes: &BTreeMap<LocationId, Shape>) -> Option<Step> {
        let after = shapes[&edge.to]
            .rows
            .iter()
            .map(|row| edge.after(row).ok())
            .collect::<Option<Vec<_>>>()?;
        let (mut rest, mut gain) = (after.clone(), 0.0);
        if let Some(before) = shapes.get(&edge.from) {
            let matrix = slopes(&after, self.block) * before.matrix.clone().try_inverse()?;
            gain = matrix.clone().try_svd(false, false, f64::EPSILON, 1000)?.singular_values.max();
            for (at, row) in rest.iter_mut().enumerate() {
                let weights = matrix
                    .row(at)
                    .iter()
                    .map(|own| rational::from_f64(*own))
                    .collect::<Option<Vec<_>>>()?;
                *row = (&*row - &Poly::combine(weights.into_iter().zip(&before.rows)))
                    .filter(|own| !own.factors().iter().any(|var| self.block.contains(var)));
            }
        }
        let boxed = EdgeBox::new(self.ledger, edge);
        let push = |monomial: &Monomial| {
            let column = DVector::from_iterator(
                rest.len(),
                rest.iter().map(|row| rational::to_f64(&row.coefficient(monomial))),
            );
            Some(
                column.norm()
                    * rational::to_f64(&boxed.range(&Poly::monomial(monomial.clone())).size()?),
            )
        };
        let pushes = rest.iter().flat_map(Poly::monomials).unique().map(push);
        after
            .iter()
            .all(|row| row.degree() <= 1)
            .then_some(Step { gain, push: pushes.sum::<Option<f64>>()? })
    }
}

/// The level of a broken line, from a count on.
pub fn level_at(line: &[(i64, f64)], count: Option<i64>) -> f64 {
    let passed = line.iter().take_while(|(own, _)| count.is_some_and(|count| *own <= count));
    passed.last().unwrap_or(&line[0]).1
}

/// The steepest broken line from `top` down that the step keeps.
fn falling(step: Step, top: f64, [first, last]: [i64; 2]) -> Option<Vec<(i64, f64)>> {
    (step.gain < 1.0).then_some(())?;
    let floor = 1.05 * step.steady();
    // A stage may last half of a time constant, and what follows the last that helps stays level.
    let length = (0.4 / (1.0 - step.gain)).max(2.0).min((last - first) as f64) as i64;
    let count = ((last - first + length - 1) / length.max(1)).clamp(1, MAX_STAGES as i64);
    let length = ((last - first) / count).max(1);
    let mut line = vec![(first, top.max(floor))];
    for stage in 1..=count {
        let (start, high) = line[line.len() - 1];
        let end = if stage == count { last } else { start + length };
        let (mut low, mut enough) = (floor, high);
        for _ in 0..40 {
            let middle = (low * enough).sqrt();
            let is_kept =
                (high - middle) / (length as f64) <= (1.0 - ROOM) * (middle - step.after(middle));
            *if is_kept { &mut enough } else { &mut low } = middle;
        }
        line.push((end, enough));
    }
    Some(line)
}
