//! Makes a counterexample small, within a fixed budget of work.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::simplify::simplify;
use super::{Lengths, Random, Space};
use crate::contract::{Counterexample, Finding, Judge, Secrecy, work_per_step};
use crate::machine::{Limits, Options};
use crate::word::Value;

const BUDGET: u64 = 2_000_000_000;
/// Arguments below this are tried one by one, so a counterexample that small is the least.
const SMALL: u32 = 1024;

struct Shrinker<'a> {
    judge: Judge<'a>,
    best: Counterexample,
    patterns: Vec<UBig>,
    space: &'a Space<'a>,
    /// The work of the candidates that never reached the judge.
    idle_work: u64,
}

pub(crate) fn shrink(space: &Space, options: Options, found: Counterexample) -> Counterexample {
    let mut judge = impatient_judge(space, options, &found);
    if space.domain.has_arrays() {
        let (lengths, mut best) = (Lengths::new(space.code, space.contract), found);
        simplify(best.arguments.clone(), &|position, depth| is_open(space, position, depth), &mut |input| {
            let finding = (judge.work() < BUDGET).then(|| judge.judge(&lengths.retied(input)))?;
            Some(if let Finding::Broken(found) = finding {
                best = *found;
                true
            } else {
                false
            })
        });
        return best;
    }
    let patterns = found.arguments.iter().map(Value::pattern).collect();
    let mut shrinker = Shrinker { judge, best: found, patterns, space, idle_work: 0 };
    let arity = shrinker.patterns.len();
    // Arguments that must stay equal or close can only shrink together.
    let groups: Vec<_> =
        (arity > 1).then_some(0..arity).into_iter().chain((0..arity).map(|position| position..position + 1)).collect();
    loop {
        let before = shrinker.patterns.clone();
        groups.iter().for_each(|group| shrinker.pass(group));
        if shrinker.patterns == before {
            return shrinker.best;
        }
    }
}

/// Shrinks two inputs that break the claim, together.
pub(crate) fn shrink_pair(
    space: &Space,
    options: Options,
    claim: &Secrecy,
    mut best: Counterexample,
) -> Counterexample {
    let (mut judge, lengths) = (impatient_judge(space, options, &best), Lengths::new(space.code, space.contract));
    // The first input is followed by the secrets of the second.
    let (arity, other) = (best.arguments.len(), best.other_arguments.clone().unwrap_or_default());
    let positions: Vec<usize> = (0..arity).chain(claim.secrets.iter().copied()).collect();
    let both = best.arguments.iter().chain(claim.secrets.iter().map(|&position| &other[position])).cloned().collect();
    simplify(both, &|place, depth| is_open(space, positions[place], depth), &mut |both| {
        let mut other = both[..arity].to_vec();
        claim.secrets.iter().zip(&both[arity..]).for_each(|(&position, secret)| other[position] = secret.clone());
        let pair = [lengths.retied(&both[..arity]), lengths.retied(&other)];
        let compared = (judge.work() < BUDGET).then(|| judge.compare(claim, [&pair[0], &pair[1]]))?;
        Some(compared.ok().flatten().map(|found| best = found).is_some())
    });
    best
}

/// A smaller input that runs far longer than the one `found` is probably one that never ends.
fn impatient_judge<'a>(space: &Space<'a>, options: Options<'a>, found: &Counterexample) -> Judge<'a> {
    let patience = found.steps.saturating_mul(4).max(BUDGET / 100 / work_per_step(space.code.bits));
    let limits = Limits { max_steps: options.limits.max_steps.min(patience), ..options.limits };
    Judge::new(space.code, space.contract, Options { limits, ..options })
}

fn is_open(space: &Space, position: usize, depth: usize) -> bool {
    let formal = space.code.inputs(space.contract.routine).nth(position);
    formal
        .and_then(|formal| space.code.dimensions_of(formal.parameter).get(depth))
        .is_some_and(|it| it.fixed_len().is_none())
}

/// `from`, half of it, and so on down to 1.
pub(super) fn halvings(from: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(from.next_power_of_two()), |&size| (size > 1).then_some(size / 2))
}

impl Shrinker<'_> {
    fn has_budget(&self) -> bool {
        self.judge.work().saturating_add(self.idle_work) < BUDGET
    }

    /// Changes each argument of the group, and keeps the outcome if it is smaller and still fails.
    fn attempt(&mut self, group: &std::ops::Range<usize>, change: impl Fn(&UBig) -> UBig) -> bool {
        if !self.has_budget() {
            return false;
        }
        let mut patterns = self.patterns.clone();
        patterns[group.clone()].iter_mut().for_each(|pattern| *pattern = change(pattern).min(pattern.clone()));
        if patterns != self.patterns && self.space.is_relational() {
            // An argument that an equation ties to this one has to follow it.
            self.space.steer(&mut patterns, group.start, false, &mut Random::new(0, 0));
            self.idle_work += self.space.work_per_input;
        }
        if patterns >= self.patterns {
            self.idle_work += 100 * work_per_step(self.space.code.bits);
            return false;
        }
        let arguments = self.space.domain.input(patterns.iter().cloned());
        let Finding::Broken(found) = self.judge.judge(&arguments) else { return false };
        (self.best, self.patterns) = (*found, patterns);
        true
    }

    fn length(&self, group: &std::ops::Range<usize>) -> usize {
        self.patterns[group.clone()].iter().map(BitTest::bit_len).max().unwrap_or(0)
    }

    /// The boldest changes come first, since on a wide word the budget is soon spent.
    fn pass(&mut self, group: &std::ops::Range<usize>) {
        self.attempt(group, |_| UBig::ZERO);
        self.attempt(group, |pattern| UBig::ones(pattern.count_ones()));
        for size in halvings(self.length(group)) {
            while self.attempt(group, |pattern| pattern >> size) {}
            while self.attempt(group, |pattern| pattern & UBig::ones(pattern.bit_len().saturating_sub(size))) {}
            let without_low_ones = |pattern: &UBig| {
                let kept = pattern.trailing_zeros().unwrap_or(0) + size;
                pattern >> kept << kept
            };
            while self.attempt(group, without_low_ones) {}
        }
        for size in halvings(self.length(group)) {
            for low in (0..self.length(group)).step_by(size).rev() {
                if !self.has_budget() {
                    return;
                }
                let cleared = |pattern: &UBig| pattern ^ (pattern >> low & UBig::ones(size)) << low;
                let packed = |pattern: &UBig| {
                    cleared(pattern) | UBig::ones((pattern >> low & UBig::ones(size)).count_ones()) << low
                };
                let removed = |pattern: &UBig| pattern >> (low + size) << low | pattern & UBig::ones(low);
                let _ = self.attempt(group, removed) || self.attempt(group, cleared) || self.attempt(group, packed);
            }
        }
        for position in (0..self.length(group)).rev() {
            if !self.has_budget() {
                return;
            }
            self.attempt(group, |pattern| {
                if pattern.bit_len() > position { pattern - (UBig::ONE << position) } else { pattern.clone() }
            });
        }
        let _ = (0..SMALL).any(|small| self.attempt(group, |_| small.into()));
    }
}
