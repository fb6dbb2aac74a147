//! Integers that never wrap. Each has bounds, and is held in 64 bits wherever those allow it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{InstBuilder, Type, Value};

use super::{Trial, Unread};
use crate::isa::ArrayId;
use crate::machine::native::translate::integers::{Helper, Integers};
use crate::machine::native::translate::operand::Operand;
use crate::machine::native::workspace::Anchor;
use crate::word::{Binary, Table, Ty};

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub low: i128,
    pub high: i128,
}

#[derive(Clone, Copy)]
pub(crate) struct Number {
    pub(super) value: Value,
    pub bounds: Bounds,
}

impl Bounds {
    /// Without the least 128-bit number, each has a negation and no quotient overflows.
    pub const WIDEST: Bounds = Bounds::new(-i128::MAX, i128::MAX);
    const TRUTH: Bounds = Bounds::new(0, 1);

    pub const fn new(low: i128, high: i128) -> Bounds {
        Bounds { low, high }
    }

    /// What so many bits hold with a sign, and without.
    pub fn signed(bits: u64) -> Bounds {
        let high = Bounds::unsigned(bits - 1).high;
        Bounds::new((!high).max(-i128::MAX), high)
    }

    pub fn unsigned(bits: u64) -> Bounds {
        Bounds::new(0, i128::MAX >> 127_u64.saturating_sub(bits))
    }

    pub fn join(self, other: Bounds) -> Bounds {
        Bounds::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn is_within(self, other: Bounds) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub(super) fn integer(self) -> Type {
        if self.is_within(Bounds::signed(64)) || self.is_within(Bounds::unsigned(64)) { I64 } else { I128 }
    }

    /// The condition as the integer of these bounds must be compared.
    fn reading(self, condition: IntCC) -> IntCC {
        if self.low < 0 { condition } else { condition.unsigned() }
    }
}

impl Number {
    /// Its low bits, if the integer is too short.
    pub(super) fn as_integer(self, ir: &mut Integers, integer: Type) -> Value {
        ir.resize(self.value, integer, self.bounds.low < 0)
    }
}

impl Trial<'_, '_> {
    pub fn constant(&mut self, number: i128) -> Option<Number> {
        let bounds = Some(Bounds::new(number, number)).filter(|bounds| bounds.is_within(Bounds::WIDEST))?;
        Some(Number { value: self.translator.ir.constant(bounds.integer(), number), bounds })
    }

    /// The number, whose bounds are known to be these.
    fn narrowed(&mut self, a: Number, bounds: Bounds) -> Number {
        Number { value: a.as_integer(&mut self.translator.ir, bounds.integer()), bounds }
    }

    /// Stops the sweep unless the number is within `allowed`.
    pub fn clip(&mut self, a: Number, allowed: Bounds) -> Option<Number> {
        let bounds = Bounds::new(a.bounds.low.max(allowed.low), a.bounds.high.min(allowed.high));
        if bounds.low > a.bounds.low {
            self.translator.ir.require_that(a.value, a.bounds.reading(IntCC::SignedGreaterThanOrEqual), bounds.low);
        }
        if bounds.high < a.bounds.high {
            self.translator.ir.require_that(a.value, a.bounds.reading(IntCC::SignedLessThanOrEqual), bounds.high);
        }
        (bounds.low <= bounds.high).then(|| self.narrowed(a, bounds))
    }

    pub fn read(&mut self, Unread(word): Unread) -> Option<Number> {
        let value = self.translator.number(word);
        // The top bit of an unsigned 128-bit word reads as a sign, which is then refused.
        let held = i128::try_from(word.greatest)
            .map_or(Bounds::new(i128::MIN, i128::MAX), |high| Bounds::new(word.least, high));
        self.clip(Number { value, bounds: held }, Bounds::new(word.least.max(-i128::MAX), i128::MAX))
    }

    /// The low bits of a number, as a word of this type.
    pub fn word(&mut self, a: Number, ty: Ty) -> Unread {
        let translator = &mut *self.translator;
        let value = a.as_integer(&mut translator.ir, translator.word);
        Unread(Operand::new(translator.cut(value, ty), ty, translator.code.bits))
    }

    /// A word that stands for the same number.
    fn operand(&mut self, a: Number) -> Option<Operand> {
        let n = self.translator.code.bits;
        let (bounds, ty) =
            if a.bounds.low < 0 { (Bounds::signed(n), Ty::INTEGER) } else { (Bounds::unsigned(n), Ty::UNSIGNED) };
        let held = self.clip(a, bounds)?;
        Some(self.word(held, ty).0)
    }

