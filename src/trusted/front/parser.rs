//! The parser's state, and its two entry points.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::ast::{Formula, LoopId, Names, Program, VariableId};
use super::lexer::{Token, tokenize};
use super::typos::Usage;
use super::{Fault, Span, Type};
use crate::trusted::algebra::Budget;
use crate::trusted::limits::{MAX_EXPANSION_WORK, MAX_NESTING, MAX_SOURCE_BYTES, MAX_VARIABLES};

pub fn parse_program(text: &str) -> Result<Program, Fault> {
    let mut parser = Parser::new(text, Cow::Owned(Names::default()))?;
    let body = parser.block()?;
    parser.expect(Token::EndOfText, "a statement", "no `while` or `if` is open here")?;
    let warnings = parser.usage.warnings(&parser.names);
    // A quotient is bounded by the ranges along its path, which only a typed program tracks.
    let (names, is_typed) = (parser.names.into_owned(), parser.divides);
    Ok(Program { names, body, warnings, is_typed, ..Program::default() })
}

/// Reads a formula over known variables. `old` refers to the entry of `scope`.
pub fn parse_formula(text: &str, names: &Names, scope: Option<LoopId>) -> Result<Formula, Fault> {
    whole_formula(Parser::new(text, Cow::Borrowed(names))?, scope)
}

/// The same for the formula of a proved fact, which may use `mod`.
pub fn parse_fact(text: &str, names: &Names, scope: Option<LoopId>) -> Result<Formula, Fault> {
    whole_formula(Parser { knows_mod: true, ..Parser::new(text, Cow::Borrowed(names))? }, scope)
}

fn whole_formula(mut parser: Parser, scope: Option<LoopId>) -> Result<Formula, Fault> {
    parser.open_loops.extend(scope.map(|id| (id, BTreeSet::new())));
    let formula = parser.formula()?;
    parser.expect(Token::EndOfText, "the end of the formula", "join formulas with `&&`")?;
    Ok(formula)
}

pub(super) struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    position: usize,
    depth: usize,
    /// Borrowed when no new variable may appear.
    names: Cow<'a, Names>,
    pub loop_count: usize,
    /// The enclosing loops, each with the variables assigned in it so far.
    pub open_loops: Vec<(LoopId, BTreeSet<VariableId>)>,
    pub in_formula: bool,
    pub knows_mod: bool,
    /// Whether some divisor is no constant.
    pub divides: bool,
    /// Whether the variables being parsed go into [`Usage::set`].
    is_setting: bool,
    usage: Usage,
    pub budget: Budget,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, names: Cow<'a, Names>) -> Result<Self, Fault> {
        if text.len() > MAX_SOURCE_BYTES {
            return Err(Fault::too_long());
        }
        Ok(Self {
            text,
            tokens: tokenize(text)?,
            position: 0,
            depth: 0,
            names,
            loop_count: 0,
            open_loops: Vec::new(),
            in_formula: false,
            knows_mod: false,
            divides: false,
            is_setting: false,
            usage: Usage::default(),
            budget: Budget::new(MAX_EXPANSION_WORK),
        })
    }

    pub fn peek(&self) -> Token {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> Token {
        self.tokens.get(self.position + ahead).map_or(Token::EndOfText, |(token, _)| *token)
    }

    /// The span of the next token.
    pub fn here(&self) -> Span {
        self.tokens[self.position].1
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].1)
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.text[span.start..span.end]
    }

    pub fn advance(&mut self) -> Span {
        let span = self.here();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn take(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, wanted: &str, hint: &str) -> Result<Span, Fault> {
        if self.peek() == token { Ok(self.advance()) } else { Err(self.unexpected(wanted, hint)) }
    }

    pub fn unexpected(&self, wanted: &str, hint: &str) -> Fault {
        let found = match self.peek() {
            Token::EndOfText => "the end of the text".to_owned(),
            _ => format!("`{}`", self.text(self.here()).chars().take(40).collect::<String>()),
        };
        let message = format!("expected {wanted}, found {found}");
        Fault::new(self.here(), message, self.common_mistake().unwrap_or(hint))
    }

    fn common_mistake(&self) -> Option<&'static str> {
        let (previous, span) = self.tokens[self.position.checked_sub(1)?];
        let touching = span.end == self.here().start;
        match (previous, self.peek(), self.peek_at(1)) {
            (Token::Number, Token::Comma, Token::Number) if touching => {
                Some("write decimals with a point, as in `0.68`")
            }
            (Token::Number, Token::Name, _) if touching => {
                Some("write a product with `*`, as in `2*x`")
            }
            (
                Token::Name,
                Token::Plus | Token::Minus | Token::Star | Token::Slash,
                Token::Assign,
            ) => Some("write the assignment in full, as in `x = x + 1`"),
            _ => None,
        }
    }

    /// Runs a rule one level deeper. Every cycle of the grammar passes through here.
    pub fn nested<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} deep");
            return Err(Fault::new(self.here(), message, "name the inner parts with variables"));
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// Items with commas between them, up to and including the closing token.
    pub fn listed<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Result<T, Fault>,
        closer: Token,
    ) -> Result<Vec<T>, Fault> {
        let mut items = vec![item(self)?];
        while self.take(Token::Comma) {
            items.push(item(self)?);
        }
        let wanted = if closer == Token::Close { "`,` or `)`" } else { "`,` or `]`" };
        self.expect(closer, wanted, "close the list")?;
        Ok(items)
    }

    pub fn variable(&mut self) -> Result<VariableId, Fault> {
        let span = self.expect(Token::Name, "a variable", "keywords cannot name variables")?;
        let id = self.known_or_new(span)?;
        self.usage.set.extend(self.is_setting.then_some(id));
        Ok(id)
    }

    /// Runs a rule, and adds the variables that it parses to [`Usage::set`].
    pub fn setting<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        self.is_setting = true;
        let result = rule(self);
        self.is_setting = false;
        result
    }

    fn known_or_new(&mut self, span: Span) -> Result<VariableId, Fault> {
        let name = self.text(span);
        if let Some(id) = self.names.id(name) {
            return Ok(id);
        }
        match &mut self.names {
            Cow::Borrowed(names) => {
                let hint = names.closest(name).map_or("check its spelling".to_owned(), |near| {
                    format!("did you mean `{near}`?")
                });
                Err(Fault::new(span, format!("the program has no variable `{name}`"), hint))
            }
            Cow::Owned(names) if names.list().len() == MAX_VARIABLES => {
                let message = format!("the program has more than {MAX_VARIABLES} variables");
                Err(Fault::new(span, message, "analyse its parts one by one"))
            }
            Cow::Owned(names) => {
                self.usage.first.push(span);
                Ok(names.add(name, Type::Real))
            }
        }
    }

    /// Whether `(a, b) =` begins `start` tokens ahead. It starts a statement even with no `;` before it.
    pub fn at_tuple_assignment(&self, start: usize) -> bool {
        let mut ahead = start + 1;
        while self.peek_at(ahead) == Token::Name && self.peek_at(ahead + 1) == Token::Comma {
            ahead += 2;
        }
        let shape = [start, ahead, ahead + 1, ahead + 2].map(|ahead| self.peek_at(ahead));
        shape == [Token::Open, Token::Name, Token::Close, Token::Assign]
    }
}
