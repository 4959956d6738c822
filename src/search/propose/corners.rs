//! Some variables of a loop as a family of maps: one for each path, with each input at an end of its range.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{EdgeBox, Region};
use crate::trusted::algebra::{Budget, Poly, Rat, Var};
use crate::trusted::kernel::Ledger;
use crate::trusted::model::{Edge, Guard, Role, Symbol};

const MAX_MAPS: usize = 96;
const MAX_START_CORNERS: usize = 256;

/// An edge with its inputs fixed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Map {
    pub values: Vec<Poly>,
    /// Polynomials that are non-negative where the edge can be taken. Guards that involve an input are left out.
    pub guards: Vec<Poly>,
}

pub struct Corners {
    pub vars: Vec<Var>,
    pub maps: Vec<Map>,
    /// Whether an input is squared, so that the maps are only samples of what it can do.
    pub sampled: bool,
    /// Whether the loop can apply the maps in any order that their guards allow.
    pub are_free: bool,
    /// The corners of a box around the start.
    pub start: Vec<Vec<f64>>,
}

impl Corners {
    /// `None` if an input or the start has no bounds, or the corners are too many.
    pub fn new(
        ledger: &Ledger,
        region: &Region,
        vars: &[Var],
        start: &[(f64, f64)],
    ) -> Option<Self> {
        let moves = |edge: &&&Edge| {
            vars.iter()
                .any(|var| edge.new_value(*var).is_some_and(|value| *value != Poly::var(*var)))
        };
        let mut maps = Vec::new();
        for edge in region.inside.iter().filter(moves) {
            maps.extend(maps_along(&EdgeBox::new(ledger, edge), vars)?);
            maps = maps.into_iter().unique().collect();
            (maps.len() <= MAX_MAPS).then_some(())?;
        }
        let values = region
            .inside
            .iter()
            .flat_map(|edge| vars.iter().filter_map(|var| edge.new_value(*var)));
        let sampled = values
            .flat_map(Poly::monomials)
            .flat_map(|monomial| monomial.powers())
            .any(|(var, power)| power > 1 && !vars.contains(&var));
        let are_free =
            region.locations.len() == 1 && region.inside.iter().all(|edge| is_free(edge, vars));
        let ends = start.iter().map(|(lo, hi)| [*lo, *hi].into_iter().dedup().collect_vec());
        let start = ends.multi_cartesian_product().take(MAX_START_CORNERS + 1).collect_vec();
        (start.len() <= MAX_START_CORNERS && !maps.is_empty()).then(|| Self {
            vars: vars.to_vec(),
            maps,
            sampled,
            are_free,
            start,
        })
    }

    pub fn is_affine(&self) -> bool {
        self.maps.iter().flat_map(|map| &map.values).all(|value| value.degree() <= 1)
    }

    /// How many different linear parts the maps have, resets to constants apart.
    pub fn modes(&self) -> usize {
        let linear = |map: &Map| {
            map.values
                .iter()
                .map(|value| value.filter(|monomial| monomial.degree() > 0))
                .collect_vec()
        };
        self.maps
            .iter()
            .map(linear)
            .filter(|parts| !parts.iter().all(Poly::is_zero))
            .unique()
            .count()
    }
}

/// Whether the variables' new values and the guards depend on nothing else but free choices.
fn is_free(edge: &Edge, vars: &[Var]) -> bool {
    let is_input = |var: &Var| matches!(Symbol::of(*var), Symbol::Local(at) if edge.locals[at].role != Role::Computed);
    let mut sources = vars.iter().filter_map(|var| edge.new_value(*var)).flat_map(Poly::vars);
    let is_plain = |guard: &Guard| match &guard.clause[..] {
        [atom] if atom.as_bound().is_some_and(|(var, ..)| is_input(&var)) => true,
        [atom] => atom.poly.vars().iter().all(|var| vars.contains(var)),
        _ => false,
    };
    sources.all(|var| vars.contains(&var) || is_input(&var))
        && edge.guards.iter().all(|guard| guard.is_derived || is_plain(guard))
}

