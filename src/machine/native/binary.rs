//! Machine code in memory, and the one call into it.
//!
//! This file holds all of the machine's `unsafe`. It rests on one invariant, which [`super::translate`]
//! keeps: the code touches no memory but
//! - its workspace and its own stack, whose depth [`Needs`] bounds;
//! - the registers, at indices of the program that it was made from, and the words that aliases stand for;
//! - the heap's blocks, and their elements at an index that it has just compared with their number;
//! - the records, whose length [`Needs`] bounds too.
//!
//! All of these stay where they are meanwhile, since whatever allocates makes the code give up first.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::sync::{LazyLock, Mutex, PoisonError};

use cranelift_codegen::Context;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use memmap2::MmapMut;

use super::needs::{Needs, RECORD_WORDS};
use super::plan::Plan;
use super::scratch::Loan;
use super::translate::Translation;
use super::workspace::{self, Anchor, FUEL, RECORDS};
use crate::isa::Code;
use crate::machine::State;
use crate::machine::heap::BlockId;
use crate::word::Words;

/// The back end for this processor, if the system allows new code. No test tries Cranelift's other back ends.
pub(super) static HOST: LazyLock<Option<OwnedTargetIsa>> = LazyLock::new(|| {
    let is_tried = cfg!(all(any(target_arch = "x86_64", target_arch = "aarch64"), target_endian = "little"));
    // Cranelift's arena would panic at a refusal, so a page is tried first.
    MmapMut::map_anon(1).and_then(MmapMut::make_exec).ok()?;
    back_end(cranelift_native::builder().ok().filter(|_| is_tried)?)
});

pub(super) fn back_end(processor: isa::Builder) -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // 128-bit words as arguments and results.
        ("enable_llvm_abi_extensions", "true"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).ok()?;
    }
    processor.finish(settings::Flags::new(flags)).ok()
}

/// Where a vector has its pointer and its length, in bytes. It is three words, in an order that is not promised.
pub(super) fn vector_fields<T: Default>() -> [usize; 2] {
    let mut vector = Vec::<T>::with_capacity(2);
    vector.push(T::default());
    const { assert!(size_of::<Vec<T>>() == size_of::<[usize; 3]>()) };
    // SAFETY: the sizes agree, and none of the three is padding.
    let fields: [usize; 3] = unsafe { std::mem::transmute_copy(&vector) };
    [vector.as_ptr().addr(), vector.len()].map(|wanted| {
        8 * fields.iter().position(|&field| field == wanted).expect("a vector holds its pointer and length")
    })
}

pub(super) struct Binary {
    entry: unsafe extern "C" fn(workspace: *mut u64, fuel: i64, room: i64),
    /// Owns the code. The lock only lets threads share it, as it is not used again until it is freed.
    module: Mutex<Option<JITModule>>,
    needs: Needs,
    anchors: Vec<Anchor>,
    blank: Vec<u64>,
    word: TypeId,
    registers: usize,
}

/// What a visit to the code came to.
pub(super) struct Visit {
    pub steps: u64,
    /// The words of the records that it left.
    pub recorded: usize,
}

