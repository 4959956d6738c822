//! What `synth` finds, for each kind of loop.

use crate::common::*;
use pilat_check::{Kind, Origin, ProverKind, Report};

/// The spiral scales the radius by `sqrt(0.85)`, and the push adds at most `0.2 * sqrt(2)`.
fn spiral_level() -> f64 {
    (0.2 * 2f64.sqrt() / (1.0 - 0.85f64.sqrt())).powi(2)
}

#[track_caller]
fn assert_level(report: &Report, polynomial: &str, least: f64, tolerance: f64) {
    let found =
        report.loops[0].invariants.iter().find(|invariant| invariant.polynomial == polynomial);
    let k =
        found.unwrap_or_else(|| panic!("no {polynomial} in {report}")).k.as_ref().unwrap().to_f64();
    assert!(
        least * (1.0 - 1e-14) <= k && k <= least * (1.0 + tolerance),
        "k = {k}, least = {least}"
    );
}

#[test]
fn the_level_is_the_least_that_is_inductive() {
    let report = synth(SPIRAL);
    assert_level(&report, "x^2 + y^2", spiral_level(), 1e-4);
    let invariant = &report.loops[0].invariants[0];
    assert_eq!((invariant.kind, invariant.origin), (Kind::Convergent, Origin::Eigenvector));
    assert_eq!(invariant.eigenvalue, Some(number("0.85")));
}

#[test]
fn independent_inputs_lose_no_precision() {
    let program = "(x, y) = (0, 0); while * do (x, y) = (0.6*x - 0.7*y + [-0.3, 0.3] + [-0.1, 0.1], 0.7*x + 0.6*y + [-0.3, 0.3]) done";
    assert_level(&synth(program), "x^2 + y^2", (0.5 / (1.0 - 0.85f64.sqrt())).powi(2), 1e-4);
}

#[test]
fn the_level_covers_the_start() {
    let report = synth(&SPIRAL.replace("(non_det(-1, 1), non_det(-1, 1))", "([-1, 3], [2, 4])"));
    assert_eq!(formulas(&report)[0], "x^2 + y^2 <= 25");
}

#[test]
fn with_no_start_the_invariant_is_the_general_one() {
    let report = synth(&SPIRAL.replace("(x, y) = (non_det(-1, 1), non_det(-1, 1));", ""));
    assert_level(&report, "x^2 + y^2", spiral_level(), 1e-4);
    assert!(formulas(&report)[0].ends_with(", old(x)^2 + old(y)^2)"), "{report}");
    assert_eq!(range(&report, "x"), (f64::NEG_INFINITY, f64::INFINITY));
    assert_eq!(
        formulas(&synth("while * do x = -x/2 + [0, 1] done")),
        ["abs(x - 1/3) <= max(1, abs(old(x) - 1/3))"]
    );
    assert_eq!(formulas(&synth("while * do x = x/3 done")), ["abs(x) <= abs(old(x))"]);
}

#[test]
fn options_steer_the_dichotomy() {
    assert_level(
        &synth_with(SPIRAL, |options| options.k_tolerance = number("1e-7")),
        "x^2 + y^2",
        spiral_level(),
        1e-7,
    );
    for start in ["0", "1", "5000"] {
        assert_level(
            &synth_with(SPIRAL, |options| options.k_start = Some(number(start))),
            "x^2 + y^2",
            spiral_level(),
            1e-4,
        );
    }
    let coarse = synth_with(SPIRAL, |options| {
        (options.k_start, options.k_tolerance) = (Some(number("10")), number("1"))
    });
    assert_eq!(formulas(&coarse)[0], "x^2 + y^2 <= 20");
}

#[test]
fn direct_queries_reach_the_same_level() {
    let report = synth_with(SPIRAL, |options| options.prover = ProverKind::Direct);
    assert_level(&report, "x^2 + y^2", spiral_level(), 1e-4);
    assert!(!report.certificate().unwrap().to_json().contains("\"witness\""));
}

#[test]
fn noise_may_depend_on_the_state() {
    for noise in [
        "non_det(-x/4, x/4) + [-1, 1]",
        "x*[-0.25, 0.25] + [-1, 1]",
        "non_det(1 + abs(x)/4, -1 - abs(x)/4)",
    ] {
        assert_eq!(
            formulas(&synth(&format!("x = 0; while * do x = x/2 + {noise} done"))),
            ["abs(x) <= 4"],
            "{noise}"
        );
    }
}

#[test]
fn divergent_invariants_keep_the_state_away() {
    let report = synth("(x, y) = ([3, 5], [4, 5]); while * do (x, y) = (x - y, x + y) done");
    assert_eq!(
        (formulas(&report)[0], report.loops[0].invariants[0].kind),
        ("x^2 + y^2 >= 25", Kind::Divergent)
    );
    assert_eq!(formulas(&synth("x = 5; while * do x = -2*x + [-1, 1] done")), ["abs(x) >= 5"]);
    assert_eq!(
        formulas(&synth("while * do x = -2*x + [-1, 1] done")),
        ["abs(old(x)) < 1 || abs(x) >= abs(old(x))"]
    );
}

