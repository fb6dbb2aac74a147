//! The lines of plain pseudocode.

use std::collections::HashSet;

use logos::Logos;

use super::symbols::joined;
use super::token::{Kind, Lexeme, Line, Token};
use crate::source::{Source, Span};

const HEADER_WORDS: [&str; 4] = ["function", "procedure", "algorithm", "def"];

pub(super) fn lines(source: &Source, span: Span) -> Vec<Line> {
    let (mut rows, mut start, mut in_comment) = (Vec::new(), span.start as usize, false);
    for row in source.slice(span).split_inclusive('\n') {
        rows.push(row_tokens(row, start, &mut in_comment));
        start += row.len();
    }
    rows.retain(|row| !row.is_empty());
    without_numbers(&mut rows);
    let known: HashSet<String> = rows.iter().filter_map(|row| leading_name(row)).collect();
    let line = |row| Line { tokens: with_hyphens(row, &known), may_continue: true };
    rows.into_iter().filter(|row| !row.is_empty()).map(line).collect()
}

/// The tokens of one formula, such as a clause.
pub(super) fn tokens(source: &Source, span: Span) -> Vec<Token> {
    with_hyphens(row_tokens(source.slice(span), span.start as usize, &mut false), &HashSet::new())
}

fn row_tokens(row: &str, start: usize, in_comment: &mut bool) -> Vec<Token> {
    let (mut tokens, mut lexer) = (Vec::<Token>::new(), Lexeme::lexer(row));
    let (mut column, mut counted, mut is_remark) = (0, 0, false);
    loop {
        if *in_comment {
            let Some(length) = lexer.remainder().find("*/") else { break };
            lexer.bump(length + 2);
            *in_comment = false;
        }
        let Some(lexeme) = lexer.next() else { break };
        let (at, text) = (lexer.span().start, lexer.slice());
        column = row[counted..at].chars().fold(column, |it, next| if next == '\t' { it / 8 * 8 + 8 } else { it + 1 });
        counted = at;
        let span = Span::new(start + at, start + at + text.len());
        let is_glued = tokens.last().is_some_and(|last| last.span.end == span.start);
        let token = |kind, span| Token { kind, span, column, formula: 0, is_glued };
        // What follows `//` is kept for now, since it may be a divisor.
        let rest = if is_remark { "" } else { &row[at..] };
        is_remark |= rest.starts_with("//") || text == "▷";
        if rest.starts_with("//@") || rest.starts_with("/*@") {
            let length = rest.find("*/").filter(|_| rest.starts_with("/*")).unwrap_or(rest.trim_end().len());
            tokens.push(token(Kind::Clause, Span::new(start + at + 2, start + at + length.max(2))));
        }
        match (lexeme.unwrap_or(Lexeme::Other), text) {
            _ if rest.starts_with("/*") => {
                lexer.bump(1);
                *in_comment = true;
            }
            _ if text == "#" || rest.starts_with("//@") => break,
            (_, "$" | "\\," | "\\;" | "\\left" | "\\right") => {}
            (Lexeme::Word, "ℤ" | "ℕ" | "ℝ") => tokens.push(token(Lexeme::Other.kind(text, span), span)),
            (Lexeme::Word, _) if let Some((base, index)) = subscripted(text) => {
                let signs = |sign| Token { is_glued: true, ..token(Kind::Sign(sign), span) };
                let lexeme = if index.starts_with(char::is_alphabetic) { Lexeme::Word } else { Lexeme::Number };
                let index = Token { is_glued: true, ..token(lexeme.kind(index, span), span) };
                tokens.extend([token(Lexeme::Word.kind(&base, span), span), signs("_"), signs("("), index, signs(")")]);
            }
            (lexeme, _) => tokens.push(token(lexeme.kind(text, span), span)),
        }
    }
    with_round_scripts(joined(tokens))
}

/// The two halves of `r_k` or `r_0`, with any primes on the first. A longer word is one name.
fn subscripted(word: &str) -> Option<(String, &str)> {
    const PRIMES: [char; 2] = ['\'', '′'];
    let is_letter = |text: &str| text.trim_end_matches(PRIMES).chars().count() == 1;
    let (base, rest) = word.split_once('_')?;
    let (index, primes) = rest.split_at(rest.trim_end_matches(PRIMES).len());
    (is_letter(base) && (is_letter(index) || index.parse::<u32>().is_ok())).then(|| (format!("{base}{primes}"), index))
}

