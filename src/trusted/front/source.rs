//! A program's text, and places in it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::c::{Compiled, File as CompiledFile, tokens};
use super::lexer::has_braces;
use super::{Fault, Language, Saved};
use crate::trusted::error::{Error, InputError};
use crate::trusted::limits::MAX_SOURCE_BYTES;

/// A range of bytes in a text. In a compiled program, `start` packs a file, a line and a column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub const MAX_FILES: usize = 1 << 13;
    /// The bit offsets of the file, the line and the column. Lower bits are for [`Span::repeated`].
    const FIELDS: [usize; 3] = [50, 28, 10];

    /// Packs a position so that spans sort in source order. Each number counts from 1.
    pub fn in_file(file: usize, line: usize, column: usize) -> Self {
        let [file_at, line_at, column_at] = Self::FIELDS;
        let fitted = |number: usize, bits: usize| number.min((1 << bits) - 1);
        let start = file << file_at
            | fitted(line, file_at - line_at) << line_at
            | fitted(column, line_at - column_at) << column_at;
        Self { start, end: start }
    }

    pub fn file(self) -> usize {
        self.start >> Self::FIELDS[0]
    }

    pub fn line(self) -> usize {
        ((self.start % (1 << Self::FIELDS[0])) >> Self::FIELDS[1]).max(1)
    }

    pub fn column(self) -> usize {
        (self.start % (1 << Self::FIELDS[1])) >> Self::FIELDS[2]
    }

    /// A distinct span at the same position, given how many `earlier` ones are there.
    pub fn repeated(self, earlier: usize) -> Self {
        let start = self.start | earlier.min((1 << Self::FIELDS[2]) - 1);
        Self { start, end: start }
    }

    /// The position alone, without what [`Span::repeated`] adds.
    pub fn position(self) -> Self {
        Self::in_file(self.file(), self.line(), self.column())
    }

    pub fn at(start: usize) -> Self {
        Self { start, end: start }
    }

    /// The span moved by `count` lines.
    pub fn lines_on(self, count: isize) -> Self {
        Self::in_file(self.file(), self.line().saturating_add_signed(count), self.column())
            .repeated(self.start % (1 << Self::FIELDS[2]))
    }
}

const CPP_ENDINGS: [&str; 6] = [".cpp", ".cc", ".cxx", ".c++", ".hpp", ".hh"];

