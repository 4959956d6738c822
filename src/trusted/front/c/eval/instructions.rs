//! Evaluates operands, and the instructions that are not terminators.

use super::memory::ObjectId;
use super::objects::{Object, Site};
use super::terms::conditional;
use super::value::{Data, MAX_BITS, Target, Value, int_type};
use super::{Evaluated, Evaluator, Nondet, Slot, bits};
use crate::trusted::front::ast::{Comparison, Condition};
use crate::trusted::front::c::ir::{
    Access, Atom, Cast, FloatOp, Form, Instruction, IntegerOp, Opcode, Operand, Operation,
    SymbolId, Ty,
};
use crate::trusted::front::{Operator, Type};

const OTHER_TYPE: &str = "a long double, a half or a vector is not modelled";

impl<'a> Evaluator<'a> {
    pub(super) fn operand(&mut self, operand: &Operand) -> Evaluated<Value> {
        let bits = operand.ty.bits;
        let value = match &operand.atom {
            Atom::Register(register) => {
                let local = self.frames.last().and_then(|frame| frame.locals.get(register));
                let held =
                    || self.get(Slot::Register(self.frames.last()?.symbol, *register)).cloned();
                local
                    .map(|object| Value::address(bits, Target::at(Some(*object), 0)))
                    .or_else(held)
                    .unwrap_or(Value::unset(bits))
            }
            Atom::Symbol(id) => self.address_of(*id, 0, bits),
            Atom::Label(id, number) => self.address_of(*id, *number as i64, bits),
            Atom::Integer(value) => Value::integer(bits, value.clone()),
            Atom::Float(pattern) => Value::new(bits, Data::Literal(*pattern)),
            Atom::Zero => Value::zero(bits),
            Atom::Undefined => Value::unset(bits),
            Atom::Text(bytes) => Value::concat(bytes.iter().map(|byte| Value::integer(8, *byte))),
            Atom::Aggregate(members) => {
                let (mut parts, mut end) = (Vec::new(), 0);
                self.spend(members.len())?;
                for (at, member) in members.iter().enumerate() {
                    let Some((start, _)) =
                        operand.ty.part(at as u64).filter(|(start, _)| 8 * start >= end)
                    else {
                        break;
                    };
                    parts.extend([Value::zero(8 * start - end), self.operand(member)?]);
                    end = 8 * start + member.ty.bits;
                }
                let is_whole = parts.len() == 2 * members.len();
                Value::concat(
                    parts
                        .into_iter()
                        .chain(is_whole.then(|| Value::zero(bits.saturating_sub(end)))),
                )
            }
            Atom::Expression(operation) => {
                let operands = operation.operands.iter().map(|inner| self.operand(inner));
                let operands = operands.collect::<Evaluated<Vec<_>>>()?;
                self.operation(operation, &operands)?
            }
            Atom::Other(_) => Value::unknown(bits, OTHER_TYPE),
        };
        Ok(sized(value, bits))
    }

    /// The symbol's object. One that is no variable gets an object with no bits.
    pub(super) fn object_of(&mut self, id: SymbolId) -> ObjectId {
        self.sites.get(&Site::Symbol(id)).copied().unwrap_or_else(|| {
            let code =
                Object { constant: Some(Value::zero(0)), ..Object::new(Site::Symbol(id), 0) };
            self.add_object(code)
        })
    }

    fn address_of(&mut self, id: SymbolId, offset: i64, bits: u64) -> Value {
        let id = self.linked.resolved(id);
        let object = self.object_of(id);
        if self.linked.symbols[id].is_weak {
            self.notes.assumptions.insert("no file that is not linked replaces a weak definition");
        }
        let is_plain = self.linked.function(id).is_some() || self.linked.variable(id).is_some();
        if !is_plain {
            self.escape_effects([id], None);
        }
        match is_plain && !self.linked.symbols[id].is_optional {
            true => Value::address(bits, Target::at(Some(object), offset)),
            false => Value::new(
                bits,
                Data::Unknown(
                    vec![object],
                    "the address of a weak symbol or an alias is not followed",
                ),
            ),
        }
    }

