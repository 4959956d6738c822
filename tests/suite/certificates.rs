//! Certificates are accepted when right, and refused when anything that matters is changed.

use std::fs;

use crate::common::*;
use assert_cmd::Command;
use pilat_check::{Arithmetic, Claims, ProverKind, Rejection, Source, verify, verify_file};
use predicates::str::contains;
use serde_json::{Value, json};

fn certificate(program: &str) -> Value {
    serde_json::from_str(&synth(program).certificate().unwrap().to_json()).unwrap()
}

pub fn refusal(certificate: &Value) -> Option<String> {
    match verify(certificate.to_string().as_bytes(), &without_solver()) {
        Ok(_) => None,
        Err(Rejection::Refused(reason)) => Some(reason),
        Err(other) => panic!("{other}"),
    }
}

#[track_caller]
pub fn assert_refused(
    original: &Value,
    pointer: &str,
    change: impl FnOnce(&mut Value),
    reason: &str,
) {
    let mut changed = original.clone();
    change(changed.pointer_mut(pointer).unwrap());
    assert_ne!(&changed, original);
    let found = refusal(&changed).expect("it was accepted");
    assert!(found.contains(reason), "{found}");
}

pub fn replacing(old: &str, new: &str) -> impl FnOnce(&mut Value) {
    move |value| *value = value.as_str().unwrap().replace(old, new).into()
}

#[test]
fn the_examples_have_valid_certificates() {
    for example in files_in("examples", ".pil") {
        let mut options = without_solver();
        options.program = Some(Source::read(&example).unwrap());
        let path = example
            .parent()
            .unwrap()
            .with_file_name("certificates")
            .join(example.file_name().unwrap());
        assert_eq!(
            verify_file(path.with_extension("cert.json"), &options).unwrap().solver_steps,
            0
        );
    }
}

#[test]
fn frozen_certificates_of_every_version_verify() {
    let mut options = without_solver();
    (options.solver, options.worker) = (true, BINARY.into());
    for path in files_in("tests/frozen", ".cert.json") {
        verify_file(&path, &options)
            .unwrap_or_else(|rejection| panic!("{}: {rejection}", path.display()));
    }
}

#[test]
fn other_solvers_answer_unsat_throughout() {
    let awkward = "// (assert false) |\n(and, é, g0) = (0, 0, 0); while g0 != 3 do (and, é) = (é/2 + [0, 1], -and/2); g0 = g0 + 1 done";
    let fresh = [awkward, "while * do x = -x/2 + [0, 1] done", "while * do x = -2*x + [0, 1] done"];
    let fresh = fresh.map(|program| synth(program).certificate().unwrap().to_smt2());
    let stored =
        files_in("certificates", ".smt2").into_iter().map(|path| fs::read_to_string(path).unwrap());
    stored.chain(fresh).for_each(|script| assert_unsat_throughout(&script));
}

pub fn assert_unsat_throughout(script: &str) {
    let folder = Folder::with("");
    folder.write("proof.smt2", script);
    let queries = script.lines().filter(|line| *line == "(check-sat)").count();
    for solver in ["z3", "cvc5"] {
        Command::new(solver)
            .arg(folder.path("proof.smt2"))
            .assert()
            .success()
            .stdout("unsat\n".repeat(queries));
    }
}

#[test]
fn the_smt_queries_can_fail() {
    let script = synth(SPIRAL).certificate().unwrap().to_smt2();
    for (old, new) in [("(* 0.6 x@0)", "(* 0.61 x@0)"), ("(>= (* ", "(>= (* (- 1) ")] {
        assert!(script.contains(old));
        let answers = Command::new("z3")
            .arg("-in")
            .write_stdin(script.replace(old, new))
            .output()
            .unwrap()
            .stdout;
        assert!(String::from_utf8(answers).unwrap().lines().any(|answer| answer == "sat"), "{new}");
    }
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let files = |name: &str| {
        let report = pilat_check::synth(
            &Source::new(name, include_str!("../../examples/cruise_control.pil")),
            &options(),
        )
        .unwrap();
        report.certificate().map(|certificate| (certificate.to_json(), certificate.to_smt2()))
    };
    assert_eq!(files("here/loop.pil"), files("there/loop.pil"));
}

