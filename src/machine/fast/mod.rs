//! Runs the common instructions in bulk.
//!
//! Steps are paid for a stretch at a time: from wherever control arrives, up to the next instruction
//! that transfers it. Whatever is out of the ordinary (a fault, a limit, input and output, an array
//! passed to a routine) makes the loop give up before that instruction and take back the rest of the
//! stretch, so the single-step path meets it in exactly the state and at the count it would have
//! reached alone.

mod lower;
mod portable;

use std::sync::LazyLock;

use crate::isa::{Code, Pc, RoutineId};
use crate::machine::limits::code_allowance;
use crate::machine::native::Gates;
use crate::machine::{Limits, Options, State};
use crate::word::{Binary, Table, Ty, Unary, Words};

/// A register's index. The registers are padded to all its values, so no access needs a check.
type R = u16;
const REGISTERS: usize = 1 << R::BITS;

/// The bytes that its code may take, which under a low limit are still enough for a page of listing.
pub(super) fn allowance(max_memory: u64) -> u64 {
    code_allowance(max_memory).max(4 << 20)
}

/// How to run what is common. `WORDRAM_ENGINE` can ask for one engine, to compare them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Engine {
    /// Each of the others once it pays.
    Fastest,
    /// As machine code from the first step, where that is possible.
    Native,
    /// In a loop over prepared ops.
    Portable,
    /// One step at a time, like everything else.
    Plain,
}

pub(super) static ENGINE: LazyLock<Engine> = LazyLock::new(|| match std::env::var("WORDRAM_ENGINE").as_deref() {
    Ok("portable") => Engine::Portable,
    Ok("plain") => Engine::Plain,
    Ok("native") => Engine::Native,
    _ => Engine::Fastest,
});

/// Whether machine code is made.
pub(super) fn compiles(limits: Limits) -> bool {
    *ENGINE == Engine::Native || (*ENGINE == Engine::Fastest && limits.may_compile)
}

/// The single steps to take before the bulk loop is prepared, which does not pay for a short run.
pub(super) fn warm_up(code: &Code) -> u64 {
    if *ENGINE == Engine::Fastest { 200 + 8 * code.instructions.len() as u64 } else { 0 }
}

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

/// A call that passes only values, none of which needs narrowing.
struct Call {
    routine: RoutineId,
    /// Each parameter with its argument.
    moves: Vec<(R, R)>,
}

#[derive(Clone, Copy)]
struct Operands {
    to: R,
    a: R,
    b: R,
}

/// A comparison and the branch on its result, which is the next instruction.
#[derive(Clone, Copy)]
struct Test {
    operands: Operands,
    /// Whether the result is the opposite of the comparison that the op is named for.
    negated: bool,
    /// The outcome of that comparison on which the branch is taken.
    jump_on: bool,
    target: u32,
}

/// An element of an array of one dimension, and the register that it is read to or written from.
#[derive(Clone, Copy)]
struct Element {
    value: R,
    index: R,
    signed_index: bool,
    link: u16,
    low: i32,
}

/// Unless it carries types, an op reads and writes whole words.
#[derive(Clone, Copy)]
enum Op {
    Move(Operands),
    Neg(Operands),
    Not(Operands),
    Add(Operands),
    Sub(Operands),
    Mul(Operands),
    UnsignedDiv(Operands),
    UnsignedMod(Operands),
    And(Operands),
    Or(Operands),
    Xor(Operands),
    Shl(Operands),
    Shr(Operands),
    Blocks(Operands),
    Tops(Operands),
    Powers(Operands),
    /// With the types of the result and the operand.
    Unary(Unary, Operands, [Ty; 2]),
    /// With the types of the result and the operands.
    Binary(Binary, Operands, [Ty; 3]),
    /// Guards, with the types of what must hold the result, if there is one, and of the operands.
    Fits(Binary, [R; 2], [Ty; 3]),
    Below([R; 2], [Ty; 2]),
    Load(Element),
    Store(Element, Ty),
    /// An instruction for the single-step path that cannot end a stretch.
    Plain,
    IfEqual(Test),
    IfBelow(Test),
    IfLess(Test),
    /// The `add`, `upto` and `if` that close a `for` loop over whole words.
    Next {
        counter: R,
        limit: R,
        flag: R,
        signed: [bool; 2],
        target: u32,
    },
    Branch {
        on: R,
        when: bool,
        target: u32,
    },
    Jump(u32),
    Call(u32),
    Return,
    /// An instruction that the driver must see.
    Leave,
}

impl Op {
    fn table(table: Table) -> fn(Operands) -> Op {
        match table {
            Table::Blocks => Op::Blocks,
            Table::Tops => Op::Tops,
            Table::Powers => Op::Powers,
        }
    }

    fn ends_stretch(self) -> bool {
        matches!(self, Op::Branch { .. } | Op::Jump(_) | Op::Call(_) | Op::Return | Op::Leave)
    }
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

/// Whether control can go round without a step, which nothing in the bulk loop would stop.
fn has_free_loop(code: &Code) -> bool {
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
