//! A program's text, and places in it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::c::{Origin, origins};
use super::lexer::has_braces;
use super::{Fault, InputError, Language, Saved};
use crate::Error;
use crate::limits::MAX_SOURCE_BYTES;

/// A range of bytes in a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// The text of a program, with the name that messages call it by.
///
/// A name that ends in `.c` or `.pil` gives the language. Under any other, a text with braces is C.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
    language: Language,
    /// Where each line comes from, if the text is what a preprocessor made.
    origins: Vec<Origin>,
    saved: Arc<Saved>,
}

impl Source {
    /// A program held in memory.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        Self::of(name.into(), Saved::plain(text))
    }

    fn of(name: String, saved: Saved) -> Self {
        let text =
            saved.text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(after_breaks).collect();
        let ends_in = |ending: &str| name.to_lowercase().ends_with(ending);
        let is_c = ends_in(".c") || (!ends_in(".pil") && has_braces(&text));
        let language = if is_c { Language::C } else { Language::Pil };
        Self { name, text, line_starts, language, origins: Vec::new(), saved: Arc::new(saved) }
    }

    /// Reads a file in UTF-8, in UTF-16, or else in Windows-1252. The path `-` is standard input.
    ///
    /// # Errors
    /// If the file cannot be read, or is too large.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = read_limited(path, MAX_SOURCE_BYTES)?;
        let name = if path == "-" { "stdin".to_owned() } else { path.display().to_string() };
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(Self::new(name, "").locate(Fault::too_long()).into());
        }
        Ok(Self::of(name, Saved::new(&bytes)))
    }

    /// A text that is ready to be read: for C, one with the line marks of a preprocessor.
    pub(crate) fn prepared(name: impl Into<String>, text: &str, language: Language) -> Self {
        let source = Self::new(name, text);
        let origins = if language == Language::C { origins(&source.text) } else { Vec::new() };
        Self { language, origins, ..source }
    }

    pub(crate) fn language(&self) -> Language {
        self.language
    }

    pub(crate) fn saved(&self) -> &Saved {
        &self.saved
    }

    /// The name given to [`Source::new`], or the path given to [`Source::read`].
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, with every line ended by `\n` alone.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line in the user's file. For an included text, that of its `#include`.
    pub(crate) fn line(&self, span: Span) -> usize {
        self.origin(span).map_or(self.row(span) + 1, |origin| origin.line)
    }

    pub(crate) fn origin(&self, span: Span) -> Option<&Origin> {
        self.origins.get(self.row(span))
    }

    /// The line of this very text, from 0.
    fn row(&self, span: Span) -> usize {
        self.line_starts.partition_point(|start| *start <= span.start) - 1
    }

    /// The span of each line.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Span> {
        let line = |(text, start): (&str, &usize)| Span { start: *start, end: start + text.len() };
        self.text.split('\n').zip(&self.line_starts).map(line)
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    /// The text of a span on one line.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        self.text[span.start..span.end].split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The start of [`Source::excerpt`].
    pub(crate) fn brief(&self, span: Span) -> String {
        let cut = self.text[span.start..span.end].char_indices().nth(60);
        cut.map_or_else(
            || self.excerpt(span),
            |(at, _)| self.excerpt(Span { end: span.start + at, ..span }) + "...",
        )
    }

    pub(crate) fn locate(&self, fault: Fault) -> InputError {
        let start = self.line_starts[self.row(fault.span)];
        let (file, line) = match self.origin(fault.span).and_then(|origin| origin.header.as_ref()) {
            Some((header, line)) => (&**header, *line),
            None => (&*self.name, self.line(fault.span)),
        };
        let text = self.text[start..].lines().next().unwrap_or("");
        InputError::new(file, line, text, fault.span.start - start, fault)
    }
}

/// Reads at most one byte past `limit`, so that an endless file is refused too.
pub fn read_limited(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    let read = || -> io::Result<_> {
        let mut bytes = Vec::new();
        let input: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        input.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().map_err(|cause| Error::Read { path: path.to_owned(), cause })
}
