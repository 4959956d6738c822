//! Families of random loops. Each has a variable `x0`.

use fastrand::Rng;

use super::oracle::Program;
use super::oracle::Statement::{self, Assign, If, While};

pub struct Family {
    pub generate: fn(&mut Rng) -> Program,
    /// Whether its certificates must do without the solver.
    pub linear: bool,
    /// Whether `x0` must get an upper bound at the last loop.
    pub bounded: bool,
}

pub const FAMILIES: &[Family] = &[
    Family { generate: stable, linear: true, bounded: true },
    Family { generate: rotation, linear: true, bounded: true },
    Family { generate: marginal, linear: true, bounded: false },
    Family { generate: unstable, linear: true, bounded: false },
    Family { generate: without_start, linear: true, bounded: false },
    Family { generate: with_reset, linear: true, bounded: true },
    Family { generate: saturated, linear: true, bounded: true },
    Family { generate: state_dependent_noise, linear: false, bounded: false },
    Family { generate: switched, linear: true, bounded: false },
    Family { generate: uncertain, linear: false, bounded: true },
    Family { generate: nested, linear: true, bounded: false },
    Family { generate: polynomial, linear: false, bounded: false },
    Family { generate: counting, linear: false, bounded: false },
    Family { generate: varying_weight, linear: false, bounded: true },
];

fn decimal(random: &mut Rng, most: f64) -> String {
    format!("{:.2}", most * (2.0 * random.f64() - 1.0))
}

fn choice(random: &mut Rng) -> String {
    format!("non_det({}, {})", decimal(random, 2.0), decimal(random, 2.0))
}

fn assign(values: impl IntoIterator<Item = String>) -> Statement {
    Assign(values.into_iter().enumerate().map(|(at, value)| (format!("x{at}"), value)).collect())
}

fn set(name: &str, value: impl Into<String>) -> Statement {
    Assign(vec![(name.to_owned(), value.into())])
}

fn start(random: &mut Rng, size: usize) -> Statement {
    assign((0..size).map(|_| if random.bool() { choice(random) } else { decimal(random, 3.0) }))
}

/// No row's coefficients add up to more than `gain` in size. The first row has an input.
fn rows(random: &mut Rng, size: usize, gain: f64) -> Vec<String> {
    let row = |at: usize| {
        let terms: Vec<_> = (0..size)
            .map(|column| format!("{}*x{column}", decimal(random, gain / size as f64)))
            .collect();
        let input =
            if at == 0 || random.u8(0..4) == 0 { choice(random) } else { decimal(random, 1.0) };
        format!("{} + {input}", terms.join(" + "))
    };
    (0..size).map(row).collect()
}

fn forever(start: Statement, body: Vec<Statement>) -> Program {
    Program(vec![start, While("*".to_owned(), body)])
}

fn linear(random: &mut Rng, gain: f64) -> Program {
    let size = random.usize(1..=4);
    forever(start(random, size), vec![assign(rows(random, size, gain))])
}

fn stable(random: &mut Rng) -> Program {
    linear(random, 0.97)
}

fn unstable(random: &mut Rng) -> Program {
    linear(random, 4.0)
}

fn without_start(random: &mut Rng) -> Program {
    let gain = if random.bool() { 0.97 } else { 3.0 };
    Program(linear(random, gain).0.split_off(1))
}

pub fn rotation(random: &mut Rng) -> Program {
    let (a, b) = (decimal(random, 0.69), format!("0.{}", random.u8(1..7)));
    forever(
        start(random, 2),
        vec![assign([format!("{a}*x0 - {b}*x1 + {}", choice(random)), format!("{b}*x0 + {a}*x1")])],
    )
}

