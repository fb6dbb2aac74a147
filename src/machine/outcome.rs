//! What a run leaves behind.

use super::{Calls, Stop};
use crate::cost::{Counts, Model};
use crate::isa::{Code, RoutineId};
use crate::word::Value;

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
    /// The most words alive at once, if [`super::Options::by_space`] asked for it.
    pub space: Option<u64>,
    /// For each routine, if [`super::Options::by_call`] asked for it.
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
