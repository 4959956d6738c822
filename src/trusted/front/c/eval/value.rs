//! Symbolic values: bit vectors, and what is known of them. Registers and whole objects both hold these.
//!
//! An expression in a value is evaluated where it is used, not where it was made. That is right
//! because it makes no choice, and because [`Evaluator::assign`](super::Evaluator::assign) saves a
//! variable that a value still mentions before it changes.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use dashu_int::IBig;

use super::memory::ObjectId;
use super::terms::{apply, constant, number, variable};
use crate::trusted::algebra::float::power_of_two;
use crate::trusted::algebra::{Format, Interval, Rat, rational};
use crate::trusted::front::ast::{Condition, Expr, ExprKind, VariableId};
use crate::trusted::front::{Integer, Operator, Span, Towards, Type};

/// The width of the widest integer that is modelled.
pub const MAX_BITS: u64 = 128;

#[derive(Clone)]
pub struct Value {
    pub bits: u64,
    data: Rc<Data>,
    /// Whether it holds an expression that is yet to be evaluated. [`Data::Stored`] does not count.
    pub is_lazy: bool,
}

#[derive(Clone, PartialEq)]
pub enum Data {
    Zero,
    /// An integer congruent to the bits modulo `2^bits`, and so neither signed nor unsigned.
    Whole(Whole),
    /// 1 if the condition holds, and else 0.
    Truth(Condition),
    Float(Expr),
    /// The bit pattern of a float constant. Unlike a rational, it can be an infinity, a NaN or `-0.0`.
    Literal(u64),
    Pointer(Pointer),
    /// Memory that a program variable stands for, with the value that a load gives.
    Stored(VariableId, Value),
    /// A concatenation. Each part has its bit offset, from the lowest up.
    Parts(Vec<(u64, Value)>),
    /// Uninitialised.
    Unset,
    /// Not followed, for the given reason. It may point into the listed objects, and into escaped ones.
    Unknown(Vec<ObjectId>, &'static str),
}

#[derive(Clone, PartialEq)]
pub struct Whole {
    pub expr: Expr,
    /// The bounds on `expr` that follow from types and constants.
    pub range: Interval,
}

#[derive(Clone, PartialEq)]
pub struct Pointer {
    pub targets: Vec<Target>,
    /// The index in `targets` of the actual target, if there are several.
    pub selector: Option<Expr>,
}

#[derive(Clone, PartialEq)]
pub struct Target {
    /// `None` for an address that is written as a number, null included.
    pub object: Option<ObjectId>,
    /// In bytes.
    pub offset: i64,
    /// A variable offset on top of `offset`: a count, and a stride in bytes.
    pub index: Option<(Whole, i64)>,
    /// The byte range of the array that the index must stay in. `None` is the whole object.
    pub extent: Option<Range<i64>>,
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.bits == other.bits && (Rc::ptr_eq(&self.data, &other.data) || self.data == other.data)
    }
}

impl Whole {
    pub fn constant(value: impl Into<Rat>) -> Self {
        Self::new(number(value, Span::default()), Interval::default())
    }

    pub fn new(expr: Expr, range: Interval) -> Self {
        Self {
            range: constant(&expr)
                .map_or(range.whole_part(), |value| Interval::point(value.clone())),
            expr,
        }
    }
}

impl Target {
    pub fn at(object: Option<ObjectId>, offset: i64) -> Self {
        Self { object, offset, index: None, extent: None }
    }
}

/// The integer type of so many bits, which are at most [`MAX_BITS`].
pub fn int_type(bits: u64, signed: bool) -> Integer {
    Integer { bits: bits.clamp(1, MAX_BITS) as u8, signed }
}

impl Value {
    pub fn new(bits: u64, data: Data) -> Self {
        let is_open = |expr: &Expr| constant(expr).is_none();
        let is_lazy = match &data {
            Data::Whole(Whole { expr, .. }) | Data::Float(expr) => is_open(expr),
            Data::Truth(_) => true,
            Data::Pointer(pointer) => {
                pointer.selector.is_some()
                    || pointer.targets.iter().any(|target| target.index.is_some())
            }
            Data::Parts(parts) => parts.iter().any(|(_, part)| part.is_lazy),
            _ => false,
        };
        Self { bits, data: Rc::new(data), is_lazy }
    }

    pub fn data(&self) -> &Data {
        &self.data
    }

    pub fn zero(bits: u64) -> Self {
        Self::new(bits, Data::Zero)
    }

    pub fn unset(bits: u64) -> Self {
        Self::new(bits, Data::Unset)
    }

    pub fn unknown(bits: u64, cause: &'static str) -> Self {
        Self::new(bits, Data::Unknown(Vec::new(), cause))
    }

    pub fn whole(bits: u64, whole: Whole) -> Self {
        if bits > MAX_BITS {
            return Self::unknown(bits, "an integer this wide is not modelled");
        }
        match constant(&whole.expr).map(|value| int_type(bits, true).wrap(value)) {
            Some(value) if value.is_zero() => Self::zero(bits),
            Some(value) => Self::new(bits, Data::Whole(Whole::constant(value))),
            None => Self::new(bits, Data::Whole(whole)),
        }
    }

