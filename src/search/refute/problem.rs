//! Clauses as bounds on linear forms. Each monomial is a column of its own.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use crate::search::effort;
use crate::trusted::algebra::float::power_of_two;
use crate::trusted::algebra::{Monomial, Poly, Rat, Var};
use crate::trusted::kernel::{Integers, Premise, Split};
use crate::trusted::model::{Atom, Division, Quotient, Relation, Symbol};

/// A strict bound on a real is taken to hold by this margin. A refutation that needs it is dropped.
const MARGIN: isize = -20;
/// The same where rounding errors are among the variables, which it must be small beside.
const FLOAT_MARGIN: isize = -160;
/// The effort of reading one term of an atom.
const TERM_COST: usize = 500;

pub type ClauseId = usize;
pub(super) type LiteralId = usize;
pub(super) type FormId = usize;

/// Columns with coprime weights, of which the first is positive.
pub(super) struct Form {
    pub terms: Vec<(usize, IBig)>,
    pub is_whole: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    AtLeast,
    AtMost,
    Exactly,
}

/// An atom, read as a comparison of a form with a limit.
pub(super) struct Literal {
    /// Its polynomial is `slope * form` and a constant.
    pub atom: Atom,
    pub slope: Rat,
    pub form: FormId,
    pub side: Side,
    pub limit: Rat,
    pub origin: Origin,
}

pub(super) enum Origin {
    Clause(ClauseId),
    /// An atom of the clause, with its limit moved to the next integer. The atom itself is kept.
    Rounded(ClauseId, Atom),
    Product([LiteralId; 2]),
    Square(Poly),
    /// A sum of multiples of equalities.
    Multiples(Vec<(Poly, LiteralId)>),
}

pub(super) struct Disjunction {
    pub literals: Vec<LiteralId>,
    /// Set if the clause holds of all numbers, and is no premise.
    pub split: Option<Split>,
}

pub struct Problem<'a> {
    pub(super) integers: Integers<'a>,
    pub(super) columns: Vec<Monomial>,
    pub(super) column_ids: FxHashMap<Monomial, usize>,
    pub(super) forms: Vec<Form>,
    form_ids: FxHashMap<Vec<(usize, IBig)>, FormId>,
    pub(super) literals: Vec<Literal>,
    pub(super) clauses: Vec<Disjunction>,
    /// For the column of each quotient, the bounds on its remainder. They are asserted with the first literal that names it.
    pub(super) definitions: BTreeMap<usize, [LiteralId; 2]>,
}

impl<'a> Problem<'a> {
    pub fn new(integers: Integers<'a>) -> Self {
        let (columns, column_ids, forms, form_ids, literals, clauses, definitions) =
            Default::default();
        Self { integers, columns, column_ids, forms, form_ids, literals, clauses, definitions }
    }

    /// Makes a clause known. It counts only where a [`super::State`] assumes it.
    pub fn clause(&mut self, atoms: &[Atom]) -> ClauseId {
        let id = self.clauses.len();
        let atoms = if atoms.is_empty() { &[Atom::FALSE] } else { atoms };
        let literal = |atom: &Atom| match self.rounded(atom) {
            Some(rounded) => self.literal(rounded, Origin::Rounded(id, atom.clone())),
            None => self.literal(atom.clone(), Origin::Clause(id)),
        };
        let literals = atoms.iter().map(literal).collect();
        self.clauses.push(Disjunction { literals, split: None });
        id
    }

