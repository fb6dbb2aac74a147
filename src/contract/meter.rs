//! Which figure of a run stands for its cost.

use crate::isa::RoutineId;
use crate::machine::{Calls, Options, Outcome};

/// By default, the cost of the whole run under its model.
#[derive(Clone, Copy, Default)]
pub(crate) struct Meter<'a> {
    pub is_space: bool,
    /// Reads the greatest call of any of these, if there are any.
    pub within: &'a [RoutineId],
}

impl Meter<'_> {
    /// The options under which a run has the figure, and takes no pains over any other.
    pub(super) fn options(self, options: Options) -> Options {
        let by_call = !self.within.is_empty();
        Options { detailed: false, by_space: self.is_space && !by_call, by_call, ..options }
    }

    /// Whether it is the default.
    pub(super) fn is_cost(self) -> bool {
        !self.is_space && self.within.is_empty()
    }

    pub(super) fn read(self, outcome: &Outcome) -> u128 {
        if self.within.is_empty() {
            return if self.is_space { outcome.space.unwrap_or(0).into() } else { outcome.cost };
        }
        let figure = |calls: &Calls| if self.is_space { calls.space.into() } else { calls.cost };
        self.within.iter().filter_map(|routine| outcome.calls.get(routine.index())).map(figure).max().unwrap_or(0)
    }
}
