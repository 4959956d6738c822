//! A proof by parts, or by the order of rounded results, is refused when it leaves anything out.

use predicates::str::contains;
use serde_json::{Value, json};

use crate::certificates::{assert_refused, assert_unsat_throughout, frozen, refusal, replacing};
use crate::common::*;

/// A frozen sample, and the pointer to its lemma with the rule `parts`.
fn with_parts(name: &str) -> (Value, String) {
    let original = frozen(name);
    assert_eq!(refusal(&original), None);
    let at = original["lemmas"].as_array().unwrap().iter().position(|own| own["rule"] == "parts");
    (original, format!("/lemmas/{}", at.unwrap()))
}

#[test]
fn the_cells_must_cover_all_runs() {
    let (original, lemma) = with_parts("v2-cells");
    let (parts, reason) = (format!("{lemma}/parts"), "leave out some runs");
    let count = original.pointer(&parts).unwrap().as_array().unwrap().len();
    for at in [0, count / 2, count - 1] {
        let without = |all: &mut Value| drop(all.as_array_mut().unwrap().remove(at));
        assert_refused(&original, &parts, without, reason);
    }
    assert_refused(&original, &parts, |all| *all = json!([]), reason);
    assert_refused(&original, &parts, |all| all[0] = all[1].clone(), reason);
}

#[test]
fn a_cell_has_the_proofs_of_its_own_cuts() {
    let (original, lemma) = with_parts("v2-cells");
    // The first two cells meet at this cut, so they still cover when both move it.
    let moved = |parts: &mut Value| {
        (0..2_usize).for_each(|at| parts[at]["program"]["cuts"][2]["at"] = json!("-0.7"))
    };
    assert_refused(&original, &format!("{lemma}/parts"), moved, "do not add up");
    assert_refused(&original, "/program/source", replacing("1.2)", "1.6)"), "do not add up");
}

#[test]
fn a_cut_needs_a_knob_that_is_set_once() {
    let (original, lemma) = with_parts("v2-cells");
    // No statement outside the loop has the place 50.
    for (field, value, reason) in
        [("cuts/0/knob", 1, "no knob"), ("knobs/0/after", 50, "no statement outside the loops")]
    {
        let pointer = format!("{lemma}/parts/0/program/{field}");
        assert_refused(&original, &pointer, |old| *old = json!(value), reason);
    }
}

#[test]
fn a_part_must_prove_the_ranges_that_it_assumes() {
    let (original, lemma) = with_parts("v2-cells");
    let pointer = format!("{lemma}/parts/0/lemmas");
    assert_refused(&original, &pointer, |all| *all = json!([]), "assumes a range of x");
}

#[test]
fn a_bound_must_hold_in_every_part() {
    // Some cells keep within 7, and others do not.
    for (name, tighter) in [("v2-cells", "-7 <= x <= 7"), ("v2-modes", "-3 <= x <= 3")] {
        let (original, lemma) = with_parts(name);
        let pointer = format!("{lemma}/facts/1/formula");
        assert_refused(&original, &pointer, |old| *old = json!(tighter), "not shown of every part");
    }
}

#[test]
fn a_claim_is_not_proved_by_parts_that_prove_another() {
    let (original, lemma) = with_parts("v2-cells");
    let tighter = |file: &mut Value| {
        for pointer in ["/program/source".to_owned(), format!("{lemma}/facts/0/formula")] {
            replacing("<= 100", "<= 1")(file.pointer_mut(&pointer).unwrap());
        }
    };
    assert_refused(&original, "", tighter, "not shown of every part");
}

#[test]
fn a_mode_has_the_proofs_of_its_own_range() {
    let (original, lemma) = with_parts("v2-modes");
    let cases = [
        ("ends", json!(["1"]), "do not add up"),
        ("ends", json!(["-2"]), "do not add up"),
        ("ends", json!([]), "do not add up"),
        ("ends", json!(["-1", "0"]), "obligations"),
        ("from", json!(9999), "begin at no statement"),
    ];
    for (field, value, reason) in cases {
        let pointer = format!("{lemma}/parts/0/program/modes/{field}");
        assert_refused(&original, &pointer, |old| *old = value, reason);
    }
}

#[test]
fn monotone_rounding_must_be_named_and_gives_no_strict_order() {
    let original = frozen("v2-monotone");
    assert_eq!(refusal(&original), None);
    let without = |file: &mut Value| drop(file.as_object_mut().unwrap().remove("monotone"));
    assert_refused(&original, "", without, "no premise");
    assert_refused(&original, "/program/source", replacing("(0, 1)", "(0, 1.5)"), "`z <= x`");
    let strict = |file: &mut Value| {
        *file = serde_json::from_str(&file.to_string().replace("z <= x", "z < x")).unwrap()
    };
    assert_refused(&original, "", strict, "the goal is strict");
}

#[test]
fn other_solvers_agree_with_parts_and_monotone_rounding() {
    for (name, arithmetic, field) in [
        ("v2-cells", "real", "\"cuts\""),
        ("v2-modes", "real", "\"modes\""),
        ("v2-monotone", "f32", "\"monotone\""),
    ] {
        let folder = Folder::with(frozen(name)["program"]["source"].as_str().unwrap());
        folder
            .run(&format!("check loop.pil --arith {arithmetic} --certify --timeout 600"))
            .success();
        assert!(folder.read("certificates/loop.cert.json").contains(field), "{name}");
        assert_unsat_throughout(&folder.read("certificates/loop.smt2"));
    }
}

#[test]
fn false_certificates_that_combine_two_abstractions_are_refused() {
    for (text, reason) in [
        // The slice drops the copies of a label, and with them the runs that jump there.
        (include_str!("../data/lost-label.cert.json"), "the label of a jump"),
        // The part bounds a rounded product, and the whole takes that for the unrounded one too.
        (include_str!("../data/monotone-part.cert.json"), "a part is of another program"),
    ] {
        let folder = Folder::with("");
        folder.write("a.cert.json", text);
        folder.run("verify a.cert.json --timeout 600").code(1).stdout(contains(reason));
    }
}
