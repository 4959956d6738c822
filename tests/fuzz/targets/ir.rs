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
    assert!(
        matches!(&outcome, Err(Rejection::Refused(reason)) if is_about_the_ir(reason)),
        "{outcome:?}"
    );
});

// Changed bytes seldom get past the reader, so most changes put a word or a line in place of a like one.
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let text = String::from_utf8_lossy(&data[..size]).into_owned();
    let ends: &[char] = if random.bool() { &['\n'] } else { &[' ', '\n'] };
    let mut parts: Vec<_> = text.split_inclusive(ends).collect();
    if parts.is_empty() || random.u8(..4) == 0 {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let shape = |part: &str| {
        let class = |own: char| {
            if own.is_ascii_digit() {
                '0'
            } else if own.is_alphabetic() {
                'a'
            } else {
                own
            }
        };
        (part.chars().next().map(class), part.ends_with(", "), part.ends_with('\n'))
    };
    let at = random.usize(..parts.len());
    let alike: Vec<_> = parts.iter().filter(|part| shape(part) == shape(parts[at])).collect();
    parts[at] = alike[random.usize(..alike.len())];
    let changed = parts.concat();
    let length = changed.len().min(max_size);
    data[..length].copy_from_slice(&changed.as_bytes()[..length]);
    length
});
