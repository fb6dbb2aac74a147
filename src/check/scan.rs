//! Judges inputs on all cores, with the outcome of judging them one by one in order.

use std::ops::Range;

use super::Progress;
use crate::contract::{Finding, Screen, Screening};
use crate::inputs::{Crew, Listing, Sampler, Seen, Shard, Worker, fingerprint};
use crate::machine::Limit;

#[derive(Clone, Copy)]
pub(super) enum Inputs<'a> {
    All(&'a Listing<'a>),
    Samples { sampler: &'a Sampler<'a>, count: u64 },
}

#[derive(Clone, Copy)]
pub(super) struct Scan<'a> {
    pub inputs: Inputs<'a>,
    pub shard: Shard,
    /// The work after which it is cut short.
    pub budget: u64,
    pub progress: Progress<'a>,
    /// Whether only the time limit ends the scan.
    pub passes_over_limits: bool,
}

pub(super) struct Scanned {
    /// How many inputs of a listing met `requires`.
    pub listed: u64,
    /// The different samples that did.
    pub seen: Seen,
    pub ending: Option<Finding>,
    pub is_cut_short: bool,
}

/// What a run of consecutive inputs came to, up to the first that ends the scan.
#[derive(Default)]
struct Chunk {
    listed: u64,
    samples: Vec<u64>,
    work: u64,
}

impl Scan<'_> {
    pub fn len(&self) -> u64 {
        match self.inputs {
            Inputs::All(listing) => self.shard.share_of(listing.len),
            Inputs::Samples { count, .. } => count,
        }
    }

    pub fn run(&self, crew: &mut Crew) -> Scanned {
        const FIRST_WAVE: u64 = 16;
        let max_memory = crew.options.limits.max_memory;
        let (seen, held, longest_wave) = match self.inputs {
            Inputs::All(listing) => (Seen::new(0, max_memory), listing.bytes, 1 << 26),
            Inputs::Samples { sampler, count } => {
                // The climbs add up to a quarter, or with arrays as many again.
                let seen = Seen::new(
                    (count / self.shard.count / 4).saturating_mul(if sampler.space.domain.has_arrays() {
                        10
                    } else {
                        5
                    }),
                    max_memory,
                );
                let bytes = seen.bytes();
                (seen, bytes, 1 << 16)
            }
        };
        let mut scanned = Scanned { listed: 0, seen, ending: None, is_cut_short: false };
        let (total, mut done, mut work) = (self.len(), 0, 0_u64);
        let mut screen = None;
        // Waves double, so a budget is overshot at most about twofold.
        while done < total && work <= self.budget && scanned.ending.is_none() {
            let end = total.min(done.saturating_add(done.clamp(FIRST_WAVE, longest_wave)));
            // Many scans end at one of their first inputs, so a long one proves itself first.
            if let (Inputs::All(listing), None) = (self.inputs, &screen)
                && Screen::pays((total - done).min(4 * done))
            {
                screen = Some(listing.fields().and_then(|fields| Screen::new(&crew.judge(crew.options), &fields)));
            }
            let screen = screen.as_ref().and_then(Option::as_ref);
            let size = ((end - done) / 256).max(1);
            let (chunks, ending) = crew.run((end - done).div_ceil(size), held, |worker, index| {
                let (start, work_before, mut chunk) = (done + index * size, worker.judge.work(), Chunk::default());
                let indices = start..end.min(start + size);
                let judged = match self.inputs {
                    Inputs::All(listing) => self.judge_listed(worker, (listing, screen), indices, &mut chunk),
                    Inputs::Samples { sampler, .. } => {
                        self.judge_samples(worker, (sampler, &scanned.seen), indices, &mut chunk)
                    }
                };
                chunk.work = chunk.work.saturating_add(worker.judge.work() - work_before);
                (self.progress)(start, total);
                (chunk, judged.err())
            });
            for chunk in chunks {
                (scanned.listed, work) = (scanned.listed + chunk.listed, work.saturating_add(chunk.work));
                chunk.samples.into_iter().for_each(|sample| _ = scanned.seen.insert(sample));
            }
            (done, scanned.ending) = (end, ending);
        }
        scanned.is_cut_short = done < total && scanned.ending.is_none();
        scanned
    }

    fn judge_samples(
        &self,
        worker: &mut Worker,
        (sampler, seen): (&Sampler, &Seen),
        indices: Range<u64>,
        chunk: &mut Chunk,
    ) -> Result<(), Finding> {
        for input in indices.map(|index| sampler.sample(index)) {
            let key = fingerprint(&input);
            chunk.work += sampler.space.work_per_input;
            if worker.is_moot() {
                break;
            }
            if self.shard.holds(key) && !seen.has(key) {
                let finding = worker.judge.judge(&input);
                chunk.samples.extend((!matches!(finding, Finding::Excluded)).then_some(key));
                self.go_on(finding, worker)?;
            }
        }
        Ok(())
    }

    fn judge_listed(
        &self,
        worker: &mut Worker,
        (listing, screen): (&Listing, Option<&Screen>),
        mut indices: Range<u64>,
        chunk: &mut Chunk,
    ) -> Result<(), Finding> {
        let (mut screening, mut arguments) = (Screening::new(screen), Vec::new());
        while !indices.is_empty() && !worker.is_moot() {
            let (rank, left) = (self.shard.rank(indices.start), indices.end - indices.start);
            if let Some(swept) = screening.pass(&mut worker.judge, || listing.batch(rank, self.shard.count, left)) {
                (indices.start, chunk.listed) = (indices.start + swept.inputs, chunk.listed + swept.allowed);
                continue;
            }
            listing.nth(rank, &mut arguments);
            let finding = worker.judge.judge(&arguments);
            (indices.start, chunk.listed) =
                (indices.start + 1, chunk.listed + u64::from(!matches!(finding, Finding::Excluded)));
            self.go_on(finding, worker)?;
        }
        Ok(())
    }

    /// Fails with a finding that ends the scan.
    #[inline]
    fn go_on(&self, finding: Finding, worker: &Worker) -> Result<(), Finding> {
        let goes_on = match finding.limit() {
            None => !matches!(finding, Finding::Broken(_)),
            Some(Limit::Time) => false,
            Some(Limit::Memory) => self.passes_over_limits && worker.is_alone,
            Some(_) => self.passes_over_limits,
        };
        if goes_on { Ok(()) } else { Err(finding) }
    }
}
