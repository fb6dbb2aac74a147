//! The machine as an observer may read it.

use super::State;
use super::state::Address;
use crate::isa::{ArrayId, Code, Reg, RegisterKind};
use crate::word::{Ty, Value, Words};

/// The elements of an array, or of one of its rows, whatever names they go by. Its number may be
/// given to others once they are gone.
pub(crate) type Storage = u32;

pub(crate) trait View {
    fn register(&self, register: Reg) -> Value;
    /// What an array stands for now, if anything.
    fn storage(&self, array: ArrayId) -> Option<Storage>;
    fn length(&self, storage: Storage) -> usize;
    fn row(&self, storage: Storage, offset: usize) -> Option<Storage>;
    fn word(&self, storage: Storage, offset: usize, ty: Ty) -> Option<Value>;
    /// The element that a parameter passed by reference stands for, if it is one.
    fn element_behind(&self, register: Reg) -> Option<(Storage, usize)>;
}

pub(super) struct Window<'a, W: Words> {
    pub code: &'a Code,
    pub words: &'a W,
    pub state: &'a State<W::Word>,
}

impl<W: Words> View for Window<'_, W> {
    fn register(&self, register: Reg) -> Value {
        self.state.peek(self.code, self.words, register)
    }

    fn storage(&self, array: ArrayId) -> Option<Storage> {
        State::block_of(&self.state.links, &self.state.heap, self.code[array].link)
    }

    fn length(&self, storage: Storage) -> usize {
        self.state.heap[storage].len() as usize
    }

    fn row(&self, storage: Storage, offset: usize) -> Option<Storage> {
        self.state.heap[storage].rows.get(offset).copied()
    }

    fn word(&self, storage: Storage, offset: usize, ty: Ty) -> Option<Value> {
        let signed = self.words.signed(self.state.heap[storage].words.get(offset)?).ok()?;
        Some(Value::from_signed(signed, ty, self.code.bits))
    }

    fn element_behind(&self, register: Reg) -> Option<(Storage, usize)> {
        let RegisterKind::Alias(link) = self.code[register].kind else { return None };
        let Address::Element { block, index } = self.state.links[link.0 as usize] else { return None };
        Some((block, index))
    }
}
