//! Joins of control flow. A value that differs between paths gets a phi: a hidden variable that
//! each path assigns.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::bits::as_condition;
use super::integers::fitting;
use super::pointers::{Visit, common_stride};
use super::terms::{both, conditional, not, variable};
use super::value::{Data, Pointer, Target, Value, Whole, int_type};
use super::{Evaluated, Evaluator, Slot, State, WIDE};
use crate::trusted::algebra::{Interval, Rat};
use crate::trusted::front::Type;
use crate::trusted::front::ast::{
    Condition, Expr, ExprKind, Label, Statement, StatementKind, VariableId,
};

/// Once a pointer has this many targets, further ones in the same object merge into an index.
const MAX_TARGETS: usize = 8;
/// The most terms in a condition that is copied to save a branch.
const MAX_COPIED_TERMS: usize = 64;

/// A jump whose label is yet to be emitted, with the state at the jump.
#[derive(Clone)]
pub struct Edge {
    label: Label,
    pub state: State,
}

/// The join of several states.
pub struct JoinedState {
    pub state: State,
    /// The variables that each incoming path must assign.
    pub phis: BTreeSet<VariableId>,
    pub is_loop: bool,
}

impl<'a> Evaluator<'a> {
    /// Emits a jump, taken if the condition holds. `None` if it never does.
    pub(super) fn jump(&mut self, condition: Condition, state: State) -> Evaluated<Option<Edge>> {
        self.spend(1 + state.len() / 8)?;
        let label = self.fresh();
        match condition {
            Condition::Constant(false) => return Ok(None),
            Condition::Constant(true) => {
                self.emit(StatementKind::Jump(label));
                self.state = None;
            }
            open => {
                let jump = Statement {
                    kind: StatementKind::Jump(label),
                    span: self.span,
                    place: self.fresh(),
                };
                self.emit(StatementKind::If {
                    arms: vec![(open, vec![jump])],
                    otherwise: Vec::new(),
                });
            }
        }
        Ok(Some(Edge { label, state }))
    }

    /// Emits a jump that carries `result`. `None` in unreachable code.
    pub(super) fn leave_with(&mut self, result: Value) -> Evaluated<Option<Edge>> {
        self.put(Slot::Result, result);
        self.state.clone().map_or(Ok(None), |state| self.jump(Condition::Constant(true), state))
    }

    /// Evaluates `arm(true)` or `arm(false)` as the condition decides, and joins the results.
    /// `may_fold` lets a one-bit result stay a condition.
    pub(super) fn branch(
        &mut self,
        condition: Condition,
        arm: &mut Visit<'_, 'a, bool>,
        may_fold: bool,
    ) -> Evaluated<Value> {
        let (Some(state), false) =
            (self.state.clone(), matches!(condition, Condition::Constant(_)))
        else {
            return arm(self, condition == Condition::Constant(true));
        };
        let otherwise = self.jump(not(condition), state)?;
        let first = arm(self, true)?;
        let mut ends = Vec::from_iter(self.leave_with(first.clone())?);
        self.join(Vec::from_iter(otherwise), may_fold)?;
        let second = arm(self, false)?;
        ends.extend(self.leave_with(second)?);
        self.join(ends, may_fold)?;
        let result = self.take(Slot::Result).unwrap_or(Value::unset(first.bits));
        self.busy.extend(result.variables());
        Ok(result)
    }

    /// Emits the edges' labels and joins their states. The current point must be unreachable.
    /// `may_fold` allows [`Self::fold_short_circuit`].
    pub(super) fn join(&mut self, mut edges: Vec<Edge>, may_fold: bool) -> Evaluated<()> {
        self.fall_through(&mut edges);
        while may_fold && self.fold_short_circuit(&mut edges) {}
        let mut states =
            self.state.iter().chain(edges.iter().map(|edge| &edge.state)).cloned().collect_vec();
        if states.is_empty() {
            return Ok(());
        }
        let mut joined =
            JoinedState { state: states.swap_remove(0), phis: BTreeSet::new(), is_loop: false };
        if !states.is_empty() {
            self.busy.extend(
                states
                    .iter()
                    .chain([&joined.state])
                    .flat_map(State::values)
                    .flat_map(Value::variables),
            );
        }
        states.iter().try_for_each(|state| self.widen(&mut joined, state))?;
        let end = (!joined.phis.is_empty()).then(|| self.fresh());
        if self.state.is_some() {
            self.assign_phis(&joined)?;
        }
        for edge in edges {
            if let (Some(end), Some(_)) = (end, &self.state) {
                self.emit(StatementKind::Jump(end));
            }
            self.emit(StatementKind::Label(edge.label));
            self.state = Some(edge.state);
            self.assign_phis(&joined)?;
        }
        end.into_iter().for_each(|end| self.emit(StatementKind::Label(end)));
        self.state = Some(joined.state);
        Ok(())
    }

