//! The common computing instructions as x86-64 code. [`super::emit`] says what is in which register.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::TABLE_LEN;
use super::emit::{Context, Emitter, x64};
use crate::isa::{Action, Path, Pc, Reg};
use crate::machine::fast::lower::{fits_signed, never_negative};
use crate::word::{Binary, Table, Ty, Unary, Value};

/// Each view is looked up whenever the code is entered.
const MOST_VIEWS: usize = 32;

impl Emitter<'_> {
    pub fn is_double(&self) -> bool {
        self.limbs == 2
    }

    /// The bits of the top limb that are above the word.
    pub fn spare_bits(&self) -> i8 {
        (self.code.bits.wrapping_neg() % 64) as i8
    }

    pub fn load(&mut self, register: Reg) {
        x64!(self; mov rax, [rbx + self.place(register)]);
        if self.is_double() {
            x64!(self; mov rdx, [rbx + self.place(register) + 8]);
        }
    }

    pub fn store(&mut self, register: Reg) {
        x64!(self; mov [rbx + self.place(register)], rax);
        if self.is_double() {
            x64!(self; mov [rbx + self.place(register) + 8], rdx);
        }
    }

    /// Cuts the word in hand to a type.
    fn cut(&mut self, ty: Ty) {
        if ty.is_narrow(self.code.bits) {
            let spare = 64 - ty.width(self.code.bits) as i8;
            match ty.is_signed() {
                true => x64!(self; shl rax, spare; sar rax, spare; cqo),
                false => return x64!(self; shl rax, spare; shr rax, spare; xor edx, edx),
            }
        }
        match self.spare_bits() {
            0 => {}
            _ if self.is_double() => x64!(self; and rdx, r15),
            _ => x64!(self; and rax, r15),
        }
    }

    /// Emits the instruction at `pc`, none of whose registers is a `var` parameter. Returns false,
    /// having changed only the word in hand, if it has no code of its own.
    pub fn operation(&mut self, pc: Pc) -> bool {
        let to = match self.code.instructions[pc].action {
            Action::Unary { op, to, a } if self.unary(op, a) => to,
            Action::Binary { op, to, a, b } if self.binary(pc, op, a, b) => to,
            Action::Table { to, table, index } => {
                self.table(table, index);
                to
            }
            Action::Load { to, ref from } if self.locate(pc, from) => {
                x64!(self; mov rax, [rdi]);
                if self.is_double() {
                    x64!(self; mov rdx, [rdi + 8]);
                }
                to
            }
            Action::Store { ref to, value } if self.locate(pc, to) => {
                self.load(value);
                self.cut(self.code[to.array].shape.element);
                x64!(self; mov [rdi], rax);
                if self.is_double() {
                    x64!(self; mov [rdi + 8], rdx);
                }
                return true;
            }
            _ => return false,
        };
        self.cut(self.code[to].ty);
        self.store(to);
        true
    }

    fn unary(&mut self, op: Unary, a: Reg) -> bool {
        self.load(a);
        match op {
            Unary::Move => {}
            Unary::Not => x64!(self; not rax; not rdx),
            Unary::Neg if self.is_double() => x64!(self; neg rax; adc rdx, 0; neg rdx),
            Unary::Neg => x64!(self; neg rax),
            Unary::Abs | Unary::Ones | Unary::Clz | Unary::Ctz => return false,
        }
        true
    }

    fn binary(&mut self, pc: Pc, op: Binary, a: Reg, b: Reg) -> bool {
        if op.is_comparison() {
            return self.comparison(op, a, b);
        }
        let (low, high, slow, n) = (self.place(b), self.place(b) + 8, self.labels[pc].slow, self.code.bits);
        self.load(a);
        match (op, self.is_double()) {
            (Binary::Add, false) => x64!(self; add rax, [rbx + low]),
            (Binary::Add, true) => x64!(self; add rax, [rbx + low]; adc rdx, [rbx + high]),
            (Binary::Sub, false) => x64!(self; sub rax, [rbx + low]),
            (Binary::Sub, true) => x64!(self; sub rax, [rbx + low]; sbb rdx, [rbx + high]),
            (Binary::And, false) => x64!(self; and rax, [rbx + low]),
            (Binary::And, true) => x64!(self; and rax, [rbx + low]; and rdx, [rbx + high]),
            (Binary::Or, false) => x64!(self; or rax, [rbx + low]),
            (Binary::Or, true) => x64!(self; or rax, [rbx + low]; or rdx, [rbx + high]),
            (Binary::Xor, false) => x64!(self; xor rax, [rbx + low]),
            (Binary::Xor, true) => x64!(self; xor rax, [rbx + low]; xor rdx, [rbx + high]),
            (Binary::Mul, false) => x64!(self; imul rax, [rbx + low]),
            (Binary::Mul, true) => x64!(self
                ; imul rdx, [rbx + low]
                ; mov rcx, [rbx + high]
                ; imul rcx, rax
                ; add rcx, rdx
                ; mul QWORD [rbx + low]
                ; add rdx, rcx
            ),
            (Binary::Div | Binary::Mod | Binary::FloorDiv | Binary::FloorMod, is_double) => {
                // Only numbers from 0 to 2^64 - 1 are divided here, and none by zero.
                x64!(self; mov rcx, [rbx + low]; test rcx, rcx; jz =>slow);
                if is_double {
                    x64!(self; or rdx, [rbx + high]; jnz =>slow);
                } else if fits_signed(self.code, a) && fits_signed(self.code, b) {
                    x64!(self; mov rdx, rax; or rdx, rcx; bt rdx, n as i8 - 1; jc =>slow);
                }
                x64!(self; xor edx, edx; div rcx);
                if matches!(op, Binary::Mod | Binary::FloorMod) {
                    x64!(self; mov rax, rdx);
                }
                x64!(self; xor edx, edx);
            }
            (Binary::Shl | Binary::Shr, _) => self.shift(op == Binary::Shl, self.code[a].ty, b),
            _ => return false,
        }
        true
    }

    /// The processor takes a count modulo 64, so longer shifts are patched up afterwards.
    fn shift(&mut self, up: bool, ty: Ty, count: Reg) {
        if !up && ty.is_narrow(self.code.bits) {
            self.cut(ty.with_sign(false));
        }
        x64!(self; mov rcx, [rbx + self.place(count)]; xor esi, esi);
        match (up, self.is_double()) {
            (true, false) => x64!(self; shl rax, cl; cmp rcx, 64; cmovae rax, rsi),
            (false, false) => x64!(self; shr rax, cl; cmp rcx, 64; cmovae rax, rsi),
            (true, true) => x64!(self; shld rdx, rax, cl; shl rax, cl; test cl, 64; cmovnz rdx, rax; cmovnz rax, rsi),
            (false, true) => x64!(self; shrd rax, rdx, cl; shr rdx, cl; test cl, 64; cmovnz rax, rdx; cmovnz rdx, rsi),
        }
        if self.is_double() {
            x64!(self; shr rcx, 7; or rcx, [rbx + self.place(count) + 8]; cmovnz rax, rsi; cmovnz rdx, rsi);
        }
    }

    fn comparison(&mut self, op: Binary, a: Reg, b: Reg) -> bool {
        let (code, spare) = (self.code, self.spare_bits());
        let (first, second, negated) = match op {
            Binary::Eq | Binary::Lt => (a, b, false),
            Binary::Ne | Binary::Ge | Binary::DownTo => (a, b, true),
            Binary::Gt => (b, a, false),
            _ => (b, a, true),
        };
        let (low, high) = (self.place(second), self.place(second) + 8);
        self.load(first);
        match (op, self.is_double()) {
            (Binary::Eq | Binary::Ne, false) => x64!(self; cmp rax, [rbx + low]; sete cl),
            (Binary::Eq | Binary::Ne, true) => {
                x64!(self; xor rax, [rbx + low]; xor rdx, [rbx + high]; or rax, rdx; sete cl)
            }
            (_, false) if never_negative(code, a) && never_negative(code, b) => {
                x64!(self; cmp rax, [rbx + low]; setb cl)
            }
            (_, true) if never_negative(code, a) && never_negative(code, b) => {
                x64!(self; cmp rax, [rbx + low]; sbb rdx, [rbx + high]; setb cl)
            }
            _ if !fits_signed(code, a) || !fits_signed(code, b) => return false,
            // With the top limbs moved up, the words' signs are the processor's.
            (_, false) => x64!(self; mov rsi, [rbx + low]; shl rax, spare; shl rsi, spare; cmp rax, rsi; setl cl),
            (_, true) => {
                x64!(self; mov rsi, [rbx + high]; shl rdx, spare; shl rsi, spare; cmp rax, [rbx + low]; sbb rdx, rsi; setl cl)
            }
        }
        if negated {
            x64!(self; xor cl, 1);
        }
        if let Binary::UpTo | Binary::DownTo = op {
            let wrapped = if op == Binary::UpTo { Value::least } else { Value::greatest }(code[a].ty, code.bits);
            let bits = u128::try_from(wrapped.cast(Ty::UNSIGNED).pattern()).unwrap_or_default();
            x64!(self; mov rax, QWORD bits as i64; xor rax, [rbx + self.place(a)]);
            if self.is_double() {
                x64!(self; mov rdx, QWORD (bits >> 64) as i64; xor rdx, [rbx + self.place(a) + 8]; or rax, rdx);
            }
            x64!(self; setnz al; and cl, al);
        }
        x64!(self; movzx eax, cl; xor edx, edx);
        true
    }

    fn table(&mut self, table: Table, index: Reg) {
        let first = (table as usize * TABLE_LEN) as i32 * 8 * self.limbs;
        self.load(index);
        x64!(self; mov ecx, TABLE_LEN as i32 - 1; cmp rax, rcx; cmova rax, rcx; mov rsi, [r13 + offset_of!(Context, tables) as i32]);
        if self.is_double() {
            x64!(self; test rdx, rdx; cmovnz rax, rcx; add rax, rax; mov rdx, [rsi + rax * 8 + first + 8]);
        }
        x64!(self; mov rax, [rsi + rax * 8 + first]);
    }

    /// Points `rdi` at an element of an array of one dimension.
    fn locate(&mut self, pc: Pc, path: &Path) -> bool {
        let (array, slow) = (&self.code[path.array], self.labels[pc].slow);
        let (&[index], Ok(low)) = (&*path.indices, i32::try_from(array.shape.dimensions[0].low())) else {
            return false;
        };
        if !self.links.contains(&array.link) && self.links.len() < MOST_VIEWS {
            self.links.push(array.link);
        }
        let Some(view) = self.links.iter().position(|&link| link == array.link).map(|view| 16 * view as i32) else {
            return false;
        };
        self.load(index);
        match (self.is_double(), self.code[index].ty.is_signed()) {
            (true, _) => x64!(self; test rdx, rdx; jnz =>slow; test rax, rax; js =>slow),
            (false, true) => x64!(self; shl rax, self.spare_bits(); sar rax, self.spare_bits()),
            (false, false) => x64!(self; test rax, rax; js =>slow),
        }
        x64!(self
            ; mov rsi, [r13 + offset_of!(Context, views) as i32]
            ; sub rax, low
            ; cmp rax, [rsi + view + 8]
            ; jae =>slow
            ; shl rax, 2 + self.limbs as i8
            ; mov rdi, [rsi + view]
            ; add rdi, rax
        );
        true
    }
}
