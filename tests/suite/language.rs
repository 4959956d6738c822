//! Corners of C in which a reading that is not a compiler's goes wrong.

use pilat_check::{Arithmetic, Source};
use predicates::str::contains;

use crate::c::{checked_with, expect, verdicts};
use crate::common::*;

#[test]
fn any_goto_is_followed() {
    expect(&[
        (
            "int main() { int n = 0; top: n += 2; if (n < 10) goto top; assert(n >= 10 && n < 12); assert(n != 10); }",
            "PV",
        ),
        (
            "int main() { int n = 0; if (Frama_C_interval(0, 1)) goto mid; while (n < 5) { n++; mid: assert(n <= 5); assert(n > 0); } }",
            "PV",
        ),
        (
            "int main() { int n = 0, k = Frama_C_interval(0, 1); switch (k) { case 0: do { n++; case 1: n++; } while (n < 4); } assert(n >= 4); assert(n == 4); }",
            "PV",
        ),
        (
            "int main() { void *to[] = {&&a, &&b}; int n = 0; goto *to[Frama_C_interval(0, 1)]; a: n++; b: assert(n <= 1); assert(n == 1); }",
            "PV",
        ),
    ]);
}

#[test]
fn bits_are_followed_through_unions_fields_and_bytes() {
    expect(&[
        (
            "int main() { union { float f; uint32_t u; } v = {-0.0f}; assert(v.u == 0x80000000); v.f = -v.f; assert(v.u == 0); v.u = 0x7f800000; assert(isinf(v.f) == 1); }",
            "PPP",
        ),
        (
            "int main() { union { float f; uint32_t u; } v = {Frama_C_float_interval(1, 2)}; assert(v.u == 0); }",
            "?",
        ),
        (
            "int main() { uint32_t w = Frama_C_interval(0, 999); uint8_t b[4]; memcpy(b, &w, 4); assert(b[1] <= 3); assert(b[1] < 3); }",
            "PV",
        ),
        (
            "struct { int a : 4; unsigned b : 4; } s; int main() { s.b = 9; s.a = Frama_C_interval(0, 8); assert(s.b == 9); assert(s.a >= 0); }",
            "PV",
        ),
        ("int main() { int x = Frama_C_interval(0, 40000); assert((x << 16) >> 16 >= 0); }", "V"),
        (
            "int main() { int x = Frama_C_interval(0, 9), r; assert(!__builtin_add_overflow(x, 5, &r)); assert(r >= 5); assert(!__builtin_mul_overflow(x, 1 << 30, &r)); }",
            "PPV",
        ),
        (
            "int main() { __int128 x = (__int128)Frama_C_interval(0, 1) << 126; assert(x >= -x); assert(x < 1); }",
            "PV",
        ),
    ]);
}

#[test]
fn a_value_keeps_what_it_was_computed_from() {
    expect(&[
        (
            "static int next(int *p) { return (*p)++; } int main() { int n = Frama_C_interval(0, 9), was = next(&n); assert(n == was + 1); }",
            "P",
        ),
        (
            "int main() { int a[3] = {0}, i = Frama_C_interval(0, 1), *p = a + i; i = 2; *p = 1; assert(a[2] == 0); assert(a[1] == 0); }",
            "PV",
        ),
        (
            "int main() { union { int i; } u; int n = 0; u.i = n; while (n < 9) { assert(u.i <= n); u.i = n; n++; assert(u.i == n); } }",
            "PV",
        ),
    ]);
}

