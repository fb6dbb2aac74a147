//! The storage of arrays. A block holds the words of a last dimension, or the rows of another.

use super::growth;
use crate::isa::Dimension;

pub(super) type BlockId = u32;

/// What every dynamic array starts as. It is never freed or grown.
const EMPTY: BlockId = 0;
/// A block's cost beside its elements, allocator included.
const BLOCK_BYTES: u64 = 96;

/// Whose elements a block holds, which decides whether they count as space.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(u8)]
pub(super) enum Role {
    Variable,
    Temporary,
    /// A constant's, or an argument's of the entry.
    #[default]
    Given,
    /// Machine code's, for a visit.
    #[cfg(feature = "jit")]
    Scratch,
}

#[derive(Clone, Default)]
pub(super) struct Block<V> {
    pub words: Vec<V>,
    pub rows: Vec<BlockId>,
    /// Which of the first words have not been written. Only [`Heap::extend`] leaves any so.
    pub unwritten: Vec<bool>,
    /// The rows that name this block. More than one makes it shared.
    owners: u32,
    /// The links into this block. They keep it alive without making it shared.
    pins: u32,
    pub role: Role,
}

impl<V> Block<V> {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        (self.words.len() + self.rows.len()) as u64
    }

    fn space(&self) -> u64 {
        if self.role == Role::Variable { self.words.len() as u64 } else { 0 }
    }

    fn bytes(&self) -> u64 {
        BLOCK_BYTES + (size_of_val(&*self.words) + size_of_val(&*self.rows) + self.unwritten.len()) as u64
    }
}

#[derive(Clone)]
pub(super) struct Heap<V> {
    pub blocks: Vec<Block<V>>,
    vacant: Vec<BlockId>,
    pub bytes: u64,
    /// The elements of variables.
    pub space: u64,
}

impl<V> std::ops::Index<BlockId> for Heap<V> {
    type Output = Block<V>;

    #[inline(always)]
    fn index(&self, block: BlockId) -> &Block<V> {
        &self.blocks[block as usize]
    }
}

impl<V> std::ops::IndexMut<BlockId> for Heap<V> {
    #[inline(always)]
    fn index_mut(&mut self, block: BlockId) -> &mut Block<V> {
        &mut self.blocks[block as usize]
    }
}

impl<V: Clone + Default> Heap<V> {
    /// The most bytes of a [`Heap::variable`] that has no elements.
    pub const VARIABLE_BYTES: u64 = BLOCK_BYTES + size_of::<V>() as u64;

    pub fn new() -> Heap<V> {
        Heap { blocks: vec![Block::default()], vacant: Vec::new(), bytes: 0, space: 0 }
    }

    /// The bytes of `len` fresh elements that have the dimensions `inner`.
    pub fn bytes_for(len: u64, inner: &[Dimension]) -> u64 {
        let each = match inner {
            [] => size_of::<V>() as u64,
            [Dimension::Dynamic { .. }, ..] => size_of::<BlockId>() as u64,
            [Dimension::Fixed { len, .. }, rest @ ..] => {
                Self::bytes_for(*len, rest).saturating_add(BLOCK_BYTES + size_of::<BlockId>() as u64)
            }
        };
        len.saturating_mul(each)
    }

    /// A pinned block whose one element is a zeroed array, or a zero if there are no dimensions.
    pub fn variable(&mut self, dimensions: &[Dimension], role: Role) -> BlockId {
        let block = self.insert(Block { pins: 1, role, ..Block::default() });
        self.set_len(block, 1, dimensions);
        block
    }

    /// A block of an argument. Even an empty one is its own, since C takes the shared one for a null pointer.
    pub fn given(&mut self, words: Vec<V>, rows: Vec<BlockId>) -> BlockId {
        rows.iter().for_each(|&row| self.own(row));
        self.insert(Block { words, rows, ..Block::default() })
    }

    /// A pinned block of zeros that nothing owns.
    #[cfg(feature = "jit")]
    pub fn scratch(&mut self, len: usize) -> BlockId {
        self.insert(Block { words: vec![V::default(); len], pins: 1, role: Role::Scratch, ..Block::default() })
    }

    /// The space of a block and of the rows under it that have no other owner.
    pub fn space_under(&self, block: BlockId) -> u64 {
        let own_rows = self[block].rows.iter().filter(|&&row| self[row].owners == 1);
        self[block].space() + own_rows.map(|&row| self.space_under(row)).sum::<u64>()
    }

    fn insert(&mut self, block: Block<V>) -> BlockId {
        (self.bytes, self.space) = (self.bytes + block.bytes(), self.space + block.space());
        let id = self.vacant.pop().unwrap_or_else(|| {
            growth::push(&mut self.blocks, Block::default());
            self.blocks.len() as BlockId - 1
        });
        self[id] = block;
        id
    }

    fn zeroed(&mut self, dimension: Dimension, inner: &[Dimension], role: Role) -> BlockId {
        let Dimension::Fixed { len, .. } = dimension else { return EMPTY };
        let block = self.insert(Block { owners: 1, role, ..Block::default() });
        self.set_len(block, len as usize, inner);
        block
    }