#[test]
fn obligations_come_from_the_source() {
    let mut original = certificate(SPIRAL);
    replacing("while *", "/* a remark */\n\nwhile *")(&mut original["program"]["source"]);
    assert_eq!(refusal(&original), None);
    for (old, new) in [
        ("-0.2, 0.2", "-0.2, 0.2001"),
        ("0.6*x", "0.61*x"),
        ("(non_det(-1, 1),", "(non_det(-9, 1),"),
    ] {
        assert_refused(&original, "/program/source", replacing(old, new), "do not add up");
    }
    assert_refused(
        &original,
        "/program/source",
        replacing("done", "if * then x = 99 end done"),
        "3 obligations, but 2 proofs",
    );
    assert_refused(&original, "/program/source", replacing("done", ""), "error on line");
}

#[test]
fn tampered_proofs_are_refused() {
    let original = certificate(SPIRAL);
    let (fact, step) = ("/lemmas/0/facts/0", "/lemmas/0/facts/0/proofs/1/witness/terms");
    let drop_last = |list: &mut Value| drop(list.as_array_mut().unwrap().pop());
    assert_refused(
        &original,
        &format!("{fact}/formula"),
        replacing("<= ", "<= -1e-11 + "),
        "do not add up",
    );
    assert_refused(&original, &format!("{fact}/proofs"), drop_last, "2 obligations, but 1 proofs");
    assert_refused(&original, step, drop_last, "do not add up");
    // These two terms cancel, so only the sign gives them away.
    let cancelling = |terms: &mut Value| {
        terms.as_array_mut().unwrap().extend([json!({"weight": "1"}), json!({"weight": "-1"})])
    };
    assert_refused(&original, step, cancelling, "negative weight");
    assert_refused(
        &original,
        &format!("{step}/0/premises/0"),
        |name| *name = json!("g2"),
        "no premise g2",
    );
    assert_refused(&original, &format!("{fact}/at"), |at| *at = json!([0]), "location 0");
    assert_refused(&original, "/lemmas/0/rule", |rule| *rule = json!("consequence"), "obligations");
    assert_refused(
        &original,
        "/lemmas",
        |lemmas| drop(lemmas.as_array_mut().unwrap().remove(0)),
        "",
    );
    assert_refused(&original, "/lemmas", |lemmas| *lemmas = json!([]), "no result");
}

#[test]
fn a_dropped_branch_is_refused() {
    let original = certificate("x = 0; while * do if * then x = 1 else x = 2 end done");
    assert_refused(
        &original,
        "/lemmas/0/facts/1/proofs",
        |proofs| drop(proofs.as_array_mut().unwrap().pop()),
        "obligations",
    );
}

#[test]
fn a_fact_cannot_lean_on_one_that_is_proved_later() {
    let witness = |premises: &[&str]| json!({"witness": {"goal": 0, "terms": premises.iter().map(|name| json!({"premises": [name]})).collect::<Vec<_>>()}});
    let lemma = |formula, other| json!({"rule": "induction", "facts": [{"formula": formula, "at": [1], "result": true, "proofs": [witness(&[]), witness(&[other])]}]});
    let mut circular = certificate("(x, y) = (0, 0); while * do (x, y) = (y, x) done");
    circular["lemmas"] = json!([lemma("x <= 0", "f1.0"), lemma("y <= 0", "f0.0")]);
    assert!(refusal(&circular).unwrap().contains("no premise f1.0"));
}

#[test]
fn steps_without_a_witness_are_counted_and_asked_again() {
    let folder = Folder::with("");
    let direct = synth_with("x = 0; while * do x = x/2 + [0, 1] done", |options| {
        options.prover = ProverKind::Direct
    });
    let text = direct.certificate().unwrap().to_json();
    folder.write("direct.json", &text);
    folder.write("false.json", text.replace("x <= 2", "x <= 1.9"));
    let report = json(&folder.run("verify direct.json --format json").success());
    assert!(report["solver_steps"] == report["steps"] && report["steps"] != 0);
    folder.run("verify direct.json --no-solver").code(1).stdout(contains("needs the solver"));
    folder.run("verify false.json").code(1).stdout(contains("counterexample"));
    folder.run("verify direct.json --worker ./absent").code(3).stdout(contains("undecided"));
}

