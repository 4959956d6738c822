//! What a witness may assume where an edge starts: a box around some variables, and inequalities among them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::trusted::algebra::rational::{self, Round, power_of_ten, ratio};
use crate::trusted::algebra::{Budget, Monomial, Poly, Rat, Var};
use crate::trusted::kernel::{FactId, Ledger, Premise, Term};
use crate::trusted::model::{Atom, Edge};

/// The premise `slope * (x - value) >= 0`.
pub struct End {
    pub value: Rat,
    pub slope: Rat,
    pub premise: Premise,
}

/// The range of a variable, which lies within `radius` of `centre`. Those two are short numbers.
pub struct Range {
    pub lo: End,
    pub hi: End,
    pub centre: Rat,
    pub radius: Rat,
}

pub struct Domain {
    pub ranges: BTreeMap<Var, Range>,
    /// The other premises over these variables, each with its non-negative polynomial.
    pub others: Vec<(Premise, Poly)>,
}

impl End {
    pub fn poly(&self, var: Var) -> Poly {
        Poly::var(var).plus(&-&self.value).scale(&self.slope)
    }
}

impl Range {
    fn new(lo: End, hi: End) -> Self {
        let (middle, half) =
            ((&lo.value + &hi.value) * ratio(1, 2), (&hi.value - &lo.value) * ratio(1, 2));
        let half = if half > Rat::ZERO { half } else { power_of_ten(-12) };
        // A centre of 0 keeps witnesses sparse.
        let centre = match rational::abs(&middle) * Rat::from(8) < half {
            true => Rat::ZERO,
            false => rational::round_at(&middle, rational::magnitude(&half) - 1, Round::Nearest),
        };
        let radius =
            rational::round_digits(&(rational::abs(&(middle - &centre)) + half), 2, Round::Up);
        Self { lo, hi, centre, radius }
    }

    /// Products of premises that add up to `radius^2 - (x - centre)^2`.
    fn room(&self) -> impl Iterator<Item = Term> {
        let parts = |end: &End, sign: Rat| {
            let gap = &self.radius + &sign * (&end.value - &self.centre);
            [(sign / &end.slope, Some(end.premise)), (gap, None)]
        };
        itertools::iproduct!(parts(&self.lo, Rat::ONE), parts(&self.hi, Rat::NEG_ONE))
            .map(|((a, lo), (b, hi))| Term::product(a * b, lo.into_iter().chain(hi).collect_vec()))
    }
}

impl Domain {
    /// `None` if one of the variables has no range.
    pub fn new(
        ledger: &Ledger,
        edge: &Edge,
        vars: &BTreeSet<Var>,
        relations: &[FactId],
    ) -> Option<Self> {
        let held = relations.iter().filter(|id| ledger.facts()[**id].holds_at(edge.from));
        let clauses = |id: &FactId| {
            let id = *id;
            (0..ledger.facts()[id].clauses().len()).map(move |at| Premise::Fact(id, at))
        };
        let premises = (0..edge.guards.len())
            .map(Premise::Guard)
            .chain(vars.iter().flat_map(|var| ledger.range_premises(edge.from, *var)))
            .chain(held.rev().flat_map(clauses));
        let atom = |premise: Premise| -> Option<(Premise, Atom)> {
            let clause = match premise {
                Premise::Guard(at) => edge.guards[at].clause.clone(),
                Premise::Fact(id, at) => {
                    edge.clause_before(&ledger.facts()[id].clauses()[at]).ok()?.into_owned()
                }
                _ => return None,
            };
            let atom = clause.into_iter().exactly_one().ok()?;
            (atom.poly.degree() > 0 && atom.poly.vars().is_subset(vars)).then_some((premise, atom))
        };
        let (bounds, others): (Vec<_>, Vec<_>) =
            premises.filter_map(atom).partition(|(_, atom)| atom.as_bound().is_some());
        let ends = |var: Var, upper: bool| {
            bounds.iter().filter_map(move |(premise, atom)| {
                let (_, range) = atom.as_range().filter(|(own, _)| *own == var)?;
                let value = if upper { range.hi } else { range.lo }?;
                Some(End { value, slope: atom.poly.slope(var), premise: *premise })
            })
        };
        let range = |var: &Var| {
            let lo = ends(*var, false).max_by(|a, b| a.value.cmp(&b.value))?;
            let hi = ends(*var, true).min_by(|a, b| a.value.cmp(&b.value))?;
            Some((*var, Range::new(lo, hi)))
        };
        Some(Self {
            ranges: vars.iter().map(range).collect::<Option<_>>()?,
            others: others.into_iter().map(|(premise, atom)| (premise, atom.poly)).collect(),
        })
    }

