//! Which engine runs a program, and when.

use std::sync::LazyLock;

use super::{Limits, code_allowance};
use crate::isa::Code;

/// The bytes that a bulk engine's code may take, which under a low limit are still enough for a page of listing.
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
