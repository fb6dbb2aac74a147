//! Follows all paths through a routine, with the interpreter's own [`State::step`].
//!
//! A path forks when an instruction must know something that its inputs disagree on. The path that
//! is furthest behind always runs next, so paths meet again, and there they are merged.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::budget::Charge;
use super::datum::Datum;
use super::diagrams::{Bit, Diagrams};
use super::integer::Int;
use super::ledger::Ledger;
use super::marks::Marks;
use super::secrecy::Watch;
use super::words::Symbolic;
use crate::contract::{Contract, Measure, Quantity};
use crate::cost::{Class, Model};
use crate::isa::{Action, Code, Pc, Reg, RoutineId};
use crate::machine::{Flow, Gauge, Limit, Limits, Reason, Silent, Spin, State};
use crate::source::Span;
use crate::word::{Outcome, Trap, Ty};

/// Up to this many paths at one place stay apart, since merging turns known values into diagrams.
const MOST_APART: usize = 8;

/// Where in the source the search is, for another thread to report.
#[derive(Default)]
pub(super) struct Position(AtomicU32);

impl Position {
    pub fn set(&self, span: Span) {
        self.0.store(span.start, Relaxed);
    }

    pub fn line(&self, code: &Code) -> usize {
        let start = self.0.load(Relaxed);
        code.source.line_of(Span { start, end: start })
    }
}

pub(super) struct Finished {
    pub inputs: Bit,
    /// The number that the result stands for by its type.
    pub result: Option<Datum>,
    pub outputs: Vec<Datum>,
    pub marks: Marks,
    pub ledger: Ledger,
}

pub(super) enum Ending {
    Finished(Box<Finished>),
    Faulted(Bit),
    /// Some inputs reached a limit, at the present position.
    Stopped(Limit),
}

type Report<'r> = &'r mut dyn FnMut(Ending) -> Outcome<()>;

/// Takes a path that has left the routine it started in.
type End<'e> = &'e mut dyn FnMut(Path, Flow<Int>, Report) -> Outcome<()>;

#[derive(Clone)]
struct Path {
    state: State<Int>,
    inputs: Bit,
    ledger: Ledger,
    marks: Marks,
    spin: Spin,
}

/// The paths that wait, by their places: the open calls and then the instruction.
type Frontier = BTreeMap<Vec<usize>, Vec<Waiting>>;

/// A path that is not running. One that is, the machine counts toward the limit by itself.
struct Waiting {
    path: Path,
    _charge: Charge,
}

impl From<Path> for Waiting {
    fn from(path: Path) -> Waiting {
        Waiting { _charge: Charge::of(path.bytes()), path }
    }
}

impl Path {
    fn can_join(&self, other: &Path) -> bool {
        self.marks == other.marks && self.state.same_shape(&other.state)
    }

    fn bytes(&self) -> u64 {
        // Its place in a vector that doubles, and in the frontier.
        self.state.bytes() + 4 * size_of::<Path>() as u64
    }
}

pub(super) struct Explorer<'a> {
    pub code: &'a Code,
    pub diagrams: &'a Diagrams,
    pub words: Symbolic<'a>,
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
}

