//! A machine for one program, which starts each of its runs from the same state.

use std::time::Instant;

use super::globals::Globals;
use super::runner::Runner;
use super::{Host, Limits, Outcome, Reason, Shelf, State, Stop};
use crate::cost::{Counts, Model};
use crate::isa::{Action, Code, Parameter, RoutineId};
use crate::source::Span;
use crate::word::{Value, Words, narrow, with_words};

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
    /// Runs a function on each row of `arguments`, and gives the columns of results and of steps.
    /// `None` unless this is the quick case: it keeps nothing between runs, it needs no counts by
    /// class, and every run returns a result that fits. The arguments are not negative.
    fn run_many(&mut self, routine: RoutineId, arguments: &[Vec<i64>]) -> Option<[Vec<i64>; 2]>;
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
        Box::new(Interpreter { state: None, after_setup: None, runner: Runner::new(code, words, options) })
    })
}

struct Interpreter<'a, W: Words> {
    /// Made by the first run, which reports it if that fails.
    state: Option<State<W::Word>>,
    after_setup: Option<Globals<W::Word>>,
    runner: Runner<'a, W>,
}

impl<W: Words> Machine for Interpreter<'_, W> {
    fn run(&mut self, routine: RoutineId, arguments: &[Value], host: &mut dyn Host) -> Result<Outcome, Stop> {
        let Interpreter { state, after_setup, runner } = self;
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
                return Ok(outcome);
            }
            *after_setup = state.snapshot(&runner.words);
            runner.clear_tally();
        }
        let observed = host.observes();
        runner.run(state, routine, arguments, host, observed)
    }

    fn run_many(&mut self, id: RoutineId, arguments: &[Vec<i64>]) -> Option<[Vec<i64>; 2]> {
        let (state, Runner { code, words, options, fast, .. }) = (self.state.as_mut()?, &mut self.runner);
        let (code, fast, routine) = (*code, fast.as_mut()?, &code[id]);
        let keeps_nothing = code.setup.is_none()
            && code.globals.registers.is_empty()
            && code.globals.arrays.iter().all(|&array| code[array].is_constant);
        if !keeps_nothing || options.detailed || options.by_space || !routine.locals.links.is_empty() {
            return None;
        }
        // One frame serves all the runs. A long one is left to `run`, which watches the clock.
        state.reset(code, words).ok()?;
        state.enter(code, words, id, 0).ok()?;
        let (result, allowed) = (routine.result?, options.limits.max_steps.min((1 << 22) / code.bits));
        let rows = arguments.first()?.len();
        let (mut results, mut steps) = (Vec::with_capacity(rows), Vec::with_capacity(rows));
        for row in 0..rows {
            state.clear_lasting_registers();
            routine.locals.registers.iter().for_each(|register| state.registers[register.index()] = W::Word::default());
            for (parameter, column) in routine.parameters.iter().zip(arguments) {
                let &Parameter::Register(register) = parameter else { return None };
                state.registers[register.index()] =
                    narrow(words, words.small(column[row] as u64), code[register].ty).ok()?;
            }
            state.pc = routine.body.start;
            steps.push(fast.run(code, words, state, allowed) as i64);
            if state.frames.len() > 1 || !matches!(code.instructions[state.pc].action, Action::Return) {
                return None;
            }
            let offset = words
                .offset(&state.registers[result.index()], code[result].ty.is_signed(), i64::MIN, u64::MAX)
                .ok()??;
            results.push(i64::MIN.wrapping_add_unsigned(offset));
        }
        Some([results, steps])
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
