//! How firmware is run, where no `main` says so: what is called, and what comes from outside.

use std::fmt::Write;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::tokens;
use crate::trusted::algebra::{Rat, rational};
use crate::trusted::limits::MAX_LITERAL_DIGITS;

/// The function that holds the code of a [`Driver`]. Runs start there, as they would at `main`.
pub const ENTRY: &str = "__pilat_driver";
/// A call of this function sets the globals that are inputs.
pub const READ_INPUTS: &str = "__pilat_read_inputs";
/// How the names of the functions behind `any(lo, hi)` begin.
pub const ANY: &str = "__pilat_any_";

const PRELUDE: &str = include_str!("clang/headers/driver.h");

/// How a C or C++ program is run. Start from [`Driver::default`] and set fields.
///
/// Code is statements, compiled at the end of the first file. In it, `any(lo, hi)` is an input of
/// its arguments' type. A function's bare name calls it with any arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Driver {
    /// Code that runs once, in this order. What it declares stays in scope for the steps.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub init: Vec<String>,
    /// Code that then runs for ever, in any order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<String>,
    /// Each is `NAME` or `NAME=LO,HI`: a function with no body that only returns a value, a
    /// parameter of a step, a volatile, or a global that is set anew before each step.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<String>,
    /// The globals and volatiles that nothing outside the program writes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub private: Vec<String>,
}

/// One of [`Driver::inputs`].
#[derive(Clone)]
pub struct Input {
    pub name: String,
    pub bounds: Option<[Rat; 2]>,
}

impl Input {
    fn parse(text: &str) -> Result<Self, String> {
        let (name, bounds) =
            text.split_once('=').map_or((text, None), |(name, ends)| (name, Some(ends)));
        let number =
            |end: &str| rational::parse(end.trim().trim_start_matches('+'), MAX_LITERAL_DIGITS);
        let ends =
            |ends: &str| ends.split_once(',').and_then(|(lo, hi)| Some([number(lo)?, number(hi)?]));
        let name = name.split_whitespace().collect::<String>();
        match bounds.map(ends) {
            _ if !is_identifier(root_of(&name)) => {
                Err(format!("--input {text:?} does not begin with a name"))
            }
            Some(None) => Err(format!("--input {text:?} needs two decimals, as in {name}=-1,1")),
            Some(Some([lo, hi])) if lo > hi => {
                Err(format!("--input {text:?} has its upper end first"))
            }
            bounds => Ok(Self { name, bounds: bounds.flatten() }),
        }
    }

    /// The variable that is the input, or that the input is a part of.
    pub fn root(&self) -> &str {
        root_of(&self.name)
    }
}

fn root_of(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or_default()
}

fn is_identifier(text: &str) -> bool {
    let is_letter = |own: char| own.is_alphanumeric() || "_$".contains(own);
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_letter)
}

impl Driver {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn has_code(&self) -> bool {
        !self.init.is_empty() || !self.steps.is_empty()
    }

    /// What is wrong with it, whatever the program is.
    pub(crate) fn validate(&self) -> Result<(), String> {
        let mut words = self.init.iter().chain(&self.steps).flat_map(|code| tokens(code));
        match words.any(|token| token.is_annotation()) {
            true => Err("ACSL is not read in --init and --step; use `assert`".to_owned()),
            false => self.parsed_inputs().map(drop),
        }
    }

    /// Whether the file is a piece of its code.
    pub(crate) fn has_place(&self, file: &str) -> bool {
        self.has_code() && (file.starts_with("--init") || file.starts_with("--step"))
    }

    pub(crate) fn parsed_inputs(&self) -> Result<Vec<Input>, String> {
        let inputs: Vec<_> = self.inputs.iter().map(|text| Input::parse(text)).try_collect()?;
        let holds = |whole: &Input, part: &Input| {
            part.name.strip_prefix(&whole.name).is_some_and(|rest| root_of(rest).is_empty())
        };
        match inputs.iter().array_combinations().find(|[a, b]| holds(a, b) || holds(b, a)) {
            Some([a, b]) => Err(format!("--input names both {} and {}", a.name, b.name)),
            None => Ok(inputs),
        }
    }

    /// Whether an input or a private global is this variable, or a part of it.
    pub(super) fn names(&self, variable: &str) -> bool {
        let mut all = self.inputs.iter().chain(&self.private);
        all.any(|own| root_of(own.split('=').next().unwrap_or_default()).trim() == variable)
    }

    /// The definition of [`ENTRY`]. Each piece of code counts as a file, named after its option.
    pub(super) fn text(&self) -> String {
        if !self.has_code() {
            return String::new();
        }
        let mut text =
            format!("#line 1 \"--init\"\n{PRELUDE}#line 1 \"--init\"\nvoid {ENTRY}(void) {{");
        let place = |text: &mut String, option: &str, at: usize| {
            let number = if at > 0 { format!(" {}", at + 1) } else { String::new() };
            let _ = writeln!(text, "\n#line 1 \"{option}{number}\"");
        };
        for (at, code) in self.init.iter().enumerate() {
            place(&mut text, "--init", at);
            text += &statements(code);
        }
        for (at, code) in self.steps.iter().enumerate() {
            place(&mut text, "--step", at);
            if at == 0 {
                let _ = write!(text, "for (;;) {{ {READ_INPUTS}(); ");
            }
            let is_last = at + 1 == self.steps.len();
            text += if is_last { "{" } else { "if (any(0, 1)) {" };
            place(&mut text, "--step", at);
            text += &statements(code);
            text += if is_last { "} }" } else { "} else" };
        }
        text + "}\n"
    }

    /// What it makes the proofs take for granted, in words.
    pub(super) fn assumptions(&self, inputs: &[Input]) -> Vec<String> {
        // A line's end stays visible, since it ends a comment.
        let quoted = |code: &String| {
            let line =
                |line: &str| line.replace(char::is_control, " ").split_whitespace().join(" ");
            format!("`{}`", code.trim().split(['\n', '\r']).map(line).join(" \\n "))
        };
        let init = format!("{} once", self.init.iter().map(quoted).join(" and "));
        let order = if self.steps.len() > 1 { ", in any order" } else { "" };
        let steps = format!("{} for ever{order}", self.steps.iter().map(quoted).join(" or "));
        let parts =
            [(!self.init.is_empty()).then_some(init), (!self.steps.is_empty()).then_some(steps)];
        let runs =
            self.has_code().then(|| format!("a run is {}", parts.iter().flatten().join(", then ")));
        let input = |Input { name, bounds }: &Input| match bounds {
            Some([lo, hi]) => {
                format!("{name} is an input from {} to {}", rational::show(lo), rational::show(hi))
            }
            None => format!("{name} is an input"),
        };
        let private = (!self.private.is_empty())
            .then(|| format!("only the program's own calls write {}: no other file, no hardware and no interrupt", self.private.join(", ")));
        runs.into_iter().chain(inputs.iter().map(input)).chain(private).collect()
    }
}

/// The code as statements that end, also if it ends in a comment or lacks its last `;`.
fn statements(code: &str) -> String {
    let bare = code.trim().trim_end_matches(';').trim_end();
    match bare.trim_start_matches("::").split("::").all(is_identifier) && !is_jump(bare) {
        // The evaluator supplies the arguments that this call lacks.
        true => format!("((void (*)(void)){bare})();"),
        false => format!("{code}\n;"),
    }
}

fn is_jump(word: &str) -> bool {
    matches!(word, "break" | "continue" | "return")
}
