//! The tokens that the preprocessor works on.

use std::collections::HashSet;
use std::sync::Arc;

use logos::Logos;
use unicode_normalization::UnicodeNormalization;

use crate::isa::ClaimKind;
use crate::source::{SourceError, SourceResult, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"([\s\u{ad}\u{200b}-\u{200f}\u{2060}\u{feff}&&[^\n]]|\\[ \t]*\n)+")]
pub(in crate::language::c) enum Kind {
    #[regex(r"[\p{L}_$&&[^ˆ]][\p{L}0-9_$&&[^ˆ]]*")]
    Word,
    #[regex(r"\.?[0-9]([0-9a-zA-Z_.]|[eEpP][-+]|'[0-9a-zA-Z])*")]
    Number,
    #[regex(r"['‘’]([^'‘’\\\n]|\\[^\n])*['‘’]")]
    Character,
    #[regex(r#"["“”]([^"“”\\\n]|\\[^\n]|\\\n)*["“”]"#)]
    Text,
    #[regex(r"\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||::|##|[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~?:;,.(){}\[\]#]")]
    /// With the look-alikes that text from a PDF brings along.
    #[regex(r"[\u{2010}-\u{2014}\u{2212}]=?|[≠≤≥×∗˜∼ˆ≪≫]")]
    Sign,
    #[token("\n")]
    Newline,
    #[token("//")]
    #[token("/*")]
    Comment,
    /// What C has no use for.
    Stray,
    /// The inside of a comment that starts with `@`, or nearly does.
    Annotation,
    /// The place of a clause's expression.
    Claim(ClaimKind),
    /// The place of an annotation that is passed over.
    Remark,
}

#[derive(Clone, Debug)]
pub(in crate::language::c) struct Token {
    pub kind: Kind,
    pub text: Arc<str>,
    /// For a token of a macro's body, the place of the macro's use.
    pub span: Span,
    /// Where it is spelt.
    pub origin: Span,
    pub follows_space: bool,
    pub starts_line: bool,
    /// It named a macro while that macro was being expanded, and so never will be.
    pub is_spent: bool,
}

impl Token {
    pub fn new(kind: Kind, text: &str, span: Span) -> Token {
        Token { kind, text: text.into(), span, origin: span, follows_space: false, starts_line: false, is_spent: false }
    }

    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&&*self.text)
    }
}

/// The tokens as text that reads back as they are.
pub(in crate::language::c) fn spelt(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        text.extend((token.follows_space && !text.is_empty()).then_some(' '));
        text += &token.text;
    }
    text
}

/// The position of the bracket that closes the one at `open`.
pub(in crate::language::c) fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0_usize;
    let closes = |token: &Token| {
        depth += usize::from(token.is_any(&["(", "[", "{"]));
        depth = depth.saturating_sub(token.is_any(&[")", "]", "}"]).into());
        depth == 0
    };
    tokens.get(open..)?.iter().position(closes).map(|length| open + length)
}

/// The tokens of `region` in `text`.
pub(in crate::language::c) fn scan(text: &str, region: Span) -> SourceResult<Vec<Token>> {
    let text = &text[..region.end as usize];
    let (mut lexer, mut tokens) = (Kind::lexer(text), Vec::<Token>::new());
    let (mut starts_line, mut last_end, mut spellings) = (true, usize::MAX, HashSet::<Arc<str>>::new());
    lexer.bump(region.start as usize);
    while let Some(kind) = lexer.next() {
        let (start, mut kind) = (lexer.span().start, kind.unwrap_or(Kind::Stray));
        let mut span = Span::new(start, text.ceil_char_boundary(lexer.span().end));
        match kind {
            Kind::Newline => {
                starts_line = true;
                continue;
            }
            Kind::Comment => {
                let (inside, end) = comment(text, span)?;
                lexer.bump(end - span.end as usize);
                let body = &text[inside.range()];
                // Doxygen groups members with `@{` and `@}`.
                let is_annotation =
                    body.strip_prefix('@').is_some_and(|rest| !rest.trim_start().starts_with(['{', '}']));
                if !is_annotation && !is_near_miss(body) {
                    continue;
                }
                // Lines of `//@` in a row are one annotation.
                let is_joined = |last: &&mut Token| {
                    is_annotation
                        && last.kind == Kind::Annotation
                        && text[last.span.range()].starts_with('@')
                        && text[last.span.end as usize..start].trim().is_empty()
                };
                if let Some(last) = tokens.last_mut().filter(is_joined).filter(|_| text[span.range()] == *"//") {
                    (last.span.end, last.origin.end) = (inside.end, inside.end);
                    continue;
                }
                (kind, span) = (Kind::Annotation, inside);
            }
            // An odd quote in prose takes no more than itself.
            Kind::Stray => {
                span = Span::new(start, text.ceil_char_boundary(start + 1));
                lexer = Kind::lexer(text);
                lexer.bump(span.end as usize);
            }
            _ => {}
        }
        let spelling = plain(kind, &text[span.range()]);
        let shared = spellings.get(&*spelling).cloned().unwrap_or_else(|| {
            let new: Arc<str> = spelling.into();
            spellings.insert(Arc::clone(&new));
            new
        });
        let follows_space = start != last_end;
        tokens.push(Token { kind, text: shared, span, origin: span, follows_space, starts_line, is_spent: false });
        (starts_line, last_end) = (false, span.end as usize);
    }
    Ok(tokens)
}

/// Whether a comment is like `// @ensures x`, which is what a formatter makes of a clause, but may be prose.
fn is_near_miss(body: &str) -> bool {
    let rest = body.trim_start_matches(['*', '/', '!']).trim_start().strip_prefix('@');
    rest.is_some_and(|rest| ClaimKind::ALL.iter().any(|kind| rest.trim_start().starts_with(kind.keyword())))
}

/// The inside of the comment that opens at `opening`, and where the comment ends.
fn comment(text: &str, opening: Span) -> SourceResult<(Span, usize)> {
    let start = opening.end as usize;
    if text[opening.range()] == *"/*" {
        let unclosed = || SourceError::new(opening, "this comment is never closed").help("close it with `*/`");
        let end = start + text[start..].find("*/").ok_or_else(unclosed)?;
        return Ok((Span::new(start, end), end + 2));
    }
    let mut ends = text[start..].match_indices('\n').map(|(at, _)| start + at);
    let end = ends.find(|&end| !text[..end].ends_with('\\')).unwrap_or(text.len());
    Ok((Span::new(start, end), end))
}

/// A token's text without look-alikes and ligatures.
fn plain(kind: Kind, text: &str) -> std::borrow::Cow<'_, str> {
    match kind {
        Kind::Annotation => "@".into(),
        _ if text.is_ascii() => text.into(),
        Kind::Word => text.nfkc().collect::<String>().into(),
        Kind::Character => text.replace(['‘', '’'], "'").into(),
        Kind::Text => text.replace(['“', '”'], "\"").into(),
        Kind::Sign => match text {
            "≠" => "!=",
            "≤" => "<=",
            "≥" => ">=",
            "×" | "∗" => "*",
            "˜" | "∼" => "~",
            "ˆ" => "^",
            "≪" => "<<",
            "≫" => ">>",
            _ if text.ends_with('=') => "-=",
            _ => "-",
        }
        .into(),
        _ => text.into(),
    }
}
