//! Arithmetic on Cranelift's 64-bit and 128-bit integers, without its traps and its wrapping counts.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64, I128};
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, Signature, StackSlotData, StackSlotKind, Type, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;

use crate::word::Binary;

/// A function of two numbers for the code to call. It leaves its result in the first.
pub(crate) type Helper = extern "C" fn(&mut [i128; 2]);

pub(in super::super) struct Integers<'a> {
    pub builder: FunctionBuilder<'a>,
    /// That of the system.
    pub convention: CallConv,
    /// Where the code goes if a requirement is not met. It is made when the first one needs it.
    pub failure: Option<Block>,
}

impl<'a> Deref for Integers<'a> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &FunctionBuilder<'a> {
        &self.builder
    }
}

impl<'a> DerefMut for Integers<'a> {
    fn deref_mut(&mut self) -> &mut FunctionBuilder<'a> {
        &mut self.builder
    }
}

impl Integers<'_> {
    pub fn type_of(&self, a: Value) -> Type {
        self.func.dfg.value_type(a)
    }

    /// The low bits of `number`.
    pub fn constant(&mut self, ty: Type, number: i128) -> Value {
        let low = self.ins().iconst(I64, number as i64);
        match ty {
            I128 if i64::try_from(number).is_ok() => self.ins().sextend(I128, low),
            I128 => {
                let high = self.ins().iconst(I64, (number >> 64) as i64);
                self.ins().iconcat(low, high)
            }
            _ => low,
        }
    }

    /// `number` in the type of `a`.
    pub fn like(&mut self, a: Value, number: i128) -> Value {
        self.constant(self.type_of(a), number)
    }

    pub fn compare(&mut self, a: Value, condition: IntCC, number: i128) -> Value {
        let b = self.like(a, number);
        self.ins().icmp(condition, a, b)
    }

    pub fn resize(&mut self, a: Value, ty: Type, signed: bool) -> Value {
        match self.type_of(a).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Less if signed => self.ins().sextend(ty, a),
            std::cmp::Ordering::Less => self.ins().uextend(ty, a),
            std::cmp::Ordering::Equal => a,
            std::cmp::Ordering::Greater => self.ins().ireduce(ty, a),
        }
    }

    /// 128 bits are chosen by halves, or Cranelift may see a minimum in the choice, for which it has no code.
    pub fn select(&mut self, condition: Value, a: Value, b: Value) -> Value {
        if self.type_of(a) != I128 {
            return self.ins().select(condition, a, b);
        }
        let (a, b) = (self.ins().isplit(a), self.ins().isplit(b));
        let (low, high) = (self.ins().select(condition, a.0, b.0), self.ins().select(condition, a.1, b.1));
        self.ins().iconcat(low, high)
    }

    /// The low `width` bits, extended with their sign or with zeros.
    pub fn extend(&mut self, a: Value, width: u64, signed: bool) -> Value {
        let ty = self.type_of(a);
        let spare @ 1.. = u64::from(ty.bits()).saturating_sub(width) else { return a };
        if let Some(&narrow) = [I8, I16, I32, I64].iter().find(|narrow| u64::from(narrow.bits()) == width) {
            let low = self.ins().ireduce(narrow, a);
            self.resize(low, ty, signed)
        } else if signed {
            let spare = self.ins().iconst(I64, spare as i64);
            let raised = self.ins().ishl(a, spare);
            self.ins().sshr(raised, spare)
        } else {
            let mask = self.constant(ty, (u128::MAX >> (128 - width)) as i128);
            self.ins().band(a, mask)
        }
    }

    /// One of `+ - * and or xor`, which wrap.
    pub fn combine(&mut self, op: Binary, a: Value, b: Value) -> Value {
        match op {
            Binary::Add => self.ins().iadd(a, b),
            Binary::Sub => self.ins().isub(a, b),
            Binary::Mul => self.ins().imul(a, b),
            Binary::And => self.ins().band(a, b),
            Binary::Or => self.ins().bor(a, b),
            Binary::Xor => self.ins().bxor(a, b),
            _ => unreachable!("the other operators depend on signs or widths"),
        }
    }

    /// `Shl`, `Shr` or `Sar` by an unsigned count, which is at most `most`.
    pub fn shift(&mut self, op: Binary, a: Value, count: Value, most: u128) -> Value {
        let (bits, low) = (self.type_of(a).bits(), self.resize(count, I64, false));
        let shifted = match op {
            Binary::Shl => self.ins().ishl(a, low),
            Binary::Shr => self.ins().ushr(a, low),
            _ => self.ins().sshr(a, low),
        };
        if most < bits.into() {
            return shifted;
        }
        let beyond = if op == Binary::Sar { self.ins().sshr_imm_u(a, i64::from(bits) - 1) } else { self.like(a, 0) };
        let is_within = self.compare(count, IntCC::UnsignedLessThan, bits.into());
        self.select(is_within, shifted, beyond)
    }

    /// A quotient or a remainder of any rounding. `b` is not zero, and the quotient fits.
    pub fn divide(&mut self, op: Binary, a: Value, b: Value, signed: bool) -> Value {
        let quotient = self.quotient(a, b, signed);
        let product = self.ins().imul(quotient, b);
        let remainder = self.ins().isub(a, product);
        let is_inexact = self.compare(remainder, IntCC::NotEqual, 0);
        let side = if op == Binary::CeilDiv { IntCC::SignedGreaterThanOrEqual } else { IntCC::SignedLessThan };
        let is_off = match op {
            Binary::Div => return quotient,
            Binary::Mod => return remainder,
            Binary::FloorDiv if !signed => return quotient,
            Binary::FloorMod if !signed => return remainder,
            _ if !signed => is_inexact,
            _ => {
                let signs = self.ins().bxor(a, b);
                let is_on_side = self.compare(signs, side, 0);
                self.ins().band(is_inexact, is_on_side)
            }
        };
        let (exact, correction) = match op {
            Binary::FloorDiv => (quotient, self.like(a, -1)),
            Binary::CeilDiv => (quotient, self.like(a, 1)),
            _ => (remainder, b),
        };
        let corrected = self.ins().iadd(exact, correction);
        self.select(is_off, corrected, exact)
    }

    /// No processor divides 128 bits by 128, so that is left to Rust.
    fn quotient(&mut self, a: Value, b: Value, signed: bool) -> Value {
        extern "C" fn of_signed([a, b]: &mut [i128; 2]) {
            *a /= *b;
        }
        extern "C" fn of_unsigned([a, b]: &mut [i128; 2]) {
            *a = (*a as u128 / *b as u128) as i128;
        }
        match (self.type_of(a), signed) {
            (I128, _) => self.help(if signed { of_signed } else { of_unsigned }, a, b),
            (_, true) => self.ins().sdiv(a, b),
            (_, false) => self.ins().udiv(a, b),
        }
    }

    pub fn help(&mut self, helper: Helper, a: Value, b: Value) -> Value {
        let pair = self.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 32, 4));
        self.ins().stack_store(I64, a, pair, 0);
        self.ins().stack_store(I64, b, pair, 16);
        let signature = Signature { params: vec![AbiParam::new(I64)], ..Signature::new(self.convention) };
        let (signature, address) = (self.import_signature(signature), self.ins().iconst(I64, helper as usize as i64));
        let argument = self.ins().stack_addr(I64, pair, 0);
        self.ins().call_indirect(signature, address, &[argument]);
        self.ins().stack_load(I64, I128, pair, 0)
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.create_block();
        self.set_cold_block(block);
        block
    }

    /// Goes on in a new block if `condition` holds, and else to `other`.
    pub fn go_on_if(&mut self, condition: Value, other: Block) {
        let next = self.create_block();
        self.ins().brif(condition, next, &[], other, &[]);
        self.enter(next);
    }

    /// Goes on in a block to which no more jumps will be added.
    pub fn enter(&mut self, block: Block) {
        self.switch_to_block(block);
        self.seal_block(block);
    }

    pub fn failure(&mut self) -> Block {
        let failure = self.failure.unwrap_or_else(|| self.cold_block());
        *self.failure.insert(failure)
    }

    pub fn require(&mut self, condition: Value) {
        let failure = self.failure();
        self.go_on_if(condition, failure);
    }

    pub fn require_that(&mut self, a: Value, condition: IntCC, number: i128) {
        let holds = self.compare(a, condition, number);
        self.require(holds);
    }
}
