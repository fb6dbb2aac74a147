//! One state of the machine, and the inputs that it stands for.

use super::ledger::Ledger;
use super::marks::Marks;
use super::{Charge, Logic};
use crate::machine::{Spin, State};
use crate::word::Outcome;

pub(super) struct Path<L: Logic> {
    pub state: State<L::Int>,
    pub inputs: L::Set,
    pub ledger: Ledger<L>,
    /// None of its inputs has taken fewer steps.
    pub least_steps: u64,
    pub marks: Marks,
    pub spin: Spin,
}

/// A path that is not running. One that is, the machine counts toward the limit by itself.
pub(super) struct Waiting<L: Logic> {
    pub path: Path<L>,
    _charge: Charge,
}

impl<L: Logic> From<Path<L>> for Waiting<L> {
    fn from(path: Path<L>) -> Waiting<L> {
        Waiting { _charge: Charge::of(path.bytes()), path }
    }
}

impl<L: Logic> Path<L> {
    pub fn new(state: State<L::Int>, inputs: L::Set) -> Path<L> {
        let (ledger, marks, spin) = Default::default();
        Path { state, inputs, ledger, least_steps: 0, marks, spin }
    }

    /// A path for each part of its inputs.
    pub fn forked(self, [some, others]: [L::Set; 2]) -> [Path<L>; 2] {
        let (state, ledger, marks) = (self.state.clone(), self.ledger.clone(), self.marks.clone());
        [Path { state, inputs: others, ledger, marks, ..self }, Path { inputs: some, ..self }]
    }

    pub fn can_join(&self, other: &Path<L>) -> bool {
        self.marks == other.marks && self.state.same_shape(&other.state)
    }

    /// Unless it `is_exact`, the ledger only bounds the steps from above.
    pub fn join(&mut self, logic: &L, mut other: Path<L>, is_exact: bool) -> Outcome<()> {
        let is_other = logic.telling(&other.inputs, &self.inputs)?;
        for (kept, word) in self.state.words_mut().zip(other.state.words_mut()) {
            *kept = logic.choose(&is_other, word, kept)?;
        }
        if is_exact {
            self.ledger = Ledger::merged(logic, [(&self.ledger, &self.inputs), (&other.ledger, &other.inputs)])?;
        } else {
            self.ledger.common = self.ledger.common.max(other.ledger.common);
        }
        self.least_steps = self.least_steps.min(other.least_steps);
        self.inputs = logic.or(&self.inputs, &other.inputs)?;
        Ok(())
    }

    pub fn bytes(&self) -> u64 {
        // Its place in a vector that doubles, and in the frontier.
        self.state.bytes() + 4 * size_of::<Path<L>>() as u64
    }
}
