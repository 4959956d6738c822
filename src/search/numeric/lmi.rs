//! A primal-dual interior-point method for one linear matrix inequality in a few unknowns.
//!
//! Its linear systems have a row for each unknown. A general conic solver factors a row for each
//! entry of the matrix, which is out of reach at a hundred states.

use nalgebra::{DMatrix, DVector};

use crate::search::effort;

const MAX_ITERATIONS: usize = 60;
const TOLERANCE: f64 = 1e-11;
/// A gain or an iterate past this is taken to grow without end.
pub const HUGE: f64 = 1e9;

/// Maximise `gain * y` while `constant - sum(y[i] * terms[i])` is positive semidefinite and
/// `limits - rows * y` is non-negative. The data should be of size about 1.
pub struct Problem {
    pub gain: DVector<f64>,
    pub constant: DMatrix<f64>,
    pub terms: Vec<DMatrix<f64>>,
    pub limits: DVector<f64>,
    pub rows: DMatrix<f64>,
}

/// A block-diagonal matrix: a dense block for the LMI, and a diagonal one for the linear constraints.
#[derive(Clone)]
struct Blocks {
    matrix: DMatrix<f64>,
    diagonal: DVector<f64>,
}

impl Blocks {
    fn dot(&self, other: &Self) -> f64 {
        self.matrix.dot(&other.matrix) + self.diagonal.dot(&other.diagonal)
    }

    fn plus(&self, factor: f64, other: &Self) -> Self {
        Self {
            matrix: &self.matrix + &other.matrix * factor,
            diagonal: &self.diagonal + &other.diagonal * factor,
        }
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            matrix: &self.matrix * &other.matrix,
            diagonal: self.diagonal.component_mul(&other.diagonal),
        }
    }

    fn symmetric(self) -> Self {
        Self { matrix: self.matrix.symmetric_part(), ..self }
    }

    /// `W` with `W * self * W^T = I`.
    fn whitener(&self) -> Option<Self> {
        let identity = DMatrix::identity(self.matrix.nrows(), self.matrix.nrows());
        let matrix = self.matrix.clone().cholesky()?.l_dirty().solve_lower_triangular(&identity)?;
        Some(Self { matrix, diagonal: self.diagonal.map(|entry| entry.sqrt().recip()) })
    }

    fn transpose(&self) -> Self {
        Self { matrix: self.matrix.transpose(), diagonal: self.diagonal.clone() }
    }

    /// How far a point with this whitener can move along `direction` and stay positive.
    fn reach(&self, direction: &Self) -> Option<f64> {
        let white = self.times(direction).times(&self.transpose());
        white.matrix.iter().all(|entry| entry.is_finite()).then_some(())?;
        let steepest = white
            .matrix
            .symmetric_eigenvalues()
            .iter()
            .chain(&white.diagonal)
            .fold(0.0, |a, b| b.min(a));
        Some((0.97 / steepest.abs()).min(1.0))
    }
}

impl Problem {
    /// The best feasible point found. `enough` sees its gain and a bound on the best, and may stop early.
    pub fn solve(&self, enough: impl Fn(f64, f64) -> bool) -> Option<DVector<f64>> {
        let (size, sides) = (self.constant.nrows(), self.limits.len());
        let constant = Blocks { matrix: self.constant.clone(), diagonal: self.limits.clone() };
        let term = |(matrix, column): (&DMatrix<f64>, _)| Blocks {
            matrix: matrix.clone(),
            diagonal: self.rows.column(column).into(),
        };
        let terms: Vec<_> = self.terms.iter().zip(0..).map(term).collect();
        let start = Blocks {
            matrix: DMatrix::identity(size, size) * 10.0,
            diagonal: DVector::repeat(sides, 10.0),
        };
        let mut point =
            Point { primal: start.clone(), slack: start, y: DVector::zeros(terms.len()) };
        let mut best: Option<DVector<f64>> = None;
        for _ in 0..MAX_ITERATIONS {
            effort::spend(8000 + terms.len() * (1500 + size * size * (size + terms.len()) / 2));
            let wanted = terms
                .iter()
                .zip(&point.y)
                .fold(constant.clone(), |rest, (term, y)| rest.plus(-y, term));
            let residual = wanted.plus(-1.0, &point.slack);
            let unmet = &self.gain - applied(&terms, &point.primal);
            let (gain, gap) = (self.gain.dot(&point.y), point.primal.dot(&point.slack));
            let error = residual.dot(&residual).sqrt();
            // An unsolvable problem can come within 1/y of a solution, so large unknowns need more care.
            if error < 1e-7
                && error * point.y.amax() < 1e-7 * (1.0 + point.y.amax()).sqrt().min(1e3)
            {
                let ceiling =
                    if unmet.amax() < 1e-9 { constant.dot(&point.primal) } else { f64::INFINITY };
                best = Some(point.y.clone());
                if gain > HUGE || enough(gain, ceiling) || gap < TOLERANCE * (1.0 + gain.abs()) {
                    break;
                }
            }
            match point.step(&terms, &residual, &unmet) {
                Some(next) if next.primal.matrix.amax() < HUGE * HUGE => point = next,
                _ => break,
            }
        }
        best
    }
}

