//! Runs a search on threads of its own, which have deep stacks and can be left behind.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::budget;
use super::decide::Decider;
use super::findings::Findings;
use super::sets::Diagrams;
use crate::contract::Contract;
use crate::cost::Model;
use crate::inputs::Domain;
use crate::isa::Code;
use crate::machine::{Limit, Limits};
use crate::prove::symbolic::{Explorer, Parting, Position};
use crate::prove::task::{Clock, GLANCE, Task};

/// How long past its time a single operation on diagrams is waited for. It cannot be interrupted.
const GRACE: Duration = Duration::from_millis(300);

/// The searches that were left behind, and hold their memory until their operation ends.
static STRAGGLERS: AtomicU32 = AtomicU32::new(0);

/// Counts as one of the stragglers until the search's threads have let go of it too.
struct Straggler;

impl Straggler {
    fn new() -> Straggler {
        STRAGGLERS.fetch_add(1, Relaxed);
        Straggler
    }
}

impl Drop for Straggler {
    fn drop(&mut self) {
        STRAGGLERS.fetch_sub(1, Relaxed);
    }
}

#[derive(Clone, Copy)]
pub(in crate::prove) struct Manner {
    pub parting: Parting,
    pub threads: u32,
    /// Whether to stop once the allowed inputs are counted.
    pub only_counts: bool,
    /// The memory to be had, if there is enough to start, and whether it is the system that limits it.
    pub room: Option<u64>,
    pub is_cramped: bool,
}

impl Manner {
    /// One thread, which merges all paths.
    pub fn whole(room: Option<u64>, is_cramped: bool) -> Manner {
        Manner { parting: Parting::Never, threads: 1, only_counts: false, room, is_cramped }
    }
}

/// What the threads of a search and the one that waits for them all see.
pub(super) struct Search {
    pub code: Arc<Code>,
    pub contract: Arc<Contract>,
    pub domain: Domain,
    pub limits: Limits,
    pub model: Model,
    pub manner: Manner,
    pub clock: Clock,
    pub next_job: AtomicU64,
    findings: Mutex<Findings>,
    position: Position,
    left_behind: OnceLock<Straggler>,
}

impl Search {
    pub fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn stop(&self, limit: Limit) {
        self.findings().stop(limit, self.position.line(&self.code));
    }

    /// Ends the work of all threads, and names the first limit that did so before any that an input reached.
    fn abandon(&self, limit: Limit) {
        self.findings().obstacle.take_if(|(earlier, _)| !matches!(earlier, Limit::Time | Limit::Memory));
        self.stop(limit);
        self.clock.call_off();
    }

    /// `done` hears of its end before the diagrams are freed.
    fn work(&self, room: u64, is_first: bool, done: mpsc::Sender<()>) {
        Diagrams::with(&self.domain, room, self.clock.clone(), |diagrams| {
            let explorer =
                Explorer::new(&self.code, diagrams, self.limits, &self.model, &self.contract, &self.position);
            if (Decider { search: self, explorer: &explorer }).decide(is_first).is_err() && !self.findings().is_cut_off
            {
                self.abandon(if self.clock.has_struck() { Limit::Time } else { Limit::Memory });
            }
            drop(done);
        });
    }
}

/// `attend` is shown the findings every few milliseconds, and says whether to go on.
pub(super) fn search(
    task: &Task,
    domain: &Domain,
    manner: Manner,
    attend: &mut dyn FnMut(&Findings) -> bool,
) -> Findings {
    let (next_job, findings, position, left_behind) = Default::default();
    let search = Arc::new(Search {
        code: Arc::clone(task.code),
        contract: Arc::clone(task.contract),
        domain: domain.clone(),
        limits: task.options.limits,
        model: task.options.model.clone(),
        manner,
        clock: Clock::until(task.options.deadline),
        next_job,
        findings,
        position,
        left_behind,
    });
    search.position.set(task.code[task.contract.routine].span);
    let (done, working) = mpsc::channel();
    let start = |number: u32| {
        let room = manner.room? / u64::from(1 + STRAGGLERS.load(Relaxed)) / u64::from(manner.threads);
        let (search, done, stack) = (Arc::clone(&search), done.clone(), budget::stack_bytes(domain.bits()));
        thread::Builder::new().stack_size(stack as usize).spawn(move || search.work(room, number == 0, done)).ok()
    };
    let threads: Vec<_> = (0..manner.threads).map_while(start).collect();
    drop(done);
    if threads.is_empty() {
        search.abandon(Limit::Memory);
    }
    let mut struck = None::<Instant>;
    loop {
        let so_far = search.findings().clone();
        if !attend(&so_far) {
            search.clock.call_off();
        }
        if working.recv_timeout(GLANCE) != Err(RecvTimeoutError::Timeout) {
            // The next search needs this one's memory. A panic is a fault of ours, and no verdict.
            threads
                .into_iter()
                .for_each(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            break;
        }
        if search.clock.has_struck() && struck.get_or_insert_with(Instant::now).elapsed() > GRACE {
            search.left_behind.get_or_init(Straggler::new);
            search.abandon(Limit::Time);
            break;
        }
    }
    search.findings().clone()
}