/// `r_{k+1}` and `2^{k+1}` as the grammar has them.
fn with_round_scripts(mut tokens: Vec<Token>) -> Vec<Token> {
    let mut open = Vec::new();
    for at in 0..tokens.len() {
        let is_script = match tokens[at].sign() {
            "{" => *open.push_mut(at > 0 && matches!(tokens[at - 1].sign(), "_" | "^")),
            "}" => open.pop().unwrap_or(false),
            _ => false,
        };
        if is_script {
            tokens[at].kind = Kind::Sign(if tokens[at].sign() == "{" { "(" } else { ")" });
        }
    }
    tokens
}

/// Drops the numbers of the lines, and counts columns so that `9` and `10` shift nothing.
fn without_numbers(rows: &mut [Vec<Token>]) {
    let mut last = 0;
    let mut numbered: Vec<(&mut Vec<Token>, usize)> = Vec::new();
    for row in rows {
        let Kind::Number(digits) = &row[0].kind else { continue };
        let Some(number) = digits.parse::<u64>().ok().filter(|&number| number == last + 1 || number == 1) else {
            continue;
        };
        let marks = 1 + usize::from(row.get(1).is_some_and(|it| it.is_glued && matches!(it.sign(), ":" | "." | ")")));
        if row.get(marks).is_some_and(|next| matches!(next.sign(), "," | "]" | "+" | "-" | "*")) {
            continue;
        }
        let end = row[0].column + digits.len();
        last = number;
        row.drain(..marks);
        numbered.push((row, end));
    }
    numbered.retain(|(row, _)| !row.is_empty());
    let count = |columns: HashSet<usize>| columns.len();
    let absolute = count(numbered.iter().map(|(row, _)| row[0].column).collect());
    let relative = count(numbered.iter().map(|(row, end)| row[0].column - end).collect());
    let widest = numbered.iter().map(|&(_, end)| end).max().unwrap_or(0);
    for (row, end) in numbered.into_iter().filter(|_| relative < absolute) {
        row.iter_mut().for_each(|token| token.column += widest - end);
    }
}

/// The name that the tokens start with, if hyphens join its words, and how many tokens it takes.
fn hyphenated(tokens: &[Token]) -> Option<(String, usize)> {
    let (mut name, mut length) = (tokens.first()?.word()?.to_owned(), 1);
    while let [hyphen, next, ..] = &tokens[length..]
        && let Some(word) = next.word().filter(|_| hyphen.sign() == "-" && hyphen.is_glued && next.is_glued)
        && length < 16
    {
        name = format!("{name}-{word}");
        length += 2;
    }
    (length > 1).then_some((name, length))
}

/// The hyphenated name that a line starts by calling, defining or assigning to.
fn leading_name(row: &[Token]) -> Option<String> {
    let row = &row[usize::from(row.first()?.says(&HEADER_WORDS))..];
    let (name, length) = hyphenated(row)?;
    row.get(length).is_none_or(|next| matches!(next.sign(), "(" | "←" | "=")).then_some(name)
}

/// Makes one name of `MERGE-SORT` where it is called, and of `heap-size`.
fn with_hyphens(tokens: Vec<Token>, known: &HashSet<String>) -> Vec<Token> {
    let (mut result, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let is_name = |(name, length): &(String, usize)| {
            let is_title = |word: &str| word.len() > 1 && word.starts_with(char::is_uppercase);
            let is_called = tokens.get(at + length).is_some_and(|next| next.sign() == "(");
            name == "heap-size"
                || known.contains(name)
                || (is_called && name.split('-').filter(|word| is_title(word)).count() > 1)
        };
        let (kind, length) = match hyphenated(&tokens[at..]).filter(is_name) {
            Some((name, length)) => (Kind::Word(name), length),
            None => (tokens[at].kind.clone(), 1),
        };
        result.push(Token { kind, span: tokens[at].span.to(tokens[at + length - 1].span), ..tokens[at] });
        at += length;
    }
    result
}
