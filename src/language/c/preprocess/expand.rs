//! Macros, and their expansion as C17 6.10.3 has it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::token::{Kind, Token, closing, scan, spelt};
use crate::source::{Problem, Source, SourceError, SourceResult, Span, descend};

/// How deep macros may be used in each other's arguments.
const DEEPEST: u32 = 256;
/// The most tokens that expansions may make and copy, beside a number for each token of the text.
const MOST_TOKENS: usize = 1 << 21;
const TOKENS_PER_TOKEN: usize = 16;
const REST: &str = "__VA_ARGS__";

pub(in crate::language::c) struct Macro {
    /// `None` for a macro without brackets.
    parameters: Option<Vec<Arc<str>>>,
    is_variadic: bool,
    body: Vec<Token>,
    pub name: Span,
}

pub(in crate::language::c) type Macros = HashMap<Arc<str>, Arc<Macro>>;

impl Macro {
    pub fn constant(name: Span, body: Vec<Token>) -> Macro {
        Macro { parameters: None, is_variadic: false, body, name }
    }

    /// From the tokens after the name in a `#define`.
    pub fn parse(name: &Token, rest: &[Token]) -> SourceResult<Macro> {
        if !rest.first().is_some_and(|first| first.is("(") && !first.follows_space) {
            return Ok(Macro::constant(name.span, rest.to_vec()));
        }
        let malformed = || {
            SourceError::new(name.span, "this macro's parameters are malformed")
                .help("write names between commas, as in `(a, b)`")
        };
        let end = closing(rest, 0).ok_or_else(malformed)?;
        let (mut parameters, mut is_variadic) = (Vec::new(), false);
        for parameter in rest[1..end].split(|token| token.is(",")).filter(|_| end > 1) {
            let (name, is_rest) = match parameter {
                _ if is_variadic => return Err(malformed()),
                [dots] if dots.is("...") => (REST.into(), true),
                [name] if name.kind == Kind::Word => (Arc::clone(&name.text), false),
                [name, dots] if dots.is("...") => (Arc::clone(&name.text), true),
                _ => return Err(malformed()),
            };
            parameters.push(name);
            is_variadic = is_rest;
        }
        Ok(Macro { parameters: Some(parameters), is_variadic, body: rest[end + 1..].to_vec(), name: name.span })
    }

    fn position(&self, token: &Token) -> Option<usize> {
        self.parameters.as_ref()?.iter().position(|parameter| *parameter == token.text)
    }
}

/// What lasts from one run of tokens to the next.
#[derive(Default)]
pub(in crate::language::c) struct Expansions {
    /// The macro that is used at each place, as the place of its name where it is defined.
    pub uses: HashMap<Span, Span>,
    made: usize,
    earned: usize,
}

enum Pending {
    Token(Token),
    /// The end of this macro's expansion.
    End(Arc<str>),
}

struct Expander<'a> {
    macros: &'a Macros,
    source: &'a Source,
    expansions: &'a mut Expansions,
    open: HashSet<Arc<str>>,
}

/// The tokens with every macro in them expanded.
pub(in crate::language::c) fn expand(
    tokens: Vec<Token>,
    macros: &Macros,
    source: &Source,
    expansions: &mut Expansions,
) -> SourceResult<Vec<Token>> {
    expansions.earned += TOKENS_PER_TOKEN * tokens.len();
    Expander { macros, source, expansions, open: HashSet::new() }.expand(tokens, 0)
}

