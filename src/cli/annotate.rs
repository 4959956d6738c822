//! `annotate`.

use std::slice;

use pilat_check::Error;

use super::Outcome;
use super::arguments::Annotate;
use super::batch::{Batch, Output};
use super::files::Inputs;

pub fn run(request: &Annotate, batch: &Batch) -> Outcome {
    let files = slice::from_ref(&request.file);
    batch.run(files, |_, file| {
        let annotated = || -> Result<_, Error> {
            let (inputs, source) = (Inputs::new(files), pilat_check::Source::read(file)?);
            request.output.iter().try_for_each(|path| inputs.protect(path))?;
            let source = if file == "-" { source.as_c() } else { source };
            let annotated =
                pilat_check::annotate(&source, &request.analysis.options(&request.common))?;
            request.output.iter().try_for_each(|path| pilat_check::save(path, &annotated.bytes))?;
            let bytes = if request.output.is_some() { Vec::new() } else { annotated.bytes };
            let mut output = Output::new(
                bytes,
                if annotated.bare_loops.is_empty() { Outcome::Proved } else { Outcome::Undecided },
            );
            output.warn(source.name(), &annotated.warnings);
            output.remarks.extend(
                annotated.assumptions.iter().map(|assumption| format!("assumed: {assumption}")),
            );
            Ok(output)
        };
        annotated().unwrap_or_else(Output::error)
    })
}
