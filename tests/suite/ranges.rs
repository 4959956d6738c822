//! Ranges of linear loops are as tight as asked, and runs come as near as reported.

use crate::common::*;
use pilat_check::{Range, Report, Verdict};

const RESONATOR: &str = include_str!("../../examples/resonator.pil");

/// The extremes of `y = gain*u + a*y1 + b*y2` from rest, for `u` from `lo` to `hi`.
fn true_range(gain: f64, (a, b): (f64, f64), (lo, hi): (f64, f64)) -> (f64, f64) {
    let response =
        std::iter::successors(Some((gain, 0.0)), |(y1, y2)| Some((a * y1 + b * y2, *y1)))
            .take(20_000);
    response.fold((0.0, 0.0), |(least, most), (h, _)| {
        (least + (h * lo).min(h * hi), most + (h * lo).max(h * hi))
    })
}

fn resonator_peak() -> f64 {
    true_range(0.25, (1.6, -0.8), (-1.0, 1.0)).1
}

fn at_head<'a>(report: &'a Report, variable: &str) -> &'a Range {
    report.loops[0].ranges.iter().find(|range| range.variable == variable).unwrap()
}

#[track_caller]
fn assert_tight(range: &Range, (least, most): (f64, f64), precision: f64) {
    let [lo, hi, reached_lo, reached_hi] =
        [&range.lo, &range.hi, &range.reached_lo, &range.reached_hi]
            .map(|end| end.as_ref().unwrap().to_f64());
    let blur = 1e-11 * (most - least);
    assert!(
        lo <= least + blur
            && least - blur <= reached_lo
            && reached_hi <= most + blur
            && most - blur <= hi,
        "{range:?} for {least} to {most}"
    );
    assert!(hi - lo <= (1.0 + precision) * (most - least), "{range:?} for {least} to {most}");
    assert!(
        reached_hi - reached_lo >= (1.0 - precision) * (most - least),
        "{range:?} for {least} to {most}"
    );
}

#[test]
fn the_default_is_one_percent_also_for_lopsided_inputs() {
    for (a, b, lo, hi) in [
        (1.6, -0.8, -1.0, 1.0),
        (1.2, -0.5, -1.0, 3.0),
        (-1.9, -0.98, 0.0, 1.0),
        (1.489, -0.4895, -2.0, 1.0),
    ] {
        let report = synth(&format!(
            "(y1, y2) = (0, 0); while * do (y1, y2) = (0.25*[{lo}, {hi}] + {a}*y1 + {b}*y2, y1) done"
        ));
        for variable in ["y1", "y2"] {
            assert_tight(at_head(&report, variable), true_range(0.25, (a, b), (lo, hi)), 0.01);
        }
        pilat_check::verify(report.certificate().unwrap().to_json().as_bytes(), &without_solver())
            .unwrap();
    }
}

#[test]
fn a_start_can_decide_the_range() {
    let report = synth(
        "(x, y) = ([0, 1], [1, 2]); while * do (x, y) = (0.6*x + 0.7*y, -0.7*x + 0.6*y) done",
    );
    let corners = [(0.0, 1.0), (0.0, 2.0), (1.0, 1.0), (1.0, 2.0)];
    let orbit = |start| {
        std::iter::successors(Some(start), |(x, y)| Some((0.6 * x + 0.7 * y, -0.7 * x + 0.6 * y)))
            .take(99)
    };
    let values = || corners.into_iter().flat_map(orbit).map(|(x, _): (f64, f64)| x);
    assert_tight(
        at_head(&report, "x"),
        (values().fold(0.0, f64::min), values().fold(0.0, f64::max)),
        0.01,
    );
}

#[test]
fn an_undamped_loop_keeps_its_box_or_its_circle() {
    let turning = |c: f64, s: f64| {
        synth(&format!(
            "(x, y) = ([-1, 1], [-1, 1]); while * do (x, y) = ({c}*x - {s}*y, {s}*x + {c}*y) done"
        ))
    };
    assert_eq!(range(&turning(0.0, 1.0), "x"), (-1.0, 1.0));
    assert_tight(at_head(&turning(0.6, 0.8), "x"), (-2f64.sqrt(), 2f64.sqrt()), 0.01);
}

