//! `check`: verdicts, traces, inductiveness and repairs.

use crate::common::*;
use pilat_check::{Claims, Source, Verdict};
use predicates::prelude::*;
use predicates::str::contains;
use serde_json::json;

const HALVING: &str = "x = 0; while * do x = x/2 + [0, 1] done";

#[track_caller]
fn assert_judged(program: &str, claim: &str, verdict: Verdict, inductive: bool) {
    let judged = judge(program, claim);
    assert_eq!(
        (judged.verdict, judged.inductive),
        (verdict, Some(inductive)),
        "{claim}: {judged:?}"
    );
}

fn verdicts(program: &str) -> Vec<Verdict> {
    let report =
        pilat_check::check(&Source::new("loop.pil", program), &Claims::new(), &options()).unwrap();
    report.claims().map(|claim| claim.verdict).collect()
}

/// Each loop with a polynomial, and the least `k` for which `polynomial <= k` is inductive.
const CLOSED_FORMS: [(&str, &str, &str); 5] = [
    ("x = 0; while * do x = 0.75*x + [-1, 1] done", "abs(x)", "4"),
    ("x = 0; while * do x = -x/3 + [-2, 2] done", "abs(x)", "3"),
    ("x = 0; while * do x = x/2 + non_det(-x/4, x/4) + [-1, 1] done", "abs(x)", "4"),
    // The radius is halved, and the input adds at most 1 to it.
    (
        "(x, y) = (0, 0); while * do (x, y) = (0.3*x - 0.4*y + [-1, 1], 0.4*x + 0.3*y) done",
        "x^2 + y^2",
        "4",
    ),
    (
        "(x, y) = (0, 0); while * do (x, y) = (0.48*x - 0.64*y + [-3, 3], 0.64*x + 0.48*y + [-4, 4]) done",
        "x^2 + y^2",
        "625",
    ),
];

#[test]
fn synth_never_goes_below_the_least_inductive_level() {
    for (program, polynomial, least) in CLOSED_FORMS {
        for steering in
            ["", " --k-start 0.001", " --k-tolerance 1e-15", " --k-start 1e6 --k-tolerance 1e-13"]
        {
            let report = json(
                &Folder::with(program)
                    .run(&format!("synth loop.pil --format json{steering}"))
                    .success(),
            );
            let invariant = &report["loops"][0]["invariants"][0];
            assert!(invariant["formula"].as_str().unwrap().starts_with(polynomial), "{invariant}");
            assert!(number(invariant["k"].as_str().unwrap()) >= number(least), "{invariant}");
        }
    }
}

#[test]
fn a_level_lower_by_one_part_in_a_trillion_is_not_inductive() {
    for (program, polynomial, least) in CLOSED_FORMS {
        assert_judged(program, &format!("{polynomial} <= {least}"), Verdict::Proved, true);
        let lower = judge(program, &format!("{polynomial} <= {least}*(1 - 1e-12)"));
        assert_eq!(lower.inductive, Some(false), "{lower:?}");
    }
}

#[test]
fn a_bound_that_is_only_approached_is_told_from_one_that_is_passed() {
    assert_judged(HALVING, "x < 2", Verdict::Proved, true);
    assert_judged(HALVING, "x <= 2 - 1e-30", Verdict::Violated, false);
    assert_judged(HALVING, "x > 0", Verdict::Violated, false);
    assert_judged(HALVING, "x >= old(x)", Verdict::Proved, false);
}

#[test]
fn true_claims_need_not_be_inductive() {
    for claim in ["x <= 3.5", "abs(x - y) <= 5 && min(x, y) >= -3", "x < 3 || y > 100", "x*y <= 9"]
    {
        assert_judged(SPIRAL, claim, Verdict::Proved, false);
    }
    assert_judged(
        include_str!("../../examples/sum_of_squares.pil"),
        "6*total == n*(n + 1)*(2*n + 1)",
        Verdict::Proved,
        true,
    );
}

