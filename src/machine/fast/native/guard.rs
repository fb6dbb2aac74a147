//! Guards as x86-64 code. Whatever is not sure to hold is left to the single-step path.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::emit::{Emitter, x64};
use crate::isa::{Pc, Reg, RegisterKind, Test};
use crate::word::Binary;

impl Emitter<'_> {
    /// Returns false, having emitted nothing, if the guard has no code of its own.
    pub fn guard(&mut self, pc: Pc, test: &Test) -> bool {
        let (code, slow) = (self.code, self.labels[pc].slow);
        let is_alias = |register: Reg| matches!(code[register].kind, RegisterKind::Alias(_));
        if self.is_double() || code.instructions[pc].action.operands().into_iter().any(is_alias) {
            return false;
        }
        match *test {
            Test::NonZero(a) => x64!(self; cmp QWORD [rbx + self.place(a)], 0; je =>slow),
            Test::Below(a, b) => {
                self.numbers(a, b, pc);
                x64!(self; test rcx, rcx; js =>slow; cmp rax, rcx; jae =>slow);
            }
            Test::Fits { op, ty, a, b } => {
                self.numbers(a, b, pc);
                match op {
                    Binary::Add => x64!(self; add rax, rcx),
                    Binary::Sub => x64!(self; sub rax, rcx),
                    _ => x64!(self; imul rax, rcx),
                }
                let spare = (64 - ty.width(code.bits)) as i8;
                x64!(self; jo =>slow; mov rcx, rax; shl rcx, spare);
                if ty.is_signed() {
                    x64!(self; sar rcx, spare)
                } else {
                    x64!(self; shr rcx, spare; test rax, rax; js =>slow)
                }
                x64!(self; cmp rax, rcx; jne =>slow);
            }
            Test::Same(_) | Test::Written(_) => return false,
        }
        true
    }

    /// Puts the numbers that two registers stand for in `rax` and `rcx`, if those hold them as signed.
    fn numbers(&mut self, a: Reg, b: Reg, pc: Pc) {
        let (slow, spare) = (self.labels[pc].slow, self.spare_bits());
        for register in [b, a] {
            x64!(self; mov rcx, rax; mov rax, [rbx + self.place(register)]);
            match self.code[register].ty.is_signed() {
                true if spare == 0 => {}
                true => x64!(self; shl rax, spare; sar rax, spare),
                false => x64!(self; test rax, rax; js =>slow),
            }
        }
    }
}
