//! Which figure of a run stands for its cost.

use crate::isa::RoutineId;
use crate::machine::{Options, Outcome};

/// By default, the cost of the whole run under its model.
#[derive(Clone, Copy, Default)]
pub(crate) struct Meter {
    pub is_space: bool,
    /// Reads the greatest of this routine's calls.
    pub within: Option<RoutineId>,
}

impl Meter {
    /// The options under which a run has the figure, and takes no pains over any other.
    pub(super) fn options(self, options: Options) -> Options {
        let by_call = self.within.is_some();
        Options { detailed: false, by_space: self.is_space && !by_call, by_call, ..options }
    }

    pub(super) fn read(self, outcome: &Outcome) -> u128 {
        match (self.within.map(|routine| outcome.calls.get(routine.index())), self.is_space) {
            (None, false) => outcome.cost,
            (None, true) => outcome.space.unwrap_or(0).into(),
            (Some(calls), false) => calls.map_or(0, |calls| calls.cost),
            (Some(calls), true) => calls.map_or(0, |calls| calls.space.into()),
        }
    }
}
