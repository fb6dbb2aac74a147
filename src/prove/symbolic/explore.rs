//! Follows all paths through a routine, with the interpreter's own [`State::step`].
//!
//! A path forks when an instruction must know something that its inputs disagree on.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::frontier::{Frontier, Parting, Share};
use super::ledger::Ledger;
use super::marks::Marks;
use super::path::Path;
use super::words::Symbolic;
use super::{Datum, Logic};
use crate::contract::{Contract, Measure, Quantity};
use crate::cost::{Class, Model};
use crate::isa::{Action, Code, Pc, Reg, RoutineId};
use crate::machine::{Flow, Gauge, Limit, Limits, Reason, Silent, State};
use crate::source::Span;
use crate::word::{Outcome, Trap, Ty};

/// Under a step limit below this, a mere bound on the steps of a path would stop inputs that keep it.
const FAR_LIMIT: u64 = 1 << 24;
/// The steps after which a path is first reported to linger.
const LINGERING: u64 = 1 << 12;

/// Where in the source the search is, for another thread to report.
#[derive(Default)]
pub(in crate::prove) struct Position(AtomicU32);

impl Position {
    pub fn set(&self, span: Span) {
        self.0.store(span.start, Relaxed);
    }

    pub fn line(&self, code: &Code) -> usize {
        let start = self.0.load(Relaxed);
        code.source.line_of(Span { start, end: start })
    }
}

pub(in crate::prove) struct Finished<L: Logic> {
    pub inputs: L::Set,
    /// The number that the result stands for by its type.
    pub result: Option<Datum<L::Int>>,
    pub outputs: Vec<Datum<L::Int>>,
    pub marks: Marks,
    pub ledger: Ledger<L>,
}

pub(in crate::prove) enum Ending<L: Logic> {
    Finished(Box<Finished<L>>),
    Faulted(L::Set),
    /// These inputs reached a limit or the horizon, at the present position.
    Stopped(Limit, L::Set),
    /// No ending: these inputs have run several times as long as any before them, and go on.
    Lingering(L::Set),
}

/// Sees what an onlooker sees of the steps.
pub(in crate::prove) trait Watch<L: Logic> {
    /// Notes what some inputs show at the step of this number: which instruction it is, or 0 if they
    /// have ended, and what that reveals. Says whether the run should go on.
    fn observe(&mut self, step: u64, inputs: &L::Set, sights: &[L::Int]) -> Outcome<bool>;
}

/// How the paths of one run are followed.
pub(in crate::prove) struct Course<'w, L> {
    pub parting: Parting,
    pub share: Share,
    /// A path is stopped once each of its inputs has taken more steps.
    pub horizon: u64,
    /// Whether each input's steps and cost are wanted.
    pub counts: bool,
    pub watch: Option<&'w mut dyn Watch<L>>,
}

impl<L> Default for Course<'_, L> {
    fn default() -> Self {
        Course { parting: Parting::Never, share: Share::default(), horizon: u64::MAX, counts: false, watch: None }
    }
}

type Report<'r, L> = &'r mut dyn FnMut(Ending<L>) -> Outcome<()>;

/// Takes a path that has left the routine it started in.
type End<'e, L> = &'e mut dyn FnMut(Path<L>, Flow<<L as Logic>::Int>, Report<L>) -> Outcome<()>;

pub(in crate::prove) struct Explorer<'a, L> {
    pub code: &'a Code,
    pub logic: &'a L,
    words: Symbolic<'a, L>,
    limits: Limits,
    model: &'a Model,
    tracked: Vec<Class>,
    /// Those that a run starts with.
    marks: Marks,
    /// Only if the contract names `space`.
    gauge: Option<Gauge>,
    /// For each instruction, the last one that jumps back to it.
    loop_ends: Vec<Pc>,
    pub position: &'a Position,
    /// The routine whose contract is being decided.
    pub routine: RoutineId,
    /// The horizon of the functions that clauses call.
    pub clause_horizon: u64,
}

