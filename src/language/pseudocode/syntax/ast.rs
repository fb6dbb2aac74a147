//! A listing as a tree. The same nodes hold it as it is written and as it is understood.

use dashu_int::UBig;

use crate::isa::Claim;
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::Binary;

/// How deep formulas, and blocks, may nest.
pub(crate) const DEEPEST: u32 = 200;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub form: Form,
    pub parts: Vec<Expr>,
    pub span: Span,
    depth: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Number(UBig),
    Truth(bool),
    Nil,
    Infinity,
    Text(String),
    Name(String),
    Op(Op),
    /// Comparisons between each part and the next.
    Chain(Vec<Binary>),
    Call(String),
    /// The array, then the indices.
    Index,
    Tuple,
    List,
    Range,
    /// A sum or a product: the counter, its first and last value, and the term.
    Fold(Op),
    /// What cannot be run, and its text.
    Unread(SourceError, String),

    // The rest are gone once a routine is understood.
    Brackets,
    Subscript,
    Attribute(String),
    Set,
    /// `[a, b)`.
    HalfOpen,
    Written(Written),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Add,
    Sub,
    Mul,
    /// A division that must leave no remainder.
    Exact,
    Div,
    CeilDiv,
    Mod,
    Pow,
    Shl,
    Shr,
    BitAnd,
    BitOr,
    BitXor,
    BitNot,
    /// These four are logical on truth values, and act on the bits of numbers.
    And,
    Or,
    Xor,
    Not,
    /// Whether a number is not zero.
    Bool,
    Neg,
    /// Of a number its magnitude, and of an array its length.
    Bars,
    Length,
    HeapSize,
    /// The logarithm of a power of two.
    Lg,
    FloorLg,
    CeilLg,
    Sqrt,
    FloorSqrt,
    Gcd,
    Min,
    Max,
    Odd,
    Even,
    Random,
    /// The second if the first is true, else the third.
    Choice,
}

/// An operator whose meaning depends on where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Written {
    Juxtaposed,
    /// `or` of bits, or "divides".
    Bar,
    /// `\mod`.
    Reduce,
    /// `\pmod`.
    Modulus,
    Floor,
    Ceil,
    Implies,
    /// `±x` or `a ± b`.
    EitherSign,
    /// `&&`, `||` and `!`, which are logical on numbers too.
    AndAlso,
    OrElse,
    Falsity,
    /// Each of these says whether it is affirmed.
    Divides(bool),
    Congruent(bool),
    Member(bool),
    Empty(bool),
}

impl Expr {
    pub fn new(form: Form, parts: Vec<Expr>, span: Span) -> Expr {
        // One pair of brackets adds nothing, so that writing them all out leaves a formula readable.
        let is_free = matches!(form, Form::Brackets) && !matches!(parts[0].form, Form::Brackets);
        let depth = u32::from(!is_free) + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        Expr { form, parts, span, depth }
    }

    /// As [`Expr::new`], for a parser, which must bound the depth.
    pub fn bounded(form: Form, parts: Vec<Expr>, span: Span) -> SourceResult<Expr> {
        let expr = Expr::new(form, parts, span);
        if expr.depth > DEEPEST { Err(too_deep(span)) } else { Ok(expr) }
    }

    pub fn leaf(form: Form, span: Span) -> Expr {
        Expr::new(form, Vec::new(), span)
    }

    pub fn number(number: u32, span: Span) -> Expr {
        Expr::leaf(Form::Number(number.into()), span)
    }

    pub fn op(op: Op, parts: impl Into<Vec<Expr>>, span: Span) -> Expr {
        Expr::new(Form::Op(op), parts.into(), span)
    }

    pub fn comparison(a: Expr, relation: Binary, b: Expr, span: Span) -> Expr {
        Expr::new(Form::Chain(vec![relation]), vec![a, b], span)
    }

    /// The same formula, all of which stands at `span`.
    pub fn at(self, span: Span) -> Expr {
        Expr { parts: self.parts.into_iter().map(|part| part.at(span)).collect(), span, ..self }
    }

    pub fn name(&self) -> Option<&str> {
        if let Form::Name(name) = &self.form { Some(name) } else { None }
    }

    pub fn operator(&self) -> Option<Op> {
        if let Form::Op(op) = self.form { Some(op) } else { None }
    }

    /// The value of a small literal, with its sign.
    pub fn small(&self) -> Option<i64> {
        match (&self.form, &self.parts[..]) {
            (Form::Number(number), _) => i32::try_from(number).ok().map(i64::from),
            (Form::Op(Op::Neg), [number]) => number.small().map(|number| -number),
            (Form::Brackets, [inner]) => inner.small(),
            _ => None,
        }
    }

    pub fn unbracketed(&self) -> &Expr {
        if let Form::Brackets = self.form { self.parts[0].unbracketed() } else { self }
    }

    /// The variable that an assignment to this changes.
    pub fn root(&self) -> Option<&str> {
        if let Form::Index = self.form { self.parts[0].root() } else { self.name() }
    }

    /// The items of a tuple, or else itself.
    pub fn items(&self) -> &[Expr] {
        if let Form::Tuple | Form::HalfOpen = self.form { &self.parts } else { std::slice::from_ref(self) }
    }

