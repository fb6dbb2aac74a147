//! Clauses on one run, in unbounded integers.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::evaluate::Evaluator;
use super::runner::Runner;
use super::term::{Fold, Quantity, Term};
use super::{Clause, Counterexample, Eval, Finding, Integers, Measure, Obstacle, Trouble, evaluate, on_integers};
use crate::cost::Counts;
use crate::isa::{Code, RoutineId};
use crate::machine::{Limit, Outcome};
use crate::word::{Binary, Ty, Value, bit_length, wrap};

/// What a pass of a fold counts as, toward the work.
pub(super) const STEPS_PER_PASS: u64 = 100;

pub(super) struct Concrete<'a, 'm> {
    pub code: &'a Code,
    pub arguments: &'a [Value],
    pub run: Option<(&'a Outcome, &'a Counts)>,
    /// Runs the functions that clauses call.
    pub runner: Option<&'a mut Runner<'m>>,
    /// Of all folds so far.
    pub passes: u64,
}

/// The value of a term that names nothing about a run and calls no function.
pub(crate) fn constant(term: &Term, code: &Code) -> Option<IBig> {
    if term.any(&|term| matches!(term, Term::Quantity(_) | Term::Call(..))) {
        return None;
    }
    evaluate(term, code, &mut Concrete { code, arguments: &[], run: None, runner: None, passes: 0 }).ok()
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
        let mut witness = Vec::new();
        let sides = self.sides(&clause.term, &mut witness).ok().flatten();
        let found = Counterexample::new(arguments, steps, clause.text());
        Finding::Broken(Box::new(Counterexample { result, outputs, sides, witness, undefined, ..found }))
    }

    /// The two sides of the comparison that makes a false term false. `witness` gets the values of the
    /// `forall`s around it.
    fn sides(&mut self, mut term: &Term, witness: &mut Vec<(String, IBig)>) -> Eval<Option<(Binary, [IBig; 2])>> {
        let mut evaluator = Evaluator { code: self.code, integers: self, bound: Vec::new() };
        loop {
            term = match term {
                Term::ShortCircuit { deciding, operands } => {
                    &operands[usize::from(*deciding || evaluator.is_true(&operands[0])?)]
                }
                Term::Fold { fold: Fold::All, variable, operands } => {
                    let failing = evaluator.first_pass(operands, |evaluator| Ok(!evaluator.is_true(&operands[2])?))?;
                    witness.extend(failing.iter().map(|value| (variable.clone(), value.clone())));
                    evaluator.bound.extend(failing);
                    &operands[2]
                }
                Term::Binary(op, operands) if op.is_comparison() => {
                    return Ok(Some((*op, [evaluator.number(&operands[0])?, evaluator.number(&operands[1])?])));
                }
                _ => return Ok(None),
            };
        }
    }

    fn given(&self, quantity: Quantity) -> Eval<&Value> {
        let value = match (quantity, self.run) {
            (Quantity::Argument(position), _) => self.arguments.get(position),
            (Quantity::Result, Some((outcome, _))) => outcome.result.as_ref(),
            (Quantity::Output(position), Some((outcome, _))) => outcome.outputs.get(position),
            _ => None,
        };
        value.ok_or_else(|| Trouble::Undefined("the routine halts without a result".into()))
    }
}

impl Integers for Concrete<'_, '_> {
    type Int = IBig;
    type Datum = Value;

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
        // A run that halts before it starts has no log.
        let of_calls =
            |outcome: &Outcome, routine: RoutineId| outcome.calls.get(routine.index()).cloned().unwrap_or_default();
        Ok(match (quantity, self.run) {
            (Quantity::Steps, Some((outcome, _))) => outcome.steps.into(),
            (Quantity::Cost, Some((outcome, _))) => outcome.cost.into(),
            (Quantity::Count(class), Some((_, counts))) => counts.get(class).into(),
            (Quantity::Space, Some((outcome, _))) => outcome.space.unwrap_or_default().into(),
            (Quantity::Calls(routine), Some((outcome, _))) => of_calls(outcome, routine).count.into(),
            (Quantity::StepsOf(routine), Some((outcome, _))) => of_calls(outcome, routine).steps.into(),
            _ => self.given(quantity)?.number(),
        })
    }

    fn datum(&self, quantity: Quantity) -> Eval<Value> {
        self.given(quantity).cloned()
    }

    fn number(datum: &Value) -> IBig {
        datum.number()
    }

    fn passed(&self, number: IBig, ty: Ty) -> Value {
        Value::new(number, ty, self.code.bits)
    }

    fn call(&mut self, routine: RoutineId, arguments: Vec<Value>) -> Eval<Value> {
        let name = &self.code[routine].name;
        let runner = self.runner.as_mut().ok_or(Trouble::Undetermined)?;
        let outcome = runner.run(routine, &arguments).map_err(|stop| {
            stop.limit().map_or_else(|| Trouble::Undefined(format!("`{name}` faults: {}", stop.reason)), Trouble::Limit)
        })?;
        outcome.result.ok_or_else(|| Trouble::Undefined(format!("`{name}` halts without a result")))
    }

    fn known(a: &IBig) -> Option<&IBig> {
        Some(a)
    }

    fn pass(&mut self) -> Eval<()> {
        const BETWEEN_LOOKS: u64 = 1 << 10;
        self.passes += 1;
        let Some(runner) = &mut self.runner else {
            return if self.passes < BETWEEN_LOOKS { Ok(()) } else { Err(Trouble::Undetermined) };
        };
        runner.steps = runner.steps.saturating_add(STEPS_PER_PASS);
        match self.passes.is_multiple_of(BETWEEN_LOOKS) {
            true if self.passes > runner.options.limits.max_steps => Err(Trouble::Limit(Limit::Steps)),
            true if runner.options.is_overdue() => Err(Trouble::Limit(Limit::Time)),
            _ => Ok(()),
        }
    }
}
