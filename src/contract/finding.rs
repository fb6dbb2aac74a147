//! What judging one input can come to.

use dashu_int::IBig;

use super::Divergence;
use crate::machine::Limit;
use crate::source::Diagnostic;
use crate::word::{Binary, Value};

/// An input that breaks a contract.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The input.
    pub arguments: Vec<Value>,
    /// For `oblivious`: a second input that differs only in the secrets, and whose run can be told apart.
    pub other_arguments: Option<Vec<Value>>,
    /// The result, unless a fault came first or the run was cut off.
    pub result: Option<Value>,
    /// The final value of each parameter that the routine can change, by name, if the run ended.
    pub outputs: Vec<(String, Value)>,
    /// The steps taken.
    pub steps: u64,
    /// The clause that is false, or the message of the fault.
    pub clause: String,
    /// The comparison that is false, with the values of its two sides.
    pub(crate) sides: Option<(Binary, [IBig; 2])>,
    /// The values of the variables of `forall` at which it is.
    pub(crate) witness: Vec<(String, IBig)>,
    /// Why the clause has no value, if that is what is wrong with it.
    pub(crate) undefined: Option<String>,
    pub(crate) fault: Option<Diagnostic>,
    pub(crate) divergence: Option<Divergence>,
    /// Whether the run was stopped, since nothing that followed could have made the clause true.
    pub(crate) is_cut_off: bool,
}

impl Counterexample {
    pub(super) fn new(arguments: Vec<Value>, steps: u64, clause: String) -> Counterexample {
        let (result, outputs, sides, witness, undefined, fault, other_arguments, divergence) = Default::default();
        Counterexample {
            arguments,
            result,
            outputs,
            steps,
            clause,
            sides,
            witness,
            undefined,
            fault,
            other_arguments,
            divergence,
            is_cut_off: false,
        }
    }
}

/// A limit that kept an input from being judged.
#[derive(Clone, Debug)]
pub(crate) struct Obstacle {
    pub limit: Limit,
    pub arguments: Vec<Value>,
    /// Where the run was; `None` if it was a clause that reached the limit.
    pub line: Option<usize>,
}

pub(crate) enum Finding {
    /// The input does not meet `requires`.
    Excluded,
    Held {
        cost: u128,
        /// How far from false the term is that was aimed at.
        margin: Option<IBig>,
    },
    Broken(Box<Counterexample>),
    Undecided(Box<Obstacle>),
}

impl Finding {
    pub fn limit(&self) -> Option<Limit> {
        match self {
            Finding::Undecided(obstacle) => Some(obstacle.limit),
            _ => None,
        }
    }
}
