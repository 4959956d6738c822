//! The text of the page. Only the charts and the style go in unescaped.

use std::collections::HashMap;

use itertools::Itertools;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::figures::{self, Figure, Subject};
use super::{Section, violation};
use crate::present::report::Range;
use crate::present::report::Report;
use crate::present::report::Verdict;
use crate::present::report::place;
use crate::present::report::{ClaimReport, HazardReport};
use crate::search::prove::level::LevelSearch;
use crate::trusted::algebra::rational;
use crate::trusted::deadline::Deadline;
use crate::trusted::front::Arithmetic;
use crate::trusted::kernel::shortened;
use crate::trusted::number::Number;

/// Only this many of a file's loops, and of its claims, get pictures.
const MAX_DRAWN: usize = 12;
const MAX_SEARCHES: usize = 8;

pub fn page(sections: &[Section]) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (sections.iter().map(|section| &section.verdicts.file).join(", ")) " - pilat-check" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                @for (number, section) in sections.iter().enumerate() { (file(section, number)) }
                footer { "Written by pilat-check " (env!("CARGO_PKG_VERSION")) ". The formulas and ranges are proved. The pictures are drawn in floating point." }
            }
        }
    }
}

fn file(section: &Section, number: usize) -> Markup {
    let (Section { survey, verdicts }, deadline) = (section, &section.deadline());
    let arithmetic = match verdicts.arithmetic {
        Arithmetic::Real => "Over the real numbers",
        Arithmetic::F32 => "In single precision",
        Arithmetic::F64 => "In double precision",
        Arithmetic::Declared => "In the types that it declares",
    };
    let counts = verdicts
        .claims()
        .map(|claim| claim.verdict.word())
        .sorted()
        .dedup_with_count()
        .map(|(count, word)| format!("{count} {word}"))
        .join(", ");
    let marks = marks(verdicts);
    // Only the first file is listed on the page.
    let link = |file: &str, line: usize| {
        let text = place(file, line, &verdicts.file);
        html! { @if file == verdicts.file { a href={ "#line-" (number) "-" (line) } { (text) } } @else { (text) } }
    };
    html! {
        h1 { (verdicts.file) }
        p.soft { (arithmetic) "." @if !counts.is_empty() { " Claims: " (counts) "." } }
        @if let Some(largest) = &verdicts.largest {
            h2 { "The largest " code { (largest.name) } }
            ul { @for line in largest.lines() { li { (line) } } }
        }
        @if !counts.is_empty() {
            h2 { "Verdicts" }
            @for (at, judged) in verdicts.claims().enumerate() { (claim(verdicts, judged, (at < MAX_DRAWN).then_some(deadline), &link)) }
        }
        @if !verdicts.hazards.is_empty() {
            h2 { "Operations" }
            @let open = verdicts.hazards.iter().filter(|own| own.verdict != Verdict::Proved).collect_vec();
            p.soft { (verdicts.hazards.len() - open.len()) " of " (verdicts.hazards.len()) " are proved safe." }
            @for (at, own) in open.into_iter().enumerate() { (hazard(verdicts, own, (at < MAX_DRAWN).then_some(deadline), &link)) }
        }
        @for (at, found) in survey.loops.iter().enumerate() {
            h2 { "The loop on " (link(&found.file, found.line)) }
            (loop_section(survey, at, deadline))
        }
        @if !verdicts.assumptions.is_empty() || !survey.assumptions.is_empty() {
            h2 { "Assumptions" }
            ul { @for assumption in verdicts.assumptions.iter().chain(&survey.assumptions).unique() { li { (assumption) } } }
        }
        @if !verdicts.warnings.is_empty() {
            h2 { "Warnings" }
            ul { @for warning in &verdicts.warnings { li { (link(&warning.file, warning.line)) ": " (warning.message) } } }
        }
        h2 { "Source" }
        pre { @for (text, line) in verdicts.source.text().lines().zip(1..) {
            @let verdict = marks.get(&line).map(|own| own.word());
            span id={ "line-" (number) "-" (line) } data-line=(line) class=[verdict] data-verdict=[verdict] { (text) }
        } }
    }
}

/// The worst verdict on each line of the first file that has one.
fn marks(report: &Report) -> HashMap<usize, Verdict> {
    let claims =
        report.claims().filter_map(|own| Some((own.file.as_ref()?, own.line?, own.verdict)));
    let hazards = report.hazards.iter().map(|own| (&own.file, own.line, own.verdict));
    let own = claims.chain(hazards).filter(|(file, ..)| **file == report.file);
    let worst_last = own.sorted_by_key(|(.., verdict)| {
        (*verdict == Verdict::Violated, *verdict != Verdict::Proved)
    });
    worst_last.map(|(_, line, verdict)| (line, verdict)).collect()
}

fn hazard(
    report: &Report,
    judged: &HazardReport,
    drawing_deadline: Option<&Deadline>,
    link: &dyn Fn(&str, usize) -> Markup,
) -> Markup {
    let trace = judged.trace.as_ref().zip(drawing_deadline);
    html! {
        div.claim {
            span class={ "verdict " (judged.verdict.word()) } { (judged.verdict.word()) }
            code { (judged.kind) } " on " (link(&judged.file, judged.line)) ": " (judged.summary())
            @for note in judged.bounds().iter().chain(&judged.reason) { p.soft { (note) } }
            (figure(trace.and_then(|(trace, deadline)| violation::figure(report, trace, deadline))))
        }
    }
}

