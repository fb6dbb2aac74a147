//! The pseudocode of papers: LaTeX's packages for it, and plain text. `syntax` reads each notation into one
//! tree, `meaning` writes out its conventions, `infer` finds its types, and `compile` and `show` print it as
//! register code and as text.

mod clause;
mod compile;
mod infer;
mod library;
mod meaning;
mod show;
pub(crate) mod syntax;
mod types;

use super::{Likeness, Listings, Text};
use crate::source::{Reading, Source, SourceResult, Span, algorithms, is_latex};
pub(super) use clause::clause;
use library::Library;
use syntax::Listing;

/// No text is surely pseudocode, which takes in much of what other languages write.
pub(super) fn recognise(source: &Source, span: Span) -> Likeness {
    const GLANCED_BYTES: usize = 1 << 16;
    let start =
        Span::new(span.start as usize, span.start as usize + source.slice(span).floor_char_boundary(GLANCED_BYTES));
    let is_typeset = source.slice(start).trim_start().starts_with("\\begin{algorithm");
    if is_typeset || syntax::looks_plain(source, start) { Likeness::Perhaps } else { Likeness::No }
}

pub(super) fn read(reading: &mut Reading, listings: &Listings) -> SourceResult<Box<dyn Text>> {
    let spans = match listings {
        Listings::File(span) => std::slice::from_ref(span),
        Listings::Blocks(spans) => spans,
    };
    let listings = spans.iter().flat_map(|&span| listings_in(reading, span)).collect();
    Ok(Box::new(Library::new(reading, listings)?))
}

/// A block is plain, unless it holds LaTeX, as those of pseudocode.js do.
fn listings_in(reading: &mut Reading, block: Span) -> Vec<Listing> {
    if !is_latex("", reading.source.slice(block)) {
        return vec![syntax::plain(&reading.source, block)];
    }
    let algorithms = algorithms(reading, block, syntax::keeps);
    syntax::typeset(&reading.source, &algorithms)
}

pub(super) fn typeset(reading: &mut Reading, file: Span, blocks: &[Span]) -> SourceResult<Option<Box<dyn Text>>> {
    let algorithms = algorithms(reading, file, syntax::keeps);
    let plain = blocks.iter().map(|&span| syntax::plain(&reading.source, span));
    let mut listings: Vec<_> = plain.chain(syntax::typeset(&reading.source, &algorithms)).collect();
    listings.retain(|listing| !listing.routines.is_empty());
    if listings.iter().all(|listing| listing.routines[0].span.end <= file.end) {
        listings.sort_by_key(|listing| listing.routines[0].span.start);
    }
    Ok(if listings.is_empty() { None } else { Some(Box::new(Library::new(reading, listings)?)) })
}
