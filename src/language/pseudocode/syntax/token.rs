//! The tokens that every notation is turned into, and the lines that hold them.

use std::fmt;

use logos::Logos;

use crate::source::{SourceError, Span};

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// A name, until its place shows it to be a keyword.
    Word(String),
    Number(String),
    Text(String),
    /// An operator, a bracket or a keyword, in the one spelling that the grammar knows.
    Sign(&'static str),
    /// A comment that holds a clause.
    Clause,
    /// What cannot be run, with how it is written.
    Unfit(SourceError, String),
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Where it is printed. A line belongs to the last one before it that starts further left.
    pub column: usize,
    /// The formula that it stands in, or 0 in text.
    pub formula: usize,
    /// No space comes before it.
    pub is_glued: bool,
}

/// It has at least one token.
pub(super) struct Line {
    pub tokens: Vec<Token>,
    /// It may be the rest of the line before.
    pub may_continue: bool,
}

impl Token {
    pub fn sign(&self) -> &'static str {
        if let Kind::Sign(sign) = self.kind { sign } else { "" }
    }

    pub fn word(&self) -> Option<&str> {
        if let Kind::Word(word) = &self.kind { Some(word) } else { None }
    }

    /// Whether it is one of these words, in any case.
    pub fn says(&self, words: &[&str]) -> bool {
        self.word().is_some_and(|word| words.iter().any(|it| it.eq_ignore_ascii_case(word)))
    }

    pub fn as_sign(&self, sign: &'static str) -> Token {
        Token { kind: Kind::Sign(sign), ..*self }
    }

    /// What it adds to the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self.sign() {
            "(" | "[" | "{" | "⌊" | "⌈" | "⟨" => 1,
            ")" | "]" | "}" | "⌋" | "⌉" | "⟩" => -1,
            _ => 0,
        }
    }

    pub fn may_end_operand(&self) -> bool {
        !matches!(self.kind, Kind::Sign(_)) || self.nesting() < 0 || matches!(self.sign(), "|" | "∞" | "'")
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Word(text) | Kind::Number(text) | Kind::Unfit(_, text) => f.write_str(text),
            Kind::Text(text) => write!(f, "\"{text}\""),
            Kind::Sign(sign) => f.write_str(sign),
            Kind::Clause => Ok(()),
        }
    }
}

/// The tokens outside all brackets, with their positions. An outermost bracket is among them if it opens.
pub(super) fn outermost(tokens: &[Token]) -> impl Iterator<Item = (usize, &Token)> {
    let mut depth = 0;
    tokens.iter().enumerate().filter(move |(_, token)| {
        let is_outside = depth <= 0;
        depth += token.nesting();
        is_outside
    })
}

/// The position of the bracket that closes the first token.
pub(super) fn closing(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += token.nesting();
        depth <= 0
    })
}

/// The stretches between the outermost tokens that `is_separator` accepts.
pub(super) fn separated(tokens: &[Token], is_separator: impl Fn(&Token) -> bool) -> Vec<&[Token]> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (at, _) in outermost(tokens).filter(|(_, token)| is_separator(token)) {
        parts.push(&tokens[start..at]);
        start = at + 1;
    }
    parts.push(&tokens[start..]);
    parts
}

pub(super) fn span_of(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.span.to(tokens.last()?.span))
}

/// The tokens as plain text.
pub(super) fn spelled(tokens: &[Token]) -> String {
    let spaced = tokens.iter().map(|token| format!("{}{}", if token.is_glued { "" } else { " " }, token.kind));
    spaced.collect::<String>().trim().into()
}

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+")]
pub(super) enum Lexeme {
    #[regex(r"\p{L}[\p{L}0-9]*['′]*(_[\p{L}0-9]+)*['′]*")]
    Word,
    #[regex("[0-9]+|0x[0-9a-fA-F]+|0b[01]+")]
    Number,
    #[regex(r"[0-9]+\.[0-9]+|[0-9]+[eE]-?[0-9]+")]
    Real,
    #[regex(r#""[^"\n]*"|“[^”\n]*”"#)]
    Text,
    #[regex(r"'[^'\n]'")]
    Character,
    #[regex(r"\\[a-zA-Z]+|\\[^a-zA-Z]")]
    Command,
    #[regex(r"[^\s]", priority = 0)]
    Other,
}

impl Lexeme {
    pub fn kind(self, text: &str, span: Span) -> Kind {
        let inside = || text.chars().skip(1).take(text.chars().count() - 2);
        match self {
            Lexeme::Word => Kind::Word(super::symbols::latin(text)),
            Lexeme::Number => Kind::Number(text.into()),
            Lexeme::Real => Kind::Unfit(super::refusal::reals(span), text.into()),
            Lexeme::Text => Kind::Text(inside().collect()),
            Lexeme::Character => Kind::Number(inside().map(|character| u32::from(character).to_string()).collect()),
            Lexeme::Command => super::symbols::command(&text[1..], span),
            Lexeme::Other => super::symbols::character(text, span),
        }
    }
}
