//! The tokens of listings, with the look-alikes that text from a PDF brings along.

use logos::Logos;
use unicode_normalization::UnicodeNormalization;

use crate::isa::ClaimKind;
use crate::word::Binary;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{ad}\u{200b}-\u{200f}\u{2060}\u{feff}]+")]
pub(crate) enum Token {
    #[regex(r"&?[\p{L}_][\p{L}0-9_\u{ad}]*")]
    Name,
    #[regex(r"([0-9]|\$[0-9a-fA-F]|[%&][0-9])[0-9a-zA-Z_]*")]
    Number,
    /// Quoted pieces and character codes, side by side.
    #[regex(r"('[^'\n]*'|[‘’`´][^'‘’´\n]*['‘’´]|#[0-9]+|#\$[0-9a-fA-F]+)+")]
    Text,

    #[token("{")]
    #[token("(*")]
    #[token("(∗")]
    #[token("//")]
    Comment,
    /// The span is that of the clause's expression.
    Claim(ClaimKind),

    #[regex(r": ?=|←|≔|∶=")]
    Assign,
    #[token("+=", |_| Binary::Add)]
    #[token("-=", |_| Binary::Sub)]
    #[token("*=", |_| Binary::Mul)]
    Update(Binary),
    #[token("=")]
    Equals,
    #[regex(r"< ?>|≠|\u{338}=|=\u{338}", |_| Binary::Ne)]
    #[token("<", |_| Binary::Lt)]
    #[regex(r"< ?=|≤|⩽", |_| Binary::Le)]
    #[token(">", |_| Binary::Gt)]
    #[regex(r"> ?=|≥|⩾", |_| Binary::Ge)]
    Relation(Binary),
    #[token("+")]
    Plus,
    #[regex(r"[-\u{2010}-\u{2014}\u{2212}\u{fe63}\u{ff0d}]")]
    Minus,
    #[token("∨", |_| Binary::Or)]
    #[regex(r"⊕|⊻", |_| Binary::Xor)]
    Adding(Binary),
    #[regex(r"[*×·⋅∗]", |_| Binary::Mul)]
    #[token("∧", |_| Binary::And)]
    #[regex(r"<<|≪", |_| Binary::Shl)]
    #[regex(r">>|≫", |_| Binary::Shr)]
    Multiplying(Binary),
    #[token("¬")]
    Not,

    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(".")]
    Dot,
    #[regex(r"\.\.|‥")]
    DotDot,

    #[regex(r"[0-9]+(\.[0-9]+([eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)", priority = 20)]
    Real,
    /// An operator of another language, or of the part of Pascal that is left out.
    #[regex(r"==|!=|&&|\|\||\*\*|\+\+|/=|/\*|=>|[/÷%&|^~!@\x22“”'‘’}]")]
    Foreign,
    /// A keyword of the part of Pascal that is left out.
    LeftOut,

    Array,
    Begin,
    Case,
    Const,
    Do,
    Downto,
    Else,
    End,
    For,
    Forward,
    Function,
    If,
    Implementation,
    In,
    Initialization,
    Interface,
    Of,
    Packed,
    Procedure,
    Program,
    Repeat,
    Then,
    To,
    Type,
    Unit,
    Until,
    Uses,
    Var,
    While,
}

/// A word with its ligatures and styled letters spelt out.
pub(super) fn normalized(word: &str) -> String {
    let word = word.trim_start_matches('&');
    if word.is_ascii() { word.into() } else { word.nfkc().filter(|&c| c != '\u{ad}').collect() }
}

/// The token of a lower-case word, or the name of the feature that it belongs to if that is left out.
pub(super) fn keyword(word: &str) -> Result<Token, &'static str> {
    Ok(match word {
        "and" => Token::Multiplying(Binary::And),
        "div" => Token::Multiplying(Binary::Div),
        "mod" => Token::Multiplying(Binary::Mod),
        "shl" => Token::Multiplying(Binary::Shl),
        "shr" => Token::Multiplying(Binary::Shr),
        "or" => Token::Adding(Binary::Or),
        "xor" => Token::Adding(Binary::Xor),
        "not" => Token::Not,
        "array" => Token::Array,
        "begin" => Token::Begin,
        "case" => Token::Case,
        "const" | "constref" | "resourcestring" => Token::Const,
        "do" => Token::Do,
        "downto" => Token::Downto,
        "else" | "otherwise" => Token::Else,
        "end" => Token::End,
        "for" => Token::For,
        "function" => Token::Function,
        "if" => Token::If,
        "implementation" => Token::Implementation,
        "in" => Token::In,
        "initialization" => Token::Initialization,
        "interface" => Token::Interface,
        "of" => Token::Of,
        "packed" => Token::Packed,
        "procedure" => Token::Procedure,
        "program" => Token::Program,
        "repeat" => Token::Repeat,
        "then" => Token::Then,
        "to" => Token::To,
        "type" => Token::Type,
        "unit" => Token::Unit,
        "until" => Token::Until,
        "uses" => Token::Uses,
        "var" | "threadvar" => Token::Var,
        "while" => Token::While,
        "forward" => Token::Forward,
        "record" | "with" => return Err("records"),
        "set" => return Err("sets"),
        "string" => return Err("string variables"),
        "file" => return Err("files"),
        "class" | "object" | "constructor" | "destructor" | "inherited" => return Err("classes"),
        "goto" | "label" => return Err("`goto` and labels"),
        "asm" | "assembler" => return Err("assembler blocks"),
        "bitpacked" => return Err("bit-packed arrays"),
        "finalization" => return Err("finalization sections"),
        _ => Token::Name,
    })
}

/// The characters of a [`Token::Text`], unless a character code is out of range.
pub(super) fn unquoted(mut rest: &str) -> Option<String> {
    let mut text = String::new();
    let mut after_quote = false;
    while let Some(opening) = rest.chars().next() {
        rest = &rest[opening.len_utf8()..];
        if opening == '#' {
            let end = rest.find(|c: char| !c.is_ascii_hexdigit() && c != '$').unwrap_or(rest.len());
            text.push(char::from_u32(crate::word::parse_number(&rest[..end])?.try_into().ok()?)?);
            rest = &rest[end..];
        } else {
            let closes = |c: char| c == '\'' || (opening != '\'' && "‘’´".contains(c));
            let (piece, after) = rest.split_once(closes)?;
            text.extend(after_quote.then_some('\''));
            for c in piece.chars() {
                let is_ligature = ('\u{fb00}'..='\u{fb06}').contains(&c) || c == '\u{a0}';
                if is_ligature { text.extend([c].into_iter().nfkc()) } else { text.push(c) }
            }
            rest = after;
        }
        after_quote = opening != '#';
    }
    Some(text)
}
