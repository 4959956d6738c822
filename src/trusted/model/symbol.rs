//! What the variables of polynomials stand for, and how they are written.

use crate::trusted::algebra::{Monomial, Poly, Rat, Var, rational};
use crate::trusted::front::ast::{LoopId, Names, VariableId};
use crate::trusted::limits::{MAX_LOOPS, MAX_VARIABLES};

const FIRST_LOCAL: usize = MAX_VARIABLES * (1 + MAX_LOOPS);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    State(VariableId),
    /// A hidden state variable, set each time the loop is entered.
    Old(LoopId, VariableId),
    /// A choice or an intermediate value on one edge.
    Local(usize),
}

impl Symbol {
    pub fn var(self) -> Var {
        Var(match self {
            Self::State(id) => id,
            Self::Old(scope, id) => MAX_VARIABLES * (1 + scope) + id,
            Self::Local(index) => FIRST_LOCAL + index,
        } as u32)
    }

    pub fn of(var: Var) -> Self {
        match var.0 as usize {
            id @ ..MAX_VARIABLES => Self::State(id),
            code @ ..FIRST_LOCAL => Self::Old(code / MAX_VARIABLES - 1, code % MAX_VARIABLES),
            code => Self::Local(code - FIRST_LOCAL),
        }
    }

    pub fn poly(self) -> Poly {
        Poly::var(self.var())
    }

    pub fn is_local(var: Var) -> bool {
        matches!(Self::of(var), Self::Local(_))
    }
}

impl Names {
    pub fn of(&self, var: Var) -> String {
        match Symbol::of(var) {
            Symbol::State(id) => self.list()[id].clone(),
            Symbol::Old(_, id) => format!("old({})", self.list()[id]),
            Symbol::Local(index) => format!("${index}"),
        }
    }

    /// The polynomial in `.pil` syntax.
    pub fn show(&self, poly: &Poly) -> String {
        poly.show(|var| self.of(var))
    }
}

impl Poly {
    /// The polynomial in `.pil` syntax, given a text for each variable that binds tighter than `^`.
    pub fn show(&self, name: impl Fn(Var) -> String) -> String {
        self.written(|size, monomial| show_term(size, monomial, &name))
    }

    /// Joins the terms with their signs. `term` writes one from its absolute coefficient and monomial.
    pub fn written(&self, term: impl Fn(&Rat, &Monomial) -> String) -> String {
        // `x - 2*y^3` reads better than `-2*y^3 + x`.
        let mut terms: Vec<_> = self.terms().collect();
        if let Some(first) = terms.iter().position(|(m, c)| *c > Rat::ZERO && m.degree() > 0) {
            terms[..=first].rotate_right(1);
        }
        let mut text = String::new();
        for (monomial, coefficient) in terms {
            text += match (text.is_empty(), coefficient < Rat::ZERO) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            text += &term(&rational::abs(&coefficient), monomial);
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }
}

fn show_term(size: &Rat, monomial: &Monomial, name: &impl Fn(Var) -> String) -> String {
    let number = (!size.is_one() || monomial.degree() == 0).then(|| rational::show(size));
    let powers = monomial.powers().map(|(var, power)| match power {
        1 => name(var),
        _ => format!("{}^{power}", name(var)),
    });
    number.into_iter().chain(powers).collect::<Vec<_>>().join("*")
}
