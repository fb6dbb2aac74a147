//! From a clause's tree to its term.

mod functions;
mod names;

use std::cell::{Cell, RefCell};

use dashu_int::IBig;

pub(super) use names::flaw_of;

use super::expr::{Expr, ExprKind, Notation};
use super::term::{Function, Term};

use crate::isa::{ClaimKind, Code, Named, RoutineId};
use crate::source::{Problem, SourceError, SourceResult, descend};
use crate::word::{Binary, Table, Ty};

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
    warnings: RefCell<Vec<SourceError>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Moment {
    Entry,
    Return,
}

struct Typed {
    term: Term,
    is_boolean: bool,
}

fn number(term: Term) -> Typed {
    Typed { term, is_boolean: false }
}

fn boolean(term: Term) -> Typed {
    Typed { term, is_boolean: true }
}

fn typed(term: Term, ty: Ty) -> Typed {
    Typed { term, is_boolean: ty == Ty::Boolean }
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
    let resolver = Resolver { code, routine, kind, notation, moment: Cell::new(None), warnings: RefCell::default() };
    Ok((resolver.expect(expr, true)?, resolver.warnings.take()))
}

impl Resolver<'_> {
    fn expect(&self, expr: &Expr, wants_boolean: bool) -> SourceResult<Term> {
        match descend(|| self.resolve(expr))? {
            Typed { term, is_boolean } if is_boolean == wants_boolean => Ok(term),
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
            &ExprKind::Binary(op, ref left, ref right) if self.notation.mixes_truth => Typed {
                term: Term::binary(op, self.expect(left, false)?, self.expect(right, false)?),
                is_boolean: op.is_comparison(),
            },
            ExprKind::Not(operand) => {
                let Typed { term, is_boolean } = descend(|| self.resolve(operand))?;
                Typed { term: Term::binary(Binary::Xor, literal(if is_boolean { 1 } else { -1 }), term), is_boolean }
            }
            &ExprKind::Binary(op, ref left, ref right) => {
                let Typed { term: a, is_boolean } = descend(|| self.resolve(left))?;
                if is_boolean && !op.is_comparison() && !matches!(op, Binary::And | Binary::Or | Binary::Xor) {
                    self.expect(left, false)?;
                }
                let operands = Box::new([a, self.expect(right, is_boolean)?]);
                match op {
                    Binary::And | Binary::Or if is_boolean => {
                        boolean(Term::ShortCircuit { deciding: op == Binary::Or, operands })
                    }
                    _ => Typed { term: Term::Binary(op, operands), is_boolean: is_boolean || op.is_comparison() },
                }
            }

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
        Ok(number(Term::unary(wrap, descend(|| self.resolve(operand))?.term)))
    }

    fn element(&self, expr: &Expr) -> SourceResult<Typed> {
        let (mut root, mut indices) = (expr, Vec::new());
        while let ExprKind::Index(array, more) = &*root.kind {
            indices.extend(more.iter().rev());
            root = array;
        }
        let indices = indices.into_iter().rev().map(|index| Ok(descend(|| self.resolve(index))?.term));
        let mut indices = indices.collect::<SourceResult<Vec<_>>>()?;
        let name = root.as_name().ok_or_else(|| Problem::expected("a table", "something else").at(root.span))?;
        match (self.declared(name)?, Table::named(&self.key(&name.text))) {
            (Some(&Named::ConstantArray(array)), _) if self.code[array].shape.dimensions.len() == indices.len() => {
                Ok(typed(Term::Element(array, indices), self.code[array].shape.element))
            }
            (None | Some(Named::Routine(_)), Some(table)) if indices.len() == 1 => {
                Ok(number(Term::unary(Function::Table(table), indices.remove(0))))
            }
            _ => Err(SourceError::new(
                expr.span,
                "a clause can only index `m`, `h`, `e` and constant arrays, once for each dimension",
            )),
        }
    }
}
