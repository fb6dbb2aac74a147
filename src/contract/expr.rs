//! A clause as a tree, whatever language it was written in.

use dashu_int::IBig;

use crate::source::{Name, Span, descend};
use crate::word::{Binary, Ty};

/// A clause as its language reads it.
pub(crate) struct Tree {
    pub expr: Expr,
    pub notation: Notation,
}

/// Where languages differ in what a clause means.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notation {
    /// A truth value is a number, and a number is true unless it is zero.
    pub mixes_truth: bool,
    /// `clz` and its kin take a narrow parameter in its own width, not in n bits.
    pub counts_in_own_width: bool,
    /// A scalar that the routine can change is its value on entry, unless the clause says otherwise.
    pub reads_on_entry: bool,
}

/// Its depth is bounded by the parser that it came from.
pub(crate) struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
}

pub(crate) enum ExprKind {
    Number(IBig),
    Name(Name),
    Negate(Expr),
    /// The opposite of a truth value, or a number with every bit flipped. Where the two mix, it is the latter.
    Not(Expr),
    /// `and`, `or` and `xor` take truth values too.
    Binary(Binary, Expr, Expr),
    /// `or` if `deciding`, else `and`, of truth values only.
    Logic {
        deciding: bool,
        operands: [Expr; 2],
    },
    /// The second if the first is true, else the third.
    Choice([Expr; 3]),
    /// Wrapped to the type; to a boolean, whether it is not zero.
    Cast(Ty, Expr),
    /// What a pointer points to.
    Target(Expr),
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

    /// Whether it is `p`, `old(p)` or `new(p)`.
    pub(super) fn is_name_at_a_moment(&self) -> bool {
        match &*self.kind {
            ExprKind::Call(moment, arguments) => {
                ["old", "new"].contains(&moment.text.as_str())
                    && matches!(&arguments[..], [only] if only.as_name().is_some())
            }
            _ => self.as_name().is_some(),
        }
    }

    /// Adds every name that it uses to `names`.
    pub fn collect_names<'a>(&'a self, names: &mut Vec<&'a Name>) {
        let (name, first, rest): (Option<&Name>, Option<&Expr>, &[Expr]) = match &*self.kind {
            ExprKind::Number(_) => (None, None, &[]),
            ExprKind::Name(name) => (Some(name), None, &[]),
            ExprKind::Negate(a) | ExprKind::Not(a) | ExprKind::Cast(_, a) | ExprKind::Target(a) => (None, Some(a), &[]),
            ExprKind::Logic { operands, .. } => (None, None, operands),
            ExprKind::Choice(operands) => (None, None, operands),
            ExprKind::Binary(_, a, b) => (None, Some(a), std::slice::from_ref(b)),
            ExprKind::Call(name, arguments) => (Some(name), None, arguments),
            ExprKind::Index(a, indices) => (None, Some(a), indices),
        };
        names.extend(name);
        descend(|| first.into_iter().chain(rest).for_each(|child| child.collect_names(names)));
    }
}
