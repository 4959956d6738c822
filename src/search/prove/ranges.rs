//! Bounds on single variables and other linear forms: by induction, and as consequences of relations.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::dichotomy::{round_number, short_between};
use super::prover::{Means, Prover, Support};
use super::slabs::ranged;
use crate::search::propose::EdgeBox;
use crate::search::propose::{Ellipsoid, Form, Region};
use crate::search::witness::{Bound, Methods};
use crate::trusted::algebra::rational::{self, Round, power_of_ten, ratio};
use crate::trusted::algebra::{Interval, Monomial, Poly, Rat, Var};
use crate::trusted::kernel::{
    Argument, Confirm, FactId, Lemma, Premise, Proof, Rule, Term, Witness,
};
use crate::trusted::model::{Atom, Edge, Guard, LocationId};

const DIGITS: usize = 6;
const MAX_ROUNDS: usize = 4;

/// The upper end of a form's range, or the lower end as the upper end of its negation.
#[derive(Clone, Debug)]
struct Side {
    form: Poly,
    upper: bool,
}

impl Side {
    fn both(form: Poly) -> [Self; 2] {
        [false, true].map(|upper| Self { form: form.clone(), upper })
    }

    fn of(vars: impl IntoIterator<Item = Var>) -> Vec<Self> {
        vars.into_iter().map(Poly::var).flat_map(Self::both).collect()
    }

    fn poly(&self) -> Poly {
        if self.upper { self.form.clone() } else { -&self.form }
    }

    fn formula(&self, bound: &Rat, region: &Region) -> String {
        let form = region.model.names().show(&self.form);
        if self.upper {
            format!("{form} <= {}", rational::show(bound))
        } else {
            format!("{form} >= {}", rational::show(&-bound))
        }
    }
}

/// The upper bound of each side that the proved ranges give, over all the region's locations.
fn known(prover: &Prover, region: &Region, sides: &[Side]) -> Vec<Option<Rat>> {
    let boxes = region
        .locations
        .iter()
        .map(|at| EdgeBox::new(prover.ledger(), &region.model.locations[*at].stay))
        .collect_vec();
    let everywhere = |side: &Side| {
        boxes.iter().map(|boxed| boxed.range(&side.poly())).reduce(Interval::hull)?.hi
    };
    sides.iter().map(everywhere).collect()
}

/// Proves bounds on the variables that are inductive together.
pub fn by_induction(prover: &mut Prover, region: &Region, vars: &[Var], methods: Methods) {
    inductive(prover, region, &Side::of(vars.iter().copied()), methods);
}

/// Proves inductive bounds on linear forms, and offers them to later searches as relations.
pub fn of_forms(prover: &mut Prover, region: &Region, forms: Vec<Poly>) {
    let sides = forms.into_iter().flat_map(Side::both).collect_vec();
    let proved = inductive(prover, region, &sides, prover.methods());
    prover.relate_all(proved);
}

fn inductive(
    prover: &mut Prover,
    region: &Region,
    sides: &[Side],
    methods: Methods,
) -> Vec<FactId> {
    let starts = sides.iter().map(|side| on_start(prover, region, side)).collect_vec();
    let known = known(prover, region, sides);
    let mut found: Vec<Option<Rat>> = vec![None; sides.len()];
    for _ in 0..if methods == Methods::Linear { MAX_ROUNDS } else { 2 } {
        let before = found.clone();
        for (at, side) in sides.iter().enumerate() {
            let supposed = sides
                .iter()
                .zip(&found)
                .filter_map(|(side, bound)| {
                    Some(Atom::non_negative((-&side.poly()).plus(bound.as_ref()?)))
                })
                .collect_vec();
            let improves = |bound: &Bound| match bound {
                Bound::At(bound) => found[at]
                    .as_ref()
                    .or(known[at].as_ref())
                    .is_none_or(|current| is_tighter(bound, current)),
                other => *other == Bound::Empty,
            };
            let mut steps =
                region.inside.iter().map(|edge| after_step(prover, edge, side, &supposed, methods));
            let start = Some(starts[at].clone()).filter(improves);
            let bound = start.and_then(|start| {
                steps.try_fold(start, |worst, step| Some(worst.max(step)).filter(improves))
            });
            found[at] = bound.and_then(Bound::value).or(found[at].take());
        }
        if found == before {
            break;
        }
    }
    establish(
        prover,
        region,
        Rule::Induction,
        sides.iter().zip(found).filter_map(|(side, bound)| Some((side, bound?))).collect(),
    )
}

