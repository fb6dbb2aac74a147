//! The languages: readers that turn text into register code.

pub(crate) mod assembly;
mod comment;
mod fit;
pub(crate) mod pascal;
mod words;
