//! What each function mentions, by name alone. A name that is shadowed counts too, which is safe.

use std::collections::{BTreeSet, HashMap, HashSet};

use lang_c::ast::{
    BinaryOperator, Expression, ExternalDeclaration, FunctionDefinition, MemberOperator, Statement,
    StorageClassSpecifier as Class, UnaryOperator,
};
use lang_c::span::{Node, Span as Place};
use lang_c::visit::{self, Visit};

use super::arithmetic::assigns;
use super::library::{is_assertion, is_intercepted};
use super::specifiers::{has_storage, name, parameters};
use super::text::lexer::tokens;
use super::text::syntax::Syntax;

/// How some code uses names.
#[derive(Clone, Default)]
pub struct Uses<'a> {
    /// For each name, the fewest indices and members that follow it anywhere.
    steps: HashMap<&'a str, usize>,
    written: HashSet<&'a str>,
    addressed: HashSet<&'a str>,
    called: HashSet<&'a str>,
    pub has_loop: bool,
    /// Where a statement, a declaration or a block's closing brace starts.
    pub points: HashSet<usize>,
    /// The calls that are claims.
    pub assertions: Vec<(&'a Expression, Place)>,
}

impl<'a> Uses<'a> {
    pub fn mentions(&self, name: &str) -> bool {
        self.steps.contains_key(name)
    }

    /// Whether a pointer into an object may be made, if `depth` steps lead to its scalars.
    pub fn may_escape(&self, name: &str, depth: usize) -> bool {
        self.addressed.contains(name) || self.steps.get(name).is_some_and(|steps| *steps < depth)
    }

    pub fn may_change(&self, name: &str, depth: usize) -> bool {
        self.written.contains(name) || self.may_escape(name, depth)
    }

    fn mention(&mut self, name: &'a str, steps: usize) {
        self.steps.entry(name).and_modify(|least| *least = steps.min(*least)).or_insert(steps);
    }

    fn add(&mut self, other: &Self) {
        other.steps.iter().for_each(|(name, steps)| self.mention(name, *steps));
        self.written.extend(&other.written);
        self.addressed.extend(&other.addressed);
        self.called.extend(&other.called);
    }

    fn names(&self) -> impl Iterator<Item = &'a str> {
        self.steps.keys().chain(&self.called).copied()
    }

    /// Visits a chain of indices and members. Gives the name at its root.
    fn chain(&mut self, expression: &'a Expression, place: &'a Place) -> Option<&'a str> {
        let (mut inner, mut place, mut steps) = (expression, place, 0);
        loop {
            let next = match inner {
                Expression::Identifier(identifier) => {
                    self.mention(&identifier.node.name, steps);
                    return Some(&identifier.node.name);
                }
                Expression::Member(member)
                    if member.node.operator.node == MemberOperator::Direct =>
                {
                    &member.node.expression
                }
                Expression::BinaryOperator(index)
                    if index.node.operator.node == BinaryOperator::Index =>
                {
                    self.visit_expression(&index.node.rhs.node, &index.node.rhs.span);
                    &index.node.lhs
                }
                _ if steps == 0 => {
                    visit::visit_expression(self, inner, place);
                    return None;
                }
                _ => {
                    self.visit_expression(inner, place);
                    return None;
                }
            };
            (inner, place, steps) = (&next.node, &next.span, steps + 1);
        }
    }
}

