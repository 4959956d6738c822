//! Claims that hold after so many steps: slabs that narrow as a counter rises.

use itertools::Itertools;

use super::{Cost, Product, Strategy};
use crate::search::goals::{Claim, Ruling};
use crate::search::integers::Goal;
use crate::search::propose::EdgeBox;
use crate::search::propose::countdown::{Aim, Counter};
use crate::search::propose::slabs::{Sides, sides};
use crate::search::prove::slabs::SlabProver;
use crate::search::prove::{Prover, whole};
use crate::search::task::{LoopTask, Task};
use crate::trusted::algebra::{Poly, Rat, rational};
use crate::trusted::kernel::{FactId, Rule};
use crate::trusted::model::{Atom, Edge, Relation, Symbol};

/// How near a chain comes to what is left in the long run, before it is given up.
const PRECISION: f64 = 1e-3;

pub struct Arrivals;

/// Bounds that a claim needs of a form, from a threshold of a counter on.
struct Need {
    counter: Counter,
    threshold: Rat,
    form: Poly,
    enough: Sides,
}

impl Strategy for Arrivals {
    fn activity(&self) -> &'static str {
        "bounding what is left after so many steps"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::IntegerProofs, Cost::Medium)
    }

    fn on_loop<'a>(&self, task: &mut Task<'a>, at: &mut LoopTask<'a>) {
        let region = at.region;
        let claims = task.open_stated().into_iter().map(|at| task.claims[at].clone()).collect_vec();
        let counts = |var: &_| {
            let mut values = region.inside.iter().filter_map(|edge| edge.new_value(*var));
            values.any(|value| value.slope(*var).is_one() && *value != Poly::var(*var))
        };
        if claims.is_empty() || !region.changing.iter().any(counts) {
            return;
        }
        let Some(mut slabs) = SlabProver::new(task.prover, region, PRECISION) else { return };
        let mut all: Vec<Need> = Vec::new();
        for claim in &claims {
            let edges =
                claim.edges(task.model).iter().filter(|edge| region.locations.contains(&edge.from));
            for need in edges.flat_map(|edge| needs(task.prover, &slabs, claim, edge)) {
                let is_same = |own: &&mut Need| {
                    (&own.counter, &own.threshold, &own.form)
                        == (&need.counter, &need.threshold, &need.form)
                };
                match all.iter_mut().find(is_same) {
                    Some(own) => {
                        own.enough = [0, 1].map(|side| own.enough[side].min(need.enough[side]))
                    }
                    None => all.push(need),
                }
            }
        }
        if !all.is_empty() {
            slabs.refute_dead_edges(task.prover);
        }
        let mut found = Vec::new();
        for Need { counter, threshold, form, enough } in &all {
            let known = EdgeBox::new(task.prover.ledger(), &task.model.locations[region.head].stay)
                .range(form);
            let [below, above] = sides(&known);
            if below <= enough[0] && above <= enough[1] {
                continue;
            }
            let aim = Aim { enough: *enough, precision: PRECISION, floor: 1e-12 * (below + above) };
            let chain = slabs.plan_counted(task.prover, (counter, threshold), form, aim);
            let helps = |chain: &Vec<(Poly, _)>| {
                sides(&chain[0].1)
                    .iter()
                    .zip(enough)
                    .any(|(own, enough)| enough.is_finite() && own <= enough)
            };
            let chain = chain.filter(helps);
            found.extend(
                chain.and_then(|own| slabs.record_counted(task.prover, (counter, threshold), &own)),
            );
        }
        if !found.is_empty() {
            task.lemmas.extend(&found);
            task.open_stated().into_iter().for_each(|at| prove(task, at, &found));
        }
    }
}

/// What the claim needs along an edge, for each counter that is known to be high there.
fn needs(prover: &Prover, slabs: &SlabProver, claim: &Claim, edge: &Edge) -> Vec<Need> {
    let (boxed, mut needs) = (EdgeBox::new(prover.ledger(), edge), Vec::new());
    let is_whole = Goal::is_about_integers(prover.ledger().model(), &claim.clauses);
    for clause in &claim.clauses {
        let atoms =
            clause.iter().filter_map(|atom| atom.map(|poly| edge.after(poly)).ok()).collect_vec();
        let guards = edge.guards.iter().map(|guard| guard.clause.clone());
        let given = guards.chain(atoms.iter().map(Atom::negated)).filter(|own| own.len() == 1);
        let ranges =
            given.filter_map(|own| own[0].as_range()).filter(|(var, _)| !Symbol::is_local(*var));
        let bounds = ranges.flat_map(|(var, range)| {
            [(Poly::var(var), range.lo), (-&Poly::var(var), range.hi.map(|hi| -hi))]
        });
        let counts =
            bounds.filter_map(|(form, least)| Some((least?, slabs.counter(prover, form)?)));
        let Some((threshold, counter)) = counts.max_by_key(|(least, _)| least.clone()) else {
            continue;
        };
        for atom in atoms.iter().filter(|atom| atom.poly.degree() == 1) {
            let part = slabs.part(&atom.poly);
            if part.is_zero() {
                continue;
            }
            let scale = part.leading_coefficient();
            // Of integers it is enough to show that they miss by less than 1.
            let slack = if is_whole && atom.relation != Relation::Positive { 0.999 } else { 0.0 };
            let [below, above] = sides(&boxed.range(&(&atom.poly - &part)));
            let above = if atom.relation == Relation::Zero { above } else { f64::NEG_INFINITY };
            let mut enough =
                [below, above].map(|rest| (slack - rest) / rational::to_f64(&scale).abs());
            enough.rotate_left(usize::from(scale < Rat::ZERO));
            let form = part.scale(&(Rat::ONE / scale));
            needs.push(Need {
                counter: counter.clone(),
                threshold: threshold.clone(),
                form,
                enough,
            });
        }
    }
    needs
}

fn prove(task: &mut Task, at: usize, slabs: &[FactId]) {
    let claim = &task.claims[at];
    let Ok(fact) = task.prover.fact(claim.text.clone(), claim.scope, &[claim.location]) else {
        return;
    };
    let rule =
        if claim.head_of(task.model).is_some() { Rule::Consequence } else { Rule::Induction };
    if let Some(id) = whole::prove(task.prover, rule, fact, slabs) {
        task.judgements[at].ruling = Ruling::Proved(id);
    }
}
