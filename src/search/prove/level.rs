//! Convergent and divergent invariants: the best level `k` of a polynomial.

use super::dichotomy::{Dichotomy, First, Trial};
use super::prover::{Means, Prover, Support};
use crate::search::options::Options;
use crate::search::propose::{Candidate, Region};
use crate::search::witness::{Bound, Methods, sum_of_squares};
use crate::trusted::algebra::{Monomial, Poly, Rat, rational};
use crate::trusted::front::ast::LoopId;
use crate::trusted::kernel::{Lemma, Proved, Rule, shortened};
use crate::trusted::model::{Atom, Edge, Symbol};

/// The levels that one dichotomy tried, each with whether it was proved.
#[derive(Clone, Debug)]
pub struct LevelSearch {
    pub scope: LoopId,
    pub subject: String,
    pub trials: Vec<(Rat, bool)>,
}

/// A proved level, not yet recorded.
pub struct Level {
    pub k: Rat,
    pub proved: Proved,
}

/// What is to be bounded: the largest of some polynomials.
pub struct Subject {
    pub sides: Vec<Poly>,
    /// The subject's text, and its text in `old` values if a formula may use those.
    pub size: String,
    pub old_size: Option<String>,
    pub eigenvalue: Option<Rat>,
}

impl Subject {
    /// `|P|`, for the candidate's `P`.
    pub fn of(candidate: &Candidate, region: &Region) -> Self {
        let (form, names) = (&candidate.form, region.model.names());
        let never_negative =
            candidate.origin.is_ellipsoid() || sum_of_squares(&form.poly).is_some();
        let size = |text| if never_negative { text } else { format!("abs({text})") };
        Self {
            sides: if never_negative {
                vec![form.poly.clone()]
            } else {
                vec![form.poly.clone(), -&form.poly]
            },
            size: size(form.text(names)),
            old_size: Some(size(form.old_text(names, region.id))),
            eigenvalue: candidate.eigenvalue.clone(),
        }
    }
}

/// A formula with a hole for its level, and how to prove it.
pub struct Template<'a> {
    pub rule: Rule,
    /// The search is for the least `sign * k`.
    pub sign: Rat,
    /// The formula at level `k`. `None` ends the search, as for a `k` that would say nothing.
    pub formula: &'a dyn Fn(&Rat) -> Option<String>,
}

pub struct Levels<'a> {
    pub prover: &'a mut Prover,
    pub region: &'a Region<'a>,
    pub options: &'a Options,
    pub subject: &'a Subject,
    pub support: Support,
    pub methods: Methods,
    /// Whether any level near the estimate will do, as the level is no result.
    pub is_rough: bool,
}

