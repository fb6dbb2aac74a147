//! Reading and writing variables and elements.

use super::body::Charge;
use super::{Builder, Kind, Operand, ScalarType};
use crate::isa::{Action, ArrayId, Dimension, Path, Reg};
use crate::machine::Fault;
use crate::source::Span;
use crate::word::offset_within;

/// What holds a scalar: a register, or an array that takes indices.
#[derive(Clone, Copy)]
pub(crate) enum Root {
    Register(Reg),
    Array(ArrayId),
}

impl<T: ScalarType> Builder<T> {
    pub fn path(&mut self, array: ArrayId, indices: &[Operand<T>]) -> Path {
        Path { array, indices: indices.iter().map(|index| self.number(index)).collect() }
    }

    /// A variable, which is free, or an element, which is a `load` whatever its dimensions. The indices
    /// stay valid for a store unless this `is_last_use`.
    pub fn load(&mut self, root: Root, indices: &[Operand<T>], scalar: T, is_last_use: bool, span: Span) -> Operand<T> {
        let array = match root {
            Root::Register(register) => return Operand { kind: Kind::Variable(register), scalar, span },
            Root::Array(array) => array,
        };
        if let Some(element) = self.constant_element(array, indices, span) {
            return element.labelled(scalar);
        }
        let from = self.path(array, indices);
        let used = if is_last_use { from.indices.to_vec() } else { Vec::new() };
        self.compute(Charge::Step, &used, scalar, span, |to| Action::Load { to, from })
    }

    /// An element of a constant array at constant indices, which is free.
    fn constant_element(&mut self, id: ArrayId, indices: &[Operand<T>], span: Span) -> Option<Operand<T>> {
        let array = Some(&self.code[id]).filter(|array| array.is_constant)?;
        let indices: Vec<_> = indices.iter().map(Operand::as_constant).collect::<Option<_>>()?;
        let mut position = 0;
        for (index, &dimension) in indices.into_iter().zip(&array.shape.dimensions) {
            let Dimension::Fixed { low, len } = dimension else { return None };
            let number = index.to_i128().and_then(|number| i64::try_from(number).ok());
            match number.and_then(|number| offset_within(number, low, len)) {
                Some(offset) => position = position * len + offset,
                None => {
                    let fault = Fault::Index { array: array.name.clone(), index: index.clone(), low, len };
                    let is_undefined = self.routine().is_some_and(|routine| self.code[routine].has_undefined_faults);
                    let fault = if is_undefined { Fault::Undefined(fault.into()) } else { fault };
                    return Some(self.constant_fault(fault, array.shape.element, span));
                }
            }
        }
        Some(Operand::constant(array.initial[position as usize].clone(), span))
    }

    /// An assignment: a `store` to an element, a `move` of a bare variable or constant to a variable,
    /// and otherwise free, since the last operation writes the variable.
    pub fn store(&mut self, root: Root, indices: &[Operand<T>], value: &Operand<T>, span: Span) {
        match root {
            Root::Register(register) => self.deliver(value, register, span),
            Root::Array(array) => {
                let (to, value) = (self.path(array, indices), self.bits(value));
                self.body.emit(Charge::Step, Action::Store { to, value }, span);
            }
        }
    }
}
