//! From a clause's tree to its term.

mod arrays;
mod functions;
mod names;

use std::cell::{Cell, RefCell};

use dashu_int::IBig;

pub(super) use names::flaw_of;

use super::expr::{Expr, ExprKind, Notation};
use super::term::{Function, Term};

use crate::isa::{ClaimKind, Code, Dimension, Parameter, RoutineId};
use crate::source::{Problem, SourceError, SourceResult, descend};
use crate::word::{Binary, Ty};

const PREDECLARED: [&str; 27] = [
    "result", "steps", "cost", "count", "n", "wordbits", "true", "false", "maxint", "old", "new", "ones", "popcnt",
    "clz", "ctz", "bitlen", "log2", "min", "max", "abs", "sqr", "odd", "ord", "rol", "ror", "sar", "unsigned",
];

struct Resolver<'a> {
    code: &'a Code,
    routine: Option<RoutineId>,
    kind: ClaimKind,
    notation: Notation,
    /// Inside `old` or `new`.
    moment: Cell<Option<Moment>>,
    /// The variables of the folds around the expression, the innermost last.
    bound: RefCell<Vec<String>>,
    warnings: RefCell<Vec<SourceError>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Moment {
    Entry,
    Return,
}

struct Typed {
    term: Term,
    /// Of an array: whether its elements are.
    is_boolean: bool,
    /// None unless it is an array.
    dimensions: Vec<Dimension>,
}

fn scalar(term: Term, is_boolean: bool) -> Typed {
    Typed { term, is_boolean, dimensions: Vec::new() }
}

fn number(term: Term) -> Typed {
    scalar(term, false)
}

fn boolean(term: Term) -> Typed {
    scalar(term, true)
}

fn typed(term: Term, ty: Ty) -> Typed {
    scalar(term, ty == Ty::Boolean)
}

fn literal(number: impl Into<IBig>) -> Term {
    Term::Number(number.into())
}

/// The clause's term, and the warnings about it.
pub(super) fn clause(
    expr: &Expr,
    notation: Notation,
    kind: ClaimKind,
    code: &Code,
    routine: Option<RoutineId>,
) -> SourceResult<(Term, Vec<SourceError>)> {
    let (moment, bound, warnings) = Default::default();
    let resolver = Resolver { code, routine, kind, notation, moment, bound, warnings };
    Ok((resolver.expect(expr, true)?, resolver.warnings.take()))
}

impl Resolver<'_> {
    /// A term that has the type of a parameter.
    fn like(&self, parameter: Parameter, term: Term) -> Typed {
        Typed { dimensions: self.code.dimensions_of(parameter).to_vec(), ..typed(term, self.code.ty_of(parameter)) }
    }

    fn scalar(&self, expr: &Expr) -> SourceResult<Typed> {
        let resolved = descend(|| self.resolve(expr))?;
        if resolved.dimensions.is_empty() { Ok(resolved) } else { Err(arrays::not_a_scalar(expr)) }
    }

    fn expect(&self, expr: &Expr, wants_boolean: bool) -> SourceResult<Term> {
        self.converted(self.scalar(expr)?, expr, wants_boolean)
    }

    fn converted(&self, scalar: Typed, expr: &Expr, wants_boolean: bool) -> SourceResult<Term> {
        match scalar {
            Typed { term, is_boolean, .. } if is_boolean == wants_boolean => Ok(term),
            Typed { term, .. } if self.notation.mixes_truth => {
                Ok(if wants_boolean { Term::binary(Binary::Ne, term, literal(0)) } else { term })
            }
            _ if wants_boolean => Err(Problem::expected("a boolean", "a number")
                .at(expr.span)
                .help("compare it, and put each comparison in brackets")),
            _ => Err(Problem::expected("a number", "a boolean").at(expr.span).help("`ord(...)` gives its number")),
        }
    }

    fn resolve(&self, expr: &Expr) -> SourceResult<Typed> {
        Ok(match &*expr.kind {
            ExprKind::Number(magnitude) => number(literal(magnitude.clone())),
            ExprKind::Name(name) => self.name(name)?,
            ExprKind::Negate(operand) => number(Term::binary(Binary::Sub, literal(0), self.expect(operand, false)?)),
            ExprKind::Not(operand) if self.notation.mixes_truth => {
                number(Term::binary(Binary::Xor, literal(-1), self.expect(operand, false)?))
            }
            ExprKind::Not(operand) => {
                let Typed { term, is_boolean, .. } = self.scalar(operand)?;
                scalar(Term::binary(Binary::Xor, literal(if is_boolean { 1 } else { -1 }), term), is_boolean)
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right)?,
            ExprKind::Logic { deciding, operands: [a, b] } => boolean(Term::ShortCircuit {
                deciding: *deciding,
                operands: Box::new([self.expect(a, true)?, self.expect(b, true)?]),
            }),
            ExprKind::Choice([condition, a, b]) => number(Term::Choice(Box::new([
                self.expect(condition, true)?,
                self.expect(a, false)?,
                self.expect(b, false)?,
            ]))),
            ExprKind::Cast(Ty::Boolean, operand) => boolean(self.expect(operand, true)?),
            ExprKind::Cast(ty, operand) => self.cast(*ty, operand)?,
            ExprKind::Target(pointer) => self.target(pointer)?,
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr)?,
            ExprKind::Index(..) => self.element(expr)?,
        })
    }

    fn cast(&self, ty: Ty, operand: &Expr) -> SourceResult<Typed> {
        let wrap = Function::Wrap { width: ty.width(self.code.bits), signed: ty.is_signed() };
        Ok(number(Term::unary(wrap, self.scalar(operand)?.term)))
    }

    fn binary(&self, op: Binary, left: &Expr, right: &Expr) -> SourceResult<Typed> {
        let first = descend(|| self.resolve(left))?;
        if !first.dimensions.is_empty() {
            return self.compare_arrays(op, first, left, right);
        }
        let takes_truths = op.is_comparison() || matches!(op, Binary::And | Binary::Or | Binary::Xor);
        let is_boolean = first.is_boolean && takes_truths && !self.notation.mixes_truth;
        let operands = Box::new([self.converted(first, left, is_boolean)?, self.expect(right, is_boolean)?]);
        Ok(match op {
            Binary::And | Binary::Or if is_boolean => {
                boolean(Term::ShortCircuit { deciding: op == Binary::Or, operands })
            }
            _ => scalar(Term::Binary(op, operands), is_boolean || op.is_comparison()),
        })
    }
}
