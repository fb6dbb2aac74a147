//! Runs the machine and the clauses on all inputs at once, in whatever [`Logic`] describes them.

mod charge;
mod clause;
mod datum;
mod explore;
mod fate;
mod frontier;
mod ledger;
mod logic;
mod marks;
mod path;
mod words;

pub(super) use charge::Charge;
pub(super) use datum::Datum;
pub(super) use explore::{Course, Ending, Explorer, Finished, Position, Watch};
pub(super) use fate::Fate;
pub(super) use frontier::{Parting, Share};
pub(super) use logic::{Logic, Present, Sets};
#[cfg(test)]
pub(super) use words::Symbolic;
