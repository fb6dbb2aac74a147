//! From Pascal text to its tree.

pub(crate) mod ast;
mod condition;
mod directive;
mod hint;
mod scan;
mod split;
mod token;

use std::collections::{BTreeSet, HashSet};

use lalrpop_util::lalrpop_mod;

use crate::source::{Name, Reading, Source, SourceError, SourceResult, Span};
use ast::{Declaration, Expr, Listing, Main};
pub(crate) use directive::Settings;
use scan::{Input, Scanned};
use split::{Piece, PieceKind, split};
use token::Token;

lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, missing_docs, unreachable_pub, unused_qualifications)]
    grammar,
    "/pascal.rs"
);

type Tokens = [(Token, Span)];
type Parsed = (Vec<Declaration>, Option<Main>);

/// Parses the listing that fills `region`. If it cannot be parsed whole, each declaration that can is kept.
pub(crate) fn parse_listing(reading: &mut Reading, region: Span) -> Listing {
    let Scanned { tokens, error: cut_short, settings, files } = Scanned::new(Input::Open(reading), region);
    let source = &reading.source;
    let ((declarations, main), error) = match parse(source, &tokens, cut_short.as_ref(), region) {
        Ok(parsed) => (parsed, None),
        Err(error) => match cut_short.is_none().then(|| split(source, &tokens)).flatten() {
            Some(pieces) => (parse_pieces(source, &tokens, pieces), Some(error)),
            None => (unread(source, &tokens, &error, region), Some(error)),
        },
    };
    Listing { declarations, main, settings, files, error }
}

/// Whether the region is a listing without a mistake in its syntax.
pub(crate) fn parses(source: &Source, region: Span) -> bool {
    let Scanned { tokens, error, .. } = Scanned::new(Input::Closed(source), region);
    parse(source, &tokens, error.as_ref(), region).is_ok()
}

pub(crate) fn parse_expression(source: &Source, region: Span) -> SourceResult<Expr> {
    let Scanned { tokens, error, .. } = Scanned::new(Input::Closed(source), region);
    let parsed = grammar::ExprParser::new().parse(source, scan::stream(source, &tokens, error.as_ref()));
    parsed.map_err(|error| hint::explain(source, &tokens, region, error))
}

/// The parser meets what cut the scan short in its turn, after any earlier mistake.
fn parse(source: &Source, tokens: &Tokens, cut_short: Option<&SourceError>, region: Span) -> SourceResult<Parsed> {
    let parsed = grammar::ListingParser::new().parse(source, scan::stream(source, tokens, cut_short));
    parsed.map_err(|error| hint::explain(source, tokens, region, error))
}

fn parse_pieces(source: &Source, tokens: &Tokens, pieces: Vec<Piece>) -> Parsed {
    let (mut declarations, mut main) = (Vec::new(), None);
    let name_at = |position: usize| ast::name(source, tokens[position].1);
    for Piece { tokens: range, kind } in pieces {
        // Each piece is completed to a listing.
        let last = tokens[range.end - 1].1;
        let added = |added: &[Token]| added.iter().map(|&token| (token, last.end())).collect::<Vec<_>>();
        let (before, after) = match kind {
            PieceKind::Entry { keyword, .. } => (vec![tokens[keyword]], Vec::new()),
            PieceKind::Routine { is_in_interface: true, .. } => {
                (Vec::new(), added(&[Token::Forward, Token::Semicolon]))
            }
            PieceKind::Main { .. } => (
                vec![(Token::Begin, tokens[range.start - 1].1)],
                vec![(Token::End, tokens[range.end].1), (Token::Semicolon, last.end())],
            ),
            PieceKind::Claim | PieceKind::Routine { .. } => (Vec::new(), Vec::new()),
        };
        match (parse(source, &[&before, &tokens[range.clone()], &after].concat(), None, last), kind) {
            (Ok((_, block)), PieceKind::Main { is_initialization }) => {
                main = block.map(|block| Main { is_initialization, ..block })
            }
            (Ok((parsed, _)), _) => declarations.extend(parsed),
            (Err(error), PieceKind::Main { is_initialization }) => {
                main = Some(Main { body: Err(error), span: tokens[range.start - 1].1, is_initialization })
            }
            (Err(error), PieceKind::Entry { names, .. }) => {
                declarations.push(Declaration::Unread { names: names.into_iter().map(name_at).collect(), error })
            }
            (Err(error), PieceKind::Routine { name: Some(name), has_body, .. }) => {
                declarations.push(Declaration::UnreadRoutine { name: name_at(name), has_body, error })
            }
            (Err(_), PieceKind::Routine { name: None, .. } | PieceKind::Claim) => {}
        }
    }
    (declarations, main)
}

/// The routines and clauses that a listing without a clear structure seems to have, all with its error.
fn unread(source: &Source, tokens: &Tokens, error: &SourceError, region: Span) -> Parsed {
    let mut declarations = Vec::new();
    for pair in tokens.windows(2) {
        match *pair {
            [(Token::Claim(kind), span), _] => declarations.push(Declaration::Claim(crate::isa::Claim { kind, span })),
            [(Token::Function | Token::Procedure, _), (Token::Name, span)] => {
                let name: Name = ast::name(source, span);
                declarations.push(Declaration::UnreadRoutine { name, has_body: true, error: error.clone() });
            }
            _ => {}
        }
    }
    let has_routine = matches!(declarations.last(), Some(Declaration::UnreadRoutine { .. }));
    let main = Main { body: Err(error.clone()), span: Span { end: region.start, ..region }, is_initialization: false };
    (declarations, (!has_routine).then_some(main))
}

/// What can be told about a text without parsing it.
pub(crate) struct Glance {
    /// It starts as a listing does.
    pub opens_like_pascal: bool,
    pub words: HashSet<String>,
}

pub(crate) fn glance(source: &Source, region: Span) -> Glance {
    use Token::*;
    let first = Scanned::new(Input::Closed(source), region).tokens.first().map(|&(token, _)| token);
    Glance {
        opens_like_pascal: matches!(
            first,
            Some(Program | Unit | Uses | Const | Type | Var | Function | Procedure | Begin | Claim(_))
        ),
        words: words(source, region),
    }
}

/// Every word of a text, in lower case.
pub(crate) fn words(source: &Source, region: Span) -> HashSet<String> {
    let pieces = source.slice(region).split(|c: char| !c.is_alphanumeric() && c != '_');
    let written: BTreeSet<&str> = pieces.filter(|word| !word.is_empty()).collect();
    written.into_iter().map(|word| token::normalized(word).to_lowercase()).collect()
}
