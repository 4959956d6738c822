//! Ellipsoids: for a linear system, for several linear maps, or inside a region of attraction.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Cost, Product, Strategy};
use crate::search::task::{LoopTask, Task};

use crate::search::findings::{Cause, Kind, ShownFact, diagnosis};
use crate::search::propose::attraction::Fitter;
use crate::search::propose::corners::{Corners, feedback_groups};
use crate::search::propose::linear_system::LinearSystem;
use crate::search::propose::{Ellipsoid, lyapunov, switched};
use crate::search::prove::{Support, ranges};
use crate::trusted::algebra::{Poly, Var, rational};
use crate::trusted::model::Symbol;

const MAX_SWITCHED_VARS: usize = 10;
const MAX_NONLINEAR_VARS: usize = 5;
/// The margins tried in a region of attraction. Samples leave gaps, which a wider margin covers.
const MARGINS: [f64; 2] = [0.01, 0.06];

pub struct Ellipsoids;

impl Strategy for Ellipsoids {
    fn activity(&self) -> &'static str {
        "looking for ellipsoids"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::Invariants, Cost::Low)
    }

    fn on_loop<'a>(&self, task: &mut Task<'a>, at: &mut LoopTask<'a>) {
        Search { task, at }.run();
    }
}

struct Search<'s, 'a> {
    task: &'s mut Task<'a>,
    at: &'s mut LoopTask<'a>,
}

impl Search<'_, '_> {
    /// Alternates between families of maps and linear systems, since a newly bounded part can be the input of another.
    fn run(&mut self) {
        let (mut families, mut systems) = (BTreeSet::new(), BTreeSet::new());
        loop {
            self.for_families(&mut families);
            let Some((path, system)) = self.next_system(&systems) else { break };
            systems.insert((path, system.vars.clone()));
            let mut sources = system
                .vars
                .iter()
                .filter_map(|var| self.at.paths[path].edge.new_value(*var))
                .flat_map(Poly::vars);
            let closed =
                sources.all(|source| Symbol::is_local(source) || system.vars.contains(&source));
            let support =
                if closed && self.task.prover.is_linear { Support::Alone } else { Support::Ranges };
            self.prove_ellipsoid(lyapunov::ellipsoid(&system), support, system.start.is_some());
        }
    }

    /// Looks for ellipsoids over the variables that several linear maps move, or a polynomial one.
    fn for_families(&mut self, tried: &mut BTreeSet<Vec<Var>>) {
        if self.at.is_one_map {
            return;
        }
        for (block, with_upstream) in feedback_groups(self.at.region) {
            let unbounded = |this: &Self| {
                block
                    .iter()
                    .copied()
                    .filter(|var| !this.at.is_bounded(this.task.prover, *var))
                    .collect_vec()
            };
            for vars in [with_upstream, block.clone()] {
                let Some(corners) = self
                    .corners(&vars)
                    .filter(|_| !self.task.prover.is_spent() && tried.insert(vars.clone()))
                else {
                    continue;
                };
                let proved = if corners.is_affine() {
                    // A common ellipsoid can tighten bounded variables too, so it is also tried
                    // where it is cheap to prove.
                    // Not for integers: their paths are mostly wraparounds, which slabs show to be dead.
                    let is_whole =
                        block.iter().all(|var| self.at.region.model.kind(*var).is_integer());
                    corners.modes() > 1
                        && (block.len() > 1 && !corners.sampled && !is_whole
                            || !unbounded(self).is_empty())
                        && self.prove_common_ellipsoid(&corners)
                } else {
                    let vars = unbounded(self);
                    ranges::of_start_box(self.task.prover, self.at.region, &vars);
                    unbounded(self).is_empty() || self.prove_attraction(&corners)
                };
                if proved {
                    tried.insert(block.clone());
                }
            }
        }
    }

    fn corners(&self, vars: &[Var]) -> Option<Corners> {
        let ends = |var: &Var| {
            self.at
                .start(self.task.prover, *var)
                .ends()
                .map(|(lo, hi)| (rational::to_f64(lo), rational::to_f64(hi)))
        };
        let start: Vec<_> = (vars.len() <= MAX_SWITCHED_VARS)
            .then(|| vars.iter().map(ends).collect::<Option<_>>())??;
        Corners::new(self.task.prover.ledger(), self.at.region, vars, &start)
    }

    fn prove_common_ellipsoid(&mut self, corners: &Corners) -> bool {
        let proved = self.prove_ellipsoid(
            switched::ellipsoid(corners, &self.task.prover.deadline),
            Support::Ranges,
            true,
        );
        if !proved {
            self.at
                .causes
                .extend(diagnosis::switching(corners).map(|cause| (corners.vars.clone(), cause)));
        }
        proved
    }

    fn prove_attraction(&mut self, corners: &Corners) -> bool {
        if corners.vars.len() > MAX_NONLINEAR_VARS {
            return false;
        }
        let Ok(fitter) = Fitter::new(corners) else {
            self.at.causes.extend(corners.are_free.then(|| (corners.vars.clone(), Cause::Escape)));
            return false;
        };
        let Some(mut fitter) = fitter else { return false };
        let deadline = &self.task.prover.deadline.clone();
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
        let Some(fact) =
            self.at.prove_level(self.task, &ellipsoid.candidate, Kind::Convergent, support)
        else {
            return false;
        };
        if has_start && (self.at.is_one_map || !self.task.prover.relations().contains(&fact)) {
            ranges::by_enclosure(self.task.prover, self.at.region, &ellipsoid, fact);
        }
        self.at.derive_ranges(self.task);
        true
    }

    fn next_system(&self, tried: &BTreeSet<(usize, Vec<Var>)>) -> Option<(usize, LinearSystem)> {
        // An unbounded start gives no range, so one invariant over a system's variables is enough.
        let shown = self.at.shown(self.task);
        let covers = |system: &LinearSystem, shown: &ShownFact| {
            let clauses = self.task.prover.ledger().facts()[shown.fact].clauses();
            let mentioned =
                |var: &Var| clauses.iter().flatten().any(|atom| atom.poly.mentions(*var));
            shown.kind == Kind::Convergent
                && (clauses.len() == 1 || system.vars.len() == 1)
                && system.vars.iter().all(mentioned)
        };
        let wanted = |(path, system): &(usize, LinearSystem)| {
            !tried.contains(&(*path, system.vars.clone()))
                && (system.start.is_some() || !shown.iter().any(|found| covers(system, found)))
        };
        self.at.with_path_bounds(self.task.prover, |paths| {
            let systems = paths.iter().enumerate().flat_map(|(at, path)| {
                path.stable_systems().into_iter().map(move |system| (at, system))
            });
            systems.take_while(|_| !self.task.prover.is_spent()).find(wanted)
        })
    }
}
