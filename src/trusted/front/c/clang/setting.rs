//! Gives a macro a value, in place of the one that a file defines.

use std::ops::Range;
use std::path::Path;

use super::Settings;
use super::markers::Marked;
use super::workspace::Workspace;
use crate::trusted::error::Error;
use crate::trusted::front::c::{TokenKind, tokens};
use crate::trusted::front::{Setting, Source};

pub fn flag(setting: &Setting) -> String {
    format!("-D{}={}", setting.name, enclosed(setting))
}

/// The file with the value in each of its own definitions of the macro.
pub fn applied(setting: &Setting, file: &Source) -> Source {
    let mut text = file.text().to_owned();
    for body in definitions(file.text(), &setting.name).into_iter().rev() {
        text.replace_range(body, &enclosed(setting));
    }
    file.with_text(&text)
}

/// The body of each `#define NAME BODY` that ends on its own line.
pub fn definitions(text: &str, name: &str) -> Vec<Range<usize>> {
    let all: Vec<_> = tokens(text).filter(|token| token.kind != TokenKind::Comment).collect();
    let body = |at: usize| {
        let [hash, word, own, rest @ ..] = &all[at..] else { return None };
        ([hash.text, word.text, own.text] == ["#", "define", name]).then_some(())?;
        let end =
            text[own.span.end..].find('\n').map_or(text.len(), |length| own.span.end + length);
        let last = rest.iter().take_while(|token| token.span.end <= end).last()?;
        (rest[0].span.start > own.span.end && last.text != "\\")
            .then(|| rest[0].span.start..last.span.end)
    };
    (0..all.len()).filter_map(body).collect()
}

/// What follows the macro's name in each definition that the preprocessor comes to.
pub(super) fn bodies(
    clang: &Path,
    file: &Source,
    mut settings: Settings,
    name: &str,
) -> Vec<String> {
    settings.flags.extend(["-E", "-dD"].map(String::from));
    // A file that does not compile gets its error later.
    let unit = Workspace::new(clang, file, settings).ok();
    let unit = unit.and_then(|own| own.compile(&Marked::plain(file.text()), "").ok());
    let lines = unit.iter().flat_map(|own| own.text.lines());
    let rests = lines.filter_map(|line| line.strip_prefix("#define ")?.strip_prefix(name));
    let rests = rests.filter(|rest| rest.is_empty() || rest.starts_with([' ', '(']));
    rests.map(|rest| rest.trim().to_owned()).collect()
}

/// Fails if a later definition has won over the setting.
pub(super) fn confirm(setting: &Setting, bodies: &[String]) -> Result<(), Error> {
    // What comes before the setting's own `-D` is another `-D`, which that overrides.
    let value = enclosed(setting);
    match bodies.iter().skip_while(|body| **body != value).find(|body| **body != value) {
        Some(body) => Err(Error::Usage(format!(
            "--largest: {} is defined again, as `{body}`; put that definition under an #ifndef",
            setting.name
        ))),
        None => Ok(()),
    }
}

fn enclosed(setting: &Setting) -> String {
    if setting.value.starts_with('-') {
        format!("({})", setting.value)
    } else {
        setting.value.clone()
    }
}
