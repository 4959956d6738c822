//! Expressions as values and as places.

use itertools::Itertools;
use lang_c::ast::{
    BinaryOperator as Binary, ConditionalExpression, Expression, MemberOperator,
    UnaryOperator as Unary,
};
use lang_c::span::Node;

use super::access::slot;
use super::arithmetic::{assigns, mismatch};
use super::conditions::comparison;
use super::memory::WIDE;
use super::text::syntax::span;
use super::translator::{Meaning, Translated, Translator, unsupported};
use super::types::{CType, Kind, integer};
use super::value::{Address, Data, Place, Pointer, Value, not, number, variable};
use crate::algebra::Rat;
use crate::front::ast::{Condition, StatementKind};
use crate::front::{Fault, Operator, Span};

type Operand<'a> = &'a Node<Expression>;

impl<'a> Translator<'a> {
    /// Evaluates it for what it does.
    pub fn effect(&mut self, expression: Operand<'a>) -> Translated<()> {
        self.evaluated(expression, false).map(drop)
    }

    pub fn value(&mut self, expression: Operand<'a>) -> Translated<Value> {
        self.evaluated(expression, true)
    }

    pub fn whole_constant(&mut self, expression: Operand<'a>) -> Translated<Rat> {
        let value = self.value(expression)?;
        let whole = value.constant().filter(|_| value.of.integer().is_some()).cloned();
        whole.ok_or_else(|| {
            Fault::new(
                span(expression.span),
                "this is not a whole constant",
                "write it as a number",
            )
        })
    }

    /// Evaluates nothing.
    pub fn type_of(&mut self, expression: Operand<'a>) -> Translated<CType> {
        let (mark, around) = (self.mark(), std::mem::replace(&mut self.is_unevaluated, true));
        let is_constant = matches!(&expression.node, Expression::Identifier(name) if matches!(self.meaning(&name.node.name), Some(Meaning::Constant(_))));
        let of = if is_place(&expression.node) && !is_constant {
            self.place(expression).map(|place| place.of)
        } else {
            self.value(expression).map(|value| value.of)
        };
        self.is_unevaluated = around;
        self.rewind(&mark);
        of
    }

    fn evaluated(&mut self, expression: Operand<'a>, is_used: bool) -> Translated<Value> {
        let at = span(expression.span);
        self.spend(1, at)?;
        if let Expression::Identifier(name) = &expression.node
            && let Some(Meaning::Constant(value)) = self.meaning(&name.node.name)
        {
            return Ok(Value::number(self.types.int(), number(value.clone(), at)));
        }
        if is_place(&expression.node) {
            let place = self.place(expression)?;
            return if place.of.kind == Kind::Void { Ok(nothing()) } else { self.load(&place, at) };
        }
        match &expression.node {
            Expression::Constant(constant) => self.literal(&constant.node, at),
            Expression::Call(call) => self.call(&expression.node, &call.node, at),
            Expression::Cast(cast) => {
                let of = self.named_type(&cast.node.type_name.node)?;
                let value = self.evaluated(&cast.node.expression, of.kind != Kind::Void)?;
                self.converted(value, &of, at)
            }
            Expression::SizeOfTy(name) => {
                self.named_type(&name.node.0.node).and_then(|of| self.size(&of, at))
            }
            Expression::SizeOfVal(operand) => {
                self.type_of(&operand.node.0).and_then(|of| self.size(&of, at))
            }
            Expression::UnaryOperator(unary) => {
                self.unary(&unary.node.operator.node, &unary.node.operand, is_used, at)
            }
            Expression::BinaryOperator(binary) => {
                let (operator, left, right) =
                    (&binary.node.operator.node, &*binary.node.lhs, &*binary.node.rhs);
                if let Some(first) = assigns(operator) {
                    self.assignment(left, first, right, is_used, at)
                } else if comparison(operator).is_some()
                    || matches!(operator, Binary::LogicalAnd | Binary::LogicalOr)
                {
                    self.condition(expression).and_then(|condition| self.flag(condition, at))
                } else {
                    let [left, right] = self.operands([left, right], at)?;
                    self.operation(operator, left, right, at)
                }
            }
            Expression::Conditional(conditional) => {
                self.conditional(&conditional.node, is_used, at)
            }
            Expression::Comma(parts) => {
                let (last, others) = parts.split_last().ok_or_else(|| mismatch(at))?;
                others.iter().try_for_each(|part| self.effect(part))?;
                self.evaluated(last, is_used)
            }
            Expression::Statement(block) => self.statement_expression(block),
            Expression::GenericSelection(_) => Err(unsupported(at, "`_Generic`")),
            Expression::VaArg(_) => Err(unsupported(at, "`va_arg`")),
            _ => self.unmodelled(
                &integer(self.types.pointer, false),
                "the layout of memory is not modelled",
                at,
            ),
        }
    }

