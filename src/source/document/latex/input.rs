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
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    tokens: Tokens<'a>,
    /// The call whose arguments its parameters stand for.
    call: Option<usize>,
}

struct Call<'a> {
    body: Tokens<'a>,
    arguments: Vec<Frame<'a>>,
    caller: Option<usize>,
}

pub(super) struct Input<'a> {
    document: Frame<'a>,
    frames: Vec<Frame<'a>>,
    calls: Vec<Call<'a>>,
    /// How many more bytes may be read again. It keeps the time linear.
    fuel: usize,
}

impl<'a> Input<'a> {
    pub fn new(text: &'a str) -> Input<'a> {
        let document = Frame { tokens: Tokens::new(text), call: None };
        Input { document, frames: Vec::new(), calls: Vec::new(), fuel: 4 * text.len() + (1 << 20) }
    }

    pub fn document(&mut self) -> &mut Tokens<'a> {
        &mut self.document.tokens
    }

    /// The stretch that the next token comes from.
    pub fn tokens(&mut self) -> &mut Tokens<'a> {
        &mut self.frame().tokens
    }

    fn frame(&mut self) -> &mut Frame<'a> {
        while self.frames.pop_if(|frame| frame.tokens.rest().is_empty()).is_some() {}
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
        let (body, caller) = (definition.body, self.frames.last().and_then(|frame| frame.call));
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

    fn take(&mut self, parameter: Parameter<'a>) -> Frame<'a> {
        let frame = self.frame();
        let tokens = match parameter {
            Parameter::Plain => frame.tokens.argument(),
            Parameter::Optional(default) => frame.tokens.optional().unwrap_or(default),
            Parameter::Delimited(delimiter) => frame.tokens.until(delimiter),
        };
        Frame { tokens, call: frame.call }
    }
}
