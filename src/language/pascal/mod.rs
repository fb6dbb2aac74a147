//! The integer part of Pascal.

mod clause;
pub(crate) mod compile;
pub(crate) mod syntax;

pub(crate) use clause::clause;
