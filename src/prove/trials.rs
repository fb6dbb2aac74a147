//! The methods that run the interpreter, which are those of `check`.

use std::sync::OnceLock;
use std::time::Instant;

use super::task::{Clock, Task};
use crate::check::{Check, Plan, Verdict, check};

/// The seconds after which an enumeration must be on course to end in time.
const TRIAL: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Trials<'a> {
    pub task: &'a Task<'a>,
    pub plan: Plan<'a>,
    pub max_memory: u64,
    pub clock: &'a Clock,
}

impl Trials<'_> {
    /// Looks for a counterexample as `check` does, which tries every input if they are few. That is a proof only
    /// if it `may_enumerate`.
    pub fn sample(&self, may_enumerate: bool) -> Check {
        let Trials { task, plan, max_memory, clock } = *self;
        let (plan, has_struck) = (Plan { threads: Some(1), ..plan }, || clock.has_struck());
        let checked = check(task.code, task.contract, task.options_for(max_memory, &has_struck), plan, &|_, _| {});
        self.concluded(Check { is_complete: checked.is_complete && may_enumerate, ..checked })
    }

    /// Tries every input, unless they turn out to be too many for the time.
    pub fn enumerate(&self) -> Check {
        let (Trials { task, plan, max_memory, clock }, start, needed) = (*self, Instant::now(), OnceLock::new());
        let progress = |done: u64, total: u64| {
            let spent = start.elapsed().as_secs_f64();
            let whole = spent * total as f64 / done.max(1) as f64;
            // The other methods may give up, and leave it their cores.
            if spent > TRIAL && whole - spent > 2.0 * clock.left() {
                needed.get_or_init(|| whole);
            }
        };
        let is_called_off = || clock.has_struck() || needed.get().is_some();
        let options = task.options_for(max_memory, &is_called_off);
        let checked = check(task.code, task.contract, options, Plan { exhaustive: true, ..plan }, &progress);
        match (checked.verdict, needed.get()) {
            (Verdict::Undecided, Some(&seconds)) if seconds < 1e6 => task
                .undecided(format!("enumeration needs a `--timeout` of about {:.0}", (seconds / 10.0).ceil() * 10.0)),
            (Verdict::Undecided, None) if checked.is_complete && clock.has_struck() => {
                task.undecided("enumeration ran out of time".into())
            }
            (Verdict::Undecided, None) if checked.is_complete => self.concluded(checked),
            (Verdict::Undecided, _) => task.undecided("the inputs are too many to enumerate".into()),
            _ => self.concluded(checked),
        }
    }

    fn concluded(&self, checked: Check) -> Check {
        let (task, Check { verdict, counterexample, inputs, is_complete, reason, limit, .. }) = (self.task, checked);
        match (verdict, counterexample) {
            (_, Some(found)) => task.failed(found, if is_complete { "enumeration" } else { "samples" }),
            (Verdict::Exhausted, _) if is_complete => Check { inputs, ..task.decided(Verdict::Proved, "enumeration") },
            (Verdict::Vacuous, _) if is_complete => task.decided(Verdict::Vacuous, "enumeration"),
            (Verdict::Undecided, _) if !self.clock.has_struck() => {
                Check { limit, ..task.undecided(reason.unwrap_or_default()) }
            }
            _ => task.undecided("samples found no failure".into()),
        }
    }
}
