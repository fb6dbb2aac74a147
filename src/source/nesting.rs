//! The depth of trees. It is bounded as they are built, so that every later pass may recurse.

use std::cell::OnceCell;

use super::{Problem, SourceError, SourceResult, Span};

/// How deep expressions, statements and routines may nest.
pub(crate) const MAX_NESTING: u32 = 5000;

pub(crate) fn too_deep(span: Span) -> SourceError {
    Problem::TooDeep(MAX_NESTING).at(span).help("split it up with variables or routines")
}

/// The depth of a node at `span` whose children have `depths`.
pub(crate) fn depth_above(span: Span, depths: impl IntoIterator<Item = u32>) -> SourceResult<u32> {
    let depth = 1 + depths.into_iter().max().unwrap_or(0);
    if depth > MAX_NESTING { Err(too_deep(span)) } else { Ok(depth) }
}

/// Runs one level of a pass over a tree, on a fresh stack if this one is nearly used up.
pub(crate) fn descend<T>(level: impl FnOnce() -> T) -> T {
    // Asking the system where the stack ends takes a tenth of a short run, so the first levels go without.
    const UNASKED_BYTES: usize = 32 << 10;
    thread_local! {
        static FIRST_LEVEL: OnceCell<usize> = const { OnceCell::new() };
    }
    let marker = 0_u8;
    let here = (&raw const marker).addr();
    if FIRST_LEVEL.with(|first| first.get_or_init(|| here).abs_diff(here)) < UNASKED_BYTES {
        return level();
    }
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}
