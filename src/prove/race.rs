//! Runs the methods side by side.
//!
//! The diagrams start alone, since they decide most contracts in a moment. The others then join at a
//! lower priority, so that a long proof by diagrams keeps a core to itself.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::diagrams::{self, Manner};
use super::formulas::Form;
use super::solver::Inquiry;
use super::standing::Standing;
use super::task::{Clock, GLANCE, Task};
use super::trials::Trials;
use super::{Method, Strategy};
use crate::check::{Check, Plan, Verdict};
use crate::contract::Quantity;
use crate::machine::Limit;

const HEAD_START: Duration = Duration::from_millis(100);
/// With less memory than this, the diagrams need it all, and the others wait until they have given up.
const AMPLE_MEMORY: u64 = 1 << 30;
/// One part in so many of ample memory is for the others.
const OTHERS_PART: u64 = 8;
/// The time for counting the allowed inputs for a method that does not.
const COUNTING: Duration = Duration::from_millis(500);

/// A method, which tells its verdicts as it finds them.
type Runner<'a> = Box<dyn FnOnce(&dyn Fn(Check)) + Send + 'a>;

/// What the methods share.
pub(super) struct Race<'a> {
    task: &'a Task<'a>,
    strategy: &'a Strategy<'a>,
    /// That of the diagrams, with all the memory.
    manner: Manner,
    are_diagrams_running: AtomicBool,
    /// Stops the methods that can give a verdict only, and the one that can still add counts.
    deciding: Clock,
    counting: Clock,
}

/// The thread that hears them.
struct Referee<'scope, 'a> {
    race: &'a Race<'a>,
    scope: &'scope Scope<'scope, 'a>,
    start: Instant,
    /// Until the others have started.
    outbox: Option<Sender<(usize, Check)>>,
    inbox: Receiver<(usize, Check)>,
    standing: Standing,
    announce: &'a dyn Fn(&Check),
}

impl<'a> Race<'a> {
    pub fn new(task: &'a Task<'a>, strategy: &'a Strategy<'a>, manner: Manner) -> Race<'a> {
        let [deciding, counting] = [(); 2].map(|()| Clock::until(task.options.deadline));
        Race { task, strategy, manner, are_diagrams_running: AtomicBool::new(false), deciding, counting }
    }

    /// The best verdict, or else why each method gave up. `announce` is shown one whose counts are slow to come.
    pub fn run(&'a self, announce: &'a dyn Fn(&Check)) -> Result<Check, Vec<String>> {
        let (outbox, inbox) = mpsc::channel();
        let mut standing = thread::scope(|scope| {
            let (start, standing) = (Instant::now(), Standing::default());
            Referee { race: self, scope, start, outbox: Some(outbox), inbox, standing, announce }.preside()
        });
        let Some(mut best) = standing.best.take() else {
            return standing.outgrown.take().map(|(_, check)| check).ok_or_else(|| standing.setbacks());
        };
        self.count(&mut best);
        Ok(best)
    }

    fn is_ample(&self) -> bool {
        self.manner.room.is_some_and(|room| room >= AMPLE_MEMORY)
    }

    /// The memory for all methods but the diagrams.
    fn spare(&self) -> u64 {
        self.manner.room.unwrap_or(0) / if self.are_diagrams_running.load(Relaxed) { OTHERS_PART } else { 1 }
    }

    /// Tries to tell how many inputs a verdict is about, if its method does not count them.
    fn count(&self, check: &mut Check) {
        if !check.is_counted {
            let (start, manner) = (Instant::now(), Manner { room: Some(self.spare() / 2), ..self.manner });
            let count = diagrams::count_allowed(self.task, manner, &|| start.elapsed() < COUNTING);
            (check.is_counted, check.inputs) = (count.is_some(), count.unwrap_or_default());
        }
    }

    fn split_cases(&self, tell: &dyn Fn(Check)) {
        let means = || {
            let cores = thread::available_parallelism().map_or(1, usize::from) as u32;
            (
                Manner { room: Some(self.spare() / 2), ..self.manner },
                cores - u32::from(self.are_diagrams_running.load(Relaxed)),
            )
        };
        tell(diagrams::by_cases(self.task, &self.counting, &means, tell));
    }

    fn try_inputs(&self, tell: &dyn Fn(Check)) {
        let Strategy { input_bits, .. } = *self.strategy;
        let plan = Plan { input_bits, lengths: self.task.blank.lengths.as_deref(), ..Plan::default() };
        let trials = || Trials { task: self.task, plan, max_memory: self.spare() / 4, clock: &self.deciding };
        let enumerates = self.strategy.uses(Method::Enumeration);
        if self.strategy.uses(Method::Samples) {
            let sampled = trials().sample(enumerates);
            let is_decided = sampled.verdict != Verdict::Undecided;
            tell(sampled);
            if is_decided {
                return;
            }
        }
        if enumerates && !self.deciding.has_struck() {
            tell(trials().enumerate());
        }
    }
}

