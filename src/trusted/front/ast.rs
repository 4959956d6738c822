//! The typed program. Chains of one operator are lists, so depth follows nesting, not length.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::outside::Outside;
use super::{Check, Hazard, Operator, Span, Type};
use crate::trusted::algebra::Rat;
use crate::trusted::limits::MAX_VARIABLES;

/// A program variable, numbered by first appearance.
pub type VariableId = usize;
/// A loop, numbered in source order from 0.
pub type LoopId = usize;
/// The target of a [`StatementKind::Jump`].
pub type Label = usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Names {
    list: Vec<String>,
    ids: HashMap<String, VariableId>,
    kinds: Vec<Type>,
    /// The temporaries that the C translation added. The source has no name for them.
    hidden: BTreeSet<VariableId>,
}

impl Names {
    pub fn list(&self) -> &[String] {
        &self.list
    }

    pub fn id(&self, name: &str) -> Option<VariableId> {
        self.ids.get(name).copied()
    }

    pub fn kind(&self, id: VariableId) -> Type {
        self.kinds[id]
    }

    pub fn is_hidden(&self, id: VariableId) -> bool {
        self.hidden.contains(&id)
    }

    pub fn hide(&mut self, id: VariableId) {
        self.hidden.insert(id);
    }

    pub fn retype(&mut self, new: impl Fn(Type) -> Type) {
        self.kinds.iter_mut().for_each(|kind| *kind = new(*kind));
    }

    pub(super) fn add(&mut self, name: &str, kind: Type) -> VariableId {
        self.kinds.push(kind);
        self.ids.insert(name.to_owned(), self.list.len());
        self.list.push(name.to_owned());
        self.list.len() - 1
    }

    /// A new variable, whose name must be free. `None` if there is no room for one.
    pub fn add_shown(&mut self, name: &str, kind: Type) -> Option<VariableId> {
        (self.list.len() < MAX_VARIABLES).then(|| self.add(name, kind))
    }

    /// A new hidden variable. `None` if there is no room for one.
    pub fn add_hidden(&mut self, kind: Type) -> Option<VariableId> {
        let mut names = (self.list.len()..MAX_VARIABLES).map(|count| format!("_{count}"));
        let id = self.add(&names.find(|name| !self.ids.contains_key(name))?, kind);
        self.hide(id);
        Some(id)
    }

    /// The known name that `name` is most likely a misspelling of.
    pub fn closest(&self, name: &str) -> Option<&str> {
        closest(name, self.list.iter().map(String::as_str))
    }
}

pub fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let short = |text: &str| text.len() <= 64;
    let likeness = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
    known
        .filter(|other| short(name) && short(other))
        .map(|other| (likeness(other), other))
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|left, right| left.0.total_cmp(&right.0))
        .map(|(_, other)| other)
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub names: Names,
    pub body: Vec<Statement>,
    /// Whether the program computes with machine types or operators, and not with polynomials alone.
    pub is_typed: bool,
    /// Whether any operation is in floating point.
    pub rounds: bool,
    /// Whether a run goes on past an exact division by zero, with any result.
    pub passes_zero_divisors: bool,
    /// What the translation from C assumes, in words.
    pub assumptions: Vec<String>,
    /// Where the front end lost precision, left something unread, or suspects a typo.
    pub warnings: Vec<(Span, String)>,
    /// The span starts of statements and loops that also run where the model has no location for
    /// them: in an unrolled copy, or in a call that is not followed.
    pub partial: BTreeSet<usize>,
    /// In a C program that is left with no loop, the loops of its source that no run enters.
    pub idle_loops: Vec<Span>,
    /// In a C program that is left with no loop, how to give it one.
    pub step_hint: Option<String>,
    /// Each operation that a run may come to, by the start of its span, with what can go wrong in it.
    /// If hazards are judged, one that is not meant and has no assertion is safe by its types.
    pub operations: BTreeSet<(usize, Hazard)>,
    pub buffers: Buffers,
    /// The variables that a cell confines. A product takes the middle of each, and an error.
    pub knobs: Vec<VariableId>,
    /// `None` unless the program is C, whose runs also go on through infinities and NaNs.
    pub outside: Option<Arc<Outside>>,
}

