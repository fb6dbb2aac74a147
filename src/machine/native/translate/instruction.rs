//! The instructions that go on with the next. Each checks all that it requires before it changes anything.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::operand::Operand;
use super::storage::VALID;
use crate::isa::{Action, Argument, Test};
use crate::machine::native::plan::{Next, NodeId};
use crate::word::Ty;

impl<'a> Translator<'a> {
    /// `is_straight` says that control gets here only from the node before.
    pub fn instruction(&mut self, node: NodeId, is_straight: bool) {
        let (code, n) = (self.code, self.code.bits);
        match *self.plan.action(code, node) {
            Action::Unary { op, to, a } => {
                let a = self.get(node, a);
                let result = self.unary(op, a, code[to].ty);
                self.set(node, to, result);
            }
            Action::Binary { op, to, a, b } => {
                let (x, mut y, mut ty) = (self.get(node, a), self.get(node, b), code[to].ty);
                // What a guard has just made sure of needs no more care.
                match self.guard_before(node).filter(|_| is_straight) {
                    Some(&Test::Fits { op: tested, ty: holder, a: left, b: right })
                        if (tested, left, right) == (op, a, b) && ty.keeps(holder, n) =>
                    {
                        ty = Ty::UNSIGNED
                    }
                    Some(&Test::Below(count, bound)) if count == b && op.is_shift() => {
                        y = Operand {
                            least: 0,
                            greatest: y.greatest.min(self.get(node, bound).greatest.saturating_sub(1)),
                            ..y
                        };
                    }
                    _ => {}
                }
                let result = self.binary(op, x, y, ty);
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
                let (element, word) = (self.target(node, to), self.get(node, value));
                let kept = self.convert(word, code[to.array].shape.element);
                self.ir.ins().store(VALID, kept, element, 0);
            }
            Action::Length { to, ref of } => {
                let length = self.length(node, of);
                // No vector has more than 2^63 bytes.
                let greatest = Operand::new(length, Ty::INTEGER, n).greatest.min(1 << 62);
                self.ceilings.insert(length, greatest);
                self.assign(node, to, Operand { value: length, ty: Ty::UNSIGNED, least: 0, greatest });
            }
            Action::Extend { ref to, is_written } => {
                let (flag, zero) = (self.unwritten_flag(node, to), self.ir.ins().iconst(I8, 0));
                if is_written {
                    self.require_writable(node, to.array);
                    self.ir.ins().store(VALID, zero, flag, 0);
                }
            }
            Action::Share { ref to, ref from } => self.share(node, to.array, from),
            Action::Guard { test: Test::Fits { op, ty, a, b }, .. }
                if let both = [a, b].map(|it| self.get(node, it))
                    && Operand::new(both[0].value, ty, n).holds_each(op, both) => {}
            Action::Guard { ref test, .. } => {
                let holds = self.test(node, test);
                self.make_sure(holds);
            }
            Action::Test { to, ref test } => {
                let holds = self.test(node, test);
                let truth = self.ir.ins().uextend(self.word, holds);
                self.set(node, to, truth);
            }
            // Such a branch has only one way.
            Action::Jump(_) | Action::Branch { .. } => {}
            _ => unreachable!("the plan leaves out the other instructions"),
        }
    }

    fn guard_before(&self, node: NodeId) -> Option<&'a Test> {
        let before =
            node.checked_sub(1).filter(|&before| matches!(self.plan.nodes[before].next, Next::Go(to) if to == node))?;
        if let Action::Guard { test, .. } = self.plan.action(self.code, before) { Some(test) } else { None }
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
