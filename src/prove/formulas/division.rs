//! Quotients and remainders, brought to the few kinds that a term can be.

use super::terms::{Condition, Formulas, Int, Node, power};
use crate::contract::Range;
use crate::prove::symbolic::{Logic, Sets};
use crate::word::{Binary, Outcome};

impl Formulas {
    /// Rounded down, by a divisor that [`Node::Operation`] allows.
    pub(super) fn quotient(&self, a: Int, b: Int) -> Outcome<Int> {
        let (dividends, divisors) = (self.range(&a), self.range(&b));
        let range = match b.exponent() {
            Some(0) => return Ok(a),
            Some(places) => Range::new(dividends.low >> places as usize, dividends.high >> places as usize),
            None => dividends.corners(&divisors, |a, b| a / b),
        };
        match (self.node(&a), b.exponent()) {
            (Some(Node::Operation(Binary::Div, a, first)), Some(places)) if let Some(earlier) = first.exponent() => {
                self.quotient(a, power(earlier + places).into())
            }
            _ => self.term(Node::Operation(Binary::Div, a, b), range),
        }
    }

    fn negated_where(&self, condition: Condition, a: Int) -> Outcome<Int> {
        match condition {
            Self::NONE => Ok(a),
            _ => self.choice(condition, self.operation(Binary::Sub, Int::default(), a.clone())?, a),
        }
    }

    /// A choice that is known not to be below `least`, though one of its operands may be.
    fn at_least(&self, least: u8, condition: Condition, then: Int, otherwise: Int) -> Outcome<Int> {
        let choice = self.choice(condition, then, otherwise)?;
        match self.node(&choice) {
            Some(node) if condition != Self::NONE => self.term(node, Range::new(least, self.range(&choice).high)),
            _ => Ok(choice),
        }
    }

    fn magnitude(&self, a: &Int) -> Outcome<Int> {
        self.at_least(0, self.negative(a)?, self.operation(Binary::Sub, Int::default(), a.clone())?, a.clone())
    }

    /// Toward zero. Inputs for which the divisor is zero are not present, and divide by 1.
    pub(super) fn division(&self, op: Binary, a: &Int, b: &Int) -> Outcome<Int> {
        let (dividend, divisor) = (self.magnitude(a)?, self.magnitude(b)?);
        let divisor = self.at_least(1, self.less(&divisor, &Self::int(1))?, Self::int(1), divisor)?;
        let (a_negative, b_negative) = (self.negative(a)?, self.negative(b)?);
        if op == Binary::Div {
            let signs_differ = self.select(a_negative, self.not(&b_negative)?, b_negative)?;
            return self.negated_where(signs_differ, self.quotient(dividend, divisor)?);
        }
        let remainder = match divisor.exponent() {
            Some(0) => Int::default(),
            Some(places) => self.wrap(&dividend, places, false)?,
            None => {
                let greatest = self.range(&dividend).high.min(self.range(&divisor).high - 1);
                self.term(Node::Operation(Binary::Mod, dividend, divisor), Range::new(0, greatest))?
            }
        };
        self.negated_where(a_negative, remainder)
    }
}
