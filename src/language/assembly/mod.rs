//! Register code as text.

pub(crate) mod assemble;
pub(crate) mod syntax;
