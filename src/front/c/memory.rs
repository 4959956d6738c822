//! Objects as rows of scalar cells, and what is known of them at one point of the program.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::translator::{Access, Translated, Translator};
use super::types::CType;
use super::value::{Address, Data, Place, Pointer, Value, number, variable};
use crate::algebra::Rat;
use crate::front::ast::{Expr, ExprKind, StatementKind, VariableId};
use crate::front::{Integer, Operator, Span, Type};

/// The elements of a longer array are not followed, unless they are constant.
pub const MAX_FOLLOWED_CELLS: usize = 256;
/// Holds any offset, and any difference of two integers.
pub const WIDE: Type = Type::Integer(Integer { bits: 128, signed: true });

pub type ObjectId = usize;
pub type CellId = usize;

#[derive(Default)]
pub struct Memory {
    pub objects: Vec<Object>,
    pub cells: Vec<Cell>,
    /// The object of each declaration and temporary, so that every pass and call finds the same.
    pub sites: HashMap<(usize, usize, &'static str), Vec<ObjectId>>,
    pub hidden: HashMap<(usize, usize, usize, Type), VariableId>,
    /// The objects that are exposed from the program's start.
    pub public: BTreeSet<ObjectId>,
}

pub struct Object {
    /// `None` for a temporary.
    pub name: Option<String>,
    pub of: CType,
    pub cells: Range<CellId>,
    pub is_static: bool,
    pub span: Span,
}

pub struct Cell {
    pub object: ObjectId,
    pub of: CType,
    /// What follows the object's name in its own.
    pub path: String,
    pub storage: Storage,
}

#[derive(Clone)]
pub enum Storage {
    Variable(VariableId),
    /// [`Flow`] has its value.
    Pointer,
    Fixed(Data),
    Untracked,
}

#[derive(Clone, PartialEq)]
pub enum Content {
    Whole(Rat),
    Pointer(Pointer),
}

/// What holds on every run that gets to a point.
#[derive(Clone, Default, PartialEq)]
pub struct Flow {
    /// A pointer that is missing is unknown if it is static, and otherwise not yet set.
    pub known: BTreeMap<CellId, Content>,
    pub is_unreachable: bool,
}

impl Flow {
    pub fn unreachable() -> Self {
        Self { known: BTreeMap::new(), is_unreachable: true }
    }
}

/// How an object is made.
#[derive(Clone, Copy, PartialEq)]
pub enum Lifetime {
    Automatic,
    Static,
    /// Static, and never changed.
    Constant,
}

impl Translator<'_> {
    /// `prefix` sets its variables apart from those of the entry.
    pub fn new_object(
        &mut self,
        name: Option<(&str, &str)>,
        of: &CType,
        lifetime: Lifetime,
        span: Span,
    ) -> Translated<ObjectId> {
        let (object, first) = (self.memory.objects.len(), self.memory.cells.len());
        self.spend(1 + self.types.cells(of) / 4, span)?;
        for (leaf, path, around) in self.types.leaves(of) {
            let storage = match () {
                () if leaf.is_volatile || !(leaf.is_number() || leaf.is_pointer()) => {
                    Storage::Untracked
                }
                () if lifetime == Lifetime::Constant => Storage::Fixed(zero(&leaf, span).data),
                () if around > MAX_FOLLOWED_CELLS => Storage::Untracked,
                () if leaf.is_pointer() => Storage::Pointer,
                () => {
                    let name = name.map(|(prefix, name)| format!("{prefix}{name}{path}"));
                    Storage::Variable(self.new_variable(
                        name.as_deref(),
                        self.machine_type(&leaf),
                        span,
                    )?)
                }
            };
            self.memory.cells.push(Cell { object, of: leaf, path, storage });
        }
        let (cells, is_static) = (first..self.memory.cells.len(), lifetime != Lifetime::Automatic);
        self.memory.objects.push(Object {
            name: name.map(|(_, name)| name.to_owned()),
            of: of.clone(),
            cells,
            is_static,
            span,
        });
        Ok(object)
    }

    /// The object that a piece of text stands for, if it has been made.
    pub fn object_at(&self, span: Span, purpose: &'static str, of: &CType) -> Option<ObjectId> {
        let made = self.memory.sites.get(&(span.start, span.end, purpose))?;
        made.iter().copied().find(|object| self.memory.objects[*object].of == *of)
    }

