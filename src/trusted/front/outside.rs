//! Where the choices of a C program come from, so that a run can be built and run.
//!
//! Only [`Echoes`] bears on what is proved.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Type;
use super::ast::VariableId;

#[derive(Clone, Debug, Default)]
pub struct Outside {
    /// What has to be defined for the program to link, by symbol. Also the steps that get any arguments.
    pub functions: BTreeMap<String, External>,
    /// The globals that no file defines, by symbol, each with its size in bytes.
    pub variables: BTreeMap<String, u64>,
    /// The function that each `Skip` marks a call of, by the start of its span.
    pub calls: HashMap<usize, String>,
    /// What a choice stands for, by the start of its span and the variable that gets it.
    pub inlets: HashMap<(usize, Option<VariableId>), Inlet>,
    /// Where the variables of globals lie.
    pub globals: HashMap<VariableId, Address>,
    pub entries: Vec<Start>,
    pub echoes: Echoes,
}

/// The choices that may give the program its own values back, each by the start of its span.
#[derive(Clone, Debug, Default)]
pub struct Echoes {
    /// The calls of functions without a body that are not declared to be inputs.
    pub calls: BTreeMap<usize, OpenCall>,
    /// The reads of volatiles that the program writes too.
    pub reads: BTreeSet<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct OpenCall {
    pub has_variable_argument: bool,
    /// The variables that its arguments lead to.
    pub pointees: BTreeSet<VariableId>,
    /// The variables that it may write, or leave as they are.
    pub written: BTreeSet<VariableId>,
}

#[derive(Clone, Debug)]
pub struct External {
    pub role: Role,
    /// The name in the source.
    pub name: String,
    pub result: Passed,
    pub parameters: Vec<Passed>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Input,
    /// It stands for a claim, which fails if its argument is 0, or if it has none.
    Claim,
    Step,
}

/// How a value goes into or out of a function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passed {
    Nothing,
    Integer(u64),
    Float(u64),
    Pointer,
    Other,
}

#[derive(Clone, Debug)]
pub enum Inlet {
    /// What this function returns, or for a step its next argument.
    Result(String, Passed),
    /// What the latest call writes.
    Written(Address),
    /// What a read of a volatile gives.
    Read(Address),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Address {
    pub base: Base,
    /// In bits.
    pub offset: i64,
    pub bits: u64,
    pub kind: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Base {
    Global(String),
    /// What this argument of the call points to.
    Argument(usize),
}

/// A function at which runs start.
#[derive(Clone, Debug)]
pub struct Start {
    pub symbol: String,
    /// The start of the span of the choice that picks it.
    pub site: usize,
    /// Each with its variable, if it is one number.
    pub parameters: Vec<(Passed, Option<VariableId>)>,
}
