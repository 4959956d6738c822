//! How a text is to be read as a program.

use serde::{Deserialize, Serialize};

use super::ast::{Expr, ExprKind, Program, Statement, StatementKind};
use super::{Fault, Hazards, Source, Span, c, parser, rounding};
use crate::trusted::algebra::{Format, rational};
use crate::trusted::deadline::Deadline;
use crate::trusted::limits::MAX_LITERAL_DIGITS;

/// The meaning of a program's numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Arithmetic {
    /// Nothing rounds. The integers of C keep their meaning.
    #[default]
    Real,
    /// IEEE 754 single precision. In C it stands for `float` and `double` alike.
    F32,
    /// IEEE 754 double precision. In C it stands for `float` and `double` alike.
    F64,
    /// The types that a C program declares. For `.pil` that is [`Arithmetic::Real`].
    Declared,
}

impl Arithmetic {
    /// The format to compute in, for a value declared in `declared`. `None` is exact arithmetic.
    pub(crate) fn format(self, declared: Option<Format>) -> Option<Format> {
        match self {
            Self::Real => None,
            Self::F32 => Some(Format::Single),
            Self::F64 => Some(Format::Double),
            Self::Declared => declared,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    Pil,
    /// C or C++.
    C,
}

/// Where the runs of a C program start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Entry {
    /// At `main`, or if there is none at each function that has something to judge.
    #[default]
    Usual,
    Function(String),
    /// At each function with a loop, so that what is proved holds for every caller.
    EveryLoop,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    pub arithmetic: Arithmetic,
    pub entry: Entry,
    pub driver: c::Driver,
    pub hazards: Hazards,
    /// An array of up to so many numbers has a variable for each, even if it holds a block of samples.
    pub named_elements: u64,
    /// Whether a loop's first pass may be taken out of it. Facts about its head then leave out the first visit.
    pub peels: bool,
    pub setting: Option<Setting>,
}

/// A value for a macro of C, or for a variable that a `.pil` program never assigns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setting {
    pub name: String,
    /// A literal, as the program's language writes it.
    pub value: String,
}

impl Setting {
    fn assignment(&self, program: &Program) -> Result<Statement, Fault> {
        let (Self { name, value }, span) = (self, Span::default());
        let Some(id) = program.names.id(name) else {
            let hint = program.names.closest(name).map(|near| format!("did you mean `{near}`?"));
            return Err(Fault::new(
                span,
                format!("the program has no variable `{name}`"),
                hint.unwrap_or_else(|| "name one that it reads and never assigns".to_owned()),
            ));
        };
        let assigns = |own: &&Statement| own.pairs().iter().any(|(own, _)| *own == id);
        if let Some(own) = program.statements().into_iter().find(assigns) {
            let hint = "leave it unassigned, so that it can be given a value";
            return Err(Fault::new(own.span, format!("the program assigns `{name}`"), hint));
        }
        let value = rational::parse(value, MAX_LITERAL_DIGITS)
            .ok_or_else(|| Fault::new(span, format!("`{value}` is no number"), ""))?;
        let kind = StatementKind::Assign(vec![(id, Expr { kind: ExprKind::Number(value), span })]);
        Ok(Statement { kind, span, place: Statement::ADDED })
    }
}

/// A C or C++ source must have been through [`c::Preprocessor::prepare`].
pub fn read_program(
    source: &Source,
    reading: &Reading,
    deadline: &Deadline,
) -> Result<Program, Fault> {
    if source.language() == Language::C {
        return c::translate(source, reading, deadline);
    }
    let mut program = parser::parse_program(source.text())?;
    if let Some(setting) = &reading.setting {
        program.body.insert(0, setting.assignment(&program)?);
        program.warnings.retain(|(span, _)| source.slice(*span) != setting.name);
    }
    if let Some(format) = reading.arithmetic.format(None) {
        rounding::apply(&mut program, format)?;
    }
    Ok(program)
}
