//! What is wrong with an input, and where.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::Span;
use crate::algebra::TooLarge;
use crate::limits::MAX_SOURCE_BYTES;

/// An input error whose place is still a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub span: Span,
    pub message: String,
    pub hint: String,
}

impl Fault {
    pub fn new(span: Span, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { span, message: message.into(), hint: hint.into() }
    }

    pub fn too_large(span: Span, cause: TooLarge) -> Self {
        let hint = "lower its exponents, or split the work over several loops or files";
        Self::new(span, format!("this is too large to analyse: {cause}"), hint)
    }

    pub fn too_long() -> Self {
        let message = format!("the text is longer than {} MiB", MAX_SOURCE_BYTES >> 20);
        Self::new(Span::default(), message, "is this the right file?")
    }
}

/// A mistake in a program or a formula. It prints with the line, a caret and a hint.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InputError {
    /// The name of the source.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub hint: String,
    excerpt: Box<Excerpt>,
}

#[derive(Clone, Debug)]
enum Excerpt {
    /// With the part to mark.
    Line(String, Span),
    /// What another program has printed, to be shown in place of the whole error.
    Quotation(String),
}

impl InputError {
    pub(super) fn new(file: &str, line: usize, text: &str, offset: usize, fault: Fault) -> Self {
        let end = text.floor_char_boundary(
            offset.saturating_add(fault.span.end.saturating_sub(fault.span.start)),
        );
        Self {
            file: file.to_owned(),
            line,
            column: text[..offset].chars().count() + 1,
            message: fault.message,
            hint: fault.hint,
            excerpt: Box::new(Excerpt::Line(text.to_owned(), Span { start: offset, end })),
        }
    }

    pub(super) fn quoting(self, text: &str) -> Self {
        let plain = text.replace(|own: char| own.is_control() && own != '\n', " ");
        Self { excerpt: Box::new(Excerpt::Quotation(plain)), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A line can be megabytes long: show only what surrounds the caret.
        const CONTEXT: usize = 60;
        let (text, Span { start, end }) = match &*self.excerpt {
            Excerpt::Line(text, marked) => (text, *marked),
            Excerpt::Quotation(quotation) => return out.write_str(quotation),
        };
        let from = text[..start].char_indices().nth_back(CONTEXT).map_or(0, |(at, _)| at);
        let to = text[start..].char_indices().nth(CONTEXT).map_or(text.len(), |(at, _)| start + at);
        let shown = format!("{}\n", &text[from..to]);
        let caret = AnnotationKind::Primary.span(start - from..end.min(to) - from);
        let title = format!("{}:{}:{}: {}", self.file, self.line, self.column, self.message);
        let report = Level::ERROR
            .no_name()
            .primary_title(title)
            .element(Snippet::source(shown).line_start(self.line).annotation(caret))
            .element(Level::HELP.with_name("hint").message(&self.hint));
        out.write_str(&Renderer::plain().render(&[report]))
    }
}

impl std::error::Error for InputError {}
