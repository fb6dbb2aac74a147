//! Control flow, and the fuel that follows it.
//!
//! Steps are not paid for one by one. At each node the code owes a number of them that is known
//! when it is compiled, and it pays only where two ways meet with different debts or a loop closes.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use super::facts::Facts;
use crate::isa::{Action, Reg};
use crate::machine::native::plan::{FunctionId, Next, NodeId};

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
    /// What holds on every way so far.
    facts: Option<Facts>,
    is_loop: bool,
}

impl Translator<'_> {
    /// Translates a function whose first frame is open. Gives the block that it returns to, which is
    /// still to be filled, and whose parameter is the result.
    pub fn body(&mut self, function: FunctionId) -> Option<Block> {
        let (plan, nodes) = (self.plan, self.plan.functions[function].nodes.clone());
        let mut course = Course { joins: HashMap::new(), debt: 0, ending: None };
        self.find_loops(nodes.clone());
        let mut is_straight = vec![false; nodes.len()];
        is_straight[0] = true;
        for node in nodes.clone() {
            for (edge, target) in plan.nodes[node].next.targets().enumerate() {
                let is_taken = edge == 0 && matches!(plan.nodes[node].next, Next::Branch { .. });
                if target == node + 1 && !is_taken {
                    is_straight[target - nodes.start] = true;
                } else {
                    let join = self.join(&mut course, target);
                    join.is_loop |= target <= node;
                }
            }
        }
        // What follows a call that never returns is reached by nothing.
        nodes.clone().filter(|node| !is_straight[node - nodes.start]).for_each(|node| _ = self.join(&mut course, node));

        self.facts = Some(Facts::new());
        self.go(&mut course, nodes.start);
        for node in nodes {
            if let Some(join) = course.joins.get_mut(&node) {
                (course.debt, self.at) = (*join.debt.get_or_insert(0), Some(node));
                self.facts = Some(join.facts.take().filter(|_| !join.is_loop).unwrap_or_default());
                if join.is_loop { self.ir.switch_to_block(join.block) } else { self.ir.enter(join.block) }
            }
            self.node(&mut course, node);
        }
        self.facts = None;
        course.ending
    }

    fn join<'c>(&mut self, course: &'c mut Course, node: NodeId) -> &'c mut Join {
        course.joins.entry(node).or_insert_with(|| Join {
            block: self.ir.create_block(),
            debt: None,
            facts: None,
            is_loop: false,
        })
    }

    fn node(&mut self, course: &mut Course, node: NodeId) {
        let (next, pc) = (self.plan.nodes[node].next, self.plan.nodes[node].pc);
        let owed = course.debt;
        if let Some(class) = self.code.instructions[pc].class() {
            course.debt += 1;
            self.weigh(class);
        }
        match next {
            Next::Exit => {
                let failure = self.ir.failure();
                self.ir.ins().jump(failure, &[]);
            }
            Next::Go(to) if to <= node => self.jump_back(course, node, to),
            Next::Go(to) => {
                self.instruction(node, !course.joins.contains_key(&node));
                self.go(course, to);
            }
            Next::Branch { taken, other, .. } if taken <= node => self.branch_back(course, node, taken, other, owed),
            Next::Branch { taken, other, counts_taken } => self.branch(course, node, [taken, other], counts_taken),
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
        self.fail_at(node, owed);
    }

    /// Pays what is owed beyond the debt at the start of a loop, and gives that block.
    fn close_loop(&mut self, course: &mut Course, node: NodeId, start: NodeId) -> Block {
        let Join { block, debt: Some(debt), .. } = course.joins[&start] else {
            unreachable!("a loop starts before it ends")
        };
        self.count(node);
        self.move_to(Some(start));
        self.pay(std::mem::replace(&mut course.debt, debt) - debt);
        block
    }

    fn jump_back(&mut self, course: &mut Course, node: NodeId, start: NodeId) {
        let (again, fuel, failure) = (self.close_loop(course, node, start), self.pay(0), self.ir.failure());
        let has_fuel = self.ir.compare(fuel, IntCC::SignedGreaterThanOrEqual, 0);
        self.ir.ins().brif(has_fuel, again, &[], failure, &[]);
        self.fail_at(start, course.debt);
    }

    /// Everything is done before the branch, so that its edge back needs no code. `owed` is the debt before it.
    fn branch_back(&mut self, course: &mut Course, node: NodeId, start: NodeId, other: NodeId, owed: i64) {
        self.require_fuel();
        self.fail_at(node, owed);
        let (again, stays, onward) =
            (self.close_loop(course, node, start), self.is_not_taken(node), self.ir.create_block());
        self.ir.ins().brif(stays, onward, &[], again, &[]);
        self.ir.enter(onward);
        self.count(self.plan.counter_of_misses(node));
        self.go(course, other);
    }

    fn branch(&mut self, course: &mut Course, node: NodeId, [taken, other]: [NodeId; 2], counts_taken: bool) {
        let (stays, onward, away) = (self.is_not_taken(node), self.ir.create_block(), self.ir.create_block());
        let (on, when) = self.condition(node);
        // Cranelift puts the second target next, so that is the likelier.
        if counts_taken {
            let leaves = self.ir.ins().icmp_imm_u(IntCC::Equal, stays, 0);
            self.ir.ins().brif(leaves, away, &[], onward, &[]);
        } else {
            self.ir.ins().brif(stays, onward, &[], away, &[]);
        }
        for (edge, to, is_counted) in [(away, taken, counts_taken), (onward, other, !counts_taken)] {
            self.ir.enter(edge);
            self.at = Some(node);
            self.learn(node, on, when == (edge == away));
            if is_counted {
                self.count(node);
            }
            self.go(course, to);
        }
    }

    fn condition(&self, node: NodeId) -> (Reg, bool) {
        let Action::Branch { on, when, .. } = *self.plan.action(self.code, node) else { unreachable!("it branches") };
        (on, when)
    }

    fn is_not_taken(&mut self, node: NodeId) -> Value {
        let (on, when) = self.condition(node);
        let on = self.get(node, on).value;
        self.ir.compare(on, if when { IntCC::Equal } else { IntCC::NotEqual }, 0)
    }

    fn go(&mut self, course: &mut Course, to: NodeId) {
        self.move_to(Some(to));
        if let Some(join) = course.joins.get_mut(&to) {
            self.pay(course.debt - *join.debt.get_or_insert(course.debt));
            join.facts = self.facts.as_ref().map(|facts| facts & join.facts.as_ref().unwrap_or(facts));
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

    pub fn require_fuel(&mut self) {
        let fuel = self.pay(0);
        self.ir.require_that(fuel, IntCC::SignedGreaterThanOrEqual, 0);
    }
}
