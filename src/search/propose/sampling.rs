//! Reachable states modulo a prime. Inequality guards are ignored, so more states are reached.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::search::effort;
use crate::search::numeric::modular::Field;
use crate::trusted::algebra::Var;
use crate::trusted::model::{Edge, LocationId, Model, Relation, Symbol};

/// The budget of one sampling, in evaluated terms.
const MAX_WORK: usize = 6_000_000;
/// The effort of evaluating one term.
const WORK_COST: usize = 20;

type Terms = Vec<(u64, Vec<Var>)>;

struct Move {
    to: LocationId,
    locals: usize,
    /// Polynomials that must be zero (`true`) or non-zero (`false`).
    tests: Vec<(Terms, bool)>,
    /// A local that an equality defines, as the rest of that equality.
    definitions: Vec<(Var, Terms)>,
    update: Vec<(Var, Terms)>,
}

/// Up to `count` distinct states of the wanted variables at each location.
pub fn states(
    model: &Model,
    field: Field,
    wanted: &BTreeMap<LocationId, Vec<Var>>,
    count: usize,
) -> BTreeMap<LocationId, Vec<Vec<u64>>> {
    let edges = wanted.keys().flat_map(|location| &model.locations[*location].incoming);
    let moves = edges.map(|edge| (edge.from, Move::new(edge, field))).into_group_map();
    let mut found: BTreeMap<_, Vec<Vec<u64>>> =
        wanted.keys().map(|location| (*location, Vec::new())).collect();
    let mut seen = rustc_hash::FxHashSet::default();
    let (mut random, mut work, mut length, mut idle) = (fastrand::Rng::with_seed(0), 0, 12, 0);
    for run in 0.. {
        if work > MAX_WORK || idle > 24 || found.values().all(|states| states.len() >= count) {
            break;
        }
        // Only small numbers ever pass a test for equality.
        let small = run % 2 == 1
            && moves.values().flatten().any(|step| step.tests.iter().any(|(_, zero)| *zero));
        let arbitrary = |random: &mut fastrand::Rng| {
            if small { random.u64(0..16) } else { random.u64(..field.0) }
        };
        let mut state: FxHashMap<_, _> =
            model.variables().map(|var| (var, arbitrary(&mut random))).collect();
        let (mut location, before) = (0, seen.len());
        // Early states obey relations that later ones do not, so long runs are sampled thinly.
        let steps = length + run * 37 % 160;
        let thinning = if idle > 0 { 1 } else { 1 + steps / 24 };
        for _ in 0..steps {
            let options = moves.get(&location).map_or(&[][..], Vec::as_slice);
            // A loop should be left in some runs only.
            let onward = |step: &&Move| step.to <= location || run % 3 != 0;
            let mut options = options
                .iter()
                .map(|step| (!onward(&step), random.u32(..), step))
                .sorted_by_key(|(later, order, _)| (*later, *order));
            let Some(step) = options.find_map(|(.., step)| {
                step.take(&mut state, field, &mut || arbitrary(&mut random)).then_some(step)
            }) else {
                break;
            };
            work += 8 + step.update.iter().map(|(_, terms)| 1 + terms.len()).sum::<usize>();
            location = step.to;
            let values = wanted[&location]
                .iter()
                .map(|var| state.get(var).copied().unwrap_or(0))
                .collect_vec();
            if let Some(states) = found.get_mut(&location).filter(|states| {
                states.len() < count
                    && random.usize(..thinning) == 0
                    && seen.insert((location, values.clone()))
            }) {
                states.push(values);
            }
        }
        // A program with no inputs has one run, which must then be long.
        (idle, length) =
            if seen.len() > before { (0, length) } else { (idle + 1, (2 * length).min(4 * count)) };
    }
    effort::spend(WORK_COST * work);
    found
}

impl Move {
    fn new(edge: &Edge, field: Field) -> Self {
        let (mut tests, mut definitions) = (Vec::new(), Vec::new());
        for guard in &edge.guards {
            match &guard.clause[..] {
                [atom] if atom.relation == Relation::Zero => {
                    let defined = |var: &Var| matches!(Symbol::of(*var), Symbol::Local(at) if edge.locals[at].span == guard.span);
                    match atom
                        .poly
                        .vars()
                        .into_iter()
                        .rfind(defined)
                        .filter(|var| atom.poly.slope(*var).is_one())
                    {
                        Some(var) => {
                            definitions.push((var, field.compile(&-&atom.poly.at(var, &0.into()))))
                        }
                        None => tests.push((field.compile(&atom.poly), true)),
                    }
                }
                [above, below] if above.poly == -&below.poly => {
                    tests.push((field.compile(&above.poly), false))
                }
                _ => {}
            }
        }
        let update =
            edge.update.iter().map(|(var, new)| (*var, field.compile(&new.value))).collect();
        Self { to: edge.to, locals: edge.locals.len(), tests, definitions, update }
    }

    /// Applies the move if its tests pass. Returns whether they did.
    fn take(
        &self,
        state: &mut FxHashMap<Var, u64>,
        field: Field,
        arbitrary: &mut dyn FnMut() -> u64,
    ) -> bool {
        state.extend((0..self.locals).map(|at| (Symbol::Local(at).var(), arbitrary())));
        let value = |terms: &Terms, state: &FxHashMap<Var, u64>| {
            field.evaluate(terms, |var| state.get(&var).copied().unwrap_or(0))
        };
        for (var, terms) in &self.definitions {
            state.insert(*var, value(terms, state));
        }
        let passes = self.tests.iter().all(|(terms, zero)| (value(terms, state) == 0) == *zero);
        let update = self
            .update
            .iter()
            .filter(|_| passes)
            .map(|(var, terms)| (*var, value(terms, state)))
            .collect_vec();
        state.extend(update);
        passes
    }
}
