//! The input of a rank.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Datum, Unread};
use crate::machine::native::sweep::FIRST;
use crate::machine::native::translate::Translator;
use crate::machine::native::translate::operand::Operand;
use crate::machine::{Digit, Field};

impl Translator<'_> {
    /// Its arguments.
    pub fn input(&mut self, rank: Value, fields: &[Field]) -> Vec<Datum> {
        let digits: Vec<Digit> = fields.iter().flat_map(|field| field.digits.iter().copied()).collect();
        let mut patterns = self.patterns(rank, &digits).into_iter();
        let argument = |field: &Field| {
            let words: Vec<_> = patterns.by_ref().take(field.digits.len()).map(|it| self.word_of(field, it)).collect();
            match words[..] {
                [word] if !field.is_row => Datum::Word(Unread(word)),
                _ => Datum::Row(self.row_of(&words)),
            }
        };
        fields.iter().map(argument).collect()
    }

    /// Cranelift divides by these constants with shifts or products.
    fn patterns(&mut self, mut rank: Value, digits: &[Digit]) -> Vec<Value> {
        let (mut patterns, highest) = (Vec::new(), digits.iter().position(|digit| digit.radix > 1));
        for (slot, &Digit { radix, step }) in digits.iter().enumerate().rev() {
            let [radix, step] = [self.ir.constant(I64, radix.into()), self.ir.constant(self.word, step.into())];
            let digit = if Some(slot) == highest { rank } else { self.ir.ins().urem(rank, radix) };
            let (digit, first) = (
                self.ir.resize(digit, self.word, false),
                self.steady(self.word, self.workspace, 8 * (FIRST + 2 * slot)),
            );
            let distance = self.ir.ins().imul(digit, step);
            patterns.push(self.ir.ins().iadd(first, distance));
            rank = self.ir.ins().udiv(rank, radix);
        }
        patterns.reverse();
        patterns
    }

    fn word_of(&mut self, &Field { ty, width, .. }: &Field, pattern: Value) -> Operand {
        if width >= ty.width(self.code.bits) {
            return Operand::new(self.cut(pattern, ty), ty, self.code.bits);
        }
        Operand { value: self.ir.extend(pattern, width, false), ty, least: 0, greatest: (1 << width) - 1 }
    }
}
