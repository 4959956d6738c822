//! Pointers: moving them, comparing them, and reading and writing through them.

use std::ops::Range;

use dashu_base::Gcd;
use itertools::Itertools;

use super::elements::Elements;
use super::memory::ObjectId;
use super::objects::{LONG_ARRAY, Site};
use super::selections::one_of;
use super::terms::{compared, constant, number};
use super::value::{Data, Pointer, Target, Value, Whole};
use super::{Evaluated, Evaluator, Nondet, WIDE};
use crate::trusted::algebra::Rat;
use crate::trusted::front::ast::{Comparison, Condition, Expr, StatementKind};
use crate::trusted::front::c::ir::{Form, IntegerOp, Ty};
use crate::trusted::front::{Hazard, Operator, Safe, Type};

/// A variable index splits the path into at most this many cases. Past that, it becomes a `Select`.
const MAX_SPLIT: usize = 8;
/// The most cases for a load that cannot be a `Select`, as from a table of functions.
const MAX_CASES: usize = 64;
const MAX_SELECTED: usize = 1 << 14;

const LOST: &str = "this pointer is not followed";

/// The places in an object where an access may start.
pub struct Places {
    pub object: ObjectId,
    /// Bit offsets, one for each value of `index` from `first` up.
    pub starts: std::iter::StepBy<Range<u64>>,
    pub index: Expr,
    pub first: i64,
    /// Set if they are elements of a buffer.
    pub elements: Option<Elements>,
}

