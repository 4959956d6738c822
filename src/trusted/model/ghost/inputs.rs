//! Tells the inputs of a program from the other values that it does not follow.

use std::collections::{BTreeMap, BTreeSet};

use crate::trusted::algebra::Rat;
use crate::trusted::front::Operator;
use crate::trusted::front::ast::{Expr, ExprKind, Program, Statement, VariableId};

/// Takes each choice that may depend on the program's own values for unmodelled. Returns whether there is one.
pub fn without_echoes(program: &mut Program) -> bool {
    let Some(outside) = program.outside.clone() else { return false };
    let (calls, reads) = (&outside.echoes.calls, &outside.echoes.reads);
    let is_computed = |(_, value): &&(VariableId, Expr)| {
        let value = stored(value);
        !matches!(value.kind, ExprKind::Number(_) | ExprKind::Apply(Operator::Choose(_), _))
    };
    let pairs = program.statements().into_iter().flat_map(Statement::pairs);
    let computed: BTreeSet<_> = pairs.filter(is_computed).map(|(id, _)| *id).collect();
    let filled: BTreeSet<_> = calls.values().flat_map(|own| &own.pointees - &computed).collect();
    let counters = program.buffers.counters.clone();
    let is_echo = |site: usize, target: Option<VariableId>| {
        reads.contains(&site)
            || calls.get(&site).is_some_and(|call| {
                !call.arguments.is_subset(&counters)
                    || !call.pointees.is_disjoint(&computed)
                    || target.is_some_and(|id| call.written.contains(&id) && !filled.contains(&id))
            })
    };
    mark(&mut program.body, &is_echo)
}

fn mark(block: &mut [Statement], is_echo: &dyn Fn(usize, Option<VariableId>) -> bool) -> bool {
    let mut is_any = false;
    for statement in block {
        let targets: Vec<_> = statement.pairs().iter().map(|(id, _)| *id).collect();
        for (at, value) in statement.expressions_mut().into_iter().enumerate() {
            value.visit(&mut |own| {
                if let ExprKind::Apply(operator, _) = &mut own.kind
                    && let Operator::Choose(kind) = *operator
                    && is_echo(own.span.start, targets.get(at).copied())
                {
                    (*operator, is_any) = (Operator::Unmodelled(kind), true);
                }
            });
        }
        statement.blocks_mut().into_iter().for_each(|inner| is_any |= mark(inner, is_echo));
    }
    is_any
}

/// The places of the loads that give 0 if the inputs that were stored are 0.
pub fn loads_of_inputs(program: &Program) -> BTreeSet<usize> {
    let mut assignments = BTreeMap::<VariableId, Vec<(usize, &Expr)>>::new();
    for statement in program.statements() {
        for (id, value) in statement.pairs() {
            assignments.entry(*id).or_default().push((statement.place, value));
        }
    }
    let (mut variables, mut loads) = (BTreeSet::new(), BTreeSet::new());
    loop {
        let before = variables.len() + loads.len();
        let mut stores = BTreeMap::<usize, bool>::new();
        for (id, all) in &assignments {
            let is_zero = |(place, value): &(usize, &Expr)| {
                loads.contains(place) && value.loaded().is_some()
                    || vanishes(stored(value), &variables)
            };
            for own in all.iter().filter(|(_, value)| value.stored().is_some()) {
                *stores.entry(own.0).or_insert(true) &= is_zero(own);
            }
            if all.iter().all(is_zero) {
                variables.insert(*id);
            }
        }
        for (load, sources) in &program.buffers.sources {
            loads.extend(sources.iter().all(|own| stores.get(own) == Some(&true)).then_some(*load));
        }
        if variables.len() + loads.len() == before {
            return loads;
        }
    }
}

/// Whether the value is 0 if each input that can be is, as these variables are.
fn vanishes(expr: &Expr, variables: &BTreeSet<VariableId>) -> bool {
    let operands = expr.operands();
    let is_zero = |own: &&Expr| vanishes(own, variables);
    let has_end = |is_on_side: fn(&Rat) -> bool| {
        operands.iter().any(|own| matches!(&own.kind, ExprKind::Number(end) if is_on_side(end)))
    };
    match &expr.kind {
        ExprKind::Number(value) => value.is_zero(),
        ExprKind::Variable(id) => variables.contains(id),
        _ if expr.is_a_product() => operands.iter().any(is_zero),
        ExprKind::Sum(_) | ExprKind::Apply(Operator::Add(_), _) => operands.iter().all(is_zero),
        ExprKind::Apply(Operator::Choose(_), _) => {
            operands.is_empty()
                || has_end(|end| *end <= Rat::ZERO) && has_end(|end| *end >= Rat::ZERO)
        }
        ExprKind::Negate(_)
        | ExprKind::Apply(
            Operator::Round(_)
            | Operator::Truncate(_)
            | Operator::Wrap(_)
            | Operator::Within(_)
            | Operator::Finite(_)
            | Operator::Divide(_)
            | Operator::Quotient(_),
            _,
        ) => is_zero(&operands[0]),
        _ => false,
    }
}

/// What a store puts into its elements, and else the value itself.
fn stored(value: &Expr) -> &Expr {
    value.stored().map_or(value, |[.., own]| own)
}
