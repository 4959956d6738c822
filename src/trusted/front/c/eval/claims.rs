//! Claims and assumptions. The operands of an assertion round and wrap as the program's do, and the
//! claim compares the results.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::terms::{constant, negated, number, sum};
use super::value::{Data, Value};
use super::{Evaluated, Evaluator, WIDE, acsl};
use crate::trusted::algebra::{Rat, rational};
use crate::trusted::front::ast::{
    Claimed, Comparison, Condition, Expr, ExprKind, Statement, StatementKind, VariableId,
};
use crate::trusted::front::c::clause::{self, Clause, ClauseKind};
use crate::trusted::front::c::ir::{Block, Instruction, Opcode, SymbolId, Uses};
use crate::trusted::front::c::tokens;
use crate::trusted::front::{Fault, Operator, Span, Type, parse_formula};

const CLAIMS: [&str; 4] = ["__pilat_assert", "assert", "__VERIFIER_assert", "__CPROVER_assert"];
const FAILURES: [&str; 3] = ["reach_error", "__VERIFIER_error", "__assert_fail"];
const ASSUMPTIONS: [&str; 2] = ["__VERIFIER_assume", "__CPROVER_assume"];

pub const NOT_FOLLOWED: &str = "its function may be called by code that is not followed";

pub type Operands = Vec<(VariableId, Expr)>;

pub fn is_claim(name: &str) -> bool {
    CLAIMS.contains(&name) || FAILURES.contains(&name)
}

/// Whether the function is a built-in claim or assumption, even where the file gives it a body.
pub fn is_intercepted(name: &str) -> bool {
    is_claim(name) || ASSUMPTIONS.contains(&name)
}

/// Puts each operand's value in the place of its variable, and moves the expression to `span`.
pub fn written_out(expr: &mut Expr, operands: &Operands, span: Span) {
    expr.visit(&mut |inner| {
        inner.span = span;
        if let Some((_, value)) =
            operands.iter().find(|(id, _)| inner.kind == ExprKind::Variable(*id))
        {
            inner.kind = value.kind.clone();
        }
    });
}

impl<'a> Evaluator<'a> {
    /// Emits the claim or assumption that a call stands for, if any. Returns false if the call must
    /// still be evaluated as an ordinary one.
    pub(super) fn claim_or_assumption(
        &mut self,
        id: SymbolId,
        call: &Instruction,
        arguments: &[Value],
    ) -> Evaluated<bool> {
        if let Some(clause) = self.clause_in(call) {
            return self.judge_clause(&clause, call).map(|()| true);
        }
        let (name, has_body) = (
            self.plain_name(id),
            self.linked.function(id).is_some_and(|own| !own.blocks.is_empty()),
        );
        let plain_assumption = match &*name {
            _ if arguments.len() != 1 => None,
            "assume" if !has_body => {
                Some("`assume`, which has no body, ends each run on which its argument is false")
            }
            "vassume" if (!has_body || call.operation.ty.bits == 0) && self.does_nothing(id) => {
                Some("`vassume`, which does nothing, ends each run on which its argument is false")
            }
            _ => None,
        };
        let is_plain_assume = plain_assumption.is_some();
        // A failure in the body of an intercepted function would only repeat the claim at its call.
        let is_repeated = FAILURES.contains(&&*name)
            && self
                .frames
                .last()
                .is_some_and(|frame| is_intercepted(&self.plain_name(frame.symbol)));
        let condition = match arguments.first() {
            _ if !is_intercepted(&name) && !is_plain_assume => return Ok(false),
            _ if FAILURES.contains(&&*name) => Condition::Constant(false),
            Some(argument) if argument.is_integer() || argument.is_uniform() => {
                self.condition(argument)?
            }
            Some(argument) if matches!(argument.data(), Data::Pointer(_)) => {
                let differs = self.compare_pointers(
                    argument,
                    Comparison::Unequal,
                    &Value::zero(argument.bits),
                )?;
                self.condition(&differs)?
            }
            Some(argument) => self.compare_floats("une", argument, &Value::zero(argument.bits))?,
            None => {
                return Err(Fault::new(
                    self.span,
                    format!("`{name}` needs a condition"),
                    "give it one argument",
                ));
            }
        };
        self.notes.assumptions.extend(plain_assumption);
        if is_plain_assume || ASSUMPTIONS.contains(&&*name) {
            self.emit(StatementKind::Assume(condition));
        } else if !is_repeated {
            let (mut operands, meaning) = (Operands::new(), condition.show(&self.shared.names));
            let text = self.formula(condition, &mut operands, call.span)?;
            let claimed = self.claimed(
                text,
                self.label_of(call).unwrap_or_else(|| meaning.clone()),
                call.span,
            )?;
            self.emit_assertion(operands, Claimed { meaning, ..claimed });
        }
        // The reserved names write nothing unless the file defines them, but may return what they are given.
        let may_use_pointers =
            has_body || is_plain_assume || !matches!(call.operation.ty.bits, 0..=32);
        let is_writable = |object: usize| self.objects[object].constant.is_none();
        let gets_memory = arguments.iter().flat_map(Value::pointees).any(is_writable);
        Ok(!(may_use_pointers && gets_memory || self.reaches_state(id)))
    }

