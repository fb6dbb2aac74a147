//! Inputs in a row, and what a sweep made of them.

/// The inputs of `len` ranks, from `start` on and `stride` apart; none reaches 2^62. A rank has a field for
/// each argument, the last in its lowest bits, which is added to that argument's pattern in `first`.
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
