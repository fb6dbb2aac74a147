//! TeX's conditionals. A branch that is not taken is skipped; where the test cannot be decided, all are read.

use super::Reader;
use super::meaning::{Meaning, Name};
use super::notation::Notation;
use super::tokens::{Kind, Token};
use crate::source::{SourceError, Span};

#[derive(Clone, Copy)]
pub(super) enum Test {
    Known(bool),
    /// A conditional whose value only TeX knows.
    Unknown,
    /// A command of another file, which is taken for a conditional by its name.
    Presumed,
    Characters,
    Meanings,
    Defined,
    Numbers,
    Odd,
    Case,
}

impl Test {
    /// The conditional that has this name after its `if`.
    pub fn named(name: &str) -> Option<Test> {
        // etoolbox's tests take their branches as arguments, and have no `\fi`.
        const WITH_ARGUMENTS: [&str; 8] = ["def", "undef", "cs", "str", "bool", "toggle", "blank", "num"];
        Some(match name {
            "true" | "false" => Test::Known(name == "true"),
            "" => Test::Characters,
            "x" => Test::Meanings,
            "defined" => Test::Defined,
            "num" => Test::Numbers,
            "odd" => Test::Odd,
            "case" => Test::Case,
            "cat" | "dim" | "csname" | "mmode" | "hmode" | "vmode" | "inner" | "void" | "eof" => Test::Unknown,
            "f" | "thenelse" => return None,
            _ if WITH_ARGUMENTS.iter().any(|start| name.starts_with(start)) => return None,
            _ => Test::Presumed,
        })
    }
}

/// A conditional that is being read.
pub(super) struct Open {
    start: Span,
    is_decided: bool,
}

impl<'a> Reader<'a> {
    /// What `token` means, where it has just been read.
    pub(super) fn meaning(&mut self, token: Token<'a>) -> Meaning<'a> {
        match token.name().map_or(Meaning::Harmless, |name| self.meanings.command(name)) {
            Meaning::If(Test::Presumed) if { *self.input.tokens() }.eat("{") => Meaning::Unknown,
            meaning => meaning,
        }
    }

    pub(super) fn conditional(&mut self, test: Test, start: Span, is_negated: bool) {
        let branch = match test {
            Test::Case => self.number().map(|case| usize::try_from(case).unwrap_or(usize::MAX)),
            _ => self.decide(test).map(|holds| usize::from(holds == is_negated)),
        };
        let Some(mut branch) = branch else {
            self.undecided.push(start);
            return self.conditionals.push(Open { start, is_decided: false });
        };
        while branch > 0 {
            match self.skip_branch(start) {
                Meaning::Else => break,
                Meaning::Or => branch -= usize::from(matches!(test, Test::Case)),
                _ => return,
            }
        }
        self.conditionals.push(Open { start, is_decided: true });
    }

    /// At an `\else` or `\or` that ends a branch which was read.
    pub(super) fn end_branch(&mut self) {
        if let Some(open) = self.conditionals.pop_if(|open| open.is_decided) {
            while !matches!(self.skip_branch(open.start), Meaning::Fi) {}
        }
    }

    pub(super) fn end_conditional(&mut self, fi: Token) {
        match self.conditionals.pop() {
            Some(open) if !open.is_decided => _ = self.undecided.pop(),
            // Some command was a conditional unawares, so the blocks since the last `\fi` may be in it.
            None if fi.text == "\\fi" && self.document.blocks.len() > self.settled => self.doubt(fi.span),
            _ => {}
        }
        if self.conditionals.is_empty() && self.document.blocks.len() > self.settled {
            self.settled = self.document.blocks.len();
        }
    }

    /// Skips to the `\else`, `\or` or `\fi` of the conditional at `start`, and returns which it was.
    fn skip_branch(&mut self, start: Span) -> Meaning<'a> {
        let (mut depth, mut is_operand, mut has_listing) = (0usize, false, false);
        while let Some(token) = self.input.next_unblank() {
            let meaning = self.meaning(token);
            match meaning {
                // A name that is only now being declared or tested is no conditional yet.
                Meaning::If(Test::Presumed) if is_operand => {}
                Meaning::If(_) => depth += 1,
                Meaning::Fi if token.text == "\\repeat" && depth == 0 => {}
                Meaning::Fi | Meaning::Else | Meaning::Or if depth == 0 => return meaning,
                Meaning::Fi => depth -= 1,
                Meaning::Begin => has_listing |= self.listing_begun_by(token).is_some(),
                _ => {}
            }
            is_operand = matches!(meaning, Meaning::Define(_) | Meaning::If(Test::Defined | Test::Meanings));
        }
        if has_listing {
            let warning = SourceError::new(start, "this conditional never ends, so no listing after it is read");
            self.document.warnings.push(warning.help("end it, and each conditional in it, with `\\fi`"));
        }
        Meaning::Fi
    }

