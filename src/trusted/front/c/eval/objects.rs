//! Objects, and the variables that stand for their named numbers.

use std::ops::{Range, RangeInclusive};

use itertools::Itertools;

use super::memory::ObjectId;
use super::value::{Data, Value};
use super::{Evaluated, Evaluator};
use crate::trusted::front::Type;
use crate::trusted::front::ast::{Buffers, VariableId};
use crate::trusted::front::c::ir::{Layout, Register, Shape, SymbolId};

/// The elements of a longer array get no variables of their own.
pub const MAX_ELEMENTS: u64 = 256;
/// The fewest and the most numbers in a buffer.
pub const BUFFER_LENGTHS: RangeInclusive<u64> = 16..=Buffers::MAX_LENGTH as u64;
/// The most numbers that are followed in one array, and in one struct.
const MAX_NUMBERS: [usize; 2] = [1024, 4096];
/// The most bits that are followed in memory whose parts the source does not name.
const MAX_UNNAMED_BITS: u64 = 8 * 2048;

/// The size in bits of an array that may have any length: it is only declared, or an input sizes it.
pub const ANY_LENGTH: u64 = 1 << 48;

pub const LONG_ARRAY: &str = "this much of a long array is not followed";

/// An allocation site. It identifies an object, so that every pass and every call finds the same one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Site {
    Symbol(SymbolId),
    Local(SymbolId, Register),
    /// A dynamic allocation: its sequence number, and its size in bits.
    Allocation(usize, u64),
    /// All the memory that is allocated in a loop, and what is not followed of any with an unknown size.
    Heap,
}

pub struct Object {
    pub site: Site,
    pub name: Option<String>,

    pub bits: u64,
    pub numbers: Vec<Number>,
    pub buffers: Vec<Buffer>,
    /// The bit ranges that are not followed once they are written.
    pub unfollowed: Vec<Range<u64>>,
    /// Its value, if that never changes.
    pub constant: Option<Value>,
    /// Whether code that is not followed must leave it as it is.
    pub is_const: bool,
}

/// A number that the source names.
#[derive(Clone)]
pub struct Number {
    pub bits: Range<u64>,
    /// The access path after the object's name, such as `[0].z`.
    pub path: String,
    pub kind: Type,
    /// `None` if it is volatile.
    pub variable: Option<VariableId>,
}

/// An object, and the first bit of an array in it.
pub type Array = (Site, u64);

/// An array of numbers of one type, with one variable for them all.
#[derive(Clone)]
pub struct Buffer {
    pub bits: Range<u64>,
    /// The bits of an element.
    pub width: u64,
    pub kind: Type,
    pub variable: VariableId,
}

impl Buffer {
    pub fn element(&self, index: u64) -> Range<u64> {
        let start = self.bits.start + index * self.width;
        start..start + self.width
    }
}

/// A type flattened to its numbers, each with whether it is volatile, before they have variables.
#[derive(Default)]
struct Parts {
    numbers: Vec<(Number, bool)>,
    unfollowed: Vec<Range<u64>>,
    /// The object, if it may have buffers, and those that it has, each as its first number and its length.
    site: Option<Site>,
    buffers: Vec<(Number, u64)>,
    visits: usize,
    /// Whether only the program writes the object, so that `volatile` means nothing.
    is_private: bool,
}

impl Object {
    pub fn new(site: Site, bits: u64) -> Self {
        let unfollowed = Vec::from_iter((bits > MAX_UNNAMED_BITS).then_some(0..bits));
        Self {
            site,
            name: None,
            bits,
            numbers: Vec::new(),
            buffers: Vec::new(),
            unfollowed,
            constant: None,
            is_const: false,
        }
    }

    pub fn is_sized(&self) -> bool {
        self.site != Site::Heap && self.bits != ANY_LENGTH
    }

    pub fn is_all_followed(&self) -> bool {
        self.unfollowed.is_empty()
            && self.numbers.len() + self.buffers.len() > 0
            && self.numbers.iter().all(|number| number.variable.is_some())
    }

    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.numbers.iter().filter_map(|number| number.variable)
    }

    /// Contents in which each number is its variable's current value. `rest(width)` fills the other bits.
    pub fn blank(&self, rest: &dyn Fn(u64) -> Value) -> Value {
        let (mut parts, mut end) = (Vec::new(), 0);
        for Number { bits, kind, variable, .. } in &self.numbers {
            let width = bits.end - bits.start;
            let own = variable
                .map(|id| Value::new(width, Data::Stored(id, Value::variable(width, id, *kind))));
            parts.extend([rest(bits.start - end), own.unwrap_or_else(|| rest(width))]);
            end = bits.end;
        }
        Value::concat(parts.into_iter().chain([rest(self.bits - end)]))
    }
}