    pub(super) fn instruction(
        &mut self,
        instruction: &'a Instruction<'a>,
        operands: &[Value],
    ) -> Evaluated<Value> {
        let (operation, nothing) = (&instruction.operation, Value::zero(0));
        let (ty, stored) = (&operation.ty, operation.ty.bits.next_multiple_of(8));
        self.undefined_operands(instruction)?;
        match (&operation.opcode, operands) {
            (Opcode::Alloca(_), [])
                if instruction.result.is_some_and(|own| self.frame().locals.contains_key(&own)) =>
            {
                Ok(nothing)
            }
            (Opcode::Alloca(of), _) => {
                let count = operands.first().map_or(Some(1), |count| count.as_i64(false));
                self.allocate(
                    count.and_then(|count| (count as u64).checked_mul(of.bytes)),
                    false,
                    ty.bits,
                )
            }
            (Opcode::Declare(variable), _) => {
                self.declare(*variable, &operation.operands[0]).map(|()| nothing)
            }
            (Opcode::Load(Access::Volatile), [pointer]) if !self.points_to_private(pointer) => {
                self.load_changing(pointer, ty, Operator::Choose)
            }
            (Opcode::Load(Access::Atomic), [pointer]) if !self.is_guard(&operation.operands[0]) => {
                self.warn("another thread may write an atomic object, so this value is arbitrary");
                self.load_changing(pointer, ty, Operator::Unmodelled)
            }
            (Opcode::Load(_), [pointer]) => Ok(self.load(pointer, ty, stored)?.slice(0..ty.bits)),
            (Opcode::Store, [value, pointer]) => {
                let value = self.resized(value, value.bits.next_multiple_of(8), false)?;
                self.note_store(pointer, value.bits);
                self.store_unless_parameter(pointer, &value).map(|()| nothing)
            }
            (Opcode::AtomicUpdate, [pointer, .., last]) => {
                let old = self.load(pointer, &Ty::VOID, last.bits.next_multiple_of(8))?;
                let any = Data::Unknown(
                    [old.pointees(), last.pointees()].concat(),
                    "an atomic operation is not modelled",
                );
                let any = Value::new(old.bits, any);
                self.store(pointer, &any).map(|()| any)
            }
            (Opcode::Call(call), [callee, arguments @ ..]) => {
                self.call(instruction, *call, callee, arguments)
            }
            (Opcode::Assembly, _) => self.unknown_call(
                "assembly is not modelled",
                operands,
                ty,
                None,
                Operator::Unmodelled,
            ),
            _ if !is_modelled(operation) => {
                self.cannot_judge_any(instruction, OTHER_TYPE)?;
                self.operation(operation, operands)
            }
            (Opcode::Gep(_), [pointer, first, index])
                if self.hazards.judged && instruction.purpose == "arrayidx" =>
            {
                let index = self.subscript(instruction, index)?;
                self.operation(operation, &[pointer.clone(), first.clone(), index])
            }
            (Opcode::Float(FloatOp::Remainder), _) => {
                match self.own_mathematics("llvm.fmod", operation, operands)? {
                    Some(own) => Ok(own),
                    None => self.operation(operation, operands),
                }
            }
            _ => match self.narrow(instruction, operands)? {
                Some(narrowed) => Ok(narrowed),
                None => self.operation(operation, operands),
            },
        }
    }

    /// Whether the operand is the guard variable of a C++ static.
    fn is_guard(&self, operand: &Operand) -> bool {
        matches!(operand.atom, Atom::Symbol(id) if self.linked.symbols[id].name.starts_with("_ZGV"))
    }