    /// Itself and all that is in it, from left to right.
    pub fn all(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts.iter().rev());
            Some(next)
        })
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.all().any(|part| part.name() == Some(name))
    }

    pub fn flaw(&self) -> Option<&SourceError> {
        self.all().find_map(|part| if let Form::Unread(error, _) = &part.form { Some(error) } else { None })
    }

    /// Whether its form alone makes it a truth value.
    pub fn is_truth(&self) -> bool {
        match self.form {
            Form::Truth(_) | Form::Chain(_) | Form::Op(Op::Bool | Op::Odd | Op::Even) => true,
            Form::Op(Op::And | Op::Or | Op::Xor | Op::Not) => self.parts.iter().any(Expr::is_truth),
            _ => false,
        }
    }
}

pub(crate) fn too_deep(span: Span) -> SourceError {
    Problem::TooDeep(DEEPEST).at(span).help("split it up with variables or routines")
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub verb: Verb,
    pub parts: Vec<Expr>,
    pub blocks: Vec<Vec<Statement>>,
    pub span: Span,
}

/// Each says what the statement's parts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    /// A call, or what was not read.
    Do,
    /// The target and the value, either of which may be a tuple. As it is written, there may be more targets.
    Assign,
    /// The target and the right operand.
    Update(Op),
    Swap,
    /// The array with its ranges or lengths as indices, and perhaps the value of each element.
    New,
    /// The array and the value.
    Append,
    /// The results.
    Return,
    Print,
    Assert,
    /// The message.
    Fail,
    Break,
    Continue,
    /// A condition for each block, except perhaps the last.
    If,
    While,
    Loop,
    /// The condition after the body, with the truth that runs the body again.
    Repeat(bool),
    /// The counter, its first and last value, and perhaps the size of a step.
    For {
        down: bool,
    },
    /// The variable and the array.
    Each,
}

impl Statement {
    pub fn new(verb: Verb, parts: impl Into<Vec<Expr>>, span: Span) -> Statement {
        Statement { verb, parts: parts.into(), blocks: Vec::new(), span }
    }

    pub fn unread(error: SourceError, text: String, span: Span) -> Statement {
        Statement::new(Verb::Do, [Expr::leaf(Form::Unread(error, text), span)], span)
    }

    /// What it assigns to, but not by a call.
    pub fn targets(&self) -> &[Expr] {
        match self.verb {
            Verb::Assign => self.parts[0].items(),
            Verb::Swap => &self.parts,
            Verb::Update(_) | Verb::New | Verb::Append | Verb::For { .. } | Verb::Each => &self.parts[..1],
            _ => &[],
        }
    }
}

/// The statements of a block and of the blocks in it, in the order of the text.
pub(crate) fn statements(block: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut pending: Vec<&Statement> = block.iter().rev().collect();
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(next.blocks.iter().flatten().rev());
        Some(next)
    })
}

/// Every formula of a block, and every part of one.
pub(crate) fn formulas(block: &[Statement]) -> impl Iterator<Item = &Expr> {
    statements(block).flat_map(|statement| &statement.parts).flat_map(Expr::all)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Parameter {
    pub name: String,
    pub span: Span,
    /// The first and the last index of each dimension, where the listing gives them.
    pub ranges: Vec<[Expr; 2]>,
    pub is_array: bool,
    /// The listing says that it is in Z.
    pub is_signed: bool,
    /// It says of what set or type it is.
    pub has_set: bool,
}

impl Parameter {
    /// The `l` and `r` of `A[l..r]`, unless they are among the parameters.
    pub fn window(&self, all: &[Parameter]) -> Option<[&str; 2]> {
        let [[first, last]] = &self.ranges[..] else { return None };
        let names = [first.name()?, last.name()?];
        all.iter().all(|other| !names.contains(&other.name.as_str())).then_some(names)
    }
}

/// A part of what a listing says about its inputs or its outputs.
#[derive(Clone, Debug)]
pub(crate) struct Remark {
    pub claim: Claim,
    pub text: String,
    pub formula: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Routine {
    /// As it is written. It is empty if neither a header nor a label gives one.
    pub name: Name,
    /// Without a header, there are none until they are inferred.
    pub parameters: Vec<Parameter>,
    pub has_header: bool,
    pub body: Vec<Statement>,
    /// What the description of the inputs declares.
    pub declared: Vec<Parameter>,
    /// The names in the descriptions of the inputs and of the outputs, in order.
    pub described: [Vec<String>; 2],
    pub remarks: Vec<Remark>,
    /// The clauses in comments.
    pub claims: Vec<Claim>,
    pub warnings: Vec<SourceError>,
    /// Why it cannot run, though each line is read.
    pub obstacle: Option<SourceError>,
    pub span: Span,
}

impl Routine {
    pub fn new(name: Name, has_header: bool) -> Routine {
        let (parameters, body, declared, described, remarks, claims, warnings, obstacle) = Default::default();
        Routine {
            span: name.span,
            name,
            parameters,
            has_header,
            body,
            declared,
            described,
            remarks,
            claims,
            warnings,
            obstacle,
        }
    }

    /// The first thing in it that cannot be run.
    pub fn flaw(&self) -> Option<&SourceError> {
        let flaws = statements(&self.body).flat_map(|statement| &statement.parts).filter_map(Expr::flaw);
        flaws.min_by_key(|flaw| flaw.span().start).or(self.obstacle.as_ref())
    }
}

/// A name with `_` for what is no letter or digit.
pub(crate) fn identifier(name: &str) -> String {
    let characters = name.chars().chain(name.is_empty().then_some('_'));
    characters.map(|character| if character.is_alphanumeric() { character } else { '_' }).collect()
}