impl Levels<'_> {
    /// `|P| <= k`, or `|P| <= max(k, |old P|)` where the start is not bounded.
    pub fn convergent(&mut self) -> Option<Level> {
        let Subject { size, old_size, .. } = self.subject;
        let steps = self.step_bounds();
        let step = steps.iter().max().cloned().unwrap_or(Bound::Empty);
        if let found @ Some(_) = self.short_of_branches(&steps, &step) {
            return found;
        }
        // Guessing levels pays only for a non-linear body with few paths.
        if step == Bound::Unknown && (self.prover.is_linear || self.region.inside.len() > 2) {
            return None;
        }
        // Where numerics give no estimate or a loose one, Z3 may still decide. A linear loop never needs it.
        let unsure = self.prover.is_curved || step == Bound::Unknown;
        self.methods = if unsure && self.subject.eigenvalue.is_some() {
            Methods::Direct
        } else {
            self.prover.methods()
        };
        let start = self.start_bound();
        let old_size = if start == Bound::Unknown { Some(old_size.as_ref()?) } else { None };
        // With no known start, the level is all that is known of the loop.
        self.is_rough &= old_size.is_none();
        let start = start.value().unwrap_or(Rat::ZERO).max(Rat::ZERO);
        let first = match (&self.options.k_start, step) {
            (Some(k), step) => First::Guess {
                value: k.0.clone(),
                factor: 2,
                tries: if step == Bound::Unknown { 12 } else { 400 },
            },
            (None, Bound::Unknown) => First::Guess {
                value: if start.is_zero() { Rat::ONE } else { start },
                factor: 10,
                // A level that rounding errors spoil is slow to fail.
                tries: if self.region.model.own_program().rounds { 1 } else { 4 },
            },
            // The estimate is least sure where errors meet coefficients that vary.
            (None, step) => {
                let is_unsure =
                    self.is_rough && !self.prover.is_linear && self.region.model.program.rounds;
                let room = rational::ratio(100 + i64::from(is_unsure), 100);
                First::Estimate((step.value().unwrap_or(Rat::ZERO) * room).max(start))
            }
        };
        let formula = |k: &Rat| {
            Some(match old_size {
                None => format!("{size} <= {}", rational::show(k)),
                Some(old_size) if k.is_zero() => format!("{size} <= {old_size}"),
                Some(old_size) => format!("{size} <= max({}, {old_size})", rational::show(k)),
            })
        };
        self.search(
            first,
            Rat::ZERO,
            &Template { rule: Rule::Induction, sign: Rat::ONE, formula: &formula },
        )
    }

    /// Tries a level so low that the guards of the branches that need a higher one cannot hold within it.
    fn short_of_branches(&mut self, steps: &[Bound], highest: &Bound) -> Option<Level> {
        let edges = || self.region.inside.iter().zip(steps);
        edges().any(|(edge, _)| edge.is_conditional()).then_some(())?;
        let certain =
            edges().filter(|(edge, _)| !edge.is_conditional()).map(|(_, step)| step.clone());
        let least = certain
            .chain([self.start_bound()])
            .chain(steps.iter().filter(|step| **step != Bound::Empty).min().cloned())
            .max()?;
        let least = least
            .value()
            .filter(|least| *least > Rat::ZERO && Bound::At(least * Rat::from(2)) < *highest)?;
        let size = &self.subject.size;
        let template = Template {
            rule: Rule::Induction,
            sign: Rat::ONE,
            formula: &|k| {
                (*k <= &least * rational::ratio(1001, 1000))
                    .then(|| format!("{size} <= {}", rational::show(k)))
            },
        };
        self.methods = Methods::Vertices;
        self.search(First::Estimate(least.clone()), Rat::ZERO, &template)
    }

    /// `P <= 1`, for a polynomial whose shape was fitted to that level.
    pub fn fitted(&mut self) -> Option<Level> {
        let size = &self.subject.size;
        let formula = |k: &Rat| Some(format!("{size} <= {k}"));
        let first = First::Guess { value: Rat::ONE, factor: 1, tries: 1 };
        self.search(
            first,
            Rat::ONE,
            &Template { rule: Rule::Induction, sign: Rat::ONE, formula: &formula },
        )
    }

    /// `|P| >= k` for the largest `k` that the start allows, or else `|old P| < k || |P| >= |old P|`.
    pub fn divergent(&mut self) -> Option<Level> {
        let Subject { sides, size, old_size, .. } = self.subject;
        let nearest = |side: &Poly| {
            self.prover.bound_after(&self.region.entries, &-side, Methods::Quadratic).value()
        };
        if let Some(estimate) = sides.iter().filter_map(nearest).find(|bound| *bound < Rat::ZERO) {
            let formula =
                |k: &Rat| (*k > Rat::ZERO).then(|| format!("{size} >= {}", rational::show(k)));
            let template =
                Template { rule: Rule::Induction, sign: Rat::NEG_ONE, formula: &formula };
            if let found @ Some(_) =
                self.search(First::Estimate(estimate.clone()), estimate * Rat::from(4), &template)
            {
                return found;
            }
        }
        // Above any level at which a step can lower |P|, it only grows.
        let lowering = |edge: &Edge, side: &Poly| {
            let lowered =
                sides.iter().map(|other| Some(Atom::positive(side - &edge.after(other).ok()?)));
            Some((lowered.collect::<Option<_>>()?, side.clone()))
        };
        let estimate =
            self.over_steps(lowering).into_iter().max().filter(|bound| *bound != Bound::Unknown)?;
        let old_size = old_size.as_ref()?;
        let formula = |k: &Rat| {
            let excuse = if k.is_zero() {
                String::new()
            } else {
                format!("{old_size} < {} || ", rational::show(k))
            };
            Some(format!("{excuse}{size} >= {old_size}"))
        };
        let first = First::Estimate(estimate.value().unwrap_or(Rat::ZERO).max(Rat::ZERO));
        self.search(
            first,
            Rat::ZERO,
            &Template { rule: Rule::Induction, sign: Rat::ONE, formula: &formula },
        )
    }

    /// About the least level that holds on entry.
    pub fn start_bound(&self) -> Bound {
        let on_entry =
            |side| self.prover.bound_after(&self.region.entries, side, Methods::Vertices);
        self.subject.sides.iter().map(on_entry).max().unwrap_or(Bound::Empty)
    }

    /// About the least level that no step leaves. Only a step that raises the subject can leave one.
    pub fn step_bound(&self) -> Bound {
        self.step_bounds().into_iter().max().unwrap_or(Bound::Empty)
    }

    /// For each edge inside the loop, about the least level that it does not leave.
    fn step_bounds(&self) -> Vec<Bound> {
        let raising = |after: &Poly| {
            self.subject.sides.iter().map(|side| Atom::positive(after - side)).collect()
        };
        self.over_steps(|edge, side| edge.after(side).ok().map(|after| (raising(&after), after)))
    }

    /// The best level, from `floor` up, at which the template is proved. The trials are recorded for the report.
    pub fn search(&mut self, first: First, floor: Rat, template: &Template) -> Option<Level> {
        let (means, region) = (Means { support: self.support, methods: self.methods }, self.region);
        let at =
            if template.rule == Rule::Induction { &region.locations[..] } else { &[region.head] };
        let dichotomy = Dichotomy {
            first,
            floor,
            tolerance: self.options.k_tolerance.0.clone(),
            is_rough: self.is_rough,
        };
        tracing::info!(
            "line {}: searching k for {}",
            region.model.line(region.head),
            shortened(&self.subject.size)
        );
        let mut trials = Vec::new();
        let least = dichotomy.least(|level| {
            let k = level * &template.sign;
            let Some(formula) = (template.formula)(&k).filter(|_| !self.prover.is_spent()) else {
                return Trial::Stop;
            };
            let fact = self.prover.fact(formula, Some(region.id), at);
            let lemma = fact.map(|fact| Lemma { rule: template.rule, facts: vec![fact] });
            let outcome =
                lemma.map_err(Into::into).and_then(|lemma| self.prover.attempt(lemma, means));
            trials.push((k.clone(), outcome.is_ok()));
            match outcome {
                Ok(proved) => {
                    tracing::info!("  k = {}: proved (Z3: unsat)", rational::show(&k));
                    Trial::Proved(proved)
                }
                Err(failure) => {
                    tracing::info!("  k = {}: not proved ({failure})", rational::show(&k));
                    Trial::Unproved
                }
            }
        });
        self.prover.searches.push(LevelSearch {
            scope: region.id,
            subject: self.subject.size.clone(),
            trials,
        });
        least.map(|(level, proved)| Level { k: level * &template.sign, proved })
    }

    /// For each edge, the largest bound over the sides.
    /// `question` gives the atoms to suppose, and the objective to bound.
    fn over_steps(
        &self,
        question: impl Fn(&Edge, &Poly) -> Option<(Vec<Atom>, Poly)>,
    ) -> Vec<Bound> {
        let (sides, means) =
            (&self.subject.sides, Means { support: self.support, methods: Methods::Vertices });
        let bound = |edge: &Edge, side: &Poly| {
            let Some((supposed, objective)) = question(edge, side) else { return Bound::Unknown };
            let at_scale = |scale: &Rat| {
                self.prover.bound(edge, &objective, &supposed, &[(-&sides[0]).plus(scale)], means)
            };
            let scale = self.likely_level(edge);
            // Numerics are accurate only near the scale that they were given.
            let is_far = |found: &Rat| {
                *found > Rat::ZERO && rational::magnitude(&(found / &scale)).abs() > 1
            };
            match at_scale(&scale) {
                Bound::At(found) if sides[0].degree() == 2 && is_far(&found) => at_scale(&found),
                bound => bound,
            }
        };
        self.region
            .inside
            .iter()
            .filter_map(|edge| sides.iter().map(|side| bound(edge, side)).max())
            .collect()
    }

    /// The level at which the decay of a quadratic form would balance its inputs.
    fn likely_level(&self, edge: &Edge) -> Rat {
        let balance = |eigenvalue: &Rat| {
            let after = edge.after(&self.subject.sides[0]).ok()?;
            let pushes = edge.locals.iter().enumerate().filter_map(|(at, local)| {
                let (var, (a, b)) = (Symbol::Local(at).var(), local.between.as_ref()?);
                Some(
                    rational::abs(&after.coefficient(&Monomial::of([var, var])))
                        * (b - a).constant_term().sqr(),
                )
            });
            let (push, gap) = (
                pushes.fold(Rat::ZERO, |sum, push| sum + push),
                Rat::ONE - rational::abs(eigenvalue),
            );
            (!push.is_zero() && !gap.is_zero())
                .then(|| rational::round_digits(&(push / gap.sqr()), 2, rational::Round::Up))
        };
        self.subject.eigenvalue.as_ref().and_then(balance).unwrap_or(Rat::ONE)
    }
}
