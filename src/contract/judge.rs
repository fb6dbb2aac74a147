//! Runs a routine on one input and holds it to its contract.

use super::concrete::Concrete;
use super::margin::Spent;

use super::runner::{Runner, work_per_start, work_per_step};
use super::term::{Quantity, Term};
use super::{Clause, Contract, Counterexample, Finding, Meter, Obstacle, Range, Trouble};
use crate::cost::Counts;
use crate::isa::Code;
use crate::machine::{Host, Limit, Options, Outcome, Stop};
use crate::word::Value;

/// The work after which a run is first held to the bounds on its steps and its cost.
const FIRST_LOOK: u64 = 1 << 20;

pub(crate) struct Judge<'a> {
    pub(super) code: &'a Code,
    pub(super) contract: &'a Contract,
    pub(super) ensures: &'a [Clause],
    runner: Runner<'a>,
    /// What it reads from each run, if it measures.
    pub(super) meter: Option<Meter<'a>>,
    /// The inputs that it has looked at.
    trials: u64,
    work_per_start: u64,
}

impl<'a> Judge<'a> {
    pub fn new(code: &'a Code, contract: &'a Contract, options: Options<'a>) -> Judge<'a> {
        let detailed = contract.needs(|quantity| matches!(quantity, Quantity::Count(_)));
        let patience = if contract.needs(Quantity::is_effort) {
            (FIRST_LOOK / work_per_step(code.bits)).max(4096)
        } else {
            u64::MAX
        };
        let by_space = options.by_space || contract.needs(|quantity| quantity == Quantity::Space);
        let by_call =
            options.by_call || contract.needs(|quantity| matches!(quantity, Quantity::Calls(_) | Quantity::StepsOf(_)));
        let runner = Runner::new(code, Options { detailed, by_space, by_call, ..options }, patience);
        let work_per_start = work_per_start(code, contract.routine);
        Judge { code, contract, ensures: &contract.ensures, runner, meter: None, trials: 0, work_per_start }
    }

    /// A judge that looks at `requires` and faults only, and takes a run's cost from the meter.
    pub fn measuring(self, meter: Meter<'a>) -> Judge<'a> {
        let runner = Runner::new(self.code, meter.options(self.runner.options), u64::MAX);
        Judge { ensures: &[], runner, meter: Some(meter), ..self }
    }

    /// About the nanoseconds that it has worked, the same every time.
    pub fn work(&self) -> u64 {
        // Making an input and evaluating the clauses is worth some hundred steps.
        let steps = self.runner.steps.saturating_add(100 * self.trials);
        steps
            .saturating_mul(work_per_step(self.code.bits))
            .saturating_add(self.trials.saturating_mul(self.work_per_start))
    }

    /// The steps of all its runs, those of the functions in clauses too.
    pub fn steps(&self) -> u64 {
        self.runner.steps
    }

    /// The first `requires` on the word length alone that is false.
    pub fn excluded_length(&mut self) -> Option<&'a Clause> {
        let on_length = self.contract.requires.iter().filter(|clause| !clause.mentions(|_| true));
        on_length.into_iter().find(|clause| self.is_false(clause, &[]))
    }

    /// The `requires` that the arguments break.
    pub fn unmet(&mut self, arguments: &[Value]) -> Vec<&'a Clause> {
        self.contract.requires.iter().filter(|clause| self.is_false(clause, arguments)).collect()
    }

    fn is_false(&mut self, clause: &Clause, arguments: &[Value]) -> bool {
        self.concrete(arguments, None).holds(clause).is_ok_and(|holds| !holds)
    }

