//! What every method of proof is given.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::check::{Check, Verdict};
use crate::contract::{Contract, Counterexample, Judge};
use crate::inputs::Domain;
use crate::isa::Code;
use crate::machine::{Limits, Options};
use crate::word::{Outcome, Trap};

/// How often a thread that waits looks at the clock.
pub(super) const GLANCE: Duration = Duration::from_millis(10);

/// Tells work to stop: at the deadline, or once it has been called off.
#[derive(Clone, Default)]
pub(super) struct Clock {
    pub deadline: Option<Instant>,
    is_called_off: Arc<AtomicBool>,
}

impl Clock {
    pub fn until(deadline: Option<Instant>) -> Clock {
        Clock { deadline, ..Clock::default() }
    }

    pub fn call_off(&self) {
        self.is_called_off.store(true, Relaxed);
    }

    pub fn has_struck(&self) -> bool {
        self.is_called_off.load(Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn tick(&self) -> Outcome<()> {
        if self.has_struck() { Err(Trap::Exhausted) } else { Ok(()) }
    }

    /// The seconds that are left.
    pub fn left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |deadline| deadline.saturating_duration_since(Instant::now()).as_secs_f64())
    }
}

pub(super) struct Task<'a> {
    pub code: &'a Arc<Code>,
    pub contract: &'a Arc<Contract>,
    /// One for each choice of lengths, the shortest first.
    pub domains: Vec<Domain>,
    pub options: Options<'a>,
    /// The check to fill in.
    pub blank: Check,
}

impl Task<'_> {
    /// The bits of the longest input, or its elements if those are more.
    pub fn most_bits(&self) -> u64 {
        self.domains.iter().map(|domain| domain.bits().max(domain.elements())).max().unwrap_or(0)
    }

    /// The options of work that has a share of the memory, and that may be called off.
    pub fn options_for<'b>(&'b self, max_memory: u64, is_called_off: &'b (dyn Fn() -> bool + Sync)) -> Options<'b> {
        Options {
            limits: Limits { max_memory, ..self.options.limits },
            is_called_off: Some(is_called_off),
            ..self.options
        }
    }

    pub fn judge<'b>(&'b self, options: Options<'b>) -> Judge<'b> {
        Judge::new(self.code, self.contract, options)
    }

    pub fn undecided(&self, reason: String) -> Check {
        Check { verdict: Verdict::Undecided, reason: Some(reason), ..self.blank.clone() }
    }

    pub fn decided(&self, verdict: Verdict, method: &str) -> Check {
        Check { verdict, method: Some(method.into()), ..self.blank.clone() }
    }

    pub fn failed(&self, found: Counterexample, method: &str) -> Check {
        Check { counterexample: Some(found), is_counted: false, ..self.decided(Verdict::Failed, method) }
    }
}
