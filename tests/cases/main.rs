//! Each file `TOPIC/NAME.{pil,c,cpp}` here is a test that states its own commands and expected
//! results. `README.md` describes the directives.

mod condition;
mod directives;
mod expectation;
mod run;
mod self_tests;

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use walkdir::WalkDir;

use directives::Case;

/// An error is the message of the failed test.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut trials = self_tests::trials();
    // What lies deeper is a companion of a case.
    for entry in WalkDir::new(&root).min_depth(2).max_depth(2).sort_by_file_name() {
        let path = entry.expect("the cases can be listed").into_path();
        if path.is_file() {
            let name = path.strip_prefix(&root).expect("it is under the root").display();
            trials.push(Trial::test(name.to_string(), move || Ok(test(&path)?)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn test(path: &Path) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let mut case = Case::parse(&extension, &fs::read_to_string(path)?)?;
    let companions = path.with_extension("");
    if companions.is_dir() {
        for entry in WalkDir::new(&companions) {
            let file = entry?.into_path();
            if file.is_file() {
                let name = file.strip_prefix(&companions)?.to_string_lossy();
                case.add_file(&name, &fs::read_to_string(&file)?)?;
            }
        }
    }
    run::all(&case)
}
