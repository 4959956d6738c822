//! `annotate`.

use std::slice;

use pilat_check::Error;

use super::Outcome;
use super::arguments::Annotate;
use super::batch::{Batch, Output};
use super::files::Inputs;

pub fn run(request: &Annotate, batch: &Batch) -> Outcome {
    let files = slice::from_ref(&request.file);
    let outcomes = batch.run(files, |_, file| {
        let annotated = || -> Result<_, Error> {
            let (inputs, source) = (Inputs::new(files), pilat_check::Source::read(file)?);
            let annotated =
                pilat_check::annotate(&source, &request.analysis.options(&request.common))?;
            let bytes = inputs.deliver(request.output.as_deref(), annotated.bytes)?;
            let mut output = Output::new(
                bytes,
                if annotated.bare_loops.is_empty() { Outcome::Proved } else { Outcome::Undecided },
            );
            output.warn(&annotated.warnings);
            output.remarks.extend(
                annotated.assumptions.iter().map(|assumption| format!("assumed: {assumption}")),
            );
            Ok(output)
        };
        annotated().unwrap_or_else(|error| match error {
            Error::Stopped { .. } => Output { outcome: Outcome::Undecided, ..Output::error(error) },
            _ => Output::error(error),
        })
    });
    outcomes.into_iter().max().unwrap_or(Outcome::BadInput)
}