impl<'a> Visit<'a> for Uses<'a> {
    fn visit_expression(&mut self, expression: &'a Expression, place: &'a Place) {
        use UnaryOperator::{Address, PostDecrement, PostIncrement, PreDecrement, PreIncrement};
        match expression {
            Expression::SizeOfVal(operand) => {
                let mut inner = Self::default();
                inner.visit_expression(&operand.node.0.node, &operand.node.0.span);
                inner.names().for_each(|name| self.mention(name, usize::MAX));
            }
            Expression::Call(call)
                if matches!(call.node.callee.node, Expression::Identifier(_)) =>
            {
                let Expression::Identifier(callee) = &call.node.callee.node else { return };
                self.called.insert(&callee.node.name);
                self.assertions
                    .extend(is_assertion(&callee.node.name).then_some((expression, *place)));
                call.node
                    .arguments
                    .iter()
                    .for_each(|argument| self.visit_expression(&argument.node, &argument.span));
            }
            Expression::UnaryOperator(unary)
                if matches!(
                    unary.node.operator.node,
                    Address | PostDecrement | PostIncrement | PreDecrement | PreIncrement
                ) =>
            {
                let root = self.chain(&unary.node.operand.node, &unary.node.operand.span);
                if unary.node.operator.node == Address {
                    &mut self.addressed
                } else {
                    &mut self.written
                }
                .extend(root);
            }
            Expression::BinaryOperator(binary) if assigns(&binary.node.operator.node).is_some() => {
                let root = self.chain(&binary.node.lhs.node, &binary.node.lhs.span);
                self.written.extend(root);
                self.visit_expression(&binary.node.rhs.node, &binary.node.rhs.span);
            }
            _ => drop(self.chain(expression, place)),
        }
    }

    fn visit_statement(&mut self, statement: &'a Statement, place: &'a Place) {
        self.has_loop |=
            matches!(statement, Statement::While(_) | Statement::For(_) | Statement::DoWhile(_));
        self.points.insert(place.start);
        if let Statement::Compound(items) = statement {
            self.points.extend(items.iter().map(|item| item.span.start).chain([place.end - 1]));
        }
        let mut inner = Self::default();
        let is_assembly = matches!(statement, Statement::Asm(_));
        visit::visit_statement(if is_assembly { &mut inner } else { &mut *self }, statement, place);
        self.addressed.extend(inner.names());
        self.add(&inner);
    }
}

pub struct Function<'a> {
    pub name: &'a str,
    pub definition: &'a Node<FunctionDefinition>,
    pub is_public: bool,
    pub uses: Uses<'a>,
}

pub struct Global<'a> {
    /// Where the declarator starts that says most about it.
    pub start: usize,
    pub is_public: bool,
    pub is_defined: bool,
    has_initialiser: bool,
    uses: Uses<'a>,
}

#[derive(Default)]
pub struct Survey<'a> {
    /// In the order of the text.
    pub functions: Vec<Function<'a>>,
    by_name: HashMap<&'a str, usize>,
    pub globals: HashMap<&'a str, Global<'a>>,
    pub anywhere: Uses<'a>,
}

/// What the rest of the file can do to the objects of one entry.
pub struct Surroundings<'a> {
    pub is_main: bool,
    /// The functions and globals that the entry leads to.
    pub mentioned: BTreeSet<&'a str>,
    /// The functions that it calls by name, and itself.
    pub called: BTreeSet<&'a str>,
    /// Those that it may call through a pointer, where the call is not followed.
    pub indirect: BTreeSet<&'a str>,
    /// The code that a function without a body may call.
    pub callbacks: Uses<'a>,
    /// The code that may have run before the entry.
    pub earlier: Uses<'a>,
}

impl<'a> Survey<'a> {
    pub fn of(syntax: &'a Syntax<'a>) -> Self {
        let (mut survey, mut private) = (Self::default(), HashSet::new());
        for item in &syntax.unit.0 {
            match &item.node {
                ExternalDeclaration::FunctionDefinition(definition) => {
                    let FunctionDefinition { specifiers, declarator, statement, .. } =
                        &definition.node;
                    let Some(name) = name(&declarator.node).filter(|name| !is_intercepted(name))
                    else {
                        continue;
                    };
                    let mut uses = Uses::default();
                    uses.visit_statement(&statement.node, &statement.span);
                    let comments = syntax
                        .annotations
                        .range(item.span.start..=item.span.end)
                        .flat_map(|(_, comments)| comments);
                    let texts = comments
                        .map(|comment| &syntax.text[comment.start + 3..comment.end])
                        .chain(syntax.macros.values().copied());
                    texts.flat_map(tokens).for_each(|token| uses.mention(token.text, usize::MAX));
                    let is_public =
                        !has_storage(specifiers, &Class::Static) && !private.contains(name);
                    survey.by_name.insert(name, survey.functions.len());
                    survey.functions.push(Function { name, definition, is_public, uses });
                }
                ExternalDeclaration::Declaration(declaration)
                    if !has_storage(&declaration.node.specifiers, &Class::Typedef) =>
                {
                    for declarator in &declaration.node.declarators {
                        let (specifiers, own) =
                            (&declaration.node.specifiers, &declarator.node.declarator.node);
                        let Some(name) = name(own) else { continue };
                        private.extend(has_storage(specifiers, &Class::Static).then_some(name));
                        let (mut uses, has_initialiser) =
                            (Uses::default(), declarator.node.initializer.is_some());
                        uses.visit_init_declarator(&declarator.node, &declarator.span);
                        let is_defined =
                            has_initialiser || !has_storage(specifiers, &Class::Extern);
                        let global = Global {
                            start: declarator.span.start,
                            is_public: !private.contains(name),
                            is_defined,
                            has_initialiser,
                            uses,
                        };
                        let says_more = |known: &Global| {
                            (has_initialiser, is_defined)
                                > (known.has_initialiser, known.is_defined)
                        };
                        if parameters(own).is_none()
                            && survey.globals.get(name).is_none_or(says_more)
                        {
                            survey.globals.insert(name, global);
                        }
                    }
                }
                _ => {}
            }
        }
        let all = survey
            .functions
            .iter()
            .map(|function| &function.uses)
            .chain(survey.globals.values().map(|global| &global.uses));
        all.for_each(|uses| survey.anywhere.add(uses));
        survey
    }

