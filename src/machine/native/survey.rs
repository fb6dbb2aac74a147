//! What machine code may assume of a program: which registers it can keep to itself, when their
//! values matter, and which routines it can call without telling the state.

use std::collections::HashSet;
use std::sync::OnceLock;

use super::scratch;
use crate::isa::{Action, ArrayId, Code, Parameter, Pc, Reg, RegisterKind, RoutineId};
use crate::machine::exposure::{lent_registers, named_arrays, read, written};

/// Some of a routine's private registers, with a bit for each by its position among the locals.
pub(super) type Privates = u128;

pub(super) struct Survey {
    /// By register: whether an alias can stand for it.
    is_lent: Vec<bool>,
    /// By register: whether a routine other than its owner names it.
    is_shared: Vec<bool>,
    /// By routine: whether another names any of its storage.
    is_visited: Vec<bool>,
    pointers: Vec<Vec<ArrayId>>,
    /// By routine: before each of its instructions, the registers that may yet be read.
    live: Vec<OnceLock<Vec<Privates>>>,
    /// By routine: whether it can be lent its arrays.
    is_served: Vec<OnceLock<bool>>,
}

impl Survey {
    pub fn of(code: &Code) -> Survey {
        let (mut is_lent, mut is_shared) = (vec![false; code.registers.len()], vec![false; code.registers.len()]);
        let mut is_visited = vec![false; code.routines.len()];
        for routine in code.routine_ids() {
            for instruction in &code.instructions[code[routine].body.clone()] {
                let action = &instruction.action;
                lent_registers(code, action).into_iter().for_each(|register| is_lent[register.index()] = true);
                for register in read(action).into_iter().chain(written(action)) {
                    if let Some(owner) = code[register].owner.filter(|&owner| owner != routine) {
                        (is_shared[register.index()], is_visited[owner.index()]) = (true, true);
                    }
                }
                for owner in named_arrays(action).into_iter().filter_map(|array| code[array].owner) {
                    is_visited[owner.index()] |= owner != routine;
                }
            }
        }
        let pointers =
            code.routine_ids().map(|id| if is_visited[id.index()] { Vec::new() } else { pointers(code, id) }).collect();
        let (live, is_served) =
            (vec![OnceLock::new(); code.routines.len()], vec![OnceLock::new(); code.routines.len()]);
        Survey { is_lent, is_shared, is_visited, pointers, live, is_served }
    }

    pub fn is_lent(&self, register: Reg) -> bool {
        self.is_lent[register.index()]
    }

    /// The register's bit if it is private, which is when only its routine's own instructions reach it. Else 0.
    pub fn private(&self, code: &Code, register: Reg) -> Privates {
        let is_private = code[register].owner.is_some() && !self.is_lent(register) && !self.is_shared[register.index()];
        match code[register].kind {
            RegisterKind::Variable { position, .. } if is_private => Privates::checked_shl(1, position).unwrap_or(0),
            _ => 0,
        }
    }

    /// Whether a call can do without a frame in the state: no other routine looks for its storage
    /// there, it needs no elements to be allocated, and its only aliases are parameters.
    pub fn can_open(&self, code: &Code, id: RoutineId) -> bool {
        let (routine, locals) = (&code[id], &code[id].locals);
        let is_reference = |&&parameter: &&Parameter| match parameter {
            Parameter::Register(register) => matches!(code[register].kind, RegisterKind::Alias(_)),
            Parameter::Array(_) => true,
        };
        let is_served = || *self.is_served[id.index()].get_or_init(|| scratch::can_serve(code, id, self.pointers(id)));
        !routine.body.is_empty()
            && !self.is_visited[id.index()]
            && locals.registers.len() <= Privates::BITS as usize
            && is_served()
            && locals.links.len() == locals.arrays.len() + routine.parameters.iter().filter(is_reference).count()
    }

    /// The routine's own arrays that it gives other elements, as C does its pointers, if no other routine names them.
    pub fn pointers(&self, routine: RoutineId) -> &[ArrayId] {
        &self.pointers[routine.index()]
    }

    /// The private registers whose values may be read from `pc` on.
    pub fn live(&self, code: &Code, routine: RoutineId, pc: Pc) -> Privates {
        self.live[routine.index()].get_or_init(|| self.liveness(code, routine))[pc - code[routine].body.start]
    }

    /// The private register that an instruction is sure to write if it ends.
    pub fn overwritten(&self, code: &Code, action: &Action) -> Privates {
        let result = match *action {
            Action::Call { to, routine, .. } => to.filter(|_| code[routine].result.is_some()),
            _ => action.result(),
        };
        result.map_or(0, |register| self.private(code, register))
    }

    fn liveness(&self, code: &Code, routine: RoutineId) -> Vec<Privates> {
        // A pass settles one more level of loops, so only a tangle of jumps needs more.
        const MOST_PASSES: usize = 64;
        let body = code[routine].body.clone();
        let actions = || code.instructions[body.clone()].iter().map(|instruction| &instruction.action).enumerate();
        let reads = |(_, action): (usize, &Action)| {
            let result = code[routine].result.filter(|_| matches!(action, Action::Return));
            read(action).into_iter().chain(result).fold(0, |all, register| all | self.private(code, register))
        };
        let mut live: Vec<Privates> = actions().map(reads).collect();
        for _ in 0..MOST_PASSES {
            let mut is_settled = true;
            for (index, action) in actions().rev() {
                let next = if action.falls_through() { live[index + 1] } else { 0 };
                let after = next | action.target().map_or(0, |target| live[target - body.start]);
                let gained = after & !self.overwritten(code, action) & !live[index];
                (live[index], is_settled) = (live[index] | gained, is_settled && gained == 0);
            }
            if is_settled {
                return live;
            }
        }
        vec![Privates::MAX; body.len()]
    }
}

fn pointers(code: &Code, routine: RoutineId) -> Vec<ArrayId> {
    let shared =
        code.instructions[code[routine].body.clone()].iter().filter_map(|instruction| match &instruction.action {
            Action::Share { to, .. } if to.indices.is_empty() => Some(to.array),
            _ => None,
        });
    let shared: HashSet<ArrayId> = shared.collect();
    code[routine].locals.arrays.iter().copied().filter(|array| shared.contains(array)).collect()
}