impl Binary {
    /// `None` if the system has no room for it.
    pub fn new(code: &Code, plan: &Plan, translation: Translation) -> Option<Binary> {
        const BYTES_PER_INSTRUCTION: usize = 128;
        let Translation { functions, anchors, cells, layouts } = translation;
        // One mapping keeps the functions within reach of each other's calls.
        let instructions: usize = functions.iter().map(|function| function.dfg.num_insts()).sum();
        let arena = ArenaMemoryProvider::new_with_size((1 << 16) + BYTES_PER_INSTRUCTION * instructions).ok()?;
        let mut builder = JITBuilder::with_isa(HOST.clone()?, default_libcall_names());
        builder.memory_provider(Box::new(arena));
        let mut module = JITModule::new(builder);

        let declared = functions.iter().map(|function| module.declare_anonymous_function(&function.signature).ok());
        let (ids, mut stack_bytes) = (declared.collect::<Option<Vec<_>>>()?, 0);
        for (&id, function) in ids.iter().zip(functions) {
            // The return address, the frame pointer, and a helper's own frame.
            let beside_frame = 64 + 16 * function.signature.params.len() as u64;
            let mut context = Context::for_function(function);
            let defined = module.define_function(id, &mut context);
            debug_assert!(defined.is_ok(), "{defined:?}");
            let frame = defined.ok().and(context.compiled_code()?.buffer.frame_layout())?;
            stack_bytes = stack_bytes.max(u64::from(frame.frame_to_fp_offset) + beside_frame);
        }
        module.finalize_definitions().ok()?;
        let record_words = layouts.values().map(|items| items.len() + 1).max().unwrap_or(0);
        Some(Binary {
            // SAFETY: the first function of a translation has this signature.
            entry: unsafe {
                std::mem::transmute::<*const u8, unsafe extern "C" fn(*mut u64, i64, i64)>(
                    module.get_finalized_function(ids[0]),
                )
            },
            module: Mutex::new(Some(module)),
            needs: Needs::of(code, plan, record_words, stack_bytes),
            blank: workspace::blank(code.bits, cells + anchors.len()),
            anchors,
            word: if code.bits <= 64 { TypeId::of::<u64>() } else { TypeId::of::<u128>() },
            registers: code.registers.len(),
        })
    }

    pub fn workspace(&self) -> Vec<u64> {
        self.blank.clone()
    }

    /// Runs for at most `allowed` steps, with frames of at most `slack` space. `None` if a limit is too
    /// near to start, or if the code names something that does not exist now.
    pub fn run<W: Words>(
        &self,
        (code, words): (&Code, &W),
        (state, loan): (&mut State<W::Word>, &Loan),
        (workspace, records): (&mut [u64], &mut [W::Word]),
        [allowed, slack]: [u64; 2],
    ) -> Option<Visit> {
        assert!(TypeId::of::<W::Word>() == self.word && state.registers.len() >= self.registers);
        assert!(workspace.len() == self.blank.len() && (records.len() == RECORD_WORDS || !self.needs.has_records()));
        let fuel = allowed.checked_sub(self.needs.steps)?.min(1 << 62) as i64;
        let room = self.needs.room(words, state)?.min(slack) as i64;
        let first_anchor = workspace.len() - self.anchors.len();
        for (cell, &anchor) in workspace[first_anchor..].iter_mut().zip(&self.anchors) {
            *cell = address(code, state, loan, anchor)? as u64;
        }
        let start = records.as_mut_ptr().expose_provenance() as u64;
        workspace[RECORDS] = start;
        // SAFETY: the anchors and the records cover what the invariant above names, and their words
        // are integers, for which every bit pattern is valid.
        unsafe { (self.entry)(workspace.as_mut_ptr(), fuel, room) };
        let recorded = (workspace[RECORDS] - start) as usize / size_of::<W::Word>();
        Some(Visit { steps: (fuel - workspace[FUEL] as i64) as u64, recorded })
    }
}

/// Each is derived from its vector's own pointer, so that taking one does not revoke another.
fn address<V: Clone + Default>(code: &Code, state: &mut State<V>, loan: &Loan, anchor: Anchor) -> Option<usize> {
    let blocks = state.heap.blocks.as_mut_ptr();
    let of_block = |block: BlockId| blocks.wrapping_add(block as usize).expose_provenance();
    Some(match anchor {
        Anchor::Registers => state.registers.as_mut_ptr().expose_provenance(),
        Anchor::Blocks => of_block(0),
        Anchor::Row(array) => of_block(State::block_of(&state.links, &state.heap, code[array].link)?),
        Anchor::Lent(array) => of_block(loan.block_of(array)?),
        Anchor::Word(alias) => {
            let (vector, index) = state.home(code, alias)?;
            vector.as_mut_ptr().wrapping_add(index).expose_provenance()
        }
    })
}

impl Drop for Binary {
    fn drop(&mut self) {
        if let Some(module) = self.module.get_mut().unwrap_or_else(PoisonError::into_inner).take() {
            // SAFETY: the code runs only while `self` is borrowed, and `entry` goes with it.
            unsafe { module.free_memory() };
        }
    }
}
