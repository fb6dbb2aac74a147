//! The machine's operations and tests on n-bit words, as `word/operation.rs` defines them. A word is
//! held in the low n bits of an integer, the rest being zero.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use crate::machine::native::workspace::{LAST_MASK, first_mask};
use crate::word::{Binary, Table, Ty, Unary};

/// A word, with the type by which it is read and what is known of the number that it stands for.
#[derive(Clone, Copy)]
pub(in super::super) struct Operand {
    pub value: Value,
    pub ty: Ty,
    pub least: i128,
    pub greatest: u128,
}

impl Operand {
    pub fn new(value: Value, ty: Ty, n: u64) -> Operand {
        let magnitude = ty.width(n) - u64::from(ty.is_signed());
        let greatest = u128::MAX.checked_shr(128 - magnitude as u32).unwrap_or(0);
        Operand { value, ty, least: if ty.is_signed() { !(greatest as i128) } else { 0 }, greatest }
    }

    fn holds(self, other: Operand) -> bool {
        self.least <= other.least && other.greatest <= self.greatest
    }

    fn is_natural(self) -> bool {
        self.least >= 0
    }

    /// The bits of a signed integer that holds it.
    fn signed_bits(self) -> u32 {
        129 - (self.greatest | !self.least.min(-1) as u128).leading_zeros()
    }

