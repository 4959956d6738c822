//! Cuts a preprocessor's output down to what the program needs, with no path of this machine.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use super::lexer::{Kind, Token, tokens};
use super::marks::{Mark, Origin};

/// Words that stand where a declared name could.
const NOT_NAMES: [&str; 18] = [
    "__attribute__",
    "__asm__",
    "__asm",
    "__typeof__",
    "_Static_assert",
    "sizeof",
    "struct",
    "union",
    "enum",
    "void",
    "char",
    "short",
    "int",
    "long",
    "unsigned",
    "float",
    "double",
    "const",
];

struct Line<'a> {
    text: &'a str,
    origin: Origin,
    is_system: bool,
}

/// The user's code and annotations, with the system's declarations and the macros that they name.
pub fn needed(output: &str) -> String {
    let (lines, macros) = lines(output);
    let joined = lines.iter().map(|line| format!("{}\n", line.text)).collect::<String>();
    let starts: Vec<_> =
        std::iter::once(0).chain(joined.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let row = |token: &Token| starts.partition_point(|start| *start <= token.span.start) - 1;
    let (system, own): (Vec<_>, Vec<_>) = tokens(&joined)
        .filter(|token| {
            token.kind != Kind::Comment || (token.is_annotation() && !lines[row(token)].is_system)
        })
        .partition(|token| lines[row(token)].is_system);
    let definitions = definitions(&own, &macros);
    let annotated: Vec<_> =
        own.iter().filter(|token| token.is_annotation()).map(|token| token.span).collect();
    let comments = annotated.iter().map(|span| &joined[span.start + 3..span.end]);
    let named = comments.chain(definitions.iter().copied()).flat_map(tokens);
    let mut wanted: HashSet<_> = own.iter().copied().chain(named).map(|token| token.text).collect();
    let mut kept = vec![b' '; joined.len()];
    let mut keep = |token: &Token| {
        kept[token.span.start..token.span.end].copy_from_slice(token.text.as_bytes())
    };
    own.iter().for_each(&mut keep);
    // A declaration needs earlier ones only.
    for declaration in declarations(&system).into_iter().rev().map(|range| &system[range]) {
        if declared(declaration).any(|name| wanted.contains(name)) {
            wanted.extend(declaration.iter().map(|token| token.text));
            declaration.iter().for_each(&mut keep);
        }
    }
    let (mut text, mut coming) =
        (definitions.iter().map(|line| format!("{line}\n")).collect::<String>(), None::<Origin>);
    let mut last = None;
    for (line, start) in lines.iter().zip(&starts) {
        let code = String::from_utf8_lossy(&kept[*start..start + line.text.len()]);
        // No mark may come inside an annotation.
        let is_inside = annotated
            .get(annotated.partition_point(|span| span.end <= *start))
            .is_some_and(|span| span.start < *start);
        if code.trim().is_empty() && !is_inside {
            continue;
        }
        // A system macro splits the line that uses it.
        if last == Some(&line.origin)
            && !text.ends_with("\\\n")
            && !code.trim_start().starts_with('#')
        {
            text.pop();
            text += &format!(" {}\n", code.trim());
            continue;
        }
        if coming.as_ref() != Some(&line.origin) {
            text += &line.origin.marks();
        }
        text += &format!("{}\n", code.trim_end());
        (coming, last) = (
            Some(line.origin.next()),
            Some(&line.origin)
                .filter(|_| !code.contains("//") && !code.trim_start().starts_with('#')),
        );
    }
    text
}

/// The lines of code, and the line of each macro that has one meaning and no parameters.
fn lines(output: &str) -> (Vec<Line<'_>>, HashMap<&str, Option<&str>>) {
    let (mut lines, mut macros) = (Vec::new(), HashMap::new());
    // Whether each open header is the system's.
    let (mut open, mut coming) = (Vec::new(), Origin { line: 1, header: None });
    let comments: Vec<_> = tokens(output)
        .filter(|token| token.kind == Kind::Comment)
        .map(|token| token.span)
        .collect();
    let mut start = 0;
    for text in output.split('\n') {
        let around = comments.partition_point(|comment| comment.end <= start);
        let is_comment = comments.get(around).is_some_and(|comment| comment.start < start);
        start += text.len() + 1;
        if let Some(Mark { line, file: Some(file), flags }) =
            Mark::read(text).filter(|_| !is_comment)
        {
            let name = Path::new(file).file_name().unwrap_or_default().to_string_lossy();
            if flags.contains('1') {
                open.push(flags.contains('3') || name == "__fc_builtin.h");
            } else if flags.contains('2') {
                open.pop();
            }
            coming = match open.is_empty() {
                true => Origin { line: line.max(1), header: None },
                false => Origin { line: coming.line, header: Some((name.into(), line)) },
            };
            continue;
        }
        let origin = coming.clone();
        coming = origin.next();
        if let Some(definition) = text.strip_prefix("#define ").filter(|_| !is_comment) {
            let name = definition.split([' ', '(']).next().unwrap_or_default();
            let meaning = Some(text).filter(|_| !definition[name.len()..].starts_with('('));
            macros
                .entry(name)
                .and_modify(|known: &mut Option<_>| *known = known.filter(|known| *known == text))
                .or_insert(meaning);
        } else if let Some(name) = text.strip_prefix("#undef ").filter(|_| !is_comment) {
            macros.entry(name.trim()).and_modify(|known| *known = None);
        } else {
            let is_system = open.last() == Some(&true);
            let is_directive = !is_comment && text.starts_with('#');
            lines.extend((!is_system || !is_directive).then_some(Line { text, origin, is_system }));
        }
    }
    (lines, macros)
}

/// The preprocessor leaves comments alone, so annotations need their macros. An empty one has no use there.
fn definitions<'a>(own: &[Token<'a>], macros: &HashMap<&'a str, Option<&'a str>>) -> Vec<&'a str> {
    let mut pending: Vec<_> =
        own.iter().filter(|token| token.is_annotation()).map(|token| &token.text[3..]).collect();
    let (mut seen, mut found) = (HashSet::new(), Vec::new());
    while let Some(text) = pending.pop() {
        for token in tokens(text).filter(|token| seen.insert(token.text)) {
            if let Some(Some(line)) = macros.get(token.text) {
                found.push(*line);
                pending.push(&line["#define ".len()..]);
            }
        }
    }
    found
}

