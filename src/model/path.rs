//! Symbolic execution of expressions along one unfinished edge.

use std::sync::Arc;

use super::constraint::simplified;
use super::{Assigned, Atom, Clause, Edge, Guard, Local, Symbol};
use crate::algebra::{Budget, Poly, Rat, TooLarge};
use crate::front::ast::{Expr, LoopId, VariableId};
use crate::front::{Fault, Semantics, Span};

/// How many `abs`, `min` and `max` of one statement split its path. Later ones become locals.
const MAX_SPLITS: usize = 4;

impl Edge {
    /// Adds a guard. False if no run can pass it.
    pub(super) fn assume(&mut self, clause: Clause, span: Span) -> bool {
        let Some(clause) = simplified(clause) else {
            return true;
        };
        let possible = !clause.is_empty();
        self.guards.push(Arc::new(Guard { clause, span }));
        possible
    }

    /// Gives a large value a name, so that long bodies do not expand without end.
    pub(super) fn assigned(&mut self, value: Poly, span: Span) -> Arc<Assigned> {
        let swollen =
            value.degree() > 16 || (value.degree() > 1 && value.len() > 512) || value.bits() > 8192;
        if !swollen {
            return Arc::new(Assigned { value, span });
        }
        let name = self.local(None, span);
        self.assume(vec![Atom::zero(&name - &value)], span);
        Arc::new(Assigned { value: name, span })
    }

    pub(super) fn fork(&self, budget: &mut Budget) -> Result<Self, TooLarge> {
        budget.spend(4 + (self.update.len() + self.guards.len() + self.choices.len()) / 8)?;
        Ok(self.clone())
    }

    fn local(&mut self, between: Option<(Poly, Poly)>, span: Span) -> Poly {
        self.locals.push(Arc::new(Local { between, span }));
        Symbol::Local(self.locals.len() - 1).poly()
    }
}

/// Each way in which `exprs` can evaluate on `path`, with the path as it then stands.
pub(super) fn evaluations<'a>(
    path: Edge,
    exprs: impl Iterator<Item = &'a Expr> + Clone,
    budget: &mut Budget,
) -> Result<Vec<(Edge, Vec<Poly>)>, Fault> {
    let mut results = Vec::new();
    let mut pending = vec![Vec::new()];
    while let Some(decisions) = pending.pop() {
        let mut span = exprs.clone().next().map_or_else(Span::default, |expr| expr.span);
        let given = decisions.len();
        let path = path.fork(budget).map_err(|cause| Fault::too_large(span, cause))?;
        let mut walk = Walk { path, decisions, splits: 0, span, budget };
        let mut values = Vec::new();
        for expr in exprs.clone() {
            span = expr.span;
            walk.span = span;
            values.push(walk.evaluate(expr).map_err(|cause| Fault::too_large(span, cause))?);
        }
        // Each decision taken by default has a sibling still to explore.
        let siblings =
            (given..walk.decisions.len()).map(|at| [&walk.decisions[..at], &[false]].concat());
        pending.extend(siblings);
        results.push((walk.path, values));
    }
    Ok(results)
}

struct Walk<'a> {
    path: Edge,
    /// For each `max` that splits, whether its left side wins.
    decisions: Vec<bool>,
    splits: usize,
    span: Span,
    budget: &'a mut Budget,
}

impl Walk<'_> {
    fn read(&mut self, symbol: Symbol) -> Result<Poly, TooLarge> {
        let value = self.path.new_value(symbol.var()).map_or_else(|| symbol.poly(), Poly::clone);
        self.budget.spend(value.len())?;
        Ok(value)
    }

    fn assume_any(&mut self, non_negative: impl IntoIterator<Item = Poly>) {
        self.path.assume(non_negative.into_iter().map(Atom::non_negative).collect(), self.span);
    }
}

impl Semantics for Walk<'_> {
    type Value = Poly;
    type Error = TooLarge;

    fn number(&mut self, value: &Rat) -> Poly {
        Poly::constant(value.clone())
    }

    fn variable(&mut self, id: VariableId) -> Result<Poly, TooLarge> {
        self.read(Symbol::State(id))
    }

    fn old(&mut self, scope: LoopId, id: VariableId) -> Result<Poly, TooLarge> {
        self.read(Symbol::Old(scope, id))
    }

    fn negate(&mut self, value: Poly) -> Result<Poly, TooLarge> {
        self.budget.spend(value.len() / 4)?;
        Ok(-&value)
    }

    fn sum(&mut self, terms: Vec<Poly>) -> Result<Poly, TooLarge> {
        self.budget.sum(&terms)
    }

    fn multiply(&mut self, left: Poly, right: Poly) -> Result<Poly, TooLarge> {
        self.budget.multiply(&left, &right)
    }

    fn max(&mut self, left: Poly, right: Poly) -> Result<Poly, TooLarge> {
        let lead = self.budget.sum(&[left.clone(), -&right])?;
        if let Some(lead) = lead.as_constant() {
            return Ok(if lead >= Rat::ZERO { left } else { right });
        }
        self.budget.spend(self.path.guards.len() / 8)?;
        let known = |poly: Poly| {
            let wanted = [Atom::non_negative(poly)];
            self.path.guards.iter().any(|guard| guard.clause == wanted)
        };
        if known(lead.clone()) {
            return Ok(left);
        }
        if known(-&lead) {
            return Ok(right);
        }
        if self.splits == MAX_SPLITS {
            self.budget.spend(8 * lead.len())?;
            let most = self.path.local(None, self.span);
            self.assume_any([&most - &left]);
            self.assume_any([&most - &right]);
            self.assume_any([&left - &most, &right - &most]);
            return Ok(most);
        }
        if self.splits == self.decisions.len() {
            self.decisions.push(true);
        }
        let left_wins = self.decisions[self.splits];
        self.splits += 1;
        self.assume_any([if left_wins { lead } else { -&lead }]);
        Ok(if left_wins { left } else { right })
    }

    fn choose(&mut self, a: Poly, b: Poly, span: Span) -> Result<Poly, TooLarge> {
        let width = self.budget.sum(&[b.clone(), -&a])?.as_constant();
        if width.as_ref().is_some_and(Rat::is_zero) {
            self.path.choices.push(Arc::new(a.clone()));
            return Ok(a);
        }
        self.budget.spend(8 + 4 * (a.len() + b.len()))?;
        let (a, b) =
            if width.as_ref().is_some_and(|width| *width < Rat::ZERO) { (b, a) } else { (a, b) };
        let choice = self.path.local(Some((a.clone(), b.clone())), span);
        self.path.choices.push(Arc::new(choice.clone()));
        let (above_a, below_b) = (&choice - &a, &b - &choice);
        let around = std::mem::replace(&mut self.span, span);
        if width.is_some() {
            self.assume_any([above_a]);
            self.assume_any([below_b]);
        } else {
            // Either end may be the larger. The product says it all; the clauses say it linearly.
            let product = self.budget.multiply(&above_a, &below_b)?;
            self.assume_any([product]);
            self.assume_any([above_a.clone(), -&below_b]);
            self.assume_any([-&above_a, below_b]);
        }
        self.span = around;
        Ok(choice)
    }
}
