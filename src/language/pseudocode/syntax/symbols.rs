//! The many spellings of each sign.

use super::refusal;
use super::token::{Kind, Token};
use crate::source::{SourceError, Span};

/// Each sign, the other characters that print it, and the commands that do.
const SIGNS: &[(&str, &str, &[&str])] = &[
    ("←", "⟵≔⇐", &["gets", "leftarrow", "longleftarrow", "Leftarrow", "coloneqq", "coloneq", "mapsfrom"]),
    ("↔", "⟷⇄⇆", &["leftrightarrow", "longleftrightarrow", "rightleftarrows", "leftrightarrows"]),
    ("⇒", "⟹", &["Rightarrow", "implies", "Longrightarrow"]),
    ("→", "", &["to", "rightarrow", "longrightarrow"]),
    ("=", "", &[]),
    ("==", "", &["isequal"]),
    ("≠", "", &["ne", "neq"]),
    ("<", "", &["lt", "textless"]),
    (">", "", &["gt", "textgreater"]),
    ("≤", "⩽", &["le", "leq", "leqslant", "leqq"]),
    ("≥", "⩾", &["ge", "geq", "geqslant", "geqq"]),
    ("≡", "", &["equiv"]),
    ("≢", "", &["nequiv"]),
    ("+", "", &[]),
    ("-", "−–", &["textminus"]),
    ("±", "", &["pm"]),
    ("*", "·⋅×∗", &["cdot", "times", "ast", "cdotp"]),
    ("/", "∕", &["slash"]),
    ("div", "÷", &["div"]),
    ("mod", "%", &["%"]),
    ("^", "", &[]),
    ("_", "", &["_"]),
    ("&", "", &["&", "band", "bitand"]),
    ("|", "∣", &["mid", "vert", "lvert", "rvert", "textbar"]),
    ("∤", "", &["nmid"]),
    ("⊕", "⊻", &["oplus", "veebar"]),
    ("<<", "≪", &["ll"]),
    (">>", "≫", &["gg"]),
    ("~", "∼", &["sim", "textasciitilde"]),
    ("!", "", &[]),
    ("?", "", &[]),
    ("and", "∧", &["land", "wedge", "AND", "And"]),
    ("or", "∨", &["lor", "vee", "OR", "Or"]),
    ("xor", "", &["XOR"]),
    ("not", "¬", &["lnot", "neg", "NOT", "Not"]),
    ("∞", "", &["infty"]),
    ("√", "", &["surd"]),
    ("∑", "", &["sum"]),
    ("∏", "", &["prod"]),
    ("∈", "", &["in"]),
    ("∉", "", &["notin"]),
    ("(", "", &["lparen"]),
    (")", "", &["rparen"]),
    ("[", "", &["lbrack"]),
    ("]", "", &["rbrack"]),
    ("{", "", &["{", "lbrace"]),
    ("}", "", &["}", "rbrace"]),
    ("⌊", "", &["lfloor"]),
    ("⌋", "", &["rfloor"]),
    ("⌈", "", &["lceil"]),
    ("⌉", "", &["rceil"]),
    ("⟨", "〈", &["langle"]),
    ("⟩", "〉", &["rangle"]),
    (",", "", &[]),
    (";", "", &[]),
    (":", "", &["colon", "subarr"]),
    (".", "", &["ldotp"]),
    ("..", "…‥⋯", &["dots", "ldots", "cdots", "dotsc", "dotsb", "twodots", "textellipsis"]),
    ("'", "′", &["prime"]),
    ("▷", "▹►⊳", &["triangleright", "rhd", "vartriangleright", "blacktriangleright"]),
    ("ℤ", "", &[]),
    ("ℕ", "", &[]),
    ("ℝ", "ℚℂ", &[]),
];

/// Signs that are typed as two.
const PAIRS: [(&str, &str, &str); 22] = [
    (":", "=", "←"),
    ("=", "=", "=="),
    ("!", "=", "≠"),
    ("<", ">", "≠"),
    ("<", "=", "≤"),
    (">", "=", "≥"),
    ("<", "<", "<<"),
    (">", ">", ">>"),
    ("=", ">", "⇒"),
    ("==", ">", "⇒"),
    ("*", "*", "^"),
    ("&", "&", "&&"),
    (".", ".", ".."),
    ("..", ".", ".."),
    ("+", "=", "+="),
    ("-", "=", "-="),
    ("*", "=", "*="),
    ("/", "=", "/="),
    ("&", "=", "&="),
    ("⊕", "=", "⊕="),
    ("<<", "=", "<<="),
    (">>", "=", ">>="),
];

const WORDS: [(&str, &[&str]); 16] = [
    ("to", &["To", "TO", "KwTo"]),
    ("downto", &["Downto", "DownTo", "DOWNTO"]),
    ("by", &["By"]),
    ("return", &["Return", "KwRet"]),
    ("error", &["Error"]),
    ("goto", &["Goto"]),
    ("break", &["Break", "BREAK"]),
    ("continue", &["Continue", "CONTINUE"]),
    ("true", &["TRUE", "True"]),
    ("false", &["FALSE", "False"]),
    ("nil", &["nil", "Nil", "NIL", "bot", "perp"]),
    ("min", &["min"]),
    ("max", &["max"]),
    ("gcd", &["gcd"]),
    ("lg", &["lg", "log"]),
    ("i", &["imath"]),
];

