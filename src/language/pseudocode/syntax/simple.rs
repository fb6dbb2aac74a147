//! Statements that hold no others. Their many wordings are brought to the few that the grammar has.

use super::ast::{Expr, Form, Statement, Verb};
use super::phrase::{sentence, starts_with_words};
use super::pieces::is_variable;
use super::refusal;
use super::token::{Kind, Token, closing, outermost, separated, span_of, spelled};
use crate::source::{SourceError, SourceResult, Span};

const TYPES: [&str; 14] = [
    "int", "integer", "long", "unsigned", "bool", "boolean", "item", "word", "array", "table", "matrix", "var",
    "const", "vector",
];
pub(super) const REAL_TYPES: [&str; 3] = ["float", "double", "real"];

const VERBS: [(&[&str], &str); 13] = [
    (&["return"], "return"),
    (&["print"], "print"),
    (&["output"], "print"),
    (&["assert"], "assert"),
    (&["error"], "error"),
    (&["swap"], "swap"),
    (&["exchange"], "swap"),
    (&["append"], "append"),
    (&["break"], "break"),
    (&["exit", "loop"], "break"),
    (&["exit", "while"], "break"),
    (&["exit", "for"], "break"),
    (&["continue"], "continue"),
];

/// The statements of a piece. `is_last` says that it ends its routine.
pub(super) fn statements(tokens: &[Token], is_last: bool, warnings: &mut Vec<SourceError>) -> Vec<Statement> {
    let mut tokens = tokens;
    while let [rest @ .., last] = tokens
        && matches!(last.sign(), "." | "," | ":" | "?")
    {
        tokens = rest;
    }
    let Some(span) = span_of(tokens) else { return Vec::new() };
    let read = read(tokens, span, is_last, warnings);
    let whole = |error: SourceError| if refusal::is_prose(&error) { error.moved(|_| span) } else { error };
    read.unwrap_or_else(|error| vec![Statement::unread(whole(error), spelled(tokens), span)])
}

fn read(tokens: &[Token], span: Span, is_last: bool, warnings: &mut Vec<SourceError>) -> SourceResult<Vec<Statement>> {
    if tokens[0].says(&["goto"]) || starts_with_words(tokens, &["go", "to"]) {
        return Err(SourceError::new(span, "`goto` is not supported").help("write a loop, with `break` or `continue`"));
    }
    // `Swap(x, y)` may be a routine of the listing's own.
    let is_call = tokens.get(1).is_some_and(|open| open.is_glued && open.sign() == "(")
        && closing(&tokens[1..]) == Some(tokens.len() - 2);
    let is_verb =
        !is_variable(tokens) && (!is_call || tokens[0].says(&["return"]) || tokens.iter().any(|it| it.sign() == "↔"));
    if let Some(&(words, verb)) = VERBS.iter().find(|(words, _)| is_verb && starts_with_words(tokens, words)) {
        let verb = if is_last && words == ["output"] { "return" } else { verb };
        return Ok(vec![sentence(&with_verb(tokens[0].as_sign(verb), &tokens[words.len()..]), span)?]);
    }
    if let Some(at) =
        tokens.windows(3).position(|it| it[0].sign() == "." && it[1].says(&["append", "push"]) && it[2].sign() == "(")
    {
        let parts = [&[tokens[0].as_sign("append")], &tokens[at + 2..], &[tokens[at].as_sign("to")], &tokens[..at]];
        return Ok(vec![Statement { span, ..sentence(&parts.concat(), span)? }]);
    }
    if let Some(arrays) = new_arrays(tokens) {
        return arrays.iter().map(|array| sentence(array, span)).collect();
    }
    let tokens = &in_signs(tokens);
    if tokens[0].says(&REAL_TYPES) && !is_variable(tokens) {
        return Err(refusal::reals(tokens[0].span));
    }
    let untyped = without_type(tokens);
    let assignments = assignments(untyped);
    if untyped.len() < tokens.len() && !untyped.iter().any(|token| matches!(token.sign(), "←" | "=")) {
        return declarations(&tokens[..tokens.len() - untyped.len()], untyped, span);
    }
    let mut statements = Vec::new();
    for assignment in &assignments {
        let statement = match new_array(assignment) {
            Some(array) => sentence(&array, span)?,
            None => sentence(assignment, span)?,
        };
        warn_of_order(&statements, &statement, warnings);
        statements.extend(unchained(statement)?);
    }
    Ok(statements)
}

