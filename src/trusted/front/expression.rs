//! The grammar of expressions and conditions.
//!
//! A parenthesis can open either, so one grammar reads both and checks types as it goes.

use super::ast::{
    Claimed, Condition, Expr, ExprKind, Factor, Formula, LoopId, VariableId, closest,
};
use super::lexer::{Token, without_comments, without_outer_parentheses};
use super::parser::Parser;
use super::{Fault, Operator, Semantics, Span, Towards};
use crate::trusted::algebra::{Budget, Poly, Rat, TooLarge, rational};
use crate::trusted::limits::{MAX_EXPONENT, MAX_LITERAL_DIGITS, MAX_NESTING};

const FUNCTIONS: [&str; 5] = ["non_det", "abs", "min", "max", "old"];

enum Phrase {
    Value(Expr),
    Truth(Condition, Span),
}

impl Phrase {
    fn value(self) -> Result<Expr, Fault> {
        match self {
            Self::Value(expr) => Ok(expr),
            Self::Truth(_, span) => Err(Fault::new(
                span,
                "expected a number, found a condition",
                "test it with `if`; for an arbitrary number write `non_det(a, b)`",
            )),
        }
    }

    fn truth(self) -> Result<Condition, Fault> {
        match self {
            Self::Truth(condition, _) => Ok(condition),
            Self::Value(expr) => Err(Fault::new(
                expr.span,
                "expected a condition, found a number",
                "compare it, as in `x != 0`; equality is `==`, and `true` never ends a loop",
            )),
        }
    }
}

