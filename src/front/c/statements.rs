//! Statements other than loops.

use lang_c::ast::{self, AsmStatement, BlockItem, Statement, SwitchStatement};
use lang_c::span::Node;
use lang_c::visit::{self, Visit};

use super::expressions::nothing;
use super::loops::Repetition;
use super::memory::Flow;
use super::text::syntax::span;
use super::translator::{Meaning, Scope, Translated, Translator, unsupported};
use super::value::{Value, compared};
use crate::front::ast::{Comparison, Condition, Label, StatementKind};
use crate::front::{Fault, Operator, Span};

/// The labels in front of a statement.
fn labels(statement: &Node<Statement>) -> impl Iterator<Item = &Node<ast::Label>> {
    fn labelled(statement: &Node<Statement>) -> Option<&ast::LabeledStatement> {
        if let Statement::Labeled(own) = &statement.node { Some(&own.node) } else { None }
    }
    std::iter::successors(labelled(statement), |outer| labelled(&outer.statement))
        .map(|own| &own.label)
}

fn direct_labels(items: &[Node<BlockItem>]) -> impl Iterator<Item = &Node<ast::Label>> {
    items
        .iter()
        .filter_map(|item| {
            if let BlockItem::Statement(statement) = &item.node { Some(statement) } else { None }
        })
        .flat_map(labels)
}

/// Counts the `case` and `default` labels of one `switch`.
struct Cases(usize);

impl<'a> Visit<'a> for Cases {
    fn visit_label(&mut self, label: &'a ast::Label, _: &'a lang_c::span::Span) {
        self.0 += usize::from(!matches!(label, ast::Label::Identifier(_)));
    }

    fn visit_switch_statement(&mut self, _: &'a SwitchStatement, _: &'a lang_c::span::Span) {}
}

impl<'a> Translator<'a> {
    pub fn statement(&mut self, statement: &'a Node<Statement>) -> Translated<()> {
        let at = span(statement.span);
        self.spend(1, at)?;
        if self.state.flow.is_unreachable && !matches!(statement.node, Statement::Labeled(_)) {
            return Ok(());
        }
        let annotation = self.annotations_before(at.start)?;
        if let Some(repetition) = Repetition::of(statement) {
            return self.repetition(repetition, annotation);
        }
        if let Some(stray) = annotation.first() {
            return Err(Fault::new(
                stray.span,
                "no loop follows this annotation",
                "put it just before the loop",
            ));
        }
        match &statement.node {
            Statement::Compound(items) => self.block(items, at, false).map(drop),
            Statement::Expression(expression) => {
                expression.iter().try_for_each(|expression| self.effect(expression))
            }
            Statement::Labeled(labelled) => {
                let label = match &labelled.node.label.node {
                    ast::Label::Identifier(name) => self.scope().labels.remove(&name.node.name),
                    _ => self.frame().cases.remove(&labelled.node.label.span.start),
                };
                label.into_iter().for_each(|label| self.label(label, at));
                self.statement(&labelled.node.statement)
            }
            Statement::If(branch) => {
                let condition = self.condition(&branch.node.condition)?;
                let side = |taken: bool| {
                    if taken {
                        Some(&*branch.node.then_statement)
                    } else {
                        branch.node.else_statement.as_deref()
                    }
                };
                self.either(condition, at, |this, taken| {
                    side(taken).map_or(Ok(()), |side| this.statement(side))
                })
            }
            Statement::Switch(switch) => self.switch(&switch.node, at),
            Statement::Break | Statement::Continue | Statement::Goto(_) => {
                let target = match &statement.node {
                    Statement::Goto(name) => {
                        self.scopes().find_map(|scope| scope.labels.get(&name.node.name)).copied()
                    }
                    Statement::Break => self.frame().breaks.last().copied(),
                    _ => self.frame().continues.last().copied(),
                };
                target
                    .map(|label| self.jump(label, at))
                    .ok_or_else(|| unsupported(at, "a jump backwards or into a block"))
            }
            Statement::Return(value) => {
                match (value, self.frame().result) {
                    (Some(value), Some(result)) => {
                        let (place, given) = (self.whole(result), self.value(value)?);
                        let given = self.converted(given, &place.of, span(value.span))?;
                        self.store(&place, given, at)?;
                    }
                    (None, Some(result)) => self.havoc(
                        self.memory.objects[result].cells.clone().collect(),
                        Operator::Unmodelled,
                        at,
                    )?,
                    (value, None) => value.iter().try_for_each(|value| self.effect(value))?,
                }
                let exit = self.frame().exit;
                self.jump(exit, at);
                Ok(())
            }
            Statement::Asm(assembly) => self.assembly(&assembly.node, at),
            Statement::While(_) | Statement::DoWhile(_) | Statement::For(_) => Ok(()),
        }
    }