impl<'a, L: Logic> Explorer<'a, L> {
    pub fn new(
        code: &'a Code,
        logic: &'a L,
        limits: Limits,
        model: &'a Model,
        contract: &Contract,
        position: &'a Position,
    ) -> Explorer<'a, L> {
        let is_tracked = |&class: &Class| contract.needs(|quantity| quantity == Quantity::Count(class));
        let mut loop_ends = vec![0; code.instructions.len()];
        for (pc, instruction) in code.instructions.iter().enumerate() {
            if let Some(target) = instruction.action.target() {
                loop_ends[target] = pc;
            }
        }
        Explorer {
            code,
            logic,
            words: Symbolic { logic, bits: code.bits },
            limits,
            model,
            tracked: Class::ALL.iter().copied().filter(is_tracked).collect(),
            marks: Marks::new(code, contract),
            gauge: contract.needs(|quantity| quantity == Quantity::Space).then(|| Gauge::new(code, contract.routine)),
            loop_ends,
            position,
            routine: contract.routine,
            clause_horizon: u64::MAX,
        }
    }

    /// Reports how the routine ends for each of `inputs` in the course's share, unless its watch stops it.
    pub fn explore(
        &self,
        routine: RoutineId,
        arguments: &[Datum<L::Int>],
        inputs: L::Set,
        course: Course<L>,
        report: Report<L>,
    ) -> Outcome<()> {
        if inputs == L::NONE {
            return Ok(());
        }
        let mut state = State::new(self.code, &self.words).map_err(|_| Trap::Exhausted)?;
        state.reset(self.code, &self.words).map_err(|_| Trap::Exhausted)?;
        let mut path = Some(Path::new(state, inputs));
        // The setup has no input, so it has one path.
        if let Some((setup, before)) = self.code.setup.and_then(|setup| Some((setup, path.take()?))) {
            let mut if_owned = |ending| if course.share.owns(0) { report(ending) } else { Ok(()) };
            self.follow(setup, &[], before, Course::default(), &mut if_owned, &mut |after, flow, report| match flow {
                Flow::Halted(_) => report(self.finished(routine, after, None)?),
                _ => {
                    path = Some(Path { spin: after.spin, ..Path::new(after.state, after.inputs) });
                    Ok(())
                }
            })?;
        }
        let Some(path) = path else { return Ok(()) };
        self.follow(routine, arguments, path, course, report, &mut |path, flow, report| match flow {
            Flow::Returned(result) => report(self.finished(routine, path, Some(result))?),
            _ => report(self.finished(routine, path, None)?),
        })
    }

    /// `returned` is what the routine's return gave, unless it halted.
    fn finished(&self, routine: RoutineId, path: Path<L>, returned: Option<Option<L::Int>>) -> Outcome<Ending<L>> {
        let (code, words, Path { state, inputs, marks, ledger, .. }) = (self.code, &self.words, path);
        let export = |word: &L::Int, ty: Ty| Ok(Datum::Number(words.read(word, ty.is_signed())?));
        let result = returned.map_or(Ok(None), |word| state.result(code, words, routine, word, &export));
        let (Ok(result), Ok(outputs)) = (result, state.outputs(code, words, routine, &export)) else {
            return Err(Trap::Exhausted);
        };
        Ok(Ending::Finished(Box::new(Finished { inputs, result, outputs, marks, ledger })))
    }

    fn follow(
        &self,
        routine: RoutineId,
        arguments: &[Datum<L::Int>],
        mut first: Path<L>,
        mut course: Course<L>,
        report: Report<L>,
        end: End<L>,
    ) -> Outcome<()> {
        first.marks = self.marks.clone();
        first.marks.record(false, Some(routine), 1);
        match first.state.start(self.code, &self.words, routine, arguments, &|given| self.words.cut(&given.number())) {
            Err(Reason::Fault(_)) if course.share.owns(0) => return report(Ending::Faulted(first.inputs)),
            Err(Reason::Fault(_)) => return Ok(()),
            started => started.map_err(|_| Trap::Exhausted)?,
        }
        let is_exact = course.counts || self.model.is_logarithmic() || self.limits.max_steps < FAR_LIMIT;
        let (mut frontier, mut lingering) = (Frontier::new(first), LINGERING);
        while let Some(mut path) = frontier.next() {
            self.logic.tick()?;
            let (pc, is_owned) = (path.state.pc, course.share.owns(frontier.depth));
            let report = &mut |ending| if is_owned { report(ending) } else { Ok(()) };
            self.position.set(self.code.instructions[pc].span);
            if !self.within_step_limit(&mut path, course.horizon, report)? {
                continue;
            }
            if path.least_steps >= lingering {
                lingering = lingering.saturating_mul(8);
                report(Ending::Lingering(path.inputs.clone()))?;
            }
            if let Some(watch) = &mut course.watch
                && !self.show(&path, *watch)?
            {
                return Ok(());
            }
            match self.step(&mut path) {
                Ok(Flow::Continue) if frontier.is_empty() => frontier.run_next(path),
                Ok(Flow::Continue) => frontier.wait(self.logic, self.place(&path, pc), path, is_exact)?,
                Ok(flow) => end(path, flow, report)?,
                Err(Reason::Undetermined) => {
                    self.logic.admit(2 * path.bytes())?;
                    let forks = path.forked(self.logic.forks()?);
                    match course.parting.parts(&self.code.instructions[pc].action, frontier.depth) {
                        true => frontier.part(forks, course.share),
                        false => forks.into_iter().for_each(|path| frontier.run_next(path)),
                    }
                }
                Err(Reason::Limit(limit @ (Limit::Depth | Limit::Word))) => {
                    report(Ending::Stopped(limit, path.inputs))?
                }
                Err(Reason::Limit(_) | Reason::Io(_) | Reason::Unreadable(_)) => return Err(Trap::Exhausted),
                Err(Reason::Fault(_)) => report(Ending::Faulted(path.inputs))?,
            }
        }
        Ok(())
    }

    /// Shows the watch the step that the path is about to take, or that it ends instead.
    fn show(&self, path: &Path<L>, watch: &mut dyn Watch<L>) -> Outcome<bool> {
        let (pc, logic) = (path.state.pc, self.logic);
        let action = &self.code.instructions[pc].action;
        let is_end = matches!(action, Action::Halt(_)) || (matches!(action, Action::Return) && path.state.depth() == 1);
        if !is_end && self.code.instructions[pc].class().is_none() {
            return Ok(true);
        }
        let mut sights = vec![L::int(if is_end { 0 } else { pc + 1 })];
        // An operand that cannot be read is a fault of the step.
        for word in action.revealed().into_iter().filter_map(|operand| path.state.read(self.code, operand).ok()) {
            let is_branch = matches!(action, Action::Branch { .. });
            sights.push(if is_branch { logic.flag(logic.zero(word)?)? } else { word.clone() });
        }
        for (tally, inputs) in path.ledger.entries(logic, &path.inputs)? {
            if !watch.observe(tally.steps, &inputs, &sights)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Drops the inputs that may take no more steps, and says whether any are left.
    fn within_step_limit(&self, path: &mut Path<L>, horizon: u64, report: Report<L>) -> Outcome<bool> {
        let (pc, max_steps) = (path.state.pc, self.limits.max_steps);
        let spent = match self.code.instructions[pc].class() {
            _ if path.spin.total > max_steps.min(horizon.saturating_add(LINGERING)) || path.least_steps > horizon => {
                L::ALL
            }
            Some(_) => path.ledger.reaching(self.logic, max_steps)?,
            None => L::NONE,
        };
        let left = self.logic.without(&path.inputs, &spent)?;
        if left != path.inputs {
            report(Ending::Stopped(Limit::Steps, self.logic.and(&path.inputs, &spent)?))?;
            path.inputs = left;
        }
        Ok(path.inputs != L::NONE)
    }

    fn step(&self, path: &mut Path<L>) -> Result<Flow<L::Int>, Reason> {
        let (code, instruction) = (self.code, &self.code.instructions[path.state.pc]);
        let (action, class) = (&instruction.action, instruction.class());
        let read = |path: &Path<L>, register: Reg| {
            Ok::<_, Reason>((path.state.read(code, register)?.clone(), code[register].ty))
        };
        let operands = if class.is_some() && self.model.is_logarithmic() { action.operands() } else { Vec::new() };
        let mut values = operands.into_iter().map(|operand| read(path, operand)).collect::<Result<Vec<_>, _>>()?;
        self.logic.turn_to(path.inputs.clone());

        let flow = path.state.step(code, &self.words, &mut Silent)?;
        path.spin.record(code, instruction, class.is_some());
        let entered = if let Action::Call { routine, .. } = *action { Some(routine) } else { None };
        path.marks.record(class.is_some(), entered, path.state.depth());
        path.marks.space = self.gauge.as_ref().map_or(0, |gauge| gauge.read(code, &path.state));
        let Some(class) = class else { return Ok(flow) };
        path.least_steps += 1;
        path.ledger.common.steps += 1;
        path.ledger.common.counts.add(class, self.tracked.contains(&class).into());
        if let Some(loaded) = action.result().filter(|_| action.is_load() && self.model.is_logarithmic()) {
            values.push(read(path, loaded)?);
        }
        match self.model.flat_cost(class, values.iter().map(|&(_, ty)| ty)) {
            Some(cost) => path.ledger.common.cost += u128::from(cost),
            None => values
                .iter()
                .try_for_each(|(word, _)| path.ledger.charge(self.logic, self.lengths(word, &path.inputs)?))?,
        }
        Ok(flow)
    }

    /// Each bit length, at least 1, that the word has for some of `inputs`, with those inputs.
    fn lengths(&self, word: &L::Int, inputs: &L::Set) -> Outcome<Vec<(u64, L::Set)>> {
        let length = self.logic.measure(Measure::Length, &self.words.read(word, false)?)?;
        let cases = self.logic.cases(&length, inputs, usize::MAX)?.ok_or(Trap::Exhausted)?;
        Ok(cases.into_iter().map(|(length, inputs)| (u64::try_from(length).unwrap_or(1).max(1), inputs)).collect())
    }

    /// Where a path waits that has just run the instruction at `from`. One that jumped back waits at
    /// the end of its loop, for the rest of that pass.
    fn place(&self, path: &Path<L>, from: Pc) -> Vec<usize> {
        let pc = path.state.pc;
        let jumped_back =
            pc <= from && matches!(self.code.instructions[from].action, Action::Jump(_) | Action::Branch { .. });
        let rank = if jumped_back { 2 * self.loop_ends[pc] + 1 } else { 2 * pc };
        path.state.calls().map(|call| 2 * call).chain([rank]).collect()
    }
}
