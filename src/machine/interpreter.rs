//! Runs a routine to its end, counting its steps and watching the limits.

use std::time::Instant;

use super::calls::CallLog;
use super::fast::FastCode;
use super::globals::Globals;
use super::view::{View, Window};
use super::{Calls, Event, Flow, Gauge, Host, Limit, Limits, Reason, Spin, State, Stop};
use crate::cost::{Counts, Model};
use crate::isa::{Action, Code, Parameter, RoutineId};
use crate::source::Span;
use crate::word::{Value, Words, narrow, with_words};

const WARM_UP: u64 = 200;

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub limits: Limits,
    pub deadline: Option<Instant>,
    pub model: &'a Model,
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
            model,
            detailed: true,
            by_space: false,
            by_call: false,
        }
    }

    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// A run that ended well.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub routine: RoutineId,
    /// A list, if the routine has several.
    pub result: Option<Value>,
    /// The final values of [`Code::outputs`].
    pub outputs: Vec<Value>,
    /// The status given to `halt`, if that ended the run.
    pub halted: Option<Box<Value>>,
    pub steps: u64,
    pub cost: u128,
    /// The most words alive at once, if [`Options::by_space`] asked for it.
    pub space: Option<u64>,
    /// For each routine, if [`Options::by_call`] asked for it.
    pub calls: Vec<Calls>,
}

impl Outcome {
    pub fn named_outputs(&self, code: &Code) -> Vec<(String, Value)> {
        let named = code.outputs(self.routine).zip(&self.outputs);
        named.map(|(formal, value)| (formal.name.clone(), value.clone())).collect()
    }
}

/// A detailed run, however it ended.
pub(crate) struct Record<'a> {
    pub code: &'a Code,
    pub entry: RoutineId,
    pub model: &'a Model,
    pub arguments: Vec<Value>,
    pub ending: Result<Outcome, Stop>,
    pub counts: Counts,
    pub cost: u128,
    pub executions: Vec<u64>,
}

impl Record<'_> {
    pub fn steps(&self) -> u64 {
        self.ending.as_ref().map_or_else(|stop| stop.steps, |outcome| outcome.steps)
    }

    pub fn result(&self) -> Option<&Value> {
        self.ending.as_ref().ok()?.result.as_ref()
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
    // Preparing the bulk loop does not pay for a short run.
    let until_fast =
        (!options.model.is_logarithmic() && !options.by_call).then_some(WARM_UP + 8 * code.instructions.len() as u64);
    with_words!(code.bits, options.limits.max_memory, |words| {
        let executions = vec![0; code.instructions.len()];
        let tally = Tally { steps: 0, value_cost: 0, spin: Spin::default(), counts: Counts::default(), executions };
        Box::new(Interpreter {
            state: None,
            after_setup: None,
            runner: Runner { code, words, options, until_fast, fast: None, tally, gauge: None, log: None },
        })
    })
}

struct Tally {
    steps: u64,
    /// The cost under a model that looks at values.
    value_cost: u128,
    spin: Spin,
    counts: Counts,
    executions: Vec<u64>,
}

struct Interpreter<'a, W: Words> {
    /// Made by the first run, which reports it if that fails.
    state: Option<State<W::Word>>,
    after_setup: Option<Globals<W::Word>>,
    runner: Runner<'a, W>,
}

struct Runner<'a, W: Words> {
    code: &'a Code,
    words: W,
    options: Options<'a>,
    /// The single steps left before `fast` is made, if it is yet to be.
    until_fast: Option<u64>,
    fast: Option<FastCode<W::Word>>,
    tally: Tally,
    gauge: Option<Gauge>,
    log: Option<CallLog>,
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

