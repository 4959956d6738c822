//! Why a variable has no range.

use std::collections::BTreeSet;

use itertools::Itertools;
use nalgebra::DMatrix;

use crate::algebra::{Rat, Var, rational};
use crate::model::Symbol;
use crate::numeric::spectrum;
use crate::propose::corners::{Corners, Map};
use crate::propose::dynamics::Behaviour;
use crate::propose::linear_system::Knowledge;
use crate::propose::{Candidate, Region, dynamics};

/// Something that kept the search from a result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error(
        "the body is not solvable: on {place}, the new value of {variable}, `{text}`, is not linear in the variables that feed back into it"
    )]
    NotSolvable { place: String, variable: String, text: String },
    #[error(
        "no range for {variables}: an eigenvalue of modulus {modulus} is outside the unit circle"
    )]
    Unstable { variables: String, modulus: String },
    #[error(
        "no range for {variables}: an eigenvalue is on the unit circle, as for a counter or an integrator, so nothing damps what is added"
    )]
    Undamped { variables: String },
    #[error(
        "no range for {variables}: the noise grows with the state, and no level was found at which the contraction outweighs it"
    )]
    Noise { variables: String },
    #[error("no range for {variables}: the value on entry is not bounded")]
    Start { variables: String },
    #[error("no range for {variables}: computed from {sources}, which has none")]
    Downstream { variables: String, sources: String },
    #[error("no range for {variables}: no bound was found that every path through the body keeps")]
    Paths { variables: String },
    #[error(
        "no range for {variables}: each path is stable, but switching between them can multiply the state by {factor} every {steps} iterations"
    )]
    Switching { variables: String, factor: String, steps: usize },
    #[error(
        "no range for {variables}: some choices multiply {polynomial} by 1 + {excess} at each iteration"
    )]
    Growth { variables: String, polynomial: String, excess: String },
    #[error("no range for {variables}: simulated runs grow without bound")]
    Escape { variables: String },
    #[error(
        "no range for {variables}: there is one in exact arithmetic, but rounding errors, overflow or a NaN may break it"
    )]
    Rounding { variables: String },
    #[error("no range for {variables}: no candidate could be proved")]
    Unproved { variables: String },
    #[error(
        "the ranges of {variables} may be wider than asked: they settle too slowly, or are driven by something that has no tight range"
    )]
    Coarse { variables: String },
    #[error(
        "the ranges are coarse, since the loop is large; --precision 1% tightens them, at some cost"
    )]
    Large,
    #[error(
        "the time limit was reached; what is shown was proved before it, and ranges may be wider than asked"
    )]
    TimeLimit,
    #[error("an internal error stopped the search; what is shown was proved before it")]
    Internal,
    #[error("{0}")]
    Solver(String),
}

/// Looks for two or three affine maps whose product is unstable, though none is by itself.
pub fn switching(region: &Region, corners: &Corners) -> Option<Obstacle> {
    let (size, vars) = (corners.vars.len(), &corners.vars);
    let linear = |map: &Map| {
        DMatrix::from_fn(size, size, |row, column| {
            rational::to_f64(&map.values[row].slope(vars[column]))
        })
    };
    let mut modes =
        corners.maps.iter().filter(|map| map.guards.is_empty()).map(linear).dedup().collect_vec();
    modes.truncate(12);
    modes.iter().all(|mode| spectrum::radius(mode) < 1.0).then_some(())?;
    (2..=3).find_map(|steps| {
        let products = std::iter::repeat_n(&modes, steps).multi_cartesian_product();
        let growth = products.map(|product| {
            spectrum::radius(
                &product.into_iter().fold(DMatrix::identity(size, size), |all, mode| all * mode),
            )
        });
        let factor =
            rational::from_f64(growth.reduce(f64::max).filter(|factor| *factor > 1.0 + 1e-6)?)?;
        let factor = rational::show(&rational::round_digits(&factor, 7, rational::Round::Down));
        Some(Obstacle::Switching { variables: list(region, vars), factor, steps })
    })
}

/// For an eigenvector of the body with its choices at an end of their ranges.
pub fn growth(region: &Region, candidate: &Candidate) -> Option<Obstacle> {
    let excess = Some(rational::abs(candidate.eigenvalue.as_ref()?) - Rat::ONE)
        .filter(|excess| *excess > Rat::ZERO)?;
    Some(Obstacle::Growth {
        variables: list(region, &candidate.form.poly.vars().into_iter().collect_vec()),
        polynomial: candidate.form.text(region.model.names()),
        excess: rational::show(&rational::round_digits(&excess, 3, rational::Round::Down)),
    })
}

