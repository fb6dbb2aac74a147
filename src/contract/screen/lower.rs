//! A term as machine code, with the meaning of `evaluate.rs`. Where a term has no value, or its range
//! outgrows 128 bits, the operands are held to bounds outside which the sweep stops.

use dashu_int::IBig;

use super::arrays::elements;
use crate::contract::concrete::STEPS_PER_PASS;
use crate::contract::{Builtin, Fold, Quantity, Range, Term, constant, range};
use crate::isa::{Code, RoutineId};
use crate::machine::{Bounds, Datum, Number, Ran, Trial};
use crate::source::descend;
use crate::word::{Binary, Ty};

#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub code: &'a Code,
    /// What each of a run's costs stands for. Unless `cost` is among them, it is the steps.
    pub weighed: &'a [Quantity],
    pub arguments: &'a [Datum],
    pub ran: Option<&'a Ran>,
    /// The variables of the folds around the term, the innermost last.
    pub bound: Vec<Number>,
}

pub(super) const NATURAL: Bounds = Bounds::new(0, i128::MAX);

impl Scope<'_> {
    pub fn number(&self, trial: &mut Trial, term: &Term) -> Option<Number> {
        descend(|| self.number_here(trial, term))
    }

    fn number_here(&self, trial: &mut Trial, term: &Term) -> Option<Number> {
        // A fold is left as it is, since its passes count as work.
        if !term.any(&|part| matches!(part, Term::Fold { .. } | Term::Bound(_)))
            && let Some(number) = constant(term, self.code)
        {
            return trial.constant(number.try_into().ok()?);
        }
        match term {
            Term::Quantity(quantity) => self.quantity(trial, *quantity),
            Term::Unary(function, operand) => self.number(trial, operand).and_then(|a| self.unary(trial, *function, a)),
            Term::Binary(op, operands) => {
                let (a, b) = (self.number(trial, &operands[0])?, self.number(trial, &operands[1])?);
                self.binary(trial, *op, a, b)
            }
            Term::ShortCircuit { deciding, operands } => {
                let first = self.number(trial, &operands[0])?;
                trial.choose(first, |trial, holds| match holds == *deciding {
                    true => trial.constant(holds.into()),
                    false => self.number(trial, &operands[1]),
                })
            }
            Term::Choice(operands) => {
                let truth = self.number(trial, &operands[0])?;
                trial.choose(truth, |trial, holds| self.number(trial, &operands[if holds { 1 } else { 2 }]))
            }
            Term::Extreme { greatest, operands } => {
                let (a, b) = (self.number(trial, &operands[0])?, self.number(trial, &operands[1])?);
                let is_first = trial.compare(if *greatest { Binary::Ge } else { Binary::Le }, a, b);
                Some(trial.select(is_first, [a, b], a.bounds.join(b.bounds)))
            }
            // A setup could have changed the machine's copy, which a clause does not read.
            Term::Element(array, indices) if self.code.setup.is_none() => {
                let is_element = indices.len() == self.code[*array].shape.dimensions.len();
                let indices = self.numbers(trial, indices).filter(|_| is_element)?;
                trial.element(*array, &indices)
            }
            Term::Call(routine, arguments) => self.call(trial, *routine, arguments),
            Term::Item { low, operands, .. } => self.item(trial, *low, operands),
            Term::Builtin(builtin @ (Builtin::Root | Builtin::Gcd | Builtin::Power), operands) => {
                self.builtin(trial, *builtin, operands)
            }
            Term::Builtin(builtin, operands) => self.on_rows(trial, *builtin, operands),
            Term::Fold { fold, operands, .. } => self.fold(trial, *fold, operands),
            Term::Bound(depth) => self.bound.iter().rev().nth(*depth).copied(),
            Term::Number(_) | Term::Element(..) => None,
        }
    }

    pub fn numbers(&self, trial: &mut Trial, terms: &[Term]) -> Option<Vec<Number>> {
        terms.iter().map(|term| self.number(trial, term)).collect()
    }

    pub fn quantity(&self, trial: &mut Trial, quantity: Quantity) -> Option<Number> {
        match quantity {
            _ if let Some(Datum::Word(word)) = self.datum(quantity) => trial.read(word),
            Quantity::Result => trial.read(self.ran?.result?),
            _ if let Some(scale) = self.weighed.iter().position(|&it| it == quantity) => Some(self.ran?.costs[scale]),
            Quantity::Steps | Quantity::Cost => Some(self.ran?.steps),
            _ => None,
        }
    }

    fn call(&self, trial: &mut Trial, routine: RoutineId, arguments: &[Term]) -> Option<Number> {
        let (code, mut passed) = (self.code, Vec::new());
        for (argument, formal) in arguments.iter().zip(code.receivers(routine, arguments.len())?) {
            let ty = code.ty_of(formal.parameter);
            passed.push(if code.dimensions_of(formal.parameter).is_empty() {
                let number = self.number(trial, argument)?;
                let number = self.with_room(trial, number, ty)?;
                Datum::Word(trial.word(number, ty))
            } else {
                let row = self.row(argument)?;
                elements(trial, row)?.into_iter().try_for_each(|it| self.with_room(trial, it, ty).map(drop))?;
                Datum::Row(row)
            });
        }
        let ran = trial.call(routine, &passed)?;
        trial.read(ran.result?)
    }

    /// An unbounded parameter must not be given only the low bits of a number.
    fn with_room(&self, trial: &mut Trial, number: Number, ty: Ty) -> Option<Number> {
        if let Ty::Unbounded { .. } = ty { trial.clip(number, Bounds::signed(self.code.bits)) } else { Some(number) }
    }

    fn fold(&self, trial: &mut Trial, fold: Fold, [low, high, term]: &[Term; 3]) -> Option<Number> {
        let (range, zero) = ([self.number(trial, low)?, self.number(trial, high)?], trial.constant(0)?);
        // `forall` searches for a pass that is false, and holds if there is none.
        let test = if fold == Fold::All { Binary::Eq } else { Binary::Ne };
        let sum = trial.sum(range, STEPS_PER_PASS, fold != Fold::Sum, |trial, variable| {
            let number = Scope { bound: [&*self.bound, &[variable]].concat(), ..*self }.number(trial, term)?;
            Some(if fold == Fold::Sum { number } else { trial.compare(test, number, zero) })
        })?;
        Some(if fold == Fold::Sum { sum } else { trial.compare(test, sum, zero) })
    }

    pub fn binary(&self, trial: &mut Trial, op: Binary, a: Number, b: Number) -> Option<Number> {
        match op {
            _ if op.is_comparison() => Some(trial.compare(op, a, b)),
            Binary::Rol | Binary::Ror => trial.rotate(op, a, b),
            Binary::Div | Binary::Mod | Binary::FloorDiv | Binary::CeilDiv | Binary::FloorMod => Some(trial.binary(
                op,
                a,
                b,
                self.bounds(op, a, b).unwrap_or_else(|| of_division(op, a.bounds, b.bounds)),
            )),
            Binary::Shr | Binary::Sar | Binary::FloorShr => {
                let count = trial.clip(b, NATURAL)?;
                Some(trial.binary(Binary::Shr, a, count, self.bounds(Binary::Shr, a, count)?))
            }
            Binary::Shl => {
                // The number keeps at least 64 bits, and the count has what room is left.
                let a = trial.clip(a, Bounds::signed(127 - b.bounds.high.clamp(0, 62) as u64))?;
                let room = a.bounds.high.max(-a.bounds.low).leading_zeros() - 1;
                let count = trial.clip(b, Bounds::new(0, room.into()))?;
                Some(trial.binary(op, a, count, self.bounds(op, a, count)?))
            }
            _ => self.within_reach(trial, op, a, b),
        }
    }

    /// A sum, a difference, a product or an operation on bits. Its operands are held as loosely as will do.
    fn within_reach(&self, trial: &mut Trial, op: Binary, mut a: Number, mut b: Number) -> Option<Number> {
        for bits in [128, 126, 96, 64] {
            (a, b) = (trial.clip(a, Bounds::signed(bits))?, trial.clip(b, Bounds::signed(bits))?);
            if let Some(bounds) = self.bounds(op, a, b) {
                return Some(trial.binary(op, a, b, bounds));
            }
        }
        None
    }

    /// Those of the result, if it certainly has one that 128 bits hold.
    fn bounds(&self, op: Binary, a: Number, b: Number) -> Option<Bounds> {
        let [a, b] = [a, b].map(|number| Range::new(number.bounds.low, number.bounds.high));
        let Range { low, high } = range::binary(op, &a, &b, self.code.bits)?;
        let [low, high] = [low, high].map(|end: IBig| i128::try_from(end).ok());
        Some(Bounds::new(low?, high?)).filter(|bounds| bounds.is_within(Bounds::WIDEST))
    }
}

/// Whatever the rounding, a quotient is no larger than the dividend and a remainder than the divisor.
fn of_division(op: Binary, a: Bounds, b: Bounds) -> Bounds {
    let Bounds { low, high } = if matches!(op, Binary::Mod | Binary::FloorMod) { b } else { a };
    let largest = high.max(-low);
    Bounds::new(if a.low < 0 || b.low < 0 { -largest } else { 0 }, largest)
}
