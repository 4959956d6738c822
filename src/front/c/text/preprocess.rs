//! Runs the system's preprocessor.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};

use super::{spelling, trim};
use crate::Error;
use crate::front::{Fault, Language, Source, Span, decode, read_limited};
use crate::limits::{MAX_PREPROCESSED_BYTES, MAX_PREPROCESSING_SECONDS, MAX_SOURCE_BYTES};

const HEADERS: [(&str, &str); 3] = [
    ("assert.h", include_str!("headers/assert.h")),
    ("__fc_builtin.h", include_str!("headers/__fc_builtin.h")),
    (TARGET, include_str!("headers/target.h")),
];
const TARGET: &str = "pilat-target.h";
/// The copy of the user's text.
const INPUT: &str = "pilat-input.c";
/// A header that never ends must not take all the memory. Arguments pass through the shell as they are.
const CAPPED: &str = "ulimit -v 2000000 2>/dev/null; exec \"$@\"";

/// How C is preprocessed. Start from [`Preprocessor::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Preprocessor {
    /// `cpp` by default. It must take the options of GCC's. Its target gives the sizes of the integers.
    pub program: PathBuf,
    /// Folders to search for headers, as with `-I`.
    pub include: Vec<PathBuf>,
    /// Macros, each `NAME` or `NAME=VALUE`, as with `-D`.
    pub define: Vec<String>,
}

impl Default for Preprocessor {
    fn default() -> Self {
        Self { program: "cpp".into(), include: Vec::new(), define: Vec::new() }
    }
}

impl Preprocessor {
    /// The source as the front end reads it. A `.pil` text stays as it is.
    pub(crate) fn prepare(&self, source: &Source) -> Result<Source, Error> {
        if source.language() != Language::C {
            return Ok(source.clone());
        }
        let is_named = |macro_: &&String| {
            macro_.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        };
        if let Some(nameless) = self.define.iter().find(|macro_| !is_named(macro_)) {
            return Err(Error::Usage(format!(
                "-D needs the name of a macro, and {nameless:?} is none"
            )));
        }
        let whole =
            |message: String, hint: &str| source.locate(Fault::new(Span::default(), message, hint));
        let outcome = self.run(source).map_err(|cause| {
            whole(
                format!("cannot preprocess it: {cause}"),
                "C needs the `cpp` program, which comes with GCC",
            )
        })?;
        let text = match outcome {
            Outcome::Done(output) => trim::needed(&spelling::unescaped(&output)),
            Outcome::Failed(complaint) => return Err(self.complaint(source, &complaint)),
            Outcome::Endless => {
                let message = format!(
                    "preprocessing it takes over {MAX_PREPROCESSING_SECONDS} seconds or {} MiB",
                    MAX_PREPROCESSED_BYTES >> 20
                );
                return Err(
                    whole(message, "look for a macro or an #include that never ends").into()
                );
            }
        };
        if text.len() > MAX_SOURCE_BYTES {
            return Err(source.locate(Fault::too_long()).into());
        }
        Ok(Source::prepared(source.name(), &text, Language::C))
    }

    fn run(&self, source: &Source) -> io::Result<Outcome> {
        let folder = tempfile::tempdir()?;
        let (headers, input, errors) = (
            folder.path().join("include"),
            folder.path().join(INPUT),
            folder.path().join("errors"),
        );
        fs::create_dir(&headers)?;
        HEADERS.iter().try_for_each(|(name, text)| fs::write(headers.join(name), text))?;
        fs::write(&input, source.text())?;
        let mut command = Command::new("sh");
        command.args(["-c", CAPPED, "sh"]).arg(&self.program).args([
            "-E",
            "-std=gnu11",
            "-C",
            "-dD",
            "-w",
        ]);
        // A leading `./` keeps a folder's name from reading as an option.
        let own = Path::new(source.name()).parent().unwrap_or(Path::new(""));
        command.arg("-iquote").arg(Path::new(".").join(own)).arg("-I").arg(&headers);
        for folder in &self.include {
            command.arg("-I").arg(Path::new(".").join(folder));
        }
        command.args(self.define.iter().map(|macro_| format!("-D{macro_}")));
        command.arg("-include").arg(headers.join(TARGET)).arg(&input).env("LC_ALL", "C");
        let mut child = command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(File::create(&errors)?)
            .process_group(0)
            .spawn()?;
        let (pipe, (sender, receiver)) =
            (child.stdout.take().expect("it was piped"), mpsc::channel());
        std::thread::spawn(move || {
            let mut output = Vec::new();
            let read = pipe.take(MAX_PREPROCESSED_BYTES as u64).read_to_end(&mut output);
            sender.send(read.is_ok_and(|length| length < MAX_PREPROCESSED_BYTES).then_some(output))
        });
        let Ok(Some(output)) =
            receiver.recv_timeout(Duration::from_secs(MAX_PREPROCESSING_SECONDS))
        else {
            kill_process_group(Pid::from_child(&child), Signal::KILL).ok();
            return child.wait().map(|_| Outcome::Endless);
        };
        Ok(match child.wait()?.success() {
            true => Outcome::Done(decode(&output)),
            false => Outcome::Failed(decode(&read_limited(&errors, 1 << 16).unwrap_or_default())),
        })
    }

    /// The first error, at the line of the user's file that led to it.
    fn complaint(&self, source: &Source, complaint: &str) -> Error {
        let first = complaint
            .lines()
            .find(|line| line.contains("error: "))
            .or(complaint.lines().rfind(|line| !line.is_empty()))
            .unwrap_or("it failed");
        let own = complaint.split_once(&format!("{INPUT}:")).map_or("", |(_, rest)| rest);
        let line = own.split([':', ',']).next().and_then(|line| line.parse::<usize>().ok());
        let span =
            line.and_then(|line| source.lines().nth(line.saturating_sub(1))).unwrap_or_default();
        let message = first
            .split_once("error: ")
            .filter(|(place, _)| place.contains(INPUT))
            .map_or(first, |(_, message)| message);
        let hint = match line {
            None => format!(
                "C needs a working preprocessor; `{}` comes with GCC",
                self.program.display()
            ),
            Some(_) => "give the folders of headers with -I, and macros with -D".to_owned(),
        };
        source
            .locate(Fault::new(
                span,
                format!("the preprocessor says: {}", message.replace(char::is_control, " ")),
                hint,
            ))
            .into()
    }
}

enum Outcome {
    Done(String),
    Failed(String),
    Endless,
}
