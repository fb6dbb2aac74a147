//! Tests a contract on every input, or on inputs chosen to find faults.

mod course;
mod pairs;
mod scan;
mod search;

use dashu_int::UBig;

pub(crate) use course::{Plan, Progress, check};

use crate::contract::{Contract, Counterexample, Judge, Obstacle};
use crate::inputs::Domain;
use crate::isa::{Action, Code};
use crate::machine::{Limit, Options};
use crate::word::{Radix, Value};

/// How far a contract was found to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds for every input, by one of the methods of `prove`.
    Proved,
    /// It holds for every input, each of which was run.
    Exhausted,
    /// It holds for the inputs that were tried. That proves nothing about the others.
    Sampled,
    /// An input breaks it.
    Failed,
    /// A limit was reached before anything broke.
    Undecided,
    /// No input that was tried meets `requires`.
    Vacuous,
    /// The routine is not for this word length.
    Skipped,
}

impl Verdict {
    /// The name used in reports.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Exhausted => "exhausted",
            Verdict::Sampled => "sampled",
            Verdict::Failed => "failed",
            Verdict::Undecided => "undecided",
            Verdict::Vacuous => "vacuous",
            Verdict::Skipped => "skipped",
        }
    }
}

/// What `check` or `prove` found for one routine at one word length.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The word length.
    pub n: u64,
    /// The routine.
    pub entry: String,
    /// How far its contract holds.
    pub verdict: Verdict,
    /// The input that breaks the contract, if one was found.
    pub counterexample: Option<Counterexample>,
    /// Why the verdict is undecided or skipped, or a failure's count incomplete.
    pub reason: Option<String>,
    /// The lengths of open arrays that the verdict is about, if the routine takes any.
    pub lengths: Option<Vec<u64>>,
    /// What gave `prove` its verdict: `diagrams`, `enumeration`, `samples` or the name of a solver.
    pub method: Option<String>,
    /// How many inputs met `requires`, if they were counted. A solver does not count.
    pub(crate) inputs: UBig,
    pub(crate) is_counted: bool,
    pub(crate) parameters: Vec<String>,
    /// Whether all inputs were in view, or only samples.
    pub(crate) is_complete: bool,
    /// Whether a `requires` can leave inputs out.
    pub(crate) has_requires: bool,
    /// Whether the program uses `random`, which gives every run the same numbers.
    pub(crate) draws: bool,
    pub(crate) census: Option<Census>,
    /// The limit that `reason` is about.
    pub(crate) limit: Option<Limit>,
    /// The bits of unbounded inputs, and whether any may be negative.
    pub(crate) magnitude: Option<(u64, bool)>,
}

/// What only a proof can tell.
#[derive(Clone, Debug, Default)]
pub(crate) struct Census {
    pub failing: UBig,
    /// The inputs that take each number of steps, and that have each cost.
    pub steps: std::collections::BTreeMap<u128, UBig>,
    pub costs: std::collections::BTreeMap<u128, UBig>,
}

impl Check {
    pub(crate) fn new(n: u64, entry: &str, verdict: Verdict, reason: Option<String>) -> Check {
        let (inputs, parameters) = Default::default();
        Check {
            n,
            entry: entry.into(),
            verdict,
            counterexample: None,
            reason,
            lengths: None,
            method: None,
            inputs,
            is_counted: true,
            parameters,
            is_complete: false,
            has_requires: false,
            draws: false,
            census: None,
            limit: None,
            magnitude: None,
        }
    }

    pub(crate) fn skipped(n: u64, entry: &str, clause: &str) -> Check {
        Check::new(n, entry, Verdict::Skipped, Some(format!("requires {clause}")))
    }

    /// The inputs of the contract's routine and a check to fill in, or the finished check if there
    /// is nothing to try.
    pub(crate) fn begin(
        code: &Code,
        contract: &Contract,
        options: Options,
        input_bits: Option<u64>,
    ) -> Result<(Domain, Check), Box<Check>> {
        let (n, entry) = (code.bits, &code[contract.routine].name);
        if let Some(clause) = Judge::new(code, contract, options).excluded_length() {
            return Err(Box::new(Check::skipped(n, entry, &clause.text())));
        }
        let domain = Domain::of(code, contract.routine, input_bits);
        let parameters = code.inputs(contract.routine).map(|formal| formal.name.clone()).collect();
        let has_requires = contract.requires.iter().any(|clause| clause.mentions(|_| true));
        let draws = code.instructions.iter().any(|instruction| matches!(instruction.action, Action::Random { .. }));
        let is_signed = code.inputs(contract.routine).any(|formal| formal.takes_negatives);
        let magnitude =
            code.takes_unbounded(contract.routine).then(|| (Domain::unbounded_bits(n, input_bits), is_signed));
        Ok((
            domain,
            Check { parameters, has_requires, draws, magnitude, ..Check::new(n, entry, Verdict::Vacuous, None) },
        ))
    }

    /// An input as `x = 1, y = 2`.
    pub(crate) fn named(&self, arguments: &[Value]) -> String {
        let named =
            self.parameters.iter().zip(arguments).map(|(name, value)| format!("{name} = {}", value.brief(Radix::Dec)));
        named.collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn describe(&self, obstacle: &Obstacle) -> String {
        let place = obstacle.line.map_or("in a clause".into(), |line| format!("on line {line}"));
        let arguments = self.named(&obstacle.arguments);
        // Which input a clock interrupts is chance, and tells nothing.
        let input = if arguments.is_empty() || obstacle.limit == Limit::Time {
            String::new()
        } else {
            format!(" with {arguments}")
        };
        format!("{} {place}{input}; {}", obstacle.limit, obstacle.limit.remedy())
    }
}