    pub fn remember(&mut self, span: Span, purpose: &'static str, object: ObjectId) {
        self.memory.sites.entry((span.start, span.end, purpose)).or_default().push(object);
    }

    /// Nothing recurses, so the value of one piece of text is never needed twice at once.
    pub fn temporary(
        &mut self,
        span: Span,
        purpose: &'static str,
        of: &CType,
    ) -> Translated<ObjectId> {
        let of = &of.unqualified();
        if let Some(object) = self.object_at(span, purpose, of) {
            return Ok(object);
        }
        let object = self.new_object(None, of, Lifetime::Automatic, span)?;
        self.remember(span, purpose, object);
        Ok(object)
    }

    pub fn hidden(&mut self, span: Span, slot: usize, kind: Type) -> Translated<VariableId> {
        let key = (span.start, span.end, slot, kind);
        if let Some(id) = self.memory.hidden.get(&key) {
            return Ok(*id);
        }
        let id = self.new_variable(None, kind, span)?;
        self.memory.hidden.insert(key, id);
        Ok(id)
    }

    /// Evaluates an expression now, into a hidden variable.
    pub fn held(&mut self, expr: Expr, slot: usize, kind: Type, span: Span) -> Translated<Expr> {
        if matches!(expr.kind, ExprKind::Number(_)) {
            return Ok(expr);
        }
        let id = self.hidden(span, slot, kind)?;
        self.emit(StatementKind::Assign(vec![(id, expr)]), span);
        Ok(variable(id, span))
    }

    pub fn whole(&self, object: ObjectId) -> Place {
        let Object { of, cells, .. } = &self.memory.objects[object];
        let address = Address {
            object,
            cell: cells.start as isize,
            extent: cells.clone(),
            of: of.clone(),
            index: None,
        };
        Place { pointer: Pointer::At(address), of: of.clone() }
    }

    pub fn exposed(&self) -> impl Iterator<Item = ObjectId> {
        self.memory.public.union(&self.state.exposed).copied()
    }

    pub fn is_exposed(&self, object: ObjectId) -> bool {
        self.memory.public.contains(&object) || self.state.exposed.contains(&object)
    }

    /// Lets code that is not followed reach the object, and all that it points to.
    pub fn expose(&mut self, object: Option<ObjectId>) {
        if let Some(object) = object.filter(|object| self.state.exposed.insert(*object)) {
            self.expose_pointees(object);
        }
    }

    pub fn expose_pointees(&mut self, object: ObjectId) {
        for cell in self.memory.objects[object].cells.clone() {
            self.expose(self.pointer_in(cell).and_then(|pointer| pointer.object()));
        }
    }

    pub fn expose_value(&mut self, value: &Value) {
        match &value.data {
            Data::Pointer(pointer) => self.expose(pointer.object()),
            Data::Cells(cells) => cells.iter().for_each(|cell| self.expose_value(cell)),
            _ => {}
        }
    }

    pub fn pointer_in(&self, cell: CellId) -> Option<Pointer> {
        match (&self.memory.cells[cell].storage, self.state.flow.known.get(&cell)) {
            (Storage::Fixed(Data::Pointer(pointer)), _) | (_, Some(Content::Pointer(pointer))) => {
                Some(pointer.clone())
            }
            _ => None,
        }
    }

    /// Gives the cells any values. `source` says whether a run may choose them.
    pub fn havoc(
        &mut self,
        cells: Vec<CellId>,
        source: fn(Type) -> Operator,
        span: Span,
    ) -> Translated<()> {
        self.spend(cells.len() / 4, span)?;
        let mut pairs = Vec::new();
        for cell in cells {
            let Cell { storage, of, .. } = &self.memory.cells[cell];
            match *storage {
                Storage::Variable(id) => {
                    pairs.push((
                        id,
                        Expr {
                            kind: ExprKind::Apply(source(self.machine_type(of)), Vec::new()),
                            span,
                        },
                    ));
                    self.state.flow.known.remove(&cell);
                }
                Storage::Pointer => {
                    self.expose(self.pointer_in(cell).and_then(|pointer| pointer.object()));
                    self.state.flow.known.insert(cell, Content::Pointer(Pointer::Unknown));
                }
                _ => continue,
            }
            self.accesses.push(Access::Havoc(cell));
        }
        if !pairs.is_empty() {
            self.emit(StatementKind::Assign(pairs), span);
        }
        Ok(())
    }

