//! Boolean functions of the input's bits, on OxiDD. A function is also the set of inputs that
//! make it true.

use std::cell::Cell;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::util::AllocResult;
use oxidd::{BooleanFunction, BooleanFunctionQuant, Manager, ManagerRef};

use super::budget::Budget;
use super::integer::Int;
use super::survey;
use crate::inputs::{Domain, patterns};
use crate::prove::symbolic::{Logic, Present, Sets};
use crate::prove::task::Clock;
use crate::word::{Outcome, Trap, Value};

/// Garbage is collected once there are this many nodes, and then whenever their number has tripled.
const FIRST_COLLECTION: usize = 1 << 22;

/// Equal functions are equal values.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::prove) enum Bit {
    Constant(bool),
    Diagram(BCDDFunction),
}

impl Bit {
    pub const FALSE: Bit = Bit::Constant(false);
    pub const TRUE: Bit = Bit::Constant(true);

    pub fn is_false(&self) -> bool {
        matches!(self, Bit::Constant(false))
    }
}

pub(in crate::prove) struct Diagrams {
    manager: BCDDManagerRef,
    constants: [BCDDFunction; 2],
    /// For each slot of the domain, the variable of each of its bits.
    variables: Vec<Vec<u32>>,
    variable_count: u32,
    pub max_memory: u64,
    pub budget: Budget,
    /// Whether forks make cases, so that it pays to fork on a factor of a constant.
    pub is_by_cases: Cell<bool>,
    clock: Clock,
    operations: Cell<u32>,
    next_collection: Cell<usize>,
    present: Present<Bit>,
}

impl Diagrams {
    /// Runs `work` with the diagrams of the domain's inputs.
    ///
    /// Bits of high significance come first, so that a carry, which flows upward, is built on top of
    /// what is there already. The arguments' bits alternate, which keeps their sums and comparisons
    /// linear in size.
    pub fn with(domain: &Domain, max_memory: u64, clock: Clock, work: impl FnOnce(&Diagrams)) {
        let mut variables: Vec<Vec<u32>> = domain.slots().map(|(_, width)| vec![0; width as usize]).collect();
        // Elements at the same index lie side by side, since it is those that are compared.
        let mut slots: Vec<(usize, usize)> =
            (0..domain.parameters.len()).flat_map(|position| domain.slots_of(position).enumerate()).collect();
        slots.sort_unstable();
        let mut variable_count = 0;
        for position in (0..variables.iter().map(Vec::len).max().unwrap_or(0)).rev() {
            for &(_, slot) in &slots {
                if let Some(variable) = variables[slot].get_mut(position) {
                    (*variable, variable_count) = (variable_count, variable_count + 1);
                }
            }
        }
        let budget = Budget::new(max_memory, variable_count);
        let manager = oxidd::bcdd::new_manager(budget.nodes, budget.cache_entries, 1);
        let constants = manager.with_manager_exclusive(|manager| {
            manager.add_vars(variable_count);
            [BCDDFunction::f(manager), BCDDFunction::t(manager)]
        });
        let (operations, next_collection) = (Cell::new(0), Cell::new(FIRST_COLLECTION.min(budget.nodes / 2)));
        let diagrams = Diagrams {
            manager,
            constants,
            variables,
            variable_count,
            max_memory,
            budget,
            is_by_cases: Cell::new(false),
            clock,
            operations,
            next_collection,
            present: Present::new(Bit::TRUE),
        };
        // Inside the manager, an operation need not set up the thread's allocator again.
        diagrams.manager.with_manager_shared(|_| work(&diagrams));
    }

    fn build(&self, operation: impl Fn() -> AllocResult<BCDDFunction>) -> Outcome<Bit> {
        self.tick()?;
        self.operations.set(self.operations.get().wrapping_add(1));
        if self.operations.get().is_multiple_of(64) {
            if self.nodes() > self.next_collection.get() {
                self.collect();
            }
            self.budget.admit(0)?;
        }
        let retry = |_| {
            self.collect();
            operation()
        };
        let function = operation().or_else(retry).map_err(|_| Trap::Exhausted)?;
        Ok(self
            .constants
            .iter()
            .position(|constant| *constant == function)
            .map_or(Bit::Diagram(function), |truth| Bit::Constant(truth == 1)))
    }

    /// About how many nodes there are, garbage included. The budget learns of it.
    fn nodes(&self) -> usize {
        let nodes = self.manager.with_manager_shared(|manager| manager.approx_num_inner_nodes());
        self.budget.record_nodes(nodes);
        nodes
    }

    fn collect(&self) {
        self.nodes();
        let live = self.manager.with_manager_shared(|manager| {
            manager.gc();
            manager.num_inner_nodes()
        });
        self.next_collection.set(self.next_collection.get().max(3 * live));
    }

    fn function<'a>(&'a self, bit: &'a Bit) -> &'a BCDDFunction {
        match bit {
            Bit::Constant(truth) => &self.constants[usize::from(*truth)],
            Bit::Diagram(function) => function,
        }
    }

