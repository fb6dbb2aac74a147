//! Measures one program, compiling it anew for each word length and each value of a constant.

use std::path::Path;

use super::axes::Sweep;
use super::{Measure, Quantity};
use crate::check::{Check, Verdict};
use crate::cli::check::untied_length;
use crate::cli::{Failure, Status, Terminal};
use crate::contract::{Finding, Meter};
use crate::inputs::Domain;
use crate::isa::RoutineId;
use crate::measure::{Knob, Plan, Row, Series, Survey, weights};
use crate::program::{Compiled, Error, Growth, Program};
use crate::source::suggestion;
use crate::word::Value;

const MOST_POINTS: usize = 100_000;

pub(super) struct Course<'a> {
    flags: &'a Measure,
    path: &'a Path,
    name: String,
    sweep: &'a Sweep,
    terminal: &'a mut Terminal,
    /// The swept constants as they are now.
    constants: Vec<(&'a str, i128)>,
    series: Vec<Series>,
    /// The word length at which the last measurement must be repeated, since a number outgrew its own.
    longer: Option<u64>,
}

/// Each way to take one item of every list, in order.
fn combinations<T: Clone>(lists: &[Vec<T>]) -> Result<Vec<Vec<T>>, Failure> {
    if lists.iter().map(Vec::len).product::<usize>() > MOST_POINTS {
        return Err(Failure::usage(format!("the grid has more than {MOST_POINTS} points; shorten its lists")));
    }
    let mut all = vec![Vec::new()];
    for list in lists {
        let longer = |start: &Vec<T>| list.iter().map(|item| [start, std::slice::from_ref(item)].concat()).collect();
        all = all.iter().flat_map::<Vec<Vec<T>>, _>(longer).collect();
    }
    Ok(all)
}

