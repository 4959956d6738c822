//! The process that runs Z3: one JSON request a line in, one JSON reply a line out.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;

use serde::{Deserialize, Serialize};
use z3::ast::{Ast, Bool};
use z3::{DeclKind, Params, SatResult, StatisticsValue, Tactic};

use super::queries::Shape;

/// The first argument of a worker's command line.
pub const WORKER_ARGUMENT: &str = "z3-worker";

const Z3_MEMORY_MIB: u64 = 2048;

#[derive(Serialize, Deserialize)]
pub struct Request {
    /// Comes back in the reply, so that a stray line is never taken for an answer.
    pub id: u64,
    pub shape: Shape,
    /// Z3's `rlimit`, a count of steps that does not depend on the machine. 0 is no limit.
    pub steps: u32,
    pub text: String,
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub id: u64,
    pub answer: Answer,
    /// How many of Z3's steps the worker has taken so far.
    #[serde(default)]
    pub steps: u64,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Answer {
    Unsat,
    /// The value of each constant as a decimal or a fraction. An irrational value is rounded.
    Sat(BTreeMap<String, String>),
    Unknown,
    Unreadable,
}

static SERVES: AtomicBool = AtomicBool::new(false);

/// Call this first in `main`. In a process that was started to run Z3, it never returns.
/// In any other, it makes this program the default [`worker`](crate::Options::worker).
pub fn serve_if_worker() {
    if std::env::args_os().nth(1).is_some_and(|argument| argument == WORKER_ARGUMENT) {
        serve();
    }
    SERVES.store(true, Ordering::Relaxed);
}

pub fn default_worker() -> PathBuf {
    let own = std::env::current_exe().ok().filter(|_| SERVES.load(Ordering::Relaxed));
    own.unwrap_or_else(|| env!("CARGO_PKG_NAME").into())
}

/// Answers requests until standard input closes, then ends the process.
fn serve() -> ! {
    cap_memory();
    let (sender, requests) = mpsc::channel();
    // The pipe closes however the parent dies, and Z3 may be deep in a query by then.
    std::thread::spawn(move || {
        for line in io::stdin().lock().lines().map_while(Result::ok) {
            let _ = sender.send(line);
        }
        exit_now()
    });
    let tactics = Tactics::new();
    for line in requests {
        let Ok(request) = serde_json::from_str::<Request>(&line) else { break };
        let (id, solver) = (request.id, tactics.solver(request.shape));
        let reply = Reply { id, answer: answer(&solver, request), steps: steps_taken(&solver) };
        let line = serde_json::to_string(&reply).expect("a reply is plain data");
        if writeln!(io::stdout(), "{line}").is_err() {
            break;
        }
    }
    exit_now()
}

/// Skips Z3's destructors, which must not run beside a query.
fn exit_now() -> ! {
    let _ = rustix::process::kill_process(rustix::process::getpid(), rustix::process::Signal::KILL);
    std::process::abort()
}

fn cap_memory() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    z3::set_global_param("memory_max_size", &Z3_MEMORY_MIB.to_string());
    // Z3 does not count all that it allocates, so the operating system enforces a second cap.
    for (resource, cap) in [(Resource::As, (2 * Z3_MEMORY_MIB) << 20), (Resource::Core, 0)] {
        let cap = Some(getrlimit(resource).current.map_or(cap, |current| current.min(cap)));
        let _ = setrlimit(resource, Rlimit { current: cap, maximum: cap });
    }
}

struct Tactics {
    linear: Tactic,
    non_linear: Tactic,
    expanding: Tactic,
}

impl Tactics {
    fn new() -> Self {
        let non_linear = Tactic::new("qfnra-nlsat");
        let mut expand = Params::new();
        expand.set_bool("som", true);
        expand.set_bool("arith_lhs", true);
        let expanding = Tactic::new("simplify").with(&expand).and_then(&non_linear);
        Self {
            linear: Tactic::new("simplify").and_then(&Tactic::new("smt")),
            non_linear,
            expanding,
        }
    }

