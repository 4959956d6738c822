//! Which kind of ellipsoid is tried for which variables.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Synthesis;
use crate::algebra::{Poly, Var, rational};
use crate::model::Symbol;
use crate::propose::attraction::Fitter;
use crate::propose::corners::{Corners, feedback_groups};
use crate::propose::linear_system::LinearSystem;
use crate::propose::{Ellipsoid, lyapunov, switched};
use crate::prove::findings::{Highlight, Kind};
use crate::prove::obstacles::{self, Obstacle};
use crate::prove::prover::Support;
use crate::prove::ranges;

const MAX_SWITCHED_VARS: usize = 10;
const MAX_CURVED_VARS: usize = 5;
/// Samples leave gaps, which a wider margin covers.
const MARGINS: [f64; 2] = [0.01, 0.06];

impl Synthesis<'_> {
    /// A part that has been bounded can be the input of another, so each kind gets another turn.
    pub(super) fn ellipsoids(&mut self) {
        let (mut families, mut systems) = (BTreeSet::new(), BTreeSet::new());
        loop {
            self.for_families(&mut families);
            let Some((path, system)) = self.next_system(&systems) else { break };
            systems.insert((path, system.vars.clone()));
            self.stage("looking for an ellipsoid");
            let mut sources = system
                .vars
                .iter()
                .filter_map(|var| self.paths[path].edge.new_value(*var))
                .flat_map(Poly::vars);
            let closed =
                sources.all(|source| Symbol::is_local(source) || system.vars.contains(&source));
            let support =
                if closed && self.prover.is_linear { Support::Alone } else { Support::Ranges };
            self.prove_ellipsoid(lyapunov::ellipsoid(&system), support, system.start.is_some());
        }
    }

    /// For variables that several linear maps move, or a polynomial one.
    fn for_families(&mut self, tried: &mut BTreeSet<Vec<Var>>) {
        if self.plain {
            return;
        }
        for (block, with_upstream) in feedback_groups(self.region) {
            let unbounded = |this: &Self| {
                block.iter().copied().filter(|var| !this.is_bounded(*var)).collect_vec()
            };
            for vars in [with_upstream, block.clone()] {
                let Some(corners) = self
                    .corners(&vars)
                    .filter(|_| !self.prover.is_spent() && tried.insert(vars.clone()))
                else {
                    continue;
                };
                let proved = if corners.is_affine() {
                    // It can tighten the ranges of several variables, where it is cheap to prove.
                    // The paths of integers are mostly wraps, which slabs show dead.
                    let is_whole =
                        block.iter().all(|var| self.region.model.kind(*var).is_integer());
                    corners.modes() > 1
                        && (block.len() > 1 && !corners.sampled && !is_whole
                            || !unbounded(self).is_empty())
                        && self.common(&corners)
                } else {
                    ranges::of_the_start(self.prover, self.region, &unbounded(self));
                    unbounded(self).is_empty() || self.attracted(&corners)
                };
                if proved {
                    tried.insert(block.clone());
                }
            }
        }
    }

    fn corners(&self, vars: &[Var]) -> Option<Corners> {
        let ends = |var: &Var| {
            self.start(*var).ends().map(|(lo, hi)| (rational::to_f64(lo), rational::to_f64(hi)))
        };
        let start: Vec<_> = (vars.len() <= MAX_SWITCHED_VARS)
            .then(|| vars.iter().map(ends).collect::<Option<_>>())??;
        Corners::new(self.prover.ledger(), self.region, vars, &start)
    }

    fn common(&mut self, corners: &Corners) -> bool {
        self.stage("looking for one ellipsoid for all paths");
        let proved = self.prove_ellipsoid(
            switched::ellipsoid(corners, self.prover.deadline),
            Support::Ranges,
            true,
        );
        if !proved {
            self.causes.extend(
                obstacles::switching(self.region, corners)
                    .map(|cause| (corners.vars.clone(), cause)),
            );
        }
        proved
    }

    fn attracted(&mut self, corners: &Corners) -> bool {
        if corners.vars.len() > MAX_CURVED_VARS {
            return false;
        }
        self.stage("looking for a region of attraction");
        let Some(mut fitter) = Fitter::new(corners) else {
            self.causes.push((
                corners.vars.clone(),
                Obstacle::Escape { variables: obstacles::list(self.region, &corners.vars) },
            ));
            return false;
        };
        let deadline = self.prover.deadline;
        let mut fitted = MARGINS.iter().map_while(|margin| fitter.ellipsoid(*margin, deadline));
        fitted.any(|ellipsoid| self.prove_ellipsoid(Some(ellipsoid), Support::Ranges, true))
    }

    fn prove_ellipsoid(
        &mut self,
        ellipsoid: Option<Ellipsoid>,
        support: Support,
        has_start: bool,
    ) -> bool {
        let Some(ellipsoid) = ellipsoid else { return false };
        let Some(fact) = self.level(&ellipsoid.candidate, Kind::Convergent, support) else {
            return false;
        };
        if has_start && (self.plain || !self.prover.relations().contains(&fact)) {
            ranges::by_enclosure(self.prover, self.region, &ellipsoid, fact);
        }
        self.ranges();
        true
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
}
