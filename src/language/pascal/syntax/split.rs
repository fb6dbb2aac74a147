//! A listing with a mistake, or with what wordram lacks, cut into its declarations by their brackets and
//! keywords, so that each can be parsed by itself.

use std::ops::Range;

use super::token::Token;
use crate::source::{MAX_NESTING, Source, Span, descend};
use crate::word::Binary;

/// Positions are those of tokens.
pub(super) struct Piece {
    pub tokens: Range<usize>,
    pub kind: PieceKind,
}

pub(super) enum PieceKind {
    Claim,
    /// One entry of the section that starts at `keyword`, and the names that it declares.
    Entry {
        keyword: usize,
        names: Vec<usize>,
    },
    /// A method or an operator has no name that a listing could call.
    Routine {
        name: Option<usize>,
        has_body: bool,
        is_in_interface: bool,
    },
    /// The statements of the main block, without the word before them.
    Main {
        is_initialization: bool,
    },
}

struct Splitter<'a> {
    source: &'a Source,
    tokens: &'a [(Token, Span)],
    at: usize,
}

/// `None` if the text has no clear structure. Then a mistake could have moved the end of any routine.
pub(super) fn split(source: &Source, tokens: &[(Token, Span)]) -> Option<Vec<Piece>> {
    let mut splitter = Splitter { source, tokens, at: 0 };
    let (mut pieces, is_unit) = (Vec::new(), splitter.peek(0) == Some(Token::Unit));
    if is_unit || splitter.peek(0) == Some(Token::Program) || splitter.is_word(0, &["library"]) {
        splitter.past_semicolon()?;
    }
    if is_unit {
        splitter.take(Token::Interface)?;
        splitter.declarations(true, 0, &mut pieces)?;
        splitter.take(Token::Implementation)?;
    }
    splitter.declarations(false, 0, &mut pieces)?;
    if splitter.take(Token::Begin).or_else(|| splitter.take(Token::Initialization)).is_some() {
        let start = splitter.at;
        splitter.past_end()?;
        let is_last = |position: &usize| source.slice(tokens[*position].1).eq_ignore_ascii_case("finalization");
        let end = (start..splitter.at).find(is_last).unwrap_or(splitter.at - 1);
        pieces.push(Piece { tokens: start..end, kind: PieceKind::Main { is_initialization: is_unit } });
    } else if is_unit {
        splitter.past_end()?;
    }
    splitter.take(Token::Semicolon);
    (splitter.at == tokens.len()).then_some(pieces)
}

