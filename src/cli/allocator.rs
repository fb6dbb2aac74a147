//! The last line of the memory limit.
//!
//! The machine and the prover count what they hold, and stop with the place in the listing. Whatever
//! they cannot see (a compiler's tree, a clause's numbers, a line of a trace) passes through this
//! allocator, which ends the process with a message where it would outgrow the limit or abort.
//!
//! Invariant: a request fails or goes to [`System`] unchanged, and nothing here allocates or unwinds.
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
const FOOTPRINT: u64 = 13 << 20;
/// Cranelift's code, once it has run. Under a lower limit than the second, the run's data needs the room more.
const COMPILER: u64 = 5 << 20;
const LEAST_WITH_COMPILER: u64 = 128 << 20;
/// A limit this low is taken to mean the run's own data, since the process needs about as much.
const LEAST_SHARED: u64 = 16 << 20;
/// Reading and compiling a listing may take this much under any limit.
const LEAST_CEILING: u64 = 32 << 20;
/// A thread reports its bytes in amounts of at least this, so that threads rarely share a write.
const BATCH: i64 = 4 << 10;
/// No smaller request is made just to learn whether it would be granted.
const LARGE: usize = 64 << 20;
/// No system grants more, and sums of such sizes cannot overflow.
const LARGEST: usize = 1 << 56;
/// Only the prover's tables are aligned to this. It counts them itself, since it uses them bit by bit.
const HUGE_PAGE: usize = 2 << 20;

const OVER_THE_LIMIT: &str = "error: the memory limit was reached; raise `--max-memory`\n";
const NOT_GRANTED: &str =
    "error: the system has no more memory to give; raise its limit (`ulimit -v`), or ask for less\n";

static IN_USE: AtomicI64 = AtomicI64::new(0);
static CEILING: AtomicI64 = AtomicI64::new(i64::MAX);
static STATUS: AtomicU8 = AtomicU8::new(Status::Stopped as u8);

thread_local! {
    static UNREPORTED: Cell<i64> = const { Cell::new(0) };
    /// Why this thread was last denied a block.
    static DENIED: Cell<Option<&str>> = const { Cell::new(None) };
}

/// Holds the process to `max_memory`, and returns the part of it that is left for runs and proofs, and
/// whether they may make machine code.
pub(super) fn impose(max_memory: u64) -> (u64, bool) {
    // Vectors reserve a little more than they touch, and a run's own refusal should come first.
    let ceiling = max_memory.max(LEAST_CEILING).saturating_add(max_memory / 16);
    CEILING.store(ceiling.try_into().unwrap_or(i64::MAX), Relaxed);
    let may_compile = cfg!(feature = "jit") && max_memory >= LEAST_WITH_COMPILER;
    let shared =
        max_memory.saturating_sub(FOOTPRINT + code_allowance(max_memory) + if may_compile { COMPILER } else { 0 });
    (affordable(shared.max(max_memory.min(LEAST_SHARED))), may_compile)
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

/// Turns a request down. One for many plain bytes may be a question (`try_reserve`), so it gets the
/// answer no; if it was not, the standard library aborts, and that becomes the refusal. No other gets
/// that answer, since dashu-int would panic.
#[cold]
fn deny(layout: Layout, size: usize, message: &'static str) -> *mut u8 {
    extern "C" fn on_abort(_signal: i32) {
        if let Some(message) = DENIED.get() {
            refuse(message);
        }
    }
    if size < LARGE || layout.align() > 1 {
        refuse(message);
    }
    DENIED.set(Some(message));
    system::handle_abort(on_abort);
    std::ptr::null_mut()
}

/// Counts `bytes` more or fewer, and says whether the process is still known to be below its ceiling.
#[inline]
fn charge(layout: Layout, bytes: i64) -> bool {
    if layout.align() >= HUGE_PAGE {
        return true;
    }
    let unreported = UNREPORTED.get() + bytes;
    if unreported.abs() < BATCH {
        UNREPORTED.set(unreported);
        return true;
    }
    UNREPORTED.set(0);
    let add = |in_use: i64| Some(in_use + unreported).filter(|&total| bytes <= 0 || total <= CEILING.load(Relaxed));
    IN_USE.fetch_update(Relaxed, Relaxed, add).is_ok()
}

/// Gets a block of `size` bytes, of which `added` are new.
#[inline]
fn provide(layout: Layout, size: usize, added: i64, ask: impl FnOnce() -> *mut u8) -> *mut u8 {
    if size > LARGEST {
        return deny(layout, size, NOT_GRANTED);
    }
    if !charge(layout, added) {
        return deny(layout, size, OVER_THE_LIMIT);
    }
    let block = ask();
    if block.is_null() {
        charge(layout, -added);
        return deny(layout, size, NOT_GRANTED);
    }
    block
}

/// The allocator of the `wordram` command.
pub struct Allocator;

// SAFETY: each method passes its caller's guarantees on to the same method of `System`, or fails.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        provide(layout, layout.size(), with_header(layout), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        provide(layout, layout.size(), with_header(layout), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        provide(layout, size, size as i64 - layout.size() as i64, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        charge(layout, -with_header(layout));
        unsafe { System.dealloc(block, layout) }
    }
}

/// The system's allocator adds bytes of its own to each block.
#[inline]
fn with_header(layout: Layout) -> i64 {
    (layout.size() as i64).saturating_add(16)
}
