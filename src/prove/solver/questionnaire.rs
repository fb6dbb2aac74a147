//! The questions of any number of contracts as one file of SMT-LIB.

use std::io::{self, Write};

use super::reach::Reach;
use crate::prove::formulas::{Form, Formulas, Question, Script};
use crate::prove::task::{Clock, Task};
use crate::word::Outcome;

const PREAMBLE: &str = "\
; Unsatisfiable means that each contract holds. A model is an input that breaks one, or whose run
; meets a limit or is longer than loops were unrolled.
; The unknowns `x` are the arguments and their elements, in order.
(set-option :produce-models true)
(set-logic QF_BV)
";

#[derive(Default)]
pub(crate) struct Questionnaire {
    definitions: String,
    goals: Vec<String>,
}

impl Questionnaire {
    pub fn is_empty(&self) -> bool {
        self.goals.is_empty()
    }

    pub(in crate::prove) fn add(&mut self, task: &Task) -> Outcome<()> {
        for domain in &task.domains {
            let formulas = Formulas::new(task.options.limits.max_memory / 2, Clock::until(task.options.deadline));
            let horizon = Reach::sampled(task, domain, task.options).horizon;
            let question = Question::new(&formulas, task, domain, horizon)?;
            let goals = [&question.failing[..], &question.unfinished].concat();
            let script = question.script(Form::Bits, &goals, &format!("q{}", self.goals.len() + 1))?;
            let (entry, n) = (task.blank.entry.escape_default(), task.blank.n);
            let unrolled = if question.unfinished.is_empty() {
                String::new()
            } else {
                format!(", unrolled to {} steps", horizon.routine)
            };
            self.definitions += &format!("; {entry} at n = {n}{unrolled}\n{}", script.definitions);
            self.goals.push(script.goal);
        }
        Ok(())
    }

    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{PREAMBLE}{}(assert {})\n(check-sat)", self.definitions, Script::any(self.goals))
    }
}
