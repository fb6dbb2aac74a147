//! Cuts a cell of inputs down to those that may meet some conditions.

use std::borrow::Cow;

use dashu_int::IBig;

use super::invert::{Inverter, range_in};
use super::set::Set;
use crate::contract::{Range, Term};
use crate::isa::Code;
use crate::source::descend;
use crate::word::Binary;

/// The inputs that have each argument in its set.
pub(super) type Cell = Vec<Set>;

/// A cell that holds them all.
pub(super) fn hull(cells: &[Cell]) -> Option<Cell> {
    let join = |hull: Cell, cell: &Cell| hull.iter().zip(cell).map(|(a, b)| a.join(b)).collect();
    cells.split_first().map(|(first, rest)| rest.iter().fold(first.clone(), join))
}

/// Cells that hold every input of `cell` on which the conditions, taken in order, are not false: those
/// on which one has no value too, since they break the contract.
pub(super) fn narrow(code: &Code, conditions: &[Cow<Term>], cell: Cell) -> Vec<Cell> {
    // A later condition can give an earlier one more to go on.
    const ROUNDS: usize = 6;
    let mut narrower = Narrower { code, doubtful: Vec::new() };
    let mut cells = narrower.all(conditions, vec![cell]);
    let doubtful = std::mem::take(&mut narrower.doubtful);
    for _ in 1..ROUNDS.min(2 * conditions.len()) {
        // Each cell keeps its place: splitting it again would only make copies.
        let again = |cell: &Cell| hull(&narrower.all(conditions, vec![cell.clone()]));
        let narrowed: Vec<Cell> = cells.iter().filter_map(again).collect();
        if narrowed == std::mem::replace(&mut cells, narrowed.clone()) {
            break;
        }
    }
    united(code, cells, doubtful)
}

/// The cells of both lists, the last ones joined if they are too many.
fn united(code: &Code, mut cells: Vec<Cell>, more: Vec<Cell>) -> Vec<Cell> {
    let most = ((1 << 22) / code.bits).clamp(2, 64) as usize;
    for cell in more {
        if !cells.contains(&cell) {
            cells.push(cell);
        }
    }
    if cells.len() > most {
        let rest = cells.split_off(most - 1);
        cells.extend(hull(&rest));
    }
    cells
}

struct Narrower<'a> {
    code: &'a Code,
    /// Where a condition may have no value.
    doubtful: Vec<Cell>,
}

/// Where a condition may be false, and where it may be true.
type Sides = [Vec<Cell>; 2];

impl Narrower<'_> {
    fn all(&mut self, conditions: &[Cow<Term>], cells: Vec<Cell>) -> Vec<Cell> {
        conditions.iter().fold(cells, |cells, condition| {
            let [_, allowed] = self.split(condition, cells, [false, true]);
            allowed
        })
    }

    /// A side that is not `needed` may be left incomplete.
    fn split(&mut self, condition: &Term, cells: Vec<Cell>, needed: [bool; 2]) -> Sides {
        if let Some(opposite) = condition.negation() {
            let [fails, holds] = descend(|| self.split(opposite, cells, [needed[1], needed[0]]));
            return [holds, fails];
        }
        if let Term::ShortCircuit { deciding, operands } = condition {
            let (decided, open) = (usize::from(*deciding), usize::from(!deciding));
            let mut needed_first = needed;
            needed_first[open] = true;
            let mut first = descend(|| self.split(&operands[0], cells, needed_first));
            let mut sides = descend(|| self.split(&operands[1], std::mem::take(&mut first[open]), needed));
            sides[decided] =
                united(self.code, std::mem::take(&mut first[decided]), std::mem::take(&mut sides[decided]));
            return sides;
        }
        let doubts = cells.iter().filter(|cell| range_in(condition, self.code, cell).is_none()).cloned().collect();
        self.doubtful = united(self.code, std::mem::take(&mut self.doubtful), doubts);
        [false, true].map(|truth| {
            let wanted = cells.iter().filter(|_| needed[usize::from(truth)]);
            united(self.code, Vec::new(), wanted.flat_map(|cell| self.assume(condition, truth, cell)).collect())
        })
    }

    /// The parts of the cell in which a condition without `and` and `or` may have this truth.
    fn assume(&self, condition: &Term, truth: bool, cell: &Cell) -> Vec<Cell> {
        let zero = Term::Number(IBig::ZERO);
        let (op, a, b) = match condition {
            Term::Binary(op, operands) if op.is_comparison() => (*op, &operands[0], &operands[1]),
            _ => (Binary::Ne, condition, &zero),
        };
        let (Some(left), Some(right)) = (range_in(a, self.code, cell), range_in(b, self.code, cell)) else {
            return vec![cell.clone()];
        };
        // Every comparison says which of three cases the difference of its sides is in.
        let holds_if = match op {
            Binary::Eq => [false, true, false],
            Binary::Ne => [true, false, true],
            Binary::Lt => [true, false, false],
            Binary::Gt => [false, false, true],
            Binary::Le | Binary::UpTo => [true, true, false],
            _ => [false, true, true],
        };
        let Range { low, high } = left.minus(&right);
        let differences = match holds_if.map(|holds| holds == truth) {
            [true, false, true] if left.point().or(right.point()).is_none() => return vec![cell.clone()],
            [true, false, true] => vec![Range::new(low, -1), Range::new(1, high)],
            [true, equal, _] => vec![Range::new(low, i8::from(equal) - 1)],
            [_, equal, true] => vec![Range::new(!equal, high)],
            _ => vec![Range::only(0)],
        };
        let part = |difference: Range| {
            let (mut cell, difference) = (cell.clone(), difference.meet(&left.minus(&right))?);
            let mut inverter = Inverter::new(self.code, &mut cell);
            inverter.within(a, &right.plus(&difference))?;
            inverter.within(b, &left.minus(&difference))?;
            Some(cell)
        };
        differences.into_iter().filter_map(part).collect()
    }
}
