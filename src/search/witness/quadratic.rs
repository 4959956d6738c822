//! The S-procedure: weights on the premises that leave a sum of squares of linear forms.

use std::collections::BTreeSet;

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

use super::columns::{Column, curved, multiples, weighted};
use super::frame::Frame;
use super::{Bound, Context, Hypothesis, sum_of_squares};
use crate::search::numeric::lmi::{self, HUGE};
use crate::search::numeric::{Dependencies, stacked};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Budget, Monomial, Poly, Rat, Var};
use crate::trusted::kernel::Term;
use crate::trusted::model::{Atom, Relation};

const MAX_MULTIPLES: usize = 60;
/// A margin within this of zero may be zero, and then only simple weights can work.
const NOISE: f64 = 1e-9;

pub fn prove(context: &Context, goal: &Atom) -> Option<Vec<Term>> {
    let system = System::new(context, &goal.poly)?;
    let size = system.problem.constant.nrows();
    let problem = system.with_unknown(DMatrix::identity(size, size), Some(1.0));
    let solution = problem.solve(|margin, ceiling| {
        ceiling < -100.0 * NOISE || (margin > 0.0 && ceiling < 2.0 * margin)
    })?;
    let margin = solution[system.directions.len()];
    let clear = (margin > 0.0).then(|| margin / (4.0 * solution.len() as f64));
    let simple = [1e-2, 1e-4, 1e-6].into_iter().filter(|_| margin.abs() < 100.0 * NOISE);
    let roundings = clear
        .map(|slack| (slack, decimal as Rounding))
        .into_iter()
        .chain(simple.map(|slack| (slack, simplest as Rounding)));
    let witnesses =
        roundings.filter_map(|(slack, round)| system.weights(&solution, slack, round)).dedup();
    witnesses
        .filter_map(|weights| system.witness(&goal.poly, weights))
        .find(|terms| goal.relation != Relation::Positive || terms.iter().any(Term::is_constant))
}

pub fn bound(context: &Context, objective: &Poly) -> Bound {
    let Some(system) = System::new(context, &-objective) else {
        return Bound::Unknown;
    };
    let (unit, unit_size) = &system.one;
    let Some(solution) = system.with_unknown(unit.clone(), None).solve(|_, _| false) else {
        return Bound::Unknown;
    };
    let (gain, scale) = (solution[system.directions.len()], system.goal_size / unit_size);
    let value = rational::from_f64(-gain * scale);
    match value {
        _ if gain > HUGE => Bound::Empty,
        Some(value) if rational::to_f64(&value).abs() < 10.0 * NOISE * scale => {
            Bound::At(Rat::ZERO)
        }
        Some(value) if gain > -HUGE => Bound::At(value),
        _ => Bound::Unknown,
    }
}

/// Weights on some of the columns.
type Combination = Vec<(usize, Rat)>;

/// The weights are `base` plus any sum of multiples of the `directions`.
struct System {
    columns: Vec<Column>,
    base: Combination,
    /// Each direction, with the multiple of it that one unit of its unknown stands for.
    directions: Vec<(Combination, f64)>,
    /// The LMI, with no objective until `with_unknown` adds one.
    problem: lmi::Problem,
    goal_size: f64,
    one: (DMatrix<f64>, f64),
}