/// The arrays that one variable stands for, which holds the value that was stored last.
#[derive(Clone, Debug, Default)]
pub struct Buffers {
    /// The number of elements of each.
    pub lengths: BTreeMap<VariableId, usize>,
    /// For the `place` of each load, those of the stores whose values it may give. One that is
    /// missing may give any value.
    pub sources: BTreeMap<usize, Vec<usize>>,
    /// For the `place` of each store, those of the stores that its value is computed from.
    pub feeds: BTreeMap<usize, Vec<usize>>,
    /// The places of the stores that may pass an element on. `sources` has those that computed it instead.
    pub copies: BTreeSet<usize>,
    /// The variables that steer loops, and that no input has a say in.
    pub counters: BTreeSet<VariableId>,
    /// The index of the elements that have variables of their own, if the model follows any.
    pub watched: Option<VariableId>,
}

impl Buffers {
    /// The most elements of a buffer whose length is a constant.
    pub const MAX_LENGTH: usize = 1 << 20;

    /// `None` if only a run knows it.
    pub fn length(&self, buffer: VariableId) -> Option<usize> {
        Some(self.lengths[&buffer]).filter(|length| *length <= Self::MAX_LENGTH)
    }

    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }
}

impl Program {
    /// Whether the two programs are equal, ignoring spans.
    pub fn is_same(&self, other: &Self) -> bool {
        self.names == other.names
            && self.body == other.body
            && self.assumptions == other.assumptions
    }

    /// Every statement, nested ones included.
    pub fn statements(&self) -> Vec<&Statement> {
        Statement::all_in(&self.body)
    }
}

impl Statement {
    /// The `place` of an assignment that the source does not have.
    pub const ADDED: usize = usize::MAX;

    /// The statements of the block, and those nested in them.
    pub fn all_in(block: &[Self]) -> Vec<&Self> {
        let (mut all, mut done) = (Vec::from_iter(block), 0);
        while let Some(statement) = all.get(done).copied() {
            all.extend(statement.blocks().into_iter().flatten());
            done += 1;
        }
        all
    }
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    /// An identifier that tells apart statements with the same span. Copies of one assertion share it.
    pub place: usize,
}

/// Ignores source positions.
impl PartialEq for Statement {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Statement {
    /// The same as [`Statement::expressions`], to be changed.
    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            StatementKind::Assign(pairs) | StatementKind::Assert(pairs, _) => {
                pairs.iter_mut().map(|(_, value)| value).collect()
            }
            StatementKind::If { arms, .. } => {
                arms.iter_mut().flat_map(|(condition, _)| condition.terms_mut()).collect()
            }
            StatementKind::While(Loop { guard: condition, .. })
            | StatementKind::Assume(condition) => condition.terms_mut(),
            StatementKind::Evaluate(value) => vec![value],
            _ => Vec::new(),
        }
    }

    /// The blocks that it holds.
    pub fn blocks(&self) -> Vec<&Vec<Self>> {
        match &self.kind {
            StatementKind::If { arms, otherwise } => {
                arms.iter().map(|(_, body)| body).chain([otherwise]).collect()
            }
            StatementKind::While(repetition) => vec![&repetition.body],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Self>> {
        match &mut self.kind {
            StatementKind::If { arms, otherwise } => {
                arms.iter_mut().map(|(_, body)| body).chain([otherwise]).collect()
            }
            StatementKind::While(repetition) => vec![&mut repetition.body],
            _ => Vec::new(),
        }
    }

    /// What it assigns, if it is an assignment.
    pub fn pairs(&self) -> &[(VariableId, Expr)] {
        if let StatementKind::Assign(pairs) = &self.kind { pairs } else { &[] }
    }

    /// The statement's own expressions, without those of nested statements.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.kind {
            StatementKind::Assign(pairs) | StatementKind::Assert(pairs, _) => {
                pairs.iter().map(|(_, value)| value).collect()
            }
            StatementKind::If { arms, .. } => {
                arms.iter().flat_map(|(condition, _)| condition.terms()).collect()
            }
            StatementKind::While(Loop { guard: condition, .. })
            | StatementKind::Assume(condition) => condition.terms(),
            StatementKind::Evaluate(value) => vec![value],
            StatementKind::Break
            | StatementKind::Jump(_)
            | StatementKind::Label(_)
            | StatementKind::Skip => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// A parallel assignment: every value is computed before any variable changes.
    Assign(Vec<(VariableId, Expr)>),
    If {
        arms: Vec<(Condition, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    While(Loop),
    Assume(Condition),
    /// Discards the value. A [`Hazard`] in computing it still counts.
    Evaluate(Expr),
    /// A claim, after assignments of its operands to hidden variables that only the claim reads.
    Assert(Vec<(VariableId, Expr)>, Claimed),
    Break,
    /// A forward jump to a [`StatementKind::Label`], in this block or an enclosing one.
    Jump(Label),
    Label(Label),
    /// In C it marks a call of a function that has no body.
    Skip,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    pub id: LoopId,
    pub guard: Condition,
    pub claims: Vec<Claimed>,
    pub body: Vec<Statement>,
    /// Every variable that the body assigns, inner loops included.
    pub assigned: BTreeSet<VariableId>,
    /// `None` unless the loop is written in an entry function of a C program.
    pub outline: Option<Outline>,
    /// The variables that exist at the head, which excludes locals of finished calls. `None` is all.
    pub existing: Option<BTreeSet<VariableId>>,
    /// The variables that hold another value at the head than the source gives them. No result may name one.
    pub displaced: BTreeSet<VariableId>,
    /// Maps a variable that is out of scope at the head to the one that its source name means there.
    pub namesakes: BTreeMap<VariableId, VariableId>,
}

/// What an annotation of a C loop can speak of.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    /// The variables in scope at the head, as C writes them.
    pub visible: BTreeMap<VariableId, String>,
    /// What the loop writes, but for its own locals, as lvalues. `None` if some has no name at the head.
    pub changes: Option<Vec<String>>,
}

/// A claim that is written in the program.
#[derive(Clone, Debug)]
pub struct Claimed {
    pub formula: Formula,
    /// The formula in `.pil` syntax.
    pub text: String,
    /// The claim as its author wrote it.
    pub label: String,
    /// The claim as the front end understood it, printed anew rather than copied from C source.
    pub meaning: String,
    /// Why the claim could not be translated to a formula. If set, it cannot be judged.
    pub unreadable: Option<String>,
    /// Set if the claim is not the user's, and says that an operation does no harm.
    pub check: Option<Check>,
}

impl Claimed {
    pub fn new(formula: Formula, text: String) -> Self {
        let (label, meaning) = (text.clone(), text.clone());
        Self { formula, text, label, meaning, unreadable: None, check: None }
    }
}

/// Ignores the span, the label and the meaning.
impl PartialEq for Claimed {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, &self.unreadable, &self.check)
            == (&other.text, &other.unreadable, &other.check)
    }
}

