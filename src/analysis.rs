//! The `synth` and `check` jobs, from text to report.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::algebra::{Monomial, Var};
use crate::deadline::{Deadline, Ending};
use crate::front::{Entry, Fault, Language, Reading, Span};
use crate::limits::MAX_BASIS;
use crate::model::{Model, Setting, Symbol};
use crate::propose::Region;
use crate::prove::{
    Audit, Claim, Depth, Findings, Judgement, Obstacle, Progress, Prover, assume_ranges, synthesise,
};
use crate::run::Thoroughness;
use crate::{Arithmetic, Claims, Error, Options, Report, Source};

/// Finds invariants and ranges for each loop of a program, and proves them.
///
/// # Errors
/// If the program has a mistake or no loop, or an option does not fit it.
pub fn synth(source: &Source, options: &Options) -> Result<Report, Error> {
    let job = Job::new(source, options)?;
    job.needs_a_loop()?;
    Ok(Report::new(source, job.synthesise(Depth::Tight), &[]))
}

/// Judges the program's own `invariant` clauses and assertions, and the given claims.
///
/// # Errors
/// If the program or a claim has a mistake, there is nothing to judge, or an option does not fit.
pub fn check(source: &Source, claims: &Claims, options: &Options) -> Result<Report, Error> {
    let job = Job::new(source, options)?;
    let resolved = claims.resolve(&job.model)?;
    if resolved.is_empty() {
        let hint = "add an `invariant` or an `assert`, or pass --claim";
        return Err(lacking(source, "there is nothing to check", hint));
    }
    let given = claims.clone();
    let (mut findings, stopped) = job.run(move |job, mut prover, progress| {
        // A run that breaks a claim needs no ranges, and they can take long to find.
        let judgements = vec![Judgement::default(); resolved.len()];
        let mut audit = job.audit(&mut prover, &job.model, progress, &resolved, judgements);
        audit.falsify(Thoroughness::Quick);
        let (needs_proofs, judgements) = (audit.needs_proofs(), audit.judgements);
        if job.model.remarks.wants_ranges && needs_proofs {
            prover = job.search(prover, progress, Depth::Ranges);
        }
        let model = Arc::clone(prover.ledger().model());
        if let Ok(claims) = given.resolve(&model) {
            job.audit(&mut prover, &model, progress, &claims, judgements).run();
        }
    });
    // The numbers of the locations depend on the ranges that were assumed.
    let claims = claims.resolve(findings.ledger.model())?;
    findings.judgements.resize(claims.len(), Judgement::default());
    findings.interruption = stopped.or(findings.interruption);
    Ok(Report::new(source, findings, &claims))
}

pub(crate) struct Job {
    pub model: Arc<Model>,
    options: Options,
    chosen: Option<BTreeSet<Var>>,
    deadline: Deadline,
}

impl Job {
    fn new(source: &Source, options: &Options) -> Result<Self, Error> {
        Self::with(source, options, Entry::Usual, Setting::default())
    }

    /// `entry` serves unless the options name a function.
    pub fn with(
        source: &Source,
        options: &Options,
        entry: Entry,
        setting: Setting,
    ) -> Result<Self, Error> {
        let deadline = Deadline::after(options.timeout);
        options.validate()?;
        let reading = match (source.language(), options.arithmetic) {
            (Language::C, arithmetic) => Reading {
                arithmetic,
                entry: options.function.clone().map_or(entry, Entry::Function),
            },
            (Language::Pil, Arithmetic::Declared) => Reading::default(),
            (Language::Pil, arithmetic) => Reading { arithmetic, ..Reading::default() },
        };
        let model = Arc::new(Model::build(
            options.preprocessor.prepare(source, &reading)?,
            reading,
            setting,
        )?);
        let chosen = chosen_variables(&model, options)?;
        check_degree(&model, options, chosen.as_ref())?;
        Ok(Self { model, options: options.clone(), chosen, deadline })
    }

