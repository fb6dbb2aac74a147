//! The instruction set, a compiled program, and its assembly text.

mod assembly;
mod change;
mod code;
mod flow;
mod format;
mod instruction;
mod link;
mod print;
mod reach;
mod rename;
mod shape;
mod signature;
mod spelling;

pub(crate) use assembly::{FORMAT, assembly, plain};
pub(crate) use change::Changes;
pub(crate) use code::*;
pub(crate) use flow::Flow;
pub(crate) use format::Conversion;
pub(crate) use instruction::*;
pub(crate) use print::Printer;
use rename::Renaming;
pub(crate) use shape::{Dimension, Shape};
pub(crate) use signature::*;
