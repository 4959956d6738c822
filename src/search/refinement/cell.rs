//! A cell of the knobs' ranges: how it is halved, and what a proof of it is likely to give.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use crate::search::propose::forecast::{self, Forecast};
use crate::search::propose::slabs::sides;
use crate::search::propose::{EdgeBox, Region};
use crate::search::prove::dichotomy::short_between;
use crate::trusted::algebra::rational::{self, Round, ratio};
use crate::trusted::algebra::{Interval, Rat};
use crate::trusted::deadline::Deadline;
use crate::trusted::front::ast::VariableId;
use crate::trusted::kernel::Ledger;
use crate::trusted::limits::MAX_CUTS;
use crate::trusted::model::{Abstraction, AssumedRanges, Cut, Knob, Model, Part, Symbol, clauses};

/// Past this gain, a cell's own deviations are taken to keep it from any bound.
const MAX_GAIN: f64 = 0.8;
/// The room for the imprecision of slabs, as a share of a range's radius.
const MARGIN: f64 = 0.02;

#[derive(Clone)]
pub struct Cell {
    pub part: Part,
    /// About the range of each knob here, and whether it is an integer.
    ranges: Vec<(Rat, Rat, bool)>,
}

pub struct Outlook {
    /// By how much the ranges grow with the ranges that are assumed.
    pub gain: f64,
    /// The ranges that are their own cause. `None` if the gain is too high for any.
    pub ranges: Option<Forecast>,
    /// For each assertion that is linear in the state, by its place: how far it is from failing, as a share of its range.
    pub room: BTreeMap<usize, f64>,
}

impl Cell {
    pub fn whole(model: &Model, knobs: Vec<(Knob, Interval)>) -> Self {
        let range = |(knob, range): &(Knob, Interval)| {
            let (lo, hi) = range.ends()?;
            Some((lo.clone(), hi.clone(), model.names().kind(knob.variable).is_integer()))
        };
        let ranges = knobs.iter().filter_map(range).collect();
        let knobs = knobs.into_iter().map(|(knob, _)| knob).collect();
        Self { part: Part { knobs, ..Part::default() }, ranges }
    }

    pub fn centres(&self) -> Vec<(Knob, Rat)> {
        let centre = |(lo, hi, is_whole): &(Rat, Rat, bool)| match is_whole {
            true => Rat::from(((lo + hi) / Rat::from(2)).floor()),
            false => {
                short_between(&(lo + (hi - lo) * ratio(9, 20)), &(lo + (hi - lo) * ratio(11, 20)))
            }
        };
        self.part.knobs.iter().copied().zip(self.ranges.iter().map(centre)).collect()
    }

    /// One setting in the middle, as a cell of its own.
    pub fn centre(&self) -> Self {
        self.at(self.centres().into_iter().map(|(_, value)| value).collect())
    }

    /// The settings at the corners. They lie a little inside, as the ends of a range are only sampled.
    pub fn corners(&self) -> Vec<Self> {
        let ends = self.ranges.iter().map(|(lo, hi, is_whole)| {
            let inset = (hi - lo) * ratio(i64::from(!is_whole), 100_000);
            [
                short_between(&(lo + &inset), &(lo + &inset + &inset)),
                short_between(&(hi - &inset - &inset), &(hi - &inset)),
            ]
        });
        ends.multi_cartesian_product().map(|values| self.at(values)).collect()
    }

    fn at(&self, values: Vec<Rat>) -> Self {
        let cuts = itertools::iproduct!(values.iter().enumerate(), [false, true]);
        let cuts =
            cuts.map(|((knob, at), is_above)| Cut { knob, at: at.clone(), is_above }).collect();
        let ranges = values.into_iter().zip(&self.ranges).map(|(at, own)| (at.clone(), at, own.2));
        Self { part: Part { cuts, ..self.part.clone() }, ranges: ranges.collect() }
    }

    /// The two halves for each knob that can still be cut, from the least cut knob on.
    pub fn halvings(&self) -> Vec<[Self; 2]> {
        let cuts = |knob: &usize| self.part.cuts.iter().filter(|cut| cut.knob == *knob).count();
        let open = (0..self.ranges.len()).filter(|knob| {
            self.ranges[*knob].0 < self.ranges[*knob].1 && self.part.cuts.len() < MAX_CUTS
        });
        open.sorted_by_key(cuts).map(|knob| self.halves(knob)).collect()
    }

    fn halves(&self, knob: usize) -> [Self; 2] {
        let (lo, hi, is_whole) = &self.ranges[knob];
        // A frequency that spans decades needs as many cells in each.
        let mean = (*lo > Rat::ZERO)
            .then(|| rational::from_f64((rational::to_f64(lo) * rational::to_f64(hi)).sqrt()));
        let middle = mean
            .flatten()
            .filter(|own| lo < own && own < hi)
            .unwrap_or_else(|| (lo + hi) / Rat::from(2));
        let room = (&middle - lo).min(hi - &middle) / Rat::from(10);
        let (at, gap) = match is_whole {
            true => (Rat::from(middle.floor()) + ratio(1, 2), ratio(1, 2)),
            false => (short_between(&(&middle - &room), &(&middle + &room)), Rat::ZERO),
        };
        [false, true].map(|is_above| {
            let mut half = self.clone();
            half.part.cuts.push(Cut { knob, at: at.clone(), is_above });
            let (lo, hi, _) = &mut half.ranges[knob];
            if is_above {
                *lo = &at + &gap
            } else {
                *hi = &at - &gap
            }
            half
        })
    }

