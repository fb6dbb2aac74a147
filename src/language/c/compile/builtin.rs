//! What the built-in functions do, and the steps that they take.

use super::expression::as_number;
use super::library::{Bits, Builtin, find};
use super::place::{Cell, Place, Value};
use super::pointer_variable::PointerVariable;
use super::types::type_name;
use super::{Compiler, Operand};
use crate::emit::{Front, Kind};
use crate::isa::{Action, Test};
use crate::language::c::syntax::ast::Expr;

use crate::machine::UNDEFINED;
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::{self, Binary, Table, Ty, Unary};

impl Compiler<'_> {
    pub(super) fn builtin(&mut self, name: &Name, arguments: &[Expr], span: Span) -> SourceResult<Value> {
        let builtin = find(&name.text).ok_or_else(|| self.unknown(name))?;
        let number = match (builtin, arguments) {
            (Builtin::Bits(bits, width), [x]) => {
                let x = self.unsigned_argument(x, width, name)?;
                self.on_bits(bits, x, name, span)?
            }
            (Builtin::Rotate(op, width), [x, count]) => {
                let mut x = self.unsigned_argument(x, width, name)?;
                let count = self.meanwhile(&mut x, |compiler| compiler.number(count))?;
                let ty = x.ty();
                self.emit.binary(op, x, count, ty, span)?
            }
            (Builtin::Overflow(op, ty), [a, b, result]) => self.overflow(op, ty, [a, b, result], span)?,
            (Builtin::Abs(width), [x]) => {
                let x = self.number(x)?;
                let ty =
                    width.map_or(Ok(self.promoted(x.ty())), |bits| self.fitting(Ty::sized(true, bits), name.span))?;
                if x.ty().width(self.n()) > ty.width(self.n()) {
                    self.warnings.push(
                        SourceError::new(span, "C's `abs` cuts its argument to an `int`")
                            .help("write `llabs`, or `std::abs`"),
                    );
                }
                let x = self.emit.cast(x, ty);
                self.negation(Unary::Abs, x, span)?
            }
            (Builtin::Extreme(op), [a, b]) => {
                let (x, y) = self.pair(a, b)?;
                let (x, y) = (as_number(x, a.span)?, as_number(y, b.span)?);
                let ty = if x.ty() == y.ty() { x.ty() } else { self.common(x.ty(), y.ty()) };
                let (x, y) = (self.emit.cast(x, ty), self.emit.cast(y, ty));
                self.emit.extreme(op, x, y, ty, span)
            }
            (Builtin::Expect, [value, _]) => {
                let value = self.number(value)?;
                self.emit.cast(value, self.within_word(Ty::sized(true, 64)))
            }
            _ => return self.procedure(builtin, name, arguments, span).map(|()| Value::Void),
        };
        Ok(Value::Number(number))
    }

    fn procedure(&mut self, builtin: Builtin, name: &Name, arguments: &[Expr], span: Span) -> SourceResult<()> {
        match (builtin, arguments) {
            (Builtin::Swap, [a, b]) => self.swap(a, b, span)?,
            (Builtin::Assert, [condition]) => {
                let holds = self.emit.label();
                self.emit.secure_held();
                self.test(|compiler| compiler.condition(condition), true, holds)?;
                let text = self.request.source.slice(condition.span).split_whitespace().collect::<Vec<_>>().join(" ");
                self.emit.perform(Action::Fail(format!("assertion failed: {text}").into()), span);
                self.emit.bind(holds);
            }
            (Builtin::StaticAssert, [condition] | [condition, _]) => {
                if self.constant(condition)?.is_zero() {
                    return Err(SourceError::new(condition.span, "this static assertion is false"));
                }
            }
            (Builtin::Exit, [status]) => {
                let status = self.number(status)?;
                let status = self.emit.number(&status);
                self.emit.perform(Action::Halt(status), span);
            }
            (Builtin::Fail(message), []) => self.emit.perform(Action::Fail(message.into()), span),
            (Builtin::Print, [first, rest @ ..]) => self.print(name, first, rest, span)?,
            (Builtin::Fail(_), _) => return Err(name.takes(0, arguments.len(), span)),
            (Builtin::Overflow(..), _) => return Err(name.takes(3, arguments.len(), span)),
            (Builtin::Rotate(..) | Builtin::Extreme(_) | Builtin::Expect | Builtin::Swap, _) => {
                return Err(name.takes(2, arguments.len(), span));
            }
            _ => return Err(name.takes(1, arguments.len(), span)),
        }
        Ok(())
    }

    fn unsigned_argument(&mut self, argument: &Expr, width: Option<u8>, name: &Name) -> SourceResult<Operand> {
        let x = self.number(argument)?;
        let ty = width.map_or(Ok(x.ty().with_sign(false)), |bits| self.fitting(Ty::sized(false, bits), name.span))?;
        Ok(self.emit.cast(x, ty))
    }

    /// A count is one step, with whatever turns it into a width or a parity.
    fn on_bits(&mut self, bits: Bits, x: Operand, name: &Name, span: Span) -> SourceResult<Operand> {
        let (ty, n) = (x.ty(), self.n());
        let int = if name.text.starts_with("stdc_") { self.within_word(Ty::sized(false, 32)) } else { self.int() };
        let (width, one) = (self.emit.size_constant(ty.width(n), span)?, self.offset(1, span));
        match bits {
            Bits::Count { op, of_complement } => {
                let x = if of_complement { self.emit.unary(Unary::Not, x, ty, span)? } else { x };
                self.emit.unary(op, x, int, span)
            }
            Bits::Scan(op) => {
                self.emit.guard_nonzero(&x, &format!("{UNDEFINED}: `{}` of 0", name.text), &[], span);
                self.emit.unary(op, x, int, span)
            }
            Bits::Parity => {
                let ones = self.emit.unary(Unary::Ones, x, int, span)?;
                self.emit.uncounted(|emit| emit.binary(Binary::And, ones, one, int, span))
            }
            Bits::Width => {
                let zeros = self.emit.unary(Unary::Clz, x, int, span)?;
                self.emit.uncounted(|emit| emit.binary(Binary::Sub, width, zeros, int, span))
            }
            Bits::IsSingle => {
                let ones = self.emit.unary(Unary::Ones, x, int, span)?;
                self.emit.binary(Binary::Eq, ones, one, Ty::Boolean, span)
            }
            Bits::Floor => {
                let top = Operand::constant(word::Value::least(ty.with_sign(true), n).cast(ty), span);
                let zeros = self.emit.unary(Unary::Clz, x, int, span)?;
                self.emit.binary(Binary::Shr, top, zeros, ty, span)
            }
            Bits::Ceiling => {
                let at_least_one = self.emit.uncounted(|emit| emit.extreme(Binary::Gt, x, one.clone(), ty, span));
                let below = self.emit.binary(Binary::Sub, at_least_one, one.clone(), ty, span)?;
                let count = self.on_bits(Bits::Width, below, name, span)?;
                self.emit.guard_below(
                    &count,
                    &width,
                    &format!("{UNDEFINED}: `{}` does not fit `{}`", name.text, type_name(ty)),
                    &[],
                    span,
                );
                self.emit.binary(Binary::Shl, one, count, ty, span)
            }
            Bits::SwapBytes => self.swap_bytes(x, span),
        }
    }

    /// The machine has no such step, so this costs the usual way: neighbours are swapped with masks, in ever
    /// longer blocks, and the halves by a rotation.
    fn swap_bytes(&mut self, mut x: Operand, span: Span) -> SourceResult<Operand> {
        let (ty, width) = (x.ty(), x.ty().width(self.n()));
        if !width.is_power_of_two() || width < 8 {
            return Err(SourceError::new(span, format!("the bytes of {width} bits cannot be swapped"))
                .help("use a word length that is a power of two"));
        }
        for level in 3..u64::from(width.ilog2()) {
            let places = self.offset(1 << level, span);
            if 2 << level == width {
                return self.emit.binary(Binary::Ror, x, places, ty, span);
            }
            let mask = self.emit.table(Table::Blocks, self.offset(level, span), span)?;
            let (mask, again) = (self.emit.cast(mask, ty), self.twin(&x));
            let low = self.emit.binary(Binary::And, x, mask.clone(), ty, span)?;
            let low = self.emit.binary(Binary::Shl, low, places.clone(), ty, span)?;
            let high = self.emit.binary(Binary::Shr, again, places, ty, span)?;
            let high = self.emit.binary(Binary::And, high, mask, ty, span)?;
            x = self.emit.binary(Binary::Or, low, high, ty, span)?;
        }
        Ok(x)
    }

    /// The operation is one step, and whether it overflowed comes with it.
    fn overflow(
        &mut self,
        op: Binary,
        typed: Option<Ty>,
        [a, b, result]: [&Expr; 3],
        span: Span,
    ) -> SourceResult<Operand> {
        let (mut x, mut y) = self.pair(a, b)?;
        let pointer =
            self.meanwhile(&mut x, |compiler| compiler.meanwhile(&mut y, |compiler| compiler.pointer(result)))?;
        let (mut x, mut y) = (as_number(x, a.span)?, as_number(y, b.span)?);
        if let Some(ty) = typed.map(|ty| self.fitting(ty, span)).transpose()? {
            (x, y) = (self.emit.cast(x, ty), self.emit.cast(y, ty));
        }
        let Place::Scalar(cell) = self.target(pointer, None, span)? else {
            return Err(Problem::expected("a pointer to a number", "one to a row").at(result.span));
        };
        self.emit.secure_held();
        let test = Test::Fits { op, ty: cell.ty, a: self.emit.number(&x), b: self.emit.number(&y) };
        let fits = self.emit.tested(test, span);
        let value = self.emit.binary(op, x, y, cell.ty, span)?;
        self.store(&cell, value, span)?;
        self.emit.uncounted(|emit| emit.unary(Unary::Not, fits, Ty::Boolean, span))
    }

    /// It costs the three assignments through a variable that it stands for.
    fn swap(&mut self, a: &Expr, b: &Expr, span: Span) -> SourceResult<()> {
        let mut places = Vec::new();
        for expr in [a, b] {
            let mut place = self.changeable(expr)?;
            // One of them may be the other's index.
            if let Place::Scalar(cell) = &mut place {
                cell.indices
                    .iter_mut()
                    .filter(|index| matches!(index.kind, Kind::Variable(_)))
                    .for_each(|index| *index = self.emit.snapshot(index));
            }
            places.push(place);
        }
        let spare = match &places[0] {
            Place::Scalar(cell) => Place::Scalar(Cell::variable(self.hidden_variable("swap", cell.ty), cell.ty, false)),
            Place::Pointer(variable) => {
                let pointer = self.pointer_in(variable, span);
                let ty = self.type_of_pointer(&pointer).expect("a variable's pointer has a type");
                Place::Pointer(self.pointer_variable(
                    "%swap",
                    &ty,
                    matches!(variable, PointerVariable::Variable(_)),
                    false,
                    span,
                )?)
            }
            Place::Array(_) => unreachable!("an array is not changeable"),
        };
        for (to, from) in [(&spare, &places[0]), (&places[0], &places[1]), (&places[1], &spare)] {
            let value = self.peek(from, span)?;
            self.update(to, None, (value, span), false, span)?;
        }
        Ok(())
    }
}
