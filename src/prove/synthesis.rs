//! The order in which candidates are proposed and proved, for each loop.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::findings::{Highlight, Kind, Progress};
use super::level::Levels;
use super::obstacles::{self, Obstacle};
use super::prover::{Prover, Strategy, Support};
use super::ranges;
use super::witness::Methods;
use crate::algebra::{Budget, Interval, Monomial, Poly, Rat, Var, rational};
use crate::kernel::{FactId, Rule};
use crate::limits::MAX_BASIS;
use crate::model::{Edge, Symbol};
use crate::options::Options;
use crate::propose::dynamics::{Centred, Images};
use crate::propose::linear_system::Knowledge;
use crate::propose::{Candidate, Origin, Region, eigenvectors, equalities, lyapunov, modes};

/// How many different paths through a body propose candidates.
const MAX_PROPOSING_PATHS: usize = 4;

/// Finds and proves what it can about each loop, from the first to the last.
pub fn synthesise(
    prover: &mut Prover,
    options: &Options,
    chosen: Option<&BTreeSet<Var>>,
    progress: &Progress,
) {
    let model = prover.ledger().model().clone();
    for id in 0..model.loops.len() {
        if prover.deadline.passed() {
            break;
        }
        let region = Region::new(&model, id, chosen);
        let vars = region.unknowns();
        let centred =
            region.iterations().filter_map(|edge| Some((edge, Centred::new(edge, &vars)?)));
        let mut paths: Vec<(&Edge, Centred)> = Vec::new();
        for path in centred {
            if paths.len() < MAX_PROPOSING_PATHS && paths.iter().all(|(_, known)| *known != path.1)
            {
                paths.push(path);
            }
        }
        let scope = Scope::new(options, vars.len());
        let ranged = prover.relations().len();
        Synthesis {
            prover,
            options,
            progress,
            region: &region,
            vars: &vars,
            paths: &paths,
            scope,
            ranged,
        }
        .run();
    }
}

/// The same for all polynomials that differ by a factor and a constant.
fn shape(poly: &Poly) -> Poly {
    let first = poly.terms().next().map_or(Rat::ONE, |(_, coefficient)| coefficient);
    poly.filter(|monomial| monomial.degree() > 0).scale(&(Rat::ONE / first))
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
                max_mode_vars: 5,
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
    /// How many of the prover's relations have been turned into ranges.
    ranged: usize,
}

