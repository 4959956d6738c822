//! The order in which candidates are proposed and proved, for each loop.

mod eigenvectors;
mod ellipsoids;
mod ranges;

use std::collections::BTreeSet;

use itertools::Itertools;

use super::findings::{Highlight, Kind, Progress};
use super::level::{Levels, Subject};
use super::obstacles::{self, Obstacle};
use super::prover::{Prover, Support};
use super::witness::Methods;
use super::{assignments, equalities, reached, rounding_share};
use crate::algebra::{Budget, Interval, Monomial, Poly, Rat, Var};
use crate::kernel::FactId;
use crate::limits::MAX_BASIS;
use crate::model::{Edge, Symbol};
use crate::options::Options;
use crate::propose::dynamics::{Centred, Images};
use crate::propose::linear_system::Knowledge;
use crate::propose::{Candidate, Origin, Region};

/// How many different paths through a body propose candidates.
const MAX_PROPOSING_PATHS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Invariants, and whatever ranges they give at once.
    Coarse,
    /// Tight ranges, once [`Depth::Coarse`] is done.
    Tightening,
    /// Both.
    Ranges,
    /// Both, with the ranges of assignments and what runs reach.
    Tight,
}

/// Finds and proves what it can about each loop, from the first to the last.
pub fn synthesise(
    prover: &mut Prover,
    options: &Options,
    chosen: Option<&BTreeSet<Var>>,
    progress: &Progress,
    depth: Depth,
) {
    let (model, deadline) = (prover.ledger().model().clone(), prover.deadline);
    let regions = (0..model.loops.len()).map(|id| Region::new(&model, id, chosen)).collect_vec();
    if depth != Depth::Tightening {
        tracing::debug!(target: "progress", "looking for equalities");
        let shown = equalities::establish(prover, &regions, options);
        progress.update(|findings| {
            findings.ledger = prover.ledger().clone();
            findings
                .loops
                .iter_mut()
                .zip(shown)
                .for_each(|(found, shown)| found.highlights = shown);
        });
    }
    for location in model.cuts().take_while(|_| !deadline.passed()) {
        if let Some(region) = regions.iter().find(|region| region.head == location) {
            let vars = &region.unknowns();
            let plain = prover.is_linear
                && !prover.is_direct()
                && matches!(region.inside[..], [edge] if !edge.is_conditional());
            let (paths, scope) = (&paths(region, vars), Scope::new(options, vars.len()));
            Synthesis {
                prover,
                options,
                progress,
                region,
                vars,
                paths,
                scope,
                plain,
                ranged: 0,
                sums: Vec::new(),
                causes: Vec::new(),
            }
            .run(depth);
        } else if !regions.iter().any(|region| region.locations.contains(&location)) {
            let join = Region::single(&model, location, chosen);
            super::ranges::by_induction(prover, &join, &join.vars, Methods::Linear);
        }
    }
}

/// A path through the body, with its choices fixed.
struct Path<'a> {
    edge: &'a Edge,
    centred: Centred,
    /// Whether the choices are at an end of their ranges, and not the middle.
    extreme: bool,
}

fn paths<'a>(region: &Region<'a>, vars: &[Var]) -> Vec<Path<'a>> {
    let mixed = |monomial: &Monomial| {
        !monomial.factors().iter().map(|var| Symbol::is_local(*var)).all_equal()
    };
    let mut paths: Vec<Path> = Vec::new();
    for (&edge, extreme) in region.inside.iter().flat_map(|edge| [(edge, false), (edge, true)]) {
        // Where a choice multiplies the state, the middle of its range can hide what it does.
        if paths.len() < MAX_PROPOSING_PATHS
            && (!extreme || edge.update.values().any(|new| new.value.monomials().any(mixed)))
        {
            let centred =
                if extreme { Centred::at(edge, vars, &Rat::ONE) } else { Centred::new(edge, vars) };
            // Of the many paths of a long body, those that only count propose nothing.
            let moves = |centred: &Centred| {
                region.inside.len() == 1
                    || vars.iter().any(|var| (centred.value(*var) - &Poly::var(*var)).degree() > 0)
            };
            let new = centred.filter(|centred| {
                moves(centred) && paths.iter().all(|known| !known.centred.has_slopes_of(centred))
            });
            paths.extend(new.map(|centred| Path { edge, centred, extreme }));
        }
    }
    paths
}

