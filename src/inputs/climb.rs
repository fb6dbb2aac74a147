//! The search for extreme inputs: keep the best, vary them, and repeat what helped.
//!
//! The best input of each size is kept, not only the best of all. A large input is often the best
//! so far merely by its size, and has no room left to grow; a small one that is extreme for its size has.

use std::collections::{BTreeMap, HashMap};

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::moves::Move;
use super::{Random, Sampler, fingerprint, patterns};
use crate::contract::{Contract, Finding, Judge, Term};
use crate::word::{Value, bit_length};

#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    Costliest,
    Cheapest,
    /// Making this part of an `ensures` false.
    Breaking(&'a Term),
}

impl<'a> Goal<'a> {
    /// The ways to press on a contract.
    pub fn against(contract: &'a Contract) -> Vec<Goal<'a>> {
        let parts = contract.ensures.iter().flat_map(|clause| clause.term.conjuncts());
        parts.filter(|part| part.has_margin()).map(Goal::Breaking).chain([Goal::Costliest]).collect()
    }
}

/// One search, whose course depends only on these.
pub(crate) struct Climb<'a> {
    pub sampler: &'a Sampler<'a>,
    pub goal: Goal<'a>,
    /// Tells it from the other climbs of the seed.
    pub number: u64,
    /// The most inputs to try, and the most work to spend.
    pub trials: u64,
    pub work: u64,
}

#[derive(Clone)]
struct Candidate {
    patterns: Vec<UBig>,
    /// Lower is better.
    score: IBig,
    size: u64,
    /// How often it has been varied.
    uses: u64,
}

/// Is shown each input that was run and held, with its cost.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&[Value], u128);

struct Climber<'a, 'j> {
    climb: &'a Climb<'a>,
    judge: &'a mut Judge<'j>,
    admits: &'a dyn Fn(&[Value]) -> bool,
    visit: Visit<'a>,
    random: Random,
    /// The best of each size.
    best: BTreeMap<u64, Candidate>,
    scores: HashMap<u64, Option<IBig>>,
    trials: u64,
    /// What the judge had done before.
    earlier_work: u64,
}

impl Climb<'_> {
    /// Runs only inputs that it `admits`, and ends early with the first input that breaks the contract or reaches a limit.
    pub fn run(&self, judge: &mut Judge, admits: &dyn Fn(&[Value]) -> bool, visit: Visit) -> Result<(), Finding> {
        const MOST_STARTS: u64 = 256;
        let (random, earlier_work) = (Random::new(!self.sampler.seed, self.number), judge.work());
        let (best, scores) = Default::default();
        let mut climber = Climber { climb: self, judge, admits, visit, random, best, scores, trials: 0, earlier_work };
        // Empty arrays alone leave nothing to vary.
        while climber.has_budget() && self.sampler.space.domain.slots().next().is_some() {
            let is_starting = climber.trials < MOST_STARTS.min(self.trials / 8) && climber.work() < self.work / 4;
            if is_starting || climber.best.is_empty() || climber.random.one_in(16) {
                let index = if is_starting { climber.trials } else { climber.random.below(1 << 32) };
                climber.try_input(self.sampler.sample(self.sampler.small_inputs + index))?;
            } else if matches!(self.goal, Goal::Breaking(_)) && climber.random.one_in(8) {
                climber.extrapolate()?;
            } else {
                climber.vary()?;
            }
        }
        Ok(())
    }
}

impl Climber<'_, '_> {
    fn has_budget(&self) -> bool {
        self.trials < self.climb.trials && self.work() < self.climb.work
    }

    fn work(&self) -> u64 {
        (self.judge.work() - self.earlier_work)
            .saturating_add(self.trials.saturating_mul(self.climb.sampler.space.work_per_input))
    }

    /// One of the best: that of all, the least used, or any, the small ones more often.
    fn parent(&mut self) -> Option<Candidate> {
        let (classes, mut best) = (self.best.len() as u64, self.best.values_mut());
        let parent = match self.random.below(4) {
            0 => best.min_by(|a, b| a.score.cmp(&b.score)),
            1 => best.min_by_key(|candidate| candidate.uses),
            2 => best.nth(self.random.below(classes) as usize),
            _ => best.nth(self.random.scaled(classes - 1) as usize),
        }?;
        parent.uses += 1;
        Some(parent.clone())
    }

