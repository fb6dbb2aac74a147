//! Decides a contract with one solver and one form of the question. Only `unsat` is taken on trust.

use super::Solver;
use super::reach::{Reach, replay};
use crate::check::{Check, Verdict};
use crate::contract::{Counterexample, Finding, Obstacle};
use crate::inputs::{Domain, Space, shrink, shrink_pair};
use crate::machine::{Limit, Options};
use crate::prove::formulas::{Condition, Form, Formulas, Question};
use crate::prove::task::{Clock, Task};
use crate::word::Value;

pub(in crate::prove) struct Inquiry<'a> {
    pub task: &'a Task<'a>,
    pub solver: &'a Solver,
    pub form: Form,
    pub options: Options<'a>,
    pub clock: &'a Clock,
}

/// Why a domain is not proved.
enum Setback {
    Failure(Box<Check>),
    /// What the solver did, or what became of its question.
    Open(String),
    /// A model has moved the horizon.
    Nearsighted,
    /// The interpreter cannot judge a model.
    Obstacle(Box<Obstacle>),
}

impl Inquiry<'_> {
    pub fn conduct(mut self) -> Check {
        let (task, mut is_witnessed) = (self.task, false);
        let form = if self.form == Form::Bits { "bit vectors" } else { "integers" };
        for domain in &task.domains {
            let mut reach = Reach::sampled(task, domain, self.options);
            reach.is_witnessed |= is_witnessed;
            loop {
                match self.decide(domain, &mut reach) {
                    Ok(()) => break,
                    Err(Setback::Nearsighted) => {}
                    Err(Setback::Failure(check)) => return *check,
                    Err(Setback::Obstacle(obstacle)) => {
                        return Check { limit: Some(obstacle.limit), ..task.undecided(task.blank.describe(&obstacle)) };
                    }
                    Err(Setback::Open(deed)) => {
                        return task.undecided(format!("{} on {form} {deed}", self.solver.name));
                    }
                }
            }
            is_witnessed = reach.is_witnessed;
        }
        let verdict = if is_witnessed { Verdict::Proved } else { Verdict::Vacuous };
        Check { is_counted: !is_witnessed, ..task.decided(verdict, &self.solver.name) }
    }

    fn decide(&mut self, domain: &Domain, reach: &mut Reach) -> Result<(), Setback> {
        let formulas = Formulas::new(self.options.limits.max_memory, self.clock.clone());
        let question = Question::new(&formulas, self.task, domain, reach.horizon).map_err(|_| self.too_large())?;
        let goals = [&question.failing[..], &question.unfinished].concat();
        match self.refute(&question, &goals, reach, false) {
            // One input that never ends must not hide another that breaks the contract.
            Err(Setback::Obstacle(obstacle)) => {
                return match self.refute(&question, &question.failing, reach, false) {
                    Err(failure @ Setback::Failure(_)) => Err(failure),
                    _ => Err(Setback::Obstacle(obstacle)),
                };
            }
            refuted => refuted?,
        }
        if let Some(found) = reach.failure.take() {
            return Err(Setback::Failure(Box::new(self.task.failed(found, "samples"))));
        }
        if reach.is_witnessed { Ok(()) } else { self.refute(&question, &[question.allowed], reach, true) }
    }

    /// Shows that no input meets one of the `goals`, or that one keeps the contract if it `seeks_witness`.
    fn refute(
        &mut self,
        question: &Question,
        goals: &[Condition],
        reach: &mut Reach,
        seeks_witness: bool,
    ) -> Result<(), Setback> {
        let script = question.script(self.form, goals, "").map_err(|_| self.too_large())?;
        let answer = self.solver.ask(&script, self.task.options.limits.max_memory, self.clock);
        let Some(model) = answer.map_err(Setback::Open)? else { return Ok(()) };
        let (inputs, mut is_widened) = (question.inputs_in(model), false);
        for input in &inputs {
            match replay(self.task, self.options, input) {
                (Finding::Broken(found), _) => return Err(self.failure(question.domain, None, *found)),
                (Finding::Undecided(obstacle), _) if obstacle.limit == Limit::Time => {
                    return Err(Setback::Open("gave an input whose run did not end in time".into()));
                }
                (Finding::Undecided(obstacle), _) => {
                    return Err(Setback::Obstacle(obstacle));
                }
                (finding, seen) => {
                    reach.is_witnessed |= matches!(finding, Finding::Held { .. });
                    is_widened |= reach.widen(seen);
                }
            }
        }
        self.compare(question.domain, &inputs)?;
        match () {
            () if seeks_witness && reach.is_witnessed => Ok(()),
            () if is_widened && !question.unfinished.is_empty() => Err(Setback::Nearsighted),
            () if script.is_exact => {
                Err(Setback::Open("gave a counterexample that the interpreter does not confirm".into()))
            }
            () => {
                self.form = Form::Integers { is_exact: true };
                self.refute(question, goals, reach, seeks_witness)
            }
        }
    }

    /// Holds the first input and each claim's second one to that claim.
    fn compare(&self, domain: &Domain, inputs: &[Vec<Value>]) -> Result<(), Setback> {
        for (number, (claim, other)) in self.task.contract.oblivious.iter().zip(&inputs[1..]).enumerate() {
            if let Ok(Some(found)) = self.task.judge(self.options).compare(claim, [&inputs[0], other]) {
                return Err(self.failure(domain, Some(number), found));
            }
        }
        Ok(())
    }

    fn failure(&self, domain: &Domain, claim: Option<usize>, found: Counterexample) -> Setback {
        let (task, options) = (self.task, self.options);
        let space = Space::new(task.code, task.contract, domain);
        let shrunk = match claim {
            Some(claim) => shrink_pair(&space, options, &task.contract.oblivious[claim], found),
            None => shrink(&space, options, found),
        };
        Setback::Failure(Box::new(task.failed(shrunk, &self.solver.name)))
    }

    fn too_large(&self) -> Setback {
        let cause =
            if self.clock.has_struck() { "took too long to write" } else { "outgrew its share of `--max-memory`" };
        Setback::Open(format!("was not asked, since the question {cause}"))
    }
}