fn with_verb(verb: Token, rest: &[Token]) -> Vec<Token> {
    let is_bracketed = rest.first().is_some_and(|open| open.sign() == "(") && closing(rest) == Some(rest.len() - 1);
    let inner = if is_bracketed { &rest[1..rest.len() - 1] } else { rest };
    let halves = separated(inner, |token| matches!(token.sign(), "," | "and") || token.says(&["and"]));
    let rest = match (verb.sign(), &halves[..]) {
        ("swap", [a, b]) => [a, &[verb.as_sign("with")][..], b].concat(),
        ("print", _) => with_commas(inner),
        ("swap", _) => inner.to_vec(),
        _ => rest.to_vec(),
    };
    [vec![verb], rest].concat()
}

/// The items of `print "x is" x` or `print "x is " + x`, with commas between them.
fn with_commas(items: &[Token]) -> Vec<Token> {
    let is_text = |at: usize| matches!(items.get(at), Some(Token { kind: Kind::Text(_), .. }));
    let mut listed = Vec::new();
    for (at, token) in items.iter().enumerate() {
        let follows_text = at > 0 && is_text(at - 1);
        if token.sign() == "+" && (follows_text || is_text(at + 1)) {
            listed.push(token.as_sign(","));
            continue;
        }
        let is_parted = token.sign() == "," || listed.last().is_none_or(|last| last.sign() == ",");
        listed.extend((!is_parted && (follows_text || is_text(at))).then(|| token.as_sign(",")));
        listed.push(token.clone());
    }
    listed
}

/// `set x to 1`, `increment x` and `x <- 1` with the signs that they stand for.
fn in_signs(tokens: &[Token]) -> Vec<Token> {
    let mut tokens = tokens.to_vec();
    let find =
        |tokens: &[Token], word| outermost(tokens).find(|&(at, it)| at > 1 && it.says(&[word])).map(|(at, _)| at);
    let step = [("increment", "+="), ("increase", "+="), ("decrement", "-="), ("decrease", "-=")];
    let step = step.into_iter().find(|(word, _)| tokens[0].says(&[word]));
    match tokens.get(1) {
        Some(second)
            if second.word().is_some() && tokens[0].says(&["set", "let", "initialize", "initialise", "call"]) =>
        {
            let has_sign = tokens.iter().any(|token| matches!(token.sign(), "←" | "="));
            find(&tokens, "to").into_iter().filter(|_| !has_sign).for_each(|to| tokens[to].kind = Kind::Sign("←"));
            tokens.remove(0);
        }
        Some(second) if let Some((_, sign)) = step.filter(|_| second.word().is_some()) => {
            match find(&tokens, "by") {
                Some(by) => tokens[by].kind = Kind::Sign(sign),
                None => tokens.extend([tokens[0].as_sign(sign), Token { kind: Kind::Number("1".into()), ..tokens[0] }]),
            }
            tokens.remove(0);
        }
        Some(second) if matches!(second.sign(), "+" | "-") && second.sign() == tokens[0].sign() => {
            tokens.rotate_left(2)
        }
        _ => {}
    }
    with_arrow(tokens)
}

/// Makes `<-` an arrow where nothing else assigns.
pub(super) fn with_arrow(mut tokens: Vec<Token>) -> Vec<Token> {
    let first = outermost(&tokens).find(|(_, token)| matches!(token.sign(), "←" | "=" | "<")).map(|(at, _)| at);
    if let Some(at) = first
        .filter(|&at| tokens[at].sign() == "<" && tokens.get(at + 1).is_some_and(|it| it.sign() == "-" && it.is_glued))
    {
        tokens.remove(at + 1);
        tokens[at].kind = Kind::Sign("←");
    }
    tokens
}

/// The tokens after the types that they start with.
pub(super) fn without_type(tokens: &[Token]) -> &[Token] {
    let (mut rest, mut name) = (tokens, tokens);
    while rest.first().is_some_and(|word| word.says(&TYPES)) {
        rest = &rest[1..];
        while let Some(close) = closing(rest).filter(|_| rest[0].sign() == "[") {
            rest = &rest[close + 1..];
        }
        if rest.first().is_some_and(|next| next.word().is_some()) {
            name = rest;
        }
    }
    name
}

