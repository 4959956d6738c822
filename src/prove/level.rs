//! Convergent and divergent invariants: the best level `k` of a candidate polynomial.

use std::sync::Arc;

use super::dichotomy::{Dichotomy, First, Trial};
use super::prover::{Prover, Strategy, Support};
use super::witness::{Bound, Methods, sum_of_squares};
use crate::algebra::{Monomial, Poly, Rat, rational};
use crate::kernel::{FactId, Lemma, Rule};
use crate::model::{Atom, Edge, Symbol};
use crate::options::Options;
use crate::propose::{Candidate, Origin, Region};

/// A proved level.
pub struct Level {
    pub fact: FactId,
    pub polynomial: String,
    pub k: Rat,
}

/// Why a candidate has no level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Miss {
    /// Numerics find that no level is kept by an iteration.
    NeverInductive,
    Unproved,
}

pub struct Levels<'a> {
    pub prover: &'a mut Prover,
    pub region: &'a Region<'a>,
    pub options: &'a Options,
    pub candidate: &'a Candidate,
    pub support: Support,
}

impl Levels<'_> {
    /// `|P| <= k`, or `|P| <= max(k, |old P|)` where the start is not bounded.
    pub fn convergent(&mut self) -> Result<Level, Miss> {
        let sides = self.sides();
        let (size, old_size) = self.sizes(sides.len());
        // A level can only be left by a step that raises |P|.
        let raising =
            |after: &Poly| sides.iter().map(|side| Atom::positive(after - side)).collect();
        let step = self.over_steps(&sides, |edge, side| {
            edge.after(side).ok().map(|after| (raising(&after), after))
        });
        if step == Bound::Unknown && self.prover.is_linear {
            return Err(Miss::NeverInductive);
        }
        let start = self.over_entries(&sides);
        let general = start == Bound::Unknown;
        let start = start.value().unwrap_or(Rat::ZERO).max(Rat::ZERO);
        let miss = if step == Bound::Unknown { Miss::NeverInductive } else { Miss::Unproved };
        let first = match (&self.options.k_start, step) {
            (Some(k), step) => First::Guess {
                value: k.0.clone(),
                factor: 2,
                tries: if step == Bound::Unknown { 12 } else { 400 },
            },
            (None, Bound::Unknown) => First::Guess {
                value: if start.is_zero() { Rat::ONE } else { start },
                factor: 10,
                tries: 6,
            },
            (None, step) => First::Estimate(step.value().unwrap_or(Rat::ZERO).max(start)),
        };
        let formula = |k: &Rat| match (general, k.is_zero()) {
            (false, _) => format!("{size} <= {}", rational::show(k)),
            (true, true) => format!("{size} <= {old_size}"),
            (true, false) => format!("{size} <= max({}, {old_size})", rational::show(k)),
        };
        self.search(first, Rat::ZERO, Rat::ONE, formula).ok_or(miss)
    }

    /// `|P| >= k` for the largest `k` that the start allows, or else the general invariant with `old`.
    pub fn divergent(&mut self) -> Result<Level, Miss> {
        let sides = self.sides();
        let (size, old_size) = self.sizes(sides.len());
        let nearest = |side: &Poly| {
            self.prover.bound_after(&self.region.entries, &-side, Methods::Quadratic).value()
        };
        let clear = sides.iter().filter_map(nearest).find(|bound| *bound < Rat::ZERO);
        if let Some(estimate) = clear {
            let floor = &estimate * Rat::from(4);
            let formula = |k: &Rat| format!("{size} >= {}", rational::show(k));
            let found = self.search(First::Estimate(estimate), floor, Rat::NEG_ONE, formula);
            if let Some(level) = found {
                return Ok(level);
            }
        }
        // Above any level at which a step can lower |P|, it only grows.
        let lowering = |edge: &Edge, side: &Poly| {
            let after: Option<Vec<_>> = sides
                .iter()
                .map(|other| Some(Atom::positive(side - &edge.after(other).ok()?)))
                .collect();
            Some((after?, side.clone()))
        };
        let estimate = match self.over_steps(&sides, lowering) {
            Bound::Unknown => return Err(Miss::NeverInductive),
            bound => bound.value().unwrap_or(Rat::ZERO).max(Rat::ZERO),
        };
        let formula = |k: &Rat| match k.is_zero() {
            true => format!("{size} >= {old_size}"),
            false => format!("{old_size} < {} || {size} >= {old_size}", rational::show(k)),
        };
        self.search(First::Estimate(estimate), Rat::ZERO, Rat::ONE, formula).ok_or(Miss::Unproved)
    }

    /// The polynomials whose largest is `|P|`.
    fn sides(&self) -> Vec<Poly> {
        let poly = &self.candidate.form.poly;
        let never_negative =
            self.candidate.origin == Origin::Lyapunov || sum_of_squares(poly).is_some();
        if never_negative { vec![poly.clone()] } else { vec![poly.clone(), -poly] }
    }

    /// The texts of `|P|` and of `|old P|`.
    fn sizes(&self, sides: usize) -> (String, String) {
        let (form, names) = (&self.candidate.form, self.region.model.names());
        let size = |text| if sides == 1 { text } else { format!("abs({text})") };
        (size(form.text(names)), size(form.old_text(names, self.region.id)))
    }

    fn strategy(&self) -> Strategy {
        Strategy { support: self.support, methods: Methods::Vertices }
    }

    fn over_entries(&self, sides: &[Poly]) -> Bound {
        let bounds = sides
            .iter()
            .map(|side| self.prover.bound_after(&self.region.entries, side, Methods::Vertices));
        bounds.max().unwrap_or(Bound::Empty)
    }

    /// The largest bound, over edges and sides, of an objective under some suppositions.
    fn over_steps(
        &self,
        sides: &[Poly],
        question: impl Fn(&Edge, &Poly) -> Option<(Vec<Atom>, Poly)>,
    ) -> Bound {
        let mut worst = Bound::Empty;
        for (edge, side) in itertools::iproduct!(&self.region.inside, sides) {
            let Some((supposed, objective)) = question(edge, side) else { return Bound::Unknown };
            let at_scale = |scale: &Rat| {
                let shape = (-&sides[0]).plus(scale);
                self.prover.bound(edge, &objective, &supposed, &[shape], self.strategy())
            };
            let scale = self.likely_level(edge);
            let mut bound = at_scale(&scale);
            // Numerics are accurate only near the scale that they were given.
            if let (Bound::At(found), 2) = (&bound, sides[0].degree())
                && *found > Rat::ZERO
                && rational::magnitude(&(found / &scale)).abs() > 1
            {
                bound = at_scale(found);
            }
            worst = worst.max(bound);
            if worst == Bound::Unknown {
                break;
            }
        }
        worst
    }

    /// The level at which the decay of a quadratic form would balance its inputs.
    fn likely_level(&self, edge: &Edge) -> Rat {
        let (poly, eigenvalue) = (&self.candidate.form.poly, &self.candidate.eigenvalue);
        let Some((after, eigenvalue)) =
            eigenvalue.as_ref().and_then(|eigenvalue| Some((edge.after(poly).ok()?, eigenvalue)))
        else {
            return Rat::ONE;
        };
        let push = edge.locals.iter().enumerate().filter_map(|(at, local)| {
            let (var, (a, b)) = (Symbol::Local(at).var(), local.between.as_ref()?);
            Some(
                rational::abs(&after.coefficient(&Monomial::of([var, var])))
                    * (b - a).constant_term().sqr(),
            )
        });
        let (push, gap) =
            (push.fold(Rat::ZERO, |sum, push| sum + push), Rat::ONE - rational::abs(eigenvalue));
        if push.is_zero() || gap.is_zero() {
            return Rat::ONE;
        }
        rational::round_digits(&(push / gap.sqr()), 2, rational::Round::Up)
    }

    /// Runs the dichotomy on `sign * k`, and records the best invariant.
    fn search(
        &mut self,
        first: First,
        floor: Rat,
        sign: Rat,
        formula: impl Fn(&Rat) -> String,
    ) -> Option<Level> {
        let polynomial = self.candidate.form.text(self.region.model.names());
        let (strategy, region) = (self.strategy(), self.region);
        let dichotomy = Dichotomy { first, floor, tolerance: self.options.k_tolerance.0.clone() };
        tracing::info!(
            "line {}: searching k for {}",
            region.model.line(region.head),
            crate::kernel::shortened(&polynomial)
        );
        let (level, proved) = dichotomy.least(|level| {
            let k = level * &sign;
            if self.prover.is_spent() || (sign < Rat::ZERO && k <= Rat::ZERO) {
                return Trial::Stop;
            }
            let fact: Result<Arc<_>, _> =
                self.prover.fact(formula(&k), Some(region.id), &region.locations);
            let lemma = fact.map(|fact| Lemma { rule: Rule::Induction, facts: vec![fact] });
            match lemma.map_err(Into::into).and_then(|lemma| self.prover.attempt(lemma, strategy)) {
                Ok(proved) => {
                    tracing::info!("  k = {}: proved (Z3: unsat)", rational::show(&k));
                    Trial::Proved(proved)
                }
                Err(failure) => {
                    tracing::info!("  k = {}: not proved ({failure})", rational::show(&k));
                    Trial::Unproved
                }
            }
        })?;
        let fact = self.prover.record(proved).start;
        self.prover.relate(fact);
        Some(Level { fact, polynomial, k: level * sign })
    }
}
