//! The order in which candidates are proposed and proved, for each loop.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::findings::{Highlight, Kind, Progress};
use super::level::{Levels, Subject};
use super::obstacles::{self, Obstacle};
use super::prover::{Prover, Strategy, Support};
use super::tighten::Tightener;
use super::witness::Methods;
use super::{assignments, ranges, reached};
use crate::algebra::{Budget, Interval, Monomial, Poly, Rat, Var, rational};
use crate::kernel::{FactId, Rule};
use crate::limits::MAX_BASIS;
use crate::model::{Edge, Symbol};
use crate::options::Options;
use crate::propose::dynamics::{Behaviour, Centred, Images};
use crate::propose::equalities::Equality;
use crate::propose::linear_system::{Knowledge, LinearSystem};
use crate::propose::{Candidate, Origin, Region, eigenvectors, equalities, lyapunov, modes};

/// How many different paths through a body propose candidates.
const MAX_PROPOSING_PATHS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Invariants, and whatever ranges they give at once.
    Coarse,
    /// Also tight ranges, those of assignments, and what runs reach.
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
    let model = prover.ledger().model().clone();
    let deadline = prover.deadline;
    for id in (0..model.loops.len()).take_while(|_| !deadline.passed()) {
        let region = &Region::new(&model, id, chosen);
        let vars = &region.unknowns();
        let mut paths: Vec<(&Edge, Centred)> = Vec::new();
        for path in region.iterations().filter_map(|edge| Some((edge, Centred::new(edge, vars)?))) {
            if paths.len() < MAX_PROPOSING_PATHS && paths.iter().all(|(_, known)| *known != path.1)
            {
                paths.push(path);
            }
        }
        let plain = prover.is_linear
            && !prover.is_direct()
            && matches!(region.inside[..], [edge] if !edge.is_conditional());
        let (scope, ranged) = (Scope::new(options, vars.len()), prover.relations().len());
        Synthesis { prover, options, progress, region, vars, paths: &paths, scope, plain, ranged }
            .run(depth);
    }
}

/// How far the algebraic searches go.
#[derive(Clone, Copy)]
struct Scope {
    degree: usize,
    equality_degree: usize,
    /// In units of [`Budget`], for each search.
    work: usize,
    max_mode_vars: usize,
}

impl Scope {
    fn new(options: &Options, vars: usize) -> Self {
        let within = |most: usize, basis: usize| {
            (1..=most).rfind(|degree| Monomial::count(vars, *degree) <= basis).unwrap_or(1)
        };
        match options.degree.map(|degree| within(degree, MAX_BASIS)) {
            Some(degree) => {
                Self { degree, equality_degree: degree, work: 1_000_000, max_mode_vars: 16 }
            }
            None => Self {
                degree: within(2, 160),
                equality_degree: within(6, 220),
                work: 20_000,
                max_mode_vars: 4,
            },
        }
    }
}

struct Synthesis<'a> {
    prover: &'a mut Prover,
    options: &'a Options,
    progress: &'a Progress,
    region: &'a Region<'a>,
    vars: &'a [Var],
    paths: &'a [(&'a Edge, Centred)],
    scope: Scope,
    /// Whether the body is one linear map. Slabs then make ranges tight, so any finite ones will do.
    plain: bool,
    /// How many of the prover's relations have been turned into ranges.
    ranged: usize,
}

