//! What is left to read: the document, and above it the bodies and arguments of open macros.

use super::tokens::{Kind, Token, Tokens};

/// Macros within macros are followed this far.
const MAX_DEPTH: usize = 32;

/// A command that the document defines.
#[derive(Clone)]
pub(super) struct Macro<'a> {
    pub parameters: Vec<Parameter<'a>>,
    pub body: Tokens<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Parameter<'a> {
    Plain,
    /// With its default.
    Optional(Tokens<'a>),
    /// With the token that ends it.
    Delimited(&'a str),
    /// A `*`, or nothing.
    Star,
}

#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub tokens: Tokens<'a>,
    /// The call whose arguments its parameters stand for.
    call: Option<usize>,
}

impl<'a> From<Tokens<'a>> for Frame<'a> {
    fn from(tokens: Tokens<'a>) -> Frame<'a> {
        Frame { tokens, call: None }
    }
}

struct Call<'a> {
    body: Tokens<'a>,
    arguments: Vec<Frame<'a>>,
    caller: Option<usize>,
}

pub(super) struct Input<'a> {
    document: Frame<'a>,
    frames: Vec<Frame<'a>>,
    /// What is left of the files that include this one, outermost first.
    suspended: Vec<(Frame<'a>, Vec<Frame<'a>>)>,
    calls: Vec<Call<'a>>,
    /// How many more bytes may be read again. It keeps the time linear.
    pub fuel: usize,
}

impl<'a> Input<'a> {
    /// `size` is that of all the files that may be read.
    pub fn new(document: Tokens<'a>, size: usize) -> Input<'a> {
        let (frames, suspended, calls) = Default::default();
        Input { document: document.into(), frames, suspended, calls, fuel: 4 * size + (1 << 20) }
    }

    /// Reads a file before what is left, unless that file is being read.
    pub fn include(&mut self, file: Tokens<'a>) -> bool {
        let is_it = |document: &Frame| document.tokens.span().end == file.span().end;
        let is_open = is_it(&self.document) || self.suspended.iter().any(|(document, _)| is_it(document));
        if is_open || !self.spend(file.rest().len()) {
            return false;
        }
        let outer = std::mem::replace(&mut self.document, file.into());
        self.suspended.push((outer, std::mem::take(&mut self.frames)));
        true
    }

    /// Reads this before what is left.
    pub fn push(&mut self, frame: Frame<'a>) {
        self.frames.push(frame);
    }

    /// Reads this before what is left, as the body of a macro without parameters.
    pub fn push_body(&mut self, body: Tokens<'a>) {
        self.calls.push(Call { body, arguments: Vec::new(), caller: self.call() });
        self.push(Frame { tokens: body, call: Some(self.calls.len() - 1) });
    }

    /// The call of the macro whose body held the last token.
    pub fn call(&self) -> Option<usize> {
        self.frames.last().and_then(|frame| frame.call)
    }

    /// The text of an argument, with that of the arguments that it names.
    pub fn text_of(&self, frame: Frame<'a>) -> String {
        const LONGEST: usize = 1000;
        let (mut text, mut open) = (String::new(), vec![frame]);
        for _ in 0..LONGEST {
            let Some(frame) = open.last_mut() else { break };
            match (frame.tokens.next(), frame.call) {
                (None, _) => _ = open.pop(),
                (Some(token), call) if let Some(argument) = self.argument(token, call) => open.push(argument),
                (Some(token), _) if token.kind == Kind::Comment => {}
                (Some(token), _) => text += token.text,
            }
        }
        text
    }

    pub fn document(&mut self) -> &mut Tokens<'a> {
        &mut self.document.tokens
    }

    /// The stretch that the next token comes from.
    pub fn tokens(&mut self) -> &mut Tokens<'a> {
        &mut self.frame().tokens
    }

    fn frame(&mut self) -> &mut Frame<'a> {
        loop {
            while self.frames.pop_if(|frame| frame.tokens.rest().is_empty()).is_some() {}
            let is_read = self.frames.is_empty() && self.document.tokens.rest().is_empty();
            let Some(outer) = self.suspended.pop_if(|_| is_read) else { break };
            (self.document, self.frames) = outer;
        }
        self.frames.last_mut().unwrap_or(&mut self.document)
    }

    /// The next token, with arguments in place of parameters.
    pub fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let frame = self.frame();
            let (token, call) = (frame.tokens.next()?, frame.call);
            match self.argument(token, call) {
                Some(argument) if self.spend(argument.tokens.rest().len()) => self.frames.push(argument),
                _ => return Some(token),
            }
        }
    }

    fn argument(&self, token: Token, call: Option<usize>) -> Option<Frame<'a>> {
        let number: usize = (token.kind == Kind::Parameter).then(|| token.text[1..].parse().ok())??;
        self.calls[call?].arguments.get(number - 1).copied()
    }

    pub fn next_unblank(&mut self) -> Option<Token<'a>> {
        std::iter::from_fn(|| self.next()).find(|token| !token.is_blank())
    }

    /// Pays for reading so many bytes again, if it can.
    pub fn spend(&mut self, bytes: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(bytes + 16);
        !self.is_spent()
    }

    pub fn is_spent(&self) -> bool {
        self.fuel == 0
    }

    /// Replaces the macro just read, and its arguments, by its body. Returns false, and takes nothing, if it
    /// calls itself or lies too deep.
    pub fn expand(&mut self, definition: &Macro<'a>) -> bool {
        let (body, caller) = (definition.body, self.call());
        let mut callers = std::iter::successors(caller, |&call| self.calls[call].caller).enumerate();
        let runs_away = callers.any(|(depth, call)| depth == MAX_DEPTH || self.calls[call].body.span() == body.span());
        if runs_away || !self.spend(body.rest().len() + 16 * definition.parameters.len()) {
            return false;
        }
        let arguments = definition.parameters.iter().map(|&parameter| self.take(parameter)).collect();
        self.frames.push(Frame { tokens: body, call: Some(self.calls.len()) });
        self.calls.push(Call { body, arguments, caller });
        true
    }

    pub fn take(&mut self, parameter: Parameter<'a>) -> Frame<'a> {
        let frame = self.frame();
        let tokens = match parameter {
            Parameter::Plain => frame.tokens.argument(),
            Parameter::Optional(default) => frame.tokens.optional().unwrap_or(default),
            Parameter::Delimited(delimiter) => frame.tokens.until(delimiter),
            Parameter::Star if { frame.tokens }.eat("*") => frame.tokens.argument(),
            Parameter::Star => frame.tokens.raw(0),
        };
        Frame { tokens, call: frame.call }
    }
}