#[test]
fn a_library_function_is_known_by_its_name_and_its_type() {
    expect(&[
        (
            "int g; int main() { int e; char s[4] = \"ab\"; frexp(8.0, &e); (void)strlen(s); lgamma(g); assert(g == 0 && s[0] == 'a'); assert(e == 0); }",
            "P?",
        ),
        (
            "int g; int main() { char s[4]; strcpy(s, \"ab\"); assert(g == 0); assert(s[0] == 'b'); }",
            "P?",
        ),
        ("int free(int *, int); int main() { int n = 0; free(&n, 1); assert(n == 0); }", "V"),
        ("int rand(void); int main() { assert(rand() >= 0); assert(rand() > 0); }", "PV"),
        ("#include <ctype.h>\nint main() { assert(isalpha('a')); }", "?"),
        (
            "int main() { assert(__builtin_isinf(-INFINITY) == 1); assert(isinf(-INFINITY) == -1); }",
            "PP",
        ),
        (
            "int main() { float x = Frama_C_float_interval(-2, -1); assert(signbit(x) && isnormal(x) && x < INFINITY); assert(fpclassify(x) == FP_ZERO); }",
            "PV",
        ),
        (
            "static int failures; void __VERIFIER_assert(int ok) { failures += !ok; } int main() { __VERIFIER_assert(0); assert(failures == 1); }",
            "VP",
        ),
    ]);
    let report = checked_with("float f(void); int main() { assert(fminf(f(), 1) <= 1); }", |_| {});
    assert!(report.assumptions.iter().any(|text| text.contains("signalling NaN")), "{report}");
}

#[test]
fn the_heap_is_followed_outside_loops() {
    expect(&[
        (
            "#include <stdlib.h>\nint main() { float *z = calloc(2, sizeof *z); while (1) { z[1] = z[1] / 2 + Frama_C_float_interval(-1, 1); assert(z[1] < 2.1f && z[0] == 0); } }",
            "P",
        ),
        (
            "#include <stdlib.h>\nint main() { int *last = 0; while (1) { int *p = malloc(4); assert(p != last); last = p; } }",
            "?",
        ),
    ]);
}

#[test]
fn code_that_runs_where_it_is_not_followed_counts() {
    expect(&[
        (
            "#include <stdlib.h>\nstatic int n; static void end(void) { assert(n == 0); } int main() { end(); atexit(end); n = 1; }",
            "?",
        ),
        (
            "static int n; __attribute__((constructor)) static void start(void) { n = 4; } int main() { assert(n == 4); }",
            "P",
        ),
        (
            "static int n; __attribute__((used)) static void isr(void) { n++; } void idle(void); int main() { idle(); assert(n == 0); }",
            "?",
        ),
        (
            "void on(void (*)(int)); static void cb(int v) { assert(v == 0); } int main() { cb(0); on(cb); }",
            "?",
        ),
        (
            "void keep(int **); int main() { int x = 0, *p = 0; keep(&p); p = &x; keep(0); assert(x == 0); }",
            "V",
        ),
        (
            "#include <stdarg.h>\nstatic void set(int n, ...) { va_list l; va_start(l, n); *va_arg(l, int *) = n; va_end(l); } int main() { int x = 0; set(1, &x); assert(x == 0); }",
            "?",
        ),
    ]);
}

#[test]
fn what_gcc_accepts_is_read() {
    expect(&[
        ("int main(int n, int m) { assume(n > m); assert(n - 1 >= m || undeclared()); }", "P"),
        (
            "int main() { double x = __VERIFIER_nondet_double(); if (x > 0 && x < 1) assert(x > 0.5); }",
            "V",
        ),
        (
            "inline int one(void) { return 1; } static old(a) int a; { return a; } int main() { assert(old(one()) == 1); }",
            "P",
        ),
        (
            "extern unsigned level; int main() { assert(level >= 0); /*@ assert level >= 0; */ }",
            "PP",
        ),
        ("int main() { while (1) {}\n assert(0);\n __VERIFIER_assert(0); }", "PP"),
        (
            "int main() { int x = 1; if (x) /*@ assert x == 1; */ x = 2; else x = 3; assert(x == 2); }",
            "PP",
        ),
        (
            "enum { TOP = 9 }; static const int step = 1;\nvoid f(void) { int i = 0;\n//@ loop invariant i <= TOP + step;\n//@ loop invariant i < TOP;\nfor (;;) { if (i >= 9) break; i++; } }",
            "PV",
        ),
    ]);
}