    fn size(&mut self, of: &CType, at: Span) -> Translated<Value> {
        let size_type = integer(self.types.pointer, false);
        match self.types.layout(of).filter(|(size, _)| *size < 1 << 31) {
            Some((size, _)) => Ok(Value::number(size_type, number(size, at))),
            None => self.unmodelled(&size_type, "this size is not known", at),
        }
    }

    pub fn place(&mut self, expression: Operand<'a>) -> Translated<Place> {
        let at = span(expression.span);
        let untracked = |of: CType| Ok(Place { pointer: Pointer::Untracked, of });
        let text = || CType::from(Kind::Array(integer(1, true).into(), None));
        match &expression.node {
            Expression::Identifier(name) => {
                match (self.meaning(&name.node.name), name.node.name.as_str()) {
                    (Some(Meaning::Object(object)), _) => Ok(self.whole(*object)),
                    (Some(Meaning::Function(result)), _) => {
                        untracked(Kind::Function(result.clone().into()).into())
                    }
                    (None, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                        untracked(text())
                    }
                    (_, name) => Err(Fault::new(
                        at,
                        format!("`{name}` is not a variable that is declared here"),
                        "is a header missing?",
                    )),
                }
            }
            Expression::StringLiteral(_) => untracked(text()),
            Expression::UnaryOperator(unary) if unary.node.operator.node == Unary::Indirection => {
                self.value(&unary.node.operand).and_then(|pointer| pointed(pointer, at))
            }
            Expression::BinaryOperator(index) if index.node.operator.node == Binary::Index => {
                let [array, count] = self.operands([&*index.node.lhs, &*index.node.rhs], at)?;
                pointed(self.operation(&Binary::Plus, array, count, at)?, at)
            }
            Expression::Member(member) => {
                let whole = match member.node.operator.node {
                    MemberOperator::Direct => self.place(&member.node.expression)?,
                    MemberOperator::Indirect => pointed(self.value(&member.node.expression)?, at)?,
                };
                let name = &member.node.identifier.node.name;
                let path = self.types.path(&whole.of, name);
                let place = path.and_then(|path| {
                    path.into_iter().try_fold(whole, |place, step| self.part(&place, step))
                });
                place.ok_or_else(|| {
                    Fault::new(
                        at,
                        format!("there is no member `{name}`"),
                        "is the struct's header missing?",
                    )
                })
            }
            Expression::CompoundLiteral(literal) => {
                let of = self.named_type(&literal.node.type_name.node)?;
                let (of, filling) = self.listed_filling(&of, &literal.node.initializer_list)?;
                let object = self.temporary(at, "literal", &of)?;
                self.store_cells(self.filled(object, filling, at), at).map(|()| self.whole(object))
            }
            // A struct that a call or an assignment gives has members too.
            _ => {
                let value = self.value(expression)?;
                let object = self
                    .temporary(at, "struct", &value.of)
                    .ok()
                    .filter(|_| matches!(value.of.kind, Kind::Record(_)));
                let place = self.whole(object.ok_or_else(|| {
                    Fault::new(at, "this is no place in memory", "does the compiler accept it?")
                })?);
                self.store(&place, value, at).map(|()| place)
            }
        }
    }

    fn unary(
        &mut self,
        operator: &Unary,
        operand: Operand<'a>,
        is_used: bool,
        at: Span,
    ) -> Translated<Value> {
        let step = match operator {
            Unary::Address => return self.place(operand).map(address),
            Unary::Minus => return self.value(operand).and_then(|value| self.opposite(value, at)),
            Unary::Complement => {
                return self.value(operand).and_then(|value| self.complement(value, at));
            }
            Unary::Negate => {
                return self.condition(operand).and_then(|condition| self.flag(not(condition), at));
            }
            Unary::Plus | Unary::Indirection => {
                return self.value(operand).and_then(|value| {
                    self.converted(value.clone(), &self.promoted(&value.of), at)
                });
            }
            Unary::PreIncrement | Unary::PostIncrement => Binary::Plus,
            Unary::PreDecrement | Unary::PostDecrement => Binary::Minus,
        };
        let (place, is_post) =
            (self.place(operand)?, matches!(operator, Unary::PostIncrement | Unary::PostDecrement));
        let before = self.load(&place, span(operand.span))?;
        let before = if is_used && is_post { self.frozen(before, at)? } else { before };
        let after = self.operation(
            &step,
            before.clone(),
            Value::number(self.types.int(), number(1, at)),
            at,
        )?;
        let after = self.assign(&place, after, is_used && !is_post, at)?;
        Ok(if is_post { before } else { after })
    }

    fn assignment(
        &mut self,
        target: Operand<'a>,
        first: Option<Binary>,
        source: Operand<'a>,
        is_used: bool,
        at: Span,
    ) -> Translated<Value> {
        let mut before = None;
        let values = self.unsequenced(2, at, &mut |this, side| {
            if side == 1 {
                return this.value(source);
            }
            let place = this.place(target)?;
            before = first.as_ref().map(|_| this.load(&place, span(target.span))).transpose()?;
            Ok(address(place))
        })?;
        let (is_unordered, [pointer, value]) =
            (values.1, values.0.try_into().map_err(|_| mismatch(at))?);
        let value = match first.zip(before) {
            Some((_, before)) if is_unordered => {
                self.arbitrary(&before.of, Operator::Unmodelled, span(target.span))?
            }
            Some((operator, before)) => self.operation(&operator, before, value, at)?,
            None => value,
        };
        self.assign(&pointed(pointer, at)?, value, is_used, at)
    }

