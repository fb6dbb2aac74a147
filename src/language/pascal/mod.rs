//! The integer part of Pascal.

pub(crate) mod compile;
pub(crate) mod syntax;
