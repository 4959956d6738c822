//! The answers of `--error`, `--settle` and `--largest` are in the certificate and on the page,
//! and a wrong one is refused.

use serde_json::{Value, json};

use crate::certificates::{assert_refused, assert_unsat_throughout, frozen, refusal, replacing};
use crate::common::*;

/// Replaces a text in every string of a value.
fn throughout(old: &str, new: &str) -> impl FnOnce(&mut Value) {
    move |value| *value = serde_json::from_str(&value.to_string().replace(old, new)).unwrap()
}

/// A folder with the program of a frozen sample, under this name.
fn program_of(sample: &str, name: &str) -> Folder {
    let folder = Folder::with("");
    folder.write(name, frozen(sample)["program"]["source"].as_str().unwrap());
    folder
}

#[test]
fn a_tighter_answer_is_refused() {
    for (name, old, new) in [
        ("v2-dead-band", "error_of.y >= -3", "error_of.y >= -2"),
        ("v2-dead-band", "-3 <= y <= 3", "-2 <= y <= 2"),
        ("v2-error", "error_of.x <= 0.0000119243", "error_of.x <= 0.000005"),
        ("v2-silence", "-2.001 <= x <= 2.001", "-1.999 <= x <= 1.999"),
        ("v2-silence", "silent_steps < 22 || -2.001", "silent_steps < 5 || -2.001"),
    ] {
        assert_refused(&frozen(name), "/questions", throughout(old, new), new);
    }
}

#[test]
fn an_error_is_measured_from_the_constants_that_the_certificate_names() {
    let (original, constants) = (frozen("v2-error"), "/questions/0/program/error/constants");
    assert_refused(&original, constants, |all| all[0][1] = json!("0.91"), "do not add up");
    assert_refused(&original, constants, |all| *all = json!([]), "rounding_in.x");
}

#[test]
fn the_obligations_of_a_question_come_from_the_source() {
    for (name, old, new) in
        [("v2-error", "(-1, 1)", "(-1, 1.5)"), ("v2-silence", "(-3, 3)", "(-3, 4)")]
    {
        // Without the program's own proofs, only those of the question can object.
        let mut alone = frozen(name);
        alone["lemmas"] = json!([]);
        alone.as_object_mut().unwrap().remove("assumed");
        assert_eq!(refusal(&alone), None);
        assert_refused(&alone, "/program/source", replacing(old, new), "do not add up");
    }
}

#[test]
fn the_ideal_program_must_agree_on_both_sides_of_a_test() {
    let original = frozen("v2-error");
    // `false` holds where the two programs part. `true` needs no proof either, and says nothing.
    for side in 0..2 {
        let unsaid = |formula: &mut Value| {
            assert_eq!(*formula, "false");
            *formula = json!("true");
        };
        let pointer = format!("/questions/0/lemmas/2/facts/{side}/formula");
        assert_refused(&original, &pointer, unsaid, "agrees with the test on line 4");
    }
}

#[test]
fn a_question_must_prove_the_ranges_that_it_assumes() {
    let none = |lemmas: &mut Value| *lemmas = json!([]);
    assert_refused(&frozen("v2-error"), "/questions/0/lemmas", none, "assumes a range");
}

#[test]
fn proofs_answer_only_their_own_question() {
    for (question, reason) in [
        (json!({"silence": {"loop": 1}}), "no such loop"),
        (json!({"error": {"constants": []}}), "no variable `silent_steps`"),
    ] {
        assert_refused(
            &frozen("v2-silence"),
            "/questions/0/program",
            |old| *old = question,
            reason,
        );
    }
}

#[test]
fn proofs_hold_only_at_the_value_that_is_set() {
    for (name, higher, reason) in
        [("v2-setting", "3.1", "do not add up"), ("v2-setting-c", "328", "was compiled from")]
    {
        let original = frozen(name);
        assert_refused(&original, "/program/setting/value", |old| *old = json!(higher), reason);
        let unset = |program: &mut Value| drop(program.as_object_mut().unwrap().remove("setting"));
        assert_refused(&original, "/program", unset, reason);
    }
}

#[test]
fn other_solvers_agree_with_the_answers() {
    for (sample, name, command, stated) in [
        ("v2-error", "a.pil", "synth --error --arith f32", "error_of.x"),
        ("v2-silence", "a.pil", "synth --settle", "silent_steps"),
        ("v2-dead-band", "a.c", "synth --error --settle", "error_of.y"),
        ("v2-setting", "a.pil", "check --largest gain=0,10", "gain"),
    ] {
        let folder = program_of(sample, name);
        folder.run(&format!("{command} {name} --certify --timeout 600")).success();
        let script = folder.read("certificates/a.smt2");
        assert!(script.contains(stated), "{sample}");
        assert_unsat_throughout(&script);
    }
}

#[test]
fn the_page_has_the_answers_that_were_asked_for() {
    let folder = program_of("v2-dead-band", "a.c");
    let page = |command: &str| {
        folder.run(&format!("{command} a.c --report page.html --timeout 600")).success();
        folder.read("page.html")
    };
    let (plain, answered) = (page("synth"), page("synth --error --settle"));
    for heading in ["from the ideal program</h3>", "the inputs are zero</h3>"] {
        assert!(!plain.contains(heading), "{heading}");
        let (_, rest) = answered.split_once(heading).expect(heading);
        let (table, _) = rest.split_once("</table>").unwrap();
        // A shift by 2 has a dead band of 3, which is both its error and its residue.
        assert!(table.contains("<code>y</code></td><td>3</td>"), "{table}");
    }
}

#[test]
fn the_page_has_the_largest_value() {
    let folder = program_of("v2-setting", "a.pil");
    folder.run("check a.pil --largest gain=3,10 --report page.html --timeout 600").success();
    let page = folder.read("page.html");
    for part in ["largest <code>gain</code>", "proved at gain = 3", "fails at gain = 3.0"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn one_name_has_one_meaning() {
    let twice = |all: &mut Value| *all = json!([all[0], all[0]]);
    assert_refused(&frozen("v2-error"), "/questions", twice, "one question twice");
    let constants = "/questions/0/program/error/constants";
    assert_refused(&frozen("v2-error"), constants, |all| all[0][0] = json!("0"), "by its size");
}

#[test]
fn a_replay_has_the_value_that_was_tried() {
    let main = "#include <assert.h>\nint main(void) { assert(GAIN < 3); }\n";
    let folder = Folder::with("");
    folder.write("a.c", main);
    folder.run("check a.c --largest GAIN=7,9 --replay out --timeout 600").code(1);
    assert!(folder.read("out/a-1.c").contains("GAIN (7)"));
    folder.write("b.c", format!("#define GAIN 1\n{main}"));
    let output = folder.run("check b.c --largest GAIN=7,9 --replay out --timeout 600").code(1);
    output.stderr(predicates::str::contains("the source defines GAIN itself"));
}
