//! Random programs with structs, unions, pointers, initialisers, statics, calls and `goto`, in C and C++.
//!
//! Their inputs have one value each, which gcc's build is given and the front end does not know. So it
//! must follow every branch and pointer, and yet each result is one number.

use std::time::Duration;

use assert_cmd::Command;
use fastrand::Rng;
use itertools::Itertools;
use pilat_check::{Claims, Source, Verdict};

use crate::common::*;

const PRELUDE: &str = "\
#include <stdint.h>
#include <string.h>
#ifdef BUILT
#include <stdio.h>
#define INPUT(value) (value)
#else
#include <assert.h>
#include <__fc_builtin.h>
#define INPUT(value) Frama_C_interval(value, value)
#endif
struct point { int16_t x; uint8_t tag; float w; };
struct flags { unsigned low : 3; int mid : 6; unsigned : 2; uint32_t high : 17; };
union word { uint32_t all; int16_t half[2]; uint8_t byte[4]; };
struct node { uint32_t value; struct node *next; struct point at[2]; };
struct __attribute__((packed)) frame { uint8_t kind; uint32_t length; int64_t stamp; };
static struct node tail = {7, 0, {{1, 2, 0.5f}}}, head = {3, &tail, {{-4, 250, 2}, {9}}};
static const int8_t table[12] = {3, -1, 4, -1, 5, -9, 2, 6};
static uint16_t ring[10] = {1, 2, 3};
static uint32_t g = 11, *cursor = &g;
static uint32_t count(uint32_t by) { static uint32_t total = 5; return total += by; }
static uint32_t twice(uint32_t v) { return v * 2; }
static uint32_t flipped(uint32_t v) { g ^= v; return ~v; }
static uint32_t (*const jobs[])(uint32_t) = {count, twice, flipped};
static struct point moved(struct point p, int by) { p.x = (int16_t)(p.x + by % 100); p.w *= 0.75f; return p; }
static uint32_t weigh(struct node n) { n.value += n.at[1].tag; return n.value; }
static uint32_t *larger(uint32_t *p, uint32_t *q) { if (*p > *q) return p; return q; }
static void swap(uint32_t *p, uint32_t *q) { uint32_t t = *p; *p = *q; *q = t; }
";

const CPP_PRELUDE: &str = "\
#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
struct Shape { uint32_t size = 2; virtual uint32_t area(uint32_t by) { return size += by; } };
struct Square : Shape { uint32_t area(uint32_t by) override { return size * size + by; } };
template <typename T, int N> struct Delay {
    std::array<T, N> taps{};
    T operator()(const T &in) { T out = taps.back(); std::copy_backward(taps.begin(), taps.end() - 1, taps.end()); taps[0] = in; return out; }
};
struct Scoped { uint32_t &target; explicit Scoped(uint32_t &t) : target(t) { target += 3; } ~Scoped() { target *= 5; } };
static Delay<uint16_t, 3> delay;
";

const PLACES: [&str; 22] = [
    "a",
    "b",
    "c",
    "g",
    "small",
    "wide",
    "f.low",
    "f.mid",
    "f.high",
    "u.all",
    "u.half[1]",
    "u.byte[2]",
    "p.x",
    "p.tag",
    "*cursor",
    "link->value",
    "link->at[1].x",
    "head.at[0].tag",
    "ring[3]",
    "*tap",
    "packet.length",
    "packet.stamp",
];

struct Generator {
    random: Rng,
    is_cpp: bool,
    labels: usize,
}