/// How far the search for eigenvectors goes.
#[derive(Clone, Copy)]
struct Scope {
    degree: usize,
    /// In units of [`Budget`], for each search.
    work: usize,
    max_mode_vars: usize,
}

impl Scope {
    fn new(options: &Options, vars: usize) -> Self {
        let within = |most: usize, basis: usize| {
            (1..=most).rfind(|degree| Monomial::count(vars, *degree) <= basis).unwrap_or(1)
        };
        match options.degree {
            Some(degree) => {
                Self { degree: within(degree, MAX_BASIS), work: 1_000_000, max_mode_vars: 16 }
            }
            None => Self { degree: within(2, 160), work: 20_000, max_mode_vars: 4 },
        }
    }
}

struct Synthesis<'a> {
    prover: &'a mut Prover,
    options: &'a Options,
    progress: &'a Progress,
    region: &'a Region<'a>,
    vars: &'a [Var],
    paths: &'a [Path<'a>],
    scope: Scope,
    /// Whether the body is one linear map. Slabs then make ranges tight, so any finite ones will do.
    plain: bool,
    /// How many of the prover's relations have been turned into ranges.
    ranged: usize,
    /// The variables that only a counter can bound.
    sums: Vec<Var>,
    /// Reasons, met along the way, why some variables may have no range.
    causes: Vec<(Vec<Var>, Obstacle)>,
}

