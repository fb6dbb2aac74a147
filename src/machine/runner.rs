//! Runs a routine to its end, counting its steps and watching the limits.

use super::calls::CallLog;
use super::engine::warm_up;
use super::fast::FastCode;
use super::view::{View, Window};
use super::{Event, Flow, Gauge, Host, Limit, Options, Outcome, Reason, Spin, State, Stop};
use crate::cost::Counts;
use crate::isa::{Action, Code, RoutineId};
use crate::word::{Value, Words};

pub(super) struct Tally {
    steps: u64,
    /// The cost under a model that looks at values.
    value_cost: u128,
    spin: Spin,
    pub counts: Counts,
    pub executions: Vec<u64>,
}

pub(super) struct Runner<'a, W: Words> {
    pub code: &'a Code,
    pub words: W,
    pub options: Options<'a>,
    /// The single steps left before `fast` is made, if it is yet to be.
    until_fast: Option<u64>,
    fast: Option<FastCode<W::Word>>,
    pub tally: Tally,
    gauge: Option<Gauge>,
    log: Option<CallLog>,
}

impl<'a, W: Words> Runner<'a, W> {
    pub fn new(code: &'a Code, words: W, options: Options<'a>) -> Runner<'a, W> {
        let until_fast = (!options.model.is_logarithmic() && !options.by_call).then(|| warm_up(code));
        let executions = vec![0; code.instructions.len()];
        let tally = Tally { steps: 0, value_cost: 0, spin: Spin::default(), counts: Counts::default(), executions };
        Runner { code, words, options, until_fast, fast: None, tally, gauge: None, log: None }
    }

    pub fn clear_tally(&mut self) {
        (self.tally.steps, self.tally.value_cost, self.tally.spin) = (0, 0, Spin::default());
        if self.options.detailed {
            self.tally.counts = Counts::default();
            self.tally.executions.fill(0);
        }
    }

    pub fn run(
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

    pub fn cost(&self) -> u128 {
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
        let slice = match (deadline, self.code.bits) {
            (None, _) => u64::MAX,
            (_, ..=128) => 1 << 19,
            (_, bits) => (1 << 22) / bits,
        };
        loop {
            if self.options.is_overdue() {
                return Err(Limit::Time.into());
            }
            observed = observed && host.observes();
            if let (Some(left), false) = (self.until_fast, observed) {
                self.until_fast = left.checked_sub(1);
                self.fast = if left == 0 { FastCode::new(self.code, &self.words, &self.options) } else { None };
            }
            if let (Some(fast), false) = (&mut self.fast, observed) {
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
