//! Tells the inputs of a program from the other values that it does not follow.

use std::collections::{BTreeMap, BTreeSet};

use crate::trusted::algebra::Rat;
use crate::trusted::front::Operator;
use crate::trusted::front::ast::{Expr, ExprKind, Program, Statement, StatementKind, VariableId};

/// Takes each choice that may depend on the program's own values for unmodelled. Returns whether there is one.
pub fn without_echoes(program: &mut Program) -> bool {
    let Some(outside) = program.outside.clone() else { return false };
    let (calls, reads) = (&outside.echoes.calls, &outside.echoes.reads);
    let (mut computed, mut constants) = (BTreeSet::new(), BTreeMap::new());
    for (id, value) in program.statements().into_iter().flat_map(Statement::pairs) {
        let is_computed = match constant(value.assigned()) {
            // A test decides between two constants.
            Some(own) => constants.insert(*id, own.clone()).is_some_and(|other| other != own),
            None => !matches!(value.assigned().kind, ExprKind::Apply(Operator::Choose(_), _)),
        };
        computed.extend(is_computed.then_some(*id));
    }
    let filled: BTreeSet<_> = calls.values().flat_map(|own| &own.pointees - &computed).collect();
    let is_echo = |site: usize, target: Option<VariableId>| {
        reads.contains(&site)
            || calls.get(&site).is_some_and(|call| {
                call.has_variable_argument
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

/// The places of the loads that give 0 if the inputs are 0 that these loop bodies have stored.
pub fn loads_of_inputs(program: &Program, bodies: &[&[Statement]]) -> BTreeSet<usize> {
    let is_zeroing = |own: &&Statement| {
        own.pairs().iter().all(|(_, value)| constant(value.assigned()) == Some(Rat::ZERO))
    };
    let mut stores: BTreeSet<_> =
        program.statements().into_iter().filter(is_zeroing).map(|own| own.place).collect();
    loop {
        let sources = program.buffers.sources.iter();
        let silent = sources.filter(|(_, all)| all.iter().all(|own| stores.contains(own)));
        let (loads, before) = (silent.map(|(load, _)| *load).collect(), stores.len());
        stores.extend(bodies.iter().flat_map(|body| silent_stores(body, &loads)));
        if stores.len() == before {
            return loads;
        }
    }
}

/// The stores that each pass of the body makes, from inputs of that pass. Any other may keep an old sample.
fn silent_stores(body: &[Statement], loads: &BTreeSet<usize>) -> Vec<usize> {
    let (mut stores, mut variables, mut labels) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for statement in body {
        let is_zero = |value: &Expr| match value.assigned().loaded() {
            Some(_) => loads.contains(&statement.place),
            None => vanishes(value.assigned(), &variables),
        };
        let is_silent = labels.is_empty() && statement.pairs().iter().all(|(_, own)| is_zero(own));
        for own in Statement::all_in(std::slice::from_ref(statement)) {
            own.pairs().iter().for_each(|(id, _)| _ = variables.remove(id));
            match own.kind {
                StatementKind::Jump(label) => _ = labels.insert(label),
                StatementKind::Label(label) => _ = labels.remove(&label),
                _ => {}
            }
        }
        if is_silent {
            variables.extend(statement.pairs().iter().map(|(id, _)| *id));
            stores.push(statement.place);
        }
    }
    stores
}

/// Whether the value is 0 if each input that can be is, as these variables are.
fn vanishes(expr: &Expr, variables: &BTreeSet<VariableId>) -> bool {
    let operands = expr.operands();
    let is_zero = |own: &&Expr| vanishes(own, variables);
    let has_end = |is_on_side: fn(&Rat) -> bool| {
        operands.iter().any(|own| constant(own).is_some_and(|end| is_on_side(&end)))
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
            | Operator::Finite(_),
            _,
        ) => is_zero(&operands[0]),
        ExprKind::Apply(Operator::Divide(_) | Operator::Quotient(_), _) => {
            is_zero(&operands[0]) && constant(operands[1]).is_some()
        }
        _ => false,
    }
}

fn constant(expr: &Expr) -> Option<Rat> {
    match &expr.kind {
        ExprKind::Number(value) => Some(value.clone()),
        ExprKind::Negate(inner) => constant(inner).map(|own| -own),
        _ => None,
    }
}