impl Evaluator<'_> {
    pub(super) fn add_object(&mut self, object: Object) -> ObjectId {
        self.sites.insert(object.site, self.objects.len());
        self.objects.push(object);
        self.objects.len() - 1
    }

    /// Gives each number in the object a variable, whose name starts with `prefix` and then `name`.
    /// `has_table` says that it starts with numbers other than 0, which a buffer would not keep apart.
    pub(super) fn name_object(
        &mut self,
        object: &mut Object,
        prefix: &str,
        name: String,
        layout: &Layout,
        has_table: bool,
    ) -> Evaluated<()> {
        let site = (!has_table && !layout.is_const).then_some(object.site);
        let mut parts =
            Parts { is_private: self.is_private_object(object), site, ..Parts::default() };
        self.collect(layout, 0, String::new(), false, &mut parts);
        self.spend(parts.visits)?;
        parts.numbers.sort_by_key(|(number, _)| number.bits.start);
        object.unfollowed =
            parts.unfollowed.into_iter().filter(|range| range.end <= object.bits).collect();
        // What lies past the type, as a flexible array does, has no name.
        object.unfollowed.extend(
            (object.bits > layout.bits + MAX_UNNAMED_BITS).then_some(layout.bits..object.bits),
        );
        for (mut number, is_volatile) in parts.numbers {
            let end = object.numbers.last().map_or(0, |last| last.bits.end);
            let is_unfollowed = object
                .unfollowed
                .iter()
                .any(|range| range.start < number.bits.end && number.bits.start < range.end);
            if end <= number.bits.start && number.bits.end <= object.bits {
                if !is_volatile && !is_unfollowed {
                    number.variable = Some(self.new_variable(
                        Some(&format!("{prefix}{name}{}", number.path)),
                        number.kind,
                    )?);
                }
                object.numbers.push(number);
            }
        }
        for (Number { bits, path, kind, .. }, length) in parts.buffers {
            let (start, width) = (bits.start, bits.end - bits.start);
            if start + width * length <= object.bits {
                self.add_buffer(
                    object,
                    &format!("{prefix}{name}{path}"),
                    start..start + width * length,
                    (kind, width),
                )?;
            }
        }
        object.name = Some(name);
        Ok(())
    }

    pub(super) fn add_buffer(
        &mut self,
        object: &mut Object,
        name: &str,
        bits: Range<u64>,
        (kind, width): (Type, u64),
    ) -> Evaluated<()> {
        let variable = self.new_variable(Some(&format!("{name}.element")), kind)?;
        self.shared.buffers.insert(
            variable,
            ((object.site, bits.start), ((bits.end - bits.start) / width) as usize),
        );
        object.buffers.push(Buffer { bits, width, kind, variable });
        Ok(())
    }

    /// The type and the width of the numbers that fill the layout, if they are all alike.
    fn filling(&self, layout: &Layout, is_private: bool) -> Option<(Type, u64)> {
        match &layout.shape {
            _ if layout.is_volatile && !is_private => None,
            Shape::Integer(own) => (u64::from(own.bits) == layout.bits
                && layout.bits.is_multiple_of(8))
            .then_some((Type::Integer(*own), layout.bits)),
            Shape::Float => Some((self.float_type(layout.bits), layout.bits)),
            Shape::Array(element, _) => self.filling(element, is_private),
            Shape::Struct(members)
                if members.len() <= 8
                    && members.iter().map(|(.., own)| own.bits).sum::<u64>() == layout.bits =>
            {
                let plain = |own: &Layout| {
                    self.filling(own, is_private).filter(|(_, width)| *width == own.bits)
                };
                members.iter().map(|(.., own)| plain(own)).all_equal_value().ok()?
            }
            _ => None,
        }
    }

    fn collect(
        &self,
        layout: &Layout,
        start: u64,
        path: String,
        is_volatile: bool,
        parts: &mut Parts,
    ) {
        let (bits, is_volatile) =
            (start..start + layout.bits, (is_volatile || layout.is_volatile) && !parts.is_private);
        let before = (parts.numbers.len(), parts.unfollowed.len(), parts.buffers.len());
        parts.visits += 1;
        if let (Shape::Array(..), Some(site), false) = (&layout.shape, parts.site, is_volatile)
            && let Some((kind, width)) = self.filling(layout, parts.is_private)
            && BUFFER_LENGTHS.contains(&(layout.bits / width))
            && (self.is_buffer)((site, start), layout.bits / width)
        {
            let first = Number { bits: start..start + width, path, kind, variable: None };
            return parts.buffers.push((first, layout.bits / width));
        }
        let most = match &layout.shape {
            Shape::Integer(_) | Shape::Float => {
                let kind = if let Shape::Integer(integer) = layout.shape {
                    Type::Integer(integer)
                } else {
                    self.float_type(layout.bits)
                };
                parts.unfollowed.extend(is_volatile.then(|| bits.clone()));
                // The variable of a `_Bool` is its lowest bit. A write of bytes can set the others.
                let bits = match kind {
                    Type::Integer(own) if !is_volatile => start..start + u64::from(own.bits),
                    _ => bits,
                };
                return parts
                    .numbers
                    .push((Number { bits, path, kind, variable: None }, is_volatile));
            }
            _ if parts.visits > 64 * MAX_NUMBERS[1] => return parts.unfollowed.push(bits),
            Shape::Array(element, count) if *count <= MAX_ELEMENTS => {
                for at in 0..*count {
                    self.collect(
                        element,
                        start + at * element.bits,
                        format!("{path}[{at}]"),
                        is_volatile,
                        parts,
                    );
                }
                MAX_NUMBERS[0]
            }
            Shape::Struct(members) => {
                for (name, offset, member) in members {
                    // Leave out the inner member of `std::array`, so that its elements are named as in C.
                    let is_skipped = matches!(name.as_str(), "" | "_M_elems" | "__elems_");
                    let path = if is_skipped { path.clone() } else { format!("{path}.{name}") };
                    self.collect(member, start + offset, path, is_volatile, parts);
                }
                MAX_NUMBERS[1]
            }
            Shape::Array(..) => return parts.unfollowed.push(bits),
            _ => {
                return parts
                    .unfollowed
                    .extend((is_volatile || layout.bits > MAX_UNNAMED_BITS).then_some(bits));
            }
        };
        if parts.numbers.len() - before.0 > most {
            parts.numbers.truncate(before.0);
            parts.unfollowed.truncate(before.1);
            parts.buffers.truncate(before.2);
            parts.unfollowed.push(bits);
        }
    }
}
