//! The clauses in `/*@ ... */` and `//@ ...`, which may be written as in ACSL.

use super::token::{Kind, Token, scan};
use crate::isa::ClaimKind;
use crate::source::{SourceError, SourceResult, Span, nearest};

/// The words that start a clause of ACSL which wordram does not read.
const OTHER_KINDS: [&str; 12] = [
    "assigns",
    "allocates",
    "frees",
    "terminates",
    "decreases",
    "exits",
    "behavior",
    "assumes",
    "complete",
    "disjoint",
    "loop",
    "assert",
];

pub(super) enum Part {
    /// With the place of the expression, and its tokens.
    Claim(ClaimKind, Span, Vec<Token>),
    PassedOver(Span),
}

fn kind_of(word: &Token) -> Option<ClaimKind> {
    ClaimKind::ALL.into_iter().find(|kind| word.is(kind.keyword()))
}

/// The clauses of the annotation whose inside is `inside`.
pub(super) fn parts(text: &str, inside: Span) -> SourceResult<Vec<Part>> {
    if !text[inside.range()].starts_with('@') {
        return Ok(vec![Part::PassedOver(inside)]);
    }
    // What joins the lines of an annotation is no part of it.
    let joined = text[inside.range()].replace("//@", "   ").replace('@', " ");
    let tokens = placed(scan(&joined, Span::new(0, joined.len()))?, inside.start);
    if tokens.first().is_none_or(|first| first.kind != Kind::Word) {
        return Ok(Vec::new());
    }
    let (mut parts, mut is_conditional) = (Vec::new(), false);
    let starts_clause = |before: &Token, word: &Token| {
        (before.is_any(&[";", ":"]) || word.starts_line)
            && (kind_of(word).is_some() || word.is_any(&OTHER_KINDS) || is_slip(word))
    };
    for clause in tokens.chunk_by(|before, word| !starts_clause(before, word)) {
        let (word, expression) = (&clause[0], without_label(&clause[1..]));
        let expression =
            &expression[..expression.len() - usize::from(expression.last().is_some_and(|last| last.is(";")))];
        // A clause of a behaviour holds only under its assumptions.
        is_conditional |= word.is("behavior");
        let whole = word.span.to(clause[clause.len() - 1].span);
        parts.push(match (kind_of(word), plain_c(expression).filter(|_| !is_conditional)) {
            (Some(kind), Some(tokens)) => {
                let span = expression.first().zip(expression.last()).map(|(first, last)| first.span.to(last.span));
                Part::Claim(kind, span.unwrap_or(word.span.end()), tokens)
            }
            (None, _) if is_slip(word) => {
                return Err(SourceError::unknown(
                    "kind of clause",
                    &word.text,
                    word.span,
                    ClaimKind::ALL.map(ClaimKind::keyword),
                ));
            }
            _ => Part::PassedOver(whole),
        });
    }
    Ok(parts)
}

fn placed(mut tokens: Vec<Token>, start: u32) -> Vec<Token> {
    for token in &mut tokens {
        token.span = Span { start: start + token.span.start, end: start + token.span.end };
        token.origin = token.span;
    }
    tokens
}

fn is_slip(word: &Token) -> bool {
    word.kind == Kind::Word
        && kind_of(word).is_none()
        && nearest(&word.text, ClaimKind::ALL.map(ClaimKind::keyword)).is_some()
}

/// ACSL can name a clause, as in `ensures positive: ...`.
fn without_label(tokens: &[Token]) -> &[Token] {
    match tokens {
        [name, colon, rest @ ..] if name.kind == Kind::Word && colon.is(":") => rest,
        _ => tokens,
    }
}

/// The tokens without the backslash of `\result` and `\old`, unless they hold more of ACSL than that.
pub(in crate::language::c) fn plain_c(tokens: &[Token]) -> Option<Vec<Token>> {
    let is_acsl = |pair: &[Token]| {
        (pair[0].is("\\") && !pair[1].is_any(&["result", "old"]))
            || (pair[0].is_any(&["==", "="]) && pair[1].is(">") && !pair[1].follows_space)
    };
    let mut kept: Vec<Token> = Vec::new();
    for (position, token) in tokens.iter().enumerate().filter(|(_, token)| !token.is("\\")) {
        let backslash = tokens[..position].last().filter(|before| before.is("\\"));
        kept.push(Token { follows_space: backslash.unwrap_or(token).follows_space, ..token.clone() });
    }
    (!tokens.windows(2).any(is_acsl)).then_some(kept)
}
