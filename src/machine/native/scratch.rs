//! The blocks that machine code is lent for a visit, since it cannot allocate: one for each short local array,
//! and in a sweep one for each argument. A sweep may write to no others.

use std::collections::BTreeMap;

use super::plan::Plan;
use crate::isa::{Action, ArrayId, Code, Dimension, RoutineId};
use crate::machine::State;
use crate::machine::heap::{BlockId, Heap, Role};
use crate::machine::space::{frame_space, role_of};
use crate::word::Words;

/// The most elements of one routine. Clearing them takes time that no step accounts for.
const MOST_ELEMENTS: u64 = 1024;

/// The routine's arrays that have elements from its start, with their lengths.
fn fixed_arrays(code: &Code, routine: RoutineId) -> impl Iterator<Item = (ArrayId, u64)> {
    code[routine].locals.arrays.iter().filter_map(|&it| Some((it, code[it].shape.dimensions[0].fixed_len()?)))
}

/// The space of a call when it starts, if its arrays can be lent.
pub(super) fn space_of_call(code: &Code, routine: RoutineId) -> u64 {
    fixed_arrays(code, routine).map(|(_, len)| len).fold(frame_space(code, routine), u64::saturating_add)
}

/// Whether one block for each of the routine's fixed arrays can serve all its calls.
pub(super) fn can_serve(code: &Code, routine: RoutineId, pointers: &[ArrayId]) -> bool {
    let is_plain = |array: ArrayId| {
        code[array].shape.dimensions.len() == 1 && role_of(&code[array]) == Role::Variable && !pointers.contains(&array)
    };
    let lengths = fixed_arrays(code, routine).map(|(array, len)| if is_plain(array) { len } else { u64::MAX });
    lengths.reduce(u64::saturating_add).is_none_or(|elements| elements <= MOST_ELEMENTS && !may_recur(code, routine))
}

fn may_recur(code: &Code, routine: RoutineId) -> bool {
    let mut instructions = code.reached(routine).flat_map(|reached| &code.instructions[code[reached].body.clone()]);
    instructions.any(|it| matches!(it.action, Action::Call { routine: callee, .. } if callee == routine))
}

/// The arrays that need a block, with their lengths.
pub(super) struct Scratch(BTreeMap<ArrayId, u64>);

/// Their blocks during one visit.
pub(super) struct Loan(Vec<(ArrayId, BlockId)>);

impl Scratch {
    pub fn of(code: &Code, plan: &Plan) -> Scratch {
        let opened = plan.frames.iter().filter(|frame| frame.base.is_none());
        Scratch(opened.flat_map(|frame| fixed_arrays(code, frame.routine)).collect())
    }

    /// Adds an array parameter. It can have only one block, and so one length.
    pub fn add_argument(&mut self, code: &Code, array: ArrayId, len: u64) -> Option<()> {
        let [dimension] = code[array].shape.dimensions[..] else { return None };
        (*self.0.entry(array).or_insert(len) == len && dimension.fixed_len().unwrap_or(len) == len).then_some(())
    }

    pub fn len_of(&self, array: ArrayId) -> Option<u64> {
        self.0.get(&array).copied()
    }

    /// About the steps that making the blocks is worth.
    pub fn effort(&self) -> u64 {
        self.0.values().map(|len| 16 + len / 4).sum()
    }

    /// Does `work` with the blocks, if there is room for them.
    pub fn lend<W: Words, T>(
        &self,
        words: &W,
        state: &mut State<W::Word>,
        work: impl FnOnce(&mut State<W::Word>, &Loan) -> Option<T>,
    ) -> Option<T> {
        if self.0.is_empty() {
            return work(state, &Loan(Vec::new()));
        }
        // A run by itself also needs room for its outputs, as values.
        const COPIES: u64 = 8;
        let bytes = self.0.values().map(|&len| Heap::<W::Word>::bytes_for(1, &[Dimension::Fixed { low: 0, len }]));
        state.borrow_room(words, COPIES * bytes.sum::<u64>()).ok()?;
        let loan = Loan(self.0.iter().map(|(&array, &len)| (array, state.heap.scratch(len as usize))).collect());
        let outcome = work(state, &loan);
        loan.0.into_iter().for_each(|(_, block)| state.heap.unpin(block));
        state.recount(words);
        outcome
    }
}

impl Loan {
    pub fn block_of(&self, array: ArrayId) -> Option<BlockId> {
        self.0.iter().find(|&&(it, _)| it == array).map(|&(_, block)| block)
    }

    /// Gives a routine's blocks up to the state, which has taken over a call of it.
    pub fn hand_over<V>(&self, code: &Code, heap: &mut Heap<V>, routine: RoutineId) -> Vec<(ArrayId, BlockId)> {
        let own: Vec<_> = self.0.iter().copied().filter(|&(array, _)| code[array].owner == Some(routine)).collect();
        // Such a block becomes the variable's that it is given to.
        own.iter().for_each(|&(_, block)| heap[block].role = Role::Temporary);
        own
    }
}
