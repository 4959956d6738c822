//! Searches for a proof of one obligation, by cases where one witness is not enough.

use std::cell::Cell;
use std::collections::BTreeSet;

use itertools::Itertools;

use crate::search::effort;
use crate::search::witness::{Bound, Context, Hypothesis, Methods};
use crate::trusted::algebra::{Poly, Var};
use crate::trusted::deadline::Deadline;
use crate::trusted::kernel::{Argument, Branch, Obligation, Premise, Proof, Split, Witness};
use crate::trusted::model::{Atom, Symbol};

const MAX_LEAVES: usize = 1024;
const MAX_CASE_DEPTH: usize = 12;
/// Lower than `MAX_CASE_DEPTH`, since an estimate explores every case and a proof stops at the first that fails.
const MAX_ESTIMATE_DEPTH: usize = 3;
/// The effort of copying and sorting through one term of a premise.
const TERM_COST: usize = 300;

pub struct CaseSearch<'a> {
    pub obligation: &'a Obligation<'a>,
    pub premises: Vec<Premise>,
    pub shapes: &'a [Poly],
    pub errors: Vec<Var>,
    pub methods: Methods,
    pub deadline: &'a Deadline,
}

/// The premises of one branch: the atomic ones, and each disjunction with its number of cases and its variables.
struct View<'a> {
    context: Context<'a>,
    disjunctions: Vec<(Premise, usize, BTreeSet<Var>)>,
}