    pub fn integer(bits: u64, value: impl Into<Rat>) -> Self {
        Self::whole(bits, Whole::constant(value))
    }

    pub fn truth(bits: u64, condition: Condition) -> Self {
        match condition {
            Condition::Constant(truth) => Self::integer(bits, u8::from(truth)),
            open => Self::new(bits, Data::Truth(open)),
        }
    }

    /// Wraps an expression whose values must all lie in the type `kind`.
    pub fn number(bits: u64, expr: Expr, kind: Type) -> Self {
        match kind {
            Type::Integer(integer) => Self::whole(bits, Whole::new(expr, integer.range())),
            _ => Self::new(bits, Data::Float(expr)),
        }
    }

    pub fn variable(bits: u64, id: VariableId, kind: Type) -> Self {
        Self::number(bits, variable(id, Span::default()), kind)
    }

    pub fn address(bits: u64, target: Target) -> Self {
        match (target.object, &target.index) {
            (None, None) => Self::integer(bits, target.offset),
            _ => Self::new(bits, Data::Pointer(Pointer { targets: vec![target], selector: None })),
        }
    }

    /// The first value takes the lowest bits.
    pub fn concat(values: impl IntoIterator<Item = Self>) -> Self {
        let (mut parts, mut end) = (Vec::<(u64, Self)>::new(), 0);
        for value in values {
            for (_, part) in value.parts().into_iter().filter(|(_, part)| part.bits > 0) {
                let bits = part.bits;
                match parts.last_mut() {
                    Some((_, last)) if last.is_uniform() && last.data == part.data => {
                        last.bits += bits
                    }
                    _ => parts.push((end, part)),
                }
                end += bits;
            }
        }
        match parts.len() {
            0 => Self::zero(0),
            1 => parts.swap_remove(0).1,
            _ => Self::new(end, Data::Parts(parts)),
        }
    }

    /// Whether every slice of the value has the same data as the whole.
    pub fn is_uniform(&self) -> bool {
        matches!(*self.data, Data::Zero | Data::Unset | Data::Unknown(..))
    }

    pub fn parts(&self) -> Vec<(u64, Self)> {
        self.parts_in(0..self.bits)
    }

    /// The parts that overlap the bit range, each with its offset.
    pub fn parts_in(&self, bits: Range<u64>) -> Vec<(u64, Self)> {
        let Data::Parts(parts) = &*self.data else { return vec![(0, self.clone())] };
        let first = parts.partition_point(|(start, part)| start + part.bits <= bits.start);
        parts[first..].iter().take_while(|(start, _)| *start < bits.end).cloned().collect()
    }

    /// The bits in the range, which must lie inside.
    pub fn slice(&self, range: Range<u64>) -> Self {
        let (start, bits) = (range.start, range.end.saturating_sub(range.start));
        if bits == self.bits {
            return self.clone();
        }
        match &*self.data {
            _ if bits == 0 => Self::zero(0),
            _ if self.is_uniform() => Self { bits, ..self.clone() },
            Data::Parts(_) => {
                Self::concat(self.parts_in(range.clone()).into_iter().map(|(own, part)| {
                    part.slice(range.start.saturating_sub(own)..part.bits.min(range.end - own))
                }))
            }
            Data::Stored(_, value) => value.slice(range),
            Data::Truth(condition) if start == 0 => Self::truth(bits, condition.clone()),
            Data::Truth(_) => Self::zero(bits),
            Data::Whole(whole) if start == 0 => Self::whole(bits, whole.clone()),
            Data::Whole(Whole { expr, range }) => {
                let unit = power_of_two(start as isize);
                let floor =
                    |end: &Option<Rat>| end.as_ref().map(|end| (end / &unit).floor().into());
                let range = Interval { lo: floor(&range.lo), hi: floor(&range.hi) };
                let operands = vec![expr.clone(), number(unit, expr.span)];
                Self::whole(
                    bits,
                    Whole::new(
                        apply(Operator::Quotient(Towards::Below), operands, expr.span),
                        range,
                    ),
                )
            }
            _ => match self.pattern() {
                Some(pattern) => Self::integer(bits, pattern >> start as usize),
                None => Self::new(
                    bits,
                    Data::Unknown(
                        self.pointees(),
                        "a part of a float or a pointer is not followed",
                    ),
                ),
            },
        }
    }

    /// The value with `part` in place of the bits from `start` on.
    pub fn spliced(&self, start: u64, part: Self) -> Self {
        let end = start + part.bits;
        Self::concat([self.slice(0..start), part, self.slice(end..self.bits)])
    }

    /// The value that a load gives: each [`Data::Stored`] is replaced by its contents.
    pub fn loaded(&self) -> Self {
        match &*self.data {
            Data::Stored(_, value) => value.clone(),
            Data::Parts(parts) => Self::concat(parts.iter().map(|(_, part)| part.loaded())),
            _ => self.clone(),
        }
    }