#[test]
fn program_demands_the_same_tokens() {
    let folder = Folder::with(SPIRAL);
    folder.write("restyled.pil", SPIRAL.replace("  ", "\t/* note */ "));
    folder.write("other.pil", SPIRAL.replace("0.2", "0.1"));
    folder.run("synth --certify loop.pil").success();
    folder
        .run("verify certificates/loop.cert.json --program restyled.pil")
        .success()
        .stdout(contains("0 of "));
    folder
        .run("verify certificates/loop.cert.json --program other.pil")
        .code(1)
        .stdout(contains("another program"));
    folder.run("verify absent.json").code(2).stderr(contains("cannot read"));
}

#[test]
fn damaged_files_are_refused_with_the_reason() {
    let original = certificate(SPIRAL);
    let term = "/lemmas/0/facts/0/proofs/1/witness/terms/0";
    let cases = [
        ("/version", json!(99), "version 99"),
        ("/lemmas", json!(7), "not a well-formed certificate"),
        ("/program/arithmetic", json!("other"), "not a well-formed certificate"),
        ("/lemmas/0/facts/0/formula", json!("z <= 1"), "no variable `z`"),
        ("/lemmas/0/facts/0/loop", json!(5), "loop 5"),
        (term, json!({"weight": "1/0"}), "not a number"),
        (term, json!({"weight": "1e999999999"}), "not a number"),
        (term, json!({"premises": ["é"]}), "not a premise"),
        (term, json!({"square": {"x@9": "1"}}), "not a monomial"),
        (term, json!({"premises": vec!["f0.0"; 5000]}), "too large"),
    ];
    for (pointer, value, reason) in cases {
        assert_refused(&original, pointer, |old| *old = value, reason);
    }
    let text = original.to_string();
    for bytes in
        [&b""[..], &text.as_bytes()[..text.len() / 2], &[0xff; 9], "[".repeat(100_000).as_bytes()]
    {
        assert!(matches!(verify(bytes, &without_solver()), Err(Rejection::Refused(_))));
    }
}

#[test]
fn no_two_things_have_one_name_in_a_query() {
    let program = "x = non_det(0, 1); x.old1 = 5; while * do skip done";
    let mut forged = certificate(SPIRAL);
    forged["program"]["source"] = json!(program);
    let proofs = [json!({"solver": ["f0.0"]})];
    forged["lemmas"] = json!([
        {"rule": "induction", "facts": [{"formula": "x.old1 >= 5", "at": [1], "proofs": [{"solver": []}, {"solver": ["f0.0"]}]}]},
        {"rule": "consequence", "facts": [{"formula": "x.old1 <= old(x)", "at": [1], "loop": 0, "result": true, "proofs": proofs}]},
    ]);
    let folder = Folder::with("");
    folder.write("forged.json", forged.to_string());
    folder.run("verify forged.json").code(1).stdout(contains("counterexample"));
}

#[test]
fn the_smt_file_stands_alone() {
    let folder = Folder::with("");
    folder.write("a.c", "#include <assert.h>\nshort in(void);\n\nint main(void) {\n  float y = 0; int n = 0;\n  while (1) {\n    y = 0.3f * y + in();\n    if (n < 9) n++;\n    assert(y < 5e4f);\n    assert(n < 10);\n    assert(1);\n  }\n}\n");
    folder.run("check --certify a.c").success();
    let script = folder.read("certificates/a.smt2");
    for stated in [
        "the types that the program declares",
        "rounding to nearest",
        "<= y <= ",
        ";    7 |     y = 0.3f * y + in();",
        "; line 7: y = 0.3f",
        "(declare-const whole Int)",
        "has no obligation",
        "written out, is: n < 10",
    ] {
        assert!(script.contains(stated), "{stated}\n{script}");
    }
    let answers = |script: &str| {
        String::from_utf8(
            Command::new("z3").arg("-in").write_stdin(script).output().unwrap().stdout,
        )
        .unwrap()
    };
    assert_eq!(answers(&script), "unsat\n".repeat(script.matches("\n(check-sat)").count()));
    Command::new("cvc5")
        .arg(folder.path("certificates/a.smt2"))
        .assert()
        .success()
        .stdout(answers(&script));
    // The last query is the one that closes the assumed ranges.
    assert!(answers(&script.replace("(not (<= ", "(not (<= 0 ")).ends_with("\nsat\n"));
}

