//! Clauses on symbolic integers.

use dashu_int::IBig;

use super::datum::Datum;
use super::diagrams::Bit;
use super::explore::{Ending, Explorer, Finished};
use super::integer::Int;
use super::ledger::Tally;
use crate::contract::{Clause, Eval, Integers, Measure, Quantity, Trouble, evaluate};
use crate::isa::RoutineId;
use crate::machine::Limit;
use crate::word::{Binary, Outcome, Trap, Ty};

/// What a clause is about: the arguments and, for an `ensures`, one way in which the run ended.
pub(super) struct Run<'a> {
    explorer: &'a Explorer<'a>,
    arguments: &'a [Datum],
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
    pub fn before(explorer: &'a Explorer<'a>, arguments: &'a [Datum]) -> Run<'a> {
        Run { explorer, arguments, finished: None }
    }

    pub fn after(explorer: &'a Explorer<'a>, arguments: &'a [Datum], finished: &'a Finished) -> Run<'a> {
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
    type Datum = Datum;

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
        let figure = |finished: &Finished, of: &dyn Fn(&Tally) -> u128| {
            Ok(finished.ledger.figure(self.explorer.diagrams, of)?)
        };
        match (quantity, self.finished) {
            (Quantity::Steps, Some(finished)) => figure(finished, &|tally| tally.steps.into()),
            (Quantity::Cost, Some(finished)) => figure(finished, &|tally| tally.cost),
            (Quantity::Count(class), Some(finished)) => figure(finished, &|tally| tally.counts.get(class).into()),
            (Quantity::Space | Quantity::Calls(_) | Quantity::StepsOf(_), Some(finished)) => {
                Ok(Int::known(finished.marks.get(quantity)))
            }
            _ => Ok(self.datum(quantity)?.number()),
        }
    }

    fn datum(&self, quantity: Quantity) -> Eval<Datum> {
        let datum = match (quantity, self.finished) {
            (Quantity::Argument(position), _) => self.arguments.get(position),
            (Quantity::Result, Some(finished)) => finished.result.as_ref(),
            (Quantity::Output(position), Some(finished)) => finished.outputs.get(position),
            _ => None,
        };
        datum.cloned().ok_or(Trouble::Undefined(String::new()))
    }

    fn number(datum: &Datum) -> Int {
        datum.number()
    }

    /// The machine cuts it to its type.
    fn passed(&self, number: Int, _: Ty) -> Datum {
        Datum::Number(number)
    }

    fn known(a: &Int) -> Option<&IBig> {
        if let Int::Known(number) = a { Some(number) } else { None }
    }

    fn pass(&mut self) -> Eval<()> {
        Ok(self.explorer.diagrams.tick()?)
    }

    fn call(&mut self, routine: RoutineId, arguments: Vec<Datum>) -> Eval<Datum> {
        let diagrams = self.explorer.diagrams;
        let inputs = diagrams.inputs.borrow().clone();
        // A result of each shape, with the inputs that have one of that shape.
        let (mut values, mut undefined, mut limit) = (Vec::<(Datum, Bit)>::new(), Bit::FALSE, None);
        let explored = self.explorer.explore(routine, &arguments, inputs.clone(), None, &mut |ending| {
            match ending {
                Ending::Finished(finished) => match finished.result {
                    None => undefined = diagrams.or(&undefined, &finished.inputs)?,
                    Some(result) => match values.iter_mut().find(|(other, _)| other.has_shape_of(&result)) {
                        Some((others, among)) => {
                            *others = result.or_else(diagrams, &finished.inputs, others)?;
                            *among = diagrams.or(among, &finished.inputs)?;
                        }
                        None => values.push((result, finished.inputs)),
                    },
                },
                Ending::Faulted(inputs) => undefined = diagrams.or(&undefined, &inputs)?,
                Ending::Stopped(reached) => limit = Some(reached),
            }
            Ok(())
        });
        diagrams.inputs.replace(inputs);
        explored?;
        if let Some(limit) = limit {
            return Err(Trouble::Limit(limit));
        }
        if !diagrams.decide(&undefined)? {
            for (value, among) in values {
                if diagrams.decide(&among)? {
                    return Ok(value);
                }
            }
        }
        Err(Trouble::Undefined(String::new()))
    }
}