    /// Makes the premises about a variable known. Gives those that a state must assume, and then all.
    pub fn define<'d>(
        &mut self,
        var: Var,
        division: &dyn Fn(usize) -> Option<&'d Division>,
    ) -> (Vec<ClauseId>, Vec<(ClauseId, Premise)>) {
        let integers = self.integers;
        let atoms = integer_premises(integers, var)
            .into_iter()
            .filter_map(|own| Some((integers.premise(own, division).ok()?, own)));
        let all: Vec<_> = atoms.map(|(atom, premise)| (self.clause(&[atom]), premise)).collect();
        match (Symbol::of(var), &all[..]) {
            (Symbol::Quotient(_), [lo, hi]) => {
                let column = self.column(&Monomial::of([var]));
                self.definitions
                    .insert(column, [lo, hi].map(|(own, _)| self.clauses[*own].literals[0]));
                // The dividend may have locals that nothing else names.
                let others = self.literals[self.definitions[&column][0]]
                    .atom
                    .poly
                    .vars()
                    .into_iter()
                    .filter(|own| Symbol::is_local(*own));
                let (assumed, more): (Vec<_>, Vec<_>) = others
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(|own| self.define(own, division))
                    .unzip();
                (assumed.concat(), [all, more.concat()].concat())
            }
            _ => (all.iter().map(|(own, _)| *own).collect(), all),
        }
    }

    pub(super) fn split(&mut self, split: Split) -> ClauseId {
        let id = self.clause(&split.cases());
        self.clauses[id].split = Some(split);
        id
    }

    /// A stronger inequality that the same integers satisfy, if there is one.
    fn rounded(&self, atom: &Atom) -> Option<Atom> {
        if atom.relation == Relation::Zero || atom.poly.degree() == 0 {
            return None;
        }
        let tight = tightened(atom);
        let is_stronger =
            atom.relation == Relation::Positive || tight.poly != atom.poly.primitive();
        (is_stronger && self.integers.has(&tight.poly)).then_some(tight)
    }

    pub(super) fn literal(&mut self, atom: Atom, origin: Origin) -> LiteralId {
        effort::spend(TERM_COST * (1 + atom.poly.len()));
        let shape = atom.poly.shape();
        let slope = match shape.is_zero() {
            true => Rat::ONE,
            false => atom.poly.leading_coefficient() / shape.leading_coefficient(),
        };
        let side = match atom.relation {
            Relation::Zero => Side::Exactly,
            _ if slope > Rat::ZERO => Side::AtLeast,
            _ => Side::AtMost,
        };
        let mut limit = -atom.poly.constant_term() / &slope;
        if atom.relation == Relation::Positive && atom.truth() != Some(true) {
            let has_floats = self.integers.model.abstraction.monotone;
            let margin = power_of_two(if has_floats { FLOAT_MARGIN } else { MARGIN });
            limit += if side == Side::AtLeast { margin } else { -margin };
        }
        let form = self.form(&shape);
        self.literals.push(Literal { atom, slope, form, side, limit, origin });
        self.literals.len() - 1
    }

    fn form(&mut self, shape: &Poly) -> FormId {
        let term = |(monomial, weight): &(Monomial, IBig)| (self.column(monomial), weight.clone());
        let terms: Vec<_> = shape.numerators().iter().map(term).collect();
        *self.form_ids.entry(terms).or_insert_with_key(|terms| {
            self.forms.push(Form { terms: terms.clone(), is_whole: self.integers.has(shape) });
            self.forms.len() - 1
        })
    }

    fn column(&mut self, monomial: &Monomial) -> usize {
        if let Some(known) = self.column_ids.get(monomial) {
            return *known;
        }
        self.column_ids.insert(monomial.clone(), self.columns.len());
        self.columns.push(monomial.clone());
        let id = self.columns.len() - 1;
        for var in monomial.factors().iter().filter(|_| monomial.degree() > 1) {
            self.column(&Monomial::of([*var]));
        }
        id
    }

    pub(super) fn is_whole(&self, column: usize) -> bool {
        self.columns[column].factors().iter().all(|var| self.integers.has_var(*var))
    }
}

/// The same integers as an atom with coprime coefficients, which is not strict.
pub fn tightened(atom: &Atom) -> Atom {
    let shape = atom.poly.filter(|own| own.degree() > 0).primitive();
    if shape.is_zero() || atom.relation == Relation::Zero {
        return Atom { poly: atom.poly.primitive(), ..*atom };
    }
    let constant =
        atom.poly.constant_term() * shape.leading_coefficient() / atom.poly.leading_coefficient();
    let whole =
        if atom.relation == Relation::Positive { constant.ceil() - 1 } else { constant.floor() };
    Atom::non_negative(shape.plus(&whole.into()))
}

/// The premises about a variable's type, or about the quotients that go with it.
fn integer_premises(integers: Integers, var: Var) -> Vec<Premise> {
    match Symbol::of(var) {
        Symbol::State(id) => (0..2).map(|end| Premise::Type(id, end)).collect(),
        Symbol::Quotient(own) => (0..2).map(|end| Premise::Quotient(own, end)).collect(),
        Symbol::Old(..) => Vec::new(),
        Symbol::Local(_) => {
            // A local is congruent to a value of earlier locals.
            let mut locals = BTreeSet::from([var]);
            for (local, residue) in integers.edge.wholes.iter().rev() {
                if let Some((other, _)) = residue.as_ref().filter(|_| locals.contains(local)) {
                    locals.extend(other.vars());
                }
            }
            let turns = |own: Var| {
                if let Symbol::Local(index) = Symbol::of(own) {
                    Some(Quotient::Turns(index))
                } else {
                    None
                }
            };
            locals.into_iter().filter_map(turns).map(|own| Premise::Quotient(own, 0)).collect()
        }
    }
}

/// A value for each monomial. That of a product need not be the product of its factors' values.
#[derive(Clone, Debug, Default)]
pub struct Point(pub(super) BTreeMap<Monomial, Rat>);

impl Point {
    /// A variable that no clause names is 0.
    pub fn of(&self, var: Var) -> Rat {
        self.0.get(&Monomial::of([var])).cloned().unwrap_or_default()
    }

    pub fn value(&self, poly: &Poly) -> Rat {
        let term = |(monomial, weight): (&Monomial, Rat)| match self.0.get(monomial) {
            Some(value) => weight * value,
            None => weight * self.product(monomial),
        };
        poly.terms().map(term).fold(Rat::ZERO, |sum, term| sum + term)
    }

    /// Whether each product has the value that its factors give it.
    pub fn is_exact(&self) -> bool {
        self.0
            .iter()
            .all(|(monomial, value)| monomial.degree() < 2 || *value == self.product(monomial))
    }

    pub(super) fn product(&self, monomial: &Monomial) -> Rat {
        monomial.factors().iter().fold(Rat::ONE, |product, var| product * self.of(*var))
    }
}
