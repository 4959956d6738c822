//! Encodes ACSL clauses and a few facts about types as C, so that they reach the evaluator in the IR.

use itertools::Itertools;

/// The prefix of every name that is added to the user's program.
pub const PREFIX: &str = "__pilat_";
/// The marker function. A call of it stands for the clause encoded in its argument.
pub const FUNCTION: &str = "__pilat_clause";
/// The name prefix of the string constants that hold a `requires` clause.
pub const CONTRACT: &str = "__pilat_contract";
/// The name prefix of the dummy pointers that record the type of an `extern` variable.
pub const TYPE_OF: &str = "__pilat_type_";
/// Names an array of the sizes of `int`, `long` and `double`, and then 1 if `char` is signed.
pub const SIZES: &str = "__pilat_sizes";
/// Stands for a backslash while the preprocessor expands the macros in a formula.
pub const BACKSLASH: &str = "__acsl_";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClauseKind {
    Assert,
    Invariant,
    /// An invariant whose loop was not found.
    Unplaced,
    Requires,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    /// The clause's line, minus the line of the marker that stands for it.
    pub lines_on: isize,
    /// The function of a `requires`: `f+2` is defined two lines after the clause, and `f(x,n)` is a prototype.
    pub owner: String,
    /// The formula as it is written.
    pub label: String,
    pub formula: String,
}

const KINDS: [(ClauseKind, &str); 4] = [
    (ClauseKind::Assert, "assert"),
    (ClauseKind::Invariant, "invariant"),
    (ClauseKind::Unplaced, "unplaced"),
    (ClauseKind::Requires, "requires"),
];

impl Clause {
    /// An expression of C for the string that [`Clause::decode`] reads.
    pub fn encode(&self) -> String {
        let kind = KINDS.iter().find(|(kind, _)| *kind == self.kind).map_or("", |(_, word)| word);
        let fields = format!("{kind}\t{}\t{}\t{}\t", self.lines_on, self.owner, self.label);
        format!(
            "{} __PILAT_TEXT({})",
            quoted(&fields),
            self.formula.replace('\\', &format!(" {BACKSLASH}"))
        )
    }

    pub fn decode(text: &str) -> Option<Self> {
        let (kind, lines_on, owner, label, formula) = text.splitn(5, '\t').collect_tuple()?;
        Some(Self {
            kind: KINDS.iter().find(|(_, word)| *word == kind)?.0,
            lines_on: lines_on.parse::<i32>().ok()? as isize,
            owner: owner.to_owned(),
            label: label.to_owned(),
            formula: formula.to_owned(),
        })
    }
}

/// The text as a C string literal, with quotes, trigraphs and unprintable bytes escaped.
pub fn quoted(text: &str) -> String {
    let escaped = text.bytes().map(|byte| match byte {
        b' '..=b'~' if !b"\"\\?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
