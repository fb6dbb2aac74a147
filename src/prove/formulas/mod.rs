//! The contract as a question for a solver: the symbolic run on terms, and its two forms in SMT-LIB.

mod arithmetic;
mod bits;
mod conditions;
mod division;
mod integers;
mod linear;
mod question;
mod script;
mod terms;
#[cfg(test)]
mod tests;

pub(super) use question::{Horizon, Question};
pub(super) use script::{Form, Script};
pub(super) use terms::{Condition, Formulas};