#[test]
fn a_product_may_be_fused_wherever_a_compiler_can_see_it() {
    // gcc gives 0.3f for the product, and 0.3f - 7.45e-9 when it is fused.
    for product in [
        "3.0f * g",
        "fabsf(3.0f * g)",
        "fmaxf(3.0f * g, 0)",
        "(float)(3.0 * g)",
        "3.0f * g * 1.0f",
        "3.0f * g - 0.0f",
        "-(-3.0f * g)",
    ] {
        let direct = format!("float p = {product}; r = p - 0.3f;");
        let carried = format!("r = p - 0.3f; p = {product};");
        for body in [direct, carried] {
            let program = format!(
                "#include <math.h>\nfloat g = 0.1f, p = 0.3f, r; int main() {{ while (1) {{ {body} }} }}"
            );
            let report = pilat_check::synth(&Source::new("a.c", &program), &options()).unwrap();
            assert!((-1e-6..-7.4e-9).contains(&range(&report, "r").0), "{program}\n{report}");
        }
    }
}

#[test]
fn another_arithmetic_folds_no_constant_in_the_declared_one() {
    let program = "int main() { assert(0.1 + 0.2 == 0.3); }";
    assert_eq!(
        verdicts(&checked_with(program, |options| options.arithmetic = Arithmetic::Real)),
        "P"
    );
    assert_eq!(verdicts(&checked_with(program, |_| {})), "V");
}

#[test]
fn the_variables_of_finished_calls_are_gone_at_the_head() {
    let folder = Folder::with("");
    folder.write("a.c", "static int next(int from) { int to = from + 1; return to; }\nint main(void) { int n = next(0); while (n < 9) n = next(n); }");
    let report = json(&folder.run("synth --format json a.c").success());
    let found = &report["loops"][0];
    assert_eq!(found["ranges"].as_object().unwrap().keys().collect::<Vec<_>>(), ["n"]);
    assert!(!found["invariants"].to_string().contains("next."), "{found}");
    assert!(found["assignments"].to_string().contains("next.to"), "{found}");
}

#[test]
fn addresses_that_are_written_as_numbers_wrap() {
    expect(&[(
        "int main() { char *p = (char *)INTPTR_MAX + Frama_C_interval(0, 1); assert(p != (char *)-2); assert(p != (char *)INTPTR_MIN); }",
        "PV",
    )]);
}

#[test]
fn a_narrow_signed_field_without_a_name_is_carried_round_a_loop() {
    expect(&[
        (
            "int main() { union { struct { int n : 2; } f; char c; } u = {0}; while (Frama_C_interval(0, 1)) u.f.n++; assert(u.f.n <= 1); assert(u.f.n >= 0); }",
            "PV",
        ),
        (
            "int main() { union { unsigned all; struct { short low : 9; } f; } u = {0x30001}; while (Frama_C_interval(0, 1)) u.f.low++; assert(u.f.low < 256); assert(u.all != 0x30003); }",
            "PV",
        ),
    ]);
}

#[test]
fn a_given_claim_is_not_judged_of_a_namesake() {
    let folder = Folder::with("");
    folder.write("a.c", "int k;\nstatic void set(void) { k = 1; }\nint main(void) { set();\nfor (int i = 0; i < 5; i++) {}\nfor (int i = 7, k = 0; i < 9; i++) k++; }");
    folder
        .run("check a.c --loop 2 --claim i<=5")
        .code(2)
        .stderr(contains("the one at this loop is `i_2`"));
    folder
        .run("check a.c --loop 2 --claim i_2>=7")
        .success()
        .stderr(contains("a.c:5: in reports and in --claim, `k` is the global"));
    folder.run("check a.c --claim i<=5").success();
}
