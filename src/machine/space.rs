//! Space: the most words alive at once in variables, parameters and the elements of their arrays.

use std::collections::HashSet;

use super::State;
use super::heap::Role;
use super::state::Address;
use crate::isa::{Array, ArrayId, Code, Parameter, Reg, RegisterKind, RoutineId};

/// Temporaries, and whatever else the listing does not name, start with `%`.
fn is_named(name: &str) -> bool {
    !name.starts_with('%')
}

pub(super) fn role_of(array: &Array) -> Role {
    match is_named(&array.name) {
        _ if array.is_constant => Role::Given,
        true => Role::Variable,
        false => Role::Temporary,
    }
}

/// A word for each scalar variable, the result among them, and for each parameter however it is passed.
pub(super) fn frame_space(code: &Code, routine: RoutineId) -> u64 {
    let is_variable = |&&register: &&Reg| is_named(&code[register].name) || Some(register) == code[routine].result;
    let variables = code[routine].locals.registers.iter().filter(is_variable);
    let references = code[routine].parameters.iter().filter(|&&parameter| match parameter {
        Parameter::Register(register) => {
            matches!(code[register].kind, RegisterKind::Alias(_)) && is_named(&code[register].name)
        }
        Parameter::Array(array) => is_named(&code[array].name),
    });
    (variables.count() + references.count()) as u64
}

#[derive(Clone, Default)]
pub(super) struct Occupancy {
    /// The space of the open calls.
    pub frames: u64,
    /// The most that they and the heap have taken together.
    pub peak: u64,
}

impl<V> State<V> {
    #[inline(always)]
    pub(super) fn alive(&self) -> u64 {
        self.occupancy.frames + self.heap.space
    }

    #[inline(always)]
    pub(super) fn note_space(&mut self) {
        self.occupancy.peak = self.occupancy.peak.max(self.alive());
    }
}

/// Reads the space of the runs of one entry. Only the globals that it reaches are its own.
pub(crate) struct Gauge {
    pub(super) entry: RoutineId,
    global_scalars: u64,
    foreign_arrays: Vec<ArrayId>,
}

impl Gauge {
    pub fn new(code: &Code, entry: RoutineId) -> Gauge {
        let reached: HashSet<Parameter> = code.globals_within(entry).into_iter().collect();
        let scalars =
            code.globals.registers.iter().filter(|&&register| {
                reached.contains(&Parameter::Register(register)) && is_named(&code[register].name)
            });
        let foreign = code.globals.arrays.iter().filter(|&&array| !reached.contains(&Parameter::Array(array)));
        Gauge { entry, global_scalars: scalars.count() as u64, foreign_arrays: foreign.copied().collect() }
    }

    /// The space of the run so far.
    pub fn read<V: Clone + Default>(&self, code: &Code, state: &State<V>) -> u64 {
        let space_of = |&array: &ArrayId| match state.links[code[array].link.0 as usize] {
            Address::Element { block, .. } => state.heap.space_under(block),
            _ => 0,
        };
        (state.occupancy.peak + self.global_scalars).saturating_sub(self.foreign_arrays.iter().map(space_of).sum())
    }
}
