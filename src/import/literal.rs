//! Arrays in brackets, as JSON, NumPy, MATLAB and C write them. One reader serves all, and keeps every digit.

use std::collections::VecDeque;
use std::iter::Peekable;

use itertools::Itertools;
use logos::{Logos, SpannedIter};

use super::array::{Array, is_known_name, not_a_number, number};
use crate::trusted::algebra::Rat;
use crate::trusted::front::{Fault, Span};
use crate::trusted::limits::MAX_NESTING;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"([^\S\n]|\u{200b})+")]
#[logos(skip r"(\.\.\.|\\)[ \t]*\n")]
enum Token {
    #[regex(r"[\[({]")]
    Open,
    #[regex(r"[\])}]")]
    Close,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("\n")]
    Newline,
    #[regex("[=:]")]
    EqualsOrColon,
    #[regex(r#""([^"\\\n]|\\.)*"|'[A-Za-z_][A-Za-z0-9_]*'"#)]
    Quoted,
    #[token("'")]
    Transpose,
    #[regex(r#"[^\s\u{200b}\[\](){},;=:"']+"#)]
    Word,
}

enum Item {
    Number(Rat),
    Group(Group),
    /// A `;`, or the end of a line that has no comma.
    Break(Token),
}

#[derive(Default)]
struct Group {
    name: String,
    items: Vec<Item>,
    is_transposed: bool,
    span: Span,
}

pub fn arrays(text: &str) -> Result<Vec<Array>, Fault> {
    let mut reader = Reader { text, tokens: Token::lexer(text).spanned().peekable() };
    reader.group(Span::default(), 0)?.arrays(true)
}

struct Reader<'a> {
    text: &'a str,
    tokens: Peekable<SpannedIter<'a, Token>>,
}

impl Reader<'_> {
    fn take(&mut self, token: Token) -> bool {
        self.tokens.next_if(|(next, _)| *next == Ok(token)).is_some()
    }

    /// Reads the group that the bracket at `span` opens, or at depth 0 the whole text.
    fn group(&mut self, span: Span, depth: usize) -> Result<Group, Fault> {
        if depth > MAX_NESTING {
            return Err(Fault::new(
                span,
                format!("this is nested more than {MAX_NESTING} deep"),
                "a matrix needs two levels",
            ));
        }
        let (mut group, mut names, mut follows_comma) =
            (Group { span, ..Group::default() }, VecDeque::new(), false);
        while let Some((token, range)) = self.tokens.next() {
            let (text, at) =
                (&self.text[range.clone()], Span { start: range.start, end: range.end });
            let was_comma = std::mem::replace(&mut follows_comma, token == Ok(Token::Comma));
            let plain = text.trim_matches(['"', '\'']);
            let item = match (token, number(plain.strip_suffix(['f', 'F']).unwrap_or(plain))) {
                (Ok(Token::Close), _) if depth > 0 => {
                    return Ok(Group { is_transposed: self.take(Token::Transpose), ..group });
                }
                (Ok(Token::Comma), _) => continue,
                (Ok(Token::Newline), _) if was_comma || !names.is_empty() => continue,
                (Ok(end @ (Token::Newline | Token::Semicolon)), _) => Item::Break(end),
                (Ok(Token::Open), _) => Item::Group(self.group(at, depth + 1)?),
                (Ok(Token::Word | Token::Quoted), Some(value)) => Item::Number(value),
                (Ok(Token::Word | Token::Quoted), None) => {
                    self.word(plain, at, depth, &mut names)?;
                    continue;
                }
                _ => {
                    return Err(Fault::new(
                        at,
                        format!("unexpected `{text}`"),
                        "check the brackets",
                    ));
                }
            };
            group.items.push(match (names.pop_front(), item) {
                (Some(name), Item::Group(inner)) => Item::Group(Group { name, ..inner }),
                (Some(name), item @ Item::Number(_)) => {
                    Item::Group(Group { name, items: vec![item], span: at, is_transposed: false })
                }
                (_, item) => item,
            });
        }
        if depth > 0 {
            Err(Fault::new(span, "this bracket is never closed", "is the text cut short?"))
        } else {
            Ok(group)
        }
    }

    /// Reads a word that is no number: a name, a function such as `np.array`, a C type, or a
    /// setting's value.
    fn word(
        &mut self,
        word: &str,
        at: Span,
        depth: usize,
        names: &mut VecDeque<String>,
    ) -> Result<(), Fault> {
        let rest = &self.text[at.end..];
        // The sizes of a C array are no coefficients.
        let sizes = rest.split_once('=').map(|(sizes, _)| sizes).filter(|sizes| {
            rest.starts_with('[')
                && sizes.trim_end().ends_with(']')
                && !sizes.contains([',', ';', '\n'])
        });
        while self
            .tokens
            .next_if(|(_, range)| range.start < at.end + sizes.map_or(0, str::len))
            .is_some()
        {}
        let is_wanted = names.front().is_none_or(|name| is_known_name(name));
        let is_function = rest.starts_with('(')
            && ["array", "asarray", "matrix", "float32", "float64", "single", "double"]
                .contains(&word.rsplit('.').next().unwrap_or(word));
        let is_declaration = depth == 0
            && names.is_empty()
            && word.starts_with(char::is_alphabetic)
            && !rest.starts_with('(');
        // As in `b, a = ...`.
        let is_listed = depth == 0
            && rest.starts_with(',')
            && rest.lines().next().is_some_and(|line| line.contains('='));
        if self.take(Token::EqualsOrColon) || is_listed {
            names.push_back(word.to_lowercase());
        } else if !is_wanted && !is_function {
            names.pop_front();
        } else if !(is_function || is_declaration || matches!(word, ">>" | ">>>")) {
            return Err(not_a_number(word, at));
        }
        Ok(())
    }
}

