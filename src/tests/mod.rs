//! Tests of a lower folder's insides that need a whole [`crate::Program`], which that folder may not import.

mod inputs;
#[cfg(feature = "jit")]
mod processors;
#[cfg(feature = "jit")]
mod screen;
