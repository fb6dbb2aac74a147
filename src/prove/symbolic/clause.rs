//! Clauses on symbolic integers.

use std::rc::Rc;

use dashu_int::IBig;

use super::ledger::Tally;
use super::{Course, Datum, Ending, Explorer, Finished, Logic};
use crate::contract::{Clause, Eval, Integers, Measure, Quantity, Trouble, evaluate};
use crate::isa::RoutineId;
use crate::machine::Limit;
use crate::word::{Binary, Outcome, Trap, Ty};

/// What a clause is about: the arguments and, for an `ensures`, one way in which the run ended.
pub(super) struct Run<'a, L: Logic> {
    explorer: &'a Explorer<'a, L>,
    arguments: &'a [Datum<L::Int>],
    finished: Option<&'a Finished<L>>,
    /// The calls that the clause made before it last forked, and how many of them it has made again.
    calls: Vec<Rc<Call<L>>>,
    repeated: usize,
}

/// How a call ended for each input. A fork that starts over must find the same conditions again, or
/// it could fork without end.
struct Call<L: Logic> {
    routine: RoutineId,
    arguments: Vec<Datum<L::Int>>,
    /// A result of each shape, with the inputs that have one of that shape.
    values: Vec<(Datum<L::Int>, L::Set)>,
    stopped: Option<(Limit, L::Set)>,
}

/// The inputs, by what some clauses say of them.
pub(super) struct Parts<L: Logic> {
    pub holds: L::Set,
    pub fails: L::Set,
    pub undefined: L::Set,
    /// The remaining inputs, if any remain, and a limit that they reached.
    pub stopped: Option<(Limit, L::Set)>,
}

fn stop<L: Logic>(logic: &L, stopped: &mut Option<(Limit, L::Set)>, limit: Limit, inputs: &L::Set) -> Outcome<()> {
    let (_, all) = stopped.get_or_insert((limit, L::NONE));
    *all = logic.or(all, inputs)?;
    Ok(())
}

impl<'a, L: Logic> Run<'a, L> {
    pub fn new(
        explorer: &'a Explorer<'a, L>,
        arguments: &'a [Datum<L::Int>],
        finished: Option<&'a Finished<L>>,
    ) -> Self {
        Run { explorer, arguments, finished, calls: Vec::new(), repeated: 0 }
    }

    pub fn partition(&mut self, clause: &Clause, inputs: &L::Set) -> Outcome<Parts<L>> {
        let (code, logic) = (self.explorer.code, self.explorer.logic);
        let mut parts = Parts { holds: L::NONE, fails: L::NONE, undefined: L::NONE, stopped: None };
        let mut pending = if *inputs == L::NONE { Vec::new() } else { vec![(inputs.clone(), Vec::new())] };
        while let Some((inputs, calls)) = pending.pop() {
            logic.tick()?;
            logic.turn_to(inputs.clone());
            (self.calls, self.repeated) = (calls, 0);
            self.explorer.position.set(clause.place_in(code).unwrap_or(code[self.explorer.routine].span));
            match evaluate(&clause.term, code, self) {
                Ok(truth) => {
                    let is_false = logic.zero(&truth)?;
                    parts.holds = logic.gathered(&parts.holds, &logic.without(&inputs, &is_false)?)?;
                    parts.fails = logic.gathered(&parts.fails, &logic.and(&inputs, &is_false)?)?;
                }
                Err(Trouble::Undetermined) => pending.extend(logic.forks()?.map(|inputs| (inputs, self.calls.clone()))),
                Err(Trouble::Undefined(_)) => parts.undefined = logic.gathered(&parts.undefined, &inputs)?,
                Err(Trouble::Limit(Limit::Memory | Limit::Time)) => return Err(Trap::Exhausted),
                Err(Trouble::Limit(limit)) => stop(logic, &mut parts.stopped, limit, &inputs)?,
            }
        }
        Ok(parts)
    }

    fn explore(&self, routine: RoutineId, arguments: Vec<Datum<L::Int>>) -> Outcome<Call<L>> {
        let (logic, inputs) = (self.explorer.logic, self.explorer.logic.inputs());
        let (mut values, mut stopped) = (Vec::<(Datum<L::Int>, L::Set)>::new(), None);
        let course = Course { horizon: self.explorer.clause_horizon, ..Course::default() };
        let explored = self.explorer.explore(routine, &arguments, inputs.clone(), course, &mut |ending| {
            match ending {
                Ending::Finished(finished) => {
                    let Finished { result: Some(result), inputs, .. } = *finished else { return Ok(()) };
                    match values.iter_mut().find(|(other, _)| other.has_shape_of(&result)) {
                        Some((others, among)) => {
                            *others = result.or_else(logic, &logic.telling(&inputs, among)?, others)?;
                            *among = logic.or(among, &inputs)?;
                        }
                        None => values.push((result, inputs)),
                    }
                }
                Ending::Stopped(limit, inputs) => stop(logic, &mut stopped, limit, &inputs)?,
                Ending::Faulted(_) | Ending::Lingering(_) => {}
            }
            Ok(())
        });
        logic.turn_to(inputs);
        explored.map(|()| Call { routine, arguments, values, stopped })
    }
}

