//! Runs the ideal program beside the real one, on the same inputs.
//!
//! Each variable that may differ gets its error: its value less that of its twin. Where the two programs
//! could take different ways, an assertion says that they do not, or else each takes a short branch by itself.

use std::collections::{BTreeMap, BTreeSet};

use super::stored::{Places, StoredErrors};
use super::{ERRORS, add_named, added, assign, branch, hoisted, number, too_many, variable};
use crate::trusted::algebra::{Rat, rational};
use crate::trusted::front::ast::{
    Claimed, Condition, Expr, ExprKind, Factor, Formula, Label, Program, Statement, StatementKind,
    VariableId,
};
use crate::trusted::front::{Fault, Operator, Span, Type};

type Variables = BTreeSet<VariableId>;
/// The variables of a dividend, and a constant divisor.
type Division = (Variables, Rat);
type Constants = BTreeMap<Rat, Rat>;

/// What may differ between the two programs.
#[derive(Clone, Default, PartialEq)]
struct Differing {
    variables: Variables,
    /// Stores to buffers, by their `place`.
    stores: BTreeSet<usize>,
    /// The variables and buffers that may hold a copy of another element in the twin.
    picked: Variables,
}

struct Twins<'a> {
    program: &'a mut Program,
    differing: Differing,
    /// The constants of each twin: the ideal ones, and if any differs, none for the twin that only rounds nothing.
    constants: Vec<&'a Constants>,
    /// For each variable that may differ, its error from each twin, and then what lies between two twins.
    errors: BTreeMap<VariableId, Vec<VariableId>>,
    apart: &'a BTreeSet<usize>,
    /// How many jumps go to each label.
    jumps: BTreeMap<Label, usize>,
    quotients: BTreeSet<Division>,
    /// One for each twin, if an inexact store is loaded from.
    stored: Vec<StoredErrors>,
    places: Places,
}

pub fn add(
    program: &mut Program,
    constants: &Constants,
    apart: &BTreeSet<usize>,
) -> Result<(), Fault> {
    if constants.keys().any(|own| *own <= Rat::ZERO) {
        return Err(Fault::new(Span::default(), "a constant is named by its size", ""));
    }
    // A zero divisor in the twin must not end a run of the program.
    program.passes_zero_divisors = true;
    let (mut body, same) = (std::mem::take(&mut program.body), Constants::new());
    let constants = if constants.is_empty() { vec![constants] } else { vec![constants, &same] };
    let (differing, errors) = Default::default();
    let (mut jumps, mut quotients) = (BTreeMap::new(), BTreeSet::new());
    for statement in Statement::all_in(&body) {
        statement.expressions().into_iter().for_each(|own| gather_quotients(own, &mut quotients));
        if let StatementKind::Jump(label) = statement.kind {
            *jumps.entry(label).or_default() += 1;
        }
    }
    let mut twins = Twins {
        program,
        apart,
        differing,
        constants,
        errors,
        jumps,
        quotients,
        stored: Vec::new(),
        places: Places::new(),
    };
    loop {
        let before = twins.differing.clone();
        twins.spread(&body, false);
        if twins.differing == before {
            break;
        }
    }
    twins.name_errors()?;
    twins.block(&mut body)?;
    let span = body.first().map_or_else(Span::default, |own| own.span);
    let zeros = twins.errors.values().flatten().map(|id| (*id, number(Rat::ZERO, span)));
    body.insert(0, assign(zeros.collect(), span));
    body.splice(0..0, twins.stored.iter().map(|own| own.start(span)));
    program.body = body;
    Ok(())
}