#[test]
fn an_ellipsoid_in_many_variables_gets_a_witness() {
    let program = "(a, b, c, d, e) = (0, 0, 0, 0, 0); while * do
        (a, b, c, d, e) = (0.41*a - 0.23*b + [-1, 1], 0.37*a + 0.2*c, 0.3*b - 0.33*d + 0.1*e, 0.4*c + 0.21*d, 0.2*a + 0.5*e) done";
    let ellipsoid = "a^2 + 1.1*b^2 + 0.3*b*c + c^2 + 0.9*d^2 + e^2";
    assert_judged(program, &format!("{ellipsoid} <= 9"), Verdict::Proved, true);
    assert_judged(program, &format!("{ellipsoid} <= 2"), Verdict::Violated, false);
}

#[test]
fn claims_support_each_other_only_if_all_are_true() {
    use Verdict::{Proved, Violated};
    assert_eq!(
        verdicts(
            "(x, y) = (0, 1); while * invariant x^2 <= 1 invariant y^2 <= 1 do (x, y) = (y^3, x^3) done"
        ),
        [Proved, Proved]
    );
    assert_eq!(
        verdicts(
            "(x, y) = (0, 0); while * invariant x <= 1 invariant y <= 1 do (x, y) = (x + 1, x) done"
        ),
        [Violated, Violated]
    );
    assert_eq!(
        verdicts("x = [0, 2]; assert(x <= 1); assert(x <= 1); assert(x <= 2)"),
        [Violated, Violated, Proved]
    );
}

#[test]
fn assertions_are_judged_where_they_stand() {
    use Verdict::{Proved, Violated};
    let program = "i = 0; s = 0; while i < 10 do
        s = s/2 + [-1, 1]; assert(abs(s) < 2.01); assert(s >= old(s) - 1.9);
        i = i + 1 done
        assert(i >= 10); assert(s <= 1.998)";
    assert_eq!(verdicts(program), [Proved, Violated, Proved, Violated]);
}

#[test]
fn traces_list_every_choice_and_every_unset_variable() {
    let report = json(
        &Folder::with("x = 0; while * do x = x + step + [0, 1]; assume(step == 7) done")
            .run("check loop.pil --claim x<16 --format json")
            .code(1),
    );
    let trace = &report["loops"][0]["claims"][0]["trace"];
    assert_eq!(trace["initial"], json!({"step": "7"}));
    let choices: Vec<_> = trace["choices"]
        .as_array()
        .unwrap()
        .iter()
        .map(|choice| number(choice.as_str().unwrap()).to_f64())
        .collect();
    assert!(choices.chunks(2).all(|pair| pair[0] == 1.0 && (0.0..=1.0).contains(&pair[1])));
    assert!(choices.chunks(2).map(|pair| 7.0 + pair[1]).sum::<f64>() >= 16.0);
}

#[test]
fn late_narrow_and_branching_failures_are_found() {
    assert_eq!(judge("x = 0; while * do x = x + 1 done", "x <= 7000").trace.unwrap().steps, 7001);
    assert_judged(
        "x = 0; while * do u = [0, 1]; if u == 0.123 then x = 1 end done",
        "x == 0",
        Verdict::Violated,
        false,
    );
    assert_judged(
        "(x, y) = (1, 0); while * do if * then x = x/2 + 2*y else y = y/2 + 2*x end done",
        "x <= 1e9",
        Verdict::Violated,
        false,
    );
}

#[test]
fn an_unknown_claim_shows_its_counterexample_to_induction_as_perhaps_unreachable() {
    // True since x stays whole, which is beyond polynomial invariants over the reals.
    let folder = Folder::with("x = 0; while * do x = x + 1 done");
    let printed = contains("unknown: x!=1000.5")
        .and(contains("perhaps unreachable"))
        .and(contains("from x = 999.5"));
    folder.run("check loop.pil --claim x!=1000.5").code(3).stdout(printed);
    let claim = &json(&folder.run("check loop.pil --claim x!=1000.5 --format json"))["loops"][0]["claims"]
        [0];
    assert_eq!(
        claim["counterexample_to_induction"],
        json!({"before": {"x": "999.5"}, "choices": ["1"], "after": {"x": "1000.5"}})
    );
}