impl CaseSearch<'_> {
    pub fn proof(&self) -> Option<Proof> {
        let negations = (0..self.obligation.goal.len()).map(Premise::NotGoal);
        let premises = self.premises.iter().copied().chain(negations).collect_vec();
        self.descend(&premises, &Branch::default(), &Cell::new(MAX_LEAVES))
    }

    /// A single witness, which passes over every disjunction.
    pub fn without_cases(&self) -> Option<Proof> {
        let witness = self.leaf(&self.view(&self.premises, &Branch::default()).context)?;
        Some(Proof::Leaf(Argument::Witness(witness)))
    }

    /// About the least provable upper bound of `objective`, if the `supposed` atoms held too.
    pub fn bound(&self, objective: &Poly, supposed: &[Atom]) -> Bound {
        self.bound_in(&Branch::default(), objective, supposed)
    }

    /// The goal's cone of influence: the premises linked to it by shared variables, and the number of those variables.
    pub fn cone_of_influence(&self) -> (Vec<Premise>, usize) {
        let view = self.view(&self.premises, &Branch::default());
        let mut vars: BTreeSet<_> =
            self.obligation.goal.iter().flat_map(|atom| atom.poly.vars()).collect();
        let conditions = self
            .obligation
            .edge
            .guards
            .iter()
            .filter(|_| self.obligation.edge.is_conditional())
            .flat_map(|guard| &guard.clause);
        vars.extend(conditions.flat_map(|atom| atom.poly.vars()));
        let linked = view.context.linked(vars);
        let units =
            view.context.hypotheses.iter().map(|given| (given.premise, given.atom.poly.vars()));
        let all =
            units.chain(view.disjunctions.into_iter().map(|(premise, _, own)| (premise, own)));
        (
            all.filter(|(_, own)| own.is_empty() || !own.is_disjoint(&linked))
                .map(|(premise, _)| premise)
                .collect(),
            linked.len(),
        )
    }

    fn must_stop(&self) -> bool {
        self.deadline.passed() || effort::is_exhausted()
    }

    fn descend(
        &self,
        premises: &[Premise],
        branch: &Branch,
        leaves: &Cell<usize>,
    ) -> Option<Proof> {
        leaves.set(leaves.get().checked_sub(1).filter(|_| !self.must_stop())?);
        let view = self.view(premises, branch);
        if let Some(witness) = self.leaf(&view.context) {
            return Some(Proof::Leaf(Argument::Witness(witness)));
        }
        let goal = &self.obligation.goal;
        let vars: BTreeSet<_> = goal.iter().flat_map(|atom| atom.poly.vars()).collect();
        let linked = view.context.linked(vars.clone());
        let bears = |own: &BTreeSet<Var>| linked.is_empty() || !own.is_disjoint(&linked);
        if branch.cases.len() == MAX_CASE_DEPTH {
            return None;
        }
        let is_near = |premise: &Premise, own: &BTreeSet<Var>| {
            matches!(premise, Premise::Fact(..)) || !own.is_disjoint(&vars)
        };
        let bearing = view.disjunctions.iter().filter(|(.., own)| bears(own));
        if let Some((on, count, _)) = bearing.min_by_key(|(premise, _, own)| !is_near(premise, own))
        {
            let mut cases = Vec::new();
            for case in 0..*count {
                let proof = self.descend(premises, &branch.in_case(*on, case), leaves)?;
                // A proof that does not use its case serves for all of them.
                if !uses(&proof, *on) {
                    return Some(proof);
                }
                cases.push(proof);
            }
            return Some(Proof::Cases { on: *on, cases });
        }
        // Of two atoms that differ by a function of the state, it is enough to prove the larger.
        let differences =
            goal.iter().array_combinations().map(|[left, right]| &left.poly - &right.poly);
        let settled = |difference: &Poly| {
            difference.degree() > 0 && !difference.vars().into_iter().any(Symbol::is_local)
        };
        let on = differences
            .filter(settled)
            .map(Split::Sign)
            .find(|difference| !branch.splits.contains(difference))?;
        let premises = [premises, &[Premise::Sign(branch.splits.len())]].concat();
        let case = |case| self.descend(&premises, &branch.with_sign(&on, case), leaves);
        Some(Proof::Split { cases: vec![case(0)?, case(1)?], on })
    }

    fn leaf(&self, context: &Context) -> Option<Witness> {
        let cheap = Context { methods: Methods::Linear, ..context.clone() };
        let direct = |context: &Context| {
            self.obligation.goal.iter().enumerate().find_map(|(at, atom)| {
                let terms =
                    context.without(|premise| premise == Premise::NotGoal(at)).prove(atom)?;
                Some(Witness { goal: Some(at), terms })
            })
        };
        let refuted = |context: &Context| {
            context.prove(&Atom::FALSE).map(|terms| Witness { goal: None, terms })
        };
        let few = self.obligation.goal.iter().all(|atom| atom.poly.degree() < 2)
            || context.hypotheses.len() < 64;
        direct(context).or_else(|| few.then(|| refuted(&cheap))?).or_else(|| {
            let guarded = context.without(|premise| matches!(premise, Premise::NotGoal(_)));
            (self.methods > Methods::Linear && self.obligation.edge.is_conditional())
                .then(|| refuted(&guarded))?
        })
    }

    fn bound_in(&self, branch: &Branch, objective: &Poly, supposed: &[Atom]) -> Bound {
        let View { mut context, disjunctions } = self.view(&self.premises, branch);
        context.hypotheses.extend(supposed.iter().cloned().map(Hypothesis::supposed));
        if context.hypotheses.iter().any(|given| given.atom.truth() == Some(false)) {
            return Bound::Empty;
        }
        if self.must_stop() {
            return Bound::Unknown;
        }
        let plain = context.bound(objective);
        let cheap = Context { methods: Methods::Linear, ..context };
        let curved = plain == Bound::Unknown && supposed.iter().any(|atom| atom.poly.degree() > 1);
        let doubtful = curved || self.obligation.edge.is_conditional() || !branch.cases.is_empty();
        if plain == Bound::Empty || (doubtful && cheap.prove(&Atom::FALSE).is_some()) {
            return Bound::Empty;
        }
        let vars = objective.vars();
        let open = disjunctions.iter().find(|(.., own)| !own.is_disjoint(&vars));
        match open.filter(|_| objective.degree() == 1 && branch.cases.len() < MAX_ESTIMATE_DEPTH) {
            None => plain,
            Some((on, count, _)) => {
                let mut worst = Bound::Empty;
                for case in 0..*count {
                    worst =
                        worst.max(self.bound_in(&branch.in_case(*on, case), objective, supposed));
                    if worst >= plain {
                        return plain;
                    }
                }
                worst
            }
        }
    }

    fn view(&self, premises: &[Premise], branch: &Branch) -> View<'_> {
        let (mut hypotheses, mut disjunctions) = (Vec::new(), Vec::new());
        for &premise in premises {
            match self.obligation.clause(premise, branch).as_deref() {
                Err(_) => {}
                Ok([]) => hypotheses.push(Hypothesis { premise, atom: Atom::FALSE }),
                Ok([atom]) => hypotheses.push(Hypothesis { premise, atom: atom.clone() }),
                Ok(atoms) => disjunctions.push((
                    premise,
                    atoms.len(),
                    atoms.iter().flat_map(|atom| atom.poly.vars()).collect(),
                )),
            }
        }
        let terms = hypotheses.iter().map(|given| 1 + given.atom.poly.len());
        effort::spend(TERM_COST * terms.sum::<usize>());
        // A fact's cases matter more often than a guard's.
        disjunctions.sort_by_key(|(premise, ..)| !matches!(premise, Premise::Fact(..)));
        View {
            context: Context {
                hypotheses,
                shapes: self.shapes,
                errors: &self.errors,
                methods: self.methods,
            },
            disjunctions,
        }
    }
}

fn uses(proof: &Proof, premise: Premise) -> bool {
    match proof {
        Proof::Leaf(argument) => argument.premises().contains(&premise),
        Proof::Cases { cases, .. } | Proof::Split { cases, .. } => {
            cases.iter().any(|case| uses(case, premise))
        }
    }
}