fn on_start(prover: &Prover, region: &Region, side: &Side) -> Bound {
    padded(Methods::Quadratic, |methods| prover.bound_after(&region.entries, &side.poly(), methods))
}

/// About the least bound on the side that the edge preserves. Only a step that raises the side can break one.
fn after_step(
    prover: &Prover,
    edge: &Edge,
    side: &Side,
    supposed: &[Atom],
    methods: Methods,
) -> Bound {
    let Ok(after) = edge.after(&side.poly()) else { return Bound::Unknown };
    // A selection keeps the old value in one of its cases.
    let cases = || {
        edge.guards
            .iter()
            .filter(|guard| guard.is_derived && guard.clause.len() > 1)
            .flat_map(|guard| &guard.clause)
    };
    let is_kept = |var: Var| {
        after.mentions(var)
            || cases()
                .any(|atom| atom.poly.mentions(var) && after.vars().is_subset(&atom.poly.vars()))
    };
    let remembers = side.form.vars().into_iter().all(is_kept);
    let rising = remembers.then(|| Atom::positive(&after - &side.poly()));
    let supposed: Vec<_> = supposed.iter().cloned().chain(rising).collect();
    padded(methods, |methods| {
        prover.bound(edge, &after, &supposed, &[], Means { support: Support::All, methods })
    })
}

/// Proves the faces of the box around the start that are inductive. A polynomial body may have no larger bound,
/// and a permutation no smaller one.
pub fn of_start_box(prover: &mut Prover, region: &Region, vars: &[Var]) {
    let sides = Side::of(vars.iter().copied());
    let bound = |(side, known): (_, Option<Rat>)| {
        let start = on_start(prover, region, side).value()?;
        known.is_none_or(|known| is_tighter(&start, &known)).then_some((side, start))
    };
    let bounds = sides.iter().zip(known(prover, region, &sides)).filter_map(bound).collect();
    establish(prover, region, Rule::Induction, bounds);
}

/// Proves those ends of the ranges that are new, and inductive together.
pub fn of_box(prover: &mut Prover, region: &Region, ranges: Vec<(Var, Interval)>) {
    let sides = Side::of(ranges.iter().map(|(var, _)| *var));
    let ends = ranges.into_iter().flat_map(|(_, range)| [range.lo.map(|lo| -lo), range.hi]);
    let is_new = |(side, end, known): (_, Option<Rat>, Option<Rat>)| {
        end.filter(|end| known.is_none_or(|known| *end < known)).map(|end| (side, end))
    };
    let bounds = itertools::izip!(&sides, ends, known(prover, region, &sides));
    establish(prover, region, Rule::Induction, bounds.filter_map(is_new).collect());
}

/// Proves `x >= 0` for the integers that start and stay so. C's division and remainder depend on the sign.
pub fn of_signs(prover: &mut Prover, region: &Region) {
    let integers = region
        .vars
        .iter()
        .filter(|var| region.model.kind(**var).is_integer() && region.changing.contains(var));
    let sides = integers.map(|var| Side { form: Poly::var(*var), upper: false }).collect_vec();
    let is_new = |(side, known): &(&Side, Option<Rat>)| {
        known.as_ref().is_none_or(|known| *known > Rat::ZERO)
            && on_start(prover, region, side) <= Bound::At(Rat::ZERO)
    };
    let bounds = sides
        .iter()
        .zip(known(prover, region, &sides))
        .filter(is_new)
        .map(|(side, _)| (side, Rat::ZERO))
        .collect();
    establish(prover, region, Rule::Induction, bounds);
}

/// Proves that integers stay on their side of the value at which a `!=` stops or resets them.
pub fn of_stops(prover: &mut Prover, region: &Region) {
    let unequal = region
        .inside
        .iter()
        .flat_map(|edge| &edge.guards)
        .filter(|guard| !guard.is_derived && guard.clause.len() == 2);
    let stop = |guard: &Arc<Guard>| {
        let [(var, _, one), (same, _, other)] =
            [guard.clause[0].as_bound()?, guard.clause[1].as_bound()?];
        let is_counter = var == same
            && region.model.kind(var).is_integer()
            && region.vars.contains(&var)
            && region.changing.contains(&var);
        (is_counter && rational::abs(&(&one - &other)) == Rat::from(2))
            .then(|| (var, (one + other) / Rat::from(2)))
    };
    let stops = unequal.filter_map(stop).sorted().dedup().collect_vec();
    let sides = Side::of(stops.iter().map(|(var, _)| *var));
    let ends = stops.into_iter().flat_map(|(_, stop)| [-&stop, stop]);
    let bounds = itertools::izip!(&sides, ends, known(prover, region, &sides));
    let bounds = bounds
        .filter(|(_, end, known)| known.as_ref().is_none_or(|known| end < known))
        .map(|(side, end, _)| (side, end))
        .collect();
    establish(prover, region, Rule::Induction, bounds);
}

