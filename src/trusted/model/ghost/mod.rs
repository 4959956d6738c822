//! Variables that are added to a program, so that a design question becomes one about their values.
//!
//! They never act on the program's own, so each of its runs is a run with them too.

mod inputs;
mod silence;
mod stored;
mod twin;

use std::collections::{BTreeMap, BTreeSet};

pub use inputs::without_echoes;
pub use silence::COIN;

use crate::trusted::algebra::{Rat, rational};
use crate::trusted::front::ast::{
    Condition, Expr, ExprKind, LoopId, Names, Program, Statement, StatementKind, VariableId,
};
use crate::trusted::front::{Fault, Operator, Span, Type};

/// The beginnings of the names of a variable's error, and of its two shares.
pub const ERRORS: [&str; 3] = ["error_of.", "rounding_in.", "coefficients_in."];
/// The name of the count of steps with no input.
pub const SILENCE: &str = "silent_steps";

#[derive(Clone, Debug, PartialEq)]
pub enum Ghost {
    /// The distance of each variable from its value in the ideal program.
    Error {
        /// The ideal program's constants, for those that are compiled.
        constants: BTreeMap<Rat, Rat>,
        /// The tests, by the start of their spans, at which the two programs may go different ways.
        apart: BTreeSet<usize>,
    },
    /// For how many of its latest iterations the inputs of a loop have been zero.
    Silence(LoopId),
}

impl Ghost {
    pub(super) fn of(&self, own: &Program) -> Result<Program, Fault> {
        let mut program = Program { is_typed: true, ..own.clone() };
        without_claims(&mut program.body);
        without_echoes(&mut program);
        match self {
            Self::Error { constants, apart } => twin::add(&mut program, constants, apart),
            Self::Silence(scope) => silence::add(&mut program, *scope),
        }?;
        let added = own.names.list().len()..program.names.list().len();
        let sources = added.map(|id| (id, source(&program.names, id))).collect();
        take_note(&mut program.body, &sources);
        Ok(program)
    }

    /// What the added variables mean, in words.
    pub fn legend(&self, line_of: impl Fn(LoopId) -> String) -> Vec<String> {
        let short = |value: &Rat| {
            rational::show(&rational::round_digits(value, 17, rational::Round::Nearest))
        };
        match self {
            Self::Silence(scope) => vec![format!(
                "{SILENCE} counts the latest iterations of the loop on {} in which each input that can be 0 was, as was each that it loaded from a buffer",
                line_of(*scope)
            )],
            Self::Error { constants, .. } => {
                let pairs = constants.iter().map(|(own, ideal)| {
                    let role = if own.is_int() { "a factor of " } else { "" };
                    format!("{} for {role}{}", rational::show(ideal), short(own))
                });
                let constants = match Vec::from_iter(pairs).join(", ") {
                    list if list.is_empty() => "the same constants".to_owned(),
                    list => format!("{list}, and otherwise the same constants"),
                };
                vec![format!(
                    "{}x is x less its value in the ideal program, which computes exactly and has {constants}. What the compiler folds counts as a constant",
                    ERRORS[0]
                )]
            }
        }
    }
}

/// The variable of the program whose error this is.
pub fn source(names: &Names, id: VariableId) -> Option<VariableId> {
    ERRORS.iter().find_map(|start| names.id(names.list()[id].strip_prefix(start)?))
}

fn without_claims(block: &mut Vec<Statement>) {
    block.retain(|own| !matches!(own.kind, StatementKind::Assert(..)));
    for statement in block {
        if let StatementKind::While(repetition) = &mut statement.kind {
            (repetition.claims, repetition.outline) = (Vec::new(), None);
        }
        statement.blocks_mut().into_iter().for_each(without_claims);
    }
}

/// Tells each loop of the added variables. An error exists where its variable does.
fn take_note(block: &mut [Statement], sources: &BTreeMap<VariableId, Option<VariableId>>) {
    for statement in block {
        statement.blocks_mut().into_iter().for_each(|inner| take_note(inner, sources));
        let StatementKind::While(repetition) = &mut statement.kind else { continue };
        let pairs = Statement::all_in(&repetition.body).into_iter().flat_map(Statement::pairs);
        repetition.assigned.extend(pairs.map(|(id, _)| *id));
        for (id, source) in sources {
            let is_in = |set: &BTreeSet<VariableId>| source.is_some_and(|own| set.contains(&own));
            let is_displaced = is_in(&repetition.displaced);
            repetition.displaced.extend(is_displaced.then_some(*id));
            if let Some(existing) =
                repetition.existing.as_mut().filter(|own| source.is_none() || is_in(own))
            {
                existing.insert(*id);
            }
        }
    }
}

/// Moves each choice of an assignment into one of its own, and gives those, which must come before it.
fn hoisted(statement: &mut Statement, names: &mut Names) -> Result<Vec<Statement>, Fault> {
    fn hoist(expr: &mut Expr, names: &mut Names, before: &mut Vec<Statement>) -> Result<(), Fault> {
        expr.operands_mut().into_iter().try_for_each(|own| hoist(own, names, before))?;
        let kind = match expr.kind {
            ExprKind::Choice(..) => Type::Real,
            ExprKind::Apply(Operator::Choose(kind), _) => kind,
            _ => return Ok(()),
        };
        let (id, span) = (names.add_hidden(kind).ok_or_else(too_many)?, expr.span);
        before.push(assign(vec![(id, std::mem::replace(expr, variable(id, span)))], span));
        Ok(())
    }
    let mut before = Vec::new();
    if let StatementKind::Assign(pairs) = &mut statement.kind {
        // A store makes its choice once for each element.
        let mut values =
            pairs.iter_mut().map(|(_, value)| value).filter(|own| !own.uses_a_buffer());
        values.try_for_each(|value| hoist(value, names, &mut before))?;
    }
    Ok(before)
}

fn add_named(names: &mut Names, name: &str) -> Result<VariableId, Fault> {
    match names.id(name) {
        Some(_) => Err(Fault::new(Span::default(), format!("the name `{name}` is taken"), "")),
        None => names.add_shown(name, Type::Real).ok_or_else(too_many),
    }
}

fn too_many() -> Fault {
    Fault::new(Span::default(), "the program has too many variables", "")
}

fn added(kind: StatementKind, span: Span) -> Statement {
    Statement { kind, span, place: Statement::ADDED }
}

fn assign(pairs: Vec<(VariableId, Expr)>, span: Span) -> Statement {
    added(StatementKind::Assign(pairs), span)
}

fn branch(
    test: Condition,
    then: Vec<Statement>,
    otherwise: Vec<Statement>,
    span: Span,
) -> Statement {
    added(StatementKind::If { arms: vec![(test, then)], otherwise }, span)
}

fn variable(id: VariableId, span: Span) -> Expr {
    Expr { kind: ExprKind::Variable(id), span }
}

fn number(value: Rat, span: Span) -> Expr {
    Expr { kind: ExprKind::Number(value), span }
}
