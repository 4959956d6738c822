//! Runs a compiler, within limits on its time, its memory and its output.

use std::ffi::OsString;
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};

use super::file_error;
use crate::trusted::deadline::Deadline;
use crate::trusted::error::Error;
use crate::trusted::front::{Fault, Source, Span};
use crate::trusted::limits::{MAX_COMPILED_BYTES, MAX_COMPILING_SECONDS};

/// A shell wrapper that caps memory, against endless headers. It passes arguments on unchanged.
const CAPPED: &str = "ulimit -v 4000000 2>/dev/null; exec \"$@\"";
const MAX_DIAGNOSTIC_BYTES: u64 = 1 << 16;

pub struct Output {
    pub text: String,
    pub diagnostics: String,
}

pub enum Failure {
    /// The compiler reported an error, with these diagnostics.
    Refused(String),
    OverLimit,
    CannotRun(io::Error),
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Self::CannotRun(cause)
    }
}

/// The newest `clang-N` on the `PATH`, or else plain `clang`, which may be older.
pub fn find_clang() -> Option<PathBuf> {
    let folders: Vec<_> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
    let names =
        (15..=40).rev().map(|version| format!("clang-{version}")).chain(["clang".to_owned()]);
    itertools::iproduct!(names, &folders)
        .map(|(name, folder)| folder.join(name))
        .find(|path| path.is_file())
}

pub fn run(program: &Path, arguments: &[OsString], deadline: &Deadline) -> Result<Output, Failure> {
    let mut errors = tempfile::tempfile()?;
    let mut command = Command::new("/bin/sh");
    command
        .args(["-c", CAPPED, "sh"])
        .arg(program)
        .args(arguments)
        .env("LC_ALL", "C")
        .env("SOURCE_DATE_EPOCH", "0");
    let mut child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(errors.try_clone()?)
        .process_group(0)
        .spawn()?;
    let (pipe, (sender, receiver)) = (child.stdout.take().expect("it was piped"), mpsc::channel());
    let reader = std::thread::Builder::new().spawn(move || {
        let mut output = Vec::new();
        let read = pipe.take(MAX_COMPILED_BYTES as u64).read_to_end(&mut output);
        sender.send(read.is_ok_and(|length| length < MAX_COMPILED_BYTES).then_some(output))
    });
    let patience = Duration::from_secs(MAX_COMPILING_SECONDS).min(deadline.remaining());
    let Ok(Some(output)) = receiver.recv_timeout(patience) else {
        kill_process_group(Pid::from_child(&child), Signal::KILL).ok();
        child.wait()?;
        return Err(reader.map_or_else(Failure::from, |_| Failure::OverLimit));
    };
    let (status, mut diagnostics) = (child.wait()?, Vec::new());
    errors.rewind()?;
    errors.take(MAX_DIAGNOSTIC_BYTES).read_to_end(&mut diagnostics)?;
    let [text, diagnostics] =
        [output, diagnostics].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    match status.code() {
        Some(0) => Ok(Output { text, diagnostics }),
        Some(126 | 127) => {
            Err(io::Error::other(diagnostics.rsplit(": ").next().unwrap_or_default().trim()).into())
        }
        // A crash means that the compiler ran out of memory, or of stack.
        _ if !diagnostics.contains("error: ") || diagnostics.contains("PLEASE submit a bug") => {
            Err(Failure::OverLimit)
        }
        _ => Err(Failure::Refused(diagnostics)),
    }
}

/// The file, the line and the column of the first error that has them.
pub fn first_place(diagnostics: &str) -> Option<(String, usize, usize)> {
    diagnostics.lines().find_map(|line| {
        let mut parts = line
            .split_once(" error: ")?
            .0
            .trim_end_matches(" fatal")
            .strip_suffix(':')?
            .rsplitn(3, ':');
        let (column, line) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        Some((parts.next()?.to_owned(), line, column))
    })
}

impl Failure {
    pub fn into_error(self, file: &Source, program: &Path) -> Error {
        let program = program.display();
        match self {
            Self::CannotRun(cause) => file_error(
                file,
                format!("cannot run {program}: {cause}"),
                "name a program that is installed",
            ),
            Self::OverLimit => {
                let message = format!(
                    "{program} cannot compile it within {MAX_COMPILING_SECONDS} seconds, 4 GB of memory and {} MiB of output",
                    MAX_COMPILED_BYTES >> 20
                );
                file_error(
                    file,
                    message,
                    "look for an expression, a macro or an #include that never ends",
                )
            }
            Self::Refused(diagnostics) => {
                let message = diagnostics
                    .lines()
                    .find_map(|line| Some(line.split_once("error: ")?.1))
                    .unwrap_or("it failed");
                let hint =
                    "give the folders of headers with -I and macros with -D, or all flags with -p";
                let mut error = file.locate(Fault::new(Span::default(), message, hint));
                if let Some((name, line, column)) = first_place(&diagnostics) {
                    (error.file, error.line, error.column) = (name, line, column);
                }
                error
                    .quoting(&format!(
                        "Clang cannot compile {}:\n{}",
                        file.name(),
                        diagnostics.trim_end()
                    ))
                    .into()
            }
        }
    }
}
