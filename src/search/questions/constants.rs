//! The numbers that a program's rounded constants were written as.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::trusted::algebra::{Format, Rat, rational};
use crate::trusted::front::Operator;
use crate::trusted::front::ast::{Expr, ExprKind, Statement};
use crate::trusted::front::c::{TokenKind, tokens};
use crate::trusted::model::Model;

/// With more literals than this, a constant that none gives is not looked for among their sums and products.
const MAX_COMBINED: usize = 48;
/// A fraction with more bits may have been rounded.
const SHORT: usize = 12;
/// A smaller whole factor would be near some scaled literal by chance.
const LEAST_FIXED_POINT: u32 = 256;

struct Literal {
    value: Rat,
    is_floating: bool,
    is_single: bool,
}

/// The sizes of the constants that the twin can replace.
#[derive(Default)]
struct Constants {
    fractions: BTreeSet<Rat>,
    /// The whole numbers that are factors of floats, and those that are factors of integers.
    float_factors: BTreeSet<Rat>,
    integer_factors: BTreeSet<Rat>,
    /// The whole numbers that are assigned, or stand in a table.
    held: BTreeSet<Rat>,
}

/// For each constant that was rounded, its exact value. And the constants that may have been rounded, and stay.
pub fn ideal(model: &Model) -> (BTreeMap<Rat, Rat>, Vec<Rat>) {
    let mut own = Constants::default();
    let statements = model.program.statements();
    statements.into_iter().flat_map(Statement::expressions).for_each(|expr| own.gather(expr));
    let literals = literals(model);
    let mut written = BTreeMap::<Rat, BTreeSet<Rat>>::new();
    for literal in literals.iter().filter(|own| own.is_floating && model.program.rounds) {
        for near in roundings(literal) {
            written.entry(near).or_default().insert(literal.value.clone());
        }
    }
    written.retain(|near, _| own.fractions.contains(near) || own.float_factors.contains(near));
    for (near, exact) in &mut written {
        exact.extend(own.integer_factors.get(near).cloned());
    }
    let is_open = |own: &&Rat| {
        model.program.rounds && rational::bits(own) > SHORT && !written.contains_key(own)
    };
    let mut open: BTreeSet<_> = own.fractions.iter().filter(is_open).cloned().collect();
    let values =
        literals.iter().map(|own| own.value.clone()).chain([Rat::ONE]).unique().collect_vec();
    if values.len() <= MAX_COMBINED && !open.is_empty() {
        let found = combinations(&values).filter(|(near, _)| open.remove(near));
        written.extend(found.map(|(near, exact)| (near, [exact].into())));
    }
    if model.program.outside.is_some() {
        open.extend(own.held.iter().filter(|own| !fixed_point(own, &literals).is_empty()).cloned());
        let factors = own.integer_factors.difference(&own.float_factors);
        written.extend(factors.map(|own| (own.clone(), fixed_point(own, &literals))));
    }
    open.extend(written.iter().filter(|(_, all)| all.len() > 1).map(|(near, _)| near.clone()));
    let sole = written
        .into_iter()
        .filter_map(|(near, all)| Some((near, all.into_iter().exactly_one().ok()?)));
    (sole.filter(|(near, exact)| near != exact).collect(), open.into_iter().collect())
}

impl Constants {
    fn gather(&mut self, expr: &Expr) {
        if let ExprKind::Number(value) = &expr.kind {
            if value.is_int() { &mut self.held } else { &mut self.fractions }
                .insert(rational::abs(value));
        }
        let holds_operands =
            matches!(expr.kind, ExprKind::Apply(Operator::Select(_) | Operator::Store, _));
        for operand in expr.operands() {
            let factors = match expr.kind {
                ExprKind::Product(..) => &mut self.integer_factors,
                _ => &mut self.float_factors,
            };
            match &operand.kind {
                ExprKind::Number(value) if value.is_int() && expr.is_a_product() => {
                    factors.insert(rational::abs(value));
                }
                ExprKind::Number(value) if value.is_int() && !holds_operands => {}
                _ => self.gather(operand),
            }
        }
    }
}

/// The decimal literals of the program's own files, and of its driver.
fn literals(model: &Model) -> Vec<Literal> {
    let files =
        model.source.compiled().into_iter().flat_map(|own| &own.files).filter(|own| !own.is_system);
    let texts = [model.source.text().to_owned()]
        .into_iter()
        .chain(files.map(|own| own.lines.join("\n")))
        .collect_vec();
    let numbers =
        texts.iter().flat_map(|text| tokens(text)).filter(|token| token.kind == TokenKind::Number);
    let read = |text: &str| {
        let digits = text.trim_end_matches(['f', 'F', 'l', 'L', 'u', 'U']);
        let value = rational::parse_decimal(digits, 400).filter(|own| !own.is_zero())?;
        let is_floating = model.program.outside.is_none() || digits.contains(['.', 'e', 'E']);
        Some(Literal { value, is_floating, is_single: text.ends_with(['f', 'F']) })
    };
    numbers.map(|token| token.text).unique().filter_map(read).collect()
}

/// What a literal becomes as a float, as a double, and as a double that is then narrowed.
fn roundings(literal: &Literal) -> Vec<Rat> {
    let double = Format::Double.nearest(&literal.value).filter(|_| !literal.is_single);
    let narrowed = double.as_ref().and_then(|own| Format::Single.nearest(own));
    [double, Format::Single.nearest(&literal.value), narrowed].into_iter().flatten().collect()
}

/// The exact values that an integer may stand for, as 32735 does for `Q15(0.999)` and 33 for one less that.
fn fixed_point(factor: &Rat, literals: &[Literal]) -> BTreeSet<Rat> {
    if literals.iter().any(|own| own.value == *factor) {
        return BTreeSet::new();
    }
    let floating = literals.iter().filter(|own| own.is_floating && !own.value.is_int());
    let scaled = itertools::iproduct!(floating, 8..32).flat_map(|(literal, bits)| {
        let one = Rat::from(1_u64 << bits);
        let own = &literal.value * &one;
        let is_large = own >= Rat::from(LEAST_FIXED_POINT);
        let is_usual = [14, 15, 30, 31].contains(&bits);
        [(is_large || is_usual).then(|| own.clone()), is_usual.then(|| one - own)]
    });
    scaled
        .flatten()
        .filter(|own| {
            !own.is_int() && rational::abs(&(own - factor)) < Rat::ONE && *factor > Rat::from(2)
        })
        .collect()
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
