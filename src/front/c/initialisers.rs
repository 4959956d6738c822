//! Matches an initialiser with the cells of its object.

use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::text::syntax::span;
use super::translator::{Translated, Translator, unsupported};
use super::types::{CType, Kind};
use super::value::{Data, Value};
use crate::front::{Fault, Span};

/// Values by the number of their cell in the object. A later one replaces an earlier.
pub type Filling = Vec<(usize, Value)>;

/// An array or a struct that is being filled.
struct Level {
    of: CType,
    first: usize,
    next: usize,
}

impl<'a> Translator<'a> {
    /// Gives the type too, since an initialiser can decide an array's length.
    pub fn filling(
        &mut self,
        of: &CType,
        initialiser: &'a Node<Initializer>,
    ) -> Translated<(CType, Filling)> {
        match &initialiser.node {
            Initializer::List(items) => self.listed_filling(of, items),
            Initializer::Expression(expression) => {
                let (mut filling, value) = (Filling::new(), self.value(expression)?);
                self.fill(of, 0, value, span(expression.span), &mut filling)?;
                Ok((of.clone(), filling))
            }
        }
    }

    pub fn listed_filling(
        &mut self,
        of: &CType,
        items: &'a [Node<InitializerListItem>],
    ) -> Translated<(CType, Filling)> {
        let mut filling = Filling::new();
        let length = self.list(of, 0, items, &mut filling)?;
        let of = match &of.kind {
            Kind::Array(element, None) => {
                CType { kind: Kind::Array(element.clone(), Some(length.max(1))), ..of.clone() }
            }
            _ => of.clone(),
        };
        if matches!(of.kind, Kind::Array(..)) && !self.types.is_divided(&of) {
            filling.drain(..).for_each(|(_, value)| self.expose_value(&value));
        }
        Ok((of, filling))
    }

    fn fill(
        &mut self,
        of: &CType,
        first: usize,
        value: Value,
        span: Span,
        filling: &mut Filling,
    ) -> Translated<()> {
        let cells = match of.kind {
            // The characters of a string are not followed.
            Kind::Array(..) => {
                vec![Value { of: of.clone(), data: Data::Nothing }; self.types.cells(of)]
            }
            _ => self.converted(value, of, span)?.into_cells(),
        };
        filling.extend((first..).zip(cells));
        Ok(())
    }

    /// Gives the number of elements that the list reaches.
    fn list(
        &mut self,
        of: &CType,
        first: usize,
        items: &'a [Node<InitializerListItem>],
        filling: &mut Filling,
    ) -> Translated<usize> {
        if matches!(of.kind, Kind::Record(_) | Kind::Array(_, Some(_)))
            && !self.types.is_divided(of)
        {
            return items
                .iter()
                .try_for_each(|item| self.discard(&item.node.initializer))
                .map(|()| 0);
        }
        let (mut levels, mut length) = (vec![Level { of: of.clone(), first, next: 0 }], 0);
        for item in items {
            let (InitializerListItem { designation, initializer }, at) =
                (&item.node, span(item.span));
            self.designate(&mut levels, designation)?;
            while levels.len() > 1 && self.current(&levels).is_none() {
                levels.pop();
                advance(&mut levels);
            }
            let excess = || Fault::new(at, "this initialiser has no element to go to", "remove it");
            let is_scalar = self.types.depth(of) == 0 && length == 0;
            let (mut part, mut cell) = if is_scalar {
                (of.clone(), first)
            } else {
                self.current(&levels).ok_or_else(excess)?
            };
            match &initializer.node {
                Initializer::List(inner) => {
                    // A list starts its part afresh.
                    let own = cell..cell + self.types.cells(&part);
                    if !designation.is_empty() {
                        filling.retain(|(cell, _)| !own.contains(cell));
                    }
                    self.list(&part, cell, inner, filling)?;
                }
                Initializer::Expression(expression) => {
                    let (value, is_string) = (
                        self.value(expression)?,
                        matches!(expression.node, Expression::StringLiteral(_)),
                    );
                    let takes = |part: &CType| {
                        part.is_like(&value.of)
                            || matches!(&part.kind, Kind::Array(element, _) if is_string && element.is_number())
                    };
                    if is_string && takes(of) {
                        return Err(unsupported(at, "a string in braces"));
                    }
                    while self.types.depth(&part) > 0 && !takes(&part) {
                        self.descend(&mut levels, at)?;
                        (part, cell) = self.current(&levels).ok_or_else(excess)?;
                    }
                    self.fill(&part, cell, value, at, filling)?;
                }
            }
            length = length.max(levels[0].next + 1);
            advance(&mut levels);
        }
        Ok(length)
    }

    fn current(&self, levels: &[Level]) -> Option<(CType, usize)> {
        let level = levels.last()?;
        self.types
            .part(&level.of, level.next)
            .and_then(|(part, offset)| Some((part, level.first.checked_add(offset)?)))
    }

    fn descend(&self, levels: &mut Vec<Level>, at: Span) -> Translated<()> {
        let part = self.current(levels).filter(|(part, _)| self.types.is_divided(part));
        let (of, first) = part
            .ok_or_else(|| unsupported(at, "a union or a huge array without braces of its own"))?;
        levels.push(Level { of, first, next: 0 });
        Ok(())
    }

    fn designate(
        &mut self,
        levels: &mut Vec<Level>,
        designation: &'a [Node<Designator>],
    ) -> Translated<()> {
        for (depth, designator) in designation.iter().enumerate() {
            let at = span(designator.span);
            if depth == 0 {
                levels.truncate(1)
            } else {
                self.descend(levels, at)?
            }
            let path = match &designator.node {
                Designator::Index(index) => u32::try_from(self.whole_constant(index)?.floor())
                    .ok()
                    .map(|index| vec![index as usize]),
                Designator::Member(member) => {
                    levels.last().and_then(|level| self.types.path(&level.of, &member.node.name))
                }
                Designator::Range(_) => return Err(unsupported(at, "a range of designators")),
            };
            for (step, next) in path
                .ok_or_else(|| {
                    Fault::new(at, "there is no such element", "check its name or number")
                })?
                .into_iter()
                .enumerate()
            {
                if step > 0 {
                    self.descend(levels, at)?;
                }
                levels.last_mut().into_iter().for_each(|level| level.next = next);
            }
        }
        Ok(())
    }

    /// Evaluates an initialiser of memory that is not followed.
    fn discard(&mut self, initialiser: &'a Node<Initializer>) -> Translated<()> {
        match &initialiser.node {
            Initializer::List(items) => {
                items.iter().try_for_each(|item| self.discard(&item.node.initializer))
            }
            Initializer::Expression(expression) => {
                self.value(expression).map(|value| self.expose_value(&value))
            }
        }
    }
}

fn advance(levels: &mut [Level]) {
    levels.last_mut().into_iter().for_each(|level| level.next += 1);
}