    /// The most that it can be as a count, which is read as unsigned.
    fn most(self) -> u128 {
        if self.is_natural() { self.greatest } else { u128::MAX }
    }
}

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

    fn fits_signed(&self, a: Operand) -> bool {
        a.signed_bits() <= self.word.bits()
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

    fn comparison(&mut self, op: Binary, a: Operand, b: Operand) -> Value {
        match op {
            Binary::Eq => self.ir.ins().icmp(IntCC::Equal, a.value, b.value),
            Binary::Ne => self.ir.ins().icmp(IntCC::NotEqual, a.value, b.value),
            Binary::Lt | Binary::Le => self.less(a, b, op == Binary::Le),
            Binary::Gt | Binary::Ge => self.less(b, a, op == Binary::Ge),
            _ => self.counter_test(a, b, op == Binary::UpTo),
        }
    }

    fn less(&mut self, a: Operand, b: Operand, or_equal: bool) -> Value {
        let signed = if or_equal { IntCC::SignedLessThanOrEqual } else { IntCC::SignedLessThan };
        let (x, y) = (self.number(a), self.number(b));
        if self.fits_signed(a) && self.fits_signed(b) {
            return self.ir.ins().icmp(signed, x, y);
        }
        let by_bits = self.ir.ins().icmp(signed.unsigned(), x, y);
        if !a.is_natural() {
            let is_negative = self.ir.compare(x, IntCC::SignedLessThan, 0);
            self.ir.ins().bor(is_negative, by_bits)
        } else if !b.is_natural() {
            let is_natural = self.ir.compare(y, IntCC::SignedGreaterThanOrEqual, 0);
            self.ir.ins().band(is_natural, by_bits)
        } else {
            by_bits
        }
    }

    /// `upto` or `downto`, by the counter's value before its step.
    fn counter_test(&mut self, a: Operand, limit: Operand, is_up: bool) -> Value {
        let back = self.ir.ins().iadd_imm_s(a.value, if is_up { -1 } else { 1 });
        let before = Operand::new(self.cut(back, a.ty), a.ty, self.code.bits);
        let mut is_ahead = |b: Operand| if is_up { self.less(before, b, false) } else { self.less(b, before, false) };
        let is_inside = is_ahead(limit);
        // A counter that stops at a limit within its type cannot have wrapped.
        if if is_up { limit.greatest <= before.greatest } else { limit.least >= before.least } {
            return is_inside;
        }
        let is_unwrapped = is_ahead(a);
        self.ir.ins().band(is_inside, is_unwrapped)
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

    /// Whether 0 <= a < b.
    pub fn is_below(&mut self, a: Operand, b: Operand) -> Value {
        // Read as unsigned, a negative number is above every bound that is not.
        if a.is_natural() || (b.is_natural() && self.fits_signed(b)) {
            let unsigned = Operand { value: self.number(a), least: 0, greatest: a.most(), ..a };
            return self.less(unsigned, b, false);
        }
        let (number, is_less) = (self.number(a), self.less(a, b, false));
        let is_natural = self.ir.compare(number, IntCC::SignedGreaterThanOrEqual, 0);
        self.ir.ins().band(is_natural, is_less)
    }

    /// Whether `ty` holds the true sum, difference or product.
    pub fn fits(&mut self, op: Binary, a: Operand, b: Operand, ty: Ty) -> Value {
        let (width, mut x, mut y) = (ty.width(self.code.bits), self.number(a), self.number(b));
        let held = Operand::new(x, ty, self.code.bits);
        // A step by a constant can pass only one end.
        if let Ok(step @ 0..) = i128::try_from(b.greatest)
            && step == b.least
            && op != Binary::Mul
            && b.greatest <= held.greatest
            && held.holds(a)
        {
            let end = if op == Binary::Add { (held.greatest - b.greatest) as i128 } else { held.least + step };
            let condition =
                if op == Binary::Add { IntCC::SignedLessThanOrEqual } else { IntCC::SignedGreaterThanOrEqual };
            return self.ir.compare(x, if ty.is_signed() { condition } else { condition.unsigned() }, end);
        }
        let bits = if op == Binary::Mul {
            a.signed_bits() + b.signed_bits()
        } else {
            a.signed_bits().max(b.signed_bits()) + 1
        };
        if bits > self.word.bits() && self.word == I64 {
            if ty.is_signed() && width == 64 && self.fits_signed(a) && self.fits_signed(b) {
                return self.fits_64(op, x, y);
            }
            // A product that wraps even so comes out below every 64-bit number.
            (x, y) = (self.ir.resize(x, I128, !a.is_natural()), self.ir.resize(y, I128, !b.is_natural()));
        } else if bits > self.word.bits() {
            self.require_exact(op, [(x, a), (y, b)]);
        }
        let exact = self.ir.combine(op, x, y);
        if !ty.is_signed() && width >= self.ir.type_of(exact).bits().into() {
            return self.ir.compare(exact, IntCC::SignedGreaterThanOrEqual, 0);
        }
        let kept = self.ir.extend(exact, width, ty.is_signed());
        self.ir.ins().icmp(IntCC::Equal, kept, exact)
    }

    fn fits_64(&mut self, op: Binary, x: Value, y: Value) -> Value {
        let (_, overflows) = match op {
            Binary::Add => self.ir.ins().sadd_overflow(x, y),
            Binary::Sub => self.ir.ins().ssub_overflow(x, y),
            _ => self.ir.ins().smul_overflow(x, y),
        };
        self.ir.ins().icmp_imm_u(IntCC::Equal, overflows, 0)
    }

    /// Gives up unless the numbers are short enough for a signed 128-bit integer to hold the result.
    fn require_exact(&mut self, op: Binary, numbers: [(Value, Operand); 2]) {
        let [x, y] = numbers.map(|(number, operand)| {
            let sign =
                if operand.is_natural() { self.ir.like(number, 0) } else { self.ir.ins().sshr_imm_u(number, 127) };
            let magnitude = self.ir.ins().bxor(number, sign);
            let zeros = self.ir.ins().clz(magnitude);
            self.ir.ins().ireduce(I64, zeros)
        });
        match op {
            Binary::Mul => {
                let zeros = self.ir.ins().iadd(x, y);
                self.ir.require_that(zeros, IntCC::UnsignedGreaterThanOrEqual, 130);
            }
            _ => {
                let zeros = self.ir.ins().umin(x, y);
                self.ir.require_that(zeros, IntCC::UnsignedGreaterThanOrEqual, 2);
            }
        }
    }
}
