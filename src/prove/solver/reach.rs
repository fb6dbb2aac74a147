//! How far loops and recursion are unrolled: as far as any run has been seen to go. The question asks
//! for longer runs too, so this only ever decides how soon there is a verdict.

use crate::contract::{Counterexample, Finding, Meter};
use crate::cost::Model;
use crate::inputs::{Domain, Sampler, Space};
use crate::machine::{Limits, Options};
use crate::prove::formulas::Horizon;
use crate::prove::task::Task;
use crate::word::Value;

const SAMPLES: u64 = 200;
/// The first horizon lies between these.
const NEAREST: u64 = 32;
const FARTHEST: u64 = 1 << 14;

/// What the interpreter has seen of a domain.
pub(super) struct Reach {
    pub horizon: Horizon,
    /// Whether an input has kept the contract, so that it is not vacuous.
    pub is_witnessed: bool,
    pub failure: Option<Counterexample>,
}

impl Reach {
    pub fn sampled(task: &Task, domain: &Domain, options: Options) -> Reach {
        let limits = Limits { max_steps: options.limits.max_steps.min(FARTHEST), ..options.limits };
        let (space, options) = (Space::new(task.code, task.contract, domain), Options { limits, ..options });
        let mut reach =
            Reach { horizon: Horizon { routine: NEAREST, clause: NEAREST }, is_witnessed: false, failure: None };
        if space.is_empty() {
            return reach;
        }
        let sampler = Sampler::new(&space, 0);
        for index in (0..SAMPLES).take_while(|_| !options.is_overdue()) {
            match replay(task, options, &sampler.sample(index)) {
                (Finding::Broken(found), _) if !found.is_cut_off => reach.failure = reach.failure.or(Some(*found)),
                (Finding::Broken(_) | Finding::Undecided(_), _) => {}
                (finding, seen) => {
                    reach.is_witnessed |= matches!(finding, Finding::Held { .. });
                    reach.horizon.routine = reach.horizon.routine.max(seen.routine);
                    reach.horizon.clause = reach.horizon.clause.max(seen.clause);
                }
            }
        }
        reach
    }

    /// Moves the horizon well beyond a run that passed it, and says whether one did.
    pub fn widen(&mut self, seen: Horizon) -> bool {
        let Horizon { routine, clause } = &mut self.horizon;
        let passed =
            [(routine, seen.routine), (clause, seen.clause)].into_iter().filter(|(horizon, seen)| seen > horizon);
        passed.map(|(horizon, seen)| *horizon = seen.max(horizon.saturating_mul(2))).count() > 0
    }
}

/// What the interpreter finds, and unless the input breaks the contract, a horizon that holds its runs.
pub(super) fn replay(task: &Task, options: Options, input: &[Value]) -> (Finding, Horizon) {
    let (mut judge, unit) = (task.judge(options), Model::default());
    let finding = judge.judge(input);
    let counted = || task.judge(Options { model: &unit, ..options }).measuring(Meter::default()).judge(input);
    let routine = match matches!(finding, Finding::Held { .. }).then(counted) {
        Some(Finding::Held { cost, .. }) => cost as u64,
        _ => 0,
    };
    (finding, Horizon { routine, clause: judge.steps().saturating_sub(routine) })
}
