//! An ellipsoid inside the region of attraction of a polynomial body.
//!
//! The condition is not convex. So an ellipsoid around simulated runs is improved by a sequence of
//! linear programs, until sampled points of it all map inside it.

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

use super::Origin;
use super::corners::Corners;
use super::ellipsoid::{Ellipsoid, Quadric};
use crate::search::effort;
use crate::search::numeric::FloatPoly;
use crate::search::numeric::conic::{Affine, Conic};
use crate::trusted::deadline::Deadline;

const SIMULATED_STEPS: usize = 1500;
const MAX_ROUNDS: usize = 60;
/// What a unit of violation costs, against the sum of the logarithms of the widths.
const PENALTY: f64 = 60.0;
const NUDGE: f64 = 1e-6;

/// The points `centre + axes * u` with `|u| <= 1`.
#[derive(Clone)]
struct Shape {
    centre: DVector<f64>,
    axes: DMatrix<f64>,
    inverse: DMatrix<f64>,
}

impl Shape {
    fn new(centre: DVector<f64>, axes: DMatrix<f64>) -> Option<Self> {
        Some(Self { inverse: axes.clone().try_inverse()?, centre, axes })
    }

    fn level(&self, point: &[f64]) -> f64 {
        let along = |row: usize| {
            (0..point.len())
                .map(|at| self.inverse[(row, at)] * (point[at] - self.centre[at]))
                .sum::<f64>()
        };
        (0..point.len()).map(|row| along(row).powi(2)).sum()
    }

    fn cost(&self) -> f64 {
        self.axes.row_iter().map(|row| row.norm().ln()).sum()
    }

    /// The shape after a change in its own coordinates: a shift, and then a symmetric stretch.
    fn changed(&self, change: &[f64]) -> Option<Self> {
        let size = self.centre.len();
        let entry = |row: usize, column: usize| {
            change[size + row.max(column) * (row.max(column) + 1) / 2 + row.min(column)]
        };
        let stretch = DMatrix::identity(size, size) + DMatrix::from_fn(size, size, entry);
        Self::new(
            &self.centre + &self.axes * DVector::from_column_slice(&change[..size]),
            &self.axes * stretch,
        )
    }
}

/// A point that must lie inside the ellipsoid: a corner of the start, or the image of a sample.
#[derive(Clone, Copy)]
enum Constraint {
    Start(usize),
    Image { sample: usize, map: usize },
}

pub struct Fitter<'a> {
    corners: &'a Corners,
    /// The new values and the guards of each map.
    maps: Vec<[Vec<FloatPoly>; 2]>,
    /// Points of the unit ball, most of them on its surface.
    samples: Vec<DVector<f64>>,
    shape: Shape,
    /// How far a step moves a point, against the ellipsoid's size. Margins are shares of it.
    pace: f64,
}

/// A simulated run has diverged.
pub struct Escaped;

impl<'a> Fitter<'a> {
    /// `None` if no ellipsoid fits the simulated runs.
    pub fn new(corners: &'a Corners) -> Result<Option<Self>, Escaped> {
        let (size, mut random) = (corners.vars.len(), fastrand::Rng::with_seed(0));
        let maps = float_maps(corners);
        let cloud = simulate(corners, &mut random)?;
        let directions = [2, 96, 500, 1500].get(size - 1).copied().unwrap_or(3000);
        let direction = |at: usize| match size {
            1 => DVector::repeat(1, 1.0 - 2.0 * at as f64),
            2 => DVector::from_column_slice(&<[f64; 2]>::from(
                (std::f64::consts::TAU * at as f64 / directions as f64).sin_cos(),
            )),
            _ => DVector::from_fn(size, |_, _| (0..4).map(|_| random.f64() - 0.5).sum::<f64>())
                .normalize(),
        };
        let surface = (0..directions).map(direction).collect_vec();
        let inside =
            (0..directions / 3 + 16).map(|at| &surface[at * 7 % directions] * (random.f64()));
        let samples = inside.chain(surface.iter().cloned()).collect();
        let Some(shape) = enclosing(&cloud) else { return Ok(None) };
        let mut fitter = Self { corners, maps, samples, shape, pace: 1.0 };
        let moves = fitter.samples.iter().map(|sample| {
            let (point, image) = fitter.step(&fitter.shape, sample, 0);
            (&fitter.shape.inverse * (DVector::from_vec(image) - point)).norm()
        });
        fitter.pace = (moves.sum::<f64>() / fitter.samples.len() as f64).clamp(1e-6, 1.0);
        Ok(Some(fitter))
    }

