//! The conditions that the code has made sure of on every way to where it is. Cranelift computes a
//! repeated condition only once, but would branch on it each time.

use std::collections::{BTreeSet, HashMap};

use cranelift_codegen::ir::{DataFlowGraph, InstructionData, Opcode, Type, Value};

use super::Translator;
use crate::source::descend;

/// Conditions that hold, and words that are the offset of an element. Each stands for all that are computed alike.
pub(super) type Facts = BTreeSet<Value>;

/// So that a long stretch of code does not take quadratic time.
const MOST_FACTS: usize = 32;

/// Finds the first value that was computed as another is.
#[derive(Default)]
pub(super) struct Numbering {
    of_value: HashMap<Value, Value>,
    of_computation: HashMap<(InstructionData, Type), Value>,
}

impl Numbering {
    fn first_like(&mut self, graph: &mut DataFlowGraph, value: Value) -> Value {
        let value = graph.resolve_aliases(value);
        let Some(mut data) =
            graph.value_def(value).inst().map(|it| graph.insts[it]).filter(|it| is_repeatable(graph, it))
        else {
            return value;
        };
        if let Some(&first) = self.of_value.get(&value) {
            return first;
        }
        let operands = data.arguments(&graph.value_lists).to_vec();
        let operands: Vec<Value> = operands.into_iter().map(|it| descend(|| self.first_like(graph, it))).collect();
        data.arguments_mut(&mut graph.value_lists).copy_from_slice(&operands);
        let first = *self.of_computation.entry((data, graph.value_type(value))).or_insert(value);
        *self.of_value.entry(value).or_insert(first)
    }
}

/// Whether it has one result, which only its operands decide. These are what indices and guards are made of.
fn is_repeatable(graph: &DataFlowGraph, data: &InstructionData) -> bool {
    use Opcode::*;
    data.memflags().is_some_and(|flags| graph.mem_flags[flags].readonly())
        || matches!(data.opcode(), Iconst | Iadd | Isub | Imul | Band | Ushr | Icmp | Ireduce | Uextend | Sextend)
}

impl Translator<'_> {
    /// Says whether it is news.
    pub fn note(&mut self, fact: Value) -> bool {
        let Some(facts) = &mut self.facts else { return true };
        if facts.len() >= MOST_FACTS {
            facts.pop_first();
        }
        facts.insert(self.numbering.first_like(&mut self.ir.func.dfg, fact))
    }

    pub fn is_noted(&mut self, fact: Value) -> bool {
        self.facts.as_ref().is_some_and(|facts| facts.contains(&self.numbering.first_like(&mut self.ir.func.dfg, fact)))
    }

    /// Gives up unless the condition holds, which may be known.
    pub fn make_sure(&mut self, condition: Value) {
        if self.note(condition) {
            self.ir.require(condition);
        }
    }
}