    /// Its bits as an unsigned number, if they are all known.
    pub fn pattern(&self) -> Option<IBig> {
        match &*self.data {
            Data::Zero => Some(IBig::ZERO),
            _ if self.bits > MAX_BITS => None,
            Data::Whole(whole) => {
                Some(int_type(self.bits, false).wrap(constant(&whole.expr)?).floor())
            }
            Data::Literal(bits) => Some((*bits).into()),
            // The sign of a computed zero is not known.
            Data::Float(expr) => {
                let value = constant(expr).filter(|value| !value.is_zero())?;
                let format = if self.bits == 32 { Format::Single } else { Format::Double };
                let near = (format.nearest(value).as_ref() == Some(value))
                    .then(|| value.to_f64().value())?;
                Some(if self.bits == 32 {
                    (near as f32).to_bits().into()
                } else {
                    near.to_bits().into()
                })
            }
            Data::Stored(_, value) => value.pattern(),
            Data::Parts(parts) => {
                parts.iter().map(|(start, part)| Some(part.pattern()? << *start as usize)).sum()
            }
            _ => None,
        }
    }

    /// `None` unless the value is a constant that fits.
    pub fn as_i64(&self, signed: bool) -> Option<i64> {
        i64::try_from(int_type(self.bits, signed).wrap(&self.pattern()?.into()).floor()).ok()
    }

    /// The float with these bits, if they are constant. `None` for a [`Data::Float`], even a constant one.
    pub fn float(&self) -> Option<f64> {
        let pattern =
            u64::try_from(self.pattern().filter(|_| !matches!(*self.data, Data::Float(_)))?)
                .ok()?;
        match self.bits {
            32 => Some(f32::from_bits(pattern as u32).into()),
            64 => Some(f64::from_bits(pattern)),
            _ => None,
        }
    }

    /// The shortest decimal that stands for the float constant.
    pub fn decimal(&self) -> Option<Rat> {
        let value = self.float()?;
        rational::parse(
            &if self.bits == 32 { format!("{:e}", value as f32) } else { format!("{value:e}") },
            400,
        )
    }

    /// Whether it is made of integers alone.
    pub fn is_integer(&self) -> bool {
        match &*self.data {
            Data::Zero | Data::Whole(_) | Data::Truth(_) => self.bits <= MAX_BITS,
            Data::Parts(parts) => {
                self.bits <= MAX_BITS && parts.iter().all(|(_, part)| part.is_integer())
            }
            _ => false,
        }
    }

    /// The objects whose addresses it may hold.
    pub fn pointees(&self) -> Vec<ObjectId> {
        match &*self.data {
            Data::Pointer(pointer) => {
                pointer.targets.iter().filter_map(|target| target.object).collect()
            }
            Data::Unknown(objects, _) => objects.clone(),
            Data::Parts(parts) => parts.iter().flat_map(|(_, part)| part.pointees()).collect(),
            _ => Vec::new(),
        }
    }

    /// The lazy expressions in the value.
    pub fn terms(&self) -> Vec<&Expr> {
        match &*self.data {
            _ if !self.is_lazy => Vec::new(),
            Data::Whole(Whole { expr, .. }) | Data::Float(expr) => vec![expr],
            Data::Truth(condition) => condition.terms(),
            Data::Pointer(pointer) => {
                let indices = pointer
                    .targets
                    .iter()
                    .filter_map(|target| Some(&target.index.as_ref()?.0.expr));
                pointer.selector.iter().chain(indices).collect()
            }
            Data::Parts(parts) => parts.iter().flat_map(|(_, part)| part.terms()).collect(),
            _ => Vec::new(),
        }
    }

    pub fn variables(&self) -> BTreeSet<VariableId> {
        self.terms().into_iter().flat_map(Expr::variables).collect()
    }

    /// The value with `to` in place of `from` in its lazy expressions.
    pub fn renamed(&self, from: VariableId, to: VariableId) -> Self {
        let rename = |expr: &mut Expr| {
            expr.visit(&mut |inner| {
                if inner.kind == ExprKind::Variable(from) {
                    inner.kind = ExprKind::Variable(to);
                }
            });
        };
        if !self.is_lazy {
            return self.clone();
        }
        let mut data = Data::clone(&self.data);
        match &mut data {
            Data::Whole(Whole { expr, .. }) | Data::Float(expr) => rename(expr),
            Data::Truth(condition) => condition.terms_mut().into_iter().for_each(rename),
            Data::Pointer(pointer) => {
                let indices = pointer
                    .targets
                    .iter_mut()
                    .filter_map(|target| Some(&mut target.index.as_mut()?.0.expr));
                pointer.selector.iter_mut().chain(indices).for_each(rename);
            }
            Data::Parts(parts) => {
                parts.iter_mut().for_each(|(_, part)| *part = part.renamed(from, to))
            }
            _ => {}
        }
        Self::new(self.bits, data)
    }
}
