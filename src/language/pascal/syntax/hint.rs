//! Syntax errors in a few words, with what to write instead.

use lalrpop_util::ParseError;

use super::Tokens;
use super::token::Token;
use crate::language::comment::misplaced_claim;
use crate::language::words::either;
use crate::source::{Problem, Source, SourceError, Span, nearest};
use crate::word::Binary;

/// The error for a character or operator that the language lacks.
pub(super) fn foreign(text: &str, span: Span, previous: Option<Token>) -> SourceError {
    let end = text.ceil_char_boundary(span.end as usize);
    let (symbol, after) = (&text[span.start as usize..end], text[end..].trim_start());
    let span = Span::new(span.start as usize, end);
    let after_operand = matches!(previous, Some(Token::Name | Token::Number | Token::Close | Token::CloseSquare));
    let before_operand = after.starts_with(|c: char| c.is_alphanumeric() || "($".contains(c));
    let instead = match symbol {
        "^" if after_operand && before_operand => {
            "write `xor` for exclusive or, `e[k]` or `1 shl k` for 2^k, and `sqr(x)` for a square"
        }
        "^" | "@" => return Problem::Unsupported("pointers").at(span),
        "/" | "÷" | "/=" => {
            return SourceError::new(span, format!("`{symbol}` divides real numbers, which are not supported"))
                .help("write `div` for the whole quotient");
        }
        "'" | "‘" | "’" => {
            return SourceError::new(span, "this string is not closed on its line").help("end it with `'`");
        }
        "==" => "write `=` to compare",
        "!=" => "write `<>`",
        "=>" => "write `>=`",
        "%" => "write `mod`",
        "&" | "&&" => "write `and`",
        "|" | "||" => "write `or`",
        "!" | "~" => "write `not`",
        "**" => "write `e[k]` or `1 shl k` for 2^k, and `sqr(x)` for a square",
        "++" => "write `inc(x)`",
        "/*" => "write comments as `{ ... }`, `(* ... *)` or `// ...`",
        "\"" | "“" | "”" => "write strings in single quotes",
        "}" => "no comment is open here; blocks are written `begin ... end`",
        _ => {
            let code = symbol.chars().next().map_or(0, u32::from);
            let shown = symbol.chars().next().unwrap_or(' ').escape_debug();
            return SourceError::new(span, format!("unexpected character `{shown}` (U+{code:04X})"))
                .help("remove it, or put it in a comment");
        }
    };
    SourceError::new(span, format!("`{symbol}` is not part of the language")).help(instead)
}

