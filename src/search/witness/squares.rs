//! Writes a non-negative quadratic as an exact sum of squares.

use dashu_base::{SquareRoot, UnsignedAbs};
use dashu_int::IBig;
use itertools::Itertools;
use nalgebra::DMatrix;

use super::frame::gram;
use crate::search::numeric::data_bits;
use crate::trusted::algebra::rational::{self, power_of_ten};
use crate::trusted::algebra::{Poly, Rat, Var};
use crate::trusted::kernel::Term;

/// Up to this many rows times bits, exact elimination is used. It gives the fewest terms, but its numbers grow.
const SHORT_BITS: usize = 600;
const MAX_ELIMINATION_BITS: usize = 12_000;

pub fn sum_of_squares(poly: &Poly) -> Option<Vec<Term>> {
    if poly.degree() > 2 {
        return None;
    }
    let vars: Vec<Var> = poly.vars().into_iter().collect();
    let matrix = gram(poly, &vars);
    let basis: Vec<_> = vars.iter().map(|var| Poly::var(*var)).chain([Poly::one()]).collect();
    of_matrix(matrix, &basis)
}

/// `basis^T * matrix * basis` as a sum of squares.
pub fn of_matrix(matrix: DMatrix<Rat>, basis: &[Poly]) -> Option<Vec<Term>> {
    if matrix.diagonal().iter().any(|entry| *entry < Rat::ZERO) {
        return None;
    }
    let is_diagonal =
        (0..basis.len()).array_combinations().all(|[row, column]| matrix[(row, column)].is_zero());
    let bits = data_bits(&matrix);
    if is_diagonal || basis.len() * bits <= SHORT_BITS {
        return eliminated(matrix, basis);
    }
    let mut places =
        [6, 9, 13, 20, 30, 45, 70, 110].into_iter().take_while(|places| *places < 20 + bits / 2);
    let factored = places.find_map(|places| rounded(&matrix, basis, places));
    factored.or_else(|| {
        (basis.len() * bits <= MAX_ELIMINATION_BITS).then(|| eliminated(matrix, basis))?
    })
}

/// Completes one square at a time. It also suits a singular matrix.
fn eliminated(mut matrix: DMatrix<Rat>, basis: &[Poly]) -> Option<Vec<Term>> {
    let mut terms = Vec::new();
    for at in 0..basis.len() {
        let pivot = matrix[(at, at)].clone();
        let later: Vec<_> =
            (at + 1..basis.len()).filter(|row| !matrix[(*row, at)].is_zero()).collect();
        if pivot < Rat::ZERO || (pivot.is_zero() && !later.is_empty()) {
            return None;
        }
        let mut root = vec![(Rat::ONE, &basis[at])];
        for (count, &row) in later.iter().enumerate() {
            let ratio = &matrix[(row, at)] / &pivot;
            for &column in &later[..=count] {
                let overlap = &ratio * &matrix[(column, at)];
                matrix[(row, column)] -= overlap;
            }
            root.push((ratio, &basis[row]));
        }
        terms.extend((!pivot.is_zero()).then(|| Term::square(pivot, Poly::combine(root))));
    }
    Some(terms)
}

/// Rounds a Cholesky factor of the matrix less a margin. What is left is diagonally dominant.
fn rounded(matrix: &DMatrix<Rat>, basis: &[Poly], places: usize) -> Option<Vec<Term>> {
    // A row of zeros, as when there is no constant term, takes no part.
    let rows: Vec<_> = (0..basis.len())
        .filter(|row| matrix.row(*row).iter().any(|entry| !entry.is_zero()))
        .collect();
    let size = rows.len();
    // In these units the diagonal lies between 1 and 100 times the square of `10^places`.
    let exponents: Vec<_> = rows
        .iter()
        .map(|row| places as isize - rational::magnitude(&matrix[(*row, *row)]).div_euclid(2))
        .collect();
    let units: Vec<_> = rows
        .iter()
        .zip(&exponents)
        .map(|(row, exponent)| basis[*row].scale(&power_of_ten(-exponent)))
        .collect();
    let scales: Vec<_> = exponents.iter().map(|exponent| power_of_ten(*exponent)).collect();
    let margin = IBig::from(10 * size + 20) * IBig::from(10).pow(places);
    let mut factor = DMatrix::from_element(size, size, IBig::ZERO);
    let mut left = DMatrix::from_element(size, size, Rat::ZERO);
    for column in 0..size {
        for row in column..size {
            let overlap: IBig =
                (0..column).map(|at| &factor[(row, at)] * &factor[(column, at)]).sum();
            let rest =
                &matrix[(rows[row], rows[column])] * &scales[row] * &scales[column] - overlap;
            factor[(row, column)] = if row == column {
                Some(rest.floor() - &margin)
                    .filter(|pivot| *pivot > IBig::ZERO)?
                    .unsigned_abs()
                    .sqrt()
                    .into()
            } else {
                rest.round() / &factor[(column, column)]
            };
            left[(row, column)] = rest - &factor[(row, column)] * &factor[(column, column)];
        }
    }
    let root = |column: usize| {
        Poly::combine(
            (column..size).map(|row| (Rat::from(factor[(row, column)].clone()), &units[row])),
        )
    };
    let mut terms: Vec<_> = (0..size).map(|column| Term::square(Rat::ONE, root(column))).collect();
    let mut spare = left.diagonal();
    for [column, row] in
        (0..size).array_combinations().filter(|[column, row]| !left[(*row, *column)].is_zero())
    {
        let entry = &left[(row, column)];
        let root = if *entry > Rat::ZERO {
            &units[column] + &units[row]
        } else {
            &units[column] - &units[row]
        };
        spare[row] -= rational::abs(entry);
        spare[column] -= rational::abs(entry);
        terms.push(Term::square(rational::abs(entry), root));
    }
    terms.extend(spare.iter().zip(units).map(|(spare, unit)| Term::square(spare.clone(), unit)));
    spare.iter().all(|spare| *spare >= Rat::ZERO).then_some(terms)
}