impl Twins<'_> {
    /// Only the errors are shown, so that only their assignments get locations.
    fn name_errors(&mut self) -> Result<(), Fault> {
        let names = &mut self.program.names;
        let count = names.list().len();
        for id in &self.differing.variables {
            let error = |start: &&str| match names.is_hidden(*id) {
                true => names.add_hidden(Type::Real).ok_or_else(too_many),
                false => add_named(names, &format!("{start}{}", names.list()[*id])),
            };
            let starts = &ERRORS[..2 * self.constants.len() - 1];
            self.errors.insert(*id, starts.iter().map(error).collect::<Result<_, _>>()?);
        }
        (0..count).for_each(|id| names.hide(id));
        let loaded = self.program.buffers.sources.values().flatten().copied().collect();
        let stores = &self.differing.stores & &loaded;
        for start in ERRORS[..self.constants.len()].iter().filter(|_| !stores.is_empty()) {
            self.stored.push(StoredErrors::new(self.program, start, &stores, &mut self.places)?);
        }
        Ok(())
    }

    /// One round of the search for all that may differ.
    fn spread(&mut self, block: &[Statement], is_under_a_test: bool) {
        let mut tested_until = if is_under_a_test { block.len() } else { 0 };
        for (at, statement) in block.iter().enumerate() {
            if at >= tested_until {
                tested_until = at + self.own_way(&block[at..]).unwrap_or(0);
            }
            for (id, value) in statement.pairs() {
                let is_copy = value.stored().is_none()
                    || self.program.buffers.copies.contains(&statement.place);
                if is_copy && (at < tested_until || self.is_picked(value, statement.place)) {
                    self.differing.picked.insert(*id);
                }
                if at < tested_until || self.differs(value, statement.place) {
                    self.differing.variables.insert(*id);
                    self.differing.stores.extend(value.stored().map(|_| statement.place));
                }
            }
            statement.blocks().into_iter().for_each(|inner| self.spread(inner, at < tested_until));
        }
    }

    /// Whether the twin may take the value from another element. The sources of a load do not show that.
    fn is_picked(&self, expr: &Expr, place: usize) -> bool {
        match &expr.kind {
            ExprKind::Variable(id) => self.differing.picked.contains(id),
            ExprKind::Apply(Operator::Load(_), all) => {
                self.is_picked(&all[0], place) || self.differs(&all[1], place)
            }
            ExprKind::Apply(Operator::Select(_), all) if self.differs(&all[0], place) => true,
            _ => expr.operands().into_iter().any(|own| self.is_picked(own, place)),
        }
    }

    fn differs(&self, expr: &Expr, place: usize) -> bool {
        let is_own = match &expr.kind {
            ExprKind::Number(value) => !value.is_int() && ideal(value, self.constants[0]).is_some(),
            _ if replaced(expr, self.constants[0]).iter().any(Option::is_some) => true,
            ExprKind::Variable(id) => self.differing.variables.contains(id),
            ExprKind::Choice(..) | ExprKind::Apply(Operator::Choose(_), _) => return false,
            ExprKind::Apply(Operator::Load(_), _) => {
                let stores = &self.differing.stores;
                let sources = self.program.buffers.sources.get(&place);
                return self.is_picked(expr, place)
                    || sources.map_or(!stores.is_empty(), |own| {
                        own.iter().any(|store| stores.contains(store))
                    });
            }
            ExprKind::Apply(operator, _) => match operator {
                Operator::Divide(format) | Operator::Library(_, format) => format.is_some(),
                // Unsigned arithmetic on exact values is meant to be modular.
                Operator::Wrap(integer) => integer.signed,
                Operator::Add(_)
                | Operator::Multiply(_)
                | Operator::Power(..)
                | Operator::Round(_) => true,
                Operator::Truncate(_) | Operator::Quotient(_) | Operator::Unmodelled(_) => true,
                Operator::Remainder(_) => self.is_dropped(expr),
                _ => false,
            },
            _ => false,
        };
        is_own || expr.operands().into_iter().any(|own| self.differs(own, place))
    }

    /// Whether a remainder is what some division of the program drops.
    fn is_dropped(&self, remainder: &Expr) -> bool {
        division(remainder).is_some_and(|own| self.quotients.contains(&own))
    }

    fn may_disagree(&self, statement: &Statement) -> bool {
        statement.expressions().into_iter().any(|own| self.differs(own, statement.place))
    }

    /// How many statements make up a branch whose test may differ, and that each program can take by itself, as a clamp.
    fn own_way(&self, block: &[Statement]) -> Option<usize> {
        (matches!(block[0].kind, StatementKind::If { .. }) && self.may_disagree(&block[0]))
            .then_some(())?;
        // For each label that is yet to come, the jumps to it so far.
        let mut open = BTreeMap::<Label, usize>::new();
        for (at, statement) in block.iter().enumerate() {
            for own in Statement::all_in(std::slice::from_ref(statement)) {
                match &own.kind {
                    StatementKind::If { arms, .. }
                        if !arms.iter().any(|(test, _)| test.makes_a_choice()) => {}
                    StatementKind::Assign(_) | StatementKind::Evaluate(_) | StatementKind::Skip => {
                    }
                    StatementKind::Jump(label) => *open.entry(*label).or_default() += 1,
                    StatementKind::Label(label)
                        if std::ptr::eq(own, statement)
                            && open.remove(label) == self.jumps.get(label).copied() => {}
                    _ => return None,
                }
                own.expressions()
                    .into_iter()
                    .all(|expr| !expr.uses_a_buffer() && !expr.makes_a_choice())
                    .then_some(())?;
            }
            if open.is_empty() {
                let mut all = Statement::all_in(&block[..=at]).into_iter();
                return all.any(|own| self.apart.contains(&own.span.start)).then_some(at + 1);
            }
        }
        None
    }

    fn block(&mut self, block: &mut Vec<Statement>) -> Result<(), Fault> {
        let mut rest = std::mem::take(block).into_iter();
        while rest.len() > 0 {
            if let Some(count) = self.own_way(rest.as_slice()) {
                block.extend(self.both_ways(rest.by_ref().take(count).collect()));
                continue;
            }
            let Some(mut statement) = rest.next() else { break };
            let indices = statement.pairs().iter().filter_map(|(_, value)| value.stored());
            if indices
                .flat_map(|[first, count, _]| [first, count])
                .any(|own| self.differs(own, statement.place))
            {
                return Err(Fault::new(
                    statement.span,
                    "the index of a store depends on rounding",
                    "",
                ));
            }
            if statement.pairs().iter().any(|(id, _)| self.errors.contains_key(id)) {
                block.extend(hoisted(&mut statement, &mut self.program.names)?);
                block.extend(self.load(&statement).unwrap_or_else(|| self.assignment(&statement)));
            } else {
                statement.blocks_mut().into_iter().try_for_each(|inner| self.block(inner))?;
                self.keep_together(&mut statement)?;
                block.push(statement);
            }
        }
        Ok(())
    }

    /// The errors hold the twins' new values while the statement runs.
    fn assignment(&self, statement: &Statement) -> Vec<Statement> {
        let (span, place) = (statement.span, statement.place);
        let (mut before, mut after, mut stores) = (Vec::new(), Vec::new(), Vec::new());
        for (id, value) in statement.pairs().iter().filter(|(id, _)| self.errors.contains_key(id)) {
            let errors =
                self.stored.iter().zip(&self.errors[id]).filter(|_| value.stored().is_some());
            stores.extend(errors.filter_map(|(own, error)| own.store(place, *error, span)));
            if self.differs(value, place) {
                let value = value.assigned();
                let twins = (0..self.constants.len())
                    .map(|twin| (self.errors[id][twin], self.twin(value, twin, &Variables::new())));
                before.extend(twins);
                after.extend(self.turned(*id, span));
            } else {
                after.extend(self.errors[id].iter().map(|error| (*error, number(Rat::ZERO, span))));
            }
        }
        let own =
            [assign(before, span), statement.clone(), Statement { place, ..assign(after, span) }];
        own.into_iter().chain(stores).collect()
    }

    /// `None` unless the statement is a load of an inexact element, which each twin takes too.
    fn load(&mut self, statement: &Statement) -> Option<Vec<Statement>> {
        let ([(id, value)], span, place) = (statement.pairs(), statement.span, statement.place)
        else {
            return None;
        };
        value.loaded()?;
        (!self.stored.is_empty() && self.differs(value, place) && !self.is_picked(value, place))
            .then_some(())?;
        let errors = &self.errors[id];
        let loads = self.stored.iter().zip(errors);
        let loads =
            loads.map(|(own, error)| own.load(self.program, statement, *error, &mut self.places));
        let mut all: Vec<_> = loads.collect::<Option<_>>()?;
        let mut after: Vec<_> = errors.iter().map(|own| (*own, variable(*own, span))).collect();
        if let [total, rounding, _] = errors[..] {
            after[2].1 = less(total, rounding, span);
        }
        all.extend([statement.clone(), Statement { place, ..assign(after, span) }]);
        Some(all)
    }

    /// Each twin takes the branch by itself, and its errors hold its values meanwhile.
    fn both_ways(&self, branch: Vec<Statement>) -> Vec<Statement> {
        let held: Variables = Statement::all_in(&branch)
            .into_iter()
            .flat_map(Statement::pairs)
            .map(|(id, _)| *id)
            .collect();
        let span = branch[0].span;
        let turn = || assign(held.iter().flat_map(|id| self.turned(*id, span)).collect(), span);
        let copies = itertools::iproduct!(0..self.constants.len(), &branch)
            .map(|(twin, own)| self.copy(own.clone(), twin, &held));
        [turn()].into_iter().chain(copies).chain(branch.clone()).chain([turn()]).collect()
    }

    fn copy(&self, mut statement: Statement, twin: usize, held: &Variables) -> Statement {
        statement.expressions_mut().into_iter().for_each(|own| *own = self.twin(own, twin, held));
        if let StatementKind::Assign(pairs) = &mut statement.kind {
            pairs.iter_mut().for_each(|(id, _)| *id = self.errors[id][twin]);
        }
        for block in statement.blocks_mut() {
            *block =
                std::mem::take(block).into_iter().map(|own| self.copy(own, twin, held)).collect();
        }
        added(statement.kind, statement.span)
    }

    /// The assignments that turn the twins' values of a variable into its errors, and the errors back into those.
    fn turned(&self, id: VariableId, span: Span) -> Vec<(VariableId, Expr)> {
        match self.errors[&id][..] {
            [total, rounding, between] => vec![
                (total, less(id, total, span)),
                (rounding, less(id, rounding, span)),
                (between, less(rounding, total, span)),
            ],
            ref errors => errors.iter().map(|error| (*error, less(id, *error, span))).collect(),
        }
    }

    /// Adds the assertions that each twin takes the way that the program does.
    fn keep_together(&mut self, statement: &mut Statement) -> Result<(), Fault> {
        let span = statement.span;
        if !self.may_disagree(statement) {
            return Ok(());
        }
        match &mut statement.kind {
            StatementKind::While(repetition) => {
                let guard = std::mem::replace(&mut repetition.guard, Condition::Constant(true));
                let mut test =
                    branch(guard, Vec::new(), vec![added(StatementKind::Break, span)], span);
                self.keep_together(&mut test)?;
                repetition.body.insert(0, test);
            }
            StatementKind::If { arms, otherwise } => {
                let mut failed = Vec::new();
                for (test, body) in arms {
                    if test.makes_a_choice() || test.terms().into_iter().any(Expr::makes_a_choice) {
                        return Err(Fault::new(
                            span,
                            "a test reads an input, and depends on rounding",
                            "",
                        ));
                    }
                    body.insert(
                        0,
                        self.agreement([&failed[..], std::slice::from_ref(test)].concat(), span),
                    );
                    failed.push(Condition::Not(Box::new(test.clone())));
                }
                otherwise.insert(0, self.agreement(failed, span));
            }
            _ => {}
        }
        Ok(())
    }

    /// The statement that no run gets past, unless each twin passes these tests too.
    fn agreement(&mut self, tests: Vec<Condition>, span: Span) -> Statement {
        let of_twin = |twin| {
            let mut all = Condition::All(tests.clone());
            all.terms_mut()
                .into_iter()
                .for_each(|own| *own = self.twin(own, twin, &Variables::new()));
            all
        };
        let agree = Condition::All((0..self.constants.len()).map(of_twin).collect());
        let never = Claimed::new(
            Formula { condition: Condition::Constant(false), span },
            "false".to_owned(),
        );
        let assertion = Statement {
            kind: StatementKind::Assert(Vec::new(), never),
            span,
            place: self.places.next(),
        };
        branch(
            agree,
            Vec::new(),
            vec![assertion, added(StatementKind::Assume(Condition::Constant(false)), span)],
            span,
        )
    }

    /// The value in one twin. The errors of the `held` variables hold that twin's values for now.
    fn twin(&self, expr: &Expr, twin: usize, held: &Variables) -> Expr {
        let span = expr.span;
        let unknown =
            Expr { kind: ExprKind::Apply(Operator::Unmodelled(Type::Real), Vec::new()), span };
        let mut own = expr.clone();
        for (operand, ideal) in
            own.operands_mut().into_iter().zip(replaced(expr, self.constants[twin]))
        {
            *operand =
                ideal.map_or_else(|| self.twin(operand, twin, held), |own| number(own, span));
        }
        let is_same = |operand: &Expr| !self.differs(operand, Statement::ADDED);
        let kind = match own.kind {
            ExprKind::Number(value) if !value.is_int() => {
                ExprKind::Number(ideal(&value, self.constants[twin]).unwrap_or(value))
            }
            ExprKind::Variable(id) => match self.errors.get(&id) {
                Some(errors) if held.contains(&id) => ExprKind::Variable(errors[twin]),
                Some(errors) => return less(id, errors[twin], span),
                None => ExprKind::Variable(id),
            },
            ExprKind::Choice(..) => return unknown,
            ExprKind::Apply(operator, mut all) => match operator {
                Operator::Add(_) => ExprKind::Sum(all),
                Operator::Multiply(_) => ExprKind::Product(
                    Box::new(all.remove(0)),
                    all.into_iter().map(Factor::Times).collect(),
                ),
                Operator::Power(_, exponent) => ExprKind::Power(Box::new(all.remove(0)), exponent),
                Operator::Divide(_) | Operator::Quotient(_) => {
                    ExprKind::Apply(Operator::Divide(None), all)
                }
                Operator::Library(function, _) => {
                    ExprKind::Apply(Operator::Library(function, None), all)
                }
                Operator::Load(_) | Operator::Choose(_) | Operator::Unmodelled(_) => {
                    return unknown;
                }
                _ if is_same(expr) => return expr.clone(),
                Operator::Round(_)
                | Operator::Truncate(_)
                | Operator::Wrap(_)
                | Operator::Within(_)
                | Operator::Finite(_) => return all.remove(0),
                // What a division has dropped is fed back to shape the noise. An exact one drops nothing.
                Operator::Remainder(_) if self.is_dropped(expr) => ExprKind::Number(Rat::ZERO),
                // Any other remainder or bit of an inexact value has no ideal.
                _ => return unknown,
            },
            other => other,
        };
        Expr { kind, span }
    }
}

