//! The tree of a listing. Its depth is bounded as it is built, so every later pass may recurse.

use dashu_int::UBig;

use super::directive::Settings;
use super::token::{normalized, unquoted};
use crate::isa::Claim;
use crate::language::words::number;
use crate::source::{Name, Problem, Source, SourceError, SourceResult, Span, depth_above, descend};
use crate::word::Binary;

pub(crate) struct Listing {
    pub declarations: Vec<Declaration>,
    pub main: Option<Main>,
    pub settings: Settings,
    /// Its own place, and that of each file that it includes.
    pub files: Vec<Span>,
    /// The first thing in it that could not be read.
    pub error: Option<SourceError>,
}

pub(crate) struct Main {
    pub body: SourceResult<Statement>,
    pub span: Span,
    /// It is a unit's initialization, which prepares for the unit's routines.
    pub is_initialization: bool,
}

pub(crate) enum Declaration {
    Constant {
        name: Name,
        ty: Option<Expr>,
        value: Expr,
    },
    Type {
        name: Name,
        ty: Expr,
    },
    Variables {
        names: Vec<Name>,
        ty: Expr,
        value: Option<Expr>,
    },
    Claim(Claim),
    Routine(Box<Routine>),
    /// What could not be parsed. It is an error only if it is used.
    Unread {
        names: Vec<Name>,
        error: SourceError,
    },
    UnreadRoutine {
        name: Name,
        has_body: bool,
        error: SourceError,
    },
}

pub(crate) struct Routine {
    pub name: Name,
    pub is_function: bool,
    pub parameters: Vec<Parameters>,
    pub result: Option<Expr>,
    /// `None` in a forward declaration.
    pub body: Option<(Vec<Declaration>, Statement)>,
    pub depth: u32,
}

pub(crate) struct Parameters {
    pub mode: Mode,
    pub names: Vec<Name>,
    pub ty: Expr,
    pub default: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Value,
    Const,
    Var,
    Out,
}

pub(crate) struct Node<K> {
    pub kind: Box<K>,
    pub span: Span,
    pub depth: u32,
}

pub(crate) type Statement = Node<StatementKind>;
/// Types are written like expressions, and only their place tells them apart.
pub(crate) type Expr = Node<ExprKind>;

pub(crate) enum StatementKind {
    /// With the operator of `+=` and its kin.
    Assign {
        target: Expr,
        op: Option<Binary>,
        value: Expr,
    },
    Call(Expr),
    Block(Vec<Statement>),
    If {
        condition: Expr,
        then: Statement,
        otherwise: Option<Statement>,
    },
    While {
        condition: Expr,
        body: Statement,
    },
    Repeat {
        body: Statement,
        condition: Expr,
    },
    For {
        counter: Expr,
        from: Expr,
        down: bool,
        to: Expr,
        body: Statement,
    },
    ForIn {
        element: Expr,
        array: Expr,
        body: Statement,
    },
    Case {
        selector: Expr,
        arms: Vec<Arm>,
        otherwise: Option<Statement>,
    },
}

pub(crate) struct Arm {
    pub labels: Vec<Expr>,
    pub body: Statement,
}

pub(crate) enum ExprKind {
    Number(UBig),
    Text(String),
    Name(Name),
    Negate(Expr),
    Not(Expr),
    /// With the place of the operator.
    Binary(Binary, Span, Expr, Expr),
    Call(Name, Vec<Expr>),
    Index(Expr, Vec<Expr>),
    /// In round brackets: one expression, the elements of a constant array, or an enumeration.
    Round(Vec<Expr>),
    /// In square brackets: the elements of an open array.
    Square(Vec<Expr>),
    Range(Expr, Expr),
    /// `value:width`, as an argument of `write`.
    Padded(Expr, Expr),
    /// `array[indices] of element`; a dynamic array has no indices.
    ArrayOf(Vec<Expr>, Expr),
}

pub(super) fn name(source: &Source, span: Span) -> Name {
    Name { text: normalized(source.slice(span)), span }
}

