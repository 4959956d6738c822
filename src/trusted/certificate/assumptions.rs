//! What the facts of a ledger take for granted, in words.

use itertools::Itertools;

use super::hazards::{self, Operations};
use crate::trusted::front::{Arithmetic, Hazard, Language, Span};
use crate::trusted::model::Model;

const MAX_LINES: usize = 12;

/// The assumptions of the report. `open` has the hazards that are not ruled out.
pub fn of(model: &Model, open: &Operations) -> Vec<String> {
    let mut all = Vec::from_iter(
        model.reading.setting.iter().map(|own| format!("{} is {}", own.name, own.value)),
    );
    match (model.source.language(), model.reading.arithmetic) {
        (Language::C, Arithmetic::Real) => all.push(
            "float and double are exact reals: rounding, overflow and NaN are not covered"
                .to_owned(),
        ),
        (Language::C, arithmetic) => all.extend(
            arithmetic
                .format(None)
                .map(|format| format!("float and double are both {}", format.name())),
        ),
        (Language::Pil, arithmetic) => all.extend(
            arithmetic
                .format(None)
                .map(|format| format!("every literal, choice and operation is {}", format.name())),
        ),
    }
    if model.program.rounds {
        all.extend([
            "floating point is IEEE 754, rounding to nearest, with subnormal numbers and no excess precision",
            "the compiler may fuse a multiplication with an addition, but reorders nothing (no -ffast-math)",
            "a formula says nothing of a variable while it is infinite or NaN; one with two bounds never is",
        ].map(String::from));
    }
    if model.abstraction.finite {
        all.push(
            "the floats with no range start finite, and nothing that is computed from them is infinite or NaN"
                .to_owned(),
        );
    }
    all.extend(model.program.assumptions.iter().cloned());
    let (wrapping, mut others): (Operations, _) = hazards::meant(model)
        .into_iter()
        .partition(|(hazard, _)| *hazard == Hazard::SignedOverflow);
    others.retain(|_| model.reading.hazards.judged);
    all.extend(
        listed(model, &wrapping).map(|own| format!("{own} is meant, and wraps as with -fwrapv")),
    );
    all.extend(listed(model, &others).map(|own| format!("{own} is meant, and is not judged")));
    all.extend(absences(model, open));
    all
}

/// The open hazards that the proofs take not to happen, in words.
pub fn absences(model: &Model, open: &Operations) -> Vec<String> {
    let assumed =
        open.iter().copied().filter(|(hazard, _)| hazards::is_assumed_away(model, *hazard));
    listed(model, &assumed.collect()).map(|own| format!("no {own}")).collect()
}

/// Each hazard with its lines in one file: `signed overflow on lines 3, 8`.
pub fn listed(model: &Model, operations: &Operations) -> impl Iterator<Item = String> + use<> {
    let spans = operations.iter().map(|(hazard, start)| (*hazard, Span::at(*start)));
    let groups = spans.chunk_by(|(hazard, span)| (*hazard, model.source.file(*span)));
    let words = |((hazard, _), places): ((Hazard, _), itertools::Group<_, _, _>)| {
        let spans = places.map(|(_, span): (_, Span)| span).collect_vec();
        let lines = spans.iter().map(|own| model.source.line(*own)).sorted().dedup().collect_vec();
        let more = if lines.len() > MAX_LINES { ", and more" } else { "" };
        let noun = if lines.len() > 1 { "lines" } else { "line" };
        let file =
            model.source.other_file(spans[0]).map(|name| format!(" of {name}")).unwrap_or_default();
        format!(
            "{} on {noun} {}{more}{file}",
            hazard.noun(),
            lines.iter().take(MAX_LINES).join(", ")
        )
    };
    groups.into_iter().map(words).collect_vec().into_iter()
}
