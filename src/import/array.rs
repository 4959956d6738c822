//! A named array of numbers, and how one number is read.

use crate::trusted::algebra::{Rat, rational};
use crate::trusted::front::{Fault, Span};
use crate::trusted::limits::MAX_LITERAL_DIGITS;

pub const NUMERATORS: [&str; 3] = ["b", "num", "numerator"];
pub const DENOMINATORS: [&str; 3] = ["a", "den", "denominator"];
pub const GAINS: [&str; 3] = ["g", "k", "gain"];

pub fn is_known_name(name: &str) -> bool {
    [NUMERATORS, DENOMINATORS, GAINS, ["c", "d", "sos"]].as_flattened().contains(&name)
}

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

/// Whether the text starts with an error such as `#DIV/0!`. Taken for a comment, that would hide
/// the rest of its row.
pub fn is_spreadsheet_error(text: &str) -> bool {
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
