//! Guards, switching, nesting and polynomial bodies.

use pilat_check::{Origin, Verdict};

use crate::common::*;

/// The upper bound at the first loop lies between a value that runs come to, and that times `within`.
#[track_caller]
fn assert_bound(program: &str, variable: &str, reached: f64, within: f64) {
    let report = synth(program);
    let range = report.loops[0].ranges.iter().find(|range| range.variable == variable).unwrap();
    let hi = range.hi.as_ref().unwrap_or_else(|| panic!("{report}")).to_f64();
    assert!(reached * (1.0 - 1e-9) <= hi && hi <= within * reached, "{report}");
    pilat_check::verify(report.certificate().unwrap().to_json().as_bytes(), &without_solver())
        .unwrap();
}

/// Its impulse response is `(j + 1)/2^j`, which adds up to 4.
const DOUBLE_POLE: &str = "(y1, y2) = (y1 - 0.25*y2 + u, y1);";

fn filter(before: &str, after: &str) -> String {
    format!("(y1, y2, n) = (0, 0, 0); while * do {before} {DOUBLE_POLE} {after} done")
}

#[test]
fn a_clamped_input_is_a_bounded_input() {
    assert_bound(&filter("u = max(-1, min(1, [-50, 50]));", ""), "y1", 4.0, 1.01);
    assert_bound(&filter("u = [-9, 9]; assume(abs(u) <= 1);", ""), "y1", 4.0, 1.01);
}

#[test]
fn so_is_a_clamped_feedback() {
    // The feedback is weak enough for the input to keep the clamp at its limit.
    assert_bound(&filter("u = max(-1, min(1, [-9, 9] - 0.3*y1 + 0.1*y2));", ""), "y1", 4.0, 1.05);
}

#[test]
fn a_dead_zone_shrinks_the_input() {
    assert_bound(
        &filter(
            "u = [-2, 2]; if u > 1 then u = u - 1 elif u < -1 then u = u + 1 else u = 0 end",
            "",
        ),
        "y1",
        4.0,
        1.01,
    );
}

#[test]
fn a_branch_that_is_never_taken_does_not_widen_a_range() {
    assert_bound(&filter("u = [-1, 1];", "if y1 > 4.5 then y1 = 1000 end"), "y1", 4.0, 1.01);
    assert_bound(&filter("u = [-1, 1];", "if abs(y1) > 20 then y1 = 3*y1 end"), "y1", 4.0, 1.01);
    assert_bound(&filter("u = [-1, 1];", "y1 = min(6, max(-6, y1))"), "y1", 4.0, 1.01);
}

#[test]
fn a_branch_that_is_taken_counts() {
    assert_bound(
        &filter("u = [-1, 1];", "if y1 > 3.9 then (y1, y2) = (100, 100) end"),
        "y1",
        100.0,
        1.01,
    );
    assert_bound(&filter("u = [-1, 1];", "if * then (y1, y2) = (8, 0) end"), "y1", 9.0, 1.01);
}

#[test]
fn thirty_branches_do_not_spoil_the_filter_beside_them() {
    assert_bound(&filter("u = [-1, 1];", &"if * then n = n + 1 end ".repeat(30)), "y1", 4.0, 1.01);
}

#[test]
fn branches_before_a_loop_keep_their_ranges() {
    assert_bound(
        &format!("x = 0; {} while * do x = x/2 done", "if * then x = x + 1 end ".repeat(12)),
        "x",
        12.0,
        1.0,
    );
}

#[test]
fn inner_loops_are_unrolled_or_share_the_invariant() {
    assert_bound(
        "x = 0; while * do j = 0; while j < 3 do x = x + [0, 1]; j = j + 1 done x = x/2 done",
        "x",
        3.0,
        1.01,
    );
    assert_bound(
        &format!("(y1, y2) = (0, 0); while * do u = [-1, 1]; while * do {DOUBLE_POLE} done done"),
        "y1",
        4.0,
        1.01,
    );
    assert_bound(
        "i = 0; while i < 10 do while * do x = [0, 1] done i = i + 1 done",
        "i",
        10.0,
        1.1,
    );
}