impl<'a> Course<'a> {
    pub fn new(flags: &'a Measure, path: &'a Path, sweep: &'a Sweep, terminal: &'a mut Terminal) -> Course<'a> {
        let name = path.to_string_lossy().into_owned();
        Course { flags, path, name, sweep, terminal, constants: Vec::new(), series: Vec::new(), longer: None }
    }

    pub fn series(mut self) -> Vec<Series> {
        self.series.iter_mut().for_each(|series| series.rows.sort_by(|a, b| a.at.cmp(&b.at)));
        self.series
    }

    /// Goes on until a fault or a limit.
    pub fn run(&mut self, program: &Program) -> Result<Status, Failure> {
        let mut settings: Vec<Vec<(&str, i128)>> = Vec::new();
        for (axis, points) in self.sweep.axes.iter().zip(&self.sweep.points) {
            if let Knob::Constant(name) = &axis.knob {
                settings.push(points.iter().map(|&value| (name.as_str(), value)).collect());
            }
        }
        for constants in combinations(&settings)? {
            self.constants = constants;
            let changed = (!settings.is_empty()).then(|| self.flags.load(self.path, &self.constants)).transpose()?;
            for &n in &self.sweep.word_lengths {
                let status = self.at_word_length(changed.as_ref().unwrap_or(program), n)?;
                if status != Status::Done {
                    return Ok(status);
                }
            }
        }
        if self.series.is_empty() {
            let message = format!("nothing was measured for `{}`: no input met `requires`", self.name);
            return Ok(self.terminal.fail(message, Status::Undecided));
        }
        Ok(Status::Done)
    }

    /// As in "`f` fails at n = 64, k = 3".
    fn place(&self, n: u64) -> String {
        self.constants.iter().fold(format!("n = {n}"), |text, (name, value)| format!("{text}, {name} = {value}"))
    }

    fn skip(&self, check: &Check) -> Status {
        let reason = check.reason.as_deref().unwrap_or_default();
        self.terminal.note(format!("`{}` is skipped at {}: it {reason}", self.name, self.place(check.n)));
        Status::Done
    }

    fn growth(&self, program: &Program) -> Growth {
        let may_grow = self.flags.bits.is_none() && !self.sweep.turns(&Knob::WordLength) && program.entry_may_grow();
        if may_grow { Growth::AsNeeded { input_bits: self.flags.input_bits } } else { Growth::Fixed }
    }

    fn at_word_length(&mut self, program: &Program, n: u64) -> Result<Status, Failure> {
        let mut compiled = match program.compile_if_applicable(n) {
            Ok(Ok(compiled)) => compiled,
            Ok(Err(skipped)) => return Ok(self.skip(&skipped)),
            Err(Error::Stopped(limit)) => return Ok(self.terminal.fail_at(&limit, Status::Undecided)),
            Err(error) => {
                if !self.constants.is_empty() {
                    self.terminal.note(format!("`{}` does not compile at {}", self.name, self.place(n)));
                }
                return Err(error.into());
            }
        };
        let growth = self.growth(program);
        if let Some(n) = growth.for_inputs(&compiled) {
            return self.at_word_length(program, n);
        }
        for &length in &self.sweep.lengths {
            let mut status = self.at_length(&compiled, length, growth)?;
            while let Some(n) = self.longer.take() {
                compiled = program.compile(n)?;
                status = self.at_length(&compiled, length, growth)?;
            }
            if status != Status::Done {
                return Ok(status);
            }
        }
        Ok(Status::Done)
    }

    fn at_length(&mut self, compiled: &Compiled, length: Option<u64>, growth: Growth) -> Result<Status, Failure> {
        let (code, contract, options, flags) = (&compiled.code, compiled.contract(), compiled.options(), self.flags);
        let (domain, check) = match Check::begin(code, contract, options, flags.input_bits) {
            Ok(begun) => begun,
            Err(check) if check.verdict == Verdict::Skipped => return Ok(self.skip(&check)),
            Err(check) => {
                let reason = check.reason.unwrap_or_default();
                return Err(Failure::usage(format!("`{}` cannot be measured: {reason}", check.entry)));
            }
        };
        compiled.warnings().iter().for_each(|warning| self.terminal.warn(warning));
        let subject = format!("`{}` at {}", self.name, self.place(code.bits));
        let within = flags.within.as_ref().map(|name| called(compiled, name)).transpose()?.unwrap_or_default();
        let plan = Plan {
            axes: &self.sweep.axes,
            length,
            meter: Meter { is_space: flags.of == Quantity::Space, within: &within },
            samples: flags.samples,
            seed: flags.seed,
        };
        let points = self.points(compiled, &domain)?;
        let survey = Survey::new(code, contract, domain, plan);
        let Some(largest) = survey.largest(&points) else { return Ok(Status::Done) };
        if let Some(reason) = largest.too_large(options.limits) {
            return Ok(self.terminal.fail(format!("{subject}: {reason}"), Status::Undecided));
        }
        let (rows, ending) = survey.measure(options, &points, &largest);
        let limit = if let Some(Finding::Undecided(obstacle)) = &ending { Some(obstacle.limit) } else { None };
        self.longer = growth.after(code.bits, limit);
        if self.longer.is_some() {
            return Ok(Status::Done);
        }
        self.keep(rows, code.bits, length);
        Ok(match ending {
            Some(Finding::Undecided(obstacle)) => {
                self.terminal.fail(format!("{subject}: {}", check.describe(&obstacle)), Status::Undecided)
            }
            Some(Finding::Broken(found)) => {
                found.fault.iter().for_each(|fault| _ = self.terminal.fail_at(fault, Status::Broken));
                let input = check.named(&found.arguments);
                let how = if input.is_empty() {
                    input
                } else {
                    format!(" with {input}; `--requires` can leave that input out")
                };
                self.terminal.fail(format!("{subject} fails{how}"), Status::Broken);
                untied_length(&check, &found).into_iter().for_each(|remedy| self.terminal.note(remedy));
                Status::Broken
            }
            _ => Status::Done,
        })
    }

    /// Those at which this compilation is measured.
    fn points(&self, compiled: &Compiled, domain: &Domain) -> Result<Vec<Vec<i128>>, Failure> {
        let (code, mut constants) = (&compiled.code, self.constants.iter());
        let mut lists = Vec::new();
        for (axis, points) in self.sweep.axes.iter().zip(&self.sweep.points) {
            let input = |position| code.inputs(compiled.entry).nth(position).ok_or_else(|| no_parameter(compiled));
            lists.push(match axis.knob {
                Knob::WordLength => vec![code.bits.into()],
                Knob::Constant(_) => Vec::from_iter(constants.next().map(|&(_, value)| value)),
                Knob::Ones => input(0).map(|_| weights(domain))?,
                Knob::Length(_) => {
                    if let Some(length) = points.iter().find(|&length| length >> (code.bits - 1).min(63) != 0) {
                        let n = code.bits;
                        self.terminal.note(format!(
                            "lengths from {length} up are left out: a word of {n} bits cannot count them"
                        ));
                    }
                    points.clone()
                }
                Knob::Argument(position) => {
                    let ty = code.ty_of(input(position)?.parameter);
                    if let Some(value) =
                        points.iter().find(|&&value| Value::exact(&value.into(), ty, code.bits).is_none())
                    {
                        return Err(Failure::usage(format!(
                            "{value} does not fit `{ty}` at n = {}; narrow `--values`, or use a larger `-n`",
                            code.bits
                        )));
                    }
                    points.clone()
                }
            });
        }
        combinations(&lists)
    }

    fn keep(&mut self, rows: Vec<Row>, n: u64, length: Option<u64>) {
        let mut label = self.name.clone();
        if self.sweep.word_lengths.len() > 1 && !self.sweep.turns(&Knob::WordLength) {
            label += &format!(", n = {n}");
        }
        if let Some(length) = length.filter(|_| self.sweep.lengths.len() > 1) {
            label += &format!(", length = {length}");
        }
        match self.series.iter_mut().find(|series| series.label == label) {
            _ if rows.is_empty() => {}
            Some(series) => series.rows.extend(rows),
            None => self.series.push(Series {
                program: self.name.clone(),
                label,
                axes: self.sweep.axes.clone(),
                length,
                rows,
            }),
        }
    }
}

fn no_parameter(compiled: &Compiled) -> Failure {
    Failure::usage(format!(
        "`{}` has no parameter to vary; give `--by` n or a constant, or pick a function with `--entry`",
        compiled.code[compiled.entry].name
    ))
}

/// The routines of `--within` that the entry can call.
fn called(compiled: &Compiled, name: &str) -> Result<Vec<RoutineId>, Failure> {
    let code = &compiled.code;
    let found: Vec<RoutineId> =
        code.reached(compiled.entry).filter(|&routine| code.answers_to(routine, name)).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let near = suggestion(name, code.reached(compiled.entry).map(|routine| code[routine].name.as_str()));
    let entry = &code[compiled.entry].name;
    Err(Failure::usage(format!("`--within {name}`: `{entry}` calls no routine of that name{near}")))
}
