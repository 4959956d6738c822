//! Polynomials that every path multiplies by the same number, whatever the noise.

use std::collections::BTreeSet;

use super::Region;
use super::dynamics::Images;
use crate::algebra::{Budget, Monomial, Poly, Rat, Var, rational};
use crate::front::ast::Names;
use crate::model::{Edge, Symbol};
use crate::numeric::{Dependencies, stacked};

const MAX_BITS: usize = 512;
/// Where the eigenvalue is not 1, a longer equality is an accident of long coefficients.
const MAX_INCIDENTAL_BITS: usize = 64;

pub struct Equality {
    pub poly: Poly,
    pub eigenvalue: Rat,
    /// Whether it is zero on entry. If not, it keeps the value that it had then.
    pub vanishes: bool,
}

pub fn candidates(
    region: &Region,
    degree: usize,
    eigenvalues: &BTreeSet<Rat>,
    work: usize,
) -> Vec<Equality> {
    let (vars, budget) = (region.unknowns(), &mut Budget::new(4 * work));
    let mut images_along = |edges: &[&Edge]| -> Vec<Images> {
        let value =
            |edge: &Edge, var: Var| edge.new_value(var).cloned().unwrap_or_else(|| Poly::var(var));
        edges
            .iter()
            .map(|edge| Images::new(&vars, degree, |var| value(edge, var), budget))
            .collect()
    };
    let (entries, steps) = (images_along(&region.entries), images_along(&region.inside));
    let Some(basis) = steps.iter().chain(&entries).min_by_key(|images| images.monomials.len())
    else {
        return Vec::new();
    };
    // An equality whose leading monomial is a multiple of another's adds nothing, or little.
    let mut leads: Vec<Monomial> = Vec::new();
    let mut found = Vec::new();
    let others =
        eigenvalues.iter().filter(|eigenvalue| !eigenvalue.is_one() && region.locations.len() == 1);
    let one = Rat::ONE;
    let searches = [&one].into_iter().chain(others).map(|eigenvalue| (eigenvalue, true));
    for (eigenvalue, vanishes) in searches.chain([(&one, false)]) {
        let defects: Vec<_> = steps.iter().map(|images| images.defects(eigenvalue)).collect();
        let starts = entries.iter().filter(|_| vanishes).map(|images| &images.images);
        let parts: Vec<_> = defects.iter().chain(starts).collect();
        let columns: Vec<_> = (0..basis.monomials.len())
            .map(|at| stacked(parts.iter().map(|part| part[at].clone())))
            .collect();
        let Ok(space) = Dependencies::among(&columns, &mut Budget::new(50 * work)) else {
            continue;
        };
        let mut wanted = space.dependent();
        wanted.retain(|at| {
            let lead = &basis.monomials[*at];
            let new = lead.degree() > 0 && !leads.iter().any(|known| lead.over(known).is_some());
            leads.extend(new.then(|| lead.clone()));
            new
        });
        for weights in space.solve(&wanted, &mut Budget::new(10 * work)).unwrap_or_default() {
            let poly = basis.polynomial(weights).primitive();
            let informative =
                poly.degree() > 0 && (vanishes || !poly.vars().is_disjoint(&region.changing));
            if informative
                && poly.bits() <= if eigenvalue.is_one() { MAX_BITS } else { MAX_INCIDENTAL_BITS }
            {
                found.push(Equality { poly, eigenvalue: eigenvalue.clone(), vanishes });
            }
        }
    }
    found
}

impl Equality {
    pub fn formula(&self, region: &Region) -> String {
        let names = region.model.names();
        if self.vanishes {
            return solved(&self.poly, names);
        }
        let old = |var| match Symbol::of(var) {
            Symbol::State(id) if region.changing.contains(&var) => {
                names.of(Symbol::Old(region.id, id).var())
            }
            _ => names.of(var),
        };
        format!("{} == {}", names.show(&self.poly), self.poly.show(old))
    }
}

/// `poly == 0`, solved for a variable that stands alone, or else for the constant.
fn solved(poly: &Poly, names: &Names) -> String {
    let alone = |var: &Var| {
        poly.monomials()
            .filter(|monomial| monomial.factors().contains(var))
            .map(Monomial::degree)
            .eq([1])
    };
    let left = match poly.vars().into_iter().rfind(alone) {
        Some(var) => poly.filter(|monomial| monomial.factors() == [var]),
        None => poly.filter(|monomial| monomial.degree() > 0),
    };
    let right = &left - poly;
    let first = left.leading_coefficient();
    let over = |divisor: &Rat| {
        let [left, right] =
            [&left, &right].map(|side| names.show(&side.scale(&(Rat::ONE / divisor))));
        format!("{left} == {right}")
    };
    // Whole coefficients, unless they are decimals of the program that have been scaled up.
    let decimal = rational::abs(&first) >= Rat::from(100)
        && rational::decimal_digits(&(Rat::ONE / &first)).is_some();
    over(&if decimal { first } else { first.signum() })
}