fn applied(terms: &[Blocks], to: &Blocks) -> DVector<f64> {
    DVector::from_iterator(terms.len(), terms.iter().map(|term| term.dot(to)))
}

struct Point {
    primal: Blocks,
    slack: Blocks,
    y: DVector<f64>,
}

impl Point {
    /// One predictor-corrector step along the HKM direction.
    fn step(&self, terms: &[Blocks], residual: &Blocks, unmet: &DVector<f64>) -> Option<Self> {
        let (primal_white, slack_white) = (self.primal.whitener()?, self.slack.whitener()?);
        let inverse = slack_white.transpose().times(&slack_white);
        let weighted = |change: &Blocks| self.primal.times(change).times(&inverse);
        let columns: Vec<_> = terms.iter().map(|term| applied(terms, &weighted(term))).collect();
        let mut schur = DMatrix::from_columns(&columns).symmetric_part();
        // Premises may depend on each other.
        schur.set_diagonal(&schur.diagonal().map(|entry| entry * (1.0 + 1e-14) + 1e-30));
        let schur = schur.lu();
        let carried = weighted(residual);
        let direction = |target: Blocks| {
            let y = schur.solve(&(unmet - applied(terms, &target.plus(-1.0, &carried))))?;
            let slack =
                terms.iter().zip(&y).fold(residual.clone(), |rest, (term, y)| rest.plus(-y, term));
            let primal = target.plus(-1.0, &weighted(&slack)).symmetric();
            let (primal_reach, slack_reach) =
                (primal_white.reach(&primal)?, slack_white.reach(&slack)?);
            let next = Self {
                primal: self.primal.plus(primal_reach, &primal),
                slack: self.slack.plus(slack_reach, &slack),
                y: &self.y + y * slack_reach,
            };
            Some((primal.times(&slack), next))
        };
        let to_zero = self.primal.plus(-2.0, &self.primal);
        let (second_order, predicted) = direction(to_zero.clone())?;
        let gap = self.primal.dot(&self.slack);
        let centring = (predicted.primal.dot(&predicted.slack) / gap).powi(2).clamp(1e-4, 1.0);
        let mean = gap / (self.slack.matrix.nrows() + self.slack.diagonal.len()) as f64;
        let corrected =
            to_zero.plus(centring * mean, &inverse).plus(-1.0, &second_order.times(&inverse));
        direction(corrected).map(|(_, next)| next)
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{dmatrix, dvector};

    use super::*;

    fn least_eigenvalue_below(limit: f64) -> f64 {
        let problem = Problem {
            gain: dvector![1.0],
            constant: dmatrix![2.0, 1.0; 1.0, 3.0],
            terms: vec![DMatrix::identity(2, 2)],
            limits: dvector![limit],
            rows: dmatrix![1.0],
        };
        problem.solve(|_, _| false).unwrap()[0]
    }

    #[test]
    fn stops_at_whichever_constraint_binds() {
        assert!((least_eigenvalue_below(9.0) - (5.0 - 5f64.sqrt()) / 2.0).abs() < 1e-9);
        assert!((least_eigenvalue_below(0.5) - 0.5).abs() < 1e-9);
    }
}
