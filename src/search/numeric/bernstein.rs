//! A polynomial on an interval, as a weighted mean of its Bernstein coefficients.

use crate::trusted::algebra::{Poly, Rat, Var};

/// The `c[k]` with `poly = sum of c[k] * choose(degree, k) * t^k * (1 - t)^(degree - k)`, where `var = lo + t*(hi - lo)`.
pub fn coefficients(poly: &Poly, var: Var, degree: usize, (lo, hi): (&Rat, &Rat)) -> Vec<Poly> {
    let powers = poly.in_powers_of(var);
    // The mean over the ways to take `power` factors from `k` upper ends and `degree - k` lower ones.
    let mean = |power: usize, k: usize| {
        let ways = (0..=power).map(|upper| {
            choose(k, upper)
                * choose(degree - k, power - upper)
                * hi.pow(upper as isize)
                * lo.pow((power - upper) as isize)
        });
        ways.fold(Rat::ZERO, |sum, way| sum + way) / choose(degree, power)
    };
    let coefficient = |k| Poly::combine((0..powers.len()).map(|at| (mean(at, k), &powers[at])));
    (0..=degree).map(coefficient).collect()
}

pub fn choose(count: usize, taken: usize) -> Rat {
    let factor = |at: usize| Rat::from(count.saturating_sub(at)) / Rat::from(at + 1);
    (0..taken).map(factor).fold(Rat::ONE, |product, factor| product * factor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::model::Model;

    #[test]
    fn the_coefficients_of_a_square() {
        let model = Model::of("x = y");
        let found = coefficients(&model.poly("x^2*y + x"), Var(0), 2, (&Rat::ONE, &Rat::from(3)));
        assert_eq!(found, ["y + 1", "3*y + 2", "9*y + 3"].map(|text| model.poly(text)));
    }
}