impl ExprKind {
    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        let (first, list, last): (Option<&Expr>, &[Expr], Option<&Expr>) = match self {
            ExprKind::Number(_) | ExprKind::Text(_) | ExprKind::Name(_) => (None, &[], None),
            ExprKind::Negate(a) | ExprKind::Not(a) => (Some(a), &[], None),
            ExprKind::Binary(_, _, a, b) | ExprKind::Range(a, b) | ExprKind::Padded(a, b) => (Some(a), &[], Some(b)),
            ExprKind::Call(_, list) | ExprKind::Round(list) | ExprKind::Square(list) => (None, list, None),
            ExprKind::Index(a, list) => (Some(a), list, None),
            ExprKind::ArrayOf(list, a) => (None, list, Some(a)),
        };
        first.into_iter().chain(list).chain(last)
    }
}

impl Expr {
    pub(super) fn new(span: Span, kind: ExprKind) -> SourceResult<Expr> {
        let place = if let ExprKind::Binary(_, operator, ..) = kind { operator } else { span };
        let depth = depth_above(place, kind.children().map(|child| child.depth))?;
        Ok(Node { kind: Box::new(kind), span, depth })
    }

    pub(super) fn binary(left: Expr, op: Binary, at: Span, right: Expr) -> SourceResult<Expr> {
        Expr::new(left.span.to(right.span), ExprKind::Binary(op, at, left, right))
    }

    /// The likely mistake, if this compares the outcome of a comparison that has no brackets.
    pub fn chained_comparison(&self) -> Option<SourceError> {
        let ExprKind::Binary(second, at, left, _) = &*self.kind else { return None };
        let ExprKind::Binary(first, _, _, middle) = &*left.kind else { return None };
        let error = match *middle.kind {
            _ if !first.is_comparison() || !second.is_comparison() => return None,
            ExprKind::Binary(Binary::And | Binary::Or | Binary::Xor, ..) => {
                SourceError::new(middle.span, "`and`, `or` and `xor` bind tighter than comparisons")
                    .help("put each comparison in brackets, as in `(a <> 0) and (b <> 0)`")
            }
            _ => SourceError::new(*at, "comparisons cannot be chained")
                .help("put each comparison in brackets, as in `(a < b) and (b < c)`"),
        };
        Some(error)
    }

    pub(super) fn number(source: &Source, span: Span) -> SourceResult<Expr> {
        Expr::new(span, ExprKind::Number(number(source, span)?))
    }

    pub(super) fn text(source: &Source, span: Span) -> SourceResult<Expr> {
        let text = unquoted(source.slice(span)).ok_or_else(|| SourceError::new(span, "no character has this code"))?;
        Expr::new(span, ExprKind::Text(text))
    }

    /// `Math.max` is `max`; any other dot selects a field.
    pub(super) fn qualified(qualifier: &Expr, name: Name) -> SourceResult<Name> {
        match qualifier.as_name().map(Name::key).as_deref() {
            Some("system" | "math" | "sysutils") => Ok(name),
            _ => Err(Problem::Unsupported("names with a dot").at(qualifier.span.to(name.span)).help("that leaves out records, classes, type helpers such as `byte.MaxValue`, and names qualified by a unit or program")),
        }
    }

