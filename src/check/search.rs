//! The search of one domain: every input if they are few, else samples and then climbs.

use super::scan::{Inputs, Scan, Scanned};
use super::{Check, Plan, Progress, Verdict};
use crate::contract::{Finding, work_per_step};
use crate::inputs::{Climb, Crew, Goal, Listing, Sampler, Space, fingerprint, shrink};
use crate::machine::{Limit, Limits, Options};

/// With more than 2^this inputs, they are sampled.
const MOST_EXHAUSTED_BITS: u64 = 20;
pub(super) const MOST_EXHAUSTED: u64 = 1 << MOST_EXHAUSTED_BITS;
/// With more than 2^this inputs, trying them all would never end.
const MOST_COUNTABLE_BITS: u64 = 48;
/// The work after which a default number of samples is cut short: a few seconds' worth.
const DEFAULT_WORK: u64 = 4_000_000_000;
/// One in so many of the samples is found by climbing, up to [`MOST_CLIMBED`].
const CLIMBED_PART: u64 = 4;
const MOST_CLIMBED: u64 = 1 << 16;

/// The most inputs over a few small values that the samples of arrays start with.
const MOST_SMALL: u64 = 1 << 12;

pub(super) struct Search<'a> {
    pub space: &'a Space<'a>,
    pub options: Options<'a>,
    pub plan: Plan<'a>,
    pub progress: Progress<'a>,
    /// How many searches share the samples and the work.
    pub parts: u64,
    /// With more inputs than this, they are sampled.
    pub most_listed: u64,
    pub check: Check,
}

impl<'a> Search<'a> {
    pub fn run(mut self) -> Check {
        let scanned = match self.exhaust() {
            Some(scanned) => scanned,
            None if self.plan.exhaustive => {
                let domain = self.space.domain;
                let narrowing = if domain.has_arrays() { "`--length` and `--input-bits`" } else { "`--input-bits`" };
                let reason =
                    format!("2^{} inputs are too many to try; use {narrowing}, or `wordram prove`", domain.bits());
                return Check { verdict: Verdict::Undecided, reason: Some(reason), ..self.check };
            }
            None => self.sample(),
        };
        self.conclude(scanned)
    }

    pub fn work(&self) -> u64 {
        DEFAULT_WORK / self.parts
    }

