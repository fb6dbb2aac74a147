//! Runs C, Pascal and pseudocode on words of any length, and counts every step.
//!
//! A [`Program`] is a listing or an assembly file. Compiled for a word length, it can be run and
//! traced; its contracts can be checked or proved.
//!
//! ```
//! use wordram::{Class, Program, Verdict};
//!
//! let program = Program::load("bitcount")?;
//! let run = program.compile(64)?.run(&["0xFF"])?;
//! assert_eq!(run.result.unwrap().to_string(), "8");
//! assert_eq!((run.steps, run.counts.get(Class::Mul)), (69, 3));
//!
//! assert_eq!(program.prove(32)?[0].verdict, Verdict::Proved);
//! # Ok::<(), wordram::Error>(())
//! ```
//!
//! Two features are on by default, and nothing described here needs either: `cli` builds the `wordram`
//! command, and `jit` compiles what runs often to machine code.

// Every layer has items that only the command line or machine code needs. What is truly unused shows in the full build.
#![cfg_attr(not(all(feature = "cli", feature = "jit")), allow(dead_code, unused_imports))]

mod check;
#[cfg(feature = "cli")]
mod cli;
mod contract;
mod cost;
mod emit;
mod inputs;
mod isa;
mod language;
mod machine;
#[cfg(feature = "cli")]
mod measure;
mod program;
mod prove;
mod report;
mod source;
#[cfg(test)]
mod tests;
mod word;

pub use check::{Check, Verdict};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator, main as command_line};
pub use contract::Counterexample;
pub use cost::{Class, Counts, Model, ModelError, UnknownClass};
pub use language::Overflow;
pub use machine::Limits;
pub use program::{Compiled, Error, Program, Reader, Run};
pub use source::Diagnostic;
pub use word::Value;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
