//! What code that is not followed can do: earlier calls, other files, the library and assembly.

use predicates::prelude::PredicateBooleanExt;
use predicates::str::contains;

use crate::c::{checked_with, expect, verdicts};
use crate::common::*;

const COUNTER: &str = "static int hits; static void hit(void) { hits++; } void poll(void);";

#[track_caller]
fn expect_of_step(cases: &[(&str, &str)]) {
    for (program, wanted) in cases {
        let program = format!("{COUNTER} {program}");
        let report = checked_with(&program, |options| options.function = Some("step".to_owned()));
        assert_eq!(verdicts(&report), *wanted, "{program}\n{report}");
    }
}

#[test]
fn an_earlier_call_may_have_stored_a_function() {
    expect_of_step(&[
        (
            "static void (*hook)(void); void step(void) { hits = 0; if (hook) hook(); assert(hits == 0); hook = hit; }",
            "?",
        ),
        (
            "void enrol(void (*)(void)); void step(void) { hits = 0; poll(); assert(hits == 0); enrol(hit); }",
            "?",
        ),
        (
            "static void use(int v) { assert(v); } static void (*hook)(int); void set(void) { hook = use; } void step(void) { use(1); if (hook) hook(0); }",
            "?",
        ),
        (
            "void (*hook)(void); __attribute__((constructor)) static void set(void) { hook = hit; } void step(void) { assert(hits == 0); }",
            "?",
        ),
        (
            "static int *last; void step(void) { hits = 0; if (last) *last = 1; assert(hits == 0); last = &hits; }",
            "?",
        ),
        (
            "static void (*const jobs[])(void) = {hit, hit}; void step(_Bool k) { hits = 0; jobs[k](); poll(); assert(hits == 1); }",
            "P",
        ),
    ]);
}

#[test]
fn an_entry_that_never_returns_starts_with_its_statics_as_they_are() {
    expect_of_step(&[
        (
            "void step(void) { do { assert(hits < 5); hits = hits < 4 ? hits + 1 : 0; } while (1); }",
            "P",
        ),
        ("void step(void) { assert(hits < 5); hit(); }", "V"),
    ]);
}

#[test]
fn a_struct_that_is_passed_by_its_address_is_arbitrary() {
    let program = "struct big { int gain, rest[9]; }; static const struct big usual = {2};
        void step(struct big own, int pick) { assert((pick ? &own : &usual)->gain == 2); }";
    let folder = Folder::with("");
    folder.write("a.c", program);
    folder.run("check a.c --target riscv32").code(3);
}

#[test]
fn a_function_without_a_body_may_call_what_the_entry_only_names() {
    let cases = [
        (
            "void tick(void) { hit(); } int main() { void (*kept)(void) = tick; poll(); assert(hits == 0); }",
            "?",
        ),
        (
            "void tick(void) { hit(); } int main() { void (*kept)(void) = tick; kept(); poll(); assert(hits == 1); }",
            "P",
        ),
        (
            "const struct { int on; void (*tick)(void); } ops = {1, hit}; int main() { const void *p = &ops; poll(); assert(hits == 0); }",
            "?",
        ),
        (
            "int *const at = &hits; int main() { const void *p = &at; poll(); assert(hits == 0); }",
            "V",
        ),
        (
            "static const uintptr_t at[] = {(uintptr_t)&hits, 0}; void tick(int k) { ++*(int *)at[k]; } int main() { poll(); assert(hits == 0); }",
            "?",
        ),
        (
            "static int test(int v) { assert(v); return v; } __attribute__((pure)) int any(int (*)(int)); int main() { return test(1) + any(test); }",
            "?",
        ),
        ("int main() { asm(\"incl hits\"); assert(hits == 0); }", "?"),
    ];
    for (program, wanted) in cases {
        expect(&[(&format!("{COUNTER} {program}"), wanted)]);
    }
}

#[test]
fn a_run_writes_only_what_it_surely_can() {
    expect(&[
        (
            "static int on; void set(void) { on = 1; } void poll(void); int main() { poll(); assert(on < 2); }",
            "?",
        ),
        (
            "void keep(int **), poll(void); int main() { int v, *p = &v; keep(&p); v = 0; poll(); assert(v < 2); }",
            "V",
        ),
        (
            "#include <stdio.h>\nint main() { int v = 0; scanf(\"%2d\", &v); assert(v < 100); scanf(\"%d\", &v); assert(v < 100); }",
            "?V",
        ),
        (
            "int main() { signgam = 1; lgamma(Frama_C_double_interval(-1, 0)); assert(signgam == 1); }",
            "?",
        ),
        (
            "#include <stdio.h>\nint main() { unsigned v = 0; fread(&v, 2, 1, stdin); assert(v < 65536); }",
            "?",
        ),
        ("int main(int count, char **words) { assert(count >= 0); assert(count < 3); }", "PV"),
    ]);
}

#[test]
fn a_recursive_call_is_arbitrary() {
    expect(&[
        (
            "static int depth; static void down(int n) { depth++; if (n) down(n - 1); } int main() { int own = 4; down(3); assert(own == 4); assert(depth == 1); }",
            "P?",
        ),
        (
            "static void down(int n) { assert(n != 1); if (n) down(n - 1); } int main() { down(3); }",
            "?",
        ),
    ]);
}

#[test]
fn functions_before_main_run_in_the_order_of_their_priorities() {
    expect(&[(
        "static int last; static void early(void) { last = 1; } __attribute__((constructor(500))) static void late(void) { last = 2; }
         __attribute__((section(\".init_array.00400\"), used)) static void (*slot)(void) = early; int main() { assert(last == 2); }",
        "P",
    )]);
}

#[test]
fn a_loop_that_is_unrolled_in_some_calls_has_a_warning() {
    let folder = Folder::with("");
    let run = |calls: &str| {
        folder.write("a.c", format!("_Bool in(void);\nstatic void clear(int n) {{ int a[4];\nfor (int i = 0; i < n; i++) a[i] = 0; }}\nint main(void) {{ {calls} }}"));
        folder.run("synth a.c").success()
    };
    run("clear(1 + in()); clear(4);")
        .stderr(contains("a.c:3: what is proved of this loop leaves out"));
    run("clear(1 + in());").stderr(contains("leaves out").not());
}

#[test]
fn what_can_go_wrong_in_an_argument_or_a_result_is_listed() {
    let program = "void flag(int), level(float);\nint f(int a, int b) { assert(1);\nflag(a / b > 0);\nlevel(a + 1);\nreturn a * b; }";
    let listed = checked_with(program, |_| {}).assumptions.join("\n");
    assert!(["by zero", "8", "9", "10"].iter().all(|part| listed.contains(part)), "{listed}");
}

#[test]
fn a_weak_definition_is_listed_as_an_assumption() {
    let lists = |attribute: &str| {
        let program =
            format!("{attribute} void hook(void) {{}} int main() {{ hook(); assert(1); }}");
        checked_with(&program, |_| {}).assumptions.concat().contains("weak definition")
    };
    assert!(lists("__attribute__((weak))") && !lists(""));
}
