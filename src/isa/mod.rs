//! The instruction set, a compiled program, and its assembly text.

mod code;
mod instruction;
mod print;
mod signature;

pub(crate) use code::*;
pub(crate) use instruction::*;
pub(crate) use print::{FORMAT, Printer, assembly, plain};
pub(crate) use signature::*;
