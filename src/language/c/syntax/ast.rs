//! The tree of a declaration or a function. Its depth is bounded as it is built.

use dashu_int::UBig;

use crate::source::{Name, SourceResult, Span, depth_above, descend};
use crate::word::Binary;

pub(crate) enum Parsed {
    Function(Box<Function>),
    Statements(Vec<Statement>),
    Expression(Expr),
}

pub(crate) struct Function {
    pub specifiers: Vec<Specifier>,
    pub declarator: Declarator,
    pub body: Statement,
}

pub(crate) struct Node<K> {
    pub kind: Box<K>,
    pub span: Span,
    depth: u32,
}

pub(crate) type Expr = Node<ExprKind>;
pub(crate) type Statement = Node<StatementKind>;

pub(crate) enum Specifier {
    /// A keyword, such as `unsigned` or `static`.
    Word(Name),
    TypeName(Name),
    /// With its underlying type, and its members if they are given here.
    Enumeration {
        tag: Option<Name>,
        base: Vec<Specifier>,
        members: Option<Vec<(Name, Option<Expr>)>>,
    },
}

/// A name, and how its type is made from the specifiers.
#[derive(Default)]
pub(crate) struct Declarator {
    pub name: Option<Name>,
    /// From the name outward: `*a[3]` is an array, and then a pointer.
    pub derivations: Vec<Derivation>,
}

pub(crate) enum Derivation {
    Pointer,
    Reference,
    Array(Option<Expr>),
    Function(Vec<TypeName>),
}

/// A type as a cast or a parameter writes it.
pub(crate) struct TypeName {
    pub specifiers: Vec<Specifier>,
    pub declarator: Declarator,
    pub span: Span,
}

pub(crate) struct Declaration {
    pub specifiers: Vec<Specifier>,
    pub declarators: Vec<(Declarator, Option<Expr>)>,
}

pub(crate) enum StatementKind {
    Declaration(Declaration),
    Expression(Expr),
    Block(Vec<Statement>),
    If {
        condition: Expr,
        then: Statement,
        otherwise: Option<Statement>,
    },
    /// `while` is a `for` with only a condition.
    For {
        first: Option<Statement>,
        condition: Option<Expr>,
        step: Option<Expr>,
        body: Statement,
    },
    Do {
        body: Statement,
        condition: Expr,
    },
    Switch {
        selector: Expr,
        body: Statement,
    },
    /// `default` has no value.
    Case(Option<Expr>),
    Label(Name),
    Goto(Name),
    Break,
    Continue,
    Return(Option<Expr>),
}

pub(crate) struct Literal {
    pub value: UBig,
    pub is_decimal: bool,
    pub is_unsigned: bool,
    pub is_long: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prefix {
    Plus,
    Minus,
    Complement,
    Not,
    Address,
    Target,
}

pub(crate) struct Choice {
    pub condition: Expr,
    /// GCC's `x ?: y` has none, and gives the condition's own value.
    pub first: Option<Expr>,
    pub second: Expr,
}

pub(crate) enum ExprKind {
    Number(Literal),
    Character(i64),
    Text(Vec<u8>),
    Name(Name),
    Prefix(Prefix, Expr),
    /// `++` and `--`.
    Step {
        op: Binary,
        is_postfix: bool,
        target: Expr,
    },
    /// With the place of the operator. `>>` is `Shr` whatever its operand.
    Binary(Binary, Span, Expr, Expr),
    /// `||` if `deciding`, else `&&`.
    Logic {
        deciding: bool,
        operator: Span,
        left: Expr,
        right: Expr,
    },
    /// With the operator of `+=` and its kin.
    Assign {
        op: Option<Binary>,
        target: Expr,
        value: Expr,
    },
    Choice(Choice),
    Comma(Expr, Expr),
    /// Kept, since it tells `(a < b) < c` from a chain.
    Round(Expr),
    Cast(Box<TypeName>, Expr),
    SizeOf(Expr),
    SizeOfType(Box<TypeName>),
    /// A member of `std::numeric_limits`.
    Limit(Box<TypeName>, Name),
    Call {
        name: Name,
        template: Option<Box<TypeName>>,
        arguments: Vec<Expr>,
    },
    Index(Expr, Expr),
    /// An initializer in braces, each element with its index if it gives one.
    List(Vec<(Option<Expr>, Expr)>),
    /// GCC's `({ ... })`, whose value is that of its last statement.
    Statements(Vec<Statement>),
}

impl Declarator {
    pub fn derived(mut self, derivations: impl IntoIterator<Item = Derivation>) -> Declarator {
        self.derivations.extend(derivations);
        self
    }

