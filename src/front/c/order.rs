//! Operands whose order of evaluation C leaves to the compiler.

use std::collections::HashMap;

use itertools::Itertools;
use lang_c::ast::Expression;
use lang_c::span::Node;

use super::arithmetic::mismatch;
use super::translator::{Access, Translated, Translator};
use super::value::Value;
use crate::front::ast::{Statement, StatementKind};
use crate::front::{Fault, Operator, Span};

impl<'a> Translator<'a> {
    pub fn operands<const COUNT: usize>(
        &mut self,
        operands: [&'a Node<Expression>; COUNT],
        at: Span,
    ) -> Translated<[Value; COUNT]> {
        let (values, _) =
            self.unsequenced(COUNT, at, &mut |this, which| this.value(operands[which]))?;
        values.try_into().map_err(|_| mismatch(at))
    }

    /// Evaluates operands whose order C leaves open. If the order matters, it says so, and all that
    /// they give and change is arbitrary.
    pub fn unsequenced(
        &mut self,
        count: usize,
        at: Span,
        operand: &mut dyn FnMut(&mut Self, usize) -> Translated<Value>,
    ) -> Translated<(Vec<Value>, bool)> {
        let (start, mut values, mut ends) = (self.out.len(), Vec::new(), vec![self.accesses.len()]);
        for which in 0..count {
            values.push(operand(self, which)?);
            ends.push(self.accesses.len());
        }
        let Some(clash) = self.clash(&ends) else { return Ok((values, false)) };
        let name =
            self.memory.objects[self.memory.cells[clash].object].name.clone().unwrap_or_default();
        let message = format!(
            "C does not say which operand comes first, and one may change `{name}`, which another uses"
        );
        if has_claim_or_loop(&self.out[start..]) {
            return Err(Fault::new(at, message, "split the statement"));
        }
        self.warn(at, format!("{message}, so the result is arbitrary"));
        let changed = self.accesses[ends[0]..].iter().filter_map(|access| {
            if let Access::Write(cell) | Access::Havoc(cell) = access { Some(*cell) } else { None }
        });
        let changed = changed.unique().collect_vec();
        values.iter().for_each(|value| self.expose_value(value));
        self.havoc(changed, Operator::Unmodelled, at)?;
        self.havoc_exposed(Operator::Unmodelled, at)?;
        // Each gets a span of its own, and with that its own hidden variables.
        let blurred = |(which, value): (usize, Value)| {
            self.arbitrary(&value.of, Operator::Unmodelled, Span { end: at.start + which, ..at })
        };
        Ok((values.into_iter().enumerate().map(blurred).try_collect()?, true))
    }

    /// A cell that one operand changes and another uses. `ends` splits the accesses by operand.
    fn clash(&self, ends: &[usize]) -> Option<usize> {
        let is_read = |access: &Access| matches!(access, Access::Read(_));
        if self.accesses[ends[0]..].iter().all(is_read) {
            return None;
        }
        let mut earlier: HashMap<usize, Vec<Access>> = HashMap::new();
        for own in ends.windows(2).map(|ends| &self.accesses[ends[0]..ends[1]]) {
            let named = own.iter().filter_map(|access| Some((access.cell()?, *access))).filter(
                |(cell, _)| self.memory.objects[self.memory.cells[*cell].object].name.is_some(),
            );
            let commute = |a: Access, b: Access| a == b && !matches!(a, Access::Write(_));
            if let Some((cell, _)) = named.clone().find(|(cell, access)| {
                earlier
                    .get(cell)
                    .is_some_and(|others| others.iter().any(|other| !commute(*access, *other)))
            }) {
                return Some(cell);
            }
            named.unique().for_each(|(cell, access)| earlier.entry(cell).or_default().push(access));
        }
        None
    }
}

fn has_claim_or_loop(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StatementKind::If { arms, otherwise } => {
            arms.iter().any(|(_, body)| has_claim_or_loop(body)) || has_claim_or_loop(otherwise)
        }
        kind => matches!(
            kind,
            StatementKind::Assert(..) | StatementKind::While(_) | StatementKind::Assume(_)
        ),
    })
}
