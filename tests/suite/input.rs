//! Input that cannot be kept as a case: other encodings, and texts that are empty or huge.

use crate::common::*;
use predicates::prelude::*;
use predicates::str::contains;

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let clean = "// é\nδ = 0;\nwhile * do\n\tδ = δ/2 + [-1,\u{a0}1]\ndone";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(order).collect()
    };
    let variants: [Vec<u8>; 5] = [
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in variants {
        Folder::with(bytes)
            .run("synth loop.pil")
            .success()
            .stdout(contains("line 3").and(contains("abs(δ) <= 2")));
    }
    Folder::with(b"// caf\xe9\nx = 0; while * do x = x/2 done").run("synth loop.pil").success();
}

#[test]
fn a_deep_expression_is_refused_with_its_place_and_a_hint() {
    Folder::with(format!("while * do\nx = {}x\ndone", "-".repeat(100_000)))
        .run("synth loop.pil")
        .code(2)
        .stdout("")
        .stderr(contains("loop.pil:2:132: ").and(contains("nested more than 128")))
        .stderr(contains("^").and(contains("hint: ")));
}

#[test]
fn whole_files_can_be_wrong() {
    let cases = [
        (String::new(), "1:1: the program has no loop"),
        ("while * do ".repeat(200), "nested more than 128"),
        (" ".repeat(5 << 20), "1:1: the text is longer than 2 MiB"),
    ];
    for (program, wanted) in cases {
        Folder::with(program).run("synth loop.pil").code(2).stderr(contains(wanted));
    }
}
