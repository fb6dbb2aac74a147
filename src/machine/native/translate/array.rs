//! Arrays, which the code reaches through the heap's own blocks. Every index is compared with the
//! length there, and one outside makes the code give up.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64, I128};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::operand::Operand;
use super::storage::VALID;
use crate::isa::{ArrayId, Path};
use crate::machine::heap::{Block, BlockId, Role};
use crate::machine::native::binary::vector_fields;
use crate::machine::native::plan::{NodeId, Purpose};
use crate::machine::native::workspace::{Anchor, ZERO};

/// Where a block has its parts, in bytes: of each vector, the pointer and the length.
pub(super) struct Layout {
    size: usize,
    pub words: [usize; 2],
    rows: [usize; 2],
    unwritten: [usize; 2],
    role: usize,
}

impl Layout {
    pub fn of<V: Default>() -> Layout {
        Layout {
            size: size_of::<Block<V>>(),
            words: vector_fields::<V>().map(|field| offset_of!(Block<V>, words) + field),
            rows: vector_fields::<BlockId>().map(|field| offset_of!(Block<V>, rows) + field),
            unwritten: vector_fields::<bool>().map(|field| offset_of!(Block<V>, unwritten) + field),
            role: offset_of!(Block<V>, role),
        }
    }
}

impl Translator<'_> {
    fn indices(&mut self, node: NodeId, path: &Path) -> Vec<Operand> {
        path.indices.iter().map(|&index| self.get(node, index)).collect()
    }

    /// The address of the block that an array names, or of a row in it.
    pub fn row(&mut self, node: NodeId, path: &Path) -> Value {
        let (block, indices) = (self.block(node, path.array), self.indices(node, path));
        self.descend(path.array, block, &indices)
    }

    fn block(&mut self, node: NodeId, array: ArrayId) -> Value {
        match self.storage(node).and_then(|storage| storage.rows.get(&array)) {
            Some(&variable) => self.ir.use_var(variable),
            None => self.anchor(Anchor::Row(array)),
        }
    }

    /// What a local array names when its routine starts.
    pub fn first_block(&mut self, array: ArrayId) -> Value {
        if self.code[array].shape.dimensions[0].fixed_len().is_none() {
            // The first of all blocks is the empty one.
            return self.anchor(Anchor::Blocks);
        }
        let block = self.anchor(Anchor::Lent(array));
        let [words, len] = self.layout.words.map(|field| self.steady(I64, block, field));
        let (left, [test, end]) = (self.variable(len), [(); 2].map(|()| self.ir.create_block()));
        self.ir.ins().jump(test, &[]);
        self.ir.switch_to_block(test);
        let before = self.ir.use_var(left);
        self.ir.go_on_if(before, end);
        let index = self.ir.ins().iadd_imm_s(before, -1);
        let (element, zero) = (self.scaled(words, index, self.word.bytes() as usize), self.ir.constant(self.word, 0));
        self.ir.ins().store(VALID, zero, element, 0);
        self.ir.def_var(left, index);
        self.ir.ins().jump(test, &[]);
        self.ir.enter(end);
        block
    }

    fn descend(&mut self, array: ArrayId, mut block: Value, indices: &[Operand]) -> Value {
        for (depth, &index) in indices.iter().enumerate() {
            let offset = self.offset(array, depth, block, index);
            let (rows, blocks) = (self.steady(I64, block, self.layout.rows[0]), self.anchor(Anchor::Blocks));
            let entry = self.scaled(rows, offset, size_of::<BlockId>());
            let id = self.ir.ins().uload32(VALID.with_readonly(), entry, 0);
            block = self.scaled(blocks, id, self.layout.size);
        }
        block
    }

    fn len(&mut self, array: ArrayId, depth: usize, block: Value) -> Value {
        let is_last = depth + 1 >= self.code[array].shape.dimensions.len();
        self.steady(I64, block, if is_last { self.layout.words[1] } else { self.layout.rows[1] })
    }

    /// The place of an index in a block at this depth of the array.
    fn offset(&mut self, array: ArrayId, depth: usize, block: Value, index: Operand) -> Value {
        let (low, mut number) = (self.code[array].shape.dimensions[depth].low(), self.number(index));
        // Less a bound below zero, a huge number would wrap into the array.
        if index.greatest > i64::MAX as u128 && index.least >= 0 && (low < 0 || self.word == I128) {
            self.ir.require_that(number, IntCC::UnsignedLessThanOrEqual, i64::MAX.into());
        } else if index.greatest > i64::MAX as u128 && self.word == I128 {
            let short = self.ir.extend(number, 64, true);
            let is_short = self.ir.ins().icmp(IntCC::Equal, short, number);
            self.ir.require(is_short);
        }
        number = self.ir.resize(number, I64, true);
        let (offset, len) = (self.ir.ins().iadd_imm_s(number, -low), self.len(array, depth, block));
        let is_inside = self.ir.ins().icmp(IntCC::UnsignedLessThan, offset, len);
        self.make_sure(is_inside);
        if low == 0 && depth + 1 == self.code[array].shape.dimensions.len() {
            self.note(index.value);
        }
        offset
    }

    /// The block that holds what the indices lead to, and its place there.
    fn locate(&mut self, array: ArrayId, block: Value, indices: &[Operand]) -> (Value, Value) {
        let (&last, outer) = indices.split_last().expect("an element has an index");
        let block = self.descend(array, block, outer);
        (block, self.offset(array, outer.len(), block, last))
    }

    /// The address of an element.
    pub fn element(&mut self, node: NodeId, path: &Path) -> Value {
        let (block, indices) = (self.block(node, path.array), self.indices(node, path));
        self.element_in(path.array, block, &indices)
    }

    /// The address of an element that may be written.
    pub fn target(&mut self, node: NodeId, path: &Path) -> Value {
        self.require_writable(node, path.array);
        self.element(node, path)
    }

    pub fn require_writable(&mut self, node: NodeId, array: ArrayId) {
        if self.plan.purpose == Purpose::Sweep {
            let block = self.block(node, array);
            self.require_role(block, IntCC::Equal, Role::Scratch);
        }
    }

    fn require_role(&mut self, block: Value, condition: IntCC, role: Role) {
        let found = self.steady(I8, block, self.layout.role);
        let holds = self.ir.ins().icmp_imm_u(condition, found, role as i64);
        self.make_sure(holds);
    }

    pub fn element_in(&mut self, array: ArrayId, block: Value, indices: &[Operand]) -> Value {
        assert_eq!(indices.len(), self.code[array].shape.dimensions.len(), "an element has every index");
        let (block, offset) = self.locate(array, block, indices);
        let words = self.steady(I64, block, self.layout.words[0]);
        self.scaled(words, offset, self.word.bytes() as usize)
    }

    pub fn load(&mut self, array: ArrayId, element: Value) -> Operand {
        Operand::new(self.ir.ins().load(self.word, VALID, element, 0), self.code[array].shape.element, self.code.bits)
    }

    pub fn length(&mut self, node: NodeId, path: &Path) -> Value {
        let block = self.row(node, path);
        let len = self.len(path.array, path.indices.len(), block);
        if self.code.bits < 64 {
            self.ir.require_that(len, IntCC::UnsignedLessThan, 1 << (self.code.bits - 1));
        }
        self.ir.resize(len, self.word, false)
    }

    /// Lets a pointer name another's elements.
    pub fn share(&mut self, node: NodeId, to: ArrayId, from: &Path) {
        let block = self.row(node, from);
        // Elements that get a name start to count as space.
        self.require_role(block, IntCC::NotEqual, Role::Temporary);
        let variable = self.storage(node).expect("a frame keeps its pointers").rows[&to];
        self.ir.def_var(variable, block);
    }

    /// The address of the flag that says that an element is unwritten. If it has none, that of a spare zero.
    pub fn unwritten_flag(&mut self, node: NodeId, path: &Path) -> Value {
        let (block, indices) = (self.block(node, path.array), self.indices(node, path));
        let (block, offset) = self.locate(path.array, block, &indices);
        let [flags, len] = self.layout.unwritten.map(|field| self.steady(I64, block, field));
        let (flag, has_flag) =
            (self.ir.ins().iadd(flags, offset), self.ir.ins().icmp(IntCC::UnsignedLessThan, offset, len));
        let zero = self.ir.ins().iadd_imm_u(self.workspace, 8 * ZERO as i64);
        self.ir.select(has_flag, flag, zero)
    }
}
