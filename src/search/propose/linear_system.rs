//! Finds the parts of an iteration that are stable linear systems with bounded inputs.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::DMatrix;

use super::dynamics::{Behaviour, NominalStep, blocks};
use crate::trusted::algebra::{Interval, Poly, Rat, Var, rational};
use crate::trusted::model::{Edge, Symbol};

/// Bounded variables upstream, such as past inputs, are kept as states in a system up to this size.
const MAX_WITH_UPSTREAM: usize = 12;

/// `x' = matrix * x + offset + inputs * u`, with each `u` between -1 and 1.
pub struct LinearSystem {
    pub vars: Vec<Var>,
    pub matrix: DMatrix<Rat>,
    pub offset: DMatrix<Rat>,
    pub inputs: DMatrix<Rat>,
    /// The centre and radius of each variable on entry, if all are bounded.
    pub start: Option<Vec<(Rat, Rat)>>,
}

/// One path through a loop's body, with the ranges that are proved so far.
pub struct PathBounds<'a> {
    pub edge: &'a Edge,
    pub nominal: &'a NominalStep,
    /// The range of a variable at the head, or of a local.
    pub range: &'a dyn Fn(Var) -> Interval,
    pub start: &'a dyn Fn(Var) -> Interval,
}

impl PathBounds<'_> {
    /// The systems that would bound some unbounded variable. Those with a known start come first.
    pub fn stable_systems(&self) -> Vec<LinearSystem> {
        let bounded = |var: Var| (self.range)(var).ends().is_some();
        // For each stable variable, whether it and all upstream of it start bounded.
        let mut stable: BTreeMap<Var, bool> = BTreeMap::new();
        let mut wanted = Vec::new();
        if self.nominal.vars().all(bounded) {
            return Vec::new();
        }
        for block in self.nominal.blocks() {
            let sources: BTreeSet<_> =
                block.iter().flat_map(|var| self.nominal.value(*var).vars()).collect();
            let outside = || sources.iter().filter(|source| !block.contains(source));
            if !outside().all(|source| stable.contains_key(source) || bounded(*source)) {
                continue;
            }
            let behaviour = self.nominal.behaviour(&block);
            if matches!(behaviour, Behaviour::Stable | Behaviour::Memoryless) {
                let starts = block.iter().all(|var| (self.start)(*var).ends().is_some());
                let known = starts && outside().all(|source| stable.get(source) != Some(&false));
                stable.extend(block.iter().map(|var| (*var, known)));
                wanted.extend(
                    block
                        .into_iter()
                        .filter(|var| behaviour == Behaviour::Stable && !bounded(*var)),
                );
            }
        }
        let (known, unknown): (Vec<_>, Vec<_>) = wanted.into_iter().partition(|var| stable[var]);
        let mut systems = Vec::new();
        for seeds in [known, unknown] {
            let whole = self.upstream(&seeds, |var| stable.contains_key(&var));
            let lean = || self.upstream(&seeds, |var| stable.contains_key(&var) && !bounded(var));
            let vars = if whole.len() <= MAX_WITH_UPSTREAM { whole } else { lean() };
            systems.extend(self.components(&vars).into_iter().map(|vars| self.system(vars)));
        }
        systems
    }

    fn upstream(&self, seeds: &[Var], admit: impl Fn(Var) -> bool) -> Vec<Var> {
        let (mut reached, mut pending) = (BTreeSet::new(), seeds.to_vec());
        while let Some(var) = pending.pop() {
            if admit(var) && reached.insert(var) {
                pending.extend(self.nominal.value(var).vars());
            }
        }
        reached.into_iter().collect()
    }

    /// Splits the variables into groups that have no influence on each other.
    fn components(&self, vars: &[Var]) -> Vec<Vec<Var>> {
        let reads: BTreeMap<_, _> =
            vars.iter().map(|var| (*var, self.nominal.value(*var).vars())).collect();
        let linked = |var: Var| {
            vars.iter()
                .copied()
                .filter(|other| reads[&var].contains(other) || reads[other].contains(&var))
                .collect()
        };
        itertools::sorted(blocks(vars, linked)).collect()
    }

    fn system(&self, vars: Vec<Var>) -> LinearSystem {
        let raw: Vec<_> = vars
            .iter()
            .map(|var| self.edge.new_value(*var).unwrap_or(&Poly::ZERO).clone())
            .collect();
        let nominal: Vec<_> = vars.iter().map(|var| self.nominal.value(*var)).collect();
        let sources: BTreeSet<_> =
            raw.iter().chain(nominal.iter().copied()).flat_map(Poly::vars).collect();
        let mut offset: Vec<_> = nominal.iter().map(|value| value.constant_term()).collect();
        let mut inputs = Vec::new();
        for source in sources.into_iter().filter(|source| !vars.contains(source)) {
            let (centre, radius) =
                (self.range)(source).centre_and_radius().unwrap_or_else(|| self.spread(source));
            // A choice is no longer in the nominal values, so this moves other sources only.
            offset
                .iter_mut()
                .zip(&nominal)
                .for_each(|(offset, value)| *offset += value.slope(source) * &centre);
            let column: Vec<_> = raw.iter().map(|value| value.slope(source) * &radius).collect();
            inputs.extend(column.iter().any(|entry| !entry.is_zero()).then_some(column));
        }
        LinearSystem {
            matrix: self.nominal.matrix(&vars),
            offset: DMatrix::from_vec(vars.len(), 1, offset),
            inputs: DMatrix::from_vec(vars.len(), inputs.len(), inputs.concat()),
            start: vars.iter().map(|var| (self.start)(*var).centre_and_radius()).collect(),
            vars,
        }
    }

    /// A centre and radius for a choice whose range grows with the state: zero, and its radius at the origin.
    fn spread(&self, source: Var) -> (Rat, Rat) {
        let between = match Symbol::of(source) {
            Symbol::Local(at) => self.edge.locals[at].between.as_ref(),
            _ => None,
        };
        (
            Rat::ZERO,
            between
                .map_or(Rat::ZERO, |(a, b)| rational::abs(&(b - a).constant_term()) / Rat::from(2)),
        )
    }
}