    /// An ellipsoid whose samples map inside it, aiming for `margin` to spare. It is to be proved at level 1.
    pub fn ellipsoid(&mut self, margin: f64, deadline: &Deadline) -> Option<Ellipsoid> {
        let (size, mut radius) = (self.corners.vars.len(), 0.1);
        let mut worst = self.worst(&self.shape, margin);
        let merit = |shape: &Shape, worst: &[(f64, Constraint)]| {
            shape.cost() + PENALTY * worst[0].0.max(0.0)
        };
        for _ in (0..MAX_ROUNDS).take_while(|_| !deadline.passed() && !effort::is_exhausted()) {
            let (next, promised) = self.improved(&worst, margin, radius / size as f64)?;
            let next_worst = self.worst(&next, margin);
            let gained = merit(&self.shape, &worst) - merit(&next, &next_worst);
            radius = if gained > 0.5 * promised {
                (1.6 * radius).min(0.3)
            } else if gained > 0.0 {
                radius
            } else {
                radius / 3.0
            };
            if gained > 0.0 {
                (self.shape, worst) = (next, next_worst);
            }
            if promised < 2e-3 || (radius < 0.02 && worst[0].0 < 0.3 * margin && gained > 0.0) {
                break;
            }
        }
        let quadric = Quadric::spanned(&self.corners.vars, &self.shape.centre, &self.shape.axes)
            .filter(|_| worst[0].0 < 0.6 * margin)?;
        quadric.rounded(2.0 * margin, Origin::Attraction)
    }

    /// A trust-region step: the best shape within `radius` by a linear model, and the gain that the model predicts.
    fn improved(
        &self,
        worst: &[(f64, Constraint)],
        margin: f64,
        radius: f64,
    ) -> Option<(Shape, f64)> {
        let size = self.corners.vars.len();
        let count = size + size * (size + 1) / 2;
        let nudged = |at: usize| {
            self.shape.changed(
                &(0..count).map(|other| if other == at { NUDGE } else { 0.0 }).collect_vec(),
            )
        };
        let nudged: Vec<_> = (0..count).map(nudged).collect::<Option<_>>()?;
        let mut program = Conic::default();
        for _ in 0..count {
            let change = program.unknown();
            [-1.0, 1.0]
                .into_iter()
                .for_each(|sign| program.non_negative(Affine::new(radius, [(change, sign)])));
        }
        let violation = program.unknown();
        program.non_negative(Affine::unknown(violation));
        for (excess, constraint) in worst {
            let slopes = nudged
                .iter()
                .map(|shape| (excess - self.excess(shape, *constraint, margin)) / NUDGE);
            program
                .non_negative(Affine::new(-excess, slopes.enumerate().chain([(violation, 1.0)])));
        }
        let costs = nudged
            .iter()
            .map(|shape| (shape.cost() - self.shape.cost()) / NUDGE)
            .chain([PENALTY])
            .collect_vec();
        let solution = program.minimise(costs.iter().copied().enumerate())?;
        let modelled: f64 = costs.iter().zip(&solution).map(|(cost, value)| cost * value).sum();
        Some((self.shape.changed(&solution[..count])?, PENALTY * worst[0].0.max(0.0) - modelled))
    }

    /// The constraints that are nearest to failing, each with its excess, the worst first.
    fn worst(&self, shape: &Shape, margin: f64) -> Vec<(f64, Constraint)> {
        let size = self.corners.vars.len();
        let taken = |(sample, map): &(usize, usize)| {
            let guards = &self.maps[*map][1];
            guards.is_empty()
                || allows(guards, (&shape.centre + &shape.axes * &self.samples[*sample]).as_slice())
        };
        let images = itertools::iproduct!(0..self.samples.len(), 0..self.maps.len())
            .filter(taken)
            .map(|(sample, map)| Constraint::Image { sample, map });
        let scored = |constraint| (self.excess(shape, constraint, margin), constraint);
        let by_excess =
            |left: &(f64, Constraint), right: &(f64, Constraint)| right.0.total_cmp(&left.0);
        let starts = (0..self.corners.start.len())
            .map(Constraint::Start)
            .map(scored)
            .k_smallest_by(32, by_excess);
        starts
            .chain(images.map(scored).k_smallest_by(16 * size * size, by_excess))
            .sorted_by(by_excess)
            .collect()
    }

