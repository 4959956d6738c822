//! A program's text, and places in it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::{Fault, InputError};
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
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// A program held in memory.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(after_breaks).collect();
        Self { name: name.into(), text, line_starts }
    }

    /// Reads a file in UTF-8, in UTF-16 with a byte-order mark, or else in Windows-1252.
    ///
    /// # Errors
    /// If the file cannot be read, or is too large.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = read_limited(path, MAX_SOURCE_BYTES)?;
        let name = path.display().to_string();
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(Self::new(name, "").locate(Fault::too_long()).into());
        }
        Ok(Self::new(name, &decode(&bytes)))
    }

    /// The name given to [`Source::new`], or the path given to [`Source::read`].
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, with every line ended by `\n` alone.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn line(&self, span: Span) -> usize {
        self.line_starts.partition_point(|start| *start <= span.start)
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
    fn excerpt(&self, span: Span) -> String {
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
        let line = self.line(fault.span);
        let rest = &self.text[self.line_starts[line - 1]..];
        let offset = fault.span.start - self.line_starts[line - 1];
        InputError::new(&self.name, line, rest.lines().next().unwrap_or(""), offset, fault)
    }
}

/// Reads at most one byte past `limit`, so that an endless file is refused too.
pub fn read_limited(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    let read = || -> io::Result<_> {
        let mut bytes = Vec::new();
        File::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().map_err(|cause| Error::Read { path: path.to_owned(), cause })
}

pub fn decode(bytes: &[u8]) -> String {
    match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (Some((encoding, _)), _) => encoding.decode(bytes).0.into_owned(),
        (None, Ok(text)) => text.to_owned(),
        (None, Err(_)) => WINDOWS_1252.decode(bytes).0.into_owned(),
    }
}
