//! `write` and `writeln`, the only places where text can stand.

use std::rc::Rc;

use super::builtin::Function;
use super::operand::Operand;
use super::scope::Symbol;
use super::types::Scalar;
use super::{Compiler, promotion};
use crate::emit::{Builder, Front};
use crate::isa::{Action, Digits, Item, Reg};
use crate::language::pascal::syntax::ast::{Expr, ExprKind};
use crate::source::{MAX_SOURCE, SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

/// Something to print, whose operands are evaluated.
enum Piece {
    Text(Rc<str>),
    Value(Operand),
    Digits(Digits, Operand, Operand),
}

impl Compiler<'_> {
    /// The text of a constant string expression, or `None` if `expr` is not one.
    pub(super) fn text(&self, expr: &Expr) -> SourceResult<Option<Rc<str>>> {
        descend(|| {
            Ok(match &*expr.kind {
                ExprKind::Text(text) => Some(text.as_str().into()),
                ExprKind::Name(name) if let Symbol::Text(text) = self.lookup(name)? => Some(text),
                ExprKind::Binary(Binary::Add, _, left, right) => {
                    let Some(right) = self.text(right)? else { return Ok(None) };
                    let text = self.text(left)?.map(|left| format!("{left}{right}"));
                    if text.as_ref().is_some_and(|text| text.len() > MAX_SOURCE >> 8) {
                        return Err(
                            SourceError::new(expr.span, "this text is longer than 64 KiB").help("print it in pieces")
                        );
                    }
                    text.map(Rc::from)
                }
                _ => None,
            })
        })
    }

    /// The code of a constant character, or `None` if `expr` is no text.
    pub(super) fn character(&self, expr: &Expr) -> SourceResult<Option<Operand>> {
        match self.text(expr)?.map(|text| text.chars().collect::<Vec<_>>()).as_deref() {
            None => Ok(None),
            Some(&[character]) => self.emit.size_constant(u32::from(character), expr.span).map(Some),
            Some(_) => Err(crate::source::Problem::expected("one character", "a string").at(expr.span)),
        }
    }

    pub(super) fn write(&mut self, arguments: &[Expr], ends_line: bool, span: Span) -> SourceResult<()> {
        for argument in self.without_file(arguments, "output") {
            self.with_temporaries(|compiler| match &*argument.kind {
                ExprKind::Padded(value, width) => compiler.write_one(value, Some(width)),
                _ => compiler.concatenated(argument)?.into_iter().try_for_each(|part| compiler.write_one(part, None)),
            })?;
        }
        if ends_line {
            self.emit.perform(Action::Write { item: Item::Text("\n".into()), width: None }, span);
        }
        Ok(())
    }

    /// The arguments without a first one that names the standard file, which is meant anyway.
    pub(super) fn without_file<'e>(&self, arguments: &'e [Expr], file: &str) -> &'e [Expr] {
        let names_file = arguments
            .first()
            .and_then(Expr::as_name)
            .is_some_and(|name| name.key() == file && self.scopes.get(file).is_none());
        &arguments[usize::from(names_file)..]
    }

    /// The parts of `'x = ' + IntToStr(x)`; any other expression is its own one part.
    fn concatenated<'e>(&self, expr: &'e Expr) -> SourceResult<Vec<&'e Expr>> {
        let (mut parts, mut rest) = (Vec::new(), expr);
        while let ExprKind::Binary(Binary::Add, _, left, right) = &*rest.kind {
            parts.push(right);
            rest = left;
        }
        parts.push(rest);
        parts.reverse();
        for part in &parts {
            if self.text(part)?.is_none() && self.conversion(part)?.is_none() {
                return Ok(vec![expr]);
            }
        }
        Ok(parts)
    }

    /// The function, if `expr` calls one that turns a number into text.
    fn conversion(&self, expr: &Expr) -> SourceResult<Option<Function>> {
        Ok(match expr.as_call().map(|(name, _)| self.lookup(name)).transpose()? {
            Some(Symbol::Function(function @ (Function::IntToStr | Function::Digits(_)))) => Some(function),
            _ => None,
        })
    }

    fn piece(&mut self, expr: &Expr) -> SourceResult<Piece> {
        if let Some(text) = self.text(expr)? {
            return Ok(Piece::Text(text));
        }
        let (Some(function), Some((name, arguments))) = (self.conversion(expr)?, expr.as_call()) else {
            return self.scalar(expr).map(Piece::Value);
        };
        let n = self.n();
        let mut operands = self.scalars(arguments)?.into_iter();
        operands.as_slice().iter().try_for_each(Operand::expect_number)?;
        match (function, operands.next(), operands.next(), operands.next()) {
            (Function::IntToStr, Some(number), None, _) => Ok(Piece::Value(number)),
            (Function::Digits(style), Some(number), count, None) if count.is_some() || style == Digits::IntToHex => {
                let ty = if style == Digits::IntToHex { promotion::measured(&number, n) } else { number.ty() };
                let count = count.map_or_else(|| self.emit.size_constant(ty.width(n).div_ceil(4), expr.span), Ok)?;
                let ty = promotion::shifted(ty, n);
                Ok(Piece::Digits(style, self.emit.cast(number, ty), count))
            }
            _ => {
                Err(name.takes(if matches!(function, Function::IntToStr) { 1 } else { 2 }, arguments.len(), expr.span))
            }
        }
    }

    fn write_one(&mut self, expr: &Expr, width: Option<&Expr>) -> SourceResult<()> {
        let (piece, span) = (self.piece(expr)?, expr.span);
        let mut held = match &piece {
            Piece::Text(_) => Vec::new(),
            Piece::Value(value) => vec![value.clone()],
            Piece::Digits(_, number, count) => vec![number.clone(), count.clone()],
        };
        let width = self.holding(&mut held, |compiler| width.map(|width| compiler.integer(width)).transpose())?;
        let width = width.map(|width| self.emit.number(&width));
        let item = match piece {
            Piece::Text(text) => Item::Text((*text).into()),
            Piece::Digits(style, ..) => {
                Item::Digits { style, of: self.emit.typed(&held[0]), count: self.emit.number(&held[1]) }
            }
            Piece::Value(value) if value.scalar.enumeration.is_some() => {
                self.emit.uncounted(|emit| write_member(emit, &held[0], width, span));
                return Ok(());
            }
            Piece::Value(_) => Item::Number(self.emit.typed(&held[0])),
        };
        self.emit.perform(Action::Write { item, width }, span);
        Ok(())
    }
}

/// Prints the name of an enumeration's member. Free Pascal pads these on the right.
fn write_member(emit: &mut Builder<Scalar>, value: &Operand, width: Option<Reg>, span: Span) {
    let (register, done) = (emit.bits(value), emit.label());
    for (name, ordinal) in value.scalar.enumeration.iter().flat_map(|enumeration| &enumeration.members) {
        let (ordinal, other) = (emit.code.literal(ordinal.clone()), emit.label());
        emit.compare_and_branch((register, Binary::Eq, ordinal), false, other, span);
        emit.perform(Action::Write { item: Item::Text(name.as_str().into()), width: None }, span);
        if let Some(width) = width {
            emit.with_temporaries(|emit| {
                let (padding, length) = (emit.temporary(Ty::INTEGER), emit.small(name.chars().count()));
                emit.operate(Binary::Sub, [padding, width, length], span);
                emit.perform(Action::Write { item: Item::Text("".into()), width: Some(padding) }, span);
            });
        }
        emit.jump(done, span);
        emit.bind(other);
    }
    emit.perform(Action::Fail("this value is no member of its enumeration".into()), span);
    emit.bind(done);
}