/// A deterministic condition, which may use `old`.
#[derive(Clone, Debug)]
pub struct Formula {
    pub condition: Condition,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Constant(bool),
    /// `*`, a nondeterministic choice of true or false.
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

/// Ignores source positions.
impl PartialEq for Condition {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Constant(a), Self::Constant(b)) => a == b,
            (Self::Coin(_), Self::Coin(_)) => true,
            (
                Self::Compare { terms, comparisons },
                Self::Compare { terms: others, comparisons: theirs },
            ) => terms == others && comparisons == theirs,
            (Self::Not(a), Self::Not(b)) => a == b,
            (Self::All(a), Self::All(b)) | (Self::Any(a), Self::Any(b)) => a == b,
            _ => false,
        }
    }
}

impl Condition {
    /// The operands of all its comparisons.
    pub fn terms(&self) -> Vec<&Expr> {
        match self {
            Self::Constant(_) | Self::Coin(_) => Vec::new(),
            Self::Compare { terms, .. } => terms.iter().collect(),
            Self::Not(inner) => inner.terms(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::terms).collect(),
        }
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Constant(_) | Self::Coin(_) => Vec::new(),
            Self::Compare { terms, .. } => terms.iter_mut().collect(),
            Self::Not(inner) => inner.terms_mut(),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter_mut().flat_map(Self::terms_mut).collect()
            }
        }
    }

    pub fn makes_a_choice(&self) -> bool {
        match self {
            Self::Coin(_) => true,
            Self::Not(inner) => inner.makes_a_choice(),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::makes_a_choice),
            _ => false,
        }
    }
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
    /// Whether `a op b` holds, given `a.cmp(b)`.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
            Self::Equal => "==",
            Self::Unequal => "!=",
        }
    }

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

