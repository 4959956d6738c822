//! What is wrong with an input, and where.

use super::Span;
use crate::trusted::algebra::TooLarge;
use crate::trusted::limits::MAX_SOURCE_BYTES;

/// An input error at a span. [`Source::locate`](super::Source::locate) gives it a file and a line.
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

    /// A placeholder: the code that set the deadline words the message that users see.
    pub fn out_of_time() -> Self {
        Self::new(Span::default(), "the time limit was reached", "raise --timeout")
    }

    pub fn too_long() -> Self {
        let message = format!("the text is longer than {} MiB", MAX_SOURCE_BYTES >> 20);
        Self::new(Span::default(), message, "is this the right file?")
    }
}
