//! LaTeX's listings, found by running as much of TeX as decides which of them are typeset.

pub(super) mod algorithms;
mod conditionals;
mod definitions;
mod environments;
mod includes;
mod input;
mod meaning;
pub(super) mod notation;
mod options;
pub(super) mod tokens;
mod typeset;

use std::collections::HashSet;

use self::algorithms::Gathering;
use self::conditionals::Test;
use self::input::Input;
use self::meaning::{Meaning, Meanings, Name};
use self::tokens::{Kind, Token, Tokens};
use super::Document;
use crate::source::Span;

pub(super) fn read(text: &str) -> Document {
    let mut reader = Reader::new(text, Tokens::new(text));
    reader.read();
    // A listing in a macro is found wherever that is used, and as often.
    let mut document = reader.document;
    document.blocks.sort_by_key(|block| block.span.start);
    document.blocks.dedup_by(|next, block| next.span.start < block.span.end);
    document
}

struct Reader<'a> {
    text: &'a str,
    input: Input<'a>,
    meanings: Meanings<'a>,
    groups: Vec<Group>,
    conditionals: Vec<conditionals::Open>,
    /// The open conditionals whose tests could not be decided.
    undecided: Vec<Span>,
    /// What may hide all the rest of the document.
    lasting_doubt: Option<Span>,
    /// What a brace would open here, if it is an argument.
    taker: Option<Group>,
    /// The same, put aside while an optional argument is read.
    taker_of_options: Option<Group>,
    /// The next definition outlasts its group.
    is_global: bool,
    /// A character that quotes code, as `\verb` does.
    short_verb: Option<&'a str>,
    /// How many blocks there were when the last conditional ended.
    settled: usize,
    warned: HashSet<Span>,
    document: Document,
    /// The pseudocode so far, if that is what is looked for.
    gathering: Option<Gathering<'a>>,
}

/// An environment, or what a pair of braces holds.
#[derive(Clone, Copy)]
struct Group {
    /// The definitions in it end with it. They outlast an argument.
    is_scope: bool,
    /// What may hide its text.
    doubt: Option<Span>,
}

impl Group {
    const SCOPE: Group = Group { is_scope: true, doubt: None };
}

