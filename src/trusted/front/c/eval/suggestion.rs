//! The command to try on a file that has no loop. It is only the hint of an error.

use itertools::Itertools;

use super::Evaluator;
use crate::trusted::front::c::ir::{NodeId, Opcode, Shape, SymbolId};

const INITIALISERS: [&str; 6] = ["init", "reset", "setup", "begin", "config", "create"];
const MAX_NAMED: usize = 6;

/// A parameter, as far as a call needs to know it.
struct Parameter {
    name: String,
    is_float: bool,
    /// For a pointer: the type that it points to, as the source spells it.
    pointee: Option<String>,
    /// Whether it points to a struct that may be written.
    is_state: bool,
}

impl Evaluator<'_> {
    /// Names those of the functions that look like steps, with the options that run the first.
    pub(super) fn suggested_steps(&self, functions: &[SymbolId]) -> Option<String> {
        let keeps_state = |id: &SymbolId| {
            self.effects([*id], None).iter().any(|own| self.is_writable(*own))
                || self.parameters(*id).iter().any(|own| own.is_state)
        };
        let is_called = |id: &SymbolId| self.uses.iter().any(|uses| uses.called.contains(id));
        let name = |id: &SymbolId| self.qualified_name(*id);
        let is_constructor = |id: &SymbolId| {
            name(id).rsplit("::").take(2).collect_tuple().is_some_and(|(a, b)| a == b)
        };
        let (initialisers, steps): (Vec<_>, Vec<_>) = functions
            .iter()
            .filter(|id| !self.is_main(**id) && !name(id).contains('~') && keeps_state(id))
            .filter(|id| !is_called(id) || is_constructor(id))
            .partition(|id| {
                is_constructor(id)
                    || INITIALISERS.iter().any(|word| name(id).to_lowercase().contains(word))
            });
        let length =
            |id: &&SymbolId| self.linked.function(**id).map_or(0, |own| own.instructions().count());
        // Setters are short.
        let step = *steps.iter().rev().max_by_key(length)?;
        let state_of =
            |id: SymbolId| self.parameters(id).into_iter().find(|own| own.is_state)?.pointee;
        let initialiser = initialisers.into_iter().find(|id| state_of(*id) == state_of(step));
        let mut init = Vec::new();
        match (state_of(step), initialiser) {
            (Some(ty), Some(id)) if is_constructor(&id) => {
                init.push(format!("{ty} state{{{}}};", self.arguments(id, false).join(", ")));
            }
            (state, _) => {
                init.extend(state.map(|ty| format!("static {ty} state;")));
                init.extend(initialiser.map(|id| self.call_of(id, false)));
            }
        }
        let buffer = |own: Parameter| Some(format!("static {} {}[1];", own.pointee?, own.name));
        init.extend(
            self.parameters(step).into_iter().filter(|own| !own.is_state).filter_map(buffer),
        );
        let call = match self.parameters(step).iter().any(|own| own.pointee.is_some()) {
            true => format!("'{}'", self.call_of(step, true)),
            false => name(&step),
        };
        let init =
            if init.is_empty() { String::new() } else { format!("--init '{}' ", init.join(" ")) };
        let names = steps.iter().take(MAX_NAMED).map(|id| format!("`{}`", name(id))).join(", ");
        let verb = if steps.len() == 1 { "looks like a step" } else { "look like steps" };
        Some(format!("{names} {verb}; try {init}--step {call}").replace(char::is_control, " "))
    }

    fn call_of(&self, id: SymbolId, is_step: bool) -> String {
        let (name, arguments) = (self.qualified_name(id), self.arguments(id, is_step).join(", "));
        match self.parameters(id).first().is_some_and(|own| own.name == "this") {
            true => format!("state.{}({arguments});", name.rsplit("::").next().unwrap_or_default()),
            false => format!("{name}({arguments});"),
        }
    }

    /// What only the user can know is left as the parameter's name in capitals.
    fn arguments(&self, id: SymbolId, is_step: bool) -> Vec<String> {
        let argument = |own: Parameter| match own {
            Parameter { is_state: true, .. } => "&state".to_owned(),
            Parameter { pointee: Some(_), name, .. } if is_step => name,
            Parameter { is_float: true, .. } if is_step => "any(-1.0f, 1.0f)".to_owned(),
            Parameter { name, .. } => name.to_uppercase(),
        };
        self.parameters(id).into_iter().filter(|own| own.name != "this").map(argument).collect()
    }

    fn parameters(&self, id: SymbolId) -> Vec<Parameter> {
        let debug = &self.linked.debug;
        let instructions = self.linked.function(id).into_iter().flat_map(|own| own.instructions());
        let declared = instructions.filter_map(|own| match own.operation.opcode {
            Opcode::Declare(node) => Some((debug.field(node, "arg")?.parse::<usize>().ok()?, node)),
            _ => None,
        });
        let parameter = |(_, node): (usize, NodeId)| {
            let shape = debug.type_of(node)?.shape.clone();
            let target = if let Shape::Pointer(target) = shape { target } else { None };
            let is_state = |own: NodeId| {
                let layout = debug.layout(own);
                matches!(layout.shape, Shape::Struct(_)) && !layout.is_const
            };
            Some(Parameter {
                name: debug.name(node).unwrap_or("unused".to_owned()),
                is_float: matches!(shape, Shape::Float),
                pointee: target.and_then(|own| self.spelling(own)),
                is_state: target.is_some_and(is_state),
            })
        };
        declared.sorted().filter_map(parameter).collect()
    }

    /// The type's name, without `const` and `volatile`.
    fn spelling(&self, ty: NodeId) -> Option<String> {
        let debug = &self.linked.debug;
        let mut chain = std::iter::successors(Some(ty), |own| debug.link(*own, "baseType")).take(3);
        let (own, name) = chain.find_map(|own| Some((own, debug.name(own)?)))?;
        let is_tagged =
            debug.field(own, "tag") == Some("DW_TAG_structure_type") && !self.source.is_cpp();
        Some(if is_tagged { format!("struct {name}") } else { name })
    }
}
