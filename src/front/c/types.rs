//! The types of C, and their sizes.

use std::rc::Rc;

use crate::algebra::Format;
use crate::front::Integer;

/// A larger array is one cell, whose contents are not followed.
pub const MAX_ARRAY_CELLS: usize = 4096;

pub type RecordId = usize;

#[derive(Clone, Debug, PartialEq)]
pub struct CType {
    pub kind: Kind,
    pub is_const: bool,
    pub is_volatile: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Void,
    Bool,
    Integer(Integer),
    Floating(Format),
    Pointer(Rc<CType>),
    Array(Rc<CType>, Option<usize>),
    Record(RecordId),
    /// With its result. Its parameters come from its definition.
    Function(Rc<CType>),
    /// It may be declared, but not computed with.
    Unsupported(&'static str),
}

impl From<Kind> for CType {
    fn from(kind: Kind) -> Self {
        Self { kind, is_const: false, is_volatile: false }
    }
}

impl CType {
    pub fn pointer(&self) -> Self {
        Kind::Pointer(Rc::new(self.clone())).into()
    }

    pub fn unqualified(&self) -> Self {
        self.kind.clone().into()
    }

    /// A part of an object has the object's qualifiers too.
    pub fn inside(&self, whole: &Self) -> Self {
        let (is_const, is_volatile) =
            (self.is_const || whole.is_const, self.is_volatile || whole.is_volatile);
        Self { kind: self.kind.clone(), is_const, is_volatile }
    }

    pub fn integer(&self) -> Option<Integer> {
        match self.kind {
            Kind::Bool => Some(Integer { bits: 1, signed: false }),
            Kind::Integer(integer) => Some(integer),
            _ => None,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Bool | Kind::Integer(_) | Kind::Floating(_))
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self.kind, Kind::Pointer(_))
    }

    /// Whether memory of one type can be read as the other, cell by cell.
    pub fn is_like(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (Kind::Pointer(_), Kind::Pointer(_)) => true,
            (Kind::Array(own, length), Kind::Array(theirs, other)) => {
                length == other && own.is_like(theirs)
            }
            (own, theirs) => own == theirs,
        }
    }

    /// The type of an array's elements, however many dimensions it has.
    pub fn innermost(&self) -> &Self {
        if let Kind::Array(element, _) = &self.kind { element.innermost() } else { self }
    }
}

#[derive(Clone, Default)]
pub struct Record {
    pub is_union: bool,
    /// Each with its name, which is empty for an anonymous member.
    pub fields: Vec<(String, CType)>,
    pub has_bit_fields: bool,
    pub is_complete: bool,
    /// These spare walking a type whose parts repeat.
    pub cells: usize,
    pub layout: Option<(usize, usize)>,
    pub depth: usize,
}

/// The target's sizes in bytes, and the program's structs.
pub struct Types {
    pub records: Vec<Record>,
    pub int: usize,
    pub long: usize,
    pub pointer: usize,
    pub double: usize,
    pub is_char_signed: bool,
}

impl Default for Types {
    fn default() -> Self {
        Self { records: Vec::new(), int: 4, long: 8, pointer: 8, double: 8, is_char_signed: true }
    }
}

pub fn integer(bytes: usize, signed: bool) -> CType {
    Kind::Integer(Integer { bits: 8 * bytes as u8, signed }).into()
}

impl Types {
    pub fn int(&self) -> CType {
        integer(self.int, true)
    }

    pub fn double(&self) -> CType {
        Kind::Floating(if self.double == 4 { Format::Single } else { Format::Double }).into()
    }

    /// Whether its parts have cells of their own.
    pub fn is_divided(&self, of: &CType) -> bool {
        match &of.kind {
            Kind::Array(element, length) => length.is_some_and(|length| {
                length.saturating_mul(self.cells(element)) <= MAX_ARRAY_CELLS
            }),
            Kind::Record(id) => self.records[*id].is_complete && !self.records[*id].is_union,
            _ => false,
        }
    }

    pub fn cells(&self, of: &CType) -> usize {
        match &of.kind {
            Kind::Array(element, Some(length)) => Some(length.saturating_mul(self.cells(element)))
                .filter(|cells| *cells <= MAX_ARRAY_CELLS)
                .unwrap_or(1),
            Kind::Record(id) if self.is_divided(of) => self.records[*id].cells,
            _ => 1,
        }
    }

