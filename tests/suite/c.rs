//! What C means: firmware that must be proved, and traps in which a careless reading would prove too much.

use pilat_check::{Arithmetic, Claims, Options, Report, Source, Verdict};
use predicates::prelude::PredicateBooleanExt;
use predicates::str::contains;

use crate::common::*;

const HEADERS: &str = "#include <assert.h>\n#include <math.h>\n#include <stdint.h>\n#include <string.h>\n#include \"__fc_builtin.h\"\n";

pub fn checked_with(program: &str, adjust: impl FnOnce(&mut Options)) -> Report {
    let mut options = options();
    adjust(&mut options);
    let source = Source::new("loop.c", &format!("{HEADERS}{program}"));
    pilat_check::check(&source, &Claims::new(), &options).unwrap_or_else(|error| panic!("{error}"))
}

/// `P` for proved, `V` for violated and `?` for unknown, in the order of the lines.
pub fn verdicts(report: &Report) -> String {
    let mut claims: Vec<_> = report.claims().collect();
    claims.sort_by_key(|claim| claim.line);
    let letter = |verdict| match verdict {
        Verdict::Proved => 'P',
        Verdict::Violated => 'V',
        _ => '?',
    };
    claims.iter().map(|claim| letter(claim.verdict)).collect()
}

#[track_caller]
pub fn expect(cases: &[(&str, &str)]) {
    let judged =
        cases.iter().map(|(program, wanted)| (checked_with(program, |_| {}), program, wanted));
    let wrong: Vec<_> = judged
        .filter(|(report, _, wanted)| verdicts(report) != **wanted)
        .map(|(report, program, wanted)| format!("{program}\nwanted {wanted}:\n{report}"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn integers_truncate_wrap_and_promote() {
    expect(&[
        (
            "int main() { int a = Frama_C_interval(-7, 7); assert(a / 2 >= -3); assert(a % 3 >= 0); assert(a >> 1 >= -3); assert(a == a / 4 * 4 + a % 4); }",
            "PVVP",
        ),
        (
            "int main() { unsigned u = Frama_C_interval(0, 9); assert(u - 1 < 10); assert(-1 < u); assert((int8_t)(u + 120) > 0); assert((uint8_t)(u + 9) > 8); }",
            "VVVP",
        ),
        (
            "int main() { uint8_t a = Frama_C_interval(0, 255); assert(a + 1 > a); assert(~a < 0); assert((a & 12) <= 12); assert((_Bool)(a * 256) == (a != 0)); }",
            "PPPP",
        ),
        (
            "struct { unsigned n : 3; } s; int main() { while (1) { s.n++; assert(s.n <= 7); assert(s.n != 0); } }",
            "PV",
        ),
        (
            "signed char in(void); int main() { int y = 0; while (1) { y += (in() - y) / 8; assert(-128 <= y && y <= 127); assert(y > -100); } }",
            "PV",
        ),
        ("int main() { int i = 0; while (1) { i = (i + 1) % 8; assert(0 <= i && i < 8); } }", "P"),
        (
            "int main() { char c = '\\xff'; assert(sizeof(long) >= 4 && 010 == 8 && 0x1p-1 == 0.5 && 0xFFFFFFFF > 0 && c == (char)255); }",
            "P",
        ),
        (
            "enum e { A, B = 5, C }; int main() { enum e x = A; assert(C == 6); assert(x - 1 > 0); }",
            "PP",
        ),
        (
            "int16_t adc(void); int main() { int16_t y1 = 0, y2 = 0; while (1) { int16_t y = (4424 * (adc() / 2) + 18727 * y1 - 6763 * y2) >> 14; y2 = y1; y1 = y; assert(y < 20000); } }",
            "P",
        ),
        (
            "int main() { int16_t y = 0; while (1) { y = (24576 * y + 8192 * Frama_C_interval(-1000, 1000)) >> 15; assert(-1005 <= y && y <= 1000); } }",
            "P",
        ),
    ]);
}

#[test]
fn floats_round_and_may_not_be_numbers() {
    expect(&[
        (
            "int main() { float x = 0.1f; assert(x == 0.1); assert((float)16777217 == 16777216); assert((int)-1.5 == -1); }",
            "VPP",
        ),
        (
            "float f(void); int main() { float x = f(); assert(x == x); assert(x < 0 || x >= 0); assert(fabsf(x) >= 0); }",
            "???",
        ),
        (
            "float f(void); int main() { float s = 0; while (1) { s = 0.5f * s + fminf(fmaxf(f(), -1), 1); assert(s <= 2.01f); } }",
            "P",
        ),
        (
            "float f(void); int main() { float s = 0; while (1) { float u = f(); if (isnan(u)) u = 0; if (u > 1) u = 1; if (u < -1) u = -1; s = s / 2 + u; assert(s <= 2.01f); } }",
            "P",
        ),
        (
            "float f(void); int main() { float u = f(); if (u >= 0) { assert(u - u == 0); assert(u >= 0); } }",
            "?P",
        ),
        (
            "int main() { float x = Frama_C_float_interval(1e30, 1e38); assert(x * x / x > 0 && x * x <= 3e38f); }",
            "?",
        ),
        ("int main() { float x = Frama_C_float_interval(0, 1e12); assert((int)x >= 0); }", "?"),
        (
            "int main() { double x = 0; while (1) { x = 0.5 * x + Frama_C_double_interval(0, 1); assert(x >= 0); assert(sin(x) <= 1); } }",
            "PP",
        ),
        // If the product is fused with the difference, it is not rounded first.
        (
            "int main() { float a = 0.1f, t = a * a; float d = t - 0.010000000707805156707763671875f; assert(d == 0); }",
            "?",
        ),
    ]);
}

#[test]
fn pointers_and_calls_change_what_they_reach() {
    expect(&[
        (
            "void f(int *); int main() { int x = 0, y = 0; f(&x); assert(x == 0); assert(y == 0); }",
            "VP",
        ),
        (
            "void keep(int *), poll(void); int main() { int x; keep(&x); while (1) { x = 0; poll(); assert(x == 0); } }",
            "V",
        ),
        (
            "void keep(int *), poll(void); int main() { int x; while (1) { x = 0; poll(); assert(x == 0); keep(&x); } }",
            "V",
        ),
        (
            "static int x; int *shared = &x; void poll(void); int main() { poll(); assert(x == 0); }",
            "V",
        ),
        (
            "static int x, y; void isr(void) { x++; } void poll(void); int main() { y = 1; poll(); assert(x == 0); assert(y == 1); }",
            "?P",
        ),
        (
            "static int x; static void cb(void) { x = 1; } void on(void (*)(void)); int main() { on(cb); assert(x == 0); }",
            "?",
        ),
        (
            "static int x; static void cb(void) { x = 1; } int main() { void (*f)(void) = cb; f(); assert(x == 0); }",
            "V",
        ),
        (
            "static void cb(int v) { assert(v == 0); } int main() { void (*f)(int) = cb; cb(0); f(1); }",
            "V",
        ),
        (
            "int main() { int a = 0, b = 0, *p = Frama_C_interval(0, 1) ? &a : &b; *p = 1; assert(a == 0); }",
            "V",
        ),
        ("int main() { int x = 0; *(char *)&x = 1; assert(x == 0); }", "V"),
        (
            "int main() { int x = 0; uintptr_t n = (uintptr_t)&x; *(int *)n = 1; assert(x == 0); }",
            "?",
        ),
        ("int main() { union { float f; int i; } u; u.i = 0; u.f = 1; assert(u.i == 0); }", "V"),
        ("int g; void f(int *p) { g = 0; *p = 1; while (1) assert(g == 0); }", "?"),
        (
            "static int g; static int f(void) { return ++g; } int main() { int d = g + f(); assert(d == 1); }",
            "P",
        ),
        ("int main() { int x = 0; __asm__(\"mov $1, %0\" : \"=r\"(x)); assert(x == 0); }", "?"),
        (
            "int printf(const char *, ...); int g; int main() { printf(\"%d\", g); assert(g == 0); printf(\"a%n\", &g); assert(g == 0); }",
            "PV",
        ),
        (
            "static int f(void) { static int n; return ++n; } int main() { f(); assert(f() == 2); }",
            "P",
        ),
        (
            "static int a = 1, b = 2; static int f(int c) { static int *p = &a; if (c) p = &b; return *p; } int main() { assert(f(Frama_C_interval(0, 1)) == 2); }",
            "V",
        ),
        (
            "int main() { while (1) { *(volatile uint32_t *)0x4000 = 0; assert(*(volatile uint32_t *)0x4000 == 0); } }",
            "V",
        ),
    ]);
}

#[test]
fn arrays_and_structs_are_followed() {
    expect(&[
        (
            "typedef struct { int a[2]; struct { int b; }; } t; static const t k[] = {[1] = {.a = {1, 2}, 3}, 4, 5}; int main() { t c = k[1]; assert(c.a[1] + c.b + k[2].a[1] + k[0].b == 10); assert(sizeof k / sizeof *k == 3); }",
            "PP",
        ),
        (
            "typedef struct { int a, b; } t; static t flip(t v) { return (t){v.b, v.a}; } int main() { t v = {1, 2}; v = flip(v); assert(v.a == 2 && flip(v).a == 1); }",
            "P",
        ),
        (
            "int main() { float d[4]; memset(d, 0, sizeof d); while (1) { memmove(d + 1, d, 3 * sizeof(float)); d[0] = Frama_C_float_interval(-1, 1); float y = 0; for (const float *p = d; p < d + 4; p++) y += 0.25f * *p; assert(y <= 1.001f); assert(y < 1); } }",
            "PV",
        ),
        (
            "int main() { int r[4] = {0}; unsigned at = 0; while (1) { r[at] = Frama_C_interval(0, 9); at = (at + 1) & 3; assert(r[at] <= 9); assert(r[3] < 9); } }",
            "PV",
        ),
        (
            "int main() { float r[12] = {0}; unsigned at = 0; while (1) { r[at] = Frama_C_float_interval(-1, 1); at = (at + 1) % 12; float s = 0; for (int i = 0; i < 12; i++) s += r[i]; assert(s <= 12.01f); assert(r[at] <= 1); assert(s < 12); } }",
            "PPV",
        ),
        (
            "static const int8_t t[10] = {1, 5, 2, 8, 3, 0, 4, 4, 7, 6}; int main() { int v = t[Frama_C_interval(0, 9)]; assert(v <= 8); assert(v != 7); }",
            "PV",
        ),
        ("int main() { int a[2] = {0}; memset(a, 1, 3); assert(a[0] == 0); }", "V"),
        (
            "static int big[1000]; int main() { int s = 0; for (int i = 0; i < 1000; i++) { big[i] = i; s = i; } assert(s < 1000); assert(big[5] == 0); }",
            "P?",
        ),
        (
            "int main() { int m[2][3] = {1, 2, 3, 4}; int s = 0; for (int i = 0; i < 2; i++) for (int j = 0; j < 3; j++) s += j > 0 ? m[i][j - 1] : 0; assert(s == 7); }",
            "P",
        ),
    ]);
}

#[test]
fn every_way_out_of_a_statement_is_taken() {
    expect(&[
        (
            "int main() { int n = 0, k = Frama_C_interval(0, 3); switch (k) { case 0: n++; case 1: n++; break; default: n = 9; case 3: n--; } assert(n != 0 && n <= 8); assert(n != 8); }",
            "PV",
        ),
        (
            "int main() { int n = 0; do { n++; if (n < 5) continue; break; } while (n < 3); assert(n <= 5); assert(n != 3); }",
            "PV",
        ),
        (
            "int main() { int n = 0; for (int i = 0; i < 100; i++) { if (Frama_C_interval(0, 1)) continue; n++; } assert(n <= 100); assert(n < 100); }",
            "PV",
        ),
        (
            "void reach_error(void); int main() { int n = 0; while (1) { while (n < 9) if (++n > 20) goto bad; if (n) return 0; } bad: reach_error(); }",
            "P",
        ),
        (
            "void reach_error(void); int main() { int n = 0; if (n) reach_error(); if (n++ || n++ > 5) n = 0; assert(n == 2); }",
            "PP",
        ),
        (
            "static void limit(int v) { assert(v < 3); } int main() { limit(1); limit(Frama_C_interval(0, 3)); limit(2); }",
            "V",
        ),
        (
            "int main() { int n = Frama_C_interval(0, 5); assert(n == 0 || 10 % n < 5); assert(({ int t = n; t * 2; }) <= 10); }",
            "PP",
        ),
    ]);
}

#[test]
fn acsl_is_read_over_the_exact_numbers() {
    expect(&[
        (
            "#define TOP 100\n/*@ requires 0 <= n <= TOP; */ int f(int n) { int s = 0;\n//@ loop invariant sum: s == i * (i - 1) / 2 && 0 <= i <= n;\nfor (int i = 0; i < n; i++) s += i;\n//@ assert n > 1 ==> s <= TOP * TOP;\nreturn s; }",
            "PP",
        ),
        (
            "void f(int x) { /*@ loop invariant x <= \\at(x, LoopEntry); */ while (x > 0) x--; }",
            "P",
        ),
        (
            "void f(int x) { /*@ loop invariant \\forall integer k; k < x ==> k <= x;\n loop invariant 7 / 2 == 3; */ while (x > 0) x--; }",
            "?P",
        ),
        (
            "/*@ requires \\forall integer k; x > k * k - k * k; */ void f(int x) { while (x < 9) { assert(x > 0); x++; } }",
            "?",
        ),
        (
            "/*@ behavior big: assumes x > 9; requires x > 20; */ void f(int x) { while (1) assert(x > 20); }",
            "V",
        ),
        ("int main() { if (0) { /*@ assert 1 == 2; */ } }", "P"),
        (
            "/*@ requires v > 0; */ static int g(int v) { return v; } int main() { assert(g(Frama_C_interval(0, 1)) > 0); }",
            "V",
        ),
        (
            "/*@ requires \\abs(u) <= 1; */ void f(float u) { float s = 0; while (1) { s = s / 2 + u; /*@ assert \\abs(s) <= 2.01; */ } }",
            "P",
        ),
    ]);
}

#[test]
fn statics_start_at_their_first_values_only_where_nothing_can_have_run_before() {
    let entry = |program: &str| {
        verdicts(&checked_with(program, |options| options.function = Some("task".to_owned())))
    };
    assert_eq!(
        entry("static int n; void task(void) { while (1) { assert(n <= 5); if (n < 5) n++; } }"),
        "P"
    );
    assert_eq!(
        entry("static int n; void task(void) { for (int i = 0; i < 3; i++) assert(n++ <= 5); }"),
        "V"
    );
    assert_eq!(
        entry(
            "static int n; void set(int v) { n = v; } void task(void) { while (1) assert(n == 0); }"
        ),
        "V"
    );
    assert_eq!(entry("int n; void task(void) { while (1) assert(n == 0); }"), "V");
}

#[test]
fn real_arithmetic_turns_rounding_off_and_says_so() {
    let report = checked_with(
        "int main() { float x = 0.1f; assert(10 * x == 1 && x == 0.1); assert(7 / 2 == 3); }",
        |options| options.arithmetic = Arithmetic::Real,
    );
    assert_eq!(verdicts(&report), "PP");
    assert!(report.assumptions[0].contains("exact reals"), "{report}");
}

#[test]
fn overflow_is_assumed_absent_unless_the_ranges_show_it() {
    let assumed = |program| {
        checked_with(program, |_| {})
            .assumptions
            .into_iter()
            .filter(|text| text.contains("overflow"))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        assumed("int main() { int n = 0; while (1) {\n n++; assert(n > 0); } }"),
        ["no signed overflow on line 7"]
    );
    assert_eq!(
        assumed(
            "int main() { int n = 0, m = 0; while (n < 9) { n++; m += 2; } assert(m * 100 < 2000); }"
        ),
        [""; 0]
    );
}

#[test]
fn what_is_not_modelled_gets_a_warning_or_an_error_at_its_line() {
    let folder = Folder::with("");
    let run = |program: &str| {
        folder.write("a.c", format!("#include <math.h>\nint g; void poll(void);\nint main() {{ while (1) {{\n{program}\n}} }}\n"));
        folder.run("synth a.c")
    };
    run("poll();").stderr("");
    run("g = 1; poll();")
        .stderr(contains("warning: a.c:4: `poll` has no body, so it may change g"));
    run("g = exp(g);").stderr(contains("warning: a.c:4: `exp` is not modelled"));
    run("long double q = 1; g = q * 2;").stderr(contains("warning: a.c:4: a long double"));
    run("main();").stderr(contains("warning: a.c:4: this recursive call"));
    run("int a[2]; a[2] = 0;")
        .stderr(contains("warning: a.c:4: this access is outside"))
        .stdout(contains("no index outside its array on line 4"));
    for refused in [
        "g = ;",
        "#include \"none.h\"",
        "#error no",
        "asm goto(\"\" :::: out); out:;",
        "g = /*@ assert g; */ 1;",
        "do {} /*@ assert g; */ while (0);",
        "switch (g) /*@ assert g; */ { case 0: break; }",
        "extern int setjmp(void *); setjmp(&g);",
    ] {
        run(refused).code(2).stderr(contains("a.c:4:"));
    }
    run(&format!("g = {}1{};", "(".repeat(300), ")".repeat(300)))
        .code(2)
        .stderr(contains("a.c:4:"));
    run(&format!("g = {}1;", "- ".repeat(200_000))).code(2).stderr(contains("a.c:"));
}

#[test]
fn headers_and_macros_are_found_and_the_certificate_needs_neither() {
    let folder = Folder::with("");
    folder.write(
        "inc/gain.h",
        "#include <stdio.h>\n#include <stdlib.h>\nstatic const float gain = GAIN;\n",
    );
    folder.write("src/own.h", "#include <__fc_builtin.h>\n");
    folder.write("src/a.c", "#include <gain.h>\n#include \"own.h\"\n\nint main(void) {\n  float x = 0;\n  while (1) x = gain * x + Frama_C_float_interval(-1, 1);\n}\n");
    let report =
        json(&folder.run("synth --certify --format json src/a.c -I inc -DGAIN=0.5f").code(0));
    assert_eq!(
        (&report["loops"][0]["line"], &report["arithmetic"]),
        (&6.into(), &"declared".into())
    );
    let certificate = folder.read("certificates/a.cert.json");
    assert!(
        certificate.len() < 8000 && !certificate.contains("/usr") && !certificate.contains("/tmp"),
        "{certificate}"
    );
    folder
        .command()
        .env("PATH", "")
        .args(["verify", "certificates/a.cert.json"])
        .assert()
        .code(0)
        .stdout(contains("on line 6"));
    folder.run("verify certificates/a.cert.json --program src/a.c -I inc -DGAIN=0.5f").code(0);
    folder.run("verify certificates/a.cert.json --program src/a.c -I inc -DGAIN=0.6f").code(1);
    folder.write("edited.cert.json", certificate.replace("(-1, 1)", "(-1, 2)"));
    folder.run("verify edited.cert.json").code(1).stdout(contains("not the text"));
    folder.write("edited.cert.json", certificate.replace("noundef 1.0", "noundef 2.0"));
    folder.run("verify edited.cert.json").code(1).stdout(contains("do not add up"));
    folder.run("synth src/a.c --cpp no-such-program").code(2).stderr(contains("no-such-program"));
}

#[test]
fn names_may_use_any_letters() {
    let program = "typedef struct { float θ; } État; État é; int Q0 = 7;
        int main() { int ω = 1; while (1) { é.θ = é.θ / 2 + ω;\n assert(é.θ < 3);\n assert(Q0 == ω);\n /*@ assert é.θ > ω - 1; */ } }";
    assert_eq!(verdicts(&checked_with(program, |_| {})), "PVP");
    let folder = Folder::with("");
    folder.write("a.c", "void día(void) { for (int año = 0; año < 9; año++) {} }");
    folder
        .run("annotate a.c --function día")
        .success()
        .stdout(contains("0 <= año").and(contains("assigns año;")));
    folder.write("a.c", "int main() { while (1) { señal++; } }");
    folder.run("synth a.c").code(2).stderr(contains("'señal'"));
}

#[test]
fn a_global_of_unknown_value_stays_within_its_type() {
    expect(&[(
        "int8_t step; void run(void) { int level = 0; while (1) { level = level / 2 + step;\n assert(level < 300);\n assert(level < 100); } }",
        "PV",
    )]);
}
