//! Checks a certificate afresh, against obligations derived from the source inside it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::format::{self, VERSION};
use crate::deadline::{Deadline, Ending};
use crate::front::{Entry, Reading, decode, is_same_program, read_limited, without_comments};
use crate::kernel::{Argument, Confirm, Doubt, Fact, Ledger, Lemma, Referee, Refusal, Step};
use crate::limits::MAX_CERTIFICATE_BYTES;
use crate::model::{Assertion, Model, Setting, Symbol};
use crate::options::DEFAULT_TIMEOUT;
use crate::report::assumptions;
use crate::smt::{self, Effort, Solver};
use crate::{Arithmetic, Error, InputError, Preprocessor, Source};

/// Options of [`verify`]. Start from [`VerifyOptions::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Demands that the certificate is about this program, comments and layout aside.
    pub program: Option<Source>,
    /// How [`VerifyOptions::program`] is preprocessed, if it is C. The certificate itself never is.
    pub preprocessor: Preprocessor,
    /// Whether Z3 may be asked about steps that have no witness.
    pub solver: bool,
    /// A hard deadline.
    pub timeout: Duration,
    /// As [`Options::worker`](crate::Options::worker).
    pub worker: PathBuf,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self {
            program: None,
            preprocessor: Preprocessor::default(),
            solver: true,
            timeout: DEFAULT_TIMEOUT,
            worker: smt::default_worker(),
        }
    }
}

/// What an accepted certificate proves.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verified {
    /// The name of the program, as the certificate gives it.
    pub program: String,
    /// The meaning of its numbers.
    pub arithmetic: Arithmetic,
    /// What the proofs take for granted, in words.
    pub assumptions: Vec<String>,
    /// The facts that it marks as its results.
    pub results: Vec<VerifiedFact>,
    /// How many steps were checked.
    pub steps: usize,
    /// How many of them had no witness, and rest on Z3.
    pub solver_steps: usize,
}

/// A formula that holds on every run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct VerifiedFact {
    /// The formula in `.pil` syntax, or an assertion as it is written.
    pub formula: String,
    /// Where it holds, in words.
    pub place: String,
}

/// Why a certificate was not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// It is damaged, or a proof in it is wrong.
    #[error("refused: {0}")]
    Refused(String),
    /// The time ran out, or Z3 gave no answer.
    #[error("undecided: {0}")]
    Undecided(String),
    /// Its file could not be read.
    #[error(transparent)]
    Unreadable(Error),
}

/// Reads a `.cert.json` file, and checks it as [`verify`] does.
///
/// # Errors
/// If the file cannot be read, or the certificate is not accepted.
pub fn verify_file(path: impl AsRef<Path>, options: &VerifyOptions) -> Result<Verified, Rejection> {
    verify(
        &read_limited(path.as_ref(), MAX_CERTIFICATE_BYTES).map_err(Rejection::Unreadable)?,
        options,
    )
}

/// Checks the contents of a `.cert.json` file.
///
/// # Errors
/// If the certificate is not accepted.
pub fn verify(json: &[u8], options: &VerifyOptions) -> Result<Verified, Rejection> {
    let deadline = Deadline::after(options.timeout);
    if json.len() > MAX_CERTIFICATE_BYTES {
        return Err(Rejection::Refused(format!(
            "it is larger than {} MiB",
            MAX_CERTIFICATE_BYTES >> 20
        )));
    }
    let (text, options) = (decode(json), options.clone());
    match deadline.enforce(move || check(parse(&text)?, &options, deadline)) {
        Ending::Finished(result) => result,
        Ending::Overran => Err(Rejection::Undecided(Doubt::OutOfTime.to_string())),
        Ending::Panicked => {
            Err(Rejection::Undecided("an internal error stopped the check".to_owned()))
        }
    }
}

fn parse(text: &str) -> Result<format::File, Rejection> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    let damaged = |cause: serde_json::Error| {
        Rejection::Refused(format!("it is not a well-formed certificate: {cause}"))
    };
    let file = serde_json::from_str::<format::File>(text);
    // Another version may have another shape, and then that is the reason to give.
    let version = file
        .as_ref()
        .map(|file| file.version)
        .or_else(|_| serde_json::from_str(text).map(|Versioned { version }| version));
    match version.map_err(damaged)? {
        VERSION => file.map_err(damaged),
        other => Err(Rejection::Refused(format!(
            "its format is version {other}, and this program reads version {VERSION}"
        ))),
    }
}