pub type Visit<'e, 'a, T> = dyn FnMut(&mut Evaluator<'a>, T) -> Evaluated<Value> + 'e;

pub fn common_stride(a: i64, b: i64) -> i64 {
    if a == 0 || b == 0 {
        a.saturating_abs().max(b.saturating_abs())
    } else {
        a.unsigned_abs().gcd(b.unsigned_abs()) as i64
    }
}

impl Value {
    /// The value as a pointer, where a constant is an absolute address. `None` if it is not followed.
    pub fn pointer(&self) -> Option<Pointer> {
        match self.data() {
            Data::Pointer(pointer) => Some(pointer.clone()),
            _ => Some(Pointer {
                targets: vec![Target::at(None, self.as_i64(true)?)],
                selector: None,
            }),
        }
    }

    /// The object and the bit offset that the value points to, if there is just one such place.
    pub fn place(&self) -> Option<(ObjectId, u64)> {
        match &self.pointer()?.targets[..] {
            [Target { object: Some(object), offset, index: None, .. }] => {
                Some((*object, 8 * u64::try_from(*offset).ok()?))
            }
            _ => None,
        }
    }
}

impl Target {
    /// The target's distance from `offset` in units of `stride`, which must divide it.
    pub fn count(&self, offset: i64, stride: i64, span: crate::trusted::front::Span) -> Whole {
        let steps =
            Whole::constant((i128::from(self.offset) - i128::from(offset)) / i128::from(stride));
        self.index.iter().fold(steps, |steps, (count, own)| {
            count.clone().times(Whole::constant(own / stride), span).plus(steps, span)
        })
    }

    /// The target moved by `count * bytes`. `None` if the offset exceeds any object's size.
    fn moved(&self, count: Whole, bytes: u64, span: crate::trusted::front::Span) -> Option<Self> {
        let bytes = i64::try_from(bytes).ok()?;
        if let Some(count) =
            constant(&count.expr).filter(|_| bytes > 0).or((bytes == 0).then_some(&Rat::ZERO))
        {
            let offset =
                i64::try_from(count.floor()).ok()?.checked_mul(bytes)?.checked_add(self.offset)?;
            // A pointer that has left its array has become one into the whole object.
            let extent = self.extent.clone().filter(|extent| {
                self.index.is_some() || (extent.start..=extent.end).contains(&offset)
            });
            return (self.object.is_none() || offset.unsigned_abs() < 1 << 56).then(|| Self {
                offset,
                extent,
                ..self.clone()
            });
        }
        let stride = common_stride(self.index.as_ref().map_or(0, |(_, stride)| *stride), bytes);
        let count = self
            .count(self.offset, stride, span)
            .plus(count.times(Whole::constant(bytes / stride), span), span);
        Some(Self { index: Some((count, stride)), ..self.clone() })
    }
}

impl<'a> Evaluator<'a> {
    /// Branches on the pointer's targets, and joins what `visit` gives. An unfollowed pointer gives it `None`.
    pub(super) fn each_target(
        &mut self,
        pointer: &Value,
        visit: &mut dyn FnMut(&mut Self, Option<&Target>) -> Evaluated<Value>,
    ) -> Evaluated<Value> {
        let Some(Pointer { targets, selector }) = pointer.pointer() else {
            self.escape_all(pointer.pointees());
            return visit(self, None);
        };
        let selector = selector.unwrap_or(number(0, self.span));
        self.each_case(&selector, 0..targets.len() as i64, &mut |this, at| {
            visit(this, Some(&targets[at as usize]))
        })
    }

    fn each_case(
        &mut self,
        index: &Expr,
        cases: Range<i64>,
        visit: &mut Visit<'_, 'a, i64>,
    ) -> Evaluated<Value> {
        let middle = cases.start + (cases.end - cases.start) / 2;
        if middle == cases.start {
            return visit(self, middle);
        }
        let is_lower =
            compared(index.clone(), Comparison::AtMost, number(middle - 1, self.span), self.span);
        self.branch(
            is_lower,
            &mut |this, is_lower| {
                this.each_case(
                    index,
                    if is_lower { cases.start..middle } else { middle..cases.end },
                    visit,
                )
            },
            true,
        )
    }

    /// The pointer with each target changed. `change` gives `None` for one that it cannot follow.
    fn mapped(&mut self, pointer: &Value, change: impl Fn(&Target) -> Option<Target>) -> Value {
        let changed = pointer.pointer().and_then(|own| {
            Some((own.targets.iter().map(change).collect::<Option<Vec<_>>>()?, own.selector))
        });
        match changed {
            Some((mut targets, None)) => Value::address(pointer.bits, targets.swap_remove(0)),
            Some((targets, selector)) => {
                Value::new(pointer.bits, Data::Pointer(Pointer { targets, selector }))
            }
            None => Value::new(pointer.bits, Data::Unknown(pointer.pointees(), LOST)),
        }
    }

    /// `getelementptr`
    pub(super) fn gep(&mut self, of: &Ty, pointer: &Value, indices: &[Value]) -> Evaluated<Value> {
        let (mut pointer, mut ty, span) = (pointer.clone(), of, self.span);
        if matches!(of.form, Form::Struct(_)) {
            self.note_heap_use(&pointer, of);
        }
        let is_element = matches!(of.form, Form::Array(..)) && indices.len() > 1;
        let moves =
            indices.iter().take(1 + usize::from(is_element)).any(|own| own.as_i64(true) != Some(0));
        if moves && !self.has_known_extent(&pointer) {
            self.cannot_judge(Hazard::Index, "the length of this array is not known")?;
        }
        for (depth, index) in indices.iter().enumerate() {
            let (count, bytes) = match &ty.form {
                _ if depth == 0 => (self.read_as(index, true)?, ty.bytes),
                Form::Array(element, length) => {
                    pointer = self
                        .mapped(&pointer, |target| Some(within_array(target, ty.bytes, *length)));
                    ty = element;
                    (self.read_as(index, true)?, ty.bytes)
                }
                _ => {
                    let member = index.as_i64(false).and_then(|at| ty.part(at.try_into().ok()?));
                    let (start, member) =
                        member.ok_or_else(|| self.unsupported("this access to a member"))?;
                    ty = member;
                    pointer = self.mapped(&pointer, |target| {
                        Some(Target {
                            extent: target.extent.clone().filter(|_| target.index.is_some()),
                            ..target.clone()
                        })
                    });
                    (Whole::constant(start), 1)
                }
            };
            pointer = self.mapped(&pointer, |target| target.moved(count.clone(), bytes, span));
        }
        Ok(pointer)
    }

    /// Whether an access through the pointer is checked against its object, or is to a fixed address.
    fn has_known_extent(&self, pointer: &Value) -> bool {
        let is_sized =
            |target: &Target| target.object.is_none_or(|own| self.objects[own].is_sized());
        pointer.pointer().is_some_and(|own| own.targets.iter().all(is_sized))
    }

    /// The difference of two addresses in one object, cast to integers. `None` for any other operation.
    pub(super) fn pointer_arithmetic(
        &mut self,
        op: IntegerOp,
        a: &Value,
        b: &Value,
    ) -> Evaluated<Option<Value>> {
        let ((Data::Pointer(left), Data::Pointer(right)), IntegerOp::Subtract) =
            ((a.data(), b.data()), op)
        else {
            return Ok(None);
        };
        let distance = match (&left.targets[..], &right.targets[..]) {
            ([left], [right]) if self.are_in_one_object(left, right) => self.distance(left, right),
            _ => return Ok(None),
        };
        Ok(Some(Value::whole(a.bits, distance)))
    }

    fn are_in_one_object(&self, a: &Target, b: &Target) -> bool {
        a.object == b.object
            && a.object.is_none_or(|object| self.objects[object].site != Site::Heap)
    }

    /// Whether a target has an index into an object with no buffer, so that unrolling would gain precision.
    fn moves_over_variables(&self, targets: [&Target; 2]) -> bool {
        let is_plain =
            |target: &Target| target.object.is_none_or(|own| self.objects[own].buffers.is_empty());
        targets.into_iter().any(|target| target.index.is_some() && is_plain(target))
    }

    fn distance(&mut self, a: &Target, b: &Target) -> Whole {
        self.notes.wants_unrolling |= self.moves_over_variables([a, b]);
        a.count(0, 1, self.span).minus(b.count(0, 1, self.span), self.span)
    }

    pub(super) fn compare_pointers(
        &mut self,
        a: &Value,
        comparison: Comparison,
        b: &Value,
    ) -> Evaluated<Value> {
        let open = || Value::unknown(1, "this compares pointers that are not followed");
        if a.pointer().is_none() || b.pointer().is_none() {
            return Ok(open());
        }
        self.each_target(a, &mut |this, left| {
            this.each_target(b, &mut |this, right| {
                let Some((left, right)) = left.zip(right) else { return Ok(open()) };
                let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
                Ok(if left.object.is_none() && right.object.is_none() {
                    // Addresses that are written as numbers wrap as those do.
                    let [left, right] =
                        [left, right].map(|own| Value::whole(a.bits, own.count(0, 1, this.span)));
                    Value::truth(
                        1,
                        this.compare_wholes(
                            &left,
                            comparison,
                            &right,
                            (!is_equality).then_some(false),
                        )?,
                    )
                } else if this.are_in_one_object(left, right) {
                    let stride = [left, right]
                        .iter()
                        .filter_map(|own| own.index.as_ref())
                        .fold(left.offset.wrapping_sub(right.offset), |all, (_, own)| {
                            common_stride(all, *own)
                        });
                    let [left_count, right_count] = [left, right]
                        .map(|own| own.count(right.offset, stride.abs().max(1), this.span).expr);
                    this.notes.wants_unrolling |= this.moves_over_variables([left, right]);
                    Value::truth(1, compared(left_count, comparison, right_count, this.span))
                } else if is_equality && this.are_apart(left, right) {
                    Value::integer(1, u8::from(comparison == Comparison::Unequal))
                } else {
                    open()
                })
            })
        })
    }

    /// Whether the addresses surely differ. One object may end where another starts, and equal
    /// constants may share their memory.
    fn are_apart(&self, a: &Target, b: &Target) -> bool {
        let is_null = |own: &Target| *own == Target::at(None, 0);
        let inside = |own: &Target| {
            let object = &self.objects[own.object.filter(|_| own.index.is_none())?];
            // An allocation of unknown size may be empty.
            let may_be_empty =
                matches!(object.site, Site::Allocation(..) | Site::Heap) && !object.is_sized();
            (!may_be_empty && (0..object.bits.max(8) as i64 / 8).contains(&own.offset))
                .then_some(object)
        };
        let may_merge =
            |own: &super::Object| own.constant.is_some() && own.name.is_none() && own.bits > 0;
        match inside(a).zip(inside(b)) {
            Some((left, right)) => a.object != b.object && !(may_merge(left) && may_merge(right)),
            None => (is_null(a) && b.object.is_some()) || (is_null(b) && a.object.is_some()),
        }
    }

    /// Where an access of so many bits may start. `None` if that is in no object.
    pub(super) fn places(&mut self, target: &Target, bits: u64) -> Evaluated<Option<Places>> {
        let Some(object) = target.object else {
            if target.index.is_none() && target.offset == 0 {
                self.crash("no null pointer is followed");
            } else {
                self.notes.assumptions.insert(
                    "no variable of the program lies at an address that is written as a number",
                );
            }
            return Ok(None);
        };
        let (size, bytes) = ((self.objects[object].bits / 8) as i64, bits.div_ceil(8) as i64);
        let (count, stride) = target.index.clone().unwrap_or((Whole::constant(0), 1));
        let extent = target.extent.clone().filter(|_| target.index.is_some()).unwrap_or(0..size);
        let lo = -(target.offset - extent.start.max(0)).div_euclid(stride);
        let hi = (extent.end.min(size) - bytes - target.offset).div_euclid(stride);
        let end = |end: &Option<Rat>, other: i64| {
            end.as_ref().and_then(|end| i64::try_from(end.floor()).ok()).unwrap_or(other)
        };
        let (first, last) = (lo.max(end(&count.range.lo, lo)), hi.min(end(&count.range.hi, hi)));
        if first > last {
            self.warn("this access is outside its object");
            self.out_of_bounds(count, (lo, hi))?;
            return Ok(None);
        }
        let is_heap = self.objects[object].site == Site::Heap;
        if is_heap && self.notes.has_unsized {
            self.cannot_judge(Hazard::Index, "the length of this array is not known")?;
        }
        let count = match is_heap || target.index.is_none() {
            true => count,
            false => self.checked(Hazard::Index, count, Safe::Between(lo.into(), hi.into()))?,
        };
        let start = |at: i64| 8 * (target.offset + at * stride) as u64;
        let starts = (start(first)..start(last) + 1).step_by(8 * stride as usize);
        let elements = self.elements(target, &count, bits, &(start(first)..start(last) + bits));
        let index = if elements.is_some() {
            count.expr
        } else {
            self.spill(count.expr, Type::Integer(WIDE))?
        };
        Ok(Some(Places { object, starts, index, first, elements }))
    }

    /// Ends the runs that get here, as the machine would. The proof then assumes that there are none.
    fn crash(&mut self, assumption: &'static str) {
        self.notes.assumptions.insert(assumption);
        self.stop();
    }

    pub(super) fn load(&mut self, pointer: &Value, ty: &Ty, bits: u64) -> Evaluated<Value> {
        self.note_heap_use(pointer, ty);
        self.each_target(pointer, &mut |this, target| {
            let Some(places) =
                target.map(|target| this.places(target, bits)).transpose()?.flatten()
            else {
                this.escape_reachable()?;
                return Ok(Value::unknown(bits, "what this reads is not followed"));
            };
            if let Some(elements) = &places.elements {
                return this.load_elements(elements);
            }
            let (contents, (starts, covered)) =
                (this.contents(places.object), places.covered(bits));
            let (all, is_indexed) =
                (contents.slice(covered), target.is_some_and(|own| own.index.is_some()));
            if all.is_uniform() {
                this.notes.wants_unrolling |=
                    is_indexed && this.objects[places.object].unfollowed.is_empty();
                return Ok(all.slice(0..bits));
            }
            let index = target.and_then(|own| own.index.as_ref());
            this.notes
                .read_indices
                .extend(index.into_iter().flat_map(|(own, _)| own.expr.variables()));
            if starts > MAX_SELECTED {
                return Ok(Value::new(bits, Data::Unknown(all.pointees(), LONG_ARRAY)));
            }
            this.spend(starts)?;
            let values = places
                .starts
                .clone()
                .map(|start| contents.slice(start..start + bits).loaded())
                .collect_vec();
            if starts > MAX_SPLIT && ty.is_number() && ty.bits == bits {
                let width = places.variable_bits(&contents, bits);
                let own = values.iter().map(|value| value.slice(0..width)).collect_vec();
                if let Some(selected) = this.selected(&places, ty, &own)? {
                    let rests = values.iter().map(|value| value.slice(width..bits));
                    return Ok(Value::concat([selected, one_of(rests.collect())]));
                }
            }
            if starts > MAX_CASES {
                return Ok(Value::new(
                    bits,
                    Data::Unknown(all.pointees(), "this element of a long array is not followed"),
                ));
            }
            this.each_case(
                &places.index,
                places.first..places.first + starts as i64,
                &mut |_, at| Ok(values[(at - places.first) as usize].clone()),
            )
        })
    }

    pub(super) fn store(&mut self, pointer: &Value, value: &Value) -> Evaluated<()> {
        self.each_target(pointer, &mut |this, target| {
            match target {
                Some(target) => this.store_at(target, value)?,
                None => {
                    this.discard(value);
                    this.havoc_escaped(Operator::Unmodelled, LOST)?;
                }
            }
            Ok(Value::zero(0))
        })
        .map(drop)
    }

    fn store_at(&mut self, target: &Target, value: &Value) -> Evaluated<()> {
        let Some(places) = self.places(target, value.bits)? else {
            self.discard(value);
            self.notes.written.insert(None);
            return self.overwrite(
                Vec::from_iter(target.object.map(|object| (object, 0..u64::MAX))),
                Operator::Unmodelled,
                LOST,
            );
        };
        let (object, (count, covered)) = (places.object, places.covered(value.bits));
        if self.objects[object].constant.is_some() {
            self.crash("nothing writes to a constant object");
            return Ok(());
        }
        if let Some(elements) = &places.elements {
            return self.store_elements(object, elements, value);
        }
        if self.objects[object]
            .unfollowed
            .iter()
            .any(|range| range.start <= covered.start && covered.end <= range.end)
        {
            return self.write(object, covered.start, value);
        }
        self.notes.wants_unrolling |= target.index.is_some();
        if count <= MAX_SPLIT {
            let starts = places.starts.clone().collect_vec();
            return self
                .each_case(
                    &places.index,
                    places.first..places.first + count as i64,
                    &mut |this, at| {
                        this.write(object, starts[(at - places.first) as usize], value)
                            .map(|()| Value::zero(0))
                    },
                )
                .map(drop);
        }
        self.store_selected(&places, value)
    }

    /// Havocs from the pointer to the end of its object, for a write of unknown length.
    pub(super) fn overwrite_from(
        &mut self,
        pointer: &Value,
        nondet: Nondet,
        cause: &str,
    ) -> Evaluated<()> {
        self.notes.wants_unrolling = true;
        let Some(own) = pointer.pointer() else {
            self.discard(pointer);
            return self.havoc_escaped(Operator::Unmodelled, LOST);
        };
        let range = |target: &Target| {
            Some((
                target.object?,
                if target.index.is_some() { 0 } else { 8 * target.offset.max(0) as u64 }..u64::MAX,
            ))
        };
        self.overwrite(own.targets.iter().filter_map(range).collect(), nondet, cause)
    }

    /// Ends the runs that get here.
    pub(super) fn stop(&mut self) {
        self.emit(StatementKind::Assume(Condition::Constant(false)));
        self.state = None;
    }
}

impl Places {
    /// The number of places, and the bit range from the first access to the end of the last.
    pub fn covered(&self, bits: u64) -> (usize, Range<u64>) {
        let (count, mut starts) = (self.starts.size_hint().0, self.starts.clone());
        let first = starts.next().unwrap_or_default();
        (count, first..starts.nth(count.saturating_sub(2)).unwrap_or(first) + bits)
    }
}

/// The target with its extent set to the array there. An array of length 0 or 1 may be a flexible
/// one, and sets none.
fn within_array(target: &Target, bytes: u64, length: u64) -> Target {
    let own = (target.index.is_none() && length > 1)
        .then(|| target.offset..target.offset.saturating_add(bytes as i64));
    let around = target.extent.clone().filter(|around| {
        own.as_ref().is_none_or(|own| around.start <= own.start && own.end <= around.end)
    });
    Target { extent: around.or(own), ..target.clone() }
}
