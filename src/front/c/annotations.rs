//! ACSL annotations: their clauses, and what each does to the program.

use itertools::Itertools;
use lang_c::ast::ExternalDeclaration;

use super::acsl::{self, Clause, ClauseKind};
use super::assertions::BEHIND_A_POINTER;
use super::specifiers::{name, parameters};
use super::survey::Function;
use super::text::lexer::{Kind, Token, tokens};
use super::translator::{Translated, Translator};
use super::value::{compared, number};
use crate::front::ast::{Claimed, Comparison, Expr, ExprKind, StatementKind};
use crate::front::{Fault, Operator, Span, Type};

/// Of the tokens of one annotation, with its macros expanded.
const MAX_TOKENS: usize = 100_000;

impl<'a> Translator<'a> {
    pub fn clauses(&self, comment: Span) -> Vec<Clause<'a>> {
        let whole = &self.syntax.text[comment.start..comment.end];
        let (start, inner) = (
            comment.start + 3,
            if whole.starts_with("/*") { whole[3..].trim_end_matches("*/") } else { &whole[3..] },
        );
        let placed = |token: Token<'a>| Token {
            span: Span { start: start + token.span.start, end: start + token.span.end },
            ..token
        };
        let mut rest = tokens(inner)
            .map(placed)
            .filter(|token| token.text != "@" && token.kind != Kind::Comment)
            .peekable();
        let (mut clauses, mut is_in_behaviour) = (Vec::new(), false);
        while rest.peek().is_some() {
            // A binder has a `;` of its own.
            let mut open = 1;
            let own = rest.by_ref().take_while(|token| {
                open +=
                    i32::from(matches!(token.text, "\\forall" | "\\exists" | "\\let" | "\\lambda"))
                        - i32::from(token.text == ";");
                open > 0
            });
            let own = own.collect_vec();
            let (kind, keywords) = match own.iter().map(|token| token.text).take(3).collect_vec()[..]
            {
                [] => continue,
                ["behavior", ..] => {
                    is_in_behaviour = true;
                    (ClauseKind::Other, 0)
                }
                ["requires", ..] if !is_in_behaviour => (ClauseKind::Requires, 1),
                ["assert" | "check", "loop", "invariant"] => (ClauseKind::LoopInvariant, 3),
                ["assert" | "check", ..] => (ClauseKind::Assert, 1),
                ["loop", "invariant", ..] => (ClauseKind::LoopInvariant, 2),
                ["loop", ..] => (ClauseKind::LoopOther, 0),
                ["assigns", ..] => continue,
                _ => (ClauseKind::Other, 0),
            };
            let mut formula = &own[keywords..];
            while let [label, Token { text: ":", .. }, named @ ..] = formula
                && matches!(label.kind, Kind::Word | Kind::Quoted)
            {
                formula = named;
            }
            let label = formula.iter().enumerate().map(|(at, token)| {
                let is_apart = at > 0 && formula[at - 1].span.end < token.span.start;
                format!("{}{}", if is_apart { " " } else { "" }, token.text)
            });
            let span = own[0].span.to(own[own.len() - 1].span);
            clauses.push(Clause {
                kind,
                label: label.collect(),
                words: self.expanded(formula),
                span,
            });
        }
        clauses
    }

    fn expanded(&self, formula: &[Token<'a>]) -> Vec<&'a str> {
        let (mut words, mut pending) =
            (Vec::new(), formula.iter().rev().map(|token| (token.text, 0)).collect_vec());
        for _ in 0..MAX_TOKENS {
            let Some((word, depth)) = pending.pop() else { return words };
            match self
                .syntax
                .macros
                .get(word)
                .filter(|meaning| depth < 16 && meaning.trim() != word)
            {
                Some(meaning) => pending.extend(
                    tokens(meaning)
                        .map(|token| (token.text, depth + 1))
                        .collect_vec()
                        .into_iter()
                        .rev(),
                ),
                None => words.push(word),
            }
        }
        vec!["..."]
    }

    fn read_at(&mut self, start: usize) -> Vec<Clause<'a>> {
        let comments = self.syntax.annotations.get(&start).into_iter().flatten();
        self.state.judged.extend(comments.clone().map(|comment| comment.start));
        comments.flat_map(|comment| self.clauses(*comment)).collect()
    }

    /// Emits the assertions that stand before a token. Gives the clauses that are about a loop.
    pub fn annotations_before(&mut self, start: usize) -> Translated<Vec<Clause<'a>>> {
        let mut about_a_loop = Vec::new();
        for clause in if self.state.flow.is_unreachable { Vec::new() } else { self.read_at(start) }
        {
            match clause.kind {
                ClauseKind::Assert => {
                    let claimed = self.acsl_claim(&clause, false)?;
                    self.emit_assertion(Vec::new(), claimed);
                }
                ClauseKind::LoopInvariant | ClauseKind::LoopOther => about_a_loop.push(clause),
                _ => self.warn(clause.span, "this clause is not read"),
            }
        }
        Ok(about_a_loop)
    }

    /// The same where no loop follows.
    pub fn plain_annotations(&mut self, start: usize) -> Translated<()> {
        match self.annotations_before(start)?.first() {
            Some(stray) => Err(Fault::new(
                stray.span,
                "no loop follows this annotation",
                "put it just before the loop",
            )),
            None => Ok(()),
        }
    }

    pub fn loop_claims(&mut self, annotation: &[Clause<'a>]) -> Translated<Vec<Claimed>> {
        annotation
            .iter()
            .filter(|clause| clause.kind == ClauseKind::LoopInvariant)
            .map(|clause| self.acsl_claim(clause, true))
            .collect()
    }

    fn acsl_claim(&mut self, clause: &Clause, is_at_head: bool) -> Translated<Claimed> {
        let is_indirect = is_at_head && self.surroundings.indirect.contains(self.frame().function);
        match if is_indirect {
            Err(BEHIND_A_POINTER.to_owned())
        } else {
            acsl::formula(self, &clause.words, is_at_head)
        } {
            Ok(text) => self.claimed(text, clause.label.clone(), None, clause.span),
            Err(cause) => {
                self.claimed("false".to_owned(), clause.label.clone(), Some(cause), clause.span)
            }
        }
    }

    /// The entry's `requires` are assumed. Those of a function that is called are neither assumed nor judged.
    pub fn contract(&mut self, function: &Function<'a>, is_entry: bool) -> Translated<()> {
        let names = |declarator| {
            parameters(declarator).map(|all| {
                all.iter()
                    .map(|one| one.node.declarator.as_ref().and_then(|own| name(&own.node)))
                    .collect_vec()
            })
        };
        let own = &function.definition.node.declarator.node;
        let declares_it = |start: &usize| {
            let at = self.syntax.unit.0.partition_point(|item| item.span.start < *start);
            matches!(self.syntax.unit.0.get(at).filter(|item| item.span.start == *start).map(|item| &item.node), Some(ExternalDeclaration::Declaration(declaration))
                if declaration.node.declarators.iter().map(|other| &other.node.declarator.node).any(|other| name(other) == name(own) && names(other) == names(own)))
        };
        let prototypes = self
            .syntax
            .annotations
            .keys()
            .copied()
            .filter(|start| is_entry && declares_it(start))
            .collect_vec();
        for clause in prototypes
            .into_iter()
            .chain([function.definition.span.start])
            .flat_map(|start| self.read_at(start))
            .collect_vec()
        {
            let at = clause.span;
            if clause.kind != ClauseKind::Requires || !is_entry {
                self.warn(at, "this clause is neither assumed nor judged");
                continue;
            }
            match acsl::formula(self, &clause.words, false) {
                Ok(text) => {
                    self.state.assumptions.insert("the entry's `requires` clauses hold");
                    let condition = self.claimed(text, String::new(), None, at)?.formula.condition;
                    self.emit(StatementKind::Assume(acsl::placed(condition, at)), at);
                }
                Err(cause) => {
                    self.warn(at, format!("this clause is not assumed: {cause}"));
                    // No run is known to satisfy it, unless it is about pointers, which are not followed anyway.
                    if !clause
                        .words
                        .first()
                        .is_some_and(|word| word.starts_with("\\valid") || *word == "\\separated")
                    {
                        let any = Expr {
                            kind: ExprKind::Apply(Operator::Unmodelled(Type::Real), Vec::new()),
                            span: at,
                        };
                        let any = self.held(any, 0, Type::Real, at)?;
                        self.emit(
                            StatementKind::Assume(compared(
                                any,
                                Comparison::AtLeast,
                                number(0, at),
                            )),
                            at,
                        );
                    }
                }
            }
        }
        Ok(())
    }
}
