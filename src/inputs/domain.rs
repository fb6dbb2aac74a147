//! The inputs of a routine.

use dashu_int::UBig;

use crate::machine::{Limit, Limits};
use crate::word::{Ty, Value};

/// Inputs are ordered by their arguments' bit patterns, the first argument's counting most.
#[derive(Clone)]
pub(crate) struct Domain {
    pub n: u64,
    /// Each parameter's type, and how many of its low bits vary.
    pub parameters: Vec<(Ty, u64)>,
}

impl Domain {
    pub fn new(types: impl Iterator<Item = Ty>, n: u64, input_bits: Option<u64>) -> Domain {
        Domain { n, parameters: types.map(|ty| (ty, ty.width(n).min(input_bits.unwrap_or(n)))).collect() }
    }

    /// There are 2^bits inputs.
    pub fn bits(&self) -> u64 {
        self.widths().sum()
    }

    pub fn widths(&self) -> impl Iterator<Item = u64> {
        self.parameters.iter().map(|&(_, width)| width)
    }

    /// The memory for the copies of an input that making and judging it takes, if nothing steers it.
    pub(super) fn working_bytes(&self) -> u64 {
        const COPIES: u64 = 12;
        COPIES * (self.bits() / 8)
    }

    /// Why the inputs cannot be tried, if they cannot.
    pub fn too_large(&self, limits: Limits) -> Option<String> {
        (self.working_bytes() > limits.max_memory)
            .then(|| format!("{} by the arguments alone; {}", Limit::Memory, Limit::Memory.remedy()))
    }

    /// Makes `arguments` the input of rank `rank`.
    #[inline]
    pub fn nth(&self, mut rank: u64, arguments: &mut Vec<Value>) {
        arguments.clear();
        for &(ty, width) in self.parameters.iter().rev() {
            arguments.push(Value::from_pattern(rank & ((1 << width) - 1), ty, self.n));
            rank >>= width;
        }
        arguments.reverse();
    }

    /// Each argument's bit patterns in the inputs of these ranks.
    pub fn columns(&self, ranks: impl Iterator<Item = u64> + Clone) -> Vec<Vec<i64>> {
        let mut below = self.bits();
        let column = |&(_, width): &(Ty, u64)| {
            below -= width;
            ranks.clone().map(|rank| (rank >> below & ((1 << width) - 1)) as i64).collect()
        };
        self.parameters.iter().map(column).collect()
    }

    /// The input whose arguments have the low bits of `patterns`.
    pub fn input(&self, patterns: impl IntoIterator<Item = UBig>) -> Vec<Value> {
        let argument = |(mut pattern, &(ty, width)): (UBig, &(Ty, u64))| {
            pattern.clear_high_bits(width as usize);
            Value::new(pattern, ty, self.n)
        };
        patterns.into_iter().zip(&self.parameters).map(argument).collect()
    }
}
