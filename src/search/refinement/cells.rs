//! Coefficients that are fixed but unknown. The knobs' ranges are cut into cells, and each cell gets a proof.
//!
//! In a cell a coefficient is its middle, and its deviation times the state is one more small input.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::cell::{Cell, Outlook};
use super::parts::PartProof;
use super::{Refinement, ideal};
use crate::search::effort::MILLISECOND;
use crate::search::goals::Detail;
use crate::search::propose::forecast::Forecast;
use crate::search::propose::slabs::{Sides, sides};
use crate::search::threads;
use crate::trusted::algebra::Var;
use crate::trusted::deadline::Deadline;
use crate::trusted::model::{Abstraction, Symbol};

/// How far each end of a range may lie beyond that of the worst setting, as a share of its width.
const TOLERANCE: f64 = 0.035;
/// The gain up to which a cell is tried for a claim. A failed proof costs more than a cut.
const PROMISING_GAIN: f64 = 0.6;
/// The room that an assertion needs for the imprecision of a forecast, as a share of its range.
const LEAST_ROOM: f64 = 0.001;
/// The most cells, and the effort of all their proofs, at the usual `--effort`.
const MAX_CELLS: f64 = 400.0;
const MAX_EFFORT: f64 = 6000.0 * MILLISECOND as f64;

/// A range at the head of a loop.
type Point = (usize, Var);

pub struct Cells<'a> {
    refinement: &'a Refinement<'a>,
    deadline: Deadline,
    whole: Cell,
    /// What each cell's model starts from: the slice, and the conversions that are taken not to wrap.
    base: Abstraction,
    /// Whether the outlook of a cell can be computed, so that the cuts can be planned with no proof.
    pub is_linear: bool,
    /// The claims that hold at each setting tried so far.
    claims: Vec<usize>,
    /// The places of the assertions that some single setting leaves no room. No cut is planned for their sake.
    doubtful: BTreeSet<usize>,
    /// The widest ranges of single settings.
    worst: Vec<(Point, Sides)>,
}

impl<'a> Cells<'a> {
    /// `None` if the goals depend on no knob.
    pub fn new(refinement: &'a Refinement<'a>, deadline: &Deadline) -> Option<Self> {
        let original = refinement.original;
        let is_wanted = refinement.detail != Detail::Invariants && original.part().is_none();
        let knobs =
            is_wanted.then(|| refinement.knobs(deadline)).filter(|knobs| !knobs.is_empty())?;
        let whole = Cell::whole(original, knobs);
        let base = Abstraction { slice: refinement.slice(), ..original.abstraction.clone() };
        let base = ideal::model(original, &base, &[], deadline)
            .map_or(base, |own| own.abstraction.clone());
        let is_linear = whole.centre().outlook(original, &base, deadline).is_some();
        let (claims, doubtful, worst) = Default::default();
        Some(Self {
            refinement,
            deadline: deadline.clone(),
            whole,
            base,
            is_linear,
            claims,
            doubtful,
            worst,
        })
    }

    /// A proof of each cell. `None` if the cells have nothing to add to the findings.
    pub fn prove_all(mut self) -> Option<Vec<PartProof>> {
        self.claims = self.refinement.open_claims();
        self.survey_settings().then(|| self.proofs())?
    }

    fn wants_ranges(&self) -> bool {
        self.refinement.detail > Detail::Nothing
    }

    /// Tries single settings, to learn what can be hoped for. Returns whether that is anything.
    fn survey_settings(&mut self) -> bool {
        if self.claims.is_empty() && !self.wants_ranges() {
            return false;
        }
        let Some(centre) = self.prove(&self.whole.centre()) else { return false };
        self.claims.retain(|at| centre.claims.contains(at));
        let model = centre.ledger.model();
        let points = model
            .loops
            .iter()
            .flat_map(|own| own.assigned.iter().map(|id| (own.id, Symbol::State(*id).var())));
        let is_signal = |(_, var): &Point| self.wants_ranges() && !model.is_hidden(*var);
        let ranges = points.filter(is_signal).map(|point| (point, range(&centre, point)));
        self.worst = ranges.filter(|(_, own)| (own[0] + own[1]).is_finite()).collect();
        for corner in &self.whole.corners() {
            self.take_setting(corner);
        }
        !self.claims.is_empty() || !self.worst.is_empty()
    }

