//! Searches for a run that breaks a claim.

use super::climb::{Climber, Objective};
use super::machine::Place;
use super::replay::{Violation, replay};
use super::script::{REGULAR_STYLES, STYLE_PERIOD};
use crate::deadline::Deadline;
use crate::front::ast::{Condition, LoopId, Program};
use crate::model::Clause;

const MAX_HORIZON: usize = 1 << 17;

/// How often a run may break the claim in floating point, and then fail to be replayed.
const MAX_SUSPICIONS: usize = 6;

pub enum Hunt {
    Caught(Violation),
    /// A run breaks the claim in floating point, but its exact replay did not.
    Suspected,
    Nothing,
}

impl Hunt {
    fn unconfirmed(suspicions: usize) -> Self {
        if suspicions > 0 { Self::Suspected } else { Self::Nothing }
    }
}

/// Both are counts of operations, so the outcome does not depend on the machine's speed.
#[derive(Clone, Copy, PartialEq)]
pub enum Thoroughness {
    /// Worth trying before any proof.
    Quick,
    Long,
}

/// `clauses` is the claim in conjunctive form, and `focus` the loop that it is in.
pub fn falsify(
    program: &Program,
    target: (Place, &Condition),
    clauses: &[Clause],
    focus: Option<LoopId>,
    thoroughness: Thoroughness,
    deadline: Deadline,
) -> Hunt {
    let (fuel, styles) =
        if thoroughness == Thoroughness::Quick { (300_000, 3) } else { (40_000_000, 24) };
    let objectives: Vec<_> =
        clauses.iter().map(|clause| Objective::breaking(target.0, clause)).collect();
    let mut climber = Climber { program, focus, fuel, deadline };
    // Rounding hides a breach that is small enough, so some near misses are replayed too.
    let (mut doubts, mut suspicions) = (fuel / 4, 0);
    let horizons = std::iter::successors(Some(1), |horizon| {
        Some(horizon + 1 + horizon / 2 * (1 + horizon / 64).min(2))
    });
    for horizon in horizons.take_while(|horizon| *horizon <= MAX_HORIZON) {
        let styles = if horizon <= 256 { styles } else { styles.min(6) };
        for (style, objective) in itertools::iproduct!(0..styles, &objectives) {
            if climber.is_spent() || suspicions == MAX_SUSPICIONS {
                return Hunt::unconfirmed(suspicions);
            }
            // A program without a loop would else get the same few random runs at every horizon.
            let style =
                if style < REGULAR_STYLES { style } else { style + STYLE_PERIOD * horizon as u64 };
            let Some(peak) = climber.climb(objective, style, horizon, 0.0) else { continue };
            let blur = 1e-9 * peak.scale;
            let (visits, fuel) = match peak.score {
                score if score > blur => (peak.visit + 1, 5 * fuel),
                score if score >= -blur && doubts > 0 => (peak.visits, doubts),
                _ => continue,
            };
            if let Some(violation) =
                replay(program, target, peak.script.play(), visits, fuel, deadline)
            {
                return Hunt::Caught(violation);
            }
            if peak.score > blur {
                suspicions += 1;
            } else {
                doubts = doubts.saturating_sub(100 + 40 * visits);
            }
        }
    }
    Hunt::unconfirmed(suspicions)
}
