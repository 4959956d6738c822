//! `verify`, over a list of certificates.

use std::path::Path;

use itertools::Itertools;
use pilat_check::{Rejection, Source, Verified, VerifyOptions};
use serde_json::json;

use super::arguments::{Format, Verify};
use super::{Outcome, complain, print, print_json};

const MAX_FORMULA_CHARS: usize = 140;

pub fn run(request: &Verify) -> Outcome {
    let mut options = VerifyOptions::default();
    options.program = match request.program.as_ref().map(Source::read).transpose() {
        Ok(program) => program,
        Err(error) => return complain(error),
    };
    options.solver = !request.no_solver;
    options.timeout = request.common.timeout;
    options.worker = request.common.worker.clone().unwrap_or(options.worker);
    let outcomes =
        request.certificates.iter().map(|path| one(path, &options, request.common.format));
    outcomes.max().unwrap_or(Outcome::Proved)
}

fn one(path: &Path, options: &VerifyOptions, format: Format) -> Outcome {
    let file = path.display().to_string();
    let (outcome, verdict, reason) = match pilat_check::verify_file(path, options) {
        Ok(verified) if format == Format::Text => {
            return print(format!("{file}: {}", summary(&verified)));
        }
        Ok(verified) => {
            let mut report = json!(verified);
            (report["schema"], report["file"], report["verdict"]) =
                (json!(1), json!(file), json!("verified"));
            return print_json(&report);
        }
        Err(Rejection::Refused(reason)) => (Outcome::Refuted, "refused", reason),
        Err(Rejection::Undecided(reason)) => (Outcome::Undecided, "undecided", reason),
        Err(error) => return complain(error),
    };
    outcome.max(match format {
        Format::Text => print(format!("{file}: {verdict}: {reason}\n")),
        Format::Json => {
            print_json(&json!({"schema": 1, "file": file, "verdict": verdict, "reason": reason}))
        }
    })
}

fn summary(verified: &Verified) -> String {
    let Verified { program, steps, solver_steps, .. } = verified;
    let mut text =
        format!("verified, for {program}; {solver_steps} of {steps} steps needed the solver\n");
    for place in verified.results.iter().map(|fact| &fact.place).unique() {
        text += &format!("  at {place}\n");
        for fact in verified.results.iter().filter(|fact| fact.place == *place) {
            let short = fact.formula.chars().count() <= MAX_FORMULA_CHARS;
            text += &format!(
                "    {}\n",
                if short { &fact.formula } else { "a long formula, which --format json prints" }
            );
        }
    }
    text
}
