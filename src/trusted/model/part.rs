//! A part of a program's runs: those with some knobs in one cell, perhaps with their modes told apart.
//!
//! Each run of the program is a run of every part whose cuts it keeps to, and passes the same statements there.

use crate::trusted::algebra::{Rat, rational};
use crate::trusted::front::ast::{
    Comparison, Condition, Expr, ExprKind, Program, Statement, StatementKind, VariableId,
};
use crate::trusted::front::{Fault, Span};
use crate::trusted::limits::{MAX_CUTS, MAX_LOOPS, MAX_MODES};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    pub knobs: Vec<Knob>,
    /// The way from all runs to this cell, one cut after another.
    pub cuts: Vec<Cut>,
    pub modes: Option<Modes>,
}

/// The value of a variable at a point that a run passes at most once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knob {
    pub variable: VariableId,
    /// The `place` of the statement before that point, which is in no loop. `None` is the start.
    pub after: Option<usize>,
}

/// A knob is at least a value, or at most it. A NaN is on both sides.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub knob: usize,
    pub at: Rat,
    pub is_above: bool,
}

/// The rest of a block has a copy for each range of a variable, so that each copy has its own constants.
#[derive(Clone, Debug, PartialEq)]
pub struct Modes {
    pub variable: VariableId,
    /// The `place` of the first statement that is copied.
    pub from: usize,
    /// The upper end of each range but the last.
    pub ends: Vec<Rat>,
}

impl Part {
    /// Whether each run is in one of the parts.
    pub fn cover(parts: &[&Self]) -> bool {
        fn fill(ways: Vec<&[Cut]>) -> bool {
            let Some(cut) = ways.first().and_then(|way| way.first()) else {
                return !ways.is_empty();
            };
            [false, true].into_iter().all(|is_above| {
                let side = Cut { is_above, ..cut.clone() };
                fill(
                    ways.iter()
                        .filter_map(|way| way.strip_prefix(std::slice::from_ref(&side)))
                        .collect(),
                )
            })
        }
        parts.iter().all(|part| part.knobs == parts[0].knobs)
            && fill(parts.iter().map(|part| &part.cuts[..]).collect())
    }

    /// The cell, in `.pil` syntax.
    pub fn describe(&self, program: &Program) -> String {
        let cut = |cut: &Cut| {
            let name = &program.names.list()[self.knobs[cut.knob].variable];
            format!("{name} {} {}", if cut.is_above { ">=" } else { "<=" }, rational::show(&cut.at))
        };
        let cuts: Vec<_> = self.cuts.iter().map(cut).collect();
        if cuts.is_empty() { "true".to_owned() } else { cuts.join(" && ") }
    }

    pub(super) fn of(&self, whole: &Program) -> Result<Program, Fault> {
        if self.cuts.len().max(self.knobs.len()) > MAX_CUTS
            || self.cuts.iter().any(|cut| cut.knob >= self.knobs.len())
        {
            return Err(refusal("a part has too many cuts or knobs, or a cut of no knob"));
        }
        let knobs = self.knobs.iter().map(|knob| knob.variable).collect();
        let mut program = Program { is_typed: true, knobs, ..whole.clone() };
        for (index, knob) in self.knobs.iter().enumerate() {
            let (block, at) = match knob.after {
                None => (&mut program.body, 0),
                Some(place) => behind(&mut program.body, place, false)
                    .ok_or_else(|| refusal("a knob is set by no statement outside the loops"))?,
            };
            let span = block.get(at.saturating_sub(1)).map_or_else(Span::default, |own| own.span);
            let is_not_beyond = |cut: &Cut| {
                let beyond = if cut.is_above { Comparison::Less } else { Comparison::Greater };
                Condition::Not(Box::new(compared(knob.variable, beyond, &cut.at, span)))
            };
            let cuts = self.cuts.iter().filter(|cut| cut.knob == index).map(is_not_beyond);
            let kind = StatementKind::Assume(Condition::All(cuts.collect()));
            block.insert(at, Statement { kind, span, place: Statement::ADDED });
        }
        self.modes.iter().try_for_each(|modes| modes.tell_apart(&mut program))?;
        Ok(program)
    }
}

impl Modes {
    fn tell_apart(&self, program: &mut Program) -> Result<(), Fault> {
        let is_loop = |own: &&Statement| matches!(own.kind, StatementKind::While(_));
        let mut loops = program.statements().into_iter().filter(is_loop).count();
        let (block, at) = behind(&mut program.body, self.from, true)
            .filter(|_| self.ends.len() < MAX_MODES && (1 + self.ends.len()) * loops <= MAX_LOOPS)
            .ok_or_else(|| refusal("the modes are too many, or begin at no statement"))?;
        let (span, otherwise) = (block[at - 1].span, block.split_off(at - 1));
        let arm = |end| {
            let mut copy = otherwise.clone();
            renumber(&mut copy, &mut loops);
            (compared(self.variable, Comparison::AtMost, end, span), copy)
        };
        let kind = StatementKind::If { arms: self.ends.iter().map(arm).collect(), otherwise };
        block.push(Statement { kind, span, place: Statement::ADDED });
        Ok(())
    }
}

/// The block of the first statement with this place, and the index after it.
fn behind(
    block: &mut Vec<Statement>,
    place: usize,
    in_loops: bool,
) -> Option<(&mut Vec<Statement>, usize)> {
    if let Some(at) = block.iter().position(|own| own.place == place) {
        return Some((block, at + 1));
    }
    let open =
        block.iter_mut().filter(|own| in_loops || !matches!(own.kind, StatementKind::While(_)));
    open.flat_map(Statement::blocks_mut).find_map(|inner| behind(inner, place, in_loops))
}

/// Gives the loops of a copy the numbers from `next` on.
fn renumber(block: &mut [Statement], next: &mut usize) {
    for statement in block {
        if let StatementKind::While(repetition) = &mut statement.kind {
            repetition.id = std::mem::replace(next, *next + 1);
        }
        statement.blocks_mut().into_iter().for_each(|inner| renumber(inner, next));
    }
}

fn compared(id: VariableId, comparison: Comparison, value: &Rat, span: Span) -> Condition {
    let terms =
        [ExprKind::Variable(id), ExprKind::Number(value.clone())].map(|kind| Expr { kind, span });
    Condition::Compare { terms: terms.into(), comparisons: vec![comparison] }
}

fn refusal(message: &str) -> Fault {
    Fault::new(Span::default(), message, "")
}
