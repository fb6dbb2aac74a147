//! The predeclared functions.

use super::operand::Operand;
use super::scope::Symbol;
use super::types::{Scalar, Type};
use super::{Compiler, promotion};
use crate::emit::Front;
use crate::isa::{Action, Digits, Dimension, Input};
use crate::language::fit::fitting_type;
use crate::language::pascal::syntax::ast::Expr;
use crate::source::{Name, Problem, SourceResult, Span};
use crate::word::{Binary, Ty, Unary, Value};

#[derive(Clone, Copy)]
pub(super) enum Function {
    Ord,
    Odd,
    Abs,
    Sqr,
    /// `succ` and `pred`.
    Neighbour(Binary),
    /// `min` and `max`, by the comparison that the first argument must win.
    Extreme(Binary),
    /// `low` (0) and `high` (1).
    Bound(usize),
    Length,
    SizeOf,
    /// `lo` and `hi`.
    Half {
        upper: bool,
    },
    Count(Unary),
    PopCnt,
    /// The position of the highest (`clz`) or lowest (`ctz`) one in so many bits, or 255.
    Scan(Unary, u8),
    /// A shift or rotation in the argument's own type, or in the given one.
    Shift(Binary, Option<Ty>),
    Random,
    Input(Input),
    /// These give text, so only `write` takes them.
    IntToStr,
    Digits(Digits),
}

const fn unsigned(bits: u8) -> Option<Ty> {
    Some(Ty::sized(false, bits))
}

const fn signed(bits: u8) -> Option<Ty> {
    Some(Ty::sized(true, bits))
}

pub(super) const FUNCTIONS: &[(&str, Function)] = &[
    ("ord", Function::Ord),
    ("odd", Function::Odd),
    ("abs", Function::Abs),
    ("sqr", Function::Sqr),
    ("succ", Function::Neighbour(Binary::Add)),
    ("pred", Function::Neighbour(Binary::Sub)),
    ("min", Function::Extreme(Binary::Lt)),
    ("max", Function::Extreme(Binary::Gt)),
    ("low", Function::Bound(0)),
    ("high", Function::Bound(1)),
    ("length", Function::Length),
    ("sizeof", Function::SizeOf),
    ("lo", Function::Half { upper: false }),
    ("hi", Function::Half { upper: true }),
    ("ones", Function::Count(Unary::Ones)),
    ("clz", Function::Count(Unary::Clz)),
    ("ctz", Function::Count(Unary::Ctz)),
    ("popcnt", Function::PopCnt),
    ("bsrbyte", Function::Scan(Unary::Clz, 8)),
    ("bsrword", Function::Scan(Unary::Clz, 16)),
    ("bsrdword", Function::Scan(Unary::Clz, 32)),
    ("bsrqword", Function::Scan(Unary::Clz, 64)),
    ("bsfbyte", Function::Scan(Unary::Ctz, 8)),
    ("bsfword", Function::Scan(Unary::Ctz, 16)),
    ("bsfdword", Function::Scan(Unary::Ctz, 32)),
    ("bsfqword", Function::Scan(Unary::Ctz, 64)),
    ("rol", Function::Shift(Binary::Rol, None)),
    ("rolbyte", Function::Shift(Binary::Rol, unsigned(8))),
    ("rolword", Function::Shift(Binary::Rol, unsigned(16))),
    ("roldword", Function::Shift(Binary::Rol, unsigned(32))),
    ("rolqword", Function::Shift(Binary::Rol, unsigned(64))),
    ("ror", Function::Shift(Binary::Ror, None)),
    ("rorbyte", Function::Shift(Binary::Ror, unsigned(8))),
    ("rorword", Function::Shift(Binary::Ror, unsigned(16))),
    ("rordword", Function::Shift(Binary::Ror, unsigned(32))),
    ("rorqword", Function::Shift(Binary::Ror, unsigned(64))),
    ("sar", Function::Shift(Binary::Sar, None)),
    ("sarshortint", Function::Shift(Binary::Sar, signed(8))),
    ("sarsmallint", Function::Shift(Binary::Sar, signed(16))),
    ("sarlongint", Function::Shift(Binary::Sar, signed(32))),
    ("sarint64", Function::Shift(Binary::Sar, signed(64))),
    ("random", Function::Random),
    ("eof", Function::Input(Input::EndOfFile)),
    ("eoln", Function::Input(Input::EndOfLine)),
    ("inttostr", Function::IntToStr),
    ("uinttostr", Function::IntToStr),
    ("inttohex", Function::Digits(Digits::IntToHex)),
    ("hexstr", Function::Digits(Digits::HexStr)),
    ("octstr", Function::Digits(Digits::OctStr)),
    ("binstr", Function::Digits(Digits::BinStr)),
];

