//! Decides a contract for every input, by whichever method can.

mod diagrams;
mod formulas;
mod race;
mod solver;
mod standing;
mod symbolic;
mod task;
mod trials;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use solver::{Questionnaire, Solver};

use crate::check::{Check, Verdict};
use crate::contract::Contract;
use crate::cost::Model;
use crate::inputs::{Layouts, Lengths};
use crate::isa::Code;
use crate::machine::{Limits, Options};
use diagrams::{MOST_INPUT_BITS, Manner};
use race::Race;
use task::Task;

const DEFAULT_TIME: Duration = Duration::from_secs(60);
/// The longest array, unless lengths are given.
const LONGEST: u64 = 4;
/// The most combinations of lengths, each of which is a search.
const MOST_LAYOUTS: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    Diagrams,
    /// Diagrams that keep cases apart.
    Cases,
    Samples,
    Enumeration,
    /// The two forms of a solver's question.
    Bits,
    Integers,
}

impl Method {
    pub const NAMED: [(&str, Method); 6] = [
        ("diagrams", Method::Diagrams),
        ("cases", Method::Cases),
        ("samples", Method::Samples),
        ("enumeration", Method::Enumeration),
        ("bits", Method::Bits),
        ("integers", Method::Integers),
    ];
}

/// How long a verdict waits for the counts of the diagrams.
#[derive(Clone, Copy, Default)]
pub(crate) enum Wait {
    No,
    Briefly,
    #[default]
    ForCounts,
}

/// Which inputs a proof is about, and how to go about it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Strategy<'a> {
    pub input_bits: Option<u64>,
    pub lengths: Option<&'a [u64]>,
    /// With none, all are used.
    pub methods: &'a [Method],
    pub solvers: &'a [Solver],
    pub wait: Wait,
}

impl Strategy<'_> {
    fn uses(&self, method: Method) -> bool {
        self.methods.is_empty() || self.methods.contains(&method)
    }
}

/// A contract to prove, under a time limit that counts from `start`.
pub(crate) struct Proof<'a> {
    pub code: &'a Arc<Code>,
    pub contract: &'a Arc<Contract>,
    pub limits: Limits,
    pub model: &'a Model,
    pub strategy: Strategy<'a>,
    pub start: Instant,
}

impl Proof<'_> {
    /// `announce` is shown a verdict whose counts are slow to come.
    pub fn decide(&self, announce: &dyn Fn(&Check)) -> Check {
        let task = match self.task() {
            Ok(task) => task,
            Err(finished) => return *finished,
        };
        let room = diagrams::available(self.limits.max_memory, task.most_bits());
        let manner = Manner::whole(room, room.is_none_or(|room| room < self.limits.max_memory));
        match Race::new(&task, &self.strategy, manner).run(announce) {
            Ok(check) => check,
            Err(mut setbacks) => {
                let may_ask = self.strategy.uses(Method::Bits) || self.strategy.uses(Method::Integers);
                if may_ask && self.strategy.solvers.is_empty() {
                    setbacks.push(format!("no solver was asked ({})", solver::HOW_TO_INSTALL));
                }
                setbacks.push(advice(&task.blank));
                task.undecided(setbacks.join("; "))
            }
        }
    }

    /// Adds its question. The verdict is undecided if that could not be done, and else skipped.
    pub fn pose(&self, questionnaire: &mut Questionnaire) -> Check {
        match self.task() {
            Ok(task) if questionnaire.add(&task).is_ok() => Check { verdict: Verdict::Skipped, ..task.blank },
            Ok(task) if task.options.is_overdue() => task.undecided("it takes longer than `--timeout`".into()),
            Ok(task) => task.undecided("it outgrows `--max-memory`".into()),
            Err(finished) => *finished,
        }
    }

    /// Fails with the finished check if there is nothing to try.
    fn task(&self) -> Result<Task<'_>, Box<Check>> {
        let Proof { code, contract, limits, model, strategy, start } = *self;
        let limits = Limits { timeout: limits.timeout.or(Some(DEFAULT_TIME)), ..limits };
        let options = Options { deadline: limits.deadline(start), ..Options::new(limits, model) };
        let (base, blank) = Check::begin(code, contract, options, strategy.input_bits)?;
        let lengths = strategy.lengths.map_or_else(|| (0..=LONGEST).collect(), Vec::from);
        let Layouts { domains, lengths, is_complete } =
            Lengths::new(code, contract).layouts(&base, &lengths, MOST_LAYOUTS, 0);
        let task = Task { code, contract, domains, options, blank: Check { lengths, is_complete: true, ..blank } };
        let excess = match task.most_bits() {
            _ if !is_complete => format!("the lengths can be combined in more than {MOST_LAYOUTS} ways"),
            ..=MOST_INPUT_BITS => return Ok(task),
            _ => format!("the input has more than {MOST_INPUT_BITS} bits"),
        };
        Err(Box::new(task.undecided(format!("{excess}; {}", advice(&task.blank)))))
    }
}

fn advice(check: &Check) -> String {
    let shorter = if check.lengths.is_some() { "a shorter `--length`, " } else { "" };
    format!("try {shorter}a smaller n or `--input-bits`, or `wordram check` with more samples")
}
