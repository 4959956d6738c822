//! The rule that a fact holds of all runs if it holds of each part of them.

use std::sync::Arc;

use super::{Fact, Ledger, Refusal};
use crate::trusted::model::{Atom, LocationId, LocationKind, Model, Part, Relation, Symbol};

/// Succeeds if the ledgers are about parts of this program, cover its runs, and assume nothing.
pub fn cover(model: &Arc<Model>, parts: &[Ledger]) -> Result<(), Refusal> {
    let part = |ledger: &'_ Ledger| {
        let (whole, part) = ledger.model().part()?;
        let own = &ledger.model().abstraction;
        // Without monotone rounding, a product's range also holds its unrounded value. With it, it need not.
        let is_plain = own.is_plain() && own.monotone <= model.abstraction.monotone;
        (Arc::ptr_eq(whole, model.original()) && is_plain && ledger.is_unconditional())
            .then(|| part.clone())
    };
    let parts: Vec<_> =
        parts.iter().map(part).collect::<Option<_>>().ok_or(Refusal::ForeignPart)?;
    Part::cover(&Vec::from_iter(&parts)).then_some(()).ok_or(Refusal::Uncovered)
}

/// The locations of a part's model that stand for one of the whole program's.
pub fn copies(whole: &Model, location: LocationId, part: &Model) -> Vec<LocationId> {
    let own = &whole.locations[location];
    let is_copy =
        |at: &usize| (part.locations[*at].kind, part.locations[*at].place) == (own.kind, own.place);
    (0..part.locations.len()).filter(is_copy).collect()
}

/// Whether the part has this very fact at each copy of the location, or ranges that imply it.
pub fn shows(part: &Ledger, whole: &Model, fact: &Fact, location: LocationId) -> bool {
    let is_claim = whole
        .assertions
        .iter()
        .any(|own| own.location == location && own.claimed.text == fact.formula());
    // An assertion is reached only by the paths that may break it, so nothing else carries over from there.
    let is_stated = is_claim
        || matches!(whole.locations[location].kind, LocationKind::Head | LocationKind::Assignment);
    let has_no_old = fact.vars().all(|var| matches!(Symbol::of(var), Symbol::State(_)));
    let holds = |at: &LocationId| {
        let is_in_range = |clause: &Vec<Atom>| match &clause[..] {
            [atom] if atom.relation == Relation::NonNegative => {
                atom.as_range().is_some_and(|(var, range)| range.holds(&part.range(*at, var)))
            }
            _ => false,
        };
        part.facts().iter().any(|own| own.holds_at(*at) && own.formula() == fact.formula())
            || (fact.divisions().is_empty() && fact.clauses().iter().all(is_in_range))
    };
    let copies = copies(whole, location, part.model());
    is_stated && has_no_old && !copies.is_empty() && copies.iter().all(holds)
}
