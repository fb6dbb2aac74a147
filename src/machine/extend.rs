//! Arrays that hold whatever elements have been written.

use super::heap::Heap;
use super::{Fault, Limit, Reason, State};
use crate::isa::{Code, Path};
use crate::word::{Special, Ty, Words};

impl<V: Clone + Default> State<V> {
    /// An unwritten element of an array that can hold nil is nil, so that a result shows its gaps.
    pub(super) fn extend<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        to: &Path,
        is_written: bool,
    ) -> Result<(), Reason> {
        let array = &code[to.array];
        let indices = to.indices.iter().map(|&index| self.value(code, words, index)).collect::<Result<Vec<_>, _>>()?;
        for (depth, (index, dimension)) in indices.into_iter().zip(&array.shape.dimensions).enumerate() {
            let (holder, row) =
                self.locate(code, words, &Path { array: to.array, indices: to.indices[..depth].into() })?;
            let (low, len) = (dimension.low(), self.heap[self.heap[holder].rows[row]].len());
            let offset = index.number() - low;
            if offset < 0.into() || (dimension.fixed_len().is_some() && offset >= len.into()) {
                return Err(Fault::Index { array: array.name.clone(), index, low, len }.into());
            }
            let wanted = u64::from(u32::try_from(offset).map_err(|_| Limit::Memory)?) + 1;
            if wanted > len {
                let inner = &array.shape.dimensions[depth + 1..];
                let filler = match array.shape.element {
                    Ty::EXTENDED => words.word(Special::Nil.value(code.bits).signed())?,
                    _ => V::default(),
                };
                self.make_room(words, Heap::<V>::bytes_for(wanted - len, inner).saturating_add(wanted - len))?;
                self.heap.extend(holder, row, wanted as usize, inner, filler);
                self.recount(words);
            }
        }
        let (block, index) = self.locate(code, words, to)?;
        if let Some(unwritten) = self.heap[block].unwritten.get_mut(index).filter(|_| is_written) {
            *unwritten = false;
        }
        Ok(())
    }

    pub(super) fn is_written<W: Words<Word = V>>(
        &self,
        code: &Code,
        words: &W,
        element: &Path,
    ) -> Result<bool, Reason> {
        match self.locate(code, words, element) {
            Ok((block, index)) => Ok(self.heap[block].unwritten.get(index) != Some(&true)),
            Err(Reason::Fault(_)) => Ok(false),
            Err(other) => Err(other),
        }
    }
}