#[test]
fn exact_invariants_use_the_start_or_old() {
    assert_eq!(
        formulas(&synth(include_str!("../../examples/sum_of_squares.pil"))),
        ["6*total == 2*n^3 + 3*n^2 + n"]
    );
    assert_eq!(
        formulas(&synth("while * do n = [0, 1]; (a, b) = (a + n, b - n) done")),
        ["a + b == old(a) + old(b)"]
    );
    assert!(
        formulas(&synth("(a, b) = (1, 2); while * do (a, b) = (3*a, 2*a + 2*b) done"))
            .contains(&"b == 2*a")
    );
}

#[test]
fn polynomial_bodies_are_linearised_up_to_the_degree() {
    let program = "(x, y) = ([0, 2], [0, 1]); while * do (x, y) = (x/4 + y^3, y/2) done";
    assert_level(&synth_with(program, |options| options.degree = Some(3)), "8*y^3 + x", 10.0, 1e-4);
    assert!(!formulas(&synth(program)).iter().any(|formula| formula.contains("^3")));
}

#[test]
fn irrational_modes_are_rounded_and_proved() {
    let report = synth("(x, y) = (0, 0); while * do (x, y) = (0.5*x + 0.25*y + [-1, 1], x) done");
    let mode = report.loops[0]
        .invariants
        .iter()
        .find(|invariant| invariant.origin == Origin::RoundedEigenvector)
        .unwrap();
    let eigenvalue = (1.0 + 5f64.sqrt()) / 4.0;
    assert!((mode.eigenvalue.as_ref().unwrap().to_f64() - eigenvalue).abs() < 1e-6);
    assert!(
        (mode.k.as_ref().unwrap().to_f64() * (1.0 - eigenvalue) - 1.0).abs() < 1e-3,
        "{report}"
    );
}

#[test]
fn vars_narrows_the_search() {
    let program = "(x, y) = (0, 0); while * do (x, y) = (x/2 + [-1, 1], y/3 + [-1, 1]) done";
    assert_eq!(
        formulas(&synth_with(program, |options| options.vars = vec!["y".into()])),
        ["abs(y) <= 1.5"]
    );
}

/// Each case gives a variable, and a value that it comes arbitrarily close to.
#[test]
fn stable_linear_loops_get_finite_ranges() {
    let six_slow_poles = "(a, b, c, d, e, f) = (0, 0, 0, 0, 0, 0); while * do
        (a, b, c, d, e, f) = (5.94*a - 14.7015*b + 19.40598*c - 14.40894015*d + 5.7059402994*e - 0.941480149401*f + [-1, 1], a, b, c, d, e) done";
    let cases = [
        (six_slow_poles, "a", 1e12),
        ("(a, b) = (0, 0); while * do (a, b) = (0.8*a + [0, 1], 0.8*b + a) done", "b", 25.0),
        (
            "(a, b, c) = (0, 0, 0); while * do (a, b, c) = (a/2 + 1e-20*[-1, 1], 1e15*a + 0.3*b + 0.2*c, b + 0.1*c) done",
            "b",
            2e-5 * 0.9 / 0.43,
        ),
        ("x = 0; while * do x = 0.999999999*x + [-1, 1] done", "x", 1e9),
        ("gain = 0.9; load = [-1, 1]; x = 0; while * do x = gain*x + load done", "x", 10.0),
        (
            "(s, a, b, y) = (0, 0, 0, 0); while * do u = [-1, 1]; s = s + u - b; (a, b) = (u, a); y = y/2 + s done",
            "y",
            4.0,
        ),
        (
            "(t, x, gap) = (0, 0, 0); while * do t = t + 1; x = (x + t)/2 + [-1, 1]; gap = t - x done",
            "gap",
            3.0,
        ),
        (
            "x = 0; while * do x = x/2 + [-1, 1] done y = 0; while * do y = 0.9*y + x done",
            "y",
            20.0,
        ),
        (include_str!("../../examples/cruise_control.pil"), "speed", 30.0),
    ];
    for (program, variable, reached) in cases {
        let report = synth(program);
        let (lo, hi) = range(&report, variable);
        assert!(
            lo.is_finite() && reached * (1.0 - 1e-12) <= hi && hi < 10.0 * reached,
            "{program}\n{report}"
        );
        pilat_check::verify(report.certificate().unwrap().to_json().as_bytes(), &without_solver())
            .unwrap();
    }
}

#[test]
fn guards_and_branches_bound_variables() {
    assert_eq!(range(&synth("i = 0; while i < 10 do i = i + 1 done"), "i").0, 0.0);
    assert_eq!(
        range(&synth("x = 0; while * do x = min(3, max(-2, x + [-1, 1])) done"), "x"),
        (-2.0, 3.0)
    );
    assert_eq!(
        range(&synth("x = 0; while true do if x > 5 then break end x = x + 1 done"), "x"),
        (0.0, 6.0)
    );
}

#[test]
fn what_stood_in_the_way_is_named() {
    assert_note("x = 1; while * do x = 1.25*x done", "modulus 1.25 is outside the unit circle");
    assert_note("x = 0; while * do x = x + [-1, 1] done", "on the unit circle");
    assert_note(
        "x = 1; while * do x = 0.8*x + non_det(-0.3*x, 0.3*x) done",
        "the noise grows with the state",
    );
    assert_note("while * do x = x/2 done", "the value on entry is not bounded");
    assert_note(
        "(x, y) = (2, 2); while * do\n y = y + 1;\n x = x*y\n done",
        "not solvable: on line 3, the new value of x, `x*y`",
    );
}
