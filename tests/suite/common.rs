//! Runs the binary and the library on programs given as text.

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use pilat_check::{ClaimReport, Claims, Number, Options, Report, Source, VerifyOptions};
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_pilat-check");

pub const SPIRAL: &str = include_str!("../../examples/noisy_spiral.pil");

pub const RESONATOR: &str = include_str!("../../examples/resonator.pil");

pub fn options() -> Options {
    let mut options = Options::default();
    options.worker = BINARY.into();
    options
}

pub fn synth(program: &str) -> Report {
    synth_with(program, |_| {})
}

pub fn synth_with(program: &str, adjust: impl FnOnce(&mut Options)) -> Report {
    let mut options = options();
    adjust(&mut options);
    pilat_check::synth(&Source::new("loop.pil", program), &options).unwrap()
}

/// The judgement of one claim about the first loop.
pub fn judge(program: &str, claim: &str) -> ClaimReport {
    let report = pilat_check::check(
        &Source::new("loop.pil", program),
        &Claims::new().with(claim, 1),
        &options(),
    )
    .unwrap();
    report.loops[0].claims.last().unwrap().clone()
}

pub fn without_solver() -> VerifyOptions {
    let mut options = VerifyOptions::default();
    options.solver = false;
    options
}

pub fn number(text: &str) -> Number {
    text.parse().unwrap()
}

/// The range at the head of the last loop. A missing end is infinite.
pub fn range(report: &Report, variable: &str) -> (f64, f64) {
    let range = report
        .loops
        .last()
        .unwrap()
        .ranges
        .iter()
        .find(|range| range.variable == variable)
        .unwrap();
    (
        range.lo.as_ref().map_or(f64::NEG_INFINITY, Number::to_f64),
        range.hi.as_ref().map_or(f64::INFINITY, Number::to_f64),
    )
}

pub fn files_in(folder: &str, ending: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut files: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.to_string_lossy().ends_with(ending))
        .collect();
    files.sort();
    assert!(!files.is_empty(), "no {ending} file in {folder}");
    files
}

/// A scratch folder that holds `loop.pil`, in which commands run.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(program: impl AsRef<[u8]>) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("loop.pil", program);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(BINARY);
        // Idle threads of OpenBLAS spin at the start, which doubles the cost of a short run.
        command.current_dir(self.0.path()).env("OPENBLAS_NUM_THREADS", "1");
        command
    }

    /// Runs a command line whose arguments hold no spaces.
    pub fn run(&self, line: &str) -> Assert {
        self.command().args(line.split(' ')).assert()
    }

    /// An executable shell script, to stand in for the solver's process.
    pub fn script(&self, name: &str, body: &str) {
        // Written by a child, since a file that this process has open for writing cannot be run.
        let make = format!("cat > {name} && chmod +x {name}");
        Command::new("sh")
            .current_dir(self.0.path())
            .args(["-c", &make])
            .write_stdin(format!("#!/bin/sh\n{body}\n"))
            .assert()
            .success();
    }
}

pub fn json(assert: &Assert) -> Value {
    serde_json::from_slice(&assert.get_output().stdout).unwrap()
}
