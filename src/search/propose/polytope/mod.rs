//! An invariant polytope for several affine maps, inside ranges that are known coarsely.
//!
//! After each map, a facet is bounded by a weighted sum of facets. Weights and limits are improved
//! in turn (policy iteration), and facets are added where the sums cost the ranges most.

mod corner;
mod support;

use std::collections::{BTreeMap, BTreeSet, HashSet};

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

use self::corner::{Corner, Path, affine};
use self::support::{Halfspace, Halfspaces, Support};
use super::Region;
use super::domain::{Domain, Range, rounded};
use crate::search::effort::{self, MILLISECOND};
use crate::trusted::algebra::{Poly, Rat, Var, rational};
use crate::trusted::kernel::{FactId, Ledger, Premise, Proof, Term};

const MAX_FACETS: usize = 400;
/// The limit on the number of facets times the number of corners, which sets the size of the proof.
const MAX_SUMS: usize = 1600;
const MAX_CORNERS: usize = 34;
const MAX_ROUNDS: usize = 40;
const MAX_SWEEPS: usize = 400;
/// The effort after which no more facets are added.
const MAX_EFFORT: u64 = 150 * MILLISECOND;
/// What each limit keeps to spare, for the rounding of the weights.
const MARGIN: f64 = 1e-7;
/// The effort of making one sum exact, and of checking it.
const SUM_COST: usize = 60_000;

/// `form <= bound`, with its proof along each edge into the head.
pub struct Inequality {
    pub form: Poly,
    pub bound: Rat,
    pub steps: Vec<Proof>,
}

struct Facet {
    form: Poly,
    /// The form is `centre + size * normal * y`.
    centre: f64,
    size: f64,
    /// For each corner, the sum that bounds the facet after it, and the constant that the corner adds.
    sums: Vec<(Support, f64)>,
}

pub struct Polytope<'a> {
    head: Domain,
    paths: Vec<Path<'a>>,
    /// The corners of all the paths, in order.
    corners: Vec<Corner>,
    /// The first facets are the lower and the upper end of each variable.
    facets: Vec<Facet>,
    halfspaces: Vec<Halfspace>,
    forms: HashSet<Poly>,
    /// About the shape of what runs reach, in scaled variables.
    axes: DMatrix<f64>,
    /// No facets are added once the sums cost each range less than about this share.
    precision: f64,
}

impl<'a> Polytope<'a> {
    /// `axes` span an ellipsoid of about the shape of what runs reach.
    pub fn new(
        ledger: &Ledger,
        region: &Region<'a>,
        vars: &[Var],
        axes: &DMatrix<f64>,
        precision: f64,
    ) -> Option<Self> {
        let location = &region.model.locations[region.head];
        let head = Domain::new(ledger, &location.stay, &vars.iter().copied().collect(), &[])?;
        let paths = location.incoming.iter().map(|edge| Path::new(ledger, edge, &head));
        let (paths, corners): (Vec<_>, Vec<_>) = paths.collect::<Option<_>>()?;
        let corners = corners.into_iter().flatten().collect_vec();
        (corners.len() <= MAX_CORNERS).then_some(())?;
        let radii = head.ranges.values().map(|range| rational::to_f64(&range.radius)).collect_vec();
        let axes = axes.map_with_location(|row, _, entry| entry / radii[row]);
        let to_normal = axes.transpose().try_inverse()?;
        let (facets, halfspaces, forms) = Default::default();
        let mut polytope =
            Self { head, paths, corners, facets, halfspaces, forms, axes, precision };
        for (var, sign) in itertools::iproduct!(vars, [Rat::NEG_ONE, Rat::ONE]) {
            polytope.add(Poly::var(*var).scale(&sign))?;
        }
        for direction in directions(vars.len(), polytope.capacity() / 4) {
            polytope.add_normal(&(&to_normal * direction));
        }
        polytope.refine();
        Some(polytope)
    }

    /// The width of the range that the polytope gives to the variable at this position.
    pub fn width(&self, at: usize) -> f64 {
        (self.halfspaces[2 * at].limit + self.halfspaces[2 * at + 1].limit)
            * self.facets[2 * at].size
    }

    fn capacity(&self) -> usize {
        MAX_FACETS.min(MAX_SUMS / self.corners.len())
    }

