//! From C's tokens to its trees.

pub(crate) mod ast;
pub(crate) mod literal;
pub(crate) mod terminal;

use lalrpop_util::{ParseError, lalrpop_mod};

use super::preprocess::token::{Kind, Token};
use crate::language::words::either;
use crate::source::{Problem, SourceError, SourceResult, Span};
use ast::{Expr, Function, Parsed, Statement};
use terminal::{Marker, Terminal};

lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, missing_docs, unreachable_pub, unused_qualifications)]
    grammar,
    "/c.rs"
);

/// Says whether a name is a type's.
pub(super) type IsType<'a> = &'a dyn Fn(&str) -> bool;

/// Names from C++'s library that hold many values.
const CONTAINERS: &str =
    "vector array string string_view span bitset map set unordered_map unordered_set deque list queue stack pair tuple";

/// The refusal of a part of C.
pub(crate) fn left_out(feature: &'static str, span: Span) -> SourceError {
    Problem::Unsupported(feature)
        .at(span)
        .help("wordram runs the integer part of C: whole numbers, arrays of them, and pointers to those")
}

/// Refuses `2^20` and `x^2`, which are powers in flags and on paper. As C they would be silently something else.
pub(super) fn refuse_power(tokens: &[Token]) -> SourceResult<()> {
    let is_decimal = |token: &Token| token.text.bytes().all(|digit| digit.is_ascii_digit());
    for [base, sign, exponent] in tokens.array_windows() {
        let is_usual =
            base.is_any(&["2", "10"]) || exponent.is_any(&["2", "3"]) || (is_decimal(base) && is_decimal(exponent));
        if sign.is("^") && is_usual && !sign.follows_space && !exponent.follows_space {
            return Err(SourceError::new(sign.span, "this looks like a power, but C's `^` is exclusive or")
                .help("write `1ul << k` for 2^k, `pow(x, k)` in a clause, or spaces around `^` for exclusive or"));
        }
    }
    Ok(())
}

/// `place` is where to say that the tokens end too soon, if there are none.
pub(super) fn parse_expression(tokens: &[Token], place: Span, is_type: IsType) -> SourceResult<Expr> {
    let Parsed::Expression(expr) = parse(Terminal::StartOfExpression, tokens, place, is_type)? else {
        unreachable!("the first terminal decides")
    };
    Ok(expr)
}

pub(super) fn parse_function(tokens: &[Token], is_type: IsType) -> SourceResult<Function> {
    let Parsed::Function(function) = parse(Terminal::StartOfFunction, tokens, Span::default(), is_type)? else {
        unreachable!("the first terminal decides")
    };
    Ok(*function)
}

pub(super) fn parse_statements(tokens: &[Token], is_type: IsType) -> SourceResult<Vec<Statement>> {
    let Parsed::Statements(statements) = parse(Terminal::StartOfStatements, tokens, Span::default(), is_type)? else {
        unreachable!("the first terminal decides")
    };
    Ok(statements)
}

/// The parser's locations are positions in `tokens`, since those of a macro share one span.
fn parse(start: Terminal, tokens: &[Token], place: Span, is_type: IsType) -> SourceResult<Parsed> {
    let mut marker = Marker::new(tokens, is_type);
    let terminals = (0..tokens.len()).map(|at| {
        let terminal = marker.terminal(at).map_err(|error| error.spelt_at(tokens[at].origin))?;
        Ok((at, terminal, at + 1))
    });
    let spans = Spans(tokens);
    let parsed = grammar::ParsedParser::new().parse(&spans, [Ok((0, start, 0))].into_iter().chain(terminals));
    parsed.map_err(|error| match error {
        ParseError::User { error } => error,
        ParseError::UnrecognizedToken { token: (at, ..), expected } => {
            unexpected(tokens, at, &expected).spelt_at(tokens[at].origin)
        }
        ParseError::UnrecognizedEof { expected, .. } => {
            let error = Problem::expected(summary(&expected), "the end of the text")
                .at(tokens.last().map_or(place, |last| last.span));
            if expected.iter().any(|terminal| terminal == "\"}\"") { error.help("a `{` has no `}`") } else { error }
        }
        ParseError::ExtraToken { token: (at, ..) } | ParseError::InvalidToken { location: at } => {
            unexpected(tokens, at, &[])
        }
    })
}

pub(crate) struct Spans<'a>(&'a [Token]);

impl Spans<'_> {
    /// The place of the tokens from `start` up to `end`.
    pub fn of(&self, start: usize, end: usize) -> Span {
        let (first, last) = (self.0[start.min(self.0.len() - 1)].span, self.0[end.saturating_sub(1)].span);
        // A macro's arguments lie inside the place of its body.
        Span { start: first.start.min(last.start), end: first.end.max(last.end) }
    }
}

