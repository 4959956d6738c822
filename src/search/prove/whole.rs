//! Formulas about integers, from bounds that miss them by less than 1.

use std::sync::Arc;

use itertools::Itertools;

use super::{Means, Prover, Support};
use crate::search::refute;
use crate::search::witness::Methods;
use crate::trusted::algebra::Poly;
use crate::trusted::kernel::{Confirm, Fact, FactId, Lemma, Obligation, Premise, Rule};
use crate::trusted::model::{Atom, Model, Relation};

/// Proves the fact with the help of the lent ones. Where its atoms are about integers, they may miss by a fraction.
pub fn prove(prover: &mut Prover, rule: Rule, fact: Arc<Fact>, lent: &[FactId]) -> Option<FactId> {
    let model = Arc::clone(prover.ledger().model());
    let means = Means { support: Support::All, methods: Methods::Linear };
    let establish = |prover: &mut Prover, fact| {
        prover.lending(lent, |own| own.establish(rule, vec![fact], means).pop())
    };
    if !fact.clauses().iter().flatten().any(|atom| is_whole(&model, &atom.poly)) {
        return establish(prover, fact);
    }
    let clause = |atoms: &Vec<Atom>| {
        format!("({})", atoms.iter().map(|atom| relaxed(&model, atom)).join(" || "))
    };
    let near = prover
        .fact(fact.clauses().iter().map(clause).join(" && "), fact.scope(), fact.at())
        .ok()?;
    let (clauses, near) = (near.clauses().len(), establish(prover, near)?);
    let lemma = Lemma { rule: Rule::Consequence, facts: vec![fact] };
    let premises = (0..clauses).map(|clause| Premise::Fact(near, clause)).collect_vec();
    let proof =
        |task| refute::prove(&Obligation::new(prover.ledger(), &lemma, task).ok()?, &premises, 0);
    let proofs = prover.ledger().tasks(&lemma).into_iter().map(proof).collect::<Option<_>>()?;
    let proved = prover.submit(lemma, proofs, Confirm::EveryStep).ok()?;
    Some(prover.record(proved).start)
}

fn is_whole(model: &Model, poly: &Poly) -> bool {
    poly.denominator().is_one() && poly.vars().into_iter().all(|var| model.kind(var).is_integer())
}

/// The weakest text that says the same of integers.
fn relaxed(model: &Model, atom: &Atom) -> String {
    let text = model.names().show(&atom.poly);
    match (atom.relation, is_whole(model, &atom.poly)) {
        (Relation::Positive, _) => format!("{text} > 0"),
        (Relation::NonNegative, true) => format!("{text} > -1"),
        (Relation::Zero, true) => format!("-1 < {text} < 1"),
        (Relation::NonNegative, false) => format!("{text} >= 0"),
        (Relation::Zero, false) => format!("{text} == 0"),
    }
}