/// The text of a program, with the name that messages call it by.
///
/// A name that ends in `.c`, `.cpp`, `.cc`, `.cxx`, `.c++`, `.hpp`, `.hh` or `.pil` gives the language.
/// Under any other, a text with braces is C.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
    language: Language,
    /// The other files of the same program.
    linked: Vec<Source>,
    /// When set, spans are packed positions in its files, and not byte ranges of `text`.
    compiled: Option<Arc<Compiled>>,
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
        let is_c = ends_in(".c")
            || CPP_ENDINGS.iter().any(|ending| ends_in(ending))
            || (!ends_in(".pil") && has_braces(&text));
        let language = if is_c { Language::C } else { Language::Pil };
        Self {
            name,
            text,
            line_starts,
            language,
            linked: Vec::new(),
            compiled: None,
            saved: Arc::new(saved),
        }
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

    /// Links this file with the others, which must all be C or C++. The program keeps this one's name.
    #[must_use]
    pub fn link(mut self, others: impl IntoIterator<Item = Self>) -> Self {
        for mut other in others {
            let further = std::mem::take(&mut other.linked);
            self.linked.extend([other].into_iter().chain(further));
        }
        self
    }

    pub(crate) fn in_language(name: impl Into<String>, text: &str, language: Language) -> Self {
        Self { language, ..Self::new(name, text) }
    }

    pub(crate) fn with_text(&self, text: &str) -> Self {
        Self::in_language(&self.name, text, self.language)
    }

    pub(crate) fn with_compiled(&self, compiled: Compiled) -> Self {
        Self { compiled: Some(Arc::new(compiled)), ..self.clone() }
    }

    pub(crate) fn compiled(&self) -> Option<&Compiled> {
        self.compiled.as_deref()
    }

    pub(crate) fn linked(&self) -> &[Self] {
        &self.linked
    }

    pub(crate) fn is_cpp(&self) -> bool {
        CPP_ENDINGS.iter().any(|ending| self.name.to_lowercase().ends_with(ending))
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

    fn compiled_file(&self, span: Span) -> Option<&CompiledFile> {
        self.compiled()?.file(span)
    }

    /// The line number, from 1, in the file that [`Source::file`] names.
    pub(crate) fn line(&self, span: Span) -> usize {
        if self.compiled.is_some() { span.line() } else { self.row(span) + 1 }
    }

    pub(crate) fn file(&self, span: Span) -> &str {
        self.compiled_file(span).map_or(&self.name, |file| &file.path)
    }

    /// The base name of the span's file. `None` if that is the main file.
    pub(crate) fn other_file(&self, span: Span) -> Option<String> {
        let (own, first) = self.compiled_file(span).zip(self.compiled_file(Span::default()))?;
        (own.name != first.name).then(|| own.name.replace(char::is_control, " "))
    }

    /// The position in words: `line 3`, or `line 3 of gain.h`.
    pub(crate) fn place(&self, span: Span) -> String {
        format!(
            "line {}{}",
            self.line(span),
            self.other_file(span).map(|name| format!(" of {name}")).unwrap_or_default()
        )
    }

    /// Whether the span is in a header that comes with the compiler or a library.
    pub(crate) fn is_system(&self, span: Span) -> bool {
        self.compiled_file(span).is_some_and(|file| file.is_system)
    }

    pub(crate) fn is_header(&self, span: Span) -> bool {
        self.compiled_file(span).is_some_and(|file| file.is_header)
    }

    /// The text of the first argument of the `...assert` call at the span, if the source is available.
    pub(crate) fn argument_at(&self, span: Span) -> Option<String> {
        const MAX_LINES: usize = 32;
        let file = self.compiled_file(span)?;
        let text = (0..MAX_LINES)
            .map(|count| file.line(span.line() + count))
            .collect::<Vec<_>>()
            .join("\n");
        let text = &text[file.offset(span)..];
        let (mut depth, mut words) = (0, tokens(text));
        words.next().filter(|callee| callee.text.ends_with("assert"))?;
        let start = words.next().filter(|opener| opener.text == "(")?.span.end;
        let closer = words.find(|token| {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            depth < 0 || (depth == 0 && token.text == ",")
        })?;
        Some(on_one_line(&text[start..closer.span.start]))
    }

    /// The token at the span of a compiled program, if the source is available.
    pub(crate) fn word_at(&self, span: Span) -> Option<&str> {
        let file = self.compiled_file(span)?;
        Some(tokens(&file.line(span.line())[file.offset(span)..]).next()?.text)
    }

    /// The index in `line_starts` of a byte span's line.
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

    /// The span's text, shortened and on one line. For a compiled program, the text of its whole line.
    pub(crate) fn brief(&self, span: Span) -> String {
        let text = self
            .compiled_file(span)
            .map_or_else(|| self.slice(span), |file| file.line(span.line()).trim());
        text.char_indices()
            .nth(60)
            .map_or_else(|| on_one_line(text), |(at, _)| on_one_line(&text[..at]) + "...")
    }

    pub(crate) fn locate(&self, fault: Fault) -> InputError {
        let (span, words) = (fault.span, [fault.message, fault.hint]);
        if let Some(file) = self.compiled_file(span) {
            let (text, offset) = (file.line(span.line()), file.offset(span));
            return InputError::new(&file.path, span.line(), text, offset..offset, words);
        }
        let start = self.line_starts[self.row(span)];
        let text = self.text[start..].lines().next().unwrap_or("");
        let marked = span.start - start..span.end.max(span.start) - start;
        InputError::new(&self.name, self.line(span), text, marked, words)
    }
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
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