    fn take_setting(&mut self, setting: &Cell) {
        let outlook = self.outlook(setting);
        let tight =
            outlook.iter().flat_map(|own| &own.room).filter(|(_, room)| **room < 2.0 * LEAST_ROOM);
        self.doubtful.extend(tight.map(|(place, _)| *place));
        let forecast = outlook.and_then(|own| own.ranges);
        let proof =
            (forecast.is_none() && !self.worst.is_empty()).then(|| self.prove(setting)).flatten();
        for (point, worst) in &mut self.worst {
            let own = proof
                .as_ref()
                .map(|own| range(own, *point))
                .or_else(|| forecast.as_ref()?.get(&point.1).copied());
            own.into_iter().for_each(|own| *worst = [worst[0].max(own[0]), worst[1].max(own[1])]);
        }
        self.worst.retain(|(_, own)| (own[0] + own[1]).is_finite());
    }

    fn outlook(&self, cell: &Cell) -> Option<Outlook> {
        self.is_linear
            .then(|| cell.outlook(self.refinement.original, &self.base, &self.deadline))?
    }

    fn prove(&self, cell: &Cell) -> Option<PartProof> {
        let assumed = self.outlook(cell).and_then(|own| own.assumed());
        let abstraction = assumed.map(|ranges| Abstraction { ranges, ..self.base.clone() });
        self.refinement.prove_part(cell.part.clone(), &cell.centres(), abstraction, &self.deadline)
    }

    /// By how many tolerances the ranges pass those of the worst setting.
    fn excess(&self, range: impl Fn(Point) -> Option<Sides>) -> f64 {
        let excess = |(point, worst): &(Point, Sides)| {
            let (own, width) = (range(*point)?, worst[0] + worst[1]);
            Some(
                (own[0] - worst[0]).max(own[1] - worst[1])
                    / (TOLERANCE * width).max(f64::MIN_POSITIVE),
            )
        };
        self.worst.iter().filter_map(excess).fold(0.0, f64::max)
    }

    /// How much the cell needs a cut. Up to 1 it does not.
    fn urgency(&self, outlook: &Option<Outlook>) -> f64 {
        let by_ranges = |ranges: &Forecast| 1.2 * self.excess(|(_, var)| ranges.get(&var).copied());
        match outlook {
            Some(Outlook { gain, ranges: Some(ranges), room }) => {
                let open = room.iter().filter(|(place, _)| !self.doubtful.contains(place));
                let by_claims = open
                    .map(|(_, room)| 1.0 + (LEAST_ROOM - room).clamp(-1.0, 100.0))
                    .fold(0.0, f64::max);
                by_ranges(ranges).max(gain / PROMISING_GAIN).max(by_claims)
            }
            Some(Outlook { gain, .. }) => 1e6 * gain.min(1e6),
            None => f64::INFINITY,
        }
    }

    /// The halves of a cell, for the knob whose cut helps most.
    fn halved(&self, cell: &Cell) -> Option<Vec<(Cell, Option<Outlook>)>> {
        let halves =
            cell.halvings().into_iter().take(if self.is_linear { usize::MAX } else { 1 }).flatten();
        let halves = threads::map(halves.collect(), |own: Cell| (self.outlook(&own), own));
        let worse = |pair: &Vec<(Cell, Option<Outlook>)>| {
            pair.iter().map(|(_, own)| self.urgency(own)).sum::<f64>()
        };
        let pairs = halves
            .into_iter()
            .map(|(outlook, own)| (own, outlook))
            .tuples()
            .map(|(a, b)| vec![a, b]);
        pairs.min_by(|a, b| worse(a).total_cmp(&worse(b)))
    }

