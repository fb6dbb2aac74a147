//! An array as an argument: a list in brackets, a string, or a file of bare numbers.

mod table;

use std::collections::HashMap;
use std::sync::Arc;

use dashu_int::{IBig, UBig};

use crate::isa::{Code, Shape};
use crate::language;
use crate::machine::{Limit, Limits};
use crate::source::{Problem, Source, SourceError, SourceResult, Span, counted};
use crate::word::{Value, parse_number};

pub(super) struct ArrayReader<'a> {
    source: &'a Arc<Source>,
    code: &'a Code,
    shape: &'a Shape,
    limits: Limits,
    text: &'a str,
    at: usize,
    /// The length of the first row at each depth, which the others must have.
    lengths: Vec<Option<usize>>,
    /// The elements that took the parser of expressions, which is slow to start.
    known: HashMap<&'a str, Value>,
    /// The bytes of the text and of the values so far.
    bytes: u64,
    warnings: Vec<SourceError>,
}

fn plain_number(text: &str) -> Option<IBig> {
    let magnitude = |digits: &str| parse_number(digits).or_else(|| whole_fraction(digits)).map(IBig::from);
    match text.strip_prefix(['-', '−']) {
        Some(digits) => Some(-magnitude(digits)?),
        None => magnitude(text.strip_prefix('+').unwrap_or(text)),
    }
}

/// `3.0` or `1.200e+02`, as programs write whole numbers. `1.000` may be a thousand, and `1.2E+11` may have
/// been rounded.
fn whole_fraction(text: &str) -> Option<UBig> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').filter(|(_, fraction)| fraction.len() != 3 || mantissa != text)?;
    let (moved, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
    let digits = format!("{whole}{moved}");
    let is_whole = digits.bytes().all(|digit| digit.is_ascii_digit()) && rest.bytes().all(|digit| digit == b'0');
    digits.parse().ok().filter(|_| is_whole)
}

/// A comment runs from `# ` to the end of the line. Without the space, it may be a spreadsheet's `#N/A`.
fn starts_comment(text: &str) -> bool {
    text.starts_with('#') && text.trim_start_matches('#').chars().next().is_none_or(char::is_whitespace)
}

/// The bytes up to the first separator that is neither in brackets nor a character in quotes, as `','` is.
fn element_len(text: &str) -> usize {
    let (mut open, mut at) = (0_usize, 0);
    loop {
        at += match text.as_bytes()[at..] {
            [] => return at,
            [b'\'', b'\\', _, b'\'', ..] => 4,
            [b'\'', _, b'\'', ..] => 3,
            [b',' | b';' | b']' | b'}' | b'#', ..] if open == 0 => return at,
            [next, ..] => {
                open = (open + usize::from(b"([".contains(&next))).saturating_sub(b")]".contains(&next).into());
                1
            }
        };
    }
}

fn not_a_number(word: &str, span: Span) -> SourceError {
    let remedy = match word.contains(|digit: char| digit.is_ascii_digit()) {
        true => "write all its digits, with `-` before a negative one; expressions need a list in brackets",
        false => "put a number in its place; a heading needs `# ` before it",
    };
    Problem::expected("a whole number", format!("`{}`", word.chars().take(40).collect::<String>()))
        .at(span)
        .help(remedy)
}

