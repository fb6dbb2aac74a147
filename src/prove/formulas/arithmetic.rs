//! Builds terms, and simplifies them by their shapes and ranges.

use dashu_int::IBig;

use super::terms::{Condition, Formulas, Int, Node, power, width};
use crate::contract::{Measure, Range, on_integers};
use crate::prove::symbolic::{Logic, Sets};
use crate::word::{Binary, Outcome, bit_length, wrap};

impl Logic for Formulas {
    type Int = Int;

    fn most_apart(&self) -> usize {
        1
    }

    fn known(a: &Int) -> Option<&IBig> {
        if let Int::Known(number) = a { Some(number) } else { None }
    }

    fn length(&self, a: &Int) -> u64 {
        width(&self.range(a)) + 1
    }

    fn flag(&self, condition: Condition) -> Outcome<Int> {
        self.choice(condition, Self::int(1), Self::int(0))
    }

    fn apply(&self, op: Binary, a: &Int, b: &Int, width: usize) -> Outcome<Int> {
        match (op, a, b) {
            (_, Int::Known(a), Int::Known(b)) => Ok(on_integers(op, a, b).into()),
            (Binary::Eq, ..) => self.flag(self.equal(a, b)?),
            (Binary::Lt, ..) => self.flag(self.less(a, b)?),
            (Binary::Div | Binary::Mod, ..) => self.division(op, a, b),
            _ => self.operation(op, self.unwrapped(a, width), self.unwrapped(b, width)),
        }
    }

    fn equal_among(&self, inputs: Condition, a: &Int, b: &Int) -> Outcome<Condition> {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || self.range(a).meet(&self.range(b)).is_none() {
            return Ok(if a == b { Self::ALL } else { Self::NONE });
        }
        let Int::Known(number) = b else { return self.comparison(Binary::Eq, a.clone(), b.clone()) };
        if inputs != Self::ALL && self.range_among(a, inputs)?.is_none_or(|range| !range.contains(number)) {
            return Ok(Self::NONE);
        }
        let condition = match self.either(a) {
            Some((condition, then, otherwise)) => {
                self.select(condition, truth(then == *number), truth(otherwise == *number))?
            }
            None => self.comparison(Binary::Eq, a.clone(), b.clone())?,
        };
        self.note(a, condition, Range::only(number.clone()));
        Ok(condition)
    }

    fn less(&self, a: &Int, b: &Int) -> Outcome<Condition> {
        let (left, right) = (self.range(a), self.range(b));
        match (a, b) {
            _ if left.high < right.low => Ok(Self::ALL),
            _ if left.low >= right.high || a == b => Ok(Self::NONE),
            (Int::Known(number), _) => self.not(&self.less(b, &Self::int(number + 1))?),
            (_, Int::Known(bound)) => {
                let below = match self.either(a) {
                    Some((condition, then, otherwise)) => {
                        self.select(condition, truth(then < *bound), truth(otherwise < *bound))?
                    }
                    None => self.comparison(Binary::Lt, a.clone(), b.clone())?,
                };
                self.note(a, below, Range::new(left.low, bound - 1));
                self.note(a, self.not(&below)?, Range::new(bound.clone(), left.high));
                Ok(below)
            }
            _ => self.comparison(Binary::Lt, a.clone(), b.clone()),
        }
    }

    fn negative(&self, a: &Int) -> Outcome<Condition> {
        self.less(a, &Int::default())
    }

    fn choose(&self, condition: &Condition, then: &Int, otherwise: &Int) -> Outcome<Int> {
        if then == otherwise {
            return Ok(then.clone());
        }
        if let Some((then, otherwise)) = self.as_flag(then)?.zip(self.as_flag(otherwise)?) {
            return self.flag(self.select_briefly(*condition, then, otherwise)?);
        }
        // Unsigned words are held as signed ones. Choosing among the former lets the two readings cancel.
        if let Some(Node::Wrap { width, signed: true, .. }) =
            [then, otherwise].into_iter().find_map(|it| self.wrapping(it))
            && let Some((then, otherwise)) = self.as_unsigned(then, width).zip(self.as_unsigned(otherwise, width))
        {
            return self.wrap(&self.choice(*condition, then, otherwise)?, width, true);
        }
        self.choice(*condition, then.clone(), otherwise.clone())
    }

    fn shift(&self, a: &Int, up: i64, width: usize) -> Outcome<Int> {
        if up < 0 {
            return self.quotient(a.clone(), power(up.unsigned_abs().min(self.length(a))).into());
        }
        self.admit(up.unsigned_abs())?;
        self.operation(Binary::Mul, self.unwrapped(a, width), power(up.unsigned_abs()).into())
    }