    pub fn needs_a_loop(&self) -> Result<(), Error> {
        let hint = match self.model.source.language() {
            Language::Pil => "a loop is `while ... do ... done`",
            Language::C => "call the step from a `while` loop, or choose another --function",
        };
        match self.model.loops.is_empty() {
            true => Err(lacking(&self.model.source, "the program has no loop", hint)),
            false => Ok(()),
        }
    }

    pub fn synthesise(self, depth: Depth) -> Findings {
        let (mut findings, stopped) =
            self.run(move |job, prover, progress| drop(job.search(prover, progress, depth)));
        for found in findings.loops.iter_mut().filter(|found| !found.finished) {
            found.obstacles.extend(stopped.clone());
        }
        findings
    }

    fn search(&self, mut prover: Prover, progress: &Progress, depth: Depth) -> Prover {
        let (options, chosen) = (&self.options, self.chosen.as_ref());
        if self.model.remarks.wants_ranges {
            return assume_ranges(prover, options, chosen, progress, depth);
        }
        synthesise(&mut prover, options, chosen, progress, depth);
        prover
    }

    fn audit<'a>(
        &'a self,
        prover: &'a mut Prover,
        model: &'a Model,
        progress: &'a Progress,
        claims: &'a [Claim],
        judgements: Vec<Judgement>,
    ) -> Audit<'a> {
        let (options, chosen) = (&self.options, self.chosen.as_ref());
        let has_searched = self.model.remarks.wants_ranges;
        Audit { prover, model, options, chosen, progress, claims, judgements, has_searched }
    }

    /// What the work found by the deadline, and what stopped it if it did not finish.
    fn run(
        self,
        work: impl FnOnce(&Self, Prover, &Progress) + Send + 'static,
    ) -> (Findings, Option<Obstacle>) {
        let (model, deadline) = (Arc::clone(&self.model), self.deadline);
        let progress = Progress::new(&model);
        let shared = progress.clone();
        let ending = deadline.enforce(move || {
            work(&self, Prover::new(Arc::clone(&self.model), &self.options, deadline), &shared);
        });
        let stopped = match ending {
            Ending::Panicked => Some(Obstacle::Internal),
            _ => deadline.passed().then_some(Obstacle::TimeLimit),
        };
        let findings = progress.snapshot();
        match findings.ledger.is_unconditional() {
            true => (findings, stopped),
            false => (
                findings.without_proofs(&model),
                stopped.or(Some(Obstacle::Solver("the solver failed".to_owned()))),
            ),
        }
    }
}

fn lacking(source: &Source, message: &str, hint: &str) -> Error {
    source.locate(Fault::new(Span::default(), message, hint)).into()
}

fn chosen_variables(model: &Model, options: &Options) -> Result<Option<BTreeSet<Var>>, Error> {
    let find = |name: &String| {
        model.names().id(name).map(|id| Symbol::State(id).var()).ok_or_else(|| {
            let hint = model.names().closest(name).map(|near| format!("; did you mean `{near}`?"));
            Error::Usage(format!(
                "--vars: {} has no variable `{name}`{}",
                model.source.name(),
                hint.unwrap_or_default()
            ))
        })
    };
    (!options.vars.is_empty()).then(|| options.vars.iter().map(find).collect()).transpose()
}

fn check_degree(
    model: &Model,
    options: &Options,
    chosen: Option<&BTreeSet<Var>>,
) -> Result<(), Error> {
    // Up to degree 2, Lyapunov's equation serves where the monomials are too many.
    let Some(degree) = options.degree.filter(|degree| *degree > 2) else { return Ok(()) };
    for repetition in &model.loops {
        let vars = Region::new(model, repetition.id, chosen).unknowns().len();
        if Monomial::count(vars, degree) > MAX_BASIS {
            let message = format!(
                "degree {degree} in this loop's {vars} variables gives more than {MAX_BASIS} monomials"
            );
            let fault = Fault::new(
                model.locations[repetition.head].span,
                message,
                "lower --degree, or choose variables with --vars",
            );
            return Err(model.source.locate(fault).into());
        }
    }
    Ok(())
}
