//! C++.

use pilat_check::{Claims, Source};
use predicates::str::contains;

use crate::c::verdicts;
use crate::common::*;

const HEADERS: &str = "#include <algorithm>\n#include <array>\n#include <cassert>\n#include <cmath>\n#include <vector>\n#include <__fc_builtin.h>\n";

#[track_caller]
fn expect(program: &str, wanted: &str) {
    let source = Source::new("a.cpp", &format!("{HEADERS}{program}"));
    let report = pilat_check::check(&source, &Claims::new(), &options())
        .unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(verdicts(&report), wanted, "{program}\n{report}");
}

#[test]
fn classes_lambdas_and_the_standard_library_are_followed() {
    expect(
        "struct Stage { virtual float run(float x) = 0; };
         template <int Percent> struct Lag : Stage { float y = 0; float run(float x) override { return y += Percent / 100.0f * (x - y); } };
         static const float limit = std::abs(-2.0f);
         int main() {
             Lag<25> slow; Lag<50> fast; std::array<Stage *, 2> chain{&slow, &fast};
             auto input = [&] { return std::clamp(Frama_C_float_interval(-9, 9), -limit, limit); };
             for (;;) {
                 float v = input();
                 for (Stage *stage : chain) v = stage->run(v);
                 assert(std::isfinite(v) && std::fabs(v) < 2.05f);
                 assert(v < 1.9f);
             }
         }",
        "PV",
    );
}

#[test]
fn destructors_statics_and_the_heap_are_followed() {
    expect(
        "static int open; struct Lock { Lock() { open++; } ~Lock() { open--; } };
         static int first(int v) { static int kept = v; return kept; }
         constexpr int half(int v) { assert(v % 2 == 0); return v / 2; }
         int main() {
             { Lock lock; assert(open == half(2)); }
             assert(open == 0 && first(3) == first(4));
             std::vector<int> v(3, 7); v.push_back(Frama_C_interval(0, 1));
             assert(v.size() == 4 && v.at(0) == 7);
             assert(v.back() == 0);
         }",
        "PPPPV",
    );
}

#[test]
fn an_exception_ends_the_run_unless_it_could_be_caught() {
    expect(
        "int main() { int n = Frama_C_interval(0, 9); if (n > 5) throw 1; assert(n <= 5); }",
        "P",
    );
    let folder = Folder::with("");
    folder.write("a.cc", "#include <cassert>\nvoid risky();\nint main() { try {\n  risky();\n} catch (...) { assert(false); } }");
    folder.run("check a.cc").code(2).stderr(contains("a.cc:4:3: catching an exception"));
}

#[test]
fn members_have_the_names_that_c_would_give_them() {
    let folder = Folder::with("");
    folder.write(
        "a.cxx",
        "#include <array>\nshort in();\nnamespace dsp { struct Lag { std::array<float, 1> z{};\nfloat operator()(float x) { float out = z[0] = z[0] / 2 + x; return out; }\n\
         void spin() { float x = 0; while (1) x = x / 2 + 1; } }; }\nint main() { dsp::Lag lag; for (;;) lag(in()); }",
    );
    folder
        .run("synth a.cxx")
        .success()
        .stdout(contains("lag.z[0]"))
        .stdout(contains("Lag.out (line 4)"));
    folder.run("synth a.cxx --function Lag::spin").success().stdout(contains("loop on line 5"));
}

#[test]
fn a_clause_is_about_the_function_and_the_names_that_it_stands_by() {
    let bounded = "/*@ requires n > 0; */\n";
    expect(
        &format!(
            "namespace in {{ {bounded} int f(int n) {{ return n; }} }}\nvoid f(int n) {{ assert(n > 0); }}"
        ),
        "V",
    );
    expect(&format!("{bounded} void f(long n);\nvoid f(int n) {{ assert(n > 0); }}"), "?");
    expect(
        &format!(
            "struct A {{ {bounded} __attribute__((used)) static void f(int n) {{ assert(n > 0); }} }};"
        ),
        "P",
    );
    expect(
        "int v = 0; struct A { int v = 1; void f() { /*@ assert v == 0; */ } }; int main() { A().f(); return v; }",
        "?",
    );
    expect(
        "int v = 0; int main() { { int v = 1; [&] { /*@ assert v == 0; */ v++; }(); } return v; }",
        "?",
    );
    expect("int v = 0; int main() { int v = 1; { extern int v; /*@ assert v == 1; */ } }", "?");
}

#[test]
fn an_assertion_is_not_folded_away_with_its_call() {
    expect(
        "constexpr int inverse(int v) { assert(v > 0); return -v; } int main() { const int k = inverse(-1); return k; }",
        "V",
    );
}

#[test]
fn what_other_files_share_or_define_is_not_taken_as_known() {
    expect(
        "inline int &mode() { static int own = 1; return own; } void f() { for (;;) assert(mode() == 1); }",
        "V",
    );
    expect(
        "struct Arena { int used; }; void *operator new(std::size_t, Arena &); int main() { Arena a{0}; new (a) char; assert(a.used == 0); }",
        "V",
    );
}

#[test]
fn printing_changes_no_variable() {
    expect(
        "#include <iostream>\nint level = 3; int main() { std::cout << \"at \" << level << ' ' << 0.5f << std::endl; assert(level == 3); }",
        "P",
    );
}
