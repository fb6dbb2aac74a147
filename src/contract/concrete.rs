//! Clauses on one run, in unbounded integers.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::runner::Runner;
use super::term::{Quantity, Term};
use super::{Clause, Counterexample, Eval, Finding, Integers, Measure, Obstacle, Trouble, evaluate, on_integers};
use crate::cost::Counts;
use crate::isa::{Code, RoutineId};
use crate::machine::Outcome;
use crate::word::{Binary, Value, bit_length, wrap};

pub(super) struct Concrete<'a, 'm> {
    pub code: &'a Code,
    pub arguments: &'a [Value],
    pub run: Option<(&'a Outcome, &'a Counts)>,
    /// Runs the functions that clauses call.
    pub runner: Option<&'a mut Runner<'m>>,
}

/// The value of a term that names nothing about a run and calls no function.
pub(crate) fn constant(term: &Term, code: &Code) -> Option<IBig> {
    if term.any(&|term| matches!(term, Term::Quantity(_) | Term::Call(..))) {
        return None;
    }
    evaluate(term, code, &mut Concrete { code, arguments: &[], run: None, runner: None }).ok()
}

impl Concrete<'_, '_> {
    pub fn holds(&mut self, clause: &Clause) -> Eval<bool> {
        Ok(!evaluate(&clause.term, self.code, self)?.is_zero())
    }

    /// What to report of a clause that is false, or that has no value because of `trouble`.
    #[cold]
    pub fn finding(&mut self, clause: &Clause, trouble: Option<Trouble>) -> Finding {
        let arguments = self.arguments.to_vec();
        let undefined = match trouble {
            Some(Trouble::Limit(limit)) => {
                return Finding::Undecided(Box::new(Obstacle { limit, arguments, line: None }));
            }
            Some(Trouble::Undefined(why)) => Some(why),
            Some(Trouble::Undetermined) | None => None,
        };
        let (result, steps) = self.run.map_or((None, 0), |(outcome, _)| (outcome.result.clone(), outcome.steps));
        let outputs = self.run.map(|(outcome, _)| outcome.named_outputs(self.code)).unwrap_or_default();
        let sides = self.sides(&clause.term).ok().flatten();
        let found = Counterexample::new(arguments, steps, clause.text());
        Finding::Broken(Box::new(Counterexample { result, outputs, sides, undefined, ..found }))
    }

    /// The two sides of the comparison that makes a false term false.
    fn sides(&mut self, mut term: &Term) -> Eval<Option<(Binary, [IBig; 2])>> {
        while let Term::ShortCircuit { deciding, operands } = term {
            let first_decides = !deciding && evaluate(&operands[0], self.code, self)?.is_zero();
            term = &operands[usize::from(!first_decides)];
        }
        Ok(match term {
            Term::Binary(op, operands) if op.is_comparison() => {
                Some((*op, [evaluate(&operands[0], self.code, self)?, evaluate(&operands[1], self.code, self)?]))
            }
            _ => None,
        })
    }
}

impl Integers for Concrete<'_, '_> {
    type Int = IBig;

    fn int(&self, number: IBig) -> IBig {
        number
    }

    fn apply(&self, op: Binary, a: &IBig, b: &IBig) -> Eval<IBig> {
        Ok(on_integers(op, a, b))
    }

    fn shift(&self, a: &IBig, up: i64) -> Eval<IBig> {
        Ok(if up >= 0 { a << up as usize } else { a >> up.unsigned_abs() as usize })
    }

    fn wrap(&self, a: &IBig, width: u64, signed: bool) -> Eval<IBig> {
        Ok(wrap(a.clone(), width, signed))
    }

    fn measure(&self, measure: Measure, a: &IBig) -> Eval<IBig> {
        Ok(match measure {
            Measure::Ones => a.unsigned_abs().count_ones().into(),
            Measure::Length => bit_length(a).into(),
            Measure::TrailingZeros { of_zero } => a.trailing_zeros().map_or(of_zero, |zeros| zeros as u64).into(),
        })
    }

    fn length_bound(&self, a: &IBig) -> u64 {
        bit_length(a)
    }

    fn exact(&self, a: &IBig) -> Eval<IBig> {
        Ok(a.clone())
    }

    fn quantity(&self, quantity: Quantity) -> Eval<IBig> {
        let value = match (quantity, self.run) {
            (Quantity::Argument(position), _) => self.arguments.get(position).map(Value::number),
            (Quantity::Result, Some((outcome, _))) => outcome.result.as_ref().map(Value::number),
            (Quantity::Output(position), Some((outcome, _))) => outcome.outputs.get(position).map(Value::number),
            (Quantity::Steps, Some((outcome, _))) => Some(outcome.steps.into()),
            (Quantity::Cost, Some((outcome, _))) => Some(outcome.cost.into()),
            (Quantity::Count(class), Some((_, counts))) => Some(counts.get(class).into()),
            (_, None) => None,
        };
        value.ok_or_else(|| Trouble::Undefined("the routine halts without a result".into()))
    }

    fn call(&mut self, routine: RoutineId, arguments: Vec<IBig>) -> Eval<IBig> {
        let (code, name) = (self.code, &self.code[routine].name);
        let types =
            code.receivers(routine, arguments.len()).into_iter().flatten().map(|formal| code.ty_of(formal.parameter));
        let arguments: Vec<Value> =
            arguments.into_iter().zip(types).map(|(number, ty)| Value::new(number, ty, code.bits)).collect();
        let runner = self.runner.as_mut().ok_or(Trouble::Undetermined)?;
        let outcome = runner.run(routine, &arguments).map_err(|stop| {
            stop.limit().map_or_else(|| Trouble::Undefined(format!("`{name}` faults: {}", stop.reason)), Trouble::Limit)
        })?;
        outcome
            .result
            .map(|result| result.number())
            .ok_or_else(|| Trouble::Undefined(format!("`{name}` halts without a result")))
    }
}
