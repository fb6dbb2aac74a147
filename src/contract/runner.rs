//! The one machine of a judge, which runs the routine and the functions that its clauses call.

use crate::isa::{ArrayId, Code, Dimension, RoutineId};
use crate::machine::{Limit, Limits, Machine, Options, Outcome, Silent, Stop, machine};
use crate::word::Value;

/// About the nanoseconds of one step. Budgets count in these, never in time, so that an outcome
/// can be repeated.
pub(crate) fn work_per_step(n: u64) -> u64 {
    if n <= 128 { 1 + n / 65 } else { 16 + n / 512 }
}

/// The work of clearing the arrays that every run of the routine starts with.
pub(super) fn work_per_start(code: &Code, routine: RoutineId) -> u64 {
    const PER_ELEMENT: u64 = 2;
    let work = |&array: &ArrayId| {
        code[array].shape.dimensions.iter().fold(PER_ELEMENT, |work, dimension| match *dimension {
            Dimension::Fixed { len, .. } => work.saturating_mul(len),
            Dimension::Dynamic { .. } => work,
        })
    };
    let arrays = code.globals.arrays.iter().chain(&code[routine].locals.arrays);
    arrays.filter(|&&array| !code[array].is_constant).map(work).fold(0, u64::saturating_add)
}

pub(super) struct Runner<'a> {
    code: &'a Code,
    pub options: Options<'a>,
    patience: u64,
    /// Whether `patience` has been raised to what a unit's initialization takes.
    is_settled: bool,
    /// With the step limit that it was made for.
    machine: Option<(u64, Box<dyn Machine + 'a>)>,
    /// The steps of every run so far.
    pub steps: u64,
}

impl<'a> Runner<'a> {
    pub fn new(code: &'a Code, options: Options<'a>, patience: u64) -> Runner<'a> {
        Runner {
            code,
            options,
            patience: patience.min(options.limits.max_steps),
            is_settled: false,
            machine: None,
            steps: 0,
        }
    }

    /// The step limit of a first attempt.
    pub fn patience(&mut self) -> u64 {
        while !self.is_settled && self.patience < self.options.limits.max_steps && !self.gets_started(self.patience) {
            self.patience = self.after(self.patience);
        }
        self.is_settled = true;
        self.patience
    }

    /// The step limit of the next attempt.
    pub fn after(&self, patience: u64) -> u64 {
        patience.saturating_mul(16).min(self.options.limits.max_steps)
    }

    pub fn machine(&mut self, max_steps: u64) -> &mut dyn Machine {
        // The old machine goes first, since each may take all the memory.
        self.machine.take_if(|(limit, _)| *limit != max_steps);
        let made = || {
            let limits = Limits { max_steps, ..self.options.limits };
            (max_steps, machine(self.code, Options { limits, ..self.options }))
        };
        &mut *self.machine.get_or_insert_with(made).1
    }

    pub fn attempt(&mut self, routine: RoutineId, arguments: &[Value], max_steps: u64) -> Result<Outcome, Stop> {
        let ending = self.machine(max_steps).run(routine, arguments, &mut Silent);
        let steps = ending.as_ref().map_or_else(|stop| stop.steps, |outcome| outcome.steps);
        self.steps = self.steps.saturating_add(steps);
        ending
    }

    /// A run that only the user's limits stop.
    pub fn run(&mut self, routine: RoutineId, arguments: &[Value]) -> Result<Outcome, Stop> {
        let (patience, max_steps) = (self.patience(), self.options.limits.max_steps);
        match self.attempt(routine, arguments, patience) {
            Err(stop) if stop.limit() == Some(Limit::Steps) && patience < max_steps => {
                self.attempt(routine, arguments, max_steps)
            }
            ending => ending,
        }
    }

    /// Whether a run within `max_steps` gets past a unit's initialization, whose steps are not its own.
    pub fn gets_started(&mut self, max_steps: u64) -> bool {
        let Some(setup) = self.code.setup else { return true };
        self.machine(max_steps).run(setup, &[], &mut Silent).err().is_none_or(|stop| stop.limit().is_none())
    }
}
