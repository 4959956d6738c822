//! Proves the slabs that hold once a counter is high enough.

use super::roles::Role;
use super::{SlabProver, along};
use crate::search::propose::EdgeBox;
use crate::search::propose::countdown::{Aim, Countdown, Counter, Step, Way, formula};
use crate::search::prove::Prover;
use crate::trusted::algebra::{Interval, Poly, Rat};
use crate::trusted::kernel::{
    Argument, Confirm, FactId, Lemma, Premise, Proof, Rule, Task, Term, Witness,
};

impl<'a> SlabProver<'a> {
    /// The form as a counter, if each iteration sets it to a constant or adds a bounded amount.
    pub fn counter(&self, prover: &Prover, form: Poly) -> Option<Counter> {
        self.part(&form).is_zero().then_some(())?;
        let mut steps = Vec::new();
        for edge in &self.region.inside {
            let after = edge.after(&form).ok()?;
            if after.degree() > 0 {
                steps.push(EdgeBox::new(prover.ledger(), edge).range(&(&after - &form)).hi?);
            }
        }
        let step = steps.into_iter().max().filter(|step| *step > Rat::ZERO)?;
        Some(Counter { form, step })
    }

    /// A chain for the form, of which the first slab holds from `threshold` on.
    pub fn plan_counted(
        &self,
        prover: &Prover,
        (counter, threshold): (&Counter, &Rat),
        form: &Poly,
        aim: Aim,
    ) -> Option<Vec<(Poly, Interval)>> {
        let mut ways = self.ways(prover, counter);
        ways.retain(|way| matches!(way.step, Step::Follows | Step::Boxed));
        let (followed, changing) = (&self.edges.followed, &self.region.changing);
        Countdown { ways: &ways, followed, changing, counter }.chain(form, threshold, aim)
    }

    /// Returns the fact of the first slab.
    pub fn record_counted(
        &self,
        prover: &mut Prover,
        (counter, threshold): (&Counter, &Rat),
        slabs: &[(Poly, Interval)],
    ) -> Option<FactId> {
        let (names, first) = (self.region.model.names(), prover.ledger().facts().len());
        let fact = |(place, (row, range)): (usize, &(Poly, Interval))| {
            let (count, slab) = (names.show(&counter.form), range.formula(&names.show(row))?);
            let formula = formula(&count, &counter.before(threshold, place), &slab);
            prover.fact(formula, None, &self.region.locations).ok()
        };
        let facts = slabs.iter().enumerate().map(fact).collect::<Option<_>>()?;
        let (lemma, ways) = (Lemma { rule: Rule::Induction, facts }, self.ways(prover, counter));
        let ranged = |goal: usize, term: Option<Term>| {
            Proof::Leaf(Argument::Ranged(Witness { goal: Some(goal), terms: Vec::from_iter(term) }))
        };
        let proof = |task: Task| {
            let (at, own) = (self.edges.place(task)?, first + task.offset);
            let from = |slab: FactId| Proof::Cases {
                on: Premise::Fact(slab, task.clause),
                cases: [0, 1]
                    .map(|goal| ranged(goal, Some(along(slab, &Rat::ONE, task.clause))))
                    .into(),
            };
            Some(match (&self.edges.roles[at], ways[at].step) {
                (Role::Dead(proof), _) => proof.clone()?,
                _ if !ways[at].reaches(&counter.before(threshold, task.offset)) => ranged(0, None),
                (_, Step::Keeps) => from(own),
                (_, Step::Follows) if task.offset + 1 < slabs.len() => from(own + 1),
                _ => ranged(1, None),
            })
        };
        let proofs = prover.ledger().tasks(&lemma).into_iter().map(proof).collect::<Option<_>>()?;
        let proved = prover.submit(lemma, proofs, Confirm::StepsWithoutWitness);
        let proved = proved.inspect_err(|failure| tracing::debug!("slabs are dropped: {failure}"));
        Some(prover.record(proved.ok()?).start)
    }

    fn ways(&self, prover: &Prover, counter: &Counter) -> Vec<Way<'a>> {
        let way = |(edge, role): (&&'a _, &Role)| {
            let boxed = EdgeBox::new(prover.ledger(), edge);
            let rise =
                edge.after(&counter.form).map(|after| boxed.range(&(&after - &counter.form)).hi);
            let rises_by = |most: &Rat| matches!(&rise, Ok(Some(rise)) if rise <= most);
            let step = match role {
                Role::Dead(_) => Step::Never,
                Role::Following if rises_by(&counter.step) => Step::Follows,
                Role::Keeping if rises_by(&Rat::ZERO) => Step::Keeps,
                _ => Step::Boxed,
            };
            Way { step, highest: counter.after(&boxed), boxed }
        };
        self.edges.all.iter().zip(&self.edges.roles).map(way).collect()
    }
}
