//! Proves slabs in the directions that the open claims test.

use itertools::Itertools;

use super::Audit;
use crate::algebra::{Poly, Rat, rational};
use crate::model::{Atom, Edge, Symbol};
use crate::propose::{Boxed, Region};
use crate::prove::tighten::Tightener;

/// How many directions outline the reachable states, for a curved claim in two variables.
const OUTLINE_DIRECTIONS: u32 = 12;

impl Audit<'_> {
    /// Proves slabs along what the open claims test, and tries them again. `widely` adds slabs all round.
    pub(super) fn aim(&mut self, widely: bool) {
        let (model, mut slabs) = (self.model, Vec::new());
        let mut goals: Vec<(&Edge, &[Atom])> = Vec::new();
        for claim in self.open().into_iter().map(|at| &self.claims[at]) {
            let location = &model.locations[claim.location];
            let edges = if claim.head_of(model).is_some() {
                std::slice::from_ref(&location.stay)
            } else {
                &location.incoming
            };
            goals.extend(itertools::iproduct!(edges, claim.clauses.iter().map(Vec::as_slice)));
        }
        for repetition in model.loops.iter().filter(|_| !goals.is_empty()) {
            let region = Region::new(model, repetition.id, self.chosen);
            let tightener = Tightener::new(self.prover, &region, self.options.precision());
            let Some(whole) = tightener else { continue };
            let mut tighteners = whole.parts(self.prover);
            tighteners.push(whole);
            let inside = goals.iter().filter(|(edge, _)| region.locations.contains(&edge.from));
            for ((edge, clause), which) in itertools::iproduct!(inside, 0..tighteners.len()) {
                let tightener = &mut tighteners[which];
                let tests =
                    clause.iter().filter_map(|atom| edge.after(&atom.poly).ok()).collect_vec();
                if widely {
                    let guards =
                        edge.guards.iter().flat_map(|guard| &guard.clause).map(|atom| &atom.poly);
                    let forms =
                        outline(&tests).into_iter().chain(tests.iter().chain(guards).cloned());
                    let forms = forms.map(|form| tightener.part(&form)).collect_vec();
                    slabs.extend(
                        forms
                            .iter()
                            .filter_map(|form| tightener.anchor(self.prover, form))
                            .map(|anchor| anchor.fact),
                    );
                    continue;
                }
                for test in tests.iter().filter(|test| test.degree() == 1) {
                    let (form, boxed) =
                        (tightener.part(test), Boxed::new(self.prover.ledger(), edge));
                    let met = boxed.range(test).lo.is_some_and(|least| least > Rat::ZERO);
                    if let Some(rest) =
                        boxed.range(&(test - &form)).lo.filter(|_| !met && !form.is_zero())
                    {
                        slabs.extend(tightener.aim(self.prover, &form, &-rest));
                    }
                }
            }
        }
        self.prover.relate_all(slabs.into_iter().unique());
        self.prove(self.prover.methods());
    }
}

/// Directions all round the plane, if the tests are about two variables and are not one half-plane.
fn outline(tests: &[Poly]) -> Vec<Poly> {
    let vars = tests
        .iter()
        .flat_map(Poly::vars)
        .filter(|var| !Symbol::is_local(*var))
        .sorted()
        .dedup()
        .collect_vec();
    let direction = |turn: u32| {
        let (sine, cosine) =
            (std::f64::consts::PI * f64::from(turn) / f64::from(OUTLINE_DIRECTIONS)).sin_cos();
        let short = |value: f64| rational::ratio((value * 100.0).round() as i64, 100);
        Poly::linear([(vars[0], short(cosine)), (vars[1], short(sine))])
    };
    let curved = vars.len() == 2 && (tests.len() > 1 || tests[0].degree() > 1);
    (0..if curved { OUTLINE_DIRECTIONS } else { 0 }).map(direction).collect()
}
