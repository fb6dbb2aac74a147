//! The last line of the memory limit.
//!
//! The machine and the prover count what they hold, and stop with the place in the listing. Whatever
//! they cannot see (a compiler's tree, a clause's numbers, a line of a trace) passes through this
//! allocator, which ends the process with a message where it would outgrow the limit or abort.
//!
//! Invariant: every request goes to [`System`] unchanged, and nothing here allocates or unwinds.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU8};

use super::{Status, system};
use crate::machine::code_allowance;
use crate::word::affordable;

/// The process before it has read anything: its code, libraries and stack.
const FOOTPRINT: u64 = 7 << 20;
/// A limit this low is taken to mean the run's own data, since the process needs about as much.
const LEAST_SHARED: u64 = 16 << 20;
/// Reading and compiling a listing may take this much under any limit.
const LEAST_CEILING: u64 = 32 << 20;
/// A thread reports its bytes in amounts of at least this, so that threads rarely share a write.
const BATCH: i64 = 4 << 10;
/// The system allocator's own bytes for each block.
const HEADER: i64 = 16;
/// Only the prover's tables are aligned to this. It counts them itself, since it uses them bit by bit.
const HUGE_PAGE: usize = 2 << 20;

static IN_USE: AtomicI64 = AtomicI64::new(0);
static CEILING: AtomicI64 = AtomicI64::new(i64::MAX);
static STATUS: AtomicU8 = AtomicU8::new(Status::Stopped as u8);

thread_local! {
    static UNREPORTED: Cell<i64> = const { Cell::new(0) };
}

/// Holds the process to `max_memory`, and returns the part of it that is left for runs and proofs.
pub(super) fn impose(max_memory: u64) -> u64 {
    // Vectors reserve a little more than they touch, and a run's own refusal should come first.
    let ceiling = max_memory.max(LEAST_CEILING).saturating_add(max_memory / 16);
    CEILING.store(ceiling.try_into().unwrap_or(i64::MAX), Relaxed);
    let shared = max_memory.saturating_sub(FOOTPRINT + code_allowance(max_memory));
    affordable(shared.max(max_memory.min(LEAST_SHARED)))
}

/// Sets the exit code of a refusal.
pub(super) fn refuse_with(status: Status) {
    STATUS.store(status as u8, Relaxed);
}

#[cold]
fn refuse(message: &str) -> ! {
    static IS_REFUSING: AtomicBool = AtomicBool::new(false);
    while IS_REFUSING.swap(true, Relaxed) {
        // Another thread is about to end the process.
        std::thread::yield_now();
    }
    let _ = std::io::stderr().write_all(message.as_bytes());
    system::exit_at_once(STATUS.load(Relaxed))
}

#[inline]
fn charge(layout: Layout, bytes: i64) {
    if layout.align() >= HUGE_PAGE {
        return;
    }
    let unreported = UNREPORTED.get().saturating_add(bytes);
    if unreported.abs() < BATCH {
        return UNREPORTED.set(unreported);
    }
    UNREPORTED.set(0);
    if IN_USE.fetch_add(unreported, Relaxed).saturating_add(unreported) > CEILING.load(Relaxed) && bytes > 0 {
        refuse("error: the memory limit was reached; raise `--max-memory`\n");
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        refuse("error: the system has no more memory to give; raise its limit (`ulimit -v`), or ask for less\n");
    }
    block
}

/// The allocator of the `wordram` command.
pub struct Allocator;

// SAFETY: each method passes its caller's guarantees on to the same method of `System`.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        charge(layout, (layout.size() as i64).saturating_add(HEADER));
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        charge(layout, (layout.size() as i64).saturating_add(HEADER));
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        charge(layout, size as i64 - layout.size() as i64);
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        charge(layout, -(layout.size() as i64 + HEADER));
        unsafe { System.dealloc(block, layout) }
    }
}