impl<'a> ArrayReader<'a> {
    pub fn new(source: &'a Arc<Source>, code: &'a Code, shape: &'a Shape, limits: Limits) -> ArrayReader<'a> {
        let (text, lengths) = (source.slice(source.all()), vec![None; shape.dimensions.len()]);
        let (known, warnings) = Default::default();
        ArrayReader { source, code, shape, limits, text, at: 0, lengths, known, bytes: text.len() as u64, warnings }
    }

    /// The array, and the warnings about it.
    pub fn read(mut self, is_file: bool) -> SourceResult<(Value, Vec<SourceError>)> {
        self.skip_blanks();
        let rest = self.rest().trim_end();
        let is_one_string =
            rest.starts_with('"') && rest.replace("\\\\", "").replace("\\\"", "").matches('"').count() == 2;
        let is_bare = !rest.starts_with(['[', '{']) && !is_one_string;
        let array = if is_file && is_bare { self.table()? } else { self.row(0)? };
        self.skip_blanks();
        match self.rest() {
            "" => Ok((array, self.warnings)),
            _ => Err(self.expected("the end of the array").help("one pair of brackets goes around all of it")),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Passes over spaces and comments.
    fn skip_blanks(&mut self) {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            if !starts_comment(self.rest()) {
                return;
            }
            self.at += self.rest().find('\n').unwrap_or(self.rest().len());
        }
    }

    fn expected(&self, what: &str) -> SourceError {
        let next = self.rest().chars().next();
        let found = next.map_or("the end".into(), |next| format!("`{}`", next.escape_debug()));
        Problem::expected(what, found).at(Span::new(self.at, self.at + next.map_or(0, char::len_utf8)))
    }

    /// A list or a string, for the dimension at `depth`.
    fn row(&mut self, depth: usize) -> SourceResult<Value> {
        let (start, is_last) = (self.at, depth + 1 == self.shape.dimensions.len());
        let items = match self.rest().chars().next() {
            Some('[') => self.list(depth, ']')?,
            Some('{') => self.list(depth, '}')?,
            Some('"') if is_last => self.string()?,
            _ => {
                let example = if self.shape.dimensions.len() == 1 { "[3, 1, 2]" } else { "[[1, 2], [3, 4]]" };
                let what = if depth == 0 { "an array" } else { "a row" };
                return Err(self.expected(what).help(format!("write it as in '{example}', or give @FILE")));
            }
        };
        self.finish(items, depth, Span::new(start, self.at))
    }

    /// Holds a row to the length that it must have.
    fn finish(&mut self, items: Vec<Value>, depth: usize, span: Span) -> SourceResult<Value> {
        let noun = if depth + 1 == self.shape.dimensions.len() { "element" } else { "row" };
        let (dimension, first) = (self.shape.dimensions[depth], *self.lengths[depth].get_or_insert(items.len()));
        if let Some(len) = dimension.fixed_len().filter(|&len| len != items.len() as u64) {
            let mismatch = Problem::expected(counted(len as usize, noun), items.len()).at(span);
            return Err(mismatch.help(format!("the parameter's bounds are {dimension}")));
        }
        if items.len() != first {
            let message = format!("this row has {}, but the first has {first}", counted(items.len(), noun));
            return Err(SourceError::new(span, message).help("give every row the same length"));
        }
        Ok(Value::list(items))
    }

    fn list(&mut self, depth: usize, closing: char) -> SourceResult<Vec<Value>> {
        let (opening, mut items) = (Span::new(self.at, self.at + 1), Vec::new());
        self.at += 1;
        loop {
            self.skip_blanks();
            match self.rest().chars().next() {
                None => {
                    return Err(
                        SourceError::new(opening, "this list is never closed").help(format!("end it with `{closing}`"))
                    );
                }
                Some(next) if next == closing => break,
                Some(_) if depth + 1 < self.shape.dimensions.len() => items.push(self.row(depth + 1)?),
                Some('[' | '{') => {
                    let dimensions = counted(self.shape.dimensions.len(), "dimension");
                    return Err(self.expected("a number").help(format!("the parameter has {dimensions}")));
                }
                Some(_) => self.listed_elements(closing, &mut items)?,
            }
            self.skip_blanks();
            self.at += usize::from(self.rest().starts_with([',', ';']));
        }
        self.at += 1;
        Ok(items)
    }

    /// What stands up to the next comma: an expression, or in a list without commas, numbers apart by spaces.
    fn listed_elements(&mut self, closing: char, items: &mut Vec<Value>) -> SourceResult<()> {
        let (piece, after) = self.rest().split_at(element_len(self.rest()));
        let is_spaced = piece.trim_end().contains(char::is_whitespace)
            && piece.split_whitespace().all(|word| plain_number(word).is_some());
        if piece.is_empty() {
            return Err(self.expected("a number"));
        } else if !is_spaced {
            items.push(self.element(piece.trim_end())?);
        } else if items.is_empty() && after.starts_with(closing) {
            piece.split_whitespace().try_for_each(|word| self.element(word).map(|element| items.push(element)))?;
        } else {
            return Err(SourceError::new(self.span_of(piece.trim_end()), "these numbers have no comma between them")
                .help("add one; or for a difference, put spaces on both sides of the `-`"));
        }
        self.at += piece.len();
        Ok(())
    }

    /// The codes of the characters between double quotes, with the escapes of JSON.
    fn string(&mut self) -> SourceResult<Vec<Value>> {
        let mut strings = serde_json::Deserializer::from_str(self.rest()).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else {
            return Err(SourceError::new(Span::new(self.at, self.at + 1), "this string cannot be read")
                .help(r#"close it on the same line; its escapes are `\"`, `\\`, `\n`, `\t` and `\u0000`"#));
        };
        let span = Span::new(self.at, self.at + strings.byte_offset());
        self.at = span.end as usize;
        let code = |character: char| {
            self.charge(span)?;
            Value::exact(&u32::from(character).into(), self.shape.element, self.code.bits).ok_or_else(|| {
                let (code, bits) = (u32::from(character), self.shape.element.width(self.code.bits));
                let sign = if self.shape.element.is_signed() { "signed " } else { "" };
                SourceError::new(
                    span,
                    format!("the code of `{character}`, {code}, does not fit {sign}elements of {bits} bits"),
                )
                .help("give the elements as numbers")
            })
        };
        string.chars().map(code).collect()
    }

    /// Where a part of the text is.
    fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        Span::new(start, start + part.len())
    }

    fn charge(&mut self, span: Span) -> SourceResult<()> {
        // A vector that doubles has room for as many again.
        self.bytes += 2 * size_of::<Value>() as u64;
        match self.bytes <= self.limits.max_memory {
            true => Ok(()),
            false => {
                Err(Problem::Limit(format!("{} by this argument", Limit::Memory)).at(span).help(Limit::Memory.remedy()))
            }
        }
    }

    /// It may stand in quotes, as in CSV and in wordram's own JSON.
    fn element(&mut self, text: &'a str) -> SourceResult<Value> {
        let text = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        let (ty, span) = (self.shape.element, self.span_of(text));
        self.charge(span)?;
        let plain = plain_number(text).and_then(|number| Value::fitting(&number, ty, self.code.bits));
        if let Some(value) = plain.or_else(|| self.known.get(text).cloned()) {
            return Ok(value);
        }
        let is_gap = ["null", "none", "nan", "n/a", "infinity"].contains(&text.to_lowercase().as_str());
        let read = language::argument(self.source, span, ty, self.code, self.limits);
        let (value, warnings) = read.map_err(|error| if is_gap { not_a_number(text, span) } else { error })?;
        self.warnings.extend(warnings);
        self.known.insert(text, value.clone());
        Ok(value)
    }
}
