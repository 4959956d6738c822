//! Writes the ACSL annotations of a text as code, so that the compiler expands their macros and
//! tells where they stand. No line moves.

use std::collections::HashSet;

use itertools::Itertools;

use crate::trusted::front::c::clause::{Clause, ClauseKind, FUNCTION};
use crate::trusted::front::c::{Token, TokenKind, tokens};
use crate::trusted::front::{Fault, Span};

/// Calls that must survive in dead code. The last letter is replaced by `$`, which names a macro of
/// the prelude that keeps the call.
const KEPT: [&str; 5] =
    ["assert", "__VERIFIER_assert", "__CPROVER_assert", "__VERIFIER_error", "reach_error"];
/// The ACSL keywords that are not read, and get a warning. Other unknown annotations are ignored.
const UNREAD: [&str; 14] = [
    "ensures",
    "behavior",
    "assumes",
    "ghost",
    "admit",
    "invariant",
    "global",
    "type",
    "predicate",
    "logic",
    "lemma",
    "axiomatic",
    "inductive",
    "for",
];

#[derive(Clone)]
pub struct Marked {
    pub original: String,
    pub text: String,
    pub is_annotated: bool,
    /// For each marker: its line, its byte offset in the original line, and its length.
    pub insertions: Vec<(usize, usize, usize)>,
    /// The lines of the clauses that are not read.
    pub unread: Vec<usize>,
}

/// A clause, with the offset where it is written.
struct RawClause {
    kind: Option<ClauseKind>,
    start: usize,
    label: String,
}

struct Marker<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    /// The tokens outside comments and directives.
    code: Vec<Token<'a>>,
    /// For each token of `code`, whether it is in the body of a function.
    is_in_body: Vec<bool>,
    /// Names that a block redeclares unseen by the debug information. A formula with one is not read.
    rebound: HashSet<&'a str>,
    additions: Vec<(usize, String)>,
    unread: Vec<usize>,
}

impl Marked {
    pub fn plain(text: &str) -> Self {
        Self {
            original: text.to_owned(),
            text: text.to_owned(),
            is_annotated: false,
            insertions: Vec::new(),
            unread: Vec::new(),
        }
    }

    /// With `may_be_cpp`, no call in [`KEPT`] is renamed, since C++ does not allow a label everywhere.
    pub fn new(text: &str, may_be_cpp: bool) -> Result<Self, Fault> {
        let (code, annotations) = split(text);
        let line_starts =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let is_in_body = bodies(&code);
        let mut marker = Marker {
            text,
            line_starts,
            rebound: rebound(&code, &is_in_body),
            is_in_body,
            code,
            additions: Vec::new(),
            unread: Vec::new(),
        };
        annotations.iter().try_for_each(|annotation| marker.mark(annotation))?;
        let mut renamed = text.to_owned();
        for at in
            (1..marker.code.len().saturating_sub(1)).filter(|at| !may_be_cpp && marker.is_kept(*at))
        {
            renamed.replace_range(marker.code[at].span.end - 1..marker.code[at].span.end, "$");
        }
        marker.additions.sort_by_key(|(offset, _)| *offset);
        let (mut marked, mut done) = (Self { text: String::new(), ..Self::plain(text) }, 0);
        for (offset, addition) in &marker.additions {
            let line = marker.line(*offset);
            marked.insertions.push((line, offset - marker.line_starts[line - 1], addition.len()));
            marked.text.extend([&renamed[done..*offset], addition]);
            done = *offset;
        }
        marked.text += &renamed[done..];
        Ok(Self { is_annotated: !marked.insertions.is_empty(), unread: marker.unread, ..marked })
    }
}