    /// Cuts the most urgent cell, until none is or there are too many. `None` if some cell is hopeless.
    fn planned(&mut self, most: usize) -> Option<Vec<Cell>> {
        let mut cells = vec![(self.whole.clone(), self.outlook(&self.whole))];
        while self.is_linear && cells.len() < most && !self.deadline.passed() {
            let at =
                cells.iter().map(|(_, own)| self.urgency(own)).position_max_by(f64::total_cmp)?;
            if (1.0..1e3).contains(&self.urgency(&cells[at].1)) {
                self.take_setting(&cells[at].0.centre());
            }
            if self.urgency(&cells[at].1) <= 1.0 {
                break;
            }
            let Some(halves) = self.halved(&cells[at].0) else { break };
            cells.splice(at..=at, halves);
        }
        let is_hopeful = |(_, own): &(Cell, Option<Outlook>)| {
            own.as_ref().is_some_and(|own| own.ranges.is_some())
        };
        (!self.is_linear || cells.iter().all(is_hopeful))
            .then(|| cells.into_iter().map(|(cell, _)| cell).collect())
    }

    /// A proof for each cell of a partition. Those that fall short are cut again, while the effort lasts.
    fn proofs(&mut self) -> Option<Vec<PartProof>> {
        let effort = self.refinement.context.options.effort;
        let most = (MAX_CELLS * effort.max(0.1)) as usize;
        let (mut open, mut done, mut spent) = (self.planned(most)?, Vec::new(), 0.0);
        while !open.is_empty() {
            tracing::debug!(target: "progress", "proving {} cells of the knobs", open.len());
            let proofs = threads::map(open.clone(), |cell| self.prove(&cell));
            spent += proofs
                .iter()
                .map(|own| own.as_ref().map_or(MAX_EFFORT / 30.0, |own| own.effort as f64))
                .sum::<f64>();
            let may_cut = spent < MAX_EFFORT * effort
                && done.len() + 2 * open.len() <= 2 * most
                && !self.deadline.passed();
            for (cell, proof) in std::mem::take(&mut open).into_iter().zip(proofs) {
                let is_enough = proof.as_ref().is_some_and(|own| self.is_enough(own));
                let halves = (may_cut && !is_enough && self.is_worth_a_cut(&cell, proof.as_ref()))
                    .then(|| self.halved(&cell));
                match halves.flatten() {
                    Some(halves) => open.extend(halves.into_iter().map(|(half, _)| half)),
                    None => {
                        let proof = proof?;
                        self.claims.retain(|at| proof.claims.contains(at));
                        done.push(proof);
                    }
                }
            }
            (!self.claims.is_empty() || !self.worst.is_empty()).then_some(())?;
        }
        Some(done)
    }

    fn is_enough(&self, proof: &PartProof) -> bool {
        self.claims.iter().all(|at| proof.claims.contains(at))
            && self.excess(|point| Some(range(proof, point))) <= 1.2
    }

    /// Whether the middle of the cell does better than the whole, so that smaller cells would.
    fn is_worth_a_cut(&mut self, cell: &Cell, proof: Option<&PartProof>) -> bool {
        let Some(centre) = self.prove(&cell.centre()) else { return false };
        self.claims.retain(|at| centre.claims.contains(at));
        for (point, worst) in &mut self.worst {
            *worst = [0, 1].map(|side| worst[side].max(range(&centre, *point)[side]));
        }
        self.worst.retain(|(_, own)| (own[0] + own[1]).is_finite());
        !proof.is_some_and(|own| self.is_enough(own))
    }
}

fn range(proof: &PartProof, (scope, var): Point) -> Sides {
    sides(&proof.ledger.range(proof.ledger.model().loops[scope].head, var))
}
