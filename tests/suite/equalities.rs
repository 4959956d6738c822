//! Polynomial equalities of textbook algorithms.

use pilat_check::{Kind, Verdict};

use crate::common::*;

fn equalities(program: &str) -> Vec<Vec<String>> {
    let report = synth(program);
    pilat_check::verify(report.certificate().unwrap().to_json().as_bytes(), &without_solver())
        .unwrap();
    let exact = |found: &pilat_check::LoopReport| {
        found
            .invariants
            .iter()
            .filter(|invariant| invariant.kind == Kind::Exact)
            .map(|invariant| invariant.formula.clone())
            .collect()
    };
    report.loops.iter().map(exact).collect()
}

#[test]
fn the_basis_is_small_and_whole() {
    let program = "(n, odd, square, sum) = (0, 1, 0, 0); while * do n = n + 1; square = square + odd; odd = odd + 2; sum = sum + n^3 done";
    assert_eq!(
        equalities(program),
        [["odd == 2*n + 1", "square == n^2", "4*sum == n^4 + 2*n^3 + n^2"]]
            .map(|found| found.map(String::from).to_vec())
    );
}

#[test]
fn parameters_and_polynomial_factors_are_allowed() {
    let program = "(power, sum) = (1, 0); while * do (power, sum) = (power*q, sum*q + 1) done";
    assert_eq!(equalities(program), [["power == sum*q - sum + 1"]]);
}

#[test]
fn branches_must_all_keep_an_equality() {
    let program = |other: &str| {
        format!(
            "(a, b, n) = (0, 0, 0); while * do n = n + 1; if * then a = a + 1 else b = b + {other} end done"
        )
    };
    assert_eq!(equalities(&program("2")), [["2*n == 2*a + b"]]);
    assert!(equalities(&program("[1, 2]"))[0].is_empty());
}

#[test]
fn an_equality_guard_is_a_hypothesis() {
    let clock = "(minutes, hours, total) = (0, 0, 0); while * do
        total = total + 1;
        if minutes == 59 then (minutes, hours) = (0, hours + 1) else minutes = minutes + 1 end done";
    assert_eq!(equalities(clock), [["total == minutes + 60*hours"]]);
}

#[test]
fn nested_and_consecutive_loops_each_have_their_own() {
    let product = "(i, p) = (0, 0); while i < m do j = 0; while j != n do (p, j) = (p + 1, j + 1) done i = i + 1 done
        k = 0; while * do (p, k) = (p - 2, k + 1) done";
    let found = equalities(product);
    assert_eq!(found[0], ["p == i*n"]);
    assert!(
        found[1].contains(&"j == p - i*n".to_owned())
            && found[2].contains(&"2*k == i*n - p".to_owned()),
        "{found:?}"
    );
    assert_eq!(judge(product, "p == n*i").verdict, Verdict::Proved);
}

#[test]
fn an_outer_equality_is_carried_through_two_inner_loops() {
    let euclid = "(a, b, p, q, r, s) = (x, y, 1, 0, 0, 1); while b != 0 do (c, k) = (a, 0);
        while c >= b do (d, v) = (1, b); while c >= 2*v do (d, v) = (2*d, 2*v) done (c, k) = (c - v, k + d) done
        (a, b, p, q, r, s) = (b, c, q, p - q*k, s, r - s*k) done";
    assert_eq!(equalities(euclid)[0], ["a == p*x + r*y", "b == q*x + s*y"]);
}

#[test]
fn long_coefficients_are_recovered_exactly() {
    let program =
        "(x, y) = (0, 0); while * do u = [0, 1]; (x, y) = (x + u, y + 0.123456789012345678*u) done";
    assert_eq!(equalities(program), [["y == 0.123456789012345678*x"]]);
}

#[test]
fn the_degree_is_a_limit() {
    let report = synth_with(include_str!("../../examples/sum_of_squares.pil"), |options| {
        options.degree = Some(2)
    });
    assert!(report.loops[0].invariants.iter().all(|invariant| invariant.kind != Kind::Exact));
}
