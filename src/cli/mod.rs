//! The command line: arguments in, text and an exit code out.

mod address_space;
mod analyse;
mod annotate;
mod arguments;
mod batch;
mod blas;
mod files;
mod gathered;
mod import;
mod progress;
mod verify;

use std::io::{self, Write};
use std::num::NonZero;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use arguments::{Arguments, Command};
use batch::{Batch, Output};
use progress::Spinner;

/// How a file ended. With several, the greatest decides the exit code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Proved,
    Undecided,
    Refuted,
    BadInput,
}

/// Gives the exit code, once all output is written.
pub fn run() -> i32 {
    address_space::restart_if_limited();
    blas::use_one_thread();
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(answer) => {
            let _ = answer.print().and_then(|()| io::stdout().flush());
            return answer.exit_code();
        }
    };
    let spinner = Spinner::new(arguments.verbose == 0);
    start_logging(arguments.verbose, &spinner);
    let threads = arguments
        .threads
        .or(std::thread::available_parallelism().ok())
        .map_or(1, NonZero::get)
        .min(256);
    // If it fails, rayon falls back on its default pool.
    let _ =
        rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(16 << 20).build_global();
    // The logs of two files would mix.
    let batch = Batch { threads: if arguments.verbose > 0 { 1 } else { threads }, spinner };
    let outcome = match &arguments.command {
        Command::Synth(survey) => analyse::synth(survey, &batch),
        Command::Check(audit) => analyse::check(audit, &batch),
        Command::Annotate(request) => annotate::run(request, &batch),
        Command::Import(request) => import::run(request, &batch),
        Command::Completions { shell } => {
            batch.emit(Output::new(completions(*shell), Outcome::Proved))
        }
        Command::Verify(request) => verify::run(request, &batch),
    };
    let _ = io::stdout().flush();
    match outcome {
        Outcome::Proved => 0,
        Outcome::Refuted => 1,
        Outcome::BadInput => 2,
        Outcome::Undecided => 3,
    }
}

fn start_logging(verbose: u8, spinner: &Spinner) {
    let levels = [Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE];
    let level = levels[usize::from(verbose).min(levels.len() - 1)];
    let log = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_target(false)
        .with_level(false);
    let log = match level {
        Level::TRACE => log.with_timer(tracing_subscriber::fmt::time::uptime()).boxed(),
        _ => log.without_time().boxed(),
    };
    tracing_subscriber::registry()
        .with(log.with_filter(Targets::new().with_default(level)))
        .with(
            spinner.clone().with_filter(Targets::new().with_target(progress::TARGET, Level::DEBUG)),
        )
        .init();
}

fn json_line(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("reports are plain data") + "\n"
}

fn completions(shell: Shell) -> String {
    // The script for bash loses its subcommands if the program's name has a hyphen.
    let name = if shell == Shell::Bash { "pilatcheck" } else { "pilat-check" };
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), name, &mut script);
    String::from_utf8_lossy(&script).replace(" pilatcheck\n", " pilat-check\n")
}
