//! Calls: inlined if the function has a body, and else taken to do anything that it can.

use lang_c::ast::{CallExpression, Expression};

use super::arithmetic::mismatch;
use super::expressions::nothing;
use super::memory::{Content, Lifetime, Storage};
use super::specifiers::{name, parameters};
use super::survey::Function;
use super::text::syntax::span;
use super::translator::{Access, Frame, Meaning, Translated, Translator, unsupported};
use super::types::{CType, Kind};
use super::value::{Pointer, Value, compared, number, variable};
use crate::front::ast::{Comparison, StatementKind};
use crate::front::{Fault, Operator, Span, Type};
use crate::limits::MAX_NESTING;

const NO_CALLBACKS: &str = "a function without a body calls none of those that the entry calls, and nothing but a volatile object changes by itself";

impl<'a> Translator<'a> {
    pub fn call(
        &mut self,
        whole: &'a Expression,
        call: &'a CallExpression,
        at: Span,
    ) -> Translated<Value> {
        let named = match &call.callee.node {
            Expression::Identifier(name) => Some(name.node.name.as_str())
                .filter(|name| !matches!(self.meaning(name), Some(Meaning::Object(_)))),
            _ => None,
        };
        let Some(name) = named else {
            let callee = self.value(&call.callee)?;
            let Kind::Pointer(function) = callee.of.kind else { return Err(mismatch(at)) };
            let Kind::Function(result) = &function.kind else { return Err(mismatch(at)) };
            let arguments = self.arguments(call, at)?;
            return self.unknown_call(
                "a call through a pointer is not followed",
                &arguments,
                result,
                Operator::Unmodelled,
                at,
            );
        };
        let declared = if let Some(Meaning::Function(result)) = self.meaning(name) {
            Some(result.clone())
        } else {
            None
        };
        if let Some(function) = self.survey.function(name) {
            let arguments = self.arguments(call, at)?;
            return self.inline(
                function,
                Some(
                    arguments
                        .into_iter()
                        .zip(call.arguments.iter().map(|argument| span(argument.span)))
                        .collect(),
                ),
                at,
            );
        }
        if self.claim_or_assumption(name, whole, call, at)? {
            return Ok(Value::number(self.types.int(), number(0, at)));
        }
        let arguments = self.arguments(call, at)?;
        match self.library_call(name, &arguments, declared.as_ref(), call, at)? {
            Some(value) => Ok(value),
            None => self.unknown_call(
                &format!("`{name}` has no body"),
                &arguments,
                &declared.unwrap_or(self.types.int()),
                Operator::Choose,
                at,
            ),
        }
    }

    fn arguments(&mut self, call: &'a CallExpression, at: Span) -> Translated<Vec<Value>> {
        Ok(self
            .unsequenced(call.arguments.len(), at, &mut |this, which| {
                this.value(&call.arguments[which])
            })?
            .0)
    }

    pub fn unknown_call(
        &mut self,
        cause: &str,
        arguments: &[Value],
        result: &CType,
        source: fn(Type) -> Operator,
        at: Span,
    ) -> Translated<Value> {
        self.state.assumptions.insert(NO_CALLBACKS);
        arguments.iter().for_each(|argument| self.expose_value(argument));
        let changed = self.havoc_exposed(source, at)?;
        self.warn_of_changes(cause, &changed, at);
        self.arbitrary(result, source, at)
    }