    fn assign(
        &mut self,
        place: &Place,
        value: Value,
        is_used: bool,
        at: Span,
    ) -> Translated<Value> {
        let value = self.converted(value, &place.of, at)?;
        let value = if is_used { self.frozen(value, at)? } else { value };
        self.store(place, value.clone(), at).map(|()| value)
    }

    /// The value as it is now, whatever is assigned later.
    pub fn frozen(&mut self, value: Value, at: Span) -> Translated<Value> {
        let mut slots = slot::LIST + (1 << 19)..;
        self.freeze(value, &mut slots, at)
    }

    fn freeze(
        &mut self,
        value: Value,
        slots: &mut std::ops::RangeFrom<usize>,
        at: Span,
    ) -> Translated<Value> {
        let slot = slots.next().unwrap_or_default();
        let data = match value.data {
            Data::Number(expr) => {
                Data::Number(self.held(expr, slot, self.machine_type(&value.of), at)?)
            }
            Data::Cells(cells) => Data::Cells(
                cells.into_iter().map(|cell| self.freeze(cell, slots, at)).try_collect()?,
            ),
            Data::Pointer(Pointer::At(address @ Address { index: Some((index, stride)), .. })) => {
                let copy = self.hidden(at, slot, WIDE)?;
                self.emit(StatementKind::Assign(vec![(copy, variable(index, at))]), at);
                Data::Pointer(Pointer::At(Address { index: Some((copy, stride)), ..address }))
            }
            other => other,
        };
        Ok(Value { of: value.of, data })
    }

    fn conditional(
        &mut self,
        conditional: &'a ConditionalExpression,
        is_used: bool,
        at: Span,
    ) -> Translated<Value> {
        let ConditionalExpression { condition, then_expression, else_expression } = conditional;
        let side = |taken: bool| if taken { &**then_expression } else { &**else_expression };
        let of = if is_used {
            self.conditional_type([side(true), side(false)], at)?
        } else {
            Kind::Void.into()
        };
        let condition = self.condition(condition)?;
        if of.kind == Kind::Void {
            return self
                .either(condition, at, |this, taken| this.effect(side(taken)))
                .map(|()| nothing());
        }
        if let Condition::Constant(taken) = condition {
            return self.value(side(taken)).and_then(|value| self.converted(value, &of, at));
        }
        let result = self.temporary(at, "conditional", &of)?;
        self.either(condition, at, |this, taken| {
            let value = this.value(side(taken))?;
            this.assign(&this.whole(result), value, false, span(side(taken).span)).map(drop)
        })?;
        self.taken_from(result, at)
    }

    /// It is kept, or a chain of conditionals would be read twice for each level.
    fn conditional_type(&mut self, sides: [Operand<'a>; 2], at: Span) -> Translated<CType> {
        if let Some(known) = self.conditional_types.get(&(at.start, at.end)) {
            return Ok(known.clone());
        }
        let decayed = |of: CType| {
            if let Kind::Array(element, _) = &of.kind {
                element.pointer()
            } else {
                of.unqualified()
            }
        };
        let of = match sides.map(|side| self.type_of(side).map(decayed)) {
            [Err(fault), _] | [_, Err(fault)] => return Err(fault),
            [Ok(a), Ok(b)] if a.is_number() && b.is_number() => self.common_type(&a, &b, at)?,
            [Ok(a), Ok(b)] => {
                if b.kind == Kind::Void || (b.is_pointer() && !a.is_pointer()) {
                    b
                } else {
                    a
                }
            }
        };
        self.conditional_types.insert((at.start, at.end), of.clone());
        Ok(of)
    }
}

fn is_place(expression: &Expression) -> bool {
    match expression {
        Expression::UnaryOperator(unary) => unary.node.operator.node == Unary::Indirection,
        Expression::BinaryOperator(binary) => binary.node.operator.node == Binary::Index,
        other => matches!(
            other,
            Expression::Identifier(_)
                | Expression::Member(_)
                | Expression::StringLiteral(_)
                | Expression::CompoundLiteral(_)
        ),
    }
}

pub fn nothing() -> Value {
    Value { of: Kind::Void.into(), data: Data::Nothing }
}

fn address(place: Place) -> Value {
    Value { of: place.of.pointer(), data: Data::Pointer(place.pointer) }
}

fn pointed(pointer: Value, at: Span) -> Translated<Place> {
    match (pointer.of.kind, pointer.data) {
        (Kind::Pointer(of), Data::Pointer(pointer)) => Ok(Place { pointer, of: (*of).clone() }),
        _ => Err(mismatch(at)),
    }
}