    /// How many indices and members lead to its deepest scalar.
    pub fn depth(&self, of: &CType) -> usize {
        match &of.kind {
            Kind::Array(element, _) => 1 + self.depth(element),
            Kind::Record(id) => self.records[*id].depth,
            _ => 0,
        }
    }

    /// The type of an element or a member, and how many cells come before it.
    pub fn part(&self, of: &CType, at: usize) -> Option<(CType, usize)> {
        match &of.kind {
            Kind::Array(element, length) if length.is_none_or(|length| at < length) => {
                Some((element.inside(of), at.checked_mul(self.cells(element))?))
            }
            Kind::Record(id) => {
                let fields = &self.records[*id].fields;
                Some((
                    fields.get(at)?.1.inside(of),
                    fields[..at].iter().map(|(_, field)| self.cells(field)).sum(),
                ))
            }
            _ => None,
        }
    }

    /// The parts that lead to a member, through any anonymous ones.
    pub fn path(&self, of: &CType, name: &str) -> Option<Vec<usize>> {
        let Kind::Record(id) = of.kind else { return None };
        self.records[id].fields.iter().enumerate().find_map(|(at, (own, field))| {
            match own.as_str() {
                "" => Some([vec![at], self.path(field, name)?].concat()),
                _ => (own == name).then(|| vec![at]),
            }
        })
    }

    /// Each cell's type, what follows the object's name in its own, and the size of the largest array around it.
    pub fn leaves(&self, of: &CType) -> Vec<(CType, String, usize)> {
        if !self.is_divided(of) {
            return vec![(of.clone(), String::new(), 0)];
        }
        let mut leaves = Vec::new();
        for (at, (part, _)) in
            (0..).map_while(|at| self.part(of, at)).enumerate().take(MAX_ARRAY_CELLS)
        {
            let (step, around) = match &of.kind {
                Kind::Record(id) => (
                    Some(&self.records[*id].fields[at].0)
                        .filter(|name| !name.is_empty())
                        .map(|name| format!(".{name}"))
                        .unwrap_or_default(),
                    0,
                ),
                _ => (format!("[{at}]"), self.cells(of)),
            };
            leaves.extend(
                self.leaves(&part)
                    .into_iter()
                    .map(|(leaf, path, inner)| (leaf, format!("{step}{path}"), inner.max(around))),
            );
        }
        leaves
    }

    /// The size and the alignment in bytes, with each scalar aligned to its size.
    pub fn layout(&self, of: &CType) -> Option<(usize, usize)> {
        let size = match &of.kind {
            Kind::Bool => 1,
            Kind::Integer(integer) => usize::from(integer.bits / 8),
            Kind::Floating(Format::Single) => 4,
            Kind::Floating(Format::Double) => 8,
            Kind::Pointer(_) => self.pointer,
            Kind::Array(element, length) => {
                let (size, alignment) = self.layout(element)?;
                return Some((size.checked_mul((*length)?)?, alignment));
            }
            Kind::Record(id) => return self.records[*id].layout,
            _ => return None,
        };
        Some((size, size))
    }

    /// Fills in what follows from a record's fields.
    pub fn complete(&self, mut record: Record, is_packed: bool) -> Record {
        let fields = || record.fields.iter().map(|(_, field)| field);
        let placed = fields().try_fold((0_usize, 1), |(size, widest): (usize, usize), field| {
            // Small targets differ in how they align wide scalars.
            let (own, alignment) = self
                .layout(field)
                .filter(|(_, alignment)| *alignment <= self.pointer && self.int >= 4)?;
            let start =
                if record.is_union { 0 } else { size.checked_next_multiple_of(alignment.max(1))? };
            Some((size.max(start.checked_add(own)?), widest.max(alignment)))
        });
        let layout = placed
            .and_then(|(size, widest)| Some((size.checked_next_multiple_of(widest)?, widest)));
        let (cells, depth) = (
            fields().map(|field| self.cells(field)).sum(),
            fields().map(|field| self.depth(field)).max(),
        );
        (record.cells, record.depth, record.is_complete) = (cells, 1 + depth.unwrap_or(0), true);
        record.layout = layout.filter(|_| !is_packed && !record.has_bit_fields);
        record
    }
}