impl System {
    fn new(context: &Context, goal: &Poly) -> Option<Self> {
        let is_curved = |given: &Hypothesis| given.atom.poly.degree() == 2;
        if goal.degree() > 2 || (goal.degree() < 2 && !context.hypotheses.iter().any(is_curved)) {
            return None;
        }
        let mut columns = curved(&context.hypotheses, 2);
        columns.extend(multiples(&context.hypotheses, &context.vars(goal), 2, MAX_MULTIPLES));
        let (vars, mut base, directions) = without_flat_directions(&columns, goal)?;
        let total = |weights: &Combination| {
            Poly::combine(weights.iter().map(|(at, weight)| (weight.clone(), &columns[*at].poly)))
        };
        let shapes =
            context.shapes.iter().chain(columns.iter().map(|column| &column.poly)).unique();
        let data_bits =
            columns.iter().map(|column| column.poly.bits()).fold(goal.bits(), usize::max);
        let frame = Frame::new(&vars, shapes, data_bits)?;
        let (terms, sizes): (Vec<_>, Vec<_>) =
            directions.iter().map(|weights| frame.normalised(&total(weights))).unzip();
        let (mut constant, mut goal_size) = frame.normalised(&(goal - &total(&base)));
        // With a slow pole the goal is nearly the premise itself, and all that matters is the difference.
        if let Some(at) =
            terms.iter().position(|term| (1e-13..0.02).contains(&(term - &constant).norm()))
        {
            let share = rational::round_digits(
                &rational::from_f64(goal_size / sizes[at])?,
                15,
                Round::Nearest,
            );
            base.extend(directions[at].iter().map(|(column, weight)| (*column, weight * &share)));
            (constant, goal_size) = frame.normalised(&(goal - &total(&base)));
        }
        let directions: Vec<_> =
            directions.into_iter().zip(sizes.iter().map(|size| goal_size / size)).collect();
        let (limits, rows) = sign_constraints(&columns, &base, &directions)?;
        let problem =
            lmi::Problem { gain: DVector::zeros(terms.len()), constant, terms, limits, rows };
        let one = frame.normalised(&Poly::one());
        Some(Self { columns, base, directions, problem, goal_size, one })
    }

    /// The problem of subtracting as much of `matrix` as possible, up to `most`.
    fn with_unknown(&self, matrix: DMatrix<f64>, most: Option<f64>) -> lmi::Problem {
        let lmi::Problem { gain, constant, terms, limits, rows } = &self.problem;
        let (mut limits, mut rows) = (limits.clone(), rows.clone().insert_column(terms.len(), 0.0));
        if let Some(most) = most {
            rows = rows.insert_row(limits.len(), 0.0);
            rows[(limits.len(), terms.len())] = 1.0;
            limits = limits.push(most);
        }
        let terms = terms.iter().cloned().chain([matrix]).collect();
        lmi::Problem { gain: gain.push(1.0), constant: constant.clone(), terms, limits, rows }
    }

    /// Exact weights, each unknown moved by at most `slack`.
    fn weights(&self, solution: &DVector<f64>, slack: f64, round: Rounding) -> Option<Vec<Rat>> {
        let mut weights = vec![Rat::ZERO; self.columns.len()];
        self.base.iter().for_each(|(at, weight)| weights[*at] += weight);
        for ((direction, unit), unknown) in self.directions.iter().zip(solution) {
            let own = &weights[direction.last()?.0];
            let moved = round(
                &(own + rational::from_f64(unknown * unit)?),
                &rational::from_f64(slack * unit)?,
            ) - own;
            direction.iter().for_each(|(at, weight)| weights[*at] += weight * &moved);
        }
        let allowed = |(column, weight): (&Column, &Rat)| column.is_free() || *weight >= Rat::ZERO;
        self.columns.iter().zip(&weights).all(allowed).then_some(weights)
    }

    fn witness(&self, goal: &Poly, weights: Vec<Rat>) -> Option<Vec<Term>> {
        let used = Poly::combine(
            weights.iter().cloned().zip(self.columns.iter().map(|column| &column.poly)),
        );
        let squares = sum_of_squares(&(goal - &used))?;
        Some([weighted(&self.columns, weights), squares].concat())
    }
}

/// Takes a value and a slack, and gives a short number within that slack of the value.
type Rounding = fn(&Rat, &Rat) -> Rat;

fn decimal(value: &Rat, slack: &Rat) -> Rat {
    rational::round_at(value, rational::magnitude(slack), Round::Nearest)
}

