//! Control flow, and the fuel and the counters that follow it.
//!
//! Steps are not paid for one by one. At each node the code owes a number of them that is known
//! when it is compiled, and it pays only where two ways meet with different debts or a loop closes.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use crate::isa::Action;
use crate::machine::native::plan::{FunctionId, Next, NodeId, Purpose};
use crate::machine::native::workspace::OWN;

/// The translation of one function's nodes.
pub(super) struct Course {
    /// The nodes that are reached otherwise than straight from the one before.
    joins: HashMap<NodeId, Join>,
    /// The steps that have been taken and not paid for.
    pub debt: i64,
    /// Where the function returns to, if it has a node that does.
    pub ending: Option<Block>,
}

struct Join {
    block: Block,
    /// What is owed there. The first way to arrive sets it.
    debt: Option<i64>,
    is_loop: bool,
}

impl Translator<'_> {
    /// Translates a function whose first frame is open. Gives the block that it returns to, which is
    /// still to be filled, and whose parameter is the result.
    pub fn body(&mut self, function: FunctionId) -> Option<Block> {
        let (plan, nodes) = (self.plan, self.plan.functions[function].nodes.clone());
        let mut course = Course { joins: HashMap::new(), debt: 0, ending: None };
        let mut is_straight = vec![false; nodes.len()];
        is_straight[0] = true;
        for node in nodes.clone() {
            for (edge, target) in plan.nodes[node].next.targets().enumerate() {
                let is_taken = edge == 0 && matches!(plan.nodes[node].next, Next::Branch { .. });
                if target == node + 1 && !is_taken {
                    is_straight[target - nodes.start] = true;
                } else {
                    let join = self.join(&mut course, target);
                    if target <= node {
                        (join.debt, join.is_loop) = (Some(0), true);
                    }
                }
            }
        }
        // What follows a call that never returns is reached by nothing.
        nodes.clone().filter(|node| !is_straight[node - nodes.start]).for_each(|node| _ = self.join(&mut course, node));

        self.go(&mut course, nodes.start);
        for node in nodes {
            if let Some(join) = course.joins.get_mut(&node) {
                course.debt = *join.debt.get_or_insert(0);
                if join.is_loop { self.ir.switch_to_block(join.block) } else { self.ir.enter(join.block) }
            }
            self.node(&mut course, node);
        }
        course.ending
    }

    fn join<'c>(&mut self, course: &'c mut Course, node: NodeId) -> &'c mut Join {
        course.joins.entry(node).or_insert_with(|| Join { block: self.ir.create_block(), debt: None, is_loop: false })
    }

    fn node(&mut self, course: &mut Course, node: NodeId) {
        let (next, pc) = (self.plan.nodes[node].next, self.plan.nodes[node].pc);
        let steps = i64::from(self.code.instructions[pc].class().is_some());
        if next.targets().any(|target| target <= node) {
            self.close_loop(course, node, steps);
        }
        let owed = course.debt;
        course.debt += steps;
        match next {
            Next::Exit => {
                let failure = self.ir.failure();
                self.ir.ins().jump(failure, &[]);
            }
            Next::Go(to) => {
                self.instruction(node);
                self.go(course, to);
            }
            Next::Branch { taken, other } => self.branch(course, node, taken, other),
            Next::Inline(start) => {
                self.inline(node, start);
                self.go(course, start);
            }
            Next::Resume(then) => {
                self.resume(node);
                self.go(course, then);
            }
            Next::Call { function, then } => {
                self.call(course, node, function, then, owed);
                self.go(course, then);
            }
            Next::Return => self.leave(course, node),
        }
        self.fail_at(node, owed, false);
    }

    /// Pays, counts and looks at the fuel before the jump or branch, so that its edge needs no code.
    fn close_loop(&mut self, course: &mut Course, node: NodeId, steps: i64) {
        self.count(node, 1);
        let fuel = self.pay(course.debt + steps);
        course.debt = -steps;
        self.ir.require_that(fuel, IntCC::SignedGreaterThanOrEqual, 0);
        self.fail_at(node, course.debt, true);
    }

    fn branch(&mut self, course: &mut Course, node: NodeId, taken: NodeId, other: NodeId) {
        let Action::Branch { on, when, .. } = *self.plan.action(self.code, node) else { unreachable!("it branches") };
        let on = self.get(node, on).value;
        let stays = self.ir.compare(on, if when { IntCC::Equal } else { IntCC::NotEqual }, 0);
        if taken <= node {
            let (again, onward) = (course.joins[&taken].block, self.ir.create_block());
            self.ir.ins().brif(stays, onward, &[], again, &[]);
            self.ir.enter(onward);
            self.count(node, -1);
        } else {
            let (edge, onward, debt) = (self.ir.create_block(), self.ir.create_block(), course.debt);
            self.ir.ins().brif(stays, onward, &[], edge, &[]);
            self.ir.enter(edge);
            self.count(node, 1);
            self.go(course, taken);
            self.ir.enter(onward);
            course.debt = debt;
        }
        self.go(course, other);
    }

    fn go(&mut self, course: &mut Course, to: NodeId) {
        if let Some(join) = course.joins.get_mut(&to) {
            self.pay(course.debt - *join.debt.get_or_insert(course.debt));
            self.ir.ins().jump(join.block, &[]);
        }
    }

    /// Gives the fuel that is left.
    pub fn pay(&mut self, steps: i64) -> Value {
        let mut fuel = self.ir.use_var(self.fuel);
        if steps != 0 {
            fuel = self.ir.ins().iadd_imm_s(fuel, -steps);
            self.ir.def_var(self.fuel, fuel);
        }
        fuel
    }

    pub fn count(&mut self, counter: usize, times: i64) {
        if self.plan.purpose == (Purpose::Run { is_counted: true }) {
            let before = self.cell(OWN + counter);
            let after = self.ir.ins().iadd_imm_s(before, times);
            self.set_cell(OWN + counter, after);
        }
    }
}
