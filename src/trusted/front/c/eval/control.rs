//! Evaluates the blocks of a function, each once all the jumps to it have been made.

use itertools::Itertools;

use super::terms::not;
use super::value::{Data, Value};
use super::{Evaluated, Evaluator, Slot};
use crate::trusted::front::ast::{Comparison, Condition};
use crate::trusted::front::c::ir::{BlockId, Function, Instruction, Opcode, Operation, Region};

/// A larger or deeper expression is computed in steps.
const MAX_NODES: usize = 4000;
const MAX_DEPTH: usize = 48;

impl<'a> Evaluator<'a> {
    pub(super) fn regions(
        &mut self,
        function: &'a Function<'a>,
        regions: &[Region],
    ) -> Evaluated<()> {
        for region in regions {
            match region {
                Region::Block(block) => {
                    self.arrive(function, *block)?;
                    self.block(function, *block)?;
                }
                Region::Loop { head, body, blocks } => {
                    self.repetition(function, *head, body, blocks)?
                }
            }
        }
        Ok(())
    }

    /// Joins the pending jumps to a block.
    pub(super) fn arrive(&mut self, function: &Function, block: BlockId) -> Evaluated<()> {
        let Some(edges) = self.frame_mut().waiting.remove(&block) else { return Ok(()) };
        self.move_to(&function.blocks[block].instructions[0]);
        self.busy.clear();
        self.join(edges, true)
    }

    /// Sets the current span. Code in system headers, and the passing of arguments, get that of the
    /// user's call.
    fn move_to(&mut self, instruction: &Instruction) {
        let frame = self.frame();
        let is_passing = !self.is_entry() && frame.position < (0, frame.info.prologue);
        let is_shown_at_call = is_passing || self.source.is_system(instruction.span);
        self.span = if is_shown_at_call { frame.call } else { instruction.span };
    }

    pub(super) fn block(&mut self, function: &'a Function<'a>, block: BlockId) -> Evaluated<()> {
        let (symbol, info) = (self.frame().symbol, self.frame().info.clone());
        for (at, instruction) in function.blocks[block].instructions.iter().enumerate() {
            if self.state.is_none() {
                break;
            }
            self.spend(1)?;
            self.frame_mut().position = (block, at);
            self.busy.clear();
            if self.is_entry() && (block, at) == (0, info.prologue) {
                self.assume_contract()?;
            }
            self.move_to(instruction);
            let dying = &info.flow.dying[block][at];
            let is_phi = matches!(instruction.operation.opcode, Opcode::Phi(_));
            let operands =
                if is_phi { Vec::new() } else { self.operands(&instruction.operation, dying)? };
            if self.terminator(function, block, &instruction.operation, &operands)? {
                break;
            }
            let used = dying.iter().filter(|register| Some(**register) != instruction.result);
            used.for_each(|register| drop(self.take(Slot::Register(symbol, *register))));
            let result =
                if is_phi { None } else { Some(self.instruction(instruction, &operands)?) };
            let Some(register) = instruction.result.filter(|_| self.state.is_some()) else {
                continue;
            };
            if let Some(result) = result.filter(|_| !self.frame().locals.contains_key(&register)) {
                let result = self.spill_if_large(result)?;
                self.put(Slot::Register(symbol, register), result);
            }
            if dying.contains(&register)
                && let Some(unused) = self.take(Slot::Register(symbol, register))
                && unused.pointees().is_empty()
            {
                self.discard(&unused);
            }
        }
        Ok(())
    }

    fn operands(&mut self, operation: &Operation, dying: &[usize]) -> Evaluated<Vec<Value>> {
        let mut values = Vec::new();
        for operand in &operation.operands {
            let mut value = self.operand(operand)?;
            // A float that is used again must be rounded once.
            if let Some(register) =
                operand.register().filter(|register| value.is_lazy && !dying.contains(register))
            {
                value = self.with_floats_spilled(&value)?;
                self.put(Slot::Register(self.frame().symbol, register), value.clone());
            }
            self.busy.extend(value.variables());
            values.push(value);
        }
        Ok(values)
    }

