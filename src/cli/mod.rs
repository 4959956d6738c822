//! The command line: arguments in, text and an exit code out.

mod analyse;
mod arguments;
mod verify;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use tracing::Level;

use arguments::{Arguments, Command};

/// How a file ended. With several, the greatest decides the exit code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Proved,
    Undecided,
    Refuted,
    BadInput,
}

pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let levels = [Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE];
    let level = levels[usize::from(arguments.verbose).min(levels.len() - 1)];
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_writer(io::stderr)
        .with_target(false)
        .with_level(false)
        .without_time()
        .init();
    let outcome = match &arguments.command {
        Command::Synth(search) => analyse::synth(search),
        Command::Verify(request) => verify::run(request),
    };
    ExitCode::from(match outcome {
        Outcome::Proved => 0,
        Outcome::Refuted => 1,
        Outcome::BadInput => 2,
        Outcome::Undecided => 3,
    })
}

/// Writes results. A reader that has gone away, as `head` does, is not an error.
fn print(text: impl Display) -> Outcome {
    match io::stdout().write_all(text.to_string().as_bytes()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            complain(format!("cannot write the results: {cause}"))
        }
        _ => Outcome::Proved,
    }
}

fn print_json(value: &impl serde::Serialize) -> Outcome {
    print(serde_json::to_string(value).expect("reports are plain data") + "\n")
}

fn complain(error: impl Display) -> Outcome {
    let _ = writeln!(io::stderr(), "error: {error}");
    Outcome::BadInput
}
