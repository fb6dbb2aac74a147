use std::fmt::Display;

use crate::source::{Diagnostic, nearest};

/// Why a program could not be loaded, compiled or run.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read, or a request makes no sense.
    #[error("{0}")]
    Usage(String),
    /// The source, an argument or a clause has an error.
    #[error(transparent)]
    Source(Diagnostic),
    /// A fault or a limit stopped the run.
    #[error(transparent)]
    Stopped(Diagnostic),
    /// No routine has an `ensures`.
    #[error("there is nothing to check: put `{{@ ensures ... }}` before a function, or pass `--ensures '...'`")]
    NothingToCheck,
}

/// The message itself, so that `unwrap` shows something that can be read.
impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Display::fmt(self, f)
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        if diagnostic.is_limit() { Error::Stopped(diagnostic) } else { Error::Source(diagnostic) }
    }
}

impl Error {
    pub(super) fn in_one_line(&self) -> String {
        match self {
            Error::Source(diagnostic) | Error::Stopped(diagnostic) => diagnostic.in_one_line(),
            _ => self.to_string(),
        }
    }

    pub(crate) fn unreadable(name: &str, why: impl Display) -> Error {
        Error::Usage(format!("cannot read `{name}`: {why}"))
    }
}

pub(super) fn unknown_entry(name: &str, names: &[&str]) -> Error {
    Error::Usage(match nearest(name, names) {
        Some(near) => format!("there is no routine `{name}`; did you mean `{near}`?"),
        None => format!("there is no routine `{name}`; there are: {}", names[..names.len().min(20)].join(", ")),
    })
}
