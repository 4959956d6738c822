//! Declarations: the objects that they make, and their first values.

use std::collections::BTreeMap;

use lang_c::ast::{Declaration, InitDeclarator, Initializer, StorageClassSpecifier as Class};
use lang_c::span::Node;

use super::initialisers::Filling;
use super::memory::{CellId, Flow, Lifetime, ObjectId, Storage, zero};
use super::specifiers::{has_storage, name};
use super::survey::Uses;
use super::text::syntax::span;
use super::translator::{Meaning, Translated, Translator};
use super::types::{CType, Kind};
use super::value::{Data, Value};
use crate::front::{Fault, Operator, Span};

impl<'a> Translator<'a> {
    pub fn declaration(&mut self, declaration: &'a Node<Declaration>) -> Translated<()> {
        let Declaration { specifiers, declarators } = &declaration.node;
        let (base, is_global) = (self.specified(specifiers)?, self.frames.is_empty());
        for declarator in declarators {
            let Some(name) = name(&declarator.node.declarator.node) else { continue };
            let is_typedef = has_storage(specifiers, &Class::Typedef);
            if is_global && !is_typedef && !self.surroundings.mentioned.contains(name) {
                continue;
            }
            let of = self.declared(base.clone(), Some(&declarator.node.declarator))?;
            let meaning = match &of.kind {
                _ if is_typedef => Meaning::Type(of),
                Kind::Function(result) => Meaning::Function((**result).clone()),
                _ if is_global => {
                    let global = self
                        .survey
                        .globals
                        .get(name)
                        .filter(|global| global.start == declarator.span.start);
                    let Some(global) = global else { continue };
                    Meaning::Object(self.static_object(
                        name,
                        of,
                        declarator,
                        global.is_public,
                        global.is_defined,
                    )?)
                }
                _ if has_storage(specifiers, &Class::Extern) => match self.file.names.get(name) {
                    Some(global) => global.clone(),
                    None => {
                        return Err(Fault::new(
                            span(declarator.span),
                            format!("`{name}` is declared in no scope but this"),
                            "declare it outside the function",
                        ));
                    }
                },
                _ if has_storage(specifiers, &Class::Static) => {
                    Meaning::Object(self.static_local(name, of, declarator)?)
                }
                _ => Meaning::Object(self.automatic_object(name, of, declarator)?),
            };
            self.scope().names.insert(name.to_owned(), meaning);
        }
        Ok(())
    }

    /// The object of a declaration, which its own initialiser can see.
    pub fn declare(
        &mut self,
        name: &str,
        of: &CType,
        lifetime: Lifetime,
        at: Span,
    ) -> Translated<ObjectId> {
        let object = match self.object_at(at, "declared", of) {
            Some(object) => object,
            None => {
                let prefix = self
                    .frames
                    .last()
                    .filter(|_| self.frames.len() > 1)
                    .map(|frame| format!("{}.", frame.function));
                let object =
                    self.new_object(Some((&prefix.unwrap_or_default(), name)), of, lifetime, at)?;
                self.remember(at, "declared", object);
                object
            }
        };
        self.scope().names.insert(name.to_owned(), Meaning::Object(object));
        Ok(object)
    }

    /// The object, with a value for each of its cells.
    fn initialised(
        &mut self,
        name: &str,
        of: CType,
        lifetime: Lifetime,
        initialiser: Option<&'a Node<Initializer>>,
        at: Span,
    ) -> Translated<(ObjectId, Vec<(CellId, Value)>)> {
        if !matches!(of.kind, Kind::Array(_, None)) {
            self.declare(name, &of, lifetime, at)?;
        }
        let (of, filling) = match initialiser {
            Some(initialiser) => self.filling(&of, initialiser)?,
            None => (of, Filling::new()),
        };
        let object = self.declare(name, &of, lifetime, at)?;
        Ok((object, self.filled(object, filling, at)))
    }

    /// Cells that an initialiser leaves out are zero.
    pub fn filled(&self, object: ObjectId, filling: Filling, at: Span) -> Vec<(CellId, Value)> {
        let mut given: BTreeMap<_, _> = filling.into_iter().collect();
        let value = |(offset, cell): (usize, CellId)| {
            (cell, given.remove(&offset).unwrap_or_else(|| zero(&self.memory.cells[cell].of, at)))
        };
        self.memory.objects[object].cells.clone().enumerate().map(value).collect()
    }

