//! A claim to be judged, and the judgement.

use crate::search::prove::counterexample::BadStep;
use crate::search::prove::level::Subject;
use crate::trusted::algebra::{Poly, Rat, rational};
use crate::trusted::front::ast::{Comparison, Condition, LoopId};
use crate::trusted::front::{Check, Fault, Span, parse_formula};
use crate::trusted::interpreter::Violation;
use crate::trusted::kernel::FactId;
use crate::trusted::model::{Clause, Edge, LocationId, LocationKind, Model, clauses};

#[derive(Clone, Debug)]
pub struct Claim {
    /// The spans of `condition` are in this text.
    pub text: String,
    /// The claim as its author wrote it.
    pub label: String,
    /// Why the claim cannot be judged, if it cannot.
    pub unreadable: Option<String>,
    /// Set if the claim says that an operation does no harm.
    pub check: Option<Check>,
    /// The claim's place in the source. `None` if it is not written in the program.
    pub span: Option<Span>,
    pub location: LocationId,
    /// The innermost loop around the claim.
    pub scope: Option<LoopId>,
    pub condition: Condition,
    pub clauses: Vec<Clause>,
}

impl Claim {
    pub fn new(
        model: &Model,
        text: String,
        span: Option<Span>,
        location: LocationId,
    ) -> Result<Self, Fault> {
        let scope = model.loop_around(location);
        let formula = parse_formula(&text, model.names(), scope)?;
        Ok(Self {
            clauses: clauses(&formula)?,
            condition: formula.condition,
            label: text.clone(),
            unreadable: None,
            check: None,
            text,
            span,
            location,
            scope,
        })
    }

    /// The edges along which the claim is to be shown, from what is known where they start.
    pub fn edges<'a>(&self, model: &'a Model) -> &'a [Edge] {
        let location = &model.locations[self.location];
        if self.head_of(model).is_some() {
            std::slice::from_ref(&location.stay)
        } else {
            &location.incoming
        }
    }

    /// The loop at whose head the claim stands. `None` for an assertion.
    pub fn head_of(&self, model: &Model) -> Option<LoopId> {
        self.scope.filter(|_| model.locations[self.location].kind == LocationKind::Head)
    }
}

/// A claim at a loop's head that compares with a constant, read as `sign * subject <= sign * k`.
pub struct ClaimedBound {
    pub subject: Subject,
    pub sign: Rat,
    /// `sign * k`
    pub level: Rat,
}

impl ClaimedBound {
    pub fn of(claim: &Claim, model: &Model) -> Option<Self> {
        claim.head_of(model).filter(|_| claim.unreadable.is_none())?;
        let Condition::Compare { terms, comparisons } = &claim.condition else { return None };
        let rising = match comparisons[..] {
            [Comparison::Less | Comparison::AtMost] => true,
            [Comparison::Greater | Comparison::AtLeast] => false,
            _ => return None,
        };
        // The span of a term leaves out the parentheses around it, so cut the text at the operator.
        let operator =
            terms[0].span.end + claim.text[terms[0].span.end..].find(['<', '>', '≤', '≥'])?;
        let (left, right) = claim.text.split_at(operator);
        let (left, right) =
            (left.trim(), right.trim_start_matches(['<', '>', '≤', '≥', '=']).trim());
        let (text, k, rising) = match (rational::parse(left, 9999), rational::parse(right, 9999)) {
            (_, Some(k)) => (left, k, rising),
            (Some(k), _) => (right, k, !rising),
            _ => return None,
        };
        let formula = parse_formula(
            &format!("{text} {} 0", if rising { "<=" } else { ">=" }),
            model.names(),
            claim.scope,
        )
        .ok()?;
        let side = |clause: &Clause| (clause.len() == 1).then(|| -&clause[0].poly);
        let sides: Vec<Poly> = clauses(&formula).ok()?.iter().map(side).collect::<Option<_>>()?;
        let sign = if rising { Rat::ONE } else { Rat::NEG_ONE };
        let subject = Subject { size: text.to_owned(), old_size: None, eigenvalue: None, sides };
        (!subject.sides.is_empty()).then(|| Self { subject, level: k * &sign, sign })
    }
}

#[derive(Clone, Debug, Default)]
pub enum Ruling {
    #[default]
    Open,
    Proved(FactId),
    Violated(Violation),
}

impl Ruling {
    /// The worst comes first.
    pub fn rank(&self) -> u8 {
        match self {
            Self::Violated(_) => 0,
            Self::Open => 1,
            Self::Proved(_) => 2,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Judgement {
    pub ruling: Ruling,
    /// Whether a run breaks the claim in floating point, though no replay confirmed it.
    pub is_probably_false: bool,
    /// The most fuel that a search for a breaking run was allowed.
    pub fuel: usize,
    /// Whether the claim is inductive by itself. `None` if undecided, or for an assertion.
    pub inductive: Option<bool>,
    pub bad_step: Option<BadStep>,
    /// For a claim that is violated, an unstable pole that it depends on, in words.
    pub instability: Option<String>,
    /// The best bound that could be proved in the claim's place, and the best that is inductive by itself.
    pub repair: Option<Repair>,
    pub inductive_repair: Option<Repair>,
}

impl Judgement {
    /// What still stands for another model of the same program.
    pub fn without_proofs(&self) -> Self {
        let ruling = match &self.ruling {
            Ruling::Proved(_) => Ruling::Open,
            other => other.clone(),
        };
        Self { ruling, repair: None, inductive_repair: None, ..self.clone() }
    }
}

#[derive(Clone, Debug)]
pub struct Repair {
    pub formula: String,
    pub k: Rat,
}