impl<W: Words> Runner<'_, W> {
    fn clear_tally(&mut self) {
        (self.tally.steps, self.tally.value_cost, self.tally.spin) = (0, 0, Spin::default());
        if self.options.detailed {
            self.tally.counts = Counts::default();
            self.tally.executions.fill(0);
        }
    }

    fn run(
        &mut self,
        state: &mut State<W::Word>,
        routine: RoutineId,
        arguments: &[Value],
        host: &mut dyn Host,
        observed: bool,
    ) -> Result<Outcome, Stop> {
        let code = self.code;
        let alive_before = state.alive();
        let started = state.start(code, &self.words, routine, arguments, &|given| self.words.word(given.signed()));
        started.map_err(|reason| Stop { reason, span: code[routine].span, steps: 0 })?;
        if self.options.by_space && self.gauge.as_ref().is_none_or(|gauge| gauge.entry != routine) {
            self.gauge = Some(Gauge::new(code, routine));
        }
        if self.options.by_call {
            let log = self.log.insert(CallLog::new(code.routines.len()));
            log.enter(routine, 1, alive_before);
            log.note_space(state.alive());
        }
        if observed {
            host.begin(routine, &Window { code, words: &self.words, state });
        }

        let ending = self.run_to_end(state, host, observed).map_err(|reason| {
            if state.routine().is_some_and(|routine| code[routine].has_undefined_faults) {
                reason.into_undefined()
            } else {
                reason
            }
        });
        if self.options.detailed {
            self.settle_counts();
        }
        let steps = self.tally.steps;
        let stop = |reason: Reason| Stop { reason, span: code.instructions[state.pc].span, steps };
        let (words, state) = (&self.words, &*state);
        let export = |word: &W::Word, ty| state.export(code, words, word, ty);
        let (result, halted) = match ending.map_err(stop)? {
            Flow::Returned(word) => (state.result(code, words, routine, word, &export).map_err(stop)?, None),
            Flow::Halted(status) => (None, Some(Box::new(status))),
            Flow::Continue => (None, None),
        };
        let outputs = state.outputs(code, words, routine, &export).map_err(stop)?;
        let space = self.gauge.as_ref().map(|gauge| gauge.read(code, state));
        let calls = self.log.take().map_or(Vec::new(), |mut log| {
            log.unwind(0);
            log.calls
        });
        Ok(Outcome { routine, result, outputs, halted, steps, cost: self.cost(), space, calls })
    }

    fn cost(&self) -> u128 {
        match self.options.detailed {
            true => self.options.model.weigh(&self.tally.counts).unwrap_or(self.tally.value_cost),
            false => self.tally.steps.into(),
        }
    }

    fn settle_counts(&mut self) {
        let Tally { counts, executions, .. } = &mut self.tally;
        if let Some(fast) = &mut self.fast {
            fast.settle(executions);
        }
        *counts = Counts::default();
        for (instruction, &times) in self.code.instructions.iter().zip(&*executions) {
            if let Some(class) = instruction.class() {
                counts.add(class, times);
            }
        }
    }

    fn run_to_end(
        &mut self,
        state: &mut State<W::Word>,
        host: &mut dyn Host,
        mut observed: bool,
    ) -> Result<Flow<W::Word>, Reason> {
        let Options { limits, deadline, .. } = self.options;
        // Between two looks at the clock lie at most a few milliseconds of steps.
        let slice = if deadline.is_some() { (1 << 22) / self.code.bits } else { u64::MAX };
        loop {
            if self.options.is_overdue() {
                return Err(Limit::Time.into());
            }
            observed = observed && host.observes();
            if let (Some(left), false) = (self.until_fast, observed) {
                self.until_fast = left.checked_sub(1);
                self.fast = if left == 0 { FastCode::new(self.code, &self.words) } else { None };
            }
            if let (Some(fast), false) = (&mut self.fast, observed) {
                self.gauge.iter().for_each(|gauge| gauge.restrain(state));
                let allowed = slice.min(limits.max_steps - self.tally.steps);
                self.tally.steps += fast.run(self.code, &self.words, state, allowed);
                self.tally.spin = Spin::default();
            }
            match self.single_step(state, host, observed)? {
                Flow::Continue => {}
                ending => return Ok(ending),
            }
        }
    }

    fn single_step(
        &mut self,
        state: &mut State<W::Word>,
        host: &mut dyn Host,
        observed: bool,
    ) -> Result<Flow<W::Word>, Reason> {
        let (code, words, model, tally) = (self.code, &self.words, self.options.model, &mut self.tally);
        let (pc, routine) = (state.pc, state.routine());
        let instruction = &code.instructions[pc];
        let (action, class) = (&instruction.action, instruction.class());
        let max_steps = self.options.limits.max_steps;
        if (class.is_some() && tally.steps == max_steps) || tally.spin.total > max_steps {
            return Err(Limit::Steps.into());
        }
        let reads_values =
            class.is_some() && (observed || model.is_logarithmic() || (self.log.is_some() && !model.is_unit()));
        let operands: Vec<Value> = match reads_values {
            true => action.operands().into_iter().map(|operand| state.peek(code, words, operand)).collect(),
            false => Vec::new(),
        };

        let (depth, alive_before) = (state.frames.len(), state.alive());
        let flow = state.step(code, words, host)?;
        tally.steps += u64::from(class.is_some());
        tally.executions[pc] += 1;
        tally.spin.record(code, instruction, class.is_some());

        let mut cost = 1;
        if reads_values || observed {
            let view = &Window { code, words, state };
            let result = action.result().filter(|_| reads_values).map(|register| view.register(register));
            if let Some(class) = class {
                let loaded = result.iter().filter(|_| action.is_load());
                cost = model.step_cost(class, operands.iter().chain(loaded));
                tally.value_cost += u128::from(cost);
            }
            if let (true, Some(routine)) = (observed, routine) {
                let (steps, result) = (tally.steps, result.as_ref());
                host.observe(&Event { pc, routine, class, steps, operands: &operands, result, view })?;
            }
        }
        if let Some(log) = &mut self.log {
            class.into_iter().for_each(|class| log.step(class, cost));
            if let Action::Call { routine, .. } = *action {
                log.enter(routine, depth + 1, alive_before);
            }
            if state.alive() > alive_before {
                log.note_space(state.alive());
            }
            log.unwind(state.frames.len());
        }
        Ok(flow)
    }
}