impl Generator {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    /// It has no effect, and cannot be undefined.
    fn value(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.random.u8(..5) {
                0 => self.pick(&["0", "1", "5", "-3", "255", "0x8000", "0xFFFFFFF0u", "70000"]),
                _ => self.pick(&PLACES),
            }
            .to_owned();
        }
        let (a, b) = (self.value(depth - 1), self.value(depth - 1));
        match self.random.u8(..12) {
            0..3 => format!(
                "((uint32_t){a} {} (uint32_t){b})",
                self.pick(&["+", "-", "*", "^", "|", "&"])
            ),
            3 => format!("({a} {} {})", self.pick(&["/", "%", ">>"]), self.pick(&["3", "7", "16"])),
            4 => format!(
                "({a} {} {})",
                self.pick(&["&", "|", "^"]),
                self.pick(&["0xFF00", "1", "-8", "0x5555", "0x7F"])
            ),
            5 => format!("((uint32_t){a} << {} | ({b} & 15))", self.pick(&["4", "16", "(b & 7)"])),
            6 => format!(
                "(({}){a})",
                self.pick(&["int8_t", "uint8_t", "int16_t", "int32_t", "uint64_t", "int64_t"])
            ),
            7 => format!("({} ? {a} : {b})", self.condition(depth - 1)),
            8 => self.condition(depth - 1),
            9 => format!(
                "{}[(uint32_t){a} % {}]",
                self.pick(&["table", "ring"]),
                self.pick(&["4", "10"])
            ),
            10 => format!("u.byte[{a} & 3]"),
            _ => self
                .pick(&[
                    "(tap - ring)",
                    "(cursor == &g)",
                    "weigh(*link)",
                    "*larger(&a, cursor)",
                    "(int)(p.w * 8)",
                    "__builtin_bswap32(b)",
                ])
                .to_owned(),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.random.u8(..4) {
            0 if depth > 0 => format!(
                "({}{} {} {})",
                self.pick(&["", "!"]),
                self.condition(depth - 1),
                self.pick(&["&&", "||"]),
                self.condition(depth - 1)
            ),
            1 => format!("(({} & 1) == 0)", self.value(depth)),
            _ => format!(
                "({} {} {})",
                self.value(depth),
                self.pick(&["<", "<=", ">", "!="]),
                self.value(0)
            ),
        }
    }

    fn block(&mut self, depth: usize) -> String {
        (0..self.random.usize(1..4)).map(|_| self.statement(depth)).join("\n")
    }

    fn statement(&mut self, depth: usize) -> String {
        let (place, value, test) = (self.pick(&PLACES), self.value(2), self.condition(1));
        if self.is_cpp && self.random.u8(..3) == 0 {
            return self.cpp_statement(place, &value);
        }
        if depth == 0 || self.random.bool() {
            return match self.random.u8(..14) {
                0 => format!("cursor = {test} ? &{} : &link->value;", self.pick(&["a", "b", "g"])),
                1 => format!("link = {test} && link->next ? link->next : &head;"),
                2 => format!("tap = ring + (uint32_t){value} % 10;"),
                3 => format!(
                    "{{ uint32_t t = jobs[(uint32_t){} % 3]({value}); {place} = t; }}",
                    self.value(0)
                ),
                4 => format!("p = moved(link->at[{} & 1], {value});", self.value(0)),
                5 => format!("ring[(uint32_t){} % 10] = {value};", self.value(0)),
                6 => self
                    .pick(&[
                        "swap(&c, cursor);",
                        "link->at[0] = p;",
                        "memmove(ring + 1, ring, 6);",
                        "memcpy(&u, &packet.stamp, 3);",
                        "memset(&f, 0, sizeof f);",
                        "cursor = larger(&b, &c);",
                    ])
                    .to_owned(),
                7 => format!(
                    "{{ uint32_t t[3] = {{(uint32_t){value}, 2}}; c = a++; b = t[0] + t[2] + a--; }}"
                ),
                8 => format!("u.half[{} & 1] = {value};", self.value(0)),
                _ => format!("{place} = {value};"),
            };
        }
        self.labels += 1;
        let (n, first, second) = (self.labels, self.block(depth - 1), self.block(depth - 1));
        match self.random.u8(..7) {
            0 | 1 => format!("if {test} {{\n{first}\n}} else {{\n{second}\n}}"),
            2 => format!(
                "for (int i = 0; i < 3; i++) {{\n{first}\nif {test} {};\nring[i] += i;\n}}",
                self.pick(&["break", "continue"])
            ),
            3 => format!(
                "switch ({value} & 3) {{\ncase 0: {{ {first} }}\ncase 2: {{ {second} }} break;\ndefault: {place} = 1;\n}}"
            ),
            4 => format!(
                "{{ int k = 0; again{n}: {{\n{first}\n}} if (++k < 2 + (a & 1)) goto again{n}; }}"
            ),
            5 => format!(
                "{{ int k = 0; if {test} goto inside{n};\nwhile (k < 2) {{ {{\n{first}\n}} inside{n}: k++; {{\n{second}\n}} }} }}"
            ),
            _ => format!("if {test} goto past{n};\n{{ {first} }}\npast{n}: ;"),
        }
    }

