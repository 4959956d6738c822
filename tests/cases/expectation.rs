//! What a run must give. An expectation is met if one of the things that it is about meets all its
//! conditions.

use itertools::Itertools;
use serde_json::Value;

use crate::Result;
use crate::condition::{Condition, Test, members, number, text_of};

/// What a run gave. A part is null where there is none, or nothing asked for it.
#[derive(Default)]
pub struct Outcome {
    pub report: Value,
    pub stdout: Value,
    pub stderr: Value,
    pub certificate: Value,
    /// What `verify` printed of the certificate.
    pub verify: Value,
}

pub struct Expectation {
    written: String,
    line: usize,
    is_negated: bool,
    subject: Subject,
    conditions: Vec<Condition>,
}

enum Subject {
    Stdout,
    Stderr,
    Certificate,
    Verify,
    Report,
    Assumption,
    /// A claim that is given, by its place among those.
    Claim(usize),
    /// A part of a loop, which is counted from 0.
    Loop(usize, Part),
}

enum Part {
    Note,
    Invariant,
    Invariants,
    Equalities,
    Range(String),
    Assigned(String),
}

impl Expectation {
    pub fn parse(key: &str, value: &str, at_loop: usize, line: usize) -> Result<Self> {
        let written = format!("{key}: {value}");
        let (is_negated, key) = key.strip_prefix("not ").map_or((false, key), |key| (true, key));
        let of_loop = |part| Subject::Loop(at_loop, part);
        let text = || Test::text(value).map(|test| vec![Condition::new("", test)]);
        let whole = |path| vec![Condition::new(path, Test::Matches(value.to_owned()))];
        let (variable, bounds) = value.split_once(' ').unwrap_or((value, ""));
        let (subject, conditions) = match key {
            "stdout" => (Subject::Stdout, text()?),
            "stderr" => (Subject::Stderr, text()?),
            "certificate" => (Subject::Certificate, text()?),
            "verify" => (Subject::Verify, text()?),
            "assumes" => (Subject::Assumption, text()?),
            "json" => (Subject::Report, vec![Condition::parse(value)?]),
            "note" => (of_loop(Part::Note), text()?),
            "invariant" => (of_loop(Part::Invariant), whole("formula")),
            "invariants" => (of_loop(Part::Invariants), whole("")),
            "equalities" => (of_loop(Part::Equalities), whole("")),
            // A misspelt variable would meet it.
            "range" | "assigned" if is_negated => return Err("it cannot be negated".into()),
            "range" => (of_loop(Part::Range(variable.to_owned())), parse_bounds(bounds)?),
            "assigned" => (of_loop(Part::Assigned(variable.to_owned())), parse_bounds(bounds)?),
            _ => return Err("unknown directive".into()),
        };
        Ok(Self { written, line, is_negated, subject, conditions })
    }

    pub fn of_claim(place: usize, verdict: &str, formula: &str, line: usize) -> Self {
        let conditions = [("formula", formula), ("verdict", verdict)]
            .map(|(path, text)| Condition::new(path, Test::Equals(text.into())));
        Self {
            written: format!("{verdict}: {formula}"),
            line,
            is_negated: false,
            subject: Subject::Claim(place),
            conditions: conditions.into(),
        }
    }

    /// Adds the condition of a `with:` line.
    pub fn narrow(&mut self, condition: &str) -> Result<()> {
        self.conditions.push(Condition::parse(condition)?);
        self.written += &format!(", with {condition}");
        Ok(())
    }

    pub fn is_about_printing(&self) -> bool {
        matches!(self.subject, Subject::Stdout | Subject::Stderr)
    }

    pub fn check(&self, outcome: &Outcome) -> Result<()> {
        let failure = |came| format!("line {} expects {}\n{came}", self.line, self.written);
        let candidates = self.candidates(outcome).map_err(|error| failure(error.to_string()))?;
        let mut is_met = false;
        for candidate in &candidates {
            is_met |= self.is_met_by(candidate).map_err(|error| failure(error.to_string()))?;
        }
        if is_met != self.is_negated {
            return Ok(());
        }
        let came = match self.subject {
            _ if candidates.is_empty() => "nothing".to_owned(),
            Subject::Report => text_of(&self.conditions[0].part_of(&outcome.report)?),
            _ => candidates.iter().map(text_of).join("\n"),
        };
        Err(failure(format!("but there came\n{came}")).into())
    }

    fn is_met_by(&self, candidate: &Value) -> Result<bool> {
        self.conditions.iter().try_fold(true, |all, one| Ok(all && one.holds(candidate)?))
    }

    fn candidates(&self, outcome: &Outcome) -> Result<Vec<Value>> {
        let source = match self.subject {
            Subject::Stdout => &outcome.stdout,
            Subject::Stderr => &outcome.stderr,
            Subject::Certificate => &outcome.certificate,
            Subject::Verify => &outcome.verify,
            _ => &outcome.report,
        };
        if source.is_null() {
            return Err("but the run gave no such output".into());
        }
        Ok(match &self.subject {
            Subject::Assumption => members(&source["assumptions"]).into_iter().cloned().collect(),
            Subject::Claim(place) => {
                let mut given = claims(source).filter(|claim| claim["line"].is_null());
                given.nth(*place).into_iter().cloned().collect()
            }
            Subject::Loop(at, part) => {
                part.of(source["loops"].get(at).ok_or("but there is no such loop")?, self.line)
            }
            _ => vec![source.clone()],
        })
    }
}

impl Part {
    fn of(&self, found: &Value, line: usize) -> Vec<Value> {
        let all = |field: &str| members(&found[field]).into_iter().cloned();
        match self {
            Self::Note => all("notes").collect(),
            Self::Invariant => all("invariants").collect(),
            Self::Invariants => vec![listed(all("invariants"))],
            Self::Equalities => {
                vec![listed(all("invariants").filter(|one| one["kind"] == "exact"))]
            }
            Self::Range(name) => all("ranges").filter(|one| one["variable"] == *name).collect(),
            Self::Assigned(name) => all("assignments")
                .filter(|one| one["variable"] == *name && one["line"] == line)
                .collect(),
        }
    }
}

/// The claims of each loop, and then the assertions.
pub fn claims(report: &Value) -> impl Iterator<Item = &Value> {
    let of_loops = members(&report["loops"]).into_iter().flat_map(|one| members(&one["claims"]));
    of_loops.chain(members(&report["assertions"]))
}

fn listed(invariants: impl Iterator<Item = Value>) -> Value {
    let formulas = invariants.map(|invariant| text_of(&invariant["formula"])).join("; ");
    if formulas.is_empty() { "none".into() } else { formulas.into() }
}

fn parse_bounds(text: &str) -> Result<Vec<Condition>> {
    match text.split(' ').collect_vec()[..] {
        ["from", lo, "to", hi] => [("lo", lo), ("hi", hi)]
            .into_iter()
            .filter(|(_, end)| *end != "any")
            .map(|(path, end)| match end {
                "none" => Ok(Condition::new(path, Test::Equals(Value::Null))),
                _ => Ok(Condition::new(path, Test::interval(end)?)),
            })
            .collect(),
        ["covers", least, "to", most, "within", percent] => {
            let percent = percent.strip_suffix('%').ok_or("expected a percentage")?;
            let share = number(percent)? / number("100")?;
            let test = Test::Covers { least: number(least)?, most: number(most)?, share };
            Ok(vec![Condition::new("", test)])
        }
        _ => Err("expected `NAME from LO to HI` or `NAME covers LO to HI within N%`".into()),
    }
}