    fn automatic_object(
        &mut self,
        name: &str,
        of: CType,
        declarator: &'a Node<InitDeclarator>,
    ) -> Translated<ObjectId> {
        let at = span(declarator.span);
        let Some(initialiser) = &declarator.node.initializer else {
            let object = self.declare(name, &of, Lifetime::Automatic, at)?;
            // A variable that has never been set is arbitrary already.
            if self.open_loops > 0 || self.frames.len() > 1 {
                let numbers = self.memory.objects[object]
                    .cells
                    .clone()
                    .filter(|cell| self.memory.cells[*cell].of.is_number());
                self.havoc(numbers.collect(), Operator::Unmodelled, at)?;
            }
            return Ok(object);
        };
        let (object, values) =
            self.initialised(name, of, Lifetime::Automatic, Some(initialiser), at)?;
        self.store_cells(values, at).map(|()| object)
    }

    fn static_local(
        &mut self,
        name: &str,
        of: CType,
        declarator: &'a Node<InitDeclarator>,
    ) -> Translated<ObjectId> {
        let at = span(declarator.span);
        if let Some([object]) =
            self.memory.sites.get(&(at.start, at.end, "declared")).map(Vec::as_slice)
        {
            return Ok(*object);
        }
        // Its first value is given when the program starts, so nothing is known of it here.
        let mark = self.mark();
        self.state.flow = Flow::default();
        let (object, statements) =
            self.captured(|this| this.static_object(name, of, declarator, false, true))?;
        let is_constant =
            |cell: CellId| !matches!(self.memory.cells[cell].storage, Storage::Pointer);
        if !self.memory.objects[object].cells.clone().all(is_constant) {
            self.expose_pointees(object);
        }
        let (after, ..) = self.rewind(&mark);
        let exposed = after.exposed.difference(&self.state.exposed).copied().collect::<Vec<_>>();
        self.memory.public.extend(exposed);
        self.startup.extend(statements);
        Ok(object)
    }

    fn static_object(
        &mut self,
        name: &str,
        of: CType,
        declarator: &'a Node<InitDeclarator>,
        is_public: bool,
        is_defined: bool,
    ) -> Translated<ObjectId> {
        let (at, depth, around) = (span(declarator.span), self.types.depth(&of), self.surroundings);
        let is_read_only =
            of.is_const || (!is_public && !self.survey.anywhere.may_change(name, depth));
        let lifetime =
            if is_read_only && is_defined { Lifetime::Constant } else { Lifetime::Static };
        let (object, values) =
            self.initialised(name, of, lifetime, declarator.node.initializer.as_ref(), at)?;
        let has_pointer = self.memory.objects[object]
            .cells
            .clone()
            .any(|cell| self.memory.cells[cell].of.is_pointer());
        let is_reachable =
            |uses: &Uses| uses.may_escape(name, depth) || (has_pointer && uses.mentions(name));
        let is_called_back =
            around.callbacks.may_change(name, depth) || is_reachable(&around.callbacks);
        let is_used_before =
            !around.is_main && (is_public || around.earlier.may_change(name, depth));
        if lifetime == Lifetime::Constant {
            for (cell, value) in values {
                let storage = &mut self.memory.cells[cell].storage;
                match (&storage, &value.data) {
                    (Storage::Fixed(_), Data::Nothing) => *storage = Storage::Untracked,
                    (Storage::Fixed(_), Data::Number(expr)) if !expr.variables().is_empty() => {
                        *storage = Storage::Untracked
                    }
                    (Storage::Fixed(_), _) => *storage = Storage::Fixed(value.data),
                    _ => self.expose_value(&value),
                }
            }
        } else if is_defined && !is_used_before {
            self.store_cells(values, at)?;
        } else {
            values.iter().for_each(|(_, value)| self.expose_value(value));
            if around.mentioned.contains(name) && !self.memory.objects[object].of.is_volatile {
                self.within_its_type(object, at);
            }
        }
        if is_public || is_called_back || is_reachable(&around.earlier) {
            self.expose(Some(object));
        }
        Ok(object)
    }
}
