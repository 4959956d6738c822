//! The proofs that answer a design question, as a certificate stores them.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::format::{File, read_number};
use super::proofs::proved;
use super::results::{described, plain};
use super::verify::{Rejection, VerifiedFact, faulty};
use crate::trusted::algebra::rational;
use crate::trusted::deadline::Deadline;
use crate::trusted::front::Span;
use crate::trusted::front::ast::Statement;
use crate::trusted::kernel::{FactId, Ledger};
use crate::trusted::model::{Assertion, Ghost, LocationKind, Model};
use crate::trusted::smt::Solver;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Question {
    /// Each compiled constant that the ideal program has another for, and that one.
    Error {
        constants: Vec<(String, String)>,
        #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
        apart: BTreeSet<usize>,
    },
    Silence {
        #[serde(rename = "loop")]
        scope: usize,
    },
}

/// The tests at which the ideal program may go another way. No error means anything unless there is none.
pub fn partings(ledger: &Ledger) -> impl Iterator<Item = Span> {
    let is_unreached = |own: &&Assertion| {
        ledger
            .facts()
            .iter()
            .any(|fact| fact.holds_at(own.location) && fact.formula() == own.claimed.text)
    };
    let open = ledger.model().assertions.iter().filter(move |own| !is_unreached(own));
    open.map(|own| own.claimed.formula.span)
}

/// What the variables that the question adds mean, in words.
pub fn legend(model: &Model) -> Vec<String> {
    let line_of = |scope: usize| model.source.place(model.locations[model.loops[scope].head].span);
    model.ghost.iter().flat_map(|ghost| ghost.legend(line_of)).collect()
}

/// Whether no two questions give one name two meanings at the same place.
pub fn are_distinct(all: &[File<Question>]) -> bool {
    let scope = |own: &File<Question>| match own.program {
        Question::Silence { scope } => Some(scope),
        Question::Error { .. } => None,
    };
    all.iter().map(scope).all_unique()
}

impl File<Question> {
    /// `None` for a ledger about the program alone.
    pub fn of_question(ledger: &Ledger, results: &BTreeSet<FactId>) -> Option<Self> {
        let question = match ledger.model().ghost.as_ref()? {
            Ghost::Silence(scope) => Question::Silence { scope: *scope },
            Ghost::Error { constants, apart } => Question::Error {
                apart: apart.clone(),
                constants: constants
                    .iter()
                    .map(|(own, ideal)| (rational::show(own), rational::show(ideal)))
                    .collect(),
            },
        };
        Some(Self::about(question, ledger, results))
    }

    /// Checks the proofs, and words the results.
    pub(super) fn answered(
        &self,
        original: &Arc<Model>,
        solver: &mut Solver,
        deadline: &Deadline,
    ) -> Result<(Ledger, Vec<VerifiedFact>), Rejection> {
        let ghost = match &self.program {
            Question::Silence { scope } => Ghost::Silence(*scope),
            Question::Error { constants, apart } => {
                let pair =
                    |(own, ideal): &(String, String)| Ok((read_number(own)?, read_number(ideal)?));
                let constants =
                    constants.iter().map(pair).try_collect().map_err(Rejection::Refused)?;
                Ghost::Error { constants, apart: apart.clone() }
            }
        };
        let (ledger, results) =
            proved(self, &original.with_ghost(ghost, deadline).map_err(faulty)?, solver, deadline)?;
        let model = ledger.model();
        if let Some(span) = partings(&ledger).next() {
            let place = plain(&model.source.place(span));
            return Err(Rejection::Refused(format!(
                "it does not show that the ideal program agrees with the test on {place}"
            )));
        }
        let is_stated = |(id, at): &(FactId, usize)| {
            matches!(model.locations[*at].kind, LocationKind::Head | LocationKind::Assignment)
                && !ledger.facts()[*id].vars().any(|var| model.is_misleading(var, *at))
                && match &self.program {
                    Question::Silence { scope } => model.loops.get(*scope).is_some_and(|own| {
                        own.region.contains(at)
                            && model.loops.iter().all(|other| {
                                other.id == own.id || !own.region.contains(&other.head)
                            })
                    }),
                    Question::Error { .. } => true,
                }
        };
        if !model.abstraction.is_plain() || !results.iter().all(is_stated) {
            return Err(Rejection::Refused(
                "it answers a question about what its model does not follow".to_owned(),
            ));
        }
        let mut statements = model.program.statements();
        statements.retain(|own| own.place != Statement::ADDED);
        let describe = |(id, at): (FactId, usize)| {
            described(&ledger, &statements, (&ledger.facts()[id], at), |own| &own.meaning)
        };
        let results = results.into_iter().map(describe).collect();
        Ok((ledger, results))
    }
}