    /// Varies a good input, and goes on in the same way while that helps and leads to other sizes.
    fn vary(&mut self) -> Result<(), Finding> {
        const LONGEST_STAY: u32 = 4;
        let Some(mut parent) = self.parent() else { return Ok(()) };
        let (moves, mut stay) = (Move::several(&parent.patterns, self.climb.sampler, &mut self.random), 0);
        while stay < LONGEST_STAY {
            match self.try_moves(&parent, &moves)? {
                Some(child) if child.score < parent.score => {
                    stay = if child.size == parent.size { stay + 1 } else { 0 };
                    parent = child;
                }
                // One step on level ground may lead to a slope.
                Some(child) if child.score == parent.score && stay == 0 => (parent, stay) = (child, LONGEST_STAY - 1),
                _ => break,
            }
        }
        Ok(())
    }

    /// The secant method: moves one argument to where the margin would vanish if it fell in a straight line.
    fn extrapolate(&mut self) -> Result<(), Finding> {
        const MOST_ROUNDS: u32 = 16;
        let Some(mut from) = self.parent() else { return Ok(()) };
        let position = self.random.position(from.patterns.len());
        let scale = self.random.below(from.patterns[position].bit_len() as u64 + 8);
        let mut stride = self.random.sign() << scale as usize;
        for round in 0..MOST_ROUNDS {
            let Some(to) = self.try_moves(&from, &[Move::Add(position, stride.clone())])? else { break };
            if to.score == from.score || (round > 0 && to.score > from.score) {
                break;
            }
            stride = stride * &to.score / (&from.score - &to.score);
            from = to;
        }
        Ok(())
    }

    fn try_moves(&mut self, parent: &Candidate, moves: &[Move]) -> Result<Option<Candidate>, Finding> {
        if !self.has_budget() {
            return Ok(None);
        }
        let (space, mut patterns, mut changed) = (self.climb.sampler.space, parent.patterns.clone(), 0);
        for step in moves {
            changed = step.apply(&mut patterns, space.domain);
        }
        space.steer(&mut patterns, changed, false, &mut self.random);
        self.try_input(space.domain.input(patterns))
    }

    /// Scores an input, and keeps it if it is the best of its size.
    fn try_input(&mut self, input: Vec<Value>) -> Result<Option<Candidate>, Finding> {
        self.trials += 1;
        let Some(score) = self.score(&input)? else { return Ok(None) };
        let size = input.iter().map(|argument| bit_length(&argument.number())).max().unwrap_or(0);
        let candidate = Candidate { patterns: patterns(&input), score, size, uses: 0 };
        // A wide word has fewer classes of size than sizes, so that the best fit in memory.
        let domain = self.climb.sampler.space.domain;
        // With arrays, the size of the numbers says little.
        let classes = if domain.has_arrays() { 1 } else { ((1 << 22) / domain.bits().max(1)).clamp(1, 128) };
        let class = size / (domain.widths().max().unwrap_or(0) / classes + 1);
        let is_kept = self.best.get(&class).is_none_or(|best| {
            candidate.score < best.score
                || (candidate.score == best.score && (candidate.patterns < best.patterns || self.random.one_in(4)))
        });
        if is_kept {
            self.best.insert(class, candidate.clone());
        }
        Ok(Some(candidate))
    }

    fn score(&mut self, input: &[Value]) -> Result<Option<IBig>, Finding> {
        if !(self.admits)(input) {
            return Ok(None);
        }
        let key = fingerprint(input);
        if let Some(score) = self.scores.get(&key) {
            return Ok(score.clone());
        }
        let aim = if let Goal::Breaking(term) = self.climb.goal { Some(term) } else { None };
        let score = match self.judge.judge_aiming(input, aim) {
            Finding::Held { cost, margin } => {
                (self.visit)(input, cost);
                match self.climb.goal {
                    Goal::Costliest => Some(-IBig::from(cost)),
                    Goal::Cheapest => Some(cost.into()),
                    Goal::Breaking(_) => margin,
                }
            }
            Finding::Excluded => None,
            ending => return Err(ending),
        };
        // The margins of wide words would fill the memory.
        if score.as_ref().is_none_or(|score| bit_length(score) <= 128) {
            self.scores.insert(key, score.clone());
        }
        Ok(score)
    }
}
