//! Calls of the listing's own routines.

use std::rc::Rc;

use super::Compiler;
use super::operand::Operand;
use super::place::{Access, Place};
use super::routine::{Formal, Signature};
use super::types::Type;
use crate::emit::Root;
use crate::isa::Argument;
use crate::language::pascal::syntax::ast::{Expr, ExprKind};
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::Value;

pub(super) enum Returned {
    Scalar(Operand),
    Array(Place),
}

/// An argument, evaluated before it is known which overload takes it.
struct Actual {
    /// A scalar's value, or the elements of a list in square brackets.
    values: Vec<Operand>,
    place: Option<Place>,
    is_list: bool,
}

impl Compiler<'_> {
    pub(super) fn call(
        &mut self,
        overloads: &[Rc<Signature>],
        name: &Name,
        arguments: &[Expr],
        span: Span,
    ) -> SourceResult<Option<Returned>> {
        let actuals = self.actuals(arguments)?;
        let signature = self.overload(overloads, name, &actuals, span)?;
        if self.in_constant {
            return self.call_now(&signature, &actuals, span);
        }
        let mut passed = Vec::new();
        for (position, formal) in signature.parameters.iter().enumerate() {
            passed.push(match (actuals.get(position), &formal.default) {
                (Some(actual), _) => self.pass(formal, actual, &arguments[position])?,
                (None, Some(default)) => Argument::Register(self.emit.bits(default)),
                (None, None) => unreachable!("the overload was chosen by its number of parameters"),
            });
        }
        Ok(match signature.result.clone() {
            Some(Type::Scalar(scalar)) => {
                self.emit.call(signature.id, passed, Some(scalar), span).map(Returned::Scalar)
            }
            Some(ty) => {
                let place = self.scratch_array(ty, span);
                passed.push(Argument::Path(self.path_of(&place)?));
                self.emit.call(signature.id, passed, None, span);
                Some(Returned::Array(Place { access: Access::Returned, ..place }))
            }
            None => self.emit.call(signature.id, passed, None, span).map(Returned::Scalar),
        })
    }

    /// Evaluates the arguments from left to right. An element is loaded even if it then goes by
    /// reference: that one `load` is the price of finding it.
    fn actuals(&mut self, arguments: &[Expr]) -> SourceResult<Vec<Actual>> {
        let mark = self.emit.held();
        let mut outlines = Vec::new();
        for argument in arguments {
            let (mut place, before) = (self.place(argument)?, self.emit.held());
            let list = if let ExprKind::Square(elements) = &*argument.kind { Some(elements) } else { None };
            match &place {
                Some(Place { ty: Type::Array(_), .. }) => {}
                Some(place) => {
                    let value = self.load(place, false)?;
                    self.emit.hold(value);
                }
                None => {
                    for element in list.map_or(std::slice::from_ref(argument), Vec::as_slice) {
                        let value = self.scalar(element)?;
                        self.emit.hold(value);
                    }
                }
            }
            let values = self.emit.held() - before;
            let indices = place.as_mut().map(|place| std::mem::take(&mut place.indices)).unwrap_or_default();
            outlines.push((place, list.is_some(), values, indices.len()));
            indices.into_iter().for_each(|index| self.emit.hold(index));
        }
        let mut held = self.emit.unhold(mark).into_iter();
        let actuals = outlines.into_iter().map(|(place, is_list, values, indices)| {
            let values = held.by_ref().take(values).collect();
            let indices = held.by_ref().take(indices).collect();
            Actual { values, place: place.map(|place| Place { indices, ..place }), is_list }
        });
        Ok(actuals.collect())
    }

    /// The overload that takes this many arguments; of several, the one whose types they have.
    fn overload(
        &self,
        overloads: &[Rc<Signature>],
        name: &Name,
        actuals: &[Actual],
        span: Span,
    ) -> SourceResult<Rc<Signature>> {
        let takes_them = |signature: &&Rc<Signature>| {
            signature
                .parameters
                .get(actuals.len()..)
                .is_some_and(|rest| rest.iter().all(|formal| formal.default.is_some()))
        };
        let mut candidates: Vec<_> = overloads.iter().filter(takes_them).collect();
        // An overload that was not understood might be the better one, unless another has exactly these types.
        if let Some(error) = self.unread_overloads.get(&name.key()) {
            let is_exact = |signature: &&&Rc<Signature>| {
                signature.parameters.iter().zip(actuals).all(|(formal, actual)| self.suits(formal, actual, true))
            };
            return candidates
                .iter()
                .find(is_exact)
                .map(|&signature| Rc::clone(signature))
                .ok_or_else(|| error.clone());
        }
        if candidates.is_empty() {
            let (wanted, given) = (overloads[0].parameters.len(), actuals.len());
            return Err(name.takes(wanted, given, span));
        }
        let by_literals = self.overload_for_literals(&candidates, actuals);
        for exactly in [false, true] {
            if candidates.len() > 1 {
                candidates.retain(|signature| {
                    signature.parameters.iter().zip(actuals).all(|(formal, actual)| self.suits(formal, actual, exactly))
                });
            }
        }
        match candidates[..] {
            [signature] => Ok(Rc::clone(signature)),
            [] if let Some(signature) = by_literals => Ok(signature),
            _ => Err(SourceError::new(span, format!("no one overload of `{}` has exactly these types", name.text))
                .help("cast the arguments to the types of the one that is meant")),
        }
    }

    /// The overload that has exactly the types of the other arguments, and whose types for the literals hold
    /// them and are narrower than any rival's. Free Pascal can prefer no other.
    fn overload_for_literals(&self, candidates: &[&Rc<Signature>], actuals: &[Actual]) -> Option<Rc<Signature>> {
        let n = self.n();
        let is_best = |signature: &Signature, position: usize, actual: &Actual| {
            let formal = &signature.parameters[position];
            let (Type::Scalar(scalar), [literal]) = (&formal.ty, &actual.values[..]) else {
                return self.suits(formal, actual, true);
            };
            let Some(value) = literal.as_constant().filter(|_| literal.is_literal()) else {
                return self.suits(formal, actual, true);
            };
            let is_no_narrower = |rival: &&Rc<Signature>| {
                let ty = rival.parameters[position].ty.innermost().ty;
                ty == scalar.ty || ty.width(n) > scalar.ty.width(n)
            };
            self.suits(formal, actual, false)
                && Value::exact(&value.number(), scalar.ty, n).is_some()
                && candidates.iter().all(is_no_narrower)
        };
        let mut best = candidates.iter().filter(|signature| {
            actuals.iter().enumerate().all(|(position, actual)| is_best(signature, position, actual))
        });
        best.next().filter(|_| best.next().is_none()).map(|&signature| Rc::clone(signature))
    }

    fn suits(&self, formal: &Formal, actual: &Actual, exactly: bool) -> bool {
        match (&formal.ty, &actual.place, &actual.values[..]) {
            (Type::Array(array), _, _) if actual.is_list => array.is_open || formal.ty.is_dynamic(),
            (Type::Array(array), Some(Place { ty: ty @ Type::Array(given), .. }), _) => {
                if array.is_open {
                    array.element.is_same(&given.element, self.n())
                } else {
                    formal.ty.is_same(ty, self.n())
                }
            }
            (Type::Scalar(scalar), _, [value]) if !actual.is_list => {
                value.scalar.is_like(scalar) && (!exactly || value.ty() == scalar.ty)
            }
            _ => false,
        }
    }

    fn pass(&mut self, formal: &Formal, actual: &Actual, argument: &Expr) -> SourceResult<Argument> {
        let by_reference = formal.mode.is_reference();
        let mismatch = |found: String| Problem::expected(format!("`{}`", formal.ty), found).at(argument.span);
        let place = match (&formal.ty, &actual.place, &actual.values[..]) {
            (Type::Scalar(scalar), _, [value]) if !by_reference && !actual.is_list => {
                self.check_assignable(value, scalar)?;
                return Ok(Argument::Register(self.emit.bits(value)));
            }
            (Type::Array(_), _, values) if actual.is_list && !by_reference && self.suits(formal, actual, true) => {
                self.array_of(values, &formal.ty, argument.span)?
            }
            _ if actual.is_list => return Err(mismatch("a list".into())),
            (_, Some(place), _) if by_reference => self.writable(place.clone())?,
            (_, Some(place), _) => place.clone(),
            (Type::Scalar(_), None, _) => self.target(argument)?,
            (Type::Array(_), None, _) => return Err(mismatch("one value".into())),
        };
        let fits = match &formal.ty {
            Type::Array(_) => actual.is_list || self.suits(formal, actual, true),
            Type::Scalar(_) => formal.ty.is_same(&place.ty, self.n()),
        };
        if !fits {
            return Err(mismatch(format!("`{}`", place.ty))
                .help("an array or a `var` argument must have the parameter's own type; `integer` has n bits, so it is not `longint`"));
        }
        Ok(match place.root {
            Root::Register(register) => Argument::Register(register),
            Root::Array(array) => Argument::Path(self.emit.path(array, &place.indices)),
        })
    }

    /// Runs a function now, for a constant.
    fn call_now(&mut self, signature: &Signature, actuals: &[Actual], span: Span) -> SourceResult<Option<Returned>> {
        let unsuited =
            || SourceError::new(span, "a constant can only be computed by a function of scalars passed by value");
        let Some(Type::Scalar(result)) = &signature.result else { return Err(unsuited()) };
        let mut arguments = Vec::new();
        for (position, formal) in signature.parameters.iter().enumerate() {
            let given = actuals.get(position).map_or(formal.default.as_ref(), |actual| actual.values.first());
            let (Type::Scalar(scalar), Some(given), false) = (&formal.ty, given, formal.mode.is_reference()) else {
                return Err(unsuited());
            };
            self.check_assignable(given, scalar)?;
            arguments.push(given.value()?.cast(scalar.ty));
        }
        Ok(Some(Returned::Scalar(self.emit.call_now(signature.id, &arguments, span)?.labelled(result.clone()))))
    }
}
