//! The instructions that go on with the next. Each checks all that it requires before it changes anything.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::operation::Operand;
use super::storage::VALID;
use crate::isa::{Action, Argument, Test};
use crate::machine::native::plan::NodeId;
use crate::word::Ty;

impl Translator<'_> {
    pub fn instruction(&mut self, node: NodeId) {
        let (code, n) = (self.code, self.code.bits);
        match *self.plan.action(code, node) {
            Action::Unary { op, to, a } => {
                let a = self.get(node, a);
                let result = self.unary(op, a, code[to].ty);
                self.set(node, to, result);
            }
            Action::Binary { op, to, a, b } => {
                let (a, b) = (self.get(node, a), self.get(node, b));
                let result = self.binary(op, a, b, code[to].ty);
                self.set(node, to, result);
            }
            Action::Table { to, table, index } => {
                let index = self.get(node, index);
                let entry = self.table(table, index);
                self.assign(node, to, Operand::new(entry, Ty::UNSIGNED, n));
            }
            Action::Load { to, ref from } => {
                let element = self.element(node, from);
                let word = self.load(from.array, element);
                self.assign(node, to, word);
            }
            Action::Store { ref to, value } => {
                let (element, word) = (self.element(node, to), self.get(node, value));
                let kept = self.convert(word, code[to.array].shape.element);
                self.ir.ins().store(VALID, kept, element, 0);
            }
            Action::Length { to, ref of } => {
                let length = self.length(node, of);
                self.assign(node, to, Operand::new(length, Ty::UNSIGNED, n));
            }
            Action::Extend { ref to, is_written } => {
                let (flag, zero) = (self.unwritten_flag(node, to), self.ir.ins().iconst(I8, 0));
                if is_written {
                    self.ir.ins().store(VALID, zero, flag, 0);
                }
            }
            Action::Share { ref to, ref from } => self.share(node, to.array, from),
            Action::Guard { ref test, .. } => {
                let holds = self.test(node, test);
                self.ir.require(holds);
            }
            Action::Test { to, ref test } => {
                let holds = self.test(node, test);
                let truth = self.ir.ins().uextend(self.word, holds);
                self.set(node, to, truth);
            }
            Action::Jump(_) => {}
            _ => unreachable!("the plan leaves out the other instructions"),
        }
    }

    fn test(&mut self, node: NodeId, test: &Test) -> Value {
        match *test {
            Test::NonZero(a) => {
                let a = self.get(node, a);
                self.ir.compare(a.value, IntCC::NotEqual, 0)
            }
            Test::Below(a, b) => {
                let (a, b) = (self.get(node, a), self.get(node, b));
                self.is_below(a, b)
            }
            Test::Fits { op, ty, a, b } => {
                let (a, b) = (self.get(node, a), self.get(node, b));
                self.fits(op, a, b, ty)
            }
            Test::Same([Argument::Path(ref a), Argument::Path(ref b)]) => {
                let (a, b) = (self.row(node, a), self.row(node, b));
                self.ir.ins().icmp(IntCC::Equal, a, b)
            }
            Test::Same(_) => unreachable!("the plan leaves out a test of registers"),
            Test::Written(ref element) => {
                let flag = self.unwritten_flag(node, element);
                let is_unwritten = self.ir.ins().load(I8, VALID, flag, 0);
                self.ir.ins().icmp_imm_u(IntCC::Equal, is_unwritten, 0)
            }
        }
    }
}
