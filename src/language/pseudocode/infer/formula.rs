//! What a formula says about the types of its parts.

use super::super::library::Callee;
use super::super::syntax::ast::{Expr, Form, Op};
use super::super::types::{Sort, TypeId};
use super::Walker;
use crate::isa::Parameter;
use crate::source::{Name, SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

impl<'a> Walker<'a> {
    pub(super) fn scalar(&mut self, expr: &'a Expr) -> SourceResult<TypeId> {
        let id = self.expr(expr)?;
        self.scalars.push((id, expr.span));
        Ok(id)
    }

    /// An operand of arithmetic, where a truth value counts as 0 or 1.
    pub(super) fn number(&mut self, expr: &'a Expr) -> SourceResult<TypeId> {
        let id = self.scalar(expr)?;
        self.types().presume(id, Sort::Number);
        Ok(id)
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) -> SourceResult<TypeId> {
        let (parts, span) = (&expr.parts[..], expr.span);
        descend(|| match &expr.form {
            Form::Name(name) => Ok(self.variable(name)),
            Form::Truth(_) => Ok(self.types().fresh(Sort::Truth)),
            Form::Nil | Form::Infinity => {
                let id = self.types().fresh(Sort::Number);
                self.specials.push(id);
                self.found.special.get_or_insert(span);
                self.found.has_infinity |= matches!(expr.form, Form::Infinity);
                Ok(id)
            }
            Form::Op(op) => self.operation(*op, parts, span),
            Form::Chain(relations) => {
                if relations[..] == [Binary::Ge] && parts[1].small() == Some(0) {
                    self.note_value(&parts[0], true);
                }
                let ids = parts.iter().map(|part| self.scalar(part)).collect::<SourceResult<Vec<_>>>()?;
                ids.windows(2)
                    .zip(&parts[1..])
                    .try_for_each(|(pair, part)| self.types().unify(pair[0], pair[1], part.span))?;
                Ok(self.types().fresh(Sort::Truth))
            }
            Form::Call(name) => Ok(self.call(name, expr, Some(1))?[0]),
            Form::Index => self.element(&parts[0], &parts[1..]),
            Form::List => {
                let list = self.types().fresh(Sort::Unknown);
                let element = self.types().element(list, span)?;
                self.types().learn(list, |facts| {
                    (facts.is_measured, facts.grows, facts.has_gaps) = (true, parts.is_empty(), parts.is_empty())
                });
                for item in parts {
                    let found = self.expr(item)?;
                    self.types().assign(element, found, item.span)?;
                }
                Ok(list)
            }
            _ => {
                parts.iter().try_for_each(|part| self.number(part).map(drop))?;
                Ok(self.types().fresh(Sort::Number))
            }
        })
    }

    fn element(&mut self, array: &'a Expr, indices: &'a [Expr]) -> SourceResult<TypeId> {
        let mut id = self.expr(array)?;
        for index in indices {
            if let Form::Range = index.form {
                self.expr(index)?;
                self.measured(id, array.span)?;
                continue;
            }
            self.number(index)?;
            let zero = Some(index.span).filter(|_| self.seems_zero(index));
            self.types().learn(id, |facts| {
                facts.zero = facts.zero.or(zero);
                facts.has_zero |= index.small() == Some(0);
            });
            id = self.types().element(id, array.span)?;
        }
        Ok(id)
    }

    pub(super) fn operation(&mut self, op: Op, parts: &'a [Expr], span: Span) -> SourceResult<TypeId> {
        let number = self.types().fresh(Sort::Number);
        match op {
            Op::And | Op::Or | Op::Xor | Op::Not | Op::BitAnd | Op::BitOr | Op::BitXor => {
                let value = self.types().fresh(Sort::Unknown);
                for part in parts {
                    let found = self.scalar(part)?;
                    self.types().unify(value, found, part.span)?;
                }
                if matches!(op, Op::BitAnd | Op::BitOr | Op::BitXor) {
                    self.types().presume(value, Sort::Number);
                }
                return Ok(value);
            }
            Op::Choice => {
                let (test, value) = (self.scalar(&parts[0])?, self.types().fresh(Sort::Unknown));
                self.conditions.push(test);
                for part in &parts[1..] {
                    let found = self.scalar(part)?;
                    self.types().assign(value, found, part.span)?;
                }
                self.found.choices.insert(parts.as_ptr().addr(), value);
                return Ok(value);
            }
            Op::Bool => {
                let id = self.scalar(&parts[0])?;
                self.conditions.push(id);
                return Ok(self.types().fresh(Sort::Truth));
            }
            Op::Bars => {
                let id = self.expr(&parts[0])?;
                self.measured.push(id);
                return Ok(number);
            }
            Op::Length | Op::HeapSize => {
                let array = self.expr(&parts[0])?;
                self.measured(array, parts[0].span)?;
                if op == Op::HeapSize {
                    let (heap, _) = *self.found.heap.get_or_insert((array, span));
                    self.types().unify(heap, array, span)?;
                }
                return Ok(number);
            }
            _ => {}
        }
        for part in parts {
            let operand = self.number(part)?;
            match op {
                Op::Min | Op::Max | Op::Neg => self.types().flow(operand, number),
                Op::Add | Op::Sub => self.sums.push((operand, number)),
                _ => {}
            }
        }
        self.library.shipped_for(op, parts).map_or(Ok(()), |routine| self.reach(routine))?;
        Ok(if matches!(op, Op::Odd | Op::Even) { self.types().fresh(Sort::Truth) } else { number })
    }

    /// The types of the results. There must be so many as are `wanted`, if any are.
    pub(super) fn call(&mut self, name: &str, call: &'a Expr, wanted: Option<usize>) -> SourceResult<Vec<TypeId>> {
        let named = Name { text: name.into(), span: call.span };
        let callee = self.library.callee(self.routine, &named, self.request, self.code, &mut self.found.warnings)?;
        let (parameters, results): (Vec<TypeId>, Vec<TypeId>) = match callee {
            Callee::Own(index) => {
                self.reach(index)?;
                let (signature, parameters) =
                    (&self.found.signatures[&index], &self.library.routines[index].parameters);
                (parameters.iter().map(|it| signature.variables[&it.name]).collect(), signature.results.clone())
            }
            Callee::Foreign(id) => {
                let parameters: Vec<Parameter> =
                    self.code[id].signature.iter().map(|formal| formal.parameter).collect();
                let results: Vec<Parameter> = self.code.results(id).collect();
                (
                    parameters.into_iter().map(|it| self.foreign(it, false)).collect(),
                    results.into_iter().map(|it| self.foreign(it, true)).collect(),
                )
            }
        };
        self.found.callees.insert((self.routine, name.into()), callee);
        if parameters.len() != call.parts.len() {
            return Err(named.takes(parameters.len(), call.parts.len(), call.span));
        }
        for (parameter, argument) in parameters.into_iter().zip(&call.parts) {
            let found = self.expr(argument)?;
            self.types().assign(parameter, found, argument.span)?;
        }
        match wanted {
            Some(wanted) if wanted != results.len() => {
                let message = format!("`{name}` returns {} values, where {wanted} are wanted", results.len());
                let message = if results.is_empty() { format!("`{name}` returns nothing") } else { message };
                Err(SourceError::new(call.span, message))
            }
            _ => Ok(results),
        }
    }

    /// The type of a parameter, or of a result, of a routine in another file.
    fn foreign(&mut self, parameter: Parameter, is_result: bool) -> TypeId {
        let ty = self.code.ty_of(parameter);
        let mut id = self.types().fresh(if ty == Ty::Boolean { Sort::Truth } else { Sort::Number });
        self.specials.extend((ty == Ty::EXTENDED).then_some(id));
        self.found.has_infinity |= ty == Ty::EXTENDED;
        for _ in 0..self.code.dimensions_of(parameter).len() {
            id = self.types().fresh(Sort::Array(id));
            self.types().learn(id, |facts| {
                (facts.is_measured, facts.is_given, facts.is_changed) = (true, is_result, !is_result)
            });
        }
        id
    }
}
