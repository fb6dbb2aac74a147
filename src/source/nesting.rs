//! The depth of trees. It is bounded as they are built, so that every later pass may recurse.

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
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}