impl Group {
    /// The group as one array if it is a matrix, and else the arrays inside it.
    fn arrays(self, is_outermost: bool) -> Result<Vec<Array>, Fault> {
        let (Self { name, is_transposed, span, .. }, mut rows, mut inner) =
            (&self, vec![Vec::new()], Vec::new());
        let (name, is_transposed, span) = (name.clone(), *is_transposed, *span);
        let has_semicolons =
            self.items.iter().any(|item| matches!(item, Item::Break(Token::Semicolon)));
        for item in self.items {
            match item {
                Item::Number(value) => {
                    rows.last_mut().into_iter().for_each(|row| row.push(value.clone()))
                }
                Item::Break(_) => rows.push(Vec::new()),
                Item::Group(group) => inner.extend(group.arrays(false)?),
            }
        }
        rows.retain(|row| !row.is_empty());
        // Settings such as `dtype=float32` or `"fs": 48000` stand beside the coefficients.
        let is_setting = |array: &Array| {
            !array.name.is_empty() && !is_known_name(&array.name) && array.flat().len() <= 1
        };
        inner.retain(|array| !is_setting(array) && array.name != "shape");
        let is_plain = |array: &Array| array.name.is_empty() && array.is_vector();
        let may_be_flat = inner.is_empty() && !has_semicolons && rows.len() > 1;
        match &mut inner[..] {
            [] => {}
            [first, ..] if !rows.is_empty() => {
                return Err(Fault::new(
                    first.span,
                    "numbers and lists are mixed here",
                    "put each row in brackets of its own",
                ));
            }
            [only] if only.name.is_empty() => {
                rows = if only.may_be_flat && !is_transposed {
                    return Ok(vec![Array { name, ..only.clone() }]);
                } else {
                    only.rows.clone()
                }
            }
            all if !is_outermost
                && all.iter().all(is_plain)
                && !all.iter().any(|array| array.rows.len() > 1 && !array.may_be_flat) =>
            {
                rows = all.iter().map(Array::flat).collect_vec()
            }
            _ => return Ok(inner),
        }
        let array = Array { name, rows, may_be_flat, span };
        Ok(vec![if is_transposed { Array { rows: array.columns(), ..array } } else { array }])
    }
}