    /// Evaluates an operation that has no side effect.
    fn operation(&mut self, operation: &Operation, operands: &[Value]) -> Evaluated<Value> {
        let (ty, bits) = (&operation.ty, operation.ty.bits);
        let are_floats =
            operation.operands.iter().all(|operand| matches!(operand.ty.form, Form::Float(_)));
        let gives_float = matches!(ty.form, Form::Float(_));
        Ok(match (&operation.opcode, operands) {
            (Opcode::Extract(start), [whole]) if start + bits <= whole.bits => {
                whole.slice(*start..start + bits)
            }
            (Opcode::Insert(start), [whole, part]) if start + part.bits <= whole.bits => {
                whole.spliced(*start, part.clone())
            }
            (Opcode::Cast(Cast::Reinterpret), [value]) => value.clone(),
            (Opcode::Select, [tested, yes, no]) if tested.bits == 1 => {
                let condition = self.condition(tested)?;
                match bits::as_condition(yes).zip(bits::as_condition(no)) {
                    Some((yes, no)) => Value::truth(bits, conditional(condition, yes, no)),
                    None => self.branch(
                        condition,
                        &mut |_, holds| Ok(if holds { yes } else { no }.clone()),
                        true,
                    )?,
                }
            }
            _ if !is_modelled(operation) => Value::new(
                bits,
                Data::Unknown(operands.iter().flat_map(Value::pointees).collect(), OTHER_TYPE),
            ),
            (Opcode::Gep(of), [pointer, indices @ ..]) => self.gep(of, pointer, indices)?,
            (Opcode::Integer(op, is_nsw), [a, b]) if a.bits == b.bits => {
                self.integer_operation(*op, *is_nsw, a, b)?
            }
            (Opcode::Float(op), [_, ..]) if are_floats => self.float_operation(*op, operands)?,
            (Opcode::CompareFloats(predicate), [a, b]) if are_floats => {
                Value::truth(1, self.compare_floats(predicate, a, b)?)
            }
            (Opcode::CompareIntegers(predicate), [a, b]) if a.bits == b.bits => {
                self.compare(predicate, a, b, &operation.operands[0].ty)?
            }
            (Opcode::Cast(Cast::Resize { signed }), [value]) => {
                self.resized(value, bits, *signed)?
            }
            (Opcode::Cast(Cast::ToFloat { signed }), [value]) if gives_float => {
                self.integer_to_float(value, bits, *signed)?
            }
            (Opcode::Cast(Cast::ToInteger { signed }), [value]) if are_floats => {
                self.float_to_integer(value, bits, *signed)?
            }
            (Opcode::Cast(Cast::BetweenFloats), [value]) if are_floats && gives_float => {
                match value.data() {
                    Data::Unset => Value::unset(bits),
                    _ => self.float_to_float(value, bits)?,
                }
            }
            _ => Value::new(
                bits,
                Data::Unknown(
                    operands.iter().flat_map(Value::pointees).collect(),
                    "this operation is not modelled",
                ),
            ),
        })
    }

    fn compare(&mut self, predicate: &str, a: &Value, b: &Value, of: &Ty) -> Evaluated<Value> {
        let (signed, comparison) = match predicate.split_at_checked(1).unwrap_or_default() {
            ("e", "q") => (None, Comparison::Equal),
            ("n", "e") => (None, Comparison::Unequal),
            (sign, "lt") => (Some(sign == "s"), Comparison::Less),
            (sign, "le") => (Some(sign == "s"), Comparison::AtMost),
            (sign, "gt") => (Some(sign == "s"), Comparison::Greater),
            (sign, "ge") => (Some(sign == "s"), Comparison::AtLeast),
            _ => return Err(self.unsupported("this comparison")),
        };
        let is_address = |value: &Value| matches!(value.data(), Data::Pointer(_));
        let are_constant = a.pattern().is_some() && b.pattern().is_some();
        Ok(match (a.data(), b.data(), signed, comparison) {
            (Data::Float(_), Data::Zero, Some(true), Comparison::Less) if !are_constant => {
                self.sign_bit(a)?
            }
            (.., None, _) if is_address(a) || is_address(b) => {
                self.compare_pointers(a, comparison, b)?
            }
            _ if matches!(of.form, Form::Pointer) && !are_constant => {
                self.compare_pointers(a, comparison, b)?
            }
            _ => Value::truth(1, self.compare_wholes(a, comparison, b, signed)?),
        })
    }

    /// A nondeterministic result for the current instruction. `kind` is its source type, if known.
    pub(super) fn arbitrary(
        &mut self,
        ty: &Ty,
        kind: Option<Type>,
        nondet: Nondet,
    ) -> Evaluated<Value> {
        let kind = match &ty.form {
            Form::Float(_) => self.float_type(ty.bits),
            Form::Integer if ty.bits <= MAX_BITS => {
                let kind = kind.unwrap_or_else(|| {
                    Type::Integer(int_type(ty.bits, ty.bits > 1 && !self.is_used_unsigned()))
                });
                if nondet(kind) == Operator::Choose(kind) && self.is_only_tested() {
                    return Ok(Value::truth(ty.bits, Condition::Coin(self.span)));
                }
                kind
            }
            Form::Array(..) | Form::Struct(_) if ty.bits <= 4 * MAX_BITS => {
                let mut value = Value::unset(ty.bits);
                for (start, member) in (0..16).map_while(|at| ty.part(at)) {
                    let kind = Type::Integer(int_type(member.bits, true));
                    value = value.spliced(8 * start, self.arbitrary(member, Some(kind), nondet)?);
                }
                return Ok(value);
            }
            _ => return Ok(Value::unknown(ty.bits, "what this comes from is not followed")),
        };
        let any = self.any(nondet, kind, Vec::new());
        Ok(Value::number(ty.bits, self.spill(any, kind)?, kind))
    }

