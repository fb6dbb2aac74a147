//! The inputs that break a contract, as conditions.

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::terms::{Int, width};
use super::{Condition, Form, Formulas, Script};
use crate::contract::{Contract, Quantity, Range};
use crate::cost::Model;
use crate::inputs::Domain;
use crate::prove::symbolic::{Course, Datum, Ending, Explorer, Fate, Logic, Position, Sets, Watch};
use crate::prove::task::Task;
use crate::word::{Outcome, Value, wrap};

/// The steps to which runs are unrolled: of the routine, and of a function that a clause calls.
#[derive(Clone, Copy)]
pub(in crate::prove) struct Horizon {
    pub routine: u64,
    pub clause: u64,
}

/// An input that meets none of `failing` and `unfinished` is excluded or keeps the contract.
pub(in crate::prove) struct Question<'a> {
    formulas: &'a Formulas,
    pub domain: &'a Domain,
    /// The slots of the input, and for each claim of `oblivious` those of a second one.
    inputs: Vec<Vec<Int>>,
    pub allowed: Condition,
    /// A fault, or a clause that is false or has no value; or the two inputs can be told apart.
    pub failing: Vec<Condition>,
    /// A run goes beyond the horizon or a limit.
    pub unfinished: Vec<Condition>,
}

/// What is seen of each step, by its number and the place among its sights. A run that has ended shows zeros.
struct Sights<'a> {
    formulas: &'a Formulas,
    allowed: Condition,
    seen: BTreeMap<(u64, usize), Int>,
}

impl Watch<Formulas> for Sights<'_> {
    fn observe(&mut self, step: u64, inputs: &Condition, sights: &[Int]) -> Outcome<bool> {
        const BYTES_PER_SIGHT: u64 = 256;
        let formulas = self.formulas;
        formulas.admit(self.seen.len() as u64 * BYTES_PER_SIGHT)?;
        let is_here = formulas.telling(inputs, &formulas.without(&self.allowed, inputs)?)?;
        for (place, sight) in sights.iter().enumerate() {
            let seen = self.seen.entry((step, place)).or_default();
            *seen = formulas.choose(&is_here, sight, seen)?;
        }
        Ok(true)
    }
}

impl<'a> Question<'a> {
    pub fn new(formulas: &'a Formulas, task: &Task, domain: &'a Domain, horizon: Horizon) -> Outcome<Question<'a>> {
        let (contract, limits, position, unit) =
            (&**task.contract, task.options.limits, Position::default(), Model::default());
        let model = if contract.needs(|quantity| quantity == Quantity::Cost) { task.options.model } else { &unit };
        let mut explorer = Explorer::new(task.code, formulas, limits, model, contract, &position);
        explorer.clause_horizon = horizon.clause;

