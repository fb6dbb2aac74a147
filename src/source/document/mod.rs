//! The code blocks that the reader of a LaTeX or Markdown document sees.

mod latex;
mod markdown;

pub(crate) use latex::algorithms::{Algorithm, Node, NodeKind, algorithms};
pub(crate) use latex::notation::Role;

use super::{SourceError, Span};

#[derive(Default)]
pub(crate) struct Document {
    /// In the order of the text. No two overlap.
    pub blocks: Vec<Block>,
    /// Where a block's being shown or hidden could not be told.
    pub warnings: Vec<SourceError>,
}

/// A block of a document that may hold a listing.
pub(crate) struct Block {
    pub span: Span,
    /// The language that the document gives it, in lower case. Empty for none, or for plain text.
    pub label: String,
    /// The label is one for the whole document, which authors often leave as it is for other code.
    pub is_label_inherited: bool,
    /// What lies in the span but belongs to the document, such as the `>` of a quote. None holds a line's end.
    pub margins: Vec<Span>,
}

const PLAIN: [&str; 5] = ["text", "txt", "plain", "plaintext", "none"];

impl Block {
    fn new(span: Span, label: &str, margins: Vec<Span>) -> Block {
        let label = Some(label.to_lowercase()).filter(|label| !PLAIN.contains(&label.as_str()));
        Block { span, label: label.unwrap_or_default(), is_label_inherited: false, margins }
    }
}

impl Document {
    /// Warns that `cause` may hide a block which is read all the same.
    fn doubt(&mut self, cause: Span) {
        let warning = SourceError::new(cause, "cannot tell whether this hides a listing, so the listing is read");
        self.warnings.push(warning.help("if the document does not show it, delete it or comment it out"));
    }
}

/// The blocks of the file `name`, or `None` if it is no document. Without a telling file ending, a
/// document is known by having blocks, and indenting makes none.
pub(crate) fn document(name: &str, text: &str) -> Option<Document> {
    let with_blocks = |document: Document| (!document.blocks.is_empty()).then_some(document);
    match name.to_lowercase().rsplit_once('.').map(|(_, ending)| ending) {
        Some("tex" | "ltx" | "latex") => Some(latex::read(text)),
        Some("md" | "markdown") => with_blocks(markdown::fenced(text)).or_else(|| Some(markdown::indented(text))),
        _ => with_blocks(latex::read(text)).or_else(|| with_blocks(markdown::fenced(text))),
    }
}

/// Whether a file is LaTeX by its name, or else by an environment of pseudocode at the start of a line.
pub(crate) fn is_latex(name: &str, text: &str) -> bool {
    let begins =
        |line: &str| ["\\begin{algorithm", "\\begin{codebox"].iter().any(|it| line.trim_start().starts_with(it));
    match name.to_lowercase().rsplit_once('.').map(|(_, ending)| ending) {
        Some("tex" | "ltx" | "latex" | "sty" | "cls") => true,
        Some("md" | "markdown") => false,
        _ => text.lines().any(begins) && !text.lines().any(|line| line.starts_with("```")),
    }
}

#[cfg(test)]
mod tests;