    fn add_normal(&mut self, normal: &DVector<f64>) -> Option<()> {
        let size = normal.lp_norm(1);
        let term = |((var, range), slope): ((&Var, &Range), &f64)| {
            let radius = rational::to_f64(&range.radius);
            Some((*var, rounded(slope / size / radius, 1e-4 / radius)?))
        };
        let terms = self.head.ranges.iter().zip(normal).map(term).collect::<Option<Vec<_>>>()?;
        // The ends of the variables are facets already.
        self.add(Some(Poly::linear(terms)).filter(|form| form.len() > 1)?)
    }

    fn add(&mut self, form: Poly) -> Option<()> {
        self.forms.insert(form.clone()).then_some(())?;
        let (slopes, centre) =
            affine(&self.head, &self.head.ranges.keys().copied().collect_vec(), &form)?;
        let size = slopes.lp_norm(1);
        let normal = slopes / size;
        let sum = |corner: &Corner| {
            (Support::by_box(&corner.matrix.tr_mul(&normal)), corner.shift.dot(&normal))
        };
        self.facets.push(Facet {
            form,
            centre,
            size,
            sums: self.corners.iter().map(sum).collect(),
        });
        self.halfspaces.push(Halfspace { normal, limit: f64::INFINITY });
        Some(())
    }

    fn refine(&mut self) {
        let floor = effort::left().saturating_sub(MAX_EFFORT.min(effort::left() / 3));
        for _ in 0..MAX_ROUNDS {
            let gain = self.lower();
            let room = self.capacity().saturating_sub(self.facets.len());
            let wanted =
                self.wanted().into_iter().take(room.min(8 + self.facets.len() / 8)).collect_vec();
            let added = wanted.iter().filter_map(|normal| self.add_normal(normal)).count();
            if (added == 0 && gain < 0.1 * self.precision) || effort::left() <= floor {
                break;
            }
        }
        self.lower();
    }

    /// Chooses the best sums for the limits, and then the least limits for the sums. Returns the most that one fell.
    fn lower(&mut self) -> f64 {
        let before = self.halfspaces.iter().map(|own| own.limit).collect_vec();
        for at in 0..self.facets.len() {
            for ((sum, _), corner) in self.facets[at].sums.iter_mut().zip(&self.corners) {
                sum.improve(premises(corner, &self.halfspaces));
            }
            self.settle(at);
        }
        for _ in 0..MAX_SWEEPS {
            effort::spend(25 * self.facets.len() * self.corners.len());
            let fall = (0..self.facets.len()).rev().map(|at| self.settle(at)).fold(0.0, f64::max);
            if fall == 0.0 {
                break;
            }
        }
        before.iter().zip(&self.halfspaces).map(|(old, new)| old - new.limit).fold(0.0, f64::max)
    }

    /// Lowers a limit to what its sums allow, and to a short decimal. Returns by how much.
    fn settle(&mut self, at: usize) -> f64 {
        let Facet { centre, size, .. } = self.facets[at];
        let (old, unit) = (self.halfspaces[at].limit, self.facets[at].unit());
        let least = self.worst(at).1 + MARGIN;
        let new = ((((centre + size * least) / unit).ceil() * unit - centre) / size).min(old);
        self.halfspaces[at].limit = new;
        old - new
    }

