//! The projection of proved facts onto the plane of two variables.

use std::f64::consts::TAU;

use itertools::Itertools;
use nalgebra::{DMatrix, Matrix2, Vector2};

use super::chart::Point;
use crate::search::numeric::{Wide, data_bits};
use crate::search::witness::gram;
use crate::trusted::algebra::{Poly, Var, rational};

const SIDES: u32 = 120;
/// The wide arithmetic for a larger ellipsoid would take seconds.
const MAX_VARS: usize = 40;

/// The outline of the projection of `inside >= 0`. `None` unless that is an ellipsoid in both variables.
pub fn ellipse(inside: &Poly, plane: [Var; 2]) -> Option<Vec<Point>> {
    let vars =
        inside.vars().into_iter().filter(|var| !plane.contains(var)).chain(plane).collect_vec();
    let size = Some(vars.len()).filter(|size| inside.degree() == 2 && *size <= MAX_VARS)?;
    let sorted = vars.iter().copied().sorted().collect_vec();
    let place =
        |at: usize| vars.get(at).map_or(size, |var| sorted.partition_point(|other| other < var));
    let (own, bits) = (-gram(inside, &sorted), |matrix| 4 * Wide::bits_for(data_bits(matrix)));
    let matrix = DMatrix::from_fn(size + 1, size + 1, |row, column| {
        own[(place(row), place(column))].clone()
    });
    // Minimising over the other variables leaves the Schur complement. Direct forms are too badly conditioned for `f64`.
    let (others, bits) = (size - 2, bits(&matrix));
    let mut rest = Wide::new(&matrix.view((others, others), (3, 3)).into_owned(), bits);
    if others > 0 {
        let factor = Wide::new(&matrix.view((0, 0), (others, others)).into_owned(), bits)
            .cholesky(|_, _| None)?;
        let coupling = factor
            .invert_lower()
            .times(&Wide::new(&matrix.view((0, others), (others, 3)).into_owned(), bits));
        rest = rest.plus(&coupling.transpose().times(&coupling).scale(&(-1).into()));
    }
    let rest = rest.to_f64();
    let (shape, slopes) = (
        Matrix2::from_fn(|row, column| rest[(row, column)]).cholesky()?,
        Vector2::new(rest[(0, 2)], rest[(1, 2)]),
    );
    let centre = -shape.solve(&slopes);
    let axes = shape.l().transpose().try_inverse()?
        * Some(-rest[(2, 2)] - centre.dot(&slopes)).filter(|level| *level > 0.0)?.sqrt();
    let point = |turn: u32| {
        let (sine, cosine) = (TAU * f64::from(turn) / f64::from(SIDES)).sin_cos();
        let point = centre + axes * Vector2::new(cosine, sine);
        (point.x, point.y)
    };
    Some((0..=SIDES).map(point).collect())
}

/// The part of a convex polygon where a linear polynomial in the plane's variables is non-negative.
pub fn within_half_plane(polygon: &[Point], inside: &Poly, plane: [Var; 2]) -> Vec<Point> {
    let ([a, b], constant) = (
        plane.map(|var| rational::to_f64(&inside.slope(var))),
        rational::to_f64(&inside.constant_term()),
    );
    clipped(polygon, |(x, y)| a * x + b * y + constant)
}

/// The part of a convex polygon inside a convex, anticlockwise outline.
pub fn within_outline(polygon: Vec<Point>, outline: &[Point]) -> Vec<Point> {
    outline.iter().tuple_windows().fold(polygon, |polygon, (from, to)| {
        clipped(&polygon, |(x, y)| (to.0 - from.0) * (y - from.1) - (to.1 - from.1) * (x - from.0))
    })
}

fn clipped(polygon: &[Point], depth: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (from, to) in polygon.iter().copied().circular_tuple_windows() {
        let (before, after) = (depth(from), depth(to));
        kept.extend((before >= 0.0).then_some(from));
        if (before >= 0.0) != (after >= 0.0) {
            let share = before / (before - after);
            kept.push((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)));
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::model::{Model, Symbol};

    #[test]
    fn a_shadow_is_wider_than_a_slice() {
        let (model, plane) = (Model::of("x = y + z"), [0, 1].map(|id| Symbol::State(id).var()));
        // At z = 0, x is within 1 of 3. The shadow reaches the square root of 2.
        let outline = ellipse(&model.poly("1 - (x - 3 - z)^2 - z^2 - 4*y^2"), plane).unwrap();
        let farthest = |side: fn(&Point) -> f64| outline.iter().map(side).fold(f64::MIN, f64::max);
        assert!(
            (farthest(|point| point.0) - 3.0 - 2f64.sqrt()).abs() < 1e-3
                && (farthest(|point| point.1) - 0.5).abs() < 1e-3
        );
        assert_eq!(ellipse(&model.poly("1 - x^2 + y^2"), plane), None);
        let square = vec![(0.0, -1.0), (9.0, -1.0), (9.0, 1.0), (0.0, 1.0)];
        assert!(
            within_outline(square, &outline)
                .iter()
                .all(|point| point.0 > 1.5 && point.1.abs() < 0.501)
        );
    }
}