#[test]
fn precision_trades_tightness_for_size() {
    let with = |precision| synth_with(RESONATOR, |options| options.precision = Some(precision));
    let (fine, coarse) = (with(1e-6), with(0.5));
    assert_tight(at_head(&fine, "y1"), (-resonator_peak(), resonator_peak()), 1e-6);
    assert_tight(at_head(&coarse, "y1"), (-resonator_peak(), resonator_peak()), 0.5);
    let size = |report: &Report| report.certificate().unwrap().to_json().len();
    assert!(2 * size(&coarse) < size(&fine));
}

#[test]
fn temporaries_have_ranges_and_bit_counts() {
    let program = "(w1, w2) = (0, 0); while * do
        w = 100*[-1, 1] + 1.6*w1 - 0.8*w2;
        y = 0.01*w;
        y = y - 0.01*w + 3;
        (w1, w2) = (w, w1) done";
    let (report, peak) = (synth(program), 400.0 * resonator_peak());
    let assigned = &report.loops[0].assignments;
    assert_eq!(
        assigned.iter().map(|one| (one.line, one.variable.as_str())).collect::<Vec<_>>(),
        [(2, "w"), (3, "y"), (4, "y"), (5, "w1"), (5, "w2")]
    );
    assert_tight(&assigned[0], (-peak, peak), 0.01);
    assert_tight(&assigned[1], (-peak / 100.0, peak / 100.0), 0.01);
    assert_eq!((&assigned[2].lo, &assigned[2].hi), (&Some(number("3")), &Some(number("3"))));
    assert_eq!(
        assigned.iter().map(|one| one.integer_bits.unwrap()).collect::<Vec<_>>(),
        [12, 5, 3, 12, 12]
    );
    assert!(report.to_string().contains("w (line 2)"));
}

#[test]
fn check_tells_bounds_on_either_side_of_the_truth_apart() {
    for (factor, verdict) in [
        (1.012, Verdict::Proved),
        (1.000_001, Verdict::Proved),
        (0.999_999, Verdict::Violated),
        (0.99, Verdict::Violated),
    ] {
        assert_eq!(
            judge(RESONATOR, &format!("y2 <= {}", factor * resonator_peak())).verdict,
            verdict,
            "{factor}"
        );
    }
}

#[test]
fn a_loop_that_settles_too_slowly_keeps_a_coarse_range_and_says_so() {
    let report = synth(
        "(x, y) = (0, 0); while * do (x, y) = (0.599999*x - 0.8*y + [-1, 1], 0.8*x + 0.599999*y) done",
    );
    assert!(range(&report, "x").1.is_finite());
    assert!(report.loops[0].notes[0].contains("may be wider than asked"), "{report}");
}

#[test]
fn a_sum_is_bounded_by_the_counter_that_ends_it() {
    let report =
        synth("(s, n) = (0, 0); while n <= 99 do (s, n) = (s + non_det(-1, 2), n + 1) done");
    assert_eq!(range(&report, "s"), (-100.0, 200.0));
}

#[test]
fn a_branch_that_leaves_a_filter_alone_does_not_widen_it() {
    let program = "(i, p, d) = (0, 0, 0); while * do e = non_det(-1, 1);
        if * then i = 0 else i = min(max(i + e/9, -1), 1); (p, d) = (e, 0.8*d + 2*(e - p)) end done";
    assert!((4.0..4.05).contains(&range(&synth(program), "d").1));
}

#[test]
fn a_partial_sum_is_as_tight_as_the_ranges_of_its_terms() {
    let report = synth(
        "(x1, x2, y1, y2) = (0, 0, 0, 0); while * do
           u = non_det(-1, 1); part = 0.0675*u + 0.135*x1 + 0.0675*x2 + 1.143*y1;
           (x1, x2, y1, y2) = (u, x1, part - 0.4128*y2, y1) done",
    );
    let part = report.loops[0].assignments.iter().find(|own| own.variable == "part").unwrap();
    let ends = [&part.hi, &part.reached_hi].map(|end| end.as_ref().unwrap().to_f64());
    assert!(ends[0] < 1.01 * ends[1], "{report}");
}
