//! Expressions. Operands are evaluated from left to right, and an assignment's value before its target.

use super::place::{Place, Value};
use super::pointer::{Pointer, as_pointer};
use super::scope::Symbol;
use super::types::{Base, Form};
use super::{Compiler, Operand};
use crate::emit::{Front, Kind};
use crate::language::c::syntax::ast::{Expr, ExprKind, Prefix, TypeName};
use crate::language::c::syntax::left_out;
use crate::source::{Name, Problem, SourceError, SourceResult, Span, descend};
use crate::word::{self, Binary, Ty, Unary};

pub(super) fn as_number(value: Value, span: Span) -> SourceResult<Operand> {
    match value {
        Value::Number(number) => Ok(Operand { span, ..number }),
        Value::Pointer(_) => Err(Problem::expected("a number", "a pointer or an array")
            .at(span)
            .help("`*p` and `p[i]` are what it points to")),
        Value::Void => Err(Problem::expected("a number", "something that gives none").at(span)),
    }
}

impl Compiler<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> SourceResult<Value> {
        descend(|| self.evaluate(expr, true))
    }

    /// Evaluates an expression whose value nothing uses.
    pub(super) fn discard(&mut self, expr: &Expr) -> SourceResult<()> {
        descend(|| self.evaluate(expr, false)).map(drop)
    }

    pub(super) fn number(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let value = self.value(expr)?;
        as_number(value, expr.span)
    }

    /// A number that is zero if the condition is false.
    pub(super) fn condition(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let value = self.value(expr)?;
        self.as_condition(value, expr.span)
    }

    pub(super) fn as_condition(&mut self, value: Value, span: Span) -> SourceResult<Operand> {
        match value {
            Value::Pointer(pointer) => self.is_not_null(&pointer, span),
            value => as_number(value, span),
        }
    }

    fn truth(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let condition = self.condition(expr)?;
        self.converted(condition, Ty::Boolean)
    }

    /// Two operands, the first keeping its value while the second is evaluated.
    pub(super) fn pair(&mut self, left: &Expr, right: &Expr) -> SourceResult<(Value, Value)> {
        let mut left = self.value(left)?;
        let right = self.meanwhile(&mut left, |compiler| compiler.value(right))?;
        Ok((left, right))
    }

    /// Evaluates an expression for what its type tells, and takes back its code.
    pub(super) fn unevaluated<T>(&mut self, work: impl FnOnce(&mut Self) -> SourceResult<T>) -> SourceResult<T> {
        self.emit.secure_held();
        let (start, assigned) = (self.emit.emitted(), self.frame.assigned.len());
        let outcome = self.with_temporaries(work);
        self.emit.take_back(start);
        self.frame.assigned.truncate(assigned);
        outcome
    }

    /// An expression that is computed now, calls of functions included.
    pub(super) fn constant(&mut self, expr: &Expr) -> SourceResult<word::Value> {
        let outer = std::mem::replace(&mut self.frame.is_constant, true);
        let value = self.unevaluated(|compiler| {
            let start = compiler.emit.emitted();
            let number = compiler.number(expr)?;
            if let Some((message, span)) = compiler.emit.fault_since(start) {
                return Err(SourceError::new(span, message).help("a constant must have a value"));
            }
            let variable = || {
                SourceError::new(expr.span, "this must be a constant")
                    .help("use literals, macros, `const` names and `sizeof`")
            };
            number.as_constant().cloned().ok_or_else(variable)
        });
        self.frame.is_constant = outer;
        value
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, is_used: bool) -> SourceResult<Value> {
        let span = expr.span;
        // A step belongs to the line of its operator.
        let at = |operator: Span| {
            if self.request.source.row_of(span) == self.request.source.row_of(operator) { span } else { operator }
        };
        Ok(match &*expr.kind {
            ExprKind::Round(inner) => descend(|| self.evaluate(inner, is_used))?,
            ExprKind::Number(literal) => Value::Number(self.literal(literal, span)?),
            ExprKind::Character(code) => {
                let code = word::Value::exact(&(*code).into(), self.int(), self.n());
                let too_large = || {
                    Problem::DoesNotFit {
                        number: "this character".into(),
                        place: format!("a word of n = {} bits", self.n()),
                    }
                    .at(span)
                };
                Value::Number(Operand::constant(code.ok_or_else(too_large)?, span))
            }
            ExprKind::Name(name) => self.name(name, is_used)?,
            ExprKind::Text(_) | ExprKind::Index(..) | ExprKind::Prefix(Prefix::Target, _) => {
                let place = self.place(expr)?.expect("these name storage");
                self.read(place, span)?
            }
            ExprKind::Prefix(Prefix::Address, operand) => Value::Pointer(self.address(operand)?),
            ExprKind::Prefix(prefix, operand) => Value::Number(self.prefixed(*prefix, operand, span)?),
            &ExprKind::Binary(op, operator, ref left, ref right) => {
                let span = at(operator);
                let (a, b) = self.pair(left, right)?;
                self.operator(op, [(a, left.span), (b, right.span)], span)?
            }
            ExprKind::Logic { deciding, operator, left, right } => {
                let (op, span) = (if *deciding { Binary::Or } else { Binary::And }, at(*operator));
                let left = self.truth(left)?;
                let truth = self.short_circuit(op, left, |compiler| compiler.truth(right), span)?;
                Value::Number(self.emit.cast(truth, self.int()))
            }
            ExprKind::Assign { op, target, value } => {
                let mut new = self.value(value)?;
                let place = self.meanwhile(&mut new, |compiler| compiler.changeable(target))?;
                self.update(&place, *op, (new, value.span), false, span)?
            }
            ExprKind::Step { op, is_postfix, target } => {
                let (place, one) =
                    (self.changeable(target)?, Operand::constant(word::Value::new(1, self.int(), self.n()), span));
                self.update(&place, Some(*op), (Value::Number(one), span), *is_postfix && is_used, span)?
            }
            ExprKind::Choice(operands) => self.choice(operands, is_used, span)?,
            ExprKind::Comma(first, second) => {
                self.emit.secure_held();
                self.discard(first)?;
                descend(|| self.evaluate(second, is_used))?
            }
            ExprKind::Statements(statements) => {
                self.in_scope(|compiler| compiler.value_of_last(statements, is_used))?
            }
            ExprKind::Cast(ty, operand) => self.cast(ty, operand)?,
            ExprKind::SizeOf(operand) => Value::Number(self.size_of(operand, span)?),
            ExprKind::SizeOfType(written) => Value::Number(self.size_of_type(written, span)?),
            ExprKind::Limit(ty, member) => Value::Number(self.limit(ty, member, span)?),
            ExprKind::Call { name, template, arguments } => {
                self.call(name, template.as_deref(), arguments, is_used, span)?
            }
            ExprKind::List(_) => return Err(Problem::expected("one value", "a list in braces").at(span)),
        })
    }

    fn name(&mut self, name: &Name, is_used: bool) -> SourceResult<Value> {
        let (span, n) = (name.span, self.n());
        let constant = |value: word::Value| Value::Number(Operand::constant(value, span));
        Ok(match (self.lookup(name)?, name.text.as_str()) {
            (Some(Symbol::Constant(value)), _) => constant(value),
            (Some(Symbol::Place(_)), _) if !is_used => Value::Void,
            (Some(Symbol::Place(place)), _) => self.read(place, span)?,
            (Some(Symbol::Type(_)), _) => {
                return Err(Problem::expected("a value", format!("the type `{}`", name.text)).at(span));
            }
            (None, "true" | "false") => constant(word::Value::new(name.text == "true", Ty::Boolean, n)),
            (None, "NULL" | "nullptr") => Value::Pointer(Pointer::Null),
            (None, "WORDBITS") => {
                constant(word::Value::exact(&n.into(), self.int(), n).unwrap_or_else(|| word::Value::word_length_of(n)))
            }
            (None, _) => return Err(self.unknown(name)),
        })
    }

    fn prefixed(&mut self, prefix: Prefix, operand: &Expr, span: Span) -> SourceResult<Operand> {
        if prefix == Prefix::Not {
            let truth = self.truth(operand)?;
            let opposite = self.emit.unary(Unary::Not, truth, Ty::Boolean, span)?;
            return Ok(self.emit.cast(opposite, self.int()));
        }
        let a = self.number(operand)?;
        let ty = self.promoted(a.ty());
        match prefix {
            Prefix::Minus => self.negation(Unary::Neg, a, span),
            Prefix::Complement => self.emit.unary(Unary::Not, a, ty, span),
            _ => Ok(self.emit.cast(a, ty)),
        }
    }

    fn operator(&mut self, op: Binary, [(a, left), (b, right)]: [(Value, Span); 2], span: Span) -> SourceResult<Value> {
        Ok(match (op, a, b) {
            (Binary::Add | Binary::Sub, Value::Pointer(pointer), Value::Number(count))
            | (Binary::Add, Value::Number(count), Value::Pointer(pointer)) => {
                Value::Pointer(self.moved(op, pointer, count, span)?)
            }
            (_, a @ Value::Pointer(_), b) | (_, a, b @ Value::Pointer(_))
                if op.is_comparison() || op == Binary::Sub =>
            {
                Value::Number(self.between(op, as_pointer(a, left)?, as_pointer(b, right)?, span)?)
            }
            (_, a, b) => Value::Number(self.arithmetic(op, as_number(a, left)?, as_number(b, right)?, span)?),
        })
    }

    /// Assigns `value`, or the outcome of `op` on what is there and `value`. Gives the new value, or else the old.
    pub(super) fn update(
        &mut self,
        place: &Place,
        op: Option<Binary>,
        value: (Value, Span),
        gives_old: bool,
        span: Span,
    ) -> SourceResult<Value> {
        self.emit.secure_held();
        let (mut new, value_span, mut kept) = (value.0, value.1, None);
        if let Some(op) = op {
            let old = self.peek(place, span)?;
            kept = gives_old.then(|| self.preserved(&old));
            new = self.operator(op, [(old, span), (new, value_span)], span)?;
        }
        let assigned = match place {
            Place::Scalar(cell) => Value::Number(self.store(cell, as_number(new, value_span)?, span)?),
            Place::Pointer(variable) => {
                self.assign_pointer(variable, as_pointer(new, value_span)?, span)?;
                Value::Pointer(self.pointer_in(variable, span))
            }
            Place::Array(_) => unreachable!("an array is not changeable"),
        };
        Ok(kept.unwrap_or(assigned))
    }

    /// A copy of a value that outlasts a change of the variable that it came from.
    pub(super) fn preserved(&mut self, value: &Value) -> Value {
        match value {
            // An element's value has had its `load`, so that assigning it is no `move` besides.
            Value::Number(number @ Operand { kind: Kind::Computed(_), .. }) => {
                let copy = self.emit.snapshot(number);
                Value::Number(Operand { kind: Kind::Computed(self.emit.bits(&copy)), ..copy })
            }
            Value::Number(number) => Value::Number(self.emit.snapshot(number)),
            Value::Pointer(Pointer::Element { array, offset }) => {
                Value::Pointer(Pointer::Element { array: array.clone(), offset: self.emit.snapshot(offset) })
            }
            other => other.clone(),
        }
    }

    fn cast(&mut self, written: &TypeName, operand: &Expr) -> SourceResult<Value> {
        let (ty, span) = (self.written_type(written, &[])?, written.span);
        match (ty.form, ty.base, ty.lengths.len()) {
            (Form::Value, Base::Void, 0) => self.discard(operand).map(|()| Value::Void),
            (Form::Value, Base::Scalar(Ty::Boolean), 0) => self.truth(operand).map(Value::Number),
            (Form::Value, Base::Scalar(ty), 0) => match self.value(operand)? {
                Value::Pointer(_) => Err(left_out("casts between pointers and numbers", span)),
                value => Ok(Value::Number(self.emit.cast(as_number(value, operand.span)?, ty))),
            },
            (Form::Pointer, _, inner) => match as_pointer(self.value(operand)?, operand.span)
                .map_err(|_| left_out("casts between pointers and numbers", span))?
            {
                Pointer::Null => Ok(Value::Pointer(Pointer::Null)),
                pointer => {
                    self.check_pointee(&pointer, ty.scalar(span)?, inner, span).map(|()| Value::Pointer(pointer))
                }
            },
            _ => Err(left_out("casts to arrays and references", span)),
        }
    }
}