impl<L: Logic> Integers for Run<'_, L> {
    type Int = L::Int;
    type Datum = Datum<L::Int>;

    fn int(&self, number: IBig) -> L::Int {
        number.into()
    }

    fn apply(&self, op: Binary, a: &L::Int, b: &L::Int) -> Eval<L::Int> {
        let logic = self.explorer.logic;
        Ok(match op {
            Binary::Eq if L::known(a).and(L::known(b)).is_none() => {
                logic.flag(logic.equal_among(logic.inputs(), a, b)?)?
            }
            _ => logic.apply(op, a, b, usize::MAX)?,
        })
    }

    fn shift(&self, a: &L::Int, up: i64) -> Eval<L::Int> {
        Ok(self.explorer.logic.shift(a, up, usize::MAX)?)
    }

    fn wrap(&self, a: &L::Int, width: u64, signed: bool) -> Eval<L::Int> {
        Ok(self.explorer.logic.wrap(a, width, signed)?)
    }

    fn measure(&self, measure: Measure, a: &L::Int) -> Eval<L::Int> {
        Ok(self.explorer.logic.measure(measure, a)?)
    }

    fn length_bound(&self, a: &L::Int) -> u64 {
        self.explorer.logic.length(a)
    }

    fn exact(&self, a: &L::Int) -> Eval<IBig> {
        Ok(self.explorer.logic.exact(a)?)
    }

    fn quantity(&self, quantity: Quantity) -> Eval<L::Int> {
        let figure = |finished: &Finished<L>, of: &dyn Fn(&Tally) -> u128| {
            Ok(finished.ledger.figure(self.explorer.logic, of)?)
        };
        match (quantity, self.finished) {
            (Quantity::Steps, Some(finished)) => figure(finished, &|tally| tally.steps.into()),
            (Quantity::Cost, Some(finished)) => figure(finished, &|tally| tally.cost),
            (Quantity::Count(class), Some(finished)) => figure(finished, &|tally| tally.counts.get(class).into()),
            (Quantity::Space | Quantity::Calls(_) | Quantity::StepsOf(_), Some(finished)) => {
                Ok(L::int(finished.marks.get(quantity)))
            }
            _ => Ok(self.datum(quantity)?.number()),
        }
    }

    fn datum(&self, quantity: Quantity) -> Eval<Self::Datum> {
        let datum = match (quantity, self.finished) {
            (Quantity::Argument(position), _) => self.arguments.get(position),
            (Quantity::Result, Some(finished)) => finished.result.as_ref(),
            (Quantity::Output(position), Some(finished)) => finished.outputs.get(position),
            _ => None,
        };
        datum.cloned().ok_or(Trouble::Undefined(String::new()))
    }

    fn number(datum: &Self::Datum) -> L::Int {
        datum.number()
    }

    /// The machine cuts it to its type.
    fn passed(&self, number: L::Int, _: Ty) -> Self::Datum {
        Datum::Number(number)
    }

    fn known(a: &L::Int) -> Option<&IBig> {
        L::known(a)
    }

    fn pass(&mut self) -> Eval<()> {
        Ok(self.explorer.logic.tick()?)
    }

    fn call(&mut self, routine: RoutineId, arguments: Vec<Self::Datum>) -> Eval<Self::Datum> {
        let (logic, earlier) = (self.explorer.logic, self.calls.get(self.repeated));
        let call = match earlier.filter(|call| call.routine == routine && call.arguments == arguments) {
            Some(call) => Rc::clone(call),
            None => {
                let call = Rc::new(self.explore(routine, arguments)?);
                // A number that is the same for all inputs causes no fork, and a fold may ask for millions.
                if let [(Datum::Number(number), among)] = &call.values[..]
                    && L::known(number).is_some()
                    && *among == logic.inputs()
                {
                    return Ok(Datum::Number(number.clone()));
                }
                self.calls.truncate(self.repeated);
                self.calls.push(Rc::clone(&call));
                call
            }
        };
        self.repeated += 1;
        if let Some((limit, inputs)) = &call.stopped
            && logic.decide(inputs)?
        {
            return Err(Trouble::Limit(*limit));
        }
        for (value, among) in &call.values {
            if logic.decide(among)? {
                return Ok(value.clone());
            }
        }
        Err(Trouble::Undefined(String::new()))
    }
}