    /// Runs `work` in a scope of its own, whose automatic objects then end.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Translated<T>) -> Translated<T> {
        self.frame().scopes.push(Scope::default());
        let result = work(self);
        for meaning in self.frame().scopes.pop().unwrap_or_default().names.into_values() {
            if let Meaning::Object(object) = meaning
                && !self.memory.objects[object].is_static
            {
                self.forget(object);
            }
        }
        result
    }

    /// Gives the value of its last expression, if that `is_used`.
    fn block(
        &mut self,
        items: &'a [Node<BlockItem>],
        at: Span,
        is_used: bool,
    ) -> Translated<Value> {
        self.scoped(|this| {
            for label in direct_labels(items) {
                if let ast::Label::Identifier(name) = &label.node {
                    let fresh = this.fresh();
                    this.scope().labels.insert(name.node.name.clone(), fresh);
                }
            }
            let mut last = nothing();
            for (place, item) in items.iter().enumerate() {
                match &item.node {
                    BlockItem::Statement(Node {
                        node: Statement::Expression(Some(expression)),
                        ..
                    }) if is_used && place + 1 == items.len() => {
                        this.plain_annotations(item.span.start)?;
                        last = this.value(expression).and_then(|value| this.frozen(value, at))?;
                    }
                    BlockItem::Statement(statement) => this.statement(statement)?,
                    BlockItem::Declaration(declaration) if this.state.flow.is_unreachable => {
                        // A jump may pass it, and then use what it declares.
                        let mark = this.mark();
                        this.state.flow = Flow::default();
                        this.declaration(declaration)?;
                        this.rewind(&mark);
                    }
                    BlockItem::Declaration(declaration) => this
                        .plain_annotations(item.span.start)
                        .and_then(|()| this.declaration(declaration))?,
                    BlockItem::StaticAssert(_) => this.plain_annotations(item.span.start)?,
                }
            }
            this.plain_annotations(this.syntax.text[..at.end].trim_end().len().saturating_sub(1))
                .map(|()| last)
        })
    }

    pub fn statement_expression(&mut self, block: &'a Node<Statement>) -> Translated<Value> {
        match &block.node {
            Statement::Compound(items) => self.block(items, span(block.span), true),
            _ => self.statement(block).map(|()| nothing()),
        }
    }

    fn switch(&mut self, switch: &'a SwitchStatement, at: Span) -> Translated<()> {
        let mut all = Cases(0);
        visit::visit_statement(&mut all, &switch.statement.node, &switch.statement.span);
        let direct: Vec<_> = match &switch.statement.node {
            Statement::Compound(items) => direct_labels(items)
                .filter(|label| !matches!(label.node, ast::Label::Identifier(_)))
                .collect(),
            _ => Vec::new(),
        };
        if direct.len() != all.0 {
            return Err(unsupported(
                at,
                "a `case` that is not directly in the braces of its `switch`",
            ));
        }
        let value = self.value(&switch.expression)?;
        let (of, end) = (self.promoted(&value.of), self.fresh());
        let (value, mut otherwise, mut tests) = (self.in_type(value, &of, at)?, end, Vec::new());
        for label in direct {
            let (target, own) = (self.fresh(), span(label.span));
            self.frame().cases.insert(own.start, target);
            let mut test = |comparison, bound| {
                let bound = self.value(bound).and_then(|bound| self.in_type(bound, &of, own))?;
                Ok::<_, Fault>(compared(value.clone(), comparison, bound))
            };
            match &label.node {
                ast::Label::Case(case) => tests.push((test(Comparison::Equal, case)?, target)),
                ast::Label::CaseRange(range) => {
                    let ends = vec![
                        test(Comparison::AtLeast, &range.node.low)?,
                        test(Comparison::AtMost, &range.node.high)?,
                    ];
                    tests.push((Condition::All(ends), target));
                }
                _ => otherwise = target,
            }
        }
        self.dispatch(tests, otherwise, at)?;
        let Statement::Compound(items) = &switch.statement.node else {
            self.label(end, at);
            return Ok(());
        };
        self.frame().breaks.push(end);
        self.block(items, span(switch.statement.span), false)?;
        self.frame().breaks.pop();
        self.label(end, at);
        Ok(())
    }

    /// Jumps to the label of the first test that holds.
    fn dispatch(
        &mut self,
        mut tests: Vec<(Condition, Label)>,
        otherwise: Label,
        at: Span,
    ) -> Translated<()> {
        tests.retain(|(test, _)| !matches!(test, Condition::Constant(false)));
        let decided = tests.iter().position(|(test, _)| matches!(test, Condition::Constant(true)));
        let otherwise = decided.map_or(otherwise, |first| tests[first].1);
        let mut arms = Vec::new();
        for (test, label) in tests.into_iter().take(decided.unwrap_or(usize::MAX)) {
            self.spend(1 + self.state.flow.known.len() / 16, at)?;
            self.leave_for(label);
            arms.push((
                test,
                vec![crate::front::ast::Statement {
                    kind: StatementKind::Jump(label),
                    span: at,
                    place: self.fresh(),
                }],
            ));
        }
        self.emit(StatementKind::If { arms, otherwise: Vec::new() }, at);
        self.jump(otherwise, at);
        Ok(())
    }

    fn assembly(&mut self, assembly: &'a AsmStatement, at: Span) -> Translated<()> {
        self.warn(at, "assembly is not modelled: it may change its outputs, and all that a function without a body may");
        if let AsmStatement::GnuExtended(extended) = assembly {
            for (operand, is_output) in extended
                .inputs
                .iter()
                .map(|input| (input, false))
                .chain(extended.outputs.iter().map(|output| (output, true)))
            {
                let (expression, own) = (&operand.node.variable_name, span(operand.span));
                let value = self.value(expression)?;
                self.expose_value(&value);
                if is_output {
                    let (place, any) = (
                        self.place(expression)?,
                        self.arbitrary(&value.of, Operator::Unmodelled, own)?,
                    );
                    self.store(&place, any, own)?;
                }
            }
        }
        self.havoc_exposed(Operator::Unmodelled, at).map(drop)
    }
}
