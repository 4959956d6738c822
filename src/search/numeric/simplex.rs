//! The simplex method in exact arithmetic, for the small programs behind linear witnesses.

use crate::search::effort;
use crate::trusted::algebra::{Rat, rational};

/// The budget of one program, in operations on short numbers. Exact pivots make numbers grow, so pivots are no measure.
const MAX_WORK: usize = 1_500_000;
/// The effort of setting up one cell of the tableau.
const CELL_COST: usize = 60;
const OPERATION_COST: usize = 100;

#[derive(Debug, PartialEq)]
pub enum Outcome {
    /// No solution, or none within the limit on work.
    Infeasible,
    Optimal(Vec<Rat>),
    /// A solution, from which the gain rises without end.
    Unbounded(Vec<Rat>),
}

/// Maximises `gain * x` over `x >= 0`. Each row is an equation, with its right side last.
pub fn maximise(rows: Vec<Vec<Rat>>, gain: &[Rat]) -> Outcome {
    let mut tableau = Tableau { basis: vec![None; rows.len()], rows, width: gain.len(), work: 0 };
    effort::spend(CELL_COST * tableau.rows.len() * gain.len());
    if !tableau.find_solution() {
        return Outcome::Infeasible;
    }
    let mut reduced = [gain, &[Rat::ZERO]].concat();
    for (row, column) in tableau.rows.iter().zip(&tableau.basis) {
        column.iter().for_each(|column| eliminate(&mut reduced, row, *column));
    }
    match tableau.climb(reduced) {
        None => Outcome::Optimal(tableau.solution(None)),
        ray => Outcome::Unbounded(tableau.solution(ray)),
    }
}

struct Tableau {
    rows: Vec<Vec<Rat>>,
    /// The column solved for in each row. `None` is an artificial variable.
    basis: Vec<Option<usize>>,
    width: usize,
    work: usize,
}

impl Tableau {
    fn find_solution(&mut self) -> bool {
        let width = self.width;
        for row in self.rows.iter_mut().filter(|row| row[width] < Rat::ZERO) {
            row.iter_mut().filter(|entry| !entry.is_zero()).for_each(|entry| *entry = -&*entry);
        }
        // A column that meets one row only, such as a variable's own bound, starts in the basis.
        for column in 0..width {
            let mut met = (0..self.rows.len()).filter(|row| !self.rows[*row][column].is_zero());
            if let (Some(row), None) = (met.next(), met.next())
                && self.basis[row].is_none()
                && (self.rows[row][column] > Rat::ZERO || self.rows[row][width].is_zero())
            {
                self.pivot(row, column);
            }
        }
        let mut shortfall = vec![Rat::ZERO; width + 1];
        for (row, _) in self.rows.iter().zip(&self.basis).filter(|(_, column)| column.is_none()) {
            shortfall
                .iter_mut()
                .zip(row)
                .filter(|(_, entry)| !entry.is_zero())
                .for_each(|(sum, entry)| *sum += entry);
        }
        self.climb(shortfall);
        let open: Vec<_> = (0..self.rows.len()).filter(|row| self.basis[*row].is_none()).collect();
        if open.iter().any(|row| !self.rows[*row][width].is_zero()) {
            return false;
        }
        for row in open {
            if let Some(column) = self.rows[row].iter().position(|entry| !entry.is_zero()) {
                self.pivot(row, column);
            }
        }
        true
    }

    /// Pivots while the gain rises, by Bland's rule.
    /// Returns a column along which the gain is unbounded, if it meets one.
    fn climb(&mut self, mut gain: Vec<Rat>) -> Option<usize> {
        while self.work < MAX_WORK {
            let column = gain[..self.width].iter().position(|gain| *gain > Rat::ZERO)?;
            let limiting = (0..self.rows.len()).filter(|row| self.rows[*row][column] > Rat::ZERO);
            let room = |row: &usize| {
                (&self.rows[*row][self.width] / &self.rows[*row][column], self.basis[*row])
            };
            let Some(row) = limiting.min_by_key(room) else {
                return Some(column);
            };
            self.pivot(row, column);
            eliminate(&mut gain, &self.rows[row], column);
        }
        None
    }

    fn pivot(&mut self, at: usize, column: usize) {
        let mut row = std::mem::take(&mut self.rows[at]);
        let pivot = row[column].clone();
        let length: usize = row
            .iter()
            .filter(|entry| !entry.is_zero())
            .map(|entry| 1 + rational::bits(entry) / 64)
            .sum();
        let work = length
            * (1 + self
                .rows
                .iter()
                .filter(|other| other.get(column).is_some_and(|entry| !entry.is_zero()))
                .count());
        self.work += work;
        effort::spend(OPERATION_COST * work);
        row.iter_mut().filter(|entry| !entry.is_zero()).for_each(|entry| *entry /= &pivot);
        self.rows
            .iter_mut()
            .filter(|other| !other.is_empty())
            .for_each(|other| eliminate(other, &row, column));
        self.rows[at] = row;
        self.basis[at] = Some(column);
    }

    /// The basic solution, moved one unit along `ray`.
    fn solution(&self, ray: Option<usize>) -> Vec<Rat> {
        let mut values = vec![Rat::ZERO; self.width];
        for (row, column) in self.rows.iter().zip(&self.basis) {
            if let Some(column) = column {
                values[*column] = &row[self.width] - ray.map_or(&Rat::ZERO, |ray| &row[ray]);
            }
        }
        ray.iter().for_each(|ray| values[*ray] = Rat::ONE);
        values
    }
}

/// Clears `column` of `target` with a row that has 1 there.
fn eliminate(target: &mut [Rat], row: &[Rat], column: usize) {
    if !target[column].is_zero() {
        let factor = target[column].clone();
        target
            .iter_mut()
            .zip(row)
            .filter(|(_, entry)| !entry.is_zero())
            .for_each(|(sum, entry)| *sum -= &factor * entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(values: &[i32]) -> Vec<Rat> {
        values.iter().map(|value| Rat::from(*value)).collect()
    }

    #[test]
    fn tells_the_three_outcomes_apart() {
        let bounded = vec![numbers(&[1, 2, 1, 0, 4]), numbers(&[3, 1, 0, 1, 7])];
        assert_eq!(
            maximise(bounded, &numbers(&[1, 1, 0, 0])),
            Outcome::Optimal(numbers(&[2, 1, 0, 0]))
        );
        assert_eq!(maximise(vec![numbers(&[1, 1, -1])], &numbers(&[0, 0])), Outcome::Infeasible);
        assert_eq!(
            maximise(vec![numbers(&[1, -1, 2])], &numbers(&[0, 1])),
            Outcome::Unbounded(numbers(&[3, 1]))
        );
    }
}