impl Synthesis<'_> {
    fn run(&mut self) {
        ranges::by_induction(self.prover, self.region);
        self.publish(None);
        let Scope { degree, work, max_mode_vars, .. } = self.scope;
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
        let equalities = self.equalities(&eigenvalues.iter().flatten().cloned().collect());
        let exact = linearised
            .iter()
            .zip(&eigenvalues)
            .flat_map(|(images, values)| eigenvectors::candidates(images, values, work));
        let exact: Vec<_> = exact.unique_by(|candidate| candidate.form.poly.clone()).collect();
        for candidate in &exact {
            let poly = &candidate.form.poly;
            if !poly.vars().is_disjoint(&self.region.changing) && !equalities.contains(&shape(poly))
            {
                self.eigenvector(candidate);
            }
        }
        self.ranges();
        self.ellipsoids();
        for candidate in linearised
            .iter()
            .flat_map(|images| modes::candidates(images, degree, max_mode_vars, &exact))
        {
            if candidate.form.poly.vars().into_iter().all(|var| self.is_bounded(var)) {
                self.level(&candidate, Kind::Convergent, Support::Ranges);
            }
        }
        self.ranges();
        self.finish();
    }

    /// Gives the shapes of the polynomials that are now known to be zero.
    fn equalities(&mut self, eigenvalues: &BTreeSet<Rat>) -> Vec<Poly> {
        // A damped linear loop has no conserved quantity of a high degree.
        let damped = self.options.degree.is_none() && self.prover.is_linear && self.is_damped();
        let degree = if damped { 1 } else { self.scope.equality_degree };
        let (region, names) = (self.region, self.region.model.names());
        let found = equalities::candidates(region, degree, eigenvalues, self.scope.work);
        let fact = |equality: &equalities::Equality| {
            self.prover.fact(equality.formula(region), Some(region.id), &region.locations).ok()
        };
        let facts = found.iter().filter_map(fact).collect();
        let mut shapes = Vec::new();
        for fact in self.prover.establish(
            Rule::Induction,
            facts,
            Strategy { support: Support::Alone, methods: Methods::Linear },
        ) {
            let formula = self.prover.ledger().facts()[fact].formula();
            let Some(equality) = found.iter().find(|equality| equality.formula(region) == formula)
            else {
                continue;
            };
            if equality.vanishes {
                self.prover.relate(fact);
                shapes.push(shape(&equality.poly));
            }
            let (polynomial, eigenvalue) =
                (names.show(&equality.poly), Some(equality.eigenvalue.clone()));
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

    fn is_damped(&self) -> bool {
        let radius = |centred: &Centred| {
            let entry = |row: usize, column: usize| {
                rational::to_f64(&centred.value(self.vars[row]).slope(self.vars[column]))
            };
            crate::numeric::spectrum::radius(&nalgebra::DMatrix::from_fn(
                self.vars.len(),
                self.vars.len(),
                entry,
            ))
        };
        self.region.locations.len() == 1
            && self.vars.len() <= 256
            && self.paths.iter().all(|(_, centred)| radius(centred) < 1.0 - 1e-9)
    }

    fn eigenvector(&mut self, candidate: &Candidate) {
        let size = candidate.eigenvalue.as_ref().map_or(Rat::ZERO, rational::abs);
        let conserved = candidate.eigenvalue == Some(Rat::ONE);
        let vars = candidate.form.poly.vars();
        if size > Rat::ONE {
            self.level(candidate, Kind::Divergent, Support::Alone);
        } else if conserved && vars.iter().any(|var| self.start(*var).ends().is_none()) {
            // Its equality with `old` says more.
        } else if self.level(candidate, Kind::Convergent, Support::Alone).is_none()
            && !self.prover.is_linear
        {
            self.ranges();
            self.level(candidate, Kind::Convergent, Support::Ranges);
        }
    }

    fn ellipsoids(&mut self) {
        let mut tried = BTreeSet::new();
        // A system that has been bounded can be the input of another.
        while let Some((index, system)) =
            (0..self.paths.len()).filter(|_| !self.prover.is_spent()).find_map(|index| {
                let systems = self.with_knowledge(|paths| paths[index].stable_systems());
                systems
                    .into_iter()
                    .find(|system| !tried.contains(&(index, system.vars.clone())))
                    .map(|system| (index, system))
            })
        {
            tried.insert((index, system.vars.clone()));
            let covered = |highlight: &Highlight| {
                let fact = &self.prover.ledger().facts()[highlight.fact];
                let vars =
                    fact.clauses().iter().flatten().flat_map(|atom| atom.poly.vars()).collect_vec();
                highlight.kind == Kind::Convergent
                    && fact.clauses().len() == 1
                    && system.vars.iter().all(|var| vars.contains(var))
            };
            if system.start.is_none()
                && (system.vars.len() == 1
                    || self.progress.snapshot().loops[self.region.id]
                        .highlights
                        .iter()
                        .any(covered))
            {
                continue;
            }
            let Some(ellipsoid) = lyapunov::ellipsoid(&system) else { continue };
            let sources = system
                .vars
                .iter()
                .filter_map(|var| self.paths[index].0.new_value(*var))
                .flat_map(Poly::vars);
            let closed = sources
                .into_iter()
                .all(|source| Symbol::is_local(source) || system.vars.contains(&source));
            let support =
                if closed && self.prover.is_linear { Support::Alone } else { Support::Ranges };
            let Some(fact) = self.level(&ellipsoid.candidate, Kind::Convergent, support) else {
                continue;
            };
            if system.start.is_some() && !self.prover.relations().contains(&fact) {
                ranges::by_enclosure(self.prover, self.region, &ellipsoid, fact);
                ranges::by_induction(self.prover, self.region);
            }
            self.ranges();
        }
    }

    fn level(&mut self, candidate: &Candidate, kind: Kind, support: Support) -> Option<FactId> {
        if self.prover.is_spent() {
            return None;
        }
        let mut levels = Levels {
            prover: self.prover,
            region: self.region,
            options: self.options,
            candidate,
            support,
        };
        let level =
            if kind == Kind::Divergent { levels.divergent() } else { levels.convergent() }.ok()?;
        let (origin, eigenvalue) = (candidate.origin, candidate.eigenvalue.clone());
        self.publish(Some(Highlight {
            fact: level.fact,
            kind,
            origin,
            polynomial: level.polynomial,
            k: Some(level.k),
            eigenvalue,
        }));
        Some(level.fact)
    }

    /// Draws ranges from the relations that are new since the last call.
    fn ranges(&mut self) {
        let new = self.prover.relations()[self.ranged..].to_vec();
        self.ranged += new.len();
        if !new.is_empty() {
            ranges::by_consequence(self.prover, self.region, &new);
        }
        ranges::by_induction(self.prover, self.region);
        self.publish(None);
    }

    fn finish(&mut self) {
        let mut found: Vec<_> = obstacles::unsolvable(self.region).into_iter().collect();
        match &self.prover.breakdown {
            Some(failure) => found.push(Obstacle::Solver(failure.clone())),
            None if self.prover.deadline.passed() => {}
            None => found.extend(self.with_knowledge(|paths| {
                obstacles::unbounded(self.region, paths, |var| self.is_bounded(var))
            })),
        }
        self.progress.update(|findings| {
            findings.loops[self.region.id].obstacles = found;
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
            vars: self.vars,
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

    fn publish(&self, highlight: Option<Highlight>) {
        self.progress.update(|findings| {
            findings.ledger = self.prover.ledger().clone();
            findings.loops[self.region.id].highlights.extend(highlight);
        });
    }
}