    fn wrap(&self, a: &Int, width: u64, signed: bool) -> Outcome<Int> {
        if let Int::Known(number) = a {
            return Ok(wrap(number.clone(), width, signed).into());
        }
        self.admit(width)?;
        let range = Range::of_width(width, signed);
        match self.node(a) {
            _ if self.range(a).is_within(&range) => Ok(a.clone()),
            Some(Node::Wrap { of, width: wider, .. }) if wider >= width => self.wrap(&of, width, signed),
            _ => self.term(Node::Wrap { of: a.clone(), width, signed }, range),
        }
    }

    fn measure(&self, measure: Measure, a: &Int) -> Outcome<Int> {
        let length = bit_length(&self.range(a).high);
        match measure {
            Measure::Ones => self.ones(a, 0, length),
            Measure::Length => (0..length).try_fold(Int::default(), |shorter, position| {
                self.choose(&self.less(a, &power(position).into())?, &shorter, &Self::int(position + 1))
            }),
            Measure::TrailingZeros { of_zero } => (0..length).try_rfold(Self::int(of_zero), |more, position| {
                self.choose(&self.zero(&self.bit(a, position)?)?, &more, &Self::int(position))
            }),
        }
    }

    fn exact(&self, a: &Int) -> Outcome<IBig> {
        // Where there are no inputs, any number is right.
        let Some(Range { mut low, mut high }) = self.range_among(a, self.inputs())? else { return Ok(IBig::ZERO) };
        while low < high {
            let middle: IBig = (&low + &high + IBig::ONE) >> 1_usize;
            if self.decide(&self.less(a, &middle.clone().into())?)? {
                high = middle - 1;
            } else {
                low = middle;
            }
        }
        Ok(low)
    }

    fn cases(&self, a: &Int, inputs: &Condition, most: usize) -> Outcome<Option<Vec<(IBig, Condition)>>> {
        let (Range { low: mut value, high }, mut left, mut cases) = (self.range(a), *inputs, Vec::new());
        while left != Self::NONE && cases.len() < most {
            let is_value = if value == high { Self::ALL } else { self.less(a, &Self::int(&value + 1))? };
            let case = self.and(&left, &is_value)?;
            cases.extend((case != Self::NONE).then(|| (value.clone(), case)));
            (left, value) = (self.without(&left, &is_value)?, value + 1);
        }
        Ok((left == Self::NONE).then_some(cases))
    }
}

fn truth(holds: bool) -> Condition {
    if holds { Formulas::ALL } else { Formulas::NONE }
}

/// The range of `+ - * and or xor`.
fn range_of(op: Binary, a: &Range, b: &Range) -> Range {
    let both = a.join(b);
    match op {
        Binary::Add => a.plus(b),
        Binary::Sub => a.minus(b),
        Binary::Mul => a.corners(b, |a, b| a * b),
        Binary::And if both.is_natural() => Range::new(0, (&a.high).min(&b.high).clone()),
        Binary::And if a.is_natural() => Range::new(0, a.high.clone()),
        Binary::And if b.is_natural() => Range::new(0, b.high.clone()),
        _ => Range::of_width(width(&both), !both.is_natural()),
    }
}

impl Formulas {
    pub(super) fn choice(&self, condition: Condition, then: Int, otherwise: Int) -> Outcome<Int> {
        let range = self.range(&then).join(&self.range(&otherwise));
        match condition {
            Self::NONE => Ok(otherwise),
            _ if condition == Self::ALL || then == otherwise => Ok(then),
            _ => self.term(Node::Choice(condition, then, otherwise), range),
        }
    }

    /// The parts of a choice between two numbers.
    fn either(&self, a: &Int) -> Option<(Condition, IBig, IBig)> {
        let Node::Choice(condition, Int::Known(then), Int::Known(otherwise)) = self.node(a)? else { return None };
        Some((condition, then, otherwise))
    }

    /// Where it is 1, if it is a truth value by its shape.
    fn as_flag(&self, a: &Int) -> Outcome<Option<Condition>> {
        let is_plain = Self::known(a).is_some() || self.either(a).is_some();
        (is_plain && self.range(a).is_within(&Range::new(0, 1))).then(|| self.equal(a, &Self::int(1))).transpose()
    }

    fn wrapping(&self, a: &Int) -> Option<Node> {
        self.node(a).filter(|node| matches!(node, Node::Wrap { .. }))
    }

