//! The arrays of numbers in a text, whatever its format.

use super::literal;
use super::table;
use crate::trusted::algebra::{Rat, rational};
use crate::trusted::front::{Fault, Span};
use crate::trusted::limits::MAX_LITERAL_DIGITS;

#[derive(Clone, Debug, Default)]
pub struct Array {
    /// The array's name in lower case, or empty if the text gives none.
    pub name: String,
    pub rows: Vec<Vec<Rat>>,
    /// Whether the rows could be just one list, wrapped over several lines.
    pub may_be_flat: bool,
    pub span: Span,
}

impl Array {
    pub fn flat(&self) -> Vec<Rat> {
        self.rows.concat()
    }

    pub fn columns(&self) -> Vec<Vec<Rat>> {
        let width = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        (0..width)
            .map(|at| self.rows.iter().filter_map(|row| row.get(at).cloned()).collect())
            .collect()
    }

    pub fn is_vector(&self) -> bool {
        self.may_be_flat || self.rows.len() == 1 || self.rows.iter().all(|row| row.len() == 1)
    }
}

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

/// Whether the text starts with an error such as `#DIV/0!`. Taken for a comment, that would hide
/// the rest of its row.
fn is_spreadsheet_error(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let cell = rest.split([',', ';', ' ', '\t', '\n', '#']).next().unwrap_or_default();
    let is_upper_case = (3..10).contains(&cell.len())
        && !cell.contains(char::is_lowercase)
        && cell.contains(char::is_uppercase);
    is_upper_case && (cell.ends_with(['!', '?']) || cell.contains('/'))
}

/// A decimal or a quotient of two, as it may be typed or pasted.
pub fn number(text: &str) -> Option<Rat> {
    let text = text.replace('−', "-");
    rational::parse(text.strip_prefix('+').unwrap_or(&text), MAX_LITERAL_DIGITS)
}

pub fn not_a_number(text: &str, span: Span) -> Fault {
    let lower =
        text.trim_start_matches(['[', '(', '+', '-']).trim_end_matches([']', ')']).to_lowercase();
    let hint = match lower.as_str() {
        "nan" | "inf" | "infinity" | "null" => {
            "the design has failed, since a coefficient must be finite"
        }
        _ if is_spreadsheet_error(text) => "the spreadsheet could not compute this cell",
        "..." => "NumPy has cut the array short; write it with `savetxt`",
        "columns" | "column" | "*" => {
            "this is a display, which rounds; write the matrix with `writematrix` or `mat2str(x, 17)`"
        }
        _ if lower.ends_with(['j', 'i'])
            && lower.starts_with(|first: char| first.is_ascii_digit()) =>
        {
            "coefficients are real; convert poles and zeros with `zpk2sos`"
        }
        _ if lower.contains(',') => {
            "a decimal comma needs `;` or tabs between the numbers, and no separator of thousands"
        }
        _ => "write it as a decimal, such as -0.25 or 1e-3",
    };
    Fault::new(
        span,
        format!("`{}` is not a number", text.chars().take(40).collect::<String>()),
        hint,
    )
}
