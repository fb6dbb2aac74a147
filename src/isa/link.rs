//! Copies routines, with all that they reach, from one program into another.

use std::collections::HashMap;
use std::sync::Arc;

use super::*;
use crate::source::Name;

/// What has been copied from one program, and what it became.
#[derive(Clone, Debug, Default)]
pub(super) struct Copied {
    registers: HashMap<Reg, Reg>,
    arrays: HashMap<ArrayId, ArrayId>,
    routines: HashMap<RoutineId, RoutineId>,
    /// The routines whose bodies are still to be copied.
    pending: Vec<RoutineId>,
}

struct Linker<'a> {
    from: &'a Code,
    to: &'a mut Code,
    copied: &'a mut Copied,
}

impl Code {
    /// Copies a routine of another file, which `library` tells from the others. What two of its
    /// routines share, they share here too.
    pub fn import(&mut self, library: usize, from: &Code, routine: RoutineId) -> RoutineId {
        let is_first = !self.imports.contains_key(&library);
        let mut copied = self.imports.remove(&library).unwrap_or_default();
        let mut linker = Linker { from, to: self, copied: &mut copied };
        let (routine, setup) = (linker.routine(routine), from.setup.filter(|_| is_first).map(|id| linker.routine(id)));
        linker.finish();
        self.imports.insert(library, copied);
        setup.into_iter().for_each(|setup| self.add_setup(setup));
        routine
    }

    /// A program of just the routine, the `names` that its clauses use, and all that those reach.
    pub fn focused<'a>(&self, entry: RoutineId, names: impl Iterator<Item = &'a str>) -> Code {
        let mut code = Code::new(Arc::clone(&self.source), self.bits);
        code.names = Names::new(self.names.ignores_case);
        let mut linker = Linker { from: self, to: &mut code, copied: &mut Copied::default() };
        let (id, setup) = (linker.routine(entry), self.setup.map(|setup| linker.routine(setup)));
        for (name, named) in names.filter_map(|name| Some((name, self.names.get(name)?))) {
            let named = match *named {
                Named::Routine(routine) if let Some(flaw) = &self[routine].flaw => Named::Unfit(flaw.clone()),
                Named::Routine(routine) => Named::Routine(linker.routine(routine)),
                Named::ConstantArray(array) => Named::ConstantArray(linker.array(array)),
                _ => named.clone(),
            };
            linker.to.names.insert(name, named);
        }
        linker.finish();
        (code.entry, code.setup, code[id].claims) = (Some(id), setup, self[entry].claims.clone());
        code[id].restated.clone_from(&self[entry].restated);
        code
    }

    /// Has `routine` run before the entry, after any that does already.
    pub fn add_setup(&mut self, routine: RoutineId) {
        let Some(earlier) = self.setup.replace(routine) else { return };
        let (span, name) = (self[routine].span, self.fresh_name(Namespace::Routines, "setup"));
        let (both, start) = (self.add_routine(name.clone(), Name { text: name, span }), self.instructions.len());
        let calls = [earlier, routine].map(|routine| Action::Call { to: None, routine, arguments: [].into() });
        let actions = calls.into_iter().chain([Action::Return]);
        self.instructions.extend(actions.map(|action| Instruction { action, free: false, span }));
        (self[both].body, self.setup) = (start..self.instructions.len(), Some(both));
    }
}

impl Linker<'_> {
    fn finish(&mut self) {
        while let Some(id) = self.copied.pending.pop() {
            let (original, copy, start) = (&self.from[id], self.routine(id), self.to.instructions.len());
            for mut instruction in self.from.instructions[original.body.clone()].iter().cloned() {
                instruction.action.rename(self);
                if let Some(target) = instruction.action.target_mut() {
                    *target = *target - original.body.start + start;
                }
                self.to.instructions.push(instruction);
            }
            self.to[copy].body = start..self.to.instructions.len();
        }
    }

    fn parameter(&mut self, parameter: Parameter) -> Parameter {
        match parameter {
            Parameter::Register(register) => Parameter::Register(self.register(register)),
            Parameter::Array(array) => Parameter::Array(self.array(array)),
        }
    }

    fn copy_array(&mut self, id: ArrayId, owner: Option<RoutineId>, has_elements: bool) -> ArrayId {
        let Array { name, shape, initial, is_constant, span, .. } = self.from[id].clone();
        let name = self.to.fresh_name(Namespace::Storage(owner), &name);
        let add = if has_elements { Code::add_array } else { Code::add_array_parameter };
        let copy = add(self.to, owner, name, shape, span);
        (self.to[copy].initial, self.to[copy].is_constant) = (initial, is_constant);
        self.copied.arrays.insert(id, copy);
        copy
    }
}

impl Renaming for Linker<'_> {
    fn register(&mut self, id: Reg) -> Reg {
        let Register { name, ty, owner, kind } = &self.from[id];
        let owner = owner.map(|owner| self.routine(owner));
        if let Some(&copy) = self.copied.registers.get(&id) {
            return copy;
        }
        let copy = match (kind, owner) {
            (RegisterKind::Literal(value), _) => self.to.literal(value.clone()),
            (RegisterKind::Alias(_), Some(owner)) => self.to.add_alias(owner, name.clone(), *ty),
            _ => {
                let name = self.to.fresh_name(Namespace::Storage(owner), name);
                self.to.add_variable(owner, name, *ty)
            }
        };
        if let RegisterKind::Variable { initial, .. } = kind {
            self.to.set_initial(copy, initial.clone());
        }
        self.copied.registers.insert(id, copy);
        copy
    }

    fn array(&mut self, id: ArrayId) -> ArrayId {
        // A routine brings its own arrays along, so one that is still missing is a global or a parameter.
        let owner = self.from[id].owner.map(|owner| self.routine(owner));
        match self.copied.arrays.get(&id) {
            Some(&copy) => copy,
            None => self.copy_array(id, owner, owner.is_none()),
        }
    }

    /// Copies all but its claims, which name things of their own file, and its body, which comes later.
    fn routine(&mut self, id: RoutineId) -> RoutineId {
        if let Some(&copy) = self.copied.routines.get(&id) {
            return copy;
        }
        let original = &self.from[id];
        let name = self.to.fresh_name(Namespace::Routines, &original.name);
        let copy = self.to.add_routine(name, original.declared.clone());
        self.copied.routines.insert(id, copy);
        self.copied.pending.push(id);
        original.locals.registers.iter().for_each(|&register| _ = self.register(register));
        original.locals.arrays.iter().for_each(|&array| _ = self.copy_array(array, Some(copy), true));
        let parameters = original.parameters.iter().map(|&parameter| self.parameter(parameter)).collect();
        let formal = |formal: &Formal| Formal { parameter: self.parameter(formal.parameter), ..formal.clone() };
        let signature = original.signature.iter().map(formal).collect();
        let result = original.result.map(|result| self.register(result));
        let returned = original.returned.iter().map(|&parameter| self.parameter(parameter)).collect();
        let locals = std::mem::take(&mut self.to[copy].locals);
        let name = std::mem::take(&mut self.to[copy].name);
        self.to[copy] = Routine {
            name,
            signature,
            parameters,
            result,
            returned,
            locals,
            claims: Vec::new(),
            restated: Vec::new(),
            ..original.clone()
        };
        copy
    }
}
