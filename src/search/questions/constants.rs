//! The numbers that a program's rounded constants were written as.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::trusted::algebra::{Format, Rat, rational};
use crate::trusted::front::ast::{Expr, ExprKind, Statement};
use crate::trusted::front::c::{TokenKind, tokens};
use crate::trusted::model::Model;

/// With more literals than this, a constant that none gives is not looked for among their sums and products.
const MAX_COMBINED: usize = 48;

/// For each constant that was rounded, its exact value. And the constants that nothing in the source accounts for.
pub fn ideal(model: &Model) -> (BTreeMap<Rat, Rat>, Vec<Rat>) {
    if !model.program.rounds {
        return Default::default();
    }
    let mut constants = BTreeSet::new();
    let statements = model.program.statements();
    statements
        .into_iter()
        .flat_map(Statement::expressions)
        .for_each(|own| gather(own, &mut constants));
    let literals = literals(model);
    let mut written = BTreeMap::new();
    for literal in &literals {
        roundings(literal)
            .into_iter()
            .for_each(|near| _ = written.entry(near).or_insert(literal.clone()));
    }
    if literals.len() <= MAX_COMBINED && constants.iter().any(|own| !written.contains_key(own)) {
        combinations(&literals).for_each(|(near, exact)| _ = written.entry(near).or_insert(exact));
    }
    let (known, unknown): (Vec<_>, Vec<_>) =
        constants.into_iter().partition(|own| written.contains_key(own));
    let exact = known.into_iter().map(|own| (own.clone(), written[&own].clone()));
    (exact.filter(|(own, exact)| own != exact).collect(), unknown)
}

/// The sizes of the constants with so many digits that they may have been rounded.
fn gather(expr: &Expr, constants: &mut BTreeSet<Rat>) {
    match &expr.kind {
        ExprKind::Number(value) if !value.is_int() && rational::bits(value) > 12 => {
            constants.insert(rational::abs(value));
        }
        _ => expr.operands().into_iter().for_each(|own| gather(own, constants)),
    }
}

/// The decimal literals of the program's own files, and of its driver.
fn literals(model: &Model) -> Vec<Rat> {
    let files =
        model.source.compiled().into_iter().flat_map(|own| &own.files).filter(|own| !own.is_system);
    let texts = [model.source.text().to_owned()]
        .into_iter()
        .chain(files.map(|own| own.lines.join("\n")))
        .collect_vec();
    let numbers =
        texts.iter().flat_map(|text| tokens(text)).filter(|token| token.kind == TokenKind::Number);
    let values = numbers.filter_map(|token| {
        rational::parse_decimal(token.text.trim_end_matches(['f', 'F', 'l', 'L']), 400)
    });
    [Rat::ONE].into_iter().chain(values).filter(|own| !own.is_zero()).unique().collect()
}

/// What a literal becomes as a double, as a float, and as a double that is then narrowed.
fn roundings(literal: &Rat) -> Vec<Rat> {
    let double = Format::Double.nearest(literal);
    let narrowed = double.as_ref().and_then(|own| Format::Single.nearest(own));
    [double, Format::Single.nearest(literal), narrowed].into_iter().flatten().collect()
}

/// What a compiler folds one operation on two literals to, such as `1 - 0.01f`, with the exact value.
fn combinations(literals: &[Rat]) -> impl Iterator<Item = (Rat, Rat)> {
    let operations: [fn(&Rat, &Rat) -> Rat; 4] =
        [|a, b| a - b, |a, b| a / b, |a, b| a + b, |a, b| a * b];
    let all =
        itertools::iproduct!(operations, [Format::Single, Format::Double], literals, literals);
    all.flat_map(|(operation, format, a, b)| {
        let near = format.nearest(a).zip(format.nearest(b).filter(|own| !own.is_zero()));
        let folded = near.and_then(|(a, b)| format.nearest(&operation(&a, &b)));
        let narrowed = folded.as_ref().and_then(|own| Format::Single.nearest(own));
        [folded, narrowed].into_iter().flatten().map(move |near| (near, operation(a, b)))
    })
}
