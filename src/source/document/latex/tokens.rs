//! TeX's tokens, under the category codes that LaTeX sets. Every byte of a text is in exactly one.

use logos::{Lexer, Logos};

use crate::source::Span;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A control word, such as `\begin`.
    #[regex(r"\\[a-zA-Z]+")]
    Word,
    /// A control symbol, such as `\%`.
    #[regex(r"\\[^a-zA-Z]")]
    Symbol,
    #[token("{")]
    Open,
    #[token("}")]
    Close,
    /// From `%` to where the next line's text starts.
    #[token("%", comment)]
    Comment,
    #[regex(r"[ \t\n]", blanks)]
    Space,
    /// Blanks that hold an empty line.
    Paragraph,
    /// `#1`, or `##1` in a definition within a definition.
    #[regex("##?[1-9]")]
    Parameter,
    #[regex(r"\$\$?")]
    MathShift,
    #[regex(r"[^{}% \t\n$]", priority = 0)]
    Character,
}

fn comment(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    let line = rest.find('\n').unwrap_or(rest.len());
    let next = rest.get(line + 1..).unwrap_or_default().trim_start_matches([' ', '\t']);
    // An empty line ends the paragraph even after a comment.
    lexer.bump(if next.starts_with('\n') { line } else { rest.len() - next.len() });
}

fn blanks(lexer: &mut Lexer<Kind>) -> Kind {
    let rest = lexer.remainder();
    lexer.bump(rest.len() - rest.trim_start_matches([' ', '\t', '\n']).len());
    if lexer.slice().matches('\n').nth(1).is_some() { Kind::Paragraph } else { Kind::Space }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    /// The name of a control sequence, without its backslash.
    pub fn name(&self) -> Option<&'a str> {
        matches!(self.kind, Kind::Word | Kind::Symbol).then(|| &self.text[1..])
    }

    pub fn is_blank(&self) -> bool {
        matches!(self.kind, Kind::Space | Kind::Comment)
    }
}

/// The tokens of a stretch of a text. They are made on demand, since `\verb` and its like change how
/// what follows is read; a copy looks ahead.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tokens<'a> {
    /// The whole text, up to the end of the stretch.
    text: &'a str,
    at: usize,
    /// As after `\makeatletter`.
    pub at_is_letter: bool,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = self.rest();
        let mut lexer = Kind::lexer(rest);
        let mut kind = lexer.next()?.unwrap_or(Kind::Character);
        let mut length = lexer.span().end;
        if self.at_is_letter && (kind == Kind::Word || lexer.slice() == "\\@") {
            let after = rest[length..].trim_start_matches(|c: char| c == '@' || c.is_ascii_alphabetic());
            (kind, length) = (Kind::Word, rest.len() - after.len());
        }
        self.at += length;
        Some(Token { kind, text: &rest[..length], span: Span::new(self.at - length, self.at) })
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Tokens<'a> {
        Tokens { text, at: 0, at_is_letter: false }
    }

    /// Those of a part of the text.
    pub fn within(text: &'a str, span: Span) -> Tokens<'a> {
        Tokens { text: &text[..span.end as usize], at: span.start as usize, at_is_letter: false }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The place of what is left.
    pub fn span(&self) -> Span {
        Span::new(self.at, self.text.len())
    }

    /// Takes so many bytes as they stand.
    pub fn raw(&mut self, length: usize) -> Tokens<'a> {
        let taken = Tokens { text: &self.text[..self.at + length], ..*self };
        self.at += length;
        taken
    }

    pub fn peek(mut self) -> Option<Token<'a>> {
        self.next()
    }

    pub fn skip_blanks(&mut self) {
        while let Some(blank) = self.peek().filter(Token::is_blank) {
            self.at += blank.text.len();
        }
    }

    /// Takes `text` if it is the next token but for blanks.
    pub fn eat(&mut self, text: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.find(|token| !token.is_blank()).is_some_and(|token| token.text == text);
        if found {
            *self = ahead;
        }
        found
    }

    /// Takes everything up to a `delimiter` outside all braces, and then that. Without one, takes the rest.
    pub fn until(&mut self, delimiter: &str) -> Tokens<'a> {
        let (mut start, mut depth) = (*self, 0usize);
        for token in self.by_ref() {
            match token.kind {
                _ if depth == 0 && token.text == delimiter => return start.raw(token.span.start as usize - start.at),
                Kind::Open => depth += 1,
                Kind::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        start
    }

    /// A macro's argument: what a group holds, or one token. It is empty if none follows.
    pub fn argument(&mut self) -> Tokens<'a> {
        self.skip_blanks();
        if self.eat("{") {
            return self.until("}");
        }
        self.raw(self.peek().filter(|token| token.kind != Kind::Close).map_or(0, |token| token.text.len()))
    }

    /// An argument in square brackets. As in LaTeX, only braces hide a `]`.
    pub fn optional(&mut self) -> Option<Tokens<'a>> {
        self.eat("[").then(|| self.until("]"))
    }

    /// An argument that is a name, such as an environment's.
    pub fn name(&mut self) -> &'a str {
        self.argument().rest().trim()
    }
}
