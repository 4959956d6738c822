//! Finds invariants and ranges of numeric loops, proves them, and writes certificates that can be
//! checked without trusting the search.
//!
//! ```no_run
//! use pilat_check::{Options, Source, VerifyOptions};
//!
//! // Z3 runs in a second copy of this program, so that it can be stopped at a deadline.
//! pilat_check::serve_if_worker();
//!
//! let source = Source::new("decay.pil", "x = 0; while * do x = x/2 + non_det(-1, 1) done");
//! let report = pilat_check::synth(&source, &Options::default())?;
//! assert_eq!(report.loops[0].invariants[0].formula, "abs(x) <= 2");
//!
//! let certificate = report.certificate().expect("something was proved").to_json();
//! pilat_check::verify(certificate.as_bytes(), &VerifyOptions::default())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod commands;
mod import;
mod present;
mod search;
mod trusted;

pub use commands::{check, synth, verify, verify_file};
pub use import::{Coefficients, Form, ImportOptions, Imported, import};
pub use present::annotate::{Annotated, annotate};
pub use present::certificate::Certificate;
pub use present::files::save;
pub use present::page::Page;
pub use present::report::{
    ClaimReport, HazardReport, InductionStep, Invariant, Largest, LoopReport, Range, Repair,
    Report, Trace, Verdict, Warning,
};
pub use present::sarif::to_sarif;
pub use search::findings::Kind;
pub use search::goals::Claims;
pub use search::options::{Options, ProverKind};
pub use search::parameter::Parameter;
pub use search::propose::Origin;
pub use trusted::certificate::{Rejection, Verified, VerifiedFact, VerifyOptions};
pub use trusted::error::{Error, InputError};
pub use trusted::front::c::{Driver, Preprocessor};
pub use trusted::front::{Arithmetic, Hazard, Source};
pub use trusted::number::Number;
pub use trusted::smt::{serve_if_worker, solver_version};