impl Splitter<'_> {
    fn peek(&self, ahead: usize) -> Option<Token> {
        self.tokens.get(self.at + ahead).map(|&(token, _)| token)
    }

    fn is_word(&self, ahead: usize, words: &[&str]) -> bool {
        let text = self.tokens.get(self.at + ahead).map_or("", |&(_, span)| self.source.slice(span));
        words.iter().any(|word| word.eq_ignore_ascii_case(text))
    }

    fn take(&mut self, token: Token) -> Option<()> {
        (self.peek(0)? == token).then(|| self.at += 1)
    }

    /// Goes past the next `;` that is in no brackets, record or class.
    fn past_semicolon(&mut self) -> Option<()> {
        let mut depth = 0_u32;
        loop {
            match self.peek(0)? {
                Token::Semicolon if depth == 0 => return self.take(Token::Semicolon),
                Token::Open | Token::OpenSquare => depth += 1,
                Token::Close | Token::CloseSquare | Token::End => depth = depth.checked_sub(1)?,
                Token::Begin | Token::Implementation => return None,
                _ => depth += u32::from(self.opens_type()),
            }
            self.at += 1;
        }
    }

    /// Whether a type that runs to an `end` starts here.
    fn opens_type(&self) -> bool {
        let follows_equals = self.at > 0 && matches!(self.tokens[self.at - 1].0, Token::Equals | Token::Packed);
        if !follows_equals || !self.is_word(0, &["class", "object", "interface", "dispinterface"]) {
            return self.is_word(0, &["record"]) || (self.peek(0) == Some(Token::Type) && self.is_word(1, &["helper"]));
        }
        let parents = match self.peek(1) {
            Some(Token::Open) => {
                self.tokens[self.at..].iter().position(|&(token, _)| token == Token::Close).unwrap_or(0)
            }
            _ => 0,
        };
        !matches!(self.peek(parents + 1), Some(Token::Semicolon | Token::Of))
    }

    /// Goes past the `end` of the statements that start here.
    fn past_end(&mut self) -> Option<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.peek(0)? {
                Token::End => depth -= 1,
                Token::Begin | Token::Case => depth += 1,
                Token::Function | Token::Procedure => return None,
                _ => depth += u32::from(self.is_word(0, &["asm", "try"])),
            }
            self.at += 1;
        }
        Some(())
    }

    /// How many words stand before the name of a routine that starts here.
    fn routine_words(&self) -> Option<usize> {
        const KINDS: [&str; 5] = ["function", "procedure", "constructor", "destructor", "operator"];
        let prefix = usize::from(self.is_word(0, &["class", "generic"]));
        let is_variable = matches!(self.peek(prefix + 1), Some(Token::Colon | Token::Comma));
        (self.is_word(prefix, &KINDS) && !is_variable).then_some(prefix + 1)
    }

    fn declarations(&mut self, is_in_interface: bool, depth: u32, pieces: &mut Vec<Piece>) -> Option<()> {
        let mut section = None;
        while let Some(token) = self.peek(0) {
            let start = self.at;
            let kind = match token {
                _ if let Some(words) = self.routine_words() => {
                    section = None;
                    self.routine(words, is_in_interface, depth)?
                }
                Token::Claim(_) => self.take(token).map(|()| PieceKind::Claim)?,
                Token::Const | Token::Type | Token::Var => {
                    section = self.take(token).map(|()| start);
                    continue;
                }
                _ if token == Token::Uses || self.is_word(0, &["label", "exports", "property"]) => {
                    self.past_semicolon()?;
                    continue;
                }
                Token::Name => self.entry(section?)?,
                _ => break,
            };
            pieces.push(Piece { tokens: start..self.at, kind });
        }
        Some(())
    }

    fn entry(&mut self, keyword: usize) -> Option<PieceKind> {
        let start = self.at + usize::from(self.is_word(0, &["generic"]) && self.peek(1) == Some(Token::Name));
        let is_declared = |next: Token| matches!(next, Token::Equals | Token::Colon | Token::Comma);
        let next = self.tokens.get(start + 1)?.0;
        if !is_declared(next) && next != Token::Relation(Binary::Lt) {
            return None;
        }
        self.past_semicolon()?;
        // Words such as `cdecl` and `external` belong to what is before them.
        while self.peek(0) == Some(Token::Name)
            && (self.peek(1)? == Token::Semicolon || self.is_word(0, &["external", "deprecated"]))
        {
            self.past_semicolon()?;
        }
        let list = self.tokens[start..].chunks(2).take_while(|pair| matches!(pair, [_, (Token::Comma, _)])).count();
        let mut names: Vec<usize> = (start..).step_by(2).take(list + 1).collect();
        let is_enumeration =
            self.tokens.get(start + 2 * list + 2)?.0 == Token::Open && self.tokens[keyword].0 != Token::Const;
        let is_member = |&position: &usize| {
            self.tokens[position].0 == Token::Name && matches!(self.tokens[position - 1].0, Token::Open | Token::Comma)
        };
        names.extend((start + 2 * list + 2..self.at).filter(|_| is_enumeration).filter(is_member));
        // A missing `;` joins two entries, and the second is lost with the first.
        names.extend((start + 1..self.at - 1).filter(|&position| {
            let [before, token, after] = [position - 1, position, position + 1].map(|at| self.tokens[at].0);
            matches!(before, Token::Name | Token::Number | Token::Close | Token::CloseSquare | Token::Text)
                && token == Token::Name
                && is_declared(after)
        }));
        Some(PieceKind::Entry { keyword, names })
    }

    fn routine(&mut self, words: usize, is_in_interface: bool, depth: u32) -> Option<PieceKind> {
        let is_named = self.peek(words)? == Token::Name && self.peek(words + 1)? != Token::Dot;
        let name = (is_named && !self.is_word(words - 1, &["operator"])).then_some(self.at + words);
        self.past_semicolon()?;
        let mut has_body = !is_in_interface;
        while self.is_at_modifier() {
            has_body &= !self.is_word(0, &["forward", "external"]);
            self.past_semicolon()?;
        }
        if has_body {
            descend(|| (depth < MAX_NESTING).then(|| self.declarations(false, depth + 1, &mut Vec::new()))?)?;
            self.is_word(0, &["begin", "asm"]).then(|| self.at += 1)?;
            self.past_end()?;
            self.take(Token::Semicolon)?;
        }
        Some(PieceKind::Routine { name, has_body, is_in_interface })
    }

    fn is_at_modifier(&self) -> bool {
        let is_word = matches!(self.peek(0), Some(Token::Name | Token::Forward | Token::OpenSquare));
        (is_word && self.routine_words().is_none()) || self.is_word(0, &["assembler"])
    }
}