    pub fn function(&self, name: &str) -> Option<&Function<'a>> {
        self.by_name.get(name).map(|at| &self.functions[*at])
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.anywhere.called.contains(name)
    }

    /// The names that the roots lead to, but not through `barrier`, and how that code uses names.
    fn closure(
        &self,
        roots: impl IntoIterator<Item = &'a str>,
        barrier: &str,
    ) -> (BTreeSet<&'a str>, Uses<'a>) {
        let (mut reached, mut uses, mut pending) =
            (BTreeSet::new(), Uses::default(), Vec::from_iter(roots));
        while let Some(name) = pending.pop() {
            if name != barrier && reached.insert(name) {
                let code = self.function(name).map(|function| &function.uses);
                for own in code.into_iter().chain(self.globals.get(name).map(|global| &global.uses))
                {
                    uses.add(own);
                    pending.extend(own.names());
                }
            }
        }
        (reached, uses)
    }

    /// The functions, and those that they call by name.
    fn callees(&self, mut pending: Vec<&'a str>) -> BTreeSet<&'a str> {
        let mut reached = BTreeSet::new();
        while let Some(name) = pending.pop() {
            let function = self.function(name).filter(|_| reached.insert(name));
            pending.extend(function.into_iter().flat_map(|function| &function.uses.called));
        }
        reached
    }

    /// `may_return` says that the entry itself may have run before.
    pub fn surroundings(&self, entry: &'a str, may_return: bool) -> Surroundings<'a> {
        let (mentioned, own) = self.closure([entry], "");
        let public_globals =
            self.globals.iter().filter(|(_, global)| global.is_public).map(|(name, _)| *name);
        let is_pointed_to = |function: &Function| {
            self.anywhere.steps.get(function.name).is_some_and(|steps| *steps < usize::MAX)
        };
        let is_outside = |function: &&Function| {
            function.is_public && function.name != "main" && !mentioned.contains(function.name)
        };
        let callbacks = self
            .functions
            .iter()
            .filter(|function| is_outside(function) || is_pointed_to(function))
            .map(|function| function.name);
        let callbacks = self
            .closure(
                callbacks.chain(public_globals.filter(|name| !mentioned.contains(name))),
                entry,
            )
            .1;
        let others = self
            .functions
            .iter()
            .filter(|function| entry != "main" && (function.is_public || is_pointed_to(function)));
        let mut earlier = self.closure(others.map(|function| function.name), entry).1;
        if may_return && entry != "main" {
            earlier.add(&own);
        }
        let pointed_to = self
            .functions
            .iter()
            .filter(|function| is_pointed_to(function) && mentioned.contains(function.name));
        let (called, indirect) = (
            self.callees(vec![entry]),
            self.callees(pointed_to.map(|function| function.name).collect()),
        );
        Surroundings { is_main: entry == "main", called, indirect, mentioned, callbacks, earlier }
    }
}
