//! How the interpreter resolves nondeterminism.

use std::collections::BTreeMap;

use crate::trusted::algebra::Rat;
use crate::trusted::front::Type;
use crate::trusted::front::ast::{LoopId, VariableId};

#[derive(Clone, Copy, Debug)]
pub enum Input {
    Initial(VariableId),
    /// The `non_det` that starts at `site`, on its evaluation number `turn`.
    Share {
        site: usize,
        turn: usize,
    },
}

pub enum Pick {
    /// A fraction, from 0 to 1, of the way from the choice's first end to its second.
    Share(Rat, Input),
    Value(Rat),
}

/// Resolves what the program leaves open. `None` ends the run.
pub trait Choices {
    fn initial(&mut self, id: VariableId) -> Rat;
    /// The ends that a [`Pick::Share`] refers to, for a choice with no bounds but its type.
    fn ends(&self, site: usize, kind: Type) -> [Rat; 2];
    fn pick(&mut self, site: usize) -> Option<Pick>;
    /// `guarding` is the loop whose guard holds the `*`, with the iterations it has done.
    fn coin(&mut self, site: usize, guarding: Option<(LoopId, usize)>) -> Option<bool>;
}

/// Choices as a trace lists them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recorded {
    pub initial: BTreeMap<VariableId, Rat>,
    /// The value of each `non_det`, and 1 or 0 for each `*`, in order.
    pub choices: Vec<Rat>,
}

impl Recorded {
    pub fn play(&self) -> impl Choices {
        Replaying { initial: &self.initial, choices: self.choices.iter() }
    }
}

struct Replaying<'a> {
    initial: &'a BTreeMap<VariableId, Rat>,
    choices: std::slice::Iter<'a, Rat>,
}

impl Choices for Replaying<'_> {
    fn initial(&mut self, id: VariableId) -> Rat {
        self.initial.get(&id).cloned().unwrap_or_default()
    }

    fn ends(&self, _: usize, _: Type) -> [Rat; 2] {
        Default::default()
    }

    fn pick(&mut self, _: usize) -> Option<Pick> {
        self.choices.next().cloned().map(Pick::Value)
    }

    fn coin(&mut self, _: usize, _: Option<(LoopId, usize)>) -> Option<bool> {
        self.choices.next().map(|choice| !choice.is_zero())
    }
}
