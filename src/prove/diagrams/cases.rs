//! Diagrams that keep cases apart. Fixing a shift count or a small argument can make them tiny, and
//! following each path alone keeps known values known; which of the two helps shows only on trial.

use std::time::Instant;

use super::{Interim, Manner, prove};
use crate::check::{Check, Verdict};
use crate::machine::Limit;
use crate::prove::symbolic::Parting;
use crate::prove::task::{Clock, Task};

/// The seconds after which a trial must be on course to end in time.
const TRIAL: f64 = 1.0;
/// More threads than this would each have too little of the memory.
const MOST_THREADS: u32 = 16;

/// `means` tells the manner and the threads that are to be had at the moment.
pub(in crate::prove) fn by_cases(
    task: &Task,
    clock: &Clock,
    means: &dyn Fn() -> (Manner, u32),
    tell: &dyn Fn(Check),
) -> Check {
    let mut last = None;
    for (parting, is_trial) in [(Parting::Values, true), (Parting::Always, true), (Parting::Values, false)] {
        let ((manner, threads), start) = (means(), Instant::now());
        let manner = Manner { parting, threads: threads.clamp(1, MOST_THREADS), ..manner };
        let attempt = prove(task, manner, &mut |Interim { failure, part_done }| {
            failure.into_iter().for_each(tell);
            let spent = start.elapsed().as_secs_f64();
            let is_on_course = spent < TRIAL || spent * (1.0 - part_done) < part_done * clock.left();
            !clock.has_struck() && (is_on_course || !is_trial)
        });
        if !matches!(attempt.limit, Some(Limit::Time | Limit::Memory)) {
            return attempt.check;
        }
        last = attempt.limit;
        if attempt.check.verdict == Verdict::Failed {
            tell(attempt.check);
        }
        if clock.has_struck() {
            break;
        }
    }
    task.undecided(format!("case splits ran out of {}", if last == Some(Limit::Memory) { "memory" } else { "time" }))
}
