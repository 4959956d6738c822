//! Reads and writes at known places in objects.

use std::ops::Range;

use super::objects::{LONG_ARRAY, Site};
use super::terms::{constant, is_atom};
use super::value::{Data, Value};
use super::{Chance, Evaluated, Evaluator, Slot};
use crate::trusted::front::ast::{Expr, ExprKind, StatementKind, VariableId};
use crate::trusted::front::{Operator, Type};

pub type ObjectId = usize;
/// Bits of objects.
pub type Runs = Vec<(ObjectId, Range<u64>)>;

impl Evaluator<'_> {
    pub(super) fn contents(&self, object: ObjectId) -> Value {
        let own = &self.objects[object];
        let cause = if own.site == Site::Heap {
            "memory that is allocated in a loop, or of unknown size, is not followed"
        } else {
            "this memory is not followed"
        };
        own.constant
            .as_ref()
            .or(self.get(Slot::Object(object)))
            .cloned()
            .unwrap_or_else(|| Value::unknown(own.bits, cause))
    }

    /// The bits must lie inside the object.
    pub(super) fn write(&mut self, object: ObjectId, start: u64, value: &Value) -> Evaluated<()> {
        let (old, end) = (self.contents(object), start + value.bits);
        let touched = old.parts_in(start..end);
        self.spend(touched.len() + old.parts().len() / 16)?;
        self.notes.written.insert(Some(object));
        let (mut pairs, mut parts, mut done) = (Vec::new(), Vec::new(), start);
        let mut first = start;
        for (at, part) in &touched {
            let Data::Stored(id, before) = part.data() else { continue };
            let own = *at.max(&start)..end.min(at + part.bits);
            let new =
                before.spliced(own.start - at, value.slice(own.start - start..own.end - start));
            parts.push(self.settled(&value.slice(done - start..own.start - start))?);
            (first, done) = (first.min(*at), own.end);
            // A write to a bit-field writes its neighbours back.
            if new == *before && touched.len() > 1 {
                parts.push(part.clone());
                continue;
            }
            let (expr, known) = self.stored(&new, *id)?;
            pairs.push((*id, expr));
            parts.push(Value::new(part.bits, Data::Stored(*id, known)));
        }
        parts.push(self.settled(&value.slice(done - start..end - start))?);
        let mut new = old.spliced(first, Value::joined(parts));
        for run in self.objects[object]
            .vague
            .clone()
            .into_iter()
            .filter(|run| run.start < end && start < run.end)
        {
            self.discard(&new.slice(run.clone()));
            new = new.spliced(run.start, Value::unknown(run.end - run.start, LONG_ARRAY));
        }
        // What is left of a pointer that was partly overwritten still leads to its object, so no more is needed.
        self.put(Slot::Object(object), new);
        self.assign(pairs)
    }

    /// What a variable is set to, and what a read of it then gives.
    fn stored(&mut self, value: &Value, id: VariableId) -> Evaluated<(Expr, Value)> {
        let kind = self.shared.names.kind(id);
        let expr = self.converted(value, kind)?;
        let known = match kind {
            Type::Integer(_) if constant(&expr).is_some() => {
                Value::number(value.bits, expr.clone(), kind)
            }
            Type::Integer(_) => Value::variable(value.bits, id, kind),
            _ if value.float().is_some() || constant(&expr).is_some() => value.clone(),
            _ => Value::variable(value.bits, id, kind),
        };
        Ok((expr, known))
    }

    /// The bits as a number of the type. It may be a choice, so it is to be assigned at once.
    pub(super) fn converted(&mut self, value: &Value, kind: Type) -> Evaluated<Expr> {
        Ok(match (kind, value.data()) {
            (Type::Integer(_), Data::Unset | Data::Unknown(..)) => self.unfollowed(value, kind),
            (Type::Integer(integer), _) => {
                self.whole(value, integer.signed)?.wrapped(integer, self.span).expr
            }
            _ => self.followed_float(value).unwrap_or_else(|| self.unfollowed(value, kind)),
        })
    }

    /// Stands for a value that cannot be had as a number of the type, and says why.
    pub(super) fn unfollowed(&mut self, value: &Value, kind: Type) -> Expr {
        let cause = |(_, part): (u64, Value)| match part.data() {
            Data::Unset => None,
            Data::Unknown(_, cause) => Some(*cause),
            Data::Pointer(_) => Some("this takes an address as a number"),
            _ if value.float().is_some() => {
                Some("an infinity or a NaN is followed only while it is a constant")
            }
            _ => Some("the bits of a float are followed only while it is a constant"),
        };
        if let Some(cause) =
            value.parts().into_iter().find_map(cause).filter(|cause| !cause.is_empty())
        {
            self.warn(format!("{cause}, so this value is arbitrary"));
        }
        self.expose_all(value.pointees());
        self.any(Operator::Unmodelled, kind, Vec::new())
    }

    /// The value with each of its floats evaluated, so that two reads of it agree.
    pub(super) fn settled(&mut self, value: &Value) -> Evaluated<Value> {
        if !value.is_lazy {
            return Ok(value.clone());
        }
        let mut parts = Vec::new();
        for (_, part) in value.parts() {
            parts.push(match part.data() {
                Data::Float(expr) if !is_atom(expr) => {
                    Value::new(part.bits, Data::Float(self.held_float(&part)?))
                }
                _ => part,
            });
        }
        Ok(Value::joined(parts))
    }

    /// For a value that goes where it is not followed. What it points to is exposed, and what could go
    /// wrong in computing it still counts.
    pub(super) fn discard(&mut self, value: &Value) {
        fn is_hazardous(expr: &Expr) -> bool {
            use Operator::{Quotient, Remainder, Truncate, Within};
            matches!(
                expr.kind,
                ExprKind::Apply(Within(_) | Quotient(_) | Remainder(_) | Truncate(_), _)
            ) || expr.operands().into_iter().any(is_hazardous)
        }
        self.expose_all(value.pointees());
        // The later terms of `&&` and `||` are not always evaluated.
        let is_evaluated = |part: &Value| {
            !matches!(part.data(), Data::Truth(own) if own.terms().len() > 2)
                && part.pointees().is_empty()
        };
        for (_, part) in value.parts().into_iter().filter(|(_, part)| is_evaluated(part)) {
            for term in part.terms().into_iter().filter(|term| is_hazardous(term)) {
                self.emit(StatementKind::Evaluate(term.clone()));
            }
        }
    }

    /// Gives these bits of the objects any values.
    pub(super) fn havoc(&mut self, runs: Runs, chance: Chance) -> Evaluated<()> {
        let mut pairs = Vec::new();
        for (object, run) in runs {
            let old = self.contents(object);
            self.spend(1 + old.parts().len() / 4)?;
            let mut parts = Vec::new();
            for (start, part) in old.parts() {
                let own = run.start.saturating_sub(start).min(part.bits)
                    ..run.end.saturating_sub(start).min(part.bits);
                parts.push(match part.data() {
                    _ if own.is_empty() => part,
                    Data::Stored(id, _) => {
                        let kind = self.shared.names.kind(*id);
                        // A run cannot choose the bits that stay.
                        let chance =
                            if own == (0..part.bits) { chance } else { Operator::Unmodelled };
                        pairs.push((*id, self.any(chance, kind, Vec::new())));
                        Value::new(
                            part.bits,
                            Data::Stored(*id, Value::variable(part.bits, *id, kind)),
                        )
                    }
                    _ => {
                        self.expose_all(part.pointees());
                        part.spliced(
                            own.start,
                            Value::unknown(
                                own.end - own.start,
                                "what was written here is not followed",
                            ),
                        )
                    }
                });
            }
            self.notes.written.insert(Some(object));
            self.put(Slot::Object(object), Value::joined(parts));
        }
        self.assign(pairs)
    }
}
