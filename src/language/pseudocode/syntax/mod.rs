//! From any notation to one tree: tokens in lines, lines into pieces, pieces into blocks, and each piece
//! through the grammar.

pub(crate) mod ast;
mod blocks;
mod description;
mod header;
mod latex;
mod loops;
pub(crate) mod phrase;
mod pieces;
mod plain;
pub(crate) mod refusal;
mod routines;
mod simple;
pub(crate) mod symbols;
pub(crate) mod token;

use lalrpop_util::lalrpop_mod;

pub(super) use latex::keeps;
pub(super) use routines::Listing;

use crate::source::{Algorithm, Name, Source, SourceError, Span};
use ast::Expr;

lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, missing_docs, unreachable_pub, unused_qualifications)]
    grammar,
    "/pseudocode.rs"
);

fn unnamed(span: Span) -> Name {
    Name { text: String::new(), span }
}

pub(super) fn plain(source: &Source, span: Span) -> Listing {
    let pieces = pieces::pieces(plain::lines(source, span));
    let name = unnamed(pieces.iter().find(|piece| !piece.is_aside()).map_or(span, |first| first.span));
    routines::listing(source, blocks::trees(pieces), name, &[])
}

/// The listings of a document.
pub(super) fn typeset(source: &Source, algorithms: &[Algorithm]) -> Vec<Listing> {
    let mut whole: Vec<(&Algorithm, latex::Typeset)> = Vec::new();
    for (algorithm, mut typeset) in algorithms.iter().filter_map(|it| Some((it, latex::typeset(it)?))) {
        match whole.last_mut().filter(|_| typeset.is_sequel) {
            Some((_, first)) => first.lines.append(&mut typeset.lines),
            None => whole.push((algorithm, typeset)),
        }
    }
    let listing = |(algorithm, typeset): (&Algorithm, latex::Typeset)| {
        let name = Name { text: typeset.label.map(|label| label.text).unwrap_or_default(), span: algorithm.span };
        let trees = blocks::trees(pieces::pieces(typeset.lines));
        let mut listing = routines::listing(source, trees, name, &typeset.caption);
        let doubt = algorithm
            .doubt
            .map(|cause| SourceError::new(cause, "cannot tell whether this hides a listing, so the listing is read"));
        listing.routines.iter_mut().for_each(|routine| routine.warnings.extend(doubt.clone()));
        listing
    };
    whole.into_iter().map(listing).collect()
}

/// A formula that stands alone: a clause, or the value of `--set`.
pub(super) fn formula(source: &Source, span: Span) -> Expr {
    phrase::formula(&plain::tokens(source, span), span)
}

/// Whether a text has an arrow that assigns, or the keywords of a block, outside its comments.
pub(super) fn looks_plain(source: &Source, span: Span) -> bool {
    let listing = plain(source, span);
    let statements = || listing.routines.iter().flat_map(|routine| ast::statements(&routine.body));
    let unread = statements().filter(|statement| statement.parts.iter().any(|part| part.flaw().is_some())).count();
    let acts = |statement: &ast::Statement| !statement.blocks.is_empty() || statement.verb == ast::Verb::Return;
    statements().any(acts) && 4 * unread <= statements().count()
}
