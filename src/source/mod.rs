//! From bytes to text, and places in that text.

mod decode;
mod diagnostic;
mod document;
mod files;
mod name;
mod nesting;
mod numbering;
mod reading;
mod wording;

use std::io::Read;
use std::ops::Range;

pub(crate) use decode::DecodeError;
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Problem, SourceError, SourceResult};
pub(crate) use document::{Algorithm, Block, Node, NodeKind, Role, algorithms, document, is_latex};
pub(crate) use files::Source;
pub(crate) use name::Name;
pub(crate) use nesting::{MAX_NESTING, depth_above, descend, too_deep};
pub(crate) use numbering::without_line_numbers;
pub(crate) use reading::{Reading, Setting, missing_include};
pub(crate) use wording::{counted, nearest, suggestion};

/// The largest file that is read, in bytes.
pub(crate) const MAX_SOURCE: usize = 16 << 20;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// A construct that begins in an included file ends, by its offsets, before it starts.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end.max(start) as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }

    /// The empty span at its end.
    pub fn end(self) -> Span {
        Span { start: self.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Reads and decodes a text, taking no more than the size limit from an endless reader.
pub(crate) fn read_text(reader: impl Read) -> Result<String, DecodeError> {
    read_text_within(reader, MAX_SOURCE)
}

/// The same, with a limit of `most` bytes.
pub(crate) fn read_text_within(reader: impl Read, most: usize) -> Result<String, DecodeError> {
    let mut bytes = Vec::new();
    reader.take(most as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most { Err(DecodeError::TooLarge) } else { decode::decode(&bytes) }
}