impl<'a> Explorer<'a> {
    pub fn new(
        code: &'a Code,
        diagrams: &'a Diagrams,
        limits: Limits,
        model: &'a Model,
        contract: &Contract,
        position: &'a Position,
    ) -> Explorer<'a> {
        let tracked = Class::ALL
            .iter()
            .copied()
            .filter(|&class| contract.needs(|quantity| quantity == Quantity::Count(class)))
            .collect();
        let mut loop_ends = vec![0; code.instructions.len()];
        for (pc, instruction) in code.instructions.iter().enumerate() {
            if let Some(target) = instruction.action.target() {
                loop_ends[target] = pc;
            }
        }
        Explorer {
            code,
            diagrams,
            words: Symbolic { diagrams, bits: code.bits },
            limits,
            model,
            tracked,
            marks: Marks::new(code, contract),
            gauge: contract.needs(|quantity| quantity == Quantity::Space).then(|| Gauge::new(code, contract.routine)),
            loop_ends,
            position,
            routine: contract.routine,
        }
    }

    /// Reports how the routine ends for each of `inputs`, unless the watch finds a leak first.
    pub fn explore(
        &self,
        routine: RoutineId,
        arguments: &[Datum],
        inputs: Bit,
        watch: Option<&mut Watch>,
        report: Report,
    ) -> Outcome<()> {
        if inputs.is_false() {
            return Ok(());
        }
        let mut state = State::new(self.code, &self.words).map_err(|_| Trap::Exhausted)?;
        state.reset(self.code, &self.words).map_err(|_| Trap::Exhausted)?;
        let mut path =
            Some(Path { state, inputs, ledger: Ledger::default(), marks: Marks::default(), spin: Spin::default() });
        // The setup has no input, so it has one path.
        if let Some((setup, before)) = self.code.setup.and_then(|setup| Some((setup, path.take()?))) {
            self.follow(setup, &[], before, None, report, &mut |after, flow, report| match flow {
                Flow::Halted(_) => report(self.finished(routine, after, None)?),
                _ => {
                    path = Some(Path { ledger: Ledger::default(), ..after });
                    Ok(())
                }
            })?;
        }
        let Some(path) = path else { return Ok(()) };
        self.follow(routine, arguments, path, watch, report, &mut |path, flow, report| match flow {
            Flow::Returned(result) => report(self.finished(routine, path, Some(result))?),
            _ => report(self.finished(routine, path, None)?),
        })
    }

    /// `returned` is what the routine's return gave, unless it halted.
    fn finished(&self, routine: RoutineId, path: Path, returned: Option<Option<Int>>) -> Outcome<Ending> {
        let (code, words) = (self.code, &self.words);
        let export = |word: &Int, ty: Ty| Ok(Datum::Number(words.read(word, ty.is_signed())?));
        let result = returned.map_or(Ok(None), |word| path.state.result(code, words, routine, word, &export));
        let (Ok(result), Ok(outputs)) = (result, path.state.outputs(code, words, routine, &export)) else {
            return Err(Trap::Exhausted);
        };
        Ok(Ending::Finished(Box::new(Finished {
            inputs: path.inputs,
            result,
            outputs,
            marks: path.marks,
            ledger: path.ledger,
        })))
    }

    fn follow(
        &self,
        routine: RoutineId,
        arguments: &[Datum],
        mut first: Path,
        mut watch: Option<&mut Watch>,
        report: Report,
        end: End,
    ) -> Outcome<()> {
        first.marks = self.marks.clone();
        first.marks.record(false, Some(routine), 1);
        match first.state.start(self.code, &self.words, routine, arguments, &|given| self.words.cut(&given.number())) {
            Err(Reason::Fault(_)) => return report(Ending::Faulted(first.inputs)),
            started => started.map_err(|_| Trap::Exhausted)?,
        }
        let (mut frontier, mut running) = (Frontier::new(), vec![Waiting::from(first)]);
        loop {
            while let Some(mut path) = running.pop().map(|waiting| waiting.path) {
                self.diagrams.tick()?;
                let pc = path.state.pc;
                self.position.set(self.code.instructions[pc].span);
                if !self.within_step_limit(&mut path, report)? {
                    continue;
                }
                if let Some(watch) = &mut watch {
                    self.show(&path, watch)?;
                    if watch.leak.is_some() {
                        return Ok(());
                    }
                }
                match self.step(&mut path) {
                    Ok(Flow::Continue) if running.is_empty() && frontier.is_empty() => running.push(path.into()),
                    Ok(Flow::Continue) => self.wait(&mut frontier, path, pc)?,
                    Ok(flow) => end(path, flow, report)?,
                    Err(Reason::Undetermined) => {
                        let [some, others] = self.diagrams.forks()?;
                        self.diagrams.budget.admit(2 * path.bytes())?;
                        let forks = [Path { inputs: others, ..path.clone() }, Path { inputs: some, ..path }];
                        running.extend(forks.map(Waiting::from));
                    }
                    Err(Reason::Limit(limit @ (Limit::Depth | Limit::Word))) => report(Ending::Stopped(limit))?,
                    Err(Reason::Limit(_) | Reason::Io(_) | Reason::Unreadable(_)) => return Err(Trap::Exhausted),
                    Err(Reason::Fault(_)) => report(Ending::Faulted(path.inputs))?,
                }
            }
            let Some((_, paths)) = frontier.pop_first() else { return Ok(()) };
            running = paths;
        }
    }

    /// Shows the watch the step that the path is about to take, or that it ends instead.
    fn show(&self, path: &Path, watch: &mut Watch) -> Outcome<()> {
        let (pc, diagrams) = (path.state.pc, self.diagrams);
        let action = &self.code.instructions[pc].action;
        let is_end = matches!(action, Action::Halt(_)) || (matches!(action, Action::Return) && path.state.depth() == 1);
        if !is_end && self.code.instructions[pc].class().is_none() {
            return Ok(());
        }
        let mut sights = vec![Int::known(if is_end { 0 } else { pc + 1 })];
        // An operand that cannot be read is a fault of the step.
        for word in action.revealed().into_iter().filter_map(|operand| path.state.read(self.code, operand).ok()) {
            let is_branch = matches!(action, Action::Branch { .. });
            sights.push(if is_branch { Int::from_truth(diagrams.equal(word, &Int::default())?) } else { word.clone() });
        }
        let entries = path.ledger.entries(diagrams, &path.inputs)?;
        entries.iter().try_for_each(|(tally, inputs)| watch.observe(tally.steps, inputs, &sights))
    }

    /// Drops the inputs that may take no more steps, and says whether any are left.
    fn within_step_limit(&self, path: &mut Path, report: Report) -> Outcome<bool> {
        let (pc, max_steps) = (path.state.pc, self.limits.max_steps);
        let spent = match self.code.instructions[pc].class() {
            _ if path.spin.total > max_steps => Bit::TRUE,
            Some(_) => path.ledger.reaching(self.diagrams, max_steps)?,
            None => Bit::FALSE,
        };
        let left = self.diagrams.without(&path.inputs, &spent)?;
        if left != path.inputs {
            report(Ending::Stopped(Limit::Steps))?;
            path.inputs = left;
        }
        Ok(!path.inputs.is_false())
    }

    fn step(&self, path: &mut Path) -> Result<Flow<Int>, Reason> {
        let (code, instruction) = (self.code, &self.code.instructions[path.state.pc]);
        let (action, class) = (&instruction.action, instruction.class());
        let read =
            |path: &Path, register: Reg| path.state.read(code, register).cloned().map(|word| (word, code[register].ty));
        let operands = if class.is_some() && self.model.is_logarithmic() { action.operands() } else { Vec::new() };
        let mut values = operands.into_iter().map(|operand| read(path, operand)).collect::<Result<Vec<_>, _>>()?;
        self.diagrams.inputs.replace(path.inputs.clone());

        let flow = path.state.step(code, &self.words, &mut Silent)?;
        path.spin.record(code, instruction, class.is_some());
        let entered = if let Action::Call { routine, .. } = *action { Some(routine) } else { None };
        path.marks.record(class.is_some(), entered, path.state.depth());
        path.marks.space = self.gauge.as_ref().map_or(0, |gauge| gauge.read(code, &path.state));
        let Some(class) = class else { return Ok(flow) };
        path.ledger.common.steps += 1;
        path.ledger.common.counts.add(class, self.tracked.contains(&class).into());
        if let Some(loaded) = action.result().filter(|_| action.is_load() && self.model.is_logarithmic()) {
            values.push(read(path, loaded)?);
        }
        match self.model.flat_cost(class, values.iter().map(|(_, ty): &(Int, Ty)| *ty)) {
            Some(cost) => path.ledger.common.cost += u128::from(cost),
            None => values
                .iter()
                .try_for_each(|(word, _)| path.ledger.charge(self.diagrams, self.lengths(word, &path.inputs)?))?,
        }
        Ok(flow)
    }

    /// Each bit length, at least 1, that the word has for some of `inputs`, with those inputs.
    fn lengths(&self, word: &Int, inputs: &Bit) -> Outcome<Vec<(u64, Bit)>> {
        let length = self.diagrams.measure(Measure::Length, &self.words.read(word, false)?)?;
        let cases = self.diagrams.cases(&length, inputs, usize::MAX)?.unwrap_or_default();
        Ok(cases.into_iter().map(|(length, inputs)| (u64::try_from(length).unwrap_or(1).max(1), inputs)).collect())
    }

    /// Puts a path that has just run the instruction at `from` with the others at its place. One
    /// that jumped back waits at the end of its loop, for the rest of that pass.
    fn wait(&self, frontier: &mut Frontier, path: Path, from: Pc) -> Outcome<()> {
        let pc = path.state.pc;
        let jumped_back =
            pc <= from && matches!(self.code.instructions[from].action, Action::Jump(_) | Action::Branch { .. });
        let rank = if jumped_back { 2 * self.loop_ends[pc] + 1 } else { 2 * pc };
        let place = path.state.calls().map(|call| 2 * call).chain([rank]).collect();
        let paths = frontier.entry(place).or_default();
        paths.push(path.into());
        if paths.len() > MOST_APART {
            for waiting in std::mem::take(paths) {
                match paths.iter_mut().find(|other| other.path.can_join(&waiting.path)) {
                    Some(other) => self.merge(&mut other.path, waiting.path)?,
                    None => paths.push(waiting),
                }
            }
        }
        self.diagrams.budget.admit(0)
    }

    fn merge(&self, into: &mut Path, mut other: Path) -> Outcome<()> {
        for (kept, word) in into.state.words_mut().zip(other.state.words_mut()) {
            *kept = self.diagrams.choose(&other.inputs, word, kept)?;
        }
        into.ledger = Ledger::merged(self.diagrams, [(&into.ledger, &into.inputs), (&other.ledger, &other.inputs)])?;
        into.inputs = self.diagrams.or(&into.inputs, &other.inputs)?;
        Ok(())
    }
}