    /// The corner that takes the facet farthest, and how far.
    fn worst(&self, at: usize) -> (usize, f64) {
        let bounds =
            self.facets[at].sums.iter().zip(&self.corners).map(|((sum, added), corner)| {
                sum.bound(premises(corner, &self.halfspaces)) + added
            });
        bounds.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// The normals that would make sums exact, those that help the ranges most first.
    fn wanted(&self) -> Vec<DVector<f64>> {
        let (count, ends) = (self.facets.len(), 2 * self.axes.nrows());
        // The facets in the deciding sum of each. A face of the box counts as the facet that is parallel to it.
        let parts = |at: usize| {
            let worst = self.worst(at).0;
            let corner = &self.corners[worst];
            let facet = |own: usize| {
                own.checked_sub(corner.halfspaces.len()).or((own < ends).then_some(own))
            };
            let weights =
                self.facets[at].sums[worst].0.weights.iter().filter(|_| corner.is_iteration);
            weights.filter_map(|(own, weight)| Some((facet(*own)?, *weight))).collect_vec()
        };
        let parts = (0..count).map(parts).collect_vec();
        // How much the ranges move with each limit.
        let mut influence = vec![0.0; count];
        effort::spend(10 * count * MAX_SWEEPS);
        for _ in 0..MAX_SWEEPS {
            let mut next = (0..count).map(|at| f64::from(u8::from(at < ends))).collect_vec();
            for (parts, own) in parts.iter().zip(&influence) {
                parts.iter().for_each(|(at, weight)| next[*at] += weight * own);
            }
            influence = next;
        }
        // What the sum would lose against its own normal, if runs filled the ellipsoid.
        let reach = |normal: &DVector<f64>| self.axes.tr_mul(normal).norm();
        let scored = parts.iter().zip(influence).map(|(parts, influence)| {
            let normals = parts.iter().map(|(at, weight)| &self.halfspaces[*at].normal * *weight);
            let sum = normals.clone().fold(DVector::zeros(ends / 2), |sum, normal| sum + normal);
            (influence * (normals.map(|normal| reach(&normal)).sum::<f64>() - reach(&sum)), sum)
        });
        let scored = scored.sorted_by(|a, b| b.0.total_cmp(&a.0)).collect_vec();
        let mut left: f64 = scored.iter().map(|(loss, _)| loss).sum();
        let matters = |(loss, _): &(f64, _)| {
            left -= loss;
            left + loss > self.precision * ends as f64
        };
        scored.into_iter().take_while(matters).map(|(_, normal)| normal).collect()
    }

    /// The facets that the ranges rest on. Their witnesses take them to be the ledger's next facts.
    pub fn inequalities(&self, ledger: &Ledger) -> Option<Vec<Inequality>> {
        let (mut used, mut pending) = (BTreeSet::new(), (0..2 * self.axes.nrows()).collect_vec());
        while let Some(at) = pending.pop() {
            if used.insert(at) {
                for ((sum, _), corner) in self.facets[at].sums.iter().zip(&self.corners) {
                    pending.extend(
                        sum.weights
                            .iter()
                            .filter_map(|(own, _)| own.checked_sub(corner.halfspaces.len())),
                    );
                }
            }
        }
        effort::spend(SUM_COST * used.len() * self.corners.len());
        let ids: BTreeMap<_, _> = used.iter().copied().zip(ledger.facts().len()..).collect();
        let inequality = |at: &usize| {
            let facet = &self.facets[*at];
            let bound = rounded(
                facet.centre + facet.size * self.halfspaces[*at].limit,
                1.5 * facet.unit(),
            )?;
            let sums = facet.sums.iter().zip(&self.corners);
            let mut witnesses =
                sums.map_while(|((sum, _), corner)| self.witness(facet, sum, corner, &ids));
            let goal = (-&facet.form).plus(&bound);
            let steps = self
                .paths
                .iter()
                .map(|path| path.proof(&goal, &mut witnesses))
                .collect::<Option<_>>()?;
            Some(Inequality { form: facet.form.clone(), bound, steps })
        };
        used.iter().map(inequality).collect()
    }

    /// The sum as a ranged witness: the kernel adds the faces of the box, which take up the rounding too.
    fn witness(
        &self,
        facet: &Facet,
        sum: &Support,
        corner: &Corner,
        ids: &BTreeMap<usize, FactId>,
    ) -> Option<Vec<Term>> {
        let term = |(own, weight): &(usize, f64)| {
            let (premise, size) = match own.checked_sub(corner.givens.len()) {
                Some(at) => (Premise::Fact(ids[&at], 0), self.facets[at].size),
                None => (corner.givens[*own].premise, corner.givens[*own].size),
            };
            let scale = facet.size / size;
            Some(Term::product(rounded(weight * scale, 0.1 * MARGIN * scale)?, [premise]))
        };
        sum.weights.iter().filter(|(own, _)| *own >= 2 * corner.matrix.ncols()).map(term).collect()
    }
}

impl Facet {
    /// The value of the last digit of the bound.
    fn unit(&self) -> f64 {
        10f64.powi(self.size.log10().floor() as i32 - 5)
    }
}

/// What a sum along the corner may use. The facets hold only once the loop has been entered.
fn premises<'a>(corner: &'a Corner, facets: &'a [Halfspace]) -> Halfspaces<'a> {
    Halfspaces(&corner.halfspaces, if corner.is_iteration { facets } else { &[] })
}

/// At most `limit` directions: the points of a grid on the surface of a cube.
fn directions(size: usize, limit: usize) -> impl Iterator<Item = DVector<f64>> {
    let count = |half: &i32| (2 * half + 1).pow(size as u32) - (2 * half - 1).pow(size as u32);
    let half = (1..=12).take_while(|half| count(half) as usize <= limit).last().unwrap_or(0);
    let grid = itertools::repeat_n(-half..=half, size).multi_cartesian_product();
    grid.filter(move |point| half > 0 && point.iter().any(|entry| entry.abs() == half))
        .map(move |point| DVector::from_iterator(size, point.into_iter().map(f64::from)))
}