    /// Whether the function's body may do more than stop the run, such as count failures or come to a claim.
    fn reaches_state(&self, id: SymbolId) -> bool {
        let is_state = |other: SymbolId| match self.linked.function(other) {
            Some(own) if !own.blocks.is_empty() => !self.claims_in(other).is_empty(),
            Some(own) => {
                !own.attributes.never_returns
                    && !is_intercepted(&self.plain_name(other))
                    && !self.is_library(other)
            }
            None => self.linked.variable(other).is_some_and(|own| {
                !own.is_constant && (own.initial.is_some() || !self.is_library(other))
            }),
        };
        let reached = Uses::closure([id], |own| Some(&self.uses[own].mentioned));
        reached.into_iter().filter(|other| *other != id).any(is_state)
    }

    /// Whether the function has no body, or one that only sets up its parameter.
    fn does_nothing(&self, id: SymbolId) -> bool {
        self.linked.function(id).is_none_or(|own| {
            own.blocks.len() < 2
                && own
                    .instructions()
                    .filter(|own| matches!(own.operation.opcode, Opcode::Store))
                    .count()
                    < 2
                && !own
                    .instructions()
                    .any(|own| matches!(own.operation.opcode, Opcode::Load(_) | Opcode::Call(_)))
                && self.uses[id].mentioned.is_empty()
        })
    }

    /// The claim as it is written, if the call is one and that is known.
    fn label_of(&self, call: &Instruction) -> Option<String> {
        let name = self.plain_name(self.linked.callee(&call.operation)?);
        let spelled = |at: usize| self.linked.string(call.operation.operands.get(at)?);
        match &*name {
            "__pilat_assert" => spelled(2),
            _ if FAILURES.contains(&&*name) => Some(format!("{name} is never called")),
            // Inside a macro's argument, the call has the place of the macro.
            _ => self
                .source
                .argument_at(call.span)
                .filter(|text| tokens(text).all(|word| word.text != &*name)),
        }
    }

    pub(super) fn claimed(&self, text: String, label: String, span: Span) -> Evaluated<Claimed> {
        let scope = self.loops.kept.last().map(|kept| kept.id);
        let mut formula = parse_formula(&text, &self.shared.names, scope)
            .map_err(|fault| Fault { span, ..fault })?;
        formula.span = span;
        Ok(Claimed { label, ..Claimed::new(formula, text) })
    }

    pub(super) fn unreadable(
        &self,
        label: String,
        cause: String,
        span: Span,
    ) -> Evaluated<Claimed> {
        Ok(Claimed { unreadable: Some(cause), ..self.claimed("!true".to_owned(), label, span)? })
    }

    /// The place that the copies of an assertion share, if they read alike.
    pub(super) fn assertion_place(&mut self, span: Span, reading: String) -> usize {
        let fresh = self.fresh();
        *self.shared.assertions.entry((span.start, reading)).or_insert(fresh)
    }

    pub(super) fn operand_variable(&mut self, key: (usize, usize, Type)) -> Evaluated<VariableId> {
        let known = self.shared.operands.get(&key).copied();
        let id = known.map_or_else(|| self.new_variable(None, key.2), Ok)?;
        self.shared.operands.insert(key, id);
        Ok(id)
    }

