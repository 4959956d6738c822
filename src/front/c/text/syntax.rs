//! Parses preprocessed C, and keeps its annotations beside the tree.

use std::collections::{BTreeMap, HashMap};

use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, parse_preprocessed};

use super::lexer::{Kind, Token, tokens};
use super::marks::Mark;
use super::spelling::StandIns;
use crate::front::{Fault, Span};
use crate::limits::{MAX_C_CHAIN, MAX_NESTING, MAX_SOURCE_BYTES};

/// Attributes that change what a type or a call means.
const REFUSED_ATTRIBUTES: [&str; 8] = [
    "mode",
    "vector_size",
    "cleanup",
    "alias",
    "ifunc",
    "constructor",
    "optimize",
    "scalar_storage_order",
];

pub struct Syntax<'a> {
    pub text: &'a str,
    pub unit: TranslationUnit,
    /// The comments that start with `@`, by where the next token starts.
    pub annotations: BTreeMap<usize, Vec<Span>>,
    /// The text of each macro that annotations use.
    pub macros: HashMap<&'a str, &'a str>,
    /// Whether attributes or pragmas may move the fields of structs.
    pub is_packed: bool,
    pub warnings: Vec<(Span, String)>,
    pub stand_ins: StandIns,
}

pub fn span(span: lang_c::span::Span) -> Span {
    Span { start: span.start, end: span.end }
}

impl<'a> Syntax<'a> {
    pub fn read(text: &'a str) -> Result<Self, Fault> {
        if text.len() > MAX_SOURCE_BYTES {
            return Err(Fault::too_long());
        }
        let (annotations, macros, warnings) = Default::default();
        let mut syntax = Self {
            text,
            unit: TranslationUnit(Vec::new()),
            annotations,
            macros,
            is_packed: false,
            stand_ins: StandIns::new(text),
            warnings,
        };
        // The parser gets the code alone, each token where it was.
        let (mut code, mut waiting, mut directive_end) = (Vec::<Token>::new(), Vec::new(), 0);
        for token in tokens(text) {
            if token.span.start < directive_end {
                continue;
            }
            if token.text == "#"
                && text[..token.span.start]
                    .trim_end_matches([' ', '\t'])
                    .chars()
                    .next_back()
                    .is_none_or(|before| before == '\n')
            {
                let line = text[token.span.start..].lines().next().unwrap_or_default();
                directive_end = token.span.start + line.len();
                syntax.directive(line, Span { end: directive_end, ..token.span })?;
            } else if token.is_annotation() {
                let follows_code = code.last().is_some_and(|last| {
                    !matches!(last.text, ";" | "{" | "}" | ")" | ":" | "else" | "do")
                });
                if follows_code {
                    return Err(Fault::new(
                        token.span,
                        "this annotation is inside a statement",
                        "put it before the statement",
                    ));
                }
                waiting.push(token.span);
            } else if token.kind != Kind::Comment {
                syntax.annotations.extend(
                    (!waiting.is_empty()).then(|| (token.span.start, std::mem::take(&mut waiting))),
                );
                code.push(token);
            }
        }
        syntax.annotations.extend((!waiting.is_empty()).then_some((text.len(), waiting)));
        within_limits(&code)?;
        syntax.attributes(&code)?;
        let mut plain = vec![b' '; text.len()];
        code.iter().for_each(|token| {
            let text = syntax.stand_ins.of(token.text);
            plain[token.span.start..token.span.end].copy_from_slice(text.as_bytes())
        });
        let parsed =
            parse_preprocessed(&Config::with_gcc(), String::from_utf8_lossy(&plain).into_owned());
        syntax.unit = parsed
            .map_err(|error| unexpected(&code, error.offset, error.expected.contains(";")))?
            .unit;
        Ok(syntax)
    }

    fn directive(&mut self, line: &'a str, span: Span) -> Result<(), Fault> {
        if let Some(definition) = line.strip_prefix("#define ") {
            self.macros.extend(definition.split_once(' '));
        } else if line.starts_with("#pragma") || line.starts_with("#ident") {
            self.is_packed |= line.contains("pack");
            if !["pack", "once", "diagnostic", "unroll", "#ident"]
                .iter()
                .any(|harmless| line.contains(harmless))
            {
                self.warnings.push((span, "this pragma is not modelled".to_owned()));
            }
        } else if Mark::read(line).is_none() {
            return Err(Fault::new(
                span,
                "this directive was not preprocessed",
                "start its line with the `#`",
            ));
        }
        Ok(())
    }

    fn attributes(&mut self, code: &[Token]) -> Result<(), Fault> {
        self.is_packed |= code.iter().any(|token| token.text == "_Alignas");
        for start in (0..code.len()).filter(|at| code[*at].text.starts_with("__attribute")) {
            let mut depth = 0;
            for token in &code[start + 1..] {
                depth += i32::from(token.text == "(") - i32::from(token.text == ")");
                let name = token.text.trim_matches('_');
                self.is_packed |= matches!(name, "packed" | "aligned");
                if depth <= 0 {
                    break;
                } else if depth == 2 && REFUSED_ATTRIBUTES.contains(&name) {
                    return Err(Fault::new(
                        token.span,
                        format!("the attribute `{name}` is not supported"),
                        "hide it behind a macro that -D makes empty",
                    ));
                } else if depth == 2 && name == "weak" {
                    self.warnings.push((
                        token.span,
                        "a weak definition is taken as the one that is linked".to_owned(),
                    ));
                }
            }
        }
        Ok(())
    }
}

/// The parser recurses on nesting, and on chains of operators, labels and branches.
fn within_limits(code: &[Token]) -> Result<(), Fault> {
    let (mut depth, mut run, mut links) = (0_usize, vec![0], 0);
    for token in code {
        match token.text {
            "(" | "[" | "{" => run.push(run[depth]),
            ")" | "]" | "}" if depth > 0 => drop(run.pop()),
            ";" | "," => run[depth] = depth.checked_sub(1).map_or(0, |outer| run[outer]),
            _ => run[depth] += 1,
        }
        depth = run.len() - 1;
        links += usize::from(matches!(token.text, "else" | "case"));
        if depth > MAX_NESTING {
            return Err(Fault::new(
                token.span,
                format!("this is nested more than {MAX_NESTING} deep"),
                "name the inner parts with variables",
            ));
        }
        if run[depth] > MAX_C_CHAIN || links > MAX_C_CHAIN {
            return Err(Fault::new(
                token.span,
                format!("this chain has more than {MAX_C_CHAIN} tokens or branches"),
                "split it up",
            ));
        }
    }
    Ok(())
}

fn unexpected(code: &[Token], offset: usize, may_end: bool) -> Fault {
    let found = code.iter().find(|token| token.span.end > offset);
    let hint = if may_end {
        "is a `;` missing before it, or a type's header?"
    } else {
        "the C is C11 with GNU extensions; does the compiler accept it?"
    };
    match found {
        Some(token) => Fault::new(
            token.span,
            format!("unexpected `{}`", token.text.chars().take(40).collect::<String>()),
            hint,
        ),
        None => Fault::new(
            code.last().map(|last| last.span).unwrap_or_default(),
            "the text ends too soon",
            "is a `}` missing?",
        ),
    }
}
