//! What the runs of a sweep may change: global variables, which are put back for each; and arguments and
//! short local arrays, whose blocks are allocated once for all. A run that would change anything else is dropped.

use std::collections::{BTreeMap, BTreeSet};

use super::plan::{Next, Plan};
use crate::isa::{Action, ArrayId, Code, Dimension, Reg, RoutineId};
use crate::machine::State;
use crate::machine::exposure::{lent_registers, written};
use crate::machine::heap::{Heap, Role};
use crate::word::Words;

/// The most elements of one routine. Clearing them takes time that no step accounts for.
const MOST_ELEMENTS: u64 = 256;

/// The routine's arrays that have elements from its start, with their lengths.
pub(super) fn fixed_arrays(code: &Code, routine: RoutineId) -> impl Iterator<Item = (ArrayId, u64)> {
    code[routine].locals.arrays.iter().filter_map(|&it| Some((it, code[it].shape.dimensions[0].fixed_len()?)))
}

/// Whether one set of those can serve all calls of the routine.
pub(super) fn can_serve(code: &Code, routine: RoutineId) -> bool {
    let elements = |(array, len): (ArrayId, u64)| if code[array].shape.dimensions.len() == 1 { len } else { u64::MAX };
    fixed_arrays(code, routine).map(elements).fold(0, u64::saturating_add) <= MOST_ELEMENTS && !may_recur(code, routine)
}

fn may_recur(code: &Code, routine: RoutineId) -> bool {
    let mut instructions = code.reached(routine).flat_map(|reached| &code.instructions[code[reached].body.clone()]);
    instructions.any(|it| matches!(it.action, Action::Call { routine: callee, .. } if callee == routine))
}

pub(super) struct Scratch {
    pub globals: BTreeSet<Reg>,
    /// With their lengths.
    arrays: BTreeMap<ArrayId, u64>,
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

    /// Gives an array parameter a block. It can have only one, and so one length.
    pub fn add_argument(&mut self, code: &Code, array: ArrayId, len: u64) -> Option<()> {
        let [dimension] = code[array].shape.dimensions[..] else { return None };
        (*self.arrays.entry(array).or_insert(len) == len && dimension.fixed_len().unwrap_or(len) == len).then_some(())
    }

    pub fn len_of(&self, array: ArrayId) -> Option<u64> {
        self.arrays.get(&array).copied()
    }

    /// The words that it is made of.
    pub fn size(&self) -> u64 {
        self.globals.len() as u64 + self.arrays.values().sum::<u64>()
    }

    /// Does `work` on a state that has the arrays, if there is room for them.
    pub fn lend<W: Words, T>(
        &self,
        (code, words): (&Code, &W),
        state: &mut State<W::Word>,
        work: impl FnOnce(&mut State<W::Word>) -> Option<T>,
    ) -> Option<T> {
        // A run by itself also needs room for its outputs, as values.
        const COPIES: u64 = 8;
        let arrays = || self.arrays.iter().map(|(&array, &len)| (code[array].link, [Dimension::Fixed { low: 0, len }]));
        let bytes: u64 = arrays().map(|(_, shape)| Heap::<W::Word>::bytes_for(1, &shape)).sum();
        state.make_room(words, COPIES * bytes).ok()?;
        arrays().for_each(|(link, shape)| _ = state.allocate(link, &shape, Role::Scratch));
        let outcome = work(state);
        arrays().for_each(|(link, _)| state.unbind(link));
        state.recount(words);
        outcome
    }
}
