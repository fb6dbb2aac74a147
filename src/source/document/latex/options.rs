//! The `key=value` options of listings, and the escapes to LaTeX that they allow.

use super::meaning::{Meanings, Name};
use super::tokens::{Kind, Tokens};
use crate::source::Span;

#[derive(Clone, Copy, Default)]
pub(super) struct Options<'a> {
    pub language: Option<&'a str>,
    /// What opens and closes an escape, as written. Empty ones allow none.
    escape: Option<(&'a str, &'a str)>,
    /// An option that prints only some of the lines.
    pub selection: Option<Span>,
}

impl<'a> Options<'a> {
    /// These options, overridden by `later`.
    pub fn and(self, later: Options<'a>) -> Options<'a> {
        Options {
            language: later.language.or(self.language),
            escape: later.escape.or(self.escape),
            selection: later.selection.or(self.selection),
        }
    }

    pub fn parse(mut list: Tokens<'a>, meanings: &Meanings<'a>) -> Options<'a> {
        let mut options = Options::default();
        while !list.rest().is_empty() {
            let mut value = list.until(",");
            value.skip_blanks();
            let key = value.until("=");
            value.skip_blanks();
            match key.rest().trim() {
                "language" | "minted language" => options.language = Some(language(value)),
                "style" => options = options.and(meanings.options(Name::Style(unbraced(value).rest().trim()))),
                "escapechar" => options.escape = Some((value.name(), "")),
                "escapeinside" => options.escape = Some(delimiters(value)),
                "firstline" | "lastline" | "linerange" => options.selection = Some(key.span()),
                _ => {}
            }
        }
        options
    }

    /// The escapes in `body`: each one's place, and whether it prints anything.
    pub fn escapes(&self, mut body: Tokens<'a>) -> Vec<(Span, bool)> {
        const LONGEST: usize = 16;
        let Some((open, close)) = self.escape.filter(|(open, close)| open.len() + close.len() <= LONGEST) else {
            return Vec::new();
        };
        let [open, close] = [open, if close.is_empty() { open } else { close }].map(|mark| mark.replace('\\', ""));
        let mut escapes = Vec::new();
        while let Some(before) = body.rest().find(&open).filter(|_| !open.is_empty()) {
            body.raw(before);
            let start = body.raw(open.len()).span();
            let Some(length) = body.rest().find(&close) else { break };
            let prints = prints(body.raw(length));
            escapes.push((start.to(body.raw(close.len()).span()), prints));
        }
        escapes
    }
}

fn unbraced(mut value: Tokens) -> Tokens {
    if value.eat("{") { value.until("}") } else { value }
}

/// The name in `Pascal` or `{[Borland6]Pascal}`.
fn language(value: Tokens<'_>) -> &str {
    let mut value = unbraced(value);
    value.optional();
    unbraced(value).rest().split('%').next().unwrap_or_default().trim()
}

/// The two of `{(*}{*)}`, `||` or `{||}`.
fn delimiters(value: Tokens<'_>) -> (&str, &str) {
    let mut second = value;
    second.argument();
    let mut value = if second.name().is_empty() { unbraced(value) } else { value };
    (value.name(), value.name())
}

/// Whether an escape holds more than labels, marks and spacing.
fn prints(mut escape: Tokens) -> bool {
    while let Some(token) = escape.next() {
        match token.name() {
            Some("label" | "index" | "tikzmark" | "hspace" | "vspace" | "color" | "phantom") => _ = escape.argument(),
            Some("hfill" | "quad" | "qquad" | "pause" | "," | ";" | " ") => {}
            _ if token.is_blank() || token.kind == Kind::MathShift => {}
            _ => return true,
        }
    }
    false
}
