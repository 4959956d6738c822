//! Assertions in C. Their operands round and wrap as the program's do, and the claim compares the results.

use itertools::Itertools;
use lang_c::ast::Expression;

use super::access::slot;
use super::acsl::ClauseKind;
use super::memory::WIDE;
use super::survey::Function;
use super::text::lexer::{Kind, tokens};
use super::text::syntax::span;
use super::translator::{Translated, Translator};
use super::value::{compared, constant, negated, number, sum};
use crate::algebra::rational;
use crate::front::ast::{
    Claimed, Comparison, Condition, Expr, ExprKind, Statement, StatementKind, VariableId,
};
use crate::front::{Fault, Operator, Span, Type, parse_formula};

/// Past the slots of any struct.
const FIRST_OPERAND: usize = slot::LIST + (1 << 18);

pub const BEHIND_A_POINTER: &str =
    "its function may be called through a pointer, which is not followed";

type Operands = Vec<(VariableId, Expr)>;

impl Translator<'_> {
    /// The text of a call that is a claim: its argument as it was before macros were expanded, if that is known.
    pub fn label_of(&self, call: &Expression, at: Span) -> String {
        let text = |at: Span| {
            self.syntax.text[at.start..at.end]
                .lines()
                .filter(|line| !line.starts_with('#'))
                .flat_map(str::split_whitespace)
                .join(" ")
        };
        let Expression::Call(call) = call else { return text(at) };
        match &call.node.arguments[..] {
            [only] => text(span(only.span)),
            [_, spelled] => {
                let quoted = text(span(spelled.span));
                let inner = tokens(&quoted)
                    .next()
                    .filter(|token| token.kind == Kind::Quoted)
                    .map(|token| &token.text[1..token.text.len() - 1]);
                inner.unwrap_or(&quoted).replace("\\\"", "\"").replace("\\\\", "\\")
            }
            _ => format!("{} is never called", text(span(call.node.callee.span))),
        }
    }

    /// Claims that the condition holds here. `at` starts where the assertion does.
    pub fn assertion(&mut self, condition: Condition, label: String, at: Span) -> Translated<()> {
        let condition = match makes_a_choice(&condition) {
            true => compared(
                self.flag(condition, at)?.into_expr(at)?,
                Comparison::Greater,
                number(0, at),
            ),
            false => condition,
        };
        let mut operands = Operands::new();
        let text = self.formula(condition, &mut operands, at)?;
        let claimed = self.claimed(text, label, None, at)?;
        self.emit_assertion(operands, claimed);
        Ok(())
    }

    pub fn claimed(
        &self,
        text: String,
        label: String,
        unreadable: Option<String>,
        at: Span,
    ) -> Translated<Claimed> {
        let scope = self.state.loops.checked_sub(1);
        let mut formula = parse_formula(&text, &self.shared.names, scope)
            .map_err(|fault| Fault { span: at, ..fault })?;
        formula.span = at;
        Ok(Claimed { formula, text, label, unreadable })
    }

    pub fn emit_assertion(&mut self, operands: Operands, claimed: Claimed) {
        let (span, fresh) = (claimed.formula.span, self.fresh());
        let place =
            *self.shared.assertions.entry((span.start, claimed.text.clone())).or_insert(fresh);
        self.state.judged.insert(span.start);
        self.out.push(Statement { kind: StatementKind::Assert(operands, claimed), span, place });
    }

    fn formula(
        &mut self,
        condition: Condition,
        operands: &mut Operands,
        at: Span,
    ) -> Translated<String> {
        let mut joined = |parts: Vec<Condition>, operator: &str| {
            let parts: Vec<_> =
                parts.into_iter().map(|part| self.formula(part, operands, at)).try_collect()?;
            Ok(parts.iter().map(|part| format!("({part})")).join(operator))
        };
        match condition {
            Condition::Constant(truth) => Ok(truth.to_string()),
            Condition::Not(inner) => joined(vec![*inner], "").map(|inner| format!("!{inner}")),
            Condition::All(parts) => joined(parts, " && "),
            Condition::Any(parts) => joined(parts, " || "),
            Condition::Compare { terms, comparisons } => {
                // One bound on one integer is what the kernel can round.
                let (terms, kind) = match terms.iter().all(|term| self.is_whole(term)) {
                    true => (
                        terms
                            .into_iter()
                            .reduce(|a, b| sum(a, negated(b, at), at))
                            .into_iter()
                            .chain([number(0, at)])
                            .collect(),
                        WIDE,
                    ),
                    false => (terms, Type::Real),
                };
                let terms: Vec<_> = terms
                    .into_iter()
                    .map(|term| self.operand(term, kind, operands, at))
                    .try_collect()?;
                Ok(terms.join(&format!(" {} ", comparisons[0].symbol())))
            }
            Condition::Coin(_) => unreachable!("a choice is made before the claim"),
        }
    }

    /// Each gets a variable of its own, so that a NaN is not equal to itself.
    fn operand(
        &mut self,
        term: Expr,
        kind: Type,
        operands: &mut Operands,
        at: Span,
    ) -> Translated<String> {
        if let Some(value) = constant(&term) {
            return Ok(rational::show(value));
        }
        let id = self.hidden(at, FIRST_OPERAND + operands.len(), kind)?;
        operands.push((id, term));
        Ok(self.shared.names.list()[id].clone())
    }

    fn is_whole(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Number(value) => value.is_int(),
            ExprKind::Variable(id) => self.shared.names.kind(*id).is_integer(),
            ExprKind::Apply(Operator::Select(kind), _) => kind.is_integer(),
            ExprKind::Apply(operator, _) => {
                use Operator::{Bits, PowerOfTwo, Quotient, Remainder, Truncate, Within, Wrap};
                matches!(
                    operator,
                    Truncate(_)
                        | Wrap(_)
                        | Within(_)
                        | Quotient(_)
                        | Remainder(_)
                        | PowerOfTwo
                        | Bits(..)
                )
            }
            _ => expr.operands().into_iter().all(|operand| self.is_whole(operand)),
        }
    }

    /// Adds the assertions that the translation has not met on every way to them.
    ///
    /// One that constants keep every run away from holds. One behind a pointer cannot be judged.
    pub fn unreached_assertions(&mut self) -> Translated<()> {
        let (survey, around) = (self.survey, self.surroundings);
        let ((), unreached) = self.captured(|this| {
            for function in &survey.functions {
                let cause =
                    around.indirect.contains(function.name).then(|| BEHIND_A_POINTER.to_owned());
                for (label, at, comment) in this.assertions_in(function) {
                    if cause.is_some()
                        || (around.called.contains(function.name)
                            && !this.state.judged.contains(&at.start))
                    {
                        let claimed = this.claimed(
                            if cause.is_some() { "!true" } else { "false" }.to_owned(),
                            label,
                            cause.clone(),
                            at,
                        )?;
                        this.emit_assertion(Vec::new(), claimed);
                        this.state.judged.insert(comment);
                    }
                }
            }
            Ok(())
        })?;
        self.emit(
            StatementKind::If {
                arms: vec![(Condition::Constant(false), unreached)],
                otherwise: Vec::new(),
            },
            Span::default(),
        );
        Ok(())
    }

    /// Each with its text, its span, and where its call or comment starts.
    fn assertions_in(&self, function: &Function) -> Vec<(String, Span, usize)> {
        let calls =
            function.uses.assertions.iter().map(|(call, place)| {
                (self.label_of(call, span(*place)), span(*place), place.start)
            });
        let body = function.definition.node.statement.span;
        let placed = self
            .syntax
            .annotations
            .range(body.start..body.end)
            .filter(|(point, _)| function.uses.points.contains(point));
        let clauses = placed.flat_map(|(_, comments)| comments).flat_map(|comment| {
            let own = self
                .clauses(*comment)
                .into_iter()
                .filter(|clause| clause.kind == ClauseKind::Assert);
            own.map(|clause| (clause.label, clause.span, comment.start))
        });
        calls.chain(clauses).collect()
    }
}

fn makes_a_choice(condition: &Condition) -> bool {
    match condition {
        Condition::Coin(_) => true,
        Condition::Not(inner) => makes_a_choice(inner),
        Condition::All(parts) | Condition::Any(parts) => parts.iter().any(makes_a_choice),
        _ => false,
    }
}