    fn cpp_statement(&mut self, place: &str, value: &str) -> String {
        match self.random.u8(..7) {
            0 => format!("{{ Shape &s = {} ? shape : square; uint32_t t = s.area({value}); {place} = t; }}", self.condition(0)),
            1 => format!("{{ uint16_t t = delay({value}); {place} = t; }}"),
            2 => format!("{{ auto add = [&, own = b](uint32_t by) {{ a += by + own; }}; add({value}); add(1); }}"),
            3 => format!("{place} = std::clamp<uint32_t>({value}, 10, 5000);"),
            4 => format!("{{ Scoped guard(c); if ({value} & 1) c += 1; }}"),
            5 => "{ auto [low, high] = std::minmax(a, g); b = high - low; std::swap(a, c); }".to_owned(),
            _ => "for (auto &tap : delay.taps) tap += b; c = std::accumulate(ring, ring + 4, 0u) + *std::max_element(ring, ring + 3);".to_owned(),
        }
    }
}

/// With `CLAIMS` at its end.
fn program(seed: u64, is_cpp: bool) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), is_cpp, labels: 0 };
    let [a, b, c] = [(); 3].map(|()| generator.random.i32(-40_000..70_000));
    let (prelude, objects) =
        if is_cpp { (CPP_PRELUDE, "Shape shape; Square square;") } else { ("", "") };
    let body = (0..2).map(|_| generator.block(2)).join("\n");
    format!(
        "{PRELUDE}{prelude}int main(void) {{
uint32_t a = INPUT({a}), b = INPUT({b}), c = INPUT({c}); int8_t small = -5; int64_t wide = a;
struct flags f = {{1, -2, 3}}; union word u = {{b}}; struct point p = {{5, 6, 1.5f}}; struct frame packet = {{1, 2, -3}};
struct node *link = &head; uint16_t *tap = ring; {objects}
{body}
CLAIMS
}}\n"
    )
}

/// How many of its results were followed to the very number that gcc's build gives.
fn followed(seed: u64, is_cpp: bool) -> usize {
    let (folder, template, name) =
        (Folder::with(""), program(seed, is_cpp), if is_cpp { "a.cpp" } else { "a.c" });
    folder.write(
        name,
        template.replace(
            "CLAIMS",
            &PLACES.map(|place| format!("printf(\"%lld\\n\", (long long){place});")).join("\n"),
        ),
    );
    let flags = ["-w", "-DBUILT", "-ffp-contract=off", name, "-o", "run"];
    Command::new(if is_cpp { "g++" } else { "gcc" })
        .current_dir(folder.path(""))
        .args(flags)
        .assert()
        .success();
    let output = String::from_utf8(
        Command::new(folder.path("run")).assert().success().get_output().stdout.clone(),
    )
    .unwrap();
    // Each is false, so one that is proved is a wrong verdict, and one that is violated has gcc's value.
    let claims = PLACES
        .iter()
        .zip(output.lines())
        .map(|(place, value)| format!("assert((long long){place} != {value}LL);"))
        .join("\n");
    let program = template.replace("CLAIMS", &claims);
    let check = |timeout| {
        let mut options = options();
        options.timeout = timeout;
        pilat_check::check(&Source::new(name, &program), &Claims::new(), &options)
    };
    // Where values are lost "unknown" is right, so the search for a better answer may be cut short.
    let report = match check(Duration::from_secs(2)) {
        Err(error) if error.to_string().contains("too large") => return 0,
        Ok(report) if !report.warnings.is_empty() => Ok(report),
        _ => check(options().timeout),
    };
    let report = report.unwrap_or_else(|error| panic!("seed {seed}\n{program}\n{error}"));
    assert_eq!(report.assertions.len(), PLACES.len());
    // With no warning nothing is lost, so the one run that there is must be found.
    let is_right = |verdict| {
        verdict == Verdict::Violated || (verdict == Verdict::Unknown && !report.warnings.is_empty())
    };
    let are_right = report.assertions.iter().all(|claim| is_right(claim.verdict));
    assert!(are_right, "seed {seed}\n{program}\n{report}");
    report.assertions.iter().filter(|claim| claim.verdict == Verdict::Violated).count()
}

#[test]
fn c_gives_the_values_of_the_built_program() {
    let total: usize = super::seeds().map(|seed| followed(seed, false)).sum();
    println!("{total} of {}", super::seeds().count() * PLACES.len());
    assert!(2 * total > super::seeds().count() * PLACES.len());
}

#[test]
fn cpp_gives_the_values_of_the_built_program() {
    let total: usize = super::seeds().step_by(2).map(|seed| followed(seed, true)).sum();
    println!("{total} of {}", super::seeds().step_by(2).count() * PLACES.len());
    assert!(2 * total > super::seeds().step_by(2).count() * PLACES.len());
}