    /// Removes a jump that would only lead to the next statement.
    fn fall_through(&mut self, edges: &mut Vec<Edge>) {
        let position = |label| edges.iter().position(|edge| edge.label == label);
        let Some(&StatementKind::Jump(last)) = self.out.last().map(|last| &last.kind) else {
            return;
        };
        let before =
            self.out.len().checked_sub(2).and_then(|at| conditional_jump(&mut self.out[at]));
        let at = match (position(last), before) {
            (Some(at), _) => at,
            (None, Some((condition, label))) => {
                let Some(at) = position(*label) else { return };
                (*condition, *label) = (not(condition.clone()), last);
                at
            }
            _ => return,
        };
        self.out.pop();
        self.state = Some(edges.remove(at).state);
    }

    /// Removes a conditional jump to here that skips only other such jumps, so that `&&` and `||`
    /// become conditions again and split no path. Returns whether there was one.
    fn fold_short_circuit(&mut self, edges: &mut Vec<Edge>) -> bool {
        let mut tail = self
            .out
            .iter_mut()
            .rev()
            .map_while(conditional_jump)
            .take(MAX_COPIED_TERMS)
            .collect_vec();
        let own = |(passed, (_, label)): (usize, &(_, &mut Label))| {
            Some((passed, edges.iter().position(|edge| edge.label == **label)?))
        };
        let (Some(state), Some((passed, at))) =
            (&self.state, tail.iter().enumerate().find_map(own))
        else {
            return false;
        };
        let (test, other) = (tail[passed].0.clone(), &edges[at].state);
        if test.makes_a_choice()
            || test.terms().len() > MAX_COPIED_TERMS
            || !state.keys().eq(other.keys())
        {
            return false;
        }
        let merged =
            |((slot, own), other): ((&Slot, &Value), &Value)| match (own == other, own.bits) {
                (true, _) => Some((*slot, own.clone())),
                (false, 1) => Some((
                    *slot,
                    Value::truth(
                        1,
                        conditional(test.clone(), as_condition(other)?, as_condition(own)?),
                    ),
                )),
                _ => None,
            };
        let Some(merged) = state.iter().zip(other.values()).map(merged).collect() else {
            return false;
        };
        for (later, _) in &mut tail[..passed] {
            **later = both(not(test.clone()), later.clone());
        }
        self.out.remove(self.out.len() - 1 - passed);
        edges.remove(at);
        self.state = Some(merged);
        true
    }

    /// Widens `joined` to cover one more state, adding phis where values differ.
    pub(super) fn widen(&mut self, joined: &mut JoinedState, other: &State) -> Evaluated<()> {
        self.spend(other.len() / 8)?;
        for (slot, value) in other {
            let widened = match joined.state.get(slot).cloned() {
                Some(own) => self.widened(&own, value, joined)?,
                // It is an object that only this path has allocated.
                None if !joined.is_loop => value.clone(),
                None => continue,
            };
            joined.state.insert(*slot, widened);
        }
        Ok(())
    }

    fn phi(&mut self, kind: Type, joined: &mut JoinedState) -> Evaluated<Expr> {
        let id = self.temporary(kind)?;
        joined.phis.insert(id);
        Ok(variable(id, self.span))
    }

