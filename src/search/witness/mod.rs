//! Finds a witness for one atom from atomic premises, and bounds what such a witness can show.

mod columns;
mod equality;
mod errors;
mod frame;
mod linear;
mod polynomial;
mod quadratic;
mod squares;
mod vertices;

use std::collections::BTreeSet;

pub use frame::gram;
pub use squares::sum_of_squares;

use crate::trusted::algebra::{Poly, Rat, Var};
use crate::trusted::kernel::{Premise, Term};
use crate::trusted::model::{Atom, Relation};

const SUPPOSED: Premise = Premise::Sign(usize::MAX);

#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub premise: Premise,
    pub atom: Atom,
}

impl Hypothesis {
    /// A hypothesis for estimates only. It has no real premise, so no witness may use it.
    pub fn supposed(atom: Atom) -> Self {
        Self { premise: SUPPOSED, atom }
    }

    fn is_supposed(&self) -> bool {
        self.premise == SUPPOSED
    }
}

/// An upper bound, ordered from the tightest to the loosest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    /// No state satisfies the hypotheses.
    Empty,
    At(Rat),
    Unknown,
}

impl Bound {
    pub fn value(self) -> Option<Rat> {
        match self {
            Self::At(value) => Some(value),
            _ => None,
        }
    }
}

/// Which methods may be used. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Methods {
    /// Linear programming over monomials. Its bounds are exact.
    Linear,
    /// The S-procedure, which leaves a sum of squares of linear forms.
    Quadratic,
    /// The S-procedure at each end of each input's range.
    Vertices,
    /// Sums of squares of any degree.
    Squares,
    /// Where there is no witness, a direct query to Z3.
    Direct,
}

type Method = fn(&Context, &Atom) -> Option<Vec<Term>>;

#[derive(Clone)]
pub struct Context<'a> {
    pub hypotheses: Vec<Hypothesis>,
    /// Concave quadratics, positive on about the region that matters. They set the numeric scale.
    pub shapes: &'a [Poly],
    /// The locals that are rounding errors.
    pub errors: &'a [Var],
    pub methods: Methods,
}

impl Context<'_> {
    /// Terms that add up to the goal's polynomial.
    pub fn prove(&self, goal: &Atom) -> Option<Vec<Term>> {
        if goal.truth() == Some(true) {
            let constant = goal.poly.constant_term();
            return Some(
                (!constant.is_zero()).then(|| Term::product(constant, [])).into_iter().collect(),
            );
        }
        let relevant = self.relevant_to(&goal.poly);
        if goal.relation == Relation::Zero {
            return equality::prove(&relevant.hypotheses, &goal.poly);
        }
        let methods: [(_, Method); 3] = [
            (Methods::Quadratic, quadratic::prove),
            (Methods::Vertices, vertices::prove),
            (Methods::Squares, polynomial::prove),
        ];
        let mut allowed = methods.into_iter().filter(|(method, _)| *method <= self.methods);
        errors::prove(&relevant, goal).unwrap_or_else(|| {
            linear::prove(&relevant.hypotheses, goal)
                .or_else(|| allowed.find_map(|(_, prove)| prove(&relevant, goal)))
        })
    }

    /// About the least `k` for which [`Context::prove`] can show `objective <= k`.
    pub fn bound(&self, objective: &Poly) -> Bound {
        if let Some(value) = objective.as_constant() {
            return Bound::At(value);
        }
        let relevant = self.relevant_to(objective);
        if let Some(bound) = errors::bound(&relevant, objective) {
            return bound;
        }
        let exact = linear::bound(&relevant.hypotheses, objective);
        if self.methods == Methods::Linear || exact == Bound::Empty {
            return exact;
        }
        let at_vertices =
            (self.methods >= Methods::Vertices).then(|| vertices::bound(&relevant, objective));
        let numeric =
            at_vertices.flatten().unwrap_or_else(|| quadratic::bound(&relevant, objective));
        let high = relevant
            .hypotheses
            .iter()
            .map(|given| &given.atom.poly)
            .chain([objective])
            .any(|poly| poly.degree() > 2);
        let by_squares = self.methods >= Methods::Squares && (high || numeric == Bound::Unknown);
        exact.min(numeric).min(if by_squares {
            polynomial::bound(&relevant, objective)
        } else {
            Bound::Unknown
        })
    }

    pub fn without(&self, dropped: impl Fn(Premise) -> bool) -> Self {
        let kept = self.hypotheses.iter().filter(|given| !dropped(given.premise));
        Self { hypotheses: kept.cloned().collect(), ..*self }
    }

    /// The given variables, and all that a chain of hypotheses links to them.
    pub fn linked(&self, mut linked: BTreeSet<Var>) -> BTreeSet<Var> {
        let related = self.hypotheses.iter().map(|given| given.atom.poly.vars());
        let related: Vec<_> = related.filter(|own| own.len() > 1).collect();
        while let Some(wider) =
            related.iter().find(|own| !own.is_disjoint(&linked) && !own.is_subset(&linked))
        {
            linked.extend(wider);
        }
        linked
    }

    /// Keeps the hypotheses that are linked to `poly`, or all if it is a constant.
    fn relevant_to(&self, poly: &Poly) -> Self {
        let linked = self.linked(poly.vars());
        let first_var = |given: &Hypothesis| given.atom.poly.leading()?.factors().first().copied();
        let bears = |given: &&Hypothesis| {
            linked.is_empty() || first_var(given).is_some_and(|var| linked.contains(&var))
        };
        Self { hypotheses: self.hypotheses.iter().filter(bears).cloned().collect(), ..*self }
    }

    fn vars(&self, goal: &Poly) -> Vec<Var> {
        all_vars(&self.hypotheses, goal)
    }
}

fn all_vars(hypotheses: &[Hypothesis], goal: &Poly) -> Vec<Var> {
    let mut vars = goal.vars();
    vars.extend(hypotheses.iter().flat_map(|given| given.atom.poly.vars()));
    vars.into_iter().collect()
}
