//! Decides a contract for every input, by running the machine on binary decision diagrams.

mod budget;
mod clause;
mod datum;
mod diagrams;
mod explore;
mod integer;
mod ledger;
mod marks;
mod search;
mod secrecy;
mod survey;
mod words;

use std::sync::Arc;
use std::time::{Duration, Instant};

use dashu_int::UBig;

use crate::check::{Census, Check, Verdict};
use crate::contract::{Contract, Finding, Judge};
use crate::cost::Model;
use crate::inputs::{Domain, Layouts, Lengths};
use crate::isa::Code;
use crate::machine::{Limit, Limits, Options};
use crate::word::{Outcome, Value};
use clause::Run;
use datum::Datum;
use diagrams::Bit;
use explore::{Ending, Explorer};
use integer::Int;
use search::search;
use secrecy::{Leak, Watch};

const DEFAULT_TIME: Duration = Duration::from_secs(60);
/// Operations on diagrams recurse once for each input bit.
const MOST_INPUT_BITS: u64 = 1 << 16;
/// The longest array, unless lengths are given.
const LONGEST: u64 = 4;
/// The most combinations of lengths, each of which is a search.
const MOST_LAYOUTS: usize = 1 << 14;

/// What the search has established so far, readable even if it has to be abandoned.
#[derive(Clone, Default)]
struct Findings {
    allowed: UBig,
    /// The least failing input that has been found.
    failure: Option<Vec<Value>>,
    leak: Option<Leak>,
    /// Set when every input has been followed to its end.
    census: Option<Census>,
    /// A limit that some inputs reached, and on which line.
    obstacle: Option<(Limit, usize)>,
}

/// Which inputs a proof is about.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'a> {
    pub input_bits: Option<u64>,
    pub lengths: Option<&'a [u64]>,
}

impl Findings {
    /// Adds what was found at other lengths, which are no shorter.
    fn absorb(&mut self, part: Findings) {
        self.allowed += part.allowed;
        self.failure = self.failure.take().or(part.failure);
        self.leak = part.leak;
        self.obstacle = self.obstacle.or(part.obstacle);
        self.census = self.census.take().zip(part.census).map(|(mut census, more)| {
            more.steps.into_iter().for_each(|(steps, inputs)| *census.steps.entry(steps).or_default() += inputs);
            more.costs.into_iter().for_each(|(cost, inputs)| *census.costs.entry(cost).or_default() += inputs);
            Census { failing: census.failing + more.failing, ..census }
        });
    }
}

pub(crate) fn prove(
    code: &Arc<Code>,
    contract: &Arc<Contract>,
    limits: Limits,
    model: &Model,
    scope: Scope,
    start: Instant,
) -> Check {
    let limits = Limits { timeout: limits.timeout.or(Some(DEFAULT_TIME)), ..limits };
    let options = Options { deadline: limits.deadline(start), ..Options::new(limits, model) };
    let (base, mut check) = match Check::begin(code, contract, options, scope.input_bits) {
        Ok(begun) => begun,
        Err(finished) => return *finished,
    };
    let lengths = scope.lengths.map_or_else(|| (0..=LONGEST).collect(), Vec::from);
    let Layouts { domains, lengths, is_complete } =
        Lengths::new(code, contract).layouts(&base, &lengths, MOST_LAYOUTS, 0);
    let advice = match lengths {
        Some(_) => "try a shorter `--length`; `wordram check` tests it on samples",
        None => "`wordram check` tests it on samples",
    };
    check.lengths = lengths;
    let most_bits = domains.iter().map(|domain| domain.bits().max(domain.elements())).max().unwrap_or(0);
    if most_bits > MOST_INPUT_BITS || !is_complete {
        let reason = match is_complete {
            true => format!("the input has more than {MOST_INPUT_BITS} bits; use `--input-bits`, or {advice}"),
            false => format!("the lengths can be combined in more than {MOST_LAYOUTS} ways; {advice}"),
        };
        return Check { verdict: Verdict::Undecided, reason: Some(reason), ..check };
    }
    let room = budget::available(limits.max_memory, most_bits);
    let is_cramped = room.is_none_or(|room| room < limits.max_memory);
    let mut findings = Findings { census: Some(Census::default()), ..Findings::default() };
    for domain in domains {
        findings.absorb(search(code, contract, domain, options, room));
        if findings.census.is_none() {
            break;
        }
    }
    let Findings { allowed, failure, leak, census, obstacle } = findings;
    check.is_complete = true;
    check.inputs = allowed;
    check.limit = obstacle.map(|(limit, _)| limit);
    check.reason = obstacle.map(|(limit, line)| match limit {
        Limit::Word => format!("{limit} on line {line}; {}", limit.remedy()),
        Limit::Memory if is_cramped => {
            format!("the diagrams outgrew the memory that the system grants (`ulimit -v`) on line {line}; {advice}")
        }
        Limit::Memory => format!("the diagrams outgrew `--max-memory` on line {line}; {advice}"),
        _ => format!("{limit} on line {line}; {advice}"),
    });
    // The interpreter has the last word on a counterexample.
    let mut judge = Judge::new(code, contract, Options::new(limits, model));
    let replay = failure.map(|arguments| judge.judge(&arguments)).or_else(|| {
        let Leak { claim, pair } = leak?;
        let found = judge.compare(&contract.oblivious[claim], [&pair[0], &pair[1]]).ok().flatten();
        Some(found.map_or(Finding::Excluded, |found| Finding::Broken(Box::new(found))))
    });
    check.verdict = match (replay, &census) {
        (Some(Finding::Broken(counterexample)), _) => {
            check.counterexample = Some(*counterexample);
            Verdict::Failed
        }
        (Some(_), _) => {
            check.reason = Some(format!("the interpreter could not confirm a counterexample; {advice}"));
            return Check { verdict: Verdict::Undecided, ..check };
        }
        (None, None) => Verdict::Undecided,
        (None, Some(_)) if check.inputs.is_zero() => Verdict::Vacuous,
        (None, Some(_)) => Verdict::Proved,
    };
    Check { census, ..check }
}

