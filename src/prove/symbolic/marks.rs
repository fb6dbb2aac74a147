//! The figures of a run that are no sums of steps: its space, and what the calls of some routines took.

use crate::contract::{Contract, Quantity};
use crate::isa::{Code, RoutineId};

/// They are the same for all inputs of a path, so only paths with equal marks are merged. They hold only
/// what the contract names.
#[derive(Clone, Default, PartialEq)]
pub(in crate::prove) struct Marks {
    pub space: u64,
    watched: Vec<Watched>,
}

#[derive(Clone, PartialEq)]
struct Watched {
    /// `calls(f)` or `steps(f)`.
    quantity: Quantity,
    value: u64,
    /// The depth of the outermost open call, and its steps so far.
    open: Option<(usize, u64)>,
}

impl Marks {
    pub fn new(code: &Code, contract: &Contract) -> Marks {
        let all = code.routine_ids().flat_map(|routine| [Quantity::Calls(routine), Quantity::StepsOf(routine)]);
        let named = all.filter(|&quantity| contract.needs(|other| other == quantity));
        Marks { space: 0, watched: named.map(|quantity| Watched { quantity, value: 0, open: None }).collect() }
    }

    pub fn get(&self, quantity: Quantity) -> u64 {
        self.watched.iter().find(|watched| watched.quantity == quantity).map_or(self.space, |watched| watched.value)
    }

    /// Notes an instruction that has left `depth` calls open.
    pub fn record(&mut self, is_step: bool, entered: Option<RoutineId>, depth: usize) {
        for Watched { quantity, value, open } in &mut self.watched {
            if let Some((_, steps)) = open {
                *steps += u64::from(is_step);
                *value = (*value).max(*steps);
            }
            *open = open.filter(|&(own, _)| own <= depth);
            match *quantity {
                Quantity::Calls(routine) if entered == Some(routine) => *value += 1,
                Quantity::StepsOf(routine) if entered == Some(routine) => *open = open.or(Some((depth, 0))),
                _ => {}
            }
        }
    }
}