#[test]
fn an_unrolled_loop_keeps_its_own_claims_and_its_break() {
    let program = "x = 0; while * do x = 0; j = 0; while j < 4 do if x >= 2 then break end x = x + 1; j = j + 1; assert(x <= 1) done done";
    assert_eq!(judge(program, "x == 0 || x == 2").verdict, Verdict::Proved);
    Folder::with(program).run("check loop.pil").code(1);
}

#[test]
fn switched_modes_get_one_ellipsoid() {
    let program = "(x, y) = (0, 0); while * do
        if * then (x, y) = (0.5*x + 0.6*y + [-1, 1], -0.2*x + 0.7*y) else (x, y) = (0.6*x - 0.5*y, 0.4*x + 0.1*y + [-1, 1]) end done";
    let report = synth(program);
    assert!(
        report.loops[0].invariants.iter().any(|invariant| invariant.origin == Origin::Semidefinite),
        "{report}"
    );
    assert_bound(
        program,
        "x",
        report.loops[0].ranges[0].reached_hi.as_ref().unwrap().to_f64(),
        1.5,
    );
}

#[test]
fn coefficients_may_be_known_within_an_interval_only() {
    // The worst case is the largest coefficient throughout: 1/(1 - 0.7 - 0.2).
    assert_bound(
        "(a, b) = (0, 0); while * do (a, b) = ([0.6, 0.7]*a + [0.1, 0.2]*b + [-1, 1], a) done",
        "a",
        10.0,
        1.1,
    );
}

#[test]
fn polynomial_bodies_are_bounded_inside_their_region_of_attraction() {
    let duffing = |speed: f64| {
        format!(
            "(x, v) = (0, [0, {speed}]); while * do (x, v) = (x + 0.05*v, v + 0.05*(x^3 - x - v)) done"
        )
    };
    let report = synth(&duffing(0.8));
    assert_bound(
        &duffing(0.8),
        "x",
        report.loops[0].ranges[0].reached_hi.as_ref().unwrap().to_f64(),
        1.5,
    );
    assert_note(&duffing(4.0), "grow without bound");
    assert_eq!(judge(&duffing(0.8), "x <= 0.7").verdict, Verdict::Proved);
    assert_eq!(judge(&duffing(4.0), "x <= 0.7").verdict, Verdict::Violated);
    // The exact numbers triple in length at each of some thirty steps.
    assert!(judge(&duffing(4.0), "x <= 1e6").reason.unwrap().contains("probably false"));
    assert_eq!(range(&synth("x = [0, 1]; while * do x = 4*x*(1 - x) done"), "x"), (0.0, 1.0));
}

#[test]
fn a_series_for_a_rotation_is_bounded_only_if_it_never_grows() {
    let rotation = |cosine: &str, sine: &str| {
        format!(
            "(x, y) = (3, 4); while * do t = [-0.1, 0.3]; (c, s) = ({cosine}, {sine}); (x, y) = (c*x - s*y, s*x + c*y) done"
        )
    };
    assert_bound(&rotation("1 - t^2/2", "t - t^3/6"), "x", 5.0, 1.001);
    assert_note(&rotation("1 - t^2/2", "t"), "multiply x^2 + y^2 by 1 + 0.00202");
}

#[test]
fn stable_modes_that_are_unstable_together_get_no_bound() {
    let program = "(x, y) = (1, 1); while * do if * then (x, y) = (0.1*x + 2*y, 0.1*y) else (x, y) = (0.1*x, 2*x + 0.1*y) end done";
    assert_eq!(range(&synth(program), "x").1, f64::INFINITY);
    assert_note(program, "switching between them");
}