    /// The current instruction, and those after it in its block.
    pub(super) fn upcoming(&self) -> &'a [Instruction<'a>] {
        let Some(frame) = self.frames.last() else { return &[] };
        let function = self.linked.function(frame.symbol);
        function.map_or(&[], |function| {
            &function.blocks[frame.position.0].instructions[frame.position.1..]
        })
    }

    /// How many low bits of the result, which has this type, anything can see.
    pub(super) fn bits_used(&self, ty: &Ty) -> u64 {
        let ((block, at), info) = (self.frame().position, &self.frame().info);
        let [own, Instruction { operation: next, .. }, ..] = self.upcoming() else {
            return ty.bits;
        };
        let is_last_use =
            own.result.is_some_and(|own| info.flow.dying[block][at + 1].contains(&own));
        let is_resized = matches!(next.opcode, Opcode::Cast(Cast::Resize { .. }))
            && next.operands[0].register() == own.result;
        if is_resized && is_last_use { next.ty.bits.min(ty.bits) } else { ty.bits }
    }

    /// Whether the result does nothing but decide a branch, so that it is a free choice.
    fn is_only_tested(&self) -> bool {
        let ((block, at), info) = (self.frame().position, &self.frame().info);
        let upcoming = self.upcoming();
        for (step, pair) in upcoming.windows(2).enumerate().take(2) {
            let (result, next) = (pair[0].result, &pair[1].operation);
            let is_last_use = result
                .is_some_and(|result| info.flow.dying[block][at + step + 1].contains(&result));
            match (&next.opcode, &next.operands[..]) {
                (_, [first, ..]) if first.register() != result || !is_last_use => break,
                (Opcode::Branch(_), [_]) => return true,
                (
                    Opcode::CompareIntegers("eq" | "ne"),
                    [_, Operand { atom: Atom::Integer(zero), .. }],
                ) if zero.is_zero() => {}
                _ => break,
            }
        }
        false
    }

    /// Guesses from its first use whether the current result is unsigned. Either guess is sound.
    pub(super) fn is_used_unsigned(&self) -> bool {
        let Some((own, rest)) = self.upcoming().split_first() else { return false };
        let uses = |operation: &&Operation| {
            operation.operands.iter().any(|operand| operand.register() == own.result)
        };
        let Some(user) = rest.iter().take(64).map(|next| &next.operation).find(uses) else {
            return false;
        };
        match &user.opcode {
            Opcode::Cast(Cast::Resize { signed } | Cast::ToFloat { signed }) => !signed,
            Opcode::Integer(
                IntegerOp::Divide { signed }
                | IntegerOp::Remainder { signed }
                | IntegerOp::ShiftRight { signed },
                _,
            ) => !signed,
            Opcode::Integer(_, is_nsw) => !is_nsw,
            Opcode::CompareIntegers(predicate) => predicate.starts_with('u'),
            Opcode::Store => {
                let object = match user.operands.last().map(|address| &address.atom) {
                    Some(Atom::Register(register)) => self.frame().locals.get(register),
                    Some(Atom::Symbol(id)) => self.sites.get(&Site::Symbol(*id)),
                    _ => None,
                };
                let number = object.and_then(|object| self.objects[*object].numbers.first());
                number.is_some_and(|number| number.kind.range().is_non_negative())
            }
            _ => false,
        }
    }
}

/// Whether the operation's types are all modelled.
fn is_modelled(operation: &Operation) -> bool {
    let is_known = |ty: &Ty| {
        matches!(ty.form, Form::Integer | Form::Float(_) | Form::Pointer) && ty.bits <= MAX_BITS
    };
    (is_known(&operation.ty) || matches!(operation.opcode, Opcode::Opaque))
        && operation.operands.iter().all(|operand| is_known(&operand.ty))
}

/// The value, or an unknown one if it is not `bits` wide, as after a call without a prototype.
pub fn sized(value: Value, bits: u64) -> Value {
    match value.data() {
        _ if value.bits == bits => value,
        Data::Unknown(..) | Data::Unset => Value::new(bits, value.data().clone()),
        _ => Value::new(
            bits,
            Data::Unknown(value.pointees(), "this value has another type than its use"),
        ),
    }
}
