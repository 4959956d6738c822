//! Says what a proved fact is, and where it holds, in words that claim no more than the ledger does.

use itertools::Itertools;

use super::VerifiedFact;
use crate::trusted::front::ast::{Claimed, Statement, StatementKind, VariableId};
use crate::trusted::front::{Span, without_comments};
use crate::trusted::kernel::{Fact, Ledger};
use crate::trusted::model::{LocationId, LocationKind, Symbol};

/// Words a fact at one of its locations. `spelled` picks the text to show for an assertion.
pub fn described(
    ledger: &Ledger,
    statements: &[&Statement],
    (fact, location): (&Fact, LocationId),
    spelled: fn(&Claimed) -> &str,
) -> VerifiedFact {
    let (model, mut place) = (ledger.model(), ledger.model().describe(location));
    // A reader takes `old` to mean this loop's entry, so say when it does not.
    let entered = fact.vars().find_map(|var| {
        if let Symbol::Old(scope, _) = Symbol::of(var) {
            Some(model.loops[scope].head)
        } else {
            None
        }
    });
    if let Some(head) = entered.filter(|head| *head != location) {
        place += &format!(
            ", with `old` for the loop on {}",
            model.source.place(model.locations[head].span)
        );
    }
    let (own, claimed) = (&model.locations[location], |at: LocationId| {
        Some(&model.assertions.iter().find(|own| own.location == at)?.claimed)
    });
    // An assertion of C is proved of hidden operands, which would tell a reader nothing.
    let said = claimed(location)
        .filter(|claimed| claimed.text == fact.formula() && claimed.unreadable.is_none());
    let holds_in = |copy: LocationId| {
        let formula = said.and(claimed(copy)).map_or(Some(fact.formula()), |other| {
            other.unreadable.is_none().then_some(&other.text)
        });
        let reads_alike =
            said.zip(claimed(copy)).is_none_or(|(own, other)| spelled(own) == spelled(other));
        reads_alike
            && ledger
                .facts()
                .iter()
                .any(|other| other.holds_at(copy) && Some(other.formula()) == formula)
    };
    // Code has a copy for each inlined call and each unrolled pass. The fact may hold in only some.
    let holds_in_every_copy = match own.kind {
        LocationKind::Assignment => {
            let is_about = |id: &VariableId| {
                fact.vars().next().is_none() || fact.vars().contains(&Symbol::State(*id).var())
            };
            let sets = |statement: &Statement| match &statement.kind {
                StatementKind::Assign(pairs) => pairs.iter().any(|(id, _)| is_about(id)),
                _ => false,
            };
            // The place names a line, and the header of a `for` has two assignments on one.
            let is_there = |span: Span| match model.source.compiled() {
                Some(_) => (span.file(), span.line()) == (own.span.file(), own.span.line()),
                None => span == own.span,
            };
            let is_covered = |statement: &&&Statement| {
                (0..model.locations.len()).any(|at| {
                    model.locations[at].place == statement.place
                        && model.locations[at].kind == own.kind
                        && holds_in(at)
                })
            };
            statements
                .iter()
                .filter(|statement| is_there(statement.span) && sets(statement))
                .all(|statement| is_covered(&statement))
        }
        // A copy that may wrap has no such location.
        LocationKind::Wraparound => false,
        _ => {
            let mut copies = (0..model.locations.len()).filter(|at| {
                model.locations[*at].span == own.span && model.locations[*at].kind == own.kind
            });
            copies.all(holds_in)
        }
    };
    if !holds_in_every_copy || model.program.partial.contains(&own.span.start) {
        place += if own.kind == LocationKind::Head {
            ", in some of its calls"
        } else {
            ", in some of its calls or passes"
        };
    }
    VerifiedFact {
        formula: said
            .map_or_else(|| without_comments(fact.formula()), |claimed| plain(spelled(claimed))),
        place,
    }
}

/// Keeps a certificate from writing control codes to a terminal.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}
