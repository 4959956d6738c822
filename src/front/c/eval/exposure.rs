//! What code that is not followed can reach, and so can change.
//!
//! A pointer that is not followed points into an exposed object, or into none of the program's. So
//! whatever loses track of an address must expose its object.

use itertools::Itertools;

use super::memory::ObjectId;
use super::objects::Site;
use super::{Chance, Evaluated, Evaluator};
use crate::front::c::ir::{SymbolId, Uses};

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
        let mut done = std::collections::BTreeSet::new();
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

    /// Does what code that is not followed can do, and warns of it with the cause.
    pub(super) fn havoc_exposed(&mut self, chance: Chance, cause: &str) -> Evaluated<()> {
        self.expose_reachable()?;
        self.notes.written.insert(None);
        self.overwrite(
            self.notes.exposed.iter().map(|object| (*object, 0..u64::MAX)).collect(),
            chance,
            cause,
        )
    }

    /// Gives these bits any values, where they can change, and warns of it with the cause.
    pub(super) fn overwrite(
        &mut self,
        mut runs: Vec<(ObjectId, std::ops::Range<u64>)>,
        chance: Chance,
        cause: &str,
    ) -> Evaluated<()> {
        runs.retain(|(object, _)| {
            self.objects[*object].constant.is_none() && !self.objects[*object].is_const
        });
        let followed = runs
            .iter()
            .map(|(object, _)| &self.objects[*object])
            .filter(|object| object.variables().next().is_some());
        let names = followed.filter_map(|object| object.name.clone()).collect_vec();
        if !names.is_empty() {
            let more = if names.len() > 6 { " and more" } else { "" };
            self.warn(format!(
                "{cause}, so it may change {}{more}",
                names.iter().take(6).join(", ")
            ));
        }
        self.havoc(runs, chance)
    }
}
