//! A walk over everything that an instruction names.

use super::{Action, Argument, ArrayId, Item, Path, Reg, RoutineId, Test};

/// Says what each thing is called from now on.
pub(super) trait Renaming {
    fn register(&mut self, register: Reg) -> Reg;
    fn array(&mut self, array: ArrayId) -> ArrayId;
    fn routine(&mut self, routine: RoutineId) -> RoutineId;
}

fn registers<'a>(registers: impl IntoIterator<Item = &'a mut Reg>, renaming: &mut impl Renaming) {
    registers.into_iter().for_each(|register| *register = renaming.register(*register));
}

impl Path {
    fn rename(&mut self, renaming: &mut impl Renaming) {
        self.array = renaming.array(self.array);
        registers(&mut self.indices, renaming);
    }
}

impl Argument {
    fn rename(&mut self, renaming: &mut impl Renaming) {
        match self {
            Argument::Register(register) => registers([register], renaming),
            Argument::Path(path) => path.rename(renaming),
        }
    }
}

impl Test {
    fn rename(&mut self, renaming: &mut impl Renaming) {
        match self {
            Test::NonZero(a) => registers([a], renaming),
            Test::Below(a, b) | Test::Fits { a, b, .. } => registers([a, b], renaming),
            Test::Written(path) => path.rename(renaming),
            Test::Same(both) => both.iter_mut().for_each(|argument| argument.rename(renaming)),
        }
    }
}

impl Action {
    pub(super) fn rename(&mut self, renaming: &mut impl Renaming) {
        match self {
            Action::Unary { to, a, .. }
            | Action::Table { to, index: a, .. }
            | Action::Random { to, bound: a }
            | Action::Bind { alias: to, to: a } => registers([to, a], renaming),
            Action::Binary { to, a, b, .. } => registers([to, a, b], renaming),
            Action::Load { to: register, from: path }
            | Action::Store { to: path, value: register }
            | Action::Length { to: register, of: path } => {
                path.rename(renaming);
                registers([register], renaming);
            }
            Action::Extend { to, .. } => to.rename(renaming),
            Action::Resize { kept, array, length } => {
                array.rename(renaming);
                registers([kept, length], renaming);
            }
            Action::Share { to, from } => [to, from].into_iter().for_each(|path| path.rename(renaming)),
            Action::Branch { on: register, .. }
            | Action::Halt(register)
            | Action::Read { to: register, .. }
            | Action::Seed(register) => registers([register], renaming),
            Action::Call { to, routine, arguments } => {
                *routine = renaming.routine(*routine);
                registers(to, renaming);
                arguments.iter_mut().for_each(|argument| argument.rename(renaming));
            }
            Action::Guard { test, values, .. } => {
                test.rename(renaming);
                registers(values, renaming);
            }
            Action::Test { to, test } => {
                test.rename(renaming);
                registers([to], renaming);
            }
            Action::Write { item, width } => {
                registers(width, renaming);
                match item {
                    Item::Text(_) => {}
                    Item::Number(number) | Item::Formatted(_, number) => registers([number], renaming),
                    Item::Digits { of, count, .. } => registers([of, count], renaming),
                }
            }
            Action::Jump(_) | Action::Return | Action::Fail(_) | Action::SkipLine => {}
        }
    }
}
