//! From the preprocessor's tokens to the parser's. This is where a name is found to be a type's.

use std::collections::HashMap;

use super::left_out;
use crate::language::c::preprocess::token::{Kind, Token, closing};
use crate::source::{MAX_NESTING, Name, SourceError, SourceResult, too_deep};
use crate::word::Binary;

#[derive(Clone, Debug)]
pub(crate) enum Terminal {
    /// What the tokens after it are to be.
    StartOfFunction,
    StartOfStatements,
    StartOfExpression,
    /// Without the namespaces before it, unless it is given them.
    Name(Name),
    TypeName(Name),
    /// A keyword of a type, or one such as `static`.
    Specifier(Name),
    Const(Name),
    /// A type's name that is used like a function's.
    Conversion(Name),
    /// A name with a type in angle brackets after it.
    Template(Name),
    Number(Name),
    Character(Name),
    Text(Name),
    Update(Binary),
    /// Any other keyword or sign.
    Fixed(&'static str),
}

pub(in crate::language::c) const TYPE_WORDS: [&str; 11] =
    ["void", "char", "short", "int", "long", "signed", "unsigned", "_Bool", "__int128", "auto", "__signed__"];
pub(in crate::language::c) const STORAGE_WORDS: [&str; 5] = ["typedef", "extern", "static", "constexpr", "consteval"];
/// Words that change nothing that is run or counted.
const IDLE_WORDS: [&str; 14] = [
    "inline",
    "__inline",
    "__inline__",
    "__forceinline",
    "register",
    "volatile",
    "__volatile__",
    "restrict",
    "__restrict",
    "__restrict__",
    "__extension__",
    "_Noreturn",
    "noexcept",
    "typename",
];
/// The same, with brackets after them.
const IDLE_CALLS: [&str; 6] = ["__attribute__", "__attribute", "__declspec", "alignas", "_Alignas", "_Pragma"];
const FIXED: [&str; 52] = [
    "break",
    "case",
    "continue",
    "default",
    "do",
    "else",
    "enum",
    "for",
    "goto",
    "if",
    "return",
    "sizeof",
    "static_cast",
    "switch",
    "using",
    "while",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ";",
    ":",
    "::",
    "?",
    "=",
    "++",
    "--",
    "+",
    "-",
    "*",
    "/",
    "%",
    "&",
    "|",
    "^",
    "~",
    "!",
    "<<",
    ">>",
    "<",
    ">",
    "<=",
    ">=",
    "==",
    "!=",
    "&&",
    "||",
    "...",
    "#",
];
const UPDATES: [(&str, Binary); 10] = [
    ("+=", Binary::Add),
    ("-=", Binary::Sub),
    ("*=", Binary::Mul),
    ("/=", Binary::Div),
    ("%=", Binary::Mod),
    ("&=", Binary::And),
    ("|=", Binary::Or),
    ("^=", Binary::Xor),
    ("<<=", Binary::Shl),
    (">>=", Binary::Shr),
];

/// The name of the feature that a keyword or a sign belongs to, if that is left out.
fn feature(text: &str) -> Option<&'static str> {
    Some(match text {
        "float" | "double" | "_Complex" => "floating-point types",
        "struct" | "." | "->" => "structs",
        "union" => "unions",
        "asm" | "__asm" | "__asm__" => "assembler statements",
        "reinterpret_cast" | "const_cast" => "casts between pointers",
        "_Generic" => "`_Generic` selections",
        "_Atomic" | "_Thread_local" | "thread_local" => "threads and atomics",
        "typeof" | "__typeof" | "__typeof__" | "decltype" => "types taken from expressions",
        "_Alignof" | "alignof" | "__alignof__" => "alignments",
        _ => return None,
    })
}

/// Whether a declaration starts with this token, if `is_type` knows the names of types.
pub(in crate::language::c) fn is_specifier(token: &Token, is_type: &dyn Fn(&str) -> bool) -> bool {
    token.is_any(&TYPE_WORDS)
        || token.is_any(&STORAGE_WORDS)
        || token.is_any(&["const", "enum", "struct", "union", "float", "double"])
        || (token.kind == Kind::Word && is_type(&token.text))
}

/// Whether it is a word, and no keyword.
pub(in crate::language::c) fn is_name(token: &Token) -> bool {
    token.kind == Kind::Word && !is_specifier(token, &|_| false) && !token.is_any(&FIXED)
}

/// The tokens without those that mean nothing here, and with each `a::b` as one word.
pub(in crate::language::c) fn simplified(tokens: Vec<Token>) -> Vec<Token> {
    let (mut kept, mut at) = (Vec::<Token>::with_capacity(tokens.len()), 0);
    while let Some(token) = tokens.get(at) {
        let next = tokens.get(at + 1);
        let is_followed_by = |text: &str| next.is_some_and(|next| next.is(text));
        at += 1;
        match (token.kind, &*token.text) {
            (Kind::Word, _) if (token.is_any(&IDLE_CALLS) || token.is("noexcept")) && is_followed_by("(") => {
                at = closing(&tokens, at).map_or(tokens.len(), |end| end + 1)
            }
            (Kind::Sign, "[") if is_followed_by("[") => {
                at = closing(&tokens, at - 1).map_or(tokens.len(), |end| end + 1)
            }
            (Kind::Word, _) if token.is_any(&IDLE_WORDS) => {}
            (Kind::Word, "constexpr") if kept.last().is_some_and(|last| last.is("if")) => {}
            (Kind::Sign, "::") if let Some(name) = next.filter(|next| next.kind == Kind::Word) => match kept.last_mut()
            {
                Some(last) if last.kind == Kind::Word && !token.follows_space => {
                    (last.text, last.span) = (format!("{}::{}", last.text, name.text).into(), last.span.to(name.span));
                    at += 1;
                }
                Some(last) if last.is(">") && !token.follows_space => kept.push(token.clone()),
                _ => {}
            },
            _ => kept.push(token.clone()),
        }
    }
    kept
}