    pub fn as_name(&self) -> Option<&Name> {
        match &*self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// As a member of an enumeration: its name, and its number if it is given one.
    pub fn as_member(&self) -> (&Expr, Option<&Expr>) {
        match &*self.kind {
            ExprKind::Binary(Binary::Eq, _, name, ordinal) => (name, Some(ordinal)),
            _ => (self, None),
        }
    }

    /// Whether the lower-case name is used in it.
    pub fn mentions(&self, key: &str) -> bool {
        self.as_call().is_some_and(|(name, _)| name.key() == key)
            || descend(|| self.kind.children().any(|child| child.mentions(key)))
    }

    /// The name and the arguments, if this is a name with or without them.
    pub fn as_call(&self) -> Option<(&Name, &[Expr])> {
        match &*self.kind {
            ExprKind::Name(name) => Some((name, &[])),
            ExprKind::Call(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }
}

impl StatementKind {
    fn children(&self) -> Vec<&Statement> {
        match self {
            StatementKind::Assign { .. } | StatementKind::Call(_) => Vec::new(),
            StatementKind::Block(statements) => statements.iter().collect(),
            StatementKind::If { then, otherwise, .. } => otherwise.iter().chain([then]).collect(),
            StatementKind::Case { arms, otherwise, .. } => arms.iter().map(|arm| &arm.body).chain(otherwise).collect(),
            StatementKind::While { body, .. }
            | StatementKind::Repeat { body, .. }
            | StatementKind::For { body, .. }
            | StatementKind::ForIn { body, .. } => vec![body],
        }
    }
}

impl Statement {
    pub(super) fn new(span: Span, kind: StatementKind) -> SourceResult<Statement> {
        let depth = depth_above(span, kind.children().iter().map(|child| child.depth))?;
        Ok(Node { kind: Box::new(kind), span, depth })
    }

    /// Whether it holds an assignment to the lower-case name.
    pub fn assigns_to(&self, key: &str) -> bool {
        match &*self.kind {
            StatementKind::Assign { target, .. } => target.as_name().is_some_and(|name| name.key() == key),
            kind => descend(|| kind.children().iter().any(|child| child.assigns_to(key))),
        }
    }
}

impl Listing {
    pub fn has_readable_code(&self) -> bool {
        let has_body =
            |declaration: &Declaration| matches!(declaration, Declaration::Routine(routine) if routine.body.is_some());
        self.declarations.iter().any(has_body) || self.main.as_ref().is_some_and(|main| main.body.is_ok())
    }
}

impl Main {
    pub(crate) fn new(body: Statement, is_initialization: bool) -> Main {
        Main { span: body.span, body: Ok(body), is_initialization }
    }

    /// What stands for its name.
    pub fn name(&self) -> Name {
        Name { text: "main".into(), span: Span { end: self.span.start, ..self.span } }
    }
}

impl Declaration {
    /// Its names, and the members of an enumeration that it declares.
    pub fn all_names(&self) -> Vec<&Name> {
        let members = match self {
            Declaration::Type { ty, .. } | Declaration::Variables { ty, .. }
                if let ExprKind::Round(members) = &*ty.kind =>
            {
                &members[..]
            }
            _ => &[],
        };
        self.names().iter().chain(members.iter().filter_map(|member| member.as_member().0.as_name())).collect()
    }

    pub fn names(&self) -> &[Name] {
        match self {
            Declaration::Constant { name, .. }
            | Declaration::Type { name, .. }
            | Declaration::UnreadRoutine { name, .. } => std::slice::from_ref(name),
            Declaration::Variables { names, .. } | Declaration::Unread { names, .. } => names,
            Declaration::Routine(routine) => std::slice::from_ref(&routine.name),
            Declaration::Claim(_) => &[],
        }
    }
}

impl Routine {
    pub(super) fn with_body(
        mut self: Box<Self>,
        declarations: Vec<Declaration>,
        body: Statement,
    ) -> SourceResult<Box<Routine>> {
        let depths = declarations.iter().map(|declaration| match declaration {
            Declaration::Routine(routine) => routine.depth,
            _ => 0,
        });
        self.depth = depth_above(self.name.span, depths)?;
        self.body = Some((declarations, body));
        Ok(self)
    }
}

impl Mode {
    pub fn is_reference(self) -> bool {
        matches!(self, Mode::Var | Mode::Out)
    }

    /// `out` is no reserved word, so it reaches the parser as a name.
    pub(super) fn named(word: &Name) -> SourceResult<Mode> {
        match word.key().as_str() {
            "out" => Ok(Mode::Out),
            _ => {
                Err(SourceError::new(word.span, "a parameter is written `name: type`").help("separate names with `,`"))
            }
        }
    }
}

/// Checks that a word after a routine's header, such as `inline`, changes nothing that is counted.
pub(super) fn check_modifier(word: &Name) -> SourceResult<()> {
    const HARMLESS: [&str; 20] = [
        "public",
        "alias",
        "experimental",
        "winapi",
        "inline",
        "noinline",
        "overload",
        "register",
        "cdecl",
        "stdcall",
        "pascal",
        "safecall",
        "far",
        "near",
        "export",
        "deprecated",
        "platform",
        "nostackframe",
        "noreturn",
        "local",
    ];
    match word.key().as_str() {
        key if HARMLESS.contains(&key) => Ok(()),
        "external" => Err(Problem::Unsupported("external routines").at(word.span)),
        _ => Err(Problem::expected("a declaration or `begin`", format!("`{}`", word.text)).at(word.span)),
    }
}