#[test]
fn repairs_are_the_least_and_are_provable() {
    assert_eq!(judge(HALVING, "x <= 1").repair.unwrap().formula, "x <= 2");
    assert_eq!(judge(HALVING, "1 < 3 - x + 0 || false").repair.map(|repair| repair.formula), None);
    assert_eq!(judge(HALVING, "0.5 <= (2 - x)").repair.unwrap().formula, "(2 - x) >= 0");
    let judged = judge(SPIRAL, "x^2 + y^2 <= 3");
    let (repair, inductive) = (judged.repair.unwrap(), judged.inductive_repair.unwrap());
    assert!(
        repair.k < inductive.k && (inductive.k.to_f64() / 13.1337 - 1.0).abs() < 1e-4,
        "{repair:?} {inductive:?}"
    );
    assert_judged(SPIRAL, &repair.formula, Verdict::Proved, false);
    assert_judged(SPIRAL, &inductive.formula, Verdict::Proved, true);
}

#[test]
fn require_inductive_changes_the_exit_code() {
    let folder = Folder::with(SPIRAL);
    folder
        .run("check loop.pil --claim x<=3.5")
        .success()
        .stdout(contains("not inductive by itself"));
    folder.run("check loop.pil --claim x<=3.5 --require-inductive").code(1);
    folder.run("check loop.pil --claim x^2+y^2<=14 --require-inductive").success();
}

#[test]
fn claims_come_from_lists_and_name_their_loop() {
    let folder = Folder::with(format!("{HALVING}\nwhile * invariant x <= 2 do x = -abs(x) done"));
    folder.write("claims.txt", "\u{feff}# bounds\r\nx >= -2;\r\n\r\nx >= 0 // false here\r\n");
    let report = json(
        &folder
            .run("check loop.pil --claims claims.txt --claim -x<=3 --loop 2 --format json")
            .code(1),
    );
    let claims = report["loops"][1]["claims"]
        .as_array()
        .unwrap()
        .iter()
        .map(|claim| json!([claim["formula"], claim["line"], claim["verdict"]]));
    let expected = json!([
        ["x <= 2", 2, "proved"],
        ["-x<=3", null, "proved"],
        ["x >= -2", null, "proved"],
        ["x >= 0", null, "violated"]
    ]);
    assert_eq!(json!(claims.collect::<Vec<_>>()), expected);
}

#[test]
fn mistakes_in_claims_have_their_place() {
    let folder = Folder::with(HALVING);
    folder.write("claims.txt", "x <= 2\n\n  x <= y\n");
    folder
        .run("check loop.pil --claims claims.txt")
        .code(2)
        .stderr(contains("claims.txt:3:8: the program has no variable `y`"));
    folder
        .run("check loop.pil --claim x<=")
        .code(2)
        .stderr(contains("--claim:1:4: expected an expression"));
    folder
        .run("check loop.pil --claim x<=2 --loop 2")
        .code(2)
        .stderr(contains("there is no loop 2"));
    folder.run("check loop.pil").code(2).stderr(contains("nothing to check"));
}

#[test]
fn a_certificate_covers_the_proved_claims_and_no_others() {
    let folder = Folder::with(format!("{SPIRAL} assert(x < 2.5)"));
    folder.run("check loop.pil --claim y<=3 --claim y<=1 --certify").code(1);
    let report =
        json(&folder.run("verify --no-solver --format json certificates/loop.cert.json").success());
    let mut results: Vec<_> = report["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fact| fact["formula"].as_str().unwrap())
        .collect();
    results.sort();
    assert_eq!(results, ["x < 2.5", "y<=3"]);
}
