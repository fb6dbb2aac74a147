//! What a program can change under another name, or from another routine.

use std::collections::{BTreeSet, HashSet};

use crate::isa::{Action, Argument, ArrayId, Code, Parameter, Reg, RegisterKind};

/// The variables of routines that another routine writes or lends. Only these can be anything but
/// zero while their routine is idle.
pub(super) fn exposed_registers(code: &Code) -> BTreeSet<Reg> {
    let mut exposed = BTreeSet::new();
    for routine in code.routine_ids() {
        let is_foreign = |&register: &Reg| {
            matches!(code[register].kind, RegisterKind::Variable { .. })
                && code[register].owner.is_some_and(|owner| owner != routine)
        };
        for instruction in &code.instructions[code[routine].body.clone()] {
            exposed.extend(written(&instruction.action).filter(is_foreign));
            exposed.extend(lent_registers(code, &instruction.action).into_iter().filter(is_foreign));
        }
    }
    exposed
}

/// The register that an instruction writes, or lets an alias write.
fn written(action: &Action) -> Option<Reg> {
    match *action {
        Action::Unary { to, .. }
        | Action::Binary { to, .. }
        | Action::Table { to, .. }
        | Action::Load { to, .. }
        | Action::Length { to, .. }
        | Action::Resize { kept: to, .. }
        | Action::Read { to, .. }
        | Action::Test { to, .. }
        | Action::Bind { to, .. }
        | Action::Random { to, .. } => Some(to),
        Action::Call { to, .. } => to,
        Action::Store { .. }
        | Action::Extend { .. }
        | Action::Share { .. }
        | Action::Branch { .. }
        | Action::Jump(_)
        | Action::Return
        | Action::Halt(_)
        | Action::Fail(_)
        | Action::Guard { .. }
        | Action::Write { .. }
        | Action::SkipLine
        | Action::Seed(_) => None,
    }
}

/// The registers that an instruction passes to `var` parameters.
fn lent_registers(code: &Code, action: &Action) -> Vec<Reg> {
    let Action::Call { routine, arguments, .. } = action else { return Vec::new() };
    let lent = code[*routine].parameters.iter().zip(arguments).filter_map(|pair| match pair {
        (&Parameter::Register(parameter), &Argument::Register(argument)) => {
            matches!(code[parameter].kind, RegisterKind::Alias(_)).then_some(argument)
        }
        _ => None,
    });
    lent.collect()
}

/// The arrays that can be reached under another name.
pub(super) fn lent_arrays(code: &Code) -> HashSet<ArrayId> {
    let mut lent = HashSet::new();
    for instruction in &code.instructions {
        match &instruction.action {
            Action::Share { from, .. } => lent.extend([from.array]),
            Action::Call { arguments, .. } => lent.extend(arguments.iter().filter_map(|argument| match argument {
                Argument::Path(path) => Some(path.array),
                Argument::Register(_) => None,
            })),
            _ => {}
        }
    }
    lent
}
