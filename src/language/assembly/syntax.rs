//! The tokens and the tree of assembly text.

use dashu_int::IBig;
use lalrpop_util::{ParseError, lalrpop_mod};
use logos::Logos;

use crate::isa::{Claim, ClaimKind};
use crate::language::comment::Comment;
use crate::language::words::{either, number};
use crate::source::{Name, Problem, Source, SourceError, SourceResult, Span};

lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, missing_docs, unreachable_pub, unused_qualifications)]
    grammar,
    "/assembly.rs"
);

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s&&[^\n]]+")]
pub(crate) enum Token {
    #[regex(r"[A-Za-z_%[^\x00-\x7f\s]][A-Za-z0-9_[^\x00-\x7f\s]]*(\.[A-Za-z0-9_%[^\x00-\x7f\s]]+)*")]
    Name,
    #[regex(r"[0-9$][0-9a-zA-Z_]*|2\^[0-9]+")]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Text,
    #[regex(r";|//|\{|\(\*|/\*")]
    Comment,
    Claim(ClaimKind),
    #[token("\n")]
    Newline,
    #[regex(r"\.[A-Za-z]+")]
    Directive,
    Format,
    Bits,
    Entry,
    Setup,
    Const,
    Var,
    Ref,
    Undefined,
    Signed,
    Routine,
    End,
    Free,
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
    #[token("=")]
    Equals,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("..")]
    DotDot,
}

const DIRECTIVES: [(&str, Token); 11] = [
    (".format", Token::Format),
    (".bits", Token::Bits),
    (".entry", Token::Entry),
    (".setup", Token::Setup),
    (".const", Token::Const),
    (".var", Token::Var),
    (".ref", Token::Ref),
    (".undefined", Token::Undefined),
    (".signed", Token::Signed),
    (".routine", Token::Routine),
    (".end", Token::End),
];

pub(crate) enum Item {
    Format(Number),
    Bits(Span),
    Entry(Name),
    Setup(Name),
    Constant(Name, Operand),
    Storage(Storage),
    Claim(Claim),
    Routine(Routine),
}

pub(crate) struct Storage {
    pub names: Vec<Name>,
    pub ty: Type,
    pub values: Vec<Operand>,
    pub is_constant: bool,
}

pub(crate) struct Type {
    pub element: Name,
    /// A dynamic dimension has no last index, and no first if that is 0.
    pub dimensions: Vec<Option<(Number, Option<Number>)>>,
}

pub(crate) struct Routine {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// The result's name, if it is not `result`, and its type.
    pub result: Option<(Option<Name>, Name)>,
    pub lines: Vec<Line>,
    pub end: Span,
}

impl Routine {
    pub fn has_undefined_faults(&self) -> bool {
        self.lines.iter().any(|line| matches!(line, Line::Undefined))
    }
}

pub(crate) struct Parameter {
    pub mode: Option<Name>,
    pub name: Name,
    pub ty: Type,
}

pub(crate) enum Line {
    Storage(Storage),
    Alias(Name, Name),
    Undefined,
    Signed(Vec<Name>),
    Label(Name),
    Instruction(Instruction),
}

pub(crate) struct Instruction {
    pub free: bool,
    pub mnemonic: Name,
    pub operands: Vec<Operand>,
    pub span: Span,
}

pub(crate) enum Operand {
    Name(Name),
    Number(Number),
    /// A JSON string, quotes included.
    Text(Span),
    Indexed(Name, Vec<Operand>),
    Applied(Name, Vec<Operand>),
}

pub(crate) struct Number {
    pub value: IBig,
    pub span: Span,
}

impl Operand {
    pub fn span(&self) -> Span {
        match self {
            Operand::Name(name) | Operand::Indexed(name, _) | Operand::Applied(name, _) => name.span,
            Operand::Number(Number { span, .. }) | Operand::Text(span) => *span,
        }
    }
}

