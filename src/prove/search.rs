//! Runs the search on a thread of its own, which has a deep stack and can be left behind.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::diagrams::Diagrams;
use super::explore::{Explorer, Position};
use super::{Findings, budget, decide};
use crate::contract::Contract;
use crate::inputs::Domain;
use crate::isa::Code;
use crate::machine::{Limit, Options};

/// How long past its time a single operation on diagrams is waited for. It cannot be interrupted.
const GRACE: Duration = Duration::from_millis(300);

/// The searches that were left behind, and hold their memory until their operation ends.
static STRAGGLERS: AtomicU32 = AtomicU32::new(0);

/// Counts as one of the stragglers until the search's thread has let go of it too.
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

/// What the search and the thread that waits for it both see.
#[derive(Default)]
struct Progress {
    findings: Mutex<Findings>,
    position: Position,
    left_behind: OnceLock<Straggler>,
}

impl Progress {
    fn publish(&self, findings: &Findings) {
        *self.findings.lock().unwrap_or_else(PoisonError::into_inner) = findings.clone();
    }

    fn findings(&self, code: &Code, stopped: Option<Limit>) -> Findings {
        let found = self.findings.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match stopped {
            Some(limit) => Findings { obstacle: Some((limit, self.position.line(code))), census: None, ..found },
            None => found,
        }
    }
}

/// `room` is the memory to be had, if there is enough to start.
pub(super) fn search(
    code: &Arc<Code>,
    contract: &Arc<Contract>,
    domain: Domain,
    options: Options,
    room: Option<u64>,
) -> Findings {
    let progress = Arc::new(Progress::default());
    progress.position.set(code[contract.routine].span);
    let Some(room) = room else { return progress.findings(code, Some(Limit::Memory)) };
    let (room, stack) = (room / u64::from(1 + STRAGGLERS.load(Relaxed)), budget::stack_bytes(domain.bits()));
    let (done, waiting) = mpsc::channel();
    let worker = {
        let (code, contract, progress) = (Arc::clone(code), Arc::clone(contract), Arc::clone(&progress));
        let (limits, deadline, model) = (options.limits, options.deadline, options.model.clone());
        move || {
            Diagrams::with(&domain, room, deadline, |diagrams| {
                let explorer = Explorer::new(&code, diagrams, limits, &model, &contract, &progress.position);
                let ended = decide(&explorer, &contract, &domain, |found| progress.publish(found));
                let _ = done.send(ended.err().map(|_| diagrams.exhausted()));
            });
        }
    };
    let Ok(thread) = std::thread::Builder::new().stack_size(stack as usize).spawn(worker) else {
        return progress.findings(code, Some(Limit::Memory));
    };
    let patience =
        options.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()) + GRACE);
    let stopped = match waiting.recv_timeout(patience) {
        Err(RecvTimeoutError::Timeout) => {
            progress.left_behind.get_or_init(Straggler::new);
            Some(Limit::Time)
        }
        answer => {
            // The next search needs this one's memory. A panic is a fault of ours, and no verdict.
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            answer.expect("a search that ends has answered")
        }
    };
    progress.findings(code, stopped)
}