    /// With no arguments, the function is the entry.
    pub fn inline(
        &mut self,
        function: &'a Function<'a>,
        arguments: Option<Vec<(Value, Span)>>,
        at: Span,
    ) -> Translated<Value> {
        let definition = &function.definition.node;
        if self.frames.iter().any(|frame| frame.function == function.name)
            || self.frames.len() == MAX_NESTING
        {
            return Err(unsupported(at, "recursion, or a chain of calls this long,"));
        }
        let (Some(Meaning::Function(of)), Some(parameters), true) = (
            self.file.names.get(function.name).cloned(),
            parameters(&definition.declarator.node),
            definition.declarations.is_empty(),
        ) else {
            return Err(unsupported(span(definition.declarator.span), "a definition in this form"));
        };
        if self.is_unevaluated {
            return self.arbitrary(&of, Operator::Unmodelled, at);
        }
        let result = (of.kind != Kind::Void && arguments.is_some())
            .then(|| self.temporary(at, "result", &of))
            .transpose()?;
        let (exit, first_access, is_entry) =
            (self.fresh(), self.accesses.len(), arguments.is_none());
        self.frames.push(Frame { function: function.name, result, exit, ..Frame::default() });
        self.scoped(|this| {
            let (mut given, mut values) = (arguments.map(Vec::into_iter), Vec::new());
            for parameter in parameters {
                let of = this.parameter_type(&parameter.node)?;
                if of.kind == Kind::Void {
                    continue;
                }
                let own = parameter
                    .node
                    .declarator
                    .as_ref()
                    .and_then(|declarator| name(&declarator.node));
                let object = this.declare(
                    own.unwrap_or("unnamed"),
                    &of,
                    Lifetime::Automatic,
                    span(parameter.span),
                )?;
                let Some(given) = &mut given else {
                    this.open_parameter(object, at);
                    continue;
                };
                let (value, at) = given.next().ok_or_else(|| {
                    Fault::new(
                        at,
                        format!("`{}` needs more arguments", function.name),
                        "does the compiler accept it?",
                    )
                })?;
                values.extend(
                    this.memory.objects[object]
                        .cells
                        .clone()
                        .zip(this.converted(value, &of, at)?.into_cells()),
                );
            }
            this.store_cells(values, at)?;
            this.contract(function, is_entry)?;
            this.statement(&definition.statement)?;
            if let Some(result) = result.filter(|_| !this.state.flow.is_unreachable) {
                this.havoc(
                    this.memory.objects[result].cells.clone().collect(),
                    Operator::Unmodelled,
                    at,
                )?;
            }
            this.label(exit, at);
            Ok(())
        })?;
        self.frames.pop();
        // Its own variables are no business of the caller's.
        let (own, tail) = (span(function.definition.span), self.accesses.split_off(first_access));
        let is_own = |cell: usize| {
            let object = &self.memory.objects[self.memory.cells[cell].object];
            !object.is_static && (own.start..own.end).contains(&object.span.start)
        };
        let outer: Vec<Access> =
            tail.into_iter().filter(|access| !access.cell().is_some_and(is_own)).collect();
        self.accesses.extend(outer);
        result.map_or(Ok(nothing()), |result| self.taken_from(result, at))
    }

    /// A parameter of the entry is arbitrary.
    fn open_parameter(&mut self, object: usize, at: Span) {
        for cell in self.memory.objects[object].cells.clone() {
            if matches!(self.memory.cells[cell].storage, Storage::Pointer) {
                self.state.flow.known.insert(cell, Content::Pointer(Pointer::Unknown));
            }
        }
        self.within_its_type(object, at);
    }

    /// States the bounds of an object that has no known value. Those of a wide signed type would only trouble the numerics.
    pub fn within_its_type(&mut self, object: usize, at: Span) {
        for cell in self.memory.objects[object].cells.clone() {
            let cell = &self.memory.cells[cell];
            let (&Storage::Variable(id), Some(integer)) = (&cell.storage, cell.of.integer()) else {
                continue;
            };
            let ends =
                [(Comparison::AtLeast, integer.least()), (Comparison::AtMost, integer.greatest())];
            for (comparison, end) in
                ends.into_iter().filter(|(_, end)| integer.bits <= 16 || end.is_zero())
            {
                let bound = compared(variable(id, at), comparison, number(end, at));
                self.emit(StatementKind::Assume(bound), at);
            }
        }
    }
}
