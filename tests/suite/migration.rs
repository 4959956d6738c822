//! What `verify` says of certificates of earlier revisions, and that it claims no more than was proved.

use std::fs;

use predicates::prelude::{Predicate, PredicateBooleanExt};
use predicates::str::contains;
use serde_json::{Value, json};

use crate::common::*;

fn frozen(name: &str) -> Value {
    serde_json::from_str(
        &fs::read_to_string(format!(
            "{}/tests/frozen/{name}.cert.json",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap(),
    )
    .unwrap()
}

fn edited(mut certificate: Value, old: &str, new: &str) -> Folder {
    let (folder, source) =
        (Folder::with(""), certificate["program"]["source"].as_str().unwrap().to_owned());
    assert!(source.contains(old));
    certificate["program"]["source"] = source.replace(old, new).into();
    folder.write("a.cert.json", certificate.to_string());
    folder
}

#[test]
fn a_released_certificate_is_proved_again_and_a_false_one_is_refused() {
    let run =
        |old, new| edited(frozen("v1-c-floats"), old, new).run("verify --no-solver a.cert.json");
    run("", "").success().stdout(contains("was migrated").and(contains("fabsf(value) < 1e6f")));
    run("{0.25f}", "{1.25f}").code(1).stdout(contains("a run breaks"));
    run("\"fabsf(value) < 1e6f\"", "\"value < 1\"").success().stdout(contains("value < 1\n").not());
    run("# 1\n", "#include \"a.cert.json\"\n").code(1).stdout(contains("not preprocessed"));
    let folder = edited(frozen("v1-c-floats"), "", "");
    folder
        .command()
        .env("PATH", "")
        .args(["verify", "a.cert.json"])
        .assert()
        .code(3)
        .stdout(contains("clang-19"));
}

#[test]
fn what_the_release_wrongly_proved_is_refused() {
    for name in ["v1-false-c", "v1-false-fused", "v1-false-names"] {
        let folder = Folder::with("");
        folder.write(
            "a.cert.json",
            fs::read(format!("{}/tests/data/{name}.cert.json", env!("CARGO_MANIFEST_DIR")))
                .unwrap(),
        );
        folder.run("verify a.cert.json").code(1);
    }
}

#[test]
fn an_earlier_revision_is_migrated_without_clang_and_the_current_one_is_not() {
    let (folder, mut certificate) = (Folder::with(""), frozen("v2-c"));
    for fact in certificate["lemmas"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .flat_map(|lemma| lemma["facts"].as_array_mut().unwrap())
    {
        fact["proofs"] = json!([]);
    }
    let run = |certificate: &Value| {
        folder.write("a.cert.json", certificate.to_string());
        folder.command().env("PATH", "").args(["verify", "--no-solver", "a.cert.json"]).assert()
    };
    run(&certificate).code(1).stdout(contains("obligations"));
    certificate["revision"] = 1.into();
    run(&certificate).success().stdout(contains("was migrated"));
    certificate["revision"] = 99.into();
    run(&certificate).code(1).stdout(contains("revision 99"));
}

#[test]
fn an_assertion_is_shown_as_it_was_compiled() {
    let folder = Folder::with("");
    folder.write("a.c", "#include <assert.h>\n#define TOP 300\nunsigned char in(void);\nint main(void) { int x = in(); assert(x < TOP); }");
    folder.run("check --certify a.c").success().stdout(contains("x < TOP"));
    folder.write(
        "b.cert.json",
        folder.read("certificates/a.cert.json").replace("c\\\"x < TOP", "c\\\"x < 1  "),
    );
    assert_ne!(folder.read("b.cert.json"), folder.read("certificates/a.cert.json"));
    folder.run("verify b.cert.json").success().stdout(contains("    x < 300\n"));
}

#[test]
fn a_result_claims_nothing_of_the_calls_that_are_not_followed() {
    let folder = Folder::with("");
    folder.write("a.c", "#include <assert.h>\nvoid later(int (*)(int));\nstatic int twice(int v) { int t = 2 * v;\nassert(v < 2); return t; }\nint main(void) { later(twice); for (int i = 0; i < 9; i++) twice(i & 1); }");
    folder
        .run("synth --certify a.c")
        .success()
        .stderr(contains("a.c:3: what is proved in this function"));
    folder
        .run("verify certificates/a.cert.json")
        .success()
        .stdout(contains("line 3, in some of its calls").and(contains("line 3\n").not()));
    let mut forged: Value = serde_json::from_str(&folder.read("certificates/a.cert.json")).unwrap();
    let refusals = (1..12).filter(|at| {
        forged["lemmas"] = json!([{"rule": "induction", "facts": [{"formula": "false", "at": [at], "result": true, "proofs": []}]}]);
        folder.write("b.cert.json", forged.to_string());
        contains("cannot be judged").eval(&String::from_utf8_lossy(&folder.run("verify b.cert.json").code(1).get_output().stdout))
    });
    assert_eq!(refusals.count(), 1);
}