impl Compiler<'_> {
    pub(super) fn function(
        &mut self,
        function: Function,
        name: &Name,
        arguments: &[Expr],
        span: Span,
    ) -> SourceResult<Operand> {
        match (function, arguments) {
            (Function::IntToStr | Function::Digits(_), _) => Err(Problem::Unsupported("string variables")
                .at(span)
                .help(format!("`{}` can only be an argument of `write` or `writeln`", name.text))),
            (Function::Input(what), _) if self.without_file(arguments, "input").is_empty() => {
                Ok(self.emit.input(Ty::Boolean.into(), span, |to| Action::Read { to, what }))
            }
            (Function::Random, []) => {
                Err(Problem::Unsupported("real numbers").at(span).help("`random(k)` gives a whole number below k"))
            }
            (Function::Extreme(op), [a, b]) => {
                let a = self.scalar(a)?;
                let (a, b) = self.pair(a, b)?;
                a.expect_number()?;
                b.expect_number()?;
                let ty = promotion::extreme(&a, &b, self.n());
                Ok(self.emit.extreme(op, a, b, ty, span))
            }
            (Function::Shift(op, ty), [x, count @ ..]) if count.len() == 1 || (count.is_empty() && ty.is_some()) => {
                let x = self.integer(x)?;
                let (x, count) = match count {
                    [count] => self.pair(x, count)?,
                    _ => (x, self.emit.size_constant(1, span)?),
                };
                count.expect_number()?;
                let ty = fitting_type(ty.unwrap_or(x.ty()), &name.text, name.span, self.n())?;
                self.arithmetic(op, x, count, ty, span)
            }
            (Function::Extreme(_) | Function::Shift(..), _) => Err(name.takes(2, arguments.len(), span)),
            (Function::Input(_), _) => {
                Err(Problem::Unsupported("files").at(span).help("without an argument it tests standard input"))
            }
            (Function::Bound(_) | Function::Length | Function::SizeOf, [argument]) => {
                self.inquiry(function, argument, span)
            }
            (Function::Ord, [argument]) if let Some(code) = self.character(argument)? => Ok(code),
            (_, [argument]) => {
                let x = self.scalar(argument)?;
                if !matches!(function, Function::Ord | Function::Neighbour(_)) {
                    x.expect_number()?;
                }
                self.function_of_one(function, name, x, span)
            }
            _ => Err(name.takes(1, arguments.len(), span)),
        }
    }

    fn function_of_one(&mut self, function: Function, name: &Name, x: Operand, span: Span) -> SourceResult<Operand> {
        let (n, ty, one) = (self.n(), x.ty(), self.emit.size_constant(1, span)?);
        let constant = |number: dashu_int::IBig| Operand::literal(Value::new(number, Ty::INTEGER, n), span);
        match function {
            Function::Ord if x.scalar.is_number() => Ok(x),
            Function::Ord => Ok(self.emit.cast(x, Ty::INTEGER)),
            Function::Odd => self.emit.binary(Binary::And, x, one, Ty::Boolean, span),
            Function::Abs => {
                let ty = promotion::overloaded(ty, true, n);
                let x = self.emit.cast(x, ty);
                self.negation(Unary::Abs, x, ty, span)
            }
            Function::Sqr => self.arithmetic(Binary::Mul, x.clone(), x, promotion::overloaded(ty, false, n), span),
            Function::Neighbour(op) => {
                let scalar = Scalar { range: None, ..x.scalar.clone() };
                Ok(self.checked(op, x, one, ty, span)?.labelled(scalar))
            }
            Function::Half { upper } => {
                let ty = promotion::measured(&x, n);
                let ty = if ty == Ty::sized(true, 8) { promotion::within_word(Ty::sized(true, 16), n) } else { ty };
                let (half, x) = (ty.width(n) / 2, self.emit.cast(x, ty));
                let result =
                    if let Ty::Sized { bits, .. } = ty { Ty::sized(false, (bits / 2).max(8)) } else { Ty::UNSIGNED };
                match upper {
                    true => self.emit.binary(Binary::Shr, x, constant(half.into()), result, span),
                    false => self.emit.binary(
                        Binary::And,
                        x,
                        constant(dashu_int::UBig::ones(half as usize).into()),
                        result,
                        span,
                    ),
                }
            }
            Function::Count(op) => self.emit.unary(op, x, Ty::INTEGER, span),
            Function::PopCnt => {
                let result = if let Ty::Sized { .. } = ty { ty.with_sign(false) } else { Ty::INTEGER };
                self.emit.unary(Unary::Ones, x, result, span)
            }
            Function::Scan(op, bits) => {
                let (byte, x) = (
                    Ty::sized(false, 8),
                    self.emit.cast(x, fitting_type(Ty::sized(false, bits), &name.text, name.span, n)?),
                );
                let zeros = self.emit.unary(op, x, byte, span)?;
                let position = self.emit.uncounted(|emit| {
                    if op == Unary::Clz {
                        return emit.binary(Binary::Sub, constant((bits - 1).into()), zeros, byte, span);
                    }
                    // Only a count of all the bits has the bit that this turns into 255.
                    let kept = if zeros.as_constant().is_some() { zeros.clone() } else { emit.snapshot(&zeros) };
                    let none = emit.binary(Binary::Shr, zeros, constant(bits.ilog2().into()), byte, span)?;
                    let filler = emit.unary(Unary::Neg, none, byte, span)?;
                    emit.binary(Binary::Or, kept, filler, byte, span)
                })?;
                Ok(self.emit.cast(position, promotion::within_word(Ty::sized(false, bits.max(32)), n)))
            }
            Function::Random => {
                // Free Pascal has one generator for a `longint`, and another for what only an `int64` holds.
                let (measured, longint) = (promotion::measured(&x, n), Ty::sized(true, 32));
                let is_long = n >= 64 && matches!(measured, Ty::Sized { .. }) && !longint.keeps(measured, n);
                let bound = if is_long {
                    let x = self.emit.cast(x, Ty::sized(true, 64));
                    self.emit.typed(&x)
                } else {
                    self.emit.number(&x)
                };
                let ty = if ty.is_narrow(n) { Ty::INTEGER } else { ty };
                Ok(self.emit.input(ty.into(), span, |to| Action::Random { to, bound }))
            }
            _ => unreachable!("`function` handles those that do not take one scalar"),
        }
    }

    /// The least (`end` 0) or greatest (`end` 1) value of a type, as a constant.
    pub(super) fn type_bound(&self, scalar: &Scalar, end: usize, span: Span) -> Operand {
        Operand::literal(scalar.bound(end, self.n()), span).labelled(Scalar { range: None, ..scalar.clone() })
    }

    /// `low`, `high`, `length` and `sizeof`. What the type settles is free, its indices included.
    fn inquiry(&mut self, function: Function, argument: &Expr, span: Span) -> SourceResult<Operand> {
        // What is emitted from here on may be taken back, so it must not hold a copy that is needed.
        self.emit.secure_held();
        let start = self.emit.emitted();
        let (ty, place) = match argument.as_name().map(|name| self.lookup(name)).transpose()? {
            Some(Symbol::Type(ty)) => (ty, None),
            _ => match self.place(argument)? {
                Some(place) => (place.ty.clone(), Some(place)),
                None => {
                    let value = self.scalar(argument)?;
                    (Type::Scalar(Scalar { ty: promotion::measured(&value, self.n()), ..value.scalar }), None)
                }
            },
        };
        match (function, &ty, place) {
            (Function::Length, Type::Array(array), Some(place)) if array.dimension == Dimension::DYNAMIC => {
                self.emit.length(&place.row()?)
            }
            (Function::Bound(1), Type::Array(array), Some(place)) if array.dimension == Dimension::DYNAMIC => {
                self.array_bound(&place, array, 1)
            }
            (Function::SizeOf, Type::Array(array), Some(place)) if array.is_open => {
                let (length, size) =
                    (self.emit.length(&place.row()?)?, self.emit.size_constant(array.element.size(self.n()), span)?);
                self.emit.uncounted(|emit| emit.binary(Binary::Mul, length, size, Ty::INTEGER, span))
            }
            _ => {
                self.emit.take_back(start);
                match (function, &ty, ty.as_array().map(|array| array.dimension)) {
                    (Function::SizeOf, ..) => self.emit.size_constant(ty.size(self.n()), span).map(Operand::long),
                    (Function::Length, _, Some(Dimension::Fixed { len, .. })) => self.emit.size_constant(len, span),
                    (Function::Bound(0), _, Some(Dimension::Dynamic { .. })) => self.emit.size_constant(0, span),
                    (Function::Bound(end), Type::Array(array), Some(Dimension::Fixed { .. })) => {
                        Ok(self.type_bound(&array.index, end, span))
                    }
                    (Function::Bound(end), Type::Scalar(scalar), _) => Ok(self.type_bound(scalar, end, span)),
                    _ => Err(Problem::expected("an array", format!("`{ty}`")).at(argument.span)),
                }
            }
        }
    }
}