impl Synthesis<'_> {
    fn run(&mut self, depth: Depth) {
        let Scope { degree, work, max_mode_vars, .. } = self.scope;
        self.stage("looking for eigenvectors");
        let linearise = |(_, centred): &(_, Centred)| {
            Images::new(
                self.vars,
                degree,
                |var| centred.value(var).clone(),
                &mut Budget::new(10 * work),
            )
        };
        let linearised: Vec<_> = self.paths.iter().map(linearise).collect();
        let eigenvalues: Vec<_> = linearised.iter().map(eigenvectors::eigenvalues).collect();
        let exact = linearised
            .iter()
            .zip(&eigenvalues)
            .flat_map(|(images, values)| eigenvectors::candidates(images, values, work));
        let exact: Vec<_> = exact.unique_by(|candidate| candidate.form.poly.clone()).collect();
        self.ranges();
        let vanishing = self.equalities(&eigenvalues.iter().flatten().cloned().collect());
        for candidate in &exact {
            let poly = &candidate.form.poly;
            if !poly.vars().is_disjoint(&self.region.changing) && !vanishing.contains(&poly.shape())
            {
                self.eigenvector(candidate);
            }
        }
        self.ranges();
        self.ellipsoids();
        let mut notes: Vec<_> = obstacles::unsolvable(self.region).into_iter().collect();
        if depth == Depth::Tight {
            let mut tightener = Tightener::new(self.prover, self.region, self.options.precision());
            if tightener
                .take_if(|tightener| tightener.is_large() && self.options.precision.is_none())
                .is_some()
            {
                notes.push(Obstacle::Large);
            }
            let missed =
                tightener.as_mut().map(|tightener| self.tighten(tightener)).unwrap_or_default();
            notes
                .extend((!missed.is_empty()).then(|| Obstacle::Coarse {
                    variables: obstacles::list(self.region, &missed),
                }));
            for candidate in linearised
                .iter()
                .flat_map(|images| modes::candidates(images, degree, max_mode_vars, &exact))
            {
                if candidate.form.poly.vars().into_iter().all(|var| self.is_bounded(var)) {
                    self.level(&candidate, Kind::Convergent, Support::Ranges);
                }
            }
            if !self.plain {
                self.ranges();
            }
            self.stage("bounding the assigned values");
            assignments::bound(
                self.prover,
                self.region,
                tightener.as_mut(),
                self.options.precision(),
            );
            self.publish(None);
            self.stage("looking for the farthest runs");
            let settling = tightener.map_or(0, |tightener| tightener.settling);
            let reached =
                reached::by_runs(self.prover, self.region, settling, self.options.precision());
            self.progress.update(|findings| findings.loops[self.region.id].reached = reached);
        }
        self.finish(notes);
    }

    /// Gives the shapes of the polynomials that are now known to be zero.
    fn equalities(&mut self, eigenvalues: &BTreeSet<Rat>) -> Vec<Poly> {
        // A damped linear loop has no conserved quantity of a high degree.
        let damps = |(_, centred): &(_, Centred)| {
            centred.blocks().iter().all(|block| {
                matches!(centred.behaviour(block), Behaviour::Stable | Behaviour::Memoryless)
            })
        };
        let damped = self.options.degree.is_none()
            && self.region.locations.len() == 1
            && self.paths.iter().all(damps);
        let (region, degree) = (self.region, if damped { 1 } else { self.scope.equality_degree });
        let found = equalities::candidates(region, degree, eigenvalues, self.scope.work);
        let fact = |equality: &Equality| {
            self.prover.fact(equality.formula(region), Some(region.id), &region.locations).ok()
        };
        let (facts, strategy) = (
            found.iter().filter_map(fact).collect(),
            Strategy { support: Support::Alone, methods: Methods::Linear },
        );
        let mut shapes = Vec::new();
        for fact in self.prover.establish(Rule::Induction, facts, strategy) {
            let formula = self.prover.ledger().facts()[fact].formula();
            let Some(equality) = found.iter().find(|equality| equality.formula(region) == formula)
            else {
                continue;
            };
            if equality.vanishes {
                self.prover.relate(fact);
                shapes.push(equality.poly.shape());
            }
            let (polynomial, eigenvalue) =
                (region.model.names().show(&equality.poly), Some(equality.eigenvalue.clone()));
            self.publish(Some(Highlight {
                fact,
                kind: Kind::Exact,
                origin: Origin::Eigenvector,
                polynomial,
                k: None,
                eigenvalue,
            }));
        }
        shapes
    }

    fn eigenvector(&mut self, candidate: &Candidate) {
        let eigenvalue = candidate.eigenvalue.clone().unwrap_or_default();
        let starts_bounded =
            || candidate.form.poly.vars().into_iter().all(|var| self.start(var).ends().is_some());
        // Without a start, the equality with `old` says more than any level of a conserved quantity.
        if eigenvalue.is_one() && !starts_bounded() {
            return;
        }
        let kind =
            if rational::abs(&eigenvalue) > Rat::ONE { Kind::Divergent } else { Kind::Convergent };
        let alone = self.level(candidate, kind, Support::Alone);
        if alone.is_none()
            && kind == Kind::Convergent
            && candidate.form.poly.degree() > 1
            && !self.prover.is_linear
        {
            self.ranges();
            self.level(candidate, kind, Support::Ranges);
        }
    }

    fn ellipsoids(&mut self) {
        let mut tried = BTreeSet::new();
        // A system that has been bounded can be the input of another.
        while let Some((path, system)) = self.next_system(&tried) {
            tried.insert((path, system.vars.clone()));
            self.stage("looking for an ellipsoid");
            let Some(ellipsoid) = lyapunov::ellipsoid(&system) else { continue };
            let mut sources = system
                .vars
                .iter()
                .filter_map(|var| self.paths[path].0.new_value(*var))
                .flat_map(Poly::vars);
            let closed =
                sources.all(|source| Symbol::is_local(source) || system.vars.contains(&source));
            let support =
                if closed && self.prover.is_linear { Support::Alone } else { Support::Ranges };
            let Some(fact) = self.level(&ellipsoid.candidate, Kind::Convergent, support) else {
                continue;
            };
            if system.start.is_some() && (self.plain || !self.prover.relations().contains(&fact)) {
                ranges::by_enclosure(self.prover, self.region, &ellipsoid, fact);
            }
            self.ranges();
        }
    }

    fn next_system(&self, tried: &BTreeSet<(usize, Vec<Var>)>) -> Option<(usize, LinearSystem)> {
        // With no start there will be no range, so one invariant over a system's variables is enough.
        let highlights = self.progress.snapshot().loops.swap_remove(self.region.id).highlights;
        let covers = |system: &LinearSystem, highlight: &Highlight| {
            let clauses = self.prover.ledger().facts()[highlight.fact].clauses();
            let mentioned =
                |var: &Var| clauses.iter().flatten().any(|atom| atom.poly.mentions(*var));
            highlight.kind == Kind::Convergent
                && (clauses.len() == 1 || system.vars.len() == 1)
                && system.vars.iter().all(mentioned)
        };
        let wanted = |(path, system): &(usize, LinearSystem)| {
            !tried.contains(&(*path, system.vars.clone()))
                && (system.start.is_some() || !highlights.iter().any(|found| covers(system, found)))
        };
        self.with_knowledge(|paths| {
            let systems = paths.iter().enumerate().flat_map(|(at, path)| {
                path.stable_systems().into_iter().map(move |system| (at, system))
            });
            systems.take_while(|_| !self.prover.is_spent()).find(wanted)
        })
    }

    fn level(&mut self, candidate: &Candidate, kind: Kind, support: Support) -> Option<FactId> {
        if self.prover.is_spent() {
            return None;
        }
        let (region, subject) = (self.region, &Subject::of(candidate, self.region));
        let mut levels =
            Levels { prover: self.prover, region, options: self.options, subject, support };
        let level = if kind == Kind::Divergent { levels.divergent() } else { levels.convergent() }?;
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

    /// Draws ranges from the relations that are new since the last call.
    fn ranges(&mut self) {
        let new = self.prover.relations()[self.ranged..].to_vec();
        self.ranged += new.len();
        let wanted = |prover: &Prover| {
            let open = |var: &Var| {
                !self.plain || prover.ledger().range(self.region.head, *var).ends().is_none()
            };
            self.region.vars.iter().copied().filter(open).collect_vec()
        };
        if self.plain {
            ranges::by_induction(self.prover, self.region, &wanted(self.prover), Methods::Linear);
        }
        ranges::by_consequence(self.prover, self.region, &wanted(self.prover), &new);
        if !self.plain || !new.is_empty() {
            let methods = if self.plain { Methods::Linear } else { Methods::Quadratic };
            ranges::by_induction(self.prover, self.region, &wanted(self.prover), methods);
        }
        self.publish(None);
    }

    /// Gives the variables whose ranges stay coarse.
    fn tighten(&mut self, tightener: &mut Tightener) -> Vec<Var> {
        let mut missed = tightener.variables(self.prover, &|ledger| {
            self.progress.update(|findings| findings.ledger = ledger.clone())
        });
        missed.retain(|_| self.plain && !self.prover.is_spent());
        let loose =
            self.region.vars.iter().copied().filter(|var| !tightener.is_tight(*var)).collect_vec();
        if self.plain && !loose.is_empty() {
            ranges::by_consequence(
                self.prover,
                self.region,
                &loose,
                &self.prover.relations().to_vec(),
            );
            ranges::by_induction(self.prover, self.region, &loose, Methods::Quadratic);
        }
        missed
    }

    fn finish(&mut self, mut notes: Vec<Obstacle>) {
        match &self.prover.breakdown {
            Some(failure) => notes.push(Obstacle::Solver(failure.clone())),
            None if self.prover.deadline.passed() => {}
            None => notes.extend(self.with_knowledge(|paths| {
                obstacles::unbounded(self.region, paths, |var| self.is_bounded(var))
            })),
        }
        self.progress.update(|findings| {
            findings.loops[self.region.id].obstacles = notes;
            findings.loops[self.region.id].finished = !self.prover.deadline.passed();
        });
    }

    fn with_knowledge<T>(&self, ask: impl FnOnce(&[Knowledge]) -> T) -> T {
        let start = |var| self.start(var);
        let range_along = |edge| {
            move |var| match Symbol::is_local(var) {
                true => self.prover.range_after(&[edge], var),
                false => self.prover.ledger().range(self.region.head, var),
            }
        };
        let ranges: Vec<_> = self.paths.iter().map(|(edge, _)| range_along(*edge)).collect();
        let known = self.paths.iter().zip(&ranges).map(|((edge, centred), range)| Knowledge {
            edge,
            centred,
            range,
            start: &start,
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
            findings.loops[self.region.id].highlights.extend(highlight);
        });
    }
}
