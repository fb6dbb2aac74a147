//! The bulk loop as x86-64 machine code, for words of up to 128 bits. Choosing the next instruction
//! is most of an interpreter's time, and this does it once; `docs/performance.md` has the gain.
//!
//! This file holds all of the machine's `unsafe`. It rests on one invariant, which [`emit`] keeps: the
//! code touches no memory but
//! - the registers and the counters, at indices that are valid for the program it was made from;
//! - an array's words, at an index that it has just compared with the length in the array's view;
//! - its stack of frames, whose bounds it checks before each call and return;
//! - the tables, at an index that it has cut to their length.
//!
//! Registers and arrays stay where they are meanwhile, since whatever allocates, resizes or rebinds
//! makes the code return first.
#![allow(unsafe_code)]

mod emit;
mod guard;
mod operation;

use std::any::TypeId;
use std::collections::HashMap;

use dynasmrt::{AssemblyOffset, ExecutableBuffer};

use super::Slot;
use crate::isa::{Action, Code, Link, Pc};
use crate::machine::{Silent, State};
use crate::word::{Table, Words};

/// The entries kept of each table. From the last one on they are all alike.
const TABLE_LEN: usize = 129;
/// When the frames outgrow this, they are handed to the state and the stack starts again.
const STACK_WORDS: usize = 1 << 14;

pub(super) struct Native<V> {
    buffer: ExecutableBuffer,
    /// Where each instruction's code starts.
    starts: Vec<AssemblyOffset>,
    /// The call that each return address belongs to.
    calls: HashMap<u64, Pc>,
    /// The arrays that the code reads and writes by itself.
    links: Vec<Link>,
    views: Vec<View<V>>,
    tables: Vec<V>,
    /// The frames of calls that the state does not know of yet: for each, the earlier values of the
    /// routine's registers, and the return address.
    stack: Vec<u64>,
    registers: usize,
}

#[repr(C)]
struct View<V> {
    words: *mut V,
    len: usize,
}

/// What the code is given, and gives back. The layout is the same for any `V`.
#[repr(C)]
struct Context<'a, V> {
    registers: *mut V,
    entries: *mut u64,
    views: *const View<V>,
    tables: *const V,
    stack_base: *mut u64,
    stack_top: *mut u64,
    stack_end: *mut u64,
    fuel: u64,
    single_step: extern "sysv64" fn(&mut SingleStep, Pc) -> bool,
    stepper: &'a mut SingleStep<'a>,
}

/// Runs one instruction on the single-step path, and says whether it could.
type SingleStep<'a> = &'a mut dyn FnMut(Pc) -> bool;

extern "sysv64" fn single_step(stepper: &mut SingleStep, pc: Pc) -> bool {
    stepper(pc)
}

impl<V: Clone + Default + 'static> Native<V> {
    /// `None` for other words, for code that would take more than `max_bytes`, or where the system
    /// allows no new code.
    pub fn new<W: Words<Word = V>>(code: &Code, words: &W, slots: &[Slot], max_bytes: u64) -> Option<Native<V>> {
        let limbs = 1 + [TypeId::of::<u64>(), TypeId::of::<u128>()].iter().position(|&id| id == TypeId::of::<V>())?;
        let emit::Emitted { buffer, starts, returns, links } = emit::program(code, slots, limbs as i32, max_bytes)?;
        let calls = returns.into_iter().map(|(offset, pc)| (buffer.ptr(offset) as u64, pc)).collect();
        let tables =
            Table::ALL.into_iter().flat_map(|table| (0..TABLE_LEN as u64).map(move |k| words.table(table, k).ok()));
        let (tables, stack) = (tables.collect::<Option<_>>()?, vec![0; STACK_WORDS]);
        Some(Native { buffer, starts, calls, links, views: Vec::new(), tables, stack, registers: code.registers.len() })
    }

    /// Runs from `state.pc`, whose stretch is paid for, up to an instruction that it gives up at.
    /// Returns the fuel left, which may have wrapped below zero in paying for that one's stretch.
    pub fn run<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        state: &mut State<V>,
        entries: &mut [u64],
        fuel: u64,
    ) -> u64 {
        assert!(state.registers.len() >= self.registers && entries.len() == self.starts.len());
        self.views.clear();
        self.views.extend(self.links.iter().map(|&link| {
            let block = State::block_of(&state.links, &state.heap, link);
            let words = block.map(|block| state.heap[block].words.as_mut_slice()).unwrap_or_default();
            View { words: words.as_mut_ptr(), len: words.len() }
        }));
        // A frame takes as many bytes here as in the state, so this stack ends before either limit.
        let room = self.stack.len().min(state.room_for_frames(words.max_memory()));
        let stack = self.stack[..room].as_mut_ptr_range();
        let (registers, start) = (state.registers.as_mut_ptr(), self.buffer.ptr(self.starts[state.pc]));
        let mut stepper: SingleStep = &mut |pc| {
            state.pc = pc;
            state.step(code, words, &mut Silent).is_ok()
        };
        let mut context = Context {
            registers,
            entries: entries.as_mut_ptr(),
            views: self.views.as_ptr(),
            tables: self.tables.as_ptr(),
            stack_base: stack.start,
            stack_top: stack.start,
            stack_end: stack.end,
            fuel,
            single_step,
            stepper: &mut stepper,
        };
        // SAFETY: the buffer starts with a function of this signature, and `start` is one of its
        // instructions. The pointers in the context cover what the invariant above names, and `V`
        // is `u64` or `u128`, for which every bit pattern is valid.
        let pc = unsafe {
            let enter: extern "sysv64" fn(&mut Context<V>, *const u8) -> Pc = std::mem::transmute(self.buffer.as_ptr());
            enter(&mut context, start)
        };
        let (fuel, used) = (context.fuel, (context.stack_top.addr() - stack.start.addr()) / size_of::<u64>());
        state.pc = pc;
        if used > 0 {
            self.hand_over(code, words, state, used);
        }
        fuel
    }

    /// Gives the state the frames that are still open.
    #[cold]
    fn hand_over<W: Words<Word = V>>(&self, code: &Code, words: &W, state: &mut State<V>, used: usize) {
        let limbs = size_of::<V>() / size_of::<u64>();
        let (mut stack, mut frames) = (&self.stack[..used], Vec::new());
        while let [below @ .., address] = stack {
            let call = self.calls[address];
            let Action::Call { routine, .. } = code.instructions[call].action else {
                unreachable!("only calls have return addresses")
            };
            let earlier;
            (stack, earlier) = below.split_at(below.len() - limbs * code[routine].locals.registers.len());
            frames.push((routine, call, earlier));
        }
        for (routine, call, earlier) in frames.into_iter().rev() {
            let word = |limbs: &[u64]| words.word(&dashu_int::UBig::from_words(limbs).into()).unwrap_or_default();
            state.adopt_frame(code, routine, call, earlier.chunks(limbs).map(word));
        }
    }
}
