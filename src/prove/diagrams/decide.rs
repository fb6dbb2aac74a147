//! The work of one thread of a search: it takes cases, follows them, and counts what becomes of their inputs.

use std::sync::atomic::Ordering::Relaxed;

use super::integer::Int;
use super::search::Search;
use super::secrecy::Lookout;
use super::sets::{Bit, Diagrams};
use crate::contract::{Finding, Judge, Quantity};
use crate::machine::Options;
use crate::prove::symbolic::{Course, Datum, Ending, Explorer, Fate, Finished, Logic, Parting, Sets, Share};
use crate::word::{Outcome, Trap};

/// The most combinations of values of arguments that are cases of their own.
const MOST_CASES: usize = 1 << 10;
/// With so many jobs for each, the threads end at about the same time.
const JOBS_PER_THREAD: u32 = 4;

pub(super) struct Decider<'a> {
    pub search: &'a Search,
    pub explorer: &'a Explorer<'a, Diagrams>,
}

impl Decider<'_> {
    /// Every thread finds the same allowed inputs and cases. The first one counts the former.
    pub fn decide(&self, is_first: bool) -> Outcome<()> {
        let (Search { contract, domain, manner, next_job, .. }, diagrams) = (self.search, self.explorer.logic);
        let arguments = self.arguments(&Bit::TRUE)?;
        let allowed = self
            .explorer
            .allowed(contract, domain, &arguments, &mut |fate| if is_first { self.record(fate) } else { Ok(()) })?;
        if is_first {
            let count = diagrams.count(&allowed)?;
            self.search.findings().allowed += count;
        }
        if manner.only_counts {
            return Ok(());
        }
        diagrams.is_by_cases.set(manner.parting != Parting::Never);
        let cases = if manner.parting == Parting::Never { vec![allowed] } else { self.cases(&arguments, allowed)? };
        let wanted = if manner.threads > 1 { JOBS_PER_THREAD * manner.threads } else { 1 };
        let bits = (wanted / cases.len().max(1) as u32).next_power_of_two().ilog2();
        loop {
            let job = next_job.fetch_add(1, Relaxed);
            let Some(case) = cases.get((job >> bits) as usize) else { return Ok(()) };
            self.follow(case, Share { index: job % (1 << bits), bits })?;
        }
    }

    fn arguments(&self, inputs: &Bit) -> Outcome<Vec<Datum<Int>>> {
        let domain = &self.search.domain;
        Ok(domain.assembled(self.explorer.logic.arguments(domain, inputs)?.into_iter().map(Datum::Number)))
    }

    /// The allowed inputs, by the values of the scalars that have the fewest.
    fn cases(&self, arguments: &[Datum<Int>], allowed: Bit) -> Outcome<Vec<Bit>> {
        let (diagrams, mut splits) = (self.explorer.logic, Vec::new());
        for argument in arguments {
            splits.extend(diagrams.cases(&argument.number(), &allowed, MOST_CASES)?);
        }
        splits.sort_by_key(Vec::len);
        let mut cases = vec![allowed];
        for split in splits {
            if cases.len() * split.len() <= MOST_CASES {
                let both = cases.iter().flat_map(|case| split.iter().map(|(_, inputs)| diagrams.and(case, inputs)));
                cases = both.filter(|case| *case != Ok(Bit::FALSE)).collect::<Outcome<_>>()?;
            }
        }
        Ok(cases)
    }

    fn follow(&self, case: &Bit, share: Share) -> Outcome<()> {
        let (Search { contract, domain, manner, .. }, diagrams) = (self.search, self.explorer.logic);
        let arguments = self.arguments(case)?;
        let mut lookout = (!contract.oblivious.is_empty())
            .then(|| Lookout::new(diagrams, domain, contract, case.clone()))
            .transpose()?;
        let watch = lookout.as_mut().map(|lookout| lookout as _);
        let course = Course { parting: manner.parting, share, counts: true, watch, ..Course::default() };
        self.explorer.explore(contract.routine, &arguments, case.clone(), course, &mut |ending| {
            self.explorer.judge(contract, &arguments, &ending, &mut |fate| self.record(fate))?;
            match ending {
                Ending::Finished(finished) => self.count(&finished),
                Ending::Faulted(inputs) => diagrams.count(&inputs).map(|count| self.search.findings().ended += count),
                Ending::Lingering(inputs) => self.cut_off(&inputs),
                Ending::Stopped(..) => Ok(()),
            }
        })?;
        if let Some(leak) = lookout.and_then(|lookout| lookout.leak) {
            let mut findings = self.search.findings();
            (findings.leak, findings.is_whole) = (Some(leak), false);
        }
        Ok(())
    }

    fn record(&self, fate: Fate<Bit>) -> Outcome<()> {
        let (search, diagrams) = (self.search, self.explorer.logic);
        let (inputs, is_counted) = match fate {
            Fate::Fails(inputs) => (inputs, true),
            Fate::Doubtful(inputs) => (inputs, false),
            Fate::Stopped(limit, _) => {
                search.stop(limit);
                return Ok(());
            }
        };
        let least = diagrams.least(&inputs, &search.domain)?;
        search.findings().fail(least);
        let (count, mut findings) = (diagrams.count(&inputs)?, search.findings());
        if !is_counted {
            findings.allowed += &count;
        }
        findings.census.failing += count;
        Ok(())
    }

    fn count(&self, finished: &Finished<Diagrams>) -> Outcome<()> {
        let diagrams = self.explorer.logic;
        for (tally, inputs) in finished.ledger.entries(diagrams, &finished.inputs)? {
            let (count, mut findings) = (diagrams.count(&inputs)?, self.search.findings());
            *findings.census.steps.entry(tally.steps.into()).or_default() += &count;
            *findings.census.costs.entry(tally.cost).or_default() += &count;
            findings.ended += count;
        }
        Ok(())
    }

    /// Ends the search if the interpreter cuts off the run of one of these inputs. It may never end.
    fn cut_off(&self, inputs: &Bit) -> Outcome<()> {
        let Search { code, contract, domain, limits, model, clock, .. } = self.search;
        if !contract.needs(Quantity::is_effort) {
            return Ok(());
        }
        let (input, has_struck) = (self.explorer.logic.least(inputs, domain)?, || clock.has_struck());
        let options =
            Options { deadline: clock.deadline, is_called_off: Some(&has_struck), ..Options::new(*limits, model) };
        if !matches!(Judge::new(code, contract, options).judge(&input), Finding::Broken(found) if found.is_cut_off) {
            return Ok(());
        }
        let mut findings = self.search.findings();
        findings.fail(input);
        (findings.is_whole, findings.is_cut_off) = (false, true);
        clock.call_off();
        Err(Trap::Exhausted)
    }
}
