//! Tests `oblivious` on pairs of inputs that differ only in their secrets.

use std::collections::HashMap;
use std::ops::Range;

use super::search::Search;
use crate::contract::{Finding, Meter, Secrecy};
use crate::inputs::{Listing, Sampler, Worker, fingerprint, shrink_pair};
use crate::word::Value;

/// The pairs that are drawn, unless a number of samples is given.
const DEFAULT_PAIRS: u64 = 1 << 14;
/// The memory for what the runs with one public part look like.
const BYTES_PER_CLASS: u64 = 64;

/// What a worker sees at an index, if anything.
type Look<'a, T> = &'a (dyn Fn(&mut Worker, u64) -> Result<Option<T>, Finding> + Sync);

fn public_part(claim: &Secrecy, input: &[Value]) -> u64 {
    let public = input.iter().enumerate().filter(|(position, _)| !claim.secrets.contains(position));
    fingerprint(&public.map(|(_, argument)| argument.clone()).collect::<Vec<_>>())
}

impl Search<'_> {
    /// Fails with the first pair that breaks a claim. With a listing, that is every pair, unless they take too long.
    pub(super) fn compare_pairs(&mut self, listing: Option<(&Listing, u64)>) -> Result<(), Finding> {
        for claim in &self.space.contract.oblivious {
            let is_complete = listing.map_or(Ok(false), |(listing, budget)| self.compare_all(claim, listing, budget));
            let compared = is_complete.and_then(|is_complete| {
                self.check.is_complete &= is_complete;
                if is_complete { Ok(()) } else { self.compare_samples(claim) }
            });
            compared.map_err(|finding| match finding {
                Finding::Broken(found) if found.other_arguments.is_some() => {
                    Finding::Broken(Box::new(shrink_pair(self.space, self.options, claim, *found)))
                }
                finding => finding,
            })?;
        }
        Ok(())
    }

    /// Holds each run to the first that has the same public part. Says whether it got through them all.
    fn compare_all(&self, claim: &Secrecy, listing: &Listing, budget: u64) -> Result<bool, Finding> {
        let nth = |rank: u64| {
            let mut input = Vec::new();
            listing.nth(rank, &mut input);
            input
        };
        let look = |worker: &mut Worker, rank: u64| {
            let input = nth(rank);
            let public = public_part(claim, &input);
            let footprint = if self.plan.shard.holds(public) { worker.judge.footprint(&input)? } else { None };
            Ok(footprint.map(|footprint| (public, footprint, rank)))
        };
        let (mut first, mut differing) = (HashMap::new(), None);
        let most_classes = self.options.limits.max_memory / 4 / BYTES_PER_CLASS;
        let is_complete = self.in_waves(listing.len, budget, &look, &mut |(public, footprint, rank)| {
            let &mut (expected, earlier) = first.entry(public).or_insert((footprint, rank));
            differing = (footprint != expected).then_some([earlier, rank]);
            differing.is_none() && first.len() as u64 <= most_classes
        });
        let Some([a, b]) = differing.map(|ranks| ranks.map(nth)) else { return is_complete };
        let compared = self.in_waves(1, u64::MAX, &|worker, _| broken(worker, claim, [&a, &b]), &mut |()| true);
        compared.map(|_| false)
    }

    fn compare_samples(&self, claim: &Secrecy) -> Result<(), Finding> {
        let sampler = Sampler::new(self.space, self.plan.seed);
        let (count, budget) = self.plan.samples.map_or((DEFAULT_PAIRS, self.work()), |samples| (samples, u64::MAX));
        let look = |worker: &mut Worker, index: u64| {
            let input = sampler.sample(index);
            match self.plan.shard.holds(fingerprint(&input)) {
                true => broken(worker, claim, [&input, &sampler.partner(&input, &claim.secrets, index)]),
                false => Ok(None),
            }
        };
        self.in_waves(count.div_ceil(self.parts), budget, &look, &mut |()| true).map(drop)
    }

    /// Looks at the indices below `len` on all cores, and hands on what is seen in order while `goes_on`
    /// and the budget lasts. Says whether it reached the end.
    fn in_waves<T: Send>(
        &self,
        len: u64,
        budget: u64,
        look: Look<T>,
        goes_on: &mut dyn FnMut(T) -> bool,
    ) -> Result<bool, Finding> {
        const CHUNKS: u64 = 64;
        let (mut crew, mut done, mut work) = (self.crew(self.options).measuring(Meter::default()), 0, 0_u64);
        while done < len && work <= budget {
            let end = len.min(done + done.clamp(16, 1 << 16));
            let chunk = |index: u64| -> Range<u64> {
                done + (end - done) * index / CHUNKS..done + (end - done) * (index + 1) / CHUNKS
            };
            let (chunks, ending) = crew.run(CHUNKS, 0, |worker, index| {
                let (mut seen, before) = (Vec::new(), worker.judge.work());
                let ending =
                    chunk(index).try_for_each(|index| look(worker, index).map(|sight| seen.extend(sight))).err();
                ((seen, worker.judge.work() - before), ending)
            });
            for (seen, spent) in chunks {
                work = work.saturating_add(spent);
                if !seen.into_iter().all(&mut *goes_on) {
                    return Ok(false);
                }
            }
            ending.map_or(Ok(()), Err)?;
            (work, done) = (work.saturating_add((end - done).saturating_mul(self.space.work_per_input)), end);
        }
        Ok(done == len)
    }
}

fn broken(worker: &mut Worker, claim: &Secrecy, pair: [&[Value]; 2]) -> Result<Option<()>, Finding> {
    worker.judge.compare(claim, pair)?.map_or(Ok(None), |found| Err(Finding::Broken(Box::new(found))))
}