fn simplest(value: &Rat, slack: &Rat) -> Rat {
    Rat::simplest_in(value - slack, value + slack)
}

/// Along a direction in which nothing curves, the slopes must cancel exactly, which rounding
/// would spoil. Gives the variables that remain, and the weights that cancel them.
fn without_flat_directions(
    columns: &[Column],
    goal: &Poly,
) -> Option<(Vec<Var>, Combination, Vec<Combination>)> {
    let polys: Vec<_> = columns.iter().map(|column| &column.poly).chain([goal]).collect();
    let vars: Vec<Var> = polys.iter().flat_map(|poly| poly.vars()).sorted().dedup().collect();
    let budget = &mut Budget::new(5_000_000);
    let curvatures = curvatures(&polys, &vars);
    let found = Dependencies::among(&curvatures, budget).ok()?;
    let flat = found.solve(&found.dependent(), budget).ok()?;
    let slope = |poly: &Poly, along: &Combination| {
        along.iter().fold(Rat::ZERO, |sum, (at, part)| sum + poly.slope(vars[*at]) * part)
    };
    let mut slopes: Vec<_> = polys
        .iter()
        .map(|poly| stacked(flat.iter().map(|along| Poly::constant(slope(poly, along)))))
        .collect();
    slopes[columns.len()] = -&slopes[columns.len()];
    let found = Dependencies::among(&slopes, budget).ok()?;
    let mut directions = found.solve(&found.dependent(), budget).ok()?;
    let mut base = directions.pop()?;
    base.pop().filter(|(at, _)| *at == columns.len())?;
    let dropped: BTreeSet<_> =
        flat.iter().filter_map(|along| along.last()).map(|(at, _)| vars[*at]).collect();
    Some((vars.into_iter().filter(|var| !dropped.contains(var)).collect(), base, directions))
}

/// For each variable, the derivatives of all the quadratic parts, stacked.
fn curvatures(polys: &[&Poly], vars: &[Var]) -> Vec<Poly> {
    let mut derivatives = vec![vec![Vec::new(); polys.len()]; vars.len()];
    for (index, poly) in polys.iter().enumerate() {
        for (monomial, numerator) in poly.numerators() {
            if let &[a, b] = monomial.factors() {
                for (by, rest) in [(a, b), (b, a)] {
                    let at = vars.partition_point(|var| *var < by);
                    derivatives[at][index]
                        .push((Monomial::of([rest]), Rat::from(numerator.clone())));
                }
            }
        }
    }
    derivatives.into_iter().map(|parts| stacked(parts.into_iter().map(Poly::from_terms))).collect()
}

/// The LMI's `limits` and `rows` that keep each inequality's weight non-negative. `None` if one cannot be.
fn sign_constraints(
    columns: &[Column],
    base: &Combination,
    directions: &[(Combination, f64)],
) -> Option<(DVector<f64>, DMatrix<f64>)> {
    let mut table = DMatrix::<f64>::zeros(columns.len(), directions.len() + 1);
    for (index, (direction, unit)) in directions.iter().enumerate() {
        direction
            .iter()
            .for_each(|(at, weight)| table[(*at, index + 1)] -= rational::to_f64(weight) * unit);
    }
    base.iter().for_each(|(at, weight)| table[(*at, 0)] += rational::to_f64(weight));
    let movable = |at: &usize| table.row(*at).iter().skip(1).any(|entry| *entry != 0.0);
    let (kept, fixed): (Vec<_>, Vec<_>) =
        (0..columns.len()).filter(|at| !columns[*at].is_free()).partition(movable);
    let feasible = fixed.iter().all(|at| table[(*at, 0)] >= 0.0);
    let mut table = table.select_rows(&kept);
    table.row_iter_mut().for_each(|mut row| row /= row.amax());
    let finite = table.iter().all(|entry| entry.is_finite());
    (feasible && finite).then(|| (table.column(0).into(), table.remove_column(0)))
}
