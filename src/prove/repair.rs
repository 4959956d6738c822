//! For a claim `P <= k` or `P >= k` that fails, the best `k` that can be proved.

use super::claim::{Claim, Repair};
use super::dichotomy::First;
use super::level::{Levels, Subject, Template};
use super::prover::{Prover, Support};
use super::tighten::Tightener;
use super::witness::Bound;
use crate::algebra::{Poly, Rat, rational};
use crate::front::ast::{Comparison, Condition};
use crate::front::parse_formula;
use crate::kernel::Rule;
use crate::model::{Clause, Model, clauses};
use crate::options::Options;
use crate::propose::Region;

/// A loop's claim, read as `sign * text <= sign * k`.
pub struct Bounding {
    subject: Subject,
    sign: Rat,
    /// `sign * k`
    level: Rat,
}

impl Bounding {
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

    /// The least level that is inductive by itself.
    pub fn inductive(
        &self,
        prover: &mut Prover,
        region: &Region,
        options: &Options,
    ) -> Option<Repair> {
        let levels = self.levels(prover, region, options, Support::Alone);
        let estimate = Some(levels.step_bound())
            .filter(|step| *step != Bound::Unknown)?
            .max(levels.start_bound());
        self.search(levels, estimate, Rule::Induction)
    }

    /// The least level that follows from the invariants, with slabs aimed at it.
    pub fn implied(
        &self,
        prover: &mut Prover,
        region: &Region,
        options: &Options,
    ) -> Option<Repair> {
        let mut slabs = Vec::new();
        if let Some(mut tightener) = Tightener::new(prover, region, options.precision() / 10.0) {
            for side in self.subject.sides.iter().filter(|side| side.degree() == 1) {
                slabs.extend(
                    tightener.anchor(prover, &tightener.part(side)).map(|anchor| anchor.fact),
                );
            }
        }
        prover.lending(&slabs, |prover| {
            let stay = &region.model.locations[region.head].stay;
            let bounds = self
                .subject
                .sides
                .iter()
                .map(|side| prover.bound_after(&[stay], side, prover.methods()));
            let estimate = bounds.max()?;
            self.search(
                self.levels(prover, region, options, Support::All),
                estimate,
                Rule::Consequence,
            )
        })
    }

    pub fn is_curved(&self) -> bool {
        self.subject.sides.iter().any(|side| side.degree() > 1)
    }

    pub fn is_tighter(&self, one: &Repair, other: &Repair) -> bool {
        &one.k * &self.sign < &other.k * &self.sign
    }

    fn levels<'a>(
        &'a self,
        prover: &'a mut Prover,
        region: &'a Region,
        options: &'a Options,
        support: Support,
    ) -> Levels<'a> {
        Levels {
            methods: prover.methods(),
            prover,
            region,
            options,
            subject: &self.subject,
            support,
        }
    }

    fn search(&self, mut levels: Levels, estimate: Bound, rule: Rule) -> Option<Repair> {
        let operator = if self.sign > Rat::ZERO { "<=" } else { ">=" };
        let text = |k: &Rat| format!("{} {operator} {}", self.subject.size, rational::show(k));
        let template = Template { rule, sign: self.sign.clone(), formula: &|k| Some(text(k)) };
        let estimate = estimate.value()?;
        let floor = self.level.clone().min(estimate.clone());
        let level = levels.search(First::Estimate(estimate), floor, &template)?;
        Some(Repair { formula: text(&level.k), k: level.k })
    }
}
