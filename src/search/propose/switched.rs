//! One ellipsoid for a family of affine maps, by semidefinite programming.
//!
//! For a fixed `t`, "each map gives `P(f(x)) <= t*P(x) + 1 - t`" is convex in `P`.

use nalgebra::{DMatrix, DVector};

use super::Origin;
use super::corners::Corners;
use super::ellipsoid::{Ellipsoid, Quadric};
use crate::search::effort;
use crate::search::numeric::conic::{Affine, Conic};
use crate::search::numeric::spectrum;
use crate::trusted::algebra::{Poly, rational};
use crate::trusted::deadline::Deadline;

/// The first `1 - t` tried, as a share of the most that the spectral radius allows. Later tries shrink it.
const FIRST_DAMPING: f64 = 0.6;
const DAMPING_TRIES: i32 = 14;

/// The affine maps with their linear guards, and the corners of the start, all over `[x, 1]`.
struct Family {
    maps: Vec<(DMatrix<f64>, Vec<DVector<f64>>)>,
    start: Vec<DVector<f64>>,
}

pub fn ellipsoid(corners: &Corners, deadline: &Deadline) -> Option<Ellipsoid> {
    let (family, size) = (Family::new(corners), corners.vars.len());
    let pushes = family.maps.iter().map(|(map, _)| map.column(size).rows(0, size).amax());
    let reach = pushes
        .chain(family.start.iter().map(|point| point.rows(0, size).amax()))
        .fold(0.0, f64::max);
    let unguarded = family.maps.iter().filter(|(_, guards)| guards.is_empty());
    let slowest = unguarded
        .map(|(map, _)| spectrum::radius(&map.view((0, 0), (size, size)).into()))
        .fold(0.0, f64::max);
    let room = Some(1.0 - slowest * slowest).filter(|room| *room > 0.0)?;
    let mut scales = DVector::repeat(size, if reach > 0.0 { reach / room.sqrt() } else { 1.0 });
    let mut best: Option<(f64, f64, Quadric)> = None;
    for damping in (0..DAMPING_TRIES)
        .map(|tries| FIRST_DAMPING * room * 0.6f64.powi(tries))
        .take_while(|_| !deadline.passed() && !effort::is_exhausted())
    {
        let Some((centre, axes)) = family.solve(1.0 - damping, &scales) else { continue };
        let quadric = Quadric::spanned(&corners.vars, &centre, &axes)?;
        let cost = quadric.widths.map(f64::ln).sum();
        if best.as_ref().is_some_and(|(least, ..)| cost > least - 1e-3) {
            break;
        }
        scales.copy_from(&quadric.widths);
        best = Some((cost, damping, quadric));
    }
    best.and_then(|(_, damping, quadric)| quadric.rounded(damping, Origin::Semidefinite))
}

impl Family {
    fn new(corners: &Corners) -> Self {
        let size = corners.vars.len();
        let entry = |poly: &Poly, at: usize| {
            rational::to_f64(
                &corners.vars.get(at).map_or_else(|| poly.constant_term(), |var| poly.slope(*var)),
            )
        };
        let maps = corners.maps.iter().map(|map| {
            let matrix = DMatrix::from_fn(size + 1, size + 1, |row, at| {
                entry(map.values.get(row).unwrap_or(&Poly::one()), at)
            });
            let guards = map.guards.iter().filter(|guard| guard.degree() == 1);
            (
                matrix,
                guards.map(|guard| DVector::from_fn(size + 1, |at, _| entry(guard, at))).collect(),
            )
        });
        Self {
            maps: maps.collect(),
            start: corners
                .start
                .iter()
                .map(|point| DVector::from_column_slice(point).push(1.0))
                .collect(),
        }
    }

    /// The centre and axes of the ellipsoid with the least sum of squared widths, in units of `scales`.
    fn solve(&self, decay: f64, scales: &DVector<f64>) -> Option<(DVector<f64>, DMatrix<f64>)> {
        let (size, units) = (scales.len(), scales.push(1.0));
        let mut program = Conic::default();
        let (form, spread) = (program.symmetric(size + 1), program.symmetric(size));
        let pairs = || itertools::iproduct!(0..=size, 0..=size);
        program.semidefinite(size + 1, |row, column| Affine::unknown(form[(row, column)]));
        // By Schur's complement, `spread` is at least the inverse of the quadratic part.
        program.semidefinite(2 * size, |row, column| match (row < size, column < size) {
            (true, true) => Affine::unknown(form[(row, column)]),
            (false, false) => Affine::unknown(spread[(row - size, column - size)]),
            _ => Affine::new(f64::from(u8::from(row + size == column)), []),
        });
        for point in self.start.iter().map(|point| point.component_div(&units)) {
            program.non_negative(Affine::new(
                1.0,
                pairs().map(|(a, b)| (form[(a, b)], -point[a] * point[b])),
            ));
        }
        for (map, guards) in &self.maps {
            let map = DMatrix::from_fn(size + 1, size + 1, |row, column| {
                map[(row, column)] * units[column] / units[row]
            });
            let guards: Vec<_> = guards
                .iter()
                .map(|guard| (program.unknown(), guard.component_mul(&units).normalize()))
                .collect();
            guards.iter().for_each(|(weight, _)| program.non_negative(Affine::unknown(*weight)));
            program.semidefinite(size + 1, |row, column| {
                let after = pairs().map(|(a, b)| (form[(a, b)], -map[(a, row)] * map[(b, column)]));
                let share = if row == size { 1.0 } else { 0.5 };
                let guarded = guards
                    .iter()
                    .filter(|_| column == size)
                    .map(|(weight, guard)| (*weight, -share * guard[row]));
                Affine::new(
                    if row == size { 1.0 - decay } else { 0.0 },
                    after.chain(guarded).chain([(form[(row, column)], decay)]),
                )
            });
        }
        let solution = program.minimise((0..size).map(|at| (spread[(at, at)], 1.0)))?;
        let form = form.map(|unknown| solution[unknown]);
        let (inverse, slopes) = (
            form.view((0, 0), (size, size)).cholesky()?.inverse(),
            form.view((0, size), (size, 1)),
        );
        let centre = -&inverse * slopes;
        let axes = (inverse * (1.0 - form[(size, size)] - centre.dot(&slopes))).cholesky()?.l();
        Some((centre.column(0).component_mul(scales), DMatrix::from_diagonal(scales) * axes))
    }
}
