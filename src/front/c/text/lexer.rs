//! The tokens of C, for the work that comes before parsing and for annotations.

use logos::{Lexer, Logos};

use crate::front::Span;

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

/// Any other character is a symbol by itself.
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

/// Whether two preprocessed texts differ in plain comments, layout and line marks at most.
pub fn same_tokens(left: &str, right: &str) -> bool {
    fn words(text: &str) -> Vec<String> {
        let code: Vec<_> =
            text.lines().filter(|line| super::marks::Mark::read(line).is_none()).collect();
        let code = code.join("\n");
        let kept =
            tokens(&code).filter(|token| token.kind != Kind::Comment || token.is_annotation());
        // A line's end closes a directive, so it counts there.
        let directives =
            code.lines().filter(|line| line.trim_start().starts_with('#')).map(str::to_owned);
        kept.map(|token| token.text.to_owned()).chain(directives).collect()
    }
    words(left) == words(right)
}
