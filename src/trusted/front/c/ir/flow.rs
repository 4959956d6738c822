//! The order in which a function's blocks are evaluated, and how long its registers live.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};

use itertools::Itertools;
use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::{BlockId, Function, Opcode, Operand, Parsed, Register};
use crate::trusted::limits::MAX_NESTING;

/// A part of a weak topological order (Bourdoncle, 1993): every jump goes forwards, or to the head
/// of a loop around it. Any graph has one, so `goto` needs no case of its own.
pub enum Region {
    Block(BlockId),
    Loop { head: BlockId, body: Vec<Region>, blocks: BTreeSet<BlockId> },
}

pub struct Flow {
    pub order: Vec<Region>,
    /// The live-in registers of each block, without its own phis.
    pub live: Vec<BTreeSet<Register>>,
    /// By block and instruction, the registers that it uses or defines and that are dead after it.
    pub dying: Vec<Vec<Vec<Register>>>,
}

impl Flow {
    pub fn of(function: &Function) -> Parsed<Self> {
        let successors: Vec<_> = function.blocks.iter().map(|block| block.successors()).collect();
        let order = regions(&successors, &(0..successors.len()).collect(), 0)?;
        let (live, leaving) = liveness(function, &successors);
        let dying = function.blocks.iter().zip(leaving).map(|(block, mut needed)| {
            let backwards = block.instructions.iter().rev().map(|instruction| {
                let is_phi = matches!(instruction.operation.opcode, Opcode::Phi(_));
                let used = instruction.operation.operands.iter().filter(|_| !is_phi);
                let touched = used.filter_map(Operand::register).chain(instruction.result);
                touched.filter(|register| needed.insert(*register)).collect()
            });
            let mut dying: Vec<_> = backwards.collect();
            dying.reverse();
            dying
        });
        Ok(Self { order, live, dying: dying.collect() })
    }
}

/// A weak topological order of the blocks, as near to the order of the text as the jumps allow.
fn regions(
    successors: &[Vec<BlockId>],
    blocks: &BTreeSet<BlockId>,
    depth: usize,
) -> Parsed<Vec<Region>> {
    if depth > MAX_NESTING {
        return Err(format!("loops are nested more than {MAX_NESTING} deep"));
    }
    let mut graph = DiGraphMap::<BlockId, ()>::new();
    for &block in blocks {
        graph.add_node(block);
        graph.extend(
            successors[block]
                .iter()
                .filter(|next| blocks.contains(next))
                .map(|next| (block, *next)),
        );
    }
    let (mut heads, mut components) = (HashMap::new(), HashMap::new());
    for component in kosaraju_scc(&graph) {
        let head = component.iter().copied().min().unwrap_or_default();
        heads.extend(component.iter().map(|block| (*block, head)));
        components.insert(head, BTreeSet::from_iter(component));
    }
    // What is written in a loop belongs to it, even if it only leads out, as the code before a `break` does.
    for head in components.keys().copied().sorted().collect_vec() {
        let last = components.get(&head).and_then(BTreeSet::last).copied().unwrap_or(head);
        for inner in (head + 1..last).filter(|inner| blocks.contains(inner)) {
            let Some(own) = components.get(&inner) else { continue };
            let sources = own
                .iter()
                .flat_map(|block| graph.neighbors_directed(*block, Incoming))
                .map(|source| heads[&source]);
            if sources.filter(|source| *source != inner).dedup().eq([head]) {
                let own = components.remove(&inner).unwrap_or_default();
                heads.extend(own.iter().map(|block| (*block, head)));
                components.entry(head).or_default().extend(own);
            }
        }
    }
    let mut waiting = HashMap::<BlockId, usize>::new();
    for (_, to, ()) in graph.all_edges().filter(|(from, to, ())| heads[from] != heads[to]) {
        *waiting.entry(heads[&to]).or_default() += 1;
    }
    let mut ready: BinaryHeap<_> = components
        .keys()
        .filter(|head| !waiting.contains_key(head))
        .map(|head| Reverse(*head))
        .collect();
    let mut order = Vec::new();
    while let Some(Reverse(head)) = ready.pop() {
        let blocks = components.remove(&head).unwrap_or_default();
        for next in blocks.iter().flat_map(|block| graph.neighbors(*block)).map(|next| heads[&next])
        {
            if let Some(count) = waiting.get_mut(&next).filter(|_| next != head) {
                *count -= 1;
                ready.extend((*count == 0).then_some(Reverse(next)));
            }
        }
        order.push(if blocks.len() == 1 && !graph.contains_edge(head, head) {
            Region::Block(head)
        } else {
            let rest = blocks.iter().copied().filter(|block| *block != head).collect();
            Region::Loop { head, body: regions(successors, &rest, depth + 1)?, blocks }
        });
    }
    Ok(order)
}

/// The live-in and the live-out registers of each block. Addresses of locals are left out.
fn liveness(
    function: &Function,
    successors: &[Vec<BlockId>],
) -> (Vec<BTreeSet<Register>>, Vec<BTreeSet<Register>>) {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (block, next) in successors.iter().enumerate() {
        next.iter().for_each(|next| predecessors[*next].push(block));
    }
    let (mut home, mut locals) = (vec![0; function.registers], BTreeSet::new());
    for (block, own) in function.blocks.iter().enumerate() {
        for instruction in &own.instructions {
            instruction.result.iter().for_each(|result| home[*result] = block);
            locals.extend(
                instruction.result.filter(|_| block == 0 && instruction.operation.is_local()),
            );
        }
    }
    let mut starting = vec![BTreeSet::new(); successors.len()];
    let mut ending = starting.clone();
    for (block, own) in function.blocks.iter().enumerate() {
        for operation in own.instructions.iter().map(|instruction| &instruction.operation) {
            for (at, operand) in operation.operands.iter().enumerate() {
                let Some(register) = operand.register().filter(|own| !locals.contains(own)) else {
                    continue;
                };
                let mut pending = vec![block];
                if let Opcode::Phi(sources) = &operation.opcode {
                    ending[sources[at]].insert(register);
                    pending = vec![sources[at]];
                }
                while let Some(user) = pending.pop() {
                    if user != home[register] && starting[user].insert(register) {
                        predecessors[user]
                            .iter()
                            .for_each(|earlier| ending[*earlier].extend([register]));
                        pending.extend(&predecessors[user]);
                    }
                }
            }
        }
    }
    (starting, ending)
}

impl super::Operation<'_> {
    /// Whether this is an `alloca` of a single object, as for a local variable.
    pub fn is_local(&self) -> bool {
        matches!(self.opcode, Opcode::Alloca(_)) && self.operands.is_empty()
    }
}
