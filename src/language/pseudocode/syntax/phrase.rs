//! From the tokens of one formula or statement to its tree. A word is a keyword only where no name could
//! stand, so that a listing may have variables called `step`, `to` or `end`.

use lalrpop_util::ParseError;

use super::ast::{Expr, Form, Statement, Verb};
use super::symbols::is_letter;
use super::token::{Kind, Token, closing, span_of, spelled};
use super::{grammar, refusal};
use crate::source::{Problem, SourceError, SourceResult, Span};
use crate::word::{Binary, parse_number};

/// What follows an operand. The longer of two that start alike comes first.
const INFIXES: [(&[&str], &str); 35] = [
    (&["is", "not", "odd"], "is even"),
    (&["is", "not", "even"], "is odd"),
    (&["is", "not", "empty"], "is not empty"),
    (&["is", "odd"], "is odd"),
    (&["is", "even"], "is even"),
    (&["is", "empty"], "is empty"),
    (&["odd"], "is odd"),
    (&["even"], "is even"),
    (&["not", "in"], "∉"),
    (&["down", "-", "to"], "downto"),
    (&["down", "to"], "downto"),
    (&["downto"], "downto"),
    (&["up", "to"], "to"),
    (&["upto"], "to"),
    (&["to"], "to"),
    (&["with", "step"], "by"),
    (&["in", "steps", "of"], "by"),
    (&["step"], "by"),
    (&["by"], "by"),
    (&["with"], "with"),
    (&["in"], "∈"),
    (&["and"], "and"),
    (&["or"], "or"),
    (&["xor"], "xor"),
    (&["div"], "div"),
    (&["mod"], "mod"),
    (&["modulo"], "mod"),
    (&["bitand"], "&"),
    (&["bitor"], "bitor"),
    (&["bitxor"], "⊕"),
    (&["shl"], "<<"),
    (&["shr"], ">>"),
    (&["divides"], "divides"),
    (&["implies"], "⇒"),
    (&["equals"], "="),
];

const CONSTANTS: [(&[&str], &str); 4] =
    [(&["true"], "true"), (&["false"], "false"), (&["nil", "null", "none"], "nil"), (&["infinity"], "∞")];

pub(super) fn starts_with_words(tokens: &[Token], words: &[&str]) -> bool {
    words.len() <= tokens.len() && words.iter().zip(tokens).all(|(&word, it)| it.says(&[word]) || it.sign() == word)
}

/// Whether these tokens go on with a formula that has been begun.
pub(super) fn starts_with_infix(tokens: &[Token]) -> bool {
    INFIXES.iter().any(|(words, _)| starts_with_words(tokens, words))
        || tokens.first().is_some_and(|it| it.says(&["is"]))
}

pub(crate) fn number(digits: &str, span: Span) -> SourceResult<Form> {
    if digits.len() > 1 && digits.starts_with('0') && digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(SourceError::new(span, format!("cannot tell in which base `{digits}` is written"))
            .help(format!("write `0b{digits}` or `{digits}_2` for bits, or leave out the leading zeros")));
    }
    parse_number(digits).map(Form::Number).ok_or_else(|| SourceError::new(span, format!("`{digits}` is not a number")))
}

pub(crate) fn chain(first: Expr, rest: Vec<(Binary, Expr)>) -> SourceResult<Expr> {
    let Some(span) = rest.last().map(|(_, last)| first.span.to(last.span)) else { return Ok(first) };
    let (relations, others): (Vec<_>, Vec<_>) = rest.into_iter().unzip();
    Expr::bounded(Form::Chain(relations), [first].into_iter().chain(others).collect(), span)
}

/// A formula, or a tuple of them. One that is not read says why. `place` stands for a missing one.
pub(super) fn formula(tokens: &[Token], place: Span) -> Expr {
    let unread = |error| Expr::leaf(Form::Unread(error, spelled(tokens)), span_of(tokens).unwrap_or(place));
    match sentence(tokens, place) {
        Ok(Statement { verb: Verb::Do, mut parts, .. }) => parts.remove(0),
        Ok(statement) => unread(Problem::expected("a formula", "a statement").at(statement.span)),
        Err(error) => unread(error),
    }
}

