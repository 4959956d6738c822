//! How files get to Clang: linked, for other machines, and with the flags of a build.

use predicates::prelude::PredicateBooleanExt;
use predicates::str::contains;
use serde_json::json;

use crate::common::*;

fn project() -> Folder {
    let folder = Folder::with("");
    folder.write("inc/lag.h", "#include <assert.h>\nint lag(int x);\nstatic inline void fits(int y) {\n    assert(y < 300);\n    //@ assert y < LIMIT;\n}\n");
    folder.write("lib/lag.c", "#include <lag.h>\nstatic int held;\nint lag(int x) {\n    held += (x - held) / 2;\n    return held;\n}\n");
    folder.write("app/main.c", "#include <lag.h>\nunsigned char in(void);\nstatic int held = 7;\nint main(void) {\n    for (;;) fits(lag(in()) + held);\n}\n");
    folder
}

#[test]
fn linked_files_are_one_program_and_everything_has_its_own_place() {
    let (folder, files) = (project(), "--link app/main.c lib/lag.c -I inc -DLIMIT=100");
    let report = json(&folder.run(&format!("check --certify --format json {files}")).code(1));
    let claims = report["assertions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|claim| json!([claim["file"], claim["line"], claim["verdict"]]));
    assert_eq!(
        claims.collect::<Vec<_>>(),
        [json!(["inc/lag.h", 4, "proved"]), json!(["inc/lag.h", 5, "violated"])]
    );
    folder.run(&format!("synth {files}")).success().stdout(contains("lag.x (line 5)"));
    let verify = "verify certificates/main.cert.json -I inc -DLIMIT=100 --program app/main.c";
    folder
        .run(&format!("{verify} --program lib/lag.c"))
        .success()
        .stdout(contains("line 4 of lag.h"));
    folder.run(verify).code(1).stdout(contains("another program"));
    folder.run("check --link app/main.c loop.pil").code(2).stderr(contains("only C and C++"));
    folder.write("lib/again.c", "int lag(int x) { return x; }");
    folder
        .run(&format!("check {files} lib/again.c"))
        .code(2)
        .stderr(contains("two of the files define `lag`"));
}

#[test]
fn the_same_input_gives_the_same_bytes_from_any_folder() {
    let files = |folder: &Folder, from: &str, arguments: &str| {
        let out = folder.path("out");
        folder
            .command()
            .current_dir(folder.path(from))
            .args(arguments.split(' '))
            .args(["--certify", "--out"])
            .arg(out)
            .assert()
            .success();
        (folder.read("out/main.cert.json"), folder.read("out/main.smt2"))
    };
    let (first, second) = (project(), project());
    let absolute =
        format!("synth --link main.c {} -I../inc -DLIMIT=1", second.path("lib/lag.c").display());
    assert!(
        files(&first, "", "synth --link app/main.c lib/lag.c -I inc -DLIMIT=1")
            == files(&second, "app", &absolute)
    );
}

#[test]
fn a_target_brings_its_sizes_and_needs_no_library() {
    let folder = Folder::with("");
    folder.write("a.c", "#include <assert.h>\n#include <math.h>\n#include <stdint.h>\n#include <stdlib.h>\n#include <string.h>\nint main(void) { char c; memset(&c, 255, 1);\nassert(sizeof(int) == 4 && fabs(-1.0) == abs(-1));\nassert(c < 0); }");
    for (target, wanted) in [
        ("avr", ["violated", "proved"]),
        ("msp430", ["violated", "proved"]),
        ("thumbv7em-none-eabihf", ["proved", "violated"]),
        ("riscv32", ["proved", "violated"]),
    ] {
        let report = json(&folder.run(&format!("check --format json a.c --target {target}")));
        assert_eq!(
            [&report["assertions"][0]["verdict"], &report["assertions"][1]["verdict"]],
            wanted,
            "{target}"
        );
    }
    folder.run("check a.c --target powerpc").code(2).stderr(contains("big-endian"));
    folder.run("check a.c --target nonsense").code(2).stderr(contains("unknown target triple"));
    folder.script("cross-cpp", "exec cpp -funsigned-char -DBOARD=3 \"$@\"");
    folder.write("b.c", "#include <assert.h>\n#include <stdio.h>\nint main(void) { assert((char)255 > 0 && BOARD == 3); }");
    folder.run("check b.c --cpp ./cross-cpp").success().stdout(contains("char is unsigned"));
}

#[test]
fn a_compilation_database_gives_each_file_its_flags() {
    let folder = project();
    let commands = json!([
        {"directory": folder.path("app"), "file": "main.c", "command": "cc -I ../inc '-DLIMIT=(200 + 200)' -fplugin=evil.so -ffast-math -c main.c -o main.o"},
        {"directory": folder.path(""), "file": "lib/lag.c", "arguments": ["cc", "@flags.rsp", "-c", "lib/lag.c"]},
    ]);
    folder.write("flags.rsp", "-Iinc -DLIMIT=0");
    folder.write("build/compile_commands.json", commands.to_string());
    folder
        .run("check --link app/main.c lib/lag.c -p build")
        .success()
        .stderr(contains("app/main.c:1: its command has -ffast-math"));
    folder.write("build/compile_commands.json", "[\n{\"file\": 3}]");
    folder
        .run("check app/main.c -p build/compile_commands.json")
        .code(2)
        .stderr(contains("compile_commands.json:2:"));
}

#[test]
fn clang_speaks_for_itself_and_is_named_when_it_is_missing() {
    let folder = project();
    folder.write("a.c", "int main(void) {\n  //@ assert 1;\n  reach_error(); return nothing;\n}\n");
    let shown = contains("a.c:3:25: error: use of undeclared identifier 'nothing'")
        .and(contains("  reach_error(); return nothing;"));
    folder.run("check a.c").code(2).stderr(shown);
    folder
        .command()
        .env("PATH", "")
        .args(["check", "a.c"])
        .assert()
        .code(2)
        .stderr(contains("clang-19"));
    folder.write("loop.pil", SPIRAL);
    folder.command().env("PATH", "").args(["synth", "loop.pil"]).assert().success();
}