#[test]
fn a_certificate_must_prove_the_ranges_that_size_its_errors() {
    let report = synth_with(RESONATOR, |options| options.arithmetic = Arithmetic::F32);
    let certificate: Value =
        serde_json::from_str(&report.certificate().unwrap().to_json()).unwrap();
    let refusal = |edit: &dyn Fn(&mut Value)| {
        let mut edited = certificate.clone();
        edit(&mut edited);
        verify(edited.to_string().as_bytes(), &without_solver())
            .err()
            .map(|rejection| rejection.to_string())
    };
    assert_eq!(refusal(&|_| {}), None);
    assert!(refusal(&|file| file["assumed"] = json!([])).is_some());
    assert!(refusal(&|file| file["program"]["arithmetic"] = json!("f64")).is_some());
    assert!(refusal(&|file| file["assumed"][0]["hi"] = json!("1e9")).is_some());
    // Nothing reads `u` at the head, so every proof still stands.
    let unproved = |file: &mut Value| {
        file["assumed"]
            .as_array_mut()
            .unwrap()
            .push(json!({"loop": 0, "variable": "u", "lo": "0", "hi": "1"}))
    };
    assert!(refusal(&unproved).unwrap().contains("assumes a range of u"));
}

#[test]
fn a_certificate_must_prove_that_nothing_wraps_and_follow_all_that_it_reads() {
    let frozen = fs::read("tests/frozen/v2-slice-wraps.cert.json").unwrap();
    let original: Value = serde_json::from_slice(&frozen).unwrap();
    assert_eq!(refusal(&original), None);
    // Only the assumed ranges show that the conversion keeps its value.
    let without_proofs = |all: &mut Value| (all["assumed"], all["lemmas"]) = (json!([]), json!([]));
    assert_refused(&original, "", without_proofs, "no run gets to the wraparound");
    let without_input =
        |names: &mut Value| names.as_array_mut().unwrap().retain(|name| name != "x");
    assert_refused(&original, "/slice", without_input, "slice");
    assert_refused(&original, "/slice/0", |name| *name = json!("absent"), "not a variable");
}

const BLOCK: &str = "#include <assert.h>\nshort sample(void);\nstatic int state, block[300];\n\
    int main(void) { for (;;) { int y = state;\n\
    for (int i = 0; i < 300; i++) block[i] = y = sample() + (y >> 1);\n\
    state = y; for (int i = 0; i < 300; i++) assert(block[i] * 100 < 7000000); } }";

fn certificate_with_hazards(program: &str) -> Value {
    let mut options = options();
    options.overflow = true;
    let report =
        pilat_check::check(&Source::new("a.c", program), &Claims::new(), &options).unwrap();
    serde_json::from_str(&report.certificate().unwrap().to_json()).unwrap()
}

#[test]
fn a_certificate_must_prove_the_range_of_each_store() {
    let original = certificate_with_hazards(BLOCK);
    assert_eq!(refusal(&original), None);
    let narrow = |all: &mut Value| {
        all.as_array_mut().unwrap().iter_mut().for_each(|own| own["hi"] = json!("60000"))
    };
    assert_refused(&original, "/stored", narrow, "");
    assert_refused(&original, "/stored", |all| *all = json!([]), "");
    let without_proofs = |all: &mut Value| (all["assumed"], all["lemmas"]) = (json!([]), json!([]));
    assert_refused(&original, "", without_proofs, "no run gets to the value out of range");
}

#[test]
fn a_slice_must_have_every_buffer_and_no_result_may_name_a_state_that_is_ahead() {
    let original = frozen("v2-buffers");
    assert_eq!(refusal(&original), None);
    let without =
        |names: &mut Value| names.as_array_mut().unwrap().retain(|name| name != "out.element");
    assert_refused(&original, "/slice", without, "leaves out `out.element`");
    // The state is carried in `y` at the head of the inner loop, which is location 5.
    let as_results = |lemmas: &mut Value| {
        let fact = json!({"formula": "memory <= 40000", "at": [5], "result": true, "proofs": [{"ranged": {"goal": 0}}]});
        lemmas.as_array_mut().unwrap().push(json!({"rule": "consequence", "facts": [fact]}));
    };
    assert_refused(&original, "/lemmas", as_results, "not followed there");
}

