//! What `--input` and `--private` say of functions, parameters and globals.

use std::ops::Range;

use itertools::Itertools;

use super::memory::ObjectId;
use super::objects::{Object, Site};
use super::terms::number;
use super::value::{MAX_BITS, Target, Value, int_type};
use super::{Evaluated, Evaluator};
use crate::trusted::algebra::{Rat, rational};
use crate::trusted::front::ast::{Expr, closest};
use crate::trusted::front::c::driver::{self, Input};
use crate::trusted::front::c::ir::{Form, Layout, NodeId, Operation, Shape, SymbolId, Uses};
use crate::trusted::front::{Fault, Operator, Span, Type};

const QUIET_INPUTS: &str = "a function that is an input calls nothing, and writes at most the very objects whose addresses it is given, from those addresses on";

/// A global, or a part of one, that is an input.
#[derive(Clone)]
pub struct GlobalInput {
    object: ObjectId,
    bits: Range<u64>,
    input: Input,
}

impl GlobalInput {
    pub(super) fn overlaps(&self, object: ObjectId, bits: &Range<u64>) -> bool {
        self.object == object && self.bits.start < bits.end && bits.start < self.bits.end
    }
}

impl Evaluator<'_> {
    /// The source's name for a variable that is declared outside all functions.
    fn global_name(&self, id: SymbolId) -> Option<String> {
        self.linked.variable(id)?;
        let node = self.declaration_of(id).filter(|node| self.owner_of(*node).is_none())?;
        self.declared_name(node)
    }

    pub(super) fn is_private(&self, id: SymbolId) -> bool {
        !self.driver.private.is_empty()
            && self.global_name(id).is_some_and(|name| self.driver.private.contains(&name))
    }

    pub(super) fn is_private_object(&self, object: &Object) -> bool {
        matches!(object.site, Site::Symbol(id) if self.is_private(id))
    }

    pub(super) fn points_to_private(&self, pointer: &Value) -> bool {
        let is_private = |target: &Target| {
            target.object.is_some_and(|own| self.is_private_object(&self.objects[own]))
        };
        pointer.pointer().is_some_and(|own| own.targets.iter().all(is_private))
    }

    /// What the private globals point to. Code outside may read them, and write through them.
    pub(super) fn private_pointees(&self) -> Vec<ObjectId> {
        let private = self.objects.iter().positions(|object| self.is_private_object(object));
        private.flat_map(|object| self.contents(object).pointees()).collect()
    }

    /// Warns of each function that no run calls and that writes a private volatile, as a handler would.
    pub(super) fn warn_of_handlers(&mut self, entries: &[SymbolId]) {
        let is_hidden = |id: &SymbolId| {
            let layout = || self.declared_type(self.declaration_of(*id)?);
            self.is_private(*id) && layout().is_some_and(|own| has_volatile(&own))
        };
        let hidden = (0..self.linked.symbols.len()).filter(is_hidden).collect_vec();
        if hidden.is_empty() {
            return;
        }
        let called = Uses::closure(entries.iter().copied(), |id| Some(&self.uses[id].called));
        let others = self
            .linked
            .bodies()
            .into_keys()
            .filter(|id| !called.contains(id) && !self.infos.contains_key(id));
        for (function, id) in others.cartesian_product(hidden).collect_vec() {
            if self.uses[function].changed.contains(&id) {
                let name = self.global_name(id).unwrap_or_default();
                self.span = self.span_of(function);
                self.warn(format!("no run calls this function, so with --private it is taken never to write `{name}`"));
            }
        }
    }

    /// The inputs that are this global, or parts of it.
    pub(super) fn inputs_in(&self, id: SymbolId) -> Vec<Input> {
        let is_in = |input: &&Input| self.global_name(id).is_some_and(|name| name == input.root());
        self.inputs.iter().filter(is_in).cloned().collect()
    }

    pub(super) fn add_global_input(
        &mut self,
        object: ObjectId,
        layout: &Layout,
        input: Input,
    ) -> Evaluated<()> {
        let own = &self.objects[object];
        let bits = match &input.name[input.root().len()..] {
            "" => Some(0..own.bits),
            path => part_of(layout, path),
        };
        let Some(bits) = bits else {
            return Err(refused(
                &input,
                format!("`{}` has no such part", input.root()),
                "name a member or an element, as in `in.u[2]`",
            ));
        };
        if own.is_const && !has_volatile(layout) {
            return Err(refused(&input, "it is a constant", "an input must be a variable"));
        }
        if self.is_private_object(own) && has_volatile(layout) {
            return Err(refused(
                &input,
                "--private says that this volatile does not change by itself",
                "give one of the two options",
            ));
        }
        let mut numbers = own.numbers.iter().filter(|own| bits.contains(&own.bits.start));
        if self.driver.steps.is_empty()
            && (numbers.any(|own| own.variable.is_some()) || !has_volatile(layout))
        {
            let hint = "give --step, or declare it volatile";
            return Err(refused(
                &input,
                "it would be set before each step, and there is none",
                hint,
            ));
        }
        self.shared.used_inputs.insert(input.name.clone());
        self.global_inputs.push(GlobalInput { object, bits, input });
        Ok(())
    }

    /// Sets each global that is an input anew.
    pub(super) fn read_inputs(&mut self) -> Evaluated<()> {
        for GlobalInput { object, bits, input } in self.global_inputs.clone() {
            self.havoc_within(vec![(object, bits)], Operator::Choose, Some(&input))?;
        }
        Ok(())
    }

    /// Gives any value to a parameter of a function that the driver calls by its bare name.
    pub(super) fn choose_parameter(&mut self, variable: NodeId, object: ObjectId) -> Evaluated<()> {
        let name = self.linked.debug.name(variable).unwrap_or_default();
        let qualified = format!("{}{name}", self.prefix_of(self.frame().symbol, false));
        let find = |wanted: &String| self.inputs.iter().find(|input| input.name == *wanted);
        let input = find(&qualified).or(find(&name));
        self.shared.used_inputs.extend(input.map(|input| input.name.clone()));
        let own = &self.objects[object];
        let is_plain =
            own.unfollowed.is_empty() && own.buffers.is_empty() && !own.numbers.is_empty();
        if let Some(input) = input.filter(|input| input.bounds.is_some() && !is_plain) {
            let hint = "pass `any(lo, hi)` in the code of --step";
            return Err(refused(input, "this parameter is not made of plain numbers", hint));
        }
        self.note_parameter(object);
        self.havoc_within(vec![(object, 0..u64::MAX)], Operator::Choose, input)
    }

    /// The result of a call of a function without a body. `None` unless that is an input.
    pub(super) fn input_call(
        &mut self,
        id: SymbolId,
        call: &Operation,
        arguments: &[Value],
    ) -> Evaluated<Option<Value>> {
        let (name, ty) = (self.plain_name(id), &call.ty);
        if name == driver::READ_INPUTS {
            let read = |this: &mut Self| this.read_inputs().map(|()| Value::zero(0));
            return self.outside_call(id, arguments, ty, read).map(Some);
        }
        if name == driver::TAKES_STEP {
            let choose = |this: &mut Self| this.arbitrary(ty, None, Operator::Choose);
            return self.outside_call(id, arguments, ty, choose).map(Some);
        }
        let Some(input) = self.inputs.iter().find(|input| input.name == name) else {
            return Ok(None);
        };
        self.outside_call(id, arguments, ty, |this| this.input_result(id, input, call, arguments))
            .map(Some)
    }

    fn input_result(
        &mut self,
        id: SymbolId,
        input: &Input,
        call: &Operation,
        arguments: &[Value],
    ) -> Evaluated<Value> {
        let (name, ty) = (&input.name, &call.ty);
        self.shared.used_inputs.insert(name.clone());
        self.notes.assumptions.insert(QUIET_INPUTS);
        for (argument, operand) in arguments.iter().zip(&call.operands[1..]) {
            // To take a buffer that it fills for unchanged would prove things of a silent program.
            if matches!(operand.ty.form, Form::Pointer) || !argument.pointees().is_empty() {
                self.overwrite_from(
                    argument,
                    Operator::Unmodelled,
                    &format!("`{name}` is given an address"),
                )?;
            }
            self.discard(argument);
        }
        let declared = self.result_type(id, ty);
        // A small struct comes back in a register too.
        let result = self.linked.symbols[id].debug.and_then(|node| self.linked.debug.result(node));
        let is_number =
            result.is_none_or(|own| matches!(own.shape, Shape::Integer(_) | Shape::Float));
        let kind = match ty.form {
            _ if input.bounds.is_none() => {
                return self.arbitrary(ty, declared, Operator::Choose);
            }
            Form::Float(_) if is_number => self.float_type(ty.bits),
            Form::Integer if is_number && ty.bits <= MAX_BITS => {
                declared.unwrap_or(Type::Integer(int_type(ty.bits, ty.bits > 1)))
            }
            _ => return Err(refused(input, "it does not return a number", "leave out its ends")),
        };
        self.chosen_within(input, kind, ty.bits)
    }

    /// The input with bounds that a read at the target may overlap, and whether it is all inside that.
    pub(super) fn bounded_input(&self, target: &Target, bits: u64) -> Option<(Input, bool)> {
        let read = self.bits_read(target, bits);
        let object = target.object?;
        let overlaps =
            |own: &&GlobalInput| own.input.bounds.is_some() && own.overlaps(object, &read);
        let own = self.global_inputs.iter().find(overlaps)?;
        Some((own.input.clone(), own.bits.start <= read.start && read.end <= own.bits.end))
    }

    pub(super) fn chosen_within(
        &mut self,
        input: &Input,
        kind: Type,
        bits: u64,
    ) -> Evaluated<Value> {
        let any = self.any(Operator::Choose, kind, self.ends(input, kind)?);
        Ok(Value::number(bits, self.spill(any, kind)?, kind))
    }

    /// The input's bounds as values of the type, if it has any.
    pub(super) fn ends(&self, input: &Input, kind: Type) -> Evaluated<Vec<Expr>> {
        let Some([lo, hi]) = &input.bounds else { return Ok(Vec::new()) };
        let ends = match kind {
            Type::Integer(own) => Some([Rat::from(lo.ceil()), hi.floor().into()])
                .filter(|[lo, hi]| own.least() <= *lo && lo <= hi && *hi <= own.greatest()),
            Type::Float(format) => format.nearest(lo).zip(format.nearest(hi)).map(Into::into),
            Type::Real => Some([lo.clone(), hi.clone()]),
        };
        let hint = match kind {
            Type::Integer(own) => {
                format!(
                    "give whole numbers from {} to {}",
                    rational::show(&own.least()),
                    rational::show(&own.greatest())
                )
            }
            _ => "give finite ones".to_owned(),
        };
        let ends = ends.ok_or_else(|| refused(input, "its ends do not fit its type", hint))?;
        Ok(ends.map(|end| number(end, self.span)).into())
    }

    /// Refuses a name that stands for nothing, since it is likely to be misspelt.
    pub(super) fn check_names(&self) -> Evaluated<()> {
        if self.inputs.is_empty() && self.driver.private.is_empty() {
            return Ok(());
        }
        let symbols = 0..self.linked.symbols.len();
        let globals = symbols.clone().filter_map(|id| self.global_name(id)).collect_vec();
        let (defined, declared): (Vec<_>, Vec<_>) = symbols
            .filter_map(|id| Some((self.linked.function(id)?, self.plain_name(id))))
            .partition(|(function, _)| !function.blocks.is_empty());
        let known = globals.iter().chain(declared.iter().map(|(_, name)| name)).map(String::as_str);
        let hint = |name: &str, otherwise: &str| {
            let near = closest(name, known.clone()).filter(|near| *near != name);
            near.map_or(otherwise.to_owned(), |near| format!("did you mean `{near}`?"))
        };
        if let Some(name) = self.driver.private.iter().find(|name| !globals.contains(name)) {
            let message = format!("--private {name:?}: the program has no such global");
            return Err(Fault::new(Span::default(), message, hint(name, "name a whole variable")));
        }
        match self.inputs.iter().find(|input| !self.shared.used_inputs.contains(&input.name)) {
            Some(input) if defined.iter().any(|(_, name)| *name == input.name) => Err(refused(
                input,
                "this function has a body",
                "name the volatile or the function that it reads",
            )),
            Some(input) => {
                let kinds = "name a function with no body, a global, or a parameter of a step that is given by its bare name";
                Err(refused(input, "no run reads anything of this name", hint(input.root(), kinds)))
            }
            None => Ok(()),
        }
    }
}

