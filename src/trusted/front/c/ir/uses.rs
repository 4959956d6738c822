//! Which symbols each function and each initial value uses, whatever path a run takes.

use std::collections::{BTreeSet, HashMap};

use super::{Access, Definition, Form, Linked, Opcode, SymbolId};

#[derive(Default)]
pub struct Uses {
    pub mentioned: BTreeSet<SymbolId>,
    /// The symbols that may be written or called: any use of the address but a plain load of a number.
    pub changed: BTreeSet<SymbolId>,
    /// The symbols whose address escapes: any use but a load or a store of a number, or a direct call.
    pub escaping: BTreeSet<SymbolId>,
    pub called: BTreeSet<SymbolId>,
}

impl Uses {
    pub fn of(linked: &Linked, id: SymbolId) -> Self {
        let mut uses = Self::default();
        let function = match &linked.symbols[id].definition {
            Definition::Function(function) => function,
            Definition::Variable(variable) => {
                return Self::all_escaping(variable.initial.iter().flat_map(|own| own.symbols()));
            }
            Definition::Alias(target) => return Self::all_escaping(target.symbols()),
        };
        let starts_with_an_address = |id: &SymbolId| {
            let initial = linked.variable(*id).and_then(|own| own.initial.as_ref());
            initial.is_some_and(|own| !own.symbols().is_empty())
        };
        // The symbols that the address in each register is computed from.
        let mut roots = HashMap::new();
        for instruction in function.instructions() {
            let operation = &instruction.operation;
            uses.called.extend(linked.callee(operation));
            let is_wide = matches!(operation.ty.form, Form::Integer)
                && operation.ty.bits >= linked.pointer_bits;
            for (at, operand) in operation.operands.iter().enumerate() {
                let known = operand.register().and_then(|register| roots.get(&register).cloned());
                let symbols = known.unwrap_or_else(|| operand.symbols());
                uses.mentioned.extend(&symbols);
                match (&operation.opcode, instruction.result) {
                    (Opcode::Load(Access::Plain), _)
                        if operation.ty.is_number()
                            && !(is_wide && symbols.iter().any(starts_with_an_address)) => {}
                    (Opcode::Call(_), _) if at == 0 => uses.changed.extend(symbols),
                    (Opcode::Gep(_), Some(result)) if at == 0 => {
                        drop(roots.insert(result, symbols))
                    }
                    (Opcode::Store, _) if at == 1 && operation.operands[0].ty.is_number() => {
                        uses.changed.extend(symbols)
                    }
                    _ => uses.escaping.extend(symbols),
                }
            }
        }
        // A phi can name a register that a later block sets.
        let phis =
            function.instructions().filter(|own| matches!(own.operation.opcode, Opcode::Phi(_)));
        let joined = phis
            .flat_map(|phi| &phi.operation.operands)
            .filter_map(|operand| roots.get(&operand.register()?));
        uses.escaping.extend(joined.flatten());
        uses.changed.extend(&uses.escaping);
        uses
    }

    fn all_escaping(symbols: impl IntoIterator<Item = SymbolId>) -> Self {
        let mentioned = BTreeSet::from_iter(symbols);
        Self {
            changed: mentioned.clone(),
            escaping: mentioned.clone(),
            mentioned,
            called: BTreeSet::new(),
        }
    }

    /// The symbols reachable from the roots through `step`, the roots included.
    pub fn closure<'a>(
        roots: impl IntoIterator<Item = SymbolId>,
        step: impl Fn(SymbolId) -> Option<&'a BTreeSet<SymbolId>>,
    ) -> BTreeSet<SymbolId> {
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(step(id).into_iter().flatten());
            }
        }
        reached
    }
}