/// `int i, j` does nothing, and `int[n] A` or `int A[n]` makes an array.
fn declarations(ty: &[Token], names: &[Token], span: Span) -> SourceResult<Vec<Statement>> {
    let bounds = &ty[ty.iter().position(|token| token.sign() == "[").unwrap_or(ty.len())..];
    let bounds = if bounds.iter().all(|token| token.nesting() != 0) { &[] } else { bounds };
    let mut arrays = Vec::new();
    for name in separated(names, |token| token.sign() == ",") {
        let statement = sentence(&[&[ty[0].as_sign("new")], name, bounds].concat(), span)?;
        arrays.extend(statement.parts[0].name().is_none().then_some(statement));
    }
    Ok(arrays)
}

/// `let L[1..m] and R[1..k] be new arrays`, and `new L[1..m]`.
fn new_arrays(tokens: &[Token]) -> Option<Vec<Vec<Token>>> {
    const FILLERS: [&str; 13] = [
        "let", "be", "a", "an", "new", "array", "arrays", "table", "tables", "matrix", "matrices", "create", "allocate",
    ];
    const FILLS: [&[&str]; 5] =
        [&["filled", "with"], &["initialized", "to"], &["initialised", "to"], &["of"], &["with"]];
    let fill = |at: usize| Some((at, at + FILLS.iter().find(|words| starts_with_words(&tokens[at..], words))?.len()));
    let (end, value) =
        outermost(tokens).find_map(|(at, _)| fill(at).filter(|_| at > 1)).unwrap_or((tokens.len(), tokens.len()));
    let fill = match &tokens[value..] {
        [] => Vec::new(),
        [word] if word.says(&["zeros", "zeroes"]) => {
            vec![word.as_sign("with"), Token { kind: Kind::Number("0".into()), ..*word }]
        }
        [_, ..] if tokens[end].says(&["of"]) => return None,
        value => [&[value[0].as_sign("with")], value].concat(),
    };
    let tokens = &tokens[..end];
    let is_filler = |at: usize| tokens[at].says(&FILLERS) && tokens.get(at + 1).is_none_or(|next| next.sign() != "[");
    let start = (0..tokens.len()).find(|&at| !is_filler(at)).filter(|&start| start > 0 && !is_variable(tokens))?;
    let end = (start..tokens.len()).rfind(|&at| !is_filler(at))? + 1;
    let says_so = tokens[0].says(&["new", "create", "allocate"])
        || (tokens[0].says(&["let"]) && end < tokens.len() && !tokens.iter().any(|it| matches!(it.sign(), "←" | "=")));
    if let [name, be, a, new, sizes @ ..] = &tokens[start..end]
        && says_so
        && be.says(&["be"])
        && a.says(&["a"])
        && new.says(&["new"])
    {
        // `let C be a new m × n matrix`.
        let sizes = separated(sizes, |token| token.sign() == "*").join(&new.as_sign(","));
        return Some(vec![
            [&[new.as_sign("new"), name.clone(), new.as_sign("[")], &sizes[..], &[new.as_sign("]")], &fill].concat(),
        ]);
    }
    let arrays = separated(&tokens[start..end], |token| token.sign() == "," || token.says(&["and"]));
    let array = |array: &[Token]| [&[tokens[0].as_sign("new")], array, &fill].concat();
    says_so.then(|| arrays.into_iter().filter(|array| !array.is_empty()).map(array).collect())
}

/// `A ← new int[1..n]`, `A ← new array of size n`.
fn new_array(tokens: &[Token]) -> Option<Vec<Token>> {
    let arrow = tokens.iter().position(|token| token.sign() == "←")?;
    let (target, value) = (&tokens[..arrow], &tokens[arrow + 1..]);
    let is_kind = |token: &&Token| token.says(&TYPES) || token.says(&["a", "an", "new"]);
    let (kind, bounds) = value.split_at(value.iter().take_while(is_kind).count());
    let new = tokens[arrow].as_sign("new");
    match bounds {
        _ if !kind.iter().any(|word| word.says(&["new"])) && !kind.last()?.says(&["array"]) => None,
        [of, size, length @ ..] if of.says(&["of"]) && size.says(&["size", "length"]) => {
            Some([std::slice::from_ref(&new), target, &[new.as_sign("[")], length, &[new.as_sign("]")]].concat())
        }
        [ranges @ .., is, open, fill, close]
            if matches!(is.sign(), "←" | "=") && open.sign() == "{" && close.sign() == "}" =>
        {
            Some([&[new], target, ranges, &[is.as_sign("with"), fill.clone()]].concat())
        }
        [open, ..] if open.sign() == "[" && kind.len() > 1 => Some([&[new], target, bounds].concat()),
        _ => None,
    }
}

