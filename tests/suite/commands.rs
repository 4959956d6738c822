//! The command line: output, files and exit codes.

use crate::common::*;
use predicates::prelude::*;
use predicates::str::contains;

const HOPELESS: &str = "while * do x = x + [-1, 1] done";

#[test]
fn the_worst_outcome_decides_the_exit_code() {
    let folder = Folder::with(SPIRAL);
    folder.write("hopeless.pil", HOPELESS);
    folder
        .run("synth hopeless.pil loop.pil")
        .code(3)
        .stdout(contains("no invariant was proved").and(contains("x^2 + y^2")));
    folder.run("synth missing.pil hopeless.pil loop.pil").code(2).stdout(contains("x^2 + y^2"));
}

#[test]
fn certificates_are_written_only_on_request_and_only_with_results() {
    let folder = Folder::with(SPIRAL);
    folder.write("hopeless.pil", HOPELESS);
    folder.run("synth loop.pil").success();
    folder.run("synth hopeless.pil --certify").code(3).stdout(contains("no certificate"));
    assert!(!folder.path("certificates").exists());
    folder
        .run("synth loop.pil --certify")
        .success()
        .stdout(contains("certificates/loop.cert.json and certificates/loop.smt2"));
    assert_eq!(std::fs::read_dir(folder.path("certificates")).unwrap().count(), 2);
}

#[test]
fn nothing_is_overwritten_by_accident() {
    let folder = Folder::with(SPIRAL);
    folder.write("other/loop.pil", "x = 0; while * do x = x/2 + [0, 1] done");
    folder.run("synth loop.pil other/loop.pil --certify").success();
    folder.run("verify certificates/loop.cert.json --program loop.pil").success();
    folder.run("verify certificates/loop-2.cert.json --program other/loop.pil").success();
    folder.write("input.smt2", SPIRAL);
    folder
        .run("synth input.smt2 --certify --out .")
        .code(2)
        .stderr(contains("would overwrite the input"));
    assert_eq!(folder.read("input.smt2"), SPIRAL);
    folder.run("synth loop.pil --certify --out loop.pil").code(2).stderr(contains("cannot write"));
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let outputs = |threads: usize| {
        let folder = Folder::with(include_str!("../../examples/cruise_control.pil"));
        folder.write("second.pil", SPIRAL);
        let printed = folder
            .run(&format!("synth loop.pil second.pil --certify --format json --threads {threads}"))
            .success();
        (
            printed.get_output().stdout.clone(),
            folder.read("certificates/loop.cert.json"),
            folder.read("certificates/loop.smt2"),
        )
    };
    assert!(outputs(1) == outputs(4));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(SPIRAL);
    let output = std::process::Command::new(BINARY)
        .arg("synth")
        .arg(folder.path("loop.pil"))
        .stdout(writer)
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn a_folder_stands_for_its_programs_and_gets_a_summary() {
    let folder = Folder::with("");
    folder.write("all/a.pil", SPIRAL);
    folder.write("all/deeper/a.c", "int main(void) { int i = 0; while (i < 9) i++; }");
    folder.write("all/bad.pil", "while");
    folder.write("all/notes.txt", "no program");
    folder
        .run("synth --certify all")
        .code(2)
        .stdout(contains("a-2.cert.json"))
        .stdout(contains("3 files: 2 proved, 1 with an error\n"));
    folder.run("verify certificates --format json").code(0).stderr("2 files: 2 verified\n");
    folder.run("verify all").code(2).stderr(contains("no .cert.json file in all"));
}

#[test]
fn standard_input_serves_for_programs_claims_and_certificates() {
    let folder = Folder::with(SPIRAL);
    let piped = |line: &str, input: &str| {
        folder.command().args(line.split(' ')).write_stdin(input).assert().code(0)
    };
    piped("synth --certify -", "int main(void) { int i = 0; while (i < 9) i++; }")
        .stdout(contains("0 to 9"));
    piped("verify -", &folder.read("certificates/stdin.cert.json")).stdout(contains("i <= 9"));
    piped("check loop.pil --claims -", "1 < 2").stdout(contains("proved: 1 < 2"));
}

#[test]
fn version_and_help() {
    let folder = Folder::with("");
    folder.run("--version").code(0).stdout(contains("(Z3 4.").or(contains("(Z3 5.")));
    for command in ["", "synth ", "check ", "verify ", "annotate ", "import "] {
        folder.run(&format!("{command}--help")).code(0).stdout(contains("Example"));
    }
}

#[test]
fn bash_completes_the_options_of_a_command() {
    let script = r#"source <("$0" completions bash); COMP_WORDS=(pilat-check import --sta); COMP_CWORD=2
        $(complete -p pilat-check | sed 's/.*-F //') --sta import; echo "${COMPREPLY[@]}""#;
    assert_cmd::Command::new("bash")
        .args(["-c", script, BINARY])
        .assert()
        .stdout("--state-space\n");
}

#[test]
fn colour_yields_to_no_color() {
    let is_coloured = |variables: &[(&str, &str)]| {
        let mut command = Folder::with("").command();
        let errors = command
            .current_dir("/")
            .env_remove("NO_COLOR")
            .envs(variables.iter().copied())
            .args(["synth", "none.pil"])
            .output()
            .unwrap()
            .stderr;
        errors.contains(&0x1b)
    };
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]) && !is_coloured(&[]));
}