fn unexpected(tokens: &[Token], at: usize, expected: &[String]) -> SourceError {
    let (token, before) = (&tokens[at], tokens[..at].last());
    let before_is = |texts: &[&str]| before.is_some_and(|before| before.is_any(texts));
    let word = before.filter(|before| terminal::is_name(before));
    let is_container = |token: &&Token| {
        CONTAINERS.split(' ').any(|name| token.text.strip_prefix("std::").unwrap_or(&token.text) == name)
    };
    let is_used_as_type = |position: &usize| {
        tokens[*position].text.starts_with("std::") || tokens.get(position + 1).is_some_and(|next| next.is("<"))
    };
    if let Some(container) =
        (at.saturating_sub(6)..=at).filter(is_used_as_type).map(|position| &tokens[position]).find(is_container)
    {
        return left_out("containers", container.span).help("use an array, or a pointer and a length");
    }
    let error = Problem::expected(summary(expected), format!("`{}`", token.text)).at(token.span);
    let wants = |terminal: &str| expected.iter().any(|expected| expected.trim_matches('"') == terminal);
    match (&*token.text, word) {
        (_, Some(word)) if word.is_any(&["new", "delete"]) => left_out("`new` and `delete`", word.span),
        (_, Some(word)) if word.is_any(&["class", "template"]) => {
            left_out("classes, and templates over anything but one integer type,", word.span)
        }
        (_, Some(word)) if word.is_any(&["throw", "try"]) => left_out("exceptions", word.span),
        ("...", _) if wants("if") => {
            SourceError::new(token.span, "`...` stands for code that is not there").help("write it out")
        }
        ("=", Some(_)) if wants(")") && at > 1 && tokens[at - 2].kind == Kind::Word => {
            left_out("default arguments", token.span)
        }
        ("...", _) => left_out("functions with any number of arguments, and ranges of cases,", token.span),
        (">", _) if before_is(&[">>"]) => error.help("C has no `>>>`; shift an unsigned type with `>>`"),

        ("{", _) if before_is(&[")"]) && wants("NUMBER") => left_out("compound literals", token.span),
        ("[", _) if wants("NUMBER") => left_out("lambdas", token.span),
        (":", _) if wants("=") && wants(";") && !wants("+") => left_out("loops over a range", token.span),
        ("(", _) if before_is(&[")", "]"]) => left_out("pointers to functions", token.span),
        (_, Some(word)) if token.kind == Kind::Word || token.is("*") => unknown_type(word),
        // What follows a name in brackets makes that a cast.
        _ if let [.., open, name, close] = &tokens[..at]
            && open.is("(")
            && terminal::is_name(name)
            && close.is(")")
            && (token.is_any(&["~", "!"]) || token.kind == Kind::Number || terminal::is_name(token)) =>
        {
            unknown_type(name)
        }
        _ if wants("TYPE")
            && !wants("NAME")
            && tokens.get(at + 1).is_some_and(|next| next.is_any(&[",", ")"]))
            && token.kind == Kind::Word =>
        {
            left_out("parameters without a type", token.span).help("write each type inside the brackets")
        }
        _ if token.kind == Kind::Word && wants("TYPE") && !wants("NAME") => unknown_type(token),
        _ if token.starts_line && wants(";") => error.help("the line before may lack a `;`"),
        _ => error,
    }
}

fn unknown_type(word: &Token) -> SourceError {
    let error = Problem::Unknown { kind: "type or macro", name: word.text.to_string() }.at(word.span);
    error
        .help(format!("declare it with `typedef`, include its header, or pass `--set {}=...`", word.text))
        .spelt_at(word.origin)
}

/// The terminals that could come next, in a few words.
fn summary(expected: &[String]) -> String {
    let terminals: Vec<&str> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let has = |terminal: &str| terminals.contains(&terminal);
    match () {
        () if has("if") => "a statement".into(),
        () if has("NUMBER") => "an expression".into(),
        () if has("TYPE") && !has("NAME") => "a type".into(),
        () => match terminals
            .iter()
            .copied()
            .filter(|it| ["NAME", ";", ")", "]", "}", ",", ":", "{"].contains(it))
            .collect::<Vec<_>>()
        {
            closers if closers.is_empty() && has("+") => "an operator".into(),
            closers if closers.is_empty() => either(terminals.into_iter()),
            closers => either(closers.into_iter()),
        },
    }
}
