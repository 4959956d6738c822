//! A solver that misbehaves proves nothing, and is never left running.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::common::*;
use predicates::str::contains;
use rustix::process::{Pid, Signal, kill_process};

fn answering(answer: &str) -> String {
    format!(
        r#"n=0; while read -r _; do n=$((n + 1)); echo '{{"id":'$n',"answer":{answer}}}'; done"#
    )
}

/// A process that has ended but was not yet reaped does not count.
fn is_running(pid: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", pid.trim()]).output().unwrap().stdout;
    !state.trim_ascii().is_empty() && !state.trim_ascii().starts_with(b"Z")
}

fn eventually(condition: impl Fn() -> bool) -> bool {
    (0..2000).any(|_| condition() || (std::thread::sleep(Duration::from_millis(10)), false).1)
}

#[test]
fn no_fault_of_the_solver_leads_to_a_proof() {
    let faults = [
        answering(r#""unknown""#),
        answering(r#"{"sat":{}}"#),
        answering(r#""unreadable""#),
        "exit 0".to_owned(),
        "read -r _; kill -SEGV $$".to_owned(),
        "while read -r _; do echo unsat; done".to_owned(),
        r#"while read -r _; do echo '{"id":0,"answer":"unsat"}'; done"#.to_owned(),
        r#"read -r _; printf '{"id":1,"answer":"uns'"#.to_owned(),
        r#"read -r _; printf '\377\376\n'"#.to_owned(),
    ];
    for fault in faults {
        let folder = Folder::with(SPIRAL);
        folder.script("solver", &fault);
        let report =
            json(&folder.run("synth loop.pil --certify --format json --worker ./solver").code(3));
        assert!(report["loops"][0]["ranges"]["x"]["hi"].is_null(), "{fault}");
        assert!(!folder.path("certificates").exists(), "{fault}");
    }
}

#[test]
fn a_claim_stays_unknown_if_the_solver_confirms_nothing() {
    let folder = Folder::with(SPIRAL);
    folder.script("solver", &answering(r#""unknown""#));
    folder
        .run("check loop.pil --claim x^2+y^2<=14 --worker ./solver")
        .code(3)
        .stdout(contains("unknown"));
}

#[test]
fn a_stuck_solver_is_killed_at_the_deadline() {
    let folder = Folder::with(SPIRAL);
    folder.script("solver", "echo $$ > pid; exec sleep 600");
    folder
        .run("synth loop.pil --worker ./solver --timeout 1")
        .code(3)
        .stdout(contains("the time limit was reached"));
    assert!(eventually(|| !is_running(&folder.read("pid"))));
}

#[test]
fn what_was_proved_before_the_deadline_is_reported_and_certified() {
    let folder = Folder::with("i = 0; x = 0; while i < 5 do i = i + 1; x = -x/2 + [0, 1] done");
    // Two queries settle the counter. The solver then hears nothing more.
    let forward = r#"read -r line; printf '%s\n' "$line""#;
    folder.script(
        "solver",
        &format!("{{ {forward}; {forward}; cat > /dev/null; true; }} | '{BINARY}' z3-worker"),
    );
    let report = json(
        &folder
            .run("synth loop.pil --certify --format json --worker ./solver --timeout 3")
            .success(),
    );
    assert_eq!(report["loops"][0]["ranges"]["i"]["lo"], "0");
    assert!(report["loops"][0]["notes"][0].as_str().unwrap().contains("time limit"));
    folder.run("verify --no-solver certificates/loop.cert.json").success();
}

#[test]
fn the_solver_ends_with_the_program_even_in_a_hard_query() {
    for signal in [Signal::TERM, Signal::KILL] {
        let folder = Folder::with(include_str!("../../examples/cruise_control.pil"));
        folder.script("solver", &format!("echo $$ > pid; exec '{BINARY}' z3-worker"));
        let mut command = Command::new(BINARY);
        command
            .args("synth loop.pil -v --prover direct --worker ./solver".split(' '))
            .current_dir(folder.path(""));
        let mut child = command
            .stdout(Stdio::null())
            .stderr(std::fs::File::create(folder.path("log")).unwrap())
            .spawn()
            .unwrap();
        assert!(eventually(|| folder.read("log").contains("searching k")));
        assert!(is_running(&folder.read("pid")));
        kill_process(Pid::from_child(&child), signal).unwrap();
        child.wait().unwrap();
        assert!(eventually(|| !is_running(&folder.read("pid"))));
    }
}
