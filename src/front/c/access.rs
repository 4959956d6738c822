//! Reads through pointers, and moves them.

use itertools::Itertools;

use super::memory::{CellId, Content, MAX_FOLLOWED_CELLS, Storage, WIDE};
use super::translator::{Access, Translated, Translator, unsupported};
use super::types::{CType, Kind};
use super::value::{
    Address, Data, Place, Pointer, Value, compared, constant, number, product, sum, variable,
    within,
};
use crate::algebra::Rat;
use crate::front::ast::{Comparison, Expr, ExprKind, StatementKind};
use crate::front::{Fault, Hazard, Operator, Span, Type};

/// An index that is not constant splits the path into at most so many. Past that, it selects a number.
pub const MAX_CANDIDATES: usize = 8;

/// The slots of the hidden variables that one piece of text may need.
pub mod slot {
    pub const VALUE: usize = 0;
    pub const INDEX: usize = 1;
    pub const CHECKED_INDEX: usize = 2;
    pub const FLAG: usize = 3;
    /// This and those after it, for the cells of a struct or the operands of a claim.
    pub const LIST: usize = 4;
}

impl Translator<'_> {
    /// Any value of the type. `source` says whether a run may choose it.
    pub fn arbitrary(
        &mut self,
        of: &CType,
        source: fn(Type) -> Operator,
        span: Span,
    ) -> Translated<Value> {
        let mut cells = Vec::new();
        for (at, (leaf, ..)) in self.types.leaves(of).into_iter().enumerate() {
            let kind = self.machine_type(&leaf);
            let data = match () {
                () if leaf.is_pointer() => Data::Pointer(Pointer::Unknown),
                () if leaf.is_number() => {
                    let any = Expr { kind: ExprKind::Apply(source(kind), Vec::new()), span };
                    Data::Number(self.held(any, slot::LIST + at, kind, span)?)
                }
                () => Data::Nothing,
            };
            cells.push(Value { of: leaf.unqualified(), data });
        }
        Ok(self.assembled(of, cells))
    }

    pub fn unmodelled(&mut self, of: &CType, cause: &str, span: Span) -> Translated<Value> {
        self.warn(span, format!("{cause}, so its value is arbitrary"));
        self.arbitrary(of, Operator::Unmodelled, span)
    }

    fn assembled(&self, of: &CType, mut cells: Vec<Value>) -> Value {
        if self.types.is_divided(of) {
            Value { of: of.unqualified(), data: Data::Cells(cells) }
        } else {
            cells.swap_remove(0)
        }
    }

    /// The pointer, made vaguer if what is there is of another type than the access.
    pub fn resolved(&mut self, place: &Place) -> Pointer {
        match &place.pointer {
            // What is not evaluated may lie outside its array.
            _ if self.is_unevaluated => Pointer::Untracked,
            Pointer::At(address) if !address.of.is_like(&place.of) => {
                Pointer::Within(address.object)
            }
            Pointer::Within(_) => {
                self.state.wants_unrolling = true;
                place.pointer.clone()
            }
            other => other.clone(),
        }
    }

    /// The first cells that the address may stand for.
    pub fn candidates(&mut self, address: &Address, span: Span) -> Translated<Vec<CellId>> {
        let (size, first) =
            (self.types.cells(&address.of), self.types.leaves(&address.of).into_iter().next());
        let stride = address.index.map(|(_, stride)| stride.max(1) as isize);
        self.state.wants_unrolling |= stride.is_some();
        let fits = |cell: &CellId| {
            let offset = *cell as isize - address.cell;
            stride.map_or(offset == 0, |stride| offset % stride == 0)
                && cell + size <= address.extent.end
                && first
                    .as_ref()
                    .is_none_or(|(leaf, ..)| leaf.is_like(&self.memory.cells[*cell].of))
        };
        let possible = if stride.is_some() {
            address.extent.clone()
        } else {
            usize::try_from(address.cell).map_or(0..0, |cell| cell..cell + 1)
        };
        let found =
            possible.filter(|cell| *cell >= address.extent.start).filter(fits).collect_vec();
        self.spend(found.len() / 4 + size / 4, span)?;
        if found.is_empty() {
            return Err(Fault::new(
                span,
                "this access is outside its array",
                "C leaves that undefined, so nothing could be proved",
            ));
        }
        if let Some((index, _)) = address.index {
            let [lo, hi] = [found[0], found[found.len() - 1]]
                .map(|cell| Rat::from(cell as isize - address.cell));
            self.held(
                within(Hazard::Index, variable(index, span), (lo, hi), span),
                slot::CHECKED_INDEX,
                WIDE,
                span,
            )?;
        }
        Ok(found)
    }

    /// Does `access` at the one of the candidates that the index picks.
    pub fn at_each(
        &mut self,
        address: &Address,
        candidates: &[CellId],
        span: Span,
        access: &mut dyn FnMut(&mut Self, CellId) -> Translated<()>,
    ) -> Translated<()> {
        let (lower, upper) = candidates.split_at(candidates.len() / 2);
        let (Some((index, _)), Some(last)) = (address.index, lower.last()) else {
            return access(self, candidates[0]);
        };
        let is_lower = compared(
            variable(index, span),
            Comparison::AtMost,
            number(*last as isize - address.cell, span),
        );
        self.either(is_lower, span, |this, is_lower| {
            this.at_each(address, if is_lower { lower } else { upper }, span, access)
        })
    }

    pub fn load(&mut self, place: &Place, span: Span) -> Translated<Value> {
        let (of, pointer) = (&place.of, self.resolved(place));
        match &of.kind {
            Kind::Array(element, _) => {
                let pointer = self.part(place, 0).map_or(Pointer::Untracked, |first| first.pointer);
                return Ok(Value {
                    of: element.inside(of).pointer(),
                    data: Data::Pointer(pointer),
                });
            }
            Kind::Function(_) => {
                return Ok(Value { of: of.pointer(), data: Data::Pointer(Pointer::Untracked) });
            }
            Kind::Unsupported(what) => return Err(unsupported(span, what)),
            _ => {}
        }
        let address = match pointer {
            Pointer::At(address) if !of.is_volatile => address,
            other => {
                other.object().into_iter().for_each(|object| self.expose_pointees(object));
                return match of.is_volatile {
                    true => self.arbitrary(of, Operator::Choose, span),
                    false => self.unmodelled(of, "what this reads is not followed", span),
                };
            }
        };
        let candidates = self.candidates(&address, span)?;
        if let [cell] = candidates[..] {
            return self.load_cells(cell, of, span);
        }
        if candidates.len() > MAX_CANDIDATES {
            let Some(mut options) = self.numbers(&candidates, of, span)? else {
                self.expose_pointees(address.object);
                return self.unmodelled(of, "this element of a long array is not followed", span);
            };
            let last = options.pop().map_or(number(0, span), |(_, last)| last);
            let selection = self.selection(&address, options, last, of, span).into_expr(span)?;
            return Ok(Value::number(
                of.unqualified(),
                self.held(selection, slot::VALUE, self.machine_type(of), span)?,
            ));
        }
        let result = self.temporary(span, "element", of)?;
        self.at_each(&address, &candidates, span, &mut |this, cell| {
            let value = this.load_cells(cell, of, span)?;
            this.store_cells(
                this.memory.objects[result].cells.clone().zip(value.into_cells()).collect(),
                span,
            )
        })?;
        self.taken_from(result, span)
    }

    /// The value of a temporary, which is then done with.
    pub fn taken_from(&mut self, object: usize, span: Span) -> Translated<Value> {
        let value = self.load(&self.whole(object), span);
        self.forget(object);
        value
    }

    /// The key of each candidate is the index that picks it.
    pub fn selection(
        &self,
        address: &Address,
        options: Vec<(CellId, Expr)>,
        last: Expr,
        of: &CType,
        span: Span,
    ) -> Value {
        let index = address.index.map_or(number(0, span), |(index, _)| variable(index, span));
        let pairs = options
            .into_iter()
            .flat_map(|(cell, value)| [number(cell as isize - address.cell, span), value]);
        let operands = [index].into_iter().chain(pairs).chain([last]).collect();
        Value::number(
            of.unqualified(),
            Expr { kind: ExprKind::Apply(Operator::Select(self.machine_type(of)), operands), span },
        )
    }

    /// The number in each candidate, if all are followed.
    pub fn numbers(
        &mut self,
        candidates: &[CellId],
        of: &CType,
        span: Span,
    ) -> Translated<Option<Vec<(CellId, Expr)>>> {
        let is_followed =
            |cell: &CellId| !matches!(self.memory.cells[*cell].storage, Storage::Untracked);
        if !of.is_number() || !candidates.iter().all(is_followed) {
            return Ok(None);
        }
        candidates
            .iter()
            .map(|cell| Ok(Some((*cell, self.load_cells(*cell, of, span)?.into_expr(span)?))))
            .collect()
    }

    pub fn load_cells(&mut self, first: CellId, of: &CType, span: Span) -> Translated<Value> {
        let mut cells = Vec::new();
        for (at, cell) in (first..first + self.types.cells(of)).enumerate() {
            self.accesses.push(Access::Read(cell));
            let leaf = self.memory.cells[cell].of.clone();
            let data = match (
                self.memory.cells[cell].storage.clone(),
                self.state.flow.known.get(&cell),
            ) {
                (Storage::Fixed(Data::Number(expr)), _) => Data::Number(Expr { span, ..expr }),
                (Storage::Fixed(data), _) => data,
                (_, Some(Content::Whole(value))) => Data::Number(number(value.clone(), span)),
                (Storage::Variable(id), _) => Data::Number(variable(id, span)),
                (_, Some(Content::Pointer(pointer))) => Data::Pointer(pointer.clone()),
                _ if leaf.is_pointer() => Data::Pointer(Pointer::Unknown),
                _ if leaf.is_number() => {
                    if !leaf.is_volatile {
                        self.warn(span, format!("an array of over {MAX_FOLLOWED_CELLS} elements is not followed, so this value is arbitrary"));
                    }
                    let (kind, source) = (
                        self.machine_type(&leaf),
                        if leaf.is_volatile { Operator::Choose } else { Operator::Unmodelled },
                    );
                    Data::Number(self.held(
                        Expr { kind: ExprKind::Apply(source(kind), Vec::new()), span },
                        slot::LIST + at,
                        kind,
                        span,
                    )?)
                }
                _ => Data::Nothing,
            };
            cells.push(Value { of: leaf.unqualified(), data });
        }
        Ok(self.assembled(of, cells))
    }

    /// An element of an array, or a field of a struct.
    pub fn part(&mut self, place: &Place, at: usize) -> Option<Place> {
        let (of, offset) = self.types.part(&place.of, at)?;
        let pointer = match &place.pointer {
            Pointer::At(address) if !address.of.is_like(&place.of) => {
                Pointer::Within(address.object)
            }
            Pointer::At(_) if !self.types.is_divided(&place.of) => Pointer::Untracked,
            Pointer::At(address) => {
                let cell = address.cell + offset as isize;
                let (start, size) = match place.of.kind {
                    Kind::Array(..) => (address.cell, self.types.cells(&place.of)),
                    _ => (cell, self.types.cells(&of)),
                };
                let inner = start.max(address.extent.start as isize) as usize
                    ..(start + size as isize).clamp(0, address.extent.end as isize) as usize;
                let extent = if address.index.is_some() { address.extent.clone() } else { inner };
                Pointer::At(Address { cell, extent, of: of.clone(), ..address.clone() })
            }
            other => other.clone(),
        };
        Some(Place { pointer, of })
    }

    /// The pointer, moved by so many elements of the type.
    pub fn moved(
        &mut self,
        pointer: Pointer,
        of: &CType,
        count: Expr,
        span: Span,
    ) -> Translated<Pointer> {
        let address = match pointer {
            Pointer::At(address) if address.of.is_like(of) => address,
            Pointer::At(address) => return Ok(Pointer::Within(address.object)),
            Pointer::Null => return Ok(Pointer::Unknown),
            other => return Ok(other),
        };
        let size = self.types.cells(of);
        let offset = product(count, number(size, span), span);
        if let Some(offset) = constant(&offset) {
            let cell =
                i32::try_from(offset.floor()).ok().map(|offset| address.cell + offset as isize);
            return Ok(cell.map_or(Pointer::Within(address.object), |cell| {
                Pointer::At(Address { cell, ..address })
            }));
        }
        let (offset, stride) = match address.index {
            Some((index, stride)) => {
                (sum(variable(index, span), offset, span), if stride == size { size } else { 1 })
            }
            None => (offset, size),
        };
        let index = self.hidden(span, slot::INDEX, WIDE)?;
        self.emit(StatementKind::Assign(vec![(index, offset)]), span);
        Ok(Pointer::At(Address { index: Some((index, stride)), ..address }))
    }
}
