//! The commands with which a document makes notation for its formulas and its pseudocode.

use std::rc::Rc;

use super::Reader;
use super::definitions::{command_name, counted_parameters};
use super::input::Macro;
use super::meaning::{Meaning, Name};
use super::tokens::{Kind, Tokens};

/// What a keyword of the document's own does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Word,
    /// It prints its argument, if it has one, in round brackets.
    Function,
    /// The same in square ones.
    Array,
    /// Its argument describes inputs or outputs.
    Description,
    Comment,
    /// It takes a head and a body.
    Loop,
    /// It takes a head and a body, and prints the head last.
    Repeat,
    Routine,
    /// It takes a body.
    Block,
    /// The text that follows opens a block.
    Opening,
    Closing,
}

#[derive(Clone)]
pub(super) enum Notation<'a> {
    /// A package's command under another name.
    Alias(&'a str),
    /// With the text that it prints.
    Keyword(Role, Tokens<'a>),
    /// It prints its argument between these.
    Paired([Tokens<'a>; 2]),
    /// One end of a block of algorithmicx.
    Edge(Role, Rc<Macro<'a>>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Definer {
    Keyword(Role),
    Operator,
    Delimiter,
    Block,
}

impl Definer {
    pub fn named(name: &str) -> Option<Definer> {
        Some(match name {
            "SetKw" => Definer::Keyword(Role::Word),
            "SetKwFunction" | "SetKwData" => Definer::Keyword(Role::Function),
            "SetKwArray" => Definer::Keyword(Role::Array),
            "SetKwInOut" | "SetKwInput" => Definer::Keyword(Role::Description),
            "SetKwComment" => Definer::Keyword(Role::Comment),
            "SetKwFor" => Definer::Keyword(Role::Loop),
            "SetKwRepeat" => Definer::Keyword(Role::Repeat),
            "SetKwProg" => Definer::Keyword(Role::Routine),
            "SetKwBlock" => Definer::Keyword(Role::Block),
            "DeclareMathOperator" => Definer::Operator,
            "DeclarePairedDelimiter" => Definer::Delimiter,
            "algdef" => Definer::Block,
            _ => return None,
        })
    }
}

impl<'a> Reader<'a> {
    pub(super) fn notation(&mut self, definer: Definer, tokens: &mut Tokens<'a>) -> Option<(Name<'a>, Meaning<'a>)> {
        Some(match definer {
            Definer::Keyword(role) => {
                let (name, mut printed) = (Name::command(tokens.name()), tokens.argument());
                // `do ... while` and `repeat ... until` differ by their second word.
                if role == Role::Repeat {
                    printed = tokens.argument();
                }
                (name, Meaning::Notation(Notation::Keyword(role, printed)))
            }
            Definer::Operator => {
                let (name, definition) = (command_name(tokens)?, Macro { parameters: vec![], body: tokens.argument() });
                (name, Meaning::Macro { definition: Rc::new(definition), matters: false })
            }
            Definer::Delimiter => {
                (command_name(tokens)?, Meaning::Notation(Notation::Paired([tokens.argument(), tokens.argument()])))
            }
            Definer::Block => {
                let has_end = match tokens.name() {
                    "S" => false,
                    "SE" => true,
                    _ => return None,
                };
                tokens.optional();
                let (start, end) = (tokens.name(), has_end.then(|| tokens.name()));
                let mut edge = |role| {
                    let definition = Macro { parameters: counted_parameters(tokens), body: tokens.argument() };
                    Meaning::Notation(Notation::Edge(role, Rc::new(definition)))
                };
                let opening = edge(Role::Opening);
                if let Some(end) = end {
                    self.assign(Name::command(end), edge(Role::Closing));
                }
                (Name::command(start), opening)
            }
        })
    }
}

/// The characters of a keyword, without its fonts.
pub(super) fn letters(printed: Tokens) -> String {
    let kept = printed.filter(|token| matches!(token.kind, Kind::Character | Kind::Space) || token.text == "\\_");
    kept.take(100).map(|token| token.text.trim_start_matches('\\')).collect::<String>().trim().into()
}
