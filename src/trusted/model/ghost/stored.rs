//! Carries errors through buffers: beside each inexact store there is one of its error, and beside each load one from those.
//!
//! A load gives any value that its sources have stored, so one element holds the errors of all.

use std::collections::{BTreeMap, BTreeSet};

use super::{add_named, number, variable};
use crate::trusted::algebra::Rat;
use crate::trusted::front::ast::{Expr, ExprKind, Program, Statement, StatementKind, VariableId};
use crate::trusted::front::{Fault, Operator, Span, Type};

/// The buffer of the errors from one twin.
pub struct StoredErrors {
    buffer: VariableId,
    /// The `place` of the store of 0, which stands for the exact stores.
    exact: usize,
    /// For the `place` of each inexact store, that of its error's.
    inexact: BTreeMap<usize, usize>,
}

/// Gives out a `place` for each added statement that needs its own.
pub struct Places(usize);

impl Places {
    pub fn new() -> Self {
        Self(Statement::ADDED)
    }

    pub fn next(&mut self) -> usize {
        self.0 -= 1;
        self.0
    }
}

impl StoredErrors {
    pub fn new(
        program: &mut Program,
        name: &str,
        stores: &BTreeSet<usize>,
        places: &mut Places,
    ) -> Result<Self, Fault> {
        let buffer = add_named(&mut program.names, &format!("stored.{name}element"))?;
        let inexact: BTreeMap<_, _> = stores.iter().map(|own| (*own, places.next())).collect();
        program.buffers.lengths.insert(buffer, 1);
        for (store, place) in &inexact {
            let mut feeds = program.buffers.feeds.get(store).cloned().unwrap_or_default();
            feeds.extend(feeds.clone().iter().filter_map(|own| inexact.get(own)));
            program.buffers.feeds.insert(*place, feeds);
        }
        Ok(Self { buffer, exact: places.next(), inexact })
    }

    pub fn start(&self, span: Span) -> Statement {
        self.stores(number(Rat::ZERO, span), self.exact)
    }

    /// What follows the store at a `place`, whose error is in a variable. `None` if it is exact.
    pub fn store(&self, place: usize, error: VariableId, span: Span) -> Option<Statement> {
        Some(self.stores(variable(error, span), *self.inexact.get(&place)?))
    }

    /// Gives a variable the error of what a statement loads. `None` if that may be anything.
    pub fn load(
        &self,
        program: &mut Program,
        load: &Statement,
        error: VariableId,
        places: &mut Places,
    ) -> Option<Statement> {
        let sources = program.buffers.sources.get(&load.place)?.iter();
        let sources = sources.map(|own| *self.inexact.get(own).unwrap_or(&self.exact)).collect();
        let (place, span) = (places.next(), load.span);
        program.buffers.sources.insert(place, sources);
        let operands = vec![variable(self.buffer, span), number(Rat::ZERO, span)];
        let value = Expr { kind: ExprKind::Apply(Operator::Load(Type::Real), operands), span };
        Some(Statement { kind: StatementKind::Assign(vec![(error, value)]), span, place })
    }

    fn stores(&self, value: Expr, place: usize) -> Statement {
        let span = value.span;
        let operands = vec![number(Rat::ZERO, span), number(Rat::ONE, span), value];
        let store = Expr { kind: ExprKind::Apply(Operator::Store, operands), span };
        Statement { kind: StatementKind::Assign(vec![(self.buffer, store)]), span, place }
    }
}