fn refused(input: &Input, cause: impl AsRef<str>, hint: impl Into<String>) -> Fault {
    Fault::new(
        Span::default(),
        format!("--input {}: {}", input.name.escape_debug(), cause.as_ref()),
        hint,
    )
}

fn has_volatile(layout: &Layout) -> bool {
    layout.is_volatile
        || match &layout.shape {
            Shape::Array(element, _) => has_volatile(element),
            Shape::Struct(members) => members.iter().any(|(.., member)| member.is_volatile),
            _ => false,
        }
}

/// The bits of the part that a path such as `.u[2]` names.
fn part_of(layout: &Layout, path: &str) -> Option<Range<u64>> {
    let (start, part, rest) = match &layout.shape {
        _ if path.is_empty() => return Some(0..layout.bits),
        Shape::Array(element, count) => {
            let (index, rest) = path.strip_prefix('[')?.split_once(']')?;
            let is_plain = |own: &u64| own < count && own.to_string() == index;
            (index.parse().ok().filter(is_plain)? * element.bits, element, rest)
        }
        Shape::Struct(members) => {
            let path = path.strip_prefix('.')?;
            let (name, rest) = path.split_at(path.find(['.', '[']).unwrap_or(path.len()));
            let (_, start, member) = members.iter().find(|(own, ..)| own == name)?;
            (*start, member, rest)
        }
        _ => return None,
    };
    part_of(part, rest).map(|bits| start + bits.start..start + bits.end)
}
