//! Names with letters beyond ASCII, which the preprocessor escapes and the parser does not take.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::lexer::{Kind, tokens};

const DIGITS: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// The text with each `\U000000e9` in a name as its letter.
pub fn unescaped(text: &str) -> String {
    let (mut plain, mut done) = (String::new(), 0);
    for token in tokens(text).filter(|token| token.kind == Kind::Word) {
        let length = if token.text.starts_with("\\U") { 10 } else { 6 };
        let digits = token.text.get(2..length).filter(|_| token.text.starts_with('\\'));
        let letter =
            digits.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
        if let Some(letter) = letter.filter(|letter| letter.is_alphabetic() && !letter.is_ascii()) {
            plain += &text[done..token.span.start];
            plain.push(letter);
            done = token.span.start + length;
        }
    }
    plain + &text[done..]
}

/// An unused ASCII name for each such name. It has as many bytes, so that spans stay as they are.
#[derive(Default)]
pub struct StandIns {
    by_name: HashMap<String, String>,
    names: HashMap<String, String>,
}

impl StandIns {
    pub fn new(text: &str) -> Self {
        let words = || text.split(|character| !is_in_a_name(character));
        let (mut all, used, mut counts) =
            (Self::default(), words().collect::<HashSet<_>>(), HashMap::new());
        let foreign =
            tokens(text).filter(|token| token.kind == Kind::Word && !token.text.is_ascii());
        for name in foreign.map(|token| token.text).unique() {
            let unused = counts.entry(name.len()).or_insert(0..);
            let mut free = unused.map_while(|count| numbered(count, name.len()));
            if let Some(stand_in) = free.find(|stand_in| !used.contains(stand_in.as_str())) {
                all.names.insert(stand_in.clone(), name.to_owned());
                all.by_name.insert(name.to_owned(), stand_in);
            }
        }
        all
    }

    /// The name as the syntax tree has it.
    pub fn of<'a>(&'a self, name: &'a str) -> &'a str {
        self.by_name.get(name).map_or(name, String::as_str)
    }

    /// The text with the user's names again.
    pub fn restored(&self, text: &str) -> String {
        let runs = text.chars().chunk_by(|character| is_in_a_name(*character));
        let words = runs.into_iter().map(|(_, run)| run.collect::<String>());
        words.map(|word| self.names.get(&word).cloned().unwrap_or(word)).collect()
    }
}

fn is_in_a_name(character: char) -> bool {
    character.is_alphanumeric() || "_$".contains(character)
}

fn numbered(mut count: usize, length: usize) -> Option<String> {
    let mut name = "Q".to_owned();
    while name.len() < length {
        name.push(DIGITS[count % DIGITS.len()].into());
        count /= DIGITS.len();
    }
    (count == 0).then_some(name)
}
