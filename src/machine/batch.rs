//! Inputs in a row, and what a sweep made of them.

use crate::word::Ty;

/// How the rank of an input makes one of its arguments. The rank is read as a number of mixed radix, with a
/// digit for each word of the input, and the last word's counting least.
pub(crate) struct Field {
    pub ty: Ty,
    /// How many low bits of a word may be set.
    pub width: u64,
    /// Whether it is an array, with a digit for each element. Else it has one.
    pub is_row: bool,
    pub digits: Vec<Digit>,
}

impl Field {
    /// Of all fields together, since each has code of its own. With more that vary, the inputs are too many anyway.
    pub const MOST_ELEMENTS: u64 = 64;
}

/// A word's pattern is that in [`Batch::first`], and `step` for each unit of its digit.
#[derive(Clone, Copy)]
pub(crate) struct Digit {
    pub radix: u64,
    pub step: u64,
}

/// The inputs of `len` ranks, from `start` on and `stride` apart.
pub(crate) struct Batch {
    pub first: Vec<u128>,
    pub start: u64,
    pub stride: u64,
    pub len: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Swept {
    /// How many inputs from the start of the batch are settled, and how many of them were not excluded.
    pub inputs: u64,
    pub allowed: u64,
    /// Of all their runs.
    pub steps: u64,
    /// Of the allowed ones, if there are any and their costs were noted.
    pub costs: Costs,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Costs {
    pub sum: u64,
    pub least: u64,
    pub greatest: u64,
}
