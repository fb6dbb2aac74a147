//! The terms on arrays as machine code, with the meaning of `builtin.rs`.

use super::lower::Scope;
use crate::contract::{Builtin, Quantity, Term};
use crate::machine::{Datum, Number, Row, Trial};
use crate::word::Binary;

impl Scope<'_> {
    /// An argument or an output.
    pub fn datum(&self, quantity: Quantity) -> Option<Datum> {
        match quantity {
            Quantity::Argument(position) => self.arguments.get(position).copied(),
            Quantity::Output(position) => self.ran?.outputs.get(position).copied(),
            _ => None,
        }
    }

    pub fn row(&self, term: &Term) -> Option<Row> {
        let Term::Quantity(quantity) = *term else { return None };
        if let Datum::Row(row) = self.datum(quantity)? { Some(row) } else { None }
    }

    pub fn item(&self, trial: &mut Trial, low: i64, [array, index]: &[Term; 2]) -> Option<Number> {
        let (row, index, low) = (self.row(array)?, self.number(trial, index)?, trial.constant(low.into())?);
        let offset = self.binary(trial, Binary::Sub, index, low)?;
        trial.item(row, offset)
    }

    pub fn on_rows(&self, trial: &mut Trial, builtin: Builtin, operands: &[Term]) -> Option<Number> {
        let rows: Vec<Row> = operands.iter().map(|operand| self.row(operand)).collect::<Option<_>>()?;
        match (builtin, &*rows) {
            (Builtin::Length(0), &[a]) => trial.constant(a.len as i128),
            (Builtin::Sorted, &[a]) => {
                let a = elements(trial, a)?;
                self.all(trial, Binary::Le, a.windows(2).map(|pair| (pair[0], pair[1])))
            }
            (Builtin::Equal | Builtin::Permutation, &[a, b]) if a.len != b.len => trial.constant(0),
            (Builtin::Equal, &[a, b]) => {
                let (a, b) = (elements(trial, a)?, elements(trial, b)?);
                self.all(trial, Binary::Eq, a.into_iter().zip(b))
            }
            (Builtin::Permutation, &[a, b]) => self.permutation(trial, a, b),
            _ => None,
        }
    }

    /// Searches `a` for an element that the two do not hold equally often.
    fn permutation(&self, trial: &mut Trial, a: Row, b: Row) -> Option<Number> {
        if a.len == 0 {
            return trial.constant(1);
        }
        let (zero, last, both) =
            (trial.constant(0)?, trial.constant(a.len as i128 - 1)?, [elements(trial, a)?, elements(trial, b)?]);
        let found = trial.sum([zero, last], 0, true, |trial, offset| {
            let wanted = trial.item(a, offset)?;
            let [in_a, in_b] = both.map(|all| self.count(trial, Binary::Eq, all.into_iter().map(|it| (it, wanted))));
            Some(trial.compare(Binary::Ne, in_a?, in_b?))
        })?;
        Some(trial.compare(Binary::Eq, found, zero))
    }

    fn all(
        &self,
        trial: &mut Trial,
        op: Binary,
        pairs: impl ExactSizeIterator<Item = (Number, Number)>,
    ) -> Option<Number> {
        let (len, count) = (trial.constant(pairs.len() as i128)?, self.count(trial, op, pairs)?);
        Some(trial.compare(Binary::Eq, count, len))
    }

    /// For how many pairs the comparison holds.
    fn count(
        &self,
        trial: &mut Trial,
        op: Binary,
        mut pairs: impl Iterator<Item = (Number, Number)>,
    ) -> Option<Number> {
        let none = trial.constant(0)?;
        pairs.try_fold(none, |count, (a, b)| {
            let holds = trial.compare(op, a, b);
            self.binary(trial, Binary::Add, count, holds)
        })
    }
}

pub(super) fn elements(trial: &mut Trial, row: Row) -> Option<Vec<Number>> {
    (0..row.len as i128).map(|offset| trial.constant(offset).and_then(|offset| trial.item(row, offset))).collect()
}
