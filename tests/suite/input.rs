//! The language as people write it, and the refusal of what is wrong.

use crate::common::*;
use predicates::prelude::*;
use predicates::str::contains;

/// The value of `r` after some statements.
fn result(statements: &str) -> (f64, f64) {
    range(&synth(&format!("{statements}\nwhile false do skip done")), "r")
}

#[test]
fn expressions_have_their_usual_meaning() {
    let cases = [
        ("r = 1 - 2 - 3", -4.0),
        ("r = 12/2/3*5", 10.0),
        ("r = -2^2 + (1 + 1)^3 + 7^0", 5.0),
        ("r = 0.5(1 + 3)^2", 8.0),
        ("r = .5 + 5. + 25E-2", 5.75),
        ("r := abs(-3) + min(4, 2, 9) + max(-1, -5)", 4.0),
        ("a = 1 b = 2 (a, b) = (b, a) r = a - b", 1.0),
        ("a = 1 b = a (a, b) = (5, a) r = a + b", 6.0),
        ("r = 3 × 2² − 2**3 # pasted", 4.0),
        ("r = /* one */ 1; // two", 1.0),
        ("if 1 < 2 < 2 then r = 1 elif !1 ≥ 2 && (false || 1 != 2) then r = 2 else r = 3 end", 2.0),
        ("r = 0; if true || false && false then r = 1 end", 1.0),
    ];
    for (statements, value) in cases {
        assert_eq!(result(statements), (value, value), "{statements}");
    }
}

#[test]
fn choices_cover_their_whole_range() {
    assert_eq!(result("r = non_det(3, -1)"), (-1.0, 3.0));
    assert_eq!(result("r = [0, 1] - [0, 1]"), (-1.0, 1.0));
    assert_eq!(result("a = [0, 1]; r = a - a"), (0.0, 0.0));
    assert_eq!(result("a = [-2, 1]; r = non_det(0, a)"), (-2.0, 1.0));
    assert_eq!(result("assume(1 <= r <= 2); assert(r == 1)"), (1.0, 2.0));
    assert_eq!(result("if * then r = 1 else r = 4 end"), (1.0, 4.0));
}

#[test]
fn many_branches_do_not_multiply_into_paths() {
    let program =
        format!("x = 0; while * do {} done", "if * then x = 1 else x = 0 end ".repeat(40));
    assert_eq!(range(&synth(&program), "x"), (0.0, 1.0));
}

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
fn each_mistake_gets_its_place_and_a_hint() {
    let sum = (0..40).map(|at| format!("v{at}")).collect::<Vec<_>>().join(" + ");
    let cases = [
        ("x = 0,5*x".to_owned(), 6, "decimals with a point"),
        ("x = 2x".to_owned(), 6, "product with `*`"),
        ("x += 1".to_owned(), 3, "in full"),
        ("x = x/y".to_owned(), 7, "not a constant"),
        ("x = 1/(3 - 3)".to_owned(), 8, "division by zero"),
        ("x = nondet(0, 1)".to_owned(), 5, "did you mean `non_det`"),
        ("x = abs(1, 2)".to_owned(), 5, "number of arguments"),
        ("x = x^0.5".to_owned(), 7, "not whole"),
        ("x = x^2^3".to_owned(), 8, "ambiguous"),
        ("x = x^65".to_owned(), 7, "above 64"),
        ("x = 1e2001".to_owned(), 5, "out of range"),
        ("x = x < 1".to_owned(), 5, "found a condition"),
        ("x = old(x)".to_owned(), 5, "belongs in a claim"),
        ("(x, y) = (1)".to_owned(), 10, "differ in size"),
        ("(y, y) = (1, 2)".to_owned(), 5, "assigned twice"),
        ("if x then skip end".to_owned(), 4, "found a number"),
        ("if x = 1 then skip end".to_owned(), 4, "equality is `==`"),
        ("assert([0, 1] < 2)".to_owned(), 8, "cannot make a choice"),
        ("é = 1 { }".to_owned(), 7, "unexpected character '{'"),
        ("/* open".to_owned(), 1, "never closed"),
        (format!("x = {}x", "-".repeat(100_000)), 132, "nested more than 128"),
        (format!("x = ({sum})^9"), 5, "more than 50000 monomials"),
        ("x = (x^64)^64".to_owned(), 5, "degree is above 256"),
        ("x = ((1e999^64)^64)^64".to_owned(), 5, "too large"),
    ];
    for (statement, column, wanted) in cases {
        let place = format!("loop.pil:2:{column}: ");
        let refusal = Folder::with(format!("while * do\n{statement}\ndone"))
            .run("synth loop.pil")
            .code(2)
            .stdout("");
        refusal.stderr(
            contains(place).and(contains(wanted)).and(contains("^")).and(contains("hint: ")),
        );
    }
}

#[test]
fn whole_files_can_be_wrong() {
    let cases = [
        (String::new(), "1:1: the program has no loop"),
        (
            "x = 1;\nwhile * do\n  x = x\n\n".to_owned(),
            "3:8: expected `done`, found the end of the text",
        ),
        ("break".to_owned(), "1:1: `break` is outside any loop"),
        ("while * do skip done done".to_owned(), "1:22: expected a statement"),
        ("while * do ".repeat(200), "nested more than 128"),
        (" ".repeat(5 << 20), "1:1: the text is longer than 2 MiB"),
    ];
    for (program, wanted) in cases {
        Folder::with(program).run("synth loop.pil").code(2).stderr(contains(wanted));
    }
}

#[test]
fn options_that_do_not_fit_are_usage_errors() {
    let cases = [
        ("missing.pil", "cannot read missing.pil"),
        ("loop.pil --vars x,pusj", "did you mean `push`"),
        ("loop.pil --degree 0", "--degree must be"),
        ("loop.pil --k-start -1", "must not be negative"),
        ("loop.pil --k-tolerance 0", "--k-tolerance must be"),
        ("loop.pil --timeout nan", "positive number"),
    ];
    for (arguments, wanted) in cases {
        Folder::with(SPIRAL).run(&format!("synth {arguments}")).code(2).stderr(contains(wanted));
    }
    let wide = Folder::with("while * do (a, b, c, d) = (b, c, d, a) done");
    wide.run("synth loop.pil --degree 30").code(2).stderr(contains("loop.pil:1:1: degree 30"));
}
