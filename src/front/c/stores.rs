//! Writes through pointers.

use itertools::Itertools;

use super::access::{MAX_CANDIDATES, slot};
use super::memory::{CellId, Content, Storage, WIDE};
use super::translator::{Access, Translated, Translator};
use super::value::{Address, Data, Place, Pointer, Value, constant, variable};
use crate::front::ast::StatementKind;
use crate::front::{Fault, Operator, Span};

impl Translator<'_> {
    /// The value must be of the place's type.
    pub fn store(&mut self, place: &Place, value: Value, span: Span) -> Translated<()> {
        let cells = match self.resolved(place) {
            Pointer::At(address) => {
                let (candidates, size) =
                    (self.candidates(&address, span)?, self.types.cells(&place.of));
                if candidates.len() <= MAX_CANDIDATES {
                    let cells = value.into_cells();
                    return self.at_each(&address, &candidates, span, &mut |this, first| {
                        this.store_cells((first..).zip(cells.clone()).collect(), span)
                    });
                }
                if let Some(options) = self.numbers(&candidates, &place.of, span)? {
                    let new = self.frozen(value, span)?.into_expr(span)?;
                    let each = |(cell, old)| {
                        (
                            cell,
                            self.selection(
                                &address,
                                vec![(cell, new.clone())],
                                old,
                                &place.of,
                                span,
                            ),
                        )
                    };
                    return self.store_cells(options.into_iter().map(each).collect(), span);
                }
                candidates.iter().flat_map(|first| *first..first + size).collect_vec()
            }
            Pointer::Within(object) => self.memory.objects[object].cells.clone().collect(),
            Pointer::Untracked => Vec::new(),
            Pointer::Null | Pointer::Unknown => {
                self.expose_value(&value);
                let changed = self.havoc_exposed(Operator::Unmodelled, span)?;
                self.warn_of_changes("this pointer is not followed", &changed, span);
                return Ok(());
            }
        };
        self.expose_value(&value);
        self.overwrite(cells, span)
    }

    /// A write that may hit any of the cells, which are of one object.
    pub fn overwrite(&mut self, cells: Vec<CellId>, span: Span) -> Translated<()> {
        let followed = cells
            .iter()
            .find(|cell| !matches!(self.memory.cells[**cell].storage, Storage::Untracked));
        let name = followed
            .and_then(|cell| self.memory.objects[self.memory.cells[*cell].object].name.clone());
        self.warn_of_changes("where this writes is not followed", &Vec::from_iter(name), span);
        self.accesses.push(Access::Elsewhere);
        self.havoc(cells, Operator::Unmodelled, span)
    }

    pub fn warn_of_changes(&mut self, cause: &str, changed: &[String], span: Span) {
        if !changed.is_empty() {
            let more = if changed.len() > 6 { " and more" } else { "" };
            self.warn(
                span,
                format!("{cause}, so it may change {}{more}", changed.iter().take(6).join(", ")),
            );
        }
    }

    /// All at once. A value of [`Data::Nothing`] makes its cell arbitrary.
    pub fn store_cells(&mut self, values: Vec<(CellId, Value)>, span: Span) -> Translated<()> {
        let (mut pairs, mut lost) = (Vec::new(), Vec::new());
        for (cell, value) in values {
            let object = self.memory.cells[cell].object;
            self.accesses.push(Access::Write(cell));
            match (self.memory.cells[cell].storage.clone(), value.data) {
                (Storage::Variable(id), Data::Number(expr)) => {
                    match constant(&expr).filter(|_| value.of.integer().is_some()) {
                        Some(whole) => {
                            self.state.flow.known.insert(cell, Content::Whole(whole.clone()))
                        }
                        None => self.state.flow.known.remove(&cell),
                    };
                    pairs.push((id, expr));
                }
                (Storage::Pointer, Data::Pointer(mut pointer)) => {
                    // The index's own variable may change while the pointer lives.
                    if let Pointer::At(Address { index: Some((index, _)), .. }) = &mut pointer {
                        let own = self.hidden(
                            self.memory.objects[object].span,
                            slot::LIST + (1 << 20) + cell,
                            WIDE,
                        )?;
                        pairs.push((own, variable(std::mem::replace(index, own), span)));
                    }
                    self.expose(pointer.object().filter(|_| self.is_exposed(object)));
                    self.state.flow.known.insert(cell, Content::Pointer(pointer));
                }
                (Storage::Fixed(_), _) => {
                    return Err(Fault::new(
                        span,
                        "this writes to a constant object",
                        "C leaves that undefined, so nothing could be proved",
                    ));
                }
                (Storage::Untracked, data) => self.expose_value(&Value { of: value.of, data }),
                _ => lost.push(cell),
            }
        }
        if !pairs.is_empty() {
            self.emit(StatementKind::Assign(pairs), span);
        }
        self.havoc(lost, Operator::Unmodelled, span)
    }
}
