//! Chooses the functions at which runs start, and puts their translations together.

use itertools::Itertools;
use lang_c::ast::ExternalDeclaration;

use super::specifiers::name;
use super::survey::{Function, Surroundings, Survey};
use super::text::syntax::{Syntax, span};
use super::translator::{Meaning, Shared, State, Translated, Translator};
use super::types::Kind;
use crate::front::ast::{Condition, Program, Statement, StatementKind, closest};
use crate::front::{Entry, Fault, Reading, Span};
use crate::limits::MAX_LOOPS;

/// One entry, translated after those before it.
struct Translation {
    shared: Shared,
    state: State,
    body: Vec<Statement>,
    sizes: String,
}

pub fn program(syntax: &Syntax, reading: &Reading) -> Translated<Program> {
    let survey = Survey::of(syntax);
    let entries = chosen(syntax, &survey, &reading.entry)?;
    let (mut done, mut arms) = (
        Translation {
            shared: Shared::default(),
            state: State::default(),
            body: Vec::new(),
            sizes: String::new(),
        },
        Vec::new(),
    );
    for function in &entries {
        let attempt = |may_return, keeps_outer_loops| {
            let surroundings = survey.surroundings(function.name, may_return);
            let mut translator = Translator::new(syntax, &survey, &surroundings, reading, &done);
            translator.keeps_outer_loops = keeps_outer_loops;
            translator.entry(function)
        };
        let mut next = attempt(false, false)?;
        let may_return = !next.state.flow.is_unreachable && function.name != "main";
        // Unrolling must leave something to analyse.
        let lost_its_loops = next.state.loops == done.state.loops
            && function.uses.has_loop
            && function.uses.assertions.is_empty();
        if may_return || lost_its_loops {
            next = attempt(may_return, lost_its_loops)?;
        }
        done = next;
        arms.push((
            Condition::Coin(span(function.definition.span)),
            std::mem::take(&mut done.body),
        ));
    }
    let Translation { mut shared, mut state, sizes, .. } = done;
    if state.loops > MAX_LOOPS {
        return Err(Fault::new(
            Span::default(),
            format!("with calls inlined, the program has more than {MAX_LOOPS} loops"),
            "choose a part with --function",
        ));
    }
    let (_, last) = arms.pop().unwrap_or((Condition::Constant(true), Vec::new()));
    let body = match arms.is_empty() {
        true => last,
        false => vec![Statement {
            kind: StatementKind::If { arms, otherwise: last },
            span: Span::default(),
            place: 0,
        }],
    };
    let names = entries.iter().map(|function| function.name).join(" or ");
    let claims = survey
        .functions
        .iter()
        .flat_map(|function| &function.uses.assertions)
        .map(|(_, place)| place.start);
    for start in claims
        .chain(syntax.annotations.values().flatten().map(|comment| comment.start))
        .filter(|start| !state.judged.contains(start))
    {
        state.warnings.insert((
            start,
            format!("this is not read, as it is no claim that a run of {names} comes to"),
        ));
    }
    let warnings = state
        .warnings
        .into_iter()
        .map(|(start, message)| (Span { start, end: start }, syntax.stand_ins.restored(&message)));
    let start = Some(names)
        .filter(|names| names != "main")
        .map(|names| format!("runs start at {}", syntax.stand_ins.restored(&names)));
    let assumptions =
        start.into_iter().chain([sizes]).chain(state.assumptions.into_iter().map(String::from));
    Ok(Program {
        names: std::mem::take(&mut shared.names),
        body,
        is_typed: true,
        rounds: shared.rounds,
        assumptions: assumptions.collect(),
        warnings: syntax.warnings.iter().cloned().chain(warnings).collect(),
        hints: Default::default(),
    })
}