type Parsed = Result<Phrase, Fault>;

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expr, Fault> {
        self.disjunction()?.value()
    }

    pub fn condition(&mut self) -> Result<Condition, Fault> {
        self.disjunction()?.truth()
    }

    pub fn formula(&mut self) -> Result<Formula, Fault> {
        let start = self.here();
        self.in_formula = true;
        let condition = self.condition()?;
        self.in_formula = false;
        Ok(Formula { condition, span: self.since(start) })
    }

    pub fn claim(&mut self) -> Result<Claimed, Fault> {
        let formula = self.formula()?;
        let text = without_outer_parentheses(&without_comments(self.text(formula.span))).to_owned();
        Ok(Claimed::new(formula, text))
    }

    fn disjunction(&mut self) -> Parsed {
        self.connective(Token::Or, Condition::Any, |parser| {
            parser.connective(Token::And, Condition::All, Self::comparison)
        })
    }

    fn connective(
        &mut self,
        operator: Token,
        join: fn(Vec<Condition>) -> Condition,
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let start = self.here();
        let first = operand(self)?;
        if self.peek() != operator {
            return Ok(first);
        }
        let mut operands = vec![first.truth()?];
        while self.take(operator) {
            operands.push(operand(self)?.truth()?);
        }
        Ok(Phrase::Truth(join(operands), self.since(start)))
    }

    fn comparison(&mut self) -> Parsed {
        let start = self.here();
        if self.take(Token::Not) {
            let inner = self.nested(Self::comparison)?.truth()?;
            return Ok(Phrase::Truth(Condition::Not(Box::new(inner)), self.since(start)));
        }
        let first = self.sum()?;
        if !matches!(self.peek(), Token::Compare(_)) {
            return Ok(first);
        }
        let (mut terms, mut comparisons) = (vec![first.value()?], Vec::new());
        while let Token::Compare(comparison) = self.peek() {
            self.advance();
            comparisons.push(comparison);
            terms.push(self.sum()?.value()?);
        }
        Ok(Phrase::Truth(Condition::Compare { terms, comparisons }, self.since(start)))
    }

    fn sum(&mut self) -> Parsed {
        let start = self.here();
        let first = self.product()?;
        if !matches!(self.peek(), Token::Plus | Token::Minus) {
            return Ok(first);
        }
        let mut terms = vec![first.value()?];
        while let sign @ (Token::Plus | Token::Minus) = self.peek() {
            let at = self.advance();
            let term = self.product()?.value()?;
            terms.push(self.with_sign(sign, term, at));
        }
        self.value(ExprKind::Sum(terms), start)
    }

    fn product(&mut self) -> Parsed {
        let start = self.here();
        let first = self.signed()?;
        if !matches!(self.peek(), Token::Star | Token::Slash) {
            return Ok(first);
        }
        let (mut first, mut factors) = (first.value()?, Vec::new());
        while let operator @ (Token::Star | Token::Slash) = self.peek() {
            let before = self.since(start);
            self.advance();
            let operand = self.signed()?.value()?;
            if operator == Token::Star {
                factors.push(Factor::Times(operand));
            } else if let Some(value) = constant_divisor(&operand, &mut self.budget)? {
                factors.push(Factor::Over(operand, value));
            } else {
                let dividend = product_of(first, std::mem::take(&mut factors), before);
                first = self.quotient(dividend, operand, start)?;
            }
        }
        Ok(Phrase::Value(product_of(first, factors, self.since(start))))
    }

    fn quotient(&mut self, dividend: Expr, divisor: Expr, start: Span) -> Result<Expr, Fault> {
        if self.in_formula {
            let hint = "multiply both sides by it, or assign the quotient to a variable first";
            return Err(Fault::new(divisor.span, "a claim can divide only by a constant", hint));
        }
        self.divides = true;
        let kind = ExprKind::Apply(Operator::Divide(None), vec![dividend, divisor]);
        let quotient = Expr { kind, span: self.since(start) };
        let (nodes, depth) = quotient.size();
        self.budget.spend(nodes).map_err(|cause| Fault::too_large(quotient.span, cause))?;
        if depth > MAX_NESTING {
            let message = format!("this quotient is nested more than {MAX_NESTING} deep");
            return Err(Fault::new(quotient.span, message, "name its parts with variables"));
        }
        Ok(quotient)
    }

    fn signed(&mut self) -> Parsed {
        let start = self.here();
        if let sign @ (Token::Plus | Token::Minus) = self.peek() {
            self.advance();
            let inner = self.nested(Self::signed)?.value()?;
            return Ok(Phrase::Value(self.with_sign(sign, inner, start)));
        }
        let base = self.atom()?;
        let Some(exponent) = self.exponent()? else {
            return Ok(base);
        };
        if matches!(self.peek(), Token::Caret | Token::Superscript) {
            return Err(Fault::new(
                self.here(),
                "a power of a power is ambiguous",
                "write `(x^2)^3`",
            ));
        }
        self.value(ExprKind::Power(Box::new(base.value()?), exponent), start)
    }

    fn exponent(&mut self) -> Result<Option<u32>, Fault> {
        const HINT: &str = "an exponent is a whole number, as in `x^2`";
        let span = match self.peek() {
            Token::Superscript => self.advance(),
            _ if self.take(Token::Caret) => self.expect(Token::Number, "an exponent", HINT)?,
            _ => return Ok(None),
        };
        let digit = |c: char| {
            c.to_digit(10).or("⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|s| s == c).map(|d| d as u32))
        };
        let push = |exponent: u32, c| Some(exponent.saturating_mul(10).saturating_add(digit(c)?));
        match self.text(span).chars().try_fold(0, push) {
            None => Err(Fault::new(span, "this exponent is not whole", HINT)),
            Some(exponent) if exponent > MAX_EXPONENT => Err(Fault::new(
                span,
                format!("this exponent is above {MAX_EXPONENT}"),
                "for a power of ten, write a literal such as `1e100`",
            )),
            exponent => Ok(exponent),
        }
    }

    fn atom(&mut self) -> Parsed {
        let start = self.here();
        match self.peek() {
            Token::Number => self.number(),
            Token::Name => self.variable_or_call(),
            Token::Star => {
                self.refuse_in_formula(start)?;
                Ok(Phrase::Truth(Condition::Coin(start), self.advance()))
            }
            truth @ (Token::True | Token::False) => {
                Ok(Phrase::Truth(Condition::Constant(truth == Token::True), self.advance()))
            }
            _ if self.take(Token::Open) => {
                let inner = self.nested(Self::disjunction)?;
                self.expect(Token::Close, "`)`", "a parenthesis is still open")?;
                Ok(inner)
            }
            _ if self.take(Token::OpenBracket) => self.call("non_det", Token::CloseBracket, start),
            _ => Err(self.unexpected("an expression", "give a number, a variable or `(`")),
        }
    }

    fn number(&mut self) -> Parsed {
        let span = self.advance();
        let text = self.text(span).replace('−', "-");
        let Some(value) = rational::parse_decimal(&text, MAX_LITERAL_DIGITS) else {
            let hint =
                format!("a literal's digits and its exponent each stop at {MAX_LITERAL_DIGITS}");
            return Err(Fault::new(span, "this literal is out of range", hint));
        };
        let work = (rational::bits(&value) / 256).pow(2);
        self.budget.spend(work).map_err(|cause| Fault::too_large(span, cause))?;
        let number = Expr { kind: ExprKind::Number(value), span };
        if self.peek() == Token::Name && self.here().start == span.end {
            return Err(self.unexpected("an operator", "write a product with `*`"));
        }
        if self.peek() != Token::Open || self.at_tuple_assignment(0) {
            return Ok(Phrase::Value(number));
        }
        let factor = Factor::Times(self.signed()?.value()?);
        self.value(ExprKind::Product(Box::new(number), vec![factor]), span)
    }

    fn variable_or_call(&mut self) -> Parsed {
        let start = self.here();
        if self.peek_at(1) != Token::Open || self.at_tuple_assignment(1) {
            let id = self.variable()?;
            return self.value(ExprKind::Variable(id), start);
        }
        let name = self.text(start);
        if name == "mod" && self.knows_mod {
            return self.remainder(start);
        }
        if !FUNCTIONS.contains(&name) {
            let hint = match closest(name, FUNCTIONS.into_iter()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => {
                    "there are `non_det`, `abs`, `min`, `max` and `old`; a product needs `*`".into()
                }
            };
            return Err(Fault::new(start, format!("unknown function `{name}`"), hint));
        }
        self.advance();
        self.advance();
        if name == "old" { self.old(start) } else { self.call(name, Token::Close, start) }
    }

    /// `mod(dividend, modulus)`, which is never negative.
    fn remainder(&mut self, start: Span) -> Parsed {
        fn is_polynomial(expr: &Expr) -> bool {
            !matches!(
                expr.kind,
                ExprKind::Abs(_) | ExprKind::Min(..) | ExprKind::Max(..) | ExprKind::Apply(..)
            ) && expr.operands().into_iter().all(is_polynomial)
        }
        self.advance();
        self.advance();
        let operands = self.nested(|parser| parser.listed(Self::expression, Token::Close))?;
        match &operands[..] {
            [dividend, Expr { kind: ExprKind::Number(modulus), .. }]
                if is_polynomial(dividend) && modulus.is_int() && *modulus > Rat::ZERO =>
            {
                self.value(ExprKind::Apply(Operator::Remainder(Towards::Below), operands), start)
            }
            _ => Err(Fault::new(
                self.since(start),
                "`mod` takes a polynomial and a positive whole number",
                "write `mod(x + 2*y, 4)`",
            )),
        }
    }

    fn old(&mut self, start: Span) -> Parsed {
        let Some(&(scope, _)) = self.open_loops.last().filter(|_| self.in_formula) else {
            let hint = "copy the value into another variable before the loop";
            return Err(Fault::new(start, "`old` belongs in a claim about a loop", hint));
        };
        let id = self.variable()?;
        self.expect(Token::Close, "`)`", "`old` takes one variable, as in `old(x) + old(y)`")?;
        self.value(ExprKind::Old(scope, id), start)
    }

    fn call(&mut self, name: &str, closer: Token, start: Span) -> Parsed {
        let mut rest = self.nested(|parser| parser.listed(Self::expression, closer))?;
        let first = Box::new(rest.remove(0));
        let kind = match (name, rest.len()) {
            ("abs", 0) => ExprKind::Abs(first),
            ("min", 1..) => ExprKind::Min(first, rest),
            ("max", 1..) => ExprKind::Max(first, rest),
            ("non_det", 1) => {
                self.refuse_in_formula(self.since(start))?;
                ExprKind::Choice(first, Box::new(rest.remove(0)))
            }
            _ => {
                let usage = if name == "abs" { "x" } else { "a, b" };
                let hint = format!("write `{name}({usage})`, and decimals with a point");
                let message = format!("`{name}` has the wrong number of arguments");
                return Err(Fault::new(self.since(start), message, hint));
            }
        };
        self.value(kind, start)
    }

    fn refuse_in_formula(&self, span: Span) -> Result<(), Fault> {
        if self.in_formula {
            let hint = "assign the choice to a variable, and speak of that";
            return Err(Fault::new(span, "a claim cannot make a choice", hint));
        }
        Ok(())
    }

    fn with_sign(&self, sign: Token, operand: Expr, start: Span) -> Expr {
        match sign {
            Token::Minus => {
                Expr { kind: ExprKind::Negate(Box::new(operand)), span: self.since(start) }
            }
            _ => operand,
        }
    }

    fn value(&self, kind: ExprKind, start: Span) -> Parsed {
        Ok(Phrase::Value(Expr { kind, span: self.since(start) }))
    }
}

