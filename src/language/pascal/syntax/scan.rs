//! The tokens that the parser sees: no comments, no skipped branches, nothing after `end.`.

use logos::Logos;

use super::directive::{Directives, Settings};
use super::token::{Token, keyword, normalized};
use super::{Tokens, hint};
use crate::language::comment::Comment;
use crate::source::{
    MAX_NESTING, Problem, Reading, Source, SourceError, SourceResult, Span, missing_include, too_deep,
};

pub(super) struct Scanned {
    pub tokens: Vec<(Token, Span)>,
    pub settings: Settings,
    /// The region, and each file that it includes.
    pub files: Vec<Span>,
    /// What ended the scan early.
    pub error: Option<SourceError>,
}

pub(super) enum Input<'a> {
    /// Files can be included.
    Open(&'a mut Reading),
    /// A directive that includes one is passed over.
    Closed(&'a Source),
}

/// Why the scan of one file paused.
enum Pause {
    /// At this directive, with the name of its file.
    Include(String, Span),
    EndOfFile,
    EndOfListing,
}

struct Scanner {
    tokens: Vec<(Token, Span)>,
    directives: Directives,
    depth: u32,
}

impl Scanned {
    pub fn new(mut input: Input, region: Span) -> Scanned {
        let mut scanner = Scanner { tokens: Vec::new(), directives: Directives::new(), depth: 0 };
        let mut files = vec![region];
        let error = scanner.scan_all(&mut input, &mut files).err();
        let Scanner { mut tokens, directives, .. } = scanner;
        // `end.`, `end;` and a bare `end` all close a listing.
        if let (Some(&(Token::End, span)), None) = (tokens.last(), &error) {
            tokens.push((Token::Semicolon, span.end()));
        }
        Scanned { tokens, settings: directives.settings, files, error }
    }
}

/// The tokens as the parser takes them, with an error for each that is refused.
pub(super) fn stream<'a>(
    source: &'a Source,
    tokens: &'a Tokens,
    cut_short: Option<&SourceError>,
) -> impl Iterator<Item = SourceResult<(usize, Token, usize)>> + use<'a> {
    let taken = tokens.iter().enumerate().map(|(position, &(token, span))| match token {
        Token::LeftOut => {
            let feature = keyword(&normalized(source.slice(span)).to_ascii_lowercase()).err().unwrap_or_default();
            Err(Problem::Unsupported(feature).at(span))
        }
        Token::Real => Err(Problem::Unsupported("real numbers").at(span)),
        Token::Foreign => Err(hint::foreign(&source.text, span, tokens[..position].last().map(|&(token, _)| token))),
        _ => Ok((span.start as usize, token, span.end as usize)),
    });
    taken.chain(cut_short.cloned().map(Err))
}

impl Scanner {
    fn scan_all(&mut self, input: &mut Input, files: &mut Vec<Span>) -> SourceResult<()> {
        // What is left of each open file, the innermost last.
        let mut open = vec![files[0]];
        while let Some(rest) = open.pop() {
            let source = match input {
                Input::Open(reading) => &reading.source,
                Input::Closed(source) => source,
            };
            self.directives.settings.resume_at(rest);
            match self.scan(&source.text[..rest.end as usize], rest)? {
                Pause::EndOfListing => return Ok(()),
                Pause::EndOfFile => {}
                Pause::Include(name, directive) => {
                    open.push(Span { start: directive.end, ..rest });
                    let Input::Open(reading) = input else { continue };
                    let mut paths = ["", ".inc", ".pp", ".pas"]
                        .iter()
                        .map(|ending| reading.find(&format!("{name}{ending}"), directive));
                    let path =
                        paths.find_map(Result::transpose).unwrap_or_else(|| Err(missing_include(&name, directive)))?;
                    files.push(reading.include(&path, directive, open.len())?);
                    open.extend(files.last());
                }
            }
        }
        self.directives.finish()
    }

    fn scan(&mut self, text: &str, region: Span) -> SourceResult<Pause> {
        let mut lexer = Token::lexer(text);
        lexer.bump(region.start as usize);
        while let Some(token) = lexer.next() {
            let span = Span::new(lexer.span().start, text.ceil_char_boundary(lexer.span().end));
            let previous = self.tokens.last().map(|&(token, _)| token);
            let token = match token {
                Ok(Token::Comment) => {
                    let comment = Comment::scan(text, span, !self.directives.settings.dialect.is_borland())?;
                    lexer.bump((comment.span.end - span.end) as usize);
                    if let (Some(body), false) = (comment.body.strip_prefix('$'), text[span.range()].starts_with('/')) {
                        if let Some(file) = self.directives.obey(body, comment.span)? {
                            return Ok(Pause::Include(file, comment.span));
                        }
                    } else if !self.directives.is_skipping() {
                        self.tokens.extend(comment.claim()?.map(|claim| (Token::Claim(claim.kind), claim.span)));
                    }
                    continue;
                }
                _ if self.directives.is_skipping() => continue,
                Ok(Token::Dot | Token::DotDot) if previous == Some(Token::End) => return Ok(Pause::EndOfListing),
                Ok(Token::Name) if !lexer.slice().starts_with('&') => {
                    match keyword(&normalized(lexer.slice()).to_ascii_lowercase()).unwrap_or(Token::LeftOut) {
                        // Not reserved: textbook programs have variables of this name.
                        Token::Forward
                            if previous != Some(Token::Semicolon)
                                || !lexer.remainder().trim_start().starts_with(';') =>
                        {
                            Token::Name
                        }
                        token => token,
                    }
                }
                token => token.unwrap_or(Token::Foreign),
            };
            self.push(token, span)?;
        }
        Ok(Pause::EndOfFile)
    }

    fn push(&mut self, token: Token, span: Span) -> SourceResult<()> {
        // `count(div)` in a clause names a class, not an operator.
        if let (Token::Close, [.., (Token::Name, _), (Token::Open, _), (last, _)]) = (token, &mut self.tokens[..])
            && matches!(last, Token::Multiplying(_) | Token::Adding(_) | Token::Not)
        {
            *last = Token::Name;
        }
        // Caught here as well as in the tree, before the parser has stacked up all the brackets.
        match token {
            Token::Open | Token::OpenSquare | Token::Begin | Token::Repeat => self.depth += 1,
            Token::Close | Token::CloseSquare | Token::End | Token::Until => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        if self.depth > MAX_NESTING {
            return Err(too_deep(span));
        }
        self.tokens.push((token, span));
        Ok(())
    }
}
