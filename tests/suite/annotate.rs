//! ACSL output, as text and as Frama-C reads it.

use assert_cmd::Command;
use predicates::str::contains;

use crate::common::*;

const COUNTER: &str = "int f(int n) {\n\tint i = 0, twice = 0;\n\twhile (i < n) { i++; twice += 2; }\n\treturn twice;\n}\n";

fn annotated(folder: &Folder, program: impl AsRef<[u8]>) -> Vec<u8> {
    folder.write("a.c", program);
    folder.run("annotate a.c").get_output().stdout.clone()
}

/// What Frama-C prints. It gets a home of its own, where Why3 has found Z3.
fn frama_c(folder: &Folder, arguments: &str) -> String {
    let run = |program: &str, arguments: &str| {
        let done = Command::new(program)
            .current_dir(folder.path(""))
            .envs([("HOME", folder.path("")), ("PWD", folder.path(""))])
            .args(arguments.split(' '))
            .assert()
            .success();
        String::from_utf8_lossy(&done.get_output().stdout).into_owned()
    };
    if arguments.contains("-wp") && !folder.path(".why3.conf").exists() {
        run("why3", "config detect");
    }
    run("frama-c", arguments)
}

fn examples_with_loops() -> Vec<std::path::PathBuf> {
    let mut all = files_in("examples", ".c");
    all.retain(|path| !path.ends_with("dc_blocker.c") && !path.ends_with("low_pass.c"));
    all
}

#[test]
fn frama_c_parses_every_example_and_wp_proves_those_with_integers() {
    let folder = Folder::with("");
    for example in examples_with_loops() {
        folder
            .command()
            .arg("annotate")
            .arg(&example)
            .args(["-o", "out.c"])
            .assert()
            .code(0)
            .stdout("");
        assert!(frama_c(&folder, "-print out.c").contains("loop invariant"), "{example:?}");
        if !folder.read("out.c").contains("float") {
            assert_wp_proves(&folder);
        }
    }
}

fn assert_wp_proves(folder: &Folder) {
    let proof = frama_c(folder, "-wp -wp-prover z3 -wp-timeout 120 out.c");
    let counts =
        proof.lines().find_map(|line| line.split_once("Proved goals:")?.1.split_once('/')).unwrap();
    assert!(
        counts.0.trim() == counts.1.trim() && counts.1.trim() != "0",
        "{}\n{proof}",
        folder.read("out.c")
    );
}

#[test]
fn wp_proves_the_assertions_from_the_clauses() {
    let folder = Folder::with("");
    for (body, claim) in [
        ("while (i < n) i++;", "n < 0 || i == n"),
        ("x = -7; while (i < n) { i++; x += 2; }", "x % 2 != 0"),
        ("while (i < 100) { if (i >= 50) x++; i++; }", "x == 50"),
        ("while (i < n) { for (int j = i; j < n; j++) x++; i++; }", "x >= n"),
    ] {
        let program =
            format!("void f(int n) {{\n int i = 0, x = 0;\n {body}\n //@ assert {claim};\n}}\n");
        folder.write("out.c", annotated(&folder, program));
        assert_wp_proves(&folder);
    }
}

#[test]
fn the_clauses_come_back_proved_and_a_second_pass_adds_nothing() {
    let folder = Folder::with("");
    for example in examples_with_loops() {
        let once = annotated(&folder, std::fs::read(example).unwrap());
        assert_eq!(annotated(&folder, &once), once);
        folder.run("check a.c").code(0);
    }
}

#[test]
fn nothing_changes_but_the_clauses() {
    let folder = Folder::with("");
    let clauses = "/*@ loop invariant 2 * i == twice;\n\t    loop invariant i <= 0 || i <= n;\n\t    loop invariant 0 <= i;\n\t    loop invariant 0 <= twice;\n\t    loop assigns i, twice; */\n\twhile";
    let wanted = COUNTER.replace("while", clauses);
    assert_eq!(String::from_utf8(annotated(&folder, COUNTER)).unwrap(), wanted);
    let windows = |text: &str| [b"// caf\xe9\r\n", text.replace('\n', "\r\n").as_bytes()].concat();
    assert_eq!(annotated(&folder, windows(COUNTER)), windows(&wanted));
    let wide = |text: &str| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
    };
    assert_eq!(annotated(&folder, wide(COUNTER)), wide(&wanted));
    folder.run("annotate a.c -o ./a.c").code(2).stderr(contains("overwrite the input"));
}

#[test]
fn a_helper_is_annotated_for_every_caller() {
    let folder = Folder::with("");
    let text = String::from_utf8(annotated(
        &folder,
        format!("static {COUNTER}int main(void) {{ return f(3); }}\n"),
    ))
    .unwrap();
    assert!(text.contains("0 <= i;"), "{text}");
}

#[test]
fn a_loop_that_cannot_be_annotated_is_named() {
    let folder = Folder::with("");
    folder.write("a.c", "#define UP while (i < 9) i++\nvoid f(void) {\n int i = 0; UP;\n}\n");
    folder
        .run("annotate a.c")
        .code(3)
        .stdout(folder.read("a.c"))
        .stderr(contains("a.c:3: this loop gets no invariant: it comes from a macro"));
    // Its state has no name in `main`, so the bound on `y` would not be inductive with what can be written.
    let hidden = "int in(void);\nstatic int step(void) { static int z; int old = z; z = in() & 7; return old; }\nint main(void) { int y = 0; while (1) y = step(); }\n";
    assert!(!String::from_utf8(annotated(&folder, hidden)).unwrap().contains("y <= 7"));
}

#[test]
fn no_clause_names_a_variable_that_acsl_takes_for_a_type() {
    let folder = Folder::with("");
    let program = "struct { int real; } z;\nvoid f(void) {\n  int real = 0, integer = 0, boolean = 0, i = 0;\n  z.real = 0;\n  while (i < 9) { i++; real++; integer++; boolean++; z.real++; }\n}\n";
    let text = annotated(&folder, program);
    folder.write("out.c", text);
    assert!(frama_c(&folder, "-print out.c").contains("loop invariant"));
}

#[test]
fn no_clause_names_a_static_of_another_block() {
    let folder = Folder::with("");
    let program = "void f(void) {\n  { static int before; before = 1; }\n  for (int i = 0; i < 9; i++) { static int inside; inside = 1; }\n}\n";
    let text = annotated(&folder, program);
    folder.write("out.c", text);
    assert!(frama_c(&folder, "-print out.c").contains("loop invariant"));
}

#[test]
fn names_may_use_any_letters() {
    let folder = Folder::with("");
    folder.write("a.c", "void día(void) { for (int año = 0; año < 9; año++) {} }");
    folder
        .run("annotate a.c --function día")
        .success()
        .stdout(contains("0 <= año"))
        .stdout(contains("assigns año;"));
}
