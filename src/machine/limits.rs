use std::time::{Duration, Instant};

use crate::isa::{Action, Code, Instruction, Pc};

/// The most calls that can be open at once.
pub(crate) const MAX_DEPTH: usize = 1 << 21;

/// The bytes that the bulk engines' code may take. They come on top of a run's own, so that it stops
/// at the same step on every engine.
pub(crate) fn code_allowance(max_memory: u64) -> u64 {
    max_memory / 128
}

/// What a run may use before it is stopped.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most steps of one run; 10^9 by default.
    pub max_steps: u64,
    /// The most bytes in arrays, frames, wide words, diagrams, output and the scratch space of an
    /// operation; 4 GiB by default. If the system grants less, that is the limit.
    pub max_memory: u64,
    /// The longest time for a run, or for a check or a proof at one word length. By default a proof
    /// has 60 seconds and the rest have no limit.
    pub timeout: Option<Duration>,
    /// Whether the process has room for Cranelift itself, beside `max_memory`.
    pub(crate) may_compile: bool,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_steps: 1_000_000_000, max_memory: 4 << 30, timeout: None, may_compile: true }
    }
}

impl Limits {
    /// When work that began at `start` must end.
    pub(crate) fn deadline(&self, start: Instant) -> Option<Instant> {
        start.checked_add(self.timeout?)
    }
}

/// Counts the free instructions that run in a loop without a step, so that the step limit can
/// stop them too. Code without such a loop never counts any.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spin {
    since_last_step: usize,
    pub total: u64,
}

impl Spin {
    pub fn record(&mut self, code: &Code, instruction: &Instruction, is_step: bool) {
        if is_step || matches!(instruction.action, Action::Return) {
            self.since_last_step = 0;
        } else if self.since_last_step < code.instructions.len() {
            self.since_last_step += 1;
        } else {
            self.total += 1;
        }
    }
}

/// Whether control can go round without a step, which only a [`Spin`] stops, and no bulk engine.
pub(super) fn has_free_loop(code: &Code) -> bool {
    let successors = |pc: Pc| {
        let instruction = &code.instructions[pc];
        let next = instruction.action.falls_through().then_some(pc + 1);
        [next, instruction.action.target()].into_iter().flatten().filter(|_| instruction.class().is_none())
    };
    // Peel off the instructions that no free one leads to; a loop is what remains.
    let mut incoming = vec![0_u32; code.instructions.len()];
    (0..incoming.len()).flat_map(successors).for_each(|pc| incoming[pc] += 1);
    let mut ready: Vec<Pc> = (0..incoming.len()).filter(|&pc| incoming[pc] == 0).collect();
    while let Some(pc) = ready.pop() {
        for successor in successors(pc) {
            incoming[successor] -= 1;
            ready.extend((incoming[successor] == 0).then_some(successor));
        }
    }
    incoming.iter().any(|&count| count > 0)
}
