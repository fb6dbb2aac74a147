//! From bytes to text, and places in that text.

mod decode;
mod diagnostic;
mod document;
mod name;
mod nesting;
mod numbering;

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use decode::{DecodeError, decode};
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Problem, SourceError, SourceResult, nearest};
pub(crate) use document::document;
pub(crate) use name::Name;
pub(crate) use nesting::{MAX_NESTING, depth_above, descend, too_deep};
pub(crate) use numbering::without_line_numbers;

/// The largest file that is read, in bytes.
pub(crate) const MAX_SOURCE: usize = 16 << 20;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The empty span at its end.
    pub fn end(self) -> Span {
        Span { start: self.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A named text whose lines end in `\n`.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Arc<Source> {
        let text = text.trim_start_matches('\u{feff}');
        let text = text.split('\x1a').next().unwrap_or_default();
        let text = text.replace("\r\n", "\n").replace(['\r', '\u{2028}', '\u{2029}'], "\n");
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = [0].into_iter().chain(breaks).collect();
        Arc::new(Source { name: name.into(), text, line_starts })
    }

    pub fn all(&self) -> Span {
        Span::new(0, self.text.len())
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The line on which `span` starts, from 1.
    pub fn line_of(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    /// The place of a line, without its end.
    pub fn line_span(&self, line: usize) -> Span {
        let end = self.line_starts.get(line).map_or(self.text.len(), |&next| next as usize - 1);
        Span::new(self.line_starts[line - 1] as usize, end)
    }

    pub fn line(&self, line: usize) -> &str {
        self.slice(self.line_span(line))
    }
}

/// Reads and decodes a text, taking no more than the size limit from an endless reader.
pub(crate) fn read_text(reader: impl Read) -> Result<String, DecodeError> {
    let mut bytes = Vec::new();
    reader.take(MAX_SOURCE as u64 + 1).read_to_end(&mut bytes)?;
    decode(&bytes)
}
