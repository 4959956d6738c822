//! The `synth` job, from text to report.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::algebra::{Monomial, Var};
use crate::deadline::{Deadline, Ending};
use crate::front::{Fault, Span};
use crate::limits::MAX_BASIS;
use crate::model::{Model, Symbol};
use crate::propose::Region;
use crate::prove::{Obstacle, Progress, Prover, synthesise};
use crate::{Error, Options, Report, Source};

/// Finds invariants and ranges for each loop of a program, and proves them.
///
/// # Errors
/// If the program has a mistake or no loop, or an option does not fit it.
pub fn synth(source: &Source, options: &Options) -> Result<Report, Error> {
    let deadline = Deadline::after(options.timeout);
    options.validate()?;
    let model = Arc::new(Model::build(source.clone())?);
    if model.loops.is_empty() {
        let fault = Fault::new(
            Span::default(),
            "the program has no loop",
            "a loop is `while ... do ... done`",
        );
        return Err(source.locate(fault).into());
    }
    let chosen = chosen_variables(&model, options)?;
    check_degree(&model, options, chosen.as_ref())?;
    let progress = Progress::new(&model);
    let (shared, options) = (progress.clone(), options.clone());
    let ending = deadline.enforce(move || {
        synthesise(&mut Prover::new(model, &options, deadline), &options, chosen.as_ref(), &shared);
    });
    let mut findings = progress.snapshot();
    let cut_short =
        if matches!(ending, Ending::Panicked) { Obstacle::Internal } else { Obstacle::TimeLimit };
    findings
        .loops
        .iter_mut()
        .filter(|found| !found.finished)
        .for_each(|found| found.obstacles.push(cut_short.clone()));
    Ok(Report::new(findings))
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