    fn spill_if_large(&mut self, value: Value) -> Evaluated<Value> {
        let (nodes, depth) = value
            .terms()
            .iter()
            .map(|term| term.size())
            .fold((0, 0), |all, own| (all.0 + own.0, all.1.max(own.1)));
        self.spend(nodes / 8)?;
        let is_long = matches!(value.data(), Data::Truth(condition) if condition.terms().len() > 4 * MAX_DEPTH);
        if nodes <= MAX_NODES && depth <= MAX_DEPTH && !is_long {
            return Ok(value);
        }
        if !value.is_integer() {
            return self.with_floats_spilled(&value);
        }
        let whole = self.whole(&value, true)?;
        let integer = super::integers::fitting(value.bits, [&whole; 2]);
        let kind = crate::trusted::front::Type::Integer(integer);
        Ok(Value::number(
            value.bits,
            self.spill(whole.wrapped(integer, self.span).expr, kind)?,
            kind,
        ))
    }

    /// Evaluates the operation if it is a terminator. Returns whether it was one.
    fn terminator(
        &mut self,
        function: &Function,
        block: BlockId,
        operation: &Operation,
        operands: &[Value],
    ) -> Evaluated<bool> {
        let always = Condition::Constant(true);
        let exits = match (&operation.opcode, operands) {
            (Opcode::Jump(target), _) => vec![(always, *target)],
            (Opcode::Branch([yes, no]), [tested]) => {
                // Blocks are in source order, so fall through to the earlier one.
                let condition = self.condition(tested)?;
                if yes < no {
                    vec![(not(condition), *no), (always, *yes)]
                } else {
                    vec![(condition, *yes), (always, *no)]
                }
            }
            (Opcode::Switch(cases, default), [tested]) => {
                let tested = self.switched_on(tested)?;
                let case = |(key, target): &(dashu_int::IBig, BlockId)| {
                    Ok((
                        self.compare_wholes(
                            &tested,
                            Comparison::Equal,
                            &Value::integer(tested.bits, key.clone()),
                            None,
                        )?,
                        *target,
                    ))
                };
                cases.iter().map(case).chain([Ok((always, *default))]).collect::<Evaluated<_>>()?
            }
            (Opcode::Return, _) => {
                let edge = self.finish_call(operands.first().cloned().unwrap_or(Value::zero(0)))?;
                self.frame_mut().returns.extend(edge);
                return Ok(true);
            }
            (Opcode::Unreachable, _) => {
                self.notes
                    .assumptions
                    .insert("no run comes to a point that the program calls unreachable");
                self.stop();
                return Ok(true);
            }
            (Opcode::Unsupported(word), _) => {
                return Err(self.unsupported(&format!("the instruction `{word}`")));
            }
            _ => return Ok(false),
        };
        if exits.len() > 1
            && exits.iter().all(|(condition, _)| matches!(condition, Condition::Constant(_)))
        {
            self.frame_mut().decided.insert(block);
        }
        for (condition, target) in
            exits.into_iter().filter(|(condition, _)| *condition != Condition::Constant(false))
        {
            self.jump_to(function, block, condition, target)?;
        }
        Ok(true)
    }

    /// What a `switch` tests: an integer, or for a computed `goto` the number of a label.
    fn switched_on(&mut self, tested: &Value) -> Evaluated<Value> {
        let bits = tested.bits;
        let number = match tested.data() {
            Data::Pointer(_) => self.each_target(tested, &mut |this, target| {
                Ok(target.map_or(Value::unset(bits), |target| {
                    Value::whole(bits, target.count(0, 1, this.span))
                }))
            })?,
            _ => tested.clone(),
        };
        Ok(Value::whole(bits, self.whole(&number, true)?))
    }

    fn jump_to(
        &mut self,
        function: &Function,
        from: BlockId,
        condition: Condition,
        target: BlockId,
    ) -> Evaluated<()> {
        let (symbol, mut phis) = (self.frame().symbol, Vec::new());
        for instruction in &function.blocks[target].instructions {
            let Opcode::Phi(sources) = &instruction.operation.opcode else { break };
            if let Some((at, register)) =
                sources.iter().position(|source| *source == from).zip(instruction.result)
            {
                phis.push((
                    Slot::Register(symbol, register),
                    self.operand(&instruction.operation.operands[at])?,
                ));
            }
        }
        let Some(mut state) = self.state.clone() else { return Ok(()) };
        let live = &self.frame().info.flow.live[target];
        let own = state
            .range(Slot::Register(symbol, 0)..Slot::Register(symbol + 1, 0))
            .map(|(slot, _)| *slot);
        let dead = own
            .filter(|slot| !matches!(slot, Slot::Register(_, register) if live.contains(register)))
            .collect_vec();
        dead.iter().for_each(|slot| drop(state.remove(slot)));
        state.extend(phis);
        let edge = self.jump(condition, state)?;
        self.frame_mut().waiting.entry(target).or_default().extend(edge);
        Ok(())
    }
}
