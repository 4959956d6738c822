//! Coefficients that are switched among a few sets. With a copy of the code for each set, each copy is linear.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::Refinement;
use super::knobs::Flows;
use super::parts::PartProof;
use crate::search::goals::Detail;
use crate::search::integers::only_counts;
use crate::search::propose::{EdgeBox, Region};
use crate::trusted::algebra::{Interval, Poly, Rat, Var, rational};
use crate::trusted::deadline::Deadline;
use crate::trusted::front::Operator;
use crate::trusted::front::ast::{Expr, ExprKind, Statement, StatementKind};
use crate::trusted::kernel::Ledger;
use crate::trusted::limits::MAX_MODES;
use crate::trusted::model::{Edge, Loop, Model, Modes, Part, Symbol};

impl Refinement<'_> {
    /// How to tell the modes apart, if coefficients are set for each run of an inner loop, or read from tables.
    pub(super) fn modes(&self) -> Option<Modes> {
        let model = self.original;
        (self.detail != Detail::Invariants && model.part().is_none()).then_some(())?;
        let mut bodies = model.program.statements().into_iter().filter_map(|own| match &own.kind {
            StatementKind::While(repetition) => Some(&repetition.body),
            _ => None,
        });
        bodies.find_map(|body| {
            by_entries(model, body).or_else(|| by_tables(body)).or_else(|| by_tests(model, body))
        })
    }

    pub(super) fn prove_modes(&self, modes: Modes, deadline: &Deadline) -> Option<Vec<PartProof>> {
        let is_wanted = self.detail > Detail::Nothing || !self.open_claims().is_empty();
        let part = is_wanted.then(|| Part { modes: Some(modes), ..Part::default() })?;
        Some(vec![self.prove_part(part, &[], None, deadline)?])
    }
}

/// By a coefficient of an inner loop that has one of a few constants on each way into it.
fn by_entries(model: &Model, body: &[Statement]) -> Option<Modes> {
    let of_loop = |(statement, found): (&Statement, &Loop)| {
        let entries = Region::new(model, found.id, None).entries;
        let flows = Flows::new(std::slice::from_ref(statement));
        let sources = flows.upstream(flows.coefficients());
        let values = |id: usize| {
            let values = entries
                .iter()
                .map(|edge| edge.new_value(Symbol::State(id).var()).and_then(Poly::as_constant));
            Some((id, values.collect::<Option<BTreeSet<_>>>()?))
        };
        let (variable, values) = sources
            .difference(&found.assigned)
            .copied()
            .filter_map(values)
            .max_by_key(|(_, own)| own.len())?;
        let ends = values.iter().take(values.len().saturating_sub(1)).cloned().collect_vec();
        (1..MAX_MODES).contains(&ends.len()).then_some(Modes {
            variable,
            from: statement.place,
            ends,
        })
    };
    inner_loops(model, body).filter_map(of_loop).next()
}

fn inner_loops<'a>(
    model: &'a Model,
    body: &'a [Statement],
) -> impl Iterator<Item = (&'a Statement, &'a Loop)> {
    Statement::all_in(body).into_iter().filter_map(|own| match &own.kind {
        StatementKind::While(repetition) => Some((own, &model.loops[repetition.id])),
        _ => None,
    })
}

/// By an integer with few values, which an inner loop with feedback tests and does not change.
fn by_tests(model: &Arc<Model>, body: &[Statement]) -> Option<Modes> {
    (!only_counts(model)).then_some(())?;
    let ledger = Ledger::new(Arc::clone(model));
    inner_loops(model, body).find_map(|(statement, found)| {
        let region = Region::new(model, found.id, None);
        let tests =
            region.inside.iter().flat_map(|edge| &edge.guards).filter(|own| !own.is_derived);
        let tested = tests.flat_map(|own| &own.clause).filter_map(|atom| Some(atom.as_bound()?.0));
        let of_variable = |var: Var| {
            let Symbol::State(variable) = Symbol::of(var) else { return None };
            (model.kind(var).is_integer() && !found.assigned.contains(&variable)).then_some(())?;
            let on_entry = |edge: &&Edge| {
                EdgeBox::new(&ledger, edge).range(edge.new_value(var).unwrap_or(&Poly::var(var)))
            };
            let range = region.entries.iter().map(on_entry).reduce(Interval::hull)?;
            let (lo, hi) =
                range.ends().filter(|(lo, hi)| lo < hi && *hi - *lo < Rat::from(MAX_MODES))?;
            let ends =
                std::iter::successors(Some(lo + rational::ratio(1, 2)), |end| Some(end + Rat::ONE));
            Some(Modes {
                variable,
                from: statement.place,
                ends: ends.take_while(|end| end < hi).collect(),
            })
        };
        tested.unique().find_map(of_variable)
    })
}

/// By the index of the first of several tables of constants.
fn by_tables(body: &[Statement]) -> Option<Modes> {
    let table = |value: &Expr| {
        let ExprKind::Apply(Operator::Select(_), all) = &value.kind else { return None };
        let is_constant = all[1..].iter().all(|own| matches!(own.kind, ExprKind::Number(_)));
        let [variable] = all[0].variables()[..] else { return None };
        (is_constant && all.len() / 2 <= MAX_MODES).then_some((variable, all.len() / 2))
    };
    let tables = |own: &Statement| {
        let pairs = Statement::all_in(std::slice::from_ref(own))
            .into_iter()
            .flat_map(Statement::pairs)
            .collect_vec();
        let is_steady = |(index, _): &(usize, usize)| pairs.iter().all(|(id, _)| id != index);
        pairs.iter().filter_map(|(_, value)| table(value)).filter(is_steady).collect_vec()
    };
    let mut found =
        body.iter().flat_map(|own| tables(own).into_iter().map(|table| (own.place, table)));
    let (from, (variable, count)) = found.next().filter(|_| found.next().is_some())?;
    let ends = (1..count).map(|key| Rat::from(key) - rational::ratio(1, 2)).collect();
    Some(Modes { variable, from, ends })
}