impl<'a> Reader<'a> {
    /// Reads `document`, which is a part of `text`.
    fn new(text: &'a str, document: Tokens<'a>) -> Reader<'a> {
        Reader {
            text,
            input: Input::new(document, text.len()),
            meanings: Meanings::default(),
            groups: Vec::new(),
            conditionals: Vec::new(),
            undecided: Vec::new(),
            lasting_doubt: None,
            taker: None,
            taker_of_options: None,
            is_global: false,
            short_verb: None,
            settled: 0,
            warned: HashSet::new(),
            document: Document::default(),
            gathering: None,
        }
    }

    fn read(&mut self) {
        while let Some(token) = self.input.next() {
            self.step(token);
        }
    }

    fn step(&mut self, token: Token<'a>) {
        if token.is_blank() {
            self.gathering.iter_mut().for_each(|gathering| gathering.clauses.extend(algorithms::clause_in(token)));
            return;
        }
        let taker = self.taker.take();
        match token.kind {
            Kind::Word => self.run(token),
            Kind::Open => self.open(taker.unwrap_or(Group::SCOPE)),
            Kind::Close => self.close(),
            Kind::Paragraph => self.taker_of_options = None,
            Kind::Character if Some(token.text) == self.short_verb => self.skip_code(token.text),
            Kind::Character if token.text == "[" => self.taker_of_options = taker,
            Kind::Character if token.text == "]" => self.taker = self.taker_of_options.take(),
            _ => {}
        }
    }

    fn run(&mut self, token: Token<'a>) {
        let unknown = Some(Group { is_scope: false, doubt: Some(token.span) });
        match self.meaning(token) {
            Meaning::Include(inclusion) if self.gathering.is_some() => _ = self.include(inclusion, token.span),
            Meaning::Unknown | Meaning::Notation(_) | Meaning::Include(_) => self.taker = unknown,
            Meaning::Hook => self.taker = Some(Group { is_scope: false, doubt: None }),
            Meaning::Macro { definition, matters: true } => {
                if !self.input.expand(&definition) {
                    self.taker = unknown;
                }
                if self.input.is_spent() {
                    self.lasting_doubt.get_or_insert(token.span);
                }
            }
            Meaning::If(test) => self.conditional(test, token.span, false),
            Meaning::Unless => {
                if let Some(Meaning::If(test)) = self.input.next_unblank().map(|next| self.meaning(next)) {
                    self.conditional(test, token.span, true);
                }
            }
            Meaning::Else | Meaning::Or => self.end_branch(),
            Meaning::Fi => self.end_conditional(token),
            Meaning::Switch(flag, holds) => self.assign(Name::Conditional(flag), Meaning::If(Test::Known(holds))),
            Meaning::Define(definition) => self.define(definition),
            Meaning::Global => return self.is_global = true,
            Meaning::Begin => self.begin(token.span),
            Meaning::End => self.end(token.span),
            Meaning::BeginGroup => self.open(Group::SCOPE),
            Meaning::EndGroup => self.close(),
            Meaning::EndInput => self.stop(token.span),
            Meaning::AtIsLetter(is_letter) => self.input.document().at_is_letter = is_letter,
            Meaning::Quote => _ = self.input.next_unblank(),
            Meaning::Inline { has_options, has_language, has_braces } => {
                self.inline(has_options, has_language, has_braces)
            }
            _ => {}
        }
        self.is_global &= token.text == "\\expandafter" || token.text == "\\long";
    }

    fn open(&mut self, group: Group) {
        if group.is_scope {
            self.meanings.begin_group();
        }
        let outer = self.groups.last().and_then(|outer| outer.doubt);
        self.groups.push(Group { doubt: group.doubt.or(outer), ..group });
    }

    fn close(&mut self) {
        match self.groups.pop() {
            Some(group) if group.is_scope => self.meanings.end_group(),
            argument => self.taker = argument,
        }
    }

    /// Ends the document here, unless this may never run.
    fn stop(&mut self, cause: Span) {
        if self.cause_of_doubt().is_some() {
            // With nothing after it in its file, it hides nothing.
            let is_last = { *self.input.document() }.all(|token| token.text.trim().is_empty() || token.text == "\\fi");
            self.lasting_doubt = self.lasting_doubt.or(Some(cause).filter(|_| !is_last));
        } else {
            let document = self.input.document();
            *document = document.raw(0);
        }
    }

    /// Skips `\verb|..|`, or one of its relatives.
    fn inline(&mut self, has_options: bool, has_language: bool, has_braces: bool) {
        let tokens = self.input.tokens();
        if tokens.rest().starts_with('*') {
            tokens.next();
        }
        if has_options {
            tokens.optional();
        }
        if has_language {
            tokens.argument();
        }
        tokens.raw(tokens.rest().len() - tokens.rest().trim_start_matches(' ').len());
        let Some(delimiter) = tokens.rest().chars().next().filter(|&c| !has_braces || !"}\n".contains(c)) else {
            return;
        };
        let delimiter = tokens.raw(delimiter.len_utf8()).rest();
        self.skip_code(if has_braces && delimiter == "{" { "}" } else { delimiter });
    }

    /// Skips to the delimiter that ends code within a line, or to the end of the line.
    fn skip_code(&mut self, delimiter: &str) {
        let tokens = self.input.tokens();
        let (rest, mut depth) = (tokens.rest(), 0usize);
        let last = rest.char_indices().find(|&(at, c)| {
            let ends = c == '\n' || (depth == 0 && rest[at..].starts_with(delimiter));
            match c {
                '{' if delimiter == "}" => depth += 1,
                '}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            ends
        });
        tokens.raw(last.map_or(rest.len(), |(at, c)| at + c.len_utf8()));
    }

    /// What may hide the text that is being read.
    fn cause_of_doubt(&self) -> Option<Span> {
        self.undecided.last().copied().or(self.groups.last().and_then(|group| group.doubt)).or(self.lasting_doubt)
    }

    fn doubt(&mut self, cause: Span) {
        if self.warned.insert(cause) {
            self.document.doubt(cause);
        }
    }
}
