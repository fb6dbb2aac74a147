//! The arrays of a sweep's clauses. They have one dimension, and a length that is known when the code is made.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::number::{Bounds, Number};
use super::{Trial, Unread};
use crate::isa::ArrayId;
use crate::machine::native::translate::Translator;
use crate::machine::native::translate::operand::Operand;
use crate::machine::native::translate::storage::VALID;
use crate::machine::native::workspace::Anchor;

/// An argument or an output.
#[derive(Clone, Copy)]
pub(crate) enum Datum {
    Word(Unread),
    Row(Row),
}

/// Words on the stack, which never change.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    address: Value,
    pub len: usize,
    /// The first, if there is one. What is known of it holds for them all.
    first: Option<Operand>,
}

impl Translator<'_> {
    pub fn row_of(&mut self, words: &[Operand]) -> Row {
        let values: Vec<Value> = words.iter().map(|word| word.value).collect();
        Row { address: self.on_stack(&values), len: words.len(), first: words.first().copied() }
    }

    fn word_in(&mut self, row: Row, offset: Value) -> Option<Operand> {
        let (first, address) = (row.first?, self.scaled(row.address, offset, self.word.bytes() as usize));
        Some(Operand { value: self.ir.ins().load(self.word, VALID, address, 0), ..first })
    }

    /// The block that the sweep lends to an array parameter, and the address of each of its `len` elements.
    fn lent_block(&mut self, array: ArrayId, len: usize) -> (Value, Vec<Value>) {
        let block = self.anchor(Anchor::Lent(array));
        let first = self.steady(I64, block, self.layout.words[0]);
        (
            block,
            (0..len as i64)
                .map(|offset| self.ir.ins().iadd_imm_u(first, offset * i64::from(self.word.bytes())))
                .collect(),
        )
    }
}

impl Trial<'_, '_> {
    /// Stops the sweep unless the offset is inside the row.
    pub fn item(&mut self, row: Row, offset: Number) -> Option<Number> {
        let offset = self.clip(offset, Bounds::new(0, row.len as i128 - 1))?;
        let word = self.translator.word_in(row, offset.value)?;
        self.read(Unread(word))
    }

    /// Copies a row to the block of an array parameter, and gives that.
    pub(super) fn pass_row(&mut self, array: ArrayId, row: Row) -> Option<Value> {
        let (shape, translator) = (&self.translator.code[array].shape, &mut *self.translator);
        self.budget = self.budget.checked_sub(row.len)?;
        self.scratch.add_argument(translator.code, array, row.len as u64)?;
        let (block, elements) = translator.lent_block(array, row.len);
        for (offset, element) in (0..).zip(elements) {
            let offset = translator.ir.constant(I64, offset);
            let word = translator.word_in(row, offset)?;
            let kept = translator.convert(word, shape.element);
            translator.ir.ins().store(VALID, kept, element, 0);
        }
        Some(block)
    }

    /// A copy of what a call has left in that block.
    pub(super) fn take_row(&mut self, array: ArrayId) -> Option<Row> {
        let (_, elements) = self.translator.lent_block(array, self.scratch.len_of(array)? as usize);
        let words: Vec<Operand> = elements.into_iter().map(|element| self.translator.load(array, element)).collect();
        Some(self.translator.row_of(&words))
    }
}