    fn solver(&self, shape: Shape) -> z3::Solver {
        let tactic = match shape {
            Shape::Linear | Shape::LinearSearch => &self.linear,
            Shape::Identity | Shape::LongIdentity => &self.expanding,
            Shape::Sign | Shape::NonLinear | Shape::NonLinearSearch => &self.non_linear,
        };
        tactic.solver()
    }
}

fn steps_taken(solver: &z3::Solver) -> u64 {
    match solver.get_statistics().value("rlimit count") {
        Some(StatisticsValue::UInt(steps)) => steps.into(),
        Some(StatisticsValue::Double(steps)) => steps as u64,
        None => 0,
    }
}

fn answer(solver: &z3::Solver, request: Request) -> Answer {
    let mut limits = Params::new();
    limits.set_u32("rlimit", request.steps);
    solver.set_params(&limits);
    // Z3 would obey the `(reset)` that separates queries in a file.
    solver.from_string(request.text.trim_end().trim_end_matches("(reset)"));
    if solver.get_assertions().is_empty() {
        return Answer::Unreadable;
    }
    if request.shape == Shape::LongIdentity && identities_hold(&solver.get_assertions(), &limits) {
        return Answer::Unsat;
    }
    match solver.check() {
        SatResult::Unsat => Answer::Unsat,
        SatResult::Unknown => Answer::Unknown,
        SatResult::Sat => {
            Answer::Sat(solver.get_model().map(|model| values(&model)).unwrap_or_default())
        }
    }
}

/// Whether Z3 refutes `(not (and ...))` one identity at a time, with `nlsat` and no simplifier.
fn identities_hold(assertions: &[Bool], limits: &Params) -> bool {
    let operands = |formula: &Bool, kind: DeclKind| -> Option<Vec<Bool>> {
        (formula.safe_decl().ok()?.kind() == kind).then_some(())?;
        formula.children().iter().map(|child| child.as_bool()).collect()
    };
    let holds = |identity: &Bool| {
        let solver = Tactic::new("nlsat").solver();
        solver.set_params(limits);
        solver.assert(identity.not());
        identity.as_bool() == Some(true) || solver.check() == SatResult::Unsat
    };
    let [negation] = assertions else { return false };
    operands(negation, DeclKind::Not)
        .and_then(|negated| operands(negated.first()?, DeclKind::And))
        .is_some_and(|identities| identities.iter().all(holds))
}

fn values(model: &z3::Model) -> BTreeMap<String, String> {
    let value = |constant: z3::FuncDecl| {
        let value = model.eval(&constant.apply(&[]).as_real()?, true)?;
        let exact = value.to_string();
        let text = if exact.contains("root-obj") {
            value.approx(30).replace('?', "")
        } else {
            // `(- (/ 1.0 3.0))` becomes `-1.0/3.0`.
            let numbers = exact
                .split(|c: char| !c.is_ascii_digit() && c != '.')
                .filter(|part| !part.is_empty());
            format!(
                "{}{}",
                if exact.contains('-') { "-" } else { "" },
                numbers.collect::<Vec<_>>().join("/")
            )
        };
        Some((constant.name(), text))
    };
    model.iter().filter(|declared| declared.arity() == 0).filter_map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const RIGHT: &str = "(= (* (+ x 1) (- x 1)) (- (* x x) 1))";
    const WRONG: &str = "(= (* (+ x 1) (- x 1)) (* x x))";

    fn hold(formula: String) -> bool {
        let solver = z3::Solver::new();
        solver.from_string(format!("(declare-const x Real) (assert {formula})"));
        identities_hold(&solver.get_assertions(), &Params::new())
    }

    #[test]
    fn every_identity_of_a_negated_conjunction_must_hold() {
        assert!(hold(format!("(not (and true {RIGHT}))")));
        assert!(!hold(format!("(not (and true {RIGHT} {WRONG}))")));
        assert!(!hold(format!("(and (and true {RIGHT}) true)")));
    }
}