pub(super) fn sentence(tokens: &[Token], place: Span) -> SourceResult<Statement> {
    let (tokens, whole) = (Marker::marked(tokens), span_of(tokens).unwrap_or(place));
    let stream = tokens.iter().map(|it| Ok((it.span.start as usize, it.kind.clone(), it.span.end as usize)));
    grammar::SentenceParser::new().parse(stream).map_err(|error| {
        let (span, found) = match error {
            ParseError::User { error } => return refusal::unfit(&tokens).cloned().unwrap_or(error),
            ParseError::UnrecognizedToken { token: (start, kind, end), .. } => {
                (Span::new(start, end), format!("`{}` cannot stand here", kind.to_string().replace(")|", "|")))
            }
            _ => (whole, "this formula is not complete".into()),
        };
        let help = "`wordram show` prints the listing as it is read, to save and mend";
        refusal::diagnosis(&tokens).unwrap_or_else(|| SourceError::new(span, found).help(help))
    })
}

/// Gives each token the meaning that its place decides.
#[derive(Default)]
struct Marker {
    marked: Vec<Token>,
    after_operand: bool,
    /// The open brackets and bars, and whether an operand is due when each closes.
    open: Vec<(&'static str, bool)>,
    /// The depths at which a sum or a product still waits for its upper bound.
    folds: Vec<usize>,
}

impl Marker {
    fn marked(tokens: &[Token]) -> Vec<Token> {
        let (mut marker, mut tokens, mut at) = (Marker::default(), tokens.to_vec(), 0);
        while at < tokens.len() {
            let ahead = &mut tokens[at..];
            let (kind, length) = if marker.after_operand { marker.operator(ahead) } else { marker.operand(ahead) };
            let token = kind.map(|kind| Token { kind, span: ahead[0].span.to(ahead[length - 1].span), ..ahead[0] });
            at += length;
            token.into_iter().for_each(|token| marker.add(token));
        }
        marker.marked
    }

    fn last_sign(&self) -> &'static str {
        self.marked.last().map_or("", Token::sign)
    }

