//! Runs the common instructions in bulk.
//!
//! Steps are paid for a stretch at a time: from wherever control arrives, up to the next instruction
//! that transfers it. Whatever is out of the ordinary (a fault, a limit, input and output, an array
//! passed to a routine) makes the loop give up before that instruction and take back the rest of the
//! stretch, so the single-step path meets it in exactly the state and at the count it would have
//! reached alone.

mod lower;
mod op;
mod portable;

use crate::isa::Code;
use crate::machine::engine::{ENGINE, Engine, allowance, compiles};
use crate::machine::limits::has_free_loop;
use crate::machine::native::Gates;
use crate::machine::{Options, State};
use crate::word::Words;
use op::{Call, Op, REGISTERS};

pub(super) struct FastCode<V> {
    /// One for each instruction, at the same index.
    slots: Vec<Slot>,
    calls: Vec<Call>,
    gates: Option<Gates<V>>,
}

struct Slot {
    op: Op,
    /// The steps from here to the end of the stretch.
    steps: u64,
    /// How often a stretch was started here, less how often one was given up here.
    entries: i64,
    /// From so many entries on, the loop stops here to try a gate to machine code.
    gate: i64,
}

impl Slot {
    fn is_at_gate(&self) -> bool {
        self.entries >= self.gate
    }

    fn wait(&mut self, entries: u64) {
        self.gate = if entries == 0 { i64::MIN } else { self.entries.saturating_add_unsigned(entries) };
    }
}

/// What came of arriving at a gate.
pub(super) struct Passage {
    pub steps: u64,
    /// The arrivals to let pass before the gate is tried again.
    pub wait: u64,
}

impl<V: Clone + Default + 'static> FastCode<V> {
    /// `None` for code that only the single-step path can run.
    pub fn new<W: Words<Word = V>>(code: &Code, words: &W, options: &Options) -> Option<FastCode<V>> {
        if *ENGINE == Engine::Plain || code.registers.len() > REGISTERS || has_free_loop(code) {
            return None;
        }

        let needed = code.instructions.len() * size_of::<Slot>() + REGISTERS * size_of::<V>();

        let spare = allowance(words.max_memory()).checked_sub(needed as u64)?;
        let mut calls = Vec::new();
        let ops = (0..code.instructions.len()).map(|pc| lower::lower(code, pc, &mut calls));
        let mut slots: Vec<Slot> = ops.map(|op| Slot { op, steps: 0, entries: 0, gate: i64::MAX }).collect();
        let mut steps = 0;
        for (slot, instruction) in slots.iter_mut().zip(&code.instructions).rev() {
            steps = match slot.op {
                Op::Leave => 0,
                op => u64::from(instruction.class().is_some()) + if op.ends_stretch() { 0 } else { steps },
            };
            slot.steps = steps;
        }
        let gates =
            compiles(options.limits).then(|| Gates::new(code, options, spare, *ENGINE == Engine::Native)).flatten();
        gates.iter().flat_map(Gates::waits).for_each(|(pc, entries)| slots[pc].wait(entries));
        Some(FastCode { slots, calls, gates })
    }

    /// Runs from `state.pc` for at most `allowed` steps, and returns how many it took. The
    /// instruction that is then at `state.pc` has not run.
    #[inline]
    pub fn run<W: Words<Word = V>>(&mut self, code: &Code, words: &W, state: &mut State<V>, allowed: u64) -> u64 {
        let mut left = allowed;
        loop {
            if let (Some(gates), slot) = (&mut self.gates, &mut self.slots[state.pc])
                && slot.is_at_gate()
            {
                let Passage { steps, wait } = gates.pass(code, words, state, left);
                slot.wait(wait);
                left -= steps;
                if steps > 0 {
                    continue;
                }
            }
            let (start, steps) = (state.pc, self.run_stretches(code, words, state, left));
            left -= steps;
            if (state.pc, steps) == (start, 0) || !self.slots[state.pc].is_at_gate() {
                return allowed - left;
            }
        }
    }

    /// The same without machine code. It also stops on arriving at a gate.
    #[inline]
    fn run_stretches<W: Words<Word = V>>(&mut self, code: &Code, words: &W, state: &mut State<V>, allowed: u64) -> u64 {
        let first = &mut self.slots[state.pc];
        let (Some(fuel), false) = (allowed.checked_sub(first.steps), matches!(first.op, Op::Leave)) else { return 0 };
        first.entries += 1;
        let fuel = self.run_portably(code, words, state, fuel);
        let last = &mut self.slots[state.pc];
        last.entries -= 1;
        allowed - fuel.wrapping_add(last.steps)
    }

    /// Adds how often each instruction ran since the last settling.
    pub fn settle(&mut self, executions: &mut [u64]) {
        self.gates.iter_mut().for_each(|gates| gates.settle(executions));
        let mut flow = 0;
        for (slot, executions) in self.slots.iter_mut().zip(executions) {
            slot.gate = slot.gate.saturating_sub(slot.entries);
            flow += std::mem::take(&mut slot.entries);
            *executions += flow as u64;
            if slot.op.ends_stretch() {
                flow = 0;
            }
        }
    }
}
