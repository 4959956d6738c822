//! Ranges of single variables, and the witnesses that they complete.

use super::{Branch, Flaw, Obligation, Premise, Term, Witness};
use crate::trusted::algebra::{Interval, Rat, Var};
use crate::trusted::model::{Atom, Relation};

/// The premise `slope * (x - value) >= 0`.
#[derive(Clone, Debug)]
struct End {
    value: Rat,
    slope: Rat,
    premise: Premise,
}

/// The tightest known bounds of a variable. The earliest premise wins a tie.
#[derive(Clone, Debug, Default)]
pub(super) struct Ends {
    lo: Option<End>,
    hi: Option<End>,
}

impl Ends {
    /// If the clause is a bound on one variable, that variable and its bounds.
    pub fn read(clause: &[Atom], premise: Premise) -> Option<(Var, Self)> {
        let [atom] = clause else {
            return None;
        };
        let (var, slope, value) = atom.as_bound()?;
        let (both, rising) = (atom.relation == Relation::Zero, slope > Rat::ZERO);
        let end = End { value, slope, premise };
        Some((
            var,
            Self {
                lo: (both || rising).then(|| end.clone()),
                hi: (both || !rising).then_some(end),
            },
        ))
    }

    pub fn narrow(&mut self, other: &Self) {
        if let Some(new) =
            other.lo.as_ref().filter(|new| self.lo.as_ref().is_none_or(|lo| new.value > lo.value))
        {
            self.lo = Some(new.clone());
        }
        if let Some(new) =
            other.hi.as_ref().filter(|new| self.hi.as_ref().is_none_or(|hi| new.value < hi.value))
        {
            self.hi = Some(new.clone());
        }
    }

    pub fn interval(&self) -> Interval {
        let value = |end: &Option<End>| end.as_ref().map(|end| end.value.clone());
        Interval { lo: value(&self.lo), hi: value(&self.hi) }
    }

    pub fn premises(&self) -> Vec<Premise> {
        self.lo.iter().chain(&self.hi).map(|end| end.premise).collect()
    }
}

impl Obligation<'_> {
    /// Cancels the linear remainder with the variables' bounds and a constant. The result is still checked.
    pub(super) fn completed(&self, partial: &Witness, branch: &Branch) -> Result<Witness, Flaw> {
        let rest = self.rest(partial, branch)?;
        let guards = self.edge.guards.iter().enumerate();
        let guarded: Vec<_> = guards
            .filter_map(|(at, guard)| Ends::read(&guard.clause, Premise::Guard(at)))
            .collect();
        let (mut witness, mut constant) = (partial.clone(), rest.constant_term());
        for (monomial, coefficient) in rest.terms().filter(|(monomial, _)| monomial.degree() > 0) {
            let &[var] = monomial.factors() else {
                return Err(Flaw::Unbounded);
            };
            let mut ends = self.ledger.ends(self.edge.from, var).cloned().unwrap_or_default();
            guarded
                .iter()
                .filter(|(bounded, _)| *bounded == var)
                .for_each(|(_, own)| ends.narrow(own));
            let end =
                if coefficient > Rat::ZERO { ends.lo } else { ends.hi }.ok_or(Flaw::Unbounded)?;
            constant += &coefficient * end.value;
            witness.terms.push(Term::product(coefficient / end.slope, [end.premise]));
        }
        if !constant.is_zero() {
            witness.terms.push(Term::product(constant, []));
        }
        Ok(witness)
    }
}
