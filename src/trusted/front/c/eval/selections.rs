//! Reads and writes at a variable index, as `Select` expressions with no branches.

use itertools::Itertools;

use super::pointers::Places;
use super::terms::{apply, constant, number};
use super::value::{Data, Value, int_type};
use super::{Evaluated, Evaluator};
use crate::trusted::front::ast::Expr;
use crate::trusted::front::c::ir::{Form, Ty};
use crate::trusted::front::{Operator, Type};

impl Places {
    /// How many bits of an access belong to the element's variable: all, but one of a `_Bool`.
    pub(super) fn variable_bits(&self, contents: &Value, bits: u64) -> u64 {
        let is_flag = |start: u64| match &contents.parts_in(start..start + bits)[..] {
            [(at, flag), rest] => {
                let is_stored = |part: &Value| matches!(part.data(), Data::Stored(..));
                *at == start && flag.bits == 1 && is_stored(flag) && !is_stored(&rest.1)
            }
            _ => false,
        };
        if self.starts.clone().all(is_flag) { 1 } else { bits }
    }
}

impl Evaluator<'_> {
    /// The value that the index picks, as one `Select` with no branches. `None` if any is not followed.
    pub(super) fn selected(
        &mut self,
        places: &Places,
        ty: &Ty,
        values: &[Value],
    ) -> Evaluated<Option<Value>> {
        let (is_float, bits) = (matches!(ty.form, Form::Float(_)), values[0].bits);
        let (kind, exprs) = if is_float {
            (
                self.float_type(ty.bits),
                values.iter().map(|value| self.followed_float(value)).collect(),
            )
        } else if values.iter().all(|value| matches!(value.data(), Data::Zero | Data::Whole(_))) {
            let wholes: Vec<_> =
                values.iter().map(|value| self.whole(value, true)).try_collect()?;
            let signed = match wholes.iter().find(|whole| constant(&whole.expr).is_none()) {
                Some(open) => !open.range.is_non_negative(),
                None => !self.is_used_unsigned(),
            };
            let integer = int_type(bits, signed);
            (
                Type::Integer(integer),
                Some(
                    wholes
                        .into_iter()
                        .map(|whole| whole.wrapped(integer, self.span).expr)
                        .collect_vec(),
                ),
            )
        } else {
            return Ok(None);
        };
        let Some((last, rest)) = exprs.as_ref().and_then(|exprs| exprs.split_last()) else {
            return Ok(None);
        };
        let selection =
            self.selection(places, (places.first..).zip(rest.iter().cloned()), last.clone(), kind);
        Ok(Some(Value::number(bits, self.spill(selection, kind)?, kind)))
    }

    fn selection(
        &self,
        places: &Places,
        options: impl IntoIterator<Item = (i64, Expr)>,
        last: Expr,
        kind: Type,
    ) -> Expr {
        let pairs = options.into_iter().flat_map(|(key, value)| [number(key, self.span), value]);
        apply(
            Operator::Select(kind),
            [places.index.clone()].into_iter().chain(pairs).chain([last]).collect(),
            self.span,
        )
    }

    /// Gives each element either the value or its own, as the index says.
    pub(super) fn store_selected(&mut self, places: &Places, value: &Value) -> Evaluated<()> {
        let (object, (count, covered)) = (places.object, places.covered(value.bits));
        let contents = self.contents(object);
        let width = places.variable_bits(&contents, value.bits);
        let stored = |start: u64| match contents.slice(start..start + width).data() {
            Data::Stored(id, old) => Some((start, self.shared.names.kind(*id), old.clone())),
            _ => None,
        };
        let olds: Option<Vec<_>> = places.starts.clone().map(stored).collect();
        let Some(olds) = olds.filter(|olds| olds.iter().map(|(_, kind, _)| kind).all_equal())
        else {
            self.discard(value);
            return self.overwrite(
                vec![(object, covered)],
                Operator::Unmodelled,
                "where this writes is not followed",
            );
        };
        let kind = olds[0].1;
        let new = self.converted(&value.slice(0..width), kind)?;
        let (new, mut all) = (self.spill(new, kind)?, contents.slice(covered.clone()).loaded());
        for (key, (start, _, old)) in (places.first..).zip(olds) {
            let old = self.converted(&old, kind)?;
            let old = self.spill(old, kind)?;
            let selection = self.selection(places, [(key, new.clone())], old, kind);
            let spare =
                [contents.slice(start + width..start + value.bits), value.slice(width..value.bits)];
            let element =
                Value::concat([Value::number(width, selection, kind), one_of(spare.into())]);
            all = all.spliced(start - covered.start, element);
        }
        self.spend(count * count / 16)?;
        self.write(object, covered.start, &all)
    }
}

/// A value that covers each of the options: the one that they share, or else an unknown one.
pub fn one_of(options: Vec<Value>) -> Value {
    let pointees = options.iter().flat_map(Value::pointees).collect();
    let cause = "the spare bits of these flags are not followed";
    let unknown = Value::new(options[0].bits, Data::Unknown(pointees, cause));
    options.into_iter().all_equal_value().unwrap_or(unknown)
}
