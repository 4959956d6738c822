//! `synth` and `check`, over a list of files.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use pilat_check::{Certificate, Claims, Error, Report, Source, Verdict};

use super::arguments::{Audit, Format, Search};
use super::batch::{Batch, Output};
use super::{Outcome, json_line};

pub fn synth(search: &Search, batch: &Batch) -> Outcome {
    let options = search.options();
    let outcome =
        |report: &Report| match report.loops.iter().all(|found| !found.invariants.is_empty()) {
            true => Outcome::Proved,
            false => Outcome::Undecided,
        };
    each_file(search, &[], batch, |source| pilat_check::synth(source, &options), outcome)
}

pub fn check(audit: &Audit, batch: &Batch) -> Outcome {
    let given = audit
        .claims
        .iter()
        .fold(Claims::new(), |claims, formula| claims.with(formula, audit.loop_number));
    let listed = audit.lists.iter().try_fold(given, |claims, path| {
        Ok::<_, Error>(claims.with_list(Source::read(path)?, audit.loop_number))
    });
    let (claims, options) = match listed {
        Ok(claims) => (claims, audit.search.options()),
        Err(error) => return batch.emit(Output::error(error)),
    };
    let outcome = |report: &Report| {
        let verdicts = report.claims().map(|claim| match claim.verdict {
            Verdict::Proved => Outcome::Proved,
            Verdict::Violated => Outcome::Refuted,
            _ => Outcome::Undecided,
        });
        let of_loops =
            report.loops.iter().flat_map(|found| &found.claims).filter(|_| audit.require_inductive);
        let inductive = of_loops.map(|claim| {
            claim.inductive.map_or(Outcome::Undecided, |is| {
                if is { Outcome::Proved } else { Outcome::Refuted }
            })
        });
        verdicts.chain(inductive).max().unwrap_or(Outcome::Proved)
    };
    each_file(
        &audit.search,
        &audit.lists,
        batch,
        |source| pilat_check::check(source, &claims, &options),
        outcome,
    )
}

fn each_file(
    search: &Search,
    other_inputs: &[PathBuf],
    batch: &Batch,
    analyse: impl Fn(&Source) -> Result<Report, Error> + Sync,
    outcome: impl Fn(&Report) -> Outcome + Sync,
) -> Outcome {
    let inputs: HashSet<_> = search
        .files
        .iter()
        .chain(other_inputs)
        .filter_map(|file| fs::canonicalize(file).ok())
        .collect();
    let stems = stems(&search.files);
    batch.run(&search.files, |at, file| {
        let report = match Source::read(file).and_then(|source| analyse(&source)) {
            Ok(report) => report,
            Err(error) => return Output::error(error),
        };
        let written = report
            .certificate()
            .filter(|_| search.certify)
            .map(|certificate| save(certificate, &search.out, &stems[at], &inputs));
        let text = match (search.common.format, &written) {
            (Format::Json, _) => json_line(&report),
            (Format::Text, Some(Ok([json, smt2]))) => {
                format!("{report}certificate: {} and {}\n", json.display(), smt2.display())
            }
            (Format::Text, None) if search.certify => {
                format!("{report}no certificate was written, since nothing was proved\n")
            }
            (Format::Text, _) => report.to_string(),
        };
        match written {
            Some(Err(error)) => Output { text, ..Output::error(error) },
            _ => Output::new(text, outcome(&report)),
        }
    })
}

fn save(
    certificate: &Certificate,
    folder: &Path,
    stem: &str,
    inputs: &HashSet<PathBuf>,
) -> Result<[PathBuf; 2], Error> {
    let is_input =
        |path: &&PathBuf| fs::canonicalize(path).is_ok_and(|path| inputs.contains(&path));
    match Certificate::paths(folder, stem).iter().find(is_input) {
        Some(path) => Err(Error::Usage(format!(
            "the certificate would overwrite the input {}; choose another --out",
            path.display()
        ))),
        None => certificate.write(folder, stem),
    }
}

/// A name for each file's certificate. A stem that is taken gets a number.
fn stems(files: &[PathBuf]) -> Vec<String> {
    let stem = |file: &Path| file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let natural: HashSet<_> = files.iter().map(|file| stem(file)).collect();
    let mut taken = HashSet::new();
    let unique = |file: &PathBuf| {
        let numbered = (2..)
            .map(|number| format!("{}-{number}", stem(file)))
            .filter(|name| !natural.contains(name));
        // Some file systems ignore case.
        std::iter::once(stem(file))
            .chain(numbered)
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default()
    };
    files.iter().map(unique).collect()
}
