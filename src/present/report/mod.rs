//! What a search proved, for programs and for people.

mod answers;
mod claims;
mod claims_text;
mod hazards;
mod ranges;
mod run_table;
mod text;

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use serde::{Serialize, Serializer};

pub use answers::Largest;
pub(crate) use claims::Counterexample;
pub use claims::{ClaimReport, InductionStep, Repair, Trace, Verdict};
pub use hazards::HazardReport;
pub use ranges::Range;
pub(crate) use text::{approximately, place};

use crate::present::certificate::Certificate;
use crate::search::findings::{Findings, Kind, Obstacle, ShownFact};
use crate::search::goals::Ruling;
use crate::search::job::Outcome;
use crate::search::largest::Limits;
use crate::search::options::Options;
use crate::search::propose::{Origin, Region};
use crate::search::questions;
use crate::trusted::certificate::assumptions;
use crate::trusted::front::Arithmetic;
use crate::trusted::front::Source;
use crate::trusted::front::Span;
use crate::trusted::front::c::Preprocessor;
use crate::trusted::kernel::Ledger;
use crate::trusted::model::Model;
use crate::trusted::number::Number;

const SCHEMA: u32 = 1;

/// The results for one program. It prints as text, and serialises as the JSON report.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    schema: u32,
    /// The name of the source.
    pub file: String,
    /// The arithmetic that the program was read in.
    pub arithmetic: Arithmetic,
    /// What the proofs take for granted, in words.
    pub assumptions: Vec<String>,
    /// What in the program was not modelled, or looks like a slip.
    pub warnings: Vec<Warning>,
    /// The loops, in source order.
    pub loops: Vec<LoopReport>,
    /// The verdicts on assertions, in source order. Only `check` gives any.
    pub assertions: Vec<ClaimReport>,
    /// The verdicts on the operations of a C program, in source order, if they were judged.
    pub hazards: Vec<HazardReport>,
    /// The answer to [`Options::largest`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub largest: Option<Largest>,
    /// What ended the search early, if anything did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    #[serde(skip)]
    certificate: Option<Certificate>,
    /// The text as the user wrote it.
    #[serde(skip)]
    pub(crate) source: Source,
    /// How it was compiled.
    #[serde(skip)]
    pub(crate) preprocessor: Preprocessor,
    #[serde(skip)]
    pub(crate) findings: Arc<Findings>,
    /// What the search has left of its time, for pictures.
    #[serde(skip)]
    pub(crate) time_left: Duration,
}

/// A remark on one line of the program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// The line, from 1.
    pub line: usize,
    /// The text of the warning.
    pub message: String,
    /// The file of that line, which may be a header or a linked file.
    pub file: String,
}

impl Warning {
    /// Those of the program and the `others`, in source order.
    pub(crate) fn all(model: &Model, others: Vec<Self>) -> Vec<Self> {
        let own = model
            .program
            .warnings
            .iter()
            .map(|(span, message)| Self::at(model, *span, message.clone()));
        own.chain(others).sorted_by(|a, b| (&a.file, a).cmp(&(&b.file, b))).dedup().collect()
    }

    pub(crate) fn at(model: &Model, span: Span, message: String) -> Self {
        Self { file: model.source.file(span).to_owned(), line: model.source.line(span), message }
    }
}

/// What holds at the head of one loop.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LoopReport {
    /// The file that the loop is written in.
    pub file: String,
    /// The file that the text report puts it under: that one, unless the loop is a driver's.
    #[serde(skip)]
    home: String,
    /// The line of its `while`.
    pub line: usize,
    /// The proved invariants.
    pub invariants: Vec<Invariant>,
    /// A range for each variable at the head, except those of calls that have returned.
    #[serde(serialize_with = "by_variable")]
    pub ranges: Vec<Range>,
    /// A range for each value assigned in the body, outside inner loops.
    pub assignments: Vec<Range>,
    /// The verdicts on the loop's own claims, then on the given ones. Only `check` gives any.
    pub claims: Vec<ClaimReport>,
    /// Why a result is missing, in words.
    pub notes: Vec<String>,
}

/// A proved formula.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Invariant {
    /// Exactly what was proved, in `.pil` syntax.
    pub formula: String,
    /// The form of the invariant.
    pub kind: Kind,
    /// The polynomial that the invariant bounds or conserves.
    pub polynomial: String,
    /// The level of a convergent or divergent invariant.
    pub k: Option<Number>,
    /// What an iteration without noise multiplies the polynomial by, if it is an eigenvector.
    pub eigenvalue: Option<Number>,
    /// The method that found the invariant.
    pub origin: Origin,
}

fn by_variable<S: Serializer>(ranges: &[Range], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(ranges.iter().map(|range| (&range.variable, range)))
}

