//! Comparisons of words, and the tests of guards. Each gives one of Cranelift's truth values.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::operand::Operand;
use crate::word::{Binary, Ty};

impl Translator<'_> {
    fn fits_signed(&self, a: Operand) -> bool {
        a.signed_bits() <= self.word.bits()
    }

    pub fn comparison(&mut self, op: Binary, a: Operand, b: Operand) -> Value {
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