impl Synthesis<'_> {
    fn run(&mut self, depth: Depth) {
        let mut notes = Vec::from_iter(obstacles::unsolvable(self.region));
        if depth == Depth::Tightening {
            self.tighten(&mut notes);
            return;
        }
        self.stage("looking for eigenvectors");
        let Scope { degree, work, .. } = self.scope;
        let linearise = |path: &Path| {
            Images::new(
                self.vars,
                degree,
                |var| path.centred.value(var).clone(),
                &mut Budget::new(10 * work),
            )
        };
        let linearised = self.paths.iter().map(linearise).collect_vec();
        super::ranges::of_signs(self.prover, self.region);
        self.ranges();
        let exact = self.eigenvectors(&linearised);
        self.ellipsoids();
        // Rounded literals make eigenvalues irrational, and a real mode can spare thousands of slabs.
        let has_modes = self.region.model.program.rounds
            && !self.region.model.setting.is_ideal
            && depth != Depth::Coarse;
        if has_modes {
            let known = self.prover.relations().len();
            self.modes(&linearised, &exact);
            let mut slabs = self.prover.relations()[known..].to_vec();
            slabs.retain(|fact| self.prover.ledger().facts()[*fact].clauses().len() == 2);
            super::ranges::by_consequence(self.prover, self.region, self.vars, &slabs);
        }
        self.sums = self
            .region
            .vars
            .iter()
            .copied()
            .filter(|var| self.region.is_state(*var) && !self.is_bounded(*var))
            .collect();
        self.drifts();
        self.whole_numbers();
        if depth == Depth::Ranges {
            self.tighten(&mut notes);
        }
        if depth == Depth::Tight {
            let mut tightener = self.tighten(&mut notes);
            self.stage("bounding the assigned values");
            assignments::bound(
                self.prover,
                self.region,
                tightener.as_mut(),
                self.options.precision(),
            );
            super::ranges::to_whole_numbers(self.prover, self.region.assignments());
            self.publish(None);
            // A model whose assumed ranges are unproved is about to be replaced, and its runs with it.
            let open = self.prover.ledger().open_assumptions();
            if has_modes && open.iter().any(|(scope, _)| *scope == self.region.id) {
                return self.finish(notes);
            }
            self.stage("looking for the farthest runs");
            let (ledger, region, progress, deadline) =
                (self.prover.ledger().clone(), self.region, self.progress, self.prover.deadline);
            let (settling, precision) =
                (tightener.map_or(0, |tightener| tightener.settling), self.options.precision());
            // The modes mostly wait for Z3, so the runs are made meanwhile.
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    let reached = reached::by_runs(&ledger, region, settling, precision, deadline);
                    let rounding = rounding_share::of(region);
                    progress.update(|findings| {
                        let found = &mut findings.loops[region.id];
                        (found.reached, found.rounding, found.settling) =
                            (reached, rounding, settling);
                    });
                });
                if !has_modes {
                    self.modes(&linearised, &exact);
                }
            });
        }
        self.finish(notes);
    }

    fn level(&mut self, candidate: &Candidate, kind: Kind, support: Support) -> Option<FactId> {
        if self.prover.is_spent() {
            return None;
        }
        let (region, subject, methods) =
            (self.region, &Subject::of(candidate, self.region), self.prover.methods());
        let mut levels = Levels {
            prover: self.prover,
            region,
            options: self.options,
            subject,
            support,
            methods,
        };
        let level = match (kind, candidate.origin) {
            (Kind::Divergent, _) => levels.divergent(),
            (_, Origin::Attraction) => levels.fitted(),
            _ => levels.convergent(),
        }?;
        let (fact, polynomial) =
            (self.prover.record(level.proved).start, candidate.form.text(region.model.names()));
        self.prover.relate(fact);
        let (origin, eigenvalue) = (candidate.origin, candidate.eigenvalue.clone());
        self.publish(Some(Highlight {
            fact,
            kind,
            origin,
            polynomial,
            k: Some(level.k),
            eigenvalue,
        }));
        Some(fact)
    }

    fn finish(&mut self, mut notes: Vec<Obstacle>) {
        let mut explained = BTreeSet::new();
        for (vars, cause) in std::mem::take(&mut self.causes) {
            if vars.iter().all(|var| !self.is_bounded(*var) && explained.insert(*var)) {
                notes.push(cause);
            }
        }
        let settled = |var| self.is_bounded(var) || explained.contains(&var);
        match &self.prover.breakdown {
            Some(failure) => notes.push(Obstacle::Solver(failure.clone())),
            None if self.prover.deadline.passed() => {}
            None => notes.extend(
                self.with_knowledge(|paths| obstacles::unbounded(self.region, paths, settled)),
            ),
        }
        self.progress.update(|findings| {
            findings.loops[self.region.id].obstacles = notes;
            findings.loops[self.region.id].finished = !self.prover.deadline.passed();
        });
    }

    fn with_knowledge<T>(&self, ask: impl FnOnce(&[Knowledge]) -> T) -> T {
        let start = |var| self.start(var);
        let range_along = |edge: &'_ Edge, var| match Symbol::is_local(var) {
            true => self.prover.range_after(&[edge], var),
            false => self.prover.ledger().range(edge.from, var),
        };
        let ranges =
            self.paths.iter().map(|path| move |var| range_along(path.edge, var)).collect_vec();
        let known = self.paths.iter().zip(&ranges).map(|(Path { edge, centred, .. }, range)| {
            Knowledge { edge, centred, range, start: &start }
        });
        ask(&known.collect_vec())
    }

    fn start(&self, var: Var) -> Interval {
        self.prover.range_after(&self.region.entries, var)
    }

    fn is_bounded(&self, var: Var) -> bool {
        self.prover.ledger().range(self.region.head, var).ends().is_some()
    }

    fn stage(&self, doing: &str) {
        tracing::debug!(target: "progress", "line {}: {doing}", self.region.model.line(self.region.head));
    }

    fn publish(&self, highlight: Option<Highlight>) {
        self.progress.update(|findings| {
            findings.ledger = self.prover.ledger().clone();
            findings.searches.clone_from(&self.prover.searches);
            findings.loops[self.region.id].highlights.extend(highlight);
        });
    }
}
