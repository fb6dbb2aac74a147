//! What a routine reaches, and so which flaws spoil it.

use std::collections::HashSet;

use super::{ArrayId, Code, Parameter, Reg, Renaming, RoutineId};
use crate::source::SourceError;

impl Code {
    /// The routines that one calls or whose storage it names, and the global variables that it uses.
    fn needs(&self, routine: RoutineId) -> Needs<'_> {
        let mut needs = Needs { code: self, routines: Vec::new(), globals: Vec::new() };
        self.instructions[self[routine].body.clone()].iter().for_each(|step| step.action.clone().rename(&mut needs));
        needs
    }

    /// The global variables and arrays that the routine reaches, some perhaps more than once.
    pub fn globals_within(&self, routine: RoutineId) -> Vec<Parameter> {
        self.reached(routine).flat_map(|routine| self.needs(routine).globals).collect()
    }

    /// The routine, and all that it reaches.
    pub fn reached(&self, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
        let (mut seen, mut pending) = (HashSet::from([routine]), vec![routine]);
        std::iter::from_fn(move || {
            let routine = pending.pop()?;
            pending.extend(self.needs(routine).routines.into_iter().filter(|&other| seen.insert(other)));
            Some(routine)
        })
    }

    /// A flaw of the routine, or of one that it reaches.
    pub fn flaw_within(&self, routine: RoutineId) -> Option<&SourceError> {
        self.reached(routine).find_map(|routine| self[routine].flaw.as_ref())
    }

    /// Gives each routine the flaw of one that it reaches. A flawed setup is dropped, and spoils whatever
    /// uses a global variable.
    pub fn spread_flaws(&mut self) {
        if self.routines.iter().all(|routine| routine.flaw.is_none()) {
            return;
        }
        let setup_flaw = self.setup.and_then(|setup| self.flaw_within(setup)).cloned();
        self.setup = self.setup.filter(|_| setup_flaw.is_none());
        let mut users = vec![Vec::new(); self.routines.len()];
        for user in self.routine_ids() {
            let Needs { routines, globals, .. } = self.needs(user);
            routines.into_iter().for_each(|used| users[used.index()].push(user));
            if !globals.is_empty() && self[user].flaw.is_none() {
                self[user].flaw.clone_from(&setup_flaw);
            }
        }
        let mut pending: Vec<RoutineId> = self.routine_ids().rev().filter(|&id| self[id].flaw.is_some()).collect();
        while let Some(flawed) = pending.pop() {
            for &user in &users[flawed.index()] {
                if self[user].flaw.is_none() {
                    self[user].flaw = self[flawed].flaw.clone();
                    pending.push(user);
                }
            }
        }
    }
}

struct Needs<'a> {
    code: &'a Code,
    routines: Vec<RoutineId>,
    globals: Vec<Parameter>,
}

impl Renaming for Needs<'_> {
    fn register(&mut self, register: Reg) -> Reg {
        self.routines.extend(self.code[register].owner);
        if self.code[register].owner.is_none() && self.code.literal_value(register).is_none() {
            self.globals.push(Parameter::Register(register));
        }
        register
    }

    fn array(&mut self, array: ArrayId) -> ArrayId {
        self.routines.extend(self.code[array].owner);
        if self.code[array].owner.is_none() && !self.code[array].is_constant {
            self.globals.push(Parameter::Array(array));
        }
        array
    }

    fn routine(&mut self, routine: RoutineId) -> RoutineId {
        self.routines.push(routine);
        routine
    }
}
