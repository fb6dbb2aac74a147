//! The costs at one point of a sweep.

use dashu_int::UBig;

use super::{Knob, Plan, Row};
use crate::contract::{Contract, Finding, Judge, Screen, Screening};
use crate::inputs::{Climb, Domain, Goal, Listing, Random, Sampler, Seen, Space, fingerprint};
use crate::isa::Code;
use crate::machine::{Options, Swept};
use crate::word::Value;

/// A word length with at most so many inputs is measured on all of them.
const MOST_EXHAUSTED: u64 = 1 << 16;
/// The same for one of the many points at a word length.
const MOST_EXHAUSTED_OF_MANY: u64 = 256;
/// The work after which a point takes no more samples, and that of each climb.
const WORK_PER_POINT: u64 = 100_000_000;
const MOST_CLIMBED: u64 = 1 << 14;

pub(super) struct Point<'a> {
    space: Space<'a>,
    options: Options<'a>,
    plan: Plan<'a>,
    at: &'a [i128],
    /// The arguments that it fixes, by position.
    pinned: Vec<(usize, i128)>,
    /// The number of ones in each word of the others.
    ones: Option<u64>,
}

/// The costs so far.
struct Costs {
    seen: Seen,
    extremes: Option<(u128, u128)>,
    /// The sum and the number of them all, and of those of fair draws.
    all: (u128, u64),
    fair: (u128, u64),
}

impl Costs {
    fn new(expected: u64, options: Options) -> Costs {
        Costs {
            seen: Seen::new(expected, options.limits.max_memory.min(1 << 26)),
            extremes: None,
            all: (0, 0),
            fair: (0, 0),
        }
    }

    fn reach(&mut self, cost: u128) {
        let (min, max) = self.extremes.unwrap_or((cost, cost));
        self.extremes = Some((min.min(cost), max.max(cost)));
    }

    /// Adds inputs of a listing, which are all fair.
    fn add_swept(&mut self, Swept { allowed, costs, .. }: Swept) {
        if allowed > 0 {
            [costs.least, costs.greatest].into_iter().for_each(|cost| self.reach(cost.into()));
            self.fair = (self.fair.0 + u128::from(costs.sum), self.fair.1 + allowed);
        }
    }

    fn add(&mut self, input: &[Value], cost: u128, is_fair: bool) {
        self.reach(cost);
        if self.seen.insert(fingerprint(input)) {
            self.all = (self.all.0 + cost, self.all.1 + 1);
        }
        if is_fair {
            self.fair = (self.fair.0 + cost, self.fair.1 + 1);
        }
    }
}

