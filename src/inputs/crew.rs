//! Runs jobs on all cores within one memory limit, with the outcome of running them in order.
//!
//! Each thread has an equal share of the memory. A job that outgrows its share is run again beside
//! fewer others, and at last alone, so no outcome depends on the number of threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use memmap2::MmapMut;

use super::Space;
use crate::contract::{Finding, Judge, Meter};
use crate::machine::{Limit, Limits, Options};
use crate::word::affordable;

const STACK_BYTES: usize = 2 << 20;
/// The address space that one more thread may claim: its stack, and an arena of the allocator's.
const THREAD_ADDRESSES: usize = STACK_BYTES + (64 << 20);
/// The memory that a thread takes outside its machine, with arguments of one word.
const THREAD_BYTES: u64 = 1 << 20;

pub(crate) struct Crew<'a> {
    space: &'a Space<'a>,
    pub options: Options<'a>,
    threads: u64,
    /// What is read from each run, if its `ensures` are not checked.
    meter: Option<Meter<'a>>,
}

/// What a job works with.
pub(crate) struct Worker<'a> {
    pub judge: Judge<'a>,
    /// Whether it has all the memory. If not, a job must end when it runs out.
    pub is_alone: bool,
    job: u64,
    first_ending: &'a AtomicU64,
}

impl Worker<'_> {
    /// Whether an earlier job has ended the work, so that this one's outcome will not be read.
    pub fn is_moot(&self) -> bool {
        self.first_ending.load(Relaxed) < self.job
    }
}

/// What a job gives, and the finding that ends the work if it met one.
pub(crate) type Done<T> = (T, Option<Finding>);

impl<'a> Crew<'a> {
    /// By default there is a thread for each core.
    pub fn new(space: &'a Space<'a>, options: Options<'a>, threads: Option<usize>) -> Crew<'a> {
        let wanted = threads.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
        let most = options.limits.max_memory / (4 * (THREAD_BYTES + space.working_bytes()));
        Crew { space, options, threads: startable((wanted as u64).min(most), options.limits), meter: None }
    }

    pub fn measuring(self, meter: Meter<'a>) -> Crew<'a> {
        Crew { meter: Some(meter), ..self }
    }

    pub fn judge(&self, options: Options<'a>) -> Judge<'a> {
        self.meter.into_iter().fold(Judge::new(self.space.code, self.space.contract, options), Judge::measuring)
    }

    /// The outcomes of the jobs from 0, up to the first with an ending, and that ending. `held` is the
    /// memory that the caller keeps meanwhile.
    pub fn run<T: Send>(
        &mut self,
        jobs: u64,
        held: u64,
        job: impl Fn(&mut Worker, u64) -> Done<T> + Sync,
    ) -> Done<Vec<T>> {
        let mut outcomes = Vec::new();
        loop {
            let start = outcomes.len() as u64;
            let threads = self.threads.min(jobs - start).max(1);
            let mut ending = None;
            for (outcome, finding) in self.side_by_side(start..jobs, threads, held, &job) {
                outcomes.push(outcome);
                ending = finding;
                if ending.is_some() {
                    break;
                }
            }
            if threads == 1 || ending.as_ref().and_then(Finding::limit) != Some(Limit::Memory) {
                return (outcomes, ending);
            }
            outcomes.pop();
            self.threads = threads / 2;
        }
    }

    /// The outcomes in order. Those after an ending may be missing.
    fn side_by_side<T: Send>(
        &self,
        jobs: std::ops::Range<u64>,
        threads: u64,
        held: u64,
        job: &(impl Fn(&mut Worker, u64) -> Done<T> + Sync),
    ) -> Vec<Done<T>> {
        // The calling thread's own needs are part of any process.
        let free = affordable(self.options.limits.max_memory).saturating_sub(held.saturating_sub(THREAD_BYTES));
        let max_memory = match threads {
            1 => free.saturating_sub(self.space.working_bytes()),
            _ => (free / threads).saturating_sub(THREAD_BYTES + self.space.working_bytes()),
        };
        let options = Options { limits: Limits { max_memory, ..self.options.limits }, ..self.options };
        let (next, first_ending) = (AtomicU64::new(jobs.start), AtomicU64::new(u64::MAX));
        let work = || {
            let mut worker =
                Worker { judge: self.judge(options), is_alone: threads == 1, job: 0, first_ending: &first_ending };
            let mut outcomes = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                worker.job = index;
                if index >= jobs.end || worker.is_moot() {
                    return outcomes;
                }
                let done = job(&mut worker, index);
                if done.1.is_some() {
                    first_ending.fetch_min(index, Relaxed);
                }
                outcomes.push((index, done));
            }
        };
        let mut outcomes = thread::scope(|scope| {
            // This thread works too, so the jobs get done even if no other starts.
            let start = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..threads).map_while(start).collect();
            let mut outcomes = work();
            for other in others {
                outcomes.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            outcomes
        });
        outcomes.sort_by_key(|&(index, _)| index);
        outcomes.into_iter().map(|(_, done)| done).collect()
    }
}

/// How many of the threads the address space has room for, beside the memory of the runs. Threads that
/// took the last of it would leave none for their work, and a failed allocation ends the process.
fn startable(wanted: u64, limits: Limits) -> u64 {
    if wanted <= 1 {
        return 1;
    }
    let Ok(_for_runs) = MmapMut::map_anon(affordable(limits.max_memory) as usize) else { return 1 };
    let rooms: Vec<MmapMut> = (0..wanted).map_while(|_| MmapMut::map_anon(THREAD_ADDRESSES).ok()).collect();
    rooms.len().max(1) as u64
}
