//! The library's commands, which join the three parts.

use std::path::Path;

use crate::present::report::Report;
use crate::search::goals::{Claims, Detail};
use crate::search::job::Job;
use crate::search::largest;
use crate::search::migrate::migrate;
use crate::search::options::Options;
use crate::trusted::certificate::{self, Rejection, Verified, VerifyOptions};
use crate::trusted::error::Error;
use crate::trusted::front::{Source, read_limited};
use crate::trusted::limits::MAX_CERTIFICATE_BYTES;

/// Finds invariants and ranges for each loop of a program, and proves them.
///
/// # Errors
/// If the program has a mistake or no loop, an option does not fit it, or a limit stops its reading.
pub fn synth(source: &Source, options: &Options) -> Result<Report, Error> {
    let job = Job::new(Detail::Survey, None);
    Ok(Report::new(source, options, job.run(source, options)?))
}

/// Judges the program's own `invariant` clauses and assertions, and the given claims.
///
/// # Errors
/// If the program or a claim has a mistake, there is nothing to judge, an option does not fit, or a
/// limit stops the reading.
pub fn check(source: &Source, claims: &Claims, options: &Options) -> Result<Report, Error> {
    let detail = if options.survey { Detail::Survey } else { Detail::Nothing };
    let job = Job::new(detail, Some(claims.clone()));
    let Some(parameter) = &options.largest else {
        return Ok(Report::new(source, options, job.run(source, options)?));
    };
    let (outcome, limits) = largest::search(&job, source, options, parameter)?;
    Ok(Report::new(source, options, outcome).with_largest(limits))
}

/// Checks the contents of a `.cert.json` file.
///
/// # Errors
/// If the certificate is not accepted.
pub fn verify(json: &[u8], options: &VerifyOptions) -> Result<Verified, Rejection> {
    certificate::verify(json, options, migrate)
}

/// Reads a `.cert.json` file, and checks it as [`verify`] does.
///
/// # Errors
/// If the file cannot be read, or the certificate is not accepted.
pub fn verify_file(path: impl AsRef<Path>, options: &VerifyOptions) -> Result<Verified, Rejection> {
    let json = read_limited(path.as_ref(), MAX_CERTIFICATE_BYTES).map_err(Rejection::Unreadable)?;
    verify(&json, options)
}