#[test]
fn a_program_is_free_of_overflow_only_if_each_operation_is_proved() {
    let is_free = |certificate: &Value| {
        verify(certificate.to_string().as_bytes(), &without_solver()).unwrap().free_of_overflow
    };
    assert_eq!(is_free(&certificate_with_hazards(BLOCK)), Some(true));
    let loud = BLOCK.replace("block[i] * 100 < 7000000", "block[i] * 40000 <= 2147483647");
    assert_eq!(is_free(&certificate_with_hazards(&loud)), Some(false));
}

#[test]
fn a_certificate_holds_only_for_its_own_driver() {
    let program = "#include <assert.h>\nvoid wait(void);\nint top;\n\
        void tick(short x) { wait(); if (x > top) top = x; assert(top <= 100); }";
    let mut options = options();
    options.driver.steps.push("tick".to_owned());
    options.driver.inputs.push("x=0,100".to_owned());
    options.driver.private.push("top".to_owned());
    let report =
        pilat_check::check(&Source::new("a.c", program), &Claims::new(), &options).unwrap();
    let original: Value = serde_json::from_str(&report.certificate().unwrap().to_json()).unwrap();
    assert_eq!(refusal(&original), None);
    assert_refused(&original, "/program/driver/inputs/0", replacing("100", "101"), "");
    assert_refused(&original, "/program/driver/private", |all| *all = json!([]), "");
    assert_refused(
        &original,
        "/program/driver/steps/0",
        replacing("tick", "tock"),
        "compiled from",
    );
}

#[test]
fn a_proof_over_the_reals_is_refused_for_floats() {
    let real = synth(RESONATOR).certificate().unwrap().to_json();
    assert!(verify(real.replace("\"real\"", "\"f32\"").as_bytes(), &without_solver()).is_err());
}

#[test]
fn a_coarse_precision_gives_a_smaller_certificate() {
    let size = |precision| {
        let report = synth_with(RESONATOR, |options| options.precision = Some(precision));
        report.certificate().unwrap().to_json().len()
    };
    assert!(2 * size(0.5) < size(1e-6));
}

pub fn frozen(name: &str) -> Value {
    serde_json::from_slice(&fs::read(format!("tests/frozen/{name}.cert.json")).unwrap()).unwrap()
}

#[test]
fn proofs_hold_only_in_the_model_that_they_name() {
    for (name, field) in [("v2-element", "element"), ("v2-run", "run"), ("v2-finite", "finite")] {
        let without = |all: &mut Value| drop(all.as_object_mut().unwrap().remove(field));
        assert_refused(&frozen(name), "", without, "");
    }
    assert_refused(
        &frozen("v2-element"),
        "/program/ir/0",
        replacing("store i32 7,", "store i32 8,"),
        "",
    );
}

#[test]
fn floats_are_taken_to_stay_finite_only_with_a_word_and_never_for_overflow() {
    let verified = verify(frozen("v2-finite").to_string().as_bytes(), &without_solver()).unwrap();
    assert!(verified.assumptions.iter().any(|own| {
        own.contains("start finite, and nothing that is computed from them is infinite")
    }));
    let finite = |all: &mut Value| all["finite"] = json!(true);
    assert_refused(&certificate_with_hazards(BLOCK), "", finite, "takes floats not to overflow");
}

#[test]
fn other_solvers_confirm_cuts_and_remainders() {
    let program = "#include <assert.h>\nvoid f(unsigned n) { unsigned x = 1; while (n--) x += 6; assert(x % 2); }";
    let report =
        pilat_check::check(&Source::new("a.c", program), &Claims::new(), &options()).unwrap();
    let script = report.certificate().unwrap().to_smt2();
    assert!(script.contains("whole.0") && script.contains("mod(x, 2)"), "{script}");
    assert_unsat_throughout(&script);
}

#[test]
fn a_loop_that_is_run_gives_no_result_but_the_claim_at_an_assertion() {
    let fact = |formula| json!({"formula": formula, "at": [3], "result": true, "proofs": []});
    let program = json!({"name": "a.pil", "language": "pil", "arithmetic": "real", "source": "x = 0; while x < 3 do x = x + 1; assert(x > 0) done"});
    let original = json!({"version": 2, "revision": 2, "run": [0], "program": program, "lemmas": [{"rule": "induction", "facts": [fact("x > 0")]}]});
    assert_eq!(refusal(&original), None);
    assert_refused(&original, "/lemmas/0/facts/0", |own| *own = fact("x == 99"), "not its claim");
}