/// Proves the bounds that follow from the given relations, with all else that is known.
pub fn by_consequence(prover: &mut Prover, region: &Region, vars: &[Var], relations: &[FactId]) {
    let facts = relations.iter().map(|id| &prover.ledger().facts()[*id]);
    let held = facts.filter(|fact| region.locations.iter().all(|at| fact.holds_at(*at)));
    let related: BTreeSet<_> =
        held.flat_map(|fact| fact.clauses()).flatten().flat_map(|atom| atom.poly.vars()).collect();
    let stays = region.locations.iter().map(|at| &region.model.locations[*at].stay).collect_vec();
    let sides = Side::of(vars.iter().copied().filter(|var| related.contains(var)));
    let mut found = Vec::new();
    for (side, known) in sides.iter().zip(known(prover, region, &sides)) {
        let (exact, numeric) = [Methods::Linear, Methods::Quadratic]
            .map(|methods| prover.bound_after(&stays, &side.poly(), methods))
            .into();
        let bound = padded(Methods::Quadratic, |methods| {
            if methods == Methods::Linear { exact.clone() } else { numeric.clone() }
        });
        if let Some(bound) =
            bound.value().filter(|bound| known.is_none_or(|known| is_tighter(bound, &known)))
        {
            // The bound may be a round number that is met exactly. If not, the padded one stands.
            let round =
                numeric.value().as_ref().and_then(round_number).filter(|round| *round < bound);
            found.extend(round.into_iter().chain([bound]).map(|bound| (side, bound)));
        }
    }
    establish(prover, region, Rule::Consequence, found);
}

/// Bounds from an ellipsoid in many variables, by way of an axis-aligned one around it.
///
/// Only that one step needs a dense witness, where bounding each variable directly needs one each.
pub fn by_enclosure(
    prover: &mut Prover,
    region: &Region,
    ellipsoid: &Ellipsoid,
    fact: FactId,
) -> Option<()> {
    let parts: Vec<_> =
        ellipsoid.axes.iter().map(|(var, centre, _)| Poly::var(*var).plus(&-centre)).collect();
    let weights: Vec<_> = ellipsoid
        .axes
        .iter()
        .map(|(.., width)| rational::round_digits(&(Rat::ONE / width.sqr()), 3, Round::Up))
        .collect();
    let squares = weights
        .iter()
        .zip(0..)
        .map(|(weight, at)| (Monomial::of([Var(at), Var(at)]), weight.clone()));
    let enclosure = Form::composed(Poly::from_terms(squares), parts.clone())?;
    let means = Means { support: Support::Only(fact), methods: Methods::Quadratic };
    let stay = &region.model.locations[region.head].stay;
    let estimate =
        prover.bound(stay, &enclosure.poly, &[], &[], means).value()?.max(power_of_ten(-30));
    let level = short_between(&(&estimate * ratio(101, 100)), &(estimate * ratio(103, 100)));
    let formula = format!("{} <= {}", enclosure.text(region.model.names()), rational::show(&level));
    let enclosing = prover.fact(formula, None, &region.locations).ok()?;
    let enclosing =
        Premise::Fact(*prover.establish(Rule::Consequence, vec![enclosing], means).first()?, 0);
    let (mut facts, mut proofs) = (Vec::new(), Vec::new());
    for (at, (var, centre, _)) in ellipsoid.axes.iter().enumerate() {
        let radius =
            rational::from_f64(rational::to_f64(&(&level / &weights[at])).sqrt() * 1.0001)?;
        let radius = rational::round_digits(&radius, 4, Round::Up);
        for side in Side::both(Poly::var(*var)) {
            // With d the distance from the centre: 2*w*r*(r - d) = (level - sum) + w*(r - d)^2 + the other squares + spare.
            let reach = &radius + if side.upper { centre.clone() } else { -centre };
            let scale = Rat::ONE / (Rat::from(2) * &weights[at] * &radius);
            let root = |other: usize| {
                if other == at { (-&side.poly()).plus(&reach) } else { parts[other].clone() }
            };
            let mut terms: Vec<_> = (0..parts.len())
                .map(|other| Term::square(&weights[other] * &scale, root(other)))
                .collect();
            let fact = prover.fact(side.formula(&reach, region), None, &region.locations).ok()?;
            // The goal for a whole bound of an integer is wider than the fact.
            let wider = (&fact.goal(0)[0].poly - &fact.clauses()[0][0].poly).constant_term();
            terms.push(Term::product((&weights[at] * radius.sqr() - &level) * &scale + wider, []));
            terms.push(Term::product(scale, [enclosing]));
            facts.push(fact);
            proofs.extend(vec![
                Proof::Leaf(Argument::Witness(Witness { goal: Some(0), terms }));
                region.locations.len()
            ]);
        }
    }
    let proved =
        prover.submit(Lemma { rule: Rule::Consequence, facts }, proofs, Confirm::EveryStep).ok()?;
    prover.record(proved);
    Some(())
}

