//! Finds a loop in the user's own text, and lays out the clauses that go before it.

use itertools::Itertools;

use crate::trusted::front::c::{Token, tokens};
use crate::trusted::front::{Source, Span};

/// The offset in the saved text, and the annotation to insert there. `None` if the loop is not
/// written in that text.
///
/// `span` is the loop's span in the compiled program.
pub fn before_loop(
    original: &Source,
    compiled: &Source,
    span: Span,
    invariants: Vec<String>,
    changes: Option<&[String]>,
) -> Option<(usize, String)> {
    let text = &original.saved().text;
    let (all, file) = (
        tokens(text).collect_vec(),
        compiled.compiled()?.file(span).filter(|_| compiled.other_file(span).is_none())?,
    );
    let line = line_span(text, span.line())?;
    let mark = text[line.start..].len() - text[line.start..].trim_start_matches('\u{feff}').len();
    // In a macro, the loop has the place of the macro's name.
    let at = all.iter().position(|token| {
        token.span.start == line.start + mark + file.offset(span) && token.starts_a_loop()
    })?;
    let comments = all[..at]
        .iter()
        .rev()
        .take_while(|token| token.text.starts_with("/*") || token.text.starts_with("//"));
    let existing =
        comments.filter(|token| token.is_annotation()).find(|token| words(token).contains("loop "));
    let known = existing.map(words).unwrap_or_default();
    let assigns = changes.filter(|_| !known.contains("loop assigns ")).map(|changes| {
        format!(
            "loop assigns {};",
            if changes.is_empty() { "\\nothing".to_owned() } else { changes.join(", ") }
        )
    });
    let clauses =
        invariants.iter().map(|formula| format!("loop invariant {formula};")).chain(assigns);
    let clauses = clauses
        .filter(|clause| !known.contains(&tokens(clause).map(|token| token.text).join(" ")))
        .collect_vec();
    let start = existing.unwrap_or(&all[at]).span.start;
    let before = text[..start].rsplit(['\n', '\r']).next().unwrap_or_default();
    let is_first = before.trim().is_empty();
    let newline = format!(
        "{}{before}",
        ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n")
    );
    let apart = if is_first { format!("{newline}    ") } else { " ".to_owned() };
    Some(match existing {
        _ if clauses.is_empty() => (start, String::new()),
        // A loop takes one annotation only.
        Some(comment) if comment.text.starts_with("//") => {
            (start + 3, format!(" {}", clauses.join(" ")))
        }
        Some(_) => (
            start + 3,
            format!(" {}{}", clauses.join(&apart), apart.strip_suffix(' ').unwrap_or_default()),
        ),
        None => (
            start,
            format!("/*@ {} */{}", clauses.join(&apart), if is_first { &newline } else { " " }),
        ),
    })
}

fn words(annotation: &Token) -> String {
    tokens(&annotation.text[3..]).map(|token| token.text).filter(|word| *word != "@").join(" ")
}

/// Line `number` of a text with any kind of line end.
fn line_span(text: &str, number: usize) -> Option<Span> {
    let ends = text
        .match_indices(['\n', '\r'])
        .filter(|(at, _)| !text[*at..].starts_with("\r\n"))
        .map(|(at, _)| at + 1);
    let (start, end) = [0]
        .into_iter()
        .chain(ends)
        .chain([text.len()])
        .tuple_windows()
        .nth(number.checked_sub(1)?)?;
    Some(Span { start, end })
}