    /// `None` unless the program is one linear loop in this cell.
    pub fn outlook(
        &self,
        whole: &Arc<Model>,
        base: &Abstraction,
        deadline: &Deadline,
    ) -> Option<Outlook> {
        let [only] = &whole.loops[..] else { return None };
        let original = whole.of_part(self.part.clone(), deadline).ok()?;
        let assuming = |ranges: AssumedRanges| {
            original.with(Abstraction { ranges, ..base.clone() }, deadline).ok()
        };
        let forecast = |ranges: AssumedRanges| {
            let model = assuming(ranges)?;
            Some(
                forecast::of(&Ledger::new(Arc::clone(&model)), &Region::new(&model, 0, None), &[])?
                    .0,
            )
        };
        let tiny = |id: &VariableId| {
            let radius = if whole.names().kind(*id).is_integer() {
                Rat::ONE
            } else {
                rational::power_of_ten(-12)
            };
            ((0, *id), (-&radius, radius))
        };
        let first = forecast(only.assigned.iter().map(tiny).collect())?;
        let diverging = Outlook { gain: f64::INFINITY, ranges: None, room: BTreeMap::new() };
        let Some(second) = forecast(assumed(&first, 0.0)) else { return Some(diverging) };
        let Some(third) = forecast(assumed(&second, 0.0)) else { return Some(diverging) };
        let width = |all: &Forecast, var| all.get(var).map_or(f64::INFINITY, |own| own[0] + own[1]);
        let growth = |var| {
            let [a, b, c] = [&first, &second, &third].map(|all| width(all, var));
            (c - b) / (b - a).max(1e-3 * b).max(f64::MIN_POSITIVE)
        };
        let gain = first
            .keys()
            .map(growth)
            .map(|own| if own.is_nan() { f64::INFINITY } else { own })
            .fold(0.0, f64::max);
        let limit = |(var, last): (&_, &[f64; 2])| {
            let before = second.get(var)?;
            Some((
                *var,
                [0, 1].map(|side| {
                    last[side] + (last[side] - before[side]).max(0.0) * gain / (1.0 - gain)
                }),
            ))
        };
        let ranges = (gain < MAX_GAIN).then(|| third.iter().filter_map(limit).collect());
        let outlook = Outlook { gain, ranges, room: BTreeMap::new() };
        let model = outlook.assumed().filter(|_| !whole.assertions.is_empty()).and_then(assuming);
        Some(Outlook { room: model.as_ref().and_then(room).unwrap_or_default(), ..outlook })
    }
}

/// See [`Outlook::room`].
fn room(model: &Arc<Model>) -> Option<BTreeMap<usize, f64>> {
    let (ledger, region) = (Ledger::new(Arc::clone(model)), Region::new(model, 0, None));
    let (mut forms, mut rests) = (Vec::new(), Vec::new());
    for own in &model.assertions {
        let location = &model.locations[own.location];
        let edges = location.incoming.iter().filter(|edge| edge.from == region.head);
        for (edge, clause) in itertools::iproduct!(edges, clauses(&own.claimed.formula).ok()?) {
            let [atom] = &clause[..] else { continue };
            let Some(test) = edge.after(&atom.poly).ok().filter(|own| own.degree() == 1) else {
                continue;
            };
            let form = test.filter(|own| own.factors().iter().any(|var| !Symbol::is_local(*var)));
            rests.push((
                location.place,
                sides(&EdgeBox::new(&ledger, edge).range(&(&test - &form))),
            ));
            forms.push(form);
        }
    }
    let mut room = BTreeMap::new();
    for ((place, rest), own) in rests.into_iter().zip(forecast::of(&ledger, &region, &forms)?.1) {
        let [below, above] = [rest[0] + own[0], rest[1] + own[1]];
        let share = Some(-below / (below + above)).filter(|own| own.is_finite());
        share.into_iter().for_each(|share| {
            _ = room.entry(place).and_modify(|own: &mut f64| *own = own.min(share)).or_insert(share)
        });
    }
    Some(room)
}

impl Outlook {
    /// Ranges that a model of the cell can assume, and then prove.
    pub fn assumed(&self) -> Option<AssumedRanges> {
        Some(assumed(self.ranges.as_ref()?, MARGIN / (1.0 - self.gain)))
    }
}

fn assumed(ranges: &Forecast, margin: f64) -> AssumedRanges {
    let range = |(var, [below, above]): (&_, &[f64; 2])| {
        let Symbol::State(id) = Symbol::of(*var) else { return None };
        let room = margin * (below + above) / 2.0 + 1e-6 * below.abs().max(above.abs());
        let end = |side: f64| {
            Some(rational::round_digits(&rational::from_f64(side + room)?, 7, Round::Up))
        };
        Some(((0, id), (-end(*below)?, end(*above)?)))
    };
    ranges.iter().filter_map(range).collect()
}
