//! The machine's operations on n-bit words, as `word/operation.rs` defines them. A word is
//! held in the low n bits of an integer, the rest being zero.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::operand::Operand;
use crate::machine::native::workspace::{LAST_MASK, first_mask};
use crate::word::{Binary, Table, Ty, Unary};

/// The most that a result can be, if it is not negative and that is plain to see.
fn ceiling(op: Binary, a: Operand, b: Operand) -> Option<u128> {
    let [a, b] = [a, b].map(|operand| operand.is_natural().then_some(operand.greatest));
    match op {
        Binary::Add => a?.checked_add(b?),
        Binary::Mul => a?.checked_mul(b?),
        Binary::And => a.into_iter().chain(b).min(),
        _ => None,
    }
}

impl Translator<'_> {
    /// What a register of type `ty` keeps of any integer.
    pub fn cut(&mut self, value: Value, ty: Ty) -> Value {
        let n = self.code.bits;
        match (ty.is_narrow(n), ty.is_signed()) {
            (true, false) => self.ir.extend(value, ty.width(n), false),
            (true, true) => {
                let number = self.ir.extend(value, ty.width(n), true);
                self.ir.extend(number, n, false)
            }
            (false, _) => self.ir.extend(value, n, false),
        }
    }

    pub fn convert(&mut self, a: Operand, ty: Ty) -> Value {
        let is_kept = ty.keeps(a.ty, self.code.bits) || Operand::new(a.value, ty, self.code.bits).holds(a);
        if is_kept { a.value } else { self.cut(a.value, ty) }
    }

    /// The number itself, extended with its sign if it has one.
    pub fn number(&mut self, a: Operand) -> Value {
        if a.is_natural() { a.value } else { self.ir.extend(a.value, self.code.bits, true) }
    }

    /// The operand's own bits, extended with zeros.
    fn pattern(&mut self, a: Operand) -> Value {
        if a.is_natural() { a.value } else { self.ir.extend(a.value, a.ty.width(self.code.bits), false) }
    }

    /// The result, as a register of type `to` keeps it.
    pub fn unary(&mut self, op: Unary, a: Operand, to: Ty) -> Value {
        let width = a.ty.width(self.code.bits);
        let result = match op {
            Unary::Move => return self.convert(a, to),
            Unary::Neg => self.ir.ins().ineg(a.value),
            Unary::Abs if a.is_natural() => a.value,
            Unary::Abs => {
                let number = self.number(a);
                let (is_negative, negated) =
                    (self.ir.compare(number, IntCC::SignedLessThan, 0), self.ir.ins().ineg(number));
                self.ir.select(is_negative, negated, number)
            }
            Unary::Not => self.ir.ins().bnot(a.value),
            Unary::Ones => {
                let pattern = self.pattern(a);
                self.ir.ins().popcnt(pattern)
            }
            Unary::Clz => {
                let (pattern, spare) =
                    (self.pattern(a), self.ir.like(a.value, i128::from(self.word.bits()) - i128::from(width)));
                let zeros = self.ir.ins().clz(pattern);
                self.ir.ins().isub(zeros, spare)
            }
            Unary::Ctz => {
                let stop = self.ir.like(a.value, 1_i128.checked_shl(width as u32).unwrap_or(0));
                let stopped = self.ir.ins().bor(a.value, stop);
                self.ir.ins().ctz(stopped)
            }
        };
        self.cut(result, to)
    }

    /// The result, as a register of type `to` keeps it.
    pub fn binary(&mut self, op: Binary, a: Operand, b: Operand, to: Ty) -> Value {
        let n = self.code.bits;
        if let Some(ceiling) = ceiling(op, a, b).filter(|&ceiling| ceiling <= Operand::new(a.value, to, n).greatest) {
            let result = self.ir.combine(op, a.value, b.value);
            self.ceilings.insert(result, ceiling);
            return result;
        }
        let result = match op {
            Binary::And | Binary::Or | Binary::Xor if to.keeps(a.ty, n) && to.keeps(b.ty, n) => {
                return self.ir.combine(op, a.value, b.value);
            }
            Binary::Add | Binary::Sub | Binary::Mul | Binary::And | Binary::Or | Binary::Xor => {
                self.ir.combine(op, a.value, b.value)
            }
            Binary::Div | Binary::Mod | Binary::FloorDiv | Binary::CeilDiv | Binary::FloorMod => {
                self.division(op, a, b)
            }
            Binary::Shl => self.ir.shift(op, a.value, b.value, b.most()),
            Binary::Shr | Binary::Sar | Binary::FloorShr => {
                let is_arithmetic = op == Binary::Sar || (op == Binary::FloorShr && a.ty.is_signed());
                // A boolean has no sign bit of its own, unless it is the whole word.
                if is_arithmetic && (a.ty != Ty::Boolean || n == 1) {
                    let number =
                        if a.ty.is_signed() { self.number(a) } else { self.ir.extend(a.value, a.ty.width(n), true) };
                    self.ir.shift(Binary::Sar, number, b.value, b.most())
                } else {
                    let pattern = self.pattern(a);
                    let value = self.ir.shift(Binary::Shr, pattern, b.value, b.most());
                    return self.convert(Operand::new(value, a.ty.with_sign(false), n), to);
                }
            }
            Binary::Rol | Binary::Ror => self.rotation(op, a, b),
            _ => {
                let truth = self.comparison(op, a, b);
                return self.ir.ins().uextend(self.word, truth);
            }
        };
        self.cut(result, to)
    }

    fn division(&mut self, op: Binary, a: Operand, b: Operand) -> Value {
        let n = self.code.bits;
        let is_unsigned = a.ty.is_unsigned_word(n) || b.ty.is_unsigned_word(n) || (a.is_natural() && b.is_natural());
        if b.least <= 0 {
            self.ir.require_that(b.value, IntCC::NotEqual, 0);
        }
        if is_unsigned {
            return self.ir.divide(op, a.value, b.value, false);
        }
        // The processor traps on the least number divided by -1.
        if !b.is_natural() && a.signed_bits() == self.word.bits() {
            self.ir.require_that(b.value, IntCC::NotEqual, -1);
        }
        let (a, b) = (self.number(a), self.number(b));
        self.ir.divide(op, a, b, true)
    }

    fn rotation(&mut self, op: Binary, a: Operand, b: Operand) -> Value {
        let width = a.ty.width(self.code.bits);
        if width == u64::from(self.word.bits()) {
            let count = self.ir.resize(b.value, I64, false);
            return if op == Binary::Rol {
                self.ir.ins().rotl(a.value, count)
            } else {
                self.ir.ins().rotr(a.value, count)
            };
        }
        let (pattern, whole) = (self.pattern(a), self.ir.like(a.value, width.into()));
        let count = match width.is_power_of_two() {
            true => self.ir.ins().band_imm_u(b.value, width as i64 - 1),
            false => self.ir.divide(Binary::Mod, b.value, whole, false),
        };
        let rest = self.ir.ins().isub(whole, count);
        let (up, down) = if op == Binary::Rol { (count, rest) } else { (rest, count) };
        let high = self.ir.shift(Binary::Shl, pattern, up, width.into());
        let low = self.ir.shift(Binary::Shr, pattern, down, width.into());
        self.ir.ins().bor(high, low)
    }

    /// The entry, as an unsigned word.
    pub fn table(&mut self, table: Table, index: Operand) -> Value {
        if table == Table::Powers {
            let one = self.ir.like(index.value, 1);
            let power = self.ir.shift(Binary::Shl, one, index.value, index.most());
            return self.cut(power, Ty::UNSIGNED);
        }
        let last = self.ir.like(index.value, LAST_MASK as i128);
        let is_within = self.ir.ins().icmp(IntCC::UnsignedLessThan, index.value, last);
        let k = self.ir.select(is_within, index.value, last);
        let k = self.ir.resize(k, I64, false);
        let entry = self.scaled(self.workspace, k, self.word.bytes() as usize);
        self.steady(self.word, entry, 8 * first_mask(table))
    }
}
