//! Comments, and the contract clauses that live in them.

use crate::isa::{Claim, ClaimKind};
use crate::source::{Source, SourceError, SourceResult, Span, nearest};

pub(super) struct Comment<'a> {
    pub body: &'a str,
    pub body_start: usize,
    /// From the opening bracket to the closing one.
    pub span: Span,
    in_braces: bool,
}

impl<'a> Comment<'a> {
    /// The comment whose opening bracket is at `opening` in `text`.
    pub fn scan(text: &'a str, opening: Span, nested: bool) -> SourceResult<Comment<'a>> {
        let (open, body_start) = (&text[opening.range()], opening.end as usize);
        let close = match open {
            "{" => "}",
            "(*" => "*)",
            "/*" => "*/",
            "(∗" => "∗)",
            _ => "\n",
        };
        let rest = &text[body_start..];
        let comment = |length: usize, closing: usize| Comment {
            body: &rest[..length],
            body_start,
            span: Span::new(opening.start as usize, body_start + length + closing),
            in_braces: open == "{",
        };
        if close == "\n" {
            return Ok(comment(rest.find('\n').unwrap_or(rest.len()), 0));
        }
        let (mut depth, mut at, mut has_inner) = (1, 0, false);
        while at < rest.len() {
            let here = &rest.as_bytes()[at..];
            if here.starts_with(close.as_bytes()) {
                depth -= 1;
                if depth == 0 {
                    return Ok(comment(at, close.len()));
                }
                at += close.len();
            } else if nested && here.starts_with(open.as_bytes()) && !here.starts_with(b"(*)") {
                (depth, has_inner) = (depth + 1, true);
                at += open.len();
            } else {
                at += 1;
            }
        }
        Err(SourceError::new(opening, "this comment is never closed").help(match has_inner {
            true => format!("comments nest, so each `{open}` inside it needs its own `{close}`; under `{{$mode delphi}}` they do not"),
            false => format!("close it with `{close}`"),
        }))
    }

    /// The comment whose text, without its marks, is at `span`.
    pub fn of(source: &'a Source, span: Span) -> Comment<'a> {
        Comment { body: source.slice(span), body_start: span.start as usize, span, in_braces: false }
    }

    /// The clause in this comment. `{@` always starts one; in other comments `@` is common, and
    /// starts one only before something like a clause's keyword.
    pub fn claim(&self) -> SourceResult<Option<Claim>> {
        let Some(clause) = self.body.trim_start().strip_prefix('@').map(str::trim_start) else { return Ok(None) };
        let expression = clause.trim_start_matches(char::is_alphanumeric);
        let word = &clause[..clause.len() - expression.len()];
        let end = self.body_start + self.body.len();
        if let Some(kind) = ClaimKind::ALL.into_iter().find(|kind| kind.keyword().eq_ignore_ascii_case(word)) {
            let start = end - expression.trim_start().len();
            return Ok(Some(Claim {
                kind,
                span: Span::new(start, start + expression.trim().trim_end_matches(';').len()),
            }));
        }
        let keywords = ClaimKind::ALL.map(ClaimKind::keyword);
        if !(self.in_braces && self.body.starts_with('@')) && nearest(word, keywords).is_none() {
            return Ok(None);
        }
        let span = Span::new(end - clause.len(), end - expression.len());
        Err(SourceError::unknown("kind of clause", word, span, keywords).or_help(
            "write `{@ requires ... }` or `{@ ensures ... }`; for a plain comment, put a space before the `@`",
        ))
    }
}

pub(super) fn misplaced_claim(span: Span) -> SourceError {
    SourceError::new(span, "this clause belongs to no routine").help("put it directly before `function` or `procedure`")
}