fn maps_along(boxed: &EdgeBox, vars: &[Var]) -> Option<Vec<Map>> {
    let (edge, budget) = (boxed.edge, &mut Budget::new(2_000_000));
    let own = |poly: &Poly| poly.vars().iter().all(|var| vars.contains(var));
    let single = edge
        .guards
        .iter()
        .filter(|guard| guard.clause.len() == 1)
        .map(|guard| &guard.clause[0].poly);
    let guards = single.filter(|test| own(test)).cloned().collect_vec();
    // Rounding errors would multiply the corners, and any margin covers them.
    let errors = edge.errors().collect_vec();
    let exact = |value: &Poly| {
        value.filter(|monomial| !monomial.factors().iter().any(|var| errors.contains(var)))
    };
    let mut open = vec![
        vars.iter()
            .map(|var| edge.new_value(*var).map_or_else(|| Poly::var(*var), exact))
            .collect_vec(),
    ];
    // The last input first, since the ends of a choice may mention earlier ones.
    while let Some(input) =
        open.iter().flatten().flat_map(Poly::vars).filter(|var| !vars.contains(var)).max()
    {
        let range = boxed.range(&Poly::var(input));
        let (a, b) = match (range.ends(), Symbol::of(input)) {
            (Some((lo, hi)), _) => (Poly::constant(lo.clone()), Poly::constant(hi.clone())),
            (None, Symbol::Local(at)) => edge.locals[at].between.clone()?,
            _ => return None,
        };
        let curved = open.iter().flatten().any(|value| value.in_powers_of(input).len() > 2);
        let middle = curved.then(|| (&a + &b).scale(&(Rat::ONE / Rat::from(2))));
        let mut fixed = Vec::new();
        for (values, end) in
            itertools::iproduct!(&open, [a, b].into_iter().chain(middle).collect_vec())
        {
            let image = BTreeMap::from([(input, end)]);
            fixed.push(
                values
                    .iter()
                    .map(|value| value.substitute(&|var| image.get(&var), budget).ok())
                    .collect::<Option<Vec<_>>>()?,
            );
        }
        open = fixed.into_iter().unique().collect();
        (open.len() <= MAX_MAPS).then_some(())?;
    }
    Some(open.into_iter().map(|values| Map { values, guards: guards.clone() }).collect())
}

/// Each group of variables that feed back into each other, paired with that group plus all upstream of it.
pub fn feedback_groups(region: &Region) -> Vec<(Vec<Var>, Vec<Var>)> {
    let changing =
        region.unknowns().into_iter().filter(|var| region.changing.contains(var)).collect_vec();
    let reads = |var: Var| -> BTreeSet<Var> {
        let locals = |edge: &Edge, value: &Poly| {
            let ends = value.vars().into_iter().filter_map(|var| {
                if let Symbol::Local(at) = Symbol::of(var) {
                    edge.locals[at].between.as_ref()
                } else {
                    None
                }
            });
            ends.flat_map(|(a, b)| a.vars().into_iter().chain(b.vars()))
                .chain(value.vars())
                .collect_vec()
        };
        region
            .inside
            .iter()
            .filter_map(|edge| Some(locals(edge, edge.new_value(var)?)))
            .flatten()
            .collect()
    };
    let with_upstream = |block: Vec<Var>| {
        let (mut reached, mut pending) = (BTreeSet::new(), block.clone());
        while let Some(var) = pending.pop() {
            if changing.contains(&var) && reached.insert(var) {
                pending.extend(reads(var));
            }
        }
        (block, reached.into_iter().collect())
    };
    let blocks = super::dynamics::blocks(&changing, reads);
    blocks
        .into_iter()
        .filter(|block| block.len() > 1 || reads(block[0]).contains(&block[0]))
        .map(with_upstream)
        .collect()
}