fn chosen<'a, 'b>(
    syntax: &Syntax,
    survey: &'a Survey<'b>,
    entry: &Entry,
) -> Translated<Vec<&'a Function<'b>>> {
    let all = || survey.functions.iter();
    let has_claim = |function: &Function| {
        let body = function.definition.node.statement.span;
        !function.uses.assertions.is_empty()
            || syntax.annotations.range(body.start..body.end).next().is_some()
    };
    let is_wanted = |function: &&Function| {
        let leads_to_a_loop = || {
            survey.surroundings(function.name, false).mentioned.iter().any(|name| {
                survey
                    .function(name)
                    .is_some_and(|called| called.uses.has_loop || has_claim(called))
            })
        };
        match survey.is_called(function.name) {
            true => function.is_public && function.uses.has_loop,
            false => leads_to_a_loop(),
        }
    };
    let entries: Vec<_> = match (entry, survey.function("main")) {
        (Entry::Function(name), _) => {
            let hint = closest(name, all().map(|function| function.name))
                .map_or("it must be defined in the file".to_owned(), |near| {
                    format!("did you mean `{near}`?")
                });
            vec![survey.function(syntax.stand_ins.of(name)).ok_or_else(|| {
                Fault::new(Span::default(), format!("there is no function `{name}`"), hint)
            })?]
        }
        (Entry::EveryLoop, _) => all().filter(|function| function.uses.has_loop).collect(),
        (Entry::Usual, Some(main)) => vec![main],
        (Entry::Usual, None) => all().take(MAX_LOOPS).filter(is_wanted).collect(),
    };
    match entries.is_empty() {
        true => Err(Fault::new(
            Span::default(),
            "no function has a loop",
            "call the step from a `while` loop in `main`",
        )),
        false => Ok(entries),
    }
}

impl<'a> Translator<'a> {
    fn new(
        syntax: &'a Syntax,
        survey: &'a Survey,
        surroundings: &'a Surroundings,
        reading: &Reading,
        before: &Translation,
    ) -> Self {
        let State { loops, warnings, assumptions, judged, .. } = before.state.clone();
        Self {
            syntax,
            survey,
            surroundings,
            arithmetic: reading.arithmetic,
            shared: before.shared.clone(),
            state: State { loops, warnings, assumptions, judged, ..State::default() },
            types: Default::default(),
            memory: Default::default(),
            file: Default::default(),
            frames: Vec::new(),
            out: Vec::new(),
            startup: Vec::new(),
            accesses: Vec::new(),
            records: Default::default(),
            taken: Default::default(),
            unrolled: Default::default(),
            conditional_types: Default::default(),
            is_unevaluated: false,
            keeps_outer_loops: false,
            open_loops: 0,
            depth: 0,
        }
    }

    fn entry(mut self, function: &'a Function<'a>) -> Translated<Translation> {
        for item in &self.syntax.unit.0 {
            self.spend(1, span(item.span))?;
            match &item.node {
                ExternalDeclaration::Declaration(declaration) => self.declaration(declaration)?,
                ExternalDeclaration::FunctionDefinition(definition) => {
                    let (base, declarator) =
                        (self.specified(&definition.node.specifiers)?, &definition.node.declarator);
                    if let (Some(name), Kind::Function(result)) =
                        (name(&declarator.node), self.declared(base, Some(declarator))?.kind)
                    {
                        self.file
                            .names
                            .insert(name.to_owned(), Meaning::Function((*result).clone()));
                    }
                }
                ExternalDeclaration::StaticAssert(_) => {}
            }
            self.read_target();
        }
        self.inline(function, None, span(function.definition.span))?;
        let flow = self.state.flow.clone();
        self.unreached_assertions()?;
        self.state.flow = flow;
        let bits = [self.types.int, self.types.long, self.types.pointer].map(|bytes| 8 * bytes);
        let sizes = format!(
            "int has {} bits, long {} and pointers {}, in two's complement; char is {}, and >> keeps a sign",
            bits[0],
            bits[1],
            bits[2],
            if self.types.is_char_signed { "signed" } else { "unsigned" }
        );
        self.startup.append(&mut self.out);
        Ok(Translation { shared: self.shared, state: self.state, body: self.startup, sizes })
    }

    /// Takes the sizes that the preprocessor has written into the text.
    fn read_target(&mut self) {
        let mut read = |name: &str, allowed: &[usize]| match self.file.names.remove(name)? {
            Meaning::Constant(value) => {
                usize::try_from(value.floor()).ok().filter(|value| allowed.contains(value))
            }
            _ => None,
        };
        let types = &mut self.types;
        types.is_char_signed =
            read("__pilat_char_signed", &[0, 1]).map_or(types.is_char_signed, |signed| signed == 1);
        types.int = read("__pilat_int", &[2, 4]).unwrap_or(types.int);
        types.long = read("__pilat_long", &[4, 8]).unwrap_or(types.long);
        types.pointer = read("__pilat_pointer", &[2, 4, 8]).unwrap_or(types.pointer);
        types.double = read("__pilat_double", &[4, 8]).unwrap_or(types.double);
    }
}