    /// A natural number whose low `width` bits stand for `a` as a signed one, if it has one at hand.
    fn as_unsigned(&self, a: &Int, width: u64) -> Option<Int> {
        match self.node(a) {
            Some(Node::Wrap { of, width: own, signed: true }) if own == width => {
                self.range(&of).is_within(&Range::of_width(width, false)).then_some(of)
            }
            _ => self.range(a).is_within(&Range::of_width(width - 1, false)).then(|| a.clone()),
        }
    }

    /// A number with the same low `bits`, so that a chain of operations wraps only once. It is never
    /// much longer, or ranges would double with each product.
    fn unwrapped(&self, a: &Int, bits: usize) -> Int {
        match self.node(a) {
            Some(Node::Wrap { of, width, .. }) if width >= bits as u64 && self.length(&of) <= 2 * width + 8 => of,
            _ => a.clone(),
        }
    }

    /// One of `+ - * and or xor`.
    pub(super) fn operation(&self, op: Binary, a: Int, b: Int) -> Outcome<Int> {
        let (a, b) = if op != Binary::Sub && a > b { (b, a) } else { (a, b) };
        if let Int::Known(number) = &b
            && let Some(simpler) = self.with_number(op, &a, number)?
        {
            return Ok(simpler);
        }
        if matches!(op, Binary::And | Binary::Or | Binary::Xor)
            && let Some((a, b)) = self.as_flag(&a)?.zip(self.as_flag(&b)?)
        {
            let [then, otherwise] =
                [1, 0].map(|a| [1, 0].map(|b| truth(on_integers(op, &a.into(), &b.into()).is_one())));
            return self.flag(self.select_briefly(
                a,
                self.select(b, then[0], then[1])?,
                self.select(b, otherwise[0], otherwise[1])?,
            )?);
        }
        let (left, right) = (self.range(&a), self.range(&b));
        for (switch, range, other) in [(&a, &left, &b), (&b, &right, &a)] {
            // A mask of all bits or none, like a factor of 1 or 0, keeps the other operand or nothing.
            if (op == Binary::And && *range == Range::new(-1, 0)) || (op == Binary::Mul && *range == Range::new(0, 1)) {
                return self.choose(&self.zero(switch)?, &Int::default(), other);
            }
        }
        match op {
            Binary::Sub | Binary::Xor if a == b => Ok(Int::default()),
            Binary::And | Binary::Or if a == b => Ok(a),
            _ => self.term(Node::Operation(op, a, b), range_of(op, &left, &right)),
        }
    }

    /// A simpler term for an operation whose second operand is known, if there is one.
    fn with_number(&self, op: Binary, a: &Int, number: &IBig) -> Outcome<Option<Int>> {
        let on = |a: &IBig| Int::Known(on_integers(op, a, number));
        if let Some((condition, then, otherwise)) = self.either(a) {
            return self.choose(&condition, &on(&then), &on(&otherwise)).map(Some);
        }
        Ok(Some(match (op, i8::try_from(number).ok(), self.node(a)) {
            _ if let Int::Known(a) = a => on(a),
            (Binary::Sub, ..) => self.operation(Binary::Add, a.clone(), Self::int(-number))?,
            (Binary::Add | Binary::Or | Binary::Xor, Some(0), _)
            | (Binary::Mul, Some(1), _)
            | (Binary::And, Some(-1), _) => a.clone(),
            (Binary::Mul | Binary::And, Some(0), _) | (Binary::Or, Some(-1), _) => number.clone().into(),
            (Binary::Xor, Some(-1), _) => self.operation(Binary::Sub, Self::int(-1), a.clone())?,
            (Binary::And, ..) if let Some(width) = Self::int(number + 1).exponent() => self.wrap(a, width, false)?,
            (_, _, Some(Node::Operation(inner, a, Int::Known(first)))) if inner == op => {
                self.operation(op, a, on(&first))?
            }
            _ => return Ok(None),
        }))
    }

    fn bit(&self, a: &Int, position: u64) -> Outcome<Int> {
        self.wrap(&self.quotient(a.clone(), power(position).into())?, 1, false)
    }

    /// Among the bits from `start` up to `end`, summed in halves.
    fn ones(&self, a: &Int, start: u64, end: u64) -> Outcome<Int> {
        let middle = start.midpoint(end);
        match end - start {
            0 => Ok(Int::default()),
            1 => self.bit(a, start),
            _ => self.operation(Binary::Add, self.ones(a, start, middle)?, self.ones(a, middle, end)?),
        }
    }
}
