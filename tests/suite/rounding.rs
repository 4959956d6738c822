//! Floating point in `.pil` programs.

use pilat_check::{Arithmetic, ClaimReport, Claims, Report, Source, Verdict};
use predicates::str::contains;
use serde_json::{Value, json};

use crate::common::*;

const RESONATOR: &str = include_str!("../../examples/resonator.pil");

fn in_f32(program: &str) -> Report {
    synth_with(program, |options| options.arithmetic = Arithmetic::F32)
}

fn judged(program: &str, claim: &str, arithmetic: Arithmetic) -> ClaimReport {
    let mut options = options();
    options.arithmetic = arithmetic;
    let report = pilat_check::check(
        &Source::new("loop.pil", program),
        &Claims::new().with(claim, 1),
        &options,
    );
    report.unwrap().loops.remove(0).claims.remove(0)
}

#[test]
fn facts_of_the_reals_that_rounding_breaks_are_violated() {
    for (program, claim) in [
        ("(x, n) = (0, 0); while n < 50 do (x, n) = (x + 0.3, n + 1) done", "10*x == 3*n"),
        ("x = 1; while * do x = x/2 done", "x > 0"),
        ("x = 0.1; while * do skip done", "10*x == 1"),
        (
            "x = 0; while * do x = 1 + non_det(1e-20, 1e-19) - 1; assume(x < 1) done",
            "x >= 0 && x != 1e-30 && (x > 0 || old(x) < 0)",
        ),
    ] {
        for arithmetic in [Arithmetic::F32, Arithmetic::F64] {
            assert_eq!(judged(program, claim, arithmetic).verdict, Verdict::Violated, "{program}");
        }
    }
    assert_eq!(
        judged("x = 1; while * do x = x/2 done", "x > 0", Arithmetic::F32).trace.unwrap().steps,
        150
    );
}

#[test]
fn ranges_hold_the_runs_of_the_hardware_and_are_tight() {
    let report = in_f32(RESONATOR);
    // The worst input has the signs of the impulse response, last first.
    let response = std::iter::successors(Some((1.0, 0.0)), |(y1, y2): &(f64, f64)| {
        Some((1.6 * y1 - 0.8 * y2, *y1))
    });
    let inputs: Vec<_> = response.take(300).map(|(y, _)| y.signum() as f32).collect();
    let (most, _) = inputs
        .iter()
        .rev()
        .fold((0.0_f32, 0.0), |(y1, y2), u| (0.25 * u + 1.6 * y1 - 0.8 * y2, y1));
    let (_, hi) = range(&report, "y1");
    assert!((f64::from(most)..1.01 * f64::from(most)).contains(&hi), "{report}");
    let share = report.loops[0].ranges[0].rounding.as_ref().unwrap().to_f64();
    assert!((1e-6..1e-4).contains(&share), "{report}");
    assert!(report.assumptions.iter().any(|text| text.contains("IEEE 754")));
}

#[test]
fn what_may_overflow_has_no_range_even_behind_a_clamp() {
    for program in [
        "x = 0; while * do x = 0.5*x + non_det(0, 3e38) done",
        "x = 0; while * do t = non_det(0, 1e30)*1e30; x = min(max(t - t, -1), 1) done",
        "x = 0; while * do t = non_det(0, 1e30)*1e30; x = t - t; if x > 1 then x = 1 elif x < 0 then x = 0 end done",
    ] {
        assert!(range(&synth(program), "x").1.is_finite());
        let report = in_f32(program);
        assert!(
            range(&report, "x").1.is_infinite() && report.to_string().contains("overflow"),
            "{report}"
        );
    }
    Folder::with("x = 0;\nwhile * do x = 1e39 done")
        .run("synth --arith f32 loop.pil")
        .code(2)
        .stderr(contains("loop.pil:2:16"));
}

#[test]
fn monotone_rounding_keeps_signs_and_limits() {
    for (program, lo, hi) in [
        ("x = 0; while * do x = 0.9*x + non_det(0, 1) done", 0.0, 10.1),
        ("x = non_det(0, 1); while * do x = 3.5*x*(1 - x) done", 0.0, 1.0),
        (
            "x = 0; while * do s = non_det(0, 2); if x < 9 then x = x + s elif * then x = x - s end done",
            -0.01,
            11.01,
        ),
        (
            "(x, n) = (0, 0); while n < 1000 do (x, n) = (x + non_det(0, 0.5), n + 1) done",
            0.0,
            502.0,
        ),
    ] {
        let (report, (least, most)) = (in_f32(program), range(&in_f32(program), "x"));
        assert!(lo <= least && most <= hi, "{program}\n{report}");
    }
}

#[test]
fn a_certificate_must_prove_the_ranges_that_size_its_errors() {
    let certificate: Value =
        serde_json::from_str(&in_f32(RESONATOR).certificate().unwrap().to_json()).unwrap();
    let refusal = |edit: &dyn Fn(&mut Value)| {
        let mut edited = certificate.clone();
        edit(&mut edited);
        pilat_check::verify(edited.to_string().as_bytes(), &without_solver())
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
fn a_proof_over_the_reals_is_refused_for_floats() {
    let real = synth(RESONATOR).certificate().unwrap().to_json();
    assert!(
        pilat_check::verify(real.replace("\"real\"", "\"f32\"").as_bytes(), &without_solver())
            .is_err()
    );
}
