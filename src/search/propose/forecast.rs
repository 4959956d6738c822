//! About what ranges can be proved of a linear loop, from its impulse response in floating point.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use nalgebra::DMatrix;

use super::dynamics::{Behaviour, NominalStep};
use super::slabs::{Sides, sides};
use super::{EdgeBox, Region};
use crate::trusted::algebra::{Interval, Poly, Var, rational};
use crate::trusted::kernel::Ledger;
use crate::trusted::model::Edge;

const MAX_PATHS: usize = 9;
const MAX_STATES: usize = 24;
/// The budget for one path's response, in multiplications.
const MAX_WORK: usize = 30_000_000;

pub type Forecast = BTreeMap<Var, Sides>;

/// The ranges of the damped variables, and then of some forms in them, along the worst path.
/// `None` if the loop is not of that kind.
pub fn of(ledger: &Ledger, region: &Region, forms: &[Poly]) -> Option<(Forecast, Vec<Sides>)> {
    (region.locations.len() == 1 && region.inside.len() <= MAX_PATHS).then_some(())?;
    let start = |var: Var| {
        let along = |edge: &&Edge| {
            EdgeBox::new(ledger, edge).range(edge.new_value(var).unwrap_or(&Poly::var(var)))
        };
        sides(&region.entries.iter().map(along).reduce(Interval::hull).unwrap_or_default())
    };
    let hull =
        |known: &mut Sides, own: Sides| *known = [known[0].max(own[0]), known[1].max(own[1])];
    let (mut all, mut of_forms) = (Forecast::new(), vec![[f64::NEG_INFINITY; 2]; forms.len()]);
    for edge in &region.inside {
        let (states, ranges) = along(&EdgeBox::new(ledger, edge), region, &start, forms)?;
        states
            .iter()
            .zip(&ranges)
            .for_each(|(var, own)| hull(all.entry(*var).or_insert(*own), *own));
        of_forms.iter_mut().zip(&ranges[states.len()..]).for_each(|(known, own)| hull(known, *own));
    }
    all.retain(|var, own| region.changing.contains(var) && (own[0] + own[1]).is_finite());
    (!all.is_empty()).then_some((all, of_forms))
}

/// The damped variables, and their ranges followed by those of the forms.
fn along(
    boxed: &EdgeBox,
    region: &Region,
    start: &dyn Fn(Var) -> Sides,
    forms: &[Poly],
) -> Option<(Vec<Var>, Vec<Sides>)> {
    let (edge, unknowns) = (boxed.edge, region.unknowns());
    let nominal = NominalStep::new(edge, &unknowns)?;
    let value = |var: Var| edge.new_value(var).cloned().unwrap_or_else(|| Poly::var(var));
    let read: BTreeSet<_> = region.changing.iter().flat_map(|var| value(*var).vars()).collect();
    let mut states = Vec::new();
    for block in nominal.blocks() {
        let is_damped =
            matches!(nominal.behaviour(&block), Behaviour::Stable | Behaviour::Memoryless);
        match region.changing.contains(&block[0]) {
            false => states.extend(block.into_iter().filter(|var| read.contains(var))),
            true if is_damped => states.extend(block),
            // A counter is no concern, unless a filter reads it.
            true => (block.len() == 1 && region.model.kind(block[0]).is_integer()).then_some(())?,
        }
    }
    let values = states.iter().map(|var| value(*var)).collect_vec();
    let inputs = values
        .iter()
        .flat_map(Poly::vars)
        .filter(|var| !states.contains(var))
        .unique()
        .collect_vec();
    let mut ranges = inputs.iter().map(|var| sides(&boxed.range(&Poly::var(*var)))).collect_vec();
    ranges.push([-1.0, 1.0]);
    let is_plain = values.iter().all(|value| value.degree() <= 1)
        && ranges.iter().flatten().all(|side| side.is_finite());
    (is_plain && states.len() <= MAX_STATES).then_some(())?;
    let matrix = |vars: &[Var], columns: usize| {
        DMatrix::from_fn(states.len(), columns, |row, at| {
            rational::to_f64(
                &vars
                    .get(at)
                    .map_or_else(|| values[row].constant_term(), |var| values[row].slope(*var)),
            )
        })
    };
    let (step, push) = (matrix(&states, states.len()), matrix(&inputs, ranges.len()));
    let starts = states.iter().map(|var| start(*var)).collect_vec();
    let moving = states.iter().positions(|var| region.changing.contains(var)).collect_vec();
    let rows = states.iter().map(|var| Poly::var(*var)).chain(forms.iter().cloned()).collect_vec();
    let mut power = DMatrix::from_fn(rows.len(), states.len(), |row, at| {
        rational::to_f64(&rows[row].slope(states[at]))
    });
    let first = |row: usize| match rows[row].vars().iter().all(|var| states.contains(var)) {
        true => [0, 1].map(|side| reach(&power, row, &starts, side)),
        false => [f64::INFINITY; 2],
    };
    let (mut pushed, mut farthest, mut largest) =
        (vec![[0.0; 2]; rows.len()], (0..rows.len()).map(first).collect_vec(), 0.0_f64);
    for _ in 0..MAX_WORK / (200 + power.len() * (states.len() + ranges.len())) {
        let response = &power * &push;
        power = &power * &step;
        for (row, side) in itertools::iproduct!(0..rows.len(), 0..2) {
            pushed[row][side] += reach(&response, row, &ranges, side);
            farthest[row][side] =
                farthest[row][side].max(pushed[row][side] + reach(&power, row, &starts, side));
        }
        let left = moving
            .iter()
            .map(|at| power.column(*at).rows(0, states.len()).amax())
            .fold(0.0, f64::max);
        largest = largest.max(left);
        if left <= 1e-4 * largest {
            return Some((states, farthest));
        }
    }
    None
}

/// How far one row of the matrix takes values from these ranges, to one side.
fn reach(matrix: &DMatrix<f64>, row: usize, ranges: &[Sides], side: usize) -> f64 {
    let term = |(at, range): (usize, &Sides)| match matrix[(row, at)] {
        0.0 => 0.0,
        weight => weight.abs() * range[if weight > 0.0 { side } else { 1 - side }],
    };
    ranges.iter().enumerate().map(term).sum()
}
