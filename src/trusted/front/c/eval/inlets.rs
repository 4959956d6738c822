//! Takes note of where each choice comes from, for [`Outside`].

use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;

use super::claims::is_claim;
use super::memory::ObjectId;
use super::objects::Site;
use super::value::{Data, Value};
use super::{Evaluated, Evaluator};
use crate::trusted::front::ast::{ExprKind, Statement, StatementKind, VariableId};
use crate::trusted::front::c::ir::{Form, SymbolId, Ty};
use crate::trusted::front::c::{clause, driver};
use crate::trusted::front::outside::{
    Address, Base, External, Inlet, Outside, Passed, Role, Start,
};
use crate::trusted::front::{Operator, Type};

/// How the symbols begin that the runtime of C++ defines.
const RUNTIME: [&str; 6] = ["_ZT", "_Zn", "_Zd", "__cxa_", "__gxx_", "__dso_"];

fn passed(ty: &Ty) -> Passed {
    match ty.form {
        _ if ty.bits == 0 => Passed::Nothing,
        Form::Integer if ty.bits <= 64 => Passed::Integer(ty.bits),
        Form::Float(_) => Passed::Float(ty.bits),
        Form::Pointer => Passed::Pointer,
        _ => Passed::Other,
    }
}

impl Evaluator<'_> {
    /// Evaluates a call of a function without a body by `work`, and notes what a run may choose in it.
    pub(super) fn outside_call(
        &mut self,
        id: SymbolId,
        arguments: &[Value],
        ty: &Ty,
        work: impl FnOnce(&mut Self) -> Evaluated<Value>,
    ) -> Evaluated<Value> {
        let (result, statements) = self.captured(work)?;
        let assigned = statements.iter().flat_map(|statement| match &statement.kind {
            StatementKind::Assign(pairs) => &pairs[..],
            _ => &[],
        });
        let mut is_marked = result.bits == 0;
        for (variable, value) in assigned {
            let value = value.assigned();
            if matches!(value.kind, ExprKind::Apply(Operator::Choose(_), _))
                && let Some(address) = self.address_of_variable(*variable, arguments)
            {
                is_marked = true;
                self.note(Some(*variable), Inlet::Written(address));
            }
        }
        // A result is its own mark, and a statement would keep its test from joining a condition.
        if is_marked {
            self.shared.outside.calls.insert(self.span.start, self.linked.symbols[id].name.clone());
            self.emit(StatementKind::Skip);
        }
        self.out.extend(statements);
        self.note_result(id, &result, ty);
        Ok(result)
    }

    /// Evaluates what a call of a function without a body may write by `work`, and notes what it can see.
    pub(super) fn open_call(
        &mut self,
        arguments: &[Value],
        work: impl FnOnce(&mut Self) -> Evaluated<()>,
    ) -> Evaluated<()> {
        let mut reached = BTreeSet::new();
        let mut pending = arguments.iter().flat_map(Value::pointees).collect_vec();
        while let Some(object) = pending.pop() {
            if reached.insert(object) {
                pending.extend(self.contents(object).pointees());
            }
        }
        let first = self.out.len();
        work(self)?;
        let own = self.shared.outside.echoes.calls.entry(self.span.start).or_default();
        own.has_variable_argument |= arguments.iter().any(|own| !own.variables().is_empty());
        for object in reached.into_iter().map(|own| &self.objects[own]) {
            own.pointees.extend(object.variables());
            own.pointees.extend(object.buffers.iter().map(|own| own.variable));
        }
        let pairs = Statement::all_in(&self.out[first..]).into_iter().flat_map(Statement::pairs);
        own.written.extend(pairs.map(|(id, _)| *id));
        Ok(())
    }

    /// The objects that an access may touch, each with the bits.
    fn touched(&self, pointer: &Value, bits: u64) -> Vec<(ObjectId, Range<u64>)> {
        let targets = pointer.pointer().map(|own| own.targets).unwrap_or_default();
        targets.iter().filter_map(|own| Some((own.object?, self.bits_read(own, bits)))).collect()
    }

    pub(super) fn note_store(&mut self, pointer: &Value, bits: u64) {
        let mut touched = self.touched(pointer, bits);
        // The notes are copied often, so they leave out what no volatile read can be of.
        touched.retain(|(own, _)| !self.objects[*own].is_all_followed());
        self.notes
            .stored
            .extend(touched.into_iter().map(|(own, bits)| (own, bits.start, bits.end)));
    }

    fn note(&mut self, variable: Option<VariableId>, inlet: Inlet) {
        self.shared.outside.inlets.insert((self.span.start, variable), inlet);
    }

    fn note_function(&mut self, id: SymbolId, role: Role, result: Passed) {
        let Some(function) = self.linked.function(id) else { return };
        let parameters = function.parameters.iter().map(|own| passed(&own.ty)).collect();
        let external = External { role, name: self.qualified_name(id), result, parameters };
        self.shared.outside.functions.insert(self.linked.symbols[id].name.clone(), external);
    }

    pub(super) fn note_result(&mut self, id: SymbolId, result: &Value, ty: &Ty) {
        let is_chosen = result.is_lazy && passed(ty) != Passed::Other;
        if is_chosen || !self.is_library(id) {
            self.note_function(id, Role::Input, passed(ty));
        }
        if is_chosen {
            let inlet = Inlet::Result(self.linked.symbols[id].name.clone(), passed(ty));
            self.note(result.variables().first().copied(), inlet);
        }
    }

    pub(super) fn note_read(&mut self, pointer: &Value, value: &Value) {
        for (object, bits) in self.touched(pointer, value.bits) {
            if !self.global_inputs.iter().any(|own| own.overlaps(object, &bits)) {
                self.notes.volatile_reads.insert((self.span.start, object, bits.start, bits.end));
            }
        }
        let variable = value.variables().first().copied();
        let is_coin = matches!(value.data(), Data::Truth(_));
        let kind = variable.map(|id| self.shared.names.kind(id));
        let kind =
            kind.or(is_coin.then(|| Type::Integer(super::value::int_type(value.bits, false))));
        let address = pointer.place().zip(kind).and_then(|((object, offset), kind)| {
            let base = self.global_base(object)?;
            Some(Address { base, offset: offset as i64, bits: value.bits, kind })
        });
        address.into_iter().for_each(|address| self.note(variable, Inlet::Read(address)));
    }

    /// Notes a parameter of a step that is called by its bare name.
    pub(super) fn note_parameter(&mut self, object: ObjectId) {
        let (id, own) = (self.frame().symbol, &self.objects[object]);
        if let [number] = &own.numbers[..] {
            let kind = if number.kind.is_integer() { Passed::Integer } else { Passed::Float };
            let inlet = Inlet::Result(self.linked.symbols[id].name.clone(), kind(own.bits));
            self.note(number.variable, inlet);
        }
        self.note_function(id, Role::Step, Passed::Nothing);
    }

    fn global_base(&self, object: ObjectId) -> Option<Base> {
        let Site::Symbol(id) = self.objects[object].site else { return None };
        // Each compiler has its own name for the static of a function.
        let name = Some(&self.linked.symbols[id].name).filter(|name| !name.contains('.'))?;
        Some(Base::Global(name.clone()))
    }

    fn address_of_variable(&self, variable: VariableId, arguments: &[Value]) -> Option<Address> {
        let (object, bits, kind) = self.objects.iter().enumerate().find_map(|(object, own)| {
            let first = own.numbers.first().and_then(|number| number.variable).unwrap_or(0);
            let mut numbers =
                own.numbers.iter().take(if first <= variable { usize::MAX } else { 0 });
            let number = numbers
                .find(|own| own.variable == Some(variable))
                .map(|own| (own.bits.clone(), own.kind));
            let buffer = || {
                own.buffers
                    .iter()
                    .find(|own| own.variable == variable)
                    .map(|own| (own.element(0), own.kind))
            };
            number.or_else(buffer).map(|(bits, kind)| (object, bits, kind))
        })?;
        let given = arguments.iter().enumerate().find_map(|(at, argument)| {
            let (_, start) = argument.place().filter(|(own, _)| *own == object)?;
            Some((Base::Argument(at), start))
        });
        let (base, start) = self.global_base(object).map(|base| (base, 0)).or(given)?;
        Some(Address {
            base,
            offset: bits.start as i64 - start as i64,
            bits: bits.end - bits.start,
            kind,
        })
    }

    /// Notes an entry that has been evaluated, and where its globals lie.
    pub(super) fn note_entry(&mut self, entry: SymbolId) {
        let globals = self.objects.iter().filter(|own| matches!(own.site, Site::Symbol(_)));
        let globals = globals.flat_map(|object| object.variables());
        let globals = globals.filter_map(|id| Some((id, self.address_of_variable(id, &[])?)));
        self.shared.outside.globals.extend(globals.collect_vec());
        let (debug, info) = (&self.linked.debug, self.infos.get(&entry));
        let variable = |at: usize| {
            let is_own = |node| debug.field(node, "arg") == Some(&(at + 1).to_string());
            let (register, _) = info?.variables.iter().find(|(_, (node, _))| is_own(*node))?;
            let object = self.sites.get(&Site::Local(entry, *register))?;
            self.objects[*object].variables().exactly_one().ok()
        };
        let parameters = self.linked.function(entry).into_iter().flat_map(|own| &own.parameters);
        let start = Start {
            symbol: self.linked.symbols[entry].name.clone(),
            site: self.span_of(entry).start,
            parameters: parameters
                .enumerate()
                .map(|(at, own)| (passed(&own.ty), variable(at)))
                .collect(),
        };
        self.shared.outside.entries.push(start);
    }

    /// All that was noted, and whatever else the program needs in order to link.
    pub(super) fn outside(&mut self) -> Outside {
        for (id, symbol) in self.linked.symbols.iter().enumerate() {
            let is_own = (symbol.name.contains(clause::PREFIX) && !driver::is_input(&symbol.name))
                || RUNTIME.iter().any(|prefix| symbol.name.starts_with(prefix))
                || matches!(&*symbol.name, "stdin" | "stdout" | "stderr");
            if is_own
                || self.is_library(id)
                || self.shared.outside.functions.contains_key(&symbol.name)
            {
                continue;
            }
            if let Some(variable) = self.linked.variable(id).filter(|own| own.initial.is_none()) {
                self.shared.outside.variables.insert(symbol.name.clone(), variable.ty.bytes);
            } else if self.linked.function(id).is_some_and(|own| own.blocks.is_empty()) {
                let role = if is_claim(&self.plain_name(id)) { Role::Claim } else { Role::Input };
                self.note_function(id, role, Passed::Nothing);
            }
        }
        for (site, object, start, end) in &self.notes.volatile_reads {
            let mut stores = self.notes.stored.range((*object, 0, 0)..(*object, *end, 0));
            if stores.any(|(.., last)| start < last) {
                self.shared.outside.echoes.reads.insert(*site);
            }
        }
        std::mem::take(&mut self.shared.outside)
    }
}