/// Rounds the ranges of integers inwards.
pub fn to_whole_numbers(prover: &mut Prover, points: Vec<(LocationId, Var)>) {
    let (ledger, model) = (prover.ledger(), prover.ledger().model());
    let fact = |(location, var): (LocationId, Var)| {
        let range = ledger.range(location, var);
        let whole = Some(range.whole_part())
            .filter(|whole| model.kind(var).is_integer() && *whole != range)?;
        prover.fact(whole.formula(&model.names().of(var))?, None, &[location]).ok()
    };
    let lemma =
        Lemma { rule: Rule::Consequence, facts: points.into_iter().filter_map(fact).collect() };
    let proofs = vec![ranged(None); ledger.tasks(&lemma).len()];
    if !proofs.is_empty()
        && let Ok(proved) = prover.submit(lemma, proofs, Confirm::StepsWithoutWitness)
    {
        prover.record(proved);
    }
}

/// Proves the range of an `old` value.
pub fn on_entry(prover: &mut Prover, region: &Region, old: Var) -> Vec<FactId> {
    let formula = after_edges(prover, &region.entries, &Poly::var(old))
        .formula(&region.model.names().of(old));
    let fact =
        formula.and_then(|formula| prover.fact(formula, Some(region.id), &region.locations).ok());
    prover.establish(
        Rule::Induction,
        fact.into_iter().collect(),
        Means { support: Support::Alone, methods: Methods::Quadratic },
    )
}

/// A range that can be proved for the polynomial at the end of each of the edges.
pub fn after_edges(prover: &Prover, edges: &[&Edge], poly: &Poly) -> Interval {
    let bound = |poly: &Poly| {
        padded(prover.methods(), |methods| prover.bound_after(edges, poly, methods)).value()
    };
    Interval { lo: bound(&-poly).map(|bound| -bound), hi: bound(poly) }
}

/// A short bound that should be provable: the exact linear one, or a numeric one with a margin.
fn padded(methods: Methods, estimate: impl Fn(Methods) -> Bound) -> Bound {
    let exact = estimate(Methods::Linear);
    let numeric = if methods == Methods::Linear { Bound::Unknown } else { estimate(methods) };
    let roomy = match numeric {
        Bound::At(value) => Bound::At(&value + rational::abs(&value) * power_of_ten(-5)),
        other => other,
    };
    match exact.min(roomy) {
        // The ends of integer types stay as they are.
        Bound::At(value) if value.is_int() && rational::bits(&value) <= 65 => Bound::At(value),
        Bound::At(value)
            if rational::bits(&value) > 24 || rational::decimal_digits(&value).is_none() =>
        {
            Bound::At(rational::round_digits(&value, DIGITS, Round::Up))
        }
        other => other,
    }
}

fn is_tighter(bound: &Rat, known: &Rat) -> bool {
    known - bound > rational::abs(known) * ratio(1, 1000)
}

fn establish(
    prover: &mut Prover,
    region: &Region,
    rule: Rule,
    bounds: Vec<(&Side, Rat)>,
) -> Vec<FactId> {
    let fact = |(side, bound): &(&Side, Rat)| {
        prover.fact(side.formula(bound, region), None, &region.locations).ok()
    };
    let facts = bounds.iter().filter_map(fact).collect();
    prover.establish(rule, facts, Means { support: Support::All, methods: prover.methods() })
}
