//! The distance from the ideal program: the ranges of the errors that its twin adds.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::{Asker, Distance, constants, point};
use crate::search::findings::{Findings, Obstacle, diagnosis};
use crate::search::goals::Detail;
use crate::search::options::Options;
use crate::search::propose::Region;
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Rat, Var};
use crate::trusted::certificate::question;
use crate::trusted::front::Span;
use crate::trusted::kernel::{FactId, parts};
use crate::trusted::model::ghost::ERRORS;
use crate::trusted::model::{Ghost, LocationId, LocationKind, Model};

/// An error is a small number that is compared with others, so its bound is made tighter than a range.
const PRECISION: f64 = 2e-3;
const MAX_LISTED: usize = 6;

impl Asker<'_> {
    pub(super) fn error(&mut self) {
        let model = self.found.ledger.model();
        let (ideal, unexplained) = constants::ideal(model.original());
        let found = match self.beside_its_twin(&ideal) {
            Ok(found) => found,
            Err(cause) => return self.no_error(&cause),
        };
        let mut results = BTreeSet::new();
        for scope in 0..model.loops.len() {
            let region = Region::new(model, scope, None);
            let heads = model
                .variables()
                .filter(|var| !model.is_hidden(*var) && model.loops[scope].has(*var));
            let heads = heads
                .filter(|var| !model.is_misleading(*var, region.head))
                .map(|var| (region.head, var));
            let mut missing = Vec::new();
            for (location, var) in heads.chain(region.assignments()) {
                match distance(&found, model, (location, var), &mut results) {
                    Some(own) => _ = self.answers.errors.insert(point(model, location, var), own),
                    None => missing.extend(Some(var).filter(|var| {
                        if location == region.head {
                            region.is_state(*var)
                        } else {
                            !is_constant(model, (location, *var))
                        }
                    })),
                }
            }
            if !missing.is_empty() {
                let (names, cause) = (
                    diagnosis::list(&region, &missing.into_iter().unique().collect_vec()),
                    cause(&found, scope),
                );
                self.explain(scope, format!("no bound on the error of {names}: {cause}"));
            }
        }
        self.answers.assumptions.extend(question::legend(found.ledger.model()));
        if !unexplained.is_empty() {
            let short = |own: &Rat| rational::show(&rational::round_digits(own, 9, Round::Nearest));
            let more = if unexplained.len() > MAX_LISTED { " and more" } else { "" };
            let list = unexplained.iter().take(MAX_LISTED).map(short).join(", ");
            self.answers.assumptions.push(format!("the ideal program keeps constants that may be rounded, where no one literal gives them as a factor: {list}{more}"));
        }
        self.answers.proofs.push((found.ledger, results));
    }

    /// The two programs are first held to the same way at each test. That keeps a clamp that never acts linear.
    fn beside_its_twin(&self, constants: &BTreeMap<Rat, Rat>) -> Result<Findings, String> {
        let model = self.found.ledger.model();
        let options = Options {
            usual_precision: PRECISION,
            precision: self.options.precision.map(|own| own.min(PRECISION)),
            effort: 4.0 * self.options.effort,
            ..self.options.clone()
        };
        let (mut apart, mut last) = (BTreeSet::new(), None::<(Arc<Model>, Span)>);
        loop {
            let ghost = Ghost::Error { constants: constants.clone(), apart: apart.clone() };
            let twin = model.with_ghost(ghost, self.deadline);
            let twin =
                twin.map_err(|fault| format!("on line {}, {}", fault.line, fault.message))?;
            if let Some((_, span)) = last.filter(|(own, _)| own.program.is_same(&twin.program)) {
                let place = model.source.place(span);
                return Err(format!(
                    "the test on {place} was not shown to come out the same in the ideal program"
                ));
            }
            let found = self.search(&twin, Detail::Survey, &options);
            let partings = question::partings(&found.ledger).collect_vec();
            let Some(first) = partings.first() else { return Ok(found) };
            last = Some((twin, *first));
            apart.extend(partings.iter().map(|span| span.start));
        }
    }

    fn no_error(&mut self, cause: &str) {
        for scope in 0..self.found.loops.len() {
            self.explain(scope, format!("no bound on the error: {cause}"));
        }
    }
}

/// The bounds at one point of `own`. Adds the facts that they come from to `results`.
fn distance(
    found: &Findings,
    own: &Model,
    (location, var): (LocationId, Var),
    results: &mut BTreeSet<FactId>,
) -> Option<Distance> {
    let (ledger, twin) = (&found.ledger, found.ledger.model());
    let [total, rounding, coefficients] =
        ERRORS.map(|start| twin.variable(&format!("{start}{}", own.names().of(var))));
    // The twin adds no variable for one that cannot differ.
    let Some(total) = total else {
        return Some(Distance {
            total: Rat::ZERO,
            rounding: Some(Rat::ZERO),
            coefficients: Some(Rat::ZERO),
        });
    };
    let copies = parts::copies(own, location, twin);
    let is_head = own.locations[location].kind == LocationKind::Head;
    let mut size = |error: Var| {
        let sees = |at: &&usize| {
            is_head
                || twin.locations[**at].incoming.iter().all(|edge| edge.update.contains_key(&error))
        };
        let sizes: Vec<_> = copies
            .iter()
            .filter(sees)
            .map(|at| ledger.range(*at, error).size())
            .collect::<Option<_>>()?;
        results.extend(copies.iter().flat_map(|at| ledger.range_facts(*at, error)));
        Some(rational::round_digits(&sizes.into_iter().max()?, 4, Round::Up))
    };
    let total = size(total)?;
    Some(match rounding.zip(coefficients) {
        Some((rounding, coefficients)) => {
            Distance { rounding: size(rounding), coefficients: size(coefficients), total }
        }
        None => Distance { rounding: Some(total.clone()), coefficients: Some(Rat::ZERO), total },
    })
}

/// Whether an assignment gives a constant, as a clamp does. The ideal program may not pass there at all.
fn is_constant(model: &Model, (location, var): (LocationId, Var)) -> bool {
    let mut edges = model.locations[location].incoming.iter();
    edges.all(|edge| edge.new_value(var).is_some_and(|value| value.degree() == 0))
}

fn cause(found: &Findings, scope: usize) -> String {
    let model = found.ledger.model();
    let region = Region::new(model, scope, None);
    let is_error = |var: &Var| !model.is_hidden(*var);
    let own = found.loops[scope].obstacles.iter().find_map(|own| match own {
        Obstacle::Unbounded { vars, cause, .. } if vars.iter().any(is_error) => {
            Some(cause.to_string())
        }
        _ => None,
    });
    let mut values = region.inside.iter().flat_map(|edge| edge.update.values());
    match own {
        _ if values.any(|new| new.value.degree() > 1) => {
            "the loop is not linear with constant coefficients, and no bound was found that it keeps".to_owned()
        }
        Some(cause) => cause,
        None => "it is computed from a value that has none, or that the ideal program has no counterpart of".to_owned(),
    }
}
