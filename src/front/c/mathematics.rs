//! The functions of `math.h`, and `abs`.

use super::access::slot;
use super::arithmetic::fitted;
use super::translator::{Translated, Translator};
use super::types::{CType, Kind, integer};
use super::value::{Value, compared, not, number, sum};
use crate::algebra::Format;
use crate::front::ast::{Comparison, Condition, Expr, ExprKind};
use crate::front::{Operator, Span};

/// Those that take numbers alone, without their suffix.
const PURE: &str = "acos asin atan atan2 cbrt ceil copysign cos cosh erf exp exp2 expm1 floor fma fmod huge_val hypot inf log log10 log1p log2 \
                    lrint lround nan nearbyint pow remainder rint round sin sinh sqrt tan tanh trunc";

impl Translator<'_> {
    fn is_finite(&self, value: &Expr, of: &CType, at: Span) -> Condition {
        self.machine_type(of).format().map_or(Condition::Constant(true), |format| {
            Condition::All(vec![
                compared(number(-format.largest(), at), Comparison::AtMost, value.clone()),
                compared(value.clone(), Comparison::AtMost, number(format.largest(), at)),
            ])
        })
    }

    /// `None` if the function is none of them.
    pub fn mathematics(
        &mut self,
        name: &str,
        arguments: &[Value],
        declared: Option<&CType>,
        at: Span,
    ) -> Translated<Option<Value>> {
        let is_known = |name: &&str| {
            matches!(*name, "fabs" | "fmin" | "fmax")
                || PURE.split_whitespace().any(|pure| pure == *name)
        };
        let (stem, of) = match name.strip_suffix('f').filter(is_known) {
            Some(stem) => (stem, Kind::Floating(Format::Single).into()),
            None => (name, self.types.double()),
        };
        let mut operands = Vec::new();
        if is_known(&stem) {
            // A function of the user's own may have one of these names.
            if declared.is_some_and(|declared| !declared.is_like(&of) && !stem.starts_with("lr")) {
                return Ok(None);
            }
            for (which, argument) in
                arguments.iter().enumerate().filter(|(_, argument)| argument.of.is_number())
            {
                let operand = self.in_type(argument.clone(), &of, at)?;
                operands.push(self.held(
                    operand,
                    slot::LIST + 1 + which,
                    self.machine_type(&of),
                    at,
                )?);
            }
        }
        let (typed, is_nan) = (
            |expr: &Expr| Value::number(of.clone(), expr.clone()),
            |expr: &Expr| compared(expr.clone(), Comparison::Unequal, expr.clone()),
        );
        let node = |kind| Expr { kind, span: at };
        Ok(Some(match (stem, &operands[..], arguments) {
            ("abs" | "labs" | "llabs", _, [value])
                if declared.is_none_or(|declared| declared.integer().is_some()) =>
            {
                let of = integer([self.types.int, self.types.long, 8][stem.len() - 3], true);
                let size = node(ExprKind::Abs(Box::new(self.in_type(value.clone(), &of, at)?)));
                Value::number(
                    of.clone(),
                    of.integer().map_or(size.clone(), |integer| fitted(integer, size, at)),
                )
            }
            ("isnan" | "isfinite", _, [value]) if matches!(value.of.kind, Kind::Floating(_)) => {
                let operand = self.frozen(value.clone(), at)?.into_expr(at)?;
                let holds = if stem == "isnan" {
                    is_nan(&operand)
                } else {
                    self.is_finite(&operand, &value.of, at)
                };
                self.flag(holds, at)?
            }
            ("isinf_sign" | "isinf", _, [value]) if matches!(value.of.kind, Kind::Floating(_)) => {
                let operand = self.frozen(value.clone(), at)?.into_expr(at)?;
                let is_not =
                    Condition::Any(vec![self.is_finite(&operand, &value.of, at), is_nan(&operand)]);
                let signs =
                    [0, 1, -1].map(|sign| Value::number(self.types.int(), number(sign, at)));
                let is_positive = compared(operand, Comparison::Greater, number(0, at));
                self.picked(&self.types.int(), at, |this, give| {
                    this.either(not(is_not), at, |this, is_infinite| match is_infinite {
                        true => this.either(is_positive.clone(), at, |this, is_positive| {
                            give(this, signs[2 - usize::from(is_positive)].clone())
                        }),
                        false => give(this, signs[0].clone()),
                    })
                })?
            }
            ("fabs", [value], _) => typed(&node(ExprKind::Abs(Box::new(value.clone())))),
            // They ignore a NaN.
            ("fmin" | "fmax", [a, b], _) => {
                let extreme = if stem == "fmin" { ExprKind::Min } else { ExprKind::Max };
                let extreme = node(extreme(Box::new(a.clone()), vec![b.clone()]));
                self.picked(&of, at, |this, give| {
                    this.either(is_nan(a), at, |this, is_first| match is_first {
                        true => give(this, typed(b)),
                        false => this.either(is_nan(b), at, |this, is_second| {
                            give(this, typed(if is_second { a } else { &extreme }))
                        }),
                    })
                })?
            }
            (
                "sin" | "cos" | "tanh" | "floor" | "ceil" | "trunc" | "round" | "rint"
                | "nearbyint",
                [value],
                _,
            ) => {
                let is_rounding = !matches!(stem, "sin" | "cos" | "tanh");
                self.warn(
                    at,
                    format!(
                        "`{name}` is not modelled, but for being within 1 of {}",
                        if is_rounding { "its argument" } else { "zero" }
                    ),
                );
                self.state
                    .assumptions
                    .insert("the functions of math.h keep to their mathematical ranges");
                self.picked(&of, at, |this, give| {
                    this.either(this.is_finite(value, &of, at), at, |this, is_finite| {
                        let ends = if is_finite {
                            vec![number(-1, at), number(1, at)]
                        } else {
                            Vec::new()
                        };
                        let near = this
                            .between(Operator::Unmodelled(this.machine_type(&of)), ends, &of, at)?
                            .into_expr(at)?;
                        give(
                            this,
                            typed(&if is_rounding && is_finite {
                                sum(value.clone(), near, at)
                            } else {
                                near
                            }),
                        )
                    })
                })?
            }
            _ if is_known(&stem) => {
                self.unmodelled(declared.unwrap_or(&of), &format!("`{name}` is not modelled"), at)?
            }
            _ => return Ok(None),
        }))
    }
}
