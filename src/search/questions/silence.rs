//! What a loop leaves once its inputs are zero: the proved bounds, and runs that come near them.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::{Asker, Remainder, point};
use crate::search::findings::{Findings, diagnosis};
use crate::search::goals::Detail;
use crate::search::options::Options;
use crate::search::propose::Region;
use crate::search::propose::dynamics::{Behaviour, NominalStep};
use crate::search::runs::{Hints, after_silence};
use crate::search::threads;
use crate::trusted::algebra::rational::{self, Round};
use crate::trusted::algebra::{Rat, Var};
use crate::trusted::certificate::question;
use crate::trusted::front::ast::{Statement, StatementKind};
use crate::trusted::interpreter::Place;
use crate::trusted::kernel::parts;
use crate::trusted::model::ghost::SILENCE;
use crate::trusted::model::{Ghost, Model};

/// The most runs, and the operations that they share.
const MAX_RUNS: usize = 24;
const FUEL: usize = 3_000_000;

impl Asker<'_> {
    pub(super) fn silence(&mut self, scope: usize) {
        let model = self.found.ledger.model();
        let region = Region::new(model, scope, None);
        let is_head = |at: &usize| model.loops.iter().any(|own| own.head == *at);
        let mut note =
            |cause: &str| self.answers.notes.push((scope, format!("no residue: {cause}")));
        if region.locations[1..].iter().any(is_head) {
            return note("steps are counted in the loops inside this one");
        }
        let is_shown = |var: &Var| {
            !model.is_hidden(*var) && model.loops[scope].has(*var) && region.is_state(*var)
        };
        let state = region.vars.iter().copied().filter(is_shown).collect_vec();
        let is_counter = |var: &Var| {
            let mut values = region.inside.iter().filter_map(|edge| edge.new_value(*var));
            values.all(|value| {
                value.degree() == 0 || (value.vars() == [*var].into() && value.slope(*var).is_one())
            })
        };
        if region
            .changing
            .iter()
            .all(|var| is_counter(var) || model.is_misleading(*var, region.head))
        {
            return self.explain(
                scope,
                "no residue: the loop has no state that is followed, but counters".to_owned(),
            );
        }
        let silent = match model.with_ghost(Ghost::Silence(scope), self.deadline) {
            Ok(silent) => silent,
            Err(fault) => return note(&fault.message),
        };
        if !can_be_silent(&silent, scope) {
            return note("an assumption keeps an input from being zero");
        }
        let options = Options { effort: 4.0 * self.options.effort, ..self.options.clone() };
        let mut found = self.search(&silent, Detail::TightRanges, &options);
        // That search has ranges of its own, which may be far wider than those that are reported.
        let silent = Arc::clone(found.ledger.model());
        found.residues.retain(|(at, var), own| {
            let copies = parts::copies(&silent, *at, model).into_iter();
            let sizes: Option<Vec<_>> =
                copies.map(|at| self.found.ledger.range(at, *var).size()).collect();
            sizes.into_iter().flatten().max().is_none_or(|size| own.size < size)
        });
        let has_none = |var: &Var| {
            !is_counter(var)
                && !found.residues.contains_key(&(found.ledger.model().loops[scope].head, *var))
        };
        let missing = state.into_iter().filter(has_none).collect_vec();
        if !missing.is_empty() {
            let (names, cause) =
                (diagnosis::list(&region, &missing), cause(&found, scope, &missing));
            self.explain(scope, format!("no residue for {names}: {cause}"));
        }
        if !found.residues.is_empty() {
            self.record(found, scope);
        }
    }

    fn record(&mut self, found: Findings, scope: usize) {
        let model = found.ledger.model();
        let steps = found.residues.values().map(|own| own.steps).max().unwrap_or(0);
        let probes =
            found.residues.keys().map(|(at, var)| (Place::of(model, *at), *var)).collect_vec();
        let (hints, head) = (Hints::of(model), Place::of(model, model.loops[scope].head));
        let runs = (FUEL / (60 * steps + 2000)).clamp(2, MAX_RUNS);
        let run = |style| {
            after_silence(
                model.own_program(),
                &hints,
                (head, scope),
                &probes,
                (style, steps),
                self.deadline,
            )
        };
        let seen = threads::map((0..runs as u64).collect(), run);
        let copies = found
            .residues
            .iter()
            .enumerate()
            .into_group_map_by(|(_, ((at, var), _))| point(model, *at, *var));
        for (point, copies) in copies {
            let all =
                (0..model.locations.len()).filter(|at| point == super::point(model, *at, point.2));
            let is_whole =
                all.filter(|at| !model.locations[*at].incoming.is_empty()).count() <= copies.len();
            let size =
                copies.iter().map(|(_, (_, own))| own.size.clone()).max().unwrap_or_default();
            let steps = copies.iter().map(|(_, (_, own))| own.steps).max().unwrap_or(0);
            let sizes = itertools::iproduct!(&seen, &copies).filter_map(|(run, (at, _))| {
                Some((-run[*at].lo.clone()?).max(run[*at].hi.clone()?).max(Rat::ZERO))
            });
            let reached = sizes.max().map(|own| {
                if own.is_int() { own } else { rational::round_digits(&own, 4, Round::Down) }
            });
            self.answers
                .residues
                .extend(is_whole.then_some((point, Remainder { size, steps, reached })));
        }
        self.answers.assumptions.extend(question::legend(model));
        let results: BTreeSet<_> = found.residues.values().map(|own| own.fact).collect();
        self.answers.proofs.push((found.ledger, results));
    }
}

