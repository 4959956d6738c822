//! The query that joins the parts of a proof.

use itertools::Itertools;

use super::text::{apply, compared, fill, number, polynomial};
use crate::trusted::kernel::{Ledger, Proved, parts};
use crate::trusted::model::{Cut, Model};

const PARTS: &str = include_str!("../../../smt-templates/parts.smt2");

pub fn query(model: &Model, proved: &Proved) -> String {
    let cells = proved.parts().iter().filter_map(|own| Some(&own.model().part()?.1)).collect_vec();
    let cut = |cut: &Cut| {
        format!(
            "({} knob.{} {})",
            if cut.is_above { ">=" } else { "<=" },
            cut.knob,
            number(&cut.at)
        )
    };
    let knobs = 0..cells.first().map_or(0, |cell| cell.knobs.len());
    let steps = proved.parts().iter().flat_map(|part| implications(model, proved, part));
    let values: [(_, &str); 3] = [
        ("knobs", &knobs.map(|at| format!("(declare-const knob.{at} Real)")).join("\n")),
        (
            "cells",
            &cells
                .iter()
                .map(|cell| format!("    {}", apply("and", cell.cuts.iter().map(cut), "true")))
                .join("\n"),
        ),
        ("steps", &steps.unique().join("\n")),
    ];
    fill(PARTS, &values)
}

/// For each bound that the part does not have word for word, that a value in the part's range breaks it.
fn implications(model: &Model, proved: &Proved, part: &Ledger) -> Vec<String> {
    let mut lines = Vec::new();
    for fact in &proved.lemma().facts {
        let is_own = |at: &usize| {
            part.facts().iter().any(|own| own.holds_at(*at) && own.formula() == fact.formula())
        };
        let copies = fact.at().iter().flat_map(|at| parts::copies(model, *at, part.model()));
        for (at, atom) in
            copies.filter(|at| !is_own(at)).cartesian_product(fact.clauses().iter().flatten())
        {
            let range = atom.as_bound().map(|(var, ..)| part.range(at, var)).unwrap_or_default();
            let ends = [(">=", range.lo), ("<=", range.hi)];
            let ends = ends
                .into_iter()
                .filter_map(|(side, end)| Some(format!("({side} value {})", number(&end?))));
            let bound =
                compared(&polynomial(&atom.poly, &mut |_| "value".to_owned()), atom.relation);
            lines.push(format!(
                "  {}",
                apply("and", ends.chain([format!("(not {bound})")]), "true")
            ));
        }
    }
    lines
}
