//! On random loops, whatever is reported as proved holds on exact runs by a separate interpreter.

mod generate;
pub mod oracle;

use std::time::Duration;

use crate::common::*;
use generate::{FAMILIES, Family};
use oracle::{Program, Run};
use pilat_check::{Claims, LoopReport, ProverKind, Source, Verdict};

/// `PROPERTY_SEEDS=500 cargo test properties` looks much harder.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("PROPERTY_SEEDS").map_or(3, |count| count.parse().unwrap())
}

/// The invariants, and the ranges as formulas.
fn reported(found: &LoopReport) -> Vec<String> {
    let lower = found
        .ranges
        .iter()
        .filter_map(|range| Some(format!("{} >= {}", range.variable, range.lo.as_ref()?)));
    let upper = found
        .ranges
        .iter()
        .filter_map(|range| Some(format!("{} <= {}", range.variable, range.hi.as_ref()?)));
    found
        .invariants
        .iter()
        .map(|invariant| invariant.formula.clone())
        .chain(lower)
        .chain(upper)
        .collect()
}

fn each_loop(test: impl Fn(&Family, &Program, &str)) {
    for (family, seed) in FAMILIES.iter().flat_map(|family| seeds().map(move |seed| (family, seed)))
    {
        let program = (family.generate)(&mut fastrand::Rng::with_seed(seed));
        test(family, &program, &program.text());
    }
}

#[test]
fn reported_formulas_hold_on_worst_case_and_random_runs() {
    each_loop(|family, program, text| {
        let report = synth(text);
        assert!(!report.to_string().contains("internal error"), "{text}");
        assert!(!family.bounded || range(&report, "x0").1.is_finite(), "{text}\n{report}");
        let formulas: Vec<_> = report.loops.iter().map(reported).collect();
        for run in program.testing_runs() {
            for (at, state) in &run.visits {
                formulas[*at].iter().for_each(|formula| {
                    assert!(state.holds(formula), "{text}\nleaves {formula} at {state:?}")
                });
            }
        }
        if let Some(certificate) = report.certificate() {
            let mut options = without_solver();
            (options.solver, options.worker) = (!family.linear, BINARY.into());
            pilat_check::verify(certificate.to_json().as_bytes(), &options)
                .unwrap_or_else(|rejection| panic!("{text}\n{rejection}"));
        }
    });
}

#[test]
fn reported_formulas_come_back_proved_from_check() {
    each_loop(|_, _, text| {
        let report = synth(text);
        let formulas = report.loops.iter().zip(1..).flat_map(|(found, number)| {
            reported(found).into_iter().map(move |formula| (formula, number))
        });
        let claims = formulas.fold(Claims::new().with("true", 1), |claims, (formula, number)| {
            claims.with(&formula, number)
        });
        let audit =
            pilat_check::check(&Source::new("loop.pil", text), &claims, &options()).unwrap();
        assert!(audit.claims().all(|claim| claim.verdict == Verdict::Proved), "{text}\n{audit}");
    });
}

#[test]
fn a_bound_that_a_run_passes_is_violated_by_a_trace_that_replays() {
    each_loop(|family, program, text| {
        let highest = program.testing_runs().iter().map(|run| run.highest("x0")).max().unwrap();
        let claim = format!("x0 < {0} - abs({0})/20", highest.to_f64_fast());
        let judged = judge(text, &claim);
        assert_ne!(judged.verdict, Verdict::Proved, "{text}\n{claim}");
        assert!(!family.linear || judged.verdict == Verdict::Violated, "{text}\n{claim}");
        if let Some(trace) = judged.trace {
            let run = Run::replaying(program, &trace);
            assert!(
                run.visits.iter().any(|(at, state)| *at == 0 && !state.holds(&claim)),
                "{text}\n{claim}"
            );
        }
    });
}

#[test]
fn direct_queries_agree_with_witnesses_on_small_loops() {
    let mut agreed = 0;
    for seed in seeds() {
        let text = generate::rotation(&mut fastrand::Rng::with_seed(seed)).text();
        let invariant = synth(&text).loops.remove(0).invariants.remove(0);
        let mut options = options();
        (options.prover, options.timeout) = (ProverKind::Direct, Duration::from_secs(20));
        let audit = pilat_check::check(
            &Source::new("loop.pil", &text),
            &Claims::new().with(&invariant.formula, 1),
            &options,
        )
        .unwrap();
        let claim = audit.claims().next().unwrap();
        assert!(
            claim.verdict != Verdict::Violated && claim.inductive != Some(false),
            "{text}\n{audit}"
        );
        agreed += usize::from(claim.inductive == Some(true));
    }
    assert!(agreed > 0);
}
