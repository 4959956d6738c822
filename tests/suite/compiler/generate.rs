//! Random C programs in the style of firmware. Each assignment has a line of its own.

use fastrand::Rng;

const INTEGER_TYPES: [&str; 10] = [
    "int8_t", "uint8_t", "int16_t", "uint16_t", "int", "int", "unsigned", "int64_t", "uint64_t",
    "_Bool",
];
pub const INTEGERS: [&str; 5] = ["a", "b", "c", "ring[0]", "ring[2]"];
pub const FLOATS: [&str; 4] = ["x", "y", "w", "s.z"];

const PRELUDE: &str = "\
#include <math.h>
#include <stdint.h>
#ifndef HEAD
#include <assert.h>
#include \"__fc_builtin.h\"
#define HEAD(shown) 1
#define SHOW(x)
#endif
struct lag { float z; int16_t count; };
static struct lag s;
static int16_t ring[3] = {4, -7};
static uint8_t history[9];
static const float gains[4] = {0.5f, -0.25f, 0.3f, 0.1f};
static float lagged(struct lag *l, float gain, float in) { if (in > 50) return 50; l->z = gain * l->z + in; return l->z; }
static void swap(int16_t *p, int16_t *q) { int16_t t = *p; *p = *q; *q = t; }
int main(void) {
";

struct Generator {
    random: Rng,
    lines: Vec<String>,
}

/// The program, with `CLAIMS` on a line of its own inside its loop.
pub fn program(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), lines: Vec::new() };
    for name in &INTEGERS[..3] {
        let line = format!("{} {name} = {};", generator.pick(&INTEGER_TYPES), generator.literal());
        generator.lines.push(line);
    }
    generator.lines.push("float x = 0.1f, y = 0, u = 0; double w = -1; int n = 0;".to_owned());
    generator.block(0, 2);
    let shown: Vec<_> = INTEGERS
        .iter()
        .chain(&FLOATS)
        .chain(&["u", "n"])
        .map(|name| format!("SHOW({name})"))
        .collect();
    generator.lines.push(format!("while (HEAD(({}))) {{", shown.join(", ")));
    generator.lines.push("u = Frama_C_float_interval(-1, 1.5);".to_owned());
    generator.lines.push("n = Frama_C_interval(-9, 20);".to_owned());
    generator.block(2, 4);
    format!("{PRELUDE}{}\nCLAIMS\n}}\n}}\n", generator.lines.join("\n"))
}

impl Generator {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn literal(&mut self) -> &'static str {
        self.pick(&[
            "0", "1", "2", "3", "7", "-1", "-5", "100", "255", "3u", "0x80", "'a'", "40000", "5L",
        ])
    }

    fn integer(&mut self, depth: usize) -> String {
        if depth == 0 {
            return if self.random.u8(..4) == 0 {
                self.literal()
            } else {
                self.pick(&["a", "b", "c", "n", "n", "ring[0]", "ring[2]"])
            }
            .to_owned();
        }
        let (a, b) = (self.integer(depth - 1), self.integer(depth - 1));
        match self.random.u8(..14) {
            0..3 => format!("({a} {} {b})", self.pick(&["+", "-"])),
            3 => format!("({a} * {})", self.literal()),
            4 | 5 => format!(
                "({a} {} {})",
                self.pick(&["/", "%"]),
                self.pick(&["2", "3", "-4", "10", "5u", "(n + 10)"])
            ),
            6 => format!(
                "({a} {} {})",
                self.pick(&[">>", ">>", "<<"]),
                self.pick(&["1", "3", "(n & 3)"])
            ),
            7 => format!("({a} & {})", self.pick(&["1", "15", "0xF0", "n"])),
            8 => format!("({a} {} {b})", self.pick(&["|", "^"])),
            9 => format!("(({}){a})", self.pick(&INTEGER_TYPES)),
            10 => format!("({}({a}))", self.pick(&["-", "~", "!"])),
            11 => format!("({} ? {a} : {b})", self.condition(depth - 1)),
            12 => format!("((int)(10 * {}))", self.float(depth - 1)),
            _ if self.random.bool() => format!("history[(unsigned){a} % 9]"),
            _ => format!("ring[(unsigned){a} % 3]"),
        }
    }

    fn float(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self
                .pick(&["x", "y", "w", "u", "u", "s.z", "0.1f", "0.7", "n", "1e-3f"])
                .to_owned();
        }
        let (a, b) = (self.float(depth - 1), self.float(depth - 1));
        match self.random.u8(..10) {
            0..4 => format!(
                "({} * {a} {} {} * {b})",
                self.pick(&["0.3f", "0.6", "0.5f"]),
                self.pick(&["+", "-"]),
                self.pick(&["0.1f", "0.25f", "0.3"])
            ),
            4 => format!("({a} / {})", self.pick(&["3.0f", "-2.0", "(u + 3)"])),
            5 => format!("{}({a}, {b})", self.pick(&["fmin", "fmaxf"])),
            6 => format!("(0.9f * fabsf({a}))"),
            7 => format!("(gains[n & 3] * {a})"),
            8 => format!("((float){a})"),
            _ => format!("((int8_t){} / 64.0f)", self.integer(depth - 1)),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        let comparison = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
        match self.random.u8(..5) {
            0 if depth > 0 => format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.pick(&["&&", "||"]),
                self.condition(depth - 1)
            ),
            1 => format!("({} {comparison} {})", self.float(0), self.float(0)),
            _ => format!("({} {comparison} {})", self.integer(depth), self.integer(0)),
        }
    }

    fn block(&mut self, depth: usize, most: usize) {
        for _ in 0..self.random.usize(1..=most) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: usize) {
        let (whole, float, size) =
            (self.pick(&INTEGERS), self.pick(&FLOATS[..3]), self.random.usize(1..3));
        let (opening, closing) = match self.random.u8(..if depth > 0 { 14 } else { 9 }) {
            0..3 => (
                format!(
                    "{whole} {} {}; SHOW({whole});",
                    self.pick(&["=", "=", "=", "+=", "-=", "&="]),
                    self.integer(size)
                ),
                "",
            ),
            3 => (format!("{whole} = {whole} < 30 ? {whole} + 1 : 0; SHOW({whole});"), ""),
            4..7 => (format!("{float} = {}; SHOW({float});", self.float(size)), ""),
            7 => (format!("{float} = lagged(&s, 0.6f, u); SHOW({float});"), ""),
            8 if self.random.bool() => (format!("history[(n + 9) % 9] = {};", self.integer(1)), ""),
            8 => ("swap(&ring[0], ring + 2);".to_owned(), ""),
            9 | 10 => (format!("if {} {{", self.condition(1)), "}"),
            11 => (
                format!(
                    "for (int k{depth} = 0; k{depth} < 2; k{depth}++) {{ if (ring[k{depth}] > 8) {};",
                    self.pick(&["break", "continue"])
                ),
                "}",
            ),
            12 => ("switch (n % 3) { case -1: break; case 0: b = 1; default: {".to_owned(), "} }"),
            _ => (format!("do {{ if {} break;", self.condition(0)), "} while (0);"),
        };
        self.lines.push(opening);
        if !closing.is_empty() {
            self.block(depth - 1, 2);
            self.lines.push(closing.to_owned());
        }
    }
}