    pub fn xor(&self, a: &Bit, b: &Bit) -> Outcome<Bit> {
        match (a, b) {
            (Bit::Constant(truth), other) | (other, Bit::Constant(truth)) => {
                if *truth {
                    self.not(other)
                } else {
                    Ok(other.clone())
                }
            }
            (Bit::Diagram(a), Bit::Diagram(b)) => self.build(|| a.xor(b)),
        }
    }

    pub fn select(&self, condition: &Bit, then: &Bit, otherwise: &Bit) -> Outcome<Bit> {
        match condition {
            _ if then == otherwise => Ok(then.clone()),
            Bit::Constant(truth) => Ok(if *truth { then } else { otherwise }.clone()),
            Bit::Diagram(condition) => self.build(|| condition.ite(self.function(then), self.function(otherwise))),
        }
    }

    fn variable(&self, variable: u32) -> Outcome<Bit> {
        self.build(|| self.manager.with_manager_shared(|manager| BCDDFunction::var(manager, variable)))
    }

    /// The number that each slot stands for by its type. The bits that all of `inputs` agree on are known.
    pub fn arguments(&self, domain: &Domain, inputs: &Bit) -> Outcome<Vec<Int>> {
        let agreed = survey::agreed(self.function(inputs), self.variable_count);
        let bit = |variable: u32| {
            agreed[variable as usize].map_or_else(|| self.variable(variable), |set| Ok(Bit::Constant(set)))
        };
        let argument = |(variables, (ty, _)): (&Vec<u32>, (crate::word::Ty, u64))| {
            let bits = variables.iter().map(|&variable| bit(variable)).chain([Ok(Bit::FALSE)]);
            self.wrap(&Int::from_bits(bits.collect::<Outcome<_>>()?), ty.width(domain.n), ty.is_signed())
        };
        self.variables.iter().zip(domain.slots()).map(argument).collect()
    }

    /// The least input in a set that is not empty.
    pub fn least(&self, inputs: &Bit, domain: &Domain) -> Outcome<Vec<Value>> {
        let (mut inputs, mut patterns) = (inputs.clone(), Vec::new());
        for variables in &self.variables {
            let mut pattern = UBig::ZERO;
            for (position, &variable) in variables.iter().enumerate().rev() {
                match self.without(&inputs, &self.variable(variable)?)? {
                    Bit::Constant(false) => pattern.set_bit(position),
                    with_zero => inputs = with_zero,
                }
            }
            patterns.push(pattern);
        }
        Ok(domain.input(patterns))
    }

    /// The conjunction of all variables of these slots.
    pub fn cube(&self, slots: &[usize]) -> Outcome<Bit> {
        let mut variables: Vec<u32> = slots.iter().flat_map(|&slot| &self.variables[slot]).copied().collect();
        variables.sort_unstable();
        variables.into_iter().try_rfold(Bit::TRUE, |cube, variable| self.and(&self.variable(variable)?, &cube))
    }

    /// The inputs that differ from one in the set only in the variables of `cube`.
    pub fn exists(&self, inputs: &Bit, cube: &Bit) -> Outcome<Bit> {
        self.build(|| self.function(inputs).exists(self.function(cube)))
    }

    /// Those of `inputs` that are like `input` in all but the `free` slots.
    pub fn agreeing(&self, inputs: &Bit, input: &[Value], free: &[usize]) -> Outcome<Bit> {
        let mut agreeing = inputs.clone();
        for (slot, pattern) in patterns(input).into_iter().enumerate().filter(|(slot, _)| !free.contains(slot)) {
            for (position, &variable) in self.variables[slot].iter().enumerate() {
                let differs = self.xor(&self.variable(variable)?, &Bit::Constant(pattern.bit(position)))?;
                agreeing = self.without(&agreeing, &differs)?;
            }
        }
        Ok(agreeing)
    }

    /// How many inputs are in the set.
    pub fn count(&self, inputs: &Bit) -> Outcome<UBig> {
        let admit = |bytes| self.tick().and_then(|()| self.budget.admit(bytes));
        survey::count(self.function(inputs), self.variable_count, admit)
    }
}

impl Sets for Diagrams {
    type Set = Bit;
    const NONE: Bit = Bit::FALSE;
    const ALL: Bit = Bit::TRUE;

    fn not(&self, a: &Bit) -> Outcome<Bit> {
        match a {
            Bit::Constant(truth) => Ok(Bit::Constant(!truth)),
            Bit::Diagram(a) => a.not().map(Bit::Diagram).map_err(|_| Trap::Exhausted),
        }
    }

    fn and(&self, a: &Bit, b: &Bit) -> Outcome<Bit> {
        match (a, b) {
            (Bit::Constant(truth), other) | (other, Bit::Constant(truth)) => {
                Ok(if *truth { other.clone() } else { Bit::FALSE })
            }
            (Bit::Diagram(a), Bit::Diagram(b)) => self.build(|| a.and(b)),
        }
    }

    fn present(&self) -> &Present<Bit> {
        &self.present
    }

    fn tick(&self) -> Outcome<()> {
        self.clock.tick()
    }

    fn admit(&self, bytes: u64) -> Outcome<()> {
        self.budget.admit(bytes)
    }

    fn max_memory(&self) -> u64 {
        self.max_memory
    }
}
