//! What stops a line, by its name.

use super::token::{Kind, Token, span_of};
use crate::source::{SourceError, Span};

const MEND: &str = "write it with numbers and arrays; `wordram show` prints a listing that you can save and mend";

pub(crate) fn unsupported(what: &str, span: Span) -> SourceError {
    SourceError::new(span, format!("{what} are not supported")).help(MEND)
}

pub(crate) fn sets(span: Span) -> SourceError {
    unsupported("sets", span)
}

pub(crate) fn reals(span: Span) -> SourceError {
    unsupported("real numbers", span)
}

pub(crate) fn ellipsis(span: Span) -> SourceError {
    SourceError::new(span, "this ellipsis cannot be run").help("write a loop; `wordram show` prints a listing to mend")
}

pub(super) fn unknown_sign(text: &str, span: Span) -> SourceError {
    SourceError::new(span, format!("`{text}` is no notation that wordram reads")).help(MEND)
}

const PROSE: &str = "this line is prose";

pub(super) fn is_prose(error: &SourceError) -> bool {
    error.to_string() == PROSE
}

pub(crate) fn prose(span: Span) -> SourceError {
    SourceError::new(span, PROSE)
        .help("write it as statements; `wordram show` prints a listing that you can save and mend")
}

/// The first of the tokens that cannot be run anywhere.
pub(super) fn unfit(tokens: &[Token]) -> Option<&SourceError> {
    tokens.iter().find_map(|token| if let Kind::Unfit(error, _) = &token.kind { Some(error) } else { None })
}

/// Why the grammar did not take these tokens, if there is more to say than where it stopped.
pub(super) fn diagnosis(tokens: &[Token]) -> Option<SourceError> {
    let sign = |signs: &[&str]| tokens.iter().find(|token| signs.contains(&token.sign())).map(|token| token.span);

    let is_bare = |token: &Token| token.word().is_some() || matches!(token.kind, Kind::Number(_));
    let is_text = |token: &Token| token.word().is_some() && token.formula == 0;
    let is_wordy = |pair: &[Token]| {
        (is_text(&pair[1]) && pair[0].may_end_operand() && pair[0].sign() != "|")
            || (is_text(&pair[0]) && is_bare(&pair[1]))
    };
    let is_prose = tokens.windows(2).any(is_wordy);
    match unfit(tokens) {
        Some(error) if !is_prose || error.to_string().contains("macro") => Some(error.clone()),
        _ if is_prose => span_of(tokens).map(prose),
        _ => sign(&["ℝ"])
            .map(reals)
            .or(sign(&["{", "∈", "∉", "ℤ", "ℕ"]).map(sets))
            .or(sign(&[".."]).map(ellipsis))
            .or(sign(&["."]).map(|span| unsupported("records", span))),
    }
}
