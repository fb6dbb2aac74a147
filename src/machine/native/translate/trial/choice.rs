//! The parts of a clause that are evaluated at most once, or many times.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I128;
use cranelift_codegen::ir::{BlockArg, InstBuilder};

use super::Trial;
use super::number::{Bounds, Number};
use crate::machine::native::sweep::MOST_STEPS;

impl Trial<'_, '_> {
    /// The first arm if `truth` holds, else the second. Only that one is evaluated.
    pub fn choose(&mut self, truth: Number, mut arm: impl FnMut(&mut Self, bool) -> Option<Number>) -> Option<Number> {
        let ir = &mut self.translator.ir;
        let [first, second, end] = [(); 3].map(|()| ir.create_block());
        let holds = ir.compare(truth.value, IntCC::NotEqual, 0);
        ir.ins().brif(holds, first, &[], second, &[]);
        // Which integer holds the outcome is known only after both, so each arm ends in a block of its own.
        let mut tails = Vec::new();
        for block in [first, second] {
            self.translator.ir.enter(block);
            let (outcome, tail) = (arm(self, block == first)?, self.translator.ir.create_block());
            self.translator.ir.ins().jump(tail, &[]);
            tails.push((outcome, tail));
        }
        let (ir, bounds) = (&mut self.translator.ir, tails[0].0.bounds.join(tails[1].0.bounds));
        let value = ir.append_block_param(end, bounds.integer());
        for (outcome, tail) in tails {
            ir.enter(tail);
            let widened = outcome.as_integer(ir, bounds.integer());
            ir.ins().jump(end, &[BlockArg::from(widened)]);
        }
        ir.enter(end);
        Some(Number { value, bounds })
    }

    /// The sum of `term` for each number of `range`, each of which counts as so many steps. With
    /// `is_search` it ends at the first term that is not zero.
    pub fn sum(
        &mut self,
        range: [Number; 2],
        steps_per_term: u64,
        is_search: bool,
        term: impl FnOnce(&mut Self, Number) -> Option<Number>,
    ) -> Option<Number> {
        let [low, high] = [self.clip(range[0], Bounds::signed(63))?, self.clip(range[1], Bounds::signed(63))?];
        let ir = &mut self.translator.ir;
        let ([test, end], zero) = ([(); 2].map(|()| ir.create_block()), ir.constant(I128, 0));
        let (counter, sum) = (self.translator.variable(low.value), self.translator.variable(zero));
        let ir = &mut self.translator.ir;
        ir.ins().jump(test, &[]);
        ir.switch_to_block(test);
        let current = ir.use_var(counter);
        let is_inside = ir.ins().icmp(IntCC::SignedLessThanOrEqual, current, high.value);
        ir.go_on_if(is_inside, end);
        self.translator.pay(steps_per_term as i64);
        self.translator.require_fuel();

        let bounds = Bounds::new(low.bounds.low, high.bounds.high.max(low.bounds.low));
        let added = term(self, Number { value: current, bounds })?;
        let (added, ir) = (self.clip(added, Bounds::signed(100))?, &mut self.translator.ir);
        let (before, widened) = (ir.use_var(sum), added.as_integer(ir, I128));
        let (after, following) = (ir.ins().iadd(before, widened), ir.ins().iadd_imm_u(current, 1));
        ir.def_var(sum, after);
        ir.def_var(counter, following);
        if is_search {
            ir.ins().brif(added.value, end, &[], test, &[]);
        } else {
            ir.ins().jump(test, &[]);
        }

        ir.enter(end);
        let terms = if is_search { 1 } else { i128::from(MOST_STEPS / steps_per_term) };
        let (bounds, total) =
            (Bounds::new(terms * added.bounds.low.min(0), terms * added.bounds.high.max(0)), ir.use_var(sum));
        Some(Number { value: ir.resize(total, bounds.integer(), true), bounds })
    }
}
