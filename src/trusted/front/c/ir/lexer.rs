//! The tokens of one line of IR, and a cursor over them.

use logos::Logos;

use super::Parsed;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
pub enum Kind {
    #[regex(r"[A-Za-z_$.][-A-Za-z0-9_$.]*")]
    Word,
    #[regex(r"-?[0-9][0-9A-Za-z.]*([-+][0-9]+)?")]
    Number,
    #[regex(r#"%([-A-Za-z0-9_$.]+|"[^"]*")"#)]
    Local,
    #[regex(r#"@([-A-Za-z0-9_$.]+|"[^"]*")"#)]
    Global,
    #[regex(r"![0-9]+")]
    Node,
    /// A named tag, such as `!dbg`, `!DIFile` or `#dbg_declare`.
    #[regex(r"[!#][A-Za-z_][-A-Za-z0-9_.]*")]
    Tag,
    /// A group of attributes.
    #[regex(r"#[0-9]+")]
    Group,
    #[regex(r#"[c!]?"[^"]*""#)]
    Quoted,
    #[regex(r"[=,:*|!()\[\]{}<>]")]
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

/// A character that starts no token is a symbol.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    Kind::lexer(text).spanned().map(|(kind, range)| Token {
        kind: kind.unwrap_or(Kind::Symbol),
        text: text.get(range).unwrap_or("?"),
    })
}

/// The bytes of a name or a string, without its sigil and quotes, and with escapes decoded.
pub fn unquoted(text: &str) -> Vec<u8> {
    let inner = match text.split_once('"') {
        Some((_, rest)) => rest.strip_suffix('"').unwrap_or(rest),
        None => text.trim_start_matches(['@', '%']),
    };
    let (mut bytes, mut rest) = (Vec::new(), inner.as_bytes());
    while let Some((&first, tail)) = rest.split_first() {
        let digits = tail.get(..2).and_then(|digits| std::str::from_utf8(digits).ok());
        let code = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        let (byte, length) = match (first, code) {
            (b'\\', Some(code)) => (code, 2),
            (b'\\', None) => (first, usize::from(!tail.is_empty())),
            _ => (first, 0),
        };
        bytes.push(byte);
        rest = &tail[length..];
    }
    bytes
}

pub fn name(text: &str) -> String {
    String::from_utf8_lossy(&unquoted(text)).into_owned()
}

pub struct Cursor<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { tokens: tokens(text).collect(), position: 0 }
    }

    pub fn peek(&self) -> Token<'a> {
        self.rest().first().copied().unwrap_or(Token { kind: Kind::End, text: "" })
    }

    pub fn rest(&self) -> &[Token<'a>] {
        &self.tokens[self.position..]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position = self.tokens.len().min(self.position + 1);
        token
    }

    pub fn take(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        self.take(text).then_some(()).ok_or_else(|| self.unexpected(&format!("`{text}`")))
    }

    pub fn of_kind(&mut self, kind: Kind) -> Parsed<&'a str> {
        match self.peek().kind == kind {
            true => Ok(self.advance().text),
            false => Err(self.unexpected(&format!("a {kind:?}").to_lowercase())),
        }
    }

    pub fn number<T: std::str::FromStr>(&mut self) -> Parsed<T> {
        let value = self.peek().text.parse().map_err(|_| self.unexpected("a number"))?;
        self.advance();
        Ok(value)
    }

    pub fn unexpected(&self, wanted: &str) -> String {
        format!(
            "expected {wanted}, found {:?}",
            self.peek().text.chars().take(40).collect::<String>()
        )
    }

    /// Skips one token and any parenthesised group after it. Returns the skipped tokens.
    pub fn skip(&mut self) -> &[Token<'a>] {
        let start = self.position;
        self.advance();
        let mut depth = 0_usize;
        while self.peek().kind != Kind::End && (depth > 0 || self.peek().text == "(") {
            match self.advance().text {
                "(" => depth += 1,
                ")" if depth == 1 => break,
                ")" => depth -= 1,
                _ => {}
            }
        }
        &self.tokens[start..self.position]
    }

    /// The token after the last `text` of the line.
    pub fn after(&self, text: &str) -> Option<Token<'a>> {
        self.tokens.windows(2).rfind(|pair| pair[0].text == text).map(|pair| pair[1])
    }
}