/// Splits at each `;` outside braces, and after the body of each function.
fn declarations(tokens: &[Token]) -> Vec<Range<usize>> {
    let (mut found, mut start, mut depth, mut is_body) = (Vec::new(), 0, 0_usize, false);
    for (at, token) in tokens.iter().enumerate() {
        if token.text == "{" && depth == 0 {
            let is_type = tokens[start..at].iter().any(|token| token.text == "typedef")
                || matches!(tokens[start].text, "struct" | "union" | "enum");
            is_body = at > 0 && tokens[at - 1].text == ")" && !is_type;
        }
        depth =
            (depth + usize::from(token.text == "{")).saturating_sub(usize::from(token.text == "}"));
        if depth == 0 && (token.text == ";" || (token.text == "}" && is_body)) {
            found.push(start..at + 1);
            (start, is_body) = (at + 1, false);
        }
    }
    found
}

/// At least the names that a declaration introduces.
fn declared<'a>(declaration: &[Token<'a>]) -> impl Iterator<Item = &'a str> {
    let (is_enum, mut depth) = (declaration.iter().any(|token| token.text == "enum"), 0);
    (0..declaration.len().saturating_sub(1)).filter_map(move |at| {
        let (token, next) = (declaration[at], declaration[at + 1].text);
        depth +=
            i32::from(matches!(token.text, "(" | "{")) - i32::from(matches!(token.text, ")" | "}"));
        let is_pointer = depth == 1
            && at > 1
            && [declaration[at - 2].text, declaration[at - 1].text] == ["(", "*"];
        let is_last = matches!(
            next,
            ";" | "," | "(" | ")" | "[" | "{" | "}" | "=" | "__attribute__" | "__asm__"
        );
        (token.kind == Kind::Word
            && is_last
            && (depth == 0 || is_enum || is_pointer)
            && !NOT_NAMES.contains(&token.text))
        .then_some(token.text)
    })
}