impl<'a> Point<'a> {
    pub fn new(
        code: &'a Code,
        contract: &'a Contract,
        domain: &'a Domain,
        options: Options<'a>,
        plan: Plan<'a>,
        at: &'a [i128],
    ) -> Point<'a> {
        let (mut ones, mut pinned) = (None, Vec::<(usize, i128)>::new());
        for (axis, &at) in plan.axes.iter().zip(at) {
            match axis.knob {
                Knob::Ones => ones = Some(at as u64),
                Knob::Argument(position) => pinned.push((position, at)),
                Knob::WordLength | Knob::Constant(_) | Knob::Length(_) => {}
            }
        }
        pinned.extend(domain.tied.iter().filter_map(|(position, number)| Some((*position, number.try_into().ok()?))));
        Point { space: Space::pinning(code, contract, domain, &pinned, ones), options, plan, at, pinned, ones }
    }

    /// Whether it is the only point of its compilation, and so may take longer.
    fn is_alone(&self) -> bool {
        self.plan.axes.iter().all(|axis| matches!(axis.knob, Knob::WordLength | Knob::Constant(_)))
    }

    /// `None` if no input of the point meets `requires`.
    pub fn measure(&self, judge: &mut Judge) -> Result<Option<Row>, Finding> {
        let exhausted = self.exhaust(judge)?;
        let sampled = exhausted.is_none();
        let costs = match exhausted {
            Some(costs) => costs,
            None => self.sample(judge)?,
        };
        let Some((min, max)) = costs.extremes else { return Ok(None) };
        let (sum, count) = if costs.fair.1 > 0 { costs.fair } else { costs.all };
        let inputs = if sampled { costs.seen.count } else { count };
        Ok(Some(Row { n: self.space.code.bits, at: self.at.to_vec(), min, total: (sum, count), max, inputs, sampled }))
    }

    /// Whether the input belongs to the point: steering may miss it, and the judge knows only `requires`.
    fn holds(&self, input: &[Value]) -> bool {
        input.iter().enumerate().all(|(position, argument)| {
            match self.pinned.iter().find(|&&(pinned, _)| pinned == position) {
                Some(&(_, number)) => argument.to_i128() == Some(number),
                None => self
                    .ones
                    .is_none_or(|ones| argument.words().iter().all(|word| word.pattern().count_ones() as u64 == ones)),
            }
        })
    }

    fn run(&self, judge: &mut Judge, input: &[Value], is_fair: bool, costs: &mut Costs) -> Result<(), Finding> {
        match self.holds(input).then(|| judge.judge(input)) {
            Some(Finding::Held { cost, .. }) => costs.add(input, cost, is_fair),
            Some(Finding::Excluded) | None => {}
            Some(ending) => return Err(ending),
        }
        Ok(())
    }

    /// The costs of every input, if they are few and do not take too long.
    fn exhaust(&self, judge: &mut Judge) -> Result<Option<Costs>, Finding> {
        let is_small = self.space.domain.bits() <= MOST_EXHAUSTED.ilog2().into();
        let most = if self.is_alone() || (is_small && self.pinned.is_empty()) {
            MOST_EXHAUSTED
        } else {
            MOST_EXHAUSTED_OF_MANY
        };
        let Some(listing) = Listing::of(&self.space, most, self.options) else { return Ok(None) };
        let (mut costs, mut input, start) = (Costs::new(0, self.options), Vec::new(), judge.work());
        // A screen knows only `requires`, which says nothing of what a point fixes.
        let is_screened = self.pinned.is_empty() && self.ones.is_none() && Screen::pays(listing.len);
        let screen = is_screened.then(|| Screen::new(judge, &listing.fields()?)).flatten();
        let (mut screening, mut rank) = (Screening::new(screen.as_ref()), 0);
        while rank < listing.len {
            if let Some(swept) = screening.pass(judge, || listing.batch(rank, 1, listing.len - rank)) {
                costs.add_swept(swept);
                rank += swept.inputs;
            } else {
                listing.nth(rank, &mut input);
                self.run(judge, &input, true, &mut costs)?;
                rank += 1;
            }
            if !is_small && listing.len > MOST_EXHAUSTED_OF_MANY && judge.work() - start > 10 * WORK_PER_POINT {
                return Ok(None);
            }
        }
        Ok(Some(costs))
    }

    /// The extremes are looked for among chosen inputs and by climbing; the mean is that of uniform ones.
    fn sample(&self, judge: &mut Judge) -> Result<Costs, Finding> {
        let sampler = Sampler::new(&self.space, self.plan.seed);
        let count = match self.plan.samples {
            Some(count) => count,
            None if self.is_alone() => 2048,
            // The mean of a sort scatters by a tenth, and its fit needs it to a hundredth.
            None if self.space.domain.has_arrays() => 512,
            None => 128,
        };
        let (mut costs, start) = (Costs::new(count.saturating_mul(4), self.options), judge.work());
        for index in 0..count {
            let (input, is_fair) = self.draw(&sampler, index);
            self.run(judge, &input, is_fair, &mut costs)?;
            let work = (judge.work() - start).saturating_add(index.saturating_mul(self.space.work_per_input));
            if self.plan.samples.is_none() && index >= 3 && work > WORK_PER_POINT {
                break;
            }
        }
        // Level ground gives a climb nothing to go by.
        if costs.extremes.is_some_and(|(min, max)| min == max) {
            return Ok(costs);
        }
        for (number, goal, trials) in [(0, Goal::Costliest, count.saturating_mul(2)), (1, Goal::Cheapest, count / 2)] {
            let climb =
                Climb { sampler: &sampler, goal, number, trials: trials.min(MOST_CLIMBED), work: WORK_PER_POINT };
            climb.run(judge, &|input| self.holds(input), &mut |input, cost| costs.add(input, cost, false))?;
        }
        Ok(costs)
    }

    /// An input, and whether it is a fair draw and so counts toward the mean.
    fn draw(&self, sampler: &Sampler, index: u64) -> (Vec<Value>, bool) {
        match (self.ones, index) {
            (Some(ones), 1 | 2) if self.pinned.is_empty() => {
                let run =
                    |width: u64| UBig::ones(ones as usize) << if index == 1 { 0 } else { (width - ones) as usize };
                (self.space.domain.input(self.space.domain.slots().map(|(_, width)| run(width))), false)
            }
            (None, _) if index % 2 == 1 => (sampler.sample(index / 2), false),
            _ => (self.space.uniform(&mut Random::new(self.plan.seed, !index)), true),
        }
    }
}
