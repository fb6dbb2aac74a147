//! The course of a check: a search at each choice of lengths, the shortest first, for one verdict.

use super::search::{MOST_EXHAUSTED, Search};
use super::{Check, Verdict};
use crate::contract::Contract;
use crate::inputs::{Domain, Layouts, Lengths, Listing, Shard, Space};
use crate::isa::Code;
use crate::machine::{Limit, Options};

/// The longest array, unless lengths are given.
const LONGEST: u64 = 64;
/// With more combinations of lengths than this, they are sampled.
const MOST_LAYOUTS: usize = 256;
/// The step limit once a run has reached the user's, after which others are only searched for a failure.
const IMPATIENCE: u64 = 1 << 20;

/// Which inputs to try.
#[derive(Clone, Copy, Default)]
pub(crate) struct Plan<'a> {
    pub input_bits: Option<u64>,
    pub lengths: Option<&'a [u64]>,
    pub exhaustive: bool,
    pub samples: Option<u64>,
    pub seed: u64,
    pub shard: Shard,
    pub threads: Option<usize>,
}

/// Is told how many of how many inputs are done.
pub(crate) type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// The outcome is the same for any number of threads, unless the time limit ends it.
pub(crate) fn check(code: &Code, contract: &Contract, mut options: Options, plan: Plan, progress: Progress) -> Check {
    let (base, blank) = match Check::begin(code, contract, options, plan.input_bits) {
        Ok(begun) => begun,
        Err(finished) => return *finished,
    };
    let (lengths, most) = (
        plan.lengths.map_or_else(|| (0..=LONGEST).collect(), Vec::from),
        if plan.exhaustive { 1 << 16 } else { MOST_LAYOUTS },
    );
    let Layouts { mut domains, lengths, is_complete } =
        Lengths::new(code, contract).layouts(&base, &lengths, most, plan.seed);
    let mut whole = Check { lengths, is_complete, ..blank.clone() };
    if let Some(reason) = domains.iter().find_map(|domain| domain.too_large(options.limits)) {
        return Check { verdict: Verdict::Undecided, reason: Some(reason), ..whole };
    }
    domains.retain(|domain| !domain.has_arrays() || !Space::new(code, contract, domain).is_empty());
    let (parts, most_listed) = (domains.len() as u64, most_listed(code, contract, &domains));
    for (part, domain) in (0..).zip(&domains) {
        let space = &Space::new(code, contract, domain);
        let progress = &|done: u64, total: u64| progress(part * total + done, parts.saturating_mul(total));
        whole.absorb(Search { space, options, plan, progress, parts, most_listed, check: blank.clone() }.run());
        match whole.verdict {
            Verdict::Failed => break,
            Verdict::Undecided if options.is_overdue() || plan.exhaustive || whole.limit == Some(Limit::Word) => break,
            Verdict::Undecided => options.limits.max_steps = options.limits.max_steps.min(IMPATIENCE),
            _ => {}
        }
    }
    whole
}

/// The most inputs of one domain that are all tried. If all domains together have few, each is exhausted.
fn most_listed(code: &Code, contract: &Contract, domains: &[Domain]) -> u64 {
    let size = |domain: &Domain| Some(Listing::product(&Space::new(code, contract, domain), MOST_EXHAUSTED)?.len);
    match domains.len() <= 1 || domains.iter().map(size).sum::<Option<u64>>().is_some_and(|all| all <= MOST_EXHAUSTED) {
        true => MOST_EXHAUSTED,
        false => (MOST_EXHAUSTED / 4 / domains.len() as u64).max(1),
    }
}

impl Check {
    /// Adds what was found among other inputs.
    fn absorb(&mut self, part: Check) {
        self.inputs += part.inputs;
        self.is_complete &= part.is_complete;
        match (self.verdict, part.verdict) {
            (_, Verdict::Failed) => {
                (self.verdict, self.counterexample, self.reason) = (part.verdict, part.counterexample, None)
            }
            (Verdict::Undecided, _) => {}
            (_, Verdict::Undecided) => {
                (self.verdict, self.reason, self.limit) = (part.verdict, part.reason, part.limit)
            }
            _ if self.inputs.is_zero() => self.verdict = Verdict::Vacuous,
            _ => self.verdict = if self.is_complete { Verdict::Exhausted } else { Verdict::Sampled },
        }
    }
}
