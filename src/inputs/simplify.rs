//! Shrinks an input that has arrays: first their lengths, then the values.

use dashu_int::IBig;
use dashu_int::ops::{Abs, UnsignedAbs};

use super::shrink::halvings;
use crate::word::Value;

/// The elements that all attempts together may hold.
const MOST_ELEMENTS: usize = 1 << 23;

/// Whether an input still fails; `None` once the budget is spent.
type Fails<'a> = &'a mut dyn FnMut(&[Value]) -> Option<bool>;

struct Simplifier<'a> {
    /// Whether an argument's dimension can have another length.
    is_open: &'a dyn Fn(usize, usize) -> bool,
    fails: Fails<'a>,
    best: Vec<Value>,
    spent: usize,
}

/// Shows ever smaller inputs to `fails`. The last that it accepts is the smallest.
pub(super) fn simplify(input: Vec<Value>, is_open: &dyn Fn(usize, usize) -> bool, fails: Fails) {
    let mut simplifier = Simplifier { is_open, fails, best: input, spent: 0 };
    loop {
        let before = simplifier.best.clone();
        if simplifier.shorten().and_then(|()| simplifier.lower()).is_none() || simplifier.best == before {
            return;
        }
    }
}

/// Fewer words come first, then smaller magnitudes, then fewer negative numbers.
fn weight(input: &[Value]) -> (usize, IBig) {
    let words: Vec<&Value> = input.iter().flat_map(Value::words).collect();
    let rows: usize = input.iter().filter_map(Value::elements).map(<[Value]>::len).sum();
    (words.len() + rows, words.iter().map(|word| 2 * word.number().abs() + u8::from(word.is_negative())).sum())
}

/// The length of a dimension, by the first row.
fn length(array: &Value, depth: usize) -> Option<usize> {
    Some((0..depth).try_fold(array, |row, _| row.elements()?.first())?.elements()?.len())
}

/// The array without these indices, in each dimension that `is_cut`.
fn without(
    array: &Value,
    indices: &std::ops::Range<usize>,
    depth: usize,
    is_cut: &dyn Fn(usize, usize) -> bool,
) -> Value {
    let Some(items) = array.elements() else { return array.clone() };
    let kept = items.iter().enumerate().filter(|(index, _)| !(indices.contains(index) && is_cut(depth, items.len())));
    Value::list(kept.map(|(_, item)| without(item, indices, depth + 1, is_cut)).collect())
}

/// Each word replaced by the number that `change` gives it, if its type holds that.
fn changed(value: &Value, change: &mut dyn FnMut(IBig) -> IBig) -> Value {
    match value.elements() {
        Some(items) => Value::list(items.iter().map(|item| changed(item, change)).collect()),
        None => Value::exact(&change(value.number()), value.ty(), value.bits()).unwrap_or_else(|| value.clone()),
    }
}

impl Simplifier<'_> {
    /// Whether the input is smaller and still fails, and so is now the best.
    fn attempt(&mut self, input: Vec<Value>) -> Option<bool> {
        let weight = weight(&input);
        self.spent = Some(self.spent + weight.0).filter(|&spent| spent < MOST_ELEMENTS)?;
        let is_better = weight < self::weight(&self.best) && (self.fails)(&input)?;
        if is_better {
            self.best = input;
        }
        Some(is_better)
    }

    fn shorten(&mut self) -> Option<()> {
        for position in 0..self.best.len() {
            let mut depth = 0;
            while let Some(len) = length(&self.best[position], depth) {
                for size in halvings(len).filter(|_| (self.is_open)(position, depth)) {
                    let mut start = 0;
                    while length(&self.best[position], depth).is_some_and(|len| start < len) {
                        start += if self.remove(position, depth, start..start + size)? { 0 } else { size };
                    }
                }
                depth += 1;
            }
        }
        Some(())
    }

    /// Takes some indices out of one dimension, or out of all that are as long. The scalars may be indices
    /// that have to move down.
    fn remove(&mut self, position: usize, depth: usize, indices: std::ops::Range<usize>) -> Option<bool> {
        let len = length(&self.best[position], depth)?;
        let mut alone = self.best.clone();
        alone[position] = without(&alone[position], &indices, 0, &|level, _| level == depth);
        let alike =
            |(other, array)| without(array, &indices, 0, &|level, its| its == len && (self.is_open)(other, level));
        let together: Vec<Value> = self.best.iter().enumerate().map(alike).collect();
        let mut lowered = |number: IBig| if number >= indices.end.into() { number - indices.len() } else { number };
        let mut candidates = if together == alone { vec![alone] } else { vec![alone, together] };
        for input in candidates.clone() {
            let moved =
                input.iter().map(|it| if it.elements().is_some() { it.clone() } else { changed(it, &mut lowered) });
            candidates.extend(Some(moved.collect()).filter(|moved| *moved != input));
        }
        candidates.into_iter().try_fold(false, |is_done, input| Some(is_done || self.attempt(input)?))
    }

    /// `change` is given each word's place and its number.
    fn attempt_with(&mut self, change: impl Fn(usize, IBig) -> IBig) -> Option<bool> {
        let mut places = 0..;
        let input = self.best.iter().map(|it| changed(it, &mut |number| change(places.next().unwrap_or(0), number)));
        self.attempt(input.collect())
    }

    fn numbers(&self) -> Vec<IBig> {
        self.best.iter().flat_map(Value::words).map(Value::number).collect()
    }

    fn lower(&mut self) -> Option<()> {
        let mut distinct = self.numbers();
        distinct.sort();
        distinct.dedup();
        // Often only the order of the values matters.
        self.attempt_with(|_, number| distinct.partition_point(|other| *other < number).into())?;
        for place in 0..self.numbers().len() {
            self.descend(place, true)?;
            self.descend(place, false)?;
        }
        Some(())
    }

    /// Moves a word toward zero, alone or `with_equals`.
    fn descend(&mut self, place: usize, with_equals: bool) -> Option<()> {
        let mut current = self.numbers().swap_remove(place);
        let mut try_as = |current: &mut IBig, target: IBig| {
            let moves = |at: usize, number: &IBig| at == place || (with_equals && number == current);
            let is_moved = self.attempt_with(|at, number| if moves(at, &number) { target.clone() } else { number })?;
            if is_moved {
                *current = target;
            }
            Some(is_moved)
        };
        for small in 0..4_u8 {
            if IBig::from(small) >= current.clone().abs() || try_as(&mut current, small.into())? {
                break;
            }
        }
        let mut stride = IBig::from((&current).unsigned_abs() >> 1) * current.signum();
        while !stride.is_zero() {
            let target = &current - &stride;
            if stride.clone().abs() > current.clone().abs() || !try_as(&mut current, target)? {
                stride /= 2;
            }
        }
        Some(())
    }
}