/// Whether a silent iteration can come to its end. If not, any residue would be proved.
fn can_be_silent(model: &Arc<Model>, scope: usize) -> bool {
    let (region, count) = (Region::new(model, scope, None), model.variable(SILENCE));
    let last = region.inside.iter().filter(|edge| edge.to == region.head);
    last.filter_map(|edge| edge.new_value(count?)).any(|own| own.degree() > 0)
}

fn cause(found: &Findings, scope: usize, vars: &[Var]) -> &'static str {
    let region = Region::new(found.ledger.model(), scope, None);
    let behaviours = region
        .inside
        .iter()
        .filter_map(|edge| NominalStep::new(edge, &region.unknowns()))
        .flat_map(|step| {
            let blocks = step
                .blocks()
                .into_iter()
                .filter(|block| block.iter().any(|var| vars.contains(var)));
            blocks.map(|block| step.behaviour(&block)).collect_vec()
        });
    let behaviours = behaviours.collect_vec();
    let mut values =
        region.inside.iter().flat_map(|edge| vars.iter().filter_map(|var| edge.new_value(*var)));
    if values.any(|value| value.degree() > 1) {
        "the loop is not linear with constant coefficients"
    } else if behaviours.contains(&Behaviour::Undamped) {
        "on some path nothing damps the state"
    } else if vars.iter().all(|var| found.ledger.range(region.head, *var).ends().is_none()) {
        "there is no range to start from"
    } else if hears_a_buffer(region.model, scope) {
        "the loop loads samples that were not shown to be zero in silence"
    } else {
        "silence was not shown to narrow the range, as when a clamp acts in it too"
    }
}

/// Whether the loop has a load that silence leaves as it is. Any other shares its `place` with an assignment of 0.
fn hears_a_buffer(model: &Model, scope: usize) -> bool {
    let body = model.program.statements().into_iter().find_map(|own| match &own.kind {
        StatementKind::While(own) if own.id == scope => Some(Statement::all_in(&own.body)),
        _ => None,
    });
    let by_place = body.into_iter().flatten().into_group_map_by(|own| own.place);
    let loads = |own: &Statement| own.pairs().iter().any(|(_, value)| value.loaded().is_some());
    by_place.values().any(|all| matches!(all[..], [own] if loads(own)))
}
