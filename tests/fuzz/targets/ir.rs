//! Any text is evaluated and lowered as IR, or refused, and never panics.
#![no_main]

use pilat_check::{Rejection, VerifyOptions};

/// The SHA-256 of a source with no tokens.
const EMPTY: &str = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A certificate's IR goes to the reader without Clang. A form feed parts linked files.
    let modules: Vec<_> = text.split('\x0c').collect();
    let program = serde_json::json!({
        "name": "fuzz.c", "language": "c", "arithmetic": "declared",
        "source": "", "compiled_from": EMPTY, "ir": modules,
    });
    let file = serde_json::json!({"version": 2, "revision": 2, "program": program, "lemmas": []});
    let outcome = pilat_check::verify(file.to_string().as_bytes(), &VerifyOptions::default());
    let is_about_the_ir = |reason: &str| {
        reason.starts_with("its program has an error") || reason == "it states no result"
    };
    assert!(matches!(&outcome, Err(Rejection::Refused(reason)) if is_about_the_ir(reason)), "{outcome:?}");
});