impl Report {
    pub(crate) fn new(source: &Source, options: &Options, outcome: Outcome) -> Self {
        let Outcome { findings, answers, claims, assumptions, open_hazards, time_left } = outcome;
        let findings = Arc::new(findings);
        let (ledger, model) = (&findings.ledger, findings.ledger.model());
        let judged =
            || claims.iter().zip(&findings.judgements).filter(|(claim, _)| claim.check.is_none());
        let unproved = assumptions::absences(model, &open_hazards);
        let verdicts = |head: Option<usize>| {
            let here = judged().filter(|(claim, _)| claim.head_of(model) == head);
            // The copies of an assertion in a helper get the worst of their verdicts.
            let copies = here.enumerate().chunk_by(|(at, (claim, _))| {
                head.map_or(model.locations[claim.location].span.start, |_| *at)
            });
            let worst = copies.into_iter().filter_map(|(_, copies)| {
                copies.map(|(_, copy)| copy).min_by_key(|(_, judgement)| judgement.ruling.rank())
            });
            let report = |(claim, judgement)| match ClaimReport::new(claim, judgement, &findings) {
                own if own.verdict == Verdict::Proved => {
                    ClaimReport { rests_on: unproved.clone(), ..own }
                }
                own => own,
            };
            worst.map(report).collect()
        };
        let stopped = findings.interruption.as_ref().map(Obstacle::as_interruption);
        let (mut loops, mut results) = (Vec::new(), Vec::new());
        for id in model.loops_by_line().into_iter().map(|found| found.id) {
            let found = &findings.loops[id];
            let region = Region::new(model, id, None);
            let is_known = |var| !model.is_hidden(var) && model.loops[id].has(var);
            let range = |(location, var)| {
                let point = questions::point(model, location, var);
                Range::new(ledger, &region, (location, var), found)
                    .with_error(answers.errors.get(&point))
                    .with_residue(answers.residues.get(&point))
            };
            let (heads, assigned): (Vec<_>, _) = (
                model
                    .variables()
                    .filter(|var| is_known(*var))
                    .map(|var| (region.head, var))
                    .collect(),
                region.assignments(),
            );
            let ranges: Vec<_> = heads.iter().copied().map(range).collect();
            let is_shown = |shown: &&ShownFact| ledger.facts()[shown.fact].vars().all(is_known);
            let facts = found.shown.iter().filter(is_shown);
            let mut invariants: Vec<_> =
                facts.clone().map(|shown| Invariant::new(shown, ledger)).collect();
            if invariants.is_empty() {
                invariants.extend(ranges.iter().filter_map(Range::as_invariant));
            }
            if !invariants.is_empty() {
                results.extend(facts.map(|shown| shown.fact));
                results.extend(
                    heads
                        .iter()
                        .chain(&assigned)
                        .flat_map(|(at, var)| ledger.range_facts(*at, *var)),
                );
            }
            loops.push(LoopReport {
                home: Some(model.file(region.head))
                    .filter(|file| !model.reading.driver.has_place(file))
                    .unwrap_or(model.source.name().to_owned()),
                file: model.file(region.head),
                line: model.line(region.head),
                invariants,
                ranges,
                assignments: assigned.into_iter().map(range).collect(),
                claims: verdicts(Some(id)),
                notes: found
                    .obstacles
                    .iter()
                    .map(ToString::to_string)
                    .chain(
                        answers
                            .notes
                            .iter()
                            .filter(|(own, _)| *own == id)
                            .map(|(_, note)| note.clone()),
                    )
                    .chain(stopped.clone())
                    .collect(),
            });
        }
        let hazards = HazardReport::all(&claims, &findings);
        let is_any_safe = hazards.iter().any(|own| own.verdict == Verdict::Proved);
        if !claims.is_empty() || !hazards.is_empty() {
            let proved = |ruling: &Ruling| {
                if let Ruling::Proved(fact) = ruling { Some(*fact) } else { None }
            };
            results = findings
                .judgements
                .iter()
                .filter_map(|judgement| proved(&judgement.ruling))
                .collect();
        }

        Self {
            schema: SCHEMA,
            file: model.source.name().to_owned(),
            arithmetic: model.reading.arithmetic,
            assumptions: assumptions.clone(),
            warnings: Warning::all(model, hazards::warnings(model, &open_hazards)),
            preprocessor: options.preprocessor.clone(),
            hazards,
            source: source.clone(),
            findings: Arc::clone(&findings),
            time_left,
            stopped: stopped.clone(),
            loops,
            assertions: verdicts(None),
            largest: None,
            certificate: (!results.is_empty()
                || is_any_safe
                || answers.proofs.iter().any(|(_, own)| !own.is_empty()))
            .then(|| Certificate::new(ledger.clone(), results, answers.proofs, assumptions)),
        }
    }

    pub(crate) fn with_largest(self, limits: Limits) -> Self {
        Self { largest: Some(Largest::new(limits)), ..self }
    }

    /// The verdicts on the claims of every loop, and then on the assertions.
    pub fn claims(&self) -> impl Iterator<Item = &ClaimReport> {
        self.loops.iter().flat_map(|found| &found.claims).chain(&self.assertions)
    }

    /// The proofs of what the report calls proved. `None` if nothing is.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }
}

impl Invariant {
    fn new(shown: &ShownFact, ledger: &Ledger) -> Self {
        let ShownFact { fact, kind, origin, polynomial, k, eigenvalue } = shown.clone();
        let formula = ledger.facts()[fact].formula().to_owned();
        Self {
            formula,
            kind,
            polynomial,
            k: k.map(Number::new),
            eigenvalue: eigenvalue.map(Number::new),
            origin,
        }
    }
}
