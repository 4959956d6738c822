//! A case that is wrong must fail, and for the right reason.

use libtest_mimic::{Failed, Trial};

use crate::directives::Case;
use crate::run;

const PROGRAM: &str = "x = 0; while * do x = x/2 + [-1, 1] done";

/// A name, the lines that follow the program with `|` between them, and a part of the failure.
#[rustfmt::skip]
const WRONG: &[(&str, &str, &str)] = &[
    ("no_run", "", "no `run:`"),
    ("no_expectation", "// run: synth", "no expectation"),
    ("unknown_directive", "// run: synth|// rang: x from -2 to 2", "unknown directive"),
    ("missing_colon", "// run: synth|// exit 0", "unknown directive"),
    ("malformed_range", "// run: synth|// range: x -2 2", "expected `NAME from"),
    ("exit_code", "// run: synth|// exit: 3", "expected exit 3"),
    ("invariant", "// run: synth|// invariant: abs(x) <= ...1", "came\n{"),
    ("part_of_an_invariant", "// run: synth|// invariants: abs(x)", "came\nabs(x) <= 2"),
    ("detail", "// run: synth|// invariant: ...|// with: k in 2.1..", "with k in 2.1.."),
    ("range", "// run: synth|// range: x from -2 to 1..1.999", "came\n{"),
    ("bounded_range", "// run: synth|// range: x from none to any", "came\n{"),
    ("wide_range", "// run: synth|// range: x covers -1.9 to 1.9 within 9%", "came\n{"),
    ("narrow_range", "// run: synth|// range: x covers -2 to 2.01 within 9%", "came\n{"),
    ("missing_variable", "// run: synth|// range: y from any to any", "came\nnothing"),
    ("missing_loop", "// run: synth|// loop: 2|// not note: x", "no such loop"),
    ("negation", "// run: synth|// not stdout: abs(x)", "expects not stdout"),
    ("negated_slip", "// run: synth|// not json: /lops is 1", "nothing is at /lops"),
    ("second_run", "// run: synth|// exit: 0|// run: synth|// note: x", "came\nnothing"),
    ("given_claim", "// run: check|// proved: x <= 1", "\"verdict\":\"violated\""),
    ("unstated_claim", "// run: check --claim x<3|// exit: 0", "0 are stated"),
    ("verdict", "// run: check|assert(x < 1) // proved", "came\ncase.pil:4: violated"),
    ("unstated_verdict", "// run: check|assert(x < 3) // proved|assert(x < 4)", ":5: proved"),
    ("stray_verdict", "// run: check|assert(x < 3) // proved|skip // proved", "the verdicts"),
    ("unjudged_verdict", "// run: synth|// exit: 0|assert(x < 3) // proved", "run of `check`"),
    ("quoted_directive", "// run: synth|// exit: 2|x = ; // stderr: echo", "expects stderr"),
    ("unstated_solver", "// run: synth --prover direct|// exit: 0", "needs the solver"),
];

pub fn trials() -> Vec<Trial> {
    let trial = |&(name, lines, reason): &(&str, &'static str, &'static str)| {
        Trial::test(format!("runner/{name}"), move || fails_for(lines, reason))
    };
    WRONG.iter().map(trial).collect()
}

fn fails_for(lines: &str, reason: &str) -> Result<(), Failed> {
    let text = format!("// Wrong.\n{PROGRAM}\n{}", lines.replace('|', "\n"));
    match Case::parse("pil", &text).and_then(|case| run::all(&case)) {
        Ok(()) => Err("the case passed".into()),
        Err(error) if error.to_string().contains(reason) => Ok(()),
        Err(error) => Err(format!("the case failed for another reason:\n{error}").into()),
    }
}
