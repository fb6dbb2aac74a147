//! What the runs of a sweep may change: global variables, which are put back for each, and short local
//! arrays, which are allocated once for all. A run that would change anything else is dropped.

use std::collections::BTreeSet;

use super::plan::{Next, Plan};
use crate::isa::{Action, ArrayId, Code, Dimension, Reg, RoutineId};
use crate::machine::State;
use crate::machine::exposure::{lent_registers, written};
use crate::machine::heap::{Heap, Role};
use crate::word::Words;

/// The most elements of one routine. Clearing them takes time that no step accounts for.
const MOST_ELEMENTS: u64 = 256;

/// The routine's arrays that have elements from its start.
pub(super) fn fixed_arrays(code: &Code, routine: RoutineId) -> impl Iterator<Item = ArrayId> {
    code[routine].locals.arrays.iter().copied().filter(|&array| code[array].shape.dimensions[0].fixed_len().is_some())
}

/// Whether one set of those can serve all calls of the routine.
pub(super) fn can_serve(code: &Code, routine: RoutineId) -> bool {
    let len = |array: ArrayId| match code[array].shape.dimensions[..] {
        [Dimension::Fixed { len, .. }] => len,
        _ => u64::MAX,
    };
    fixed_arrays(code, routine).map(len).fold(0, u64::saturating_add) <= MOST_ELEMENTS && !may_recur(code, routine)
}

fn may_recur(code: &Code, routine: RoutineId) -> bool {
    let mut instructions = code.reached(routine).flat_map(|reached| &code.instructions[code[reached].body.clone()]);
    instructions.any(|it| matches!(it.action, Action::Call { routine: callee, .. } if callee == routine))
}

pub(super) struct Scratch {
    pub globals: BTreeSet<Reg>,
    arrays: BTreeSet<ArrayId>,
}

impl Scratch {
    pub fn of(code: &Code, plan: &Plan) -> Scratch {
        let compiled = plan.nodes.iter().filter(|node| !matches!(node.next, Next::Exit));
        let actions = compiled.map(|node| &code.instructions[node.pc].action);
        let changed = actions.flat_map(|action| written(action).into_iter().chain(lent_registers(code, action)));
        Scratch {
            globals: changed.filter(|&register| code[register].owner.is_none()).collect(),
            arrays: plan.frames.iter().flat_map(|frame| fixed_arrays(code, frame.routine)).collect(),
        }
    }

    /// The words that it is made of.
    pub fn size(&self, code: &Code) -> u64 {
        let lengths = self.arrays.iter().filter_map(|&array| code[array].shape.dimensions[0].fixed_len());
        self.globals.len() as u64 + lengths.sum::<u64>()
    }

    /// Does `work` on a state that has the arrays, if there is room for them.
    pub fn lend<W: Words, T>(
        &self,
        (code, words): (&Code, &W),
        state: &mut State<W::Word>,
        work: impl FnOnce(&mut State<W::Word>) -> Option<T>,
    ) -> Option<T> {
        let arrays = || self.arrays.iter().map(|&array| &code[array]);
        state.make_room(words, arrays().map(|it| Heap::<W::Word>::bytes_for(1, &it.shape.dimensions)).sum()).ok()?;
        arrays().for_each(|array| _ = state.allocate(array.link, &array.shape.dimensions, Role::Scratch));
        let outcome = work(state);
        arrays().for_each(|array| state.unbind(array.link));
        state.recount(words);
        outcome
    }
}