/// Ignores source positions.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Expr {
    /// The direct subexpressions.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Variable(_) | ExprKind::Old(..) => Vec::new(),
            ExprKind::Negate(inner) | ExprKind::Power(inner, _) | ExprKind::Abs(inner) => {
                vec![inner]
            }
            ExprKind::Sum(all) | ExprKind::Apply(_, all) => all.iter().collect(),
            ExprKind::Min(first, rest) | ExprKind::Max(first, rest) => {
                [&**first].into_iter().chain(rest).collect()
            }
            ExprKind::Choice(a, b) => vec![a, b],
            ExprKind::Product(first, factors) => {
                let rest =
                    factors.iter().map(|(Factor::Times(factor) | Factor::Over(factor, _))| factor);
                [&**first].into_iter().chain(rest).collect()
            }
        }
    }

    /// Applies `change` to every node, in pre-order.
    pub fn visit(&mut self, change: &mut dyn FnMut(&mut Self)) {
        change(self);
        self.operands_mut().into_iter().for_each(|own| own.visit(change));
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            ExprKind::Number(_) | ExprKind::Variable(_) | ExprKind::Old(..) => Vec::new(),
            ExprKind::Negate(inner) | ExprKind::Power(inner, _) | ExprKind::Abs(inner) => {
                vec![inner]
            }
            ExprKind::Sum(all) | ExprKind::Apply(_, all) => all.iter_mut().collect(),
            ExprKind::Min(first, rest) | ExprKind::Max(first, rest) => {
                [&mut **first].into_iter().chain(rest).collect()
            }
            ExprKind::Choice(a, b) => vec![a, b],
            ExprKind::Product(first, factors) => {
                let rest =
                    factors.iter_mut().map(|(Factor::Times(own) | Factor::Over(own, _))| own);
                [&mut **first].into_iter().chain(rest).collect()
            }
        }
    }

    pub fn makes_a_choice(&self) -> bool {
        matches!(self.kind, ExprKind::Choice(..) | ExprKind::Apply(Operator::Choose(_), _))
            || self.operands().into_iter().any(Self::makes_a_choice)
    }

    /// The number of nodes, and the depth.
    pub fn size(&self) -> (usize, usize) {
        self.operands()
            .into_iter()
            .map(Self::size)
            .fold((1, 1), |all, own| (all.0 + own.0, all.1.max(own.1 + 1)))
    }

    pub fn variables(&self) -> Vec<VariableId> {
        match self.kind {
            ExprKind::Variable(id) => vec![id],
            _ => self.operands().into_iter().flat_map(Self::variables).collect(),
        }
    }

    /// Whether it reads a variable that passes the test.
    pub fn reads(&self, test: &dyn Fn(VariableId) -> bool) -> bool {
        match &self.kind {
            ExprKind::Number(_) => false,
            ExprKind::Variable(id) => test(*id),
            ExprKind::Sum(all) | ExprKind::Apply(_, all) => all.iter().any(|own| own.reads(test)),
            _ => self.operands().into_iter().any(|own| own.reads(test)),
        }
    }

    /// Whether all the operands are multiplied.
    pub fn is_a_product(&self) -> bool {
        match &self.kind {
            ExprKind::Product(_, rest) => rest.iter().all(|own| matches!(own, Factor::Times(_))),
            kind => matches!(kind, ExprKind::Apply(Operator::Multiply(_), _)),
        }
    }

    /// The first index, the count and the value, if this is a store to a buffer.
    pub fn stored(&self) -> Option<[&Self; 3]> {
        match &self.kind {
            ExprKind::Apply(Operator::Store, all) => Some([&all[0], &all[1], &all[2]]),
            _ => None,
        }
    }

    /// What a store puts into its elements, and else the value itself.
    pub fn assigned(&self) -> &Self {
        self.stored().map_or(self, |[.., value]| value)
    }

    /// The buffer and the index, if this is a load from one.
    pub fn loaded(&self) -> Option<(VariableId, &Self)> {
        let ExprKind::Apply(Operator::Load(_), all) = &self.kind else { return None };
        Some((*all[0].variables().first()?, &all[1]))
    }

    pub fn uses_a_buffer(&self) -> bool {
        matches!(self.kind, ExprKind::Apply(Operator::Load(_) | Operator::Store, _))
    }

    /// Whether this is a nondeterministic value of a type, with no bounds given.
    pub fn is_arbitrary(&self) -> bool {
        matches!(&self.kind, ExprKind::Apply(Operator::Choose(_) | Operator::Unmodelled(_), ends) if ends.is_empty())
    }
}

#[derive(Clone, Debug, PartialEq)]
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
    /// `non_det(a, b)`
    Choice(Box<Expr>, Box<Expr>),
    Apply(Operator, Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Factor {
    Times(Expr),
    /// Division by a constant expression, with its value, which is never zero.
    Over(Expr, Rat),
}
