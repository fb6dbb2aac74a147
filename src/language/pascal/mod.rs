//! The integer part of Pascal.

mod blocks;
mod clause;
mod compile;
pub(super) mod syntax;

pub(super) use blocks::{read, recognise};
pub(super) use clause::clause;

pub(crate) use compile::argument;
