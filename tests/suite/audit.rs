//! `check`: what takes more than a verdict to judge, or more than one command.

use crate::common::*;
use pilat_check::Verdict;
use serde_json::json;

#[test]
fn traces_list_every_choice_and_every_unset_variable() {
    let report = json(
        &Folder::with("x = 0; while * do x = x + step + [0, 1]; assume(step == 7) done")
            .run("check loop.pil --claim x<16 --format json")
            .code(1),
    );
    let trace = &report["loops"][0]["claims"][0]["trace"];
    assert_eq!(trace["initial"], json!({"step": "7"}));
    let choices: Vec<_> = trace["choices"]
        .as_array()
        .unwrap()
        .iter()
        .map(|choice| number(choice.as_str().unwrap()).to_f64())
        .collect();
    assert!(choices.chunks(2).all(|pair| pair[0] == 1.0 && (0.0..=1.0).contains(&pair[1])));
    assert!(choices.chunks(2).map(|pair| 7.0 + pair[1]).sum::<f64>() >= 16.0);
}

#[test]
fn repairs_are_provable() {
    let judged = judge(SPIRAL, "x^2 + y^2 <= 3");
    let (repair, inductive) = (judged.repair.unwrap(), judged.inductive_repair.unwrap());
    assert!(
        repair.k < inductive.k && (inductive.k.to_f64() / 13.1337 - 1.0).abs() < 1e-4,
        "{repair:?} {inductive:?}"
    );
    for (formula, is_inductive) in [(repair.formula, false), (inductive.formula, true)] {
        let again = judge(SPIRAL, &formula);
        assert_eq!(
            (again.verdict, again.inductive),
            (Verdict::Proved, Some(is_inductive)),
            "{again:?}"
        );
    }
}

#[test]
fn claims_come_from_lists_and_name_their_loop() {
    let folder = Folder::with(
        "x = 0; while * do x = x/2 + [0, 1] done\nwhile * invariant x <= 2 do x = -abs(x) done",
    );
    folder.write("claims.txt", "\u{feff}# bounds\r\nx >= -2;\r\n\r\nx >= 0 // false here\r\n");
    let report = json(
        &folder
            .run("check loop.pil --claims claims.txt --claim -x<=3 --loop 2 --format json")
            .code(1),
    );
    let claims = report["loops"][1]["claims"]
        .as_array()
        .unwrap()
        .iter()
        .map(|claim| json!([claim["formula"], claim["line"], claim["verdict"]]));
    let expected = json!([
        ["x <= 2", 2, "proved"],
        ["-x<=3", null, "proved"],
        ["x >= -2", null, "proved"],
        ["x >= 0", null, "violated"]
    ]);
    assert_eq!(json!(claims.collect::<Vec<_>>()), expected);
}
