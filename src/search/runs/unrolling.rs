//! Bounded model checking: asks Z3 for short runs. Callers check each run in exact arithmetic.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::trusted::algebra::{Poly, Rat, Var, rational};
use crate::trusted::model::{Atom, Clause, Edge, LocationId, Model};
use crate::trusted::smt::text::{apply, compared, fill, polynomial};
use crate::trusted::smt::{Answer, Query, Shape, Solver};

const SEARCH: &str = include_str!("../../../smt-templates/search.smt2");

/// A run that Z3 suggests.
#[derive(Debug, Default)]
pub struct Suggestion {
    /// The state at the run's first location, and the locals of its first edge.
    pub start: BTreeMap<Var, Rat>,
    pub choices: Vec<Rat>,
}

/// Z3's answer: a run, that there is none, or neither.
#[derive(Debug)]
pub enum Found {
    Run(Suggestion),
    Nothing,
    Unknown,
}

/// Looks for a run from the program's start, of at most `depth` edges, that breaks the clauses at `target`.
pub fn find_run(
    solver: &mut Solver,
    model: &Model,
    target: LocationId,
    clauses: &[Clause],
    depth: usize,
) -> Found {
    let edges = model
        .cuts()
        .chain([target])
        .unique()
        .flat_map(|at| &model.locations[at].incoming)
        .collect_vec();
    let mut unrolling = Unrolling::new(model.variables(), clauses);
    let (mut lines, mut sources) = (Vec::new(), BTreeSet::from([0]));
    for step in 0..depth {
        let possible = edges.iter().filter(|edge| sources.contains(&edge.from)).collect_vec();
        let (here, next) = (
            unrolling.declare(format!("at.{step}")),
            unrolling.declare(format!("at.{}", step + 1)),
        );
        let taken = |edge: &&&Edge| {
            format!(
                "(and (= {here} {}) (= {next} {}) {})",
                edge.from,
                edge.to,
                unrolling.edge(edge, step)
            )
        };
        let options = apply("or", possible.iter().map(taken).collect_vec(), "false");
        let (broken, done) = (unrolling.broken(clauses, step + 1), format!("(<= length {step})"));
        lines.push(format!("(or {done} {options})"));
        lines
            .push(format!("(or (not (= length {})) (and (= {next} {target}) {broken}))", step + 1));
        sources = possible.iter().map(|edge| edge.to).collect();
    }
    let length = unrolling.declare("length".to_owned());
    lines.push(apply("or", (1..=depth).map(|count| format!("(= {length} {count})")), "false"));
    search(solver, unrolling, &lines, depth)
}

/// Looks for a state that satisfies the clauses, and that the edge takes to one that does not.
pub fn find_step(solver: &mut Solver, edge: &Edge, clauses: &[Clause]) -> Found {
    let mut unrolling = Unrolling::new([], clauses);
    let mut lines = vec![
        format!("(not {})", unrolling.broken(clauses, 0)),
        unrolling.edge(edge, 0),
        unrolling.broken(clauses, 1),
    ];
    let fixed = edge.constants.iter().map(|(var, value)| Atom::zero(value - &Poly::var(*var)));
    lines.extend(fixed.map(|atom| unrolling.atom(&atom, 0)).collect_vec());
    search(solver, unrolling, &lines, 1)
}

fn search(solver: &mut Solver, unrolling: Unrolling, lines: &[String], depth: usize) -> Found {
    let symbols =
        unrolling.declared.iter().map(|name| format!("(declare-const {name} Real)")).join("\n");
    let (shape, logic) = if unrolling.linear {
        (Shape::LinearSearch, "QF_LRA")
    } else {
        (Shape::NonLinearSearch, "QF_NRA")
    };
    let text = fill(
        SEARCH,
        &[
            ("depth", &depth.to_string()),
            ("logic", logic),
            ("symbols", &symbols),
            ("steps", &lines.join("\n")),
        ],
    );
    match solver.ask(Query { shape, text }) {
        Ok(Answer::Unsat) => Found::Nothing,
        Ok(Answer::Sat(values)) => Found::Run(suggestion(&values, depth)),
        _ => Found::Unknown,
    }
}

fn suggestion(values: &BTreeMap<String, String>, depth: usize) -> Suggestion {
    let number = |text: &String| rational::parse(text, 10_000);
    let value = |name: String| values.get(&name).and_then(number);
    let count = |name: String| value(name).and_then(|count| usize::try_from(count.floor()).ok());
    let start = values.iter().filter_map(|(name, text)| {
        Some((Var(name.strip_prefix("v0.")?.parse().ok()?), number(text)?))
    });
    let steps = 0..count("length".to_owned()).unwrap_or(depth).min(depth);
    let places = steps.flat_map(|step| {
        (0..count(format!("count.{step}")).unwrap_or(0).min(values.len())).map(move |at| (step, at))
    });
    Suggestion {
        start: start.collect(),
        choices: places
            .map(|(step, at)| value(format!("choice.{step}.{at}")).unwrap_or_default())
            .collect(),
    }
}

struct Unrolling {
    /// The variables whose new values matter: those of the clauses, and those that a later step may read.
    state: BTreeSet<Var>,
    declared: BTreeSet<String>,
    linear: bool,
}

impl Unrolling {
    fn new(read_later: impl IntoIterator<Item = Var>, clauses: &[Clause]) -> Self {
        let mentioned = clauses.iter().flatten().flat_map(|atom| atom.poly.vars());
        Self {
            state: read_later.into_iter().chain(mentioned).collect(),
            declared: BTreeSet::new(),
            linear: true,
        }
    }

    fn declare(&mut self, name: String) -> String {
        self.declared.insert(name.clone());
        name
    }

    fn term(&mut self, poly: &Poly, step: usize) -> String {
        self.linear &= poly.degree() <= 1;
        polynomial(poly, &mut |var| self.declare(format!("v{step}.{}", var.0)))
    }

    fn atom(&mut self, atom: &Atom, step: usize) -> String {
        compared(&self.term(&atom.poly, step), atom.relation)
    }

    fn clause(&mut self, clause: &[Atom], step: usize) -> String {
        apply("or", clause.iter().map(|atom| self.atom(atom, step)), "false")
    }

    fn broken(&mut self, clauses: &[Clause], step: usize) -> String {
        format!(
            "(not {})",
            apply("and", clauses.iter().map(|clause| self.clause(clause, step)), "true")
        )
    }

    fn edge(&mut self, edge: &Edge, step: usize) -> String {
        let mut parts =
            edge.guards.iter().map(|guard| self.clause(&guard.clause, step)).collect_vec();
        for var in self.state.clone() {
            let value = self.term(edge.new_value(var).unwrap_or(&Poly::var(var)), step);
            parts.push(format!("(= {} {value})", self.term(&Poly::var(var), step + 1)));
        }
        for (at, choice) in edge.choices.iter().enumerate() {
            parts.push(format!(
                "(= {} {})",
                self.declare(format!("choice.{step}.{at}")),
                self.term(choice, step)
            ));
        }
        parts.push(format!("(= {} {})", self.declare(format!("count.{step}")), edge.choices.len()));
        apply("and", parts, "true")
    }
}
