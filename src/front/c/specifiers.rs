//! From specifiers and declarators to types.

use std::rc::Rc;

use lang_c::ast::{
    ArraySize, DeclarationSpecifier, Declarator, DeclaratorKind, DerivedDeclarator, EnumType,
    ParameterDeclaration, PointerQualifier, SpecifierQualifier, StorageClassSpecifier,
    StructDeclaration, StructKind, StructType, TypeName, TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;

use super::text::syntax::span;
use super::translator::{Meaning, Translated, Translator, unsupported};
use super::types::{CType, Kind, MAX_ARRAY_CELLS, Record, integer};
use crate::algebra::{Format, Rat};
use crate::front::{Fault, Integer};
use crate::limits::MAX_NESTING;

pub fn has_storage(
    specifiers: &[Node<DeclarationSpecifier>],
    class: &StorageClassSpecifier,
) -> bool {
    specifiers.iter().any(|specifier| matches!(&specifier.node, DeclarationSpecifier::StorageClass(own) if own.node == *class))
}

pub fn name(declarator: &Declarator) -> Option<&str> {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(identifier) => Some(&identifier.node.name),
        DeclaratorKind::Declarator(inner) => name(&inner.node),
    }
}

/// What a declarator applies to its base type, in order.
fn derivations(declarator: &Declarator) -> Vec<&Node<DerivedDeclarator>> {
    let (mut all, suffixes): (Vec<_>, Vec<_>) = declarator
        .derived
        .iter()
        .partition(|derived| matches!(derived.node, DerivedDeclarator::Pointer(_)));
    all.extend(suffixes.into_iter().rev());
    if let DeclaratorKind::Declarator(inner) = &declarator.kind.node {
        all.extend(derivations(&inner.node));
    }
    all
}

/// `None` if it does not plainly declare a function.
pub fn parameters(declarator: &Declarator) -> Option<&[Node<ParameterDeclaration>]> {
    match &derivations(declarator).last()?.node {
        DerivedDeclarator::Function(function) => Some(&function.node.parameters),
        DerivedDeclarator::KRFunction(_) => Some(&[]),
        _ => None,
    }
}

fn qualified<'a>(of: CType, qualifiers: impl Iterator<Item = &'a TypeQualifier>) -> CType {
    qualifiers.fold(of, |of, qualifier| CType {
        is_const: of.is_const || *qualifier == TypeQualifier::Const,
        is_volatile: of.is_volatile
            || matches!(qualifier, TypeQualifier::Volatile | TypeQualifier::Atomic),
        ..of
    })
}

impl<'a> Translator<'a> {
    pub fn specified(&mut self, specifiers: &'a [Node<DeclarationSpecifier>]) -> Translated<CType> {
        let (mut words, mut qualifiers) = (Vec::new(), Vec::new());
        for specifier in specifiers {
            match &specifier.node {
                DeclarationSpecifier::TypeSpecifier(word) => words.push(word),
                DeclarationSpecifier::TypeQualifier(qualifier) => qualifiers.push(&qualifier.node),
                _ => {}
            }
        }
        Ok(qualified(self.base(&words)?, qualifiers.into_iter()))
    }