fn figure(figure: Option<Figure>) -> Markup {
    html! { @if let Some(Figure { svg, caption }) = figure { figure role="img" aria-label=(caption) { (PreEscaped(svg)) figcaption { (caption) } } } }
}

fn formula(text: &str) -> Markup {
    html! { @if shortened(text) == text { code { (text) } } @else { details { summary { code { (shortened(text)) } } code { (text) } } } }
}

fn claim(
    report: &Report,
    judged: &ClaimReport,
    drawing_deadline: Option<&Deadline>,
    link: &dyn Fn(&str, usize) -> Markup,
) -> Markup {
    let trace = judged.trace.as_ref().zip(drawing_deadline);
    html! {
        div.claim {
            span class={ "verdict " (judged.verdict.word()) } { (judged.verdict.word()) }
            (formula(&judged.formula))
            @if let Some((file, line)) = judged.file.as_ref().zip(judged.line) { " " (link(file, line)) }
            @if let (Some(inductive), Verdict::Proved) = (judged.inductive, judged.verdict) {
                span.soft { @if inductive { " (inductive)" } @else { " (not inductive by itself)" } }
            }
            @if let Some(reason) = &judged.reason { p.soft { (reason) } }
            @if !judged.rests_on.is_empty() { p.soft { "This rests on what is not proved: " (judged.rests_on.join("; ")) } }
            @if let Some(repair) = &judged.repair { div { "Provable instead: " (formula(&repair.formula)) } }
            (figure(trace.and_then(|(trace, deadline)| violation::figure(report, trace, deadline))))
        }
    }
}

fn loop_section(report: &Report, at: usize, deadline: &Deadline) -> Markup {
    let (found, subject) =
        (&report.loops[at], (at < MAX_DRAWN).then(|| Subject::new(report, at, deadline)));
    let (rows, relations) = (found.rows(), found.relations().collect_vec());
    let (worst, id) = (
        subject.as_ref().and_then(Subject::worst_case),
        report.findings.ledger.model().loops_by_line()[at].id,
    );
    let searches = report
        .findings
        .searches
        .iter()
        .filter(|search| {
            search.scope == id && search.trials.iter().any(|(_, is_proved)| *is_proved)
        })
        .take(MAX_SEARCHES)
        .collect_vec();
    let has_rounding = found.shows_rounding();
    html! {
        @for note in &found.notes { p.soft { "Note: " (note) } }
        (figure(subject.as_ref().and_then(Subject::region)))
        @if !rows.is_empty() {
            h3 { "Ranges" }
            div.scrolls { table {
                tr { th { "variable" } th { "proved" } th { "reached by a run" } th { "reached within proved" } th { "integer bits" } @if has_rounding { th { "due to rounding" } } }
                @for (range, label) in rows {
                    @let cells = range.row(label);
                    tr { td { code { (cells[0]) } } td { (cells[1]) } td { (cells[2]) } td { (bar(range)) } td { (cells[3]) } @if has_rounding { td { (cells[4]) } } }
                }
            } }
        }
        @for answer in found.answers() {
            h3 { (answer.title[..1].to_uppercase()) (answer.title[1..]) }
            div.scrolls { table {
                tr { @for heading in &answer.rows[0] { th { (heading) } } }
                @for row in &answer.rows[1..] { tr { td { code { (row[0]) } } @for cell in &row[1..] { td { (cell) } } } }
            } }
        }
        @if !relations.is_empty() {
            h3 { "Invariants" }
            ul { @for invariant in relations { li { (formula(&invariant.formula)) " " span.soft { (invariant.description()) } } } }
        }
        @if worst.is_some() {
            h3 { "Worst case" }
            (figure(worst))
        }
        @if !searches.is_empty() {
            h3 { "The search for the least k" }
            p.soft { "Numerics propose each level k, and it counts only once it is proved. The search ends when one just below the best is not." }
            @for (at, own) in searches.iter().enumerate() { (search(own, at == 0)) }
        }
    }
}

fn bar(range: &Range) -> Markup {
    let percent = |end: &Option<Number>| {
        let (lo, hi, end) =
            (range.lo.as_ref()?.to_f64(), range.hi.as_ref()?.to_f64(), end.as_ref()?.to_f64());
        Some(100.0 * (end - lo) / (hi - lo)).filter(|percent| percent.is_finite())
    };
    html! {
        @if let (Some(from), Some(to)) = (percent(&range.reached_lo), percent(&range.reached_hi)) {
            div.bar { div style=(format!("left: {from:.1}%; width: {:.1}%", to - from)) {} }
        }
    }
}

fn search(search: &LevelSearch, is_open: bool) -> Markup {
    html! {
        details open[is_open] {
            summary { code { (shortened(&search.subject)) } }
            @if search.trials.len() > 2 { figure { (PreEscaped(figures::level_search(search).unwrap_or_default())) } }
            table {
                tr { th { "step" } th { "k" } th { "outcome" } }
                @for ((k, is_proved), count) in search.trials.iter().zip(1..) {
                    tr { td { (count) } td { (rational::show(k)) } td { @if *is_proved { "proved" } @else { "not proved" } } }
                }
            }
        }
    }
}
