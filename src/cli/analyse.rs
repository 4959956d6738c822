//! `synth`, over a list of files.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use pilat_check::{Certificate, Error, Report, Source};

use super::arguments::{Format, Search};
use super::{Outcome, complain, print, print_json};

pub fn synth(search: &Search) -> Outcome {
    let options = search.options();
    let analyse = |(file, stem): (&PathBuf, String)| match Source::read(file)
        .and_then(|source| pilat_check::synth(&source, &options))
    {
        Ok(report) => present(&report, search, &stem),
        Err(error) => complain(error),
    };
    search.files.iter().zip(stems(&search.files)).map(analyse).max().unwrap_or(Outcome::Proved)
}

fn present(report: &Report, search: &Search, stem: &str) -> Outcome {
    let written = report
        .certificate()
        .filter(|_| search.certify)
        .map(|certificate| save(certificate, search, stem));
    let printed = match (search.common.format, &written) {
        (Format::Json, _) => print_json(report),
        (Format::Text, Some(Ok([json, smt2]))) => {
            print(format!("{report}certificate: {} and {}\n", json.display(), smt2.display()))
        }
        (Format::Text, None) if search.certify => {
            print(format!("{report}no certificate was written, since nothing was proved\n"))
        }
        (Format::Text, _) => print(report),
    };
    match written {
        Some(Err(error)) => complain(error),
        _ => printed.max(if report.is_complete() { Outcome::Proved } else { Outcome::Undecided }),
    }
}

fn save(certificate: &Certificate, search: &Search, stem: &str) -> Result<[PathBuf; 2], Error> {
    let inputs: Vec<_> =
        search.files.iter().filter_map(|file| fs::canonicalize(file).ok()).collect();
    let is_input =
        |path: &&PathBuf| fs::canonicalize(path).is_ok_and(|path| inputs.contains(&path));
    match Certificate::paths(&search.out, stem).iter().find(is_input) {
        Some(path) => Err(Error::Usage(format!(
            "the certificate would overwrite the input {}; choose another --out",
            path.display()
        ))),
        None => certificate.write(&search.out, stem),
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
