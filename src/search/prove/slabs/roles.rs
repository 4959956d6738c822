//! Chooses the path whose linear part gives the slabs' rows, and how every other edge keeps them.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;

use crate::search::propose::dynamics::{Behaviour, NominalStep};
use crate::search::propose::{EdgeBox, Region};
use crate::search::prove::Prover;
use crate::search::witness::{Bound, Methods};
use crate::trusted::algebra::{Poly, Var};
use crate::trusted::kernel::{Proof, Task};
use crate::trusted::model::{Edge, Symbol};

const MAX_MAIN_CANDIDATES: usize = 4;
const MAX_PARTS: usize = 4;

/// How an edge is shown to preserve the slabs.
#[derive(Clone, PartialEq)]
pub enum Role {
    /// Each slab follows from the next.
    Following,
    /// The edge leaves the slabs' variables unchanged.
    Keeping,
    /// The ranges of single variables bound each row.
    Boxed,
    /// An entry whose start is not a box, so each row needs a search.
    Searched,
    /// No run takes the edge. The proof is `None` while that is only presumed.
    Dead(Option<Proof>),
}

/// Which path gives the rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Feedback {
    /// The path with the most feedback.
    Closed,
    /// The path with the least feedback, so that a clamped feedback counts as a bounded input.
    Open,
}

pub struct EdgeRoles<'a> {
    /// The edges into the region's locations, in order, and the role of each.
    pub all: Vec<&'a Edge>,
    pub roles: Vec<Role>,
    /// The edge that gives the rows.
    pub main: usize,
    /// The variables that rows may hold.
    pub followed: BTreeSet<Var>,
}

impl<'a> EdgeRoles<'a> {
    /// `None` if the loop has no damped linear part with known ranges.
    pub fn new(prover: &Prover, region: &Region<'a>, feedback: Feedback) -> Option<Self> {
        let edges = region
            .locations
            .iter()
            .flat_map(|at| &region.model.locations[*at].incoming)
            .collect_vec();
        let is_inside = |edge: &Edge| region.locations.contains(&edge.from);
        let possible = |at: &usize| {
            !edges[*at].is_conditional()
                || prover.bound_after(&[edges[*at]], &Poly::one(), Methods::Linear) != Bound::Empty
        };
        let order = if feedback == Feedback::Open { 1 } else { -1 };
        let inside = (0..edges.len()).filter(|at| is_inside(edges[*at]));
        let likely = inside
            .sorted_by_cached_key(|at| order * couplings(region, edges[*at]) as isize)
            .filter(possible);
        let options = likely
            .take(MAX_MAIN_CANDIDATES)
            .map(|at| (at, settling_vars(prover, region, edges[at])));
        let (main, followed) = options
            .min_by_key(|(_, followed)| Reverse(followed.len()))
            .filter(|(_, followed)| !followed.is_empty())?;
        Some(Self::of(prover, region, edges, main, followed, feedback))
    }

    /// The position in `all` of an obligation's edge.
    pub fn place(&self, task: Task) -> Option<usize> {
        Some(self.all.partition_point(|edge| edge.to < task.location) + task.edge?)
    }

    /// Roles for subsets of the variables. A branch that differs only in the other variables is then `Following`.
    pub fn parts(&self, prover: &Prover, region: &Region<'a>) -> Vec<Self> {
        let upstream = |var: &Var| {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![*var]);
            while let Some(var) = pending.pop() {
                if self.followed.contains(&var) && reached.insert(var) {
                    pending.extend(state_part(self.all[self.main], var).vars());
                }
            }
            reached
        };
        let boxed = |own: &Self| own.roles.iter().filter(|role| **role == Role::Boxed).count();
        let sets = self
            .followed
            .iter()
            .filter(|_| self.all.len() > 2)
            .map(upstream)
            .filter(|set| set.len() > 1)
            .unique();
        let parts = sets.map(|set| {
            Self::of(prover, region, self.all.clone(), self.main, set, Feedback::Closed)
        });
        let mut kept: Vec<Self> = Vec::new();
        for part in parts
            .filter(|part| boxed(part) < boxed(self))
            .sorted_by_key(|part| (boxed(part), Reverse(part.followed.len())))
        {
            if kept.len() < MAX_PARTS
                && !kept.iter().any(|known| part.followed.is_subset(&known.followed))
            {
                kept.push(part);
            }
        }
        kept
    }

    fn of(
        prover: &Prover,
        region: &Region<'a>,
        edges: Vec<&'a Edge>,
        main: usize,
        followed: BTreeSet<Var>,
        feedback: Feedback,
    ) -> Self {
        let is_inside = |edge: &Edge| region.locations.contains(&edge.from);
        let role = |edge: &&Edge| {
            let mut values = followed.iter().filter_map(|var| Some((*var, edge.new_value(*var)?)));
            if !is_inside(edge) {
                let boxed = edge
                    .guards
                    .iter()
                    .all(|guard| matches!(&guard.clause[..], [atom] if atom.as_bound().is_some()));
                if boxed && values.all(|(_, value)| value.degree() <= 1) {
                    Role::Boxed
                } else {
                    Role::Searched
                }
            } else if followed
                .iter()
                .all(|var| state_part(edge, *var) == state_part(edges[main], *var))
            {
                Role::Following
            } else if values.all(|(var, value)| *value == Poly::var(var)) {
                Role::Keeping
            } else if feedback == Feedback::Open && EdgeBox::new(prover.ledger(), edge).has_bands()
            {
                Role::Following
            } else {
                Role::Boxed
            }
        };
        Self { roles: edges.iter().map(role).collect(), all: edges, main, followed }
    }
}

/// The terms of a variable's new value that depend on the state.
fn state_part(edge: &Edge, var: Var) -> Poly {
    edge.new_value(var)
        .unwrap_or(&Poly::var(var))
        .filter(|monomial| !monomial.factors().iter().all(|var| Symbol::is_local(*var)))
}

/// How many state terms the new values have. A counter's own is left out, or a path that only counts could be chosen.
fn couplings(region: &Region, edge: &Edge) -> usize {
    let parts = region
        .unknowns()
        .into_iter()
        .map(|var| Some(state_part(edge, var)).filter(|part| *part != Poly::var(var)));
    parts.flatten().map(|part| part.len()).sum()
}

/// The bounded variables that the edge moves linearly, and either damps or never changes.
fn settling_vars(prover: &Prover, region: &Region, edge: &Edge) -> BTreeSet<Var> {
    let Some(nominal) = NominalStep::new(edge, &region.unknowns()) else { return BTreeSet::new() };
    let bounded = |var: &Var| {
        region.locations.iter().all(|at| prover.ledger().range(*at, *var).ends().is_some())
    };
    let linear = |var: &Var| edge.new_value(*var).is_none_or(|value| value.degree() <= 1);
    let settles = |block: &Vec<Var>| {
        let steady = block.iter().all(|var| !region.changing.contains(var));
        block.iter().all(|var| bounded(var) && linear(var))
            && (steady || nominal.behaviour(block) != Behaviour::Undamped)
    };
    nominal.blocks().into_iter().filter(settles).flatten().collect()
}