        let (inputs, failing, unfinished) = Default::default();
        let mut question = Question { formulas, domain, inputs, allowed: Formulas::NONE, failing, unfinished };
        let slots = question.slots(&explorer, contract)?;
        let arguments = question.arguments(&slots);
        question.allowed = explorer.allowed(contract, domain, &arguments, &mut |fate| question.record(fate))?;
        let mut sights = Sights { formulas, allowed: question.allowed, seen: BTreeMap::new() };
        let watch = if contract.oblivious.is_empty() { None } else { Some(&mut sights as _) };
        let counts = watch.is_some() || contract.needs(Quantity::is_effort);
        let course = Course { horizon: horizon.routine, counts, watch, ..Course::default() };
        explorer.explore(contract.routine, &arguments, question.allowed, course, &mut |ending: Ending<Formulas>| {
            explorer.judge(contract, &arguments, &ending, &mut |fate| question.record(fate))
        })?;
        question.inputs.push(slots);
        for claim in &contract.oblivious {
            question.compare(&explorer, contract, &claim.secrets, &sights, horizon)?;
        }
        Ok(question)
    }

    fn record(&mut self, fate: Fate<Condition>) -> Outcome<()> {
        match fate {
            Fate::Fails(inputs) | Fate::Doubtful(inputs) => self.failing.push(inputs),
            Fate::Stopped(_, inputs) => self.unfinished.push(inputs),
        }
        Ok(())
    }

    /// An unknown for each slot. Its range leaves out only what `requires` plainly excludes, so that wraps
    /// which cannot happen are dropped.
    fn slots(&self, explorer: &Explorer<Formulas>, contract: &Contract) -> Outcome<Vec<Int>> {
        let (formulas, domain) = (self.formulas, self.domain);
        let ranges =
            domain.slots().map(|(ty, width)| Range::of_width(width, ty.is_signed() && width == ty.width(domain.n)));
        let slots = ranges.map(|range| formulas.input(range)).collect::<Outcome<Vec<_>>>()?;
        let mut in_doubt = Formulas::NONE;
        let allowed = explorer.allowed(contract, domain, &self.arguments(&slots), &mut |fate| {
            let (Fate::Fails(inputs) | Fate::Doubtful(inputs) | Fate::Stopped(_, inputs)) = fate;
            formulas.or(&in_doubt, &inputs).map(|more| in_doubt = more)
        })?;
        let left = formulas.or(&allowed, &in_doubt)?;
        let narrowed =
            |slot: &Int| formulas.input(formulas.range_among(slot, left)?.unwrap_or_else(|| formulas.range(slot)));
        slots.iter().map(narrowed).collect()
    }

    fn arguments(&self, slots: &[Int]) -> Vec<Datum<Int>> {
        self.domain.assembled(slots.iter().cloned().map(Datum::Number))
    }

    /// Runs a second input with other secrets. How that one ends is asked of the first, which is any input.
    fn compare(
        &mut self,
        explorer: &Explorer<Formulas>,
        contract: &Contract,
        secrets: &[usize],
        first: &Sights,
        horizon: Horizon,
    ) -> Outcome<()> {
        let (formulas, mut slots) = (self.formulas, self.inputs[0].clone());
        for slot in secrets.iter().flat_map(|&position| self.domain.slots_of(position)) {
            slots[slot] = formulas.input(formulas.range(&slots[slot]))?;
        }
        let arguments = self.arguments(&slots);
        let allowed = explorer.allowed(contract, self.domain, &arguments, &mut |_| Ok(()))?;
        let mut second = Sights { formulas, allowed, seen: BTreeMap::new() };
        let course = Course { horizon: horizon.routine, counts: true, watch: Some(&mut second), ..Course::default() };
        explorer.explore(contract.routine, &arguments, allowed, course, &mut |_| Ok(()))?;
        let both = formulas.and(&first.allowed, &allowed)?;
        for key in first.seen.keys().chain(second.seen.keys().filter(|key| !first.seen.contains_key(key))) {
            let [a, b] = [first, &second].map(|sights| sights.seen.get(key).cloned().unwrap_or_default());
            self.failing.push(formulas.without(&both, &formulas.equal(&a, &b)?)?);
        }
        self.inputs.push(slots);
        Ok(())
    }

    /// Asks for an input that meets one of the `goals`. All its names start with `prefix`.
    pub fn script(&self, form: Form, goals: &[Condition], prefix: &str) -> Outcome<Script> {
        self.formulas.script(form, &self.inputs.iter().flatten().collect::<Vec<_>>(), goals, prefix)
    }

    /// The input that a model gives, and then the second one of each claim. It has a number or a bit
    /// pattern for each of [`Script::unknowns`].
    pub fn inputs_in(&self, model: Vec<IBig>) -> Vec<Vec<Value>> {
        let mut model = model.into_iter();
        let mut pattern = |(slot, (_, bits)): (&Int, (_, u64))| {
            let range = self.formulas.range(slot);
            let number = match slot {
                Int::Known(number) => number.clone(),
                Int::Term(_) => wrap(model.next().unwrap_or_default(), width(&range), !range.is_natural()),
            };
            wrap(number, bits.max(1), false).unsigned_abs()
        };
        self.inputs
            .iter()
            .map(|slots| self.domain.input(slots.iter().zip(self.domain.slots()).map(&mut pattern)))
            .collect()
    }
}
