//! The functions whose meaning is known without a body: those of verifiers, and some of the standard library.

use lang_c::ast::{CallExpression, Expression};

use super::access::slot;
use super::expressions::nothing;
use super::memory::{CellId, Storage, zero};
use super::text::syntax::span;
use super::translator::{Access, Translated, Translator, unsupported};
use super::types::{CType, Kind, integer};
use super::value::{Data, Place, Pointer, Value};
use crate::algebra::{Format, Rat};
use crate::front::ast::{Condition, Expr, ExprKind, StatementKind};
use crate::front::{Fault, Operator, Span};

const CLAIMS: [&str; 4] = ["__pilat_assert", "assert", "__VERIFIER_assert", "__CPROVER_assert"];
const FAILURES: [&str; 3] = ["reach_error", "__VERIFIER_error", "__assert_fail"];
const ASSUMPTIONS: [&str; 2] = ["__VERIFIER_assume", "__CPROVER_assume"];
const ENDS: [&str; 7] = ["abort", "exit", "_Exit", "_exit", "quick_exit", "Frama_C_abort", "trap"];
/// They change no variable of the program, unless a format has `%n`.
const OUTPUT: [&str; 8] =
    ["printf", "fprintf", "puts", "fputs", "putchar", "fputc", "putc", "fflush"];

pub fn is_assertion(name: &str) -> bool {
    CLAIMS.contains(&name) || FAILURES.contains(&name)
}

/// Whether its meaning holds even where the file gives it a body.
pub fn is_intercepted(name: &str) -> bool {
    is_assertion(name) || ASSUMPTIONS.contains(&name)
}

impl<'a> Translator<'a> {
    /// False if the function is neither.
    pub fn claim_or_assumption(
        &mut self,
        name: &str,
        whole: &Expression,
        call: &'a CallExpression,
        at: Span,
    ) -> Translated<bool> {
        let condition = match call.arguments.first() {
            _ if !is_intercepted(name) => return Ok(false),
            _ if FAILURES.contains(&name) => Condition::Constant(false),
            Some(argument) => self.condition(argument)?,
            None => {
                return Err(Fault::new(
                    at,
                    format!("`{name}` needs a condition"),
                    "does the compiler accept it?",
                ));
            }
        };
        match is_assertion(name) {
            true => self.assertion(condition, self.label_of(whole, at), at)?,
            false => self.emit(StatementKind::Assume(condition), at),
        }
        Ok(true)
    }

    /// `None` if the function is not known.
    pub fn library_call(
        &mut self,
        name: &str,
        arguments: &[Value],
        declared: Option<&CType>,
        call: &CallExpression,
        at: Span,
    ) -> Translated<Option<Value>> {
        let name = name.strip_prefix("__builtin_").unwrap_or(name);
        let is_interval = name.ends_with("_interval") && name.starts_with("Frama_C_")
            || matches!(name, "float_interval" | "double_interval" | "Frama_C_interval_split");
        let is_plain_format = |argument: &lang_c::span::Node<Expression>| matches!(&argument.node, Expression::StringLiteral(parts) if !parts.node.iter().any(|part| writes_back(part)));
        let value = match (name, arguments) {
            _ if ENDS.contains(&name) => {
                self.stop(at);
                nothing()
            }
            _ if name.contains("setjmp") || name.contains("longjmp") => {
                return Err(unsupported(at, "a jump between functions"));
            }
            ("expect", [value, _]) => value.clone(),
            (_, [lo, hi]) if is_interval => {
                let of = declared.cloned().unwrap_or_else(|| self.type_named_in(name));
                let ends = vec![
                    self.in_type(lo.clone(), &of, span(call.arguments[0].span))?,
                    self.in_type(hi.clone(), &of, span(call.arguments[1].span))?,
                ];
                self.between(Operator::Choose(self.machine_type(&of)), ends, &of, at)?
            }
            ("Frama_C_nondet", [a, b]) => {
                self.one_of(Condition::Coin(at), [a, b].map(Value::clone), &self.types.int(), at)?
            }
            (_, []) if name.starts_with("__VERIFIER_nondet_") => self.arbitrary(
                &declared.cloned().unwrap_or_else(|| self.type_named_in(name)),
                Operator::Choose,
                at,
            )?,
            ("memset" | "memcpy" | "memmove", [target, source, size]) => {
                self.block_write(target, source, size, name == "memset", at)?
            }
            _ if OUTPUT.contains(&name)
                && (!name.ends_with("printf")
                    || call
                        .arguments
                        .get(usize::from(name == "fprintf"))
                        .is_some_and(is_plain_format)) =>
            {
                self.accesses.push(Access::Elsewhere);
                self.arbitrary(&self.types.int(), Operator::Unmodelled, at)?
            }
            _ => return self.mathematics(name, arguments, declared, at),
        };
        Ok(Some(value))
    }