fn product_of(first: Expr, factors: Vec<Factor>, span: Span) -> Expr {
    if factors.is_empty() {
        return first;
    }
    Expr { kind: ExprKind::Product(Box::new(first), factors), span }
}

/// The divisor's value. `None` if it is no constant.
fn constant_divisor(expr: &Expr, budget: &mut Budget) -> Result<Option<Rat>, Fault> {
    match Constants(budget).evaluate(expr).map(|value| value.constant_term()) {
        Ok(value) if value.is_zero() => {
            Err(Fault::new(expr.span, "division by zero", "divide by something else"))
        }
        Ok(value) => Ok(Some(value)),
        Err(Some(cause)) => Err(Fault::too_large(expr.span, cause)),
        Err(None) => Ok(None),
    }
}

/// Constant folding. The error is `None` if the expression is not a constant.
struct Constants<'a>(&'a mut Budget);

impl Semantics for Constants<'_> {
    type Value = Poly;
    type Error = Option<TooLarge>;

    fn number(&mut self, value: &Rat) -> Poly {
        Poly::constant(value.clone())
    }

    fn variable(&mut self, _: VariableId) -> Result<Poly, Self::Error> {
        Err(None)
    }

    fn old(&mut self, _: LoopId, _: VariableId) -> Result<Poly, Self::Error> {
        Err(None)
    }

    fn negate(&mut self, value: Poly) -> Result<Poly, Self::Error> {
        Ok(-&value)
    }

    fn sum(&mut self, terms: Vec<Poly>) -> Result<Poly, Self::Error> {
        Ok(self.0.sum(&terms)?)
    }

    fn multiply(&mut self, left: Poly, right: Poly) -> Result<Poly, Self::Error> {
        Ok(self.0.multiply(&left, &right)?)
    }

    fn max(&mut self, left: Poly, right: Poly) -> Result<Poly, Self::Error> {
        Ok(std::cmp::max_by_key(left, right, Poly::constant_term))
    }

    fn choose(&mut self, _: Poly, _: Poly, _: Span) -> Result<Poly, Self::Error> {
        Err(None)
    }

    fn apply(&mut self, _: Operator, _: Vec<Poly>, _: Span) -> Result<Poly, Self::Error> {
        Err(None)
    }
}
