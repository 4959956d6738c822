//! The commands and their options.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};
use pilat_check::{Number, Options, ProverKind};

const EXIT_CODES: &str =
    "Exit codes: 0 proved, 1 violated or refused, 2 bad input or usage, 3 undecided.";

/// Finds invariants and ranges of numeric loops, proves them, and writes checkable certificates.
#[derive(Parser)]
#[command(version, after_help = EXIT_CODES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Show each k tried and its verdict; repeat for more detail
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
    /// How many threads work at once; the results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZero<usize>>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find invariants and ranges, and prove them
    #[command(after_help = "Example: pilat-check synth --certify loop.pil")]
    Synth(Search),
    /// Judge the file's claims and assertions, and the claims given here
    #[command(after_help = "Example: pilat-check check loop.pil --claim 'abs(x) <= 4'")]
    Check(Audit),
    /// Check certificates afresh
    #[command(after_help = "Example: pilat-check verify --no-solver certificates/loop.cert.json")]
    Verify(Verify),
}

#[derive(Args)]
pub struct Search {
    /// Programs in the .pil language
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write DIR/STEM.cert.json and DIR/STEM.smt2
    #[arg(long)]
    pub certify: bool,
    /// The folder for certificates
    #[arg(long, value_name = "DIR", default_value = "certificates")]
    pub out: PathBuf,
    /// The highest degree [default: 2, and up to 6 for equalities where that is cheap]
    #[arg(long, value_name = "N")]
    degree: Option<usize>,
    /// Search over these variables only
    #[arg(long, value_name = "X,Y", value_delimiter = ',')]
    vars: Vec<String>,
    /// The meaning of the program's numbers
    #[arg(long, value_enum, default_value = "real")]
    arith: Arithmetic,
    /// How much wider than the truth a range of a linear loop may be [default: 1%]
    #[arg(long, value_name = "SHARE", value_parser = share, allow_negative_numbers = true)]
    precision: Option<f64>,
    /// The first k to try [default: proposed by numerics]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    k_start: Option<Number>,
    /// Stop when k is within this share of the least
    #[arg(long, value_name = "SHARE", default_value = "0.0001", allow_negative_numbers = true)]
    k_tolerance: Number,
    /// How obligations are put to Z3
    #[arg(long, value_enum, default_value = "witness")]
    prover: Prover,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Audit {
    /// A formula about the loop's head; may be repeated
    #[arg(long = "claim", value_name = "FORMULA", allow_hyphen_values = true)]
    pub claims: Vec<String>,
    /// A file of such formulas, one a line
    #[arg(long = "claims", value_name = "FILE")]
    pub lists: Vec<PathBuf>,
    /// The loop that they are about, counted from 1 in source order
    #[arg(long = "loop", value_name = "N", default_value = "1")]
    pub loop_number: usize,
    /// Exit with 1 if a claim about a loop is not inductive by itself
    #[arg(long)]
    pub require_inductive: bool,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Verify {
    /// Files that end in .cert.json
    #[arg(required = true, value_name = "CERT")]
    pub certificates: Vec<PathBuf>,
    /// Also demand that each certificate is about this file
    #[arg(long, value_name = "FILE")]
    pub program: Option<PathBuf>,
    /// Accept witnesses only
    #[arg(long)]
    pub no_solver: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Common {
    /// JSON is one object for each file, a line each
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// A hard deadline for each file
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Duration,
    /// The program that runs Z3 [default: this one]
    #[arg(long, value_name = "PROGRAM", hide = true)]
    pub worker: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Arithmetic {
    Real,
}

#[derive(Clone, Copy, ValueEnum)]
enum Prover {
    /// Find a witness, and let Z3 check it
    Witness,
    /// Direct queries only, as a baseline
    Direct,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let positive = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0);
    positive
        .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        .ok_or("expected a positive number of seconds")
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) =
        text.strip_suffix('%').map_or((text, 1.0), |percent| (percent.trim_end(), 100.0));
    number
        .parse()
        .map(|number: f64| number / whole)
        .map_err(|_| "expected a share such as 0.001 or 0.1%")
}

impl Search {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.degree = self.degree;
        options.precision = self.precision;
        options.vars = self.vars.iter().map(|name| name.trim().to_owned()).collect();
        options.timeout = self.common.timeout;
        options.k_start.clone_from(&self.k_start);
        options.k_tolerance = self.k_tolerance.clone();
        options.prover = match self.prover {
            Prover::Witness => ProverKind::Witness,
            Prover::Direct => ProverKind::Direct,
        };
        options.worker = self.common.worker.clone().unwrap_or(options.worker);
        options
    }
}