    /// For a function that is not declared.
    fn type_named_in(&self, name: &str) -> CType {
        let word = name.trim_end_matches("_interval").rsplit('_').next().unwrap_or_default();
        let bytes = match word.trim_start_matches('u') {
            "float" => return Kind::Floating(Format::Single).into(),
            "double" => return self.types.double(),
            "bool" => return Kind::Bool.into(),
            "char" => 1,
            "short" => 2,
            "long" => self.types.long,
            "longlong" => 8,
            _ => self.types.int,
        };
        integer(bytes, !word.starts_with('u') && !name.contains("unsigned"))
    }

    pub fn between(
        &mut self,
        source: Operator,
        ends: Vec<Expr>,
        of: &CType,
        at: Span,
    ) -> Translated<Value> {
        let any = Expr { kind: ExprKind::Apply(source, ends), span: at };
        Ok(Value::number(of.unqualified(), self.held(any, slot::VALUE, self.machine_type(of), at)?))
    }

    /// The first if the condition holds, and else the second.
    fn one_of(
        &mut self,
        condition: Condition,
        values: [Value; 2],
        of: &CType,
        at: Span,
    ) -> Translated<Value> {
        self.picked(of, at, |this, give| {
            this.either(condition, at, |this, holds| {
                give(this, values[usize::from(!holds)].clone())
            })
        })
    }

    /// The value that `paths` gives on each of its paths.
    pub fn picked(
        &mut self,
        of: &CType,
        at: Span,
        paths: impl FnOnce(&mut Self, &dyn Fn(&mut Self, Value) -> Translated<()>) -> Translated<()>,
    ) -> Translated<Value> {
        let result = self.temporary(at, "picked", of)?;
        paths(self, &|this, value| {
            this.converted(value, of, at)
                .and_then(|value| this.store(&this.whole(result), value, at))
        })?;
        self.taken_from(result, at)
    }

    /// `memset`, or else a copy.
    fn block_write(
        &mut self,
        target: &Value,
        source: &Value,
        size: &Value,
        is_fill: bool,
        at: Span,
    ) -> Translated<Value> {
        let size = size.constant().and_then(|size| usize::try_from(size.floor()).ok());
        let written = self.cells_of(target, size);
        let values = match &written {
            Some((cells, _)) if is_fill => source
                .constant()
                .filter(|byte| **byte == Rat::ZERO)
                .map(|_| cells.iter().map(|cell| zero(&self.memory.cells[*cell].of, at)).collect()),
            Some((_, of)) => match self.cells_of(source, size).filter(|(_, own)| own.is_like(of)) {
                Some((cells, _)) => {
                    let read = |cell: CellId| {
                        self.load_cells(cell, &self.memory.cells[cell].of.clone(), at)
                    };
                    Some(cells.into_iter().map(read).collect::<Translated<Vec<_>>>()?)
                }
                None => None,
            },
            None => None,
        };
        if let Some(((cells, _), values)) = written.zip(values) {
            return self
                .store_cells(cells.into_iter().zip(values).collect(), at)
                .map(|()| target.clone());
        }
        if let Data::Pointer(source) = &source.data {
            source.object().into_iter().for_each(|object| self.expose_pointees(object));
        }
        let pointer = match &target.data {
            Data::Pointer(Pointer::Untracked) => Pointer::Untracked,
            Data::Pointer(pointer) => pointer.object().map_or(Pointer::Unknown, Pointer::Within),
            _ => Pointer::Unknown,
        };
        self.store(&Place { pointer, of: Kind::Void.into() }, nothing(), at)
            .map(|()| target.clone())
    }

    /// The cells that so many bytes from a pointer cover, if they are whole elements that are followed, and their type.
    fn cells_of(&self, pointer: &Value, size: Option<usize>) -> Option<(Vec<CellId>, CType)> {
        let Data::Pointer(Pointer::At(address)) = &pointer.data else { return None };
        let element = address.of.innermost();
        let (each, _) =
            self.types.layout(element).filter(|(each, _)| *each > 0 && address.index.is_none())?;
        let first =
            usize::try_from(address.cell).ok().filter(|first| *first >= address.extent.start)?;
        let end = first.checked_add(
            (size.filter(|size| size % each == 0)? / each)
                .checked_mul(self.types.cells(element))?,
        )?;
        let is_followed =
            |cell: CellId| !matches!(self.memory.cells[cell].storage, Storage::Untracked);
        (end <= address.extent.end && (first..end).all(is_followed))
            .then(|| ((first..end).collect(), element.clone()))
    }
}

/// Whether a format has `%n`.
fn writes_back(format: &str) -> bool {
    format.split('%').skip(1).any(|rest| {
        rest.trim_start_matches(|c: char| "hljzt$-+ #'.*".contains(c) || c.is_ascii_digit())
            .starts_with(['n', '"', '\\'])
    })
}