/// The tokens of code, and the annotation comments. Directives are dropped.
fn split(text: &str) -> (Vec<Token<'_>>, Vec<Token<'_>>) {
    let (mut code, mut annotations) = (Vec::new(), Vec::new());
    let (mut end, mut is_first, mut is_directive) = (0, true, false);
    for token in tokens(text) {
        if text[end..token.span.start].contains('\n') && !text[..end].ends_with('\\') {
            (is_first, is_directive) = (true, false);
        }
        end = token.span.end;
        is_directive |= is_first && token.text == "#";
        is_first &= token.kind == TokenKind::Comment;
        match token.kind {
            _ if is_directive => {}
            TokenKind::Comment => annotations.extend(token.is_annotation().then_some(token)),
            _ => code.push(token),
        }
    }
    (code, annotations)
}

/// For each token, whether the text just before it is inside a function.
fn bodies(code: &[Token]) -> Vec<bool> {
    let (mut open, mut head) = (Vec::new(), 0);
    let inside = |(at, token): (usize, &Token)| {
        let was_inside = open.last() == Some(&true);
        if token.text == "{" {
            let before = &code[head..at];
            let is_scope = |own: &Token| {
                matches!(own.text, "namespace" | "struct" | "class" | "union" | "enum" | "=")
                    || own.kind == TokenKind::Quoted
            };
            let has_parameters =
                before.iter().rposition(|own| own.text == ")") > before.iter().rposition(is_scope);
            open.push(was_inside || has_parameters || !before.iter().any(is_scope));
        } else if token.text == "}" {
            open.pop();
        }
        head = if matches!(token.text, "{" | "}" | ";") { at + 1 } else { head };
        was_inside
    };
    code.iter().enumerate().map(inside).collect()
}

/// The words of each `extern` and `using` in a function, and of each structured binding.
fn rebound<'a>(code: &[Token<'a>], is_in_body: &[bool]) -> HashSet<&'a str> {
    let words = |at: usize| {
        let rest = code[at..].iter().map(|token| token.text);
        let end = match rest.clone().filter(|word| !word.starts_with('&')).take(2).collect_vec()[..]
        {
            ["extern" | "using", _] => ";",
            ["auto", "["] => "]",
            _ => return Vec::new(),
        };
        rest.take(256).take_while(|word| *word != end).collect()
    };
    let is_name =
        |word: &&str| word.starts_with(|first: char| first.is_alphabetic() || first == '_');
    let starts = (0..code.len()).filter(|at| is_in_body[*at] && code[*at].kind == TokenKind::Word);
    starts.flat_map(words).filter(is_name).collect()
}

