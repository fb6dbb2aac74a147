//! From Pascal text to its tree.

pub(crate) mod ast;

mod directive;
mod hint;
mod scan;
mod token;

use lalrpop_util::lalrpop_mod;

use crate::source::{Source, SourceResult, Span};
use ast::{Expr, Listing};
pub(crate) use directive::Settings;
use scan::Scanned;
use token::Token;

lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, missing_docs, unreachable_pub, unused_qualifications)]
    listing,
    "/pascal.rs"
);

/// Parses the listing that fills `region` of the source.
pub(crate) fn parse_listing(source: &Source, region: Span) -> SourceResult<Listing> {
    let scanned = Scanned::new(source, region);
    let parsed = listing::ListingParser::new().parse(source, scanned.stream());
    let (declarations, main) = parsed.map_err(|error| hint::explain(source, &scanned, error))?;
    Ok(Listing { declarations, main, settings: scanned.settings, span: region })
}

pub(crate) fn parse_expression(source: &Source, region: Span) -> SourceResult<Expr> {
    let scanned = Scanned::new(source, region);
    let parsed = listing::ExprParser::new().parse(source, scanned.stream());
    parsed.map_err(|error| hint::explain(source, &scanned, error))
}

/// What can be told about a block of a document without parsing it.
pub(crate) struct Glance {
    /// It starts as a listing does.
    pub opens_like_pascal: bool,
    /// Every name in it, in lower case.
    pub names: std::collections::HashSet<String>,
}

pub(crate) fn glance(source: &Source, region: Span) -> Glance {
    use Token::*;
    let tokens = Scanned::new(source, region).tokens;
    let words = source.slice(region).split(|c: char| !c.is_alphanumeric() && c != '_');
    let names: std::collections::HashSet<String> =
        words.map(token::normalized).map(|word| word.to_lowercase()).collect();
    Glance {
        opens_like_pascal: matches!(
            tokens.first(),
            Some((Program | Unit | Uses | Const | Type | Var | Function | Procedure | Begin | Claim(_), _))
        ),
        names,
    }
}
