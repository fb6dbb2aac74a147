//! Whether a register can be read before it is written.

use std::collections::{HashMap, HashSet};

use super::{Action, Argument, Code, Item, Parameter, Pc, Reg, RegisterKind, RoutineId};
use crate::source::descend;

/// What can happen to a register from some point of a routine on, over all paths.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fate {
    /// Some path reads it before any write.
    pub is_read_first: bool,
    /// Some path returns without a write.
    pub may_stay_unwritten: bool,
}

pub(crate) struct Flow<'a> {
    code: &'a Code,
    /// The fates of parameters passed by reference.
    known: HashMap<Reg, Fate>,
    /// Those whose fate is being worked out, and whether a recursive call has counted on one.
    open: HashSet<Reg>,
    assumptions: u64,
}

/// Recursion through references is followed so often, and then taken to do the worst.
const MOST_ASSUMPTIONS: u64 = 10_000;

impl<'a> Flow<'a> {
    pub fn new(code: &'a Code) -> Flow<'a> {
        Flow { code, known: HashMap::new(), open: HashSet::new(), assumptions: 0 }
    }

    /// The fate of a register of the routine, from each of the instructions `starts` on.
    pub fn fate(&mut self, register: Reg, starts: &[Pc]) -> Fate {
        let (mut fate, mut pending, mut seen) = (Fate::default(), starts.to_vec(), HashSet::new());
        while let Some(pc) = pending.pop() {
            let action = &self.code.instructions[pc].action;
            if !seen.insert(pc) {
                continue;
            }
            let own = self.effect(action, register);
            fate.is_read_first |= own.is_read_first;
            if own.may_stay_unwritten {
                fate.may_stay_unwritten |= matches!(action, Action::Return);
                pending.extend(action.target().into_iter().chain(action.falls_through().then_some(pc + 1)));
            }
        }
        fate
    }

    /// The fate of a parameter in a call of its routine.
    pub fn of_parameter(&mut self, routine: RoutineId, parameter: Reg) -> Fate {
        let body = self.code[routine].body.clone();
        if let Some(&fate) = self.known.get(&parameter) {
            return fate;
        }
        if body.is_empty() || self.assumptions > MOST_ASSUMPTIONS {
            return Fate { is_read_first: true, may_stay_unwritten: true };
        }
        // By induction on the depth, a recursive call does no worse than the calls that end without one.
        if !self.open.insert(parameter) {
            self.assumptions += 1;
            return Fate::default();
        }
        let before = self.assumptions;
        let fate = descend(|| self.fate(parameter, &[body.start]));
        self.open.remove(&parameter);
        if self.open.is_empty() || self.assumptions == before {
            self.known.insert(parameter, fate);
        }
        fate
    }

    /// The register's fate over one instruction.
    fn effect(&mut self, action: &Action, register: Reg) -> Fate {
        let Action::Call { to, routine, arguments } = action else {
            return Fate {
                is_read_first: reads(action).contains(&register),
                may_stay_unwritten: writes(action) != Some(register),
            };
        };
        let mut fate = Fate { is_read_first: false, may_stay_unwritten: *to != Some(register) };
        for (&parameter, argument) in self.code[*routine].parameters.iter().zip(arguments) {
            match (parameter, argument) {
                (_, Argument::Path(path)) => fate.is_read_first |= path.indices.contains(&register),
                (_, &Argument::Register(given)) if given != register => {}
                (Parameter::Register(alias), _) if matches!(self.code[alias].kind, RegisterKind::Alias(_)) => {
                    let inside = self.of_parameter(*routine, alias);
                    fate.is_read_first |= inside.is_read_first;
                    fate.may_stay_unwritten &= inside.may_stay_unwritten;
                }
                _ => fate.is_read_first = true,
            }
        }
        fate
    }
}

pub(super) fn writes(action: &Action) -> Option<Reg> {
    match *action {
        Action::Resize { kept: to, .. } | Action::Read { to, .. } | Action::Random { to, .. } => Some(to),
        _ => action.result(),
    }
}

fn reads(action: &Action) -> Vec<Reg> {
    match action {
        // Only the address is looked at.
        Action::Guard { test: super::Test::Same(_), .. } | Action::Test { test: super::Test::Same(_), .. } => {
            Vec::new()
        }
        // It can be read under its other name at any time.
        Action::Bind { to: register, .. }
        | Action::Halt(register)
        | Action::Seed(register)
        | Action::Random { bound: register, .. } => vec![*register],
        Action::Write { item, width } => match *item {
            Item::Text(_) => width.iter().copied().collect(),
            Item::Number(of) | Item::Formatted(_, of) => width.iter().copied().chain([of]).collect(),
            Item::Digits { of, count, .. } => width.iter().copied().chain([of, count]).collect(),
        },
        _ => action.operands(),
    }
}
