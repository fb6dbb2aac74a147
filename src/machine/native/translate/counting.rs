//! The counters of [`super::super::tally`]. They are in the workspace, but an inner loop keeps its own in a
//! variable while it runs, since adding to memory can take longer than a pass.

use std::ops::Range;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;
use cranelift_frontend::Variable;

use super::Translator;
use crate::machine::native::plan::{Next, NodeId, Purpose};
use crate::machine::native::workspace::OWN;

/// How many levels of loops, from the innermost out, count in variables.
const MOST_LEVELS: u32 = 2;

/// A loop with no real call in it.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    start: NodeId,
    /// The node that closes it, whose counter `passes` stands for.
    last: NodeId,
    level: u32,
    passes: Variable,
}

impl Loop {
    fn holds(&self, node: Option<NodeId>) -> bool {
        node.is_some_and(|node| (self.start..=self.last).contains(&node))
    }
}

impl Translator<'_> {
    fn is_counted(&self) -> bool {
        self.plan.purpose == Purpose::Run { is_counted: true }
    }

    /// Finds the loops of a function that count in variables.
    pub(super) fn find_loops(&mut self, nodes: Range<NodeId>) {
        // The latest node that no such loop can hold.
        let mut barrier = None;
        for last in if self.is_counted() { nodes } else { 0..0 } {
            let next = self.plan.nodes[last].next;
            if let Some(start) = next.targets().find(|&target| target <= last) {
                let inner = self.loops.iter().rev().take_while(|inner| inner.last >= start);
                match 1 + inner.map(|inner| inner.level).max().unwrap_or(0) {
                    level @ ..=MOST_LEVELS if barrier < Some(start) => {
                        self.loops.push(Loop { start, last, level, passes: self.ir.declare_var(I64) });
                    }
                    _ => barrier = Some(last),
                }
            } else if let Next::Call { .. } = next {
                barrier = Some(last);
            }
        }
    }

    /// Leaves and enters loops on the way to a node, or out of the function.
    pub fn move_to(&mut self, node: Option<NodeId>) {
        let from = std::mem::replace(&mut self.at, node);
        let crossed: Vec<Loop> = self.loops.iter().copied().filter(|it| it.holds(from) != it.holds(node)).collect();
        for crossed in crossed {
            if crossed.holds(node) {
                let zero = self.ir.ins().iconst(I64, 0);
                self.ir.def_var(crossed.passes, zero);
            } else {
                let passes = self.ir.use_var(crossed.passes);
                self.add_to_cell(OWN + crossed.last, passes);
            }
        }
    }

    pub fn count(&mut self, counter: usize) {
        if let Ok(index) = self.loops.binary_search_by_key(&counter, |it| it.last) {
            let passes = self.loops[index].passes;
            let before = self.ir.use_var(passes);
            let after = self.ir.ins().iadd_imm_u(before, 1);
            self.ir.def_var(passes, after);
        } else if self.is_counted() {
            let one = self.ir.ins().iconst(I64, 1);
            self.add_to_cell(OWN + counter, one);
        }
    }
}
