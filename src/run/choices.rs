//! What the interpreter needs from whoever resolves inputs.

use crate::algebra::{Interval, Rat};
use crate::front::ast::{LoopId, VariableId};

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
    /// So much of the way from the first end to the second, from 0 to 1.
    Share(Rat, Input),
    Value(Rat),
}

/// Resolves what the program leaves open. `None` ends the run.
pub trait Choices {
    /// `hint` is where the program is likely to accept it.
    fn initial(&mut self, id: VariableId, hint: &Interval) -> Rat;
    fn pick(&mut self, site: usize) -> Option<Pick>;
    /// `guarding` is the loop whose guard holds the `*`, with the iterations it has done.
    fn coin(&mut self, site: usize, guarding: Option<(LoopId, usize)>) -> Option<bool>;
}

/// The part of a range in which a choice is sought.
pub fn searched(Interval { lo, hi }: Interval) -> [Rat; 2] {
    let reach = || Rat::from(1000);
    let lo = lo.unwrap_or_else(|| hi.clone().unwrap_or_default().min(Rat::ZERO) - reach());
    [lo.clone(), hi.unwrap_or_else(|| lo.max(Rat::ZERO) + reach())]
}