pub fn unsolvable(region: &Region) -> Option<Obstacle> {
    let vars = region.unknowns();
    let (var, span) = region.iterations().find_map(|edge| dynamics::unsolvable(edge, &vars))?;
    let source = &region.model.source;
    Some(Obstacle::NotSolvable {
        place: source.place(span),
        variable: region.model.names().of(var),
        text: source.brief(span),
    })
}

/// The first cause, in the order of dependence, for each variable that changes and has no range.
pub fn unbounded(
    region: &Region,
    paths: &[Knowledge],
    is_bounded: impl Fn(Var) -> bool,
) -> Vec<Obstacle> {
    let mut open: BTreeSet<_> = region
        .vars
        .iter()
        .copied()
        .filter(|var| region.is_state(*var) && !is_bounded(*var) && !region.model.is_hidden(*var))
        .collect();
    let mut found: Vec<(Vec<Var>, Cause)> = Vec::new();
    for path in paths {
        for block in path.centred.blocks() {
            let own: Vec<_> = block.iter().copied().filter(|var| open.contains(var)).collect();
            let untouched = block.iter().all(|var| path.edge.new_value(*var).is_none());
            let cause =
                (!own.is_empty() && !untouched).then(|| cause(path, &block, &is_bounded)).flatten();
            if let Some(cause) = cause {
                open.retain(|var| !own.contains(var));
                match found.iter_mut().find(|(_, known)| *known == cause) {
                    Some((vars, _)) => vars.extend(own),
                    None => found.push((own, cause)),
                }
            }
        }
    }
    let solvable = unsolvable(region).is_none();
    let rest = if region.inside.len() > 1 { Cause::Paths } else { Cause::Unproved };
    found.extend((!open.is_empty() && solvable).then(|| (open.into_iter().collect(), rest)));
    found.into_iter().map(|(vars, cause)| cause.obstacle(region, &vars)).collect()
}

#[derive(PartialEq)]
enum Cause {
    Unstable(Rat),
    Undamped,
    Noise,
    Start,
    Downstream(Vec<Var>),
    Paths,
    Unproved,
}

fn cause(path: &Knowledge, block: &[Var], is_bounded: impl Fn(Var) -> bool) -> Option<Cause> {
    let behaviour = path.centred.behaviour(block);
    if behaviour == Behaviour::Undamped {
        let eigenvalues = spectrum::eigenvalues(
            &path.centred.matrix(block).map(|entry| rational::to_f64(&entry)),
        );
        let modulus = eigenvalues.iter().map(|eigenvalue| eigenvalue.norm()).fold(1.0, f64::max);
        // A repeated eigenvalue on the circle is computed as a ring around it.
        let (excess, blur) = (
            modulus - 1.0,
            if block.len() == 1 { 0.0 } else { 1e-15f64.powf(1.0 / block.len().min(3) as f64) },
        );
        let shown = rational::from_f64(excess)
            .map(|excess| rational::round_digits(&excess, 4, rational::Round::Nearest) + Rat::ONE);
        return Some(shown.filter(|_| excess > blur).map_or(Cause::Undamped, Cause::Unstable));
    }
    let values = || block.iter().filter_map(|var| path.edge.new_value(*var));
    let sources =
        values().flat_map(|value| value.vars()).sorted().dedup().filter(|var| !block.contains(var));
    let (inputs, states): (Vec<_>, Vec<_>) = sources.partition(|var| Symbol::is_local(*var));
    let states: Vec<_> = states.into_iter().filter(|var| !is_bounded(*var)).collect();
    if block.iter().any(|var| (path.start)(*var).ends().is_none()) {
        Some(Cause::Start)
    } else if !states.is_empty() {
        Some(Cause::Downstream(states))
    } else {
        let scaled = values().any(|value| value.degree() > 1)
            || inputs.iter().any(|input| (path.range)(*input).ends().is_none());
        (behaviour != Behaviour::NonLinear && scaled).then_some(Cause::Noise)
    }
}

impl Cause {
    fn obstacle(self, region: &Region, vars: &[Var]) -> Obstacle {
        let variables = list(region, vars);
        match self {
            Self::Unstable(modulus) => {
                Obstacle::Unstable { variables, modulus: rational::show(&modulus) }
            }
            Self::Undamped => Obstacle::Undamped { variables },
            Self::Noise => Obstacle::Noise { variables },
            Self::Start => Obstacle::Start { variables },
            Self::Downstream(sources) => {
                Obstacle::Downstream { variables, sources: list(region, &sources) }
            }
            Self::Paths => Obstacle::Paths { variables },
            Self::Unproved => Obstacle::Unproved { variables },
        }
    }
}

pub fn list(region: &Region, vars: &[Var]) -> String {
    const SHOWN: usize = 6;
    let shown =
        vars.iter().sorted().take(SHOWN).map(|var| region.model.names().of(*var)).join(", ");
    if vars.len() > SHOWN { format!("{shown} and {} more", vars.len() - SHOWN) } else { shown }
}
