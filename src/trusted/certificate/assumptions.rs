//! What the facts of a ledger take for granted, in words.

use itertools::Itertools;

use crate::trusted::deadline::Deadline;
use crate::trusted::front::Arithmetic;
use crate::trusted::front::{Hazard, Language, Span};
use crate::trusted::kernel::Ledger;
use crate::trusted::model::{Abstraction, Symbol, Wraparound};

const MAX_LINES: usize = 12;

/// The assumptions of the report. Past the deadline, they may include hazards that the ranges rule out.
pub fn of(ledger: &Ledger, deadline: &Deadline) -> Vec<String> {
    let model = ledger.model();
    let mut all = Vec::new();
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
    all.extend(model.program.assumptions.iter().cloned());
    let span = |start: &usize| Span { start: *start, end: *start };
    for ((hazard, _), places) in &hazards(ledger, deadline)
        .into_iter()
        .chunk_by(|(hazard, start)| (*hazard, model.source.file(span(start))))
    {
        let spans = places.map(|(_, start)| span(&start)).collect_vec();
        let lines = spans.iter().map(|own| model.source.line(*own)).sorted().dedup().collect_vec();
        let more = if lines.len() > MAX_LINES { ", and more" } else { "" };
        let noun = if lines.len() > 1 { "lines" } else { "line" };
        let file =
            model.source.other_file(spans[0]).map(|name| format!(" of {name}")).unwrap_or_default();
        all.push(format!(
            "{} on {noun} {}{more}{file}",
            absence(hazard),
            lines.iter().take(MAX_LINES).join(", ")
        ));
    }
    all
}

/// The hazards that the proved ranges do not rule out, each with the start of its span. This is not
/// circular: the ranges hold up to the first hazard that happens.
fn hazards(ledger: &Ledger, deadline: &Deadline) -> Vec<(Hazard, usize)> {
    let model = ledger.model();
    // What a slice leaves out can still be undefined.
    let whole = if model.abstraction.slice.is_some() { model.original() } else { model };
    let mut open = whole.unsettled.hazards.clone();
    let ranges = model.loops.iter().flat_map(|found| {
        let range = |id: &usize| {
            Some(((found.id, *id), ledger.range(found.head, Symbol::State(*id).var())))
        };
        found.assigned.iter().filter_map(range)
    });
    let ranges = ranges.filter_map(|(key, range)| Some((key, range.lo.zip(range.hi)?))).collect();
    let mut proved = Abstraction { ranges, slice: None, ..model.abstraction.clone() };
    // That a conversion never wraps was proved for the slice's paths only.
    if model.abstraction.slice.is_some() {
        proved.wraps.retain(|_, wraparound| *wraparound != Wraparound::Absent);
    }
    if !open.is_empty()
        && let Ok(narrowed) = model.with(proved, deadline)
    {
        open.retain(|hazard| narrowed.unsettled.hazards.contains(hazard));
    }
    open.into_iter().collect()
}

fn absence(hazard: Hazard) -> &'static str {
    match hazard {
        Hazard::Overflow => "no signed overflow",
        Hazard::DivisionByZero => "no division by zero",
        Hazard::Shift => "no shift by a negative count or the whole width",
        Hazard::Index => "no index outside its array",
        Hazard::Conversion => "no conversion to an integer type that is too small",
    }
}