impl Marker<'_> {
    fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    fn word(&self, at: usize) -> &str {
        self.code.get(at).map_or("", |token| token.text)
    }

    /// Whether the token starts a call to rename as [`KEPT`] says. `assert.h` keeps its own calls.
    fn is_kept(&self, at: usize) -> bool {
        let is_call =
            KEPT.contains(&self.word(at)) && self.word(at + 1) == "(" && self.is_in_body[at];
        is_call
            && matches!(self.word(at - 1), ";" | "{" | "}" | ")" | ":" | "else" | "do")
            && (self.word(at) != "assert" || !self.text.contains("include"))
    }

    fn mark(&mut self, annotation: &Token) -> Result<(), Fault> {
        let (start, next) = (
            annotation.span.start,
            self.code.partition_point(|token| token.span.start < annotation.span.start),
        );
        let is_in_body = self.is_in_body.get(next) == Some(&true);
        for clause in clauses(annotation) {
            let place = Span { start: clause.start, end: clause.start };
            let head = self
                .loop_head(next)
                .filter(|_| is_in_body && clause.kind == Some(ClauseKind::Invariant));
            if let Some((offset, [before, after])) = head {
                let text = self.encoded(&clause, ClauseKind::Invariant, offset, String::new());
                self.additions.push((offset, format!("{before}{FUNCTION}({text}){after}")));
                continue;
            }
            match (clause.kind, is_in_body) {
                (Some(ClauseKind::Requires), false) => {
                    let text = self.encoded(
                        &clause,
                        ClauseKind::Requires,
                        start,
                        self.function_at(next, clause.start),
                    );
                    self.additions.push((start, format!("__PILAT_CONTRACT({text}) ")));
                }
                (Some(ClauseKind::Assert | ClauseKind::Invariant), false) => {
                    return Err(Fault::new(
                        place,
                        "this claim stands outside any function",
                        "put it before a statement",
                    ));
                }
                (Some(kind @ (ClauseKind::Assert | ClauseKind::Invariant)), _) => {
                    let kind = if kind == ClauseKind::Assert { kind } else { ClauseKind::Unplaced };
                    let call = format!(
                        "__PILAT_CLAUSE({})",
                        self.encoded(&clause, kind, start, String::new())
                    );
                    let statement = self.statement(&call, next).ok_or_else(|| {
                        Fault::new(
                            place,
                            "this claim stands where no statement can",
                            "put it before a statement",
                        )
                    })?;
                    self.additions.push((start, statement));
                }
                _ => self.unread.push(self.line(clause.start)),
            }
        }
        Ok(())
    }

    fn encoded(
        &self,
        clause: &RawClause,
        kind: ClauseKind,
        marker: usize,
        owner: String,
    ) -> String {
        let depths = tokens(&clause.label).scan(0, |depth, token| {
            *depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            Some(if matches!(token.text, "\"" | "'" | "#") { -1 } else { *depth })
        });
        let depths = depths.collect_vec();
        // The formula becomes a macro argument, so it must not unbalance the call.
        let is_balanced = depths.iter().all(|depth| *depth >= 0)
            && depths.last() == Some(&0)
            && !clause.label.contains("/*");
        let (label, lines_on) =
            (clause.label.clone(), self.line(clause.start) as isize - self.line(marker) as isize);
        Clause {
            kind,
            lines_on,
            owner,
            formula: if is_balanced && !tokens(&label).any(|own| self.rebound.contains(own.text)) {
                label.clone()
            } else {
                "...".to_owned()
            },
            label,
        }
        .encode()
    }

    /// The text that inserts `call` before token `next`, or `None` if no statement can stand there.
    /// After `if (...)` or a label, it must form one statement with what follows.
    fn statement(&self, call: &str, next: usize) -> Option<String> {
        let previous = next.checked_sub(1)?;
        let opener = || {
            let mut depth = 0;
            (0..=previous).rev().find(|at| {
                depth += i32::from(self.word(*at) == ")") - i32::from(self.word(*at) == "(");
                depth == 0
            })
        };
        let is_own_block = |at: usize| matches!(self.word(at), "}" | "case" | "default");
        match self.word(previous) {
            ";" | "{" | "}" => Some(format!("{call}; ")),
            ":" if is_own_block(next) => Some(format!("{call}; ")),
            ")" if self.word(opener()?.checked_sub(1)?) == "switch" => None,
            ")" | "else" | "do" | ":" => Some(format!("if ({call}, 0) {{}} else ")),
            _ => None,
        }
    }

    /// For the loop at token `at`: the offset of its head, and the text to put before and after a call there.
    fn loop_head(&self, at: usize) -> Option<(usize, [&'static str; 2])> {
        let end = |at: usize| self.code.get(at).map(|token| token.span.end);
        match (self.word(at), self.word(at + 1)) {
            ("do", _) => Some((end(at)?, [" if (", ", 0) {} else "])),
            ("while", "(") => Some((end(at + 1)?, ["", ", "])),
            ("for", "(") => {
                let mut depth = 0;
                let first = (at + 1..self.code.len()).find(|at| {
                    depth += i32::from(matches!(self.word(*at), "(" | "{"))
                        - i32::from(matches!(self.word(*at), ")" | "}"));
                    depth == 0 || (depth == 1 && self.word(*at) == ";")
                });
                let first = first.filter(|first| self.word(*first) == ";")?;
                let is_open = self.word(first + 1) == ";";
                // The comma of a later clause follows that of this one.
                let has_end = self.additions.iter().any(|(offset, _)| Some(*offset) == end(first));
                Some((
                    end(first)?,
                    match (is_open, has_end) {
                        (false, _) => ["", ", "],
                        (true, false) => ["", ", 1"],
                        (true, true) => [", ", ", 1"],
                    },
                ))
            }
            _ => None,
        }
    }

    /// The [`Clause::owner`] for the function declared from token `first` on. `clause` is a byte offset.
    fn function_at(&self, first: usize, clause: usize) -> String {
        let head = self.code[first..]
            .iter()
            .take_while(|token| !matches!(token.text, "{" | ";"))
            .collect_vec();
        let (mut depth, mut name, mut parameters, mut is_over) = (0, None, Vec::new(), false);
        for (token, next) in head.iter().tuple_windows() {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            is_over |= depth == 0 && name.is_some();
            match (token.kind, next.text) {
                (TokenKind::Word, "(")
                    if depth == 0 && name.is_none() && token.text != "__attribute__" =>
                {
                    name = Some(token)
                }
                (TokenKind::Word, "," | ")" | "[")
                    if depth == 1 && name.is_some() && !is_over && token.text != "void" =>
                {
                    parameters.push(token.text)
                }
                _ => {}
            }
        }
        let Some(name) = name else { return String::new() };
        let is_prototype = self.word(first + head.len()) == ";"
            && head.last().is_some_and(|last| last.text == ")");
        match is_prototype {
            true => format!("{}({})", name.text, parameters.join(",")),
            false => format!("{}+{}", name.text, self.line(name.span.start) - self.line(clause)),
        }
    }
}