    fn decide(&mut self, test: Test) -> Option<bool> {
        match test {
            Test::Known(holds) => Some(holds),
            Test::Characters => self.same_characters(),
            Test::Meanings => self.same_meanings(),
            Test::Defined => self.input.next_unblank().and_then(|token| self.is_defined(token).then_some(true)),
            Test::Odd => Some(self.number()? % 2 != 0),
            Test::Numbers => {
                let left = self.number()?;
                let relation = ["<", "=", ">"].iter().position(|sign| self.input.tokens().eat(sign))?;
                let right = self.number()?;
                Some([left < right, left == right, left > right][relation])
            }
            Test::Unknown | Test::Presumed | Test::Case => None,
        }
    }

    /// Whether the document defines it. If not, a package or the command line still may.
    fn is_defined(&self, token: Token<'a>) -> bool {
        let meaning = token.name().and_then(|name| self.meanings.defined(Name::command(name)));
        meaning.is_some_and(|meaning| {
            !matches!(meaning, Meaning::Unknown | Meaning::If(Test::Unknown) | Meaning::Notation(Notation::Alias(_)))
        })
    }

    /// The body of a macro without parameters.
    fn body(&mut self, token: Token<'a>) -> Option<&'a str> {
        let Meaning::Macro { definition, .. } = self.meanings.command(token.name()?) else { return None };
        let body = definition.body.rest();
        (definition.parameters.is_empty() && self.input.spend(body.len())).then_some(body)
    }

    fn same_characters(&mut self) -> Option<bool> {
        let first = self.input.next_unblank()?;
        let left = self.character(first).filter(|&left| left != "@")?;
        if first.kind == Kind::Word {
            self.input.tokens().skip_blanks();
        }
        let second = self.input.tokens().find(|token| token.kind != Kind::Comment)?;
        let is_no_character = matches!(second.kind, Kind::Space | Kind::Paragraph) || second.text == "\\begin";
        Some(!is_no_character && left == self.character(second)?)
    }

    fn character(&mut self, token: Token<'a>) -> Option<&'a str> {
        if token.kind == Kind::Character { Some(token.text) } else { self.body(token).filter(|body| body.len() == 1) }
    }

    fn same_meanings(&mut self) -> Option<bool> {
        let (left, right) = (self.input.next_unblank()?, self.input.next_unblank()?);
        let is_undefined = |token: Token| matches!(token.name(), Some("undefined" | "@undefined"));
        if is_undefined(left) || is_undefined(right) {
            return (self.is_defined(left) || self.is_defined(right)).then_some(false);
        }
        if left.kind == Kind::Character && right.kind == Kind::Character {
            return Some(left.text == right.text);
        }
        Some(self.body(left)? == self.body(right)?)
    }

    /// A decimal number, written out or as the body of a macro.
    fn number(&mut self) -> Option<i64> {
        let tokens = self.input.tokens();
        tokens.skip_blanks();
        let rest = tokens.rest();
        let after = rest.strip_prefix('-').unwrap_or(rest).trim_start_matches(|c: char| c.is_ascii_digit());
        let number = if after.len() < rest.len() {
            tokens.raw(rest.len() - after.len()).rest()
        } else {
            let token = tokens.peek()?;
            let body = self.body(token)?;
            self.input.next();
            body
        };
        // TeX would read on into a macro or conditional that touches the digits, as in `0\ifx..1\fi`.
        let touching = self.input.tokens().peek().map(|next| self.meaning(next));
        let goes_on = after.len() < rest.len() && matches!(touching, Some(Meaning::If(_) | Meaning::Macro { .. }));
        number.trim().parse().ok().filter(|_| !goes_on)
    }
}
