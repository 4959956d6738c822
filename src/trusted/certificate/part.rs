//! A part of the runs, as a certificate stores it.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::format::{read_number, unreadable};
use crate::trusted::algebra::rational;
use crate::trusted::model::{self, Model};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    knobs: Vec<Knob>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cuts: Vec<Cut>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    modes: Option<Modes>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Knob {
    variable: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    after: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Cut {
    knob: usize,
    at: String,
    above: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Modes {
    variable: String,
    from: usize,
    ends: Vec<String>,
}

impl Part {
    /// `None` for a model of all runs.
    pub fn new(model: &Model) -> Option<Self> {
        let (_, model::Part { knobs, cuts, modes }) = model.part()?;
        let name = |id: usize| model.names().list()[id].clone();
        let knob = |own: &model::Knob| Knob { variable: name(own.variable), after: own.after };
        let cut = |own: &model::Cut| Cut {
            knob: own.knob,
            at: rational::show(&own.at),
            above: own.is_above,
        };
        let modes = modes.as_ref().map(|own| Modes {
            variable: name(own.variable),
            from: own.from,
            ends: own.ends.iter().map(rational::show).collect(),
        });
        Some(Self {
            knobs: knobs.iter().map(knob).collect(),
            cuts: cuts.iter().map(cut).collect(),
            modes,
        })
    }

    pub fn read(&self, whole: &Model) -> Result<model::Part, String> {
        let names = &whole.own_program().names;
        let id = |name: &str| names.id(name).ok_or_else(|| unreadable("variable", name));
        let knob = |own: &Knob| {
            id(&own.variable).map(|variable| model::Knob { variable, after: own.after })
        };
        let cut = |own: &Cut| {
            read_number(&own.at).map(|at| model::Cut { knob: own.knob, at, is_above: own.above })
        };
        let modes = |own: &Modes| {
            let ends = own.ends.iter().map(|end| read_number(end)).try_collect()?;
            id(&own.variable).map(|variable| model::Modes { variable, from: own.from, ends })
        };
        Ok(model::Part {
            knobs: self.knobs.iter().map(knob).try_collect()?,
            cuts: self.cuts.iter().map(cut).try_collect()?,
            modes: self.modes.as_ref().map(modes).transpose()?,
        })
    }
}
