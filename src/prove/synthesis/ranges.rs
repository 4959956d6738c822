//! When ranges are drawn, and how they are tightened.

use itertools::Itertools;

use super::Synthesis;
use crate::algebra::rational::{self, Round};
use crate::algebra::{Monomial, Poly, Rat, Var};
use crate::kernel::Ledger;
use crate::propose::{Region, drifts};
use crate::prove::obstacles::{self, Obstacle};
use crate::prove::ranges;
use crate::prove::tighten::Tightener;
use crate::prove::witness::Methods;

const MAX_TEMPLATES: usize = 6;
const MAX_TEMPLATE_VARS: usize = 4;

impl<'a> Synthesis<'a> {
    /// Draws ranges from the relations that are new since the last call.
    pub(super) fn ranges(&mut self) {
        let new = self.prover.relations()[self.ranged..].to_vec();
        let first = self.ranged == 0;
        self.ranged += new.len();
        if self.plain || first {
            self.intervals(Methods::Linear);
            self.publish(None);
        }
        ranges::by_consequence(self.prover, self.region, &self.loose(), &new);
        if !new.is_empty() {
            self.intervals(Methods::Linear);
        }
        self.publish(None);
    }

    /// The variables whose ranges are worth more work before slabs are tried.
    fn loose(&self) -> Vec<Var> {
        self.region
            .vars
            .iter()
            .copied()
            .filter(|var| !self.plain || !self.is_bounded(*var))
            .collect()
    }

    /// Bounds that hold all through the loop, and then those of each location by itself.
    fn intervals(&mut self, methods: Methods) {
        let Region { model, locations, chosen, .. } = self.region;
        ranges::by_induction(self.prover, self.region, &self.loose(), methods);
        for _ in 0..if locations.len() > 1 { 2 } else { 0 } {
            let before = self.prover.ledger().facts().len();
            for location in locations.iter().cycle().skip(1).take(locations.len()) {
                ranges::by_induction(
                    self.prover,
                    &Region::single(model, *location, *chosen),
                    &self.loose(),
                    methods,
                );
            }
            if self.prover.ledger().facts().len() == before {
                break;
            }
            ranges::by_induction(self.prover, self.region, &self.loose(), methods);
        }
    }

    /// Slabs for the linear part, and then templates and intervals for what they leave loose.
    pub(super) fn tighten(&mut self, notes: &mut Vec<Obstacle>) -> Option<Tightener<'a>> {
        let mut tightener = Tightener::new(self.prover, self.region, self.options.precision());
        if tightener
            .take_if(|tightener| tightener.is_large() && self.options.precision.is_none())
            .is_some()
        {
            notes.push(Obstacle::Large);
            return None;
        }
        let publish =
            |ledger: &Ledger| self.progress.update(|findings| findings.ledger = ledger.clone());
        let missed = tightener
            .as_mut()
            .map(|tightener| tightener.variables(self.prover, &publish))
            .unwrap_or_default();
        if self.plain && !missed.is_empty() && !self.prover.is_spent() {
            notes.push(Obstacle::Coarse { variables: obstacles::list(self.region, &missed) });
        }
        for mut part in
            tightener.iter().flat_map(|tightener| tightener.parts(self.prover)).collect_vec()
        {
            part.variables(self.prover, &publish);
        }
        let is_tight =
            |var: &Var| tightener.as_ref().is_some_and(|tightener| tightener.is_tight(*var));
        let loose = self.region.vars.iter().copied().filter(|var| !is_tight(var)).collect_vec();
        if let Some(mut open) =
            Tightener::open_loop(self.prover, self.region, 5.0 * self.options.precision())
                .filter(|open| !loose.is_empty() && !open.is_large())
        {
            open.variables(self.prover, &publish);
        }
        let relations = self.prover.relations().to_vec();
        if self.plain {
            ranges::of_the_start(self.prover, self.region, &loose);
            ranges::by_consequence(self.prover, self.region, &loose, &relations);
        }
        self.stage("tightening the ranges");
        ranges::of_forms(self.prover, self.region, self.templates(&loose));
        ranges::by_induction(self.prover, self.region, &loose, self.prover.methods());
        self.drifts();
        self.whole_numbers();
        tightener
    }

    pub(super) fn drifts(&mut self) {
        let forms = drifts::forms(self.prover.ledger(), self.region, &self.sums);
        let known = self.prover.relations().len();
        ranges::of_forms(self.prover, self.region, forms);
        let new = self.prover.relations()[known..].to_vec();
        ranges::by_consequence(self.prover, self.region, &self.sums, &new);
        if !new.is_empty() {
            self.intervals(Methods::Linear);
        }
    }

    pub(super) fn whole_numbers(&mut self) {
        let points = itertools::iproduct!(
            self.region.locations.iter().copied(),
            self.region.vars.iter().copied()
        );
        ranges::to_whole_numbers(self.prover, points.collect());
        self.publish(None);
    }

    /// The linear forms that each path turns into a variable, where that is a real change of direction.
    fn templates(&self, loose: &[Var]) -> Vec<Poly> {
        let usable = |monomial: &Monomial| matches!(monomial.factors(), [var] if self.vars.contains(var) && self.is_bounded(*var));
        let moved = loose.iter().filter(|var| self.vars.contains(var) && self.is_bounded(**var));
        let forms = itertools::iproduct!(moved, self.paths.iter().filter(|path| !path.extreme))
            .filter_map(|(var, path)| {
                let form = path.centred.value(*var).filter(usable);
                let sizes = form
                    .terms()
                    .map(|(_, coefficient)| rational::abs(&coefficient))
                    .sorted()
                    .rev()
                    .collect_vec();
                let turns = sizes.get(1).is_some_and(|second| second * Rat::from(8) >= sizes[0])
                    && sizes.len() <= MAX_TEMPLATE_VARS;
                turns.then(|| {
                    Poly::from_terms(
                        form.terms().map(|(m, c)| {
                            (m.clone(), rational::round_digits(&c, 4, Round::Nearest))
                        }),
                    )
                })
            });
        forms.unique_by(Poly::shape).take(if self.plain { 0 } else { MAX_TEMPLATES }).collect()
    }
}