    fn listed(&mut self, specifiers: &'a [Node<SpecifierQualifier>]) -> Translated<CType> {
        let (mut words, mut qualifiers) = (Vec::new(), Vec::new());
        for specifier in specifiers {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(word) => words.push(word),
                SpecifierQualifier::TypeQualifier(qualifier) => qualifiers.push(&qualifier.node),
                SpecifierQualifier::Extension(_) => {}
            }
        }
        Ok(qualified(self.base(&words)?, qualifiers.into_iter()))
    }

    pub fn named_type(&mut self, name: &'a TypeName) -> Translated<CType> {
        let base = self.listed(&name.specifiers)?;
        self.declared(base, name.declarator.as_ref())
    }

    fn base(&mut self, words: &[&'a Node<TypeSpecifier>]) -> Translated<CType> {
        let count = |wanted: TypeSpecifier| words.iter().filter(|word| word.node == wanted).count();
        let (longs, signed) = (count(TypeSpecifier::Long), count(TypeSpecifier::Unsigned) == 0);
        if count(TypeSpecifier::Complex) > 0 {
            return Ok(Kind::Unsupported("a complex number").into());
        }
        for word in words {
            return Ok(match &word.node {
                TypeSpecifier::Void => Kind::Void.into(),
                TypeSpecifier::Bool => Kind::Bool.into(),
                TypeSpecifier::Char => integer(
                    1,
                    signed && (self.types.is_char_signed || count(TypeSpecifier::Signed) > 0),
                ),
                TypeSpecifier::Short => integer(2, signed),
                TypeSpecifier::Float => Kind::Floating(Format::Single).into(),
                TypeSpecifier::Double if longs == 0 => self.types.double(),
                TypeSpecifier::Double => Kind::Unsupported("`long double`").into(),
                TypeSpecifier::TS18661Float(_) => Kind::Unsupported("this floating type").into(),
                TypeSpecifier::Atomic(name) => {
                    CType { is_volatile: true, ..self.named_type(&name.node)? }
                }
                TypeSpecifier::Struct(record) => self.record(record)?,
                TypeSpecifier::Enum(enumeration) => self.enumeration(&enumeration.node)?,
                TypeSpecifier::TypeOf(of) => match &of.node {
                    TypeOf::Expression(expression) => self.type_of(expression)?,
                    TypeOf::Type(name) => self.named_type(&name.node)?,
                },
                TypeSpecifier::TypedefName(name) => match self.meaning(&name.node.name) {
                    Some(Meaning::Type(of)) => of.clone(),
                    _ => Kind::Unsupported("a type of the compiler's own").into(),
                },
                _ => continue,
            });
        }
        Ok(integer([self.types.int, self.types.long, 8][longs.min(2)], signed))
    }

    pub fn declared(
        &mut self,
        base: CType,
        declarator: Option<&'a Node<Declarator>>,
    ) -> Translated<CType> {
        let all = declarator.map(|declarator| derivations(&declarator.node)).unwrap_or_default();
        all.into_iter().try_fold(base, |of, derived| {
            if self.types.depth(&of) > MAX_NESTING {
                return Err(unsupported(span(derived.span), "a type that is nested so deep"));
            }
            Ok(match &derived.node {
                DerivedDeclarator::Pointer(qualifiers) | DerivedDeclarator::Block(qualifiers) => {
                    let plain = qualifiers.iter().filter_map(|qualifier| {
                        if let PointerQualifier::TypeQualifier(plain) = &qualifier.node {
                            Some(&plain.node)
                        } else {
                            None
                        }
                    });
                    qualified(of.pointer(), plain)
                }
                DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_) => {
                    Kind::Function(Rc::new(of)).into()
                }
                DerivedDeclarator::Array(array) => {
                    let length = match &array.node.size {
                        // An array of another length is one cell, whose contents are not followed.
                        ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                            self.value(size)?
                                .constant()
                                .and_then(|length| usize::try_from(length.floor()).ok())
                                .filter(|length| *length > 0)
                                .or(Some(usize::MAX))
                        }
                        _ => None,
                    };
                    CType { kind: Kind::Array(Rc::new(of.clone()), length), ..of }
                }
            })
        })
    }

    /// An array or a function is passed as a pointer.
    pub fn parameter_type(&mut self, parameter: &'a ParameterDeclaration) -> Translated<CType> {
        let base = self.specified(&parameter.specifiers)?;
        let of = self.declared(base, parameter.declarator.as_ref())?;
        Ok(match &of.kind {
            Kind::Array(element, _) => element.inside(&of).pointer(),
            Kind::Function(_) => of.pointer(),
            _ => of,
        })
    }

    fn record(&mut self, record: &'a Node<StructType>) -> Translated<CType> {
        let StructType { kind, identifier, declarations } = &record.node;
        let tag = identifier.as_ref().map(|tag| &tag.node.name);
        let known = match declarations {
            None => {
                tag.and_then(|tag| self.scopes().find_map(|scope| scope.tags.get(tag))).cloned()
            }
            Some(_) => tag.and_then(|tag| self.scope().tags.get(tag)).cloned(),
        };
        let id = match (known.map(|known| known.kind), self.records.get(&record.span.start)) {
            (Some(Kind::Record(id)), _) | (_, Some(&id)) => id,
            _ => {
                self.types.records.push(Record::default());
                self.types.records.len() - 1
            }
        };
        self.records.insert(record.span.start, id);
        let is_new = |tag: &&String| {
            declarations.is_some() || self.scopes().all(|scope| !scope.tags.contains_key(*tag))
        };
        if let Some(tag) = tag.filter(is_new) {
            self.scope().tags.insert(tag.clone(), Kind::Record(id).into());
        }
        let Some(declarations) = declarations else { return Ok(Kind::Record(id).into()) };
        let mut made = Record { is_union: kind.node == StructKind::Union, ..Record::default() };
        for declaration in declarations {
            let StructDeclaration::Field(field) = &declaration.node else { continue };
            let base = self.listed(&field.node.specifiers)?;
            if field.node.declarators.is_empty() && matches!(base.kind, Kind::Record(_)) {
                made.fields.push((String::new(), base.clone()));
            }
            for member in &field.node.declarators {
                let mut of = self.declared(base.clone(), member.node.declarator.as_ref())?;
                if let Some(width) = &member.node.bit_width {
                    let bits = u8::try_from(self.whole_constant(width)?.floor())
                        .ok()
                        .filter(|bits| *bits <= 64);
                    made.has_bit_fields = true;
                    of.kind = match (of.kind, bits) {
                        (Kind::Integer(whole), Some(bits))
                            if usize::from(bits) <= 8 * self.types.int || bits == whole.bits =>
                        {
                            Kind::Integer(Integer { bits, ..whole })
                        }
                        (Kind::Bool, _) => Kind::Bool,
                        _ => Kind::Unsupported("a bit-field wider than `int`"),
                    };
                }
                made.fields.extend(
                    member
                        .node
                        .declarator
                        .as_ref()
                        .and_then(|declarator| name(&declarator.node))
                        .map(|name| (name.to_owned(), of)),
                );
            }
        }
        let is_whole = |(_, field): &(String, CType)| !matches!(field.innermost().kind, Kind::Record(inner) if inner == id || !self.types.records[inner].is_complete);
        if !made.fields.iter().all(is_whole) {
            return Err(Fault::new(
                span(record.span),
                "a member's type is not complete",
                "define that struct first",
            ));
        }
        let made = self.types.complete(made, self.syntax.is_packed);
        if made.depth > MAX_NESTING {
            return Err(unsupported(span(record.span), "a type that is nested so deep"));
        }
        if !self.types.records[id].is_complete {
            // The contents of a huge struct are not followed, as for a union.
            let is_huge = made.fields.len() > MAX_ARRAY_CELLS || made.cells > 16 * MAX_ARRAY_CELLS;
            self.types.records[id] =
                Record { is_union: made.is_union || made.fields.is_empty() || is_huge, ..made };
        }
        Ok(Kind::Record(id).into())
    }

    fn enumeration(&mut self, enumeration: &'a EnumType) -> Translated<CType> {
        let tag = enumeration.identifier.as_ref().map(|tag| &tag.node.name);
        if enumeration.enumerators.is_empty() {
            let known = tag.and_then(|tag| self.scopes().find_map(|scope| scope.tags.get(tag)));
            return Ok(known
                .cloned()
                .unwrap_or_else(|| Kind::Unsupported("an enum that is not defined").into()));
        }
        let (mut next, mut signed) = (Rat::ZERO, false);
        for enumerator in &enumeration.enumerators {
            let value = enumerator
                .node
                .expression
                .as_ref()
                .map_or(Ok(next), |given| self.whole_constant(given))?;
            if !self.types.int().integer().is_some_and(|int| int.range().contains(&value)) {
                return Err(unsupported(
                    span(enumerator.span),
                    "an enumerator that no `int` holds",
                ));
            }
            (next, signed) = (&value + Rat::ONE, signed || value < Rat::ZERO);
            self.scope()
                .names
                .insert(enumerator.node.identifier.node.name.clone(), Meaning::Constant(value));
        }
        // As GCC and Clang have it.
        let of = integer(self.types.int, signed);
        self.scope().tags.extend(tag.map(|tag| (tag.clone(), of.clone())));
        Ok(of)
    }
}