    pub fn crew(&self, options: Options<'a>) -> Crew<'a> {
        Crew::new(self.space, options, self.plan.threads)
    }

    /// Every input, and the work that trying them may take, unless they are too many.
    fn listing(&self) -> Option<(Listing<'a>, u64)> {
        let (domain, is_sharded) = (self.space.domain, self.plan.shard.count > 1);
        let is_countable = self.plan.exhaustive && domain.bits() <= MOST_COUNTABLE_BITS && !domain.has_arrays();
        // The shards of a domain that can be scanned whole do not depend on `requires`.
        if (domain.bits() <= MOST_EXHAUSTED_BITS && !domain.has_arrays()) || (is_countable && is_sharded) {
            return Some((Listing::whole(domain), u64::MAX));
        }
        let few = Listing::of(self.space, self.most_listed, self.options);
        if !self.plan.exhaustive {
            // Shards must agree on how the inputs are dealt out, so none may give up.
            return Some((few?, if is_sharded { u64::MAX } else { 2 * DEFAULT_WORK }));
        }
        // A whole domain is scanned some times faster than a part of it.
        let most = if is_countable { 1 << (domain.bits() - 3) } else { 1 << MOST_COUNTABLE_BITS };
        let listing = few.or_else(|| Listing::product(self.space, most));
        Some((listing.or_else(|| is_countable.then(|| Listing::whole(domain)))?, u64::MAX))
    }

    fn exhaust(&mut self) -> Option<Scanned> {
        let (listing, budget) = self.listing()?;
        let scanned = self.scan(Inputs::All(&listing), budget);
        self.check.is_complete = !scanned.is_cut_short;
        // A watched run is slow, so even a small domain may have to be sampled for its pairs.
        let budget = if self.plan.exhaustive { u64::MAX } else { 4 * DEFAULT_WORK };
        self.check.is_complete.then(|| self.with_pairs(scanned, Some((&listing, budget))))
    }

    fn with_pairs(&mut self, scanned: Scanned, listing: Option<(&Listing, u64)>) -> Scanned {
        if scanned.ending.is_some() {
            return scanned;
        }
        let ending = self.compare_pairs(listing).err();
        if let Some(Finding::Undecided(obstacle)) = &ending {
            (self.check.reason, self.check.limit) = (Some(self.check.describe(obstacle)), Some(obstacle.limit));
        }
        Scanned { ending, ..scanned }
    }

    fn sample(&mut self) -> Scanned {
        let n = self.space.code.bits;
        let count = self.plan.samples.unwrap_or(((1 << 25) / n).clamp(if n <= 1 << 22 { 128 } else { 16 }, 100_000));
        let climbed = (count / CLIMBED_PART).min(MOST_CLIMBED).div_ceil(self.parts);
        let count = count.div_ceil(self.parts);
        let most_small = if self.plan.samples.is_some() { MOST_SMALL.min(count / 2) } else { MOST_SMALL };
        let sampler = Sampler::new(self.space, self.plan.seed).starting_small(most_small);
        // A default number of samples is no promise, so the climbs come on top of it.
        let (count, budget) = if self.plan.samples.is_some() {
            (count - climbed, u64::MAX)
        } else {
            (count + sampler.small_inputs, self.work())
        };
        let mut scanned = self.scan(Inputs::Samples { sampler: &sampler, count }, budget);
        if scanned.ending.is_none() {
            // Orders are found by many small steps, so arrays are climbed for as long as the work lasts.
            let is_free = self.plan.samples.is_none() && self.space.domain.has_arrays();
            self.climb(&sampler, if is_free { (4 * climbed).min(MOST_CLIMBED) } else { climbed }, &mut scanned);
        }
        self.with_pairs(scanned, None)
    }

    fn scan(&mut self, inputs: Inputs, budget: u64) -> Scanned {
        let scan = Scan { inputs, shard: self.plan.shard, budget, progress: self.progress, passes_over_limits: false };
        let scanned = scan.run(&mut self.crew(self.options));
        let Some(Finding::Undecided(obstacle)) = &scanned.ending else { return scanned };
        (self.check.reason, self.check.limit) = (Some(self.check.describe(obstacle)), Some(obstacle.limit));
        if !matches!(obstacle.limit, Limit::Steps | Limit::Depth) || self.options.is_overdue() {
            return scanned;
        }
        // One input that never ends must not hide another that breaks the contract.
        let Scanned { ending, seen, .. } = scanned;
        drop(seen);
        let affordable = self.work() / 4 / work_per_step(self.space.code.bits) / scan.len().max(1);
        let limits = Limits { max_steps: self.options.limits.max_steps.min(affordable), ..self.options.limits };
        let again = Scan { passes_over_limits: true, ..scan }.run(&mut self.crew(Options { limits, ..self.options }));
        Scanned { ending: again.ending.or(ending), is_cut_short: false, ..again }
    }

    /// Every shard makes the same climbs, and answers for its own inputs among them.
    fn climb(&mut self, sampler: &Sampler, trials: u64, scanned: &mut Scanned) {
        const FEWEST_CLIMBS: u64 = 4;
        let (goals, shard) = (Goal::against(self.space.contract), self.plan.shard);
        let share = if self.space.domain.has_arrays() { 1 } else { CLIMBED_PART };
        let climbs = FEWEST_CLIMBS.max(goals.len() as u64);
        let (found, ending) = self.crew(self.options).run(climbs, scanned.seen.bytes(), |worker, number| {
            let goal = goals[number as usize % goals.len()];
            let climb = Climb { sampler, goal, number, trials: trials / climbs, work: self.work() / share / climbs };
            let mut tried = Vec::new();
            let ending = climb.run(&mut worker.judge, &|_| true, &mut |input, _| tried.push(fingerprint(input))).err();
            let ending = ending.filter(|finding| match finding {
                Finding::Broken(found) => {
                    tried.push(fingerprint(&found.arguments));
                    shard.holds(fingerprint(&found.arguments))
                }
                _ => true,
            });
            (tried, ending)
        });
        found.into_iter().flatten().filter(|&key| shard.holds(key)).for_each(|key| _ = scanned.seen.insert(key));
        if let Some(Finding::Undecided(obstacle)) = &ending {
            (self.check.reason, self.check.limit) = (Some(self.check.describe(obstacle)), Some(obstacle.limit));
        }
        scanned.ending = ending;
    }

    fn conclude(self, scanned: Scanned) -> Check {
        let (Search { space, options, mut check, .. }, Scanned { listed, seen, ending, .. }) = (self, scanned);
        let allowed = listed + seen.count;
        drop(seen);
        check.inputs = allowed.into();
        check.verdict = match ending {
            Some(Finding::Broken(found)) => {
                // Only a full scan that met no limit has seen every smaller input.
                let is_least = check.reason.take().is_none() && check.is_complete && !space.domain.has_arrays();
                check.counterexample = Some(if is_least || found.other_arguments.is_some() {
                    *found
                } else {
                    shrink(space, options, *found)
                });
                Verdict::Failed
            }
            Some(_) => Verdict::Undecided,
            None if allowed == 0 => Verdict::Vacuous,
            None if check.is_complete => Verdict::Exhausted,
            None => Verdict::Sampled,
        };
        check
    }
}