    fn excess(&self, shape: &Shape, constraint: Constraint, margin: f64) -> f64 {
        let excess = match constraint {
            Constraint::Start(at) => shape.level(&self.corners.start[at]) - 1.0,
            Constraint::Image { sample, map } => {
                (shape.level(&self.step(shape, &self.samples[sample], map).1) - 1.0) / self.pace
            }
        };
        if excess.is_nan() { f64::INFINITY } else { excess + margin }
    }

    /// A point of the shape, and its image.
    fn step(&self, shape: &Shape, sample: &DVector<f64>, map: usize) -> (DVector<f64>, Vec<f64>) {
        let point = &shape.centre + &shape.axes * sample;
        let image = self.maps[map][0].iter().map(|value| value.value(point.as_slice())).collect();
        (point, image)
    }
}

fn float_maps(corners: &Corners) -> Vec<[Vec<FloatPoly>; 2]> {
    let floats =
        |polys: &[_]| polys.iter().map(|poly| FloatPoly::new(poly, &corners.vars)).collect_vec();
    corners.maps.iter().map(|map| [floats(&map.values), floats(&map.guards)]).collect()
}

/// The states of some runs from the corners of the start.
pub fn simulate(
    corners: &Corners,
    random: &mut fastrand::Rng,
) -> Result<Vec<DVector<f64>>, Escaped> {
    let (maps, mut cloud) = (float_maps(corners), Vec::new());
    for (run, start) in corners.start.iter().cycle().take(corners.start.len().max(4)).enumerate() {
        let (mut point, mut map) = (start.clone(), 0);
        for step in 0..SIMULATED_STEPS {
            cloud.push(DVector::from_column_slice(&point));
            // Inputs that are held for a while push farther.
            map = if step % (1 + run % 4 * 30) == 0 { random.usize(..maps.len()) } else { map };
            let Some([values, _]) = maps
                .iter()
                .cycle()
                .skip(map)
                .take(maps.len())
                .find(|[_, guards]| allows(guards, &point))
            else {
                break;
            };
            point = values.iter().map(|value| value.value(&point)).collect();
            point.iter().all(|value| value.abs() < 1e12).then_some(()).ok_or(Escaped)?;
        }
    }
    Ok(cloud)
}

/// The axes of an ellipsoid around the points, as the columns of a matrix.
pub fn axes_around(cloud: &[DVector<f64>]) -> Option<DMatrix<f64>> {
    enclosing(cloud).map(|shape| shape.axes)
}

fn allows(guards: &[FloatPoly], point: &[f64]) -> bool {
    guards.iter().all(|guard| guard.value(point) >= 0.0)
}

/// About the least ellipsoid around the points, by weighting the farthest ones again and again.
fn enclosing(cloud: &[DVector<f64>]) -> Option<Shape> {
    let size = cloud[0].len();
    let extremes = (0..size)
        .flat_map(|at| cloud.iter().minmax_by(|a, b| a[at].total_cmp(&b[at])).into_option())
        .flat_map(<[_; 2]>::from);
    let mut chosen = extremes.collect_vec();
    let width = |at: usize| {
        (chosen[2 * at + 1][at] - chosen[2 * at][at]).max(1e-3 * chosen[2 * at][at].abs()).max(1e-9)
    };
    let padding =
        DMatrix::from_diagonal(&DVector::from_fn(size, |at, _| (0.02 * width(at)).powi(2)));
    loop {
        let centre = chosen.iter().fold(DVector::zeros(size), |sum, point| sum + *point)
            / chosen.len() as f64;
        let scatter = chosen
            .iter()
            .map(|point| *point - &centre)
            .fold(DMatrix::zeros(size, size), |sum, away| sum + &away * away.transpose());
        let shape = Shape::new(centre, (scatter / chosen.len() as f64 + &padding).cholesky()?.l())?;
        let (level, farthest) = cloud
            .iter()
            .map(|point| (shape.level(point.as_slice()), point))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        if chosen.len() >= 12 * size {
            return Shape::new(shape.centre, shape.axes * level.sqrt().max(1.0));
        }
        chosen.push(farthest);
    }
}
