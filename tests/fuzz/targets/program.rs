//! Any text is read and lowered, or refused with a message, and never panics.
#![no_main]

use pilat_check::{Options, Source};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // No program has this variable, so the job stops once the program has been lowered.
    let mut options = Options::default();
    options.vars = vec![String::new()];
    let refusal = pilat_check::synth(&Source::new("fuzz.pil", text), &options).unwrap_err();
    assert!(refusal.to_string().contains("fuzz.pil"));
});
