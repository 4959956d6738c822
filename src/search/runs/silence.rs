//! Runs that are loud for a while, and then silent.

use super::hints::Hints;
use super::script::{Playing, Script};
use crate::trusted::algebra::{Interval, Rat, Var};
use crate::trusted::deadline::Deadline;
use crate::trusted::front::Type;
use crate::trusted::front::ast::{LoopId, Program, VariableId};
use crate::trusted::interpreter::{Choices, Extended, Pick, Place, extremes};
use crate::trusted::model::ghost::{COIN, SILENCE};

/// How long a run is watched once it has settled. A slower limit cycle is seen in part.
const WATCHED: usize = 200;

struct Fading<'a> {
    playing: Playing<'a>,
    /// How many more iterations have inputs.
    loud: usize,
}

impl Choices for Fading<'_> {
    fn initial(&mut self, id: VariableId, kind: Type) -> Extended<Rat> {
        self.playing.initial(id, kind)
    }

    fn ends(&self, site: usize, kind: Type) -> [Rat; 2] {
        self.playing.ends(site, kind)
    }

    fn pick(&mut self, site: usize, open: Option<Type>) -> Option<Pick> {
        self.playing.pick(site, open)
    }

    fn coin(&mut self, site: usize, guarding: Option<(LoopId, usize)>) -> Option<bool> {
        if site != COIN {
            return self.playing.coin(site, guarding);
        }
        let is_silent = self.loud == 0;
        self.loud -= usize::from(!is_silent);
        Some(is_silent)
    }
}

/// What one run surely reaches at each probe, after `steps` silent iterations. The program must count those.
pub fn after_silence(
    program: &Program,
    hints: &Hints,
    (head, scope): (Place, LoopId),
    probes: &[(Place, Var)],
    (style, steps): (u64, usize),
    deadline: &Deadline,
) -> Vec<Interval> {
    let loud = steps.min(200) + 7 * style as usize;
    let last = loud + steps + WATCHED;
    let script = Script::new(hints, style, last, Some(scope));
    let play = || Fading { playing: script.play(), loud };
    let least = program.names.id(SILENCE).map(|count| (count, steps));
    extremes(program, play, (probes, least), (head, last), 64, 2000 * last, deadline)
}
