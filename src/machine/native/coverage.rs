//! Which instructions have machine code. Those that allocate, or that reach the host, have none.

use super::plan::{Frame, Purpose};
use super::survey::Survey;
use crate::isa::{Action, Argument, Code, Parameter, Reg, RegisterKind, Test};
use crate::machine::exposure::{lent_registers, named_arrays, read, written};

pub(super) struct Coverage<'a> {
    pub code: &'a Code,
    pub survey: &'a Survey,
    pub purpose: Purpose,
}

impl Coverage<'_> {
    pub fn has_code(&self, frame: &Frame, action: &Action) -> bool {
        let code = self.code;
        let registers = read(action).into_iter().chain(written(action)).map(|register| code[register].ty);
        let elements = named_arrays(action).into_iter().map(|array| code[array].shape.element);
        let can_sweep = |register: Reg| match code[register].owner {
            Some(owner) => owner == frame.routine,
            None => matches!(code[register].kind, RegisterKind::Variable { .. }),
        };
        if registers.chain(elements).any(|ty| ty.width(code.bits) > code.bits)
            || (self.purpose == Purpose::Sweep
                && !written(action).into_iter().chain(lent_registers(code, action)).all(can_sweep))
        {
            return false;
        }
        match action {
            Action::Unary { .. } | Action::Binary { .. } | Action::Table { .. } | Action::Store { .. } => true,
            Action::Load { .. } | Action::Length { .. } | Action::Branch { .. } | Action::Jump(_) => true,
            Action::Extend { to, .. } => !to.indices.is_empty(),
            Action::Share { to, .. } => {
                to.indices.is_empty() && self.survey.pointers(frame.routine).contains(&to.array)
            }
            Action::Guard { test, .. } | Action::Test { test, .. } => match test {
                Test::Same(both) => both.iter().all(|argument| matches!(argument, Argument::Path(_))),
                Test::Written(element) => !element.indices.is_empty(),
                Test::NonZero(_) | Test::Below(..) | Test::Fits { .. } => true,
            },
            Action::Call { routine, arguments, .. } => {
                let mut passed = code[*routine].parameters.iter().zip(arguments);
                self.survey.can_open(code, *routine) && passed.all(|(&to, argument)| self.can_pass(argument, to))
            }
            Action::Return => frame.base.is_none(),
            Action::Resize { .. } | Action::Bind { .. } | Action::Halt(_) | Action::Fail(_) => false,
            Action::Write { .. } | Action::Read { .. } | Action::SkipLine => false,
            Action::Random { .. } | Action::Seed(_) => false,
        }
    }

    fn can_pass(&self, argument: &Argument, parameter: Parameter) -> bool {
        let code = self.code;
        let is_alias = |register: Reg| matches!(code[register].kind, RegisterKind::Alias(_));
        code.ty_of(parameter).width(code.bits) <= code.bits
            && match (argument, parameter) {
                (&Argument::Register(from), Parameter::Register(to)) => {
                    !is_alias(to) || code.literal_value(from).is_none()
                }
                (Argument::Path(_), Parameter::Register(to)) => is_alias(to),
                (Argument::Path(_), Parameter::Array(_)) => true,
                (Argument::Register(_), Parameter::Array(_)) => false,
            }
    }
}
