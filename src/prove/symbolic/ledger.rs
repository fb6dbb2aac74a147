//! The steps that each input has taken, when one state stands for many inputs.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Logic;
use crate::cost::Counts;
use crate::word::Outcome;

/// `counts` holds only the classes that the contract names, or the tallies would be too many.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::prove) struct Tally {
    pub steps: u64,
    pub cost: u128,
    pub counts: Counts,
}

impl Tally {
    fn plus(mut self, other: &Tally) -> Tally {
        other.counts.iter().for_each(|(class, steps)| self.counts.add(class, steps));
        Tally { steps: self.steps + other.steps, cost: self.cost + other.cost, ..self }
    }
}

/// An input's tally is `common` plus that of the one part that holds it. The parts may reach beyond
/// the state's inputs, so that a fork need not touch them.
pub(in crate::prove) struct Ledger<L: Logic> {
    pub common: Tally,
    parts: Rc<BTreeMap<Tally, L::Set>>,
}

impl<L: Logic> Clone for Ledger<L> {
    fn clone(&self) -> Self {
        Ledger { common: self.common, parts: Rc::clone(&self.parts) }
    }
}

impl<L: Logic> Default for Ledger<L> {
    fn default() -> Self {
        Ledger { common: Tally::default(), parts: Rc::new([(Tally::default(), L::ALL)].into()) }
    }
}

impl<L: Logic> Ledger<L> {
    fn of(logic: &L, entries: impl IntoIterator<Item = (Tally, L::Set)>) -> Outcome<Self> {
        let mut parts = BTreeMap::new();
        for (tally, inputs) in entries {
            let part = parts.entry(tally).or_insert(L::NONE);
            *part = logic.or(part, &inputs)?;
        }
        Ok(Ledger { common: Tally::default(), parts: Rc::new(parts) })
    }

    /// Each tally that some of `inputs` have, with those inputs.
    pub fn entries(&self, logic: &L, inputs: &L::Set) -> Outcome<Vec<(Tally, L::Set)>> {
        let entries = self.parts.iter().map(|(tally, part)| Ok((tally.plus(&self.common), logic.and(part, inputs)?)));
        entries.filter(|entry| !matches!(entry, Ok((_, inputs)) if *inputs == L::NONE)).collect()
    }

    /// The ledger of two states' inputs together.
    pub fn merged(logic: &L, [(a, in_a), (b, in_b)]: [(&Self, &L::Set); 2]) -> Outcome<Self> {
        if a.common == b.common && Rc::ptr_eq(&a.parts, &b.parts) {
            return Ok(a.clone());
        }
        Ledger::of(logic, a.entries(logic, in_a)?.into_iter().chain(b.entries(logic, in_b)?))
    }

    /// Adds a cost that depends on the input, given the inputs for each of its values.
    pub fn charge(&mut self, logic: &L, cases: Vec<(u64, L::Set)>) -> Outcome<()> {
        if let [(cost, _)] = cases[..] {
            self.common.cost += u128::from(cost);
            return Ok(());
        }
        let mut entries = Vec::new();
        for (cost, inputs) in cases {
            let raised =
                |(tally, inputs): (Tally, L::Set)| (Tally { cost: tally.cost + u128::from(cost), ..tally }, inputs);
            entries.extend(self.entries(logic, &inputs)?.into_iter().map(raised));
        }
        *self = Ledger::of(logic, entries)?;
        Ok(())
    }

    /// The inputs that have taken `steps` or more.
    pub fn reaching(&self, logic: &L, steps: u64) -> Outcome<L::Set> {
        let mut longest = self.parts.iter().rev().take_while(|(tally, _)| tally.steps + self.common.steps >= steps);
        longest.try_fold(L::NONE, |inputs, (_, part)| logic.or(&inputs, part))
    }

    /// One figure of the tally, as a number that depends on the input.
    pub fn figure(&self, logic: &L, of: impl Fn(&Tally) -> u128) -> Outcome<L::Int> {
        let mut parts = self.parts.iter().map(|(tally, part)| (L::int(of(&tally.plus(&self.common))), part));
        let first = parts.next().map(|(figure, _)| figure).unwrap_or_default();
        parts.try_fold(first, |others, (figure, part)| logic.choose(part, &figure, &others))
    }
}