    /// What code that is not followed can do. Gives the names of the objects that it may change.
    pub fn havoc_exposed(
        &mut self,
        source: fn(Type) -> Operator,
        span: Span,
    ) -> Translated<Vec<String>> {
        self.exposed()
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|object| self.expose_pointees(object));
        let cells = self.exposed().flat_map(|object| self.memory.objects[object].cells.clone());
        let is_open = |cell: &CellId| {
            let Cell { storage, of, .. } = &self.memory.cells[*cell];
            !of.is_const && matches!(storage, Storage::Variable(_) | Storage::Pointer)
        };
        let cells: Vec<_> = cells.filter(is_open).collect();
        let mut names: Vec<_> = cells
            .iter()
            .filter_map(|cell| self.memory.objects[self.memory.cells[*cell].object].name.clone())
            .collect();
        names.dedup();
        self.accesses.push(Access::Elsewhere);
        self.havoc(cells, source, span).map(|()| names)
    }

    /// Ends the life of an automatic object.
    pub fn forget(&mut self, object: ObjectId) {
        let cells = self.memory.objects[object].cells.clone();
        for flow in self.state.jumps.values_mut().chain([&mut self.state.flow]) {
            let dead: Vec<_> = flow.known.range(cells.clone()).map(|(cell, _)| *cell).collect();
            dead.iter().for_each(|cell| drop(flow.known.remove(cell)));
        }
    }

    pub fn join(&mut self, other: Flow) {
        let own = std::mem::take(&mut self.state.flow);
        self.state.flow = self.merged(own, other);
    }

    pub fn merged(&mut self, left: Flow, right: Flow) -> Flow {
        if left.is_unreachable || right.is_unreachable {
            return if left.is_unreachable { right } else { left };
        }
        let (mut known, mut lost) = (BTreeMap::new(), Vec::new());
        for cell in left
            .known
            .keys()
            .chain(right.known.keys().filter(|cell| !left.known.contains_key(cell)))
        {
            let is_static = self.memory.objects[self.memory.cells[*cell].object].is_static;
            let unknown = Content::Pointer(Pointer::Unknown);
            let [a, b] =
                [&left, &right].map(|flow| flow.known.get(cell).or(is_static.then_some(&unknown)));
            let both = match (a, b) {
                _ if a == b => a.cloned(),
                (Some(Content::Pointer(a)), Some(Content::Pointer(b))) => {
                    Some(Content::Pointer(common(a, b).unwrap_or_else(|| {
                        lost.extend(a.object().into_iter().chain(b.object()));
                        Pointer::Unknown
                    })))
                }
                (Some(set @ Content::Pointer(_)), None)
                | (None, Some(set @ Content::Pointer(_))) => Some(set.clone()),
                _ => None,
            };
            known.extend(both.map(|content| (*cell, content)));
        }
        // What the lost objects point to is exposed on either path.
        for flow in [left, right].into_iter().filter(|_| !lost.is_empty()) {
            let around = std::mem::replace(&mut self.state.flow, flow);
            lost.iter().for_each(|object| {
                self.state.exposed.insert(*object);
                self.expose_pointees(*object);
            });
            self.state.flow = around;
        }
        Flow { known, is_unreachable: false }
    }
}

fn common(a: &Pointer, b: &Pointer) -> Option<Pointer> {
    let objects: BTreeSet<_> = [a, b]
        .into_iter()
        .filter(|pointer| **pointer != Pointer::Null)
        .map(Pointer::object)
        .collect();
    objects.first().copied().flatten().filter(|_| objects.len() == 1).map(Pointer::Within)
}

pub fn zero(of: &CType, span: Span) -> Value {
    let data = match () {
        () if of.is_pointer() => Data::Pointer(Pointer::Null),
        () if of.is_number() => Data::Number(number(0, span)),
        () => Data::Nothing,
    };
    Value { of: of.unqualified(), data }
}