    fn widened(
        &mut self,
        own: &Value,
        other: &Value,
        joined: &mut JoinedState,
    ) -> Evaluated<Value> {
        let (bits, is_number) =
            (own.bits, |value: &Value| value.is_lazy && matches!(value.data(), Data::Whole(_)));
        let is_float = |value: &Value| matches!(value.data(), Data::Float(_) | Data::Literal(_));
        let is_split = [own, other].iter().any(|side| matches!(side.data(), Data::Parts(_)));
        let are_integers = own.is_integer() && other.is_integer();
        // A slice of a phi cannot be assigned alone, so it needs a phi of its own.
        let is_fragment = is_number(own)
            && own.terms().iter().all(|term| joined.phi_of(term).is_none())
            && !own.variables().is_disjoint(&joined.phis);
        Ok(match (own.data(), other.data()) {
            _ if own == other && !is_fragment => own.clone(),
            _ if bits != other.bits => self.unknown_join(own, other),
            (Data::Stored(id, _), _) => Value::new(
                bits,
                Data::Stored(*id, Value::variable(bits, *id, self.shared.names.kind(*id))),
            ),
            _ if is_split && !(are_integers && (is_number(own) || is_number(other))) => {
                let cuts: BTreeSet<_> = [own, other]
                    .iter()
                    .flat_map(|side| side.parts())
                    .map(|(start, _)| start)
                    .chain([bits])
                    .collect();
                self.spend(cuts.len() / 4)?;
                let runs = cuts.into_iter().tuple_windows().map(|(start, end)| {
                    self.widened(&own.slice(start..end), &other.slice(start..end), joined)
                });
                Value::concat(runs.collect::<Evaluated<Vec<_>>>()?)
            }
            // To use a pointer that was never set is undefined.
            (Data::Unset, Data::Pointer(_)) => other.clone(),
            (Data::Pointer(_), Data::Unset) => own.clone(),
            (Data::Pointer(_), _) | (_, Data::Pointer(_)) => {
                match own.pointer().zip(other.pointer()) {
                    Some((own, other)) => {
                        Value::new(bits, Data::Pointer(self.widened_pointer(own, &other, joined)?))
                    }
                    None => self.unknown_join(own, other),
                }
            }
            _ if are_integers => {
                let [left, right] = [own, other].map(shape_of);
                let [was_flag, adds_flag] = [&left, &right]
                    .map(|side| Interval::between(Rat::ZERO, Rat::ONE).holds(&side.range));
                let is_flag = was_flag && adds_flag;
                if joined.phi_of(&left.expr).is_some() && (is_flag || !was_flag || bits == 1) {
                    return Ok(own.clone());
                }
                let kind = Type::Integer(if is_flag || bits == 1 {
                    int_type(1, false)
                } else {
                    fitting(bits, [&left, &right])
                });
                Value::number(bits, self.phi(kind, joined)?, kind)
            }
            (Data::Float(expr), _)
                if joined.phi_of(expr).is_some()
                    && (is_float(other) || other.float().is_some()) =>
            {
                own.clone()
            }
            _ if [own, other].iter().all(|side| is_float(side) || side.float().is_some()) => {
                Value::new(bits, Data::Float(self.phi(self.float_type(bits), joined)?))
            }
            _ => self.unknown_join(own, other),
        })
    }

    fn unknown_join(&mut self, own: &Value, other: &Value) -> Value {
        self.escape_all([own.pointees(), other.pointees()].concat());
        match (own.data(), other.data()) {
            (Data::Unknown(..), _) => own.clone(),
            (_, Data::Unknown(_, cause)) => Value::unknown(own.bits, cause),
            _ => Value::unknown(own.bits, "this is not set in the same way on every path to here"),
        }
    }

    fn widened_pointer(
        &mut self,
        mut own: Pointer,
        other: &Pointer,
        joined: &mut JoinedState,
    ) -> Evaluated<Pointer> {
        for target in &other.targets {
            if own.targets.contains(target) {
                continue;
            }
            let is_crowded =
                joined.is_loop || own.targets.len() >= MAX_TARGETS || target.index.is_some();
            let near = own.targets.iter().position(|known| {
                known.object == target.object && (is_crowded || known.index.is_some())
            });
            let Some(known) = near.map(|at| &mut own.targets[at]) else {
                own.targets.push(target.clone());
                continue;
            };
            let strides =
                [&*known, target].map(|side| side.index.as_ref().map_or(0, |(_, stride)| *stride));
            let stride =
                strides.into_iter().fold(target.offset.wrapping_sub(known.offset), common_stride);
            known.extent.take_if(|extent| target.extent.as_ref() != Some(extent));
            known.index = match known.index.take() {
                _ if stride == 0 => None,
                Some((count, _)) if joined.phi_of(&count.expr).is_some() => Some((count, stride)),
                _ => {
                    Some((Whole::new(self.phi(Type::Integer(WIDE), joined)?, WIDE.range()), stride))
                }
            };
        }
        if own.targets.len() > 1
            && own.selector.as_ref().is_none_or(|selector| joined.phi_of(selector).is_none())
        {
            own.selector = Some(self.phi(Type::Integer(int_type(32, false)), joined)?);
        }
        Ok(own)
    }