fn check(
    file: format::File,
    options: &VerifyOptions,
    deadline: Deadline,
) -> Result<Verified, Rejection> {
    let model = Arc::new(model(&file, options)?);
    let mut ledger = Ledger::new(Arc::clone(&model));
    let mut referee: Box<dyn Referee> = match options.solver {
        true => Box::new(Solver::new(&options.worker, deadline, Effort::Unlimited)),
        false => Box::new(NoSolver),
    };
    let mut results = Vec::new();
    for stored in file.lemmas {
        let read = |fact: format::Fact| {
            let proofs: Result<Vec<_>, _> =
                fact.proofs.iter().map(|proof| proof.read(&model)).collect();
            Ok((
                Fact::new(&model, fact.formula, fact.scope, fact.at)?,
                fact.result,
                proofs.map_err(Rejection::Refused)?,
            ))
        };
        let facts: Vec<Result<_, Rejection>> =
            stored.facts.into_par_iter().with_min_len(16).map(read).collect();
        let (mut lemma, mut proofs) = (Lemma { rule: stored.rule, facts: Vec::new() }, Vec::new());
        for fact in facts {
            let (fact, is_result, own_proofs) = fact?;
            results.extend(is_result.then_some(ledger.facts().len() + lemma.facts.len()));
            lemma.facts.push(Arc::new(fact));
            proofs.extend(own_proofs);
        }
        if deadline.passed() {
            return Err(Refusal::Solver(Doubt::OutOfTime).into());
        }
        let proved = ledger.prove(lemma, proofs, Confirm::StepsWithoutWitness, referee.as_mut())?;
        ledger.record(proved);
    }
    if let Some((scope, id)) = ledger.open_assumptions().first() {
        let (name, head) = (&model.names().list()[*id], model.describe(model.loops[*scope].head));
        return Err(Rejection::Refused(format!(
            "it assumes a range of {name} at {head}, and does not prove it"
        )));
    }
    let results = results
        .into_iter()
        .map(|id| &ledger.facts()[id])
        .filter_map(|fact| Some(described(&ledger, fact, *fact.at().first()?)));
    let results: Vec<_> =
        results.unique_by(|result| (result.formula.clone(), result.place.clone())).collect();
    if results.is_empty() {
        return Err(Rejection::Refused("it states no result".to_owned()));
    }
    let steps = || ledger.lemmas().iter().flat_map(|proved| proved.steps());
    let solver_steps = steps().filter(|step| matches!(step.argument, Argument::Solver(_))).count();
    Ok(Verified {
        program: model.source.name().to_owned(),
        arithmetic: model.reading.arithmetic,
        assumptions: assumptions::of(&ledger).iter().map(|text| plain(text)).collect(),
        results,
        steps: steps().count(),
        solver_steps,
    })
}

fn model(file: &format::File, options: &VerifyOptions) -> Result<Model, Rejection> {
    let format::Program { name, language, arithmetic, function, source } = &file.program;
    let source = Source::prepared(plain(name), source, *language);
    if let Some(program) = &options.program {
        let program = options.preprocessor.prepare(program).map_err(Rejection::Unreadable)?;
        if !is_same_program(&program, &source) {
            return Err(Rejection::Refused(format!(
                "it is about another program than {}",
                program.name()
            )));
        }
    }
    let faulty = |error: InputError| {
        Rejection::Refused(plain(&format!(
            "its program has an error on line {}: {}",
            error.line, error.message
        )))
    };
    let reading = Reading {
        arithmetic: *arithmetic,
        entry: function.clone().map_or(Entry::Usual, Entry::Function),
    };
    let model = Model::build(source, reading, Setting::default()).map_err(faulty)?;
    if file.assumed.is_empty() {
        return Ok(model);
    }
    let assumed =
        format::Assumption::read_all(&file.assumed, &model).map_err(Rejection::Refused)?;
    model.with(Setting { assumed, ..Setting::default() }).map_err(faulty)
}

fn described(ledger: &Ledger, fact: &Fact, location: usize) -> VerifiedFact {
    let model = ledger.model();
    let mut place = model.describe(location);
    // A reader takes `old` to mean this loop's entry, so say when it does not.
    let entered = fact.vars().find_map(|var| {
        if let Symbol::Old(scope, _) = Symbol::of(var) {
            Some(model.loops[scope].head)
        } else {
            None
        }
    });
    if let Some(head) = entered.filter(|head| *head != location) {
        place += &format!(", with `old` for the loop on line {}", model.line(head));
    }
    // An assertion of C is proved of hidden operands, which would tell a reader nothing.
    let says = |fact: &Fact, own: &Assertion| {
        fact.holds_at(own.location)
            && own.claimed.text == fact.formula()
            && own.claimed.unreadable.is_none()
    };
    let copies = model
        .assertions
        .iter()
        .filter(|own| model.locations[own.location].span == model.locations[location].span)
        .collect_vec();
    let is_whole = copies.iter().all(|own| ledger.facts().iter().any(|fact| says(fact, own)));
    if !is_whole && copies.len() > 1 {
        place += ", in some of its calls";
    }
    let own = copies.into_iter().find(|own| is_whole && says(fact, own));
    VerifiedFact {
        formula: own
            .map_or_else(|| without_comments(fact.formula()), |own| plain(&own.claimed.label)),
        place,
    }
}

/// Keeps a certificate from writing control codes to a terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Solver(Doubt::GaveUp | Doubt::OutOfTime | Doubt::Failed(_)) => {
                Self::Undecided(refusal.to_string())
            }
            _ => Self::Refused(plain(&refusal.to_string())),
        }
    }
}

struct NoSolver;

impl Referee for NoSolver {
    fn confirm(&mut self, _: &Ledger, _: &Lemma, _: &[&Step]) -> Result<(), Doubt> {
        Err(Doubt::TurnedOff)
    }
}
