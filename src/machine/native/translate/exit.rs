//! The cold paths on which the code gives up. Each frame adds its record and goes on to its caller's.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;

use super::storage::VALID;
use crate::isa::Path;
use crate::machine::native::plan::{NodeId, Purpose};
use crate::machine::native::record::{Item, Position};
use crate::machine::native::workspace::{Anchor, FUEL, RECORDS};

/// What a function that gave up returns for its fuel.
pub(super) const GAVE_UP: i64 = i64::MIN;

/// A block that is to give up before a node.
pub(super) struct Exit {
    block: Block,
    node: NodeId,
    debt: i64,
    /// Where the code is, for its loops' counters.
    at: Option<NodeId>,
}

/// A call that may be open when the code gives up.
pub(super) struct OpenCall {
    /// The values of its record. The callee cannot change those that are not in memory.
    values: Vec<Option<Value>>,
    block: Option<Block>,
}

impl Translator<'_> {
    /// Lets whatever was required since the last time give up before `node`.
    pub fn fail_at(&mut self, node: NodeId, debt: i64) {
        if self.plan.purpose != Purpose::Sweep {
            self.exits.extend(self.ir.failure.take().map(|block| Exit { block, node, debt, at: self.at }));
        }
    }

    fn items(&mut self, position: Position) -> Vec<Item> {
        let items = || position.items(self.code, self.survey, self.plan);
        self.translation.layouts.entry(position).or_insert_with(items).clone()
    }

    /// Keeps the indices of a call's arguments as they are now.
    pub fn begin_call(&mut self, node: NodeId) {
        if self.plan.purpose != Purpose::Sweep {
            let items = self.items(Position { node, is_in_call: true });
            let index =
                |item: Item| if let Item::Index(index) = item { Some(self.get(node, index).value) } else { None };
            let values = items.into_iter().map(index).collect();
            self.calls.insert(node, OpenCall { values, block: None });
        }
    }

    /// Where to go once the callee of the call at `node` has given up.
    pub fn unwinding(&mut self, node: NodeId) -> Block {
        match self.calls.get_mut(&node) {
            Some(call) => *call.block.get_or_insert_with(|| self.ir.cold_block()),
            None => self.ir.failure(),
        }
    }

    /// Fills the blocks that give up. The outermost frame's end at `end`.
    pub fn fill_exits(&mut self, end: Block) {
        for Exit { block, node, debt, at } in std::mem::take(&mut self.exits) {
            self.ir.enter(block);
            self.at = at;
            self.move_to(None);
            let fuel = self.pay(debt);
            self.set_cell(FUEL, fuel);
            self.record(Position { node, is_in_call: false }, &[], end);
        }
        // A call comes before those in its callee, so its block is filled after theirs.
        while let Some((node, OpenCall { values, block })) = self.calls.pop_last() {
            if let Some(block) = block {
                self.ir.enter(block);
                self.record(Position { node, is_in_call: true }, &values, end);
            }
        }
    }

    fn record(&mut self, position: Position, kept: &[Option<Value>], end: Block) {
        let (node, mut values) = (position.node, Vec::new());
        for (index, item) in self.items(position).into_iter().enumerate() {
            values.push(match item {
                Item::Register(register) => self.get(node, register).value,
                Item::Row(array) => {
                    let (block, first) =
                        (self.row(node, &Path { array, indices: [].into() }), self.anchor(Anchor::Blocks));
                    let distance = self.ir.ins().isub(block, first);
                    self.ir.resize(distance, self.word, false)
                }
                Item::Index(_) => kept[index].expect("it was kept when the call began"),
            });
        }
        values.push(self.ir.constant(self.word, position.number().into()));

        let (start, size) = (self.cell(RECORDS), self.word.bytes() as i32);
        (0..).zip(&values).for_each(|(index, &value)| _ = self.ir.ins().store(VALID, value, start, index * size));
        let len = self.ir.ins().iconst(I64, values.len() as i64 * i64::from(size));
        let next = self.ir.ins().iadd(start, len);
        self.set_cell(RECORDS, next);
        let onward = self.plan.frame_of(node).call.map_or(end, |call| self.unwinding(call));
        self.ir.ins().jump(onward, &[]);
    }
}
