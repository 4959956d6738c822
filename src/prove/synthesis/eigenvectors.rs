//! Which eigenvectors are given a level.

use std::collections::HashSet;

use itertools::Itertools;

use super::{Path, Synthesis};
use crate::algebra::{Poly, Rat, rational};
use crate::propose::dynamics::Images;
use crate::propose::{Candidate, eigenvectors, modes};
use crate::prove::findings::Kind;
use crate::prove::obstacles::{self};
use crate::prove::prover::Support;

const MAX_READABLE_BITS: usize = 20;

impl Synthesis<'_> {
    /// Proves a level for each exact eigenvector that has one. Gives them all.
    pub(super) fn eigenvectors(&mut self, linearised: &[Images]) -> Vec<Candidate> {
        let highlights = self.progress.snapshot().loops.swap_remove(self.region.id).highlights;
        let facts = highlights
            .iter()
            .flat_map(|highlight| self.prover.ledger().facts()[highlight.fact].clauses())
            .flatten();
        let vanishing = facts.map(|atom| atom.poly.shape()).collect_vec();
        let (mut all, mut tried) = (Vec::new(), HashSet::new());
        for (path, images) in self.paths.iter().zip(linearised) {
            for candidate in eigenvectors::candidates(
                images,
                &eigenvectors::eigenvalues(images),
                self.scope.work,
            ) {
                let poly = &candidate.form.poly;
                if let Some(growth) = obstacles::growth(self.region, &candidate)
                    .filter(|_| path.extreme && !path.edge.is_conditional())
                {
                    self.causes.push((poly.vars().into_iter().collect(), growth));
                } else if self.is_worth_a_level(poly, path)
                    && !self.yields_to_lyapunov(&candidate)
                    && !vanishing.contains(&poly.shape())
                    && tried.insert(poly.clone())
                {
                    self.eigenvector(&candidate, path);
                }
                all.push(candidate);
            }
            self.ranges();
        }
        all
    }

    fn is_worth_a_level(&self, poly: &Poly, path: &Path) -> bool {
        let moved = poly
            .vars()
            .into_iter()
            .any(|var| path.edge.new_value(var).is_some_and(|value| *value != Poly::var(var)));
        moved && !(path.extreme && poly.vars().into_iter().all(|var| self.is_bounded(var)))
    }

    /// Rounded literals make an exact ellipsoid too long to read, and a short one does as well.
    fn yields_to_lyapunov(&self, Candidate { form, eigenvalue, .. }: &Candidate) -> bool {
        self.plain
            && self.region.model.program.rounds
            && form.poly.degree() == 2
            && form.poly.bits() > MAX_READABLE_BITS
            && eigenvalue
                .as_ref()
                .is_some_and(|value| rational::abs(value) < rational::ratio(999, 1000))
    }

    fn eigenvector(&mut self, candidate: &Candidate, path: &Path) {
        let (eigenvalue, poly) =
            (candidate.eigenvalue.clone().unwrap_or_default(), &candidate.form.poly);
        if eigenvalue.is_one() {
            // Without a start, the equality with `old` says more than any level of a conserved quantity.
            let starts_bounded =
                poly.vars().into_iter().all(|var| self.start(var).ends().is_some());
            let conserved = path.edge.after(poly).is_ok_and(|after| after == *poly)
                || path.edge.update.values().all(|new| new.value.degree() <= 1);
            // With a fixed start it is an equality, which is known already.
            let fixed = self
                .region
                .entries
                .iter()
                .all(|edge| edge.after(poly).is_ok_and(|value| value.degree() == 0));
            if !starts_bounded || !conserved || fixed {
                return;
            }
        }
        let kind =
            if rational::abs(&eigenvalue) > Rat::ONE { Kind::Divergent } else { Kind::Convergent };
        let alone = self.level(candidate, kind, Support::Alone);
        let solvable = self.paths.len() == 1 && !self.prover.is_linear;
        if alone.is_none() && kind == Kind::Convergent && poly.degree() > 1 && solvable {
            self.ranges();
            self.level(candidate, kind, Support::Ranges);
        }
    }

    pub(super) fn modes(&mut self, linearised: &[Images], exact: &[Candidate]) {
        // The modes of one path seldom hold for another.
        let [images] = linearised else { return };
        for candidate in
            modes::candidates(images, self.scope.degree, self.scope.max_mode_vars, exact)
        {
            if candidate.form.poly.vars().into_iter().all(|var| self.is_bounded(var)) {
                self.level(&candidate, Kind::Convergent, Support::Ranges);
            }
        }
    }
}
