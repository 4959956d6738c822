//! Proves ellipsoids whose levels fall with a counter.
//!
//! Along each edge one witness shows `V' <= a*V + b`. The rest of each obligation is linear in the counter.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;

use super::Prover;
use crate::search::propose::Region;
use crate::search::propose::dwell::{Count, Plan};
use crate::search::witness::{Context, Hypothesis, Methods};
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Poly, Rat};
use crate::trusted::kernel::{
    Argument, Branch, Confirm, FactId, Lemma, Obligation, Premise, Proof, Rule, Split, Term,
    Witness,
};
use crate::trusted::model::{Atom, LocationId};

/// One fact of a location, as the source of an edge.
struct Stage {
    fact: FactId,
    /// The lowest level of the fact.
    level: f64,
    /// What is non-negative up to the end of the stage. `None` for the last.
    until: Option<Poly>,
}

/// The factor `a`, the polynomial `a*V + b - V'`, and the terms that add up to it.
type Contraction = (Rat, Poly, Vec<Term>);

struct Dwell<'a> {
    plan: &'a Plan,
    forms: BTreeMap<LocationId, Poly>,
    stages: BTreeMap<LocationId, Vec<Stage>>,
    /// By the location, the edge into it, and the stage that this leaves.
    contractions: HashMap<(LocationId, usize, usize), Option<Contraction>>,
}

/// Returns the fact that bounds the ellipsoid at each location, whatever the count.
pub fn prove(
    prover: &mut Prover,
    region: &Region,
    plan: &Plan,
    counts: &BTreeMap<LocationId, Count>,
) -> Option<Vec<(LocationId, FactId)>> {
    let (names, first) = (region.model.names(), prover.ledger().facts().len());
    let (forms, stages, contractions) = Default::default();
    let (mut dwell, mut facts, mut tops) =
        (Dwell { plan, forms, stages, contractions }, Vec::new(), Vec::new());
    let exact =
        |level: f64| Some(rational::round_digits(&rational::from_f64(level)?, 9, Round::Up));
    for (at, line) in &plan.levels {
        let form = plan.shapes[at].form()?;
        let (text, mut stages) = (form.text(names), Vec::new());
        tops.push((*at, first + facts.len()));
        facts.push(
            prover
                .fact(format!("{text} <= {}", rational::show(&exact(line[0].1)?)), None, &[*at])
                .ok()?,
        );
        for ((start, high), (end, low)) in line.iter().copied().tuple_windows() {
            let (counter, slope) =
                (&counts[at].form, (exact(high)? - exact(low)?) / Rat::from(end - start));
            let (count, level) = (
                names.show(counter),
                counter.plus(&Rat::from(-start)).scale(&-slope).plus(&exact(high)?),
            );
            let until = (end < line[line.len() - 1].0).then(|| (-counter).plus(&end.into()));
            stages.push(Stage { fact: first + facts.len(), level: low, until });
            let formula =
                format!("{count} < {start} || {count} > {end} || {text} <= {}", names.show(&level));
            facts.push(prover.fact(formula, None, &[*at]).ok()?);
        }
        if stages.is_empty() {
            stages.push(Stage { fact: first + facts.len() - 1, level: line[0].1, until: None });
        }
        dwell.stages.insert(*at, stages);
        dwell.forms.insert(*at, form.poly);
    }
    let (lemma, mut proofs) = (Lemma { rule: Rule::Induction, facts }, Vec::new());
    for task in prover.ledger().tasks(&lemma) {
        let obligation =
            Obligation::new(prover.ledger(), &lemma, task).ok().filter(|_| !prover.is_spent())?;
        let proof = dwell.since_stage(&obligation, &Branch::default(), 0);
        proofs.push(proof.or_else(|| {
            tracing::debug!("no witness for {}", task.describe(region.model, &lemma));
            None
        })?);
    }
    let proved = prover.submit(lemma, proofs, Confirm::StepsWithoutWitness);
    prover.record(
        proved.inspect_err(|failure| tracing::debug!("the stages are dropped: {failure}")).ok()?,
    );
    Some(tops)
}