    fn concrete<'b>(&'b mut self, arguments: &'b [Value], run: Option<(&'b Outcome, &'b Counts)>) -> Concrete<'b, 'a> {
        Concrete { code: self.code, arguments, run, runner: Some(&mut self.runner), passes: 0 }
    }

    #[cfg(feature = "jit")]
    pub(super) fn sweep(
        &mut self,
        sweep: &crate::machine::Sweep,
        batch: &crate::machine::Batch,
    ) -> Option<crate::machine::Swept> {
        let patience = self.runner.patience();
        let swept = self.runner.machine(patience).sweep(sweep, batch)?;
        (self.trials, self.runner.steps) = (self.trials + swept.inputs, self.runner.steps.saturating_add(swept.steps));
        Some(swept)
    }

    pub(super) fn options(&self) -> Options<'a> {
        self.runner.options
    }

    pub fn judge(&mut self, arguments: &[Value]) -> Finding {
        self.judge_aiming(arguments, None)
    }

    /// Also tells how near `aim`, a part of an `ensures`, came to being false.
    pub fn judge_aiming(&mut self, arguments: &[Value], aim: Option<&Term>) -> Finding {
        if let Err(finding) = self.admit(arguments) {
            return finding;
        }
        let ensures = self.ensures;
        let (outcome, counts) = match self.run(arguments) {
            Ok(run) => run,
            Err(finding) => return finding,
        };
        let cost = self.meter.unwrap_or_default().read(&outcome);
        let mut concrete = self.concrete(arguments, Some((&outcome, &counts)));
        for clause in ensures {
            match concrete.holds(clause) {
                Ok(true) => {}
                otherwise => return concrete.finding(clause, otherwise.err()),
            }
        }
        Finding::Held { cost, margin: aim.and_then(|aim| concrete.margin(aim, false).ok()) }
    }

    /// Holds an input to `requires`.
    #[inline]
    fn admit(&mut self, arguments: &[Value]) -> Result<(), Finding> {
        self.trials += 1;
        let (contract, options) = (self.contract, self.runner.options);
        let mut concrete = self.concrete(arguments, None);
        contract.requires.iter().try_for_each(|clause| match concrete.holds(clause) {
            Ok(true) => Ok(()),
            // The machine watches the clock, but an input that is excluded never reaches it.
            Ok(false) if options.is_overdue() => Err(concrete.finding(clause, Some(Trouble::Limit(Limit::Time)))),
            Ok(false) => Err(Finding::Excluded),
            Err(trouble) => Err(concrete.finding(clause, Some(trouble))),
        })
    }

    /// Shows a run to `host`, unless `requires` excludes its input.
    pub(super) fn run_watched(&mut self, arguments: &[Value], host: &mut dyn Host) -> Result<bool, Finding> {
        const WORK_OF_WATCHING: u64 = 100;
        match self.admit(arguments) {
            Err(Finding::Excluded) => return Ok(false),
            admitted => admitted?,
        }
        let ending =
            self.runner.machine(self.runner.options.limits.max_steps).run(self.contract.routine, arguments, host);
        let outcome = ending.map_err(|stop| self.stopped(arguments, &stop))?;
        self.runner.steps = self.runner.steps.saturating_add(outcome.steps.saturating_mul(WORK_OF_WATCHING));
        Ok(true)
    }

    /// Runs the routine with ever more patience, until it ends or has broken a bound for good.
    fn run(&mut self, arguments: &[Value]) -> Result<(Outcome, Counts), Finding> {
        let mut patience = self.runner.patience();
        loop {
            match self.runner.attempt(self.contract.routine, arguments, patience) {
                Ok(outcome) => return Ok((outcome, *self.runner.machine(patience).counts())),
                Err(stop) => patience = self.look_at(arguments, &stop, patience)?,
            }
        }
    }

    /// The patience to try a stopped run again with, or what it has come to.
    #[cold]
    fn look_at(&mut self, arguments: &[Value], stop: &Stop, patience: u64) -> Result<u64, Finding> {
        if !matches!(stop.limit(), Some(Limit::Steps | Limit::Depth)) {
            return Err(self.stopped(arguments, stop));
        }
        let (spent, max_steps) = (self.spent(stop, patience), self.runner.options.limits.max_steps);
        let goes_on = stop.limit() == Some(Limit::Steps) && patience < max_steps;
        // A run that is only a little late is worth its result and its exact count.
        let grace = if goes_on { 2 } else { 1 };
        if let Some(clause) = self.lost_clause(arguments, &spent.scaled(1, grace))
            && self.runner.gets_started(patience)
        {
            let found = Counterexample::new(arguments.to_vec(), stop.steps, clause.text());
            return Err(Finding::Broken(Box::new(Counterexample { is_cut_off: true, ..found })));
        }
        if !goes_on {
            return Err(self.stopped(arguments, stop));
        }
        // Each attempt starts afresh, so those that would likely lose no clause are left out.
        let mut next = self.runner.after(patience);
        while next < max_steps && self.lost_clause(arguments, &spent.scaled(next / patience, grace)).is_none() {
            next = self.runner.after(next);
        }
        Ok(next)
    }

    fn spent(&mut self, stop: &Stop, patience: u64) -> Spent {
        let (code, machine) = (self.code, self.runner.machine(patience));
        let ty = code[self.contract.routine].result.map(|result| code[result].ty);
        let result = ty.map(|ty| Range::of_width(ty.width(code.bits), ty.is_signed()));
        Spent { steps: stop.steps, cost: machine.cost(), counts: *machine.counts(), result }
    }

    /// An `ensures` that a run cannot meet once it has used so much.
    fn lost_clause(&mut self, arguments: &[Value], spent: &Spent) -> Option<&'a Clause> {
        let mut bounds = self.ensures.iter().filter(|clause| clause.mentions(Quantity::is_effort));
        bounds.find(|clause| self.concrete(arguments, None).rules_out(&clause.term, true, spent))
    }

    #[cold]
    fn stopped(&self, arguments: &[Value], stop: &Stop) -> Finding {
        let arguments = arguments.to_vec();
        if let Some(limit) = stop.limit() {
            let line = Some(self.code.source.line_of(stop.span));
            return Finding::Undecided(Box::new(Obstacle { limit, arguments, line }));
        }
        let found = Counterexample::new(arguments, stop.steps, stop.reason.to_string());
        Finding::Broken(Box::new(Counterexample { fault: Some(stop.diagnostic(self.code)), ..found }))
    }
}
