//! What a search proved, for programs and for people.

mod text;

use serde::{Serialize, Serializer};

use crate::algebra::Interval;
use crate::kernel::{FactId, Ledger, Premise};
use crate::propose::{Origin, Region};
use crate::prove::{Findings, Highlight, Kind};
use crate::{Certificate, Number};

const SCHEMA: u32 = 1;

/// The results for one program. It prints as text, and serialises as the JSON report.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    schema: u32,
    /// The name of the source.
    pub file: String,
    arithmetic: &'static str,
    /// What the proofs take for granted, in words.
    pub assumptions: Vec<String>,
    /// The loops, in source order.
    pub loops: Vec<LoopReport>,
    assertions: Vec<()>,
    #[serde(skip)]
    certificate: Option<Certificate>,
}

/// What holds at the head of one loop.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LoopReport {
    /// The line of its `while`.
    pub line: usize,
    /// The proved invariants.
    pub invariants: Vec<Invariant>,
    /// One for each variable of the program.
    #[serde(serialize_with = "by_variable")]
    pub ranges: Vec<Range>,
    claims: Vec<()>,
    /// Why a result is missing, in words.
    pub notes: Vec<String>,
}

/// A proved formula.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Invariant {
    /// Exactly what was proved, in `.pil` syntax.
    pub formula: String,
    /// Its form.
    pub kind: Kind,
    /// The polynomial that it bounds or keeps.
    pub polynomial: String,
    /// The level of a convergent or divergent invariant.
    pub k: Option<Number>,
    /// What an iteration without noise multiplies the polynomial by, if it is an eigenvector.
    pub eigenvalue: Option<Number>,
    /// Where it came from.
    pub origin: Origin,
}

/// Proved bounds on one variable.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Range {
    /// Its name.
    #[serde(skip)]
    pub variable: String,
    /// It is never below this. `None` is no proved bound.
    pub lo: Option<Number>,
    /// It is never above this.
    pub hi: Option<Number>,
    /// Whether the loop changes the variable, and it has a meaning at the head.
    #[serde(skip)]
    is_state: bool,
}

fn by_variable<S: Serializer>(ranges: &[Range], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(ranges.iter().map(|range| (&range.variable, range)))
}

impl Report {
    pub(crate) fn new(findings: Findings) -> Self {
        let (ledger, mut shown) = (&findings.ledger, Vec::new());
        let mut loops = Vec::new();
        for (id, found) in findings.loops.iter().enumerate() {
            let region = Region::new(ledger.model(), id, None);
            let mut invariants: Vec<_> = found
                .highlights
                .iter()
                .map(|highlight| Invariant::new(highlight, ledger))
                .collect();
            let ranges = ranges(ledger, &region);
            if invariants.is_empty() {
                invariants.extend(
                    ranges.iter().filter(|range| range.is_state).filter_map(Range::as_invariant),
                );
            }
            shown.extend(found.highlights.iter().map(|highlight| highlight.fact));
            shown.extend(range_facts(ledger, &region));
            let notes = found.obstacles.iter().map(ToString::to_string).collect();
            loops.push(LoopReport {
                line: ledger.model().line(region.head),
                invariants,
                ranges,
                claims: Vec::new(),
                notes,
            });
        }
        Self {
            schema: SCHEMA,
            file: ledger.model().source.name().to_owned(),
            arithmetic: "real",
            assumptions: Vec::new(),
            loops,
            assertions: Vec::new(),
            certificate: (!shown.is_empty()).then(|| Certificate::new(findings.ledger, shown)),
        }
    }

    /// Whether every loop got an invariant.
    pub fn is_complete(&self) -> bool {
        self.loops.iter().all(|found| !found.invariants.is_empty())
    }

    /// The proofs of everything in the report. `None` if nothing was proved.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }
}

fn ranges(ledger: &Ledger, region: &Region) -> Vec<Range> {
    let range = |var| {
        let Interval { lo, hi } = ledger.range(region.head, var);
        let is_state = region.changing.contains(&var) && region.vars.contains(&var);
        Range {
            variable: region.model.names().of(var),
            lo: lo.map(Number),
            hi: hi.map(Number),
            is_state,
        }
    };
    region.model.variables().map(range).collect()
}

fn range_facts(ledger: &Ledger, region: &Region) -> Vec<FactId> {
    let premises = region.model.variables().flat_map(|var| ledger.range_premises(region.head, var));
    premises
        .filter_map(|premise| if let Premise::Fact(id, _) = premise { Some(id) } else { None })
        .collect()
}

impl Invariant {
    fn new(highlight: &Highlight, ledger: &Ledger) -> Self {
        let Highlight { fact, kind, origin, polynomial, k, eigenvalue } = highlight.clone();
        let formula = ledger.facts()[fact].formula().to_owned();
        Self {
            formula,
            kind,
            polynomial,
            k: k.map(Number),
            eigenvalue: eigenvalue.map(Number),
            origin,
        }
    }
}

impl Range {
    fn as_invariant(&self) -> Option<Invariant> {
        let polynomial = self.variable.clone();
        let formula = match (&self.lo, &self.hi) {
            (Some(lo), Some(hi)) => format!("{lo} <= {polynomial} <= {hi}"),
            (Some(lo), None) => format!("{polynomial} >= {lo}"),
            (None, Some(hi)) => format!("{polynomial} <= {hi}"),
            (None, None) => return None,
        };
        Some(Invariant {
            formula,
            kind: Kind::Other,
            polynomial,
            k: None,
            eigenvalue: None,
            origin: Origin::Range,
        })
    }
}