fn decide(explorer: &Explorer, contract: &Contract, domain: &Domain, publish: impl Fn(&Findings)) -> Outcome<()> {
    let diagrams = explorer.diagrams;
    let assembled = |slots: Vec<Int>| domain.assembled(slots.into_iter().map(Datum::Number));
    let arguments = assembled(diagrams.arguments(domain, &Bit::TRUE)?);
    let (mut findings, mut census) = (Findings::default(), Census::default());
    let (mut allowed, mut failing) = (Bit::TRUE, Bit::FALSE);
    for (position, number) in &domain.tied {
        allowed = diagrams.equal_among(allowed, &arguments[*position].number(), &Int::known(number.clone()))?;
    }
    let mut fail = |inputs: &Bit, findings: &mut Findings| {
        if !inputs.is_false() {
            failing = diagrams.or(&failing, inputs)?;
            findings.failure = Some(diagrams.least(&failing, domain)?);
        }
        publish(findings);
        Ok(())
    };
    let here = |limit: Limit| (limit, explorer.position.line(explorer.code));

    let mut doubtful = Bit::FALSE;
    for clause in &contract.requires {
        let parts = Run::before(explorer, &arguments).partition(clause, &allowed)?;
        findings.obstacle = findings.obstacle.or(parts.limit.map(here));
        fail(&parts.undefined, &mut findings)?;
        (allowed, doubtful) = (parts.holds, diagrams.or(&doubtful, &parts.undefined)?);
    }
    findings.allowed = diagrams.count(&diagrams.or(&allowed, &doubtful)?)?;
    publish(&findings);

    let arguments = assembled(diagrams.arguments(domain, &allowed)?);
    let mut watch = (!contract.oblivious.is_empty())
        .then(|| Watch::new(diagrams, domain, contract, allowed.clone()))
        .transpose()?;
    explorer.explore(contract.routine, &arguments, allowed, watch.as_mut(), &mut |ending| {
        match ending {
            Ending::Faulted(inputs) => fail(&inputs, &mut findings)?,
            Ending::Stopped(limit) => findings.obstacle = findings.obstacle.or(Some(here(limit))),
            Ending::Finished(finished) => {
                for (tally, inputs) in finished.ledger.entries(diagrams, &finished.inputs)? {
                    let count = diagrams.count(&inputs)?;
                    *census.steps.entry(tally.steps.into()).or_default() += &count;
                    *census.costs.entry(tally.cost).or_default() += count;
                }
                let mut unbroken = finished.inputs.clone();
                for clause in &contract.ensures {
                    let parts = Run::after(explorer, &arguments, &finished).partition(clause, &unbroken)?;
                    findings.obstacle = findings.obstacle.or(parts.limit.map(here));
                    fail(&diagrams.or(&parts.fails, &parts.undefined)?, &mut findings)?;
                    unbroken = parts.holds;
                }
            }
        }
        Ok(())
    })?;
    census.failing = diagrams.count(&failing)?;
    findings.leak = watch.and_then(|watch| watch.leak);
    findings.census = (findings.obstacle.is_none() && findings.leak.is_none()).then_some(census);
    publish(&findings);
    Ok(())
}
