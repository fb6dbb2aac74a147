//! A file of bare numbers, as a spreadsheet or another program writes it.

use super::{ArrayReader, not_a_number, plain_number, starts_comment};
use crate::source::{SourceError, SourceResult, Span};
use crate::word::{Ty, Value};

impl<'a> ArrayReader<'a> {
    /// A line is a row where two dimensions are wanted.
    pub(super) fn table(&mut self) -> SourceResult<Value> {
        let (whole, mut items) = (Span::new(self.at, self.text.len()), Vec::new());
        if self.shape.dimensions.len() > 2 {
            return Err(self.expected("`[`").help("an array of more than two dimensions needs its brackets"));
        }
        for line in self.rest().split(['\n', '\r']) {
            let comment = line.find('#').filter(|&at| starts_comment(&line[at..]));
            let line = &line[..comment.unwrap_or(line.len())];
            let line = line.trim_end_matches(|last: char| last.is_whitespace() || [',', ';'].contains(&last));
            if self.shape.dimensions.len() == 1 {
                self.cells(line, &mut items)?;
            } else if !line.is_empty() {
                let mut row = Vec::new();
                self.cells(line, &mut row)?;
                items.push(self.finish(row, 1, self.span_of(line))?);
            }
        }
        if items.is_empty() {
            let warning = SourceError::new(whole, "this file holds no numbers, so the array is empty");
            self.warnings.push(warning.help("if that is meant, write `[]`"));
        }
        self.at = self.text.len();
        self.finish(items, 0, whole)
    }

    fn cells(&mut self, line: &'a str, items: &mut Vec<Value>) -> SourceResult<()> {
        let has_other_separators = line.contains([';', '\t']);
        for cell in line.split([',', ';']).filter(|_| !line.is_empty()) {
            let span = self.span_of(cell);
            if cell.trim().is_empty() {
                return Err(
                    SourceError::new(span, "a number is missing here").help("fill the gap, or remove its separator")
                );
            }
            let is_glued = self.text[..span.start as usize].ends_with(',')
                && cell.starts_with(|first: char| first.is_ascii_digit());
            let is_group = cell.starts_with('0') && cell.bytes().take_while(u8::is_ascii_digit).count() == 3;
            if is_glued && (is_group || has_other_separators) && self.warnings.is_empty() {
                let comma = Span::new(span.start as usize - 1, span.start as usize);
                let warning = SourceError::new(comma, "this comma is read as standing between two numbers");
                self.warnings
                    .push(warning.help("write numbers without separators of thousands, and without fractions"));
            }
            for word in cell.split_whitespace() {
                if plain_number(word.trim_matches('"')).is_none() && self.shape.element != Ty::Boolean {
                    return Err(not_a_number(word, self.span_of(word)));
                }
                items.push(self.element(word)?);
            }
        }
        Ok(())
    }
}
