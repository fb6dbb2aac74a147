//! The integer part of C, with the types of GCC on 64-bit Linux.

mod argument;
mod clause;
mod compile;
mod items;
mod preprocess;
mod prototype;
pub(super) mod syntax;
mod unit;

pub(super) use argument::argument;
pub(super) use clause::standalone as clause;

use super::{Compilation, Likeness, Listings, Outline, Request, Text};
use crate::contract::Tree;
use crate::source::{Name, Reading, Source, SourceError, SourceResult, Span};
use preprocess::token::{Kind, scan};
use syntax::terminal::{is_specifier, simplified};
use unit::{Routine, Unit, base_name};

/// C is known by how it starts: with a directive, or a declaration.
pub(super) fn recognise(source: &Source, span: Span) -> Likeness {
    let Ok(tokens) = scan(&source.text, span).map(simplified) else { return Likeness::No };
    let is_type = |name: &str| compile::is_standard_type(name);
    let start = tokens.iter().position(|token| token.kind != Kind::Annotation).unwrap_or_default();
    let is_c = match &tokens[start..] {
        [hash, word, ..] if hash.is("#") => {
            word.is_any(&["include", "define", "if", "ifdef", "ifndef", "pragma"]) && word.text.is_ascii()
        }
        [first, name, ..] if first.is_any(&["template", "namespace", "using"]) => {
            name.is("<") || name.kind == Kind::Word
        }
        // Pascal's constants have no type before their name.
        [first, _, third, ..] if first.is("const") => third.kind == Kind::Word || third.is("*"),
        [first, second, ..] if is_specifier(first, &is_type) => second.kind == Kind::Word || second.is_any(&["*", "{"]),
        // A function whose result has a type of the writer's own.
        [first, second, open, ..] if [first, second].iter().all(|word| word.kind == Kind::Word) && open.is("(") => {
            let after = preprocess::token::closing(&tokens, start + 2).and_then(|close| tokens.get(close + 1));
            after.is_some_and(|brace| brace.is("{")) && !first.is_any(&["function", "procedure", "fn", "func", "def"])
        }
        _ => false,
    };
    let has_code = tokens.iter().any(|token| token.is_any(&[";", "define"]));
    if is_c && has_code { Likeness::Perhaps } else { Likeness::No }
}

pub(super) fn read(reading: &mut Reading, listings: &Listings) -> SourceResult<Box<dyn Text>> {
    Ok(Box::new(Unit::read(reading, listings)?))
}

impl Text for Unit {
    fn outlines(&self) -> &[Outline] {
        &self.outlines
    }

    /// By default `main`, else the last function of the file itself, else the last fragment.
    fn find(&self, name: Option<&str>) -> Option<usize> {
        let all = 0..self.outlines.len();
        let called = |outline: &usize| &*self.outlines[*outline].name.text;
        let Some(name) = name else {
            let rank = |outline: &usize| {
                let is_own = (self.blocks[self.items[self.home(self.routines[*outline])].block].span.range())
                    .contains(&(self.outlines[*outline].name.span.start as usize));
                let is_fragment = matches!(self.routines[*outline], Routine::Fragment(_));
                // In one file, statements after a function are there to call it.
                (is_own, called(outline) == "main", is_fragment == (self.blocks.len() == 1))
            };
            return all.max_by_key(rank);
        };
        all.clone()
            .rfind(|outline| called(outline) == name)
            .or_else(|| all.rev().find(|outline| base_name(called(outline)) == name))
            .or_else(|| self.renamed.get(name).copied())
    }

    fn bits(&self, roots: &[usize], mentioned: &dyn Fn() -> Vec<Name>) -> Option<u64> {
        let mentioned = &mentioned();
        roots.iter().any(|&root| self.needs_long_words(self.routines[root], mentioned)).then_some(128)
    }

    fn clause(&self, source: &Source, span: Span) -> SourceResult<Tree> {
        clause::of_unit(self, source, span)
    }

    fn compile(&self, request: &Request) -> SourceResult<Compilation> {
        compile::compile(self, request)
    }

    /// Its types only need a word that is long enough.
    fn fixes_bits(&self, _: usize) -> bool {
        false
    }

    fn needs_no_clause(&self) -> bool {
        true
    }

    fn passed_over(&self, entry: Option<&str>) -> Vec<SourceError> {
        let Some(chosen) = self.find(entry).map(|outline| self.items[self.home(self.routines[outline])].block) else {
            return Vec::new();
        };
        let errors = self.blocks[chosen + 1..].iter().filter_map(|block| block.error.clone());
        let errors = errors.map(|error| error.help("this listing is passed over; `wordram list` shows what runs"));
        errors.chain(self.unchecked_clauses()).collect()
    }
}
