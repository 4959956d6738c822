//! An ellipsoid for a stable linear system, from `Q = A*Q*A^T/t + sum(B_i*B_i^T/m_i)`.
//!
//! It needs no eigenbasis. The equation is first solved once in wide arithmetic, which gives
//! coordinates in which `A` is a contraction. The search over `t` runs there, in `f64`.

use nalgebra::DMatrix;

use super::Origin;
use super::ellipsoid::{Ellipsoid, Quadric};
use super::linear_system::LinearSystem;
use crate::search::numeric::{Wide, data_bits, spectrum};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Rat, Var};

/// The values of `t` to try, as fractions of the way from the squared spectral radius to 1.
const SHARES: [f64; 7] = [0.15, 0.35, 0.5, 0.65, 0.8, 0.92, 0.98];

pub fn ellipsoid(system: &LinearSystem) -> Option<Ellipsoid> {
    let start = system
        .start
        .iter()
        .flatten()
        .flat_map(|(centre, radius)| [centre, radius])
        .map(rational::bits);
    let longest = [&system.matrix, &system.inputs, &system.offset]
        .map(data_bits)
        .into_iter()
        .chain(start)
        .max()?;
    // Gains multiply along a cascade, so the data's own length may not be enough.
    [1, 4].into_iter().find_map(|factor| {
        Balanced::new(system, factor * Wide::bits_for(longest))?.ellipsoid(&system.vars)
    })
}

/// The system in the coordinates `z` with `x = centre + factor * z`.
struct Balanced {
    bits: usize,
    centre: Wide,
    factor: DMatrix<f64>,
    whitener: Wide,
    matrix: DMatrix<f64>,
    inputs: DMatrix<f64>,
    /// The start is a sum of multiples of these columns, each between -1 and 1.
    start: DMatrix<f64>,
    /// A little forcing in every direction, which keeps the ellipsoid from being flat.
    padding: DMatrix<f64>,
}

impl Balanced {
    fn new(system: &LinearSystem, bits: usize) -> Option<Self> {
        let size = system.vars.len();
        let matrix = Wide::new(&system.matrix, bits);
        let powers = spectrum::vanishing_powers(&matrix, 48)?;
        let gramian = |forcing: Wide| {
            powers[..powers.len() - 1]
                .iter()
                .fold(forcing, |sum, power| sum.plus(&power.sandwich(&sum)))
        };
        let centre = powers
            .iter()
            .fold(Wide::new(&system.offset, bits), |sum, power| sum.plus(&power.times(&sum)));
        let start_column = |row: usize, column: usize| match &system.start {
            Some(start) if column == size => &start[row].0 - centre.get(row, 0),
            Some(start) if column == row => start[row].1.clone(),
            _ => Rat::ZERO,
        };
        let start = Wide::new(&DMatrix::from_fn(size, size + 1, start_column), bits);
        let inputs = Wide::new(&system.inputs, bits);
        let driven =
            gramian(inputs.times(&inputs.transpose()).plus(&start.times(&start.transpose())));
        let floor = rational::from_f64((driven.exponent() as f64 - bits as f64 / 2.0).exp2())?;
        let still = driven.exponent() < 64 - bits as isize;
        let scales: Vec<_> = (0..size)
            .map(|at| if still { Rat::ONE } else { driven.get(at, at).max(floor.clone()) })
            .collect();
        let padded = gramian(Wide::diagonal(&scales, bits));
        let share = (0..size)
            .filter(|at| padded.get(*at, *at) > Rat::ZERO)
            .map(|at| &scales[at] / padded.get(at, at))
            .min()?;
        let share = rational::round_digits(&(share / Rat::from(1000)), 2, Round::Up);
        let factor = driven.plus(&padded.scale(&share)).cholesky(|_, _| None)?;
        let whitener = factor.invert_lower();
        Some(Self {
            matrix: whitener.times(&matrix).times(&factor).to_f64(),
            inputs: whitener.times(&inputs).to_f64(),
            start: whitener.times(&start).to_f64(),
            padding: whitener.sandwich(&Wide::diagonal(&scales, bits).scale(&share)).to_f64(),
            factor: factor.to_f64(),
            bits,
            centre,
            whitener,
        })
    }

    fn ellipsoid(&self, vars: &[Var]) -> Option<Ellipsoid> {
        let slowest = spectrum::radius(&self.matrix).powi(2).min(1.0);
        let tried =
            SHARES.iter().map(|share| slowest + share * (1.0 - slowest)).filter_map(|decay| {
                let shape = self.shape(decay)?;
                let widths =
                    (&self.factor * &shape * self.factor.transpose()).diagonal().map(f64::sqrt);
                Some((widths.map(f64::ln).sum(), decay, shape, widths))
                    .filter(|(cost, ..)| cost.is_finite())
            });
        let (_, decay, shape, widths) = tried.min_by(|left, right| left.0.total_cmp(&right.0))?;
        let inverse = Wide::from_f64(&shape.cholesky()?.inverse().symmetric_part(), self.bits);
        let form = self.whitener.transpose().sandwich(&inverse);
        let centre = (0..vars.len()).map(|at| self.centre.get(at, 0)).collect();
        let matrix = DMatrix::from_fn(vars.len(), vars.len(), |row, column| form.get(row, column));
        Quadric { vars, centre, matrix, widths }.rounded(1.0 - decay, Origin::Lyapunov)
    }

    /// A `Q` whose ellipsoid holds the start, and which an iteration shrinks by `decay` before the inputs act.
    fn shape(&self, decay: f64) -> Option<DMatrix<f64>> {
        let slowed = &self.matrix / decay.sqrt();
        let total: f64 = self.inputs.column_iter().map(|input| input.norm()).sum();
        let weighted = self
            .inputs
            .column_iter()
            .map(|input| input * input.transpose() * (total / input.norm()));
        let forcing = weighted.fold(self.padding.clone(), |sum, input| sum + input);
        let driven = spectrum::gramian(&slowed, &(forcing / (1.0 - decay)));
        if self.start.amax() == 0.0 {
            return Some(driven);
        }
        let settling =
            spectrum::gramian(&slowed, &(&self.start * self.start.transpose() + &self.padding));
        let whitened = settling.clone().cholesky()?.l().solve_lower_triangular(&self.start)?;
        let reach: f64 = whitened.column_iter().map(|column| column.norm()).sum();
        let undriven = self.inputs.is_empty();
        Some(settling * reach.powi(2) + driven * if undriven { 0.0 } else { 1.0 })
    }
}
