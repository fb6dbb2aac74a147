//! What instructions name, and so what a program can change under another name or from another routine.

use std::collections::{BTreeSet, HashSet};

use crate::isa::{Action, Argument, ArrayId, Code, Item, Parameter, Path, Reg, RegisterKind, Test};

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
pub(super) fn written(action: &Action) -> Option<Reg> {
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

/// Every register whose value an instruction may use, in a message too.
pub(super) fn read(action: &Action) -> Vec<Reg> {
    let mut registers = action.operands();
    match *action {
        Action::Guard { ref values, .. } => registers.extend(values),
        Action::Halt(register) | Action::Seed(register) | Action::Random { bound: register, .. } => {
            registers.push(register)
        }
        Action::Bind { alias, .. } => registers.push(alias),
        Action::Write { ref item, width } => {
            registers.extend(width);
            match *item {
                Item::Text(_) => {}
                Item::Number(of) | Item::Formatted(_, of) => registers.push(of),
                Item::Digits { of, count, .. } => registers.extend([of, count]),
            }
        }
        _ => {}
    }
    registers
}

pub(super) fn named_arrays(action: &Action) -> Vec<ArrayId> {
    let among = |arguments: &[Argument]| paths(arguments).map(|path| path.array).collect();
    match action {
        Action::Load { from: path, .. } | Action::Length { of: path, .. } | Action::Resize { array: path, .. } => {
            vec![path.array]
        }
        Action::Store { to, .. } | Action::Extend { to, .. } => vec![to.array],
        Action::Share { to, from } => vec![to.array, from.array],
        Action::Call { arguments, .. } => among(arguments),
        Action::Guard { test, .. } | Action::Test { test, .. } => match test {
            Test::Written(path) => vec![path.array],
            Test::Same(both) => among(both),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

pub(super) fn paths(arguments: &[Argument]) -> impl Iterator<Item = &Path> {
    arguments.iter().filter_map(|argument| match argument {
        Argument::Path(path) => Some(path),
        Argument::Register(_) => None,
    })
}

/// The registers that an instruction lets an alias stand for.
pub(super) fn lent_registers(code: &Code, action: &Action) -> Vec<Reg> {
    let (routine, arguments) = match action {
        Action::Call { routine, arguments, .. } => (routine, arguments),
        &Action::Bind { to, .. } => return vec![to],
        _ => return Vec::new(),
    };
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
            Action::Call { arguments, .. } => lent.extend(paths(arguments).map(|path| path.array)),
            _ => {}
        }
    }
    lent
}
