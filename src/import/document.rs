//! The arrays of numbers in a text, whatever its format.

use super::array::{Array, is_spreadsheet_error, number};
use super::literal;
use super::table;
use crate::trusted::front::{Fault, Span};

pub fn arrays(text: &str) -> Result<Vec<Array>, Fault> {
    let plain = without_comments(text);
    // A title may have brackets too, but not straight before a number.
    let opens_numbers = |(at, _): (usize, &str)| {
        let inside = plain[at + 1..].trim_start();
        // As in the heading `b(1)`.
        let is_index = plain[..at].ends_with(char::is_alphanumeric);
        let first =
            inside.split([' ', '\t', '\n', ',', ';', ']', '}', ')']).next().unwrap_or_default();
        let has_words = inside.split([']', '}', ')']).next().is_some_and(|inner| {
            inner.split_whitespace().any(|word| word.chars().all(char::is_alphabetic))
        });
        inside.starts_with(['[', '"', '\''])
            || inside.starts_with("np.")
            || inside.starts_with("array")
            || (!is_index
                && number(first.trim_end_matches('f')).is_some()
                && (!has_words || plain[at..].starts_with('[')))
    };
    let is_literal = plain.match_indices(['[', '{', '(']).take(64).any(opens_numbers);
    let found = if is_literal { literal::arrays(&plain) } else { table::arrays(&plain) }?;
    let found: Vec<_> =
        found.into_iter().filter(|array| array.rows.iter().any(|row| !row.is_empty())).collect();
    match found.is_empty() {
        true => Err(Fault::new(
            Span::default(),
            "there are no numbers here",
            "give CSV, plain text, JSON, or a NumPy or MATLAB matrix",
        )),
        false => Ok(found),
    }
}

/// Replaces each comment with spaces, so that offsets do not change.
fn without_comments(text: &str) -> String {
    let (mut plain, mut rest, mut is_quoted) = (String::new(), text, false);
    while let Some(first) = rest.chars().next() {
        is_quoted = (is_quoted ^ (first == '"')) && first != '\n';
        let length = match () {
            () if is_quoted || is_spreadsheet_error(rest) => 0,
            () if rest.starts_with(['#', '%'])
                || rest.starts_with("//")
                || rest.starts_with("```") =>
            {
                rest.find('\n').unwrap_or(rest.len())
            }
            () if rest.starts_with("/*") => rest.find("*/").map_or(rest.len(), |end| end + 2),
            () => 0,
        };
        let (taken, later) = rest.split_at(length.max(first.len_utf8()));
        match length {
            0 => plain += taken,
            _ => plain.extend(taken.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' })),
        }
        rest = later;
    }
    plain
}
