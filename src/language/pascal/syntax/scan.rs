//! The tokens that the parser sees: no comments, no skipped branches, nothing after `end.`.

use logos::Logos;

use super::directive::{Directives, Settings};
use super::hint;
use super::token::{Token, keyword, normalized};
use crate::language::comment::Comment;
use crate::source::{MAX_NESTING, Problem, Source, SourceError, SourceResult, Span, too_deep};

pub(super) struct Scanned {
    pub tokens: Vec<(Token, Span)>,
    pub settings: Settings,
    pub region: Span,
    /// What ended the scan early. The parser meets it in its turn, after any earlier mistake.
    error: Option<SourceError>,
}

impl Scanned {
    pub fn new(source: &Source, region: Span) -> Scanned {
        let (mut tokens, mut directives) = (Vec::new(), Directives::new());
        let error = scan(&source.text[..region.end as usize], region, &mut tokens, &mut directives).err();
        // `end.`, `end;` and a bare `end` all close a listing.
        if let (Some(&(Token::End, span)), None) = (tokens.last(), &error) {
            tokens.push((Token::Semicolon, Span { start: span.end, end: span.end }));
        }
        Scanned { tokens, settings: directives.settings, region, error }
    }

    pub fn stream(&self) -> impl Iterator<Item = SourceResult<(usize, Token, usize)>> {
        let tokens = self.tokens.iter().map(|&(token, span)| Ok((span.start as usize, token, span.end as usize)));
        tokens.chain(self.error.clone().map(Err))
    }
}

fn scan(text: &str, region: Span, tokens: &mut Vec<(Token, Span)>, directives: &mut Directives) -> SourceResult<()> {
    let mut lexer = Token::lexer(text);
    lexer.bump(region.start as usize);
    let mut depth = 0_u32;
    while let Some(token) = lexer.next() {
        let span = Span::new(lexer.span().start, lexer.span().end);
        let previous = tokens.last().map(|&(token, _)| token);
        let token = match token {
            Ok(Token::Comment) => {
                let comment = Comment::scan(text, span, !directives.settings.dialect.is_borland())?;
                lexer.bump((comment.span.end - span.end) as usize);
                if let (Some(body), false) = (comment.body.strip_prefix('$'), text[span.range()].starts_with('/')) {
                    directives.obey(body, comment.span)?;
                } else if !directives.is_skipping() {
                    tokens.extend(comment.claim()?.map(|claim| (Token::Claim(claim.kind), claim.span)));
                }
                continue;
            }
            _ if directives.is_skipping() => continue,
            Ok(Token::Dot | Token::DotDot) if previous == Some(Token::End) => return Ok(()),
            Ok(Token::Name) if !lexer.slice().starts_with('&') => {
                let word = normalized(lexer.slice()).to_ascii_lowercase();
                match keyword(&word).map_err(|feature| Problem::Unsupported(feature).at(span))? {
                    // Not reserved: textbook programs have variables of this name.
                    Token::Forward
                        if previous != Some(Token::Semicolon) || !lexer.remainder().trim_start().starts_with(';') =>
                    {
                        Token::Name
                    }
                    token => token,
                }
            }
            // `count(div)` in a clause names a class, not an operator.
            Ok(Token::Close)
                if matches!(
                    tokens[..],
                    [
                        ..,
                        (Token::Name, _),
                        (Token::Open, _),
                        (Token::Multiplying(_) | Token::Adding(_) | Token::Not, _)
                    ]
                ) =>
            {
                let last = tokens.len() - 1;
                tokens[last].0 = Token::Name;
                Token::Close
            }
            Ok(Token::Real) => return Err(Problem::Unsupported("real numbers").at(span)),
            Ok(Token::Foreign) | Err(()) => return Err(hint::foreign(text, span, previous)),
            Ok(token) => token,
        };
        // Caught here as well as in the tree, before the parser has stacked up all the brackets.
        match token {
            Token::Open | Token::OpenSquare | Token::Begin | Token::Repeat => depth += 1,
            Token::Close | Token::CloseSquare | Token::End | Token::Until => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_NESTING {
            return Err(too_deep(span));
        }
        tokens.push((token, span));
    }
    directives.finish()
}