    fn innermost(&self) -> &'static str {
        self.open.last().map_or("", |&(bracket, _)| bracket)
    }

    /// The token that the first few make where an operand is due.
    fn operand(&self, ahead: &[Token]) -> (Option<Kind>, usize) {
        let sign = |sign, length| (Some(Kind::Sign(sign)), length);
        let (first, next) = (&ahead[0], ahead.get(1));
        let is_prefix = next.is_some_and(|next| match next.kind {
            Kind::Sign(sign) => next.nesting() > 0 && sign != "[" || matches!(sign, "|" | "not"),
            _ => !starts_with_infix(&ahead[1..]),
        });
        match &first.kind {
            _ if self.last_sign() == "." => (Some(first.kind.clone()), 1),
            Kind::Sign("|") => sign("|(", 1),
            Kind::Sign(",") if self.last_sign() == ".." => (None, 1),
            Kind::Number(_) | Kind::Sign("(") if let Some(found) = in_binary(ahead) => found,
            _ if let Some((_, it)) = CONSTANTS.iter().find(|(words, _)| first.says(words)) => sign(it, 1),
            _ if first.says(&["not"]) && next.is_none_or(|next| next.sign() != ")") => sign("not", 1),
            _ if first.says(&["lg", "log", "log2", "log_2"]) && is_prefix => sign("lg", 1),
            _ if first.says(&["lg", "log"]) && is_subscript(&ahead[1..], "2") => sign("lg", 5),
            _ if first.says(&["length", "size"]) && next.is_some_and(|it| it.says(&["of"])) => sign("length of", 2),
            kind => (Some(kind.clone()), 1),
        }
    }

    /// The same after an operand.
    fn operator(&mut self, ahead: &mut [Token]) -> (Option<Kind>, usize) {
        let sign = |sign, length| (Some(Kind::Sign(sign)), length);
        let next = ahead.get(1).map_or("", Token::sign);
        let is_doubled = next == ahead[0].sign() && ahead.get(1).is_some_and(|next| next.is_glued);
        match ahead[0].sign() {
            "|" if self.innermost() == "|(" => return sign(")|", 1),
            "|" if is_doubled => return sign("||", 2),
            "|" if next == "=" && self.open.is_empty() => return sign("|=", 2),
            "|" if self.follows_number() && ahead.get(2).is_some_and(|it| it.sign() == "|") && is_end(&ahead[3..]) => {
                return self.beside(ahead);
            }
            "+" | "-" if next == ahead[0].sign() && ahead.len() == 2 => {
                return sign(if next == "+" { "++" } else { "--" }, 2);
            }
            "==" => return sign("=", 1),
            "," if next == ".." => return (None, 1),
            ":" if self.innermost() == "[" => return sign("..", 1),
            "(" if ahead.get(1).is_some_and(|it| it.says(&["mod"]) || it.sign() == "mod") => {
                ahead[1] = ahead[0].clone();
                return sign("modulus", 1);
            }
            "(" if next == ")" && self.marked.iter().rev().nth(1).is_some_and(|it| it.sign() == ".") => {
                return (None, 2);
            }
            "{" if self.marked.last().is_some_and(|last| last.says(&["min", "max", "gcd"])) => {
                closing(ahead).into_iter().for_each(|close| ahead[close].kind = Kind::Sign(")"));
                return sign("(", 1);
            }
            _ => {}
        }
        if let Some((words, infix)) = INFIXES.iter().find(|(words, _)| starts_with_words(ahead, words)) {
            return sign(infix, words.len());
        }
        if ahead[0].says(&["is"]) {
            // Before anything but a constant, `is` starts prose.
            let is_negated = starts_with_words(ahead, &["is", "not"]);
            let is_constant =
                |it: &Token| matches!(it.kind, Kind::Number(_)) || CONSTANTS.iter().any(|(words, _)| it.says(words));
            if ahead.get(1 + usize::from(is_negated)).is_some_and(is_constant) {
                return if is_negated { sign("≠", 2) } else { sign("=", 1) };
            }
        }
        if self.is_product(ahead) { self.beside(ahead) } else { (Some(ahead[0].kind.clone()), 1) }
    }

    fn beside(&mut self, ahead: &[Token]) -> (Option<Kind>, usize) {
        self.add(ahead[0].as_sign("beside"));
        self.operand(ahead)
    }

    fn follows_number(&self) -> bool {
        self.marked.last().is_some_and(|last| matches!(last.kind, Kind::Number(_)))
    }

    /// Whether a factor follows the last one with no sign between them.
    fn is_product(&self, ahead: &[Token]) -> bool {
        let (Some(last), next) = (self.marked.last(), &ahead[0]) else { return false };
        let in_one_formula = next.formula != 0 && next.formula == last.formula;
        let is_called = ahead.get(1).is_some_and(|after| after.sign() == "(");
        let follows_letter = last.word().is_none_or(is_letter);
        match &next.kind {
            _ if !in_one_formula && !next.is_glued => false,
            Kind::Sign("(") => last.word().is_none(),
            Kind::Sign("⌊" | "⌈" | "√") => follows_letter,
            Kind::Word(_) if self.follows_number() => true,
            Kind::Word(name) => follows_letter && (is_letter(name) || is_called || last.word().is_none()),
            _ => false,
        }
    }

    fn add(&mut self, token: Token) {
        let sign = token.sign();
        self.after_operand = match sign {
            _ if token.nesting() > 0 || sign == "|(" => {
                let depth = self.open.len();
                let ends_bounds = self.last_sign() == "^" && self.folds.pop_if(|at| *at == depth).is_some();
                self.open.push((sign, ends_bounds));
                false
            }
            _ if token.nesting() < 0 || sign == ")|" => !self.open.pop().is_some_and(|(_, ends_bounds)| ends_bounds),
            "∑" | "∏" => {
                self.folds.push(self.open.len());
                false
            }
            _ => matches!(sign, "" | "true" | "false" | "nil" | "∞") || sign.starts_with("is "),
        };
        self.marked.push(token);
    }
}

fn is_end(tokens: &[Token]) -> bool {
    tokens.first().is_none_or(|next| next.nesting() <= 0 && (!next.sign().is_empty() || starts_with_infix(tokens)))
}

fn is_subscript(tokens: &[Token], digits: &str) -> bool {
    matches!(tokens, [mark, _, Token { kind: Kind::Number(own), .. }, close, ..]
        if mark.sign() == "_" && own == digits && close.sign() == ")")
}

/// `1010_2` or `(1010)_2`.
fn in_binary(tokens: &[Token]) -> Option<(Option<Kind>, usize)> {
    let (digits, length) = match tokens {
        [Token { kind: Kind::Number(digits), .. }, ..] => (digits, 1),
        [_, Token { kind: Kind::Number(digits), .. }, close, ..] if close.sign() == ")" => (digits, 3),
        _ => return None,
    };
    is_subscript(&tokens[length..], "2").then(|| (Some(Kind::Number(format!("0b{digits}"))), length + 4))
}
