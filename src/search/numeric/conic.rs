//! Linear and semidefinite programs, solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use nalgebra::DMatrix;

use crate::search::effort;

const MAX_ITERATIONS: u64 = 60;

/// A constant plus multiples of unknowns.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Affine {
    pub fn new(constant: f64, terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self { constant, terms: terms.into_iter().collect() }
    }

    pub fn unknown(index: usize) -> Self {
        Self::new(0.0, [(index, 1.0)])
    }
}

#[derive(Default)]
pub struct Conic {
    unknowns: usize,
    rows: Vec<Affine>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Conic {
    pub fn unknown(&mut self) -> usize {
        self.unknowns += 1;
        self.unknowns - 1
    }

    /// The unknowns of a symmetric matrix.
    pub fn symmetric(&mut self, size: usize) -> DMatrix<usize> {
        let first = self.unknowns;
        self.unknowns += size * (size + 1) / 2;
        DMatrix::from_fn(size, size, |row, column| {
            first + row.max(column) * (row.max(column) + 1) / 2 + row.min(column)
        })
    }

    pub fn zero(&mut self, value: Affine) {
        self.rows.push(value);
        self.cones.push(SupportedConeT::ZeroConeT(1));
    }

    pub fn non_negative(&mut self, value: Affine) {
        self.rows.push(value);
        self.cones.push(SupportedConeT::NonnegativeConeT(1));
    }

    /// `entry` is asked for the upper triangle only.
    pub fn semidefinite(&mut self, size: usize, mut entry: impl FnMut(usize, usize) -> Affine) {
        for (row, column) in (0..size).flat_map(|column| (0..=column).map(move |row| (row, column)))
        {
            let (Affine { constant, terms }, scale) =
                (entry(row, column), if row == column { 1.0 } else { 2f64.sqrt() });
            self.rows.push(Affine::new(
                scale * constant,
                terms.into_iter().map(|(at, factor)| (at, scale * factor)),
            ));
        }
        self.cones.push(if size == 1 {
            SupportedConeT::NonnegativeConeT(1)
        } else {
            SupportedConeT::PSDTriangleConeT(size)
        });
    }

    /// The unknowns at the least cost. `None` if there is no solution, or none was found.
    pub fn minimise(&self, cost: impl IntoIterator<Item = (usize, f64)>) -> Option<Vec<f64>> {
        let mut costs = vec![0.0; self.unknowns];
        cost.into_iter().for_each(|(at, factor)| costs[at] += factor);
        let entries = self.rows.iter().enumerate().flat_map(|(row, value)| {
            value.terms.iter().map(move |(at, factor)| (row, *at, -factor))
        });
        let (rows, columns, values): (Vec<_>, Vec<_>, Vec<_>) =
            entries.filter(|(.., value)| *value != 0.0).collect();
        let limits: Vec<_> = self.rows.iter().map(|row| row.constant).collect();
        let is_huge = !values.iter().chain(&limits).chain(&costs).all(|value| value.abs() < 1e15);
        if is_huge || effort::is_exhausted() {
            return None;
        }
        let matrix =
            CscMatrix::new_from_triplets(limits.len(), self.unknowns, rows, columns, values);
        // Each iteration factors a dense block for each semidefinite cone.
        let block = |cone: &SupportedConeT<f64>| match cone {
            SupportedConeT::PSDTriangleConeT(size) => 8000 + (size * (size + 1) / 2).pow(3) / 2,
            _ => 100,
        };
        let iteration = 150 * matrix.nnz() + self.cones.iter().map(block).sum::<usize>();
        let affordable = (effort::left() / (1 + iteration as u64)).min(MAX_ITERATIONS);
        let settings = DefaultSettings {
            verbose: false,
            max_iter: affordable as u32,
            chordal_decomposition_enable: false,
            ..DefaultSettings::default()
        };
        let quadratic = CscMatrix::zeros((self.unknowns, self.unknowns));
        let mut solver =
            DefaultSolver::new(&quadratic, &costs, &matrix, &limits, &self.cones, settings).ok()?;
        solver.solve();
        effort::spend(iteration * (1 + solver.solution.iterations as usize));
        matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved)
            .then_some(solver.solution.x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_least_eigenvalue() {
        let (mut program, matrix) = (Conic::default(), nalgebra::dmatrix![2.0, 1.0; 1.0, 3.0]);
        let least = program.unknown();
        program.semidefinite(2, |row, column| {
            Affine::new(matrix[(row, column)], (row == column).then_some((least, -1.0)))
        });
        assert!(
            (program.minimise([(least, -1.0)]).unwrap()[least] - (5.0 - 5f64.sqrt()) / 2.0).abs()
                < 1e-7
        );
    }
}
