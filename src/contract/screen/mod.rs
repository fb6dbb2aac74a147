//! A contract compiled into one loop with its inputs and its routine. The loop confirms inputs, and
//! whichever it stops at is left to [`Judge::judge`], so only that ever reports a finding.

mod arrays;
mod functions;
mod lower;

use super::{Clause, Contract, Judge, Quantity, Term};
use crate::cost::{Class, Model};
use crate::isa::RoutineId;
use crate::machine::{Batch, Field, Number, Scale, Sweep, Swept, Trial};
use lower::Scope;

/// About the machine's instructions that a term is worth.
const INSTRUCTIONS_PER_TERM: u64 = 3;
/// The most inputs that are judged one by one before the loop is tried again.
const LONGEST_REST: u64 = 1 << 10;

pub(crate) struct Screen<'a>(Sweep<'a>);

/// Offers inputs to a screen, ever more rarely while it confirms none.
pub(crate) struct Screening<'s> {
    screen: Option<&'s Screen<'s>>,
    rest: u64,
    next_rest: u64,
}

impl<'a> Screen<'a> {
    /// Whether to compile one for so many inputs.
    pub fn pays(inputs: u64) -> bool {
        Sweep::pays(inputs)
    }

    /// Does what `judge` does, for the inputs of these fields. `None` if it cannot.
    pub fn new(judge: &Judge<'a>, fields: &[Field]) -> Option<Screen<'a>> {
        let (code, options, Contract { routine, requires, .. }) = (judge.code, judge.options(), judge.contract);
        if judge.meter.is_some_and(|meter| !meter.is_cost()) {
            return None;
        }
        let (weighed, scales): (Vec<Quantity>, Vec<Scale>) = scales(judge)?.into_iter().unzip();
        let (terms, mut routines) =
            (|| requires.iter().chain(judge.ensures).map(|clause| &clause.term), vec![*routine]);
        terms().for_each(|term| collect_calls(term, &mut routines));
        // Any term may look at every element.
        let elements: usize = fields.iter().filter(|field| field.is_row).map(|field| field.digits.len()).sum();
        let size = terms().map(Term::size).sum::<u64>() * (INSTRUCTIONS_PER_TERM + elements as u64);
        let sweep = Sweep::new(code, fields, &routines, &scales, size as usize, options.limits, |trial| {
            let scope = Scope { code, weighed: &weighed, arguments: &trial.arguments(), ran: None, bound: Vec::new() };
            scope.each_conjunct(trial, requires, |trial, truth| trial.admit(truth))?;
            let ran = trial.call(*routine, scope.arguments)?;
            let scope = Scope { ran: Some(&ran), ..scope };
            if judge.meter.is_some() {
                let cost = scope.quantity(trial, Quantity::Cost)?;
                trial.note_cost(cost);
            }
            scope.each_conjunct(trial, judge.ensures, |trial, truth| trial.require(truth))
        });
        sweep.map(Screen)
    }
}

impl Scope<'_> {
    fn each_conjunct(&self, trial: &mut Trial, clauses: &[Clause], act: fn(&mut Trial, Number)) -> Option<()> {
        for conjunct in clauses.iter().flat_map(|clause| clause.term.conjuncts()) {
            let truth = self.number(trial, conjunct)?;
            act(trial, truth);
        }
        Some(())
    }
}

/// The sums over a run's steps that the judge asks for, beside their number. `None` if one cannot be had.
fn scales(judge: &Judge) -> Option<Vec<(Quantity, Scale)>> {
    let is_named = |quantity: Quantity| judge.ensures.iter().any(|clause| clause.mentions(|it| it == quantity));
    let model = judge.options().model;
    let cost = (!model.is_unit() && (judge.meter.is_some() || is_named(Quantity::Cost)))
        .then(|| (Quantity::Cost, model.clone()));
    let counts = Class::ALL.iter().filter(|&&class| is_named(Quantity::Count(class)));
    let models = cost.into_iter().chain(counts.map(|&class| (Quantity::Count(class), Model::counting(class))));
    models.map(|(quantity, model)| Some((quantity, Scale::of(&model)?))).collect()
}

fn collect_calls(term: &Term, routines: &mut Vec<RoutineId>) {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        if let &Term::Call(routine, _) = term
            && !routines.contains(&routine)
        {
            routines.push(routine);
        }
        pending.extend(term.children());
    }
}

impl<'s> Screening<'s> {
    pub fn new(screen: Option<&'s Screen<'s>>) -> Screening<'s> {
        Screening { screen, rest: 0, next_rest: 0 }
    }

    /// Settles inputs from the start of a batch, and counts them as the judge's work. If it settles
    /// none, the first is to be judged.
    pub fn pass(&mut self, judge: &mut Judge, batch: impl FnOnce() -> Option<Batch>) -> Option<Swept> {
        let Screen(sweep) = self.screen?;
        if self.rest > 0 {
            self.rest -= 1;
            return None;
        }
        let swept = batch().and_then(|batch| judge.sweep(sweep, &batch)).filter(|swept| swept.inputs > 0);
        (self.rest, self.next_rest) = match swept {
            Some(_) => (0, 0),
            None => (self.next_rest, LONGEST_REST.min(2 * self.next_rest + 1)),
        };
        swept
    }
}
