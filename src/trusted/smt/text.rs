//! Numbers, polynomials, comments and templates as SMT-LIB text.

use itertools::Itertools;

use crate::trusted::algebra::{Monomial, Poly, Rat, Var, rational};
use crate::trusted::model::Relation;

pub fn number(value: &Rat) -> String {
    let size = match rational::decimal_digits(value) {
        Some((digits, exponent)) => rational::positional(&digits, exponent),
        None => format!("(/ {} {})", rational::abs(value).numerator(), value.denominator()),
    };
    if *value < Rat::ZERO { format!("(- {size})") } else { size }
}

/// In Horner form, which spares the solver most of the expansion when variables stand for sums.
pub fn polynomial(poly: &Poly, name: &mut dyn FnMut(Var) -> String) -> String {
    let scaled = |coefficient: String, var: String| {
        if coefficient == "1" { var } else { format!("(* {coefficient} {var})") }
    };
    if poly.degree() <= 1 {
        let term = |(monomial, coefficient): (&Monomial, Rat)| match monomial.factors() {
            [var] => scaled(number(&coefficient), name(*var)),
            _ => number(&coefficient),
        };
        return apply("+", poly.terms().map(term), "0");
    }
    let (constant, groups) = poly.horner();
    let parts =
        groups.into_iter().map(|(var, quotient)| scaled(polynomial(&quotient, name), name(var)));
    apply("+", parts.chain((!constant.is_zero()).then(|| number(&constant))), "0")
}

/// Applies an associative operator to any number of operands. With none, the result is `unit`.
pub fn apply(operator: &str, operands: impl IntoIterator<Item = String>, unit: &str) -> String {
    let mut operands: Vec<_> = operands.into_iter().collect();
    match operands.len() {
        0 | 1 => operands.pop().unwrap_or_else(|| unit.to_owned()),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}

pub fn compared(term: &str, relation: Relation) -> String {
    let operator = match relation {
        Relation::NonNegative => ">=",
        Relation::Positive => ">",
        Relation::Zero => "=",
    };
    format!("({operator} {term} 0)")
}

/// One line of comment. Nothing in the text can end it.
pub fn comment(text: &str) -> String {
    let plain = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
    format!("; {}", text.chars().map(plain).collect::<String>().trim_end())
}

/// Fills each `{{name}}` of a template. Placeholders inside the values are left as they are.
pub fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let value =
        |key: &str| values.iter().find(|(name, _)| *name == key).expect("a known placeholder").1;
    let filled = template.split("{{").map(|part| match part.split_once("}}") {
        Some((key, rest)) => [value(key), rest],
        None => ["", part],
    });
    filled.flatten().join("")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::algebra::rational::ratio;

    #[test]
    fn numbers_have_no_sign_or_exponent_inside() {
        assert_eq!(number(&ratio(-10, 7)), "(- (/ 10 7))");
        assert_eq!(number(&ratio(1, 10_000_000)), "0.0000001");
    }

    #[test]
    fn text_cannot_escape_a_comment_or_a_placeholder() {
        assert_eq!(comment("a\r(assert false)\n\u{2028}b"), "; a (assert false)  b");
        assert_eq!(fill("{{a}} {{b}}", &[("a", "{{b}}"), ("b", "2")]), "{{b}} 2");
    }
}
