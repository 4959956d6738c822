//! The `annotate` job: a C file with its loops' invariants written into it, in ACSL.

mod clauses;
mod insertion;
mod support;

use crate::search::goals::{Claims, Detail};
use crate::search::job::{Job, Outcome};
use crate::trusted::front::{Entry, Fault, Language, Span};

use crate::present::report::Warning;
use crate::search::options::Options;
use crate::trusted::error::Error;
use crate::trusted::front::Source;

/// A C file with loop annotations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Annotated {
    /// The file, in the encoding and with the line ends that it had.
    pub bytes: Vec<u8>,
    /// The lines of the loops that got no invariant.
    pub bare_loops: Vec<usize>,
    /// What the proofs take for granted, in words.
    pub assumptions: Vec<String>,
    /// What was not modelled, and why a loop got no invariant.
    pub warnings: Vec<Warning>,
}

/// Adds proved `loop invariant` and `loop assigns` clauses to a C file, and changes nothing else.
///
/// Each function is analysed by itself, so its clauses hold for every caller that meets its `requires`.
/// They include what the proofs of its assertions rest on.
///
/// # Errors
/// If the file is not C, or has a mistake or no loop.
pub fn annotate(source: &Source, options: &Options) -> Result<Annotated, Error> {
    if source.language() != Language::C || source.is_cpp() {
        let fault =
            Fault::new(Span::default(), "only C can be annotated", "name a file that ends in .c");
        return Err(source.locate(fault).into());
    }
    // Tight ranges rest on hundreds of slabs, which nobody would want in a source file.
    let job = Job {
        detail: Detail::Invariants,
        // Clauses from an earlier pass must not steer this one, which would then add others.
        claims: Some(Claims::assertions()),
        entry: Entry::EveryLoop,
        keeps_loops: true,
        setting: None,
    };
    let Outcome { findings, claims, assumptions, .. } = job.run(source, options)?;
    let (model, facts) = (findings.ledger.model(), support::inductive_set(&findings, &claims));
    let (mut warnings, mut bare_loops, mut insertions) =
        (Warning::all(model, Vec::new()), Vec::new(), Vec::new());
    for found in model.loops_by_line() {
        let (Some(outline), span) = (&found.outline, model.locations[found.head].span) else {
            continue;
        };
        let invariants = clauses::invariants(
            &findings.ledger,
            found,
            outline,
            facts.get(&found.head).map_or(&[], Vec::as_slice),
        );
        let (line, is_bare) = (model.source.line(span), invariants.is_empty());
        let insertion = insertion::before_loop(
            source,
            &model.source,
            span,
            invariants,
            outline.changes.as_deref(),
        );
        let cause = match (
            &insertion,
            findings.interruption.as_ref().or(findings.loops[found.id].obstacles.first()),
        ) {
            (None, _) => Some("it comes from a macro or a header".to_owned()),
            _ if !is_bare => None,
            (_, Some(obstacle)) => Some(obstacle.to_string()),
            _ => Some("none was proved that ACSL can state here".to_owned()),
        };
        bare_loops.extend(cause.as_ref().map(|_| line));
        warnings.extend(cause.map(|cause| {
            Warning::at(model, span, format!("this loop gets no invariant: {cause}"))
        }));
        insertions.extend(insertion);
    }
    warnings.sort();
    let mut text = source.saved().text.clone();
    insertions.sort();
    insertions.iter().rev().for_each(|(offset, addition)| text.insert_str(*offset, addition));
    Ok(Annotated { bytes: source.saved().encoded(&text), bare_loops, assumptions, warnings })
}
