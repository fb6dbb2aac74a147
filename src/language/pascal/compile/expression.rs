//! Scalar expressions.

use dashu_int::IBig;

use super::operand::Operand;
use super::operator::bracket_hint;
use super::scope::Symbol;
use super::types::{Scalar, Type};
use super::{Compiler, promotion};
use crate::emit::Front;
use crate::language::fit::literal;
use crate::language::pascal::syntax::ast::{Expr, ExprKind};
use crate::source::{Name, Problem, SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Ty, Unary};

impl Compiler<'_> {
    pub(super) fn scalar(&mut self, expr: &Expr) -> SourceResult<Operand> {
        // Truth values can be compared in a chain. With any others, the chain is what is wrong.
        let operand = descend(|| self.evaluate(expr))
            .map_err(|error| if error.is_mismatch() { expr.chained_comparison().unwrap_or(error) } else { error })?;
        Ok(Operand { span: expr.span, ..operand })
    }

    pub(super) fn integer(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let operand = self.scalar(expr)?;
        operand.expect_number().map(|()| operand)
    }

    /// Two operands, the first keeping its value while the second is evaluated.
    pub(super) fn pair(&mut self, left: Operand, right: &Expr) -> SourceResult<(Operand, Operand)> {
        let mut held = vec![left];
        let right = self.holding(&mut held, |compiler| compiler.scalar(right))?;
        Ok((held.remove(0), right))
    }

    /// Operands from left to right, each keeping its value while the rest are evaluated.
    pub(super) fn scalars(&mut self, exprs: &[Expr]) -> SourceResult<Vec<Operand>> {
        let mark = self.emit.held();
        for expr in exprs {
            let operand = self.scalar(expr)?;
            self.emit.hold(operand);
        }
        Ok(self.emit.unhold(mark))
    }

    /// An expression that is computed now, calls of earlier functions included.
    pub(super) fn constant(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let (start, outer) = (self.emit.emitted(), std::mem::replace(&mut self.in_constant, true));
        let operand = self.with_temporaries(|compiler| compiler.scalar(expr));
        self.in_constant = outer;
        let operand = operand?;
        match self.emit.fault_since(start) {
            Some((message, span)) => {
                Err(SourceError::new(span, message).help(format!("this constant is computed for n = {}", self.n())))
            }
            None => operand.value().map(drop).map(|()| operand),
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let (span, n) = (expr.span, self.n());
        if let Some(place) = self.place(expr)? {
            return self.read(place);
        }
        match &*expr.kind {
            ExprKind::Number(number) => {
                Ok(Operand::literal(literal(&self.emit.code, &number.clone().into(), span)?, span))
            }
            ExprKind::Negate(inner) => {
                if let ExprKind::Number(number) = &*inner.kind {
                    return Ok(Operand::literal(literal(&self.emit.code, &-IBig::from(number.clone()), span)?, span));
                }
                let operand = self.integer(inner)?;
                let ty = promotion::negated(operand.ty(), n);
                self.negation(Unary::Neg, operand, ty, span)
            }
            ExprKind::Not(inner) => {
                let operand = self.scalar(inner)?;
                if operand.ty() != Ty::Boolean {
                    operand.expect_number()?;
                }
                let ty = promotion::complemented(&operand, n);
                self.emit.unary(Unary::Not, operand, ty, span).map(Operand::long)
            }
            &ExprKind::Binary(op, operator, ref left, ref right) => {
                // A step belongs to the line of its operator.
                let source = &self.emit.code.source;
                let span = if source.line_of(span) == source.line_of(operator) { span } else { operator };
                let left = self.scalar(left)?;
                if left.ty() == Ty::Boolean && matches!(op, Binary::And | Binary::Or) {
                    let right = |compiler: &mut Self| {
                        let right = compiler.scalar(right)?;
                        right.expect(&Ty::Boolean.into()).map_err(bracket_hint).map(|()| right)
                    };
                    return self.short_circuit(op, left, right, span);
                }
                let (left, right) = self.pair(left, right)?;
                self.operator(op, left, right, span)
            }
            ExprKind::Round(items) if items.len() == 1 => self.scalar(&items[0]),
            ExprKind::Name(name) => self.applied(name, None, span),
            ExprKind::Call(name, arguments) => self.applied(name, Some(arguments), span),
            ExprKind::Index(array, indices) => {
                match (array.as_name().map(|name| self.lookup(name)).transpose()?, &indices[..]) {
                    (Some(Symbol::Table(table)), [index]) => {
                        let index = self.integer(index)?;
                        self.emit.table(table, index, span)
                    }
                    (Some(Symbol::Table(table)), _) => {
                        Err(SourceError::new(span, format!("`{}` takes one index", table.name())))
                    }
                    _ => {
                        self.scalar(array)?;
                        Err(not_an_array(array.span))
                    }
                }
            }
            ExprKind::Text(_) => Err(strings(span)),
            ExprKind::Square(_) => Err(Problem::Unsupported("sets").at(span)),
            ExprKind::Padded(..) => Err(SourceError::new(span, "only `write` and `writeln` take a `:width`")),
            ExprKind::Round(_) => Err(Problem::expected("one value", "a list")
                .at(span)
                .help("a constant array needs its type: `const t: array[0..1] of integer = (1, 2);`")),
            ExprKind::Range(..) | ExprKind::ArrayOf(..) => Err(Problem::expected("a value", "a type").at(span)),
        }
    }

    /// A name that is no variable, with the arguments in brackets after it.
    fn applied(&mut self, name: &Name, arguments: Option<&[Expr]>, span: Span) -> SourceResult<Operand> {
        let misused = |what: &str| Problem::expected("a value", format!("the {what} `{}`", name.text)).at(name.span);
        match (self.lookup(name)?, arguments) {
            (Symbol::Constant(constant, _), None) => Ok(constant),
            (Symbol::Type(Type::Scalar(scalar)), Some([argument])) => {
                let operand = self.scalar(argument)?;
                self.explicit_cast(operand, scalar)
            }
            (Symbol::Function(function), _) => self.function(function, name, arguments.unwrap_or_default(), span),
            (Symbol::Routines(overloads), _) => {
                match self.call(&overloads, name, arguments.unwrap_or_default(), span)? {
                    Some(super::call::Returned::Scalar(operand)) => Ok(operand),
                    _ => Err(misused("procedure").help("only a function gives one")),
                }
            }
            (Symbol::Procedure(_), _) => Err(misused("procedure").help("only a function gives one")),
            (Symbol::Unfit(error), _) => Err(error),
            (Symbol::Text(_), _) => Err(strings(span)),
            (Symbol::Type(_), _) => Err(misused("type").help("a cast takes one scalar, as in `byte(x)`")),
            (Symbol::Table(table), _) => Err(misused("table")
                .help(format!("index it, as in `{}[k]`, or declare a variable of this name", table.name()))),
            (Symbol::Constant(..) | Symbol::Variable(_), _) => {
                Err(SourceError::new(name.span, format!("`{}` is not a function", name.text))
                    .help("write `*` for a product, and `[...]` for an index"))
            }
        }
    }

    fn explicit_cast(&mut self, operand: Operand, scalar: Scalar) -> SourceResult<Operand> {
        let (span, n) = (operand.span, self.n());
        if scalar.ty == Ty::Boolean && operand.ty() != Ty::Boolean {
            let byte = self.emit.cast(operand, promotion::within_word(Ty::sized(false, 8), n));
            return self.emit.truth(byte);
        }
        let cast = self.emit.cast(operand, scalar.ty);
        // `integer(1)` is a word from here on, whatever it meets.
        let cast = match (cast.as_constant(), scalar.ty) {
            (Some(value), Ty::Word { .. }) => Operand::constant(value.clone(), span),
            _ => cast,
        };
        Ok(cast.labelled(scalar))
    }
}

fn strings(span: Span) -> SourceError {
    Problem::Unsupported("strings and characters as values")
        .at(span)
        .help("text can only be printed, by `write` and `writeln`")
}

pub(super) fn not_an_array(span: Span) -> SourceError {
    SourceError::new(span, "this is not an array").help("bit k of a word x is `(x shr k) and 1`")
}