fn division(expr: &Expr) -> Option<Division> {
    match &expr.operands()[..] {
        [dividend, Expr { kind: ExprKind::Number(divisor), .. }] => {
            Some((dividend.variables().into_iter().collect(), divisor.clone()))
        }
        _ => None,
    }
}

fn gather_quotients(expr: &Expr, all: &mut BTreeSet<Division>) {
    if let ExprKind::Apply(Operator::Quotient(_), _) = expr.kind {
        all.extend(division(expr));
    }
    expr.operands().into_iter().for_each(|own| gather_quotients(own, all));
}

fn ideal(value: &Rat, constants: &Constants) -> Option<Rat> {
    let size = constants.get(&rational::abs(value))?;
    Some(if *value < Rat::ZERO { -size } else { size.clone() })
}

/// For each operand that is a constant factor, its ideal value. A whole number has one nowhere else.
fn replaced(expr: &Expr, constants: &Constants) -> Vec<Option<Rat>> {
    let factor = |own: &Expr| match &own.kind {
        ExprKind::Number(value) if expr.is_a_product() => ideal(value, constants),
        _ => None,
    };
    expr.operands().into_iter().map(factor).collect()
}

fn less(left: VariableId, right: VariableId, span: Span) -> Expr {
    let opposite = Expr { kind: ExprKind::Negate(Box::new(variable(right, span))), span };
    Expr { kind: ExprKind::Sum(vec![variable(left, span), opposite]), span }
}
