//! Machine code never reaches a limit, since it is given only as much fuel and room as is sure to stay
//! within them all.
//!
//! Fuel is steps. It is paid late, and looked at only where a loop closes or a call begins or ends,
//! at times before the last debt is paid. So twice the longest way between two looks is held back.
//! Room is the space that frames may take: a call
//! gives up unless there is room for its own.

use super::plan::Plan;
use super::scratch::space_of_call;
use crate::isa::{Code, RoutineId};
use crate::machine::State;
use crate::machine::heap::Heap;
use crate::machine::limits::MAX_DEPTH;
use crate::word::Words;

/// The words that the records of all frames may take.
pub(super) const RECORD_WORDS: usize = 1 << 15;
/// No element lies further on, so C's `int` holds the neighbours of every index.
/// A larger heap is left to the portable loop.
pub(super) const LAST_OFFSET: u128 = i32::MAX as u128 - 1;
const MOST_STACK_BYTES: usize = 256 << 10;

/// The most that one function takes, with the frames that are inlined in it.
pub(super) struct Needs {
    pub steps: u64,
    frames: u64,
    bytes: u64,
    record_words: u64,
    stack_bytes: u64,
    /// The least room that a call of a function takes, if there are any.
    least_room: Option<u64>,
}

/// The room that a call of a function takes. It is never none, so that room also bounds their depth.
pub(super) fn room_of_call(code: &Code, routine: RoutineId) -> u64 {
    space_of_call(code, routine).max(1)
}

impl Needs {
    /// `record_words` is the length of the longest record, and `stack_bytes` of the longest native frame.
    pub fn of(code: &Code, plan: &Plan, record_words: usize, stack_bytes: u64) -> Needs {
        let opened = || plan.frames.iter().filter(|frame| frame.base.is_none());
        let frames = opened().map(|frame| frame.depth + 1).max().unwrap_or(0);
        // Counted for the longest words, and as if each link had a variable of its own.
        let bytes = |routine: RoutineId| {
            let locals = &code[routine].locals;
            State::<u128>::call_bytes(code, locals) + locals.links.len() as u64 * Heap::<u128>::VARIABLE_BYTES
        };
        let called = plan.functions[plan.roots..].iter().map(|function| room_of_call(code, function.routine));
        Needs {
            steps: 2 * plan.functions.iter().map(|function| function.nodes.len() as u64).max().unwrap_or(0),
            frames,
            bytes: frames * opened().map(|frame| bytes(frame.routine)).max().unwrap_or(0),
            record_words: frames.max(1) * record_words as u64,
            stack_bytes,
            least_room: called.min(),
        }
    }

    pub fn has_records(&self) -> bool {
        self.record_words > 0
    }

    /// The room that keeps the code within the depth, the memory, the records and the processor's stack.
    pub fn room<W: Words>(&self, words: &W, state: &State<W::Word>) -> Option<u64> {
        (u128::from(state.heap.bytes / 8) <= LAST_OFFSET).then_some(())?;
        let stack = stacker::remaining_stack().map_or(MOST_STACK_BYTES / 4, |left| MOST_STACK_BYTES.min(left / 2));
        let supplies = [
            ((MAX_DEPTH - state.depth()) as u64, self.frames),
            (words.max_memory().saturating_sub(state.held()), self.bytes),
            (RECORD_WORDS as u64, self.record_words),
            (stack as u64, self.stack_bytes),
        ];
        let Some(least_room) = self.least_room else {
            return supplies.iter().all(|(supply, need)| need <= supply).then_some(u32::MAX.into());
        };
        let functions = supplies.iter().filter_map(|(supply, need)| supply.checked_div(*need)).min()?;
        Some(functions.checked_sub(1)? * least_room)
    }
}
