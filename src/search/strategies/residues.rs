//! What is left of each value once the inputs have been zero for long enough.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Cost, Product, Strategy};
use crate::search::findings::Residue;
use crate::search::propose::countdown::{Aim, Counter};
use crate::search::propose::slabs::{MAX_STEPS, sides};
use crate::search::propose::{EdgeBox, Region};
use crate::search::prove::slabs::SlabProver;
use crate::search::prove::{Means, Prover, Support, whole};
use crate::search::task::{LoopTask, Task};
use crate::search::witness::{Bound, Methods};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Interval, Poly, Rat, Var};
use crate::trusted::kernel::{FactId, Rule};
use crate::trusted::model::ghost::SILENCE;
use crate::trusted::model::{Atom, Edge, Ghost, LocationId, LocationKind};

/// Where nothing rounds, a value counts as settled once it is this share of its range.
const FLOOR: f64 = 1e-6;

pub struct Residues;

impl Strategy for Residues {
    fn activity(&self) -> &'static str {
        "bounding what is left in silence"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::TightRanges, Cost::High)
    }

    fn on_loop<'a>(&self, task: &mut Task<'a>, at: &mut LoopTask<'a>) {
        let model = task.model;
        let Some((Ghost::Silence(scope), count)) =
            model.ghost.as_ref().zip(model.variable(SILENCE))
        else {
            return;
        };
        let own = Region::new(model, *scope, None);
        let is_due = !model.is_variant() && at.region.locations.contains(&own.head);
        let Some(slabs) = at.slabs.as_ref().filter(|_| is_due) else { return };
        let counter = Counter { form: Poly::var(count), step: Rat::ONE };
        let precision = task.context.options.precision();
        let mut search =
            Search { prover: task.prover, slabs, counter, precision, chains: HashMap::new() };
        let is_shown = |var: &&Var| {
            !model.is_hidden(**var)
                && model.loops[*scope].has(**var)
                && !model.is_misleading(**var, own.head)
        };
        let heads = own.changing.iter().filter(is_shown).map(|var| (own.head, *var));
        for point in heads.chain(own.assignments()).filter(|(_, var)| *var != count) {
            let is_known =
                task.context.progress.update(|findings| findings.residues.contains_key(&point));
            if let Some(residue) =
                (!is_known && !search.prover.is_spent()).then(|| search.residue(point)).flatten()
            {
                task.context.progress.update(|findings| {
                    findings.take_proofs(search.prover);
                    findings.residues.insert(point, residue);
                });
            }
        }
    }
}

/// A proved slab along a form, which holds after so many steps.
#[derive(Clone)]
struct Chain {
    fact: FactId,
    steps: usize,
    range: Interval,
}

struct Search<'s, 'a> {
    prover: &'s mut Prover,
    slabs: &'s SlabProver<'a>,
    counter: Counter,
    precision: f64,
    chains: HashMap<Poly, Option<Chain>>,
}

impl Search<'_, '_> {
    /// `None` unless silence makes the value smaller than its range says.
    fn residue(&mut self, (location, var): (LocationId, Var)) -> Option<Residue> {
        let model = std::sync::Arc::clone(self.prover.ledger().model());
        let own = &model.locations[location];
        let (rule, edges) = match own.kind {
            LocationKind::Head => (Rule::Consequence, std::slice::from_ref(&own.stay)),
            _ => (Rule::Induction, &own.incoming[..]),
        };
        let (mut size, mut steps, mut lent) = (Rat::ZERO, 0, Vec::new());
        for edge in edges {
            if edge.after(&self.counter.form).ok()?.degree() == 0 {
                continue;
            }
            let value = edge.after(&Poly::var(var)).ok()?;
            // Where a clamp gives the value, its test is what silence rules out.
            let tests = edge
                .guards
                .iter()
                .filter(|own| !own.is_derived)
                .flat_map(|own| &own.clause)
                .map(|atom| &atom.poly);
            let forms = [&value]
                .into_iter()
                .chain(tests)
                .map(|own| self.slabs.part(own))
                .filter(|own| !own.is_zero());
            let mut supposed = Vec::new();
            for form in forms
                .map(|own| own.scale(&(Rat::ONE / own.leading_coefficient())))
                .unique()
                .collect_vec()
            {
                let Some(Chain { fact, steps: own, range }) = self.chain(&form) else { continue };
                let (lo, hi) = range.ends()?;
                supposed.extend([form.plus(&-lo), (-&form).plus(hi)].map(Atom::non_negative));
                lent.push(fact);
                steps = steps.max(own);
            }
            size = size.max(self.size(edge, &value, &supposed)?);
        }
        let steps = steps + usize::from(rule == Rule::Induction);
        let size = match model.kind(var).is_integer() {
            true => Rat::from(size.floor()),
            false => rational::round_digits(&size, 4, Round::Up),
        };
        let known = self.prover.ledger().range(location, var).size();
        (steps > 0 && known.is_none_or(|known| size < known * rational::ratio(98, 100)))
            .then_some(())?;
        let slab = Interval::between(-&size, size.clone()).formula(&model.names().of(var))?;
        let fact =
            self.prover.fact(format!("{SILENCE} < {steps} || {slab}"), None, &[location]).ok()?;
        let lent = lent.into_iter().unique().collect_vec();
        Some(Residue { fact: whole::prove(self.prover, rule, fact, &lent)?, size, steps })
    }

    fn size(&self, edge: &Edge, value: &Poly, supposed: &[Atom]) -> Option<Rat> {
        let means = Means { support: Support::All, methods: Methods::Linear };
        match [value, &-value]
            .map(|own| self.prover.bound(edge, own, supposed, &[], means))
            .into_iter()
            .max()?
        {
            Bound::Empty => Some(Rat::ZERO),
            other => other.value(),
        }
    }

    fn chain(&mut self, form: &Poly) -> Option<Chain> {
        if !self.chains.contains_key(form) {
            let chain = self.proved(form);
            self.chains.insert(form.clone(), chain);
        }
        self.chains[form].clone()
    }

    fn proved(&mut self, form: &Poly) -> Option<Chain> {
        let model = self.prover.ledger().model();
        let [below, above] = sides(
            &EdgeBox::new(self.prover.ledger(), &model.locations[self.slabs.head()].stay)
                .range(form),
        );
        let plan = |enough| {
            let aim = Aim {
                enough,
                precision: self.precision / 2.0,
                floor: FLOOR * (below + above) / 4.0,
            };
            self.slabs.plan_counted(
                self.prover,
                (&self.counter, &Rat::from(MAX_STEPS + 1)),
                form,
                aim,
            )
        };
        let mut slabs = plan([f64::NEG_INFINITY; 2])?;
        // An integer is within its last bound much sooner than a real number is.
        if form.len() == 1 && form.vars().into_iter().all(|var| model.kind(var).is_integer()) {
            let size = rational::to_f64(&slabs[0].1.size()?).floor();
            slabs = plan([size + 0.99; 2]).unwrap_or(slabs);
        }
        let (steps, range) = (slabs.len(), slabs[0].1.clone());
        let [own_below, own_above] = sides(&range);
        (own_below + own_above < 0.99 * (below + above)).then_some(())?;
        let fact =
            self.slabs.record_counted(self.prover, (&self.counter, &Rat::from(steps)), &slabs)?;
        Some(Chain { fact, steps, range })
    }
}
