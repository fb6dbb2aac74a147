//! The ways in which a run can end early.

use std::io;

use super::Limits;
use super::limits::MAX_DEPTH;
use crate::isa::{Code, Dimension};
use crate::source::{Diagnostic, SourceError, Span};
use crate::word::{Binary, Radix, Trap, Value, affordable};

/// How the message of such a fault starts.
pub(crate) const UNDEFINED: &str = "undefined behaviour";

#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub reason: Reason,
    pub span: Span,
    /// The steps completed.
    pub steps: u64,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Reason {
    #[error("{0}")]
    Fault(Box<Fault>),
    #[error(transparent)]
    Limit(#[from] Limit),
    /// The host could not take more, or wants no more.
    #[error("input or output failed: {0}")]
    Io(io::ErrorKind),
    #[error("the input cannot be read: {0}")]
    Unreadable(io::ErrorKind),
    #[error("the outcome depends on the input")]
    Undetermined,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("division by zero: {}", op.spelling().applied([decimal(dividend), "0".into()]))]
    ZeroDivisor { op: Binary, dividend: Value },
    #[error("index {} is outside `{array}`, {}", decimal(index), bounds(*low, *len))]
    Index { array: String, index: Value, low: i64, len: u64 },
    #[error("`{array}` cannot have {} elements", decimal(length))]
    Length { array: String, length: Value },
    #[error("`{0}` refers to storage that does not exist at this point")]
    Dangling(String),
    #[error("`{0}` is called before its body is complete")]
    Unfinished(String),
    #[error("the input holds `{text}` where a number of type `{ty}` is read")]
    Input { text: String, ty: String },
    #[error("{0}")]
    Failed(String),
    #[error("{UNDEFINED}: {0}")]
    Undefined(Box<Fault>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Limit {
    #[error("the step limit was reached")]
    Steps,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the time limit was reached")]
    Time,
    #[error("calls are nested more than {MAX_DEPTH} deep")]
    Depth,
    #[error("a number outgrew the word")]
    Word,
}

fn decimal(value: &Value) -> String {
    value.brief(Radix::Dec)
}

fn bounds(low: i64, len: u64) -> String {
    match len {
        0 => "which is empty".into(),
        _ => format!("whose bounds are {}", Dimension::Fixed { low, len }),
    }
}

impl Reason {
    /// The same, as a routine names it in which a bad access is undefined behaviour.
    pub(super) fn into_undefined(self) -> Reason {
        match self {
            Reason::Fault(fault)
                if matches!(*fault, Fault::Index { .. } | Fault::Length { .. } | Fault::Dangling(_)) =>
            {
                Fault::Undefined(fault).into()
            }
            other => other,
        }
    }
}

impl From<Fault> for Reason {
    fn from(fault: Fault) -> Reason {
        Reason::Fault(Box::new(fault))
    }
}

impl From<io::Error> for Reason {
    fn from(error: io::Error) -> Reason {
        match error.kind() {
            io::ErrorKind::OutOfMemory => Limit::Memory.into(),
            kind => Reason::Io(kind),
        }
    }
}

impl From<Trap> for Reason {
    fn from(trap: Trap) -> Reason {
        match trap {
            Trap::ZeroDivisor => Fault::Failed("division by zero".into()).into(),
            Trap::Exhausted => Limit::Memory.into(),
            Trap::Undetermined => Reason::Undetermined,
        }
    }
}

impl Limit {
    pub fn remedy(self) -> &'static str {
        match self {
            Limit::Steps => "if the program does end, raise `--max-steps`",
            Limit::Memory if affordable(u64::MAX) < Limits::default().max_memory => {
                "raise `--max-memory` or the system's own limit (`ulimit -v`), or use smaller arrays or a shorter word"
            }
            Limit::Memory => "raise `--max-memory`, or use smaller arrays or a shorter word",
            Limit::Word => "give a larger `-n` or smaller inputs, or `--overflow wrap` for words that wrap around",
            Limit::Time => "raise `--timeout`",
            Limit::Depth => "check that the recursion reaches its base case",
        }
    }
}

impl Stop {
    pub fn limit(&self) -> Option<Limit> {
        match self.reason {
            Reason::Limit(limit) => Some(limit),
            _ => None,
        }
    }

    pub fn error(&self) -> SourceError {
        let steps = format!("{} step{}", self.steps, if self.steps == 1 { "" } else { "s" });
        match self.limit() {
            Some(limit) => SourceError::new(self.span, format!("{limit} after {steps}")).help(limit.remedy()),
            None => SourceError::new(self.span, self.reason.to_string())
                .help(format!("this happened after {steps}; `wordram trace` shows the run")),
        }
    }

    pub fn diagnostic(&self, code: &Code) -> Diagnostic {
        self.error().within(&code.source)
    }
}
