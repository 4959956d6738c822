//! Any bytes are verified or refused, and never panic.
#![no_main]

use pilat_check::{Rejection, VerifyOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = VerifyOptions::default();
    options.solver = false;
    let outcome = pilat_check::verify(bytes, &options);
    assert!(!matches!(outcome, Err(Rejection::Undecided(_))), "{outcome:?}");
});
