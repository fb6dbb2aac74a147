//! A clause as a tree, whatever language it was written in.

use dashu_int::IBig;

use crate::source::{Name, Span, descend};
use crate::word::Binary;

/// Its depth is bounded by the parser that it came from.
pub(crate) struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
}

pub(crate) enum ExprKind {
    Number(IBig),
    Name(Name),
    Negate(Expr),
    /// The opposite of a truth value, or a number with every bit flipped.
    Not(Expr),
    /// `and`, `or` and `xor` take truth values too.
    Binary(Binary, Expr, Expr),
    Call(Name, Vec<Expr>),
    Index(Expr, Vec<Expr>),
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind: Box::new(kind), span }
    }

    pub(super) fn as_name(&self) -> Option<&Name> {
        match &*self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// Adds every name that it uses to `names`.
    pub fn collect_names<'a>(&'a self, names: &mut Vec<&'a Name>) {
        let (name, first, rest): (Option<&Name>, Option<&Expr>, &[Expr]) = match &*self.kind {
            ExprKind::Number(_) => (None, None, &[]),
            ExprKind::Name(name) => (Some(name), None, &[]),
            ExprKind::Negate(a) | ExprKind::Not(a) => (None, Some(a), &[]),
            ExprKind::Binary(_, a, b) => (None, Some(a), std::slice::from_ref(b)),
            ExprKind::Call(name, arguments) => (Some(name), None, arguments),
            ExprKind::Index(a, indices) => (None, Some(a), indices),
        };
        names.extend(name);
        descend(|| first.into_iter().chain(rest).for_each(|child| child.collect_names(names)));
    }
}
