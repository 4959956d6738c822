//! Any text is translated and lowered as C, or refused, and never panics.
#![no_main]

use pilat_check::{Rejection, VerifyOptions};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A certificate's text goes to the translator without a preprocessor.
    let program = serde_json::json!({"name": "fuzz.c", "language": "c", "arithmetic": "declared", "source": text});
    let file = serde_json::json!({"version": 1, "program": program, "lemmas": []});
    let outcome = pilat_check::verify(file.to_string().as_bytes(), &VerifyOptions::default());
    assert!(matches!(outcome, Err(Rejection::Refused(_))), "{outcome:?}");
});