/// The parser's terminals for the tokens, one for each.
pub(super) struct Marker<'a> {
    tokens: &'a [Token],
    is_type: &'a dyn Fn(&str) -> bool,
    /// Whether each name that the tokens themselves declare is a type's.
    declared: HashMap<&'a str, bool>,
    /// The tokens just before are a type, with any `*` after it.
    follows_type: bool,
    is_in_typedef: bool,
    depth: u32,
}

impl<'a> Marker<'a> {
    pub fn new(tokens: &'a [Token], is_type: &'a dyn Fn(&str) -> bool) -> Marker<'a> {
        Marker { tokens, is_type, declared: HashMap::new(), follows_type: false, is_in_typedef: false, depth: 0 }
    }

    fn is_at(&self, position: usize, texts: &[&str]) -> bool {
        self.tokens.get(position).is_some_and(|token| token.is_any(texts))
    }

    fn names_type(&self, name: &str) -> bool {
        self.declared.get(name).copied().unwrap_or_else(|| (self.is_type)(name))
    }

    /// Whether the type at `at` converts what follows it in brackets, as in `unsigned(x)`.
    fn is_conversion(&self, at: usize) -> bool {
        let starts_declaration = at == 0 || self.is_at(at - 1, &[";", "{", "}", "const", "static", "typedef"]);
        let declares_pointer = self.is_at(at + 2, &["*", "&"])
            && (self.is_at(at + 3, &[")"]) || (self.is_at(at + 4, &[")"]) && self.is_at(at + 5, &["[", "("])));
        let is_base = at >= 2
            && self.is_at(at - 1, &[":"])
            && (self.is_at(at - 2, &["enum"]) || (at >= 3 && self.is_at(at - 3, &["enum"])));
        self.is_at(at + 1, &["(", "{"]) && !self.follows_type && !starts_declaration && !declares_pointer && !is_base
    }

    pub fn terminal(&mut self, at: usize) -> SourceResult<Terminal> {
        let token = &self.tokens[at];
        let terminal = self.classified(at, token)?;
        self.follows_type = match &terminal {
            Terminal::TypeName(_) => true,
            Terminal::Specifier(_) => token.is_any(&TYPE_WORDS) || self.follows_type,
            Terminal::Const(_) | Terminal::Fixed("*" | "&") => self.follows_type,
            // The tag of an enumeration.
            Terminal::Name(_) => at > 0 && self.is_at(at - 1, &["enum"]),
            _ => false,
        };
        self.is_in_typedef = token.is("typedef") || (self.is_in_typedef && !token.is(";"));
        // Caught here as well as in the tree, before the parser has stacked up all the brackets.
        self.depth = (self.depth + u32::from(token.is_any(&["(", "[", "{"])))
            .saturating_sub(token.is_any(&[")", "]", "}"]).into());
        if self.depth > MAX_NESTING { Err(too_deep(token.span)) } else { Ok(terminal) }
    }

    fn classified(&mut self, at: usize, token: &'a Token) -> SourceResult<Terminal> {
        let (text, name) = (&*token.text, || Name { text: token.text.to_string(), span: token.span });
        if let Some(feature) = feature(text) {
            return Err(left_out(feature, token.span));
        }
        Ok(match token.kind {
            Kind::Number => Terminal::Number(name()),
            Kind::Character => Terminal::Character(name()),
            Kind::Text => Terminal::Text(name()),
            _ if let Some(fixed) = FIXED.iter().find(|&&fixed| fixed == text) => Terminal::Fixed(fixed),
            _ if let Some(&(_, op)) = UPDATES.iter().find(|&&(sign, _)| sign == text) => Terminal::Update(op),
            Kind::Word if text == "const" => Terminal::Const(name()),
            Kind::Word if token.is_any(&TYPE_WORDS) && self.is_conversion(at) => Terminal::Conversion(name()),
            Kind::Word if token.is_any(&TYPE_WORDS) || token.is_any(&STORAGE_WORDS) => Terminal::Specifier(name()),
            Kind::Word => self.word(at, text, name()),
            _ => {
                let code = text.chars().next().map_or(0, u32::from);
                let remedy = if "'\"".contains(text) {
                    "close the quote on its line"
                } else {
                    "remove it, or put it in a comment"
                };
                return Err(SourceError::new(
                    token.span,
                    format!("unexpected character `{}` (U+{code:04X})", text.escape_debug()),
                )
                .help(remedy));
            }
        })
    }

    fn word(&mut self, at: usize, text: &'a str, name: Name) -> Terminal {
        let before = |texts: &[&str]| at > 0 && self.is_at(at - 1, texts);
        let is_new_type = before(&["using"])
            || (self.is_in_typedef
                && (self.follows_type || before(&["}"]) || (before(&[","]) && self.is_at(at + 1, &[";"]))));
        if is_new_type || self.follows_type {
            self.declared.insert(text, is_new_type);
            return Terminal::Name(name);
        }
        let takes_type = self.is_at(at + 1, &["<"])
            && self.tokens.get(at + 2).is_some_and(|next| is_specifier(next, &|name| self.names_type(name)));
        match self.names_type(text) && !before(&["enum", "goto", "::"]) {
            true if self.is_conversion(at) => Terminal::Conversion(name),
            true => Terminal::TypeName(name),
            false if takes_type && !self.is_at(at + 3, &["(", "{"]) => Terminal::Template(name),
            false => Terminal::Name(name),
        }
    }
}