const GREEK: &str = "α alpha β beta γ gamma δ delta ε epsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu \
    ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi \
    Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega";

const OF_SETS: [&str; 14] = [
    "cup",
    "cap",
    "bigcup",
    "bigcap",
    "setminus",
    "emptyset",
    "varnothing",
    "subset",
    "subseteq",
    "supset",
    "supseteq",
    "forall",
    "exists",
    "ni",
];
const OF_REALS: [&str; 8] = ["ln", "exp", "sin", "cos", "tan", "approx", "int", "partial"];

fn greek() -> impl Iterator<Item = (&'static str, &'static str)> {
    GREEK.split(' ').step_by(2).zip(GREEK.split(' ').skip(1).step_by(2))
}

/// Whether the name is printed as one letter.
pub(crate) fn is_letter(name: &str) -> bool {
    let name = name.trim_end_matches('\'');
    name.chars().count() == 1 || name == "ell" || greek().any(|(_, spelled)| spelled == name)
}

/// A word with its Greek letters spelled out, as the commands for them are.
pub(super) fn latin(word: &str) -> String {
    if word.is_ascii() {
        return word.into();
    }
    greek().fold(word.replace('′', "'").replace('ℓ', "ell"), |word, (letter, name)| word.replace(letter, name))
}

pub(super) fn character(text: &str, span: Span) -> Kind {
    match SIGNS.iter().find(|(sign, others, _)| *sign == text || others.contains(text)) {
        Some((sign, ..)) => Kind::Sign(sign),
        None if "∪∩∖∅⊂⊆⊃⊇∀∃".contains(text) => Kind::Unfit(refusal::sets(span), text.into()),
        None => Kind::Unfit(refusal::unknown_sign(text, span), text.into()),
    }
}

/// What a command without arguments prints.
pub(super) fn command(name: &str, span: Span) -> Kind {
    if let Some((sign, ..)) = SIGNS.iter().find(|(_, _, commands)| commands.contains(&name)) {
        return Kind::Sign(sign);
    }
    let letter = name.strip_prefix("var").unwrap_or(name);
    if is_letter(letter) && letter.len() > 1 {
        return Kind::Word(letter.into());
    }
    if let Some((word, _)) = WORDS.iter().find(|(_, commands)| commands.contains(&name)) {
        return Kind::Word(word.to_string());
    }
    let error = match name {
        "bmod" => return Kind::Sign("mod"),
        "mod" => return Kind::Sign("reduce"),
        _ if OF_SETS.contains(&name) => refusal::sets(span),
        _ if OF_REALS.contains(&name) => refusal::reals(span),
        "mp" | "|" | "circ" | "binom" | "mapsto" | "uparrow" | "downarrow" | "parallel" | "Vert" | "lVert" => {
            refusal::unknown_sign(&format!("\\{name}"), span)
        }
        _ => SourceError::new(span, format!("unknown macro `\\{name}`"))
            .help("define it in the document, or give the file that does with `--with`"),
    };
    Kind::Unfit(error, format!("\\{name}"))
}

/// The tokens with each pair that spells one sign made into that.
pub(super) fn joined(tokens: Vec<Token>) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    for token in tokens {
        if token.sign() == "'" && add_prime(&mut joined, token.span) {
            continue;
        }
        let before = joined.last().map_or("", Token::sign);
        let pair = PAIRS.iter().find(|&&(first, second, _)| (first, second) == (before, token.sign()));
        // `n! = 1` is no `!=`. No other pair means anything when it stands apart.
        match (pair.filter(|_| token.is_glued || before != "!"), joined.last_mut()) {
            (Some(&(.., sign)), Some(last)) => *last = Token { span: last.span.to(token.span), ..last.as_sign(sign) },
            _ => joined.push(token),
        }
    }
    joined
}

/// Primes the name that the tokens end with, if they do. `x_1'` is printed as `x'_1` is, and so is the same.
fn add_prime(tokens: &mut [Token], prime: Span) -> bool {
    const LONGEST_SUBSCRIPT: usize = 64;
    let mut depth = 0;
    let length = tokens.iter().rev().take(LONGEST_SUBSCRIPT).position(|token| {
        depth += token.nesting();
        depth >= 0
    });
    let Some(start) = length.map(|length| tokens.len() - 1 - length) else { return false };
    let at = if start >= 2 && tokens[start - 1].sign() == "_" { start - 2 } else { tokens.len() - 1 };
    let Kind::Word(name) = &mut tokens[at].kind else { return false };
    name.push('\'');
    let last = &mut tokens[tokens.len() - 1].span;
    *last = last.to(prime);
    true
}
