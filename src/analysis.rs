//! The `synth` and `check` jobs, from text to report.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::algebra::{Monomial, Var};
use crate::deadline::{Deadline, Ending};
use crate::front::{Fault, Span};
use crate::limits::MAX_BASIS;
use crate::model::{Model, Symbol};
use crate::propose::Region;
use crate::prove::{Audit, Depth, Findings, Judgement, Obstacle, Progress, Prover, synthesise};
use crate::{Claims, Error, Options, Report, Source};

/// Finds invariants and ranges for each loop of a program, and proves them.
///
/// # Errors
/// If the program has a mistake or no loop, or an option does not fit it.
pub fn synth(source: &Source, options: &Options) -> Result<Report, Error> {
    let job = Job::new(source, options)?;
    if job.model.loops.is_empty() {
        return Err(lacking(
            source,
            "the program has no loop",
            "a loop is `while ... do ... done`",
        ));
    }
    let (mut findings, stopped) = job.run(|job, prover, progress| {
        synthesise(prover, &job.options, job.chosen.as_ref(), progress, Depth::Tight);
    });
    for found in findings.loops.iter_mut().filter(|found| !found.finished) {
        found.obstacles.extend(stopped.clone());
    }
    Ok(Report::new(findings, &[]))
}

/// Judges the program's own `invariant` clauses and assertions, and the given claims.
///
/// # Errors
/// If the program or a claim has a mistake, there is nothing to judge, or an option does not fit.
pub fn check(source: &Source, claims: &Claims, options: &Options) -> Result<Report, Error> {
    let job = Job::new(source, options)?;
    let claims = Arc::new(claims.resolve(&job.model)?);
    if claims.is_empty() {
        return Err(lacking(
            source,
            "there is nothing to check",
            "add an `invariant` or an `assert`, or pass --claim",
        ));
    }
    let shared = Arc::clone(&claims);
    let (mut findings, stopped) =
        job.run(move |Job { model, options, chosen, .. }, prover, progress| {
            let (claims, judgements) = (&shared[..], vec![Judgement::default(); shared.len()]);
            Audit { prover, model, options, chosen: chosen.as_ref(), progress, claims, judgements }
                .run();
        });
    findings.judgements.resize(claims.len(), Judgement::default());
    findings.interruption = stopped.or(findings.interruption);
    Ok(Report::new(findings, &claims))
}

struct Job {
    model: Arc<Model>,
    options: Options,
    chosen: Option<BTreeSet<Var>>,
    deadline: Deadline,
}

impl Job {
    fn new(source: &Source, options: &Options) -> Result<Self, Error> {
        let deadline = Deadline::after(options.timeout);
        options.validate()?;
        let model = Arc::new(Model::build(source.clone())?);
        let chosen = chosen_variables(&model, options)?;
        check_degree(&model, options, chosen.as_ref())?;
        Ok(Self { model, options: options.clone(), chosen, deadline })
    }

    /// What the work found by the deadline, and what stopped it if it did not finish.
    fn run(
        self,
        work: impl FnOnce(&Self, &mut Prover, &Progress) + Send + 'static,
    ) -> (Findings, Option<Obstacle>) {
        let (progress, deadline) = (Progress::new(&self.model), self.deadline);
        let shared = progress.clone();
        let ending = deadline.enforce(move || {
            work(
                &self,
                &mut Prover::new(Arc::clone(&self.model), &self.options, deadline),
                &shared,
            );
        });
        let stopped = match ending {
            Ending::Panicked => Some(Obstacle::Internal),
            _ => deadline.passed().then_some(Obstacle::TimeLimit),
        };
        (progress.snapshot(), stopped)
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