    /// Assigns the phis from the current state, so that `joined` describes this path too.
    pub(super) fn assign_phis(&mut self, joined: &JoinedState) -> Evaluated<()> {
        if joined.phis.is_empty() {
            return Ok(());
        }
        let (state, mut pairs) = (self.state.clone().unwrap_or_default(), Vec::new());
        for (slot, wanted) in joined.state.iter().filter(|(_, wanted)| wanted.is_lazy) {
            let Some(value) = state.get(slot) else { continue };
            for (start, part) in wanted.parts().into_iter().filter(|(_, part)| part.is_lazy) {
                let own = value.slice(start..start + part.bits);
                let phi = part.terms().first().and_then(|expr| joined.phi_of(expr));
                match (part.data(), phi) {
                    _ if own == part => {}
                    (Data::Whole(_) | Data::Float(_), Some(id)) => {
                        pairs.push((id, self.converted(&own, self.shared.names.kind(id))?))
                    }
                    (Data::Pointer(_), _) if *own.data() == Data::Unset => {}
                    (Data::Pointer(pointer), _) => {
                        self.assign_pointer_phis(&own, pointer, joined, &mut pairs)?
                    }
                    _ => {
                        return Err(
                            self.unsupported("memory whose parts differ like this between paths")
                        );
                    }
                }
            }
        }
        if !pairs.is_empty() {
            self.emit(StatementKind::Assign(pairs));
        }
        Ok(())
    }

    fn assign_pointer_phis(
        &mut self,
        value: &Value,
        wanted: &Pointer,
        joined: &JoinedState,
        pairs: &mut Vec<(VariableId, Expr)>,
    ) -> Evaluated<()> {
        let phi = |target: &Target| joined.phi_of(&target.index.as_ref()?.0.expr);
        let position = |this: &Self, own: Option<&Target>| {
            let covers = |known: &Target, own: &Target| {
                let fits = match (&known.index, phi(known)) {
                    (Some((_, stride)), Some(_)) => {
                        own.offset.wrapping_sub(known.offset) % stride == 0
                            && own.index.as_ref().is_none_or(|(_, own)| own % stride == 0)
                    }
                    _ => known.offset == own.offset && known.index == own.index,
                };
                fits && known.object == own.object
                    && (known.extent.is_none() || known.extent == own.extent)
            };
            let found =
                wanted.targets.iter().position(|known| own.is_some_and(|own| covers(known, own)));
            found.ok_or_else(|| this.unsupported("a pointer that differs like this between paths"))
        };
        if let Some(id) = wanted.selector.as_ref().and_then(|selector| joined.phi_of(selector)) {
            let chosen = self.each_target(value, &mut |this, own| {
                Ok(Value::integer(32, position(this, own)?))
            })?;
            pairs.push((id, self.converted(&chosen, self.shared.names.kind(id))?));
        }
        // Only the index of the chosen target matters, so all get that.
        let indices = wanted.targets.iter().filter_map(phi).collect_vec();
        if !indices.is_empty() {
            let count = self.each_target(value, &mut |this, own| {
                let known = &wanted.targets[position(this, own)?];
                let count = own
                    .zip(known.index.as_ref())
                    .map(|(own, (_, stride))| own.count(known.offset, *stride, this.span));
                // An index that reached the ends of this type would have left its object long before.
                Ok(count.map_or(Value::zero(128), |count| {
                    Value::whole(128, Whole::new(count.expr, count.range.meet(WIDE.range())))
                }))
            })?;
            let count = self.converted(&count, Type::Integer(WIDE))?;
            pairs.extend(indices.into_iter().map(|id| (id, count.clone())));
        }
        Ok(())
    }
}

impl JoinedState {
    fn phi_of(&self, expr: &Expr) -> Option<VariableId> {
        if let ExprKind::Variable(id) = expr.kind { self.phis.get(&id).copied() } else { None }
    }
}

/// An integer value's range and expression. The expression is a dummy if the value has no plain one.
fn shape_of(value: &Value) -> Whole {
    let opaque = |range| Whole {
        expr: Expr { kind: ExprKind::Sum(Vec::new()), span: Default::default() },
        range,
    };
    match value.data() {
        Data::Whole(whole) => whole.clone(),
        Data::Zero => Whole::constant(0),
        Data::Truth(_) => opaque(int_type(1, false).range()),
        _ => opaque(int_type(value.bits, false).range()),
    }
}

/// The condition and the label of a statement that is nothing but a conditional jump.
pub fn conditional_jump(statement: &mut Statement) -> Option<(&mut Condition, &mut Label)> {
    let StatementKind::If { arms, otherwise } = &mut statement.kind else { return None };
    let ([(condition, body)], []) = (&mut arms[..], &otherwise[..]) else { return None };
    let [Statement { kind: StatementKind::Jump(label), .. }] = &mut body[..] else { return None };
    Some((condition, label))
}