    fn lengths(&self) -> impl Iterator<Item = &Expr> {
        self.derivations.iter().filter_map(|derivation| match derivation {
            Derivation::Array(length) => length.as_ref(),
            _ => None,
        })
    }

    /// The parameters, if it declares a function.
    pub fn parameters(&self) -> Option<&[TypeName]> {
        match self.derivations.first()? {
            Derivation::Function(parameters) => Some(parameters),
            _ => None,
        }
    }
}

impl ExprKind {
    pub fn children(&self) -> Vec<&Expr> {
        match self {
            ExprKind::Number(_) | ExprKind::Character(_) | ExprKind::Text(_) | ExprKind::Name(_) => Vec::new(),
            ExprKind::SizeOfType(ty) | ExprKind::Limit(ty, _) => ty.declarator.lengths().collect(),
            ExprKind::Cast(ty, a) => ty.declarator.lengths().chain([a]).collect(),
            ExprKind::Prefix(_, a) | ExprKind::Step { target: a, .. } | ExprKind::Round(a) | ExprKind::SizeOf(a) => {
                vec![a]
            }
            ExprKind::Binary(_, _, a, b)
            | ExprKind::Logic { left: a, right: b, .. }
            | ExprKind::Assign { target: a, value: b, .. }
            | ExprKind::Comma(a, b)
            | ExprKind::Index(a, b) => vec![a, b],
            ExprKind::Choice(Choice { condition, first, second }) => {
                [condition].into_iter().chain(first).chain([second]).collect()
            }
            ExprKind::Call { arguments, .. } => arguments.iter().collect(),
            ExprKind::Statements(statements) => {
                let mut inside = Vec::new();
                statements.iter().for_each(|outer| outer.walk(&mut |it| inside.extend(it.kind.expressions())));
                inside
            }
            ExprKind::List(elements) => {
                elements.iter().flat_map(|(index, value)| index.iter().chain([value])).collect()
            }
        }
    }
}

impl Expr {
    pub fn new(span: Span, kind: ExprKind) -> SourceResult<Expr> {
        let place = if let ExprKind::Binary(_, operator, ..) = kind { operator } else { span };
        let statements = if let ExprKind::Statements(statements) = &kind { &statements[..] } else { &[] };
        let depths = kind.children().into_iter().map(|child| child.depth).chain(statements.iter().map(|it| it.depth));
        let depth = depth_above(place, depths)?;
        Ok(Node { kind: Box::new(kind), span, depth })
    }

    /// Without the brackets around it.
    pub fn bare(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Round(inner) = &*expr.kind {
            expr = inner;
        }
        expr
    }

    pub fn as_name(&self) -> Option<&Name> {
        match &*self.bare().kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// Shows it, and every expression inside it, to `visit`.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        descend(|| self.kind.children().into_iter().for_each(|child| child.walk(visit)));
    }
}

impl StatementKind {
    pub fn children(&self) -> Vec<&Statement> {
        match self {
            StatementKind::Block(statements) => statements.iter().collect(),
            StatementKind::If { then, otherwise, .. } => [then].into_iter().chain(otherwise).collect(),
            StatementKind::For { first, body, .. } => first.iter().chain([body]).collect(),
            StatementKind::Do { body, .. } | StatementKind::Switch { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }

    /// The expressions that are its own, not those of the statements inside it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            StatementKind::Declaration(declaration) => {
                let declarators = declaration.declarators.iter();
                declarators.flat_map(|(declarator, value)| declarator.lengths().chain(value)).collect()
            }
            StatementKind::Expression(expr)
            | StatementKind::If { condition: expr, .. }
            | StatementKind::Do { condition: expr, .. }
            | StatementKind::Switch { selector: expr, .. } => vec![expr],
            StatementKind::For { condition, step, .. } => condition.iter().chain(step).collect(),
            StatementKind::Case(expr) | StatementKind::Return(expr) => expr.iter().collect(),
            _ => Vec::new(),
        }
    }
}

impl Statement {
    pub fn new(span: Span, kind: StatementKind) -> SourceResult<Statement> {
        let depth = depth_above(span, kind.children().iter().map(|child| child.depth))?;
        Ok(Node { kind: Box::new(kind), span, depth })
    }

    /// Shows it, and every statement inside it, to `visit`.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Statement)) {
        visit(self);
        descend(|| self.kind.children().into_iter().for_each(|child| child.walk(visit)));
    }

    /// Shows every expression inside it to `visit`.
    pub fn walk_expressions<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.walk(&mut |statement| statement.kind.expressions().into_iter().for_each(|expr| expr.walk(visit)));
    }
}
