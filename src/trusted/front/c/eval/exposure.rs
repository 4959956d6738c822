//! What code that is not followed can reach, and so can change.
//!
//! A pointer that is not followed points into an exposed object, or into none of the program's. So
//! whatever loses track of an address must expose its object.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::memory::{ObjectId, Runs};
use super::objects::Site;
use super::value::{Data, Value};
use super::{Chance, Evaluated, Evaluator};
use crate::trusted::front::Operator;
use crate::trusted::front::c::ir::{SymbolId, Uses};

impl Evaluator<'_> {
    pub(super) fn expose_all(&mut self, objects: Vec<ObjectId>) {
        for object in objects {
            if self.notes.exposed.insert(object)
                && let Site::Symbol(id) = self.objects[object].site
                && self.linked.function(id).is_some()
            {
                self.expose_effects([id], None);
            }
        }
    }

    pub(super) fn symbols_of(&self, objects: &BTreeSet<ObjectId>) -> Vec<SymbolId> {
        let symbol = |object: &ObjectId| match self.objects[*object].site {
            Site::Symbol(id) => Some(id),
            _ => None,
        };
        objects.iter().filter_map(symbol).collect()
    }

    /// The variables that these functions and initial values may change or leak, but not by way of `barrier`.
    pub(super) fn effects(
        &self,
        roots: impl IntoIterator<Item = SymbolId>,
        barrier: Option<SymbolId>,
    ) -> Vec<SymbolId> {
        let reached =
            Uses::closure(roots, |id| (Some(id) != barrier).then(|| &self.uses[id].changed));
        reached.into_iter().filter(|id| self.linked.variable(*id).is_some()).collect()
    }

    pub(super) fn expose_effects(
        &mut self,
        roots: impl IntoIterator<Item = SymbolId>,
        barrier: Option<SymbolId>,
    ) {
        let changed = self.effects(roots, barrier);
        self.notes
            .exposed
            .extend(changed.into_iter().filter_map(|id| self.sites.get(&Site::Symbol(id))));
    }

    /// Exposes what the exposed objects point to just now.
    pub(super) fn expose_reachable(&mut self) -> Evaluated<()> {
        let mut done = BTreeSet::new();
        while done.len() < self.notes.exposed.len() {
            for object in self.notes.exposed.difference(&done).copied().collect_vec() {
                done.insert(object);
                let contents = self.contents(object);
                self.spend(1 + contents.parts().len() / 16)?;
                self.expose_all(contents.pointees());
            }
        }
        Ok(())
    }

    /// Notes the objects that the values surely point to, and all that the shown ones do.
    pub(super) fn show(&mut self, values: &[Value]) {
        let known = self.notes.shown.iter().map(|object| self.contents(*object));
        let mut pending = values.iter().cloned().chain(known).collect_vec();
        while let Some(value) = pending.pop() {
            let pointers = value
                .parts()
                .into_iter()
                .filter(|(_, part)| matches!(part.data(), Data::Pointer(_)));
            for object in pointers.flat_map(|(_, part)| part.pointees()) {
                if self.notes.shown.insert(object) {
                    pending.push(self.contents(object));
                }
            }
        }
    }

    /// Does what code that is not followed can do, and warns of it with the cause. `chance` is for the shown objects.
    pub(super) fn havoc_exposed(&mut self, chance: Chance, cause: &str) -> Evaluated<()> {
        self.expose_reachable()?;
        self.notes.written.insert(None);
        let runs = self.notes.exposed.iter().map(|object| (*object, 0..u64::MAX));
        let runs = self.changeable(runs.collect(), cause);
        let (shown, others) =
            runs.into_iter().partition(|(object, _)| self.notes.shown.contains(object));
        self.havoc(shown, chance)?;
        self.havoc(others, Operator::Unmodelled)
    }

    /// Gives these bits any values, where they can change, and warns of it with the cause.
    pub(super) fn overwrite(&mut self, runs: Runs, chance: Chance, cause: &str) -> Evaluated<()> {
        let runs = self.changeable(runs, cause);
        self.havoc(runs, chance)
    }

    /// An empty cause gives no warning.
    fn changeable(&mut self, mut runs: Runs, cause: &str) -> Runs {
        runs.retain(|(object, _)| {
            self.objects[*object].constant.is_none() && !self.objects[*object].is_const
        });
        let followed = runs
            .iter()
            .map(|(object, _)| &self.objects[*object])
            .filter(|object| object.variables().next().is_some());
        let names = followed.filter_map(|object| object.name.clone()).collect_vec();
        if !names.is_empty() && !cause.is_empty() {
            let more = if names.len() > 6 { " and more" } else { "" };
            self.warn(format!(
                "{cause}, so it may change {}{more}",
                names.iter().take(6).join(", ")
            ));
        }
        runs
    }
}
