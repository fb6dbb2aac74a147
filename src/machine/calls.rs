//! What each routine's calls took. A call holds its recursive ones, so only the outermost can be the greatest.

use crate::cost::{Class, Counts};
use crate::isa::RoutineId;

/// The calls of one routine in a run, of which the entry's start is one. Each figure is the most that any
/// one call took, with its callees and without the `call` that began it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Calls {
    pub count: u64,
    pub steps: u64,
    pub cost: u128,
    pub counts: Counts,
    /// Beyond what was alive before the call.
    pub space: u64,
}

/// An outermost call that has not returned.
struct Open {
    routine: RoutineId,
    /// The number of frames, its own included.
    depth: usize,
    before: Spent,
    alive_before: u64,
}

#[derive(Clone, Default)]
struct Spent {
    steps: u64,
    cost: u128,
    counts: Counts,
}

#[derive(Default)]
pub(super) struct CallLog {
    /// By routine.
    pub calls: Vec<Calls>,
    open: Vec<Open>,
    spent: Spent,
}

impl CallLog {
    pub fn new(routines: usize) -> CallLog {
        CallLog { calls: vec![Calls::default(); routines], ..CallLog::default() }
    }

    pub fn step(&mut self, class: Class, cost: u64) {
        self.spent.steps += 1;
        self.spent.cost += u128::from(cost);
        self.spent.counts.add(class, 1);
    }

    pub fn enter(&mut self, routine: RoutineId, depth: usize, alive_before: u64) {
        self.calls[routine.index()].count += 1;
        if self.open.iter().all(|open| open.routine != routine) {
            self.open.push(Open { routine, depth, before: self.spent.clone(), alive_before });
        }
    }

    pub fn note_space(&mut self, alive: u64) {
        for open in &self.open {
            let most = &mut self.calls[open.routine.index()].space;
            *most = alive.saturating_sub(open.alive_before).max(*most);
        }
    }

    /// Ends the calls that are deeper than `depth` frames.
    pub fn unwind(&mut self, depth: usize) {
        while let Some(Open { routine, before, .. }) = self.open.pop_if(|open| open.depth > depth) {
            let most = &mut self.calls[routine.index()];
            most.steps = most.steps.max(self.spent.steps - before.steps);
            most.cost = most.cost.max(self.spent.cost - before.cost);
            for (class, steps) in self.spent.counts.iter() {
                most.counts.add(class, (steps - before.counts.get(class)).saturating_sub(most.counts.get(class)));
            }
        }
    }
}