impl Expander<'_> {
    fn expand(&mut self, tokens: Vec<Token>, depth: u32) -> SourceResult<Vec<Token>> {
        let mut expanded = Vec::with_capacity(tokens.len());
        let mut pending: Vec<Pending> = tokens.into_iter().rev().map(Pending::Token).collect();
        while let Some(mut token) = self.next(&mut pending) {
            let is_name = token.kind == Kind::Word && !token.is_spent;
            let Some(definition) = is_name.then(|| self.macros.get(&token.text)).flatten() else {
                expanded.push(self.predefined(token));
                continue;
            };
            token.is_spent = self.open.contains(&token.text);
            let next =
                pending.iter().rev().find_map(|next| if let Pending::Token(next) = next { Some(next) } else { None });
            if token.is_spent || (definition.parameters.is_some() && !next.is_some_and(|next| next.is("("))) {
                expanded.push(token);
                continue;
            }
            if depth >= DEEPEST {
                return Err(Problem::TooDeep(DEEPEST)
                    .at(token.span)
                    .help("use fewer macros inside each other's arguments"));
            }
            let (arguments, span) = self.arguments(&token, definition, &mut pending)?;
            let mut body = self.substituted(definition, &arguments, span, depth)?;
            body.iter_mut().take(1).for_each(|first| first.follows_space = token.follows_space);
            self.spend(1, span)?;
            self.expansions.uses.entry(span).or_insert(definition.name);
            self.open.insert(Arc::clone(&token.text));
            pending.push(Pending::End(token.text));
            pending.extend(body.into_iter().rev().map(Pending::Token));
        }
        Ok(expanded)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::Token(token) => return Some(token),
                Pending::End(name) => self.open.remove(&name),
            };
        }
    }

    fn predefined(&self, token: Token) -> Token {
        match &*token.text {
            "__LINE__" => Token::new(Kind::Number, &self.source.line_of(token.span).to_string(), token.span),
            "__FILE__" => Token::new(Kind::Text, &format!("{:?}", self.source.file_of(token.span)), token.span),
            _ => token,
        }
    }

    fn spend(&mut self, tokens: usize, span: Span) -> SourceResult<()> {
        self.expansions.made += tokens;
        if self.expansions.made <= MOST_TOKENS + self.expansions.earned {
            return Ok(());
        }
        Err(SourceError::new(span, format!("macros make more than {MOST_TOKENS} tokens here"))
            .help("a macro that uses its argument twice doubles with each level; use a function instead"))
    }

    /// The arguments after a macro's name, and the place of the whole use.
    fn arguments(
        &mut self,
        name: &Token,
        definition: &Macro,
        pending: &mut Vec<Pending>,
    ) -> SourceResult<(Vec<Vec<Token>>, Span)> {
        let Some(parameters) = &definition.parameters else { return Ok((Vec::new(), name.span)) };
        let (mut arguments, mut depth) = (vec![Vec::new()], 0_usize);
        self.next(pending);
        let span = loop {
            let unclosed = || {
                SourceError::new(name.span, format!("the arguments of the macro `{}` are never closed", name.text))
                    .help("add `)`")
            };
            let mut token = self.next(pending).ok_or_else(unclosed)?;
            let takes_rest = definition.is_variadic && arguments.len() == parameters.len();
            match &*token.text {
                ")" if depth == 0 => break name.span.to(token.span),
                "," if depth == 0 && !takes_rest => {
                    arguments.push(Vec::new());
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => token.is_spent |= self.open.contains(&token.text),
            }
            self.spend(1, name.span)?;
            arguments.last_mut().into_iter().for_each(|argument| argument.push(token.clone()));
        };
        if parameters.is_empty() && arguments.len() == 1 && arguments[0].is_empty() {
            arguments.clear();
        } else if definition.is_variadic && arguments.len() + 1 == parameters.len() {
            arguments.push(Vec::new());
        }
        if arguments.len() != parameters.len() {
            return Err(Problem::Arguments {
                name: name.text.to_string(),
                wanted: parameters.len(),
                given: arguments.len(),
            }
            .at(span));
        }
        Ok((arguments, span))
    }

    /// The macro's body with its arguments in place. Its own tokens get the place `span`.
    fn substituted(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Token>],
        span: Span,
        depth: u32,
    ) -> SourceResult<Vec<Token>> {
        let mut expanded: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        let (mut result, mut body) = (Vec::<Token>::new(), definition.body.iter().peekable());
        // Whether a `##` came last, and whether what stood before it was an empty argument.
        let (mut pastes, mut was_empty) = (false, true);
        while let Some(token) = body.next() {
            if token.is("##") {
                pastes = true;
                continue;
            }
            let quoted = body.peek().and_then(|next| definition.position(next)).filter(|_| token.is("#"));
            let mut piece = match (quoted, definition.position(token)) {
                (Some(position), _) => {
                    body.next();
                    let text = spelt(&arguments[position]).replace('\\', "\\\\").replace('"', "\\\"");
                    vec![Token::new(Kind::Text, &format!("\"{text}\""), span)]
                }
                (_, Some(position)) if pastes || body.peek().is_some_and(|next| next.is("##")) => {
                    arguments[position].clone()
                }
                (_, Some(position)) => match &mut expanded[position] {
                    Some(known) => known.clone(),
                    unknown => unknown.insert(descend(|| self.expand(arguments[position].clone(), depth + 1))?).clone(),
                },
                (None, None) => vec![Token { span, ..token.clone() }],
            };
            self.spend(piece.iter().map(|token| 1 + token.text.len() / 16).sum(), span)?;
            piece.iter_mut().take(1).for_each(|first| first.follows_space = token.follows_space);
            // GCC's `, ## __VA_ARGS__` drops the comma if nothing follows.
            let is_comma_before_rest = pastes && token.is(REST) && result.last().is_some_and(|last| last.is(","));
            let is_empty = piece.is_empty() && (was_empty || !pastes);
            match (result.last_mut(), piece.first()) {
                (Some(_), None) if is_comma_before_rest => drop(result.pop()),
                (Some(last), Some(first)) if pastes && !was_empty && !is_comma_before_rest => {
                    *last = pasted(last, first, span)?;
                    piece.remove(0);
                }
                _ => {}
            }
            result.append(&mut piece);
            (pastes, was_empty) = (false, is_empty);
        }
        Ok(result)
    }
}

fn pasted(left: &Token, right: &Token, span: Span) -> SourceResult<Token> {
    let text = format!("{}{}", left.text, right.text);
    match scan(&text, Span::new(0, text.len())).as_deref() {
        Ok([only]) => {
            Ok(Token { follows_space: left.follows_space, origin: left.origin, ..Token::new(only.kind, &text, span) })
        }
        _ => {
            Err(SourceError::new(span, format!("`##` makes `{text}` here, which is not one token"))
                .help("remove the `##`"))
        }
    }
}