impl<'scope, 'a> Referee<'scope, 'a> {
    fn preside(mut self) -> Standing {
        let race = self.race;
        // Cases would meet a limit on the steps just the same, and cannot compare inputs of different ones.
        let mut may_split = race.task.contract.oblivious.is_empty();
        let mut is_open = true;
        if race.strategy.uses(Method::Diagrams) {
            race.are_diagrams_running.store(true, Relaxed);
            let room = race.manner.room.map(|room| if race.is_ample() { room - room / OTHERS_PART } else { room });
            let attempt = diagrams::prove(race.task, Manner { room, ..race.manner }, &mut |interim| {
                interim.failure.into_iter().for_each(|check| self.standing.hear(0, check));
                if race.is_ample() && self.start.elapsed() > HEAD_START {
                    self.start_others(may_split);
                }
                self.goes_on(Duration::ZERO).unwrap_or(true)
            });
            race.are_diagrams_running.store(false, Relaxed);
            may_split &= matches!(attempt.limit, Some(Limit::Memory | Limit::Time));
            is_open = match attempt.limit {
                Some(Limit::Memory | Limit::Time) => true,
                // All other inputs have been followed, and only a cut-off can still judge these.
                Some(Limit::Steps | Limit::Depth) => race.task.contract.needs(Quantity::is_effort),
                _ => attempt.check.verdict == Verdict::Undecided && attempt.limit.is_none(),
            };
            self.standing.hear(0, attempt.check);
        }
        if !may_split {
            race.counting.call_off();
        }
        if is_open
            && !self.standing.is_settled(race.strategy.wait)
            && race.manner.room.is_some()
            && !race.task.options.is_overdue()
        {
            self.start_others(may_split);
        }
        self.outbox = None;
        while is_open && self.goes_on(GLANCE) == Some(true) {}
        race.deciding.call_off();
        race.counting.call_off();
        self.standing
    }

    /// Hears the others, and says whether to wait for more. `None` if that is so but they have all ended.
    fn goes_on(&mut self, patience: Duration) -> Option<bool> {
        let race = self.race;
        let mut heard = self.inbox.recv_timeout(patience);
        while let Ok((rank, check)) = heard {
            self.standing.hear(rank, check);
            heard = self.inbox.recv_timeout(Duration::ZERO);
        }
        if self.standing.best.is_some() {
            race.deciding.call_off();
        }
        if self.standing.is_settled(race.strategy.wait) {
            return Some(false);
        }
        if let Some(verdict) = self.standing.news() {
            race.count(verdict);
            (self.announce)(verdict);
        }
        matches!(heard, Err(RecvTimeoutError::Timeout)).then_some(true)
    }

    fn start_others(&mut self, may_split: bool) {
        let (race, Some(outbox)) = (self.race, self.outbox.take()) else { return };
        let (scope, mut rank) = (self.scope, 0);
        let mut start = |method: Runner<'scope>| {
            rank += 1;
            let (outbox, rank) = (outbox.clone(), rank);
            // A method whose thread cannot be had is not tried.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                if race.are_diagrams_running.load(Relaxed) {
                    give_way();
                }
                method(&|check| _ = outbox.send((rank, check)));
            });
        };
        if may_split && race.strategy.uses(Method::Cases) {
            start(Box::new(|tell| race.split_cases(tell)));
        }
        if self.standing.best.is_some() {
            return;
        }
        start(Box::new(|tell| race.try_inputs(tell)));
        let solvers = race.strategy.solvers;
        for solver in solvers {
            for (method, form) in [(Method::Bits, Form::Bits), (Method::Integers, Form::Integers { is_exact: false })] {
                if race.strategy.uses(method) && (form == Form::Bits || solver.has_integers) {
                    start(Box::new(move |tell| {
                        let (task, clock, has_struck) = (race.task, &race.deciding, || race.deciding.has_struck());
                        let options = task.options_for(race.spare() / 8 / solvers.len() as u64, &has_struck);
                        tell(Inquiry { task, solver, form, options, clock }.conduct());
                    }));
                }
            }
        }
    }
}

/// Lowers the priority of this thread and of what it starts. Only Linux keeps one for each thread.
fn give_way() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}
