//! Counts the iterations of a loop in which its inputs were zero.
//!
//! Each iteration is freely either silent, with those inputs at zero, or the program's own. So a run whose
//! latest `n` iterations had no input has a twin here with a count of at least `n`.

use std::collections::BTreeSet;

use super::inputs::loads_of_inputs;
use super::{SILENCE, add_named, assign, branch, hoisted, number, too_many, variable};
use crate::trusted::algebra::Rat;
use crate::trusted::front::ast::{
    Comparison, Condition, Expr, ExprKind, Loop, LoopId, Program, Statement, StatementKind,
    VariableId,
};
use crate::trusted::front::{Fault, Operator, Span, Type};

/// The site of the choice that makes an iteration silent. No text is as long.
pub const COIN: usize = usize::MAX;

struct Silence<'a> {
    program: &'a mut Program,
    count: VariableId,
    /// 1 in a silent iteration, and else 0.
    is_silent: VariableId,
    /// The places of the loads of inputs that the loops around this one have stored.
    loads: BTreeSet<usize>,
}

pub fn add(program: &mut Program, scope: LoopId) -> Result<(), Fault> {
    let count = add_named(&mut program.names, SILENCE)?;
    let is_silent = program.names.add_hidden(Type::Real).ok_or_else(too_many)?;
    let places = |own: &Loop| {
        Statement::all_in(&own.body).into_iter().map(|own| own.place).collect::<BTreeSet<_>>()
    };
    let outermost = loops(&program.body)
        .find(|outer| outer.id == scope || loops(&outer.body).any(|own| own.id == scope));
    let Some((outermost, own)) = outermost.zip(loops(&program.body).find(|own| own.id == scope))
    else {
        return Err(Fault::new(Span::default(), "there is no such loop", ""));
    };
    let around = &places(outermost) - &places(own);
    let bodies = loops(&outermost.body).chain([outermost]).map(|own| &own.body[..]);
    let mut loads = loads_of_inputs(program, &Vec::from_iter(bodies));
    let mut body = std::mem::take(&mut program.body);
    loads.retain(|load| program.buffers.sources[load].iter().any(|own| around.contains(own)));
    Silence { program, count, is_silent, loads }.find(&mut body, scope)?;
    let span = body[0].span;
    body.insert(0, assign(vec![(count, number(Rat::ZERO, span))], span));
    program.body = body;
    Ok(())
}

/// The outer ones come first.
fn loops(block: &[Statement]) -> impl Iterator<Item = &Loop> {
    Statement::all_in(block).into_iter().filter_map(|own| match &own.kind {
        StatementKind::While(repetition) => Some(repetition),
        _ => None,
    })
}

impl Silence<'_> {
    fn find(&mut self, block: &mut [Statement], scope: LoopId) -> Result<(), Fault> {
        for statement in block {
            let span = statement.span;
            match &mut statement.kind {
                StatementKind::While(repetition) if repetition.id == scope => {
                    self.block(&mut repetition.body)?;
                    let set = |count: Expr, truth: Rat| {
                        vec![assign(
                            vec![(self.count, count), (self.is_silent, number(truth, span))],
                            span,
                        )]
                    };
                    let more = Expr {
                        kind: ExprKind::Sum(vec![
                            variable(self.count, span),
                            number(Rat::ONE, span),
                        ]),
                        span,
                    };
                    let coin = Condition::Coin(Span { start: COIN, end: COIN });
                    repetition.body.insert(
                        0,
                        branch(
                            coin,
                            set(more, Rat::ONE),
                            set(number(Rat::ZERO, span), Rat::ZERO),
                            span,
                        ),
                    );
                }
                _ => statement
                    .blocks_mut()
                    .into_iter()
                    .try_for_each(|inner| self.find(inner, scope))?,
            }
        }
        Ok(())
    }

    fn block(&mut self, block: &mut Vec<Statement>) -> Result<(), Fault> {
        for mut statement in std::mem::take(block) {
            statement.blocks_mut().into_iter().try_for_each(|inner| self.block(inner))?;
            block.extend(
                hoisted(&mut statement, &mut self.program.names)?
                    .into_iter()
                    .map(|own| self.silenced(own)),
            );
            if self.loads_an_input(&statement) {
                block.push(self.silenced(statement));
                continue;
            }
            // An assignment's location sees only what it assigns. The model joins paths after selections alone.
            let is_plain = |(_, value): &(_, Expr)| {
                !value.uses_a_buffer()
                    && !matches!(value.kind, ExprKind::Apply(Operator::Select(_), _))
            };
            if let StatementKind::Assign(pairs) = &mut statement.kind
                && pairs.iter().all(is_plain)
                && pairs.iter().any(|(id, _)| !self.program.names.is_hidden(*id))
            {
                pairs.push((self.count, variable(self.count, statement.span)));
            }
            block.push(statement);
        }
        Ok(())
    }

    fn loads_an_input(&self, statement: &Statement) -> bool {
        matches!(statement.pairs(), [(_, value)] if value.loaded().is_some())
            && self.loads.contains(&statement.place)
    }

    /// The assignment of one input, or of zero in its place.
    fn silenced(&self, input: Statement) -> Statement {
        let ((id, value), span) = (&input.pairs()[0], input.span);
        let zero = || number(Rat::ZERO, span);
        let compare = |terms: Vec<Expr>, comparison| Condition::Compare {
            comparisons: vec![comparison; terms.len() - 1],
            terms,
        };
        let mut tests =
            vec![compare(vec![variable(self.is_silent, span), zero()], Comparison::Greater)];
        if let ([a, b], None) = (&value.operands()[..], value.loaded()) {
            let between =
                |comparison| compare(vec![(*a).clone(), zero(), (*b).clone()], comparison);
            tests.push(Condition::Any(vec![
                between(Comparison::AtMost),
                between(Comparison::AtLeast),
            ]));
        }
        let silent = Statement { place: input.place, ..assign(vec![(*id, zero())], span) };
        branch(Condition::All(tests), vec![silent], vec![input], span)
    }
}