/// The assignments of `i ← 1, j ← n`, each with an arrow.
fn assignments(tokens: &[Token]) -> Vec<Vec<Token>> {
    let is_sign = |token: &Token| matches!(token.sign(), "←" | "=" | "+=" | "-=");
    let mut assignments: Vec<Vec<Token>> = vec![Vec::new()];
    let (mut has_sign, mut start) = (false, 0);
    let separators = outermost(tokens).filter(|(_, it)| matches!(it.sign(), "," | "and") || it.says(&["and"]));
    for end in separators.map(|(at, _)| at).chain([tokens.len()]) {
        let part = &tokens[start..end];
        let sign = outermost(part).find(|(_, token)| is_sign(token)).map(|(_, token)| token.sign());
        // After `and`, an `=` compares.
        let assigns = sign.is_some_and(|sign| sign != "=" || start == 0 || tokens[start - 1].sign() == ",");
        let last = assignments.len() - 1;
        match assigns && has_sign {
            true => assignments.push(without_type(part).to_vec()),
            false => assignments[last].extend_from_slice(&tokens[start.saturating_sub(1)..end]),
        }
        (has_sign, start) = (has_sign || assigns, end + 1);
    }
    assignments.iter_mut().for_each(|assignment| with_arrows(assignment));
    assignments
}

/// Where no arrow stands, the first `=` is one. In `i = j = 0`, each is.
fn with_arrows(tokens: &mut [Token]) {
    let signs: Vec<(usize, &str)> = outermost(tokens).map(|(at, token)| (at, token.sign())).collect();
    let equals: Vec<usize> = signs.iter().filter(|(_, sign)| *sign == "=").map(|&(at, _)| at).collect();
    let is_plain = signs.iter().all(|(_, sign)| matches!(*sign, "" | "=" | "[" | "_" | "(" | "-" | "∞"));
    let is_update = |&(_, sign): &(usize, &str)| sign == "←" || (sign.ends_with('=') && sign != "=" && sign != "==");
    if signs.iter().any(is_update) || equals.first().is_some_and(|&at| at > 0 && tokens[at - 1].sign() == "|") {
        return;
    }
    equals.into_iter().take(if is_plain { usize::MAX } else { 1 }).for_each(|at| tokens[at].kind = Kind::Sign("←"));
}

/// `x ← y ← 0` as two assignments.
fn unchained(mut statement: Statement) -> SourceResult<Vec<Statement>> {
    if statement.verb != Verb::Assign || statement.parts.len() == 2 {
        return Ok(vec![statement]);
    }
    let (mut value, mut assignments) = (statement.parts.pop().expect("there are three or more"), Vec::new());
    while let Some(target) = statement.parts.pop() {
        let is_constant = value.small().is_some() || matches!(value.form, Form::Truth(_) | Form::Nil | Form::Infinity);
        if statement
            .parts
            .iter()
            .any(|other| other.name().is_none() && target.name().is_some_and(|it| other.mentions(it)))
        {
            return Err(SourceError::new(statement.span, "cannot tell in which order these are assigned")
                .help("write one assignment after the other"));
        }
        let next = if is_constant { value.clone() } else { target.clone() };
        assignments.push(Statement::new(Verb::Assign, [target, std::mem::replace(&mut value, next)], statement.span));
    }
    Ok(assignments)
}

fn warn_of_order(earlier: &[Statement], statement: &Statement, warnings: &mut Vec<SourceError>) {
    let changes = |it: &&Statement| it.verb == Verb::Assign;
    let mut assigned = earlier.iter().rev().take(16).filter(changes).filter_map(|it| it.parts[0].name());
    if let Some(name) = assigned.find(|name| statement.parts.iter().skip(1).any(|value: &Expr| value.mentions(name))) {
        let warning = SourceError::new(statement.span, format!("this is read as using the new value of `{name}`"));
        warnings.push(warning.help("to assign at once, write `(a, b) ← (b, a)`; else part the statements with `;`"));
    }
}
