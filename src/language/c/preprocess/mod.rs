//! C's preprocessor. Every token that comes out has a place in the user's own text.

mod annotation;
mod condition;
mod expand;
mod setting;
pub(super) mod token;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

pub(super) use annotation::plain_c;
pub(super) use expand::{Expansions, Macros, expand};

use super::compile::is_builtin;
use super::syntax::parse_expression;
use crate::source::{Problem, Reading, SourceError, SourceResult, Span, descend, missing_include};
use annotation::Part;
use expand::Macro;
use token::{Kind, Token, closing, scan};

/// The headers that are built in, also where they are written in quotes.
const STANDARD: &str =
    "assert ctype errno float inttypes iso646 limits math stdarg stdbit stdbool stddef stdint stdio stdlib string time";

#[derive(Default)]
pub(super) struct Preprocessor {
    pub macros: Macros,
    pub expansions: Expansions,
    /// The tokens of each clause, with the macros expanded that are defined where it stands.
    pub clauses: HashMap<Span, Vec<Token>>,
    /// What has come out.
    pub output: Vec<Token>,
    /// The text since the macros last changed.
    waiting: Vec<Token>,
    included_once: HashSet<PathBuf>,
    /// The macros of `--set`, which the text cannot define again.
    fixed: HashSet<Arc<str>>,
    /// The names of `--set` that the text declares, and that are therefore no macros.
    declared: HashMap<Arc<str>, Vec<Token>>,
    /// The names of `--set` that the text has used.
    pub used: HashSet<Arc<str>>,
    surroundings: setting::Surroundings,
}

struct Conditional {
    span: Span,
    is_active: bool,
    /// No later branch can be the active one.
    is_settled: bool,
}

impl Preprocessor {
    pub fn set(&mut self, name: &str, mut body: Vec<Token>, value: Span) {
        // A sum stays one value wherever it lands; a type must stay bare.
        if body.len() > 1 && body.iter().any(|token| token.kind == Kind::Sign) {
            body.insert(0, Token::new(Kind::Sign, "(", value));
            body.push(Token::new(Kind::Sign, ")", value));
        }
        self.macros.insert(name.into(), Arc::new(Macro::constant(value, body.clone())));
        self.fixed.insert(name.into());
        self.declared.insert(name.into(), body);
    }

    /// Adds a text to the output, `depth` files down. After an error, the output holds what came before.
    pub fn read(&mut self, reading: &mut Reading, text: Span, path: Option<PathBuf>, depth: usize) -> SourceResult<()> {
        let outcome = self.lines(reading, text, path, depth);
        let flushed = self.flush(reading);
        outcome.and(flushed)
    }

