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

mod algebra;
mod analysis;
mod annotate;
mod certificate;
mod claims;
mod deadline;
mod error;
mod files;
mod front;
mod import;
mod kernel;
mod limits;
mod model;
mod number;
mod numeric;
mod options;
mod page;
mod propose;
mod prove;
mod report;
mod run;
mod smt;

pub use analysis::{check, synth};
pub use annotate::{Annotated, annotate};
pub use certificate::{
    Certificate, Rejection, Verified, VerifiedFact, VerifyOptions, verify, verify_file,
};
pub use claims::Claims;
pub use error::Error;
pub use files::save;
pub use front::c::Preprocessor;
pub use front::{Arithmetic, InputError, Source};
pub use import::{Coefficients, Form, ImportOptions, Imported, import};
pub use number::Number;
pub use options::{Options, ProverKind};
pub use page::Page;
pub use propose::Origin;
pub use prove::Kind;
pub use report::{
    ClaimReport, InductionStep, Invariant, LoopReport, Range, Repair, Report, Trace, Verdict,
    Warning,
};
pub use smt::{serve_if_worker, solver_version};
