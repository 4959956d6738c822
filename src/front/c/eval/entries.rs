//! Chooses the functions at which runs start, sets up what exists before them, and puts their programs together.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::claims::is_intercepted;
use super::objects::{Object, Site};
use super::value::Value;
use super::{Evaluated, Evaluator, Notes, Shared, Slot, State};
use crate::front::ast::{Condition, Program, Statement, StatementKind, closest};
use crate::front::c::clause;
use crate::front::c::ir::{Atom, Flow, Linked, Opcode, Region, SymbolId, Uses};
use crate::front::{Entry, Fault, Operator, Reading, Source, Span};
use crate::limits::MAX_LOOPS;

pub fn program(source: &Source, linked: &Linked, reading: &Reading) -> Evaluated<Program> {
    let uses = (0..linked.symbols.len()).map(|id| Uses::of(linked, id)).collect_vec();
    let (sizes, [int_bits, double_bits]) = sizes(linked);
    let fresh = |shared: Shared, notes: Notes| {
        let Notes { loops, warnings, assumptions, judged, headless, .. } = notes;
        let (plans, objects, sites, taken, frames, out, busy, carried, open_loops, span) =
            Default::default();
        Evaluator {
            source,
            linked,
            uses: &uses,
            arithmetic: reading.arithmetic,
            int_bits,
            double_bits,
            shared,
            notes: Notes { loops, warnings, assumptions, judged, headless, ..Notes::default() },
            state: Some(State::new()),
            plans,
            objects,
            sites,
            taken,
            frames,
            out,
            busy,
            carried,
            loops: open_loops,
            span,
        }
    };
    let mut done = fresh(Shared::default(), Notes::default());
    let (entries, mut arms) = (done.chosen(&reading.entry)?, Vec::new());
    for &entry in &entries {
        let attempt = |keeps_outer_ones| {
            let mut evaluator = fresh(done.shared.clone(), done.notes.clone());
            evaluator.loops.keeps_outer_ones = keeps_outer_ones;
            evaluator.entry(entry).map(|()| evaluator)
        };
        let next = attempt(false)?;
        // Unrolling must leave something to analyse.
        let lost_its_loops = next.notes.loops == done.notes.loops
            && next.has_loop(entry)
            && next.claims_in(entry).is_empty();
        done = if lost_its_loops { attempt(true)? } else { next };
        arms.push((Condition::Coin(done.span_of(entry)), std::mem::take(&mut done.out)));
    }
    if done.notes.loops > MAX_LOOPS {
        let message = format!("with calls inlined, the program has more than {MAX_LOOPS} loops");
        return Err(Fault::new(Span::default(), message, "choose a part with --function"));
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
    let names = entries.iter().map(|id| done.qualified_name(*id)).join(" or ");
    done.warn_of_unread(&names);
    let start = (names != "main").then(|| format!("runs start at {names}"));
    let order = "where the language leaves the order of evaluation open, it is Clang's";
    let assumptions = start
        .into_iter()
        .chain([sizes, order.to_owned()])
        .chain(done.notes.assumptions.into_iter().map(String::from));
    let warnings = done
        .notes
        .warnings
        .into_iter()
        .map(|(start, message)| (Span { start, end: start }, message));
    Ok(Program {
        names: done.shared.names,
        body,
        is_typed: true,
        rounds: done.shared.rounds,
        assumptions: assumptions.collect(),
        warnings: source
            .compiled()
            .iter()
            .flat_map(|compiled| compiled.warnings.clone())
            .chain(warnings)
            .collect(),
        partial: done.notes.headless,
        hints: Default::default(),
    })
}

/// The target's types in words, and the bits of `int` and `double`.
fn sizes(linked: &Linked) -> (String, [u64; 2]) {
    let own =
        (0..linked.symbols.len()).find(|id| linked.symbols[*id].name.ends_with(clause::SIZES));
    let recorded = own
        .and_then(|id| linked.string(linked.variable(id)?.initial.as_ref()?))
        .unwrap_or_default();
    let [int, long, double, char_sign] =
        [0, 1, 2, 3].map(|at| u64::from(recorded.as_bytes().get(at).copied().unwrap_or(8)));
    let words = format!(
        "int has {} bits, long {} and pointers {}, in two's complement; char is {}, and >> keeps a sign",
        8 * int,
        8 * long,
        linked.pointer_bits,
        if char_sign == 1 { "signed" } else { "unsigned" }
    );
    (words, [8 * int, 8 * double])
}

impl Evaluator<'_> {
    fn span_of(&self, id: SymbolId) -> Span {
        self.linked.symbols[id]
            .debug
            .and_then(|node| self.linked.debug.span(node))
            .unwrap_or_default()
    }

    /// With the classes and namespaces around it.
    fn qualified_name(&self, id: SymbolId) -> String {
        let (symbol, debug) = (&self.linked.symbols[id], &self.linked.debug);
        let names = symbol
            .debug
            .iter()
            .flat_map(|node| debug.scopes(*node))
            .filter_map(|scope| debug.name(scope))
            .collect_vec();
        if names.is_empty() { symbol.name.clone() } else { names.iter().rev().join("::") }
    }

    fn has_loop(&self, id: SymbolId) -> bool {
        let flow = self
            .linked
            .function(id)
            .filter(|function| function.blocks.len() > 1)
            .and_then(|function| Flow::of(function).ok());
        flow.is_some_and(|flow| {
            flow.order.iter().any(|region| matches!(region, Region::Loop { .. }))
        })
    }

    fn chosen(&self, entry: &Entry) -> Evaluated<Vec<SymbolId>> {
        let is_own = |id: &SymbolId| {
            self.linked.symbols[*id].debug.is_some()
                && !self.source.is_system(self.span_of(*id))
                && !is_intercepted(&self.plain_name(*id))
        };
        let all = self
            .linked
            .bodies()
            .into_keys()
            .filter(is_own)
            .sorted_by_key(|id| self.span_of(*id).start)
            .collect_vec();
        let has_goal: BTreeSet<_> = all
            .iter()
            .copied()
            .filter(|id| {
                *entry == Entry::Usual && (self.has_loop(*id) || !self.claims_in(*id).is_empty())
            })
            .collect();
        let is_wanted = |id: &SymbolId| match (
            self.linked.symbols[*id].is_public,
            self.uses.iter().any(|uses| uses.called.contains(id)),
        ) {
            (is_public, true) => is_public && self.has_loop(*id),
            (false, _) if self.source.is_header(self.span_of(*id)) => false,
            _ => !Uses::closure([*id], |id| Some(&self.uses[id].mentioned)).is_disjoint(&has_goal),
        };
        let main = all.iter().copied().find(|id| self.linked.symbols[*id].name == "main");
        let entries = match (entry, main) {
            (Entry::Function(name), _) => vec![self.named(name, &all)?],
            (Entry::EveryLoop, _) => all
                .into_iter()
                .filter(|id| {
                    self.has_loop(*id)
                        && (self.linked.symbols[*id].is_public
                            || !self.source.is_header(self.span_of(*id)))
                })
                .collect(),
            (Entry::Usual, Some(main)) => vec![main],
            (Entry::Usual, None) => all.into_iter().take(MAX_LOOPS).filter(is_wanted).collect(),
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

    fn named(&self, name: &str, all: &[SymbolId]) -> Evaluated<SymbolId> {
        let names = all.iter().map(|id| self.qualified_name(*id)).collect_vec();
        let is_meant = |(id, own): &(&SymbolId, &String)| {
            self.linked.symbols[**id].name == name
                || *own == name
                || own.ends_with(&format!("::{name}"))
        };
        match all.iter().zip(&names).filter(is_meant).map(|(id, _)| *id).collect_vec()[..] {
            [only] => Ok(only),
            [] => {
                let hint = closest(name, names.iter().map(String::as_str))
                    .map_or("it must be defined in the file".to_owned(), |near| {
                        format!("did you mean `{near}`?")
                    });
                Err(Fault::new(Span::default(), format!("there is no function `{name}`"), hint))
            }
            ref several => {
                let hint = format!(
                    "name one of {}",
                    several.iter().take(6).map(|id| &self.linked.symbols[*id].name).join(", ")
                );
                Err(Fault::new(
                    self.span_of(several[0]),
                    format!("several functions are called `{name}`"),
                    hint,
                ))
            }
        }
    }

    /// The functions in the lists of a name, and in the tables of the sections, in the order in which they run.
    fn listed(&self, list: &str, sections: &[&str]) -> Vec<SymbolId> {
        let mut found = Vec::new();
        for (id, symbol) in self.linked.symbols.iter().enumerate() {
            let Some((variable, initial)) =
                self.linked.variable(id).and_then(|own| Some((own, own.initial.as_ref()?)))
            else {
                continue;
            };
            match &initial.atom {
                Atom::Aggregate(entries) if symbol.name == list => {
                    found.extend(entries.iter().filter_map(|entry| match &entry.atom {
                        Atom::Aggregate(fields) => {
                            let priority = if let Atom::Integer(own) = &fields.first()?.atom {
                                own.clone()
                            } else {
                                0.into()
                            };
                            Some((priority, *fields.get(1)?.symbols().first()?))
                        }
                        _ => None,
                    }))
                }
                _ if sections.iter().any(|section| variable.section.starts_with(section)) => {
                    found.extend(
                        initial.symbols().into_iter().map(|function| (u16::MAX.into(), function)),
                    );
                }
                _ => {}
            }
        }
        found
            .into_iter()
            .sorted_by(|a, b| a.0.cmp(&b.0))
            .map(|(_, id)| self.linked.resolved(id))
            .collect()
    }

    fn entry(&mut self, entry: SymbolId) -> Evaluated<()> {
        let (linked, symbols) = (self.linked, &self.linked.symbols);
        let constructors =
            self.listed("llvm.global_ctors", &[".preinit_array", ".init_array", ".ctors"]);
        let destructors = self.listed("llvm.global_dtors", &[".fini_array", ".dtors"]);
        let roots = [&constructors[..], &[entry]].concat();
        let mentioned = Uses::closure(roots.iter().copied(), |id| Some(&self.uses[id].mentioned));
        // What the linker is told to keep, such as a handler of interrupts, is used from outside.
        let kept = (0..symbols.len())
            .filter(|id| matches!(&*symbols[*id].name, "llvm.used" | "llvm.compiler.used"));
        let kept: BTreeSet<_> = kept.flat_map(|id| &self.uses[id].mentioned).copied().collect();
        let is_open = |id: &SymbolId| {
            (symbols[*id].is_public || kept.contains(id)) && symbols[*id].name != "main"
        };
        let open = (0..symbols.len()).filter(is_open).collect_vec();
        let is_main = symbols[entry].name == "main";
        let function = linked.function(entry).ok_or_else(|| self.unsupported("this entry"))?;
        let may_return =
            function.instructions().any(|own| matches!(own.operation.opcode, Opcode::Return));
        // Any other entry may be called at any time, and so after anything else has been.
        let earlier = (0..symbols.len())
            .filter(|id| !is_main && (is_open(id) || symbols[*id].name == "main") && *id != entry);
        let mut changed = self.effects(earlier, Some(entry));
        changed.extend(self.effects((may_return && !is_main).then_some(entry), None));

        self.span = self.span_of(entry);
        let unknown = self.create_globals(entry, &mentioned, &changed)?;
        let is_used_outside = |id: &SymbolId| {
            !mentioned.contains(id) || linked.variable(*id).is_some_and(|own| !own.is_constant)
        };
        let (inside, outside): (Vec<_>, Vec<_>) =
            open.into_iter().filter(is_used_outside).partition(|id| mentioned.contains(id));
        self.expose_effects(outside, Some(entry));
        self.expose_all(
            inside.iter().filter_map(|id| self.sites.get(&Site::Symbol(*id))).copied().collect(),
        );
        // Earlier code may have left the address of such an object in a pointer that is not followed.
        let leaked = changed
            .iter()
            .filter(|id| self.is_leaked(**id))
            .filter_map(|id| self.sites.get(&Site::Symbol(*id)));
        self.expose_all(leaked.copied().collect());

        for &constructor in &constructors {
            match linked.function(constructor).filter(|own| !own.blocks.is_empty()) {
                Some(own) => self.inline(constructor, own, Some(&[])).map(drop)?,
                None => self
                    .havoc_exposed(Operator::Unmodelled, "a function without a body runs first")?,
            }
        }
        if !constructors.is_empty() && !is_main {
            self.havoc(
                unknown.into_iter().map(|object| (object, 0..u64::MAX)).collect(),
                Operator::Choose,
            )?;
        }
        self.inline(entry, function, None)?;
        for id in destructors {
            let known = self.sites.get(&Site::Symbol(id)).copied();
            let object = known.unwrap_or_else(|| self.add_object(Object::new(Site::Symbol(id), 0)));
            self.notes.after_exit.insert(object);
        }
        self.mark_unfollowed_loops();
        self.unreached_claims(&roots)
    }

    fn is_leaked(&self, id: SymbolId) -> bool {
        self.uses.iter().any(|uses| uses.leaked.contains(&id))
    }

    /// What is proved of a loop says nothing of the calls that are not followed.
    fn mark_unfollowed_loops(&mut self) {
        for id in self
            .unfollowed_functions()
            .into_iter()
            .filter(|id| self.plans.contains_key(id))
            .collect_vec()
        {
            let starts = self
                .linked
                .function(id)
                .into_iter()
                .flat_map(|function| &function.blocks)
                .filter_map(|block| block.loop_start);
            for span in starts.filter_map(|node| self.linked.debug.span(node)).collect_vec() {
                self.span = span;
                self.warn("what is proved of this loop is about the calls that are followed, and there may be others");
                self.notes.headless.insert(span.start);
            }
        }
    }

    /// Gives those whose first values are not known, though the program may change them.
    fn create_globals(
        &mut self,
        entry: SymbolId,
        mentioned: &BTreeSet<SymbolId>,
        changed_earlier: &[SymbolId],
    ) -> Evaluated<Vec<usize>> {
        let (linked, mut created) = (self.linked, Vec::new());
        let changing: BTreeSet<_> =
            self.uses.iter().flat_map(|uses| &uses.changed).copied().collect();
        // A formula of ACSL may speak of what the code does not.
        let is_annotated = linked.symbols.iter().any(|symbol| {
            symbol.name == clause::FUNCTION || symbol.name.contains(clause::CONTRACT)
        });
        let is_plain_constant = |id: SymbolId| {
            self.uses[id].mentioned.is_empty()
                && linked.variable(id).is_some_and(|own| own.ty.bits <= 1 << 12)
        };
        let wanted = (0..linked.symbols.len()).filter(|id| {
            mentioned.contains(id)
                || (is_annotated && is_plain_constant(*id) && self.declaration_of(*id).is_some())
        });
        for id in wanted.sorted_by_key(|id| self.span_of(*id).start).collect_vec() {
            let Some(variable) = linked.variable(id) else { continue };
            let node = self.declaration_of(id);
            let declared =
                node.and_then(|node| self.declared_name(node).zip(self.declared_type(node)));
            // An array that is only declared may have any length.
            let bits = if variable.initial.is_none() && variable.ty.bits == 0 {
                1 << 48
            } else {
                8 * variable.ty.bytes
            };
            let mut object = Object::new(Site::Symbol(id), bits);
            let is_fixed =
                variable.is_constant || (!linked.symbols[id].is_public && !changing.contains(&id));
            let initial =
                variable.initial.as_ref().filter(|_| !variable.section.starts_with(".noinit"));
            object.is_const = variable.is_constant;
            if let Some((name, layout)) = declared {
                let owner = node
                    .and_then(|node| self.owner_of(node))
                    .filter(|owner| Some(*owner) != linked.symbols[entry].debug);
                let prefix = owner
                    .map(|owner| format!("{}.", self.short_name(Some(owner))))
                    .unwrap_or_default();
                match is_fixed && initial.is_some() && !layout.is_volatile {
                    true => object.name = Some(name),
                    false => self.name_object(&mut object, &prefix, name, &layout)?,
                }
            }
            let is_constant = is_fixed && object.numbers.is_empty();
            created.push((
                self.add_object(object),
                initial.filter(|_| is_fixed || !changed_earlier.contains(&id)),
                is_constant,
            ));
        }
        let mut unknown = Vec::new();
        for (object, initial, is_constant) in created {
            let Some(initial) = initial else {
                self.make_open(object);
                unknown.extend((!self.objects[object].is_const).then_some(object));
                continue;
            };
            let value = self.operand(initial)?;
            let value = Value::joined(
                [Value::zero(self.objects[object].bits.saturating_sub(value.bits)), value]
                    .into_iter()
                    .rev(),
            );
            if is_constant {
                self.objects[object].constant = Some(value);
                continue;
            }
            // A long array is followed until the program first writes to it.
            let vague = std::mem::take(&mut self.objects[object].vague);
            self.put(Slot::Object(object), self.objects[object].blank(&Value::unset));
            self.write(object, 0, &value)?;
            self.objects[object].vague = vague;
        }
        Ok(unknown)
    }
}