    fn lines(&mut self, reading: &mut Reading, text: Span, path: Option<PathBuf>, depth: usize) -> SourceResult<()> {
        let tokens = scan(&reading.source.text, text)?;
        if !self.fixed.is_empty() {
            self.used.extend(
                tokens.iter().filter(|token| self.fixed.contains(&token.text)).map(|token| Arc::clone(&token.text)),
            );
        }
        let mut open: Vec<Conditional> = Vec::new();
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            let is_active = open.last().is_none_or(|innermost| innermost.is_active);
            let (name, rest) = match line {
                [hash, name, rest @ ..] if hash.is("#") => (name, rest),
                [hash] if hash.is("#") => continue,
                _ => {
                    self.waiting.extend(line.iter().filter(|_| is_active).cloned());
                    continue;
                }
            };
            let (span, rest): (Span, Vec<Token>) = (
                line[0].span.to(line[line.len() - 1].span),
                rest.iter().filter(|token| token.kind != Kind::Annotation).cloned().collect(),
            );
            match &*name.text {
                "if" | "ifdef" | "ifndef" => {
                    let holds = is_active && self.holds(name, &rest, reading)?;
                    open.push(Conditional { span, is_active: holds, is_settled: holds || !is_active });
                }
                "elif" | "elifdef" | "elifndef" | "else" | "endif" => {
                    let stray =
                        || SourceError::new(span, format!("`#{}` has no `#if` before it", name.text)).help("remove it");
                    let Conditional { span, is_settled, .. } = open.pop().ok_or_else(stray)?;
                    if !name.is("endif") {
                        let is_active = !is_settled && (name.is("else") || self.holds(name, &rest, reading)?);
                        open.push(Conditional { span, is_active, is_settled: is_settled || is_active });
                    }
                }
                _ if !is_active => {}
                "pragma" if rest.first().is_some_and(|word| word.is("once")) => self.included_once.extend(path.clone()),
                "pragma" | "line" | "warning" | "ident" => {}
                _ if name.kind == Kind::Number => {}
                _ => {
                    self.flush(reading)?;
                    self.obey(name, &rest, span, reading, depth)?;
                }
            }
        }
        let unclosed =
            |open: &Conditional| SourceError::new(open.span, "this condition is never closed").help("add `#endif`");
        open.last().map(unclosed).map_or(Ok(()), Err)
    }

    fn obey(
        &mut self,
        name: &Token,
        rest: &[Token],
        span: Span,
        reading: &mut Reading,
        depth: usize,
    ) -> SourceResult<()> {
        match (&*name.text, rest) {
            ("define" | "undef", [name, ..]) if self.fixed.contains(&name.text) => {
                drop(self.declared.remove(&name.text))
            }
            ("define", [name, body @ ..]) if name.kind == Kind::Word => {
                self.macros.insert(Arc::clone(&name.text), Arc::new(Macro::parse(name, body)?));
            }
            ("undef", [name, ..]) => drop(self.macros.remove(&name.text)),
            ("define" | "undef", _) => return Err(Problem::expected("the name of a macro", "something else").at(span)),
            ("include", _) => self.include(rest, span, reading, depth)?,
            ("error", _) => {
                return Err(SourceError::new(span, "the listing refuses to be compiled here")
                    .help("`--set NAME=VALUE` defines a macro that it may need"));
            }
            _ => {
                let known =
                    ["define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "pragma", "error"];
                return Err(SourceError::unknown("directive", &name.text, name.span, known));
            }
        }
        Ok(())
    }

    fn include(&mut self, rest: &[Token], span: Span, reading: &mut Reading, depth: usize) -> SourceResult<()> {
        let is_written_out = rest.first().is_some_and(|first| first.kind != Kind::Word);
        let rest = if is_written_out { rest.to_vec() } else { self.expanded(rest.to_vec(), reading)? };
        let written: String = rest.iter().map(|token| &*token.text).collect();
        let is_quoted = written.starts_with('"');
        let name = written.strip_prefix(['"', '<']).and_then(|name| name.strip_suffix(['"', '>']));
        let name = name.ok_or_else(|| Problem::expected("\"file\" or <file>", "something else").at(span))?;
        let is_standard =
            STANDARD.split(' ').any(|header| name == format!("{header}.h") || name == format!("c{header}"));
        if name.contains("assert") && is_standard && self.macros.contains_key("NDEBUG") {
            let nothing = scan("assert(...)((void)0)", Span::new(0, 20))?;
            let nothing: Vec<Token> = nothing.into_iter().map(|token| Token { span, origin: span, ..token }).collect();
            self.macros.insert("assert".into(), Arc::new(Macro::parse(&nothing[0], &nothing[1..])?));
        }
        // What another system header declares is missed only if the entry reaches it.
        let found = if is_standard && !is_quoted { None } else { reading.find(name, span)? };
        let path = match found {
            None if is_quoted && !is_standard => return Err(missing_include(name, span)),
            None => return Ok(()),
            Some(path) => path,
        };
        let real = path.canonicalize().unwrap_or_else(|_| path.clone());
        if self.included_once.contains(&real) {
            return Ok(());
        }
        let text = reading.include(&path, span, depth)?;
        descend(|| self.read(reading, text, Some(real), depth + 1))
    }

    fn holds(&mut self, directive: &Token, rest: &[Token], reading: &Reading) -> SourceResult<bool> {
        if directive.text.ends_with("def") {
            let name = rest
                .first()
                .ok_or_else(|| Problem::expected("the name of a macro", "the end of the line").at(directive.span))?;
            return Ok(self.macros.contains_key(&name.text) != directive.text.ends_with("ndef"));
        }
        let answered = self.answered(rest, reading);
        let expanded = self.expanded(answered, reading)?;
        // A macro can hide such a question too.
        let tokens = self.answered(&expanded, reading);
        Ok(!condition::value(&parse_expression(&tokens, directive.span, &|_| false)?)?.is_zero())
    }

    /// The tokens with a number for each `defined` and each `__has_...`.
    fn answered(&self, tokens: &[Token], reading: &Reading) -> Vec<Token> {
        let (mut answered, mut at) = (Vec::new(), 0);
        while let Some(token) = tokens.get(at) {
            let is_question =
                token.is("defined") || (token.text.starts_with("__has_") && !self.macros.contains_key(&token.text));
            let end = tokens.get(at + 1).filter(|_| is_question).and_then(|_| closing(tokens, at + 1));
            let Some(end) = end else {
                answered.push(token.clone());
                at += 1;
                continue;
            };
            let subject: String = tokens[at + 1..=end]
                .iter()
                .filter(|token| !token.is_any(&["(", ")"]))
                .map(|token| &*token.text)
                .collect();
            let holds = match &*token.text {
                "defined" => {
                    self.macros.contains_key(&*subject) || subject == "__has_builtin" || subject == "__has_include"
                }
                "__has_builtin" => is_builtin(&subject),
                "__has_include" => {
                    let name = subject.trim_matches(['"', '<', '>']);
                    STANDARD.split(' ').any(|header| name == format!("{header}.h"))
                        || matches!(reading.find(name, token.span), Ok(Some(_)))
                }
                _ => false,
            };
            answered.push(Token::new(Kind::Number, if holds { "1" } else { "0" }, token.span));
            at = end + 1;
        }
        answered
    }

    fn expanded(&mut self, tokens: Vec<Token>, reading: &Reading) -> SourceResult<Vec<Token>> {
        expand(tokens, &self.macros, &reading.source, &mut self.expansions)
    }

    fn flush(&mut self, reading: &Reading) -> SourceResult<()> {
        let waiting = std::mem::take(&mut self.waiting);
        let waiting = self.with_settings(waiting);
        for token in self.expanded(waiting, reading)? {
            if token.kind != Kind::Annotation {
                self.output.push(token);
                continue;
            }
            for part in annotation::parts(&reading.source.text, token.origin)? {
                self.output.push(match part {
                    Part::PassedOver(span) => Token::new(Kind::Remark, "@", span),
                    Part::Claim(kind, span, tokens) => {
                        let tokens = expand(tokens, &self.macros, &reading.source, &mut self.expansions)?;
                        self.clauses.insert(span, tokens);
                        Token::new(Kind::Claim(kind), "@", span)
                    }
                });
            }
        }
        Ok(())
    }
}
