//! A machine for one program, which starts each of its runs from the same state.

use std::time::Instant;

use super::globals::Globals;
use super::runner::Runner;
use super::{Host, Limits, Outcome, Reason, Shelf, State, Stop};
use crate::cost::{Counts, Model};
use crate::isa::{Code, RoutineId};
use crate::source::Span;
use crate::word::{Value, Words, with_words};

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub limits: Limits,
    pub deadline: Option<Instant>,
    /// Ends a run before its deadline, if it has one.
    pub is_called_off: Option<&'a (dyn Fn() -> bool + Sync)>,
    pub model: &'a Model,
    /// Keeps machine code for later machines of the same program.
    pub shelf: Option<&'a Shelf>,
    /// Whether to count by class and by instruction, which takes a pass over the code for each run.
    pub detailed: bool,
    /// Whether to measure [`Outcome::space`], which can slow calls down.
    pub by_space: bool,
    /// Whether to log [`Outcome::calls`], for which the steps are taken one at a time.
    pub by_call: bool,
}

impl<'a> Options<'a> {
    pub fn new(limits: Limits, model: &'a Model) -> Options<'a> {
        Options {
            limits,
            deadline: limits.deadline(Instant::now()),
            is_called_off: None,
            model,
            shelf: None,
            detailed: true,
            by_space: false,
            by_call: false,
        }
    }

    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline || self.is_called_off.is_some_and(|is| is()))
    }
}

/// An interpreter for one program, whatever its words are made of. It can be used for many runs.
pub(crate) trait Machine {
    fn run(&mut self, routine: RoutineId, arguments: &[Value], host: &mut dyn Host) -> Result<Outcome, Stop>;
    /// Gives the sweep the state that a run starts from, and this machine's limits.
    #[cfg(feature = "jit")]
    fn sweep(&mut self, sweep: &super::Sweep, batch: &super::Batch) -> Option<super::Swept>;
    /// The last run's steps by class, if it was detailed.
    fn counts(&self) -> &Counts;
    /// The last run's cost, even if it was stopped.
    fn cost(&self) -> u128;
    /// How often the last run took each step, if it was detailed.
    fn executions(&self) -> &[u64];
}

pub(crate) fn machine<'a>(code: &'a Code, mut options: Options<'a>) -> Box<dyn Machine + 'a> {
    options.detailed |= !options.model.is_unit();
    with_words!(code.bits, options.limits.max_memory, |words| {
        Box::new(Interpreter {
            state: None,
            after_setup: None,
            is_fresh: false,
            runner: Runner::new(code, words, options),
        })
    })
}

struct Interpreter<'a, W: Words> {
    /// Made by the first run, which reports it if that fails.
    state: Option<State<W::Word>>,
    after_setup: Option<Globals<W::Word>>,
    /// Whether the state is still as a run would start from.
    is_fresh: bool,
    runner: Runner<'a, W>,
}

impl<W: Words> Interpreter<'_, W> {
    /// Makes the state fresh, unless a unit's initialization ends the run. Then it gives the outcome.
    fn prepare(&mut self, host: &mut dyn Host) -> Result<Option<Outcome>, Stop> {
        let Interpreter { state, after_setup, runner, .. } = self;
        let code = runner.code;
        runner.clear_tally();
        let before_start = |(reason, span): (Reason, Span)| Stop { reason, span, steps: 0 };
        let state = match state {
            Some(state) => state,
            None => state.insert(State::new(code, &runner.words).map_err(before_start)?),
        };
        match after_setup {
            Some(globals) => state.restore(code, &runner.words, globals),
            None => state.reset(code, &runner.words).map_err(before_start)?,
        }
        if let (Some(setup), None) = (code.setup, &after_setup) {
            let outcome = runner.run(state, setup, &[], host, false)?;
            if outcome.halted.is_some() {
                return Ok(Some(outcome));
            }
            *after_setup = state.snapshot(&runner.words);
            runner.clear_tally();
        }
        Ok(None)
    }
}

impl<W: Words> Machine for Interpreter<'_, W> {
    fn run(&mut self, routine: RoutineId, arguments: &[Value], host: &mut dyn Host) -> Result<Outcome, Stop> {
        self.is_fresh = false;
        if let Some(halted) = self.prepare(host)? {
            return Ok(halted);
        }
        let (state, observed) = (self.state.as_mut().expect("it has been prepared"), host.observes());
        self.runner.run(state, routine, arguments, host, observed)
    }

    #[cfg(feature = "jit")]
    fn sweep(&mut self, sweep: &super::Sweep, batch: &super::Batch) -> Option<super::Swept> {
        self.is_fresh = self.is_fresh || self.prepare(&mut super::Silent).ok()?.is_none();
        let Runner { code, ref words, options, .. } = self.runner;
        let state = self.state.as_mut().filter(|_| self.is_fresh && !options.is_overdue())?;
        sweep.run((code, words), state, batch, options.limits.max_steps)
    }

    fn counts(&self) -> &Counts {
        &self.runner.tally.counts
    }

    fn cost(&self) -> u128 {
        self.runner.cost()
    }

    fn executions(&self) -> &[u64] {
        &self.runner.tally.executions
    }
}
