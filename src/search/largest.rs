//! The largest value of a setting at which all is proved, by dichotomy.

use super::goals::Ruling;
use super::job::{Job, Outcome};
use super::options::Options;
use super::parameter::{Notation, Parameter};
use super::prove::dichotomy::short_between;
use crate::trusted::algebra::Rat;
use crate::trusted::algebra::rational::{self, ratio};
use crate::trusted::deadline::Deadline;
use crate::trusted::error::Error;
use crate::trusted::front::{Language, Setting, Source};

/// The search ends when its two ends are within one part in so many, or are neighbours among the integers.
const PARTS: u32 = 1000;
const MAX_TRIALS: usize = 70;
/// How many values that stay undecided are tried on the way to the lowest violation.
const MAX_UNDECIDED: usize = 5;

/// Where the verdicts change.
#[derive(Clone, Debug)]
pub struct Limits {
    pub name: String,
    pub proved: Option<Rat>,
    pub violated: Option<Rat>,
    pub is_cut_short: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Proved,
    Undecided,
    Violated,
}

struct Search<'a> {
    job: &'a Job,
    source: &'a Source,
    options: &'a Options,
    deadline: Deadline,
    name: &'a str,
    notation: Notation,
    trials: Vec<(Rat, Verdict)>,
    /// The outcome at the highest value that is proved, or else at the lowest.
    best: Option<Outcome>,
}

/// The limits, and the outcome at the highest value that is proved, or at the lowest if none is.
pub fn search(
    job: &Job,
    source: &Source,
    options: &Options,
    parameter: &Parameter,
) -> Result<(Outcome, Limits), Error> {
    let Parameter { name, ends: [lo, hi], .. } = parameter;
    let deadline = Deadline::after(options.timeout);
    let notation = match source.language() {
        Language::C => {
            parameter.notation(&options.preprocessor.macro_bodies(source, name, &deadline)?)?
        }
        Language::Pil => Notation { is_whole: false, suffix: String::new() },
    };
    let mut search =
        Search { job, source, options, deadline, name, notation, trials: Vec::new(), best: None };
    let first = search.outcome(lo)?;
    let program = std::sync::Arc::clone(first.findings.ledger.model().own_program());
    search.record(lo, first);
    if lo < hi && search.trials[0].1 == Verdict::Proved {
        let last = search.outcome(hi)?;
        if last.findings.ledger.model().own_program().is_same(&program) {
            return Err(Error::Usage(format!(
                "--largest: {} is the same for each value of {name}",
                source.name()
            )));
        }
        search.record(hi, last);
        search.narrow(|verdict| verdict == Verdict::Proved, MAX_TRIALS)?;
        search
            .narrow(|verdict| verdict != Verdict::Violated, search.trials.len() + MAX_UNDECIDED)?;
    }
    let values = |wanted: Verdict| {
        search.trials.iter().filter(move |(_, own)| *own == wanted).map(|(value, _)| value.clone())
    };
    let (proved, violated) = (values(Verdict::Proved).max(), values(Verdict::Violated).min());
    let limits =
        Limits { name: name.clone(), proved, violated, is_cut_short: search.deadline.passed() };
    Ok((search.best.expect("the first trial leaves its outcome"), limits))
}

impl Search<'_> {
    fn outcome(&self, value: &Rat) -> Result<Outcome, Error> {
        let text = if self.notation.is_whole { value.to_string() } else { rational::show(value) };
        let lacks_point = !self.notation.is_whole
            && self.source.language() == Language::C
            && !text.contains(['.', 'e']);
        let value =
            format!("{text}{}{}", if lacks_point { ".0" } else { "" }, self.notation.suffix);
        tracing::info!("trying {} = {value}", self.name);
        let job = Job {
            setting: Some(Setting { name: self.name.to_owned(), value }),
            ..self.job.clone()
        };
        let (timeout, stops_at_a_violation) = (self.deadline.remaining(), self.best.is_some());
        job.run(self.source, &Options { timeout, stops_at_a_violation, ..self.options.clone() })
    }

    fn record(&mut self, value: &Rat, outcome: Outcome) {
        let ranks =
            outcome.findings.judgements.iter().map(|own| &own.ruling).min_by_key(|own| own.rank());
        let verdict = match ranks {
            Some(Ruling::Violated(_)) => Verdict::Violated,
            Some(Ruling::Open) => Verdict::Undecided,
            _ => Verdict::Proved,
        };
        let is_highest =
            self.trials.iter().all(|(other, own)| *own != Verdict::Proved || other < value);
        if self.best.is_none() || (verdict == Verdict::Proved && is_highest) {
            self.best = Some(outcome);
        }
        self.trials.push((value.clone(), verdict));
    }

    /// Halves the gap between the lowest value that is not `below` the limit and the highest under it that is.
    fn narrow(&mut self, below: fn(Verdict) -> bool, most: usize) -> Result<(), Error> {
        while self.trials.len() < most && !self.deadline.passed() {
            let values = |side: bool| {
                self.trials
                    .iter()
                    .filter(move |(_, own)| below(*own) == side)
                    .map(|(value, _)| value)
            };
            let Some(hi) = values(false).min() else { break };
            let Some(value) =
                values(true).filter(|own| *own < hi).max().and_then(|lo| self.between(lo, hi))
            else {
                break;
            };
            match self.outcome(&value) {
                Err(Error::Stopped { .. }) => break,
                outcome => self.record(&value, outcome?),
            }
        }
        Ok(())
    }

    fn between(&self, lo: &Rat, hi: &Rat) -> Option<Rat> {
        let gap = hi - lo;
        if self.notation.is_whole {
            return (gap > Rat::ONE).then(|| ((lo + hi) / Rat::from(2)).floor().into());
        }
        let whole = &self.trials[1].0 - &self.trials[0].0;
        let size = rational::abs(lo).max(rational::abs(hi)).max(whole * ratio(1, 1_000_000));
        (&gap * Rat::from(PARTS) > size)
            .then(|| short_between(&(lo + &gap * ratio(1, 3)), &(lo + &gap * ratio(2, 3))))
    }
}