    fn set_len(&mut self, block: BlockId, len: usize, inner: &[Dimension]) {
        let (before, space_before) = (self[block].bytes(), self[block].space());
        let added = len.saturating_sub(self[block].len() as usize);
        if let [dimension, rest @ ..] = inner {
            growth::reserve(&mut self[block].rows, added);
            while self[block].rows.len() < len {
                let row = self.zeroed(*dimension, rest, self[block].role);
                self[block].rows.push(row);
            }
            for position in len..self[block].rows.len() {
                self.disown(self[block].rows[position]);
            }
            self[block].rows.truncate(len);
            growth::release(&mut self[block].rows, 0);
        } else {
            growth::reserve(&mut self[block].words, added);
            self[block].words.resize(len, V::default());
            self[block].unwritten.truncate(len);
            growth::release(&mut self[block].words, 0);
        }
        self.bytes = self.bytes + self[block].bytes() - before;
        self.space = self.space + self[block].space() - space_before;
    }

    /// A block with the first `len` elements of `original`. Dynamic rows stay shared.
    fn copy(&mut self, original: BlockId, len: usize, inner: &[Dimension], role: Role) -> BlockId {
        let words = self[original].words.iter().take(len).cloned().collect();
        let mut rows: Vec<BlockId> = self[original].rows.iter().take(len).copied().collect();
        for row in &mut rows {
            match inner {
                [Dimension::Fixed { .. }, rest @ ..] => *row = self.copy(*row, usize::MAX, rest, role),
                _ => self.own(*row),
            }
        }
        let unwritten = self[original].unwritten.iter().take(len).copied().collect();
        self.insert(Block { words, rows, unwritten, owners: 1, pins: 0, role })
    }

    /// How many elements would stay in place if `block` were given the length `len`.
    pub fn kept(&self, block: BlockId, len: u64) -> u64 {
        if self[block].owners == 1 { self[block].len().min(len) } else { 0 }
    }

    /// Gives a row `len` elements that it shares with no other.
    pub fn resize(&mut self, holder: BlockId, row: usize, len: usize, inner: &[Dimension]) {
        let old = self[holder].rows[row];
        if self[old].owners != 1 {
            self[holder].rows[row] = self.copy(old, len, inner, self[holder].role);
            self.disown(old);
        }
        self.set_len(self[holder].rows[row], len, inner);
    }

    /// Lengthens a row, under all its names. The words that it gains are `filler`, and unwritten.
    pub fn extend(&mut self, holder: BlockId, row: usize, len: usize, inner: &[Dimension], filler: V) {
        let (block, old) = (self[holder].rows[row], self[self[holder].rows[row]].len() as usize);
        match block {
            EMPTY => self.resize(holder, row, len, inner),
            _ => self.set_len(block, len, inner),
        }
        let block = self[holder].rows[row];
        if let Some(gained) = self[block].words.get_mut(old..).filter(|_| inner.is_empty()) {
            gained.fill(filler);
            self.bytes += (len - self[block].unwritten.len()) as u64;
            self[block].unwritten.resize(old, false);
            self[block].unwritten.resize(len, true);
        }
    }

    pub fn share(&mut self, holder: BlockId, row: usize, block: BlockId) {
        if (self[holder].role, self[block].role) == (Role::Variable, Role::Temporary) {
            self[block].role = Role::Variable;
            self.space += self[block].space();
        }
        self.own(block);
        let old = std::mem::replace(&mut self[holder].rows[row], block);
        self.disown(old);
    }

    fn own(&mut self, block: BlockId) {
        self[block].owners += u32::from(block != EMPTY);
    }

    fn disown(&mut self, block: BlockId) {
        self[block].owners -= u32::from(block != EMPTY);
        self.free_if_unused(block);
    }

    pub fn pin(&mut self, block: BlockId) {
        self[block].pins += 1;
    }

    pub fn unpin(&mut self, block: BlockId) {
        self[block].pins -= 1;
        self.free_if_unused(block);
    }

    fn free_if_unused(&mut self, block: BlockId) {
        if block != EMPTY && self[block].owners == 0 && self[block].pins == 0 {
            let freed = std::mem::take(&mut self[block]);
            (self.bytes, self.space) = (self.bytes - freed.bytes(), self.space - freed.space());
            growth::push(&mut self.vacant, block);
            freed.rows.into_iter().for_each(|row| self.disown(row));
        }
    }

    /// Writes `values` over the elements under `block`, row by row.
    pub fn fill(&mut self, block: BlockId, values: &mut impl Iterator<Item = V>) {
        self[block].words.iter_mut().zip(&mut *values).for_each(|(word, value)| *word = value);
        for row in self[block].rows.clone() {
            self.fill(row, values);
        }
    }

    /// Whether the two heaps differ in nothing but the values of their words.
    pub fn same_shape(&self, other: &Heap<V>) -> bool {
        self.blocks.len() == other.blocks.len()
            && self
                .blocks
                .iter()
                .zip(&other.blocks)
                .all(|(a, b)| a.words.len() == b.words.len() && a.rows == b.rows && a.unwritten == b.unwritten)
    }
}