pub(super) fn explain(
    source: &Source,
    tokens: &Tokens,
    region: Span,
    error: ParseError<usize, Token, SourceError>,
) -> SourceError {
    let (start, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, ..), expected } => (start, expected),
        ParseError::UnrecognizedEof { expected, .. } => (usize::MAX, expected),
        ParseError::ExtraToken { token: (start, ..) } | ParseError::InvalidToken { location: start } => {
            (start, Vec::new())
        }
    };
    let (before, rest) =
        tokens.split_at(tokens.iter().position(|(_, span)| span.start as usize == start).unwrap_or(tokens.len()));
    let expected: Vec<&str> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let wanted = summary(&expected);
    let previous = before.last().copied();
    let Some(&(token, span)) = rest.first().filter(|(_, span)| span.start < span.end) else {
        let span = before.iter().rev().map(|&(_, span)| span).find(|span| span.start < span.end);
        let error =
            Problem::expected(wanted, "the end of the text").at(span.unwrap_or(Span { end: region.start, ..region }));
        return if expected.contains(&"end") { error.help("a `begin` or a `case` has no `end`") } else { error };
    };

    let word = source.slice(span);
    let previous_word = previous.map_or(String::new(), |(_, span)| source.slice(span).to_lowercase());
    let error = Problem::expected(wanted, format!("`{word}`")).at(span);
    let on_new_line = previous.is_some_and(|(_, last)| source.line_of(last) < source.line_of(span));
    let unsupported = |feature| Problem::Unsupported(feature).at(previous.map_or(span, |(_, span)| span));
    match (previous.map(|(token, _)| token), token) {
        (_, Token::Claim(_)) => misplaced_claim(span),
        (Some(Token::Claim(_)), _) => misplaced_claim(previous.map_or(span, |(_, span)| span)),
        (_, Token::In) => Problem::Unsupported("sets and their `in` tests")
            .at(span)
            .help("compare with each value or bound, or use `case`"),
        (Some(Token::Name), Token::Assign) if expected.contains(&")") && expected.contains(&"=") => {
            SourceError::new(span, "`:=` inside brackets is not supported")
                .help("write `=` to compare, and to number a member of an enumeration")
        }
        _ if ["generic", "specialize"].iter().any(|it| word.eq_ignore_ascii_case(it)) => {
            Problem::Unsupported("generics").at(span)
        }
        (Some(Token::Colon | Token::Equals), Token::Function | Token::Procedure)
        | (Some(Token::Open), Token::Function | Token::Procedure) => {
            Problem::Unsupported("routines as values").at(span)
        }
        (Some(Token::Equals), Token::Interface) => Problem::Unsupported("classes").at(span),
        (Some(Token::Of), Token::Const) => Problem::Unsupported("`array of const` parameters").at(span),
        _ if ["try", "raise", "except", "finally"].contains(&previous_word.as_str()) => unsupported("exceptions"),
        _ if ["generic", "specialize"].contains(&previous_word.as_str()) => unsupported("generics"),
        (Some(Token::Name), Token::Relation(Binary::Lt)) if expected.contains(&"..") => unsupported("generics"),
        (_, Token::Number) if word == "6" && matches!(rest, [_, (Token::Equals, _), ..]) => {
            error.help("`6=` is how `≠` comes out of a PDF; write `<>`")
        }
        _ if previous_word == "operator" => unsupported("overloaded operators"),
        _ if previous_word == "external" => unsupported("external routines"),
        _ if word.eq_ignore_ascii_case("absolute") => Problem::Unsupported("`absolute` variables").at(span),
        _ if previous_word == "return" => error.help("write `exit(value)`, or assign to `result`"),
        (Some(Token::Semicolon), Token::Else) => {
            SourceError::new(span, "`else` cannot follow `;`").help("remove the `;` before `else`")
        }
        (_, Token::Equals) if expected.contains(&":=") => error.help("write `:=` to assign; `=` compares"),
        (_, Token::Assign) if expected.contains(&"=") && !expected.contains(&":") => {
            error.help("write `=` here; `:=` assigns")
        }
        (_, Token::Number) if word.starts_with('%') => error.help("write `mod` for a remainder"),
        (_, Token::Number | Token::Name) if word.starts_with('&') => error.help("write `and`"),
        (_, Token::Number) if on_new_line => error
            .help("if the lines are numbered, each number must be larger than the one before, from the first line on"),
        (_, Token::Var) if expected.contains(&"if") => error.help("declare variables before `begin`"),
        (None, _) | (_, Token::Assign) if expected.contains(&"function") || expected.contains(&":") => {
            error.help("statements belong between `begin` and `end`, after their variables are declared with `var`")
        }
        (_, Token::Name) if let Some(keyword) = meant_keyword(word, &expected) => {
            error.help(format!("did you mean `{keyword}`?"))
        }
        _ if let Some(keyword) = meant_opener(&previous_word) => {
            error.help(format!("is `{previous_word}` meant to be `{keyword}`?"))
        }
        _ if on_new_line && expected.contains(&";") => error.help("the line before may lack a `;`"),
        _ => error,
    }
}

/// The expected keyword that a name is a slip for.
fn meant_keyword(name: &str, expected: &[&str]) -> Option<String> {
    let keywords = expected.iter().filter(|terminal| terminal.chars().all(|c| c.is_ascii_lowercase()));
    nearest(name, keywords).filter(|_| name.len() > 1)
}

/// A slip in one of these is read as a name, so the error shows only at the next token.
fn meant_opener(word: &str) -> Option<String> {
    let openers = "begin function procedure while repeat until const var for if else end".split(' ');
    nearest(word, openers).filter(|near| near != word && word.len() > 2)
}

/// The terminals that could come next, in a few words.
fn summary(expected: &[&str]) -> String {
    let has = |terminal: &str| expected.contains(&terminal);
    if has("if") {
        return "a statement".into();
    }
    if has("NUMBER") {
        return if has("array") { "a type" } else { "an expression" }.into();
    }
    if has("function") && has("const") {
        return "a declaration or `begin`".into();
    }
    let continues = ["+", "-", "ADDING", "MULTIPLYING", "RELATION", "UPDATE", "[", "."];
    let after_operand = has("MULTIPLYING") || has(":=");
    let useful = expected
        .iter()
        .filter(|terminal| !(after_operand && (continues.contains(terminal) || ["(", "="].contains(terminal))));
    match useful.copied().collect::<Vec<_>>() {
        useful if useful.is_empty() && after_operand => "an operator".into(),
        useful => either(useful.into_iter()),
    }
}