/// The annotation's clauses that claim or assume something. One that is not read has no kind.
fn clauses(annotation: &Token) -> Vec<RawClause> {
    let inner = if annotation.text.starts_with("/*") {
        annotation.text[3..].trim_end_matches("*/")
    } else {
        &annotation.text[3..]
    };
    let mut rest = tokens(inner)
        .filter(|token| token.text != "@" && token.kind != TokenKind::Comment)
        .peekable();
    let (mut found, mut is_in_behaviour) = (Vec::new(), false);
    while rest.peek().is_some() {
        // A binder has a `;` of its own.
        let mut open = 1;
        let own = rest.by_ref().take_while(|token| {
            open += i32::from(matches!(token.text, "\\forall" | "\\exists" | "\\let" | "\\lambda"))
                - i32::from(token.text == ";");
            open > 0
        });
        let own = own.collect_vec();
        let words = own.iter().map(|token| token.text).take(3).collect_vec();
        is_in_behaviour |= words.first() == Some(&"behavior");
        let (kind, keywords) = match words[..] {
            ["requires", ..] => ((!is_in_behaviour).then_some(ClauseKind::Requires), 1),
            ["assert" | "check", "loop", "invariant"] => (Some(ClauseKind::Invariant), 3),
            ["assert" | "check", ..] => (Some(ClauseKind::Assert), 1),
            ["loop", "invariant", ..] => (Some(ClauseKind::Invariant), 2),
            [first, ..] if UNREAD.contains(&first) => (None, 0),
            _ => continue,
        };
        let mut formula = &own[keywords..];
        while let [label, Token { text: ":", .. }, named @ ..] = formula
            && matches!(label.kind, TokenKind::Word | TokenKind::Quoted)
        {
            formula = named;
        }
        let label = formula.iter().enumerate().map(|(at, token)| {
            let is_apart = at > 0 && formula[at - 1].span.end < token.span.start;
            format!(
                "{}{}",
                if is_apart { " " } else { "" },
                token.text.replace(char::is_control, " ")
            )
        });
        found.push(RawClause {
            kind,
            start: annotation.span.start + 3 + own[0].span.start,
            label: label.collect(),
        });
    }
    found
}
