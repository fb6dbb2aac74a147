//! The texts of a program, one after another, so that a span is a place in any of them.

use std::sync::Arc;

use super::Span;

/// Every line ends in `\n`. A row is a line counted through all the files, from 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub text: String,
    files: Vec<File>,
    row_starts: Vec<u32>,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    span: Span,
    rows_before: usize,
}

impl Source {
    /// A source of one text.
    pub fn new(name: impl Into<String>, text: &str) -> Arc<Source> {
        let mut source = Source::default();
        source.add(name, text);
        Arc::new(source)
    }

    /// Adds a file, and returns its place.
    pub fn add(&mut self, name: impl Into<String>, text: &str) -> Span {
        let text = text.trim_start_matches('\u{feff}');
        let text = text.split('\x1a').next().unwrap_or_default();
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        // No compiler ends a line at these, so they count only in a text that has no other ends.
        let text = if text.trim_end().contains('\n') { text } else { text.replace(['\u{2028}', '\u{2029}'], "\n") };
        if !self.files.is_empty() {
            self.text.push('\n');
        }
        let span = Span::new(self.text.len(), self.text.len() + text.len());
        self.files.push(File { name: name.into(), span, rows_before: self.row_starts.len() });
        let breaks = text.match_indices('\n').map(|(at, _)| span.start + at as u32 + 1);
        self.row_starts.extend([span.start].into_iter().chain(breaks));
        self.text.push_str(&text);
        span
    }

    /// The name of the first file.
    pub fn name(&self) -> &str {
        &self.files[0].name
    }

    /// The place of the first file.
    pub fn all(&self) -> Span {
        self.files[0].span
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// Overwrites a part of one line with spaces. Every other byte keeps its offset.
    pub fn blank(&mut self, span: Span) {
        self.text.replace_range(span.range(), &" ".repeat(span.range().len()));
    }

    /// The row on which `span` starts.
    pub fn row_of(&self, span: Span) -> usize {
        self.row_starts.partition_point(|&start| start <= span.start)
    }

    /// The name of a row's file, and its line there.
    pub fn locate(&self, row: usize) -> (&str, usize) {
        let file = &self.files[self.files.partition_point(|file| file.rows_before < row) - 1];
        (&file.name, row - file.rows_before)
    }

    /// The line of its own file on which `span` starts, from 1.
    pub fn line_of(&self, span: Span) -> usize {
        self.locate(self.row_of(span)).1
    }

    pub fn file_of(&self, span: Span) -> &str {
        self.locate(self.row_of(span)).0
    }

    /// The place of a row, without its end.
    pub fn row_span(&self, row: usize) -> Span {
        let end = self.row_starts.get(row).map_or(self.text.len(), |&next| next as usize - 1);
        Span::new(self.row_starts[row - 1] as usize, end)
    }

    pub fn row(&self, row: usize) -> &str {
        self.slice(self.row_span(row))
    }
}