fn marginal(random: &mut Rng) -> Program {
    let bodies = [
        ["0.6*x0 - 0.8*x1", "0.8*x0 + 0.6*x1"],
        ["x0 + x1", "x1/2"],
        ["x1", "x0"],
        ["-x0 + x1", "x1 + 1"],
    ];
    let [first, second] = bodies[random.usize(..bodies.len())];
    let noise = if random.bool() { choice(random) } else { "0".to_owned() };
    forever(start(random, 2), vec![assign([first.to_owned(), format!("{second} + {noise}")])])
}

fn with_reset(random: &mut Rng) -> Program {
    let size = random.usize(1..=3);
    let test =
        if random.bool() { "*".to_owned() } else { format!("x0 <= {}", decimal(random, 2.0)) };
    forever(
        start(random, size),
        vec![If(test, vec![assign(rows(random, size, 0.97))], vec![start(random, size)])],
    )
}

fn saturated(random: &mut Rng) -> Program {
    let value =
        format!("{}*x0 + {}*x1 + {}", decimal(random, 1.5), decimal(random, 0.9), choice(random));
    let clamped = format!("min({}, max(-{}, r))", random.u8(1..9), random.u8(1..9));
    forever(start(random, 2), vec![set("r", value), assign([clamped, "x0".to_owned()])])
}

fn state_dependent_noise(random: &mut Rng) -> Program {
    let size = random.usize(1..=2);
    let mut values = rows(random, size, 0.9);
    values[0] +=
        &format!(" + non_det({}*x0, {}*x{})", decimal(random, 0.3), decimal(random, 0.3), size - 1);
    forever(start(random, size), vec![assign(values)])
}

fn switched(random: &mut Rng) -> Program {
    let gain = if random.bool() { 0.97 } else { 2.0 };
    let mut mode = || vec![assign(rows(random, 2, gain))];
    let body = vec![If("*".to_owned(), mode(), mode())];
    forever(start(random, 2), body)
}

fn uncertain(random: &mut Rng) -> Program {
    let mut values = rows(random, 2, 0.6);
    values[0] += &format!(" + non_det({}, {})*x1", decimal(random, 0.1), decimal(random, 0.1));
    forever(start(random, 2), vec![assign(values)])
}

fn nested(random: &mut Rng) -> Program {
    let guard = if random.bool() { format!("j < {}", random.u8(0..4)) } else { "*".to_owned() };
    let mut values = rows(random, 2, 0.97);
    values[1] += " + u";
    let inner = While(guard, vec![assign(values), set("j", "j + 1")]);
    forever(
        start(random, 2),
        vec![
            set("u", choice(random)),
            set("j", "0"),
            inner,
            set("x1", format!("x1/2 + {}", decimal(random, 1.0))),
        ],
    )
}

fn polynomial(random: &mut Rng) -> Program {
    let mut row = |own: usize| {
        let (across, curve) = (decimal(random, 0.3), decimal(random, 0.3));
        format!(
            "0.{}*x{own} + {across}*x{} + {curve}*x0*x{}",
            random.u8(1..9),
            1 - own,
            random.u8(0..2)
        )
    };
    let body = vec![assign([row(0), row(1)])];
    forever(assign([choice(random), choice(random)]), body)
}

/// Whole numbers, with a parameter and a test for equality.
fn counting(random: &mut Rng) -> Program {
    let mut branch = || {
        let (step, weight) = (random.i8(-2..3), random.i8(1..4));
        vec![assign([format!("x0 + {weight}*x1 + p"), format!("x1 + {step}"), "x2 + 1".to_owned()])]
    };
    let body = vec![If("x2 == 2".to_owned(), branch(), branch())];
    forever(assign(["p", "0", "0"].map(String::from)), body)
}

/// A smoother whose weight is a quotient of its time step, which changes at each iteration.
fn varying_weight(random: &mut Rng) -> Program {
    let step = format!("non_det(0.{}, {})", random.u8(1..5), random.u8(1..3));
    let value = format!("x0 + dt/(dt + {})*({} - x0)", random.u8(1..5), choice(random));
    forever(start(random, 1), vec![set("dt", step), assign([value])])
}
