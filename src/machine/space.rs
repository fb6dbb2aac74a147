//! Space: the most words alive at once in variables, parameters and the elements of their arrays.

use std::collections::HashSet;

use super::State;
use super::heap::Role;
use super::state::Address;
use crate::isa::{Action, Array, ArrayId, Code, Parameter, Reg, RegisterKind, RoutineId};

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
    /// The 8-byte words of frames that machine code may open without telling the state, if not any number.
    pub unseen_frames: Option<usize>,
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
    /// For each routine, the most space that the calls under it can take; `u64::MAX` if they can recurse.
    deepest: Vec<u64>,
    /// The registers and the space of the routine that has the fewest of the one for each of the other.
    densest: (u64, u64),
}

impl Gauge {
    pub fn new(code: &Code, entry: RoutineId) -> Gauge {
        let reached: HashSet<Parameter> = code.globals_within(entry).into_iter().collect();
        let scalars =
            code.globals.registers.iter().filter(|&&register| {
                reached.contains(&Parameter::Register(register)) && is_named(&code[register].name)
            });
        let foreign = code.globals.arrays.iter().filter(|&&array| !reached.contains(&Parameter::Array(array)));
        let frames = code.routine_ids().flat_map(|routine| callees(code, routine));
        let frames = frames.map(|callee| (code[callee].locals.registers.len() as u64, frame_space(code, callee)));
        let densest = frames.filter(|&(_, space)| space > 0).min_by(|a, b| ((a.0 + 1) * b.1).cmp(&((b.0 + 1) * a.1)));
        Gauge {
            entry,
            global_scalars: scalars.count() as u64,
            foreign_arrays: foreign.copied().collect(),
            deepest: deepest(code),
            densest: densest.unwrap_or((0, 1)),
        }
    }

    /// The space of the run so far.
    pub fn read<V: Clone + Default>(&self, code: &Code, state: &State<V>) -> u64 {
        let space_of = |&array: &ArrayId| match state.links[code[array].link.0 as usize] {
            Address::Element { block, .. } => state.heap.space_under(block),
            _ => 0,
        };
        (state.occupancy.peak + self.global_scalars).saturating_sub(self.foreign_arrays.iter().map(space_of).sum())
    }

    /// Machine code keeps its frames to itself, so it may only open those that cannot make a new peak.
    pub(super) fn restrain<V: Clone + Default>(&self, state: &mut State<V>) {
        let (slack, (registers, space)) = (state.occupancy.peak.saturating_sub(state.alive()), self.densest);
        let is_safe = state.routine().is_some_and(|routine| self.deepest[routine.index()] <= slack);
        // A frame there is a word for its return and at least one for each register.
        state.occupancy.unseen_frames = (!is_safe).then(|| (slack * (registers + 1) / space) as usize);
    }
}

fn callees(code: &Code, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
    code.instructions[code[routine].body.clone()].iter().filter_map(|instruction| match instruction.action {
        Action::Call { routine, .. } if code[routine].locals.links.is_empty() => Some(routine),
        _ => None,
    })
}

/// Settles the routines from the leaves of the call graph up. Those that remain can recurse.
fn deepest(code: &Code) -> Vec<u64> {
    let (mut deepest, mut callers) = (vec![u64::MAX; code.routines.len()], vec![Vec::new(); code.routines.len()]);
    let mut unsettled = vec![0_usize; code.routines.len()];
    for caller in code.routine_ids() {
        for callee in callees(code, caller) {
            callers[callee.index()].push(caller);
            unsettled[caller.index()] += 1;
        }
    }
    let mut ready: Vec<RoutineId> = code.routine_ids().filter(|routine| unsettled[routine.index()] == 0).collect();
    while let Some(routine) = ready.pop() {
        let under = callees(code, routine).map(|callee| frame_space(code, callee) + deepest[callee.index()]);
        deepest[routine.index()] = under.max().unwrap_or(0);
        for &caller in &callers[routine.index()] {
            unsettled[caller.index()] -= 1;
            ready.extend((unsettled[caller.index()] == 0).then_some(caller));
        }
    }
    deepest
}
