//! The tokens of C, for finding and reading annotations.

use logos::{Lexer, Logos};

use crate::trusted::front::Span;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
pub enum Kind {
    #[regex(r"\\?[\p{L}_$][\p{L}0-9_$]*")]
    Word,
    #[regex(r"\.?[0-9]([0-9A-Za-z_.]|[eEpP][-+])*")]
    Number,
    #[regex(r#""([^"\\\n]|\\(.|\n))*""#)]
    #[regex(r"'([^'\\\n]|\\.)+'")]
    Quoted,
    #[regex(r"//([^\\\r\n]|\\\r\n|\\[^\r]|\\\r)*", allow_greedy = true)]
    #[token("/*", block_comment)]
    Comment,
    #[regex(r"<==>|==>|<<=?|>>=?|\.\.\.|->|\+\+|--|&&|\|\||\^\^|[-+*/%&|^<>=!]=")]
    Symbol,
}

fn block_comment(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |at| at + 2));
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn is_annotation(&self) -> bool {
        self.kind == Kind::Comment && self.text[2..].starts_with('@')
    }

    pub fn starts_a_loop(&self) -> bool {
        matches!(self.text, "while" | "for" | "do")
    }
}

/// A character that starts no token is a symbol by itself.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let mut lexer = Kind::lexer(&text[start..]);
        let kind = lexer.next()?;
        let first = start + lexer.span().start;
        start = match kind {
            Ok(_) => start + lexer.span().end,
            Err(()) => first + text[first..].chars().next()?.len_utf8(),
        };
        Some(Token {
            kind: kind.unwrap_or(Kind::Symbol),
            text: &text[first..start],
            span: Span { start: first, end: start },
        })
    })
}