    /// The domain of an edge into the head. An iteration has the variables of `head` too, scaled as there.
    pub fn along(
        (ledger, relations): (&Ledger, &[FactId]),
        edge: &Edge,
        head: &Self,
        mut read: BTreeSet<Var>,
    ) -> Option<Self> {
        let state = head.ranges.iter().filter(|_| edge.from == edge.to);
        read.extend(state.clone().map(|(var, _)| var));
        let mut domain = Self::new(ledger, edge, &read, relations)?;
        for (var, wider) in state {
            let range = domain.ranges.get_mut(var)?;
            (range.centre, range.radius) = (wider.centre.clone(), wider.radius.clone());
        }
        Some(domain)
    }

    /// The polynomial with each variable measured from its centre.
    pub fn centred(&self, poly: &Poly) -> Option<Poly> {
        self.shifted(poly, &Rat::ONE)
    }

    /// The inverse of [`Domain::centred`].
    pub fn uncentred(&self, poly: &Poly) -> Option<Poly> {
        self.shifted(poly, &Rat::NEG_ONE)
    }

    fn shifted(&self, poly: &Poly, sign: &Rat) -> Option<Poly> {
        let image =
            |var| Some((var, Poly::var(var).plus(&(sign * &self.ranges.get(&var)?.centre))));
        let images: BTreeMap<_, _> = poly.vars().into_iter().map(image).collect::<Option<_>>()?;
        poly.substitute(&|var| images.get(&var), &mut Budget::ample()).ok()
    }

    /// The most that a centred monomial can be.
    pub fn size(&self, monomial: &Monomial) -> Rat {
        monomial.factors().iter().fold(Rat::ONE, |size, var| size * &self.ranges[var].radius)
    }

    /// The terms of the polynomial, in variables that run from -1 to 1.
    pub fn scaled(&self, poly: &Poly) -> Option<Vec<(Monomial, f64)>> {
        let centred = self.centred(poly)?;
        let terms =
            centred.terms().map(|(m, c)| (m.clone(), rational::to_f64(&(c * self.size(m)))));
        Some(terms.collect())
    }

    /// A witness for a polynomial whose constant outweighs all its other terms in the box.
    ///
    /// With `a` and `b` scaled to at most 1, `2*(1 + a*b) = (a + b)^2 + (1 - a^2) + (1 - b^2)`.
    pub fn by_ranges(&self, poly: &Poly) -> Option<Vec<Term>> {
        let centred = self.centred(poly)?;
        let (mut spare, mut terms) = (centred.constant_term(), Vec::new());
        // For each monomial `a`, the weight of `size(a)^2 - a^2`.
        let mut owed: BTreeMap<Monomial, Rat> = BTreeMap::new();
        for (monomial, coefficient) in centred.terms().filter(|(m, _)| m.degree() > 0) {
            if let [var] = monomial.factors() {
                let Range { lo, hi, centre, .. } = &self.ranges[var];
                let end = if coefficient > Rat::ZERO { lo } else { hi };
                spare += &coefficient * (&end.value - centre);
                terms.push(Term::product(coefficient / &end.slope, [end.premise]));
                continue;
            }
            let [a, b] = [0, 1].map(|first| {
                Monomial::of(monomial.factors().iter().copied().skip(first).step_by(2))
            });
            let (size_a, size_b) = (self.size(&a), self.size(&b));
            let weight = rational::abs(&coefficient) / (Rat::from(2) * &size_a * &size_b);
            spare -= rational::abs(&coefficient) * &size_a * &size_b;
            *owed.entry(a.clone()).or_default() += &weight * size_b.sqr();
            *owed.entry(b.clone()).or_default() += &weight * size_a.sqr();
            let signed = if coefficient > Rat::ZERO { size_a } else { -size_a };
            let root = Poly::from_terms([(a, size_b), (b, signed)]);
            terms.push(Term::square(weight, self.uncentred(&root)?));
        }
        // With `r` the radius of `x`, `size(x*a)^2 - (x*a)^2 = a^2*(r^2 - x^2) + r^2*(size(a)^2 - a^2)`.
        while let Some((monomial, weight)) = owed.pop_first() {
            let Some((var, rest)) = monomial.factors().split_first() else { break };
            let (range, rest) = (&self.ranges[var], Monomial::of(rest.iter().copied()));
            let square =
                Term::square(weight.clone(), self.uncentred(&Poly::monomial(rest.clone()))?);
            terms.extend(range.room().map(|part| Term {
                weight: part.weight * &square.weight,
                factor: square.factor.clone(),
                ..part
            }));
            *owed.entry(rest).or_default() += weight * range.radius.sqr();
        }
        (spare >= Rat::ZERO).then_some(())?;
        terms.push(Term::product(spare, []));
        terms.retain(|term| !term.weight.is_zero());
        Some(terms)
    }
}

/// The decimal nearest to `value` whose last digit is worth at most `unit`.
pub fn rounded(value: f64, unit: f64) -> Option<Rat> {
    let place = Some(unit.log10().floor()).filter(|place| place.is_finite())?;
    let digits = rational::from_f64((value / 10f64.powi(place as i32)).round())?;
    Some(digits * power_of_ten(place as isize))
}
