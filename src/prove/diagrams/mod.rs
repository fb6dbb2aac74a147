//! Decides a contract, and counts its inputs, by running the machine on binary decision diagrams.

mod budget;
mod cases;
mod circuits;
mod decide;
mod findings;
mod integer;
mod search;
mod secrecy;
mod sets;
mod survey;

pub(super) use budget::available;
pub(super) use cases::by_cases;
use dashu_int::UBig;
use findings::Findings;
pub(super) use search::Manner;
use search::search;

use super::task::Task;
use crate::check::{Check, Verdict};
use crate::contract::Finding;
use crate::machine::{Limit, Options};

/// Operations on diagrams recurse once for each input bit.
pub(super) const MOST_INPUT_BITS: u64 = 1 << 16;
const METHOD: &str = "diagrams";

/// How far a search has come.
pub(super) struct Interim {
    /// Once, as soon as an input is known to fail.
    pub failure: Option<Check>,
    /// The part of the present domain's allowed inputs that have been followed to their end.
    pub part_done: f64,
}

pub(super) struct Attempt {
    pub check: Check,
    /// What kept it from counting every input.
    pub limit: Option<Limit>,
}

/// `attend` is called every few milliseconds, and says whether to go on.
pub(super) fn prove(task: &Task, manner: Manner, attend: &mut dyn FnMut(Interim) -> bool) -> Attempt {
    let (mut whole, mut is_told) = (Findings::default(), false);
    for domain in &task.domains {
        let part = search(task, domain, manner, &mut |so_far| {
            let is_new = !is_told && so_far.failure.is_some();
            is_told |= is_new;
            let failure = is_new.then(|| concluded(task, Findings { is_whole: false, ..so_far.clone() }, manner));
            attend(Interim {
                failure: failure.filter(|check| check.verdict == Verdict::Failed),
                part_done: so_far.part_done(),
            })
        });
        whole.absorb(part);
        if !whole.is_whole {
            break;
        }
    }
    Attempt { limit: whole.obstacle.map(|(limit, _)| limit), check: concluded(task, whole, manner) }
}

/// How many inputs `requires` allows, unless `goes_on` gives up first.
pub(super) fn count_allowed(task: &Task, manner: Manner, goes_on: &dyn Fn() -> bool) -> Option<UBig> {
    let count = |domain| search(task, domain, Manner { only_counts: true, ..manner }, &mut |_| goes_on());
    task.domains.iter().map(count).map(|found| found.is_whole.then_some(found.allowed)).sum()
}

fn concluded(task: &Task, findings: Findings, manner: Manner) -> Check {
    let Findings { allowed, failure, leak, census, is_whole, obstacle, .. } = findings;
    // A search that was called off has met no limit.
    let obstacle = obstacle.filter(|&(limit, _)| limit != Limit::Time || task.options.is_overdue());
    let reason = obstacle.map(|(limit, line)| match limit {
        Limit::Word => format!("{limit} on line {line}; {}", limit.remedy()),
        Limit::Memory if manner.is_cramped => {
            format!("the diagrams outgrew the memory that the system grants (`ulimit -v`) on line {line}")
        }
        Limit::Memory => format!("the diagrams outgrew `--max-memory` on line {line}"),
        _ => format!("{limit} on line {line}"),
    });
    // The interpreter has the last word on a counterexample, and its own time for that.
    let mut judge = task.judge(Options::new(task.options.limits, task.options.model));
    let replay = failure.map(|arguments| judge.judge(&arguments)).or_else(|| {
        let leak = leak?;
        let found = judge.compare(&task.contract.oblivious[leak.claim], [&leak.pair[0], &leak.pair[1]]).ok().flatten();
        Some(found.map_or(Finding::Excluded, |found| Finding::Broken(Box::new(found))))
    });
    let (census, verdict) =
        (is_whole.then_some(census), if allowed.is_zero() { Verdict::Vacuous } else { Verdict::Proved });
    let check = match replay {
        Some(Finding::Broken(found)) => Check { census, reason, ..task.failed(*found, METHOD) },
        Some(_) => task.undecided("the interpreter could not confirm a counterexample of the diagrams".into()),
        None if is_whole => Check { census, ..task.decided(verdict, METHOD) },
        None => Check { verdict: Verdict::Undecided, reason, ..task.blank.clone() },
    };
    Check { inputs: allowed, is_counted: true, limit: obstacle.map(|(limit, _)| limit), ..check }
}
