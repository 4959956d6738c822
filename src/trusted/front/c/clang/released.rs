//! The preprocessed C in a certificate of format 1, made fit for Clang.

use itertools::Itertools;

use super::cross::Sizes;
use super::{Preprocessor, Settings};
use crate::trusted::deadline::Deadline;
use crate::trusted::error::Error;
use crate::trusted::front::c::clause::quoted;
use crate::trusted::front::c::{TokenKind, tokens};
use crate::trusted::front::{Language, Reading, Source};

/// Defines the gcc-only names in the preprocessed headers. An assertion's label is no part of what
/// was proved, so its condition is quoted instead.
const PRELUDE: &str = "\
#define _Float32 float
#define _Float64 double
#define _Float32x double
#define _Float64x long double
#define _Float128 long double
#define __malloc__(...)
#define __PILAT_CLAIM(...) __PILAT_KEPT((__pilat_assert)(!!(__VA_ARGS__), #__VA_ARGS__))
#define __pilat_assert(condition, label) __PILAT_CLAIM condition
";

pub struct Released<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl Released<'_> {
    pub fn compile(
        &self,
        preprocessor: &Preprocessor,
        reading: &Reading,
        deadline: &Deadline,
    ) -> Result<Source, Error> {
        let recorded = |name: &str| {
            let rest = self.text.split_once(&format!("__pilat_{name} = "))?.1;
            tokens(rest).next()?.text.parse().ok()
        };
        let bytes = [("int", 4), ("long", 8), ("pointer", 8), ("double", 8)]
            .map(|(name, usual)| recorded(name).unwrap_or(usual));
        let mut settings = Settings {
            prelude: PRELUDE.to_owned(),
            deadline: deadline.clone(),
            ..Settings::default()
        };
        Sizes { bytes, is_char_signed: recorded("char_signed") != Some(0) }.apply(&mut settings);
        let original = Source::in_language(self.name, self.text, Language::C);
        // A certificate is untrusted, so its text must not make Clang read other files.
        let joined = self.text.replace("\\\n", "");
        let words = [""]
            .into_iter()
            .chain(
                tokens(&joined)
                    .filter(|token| token.kind != TokenKind::Comment)
                    .map(|token| token.text),
            )
            .collect_vec();
        let reads = |word: &str| matches!(word, "include" | "include_next" | "import" | "embed");
        if words.iter().tuple_windows().any(|(first, second, word)| {
            reads(word) && (*second == "#" || [*first, *second] == ["%", ":"])
        }) {
            return Err(super::file_error(
                &original,
                "it is not preprocessed",
                "make the certificate again",
            ));
        }
        let source = Source::in_language(
            self.name,
            &self.text.lines().map(|line| self.with_line_mark(line)).join("\n"),
            Language::C,
        );
        let mut compiled = preprocessor.compile(&source, vec![(&source, settings)], reading)?;
        for file in compiled.files.iter_mut().filter(|file| !file.is_header) {
            (file.lines, file.insertions) = (self.own_lines(), Vec::new());
        }
        Ok(source.with_compiled(compiled))
    }

    /// Parses a line marker: `# 12` is line 12 of the user's file, and `# 3 "a.h"` line 3 of a header.
    fn mark(line: &str) -> Option<(usize, Option<&str>)> {
        let rest = line.strip_prefix("# ")?;
        let (number, header) = rest
            .split_once(' ')
            .map_or((rest, None), |(number, header)| (number, Some(header.trim_matches('"'))));
        Some((number.parse::<u32>().ok()? as usize, header))
    }

    fn with_line_mark(&self, line: &str) -> String {
        Self::mark(line).map_or(line.to_owned(), |(number, header)| {
            format!("#line {number} {}", quoted(header.unwrap_or(self.name)))
        })
    }

    /// The lines of the user's file, at their own numbers.
    fn own_lines(&self) -> Vec<String> {
        let (mut lines, mut next) = (Vec::new(), Some(1));
        for line in self.text.lines() {
            match (Self::mark(line), next) {
                (Some((number, header)), _) => {
                    next = header
                        .is_none()
                        .then_some(number)
                        .filter(|number| (1..1 << 22).contains(number))
                }
                (None, Some(number)) => {
                    lines.resize(lines.len().max(number), String::new());
                    (lines[number - 1], next) = (line.to_owned(), Some(number + 1));
                }
                (None, None) => {}
            }
        }
        lines
    }

    /// The recorded label of the assertion with this condition, if the two differ only by macros.
    pub fn label_of(&self, condition: &str) -> Option<String> {
        let (all, wanted) = (
            tokens(self.text).collect_vec(),
            tokens(condition).map(|token| token.text).collect_vec(),
        );
        let is_macro = |word: &str| {
            word.starts_with(|first: char| first.is_alphabetic() || first == '_')
                && !all.iter().any(|token| token.text == word)
        };
        let mut calls = (0..all.len())
            .filter(|at| all[*at].text == "__pilat_assert")
            .filter_map(|at| all.get(at + 3..at + wanted.len() + 6));
        let call = calls.find(|call| {
            call.iter().map(|token| token.text).take(wanted.len()).eq(wanted.iter().copied())
        })?;
        let label = call
            .last()
            .filter(|last| last.kind == TokenKind::Quoted)?
            .text
            .trim_matches('"')
            .to_owned();
        let words = tokens(&label).map(|token| token.text).collect_vec();
        let mut rest = wanted.iter();
        let is_faithful = words.iter().any(|word| is_macro(word))
            && words.iter().all(|word| is_macro(word) || rest.any(|own| own == word));
        is_faithful.then_some(label)
    }
}
