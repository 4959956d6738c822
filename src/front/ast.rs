//! The typed program. Chains of one operator are lists, so depth follows nesting, not length.

use std::collections::{BTreeSet, HashMap};

use super::Span;
use crate::algebra::Rat;

/// A program variable, numbered by first appearance.
pub type VariableId = usize;
/// A loop, numbered in source order from 0.
pub type LoopId = usize;

#[derive(Clone, Debug, Default)]
pub struct Names {
    list: Vec<String>,
    ids: HashMap<String, VariableId>,
}

impl Names {
    pub fn list(&self) -> &[String] {
        &self.list
    }

    pub fn id(&self, name: &str) -> Option<VariableId> {
        self.ids.get(name).copied()
    }

    pub(super) fn add(&mut self, name: &str) -> VariableId {
        self.ids.insert(name.to_owned(), self.list.len());
        self.list.push(name.to_owned());
        self.list.len() - 1
    }

    /// The known name that `name` is most likely a misspelling of.
    pub fn closest(&self, name: &str) -> Option<&str> {
        closest(name, self.list.iter().map(String::as_str))
    }
}

pub(super) fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let short = |text: &str| text.len() <= 64;
    let likeness = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
    known
        .filter(|other| short(name) && short(other))
        .map(|other| (likeness(other), other))
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|left, right| left.0.total_cmp(&right.0))
        .map(|(_, other)| other)
}

#[derive(Clone, Debug)]
pub struct Program {
    pub names: Names,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// Simultaneous.
    Assign(Vec<(VariableId, Expr)>),
    If {
        arms: Vec<(Condition, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    While(Loop),
    Assume(Condition),
    Assert(Formula),
    Break,
    Skip,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub id: LoopId,
    pub guard: Condition,
    pub claims: Vec<Formula>,
    pub body: Vec<Statement>,
    /// Every variable that the body assigns, inner loops included.
    pub assigned: BTreeSet<VariableId>,
}

/// A condition that makes no choice, and may use `old`.
#[derive(Clone, Debug)]
pub struct Formula {
    pub condition: Condition,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Constant(bool),
    /// `*`
    Coin(Span),
    /// `a < b <= c` has three terms and two comparisons.
    Compare {
        terms: Vec<Expr>,
        comparisons: Vec<Comparison>,
    },
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Comparison {
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(Rat),
    Variable(VariableId),
    Old(LoopId, VariableId),
    Negate(Box<Expr>),
    Sum(Vec<Expr>),
    Product(Box<Expr>, Vec<Factor>),
    Power(Box<Expr>, u32),
    Abs(Box<Expr>),
    Min(Box<Expr>, Vec<Expr>),
    Max(Box<Expr>, Vec<Expr>),
    /// `non_det`
    Choice(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Factor {
    Times(Expr),
    /// Never zero.
    Over(Rat),
}