    /// An operation whose result is within `bounds`. A count is not negative, and a zero divisor stops the sweep.
    pub fn binary(&mut self, op: Binary, a: Number, b: Number, bounds: Bounds) -> Number {
        let ir = &mut self.translator.ir;
        let worked = match op {
            Binary::Shr => a.bounds,
            Binary::Div | Binary::Mod | Binary::FloorDiv | Binary::CeilDiv | Binary::FloorMod => {
                if b.bounds.low <= 0 && 0 <= b.bounds.high {
                    ir.require_that(b.value, IntCC::NotEqual, 0);
                }
                let negated = if b.bounds.low < 0 { Bounds::new(-a.bounds.high, -a.bounds.low) } else { a.bounds };
                a.bounds.join(b.bounds).join(negated)
            }
            // The low bits of the others depend only on those of their operands.
            _ => bounds,
        };
        let [x, y] = [a, b].map(|number| number.as_integer(ir, worked.integer()));
        let value = match op {
            Binary::Add | Binary::Sub | Binary::Mul | Binary::And | Binary::Or | Binary::Xor => ir.combine(op, x, y),
            Binary::Shr if a.bounds.low < 0 => ir.shift(Binary::Sar, x, b.value, b.bounds.high as u128),
            Binary::Shl | Binary::Shr => ir.shift(op, x, b.value, b.bounds.high as u128),
            _ => ir.divide(op, x, y, worked.low < 0),
        };
        self.narrowed(Number { value, bounds: worked }, bounds)
    }

    pub fn compare(&mut self, op: Binary, a: Number, b: Number) -> Number {
        let (ir, both) = (&mut self.translator.ir, a.bounds.join(b.bounds));
        let condition = match op {
            Binary::Eq => IntCC::Equal,
            Binary::Ne => IntCC::NotEqual,
            Binary::Lt => IntCC::SignedLessThan,
            Binary::Gt => IntCC::SignedGreaterThan,
            Binary::Le | Binary::UpTo => IntCC::SignedLessThanOrEqual,
            _ => IntCC::SignedGreaterThanOrEqual,
        };
        let [x, y] = [a, b].map(|number| number.as_integer(ir, both.integer()));
        let holds = ir.ins().icmp(both.reading(condition), x, y);
        Number { value: ir.ins().uextend(I64, holds), bounds: Bounds::TRUTH }
    }

    /// `a` if `truth` holds, else `b`. The one chosen is within `bounds`.
    pub fn select(&mut self, truth: Number, [a, b]: [Number; 2], bounds: Bounds) -> Number {
        let ir = &mut self.translator.ir;
        let [x, y] = [a, b].map(|number| number.as_integer(ir, bounds.integer()));
        let holds = ir.compare(truth.value, IntCC::NotEqual, 0);
        Number { value: ir.select(holds, x, y), bounds }
    }

    /// The number that the low `width` bits stand for.
    pub fn wrap(&mut self, a: Number, width: u64, signed: bool) -> Option<Number> {
        let bounds = if signed { Bounds::signed(width) } else { Bounds::unsigned(width) };
        if width >= 128 || a.bounds.is_within(bounds) {
            return self.clip(a, bounds);
        }
        let low = a.as_integer(&mut self.translator.ir, bounds.integer());
        Some(Number { value: self.translator.ir.extend(low, width, signed), bounds })
    }

    /// The ones, the length and the trailing zeros of a number that is not negative. What is not used costs nothing.
    pub fn measures(&mut self, a: Number) -> [Number; 3] {
        let ir = &mut self.translator.ir;
        let (bits, zeros) = (ir.like(a.value, ir.type_of(a.value).bits().into()), ir.ins().clz(a.value));
        let counts = [ir.ins().popcnt(a.value), ir.ins().isub(bits, zeros), ir.ins().ctz(a.value)];
        counts.map(|count| Number { value: ir.resize(count, I64, false), bounds: Bounds::new(0, 128) })
    }

    /// What a function of Rust makes of two numbers. The sweep stops unless that is within `bounds`.
    pub fn help(&mut self, helper: Helper, [a, b]: [Number; 2], bounds: Bounds) -> Option<Number> {
        let ir = &mut self.translator.ir;
        let [x, y] = [a, b].map(|number| number.as_integer(ir, I128));
        let value = ir.help(helper, x, y);
        self.clip(Number { value, bounds: Bounds::new(i128::MIN, i128::MAX) }, bounds)
    }

    /// `rol` or `ror` of an unsigned word.
    pub fn rotate(&mut self, op: Binary, a: Number, count: Number) -> Option<Number> {
        let n = self.translator.code.bits;
        let a = self.clip(a, Bounds::unsigned(n))?;
        let [a, count] = [a, count].map(|number| self.word(number, Ty::UNSIGNED).0);
        let rotated = self.translator.binary(op, a, count, Ty::UNSIGNED);
        self.read(Unread(Operand::new(rotated, Ty::UNSIGNED, n)))
    }

    pub fn table(&mut self, table: Table, index: Number) -> Option<Number> {
        let index = self.operand(index)?;
        let entry = self.translator.table(table, index);
        self.read(Unread(Operand::new(entry, Ty::UNSIGNED, self.translator.code.bits)))
    }

    /// An element of a global array, given all its indices.
    pub fn element(&mut self, array: ArrayId, indices: &[Number]) -> Option<Number> {
        let indices = indices.iter().map(|&index| self.operand(index)).collect::<Option<Vec<_>>>()?;
        let block = self.translator.anchor(Anchor::Row(array));
        let element = self.translator.element_in(array, block, &indices);
        let word = self.translator.load(array, element);
        self.read(Unread(word))
    }
}