impl Dwell<'_> {
    /// The proof where the edge leaves this stage or a later one.
    fn since_stage(
        &mut self,
        obligation: &Obligation,
        branch: &Branch,
        stage: usize,
    ) -> Option<Proof> {
        if let found @ Some(_) = refuted(obligation, branch, None) {
            return found;
        }
        let Some(on) = self
            .stages
            .get(&obligation.edge.from)
            .and_then(|all| all[stage].until.clone())
            .map(Split::Sign)
        else {
            return self.in_stage(obligation, branch, stage);
        };
        let (inside, later) = (branch.with_sign(&on, 0), branch.with_sign(&on, 1));
        let first = refuted(obligation, &inside, None)
            .or_else(|| self.in_stage(obligation, &inside, stage))?;
        Some(Proof::Split {
            cases: vec![first, self.since_stage(obligation, &later, stage + 1)?],
            on,
        })
    }

    fn in_stage(
        &mut self,
        obligation: &Obligation,
        branch: &Branch,
        stage: usize,
    ) -> Option<Proof> {
        let key = (obligation.task.location, obligation.task.edge?, stage);
        if !self.contractions.contains_key(&key) {
            self.contractions.insert(key, self.contraction(obligation, stage));
        }
        let (factor, poly, mut terms) = self.contractions[&key].clone()?;
        let goal = obligation.goal.len() - 1;
        let mut rest = &obligation.goal[goal].poly - &poly;
        let on =
            self.stages.get(&obligation.edge.from).map(|all| Premise::Fact(all[stage].fact, 0));
        let mut cases = Vec::new();
        if let Some(on) = on {
            let clause = obligation.clause(on, branch).ok()?;
            for case in 0..clause.len() - 1 {
                cases.push(refuted(obligation, &branch.in_case(on, case), Some(on))?);
            }
            rest = &rest - &clause[clause.len() - 1].poly.scale(&factor);
            terms.push(Term::product(factor, [on]));
        }
        terms.extend(linear(obligation, branch, None).prove(&Atom::non_negative(rest))?);
        let last = Proof::Leaf(Argument::Witness(Witness { goal: Some(goal), terms }));
        Some(match on.filter(|_| !cases.is_empty()) {
            Some(on) => Proof::Cases { on, cases: cases.into_iter().chain([last]).collect() },
            None => last,
        })
    }

    fn contraction(&self, obligation: &Obligation, stage: usize) -> Option<Contraction> {
        let edge = obligation.edge;
        let level = self.stages.get(&edge.from).map_or(1e-60, |all| all[stage].level);
        let (factor, addend) = self.plan.steps[&edge.to][obligation.task.edge?].line(level);
        let short =
            |value: f64| Some(rational::round_digits(&rational::from_f64(value)?, 11, Round::Up));
        let (factor, before) =
            (short(factor)?, self.forms.get(&edge.from).cloned().unwrap_or(Poly::ZERO));
        let poly = &before.scale(&factor).plus(&short(addend)?)
            - &edge.after(&self.forms[&edge.to]).ok()?;
        let shapes = [(-&before).plus(&short(level)?)];
        let mut context = Context {
            shapes: &shapes,
            methods: Methods::Quadratic,
            ..linear(obligation, &Branch::default(), None)
        };
        context.hypotheses.retain(|given| {
            given.atom.as_bound().is_some() && !matches!(given.premise, Premise::NotGoal(_))
        });
        let terms = context.prove(&Atom::non_negative(poly.clone()))?;
        Some((factor, poly, terms))
    }
}

/// The linear atoms that the branch may assume, with one more premise.
fn linear(obligation: &Obligation, branch: &Branch, more: Option<Premise>) -> Context<'static> {
    let (ledger, edge) = (obligation.ledger, obligation.edge);
    let ranges = ledger.model().variables().flat_map(|var| ledger.range_premises(edge.from, var));
    let own = (0..obligation.goal.len())
        .map(Premise::NotGoal)
        .chain((0..branch.splits.len()).map(Premise::Sign));
    let premises =
        (0..edge.guards.len()).map(Premise::Guard).chain(ranges).chain(own).chain(more).unique();
    let hypothesis = |premise| match &obligation.clause(premise, branch).ok()?[..] {
        [atom] if atom.poly.degree() <= 1 => Some(Hypothesis { premise, atom: atom.clone() }),
        _ => None,
    };
    Context {
        hypotheses: premises.filter_map(hypothesis).collect(),
        shapes: &[],
        errors: &[],
        methods: Methods::Linear,
    }
}

fn refuted(obligation: &Obligation, branch: &Branch, more: Option<Premise>) -> Option<Proof> {
    let mut context = linear(obligation, branch, more);
    let counters = context.hypotheses.iter().filter(|given| {
        Some(given.premise) == more
            || matches!(given.premise, Premise::NotGoal(_) | Premise::Sign(_))
    });
    let linked = context.linked(counters.flat_map(|given| given.atom.poly.vars()).collect());
    context.hypotheses.retain(|given| given.atom.poly.vars().is_subset(&linked));
    Some(Proof::Leaf(Argument::Witness(Witness {
        goal: None,
        terms: context.prove(&Atom::FALSE)?,
    })))
}