/// Whether the first thing in the source, comments aside, is a directive. No listing starts so.
pub(crate) fn is_assembly(source: &Source, region: Span) -> bool {
    let mut tokens = Vec::new();
    let _ = scan(source, region, &mut tokens, |token| !matches!(token, Token::Newline | Token::Claim(_)));
    tokens.last().is_some_and(|&(_, token, _)| DIRECTIVES.iter().any(|&(_, directive)| directive == token))
}

pub(crate) fn parse(source: &Source, region: Span) -> SourceResult<Vec<Item>> {
    let mut tokens = Vec::new();
    let scanned = scan(source, region, &mut tokens, |_| false);
    let end = region.start as usize + source.slice(region).trim_end().len();
    let last = scanned.map(|()| (end, Token::Newline, end));
    grammar::FileParser::new().parse(source, tokens.into_iter().map(Ok).chain([last])).map_err(|error| match error {
        ParseError::User { error } => error,
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            let found = if token == Token::Newline {
                "the end of the line".into()
            } else {
                format!("`{}`", &source.text[start..end])
            };
            let has = |terminal: &str| expected.iter().any(|expected| expected == terminal);
            let wanted = match () {
                () if has("\".routine\"") => "a directive such as `.routine`".into(),
                () if has("\".end\"") => "an instruction or `.end`".into(),
                () if has("TEXT") => "an operand".into(),
                () => either(expected.iter().map(|terminal| terminal.trim_matches('"'))),
            };
            Problem::expected(wanted, found).at(Span::new(start, end))
        }
        _ => Problem::expected("`.end`", "the end of the text").at(Span::new(end, end)),
    })
}

/// A number with its sign, which fills `span`.
pub(crate) fn parse_number(source: &Source, span: Span) -> SourceResult<Number> {
    let is_negative = source.slice(span).starts_with('-');
    let magnitude = IBig::from(number(source, Span { start: span.start + u32::from(is_negative), ..span })?);
    Ok(Number { value: if is_negative { -magnitude } else { magnitude }, span })
}

/// Collects tokens until the text ends or `is_last` accepts one.
fn scan(
    source: &Source,
    region: Span,
    tokens: &mut Vec<(usize, Token, usize)>,
    is_last: impl Fn(Token) -> bool,
) -> SourceResult<()> {
    const DEEPEST: i32 = 8;
    let text = &source.text[..region.end as usize];
    let mut lexer = Token::lexer(text);
    lexer.bump(region.start as usize);
    let mut depth = 0;
    while let Some(token) = lexer.next() {
        let span = Span::new(lexer.span().start, text.ceil_char_boundary(lexer.span().end));
        let word = &text[span.range()];
        let starts_instruction = matches!(tokens.last(), Some((_, Token::Newline | Token::Colon, _)));
        let token = match token {
            Ok(Token::Comment) => {
                let comment = Comment::scan(text, span, true)?;
                lexer.bump((comment.span.end - span.end) as usize);
                if let Some(Claim { kind, span }) = comment.claim()? {
                    let (start, end) = (span.start as usize, span.end as usize);
                    tokens.extend([(start, Token::Claim(kind), end), (end, Token::Newline, end)]);
                }
                continue;
            }
            Ok(Token::Directive) => match DIRECTIVES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
                Some(&(_, token)) => token,
                None => return Err(SourceError::unknown("directive", word, span, DIRECTIVES.map(|(name, _)| name))),
            },
            Ok(Token::Name) if starts_instruction && word.eq_ignore_ascii_case("free") => Token::Free,
            Ok(token) => token,
            Err(()) => {
                return Err(SourceError::new(span, format!("unexpected `{}`", word.escape_debug()))
                    .help("comments start with `;`"));
            }
        };
        depth += i32::from(matches!(token, Token::Open | Token::OpenSquare))
            - i32::from(matches!(token, Token::Close | Token::CloseSquare));
        if depth > DEEPEST {
            return Err(Problem::TooDeep(DEEPEST as u32)
                .at(span)
                .help("an operand is a register or a literal; compute it first"));
        }
        tokens.push((span.start as usize, token, span.end as usize));
        if is_last(token) {
            break;
        }
    }
    Ok(())
}