    fn emit_assertion(&mut self, operands: Operands, claimed: Claimed) {
        let span = claimed.formula.span;
        let place = self.assertion_place(span, format!("{} as {}", claimed.text, claimed.meaning));
        self.notes.reached_claims.insert(span.start);
        self.out.push(Statement { kind: StatementKind::Assert(operands, claimed), span, place });
    }

    fn formula(
        &mut self,
        condition: Condition,
        operands: &mut Operands,
        at: Span,
    ) -> Evaluated<String> {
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
                // Compare the difference with 0, since the kernel can round only a bound on one integer.
                let size = terms
                    .iter()
                    .try_fold(Rat::ZERO, |all, term| Some(all + self.whole_size(term)?));
                let (terms, kind) = match size.is_some_and(|size| size <= WIDE.greatest()) {
                    true => {
                        let difference =
                            terms.into_iter().reduce(|a, b| sum(a, negated(b, at), at));
                        (
                            difference.into_iter().chain([number(0, at)]).collect(),
                            Type::Integer(WIDE),
                        )
                    }
                    false => (terms, Type::Real),
                };
                let terms: Vec<_> = terms
                    .into_iter()
                    .map(|term| self.claim_operand(term, kind, operands, at))
                    .try_collect()?;
                Ok(terms.join(&format!(" {} ", comparisons[0].symbol())))
            }
            Condition::Coin(_) => unreachable!("a free choice only ever decides a branch"),
        }
    }

    /// The operand's text in the claim. Unless constant it gets its own variable, so that NaN
    /// differs from itself.
    fn claim_operand(
        &mut self,
        term: Expr,
        kind: Type,
        operands: &mut Operands,
        at: Span,
    ) -> Evaluated<String> {
        if let Some(value) = constant(&term) {
            return Ok(rational::show(value));
        }
        let id = self.operand_variable((at.start, operands.len(), kind))?;
        operands.push((id, term));
        Ok(self.shared.names.list()[id].clone())
    }

    /// A bound on the expression's absolute value. `None` unless it is an integer.
    pub(super) fn whole_size(&self, expr: &Expr) -> Option<Rat> {
        let of_type = |kind: Type| kind.range().size();
        let mut sizes = expr.operands().into_iter().map(|operand| self.whole_size(operand));
        match &expr.kind {
            ExprKind::Number(value) => value.is_int().then(|| rational::abs(value)),
            ExprKind::Variable(id) => of_type(self.shared.names.kind(*id)),
            ExprKind::Apply(Operator::Select(kind), _) => of_type(*kind),
            ExprKind::Apply(
                Operator::Truncate(own) | Operator::Wrap(own) | Operator::Bits(_, own),
                _,
            ) => of_type(Type::Integer(*own)),
            ExprKind::Apply(Operator::Within(_) | Operator::Remainder(_), _) => {
                sizes.skip(1).max()?
            }
            ExprKind::Apply(Operator::Quotient(_), _) => sizes.next()?,
            ExprKind::Apply(..) => None,
            ExprKind::Product(..) => sizes.try_fold(Rat::ONE, |all, size| Some(all * size?)),
            _ => sizes.try_fold(Rat::ZERO, |all, size| Some(all + size?)),
        }
    }

    /// The clause of ACSL that the instruction stands for.
    fn clause_in(&self, instruction: &Instruction) -> Option<Clause> {
        let callee = self
            .linked
            .callee(&instruction.operation)
            .filter(|id| self.linked.symbols[*id].name == clause::FUNCTION);
        Clause::decode(
            &self
                .linked
                .string(instruction.operation.operands.get(1).filter(|_| callee.is_some())?)?,
        )
    }

    pub(super) fn has_invariants(&self, head: &Block) -> bool {
        head.instructions.iter().any(|own| {
            self.clause_in(own).is_some_and(|clause| clause.kind == ClauseKind::Invariant)
        })
    }

    fn judge_clause(&mut self, clause: &Clause, call: &Instruction) -> Evaluated<()> {
        let (span, here) =
            (call.span.lines_on(clause.lines_on), (self.frame().symbol, self.frame().position.0));
        let is_at_head = clause.kind == ClauseKind::Invariant
            && self.out.iter().all(|own| matches!(own.kind, StatementKind::Assert(..)))
            && self.loops.kept.last().is_some_and(|kept| kept.head == here);
        let is_bypassed = is_at_head && self.unfollowed_functions().contains(&here.0);
        let text = match clause.kind {
            ClauseKind::Unplaced => {
                Err("no `while`, `for` or `do` with a condition follows it".to_owned())
            }
            _ if is_bypassed => Err(NOT_FOLLOWED.to_owned()),
            _ => acsl::formula(self, &clause.formula, (call.location, span), is_at_head),
        };
        let (claimed, operands) = match text {
            Ok((text, operands)) => (self.claimed(text, clause.label.clone(), span)?, operands),
            Err(cause) => (self.unreadable(clause.label.clone(), cause, span)?, Vec::new()),
        };
        let mut meant = claimed.formula.condition.clone();
        meant.terms_mut().into_iter().for_each(|term| written_out(term, &operands, span));
        let claimed = if operands.is_empty() {
            claimed
        } else {
            Claimed { meaning: meant.show(&self.shared.names), ..claimed }
        };
        self.notes.reached_claims.insert(span.start);
        // Only an assertion has operands. One in the place of an invariant sees the same states.
        match self.loops.kept.last_mut().filter(|_| is_at_head && operands.is_empty()) {
            Some(kept) => kept.claims.push(claimed),
            None => self.emit_assertion(operands, claimed),
        }
        Ok(())
    }

    /// Each `requires` clause in the program, with its place.
    fn contracts(&self) -> Vec<(Clause, Span)> {
        let own = (0..self.linked.symbols.len())
            .filter(|id| self.linked.symbols[*id].name.contains(clause::CONTRACT));
        let read = |id: SymbolId| {
            let clause =
                Clause::decode(&self.linked.string(self.linked.variable(id)?.initial.as_ref()?)?)?;
            let span =
                self.linked.debug.span(self.linked.symbols[id].debug?)?.lines_on(clause.lines_on);
            Some((clause, span))
        };
        own.filter_map(read).collect()
    }

    /// The entry's `requires` are assumed. Those of a function that is called are neither assumed nor judged.
    pub(super) fn assume_contract(&mut self) -> Evaluated<()> {
        let (symbol, debug, info) =
            (self.frame().symbol, &self.linked.debug, self.frame().info.clone());
        let (name, node) = (self.plain_name(symbol), self.linked.symbols[symbol].debug);
        let parameters = info
            .variables
            .values()
            .filter(|(own, _)| debug.field(*own, "arg").is_some())
            .sorted_by_key(|(_, position)| *position);
        let prototype =
            format!("{name}({})", parameters.filter_map(|(own, _)| debug.name(*own)).join(","));
        let place = |id: SymbolId| {
            let (own, span) = (self.linked.symbols[id].debug?, self.span_of(id));
            Some((debug.name(own)?.split('<').next()?.to_owned(), span.file(), span.line()))
        };
        let is_alone =
            self.linked.bodies().into_keys().filter(|id| place(*id) == place(symbol)).count() == 1;
        // In C++ a prototype may be that of another function with the same name.
        let is_own = |(clause, span): &(Clause, Span)| match clause.owner.split_once('+') {
            Some((own, lines)) => {
                let line = lines.parse::<u32>().ok().map(|lines| span.line() + lines as usize);
                is_alone && line.map(|line| (own.to_owned(), span.file(), line)) == place(symbol)
            }
            None => {
                clause.owner == prototype && !self.linked.symbols[symbol].name.starts_with("_Z")
            }
        };
        let (own, others): (Vec<_>, Vec<_>) = self.contracts().into_iter().partition(is_own);
        let declared = place(symbol).map(|(name, ..)| format!("{name}("));
        if others.iter().any(|(clause, _)| declared.iter().any(|own| clause.owner.starts_with(own)))
        {
            self.block_replay()?;
        }
        for (clause, span) in own {
            self.span = span;
            self.notes.reached_claims.insert(span.start);
            for part in acsl::conjuncts(&clause.formula) {
                match acsl::formula(self, &part, (node, span), false) {
                    Ok((text, operands)) => {
                        self.notes.assumptions.insert("the entry's `requires` clauses hold");
                        let mut condition =
                            self.claimed(text, String::new(), span)?.formula.condition;
                        condition
                            .terms_mut()
                            .into_iter()
                            .for_each(|term| written_out(term, &operands, span));
                        self.emit(StatementKind::Assume(condition));
                    }
                    Err(cause) => {
                        self.warn(format!("a part of this clause is not assumed: {cause}"));
                        // No run is known to satisfy it, unless it is about pointers, which are not followed anyway.
                        if !acsl::is_about_pointers(&part) {
                            self.block_replay()?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Stops any run from being followed past here, since it might break a clause that is not assumed.
    fn block_replay(&mut self) -> Evaluated<()> {
        let condition = self.condition(&Value::unset(1))?;
        self.emit(StatementKind::Assume(condition));
        Ok(())
    }

    /// The functions that unfollowed code or an exit handler may call.
    pub(super) fn unfollowed_functions(&self) -> BTreeSet<SymbolId> {
        let symbols = self.symbols_of(&(&self.notes.escaped | &self.notes.after_exit));
        let roots = symbols.into_iter().filter(|id| self.linked.function(*id).is_some());
        Uses::closure(roots, |id| Some(&self.uses[id].changed))
    }

    /// Each claim in the function, with its text.
    pub(super) fn claims_in(&self, id: SymbolId) -> Vec<(Span, String)> {
        let function = self.linked.function(id).filter(|_| !is_intercepted(&self.plain_name(id)));
        let claim = |instruction: &Instruction| match self.clause_in(instruction) {
            Some(clause) => Some((instruction.span.lines_on(clause.lines_on), clause.label)),
            None => {
                let name = self.plain_name(self.linked.callee(&instruction.operation)?);
                let is_own = is_claim(&name) && !self.source.is_system(instruction.span);
                is_own.then(|| (instruction.span, self.label_of(instruction).unwrap_or(name)))
            }
        };
        function
            .into_iter()
            .flat_map(|function| function.instructions())
            .filter_map(claim)
            .collect()
    }

    /// Emits the claims that evaluation did not reach, or that unfollowed code may also reach.
    ///
    /// The former are dead code, and hold. The latter cannot be judged.
    pub(super) fn unreached_claims(&mut self, roots: &[SymbolId]) -> Evaluated<()> {
        let (called, unfollowed) = (
            Uses::closure(roots.iter().copied(), |id| Some(&self.uses[id].called)),
            self.unfollowed_functions(),
        );
        let ((), unreached) = self.captured(|this| {
            for id in called
                .union(&unfollowed)
                .chain(&this.infos.keys().copied().sorted().collect_vec())
                .unique()
            {
                for (span, label) in this.claims_in(*id) {
                    if unfollowed.contains(id) {
                        this.emit_assertion(
                            Vec::new(),
                            this.unreadable(label, NOT_FOLLOWED.to_owned(), span)?,
                        );
                    } else if !this.notes.reached_claims.contains(&span.start) {
                        let claimed = Claimed {
                            meaning: "no run comes here".to_owned(),
                            ..this.claimed("false".to_owned(), label, span)?
                        };
                        this.emit_assertion(Vec::new(), claimed);
                    }
                }
            }
            this.unfollowed_operations()?;
            this.folded_operations()
        })?;
        self.emit(StatementKind::If {
            arms: vec![(Condition::Constant(false), unreached)],
            otherwise: Vec::new(),
        });
        Ok(())
    }

    /// Warns of the claims and contracts that no entry has come to.
    pub(super) fn warn_of_unread(&mut self, entries: &str) {
        let claims = self.linked.bodies().into_keys().flat_map(|id| self.claims_in(id));
        let claims = claims.map(|(span, _)| {
            (span, format!("this is not read, as it is no claim that a run of {entries} comes to"))
        });
        let contracts = self
            .contracts()
            .into_iter()
            .map(|(_, span)| (span, "this clause is neither assumed nor judged".to_owned()));
        let unread = claims
            .chain(contracts)
            .filter(|(span, _)| !self.notes.reached_claims.contains(&span.start))
            .collect_vec();
        self.notes.warnings.extend(unread.into_iter().map(|(span, message)| (span.start, message)));
    }
}
