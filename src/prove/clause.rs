//! Clauses on symbolic integers.

use dashu_int::IBig;

use super::diagrams::Bit;
use super::explore::{Ending, Explorer, Finished};
use super::integer::Int;
use crate::contract::{Clause, Eval, Integers, Measure, Quantity, Trouble, evaluate};
use crate::isa::RoutineId;
use crate::machine::Limit;
use crate::word::{Binary, Outcome, Trap};

/// What a clause is about: the arguments and, for an `ensures`, one way in which the run ended.
pub(super) struct Run<'a> {
    explorer: &'a Explorer<'a>,
    arguments: &'a [Int],
    finished: Option<&'a Finished>,
}

/// The inputs, by what a clause says of them.
pub(super) struct Parts {
    pub holds: Bit,
    pub fails: Bit,
    pub undefined: Bit,
    /// The limit that the remaining inputs reached, if any remain.
    pub limit: Option<Limit>,
}

impl<'a> Run<'a> {
    pub fn before(explorer: &'a Explorer<'a>, arguments: &'a [Int]) -> Run<'a> {
        Run { explorer, arguments, finished: None }
    }

    pub fn after(explorer: &'a Explorer<'a>, arguments: &'a [Int], finished: &'a Finished) -> Run<'a> {
        Run { explorer, arguments, finished: Some(finished) }
    }

    pub fn partition(&mut self, clause: &Clause, inputs: &Bit) -> Outcome<Parts> {
        let (code, diagrams) = (self.explorer.code, self.explorer.diagrams);
        let mut parts = Parts { holds: Bit::FALSE, fails: Bit::FALSE, undefined: Bit::FALSE, limit: None };
        let mut pending: Vec<Bit> = (!inputs.is_false()).then(|| inputs.clone()).into_iter().collect();
        while let Some(inputs) = pending.pop() {
            diagrams.tick()?;
            diagrams.inputs.replace(inputs.clone());
            self.explorer.position.set(clause.place_in(code).unwrap_or(code[self.explorer.routine].span));
            match evaluate(&clause.term, code, self) {
                Ok(truth) => {
                    parts.holds = diagrams.or(&parts.holds, &diagrams.and(&inputs, &truth.bit(0))?)?;
                    parts.fails = diagrams.or(&parts.fails, &diagrams.without(&inputs, &truth.bit(0))?)?;
                }
                Err(Trouble::Undetermined) => pending.extend(diagrams.forks()?),
                Err(Trouble::Undefined(_)) => parts.undefined = diagrams.or(&parts.undefined, &inputs)?,
                Err(Trouble::Limit(Limit::Memory | Limit::Time)) => return Err(Trap::Exhausted),
                Err(Trouble::Limit(limit)) => parts.limit = Some(limit),
            }
        }
        Ok(parts)
    }
}

impl Integers for Run<'_> {
    type Int = Int;

    fn int(&self, number: IBig) -> Int {
        Int::Known(number)
    }

    fn apply(&self, op: Binary, a: &Int, b: &Int) -> Eval<Int> {
        let diagrams = self.explorer.diagrams;
        Ok(match op {
            Binary::Eq => Int::from_truth(diagrams.equal_among(diagrams.inputs.borrow().clone(), a, b)?),
            _ => diagrams.apply(op, a, b, usize::MAX)?,
        })
    }

    fn shift(&self, a: &Int, up: i64) -> Eval<Int> {
        Ok(self.explorer.diagrams.shift(a, up, usize::MAX)?)
    }

    fn wrap(&self, a: &Int, width: u64, signed: bool) -> Eval<Int> {
        Ok(self.explorer.diagrams.wrap(a, width, signed)?)
    }

    fn measure(&self, measure: Measure, a: &Int) -> Eval<Int> {
        Ok(self.explorer.diagrams.measure(measure, a)?)
    }

    fn length_bound(&self, a: &Int) -> u64 {
        a.len() as u64
    }

    fn exact(&self, a: &Int) -> Eval<IBig> {
        Ok(self.explorer.diagrams.exact(a)?)
    }

    fn quantity(&self, quantity: Quantity) -> Eval<Int> {
        let diagrams = self.explorer.diagrams;
        let value = match (quantity, self.finished) {
            (Quantity::Argument(position), _) => self.arguments.get(position).cloned(),
            (Quantity::Result, Some(finished)) => finished.result.clone(),
            (Quantity::Output(position), Some(finished)) => finished.outputs.get(position).cloned(),
            (Quantity::Steps, Some(finished)) => Some(finished.ledger.figure(diagrams, |tally| tally.steps.into())?),
            (Quantity::Cost, Some(finished)) => Some(finished.ledger.figure(diagrams, |tally| tally.cost)?),
            (Quantity::Count(class), Some(finished)) => {
                Some(finished.ledger.figure(diagrams, |tally| tally.counts.get(class).into())?)
            }
            (_, None) => None,
        };
        value.ok_or(Trouble::Undefined(String::new()))
    }

    fn call(&mut self, routine: RoutineId, arguments: Vec<Int>) -> Eval<Int> {
        let diagrams = self.explorer.diagrams;
        let inputs = diagrams.inputs.borrow().clone();
        let (mut value, mut undefined, mut limit) = (None, Bit::FALSE, None);
        let explored = self.explorer.explore(routine, &arguments, inputs.clone(), &mut |ending| {
            match ending {
                Ending::Finished(finished) => match (finished.result, &value) {
                    (Some(result), Some(others)) => value = Some(diagrams.choose(&finished.inputs, &result, others)?),
                    (Some(result), None) => value = Some(result),
                    (None, _) => undefined = diagrams.or(&undefined, &finished.inputs)?,
                },
                Ending::Faulted(inputs) => undefined = diagrams.or(&undefined, &inputs)?,
                Ending::Stopped(reached) => limit = Some(reached),
            }
            Ok(())
        });
        diagrams.inputs.replace(inputs);
        explored?;
        match (limit, value) {
            (Some(limit), _) => Err(Trouble::Limit(limit)),
            (None, Some(value)) if !diagrams.decide(&undefined)? => Ok(value),
            _ => Err(Trouble::Undefined(String::new())),
        }
    }
}
