//! How files get to Clang: linked, for other machines, and with the flags of a build.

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
fn a_certificate_of_linked_files_is_about_all_of_them() {
    let folder = project();
    folder.run("check --certify --link app/main.c lib/lag.c -I inc -DLIMIT=400").success();
    let verify = "verify certificates/main.cert.json -I inc -DLIMIT=400 --program app/main.c";
    folder
        .run(&format!("{verify} --program lib/lag.c"))
        .success()
        .stdout(contains("line 4 of lag.h"));
    folder.run(verify).code(1).stdout(contains("another program"));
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
fn a_cross_preprocessor_brings_its_machine_and_its_macros() {
    let folder = Folder::with("");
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
fn clang_is_named_when_it_is_missing_and_only_c_needs_it() {
    let folder = Folder::with(SPIRAL);
    folder.write("a.c", "int main(void) {\n  //@ assert 1;\n}\n");
    folder
        .command()
        .env("PATH", "")
        .args(["check", "a.c"])
        .assert()
        .code(2)
        .stderr(contains("clang-19"));
    folder.command().env("PATH", "").args(["synth", "loop.pil"]).assert().success();
}

#[test]
fn headers_and_macros_are_found_and_the_certificate_needs_neither() {
    let folder = Folder::with("");
    folder.write(
        "inc/gain.h",
        "#include <stdio.h>\n#include <stdlib.h>\nstatic const float gain = GAIN;\n",
    );
    folder.write("src/own.h", "#include <__fc_builtin.h>\n");
    folder.write("src/a.c", "#include <gain.h>\n#include \"own.h\"\n\nint main(void) {\n  float x = 0;\n  while (1) x = gain * x + Frama_C_float_interval(-1, 1);\n}\n");
    let report =
        json(&folder.run("synth --certify --format json src/a.c -I inc -DGAIN=0.5f").code(0));
    assert_eq!(
        (&report["loops"][0]["line"], &report["arithmetic"]),
        (&6.into(), &"declared".into())
    );
    let certificate = folder.read("certificates/a.cert.json");
    assert!(
        certificate.len() < 8000 && !certificate.contains("/usr") && !certificate.contains("/tmp"),
        "{certificate}"
    );
    folder
        .command()
        .env("PATH", "")
        .args(["verify", "certificates/a.cert.json"])
        .assert()
        .code(0)
        .stdout(contains("on line 6"));
    folder.run("verify certificates/a.cert.json --program src/a.c -I inc -DGAIN=0.5f").code(0);
    folder.run("verify certificates/a.cert.json --program src/a.c -I inc -DGAIN=0.6f").code(1);
    folder.write("edited.cert.json", certificate.replace("(-1, 1)", "(-1, 2)"));
    folder.run("verify edited.cert.json").code(1).stdout(contains("not the text"));
    folder.write("edited.cert.json", certificate.replace("noundef 1.0", "noundef 2.0"));
    folder.run("verify edited.cert.json").code(1).stdout(contains("do not add up"));
    folder.run("synth src/a.c --cpp no-such-program").code(2).stderr(contains("no-such-program"));
}

#[test]
fn nesting_too_deep_for_clang_is_refused() {
    let folder = Folder::with("");
    let run = |value: String| {
        folder.write("a.c", format!("int g;\nint main() {{ while (1) {{\ng = {value};\n}} }}\n"));
        folder.run("synth a.c").code(2)
    };
    run(format!("{}1{}", "(".repeat(300), ")".repeat(300))).stderr(contains("a.c:3:"));
    run(format!("{}1", "- ".repeat(200_000))).stderr(contains("a.c:"));
}
