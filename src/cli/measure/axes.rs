//! What `--by` names in a program, and which list gives its points.

use std::path::Path;

use super::Measure;
use crate::cli::parse::List;
use crate::cli::{Failure, Terminal};
use crate::contract::Term;
use crate::inputs::Lengths;
use crate::isa::{Formal, Length};
use crate::measure::{Axis, Knob};
use crate::program::{Compiled, Program};
use crate::source::suggestion;

const WORDS: [&str; 4] = ["ones", "n", "value", "length"];
/// That of open arrays while something else grows.
const USUAL_LENGTH: u64 = 16;

pub(super) struct Sweep {
    pub axes: Vec<Axis>,
    /// For each axis that `--values` or `--length` serves, its points in rising order.
    pub points: Vec<Vec<i128>>,
    pub word_lengths: Vec<u64>,
    /// A series is made for each: the length of the open arrays that no axis is for, if there are any.
    pub lengths: Vec<Option<u64>>,
}

struct Resolver<'a> {
    flags: &'a Measure,
    path: &'a Path,
    program: &'a Program,
    /// The program at some word length, unless it compiles at none.
    compiled: Option<Compiled>,
}

fn rising<T: Ord + Clone>(list: &List<T>) -> Vec<T> {
    let mut items = list.0.clone();
    items.sort_unstable();
    items
}

fn has_several<T>(list: &Option<List<T>>) -> bool {
    list.as_ref().is_some_and(|list| list.0.len() > 1)
}

impl Sweep {
    pub fn of_all(flags: &Measure, programs: &[Program], terminal: &Terminal) -> Result<Vec<Sweep>, Failure> {
        if flags.by.len() > 2 {
            return Err(Failure::usage("`--by` takes one name, or two for a grid"));
        }
        let resolvers: Vec<Resolver> =
            flags.programs.iter().zip(programs).map(|(path, program)| Resolver::new(flags, path, program)).collect();
        let usual = match () {
            _ if !flags.values.is_empty() => "value",
            _ if has_several(&flags.length) => "length",
            _ if has_several(&flags.bits) => "n",
            _ if resolvers.iter().any(|resolver| !resolver.open().is_empty()) => "length",
            _ => "ones",
        };
        let names: Vec<&str> =
            if flags.by.is_empty() { vec![usual] } else { flags.by.iter().map(|name| name.trim()).collect() };
        resolvers.iter().map(|resolver| resolver.sweep(&names, terminal)).collect()
    }

    pub fn turns(&self, knob: &Knob) -> bool {
        self.axes.iter().any(|axis| axis.knob == *knob)
    }
}

impl<'a> Resolver<'a> {
    fn new(flags: &'a Measure, path: &'a Path, program: &'a Program) -> Resolver<'a> {
        let mut lengths = flags.bits.iter().flat_map(rising).chain([program.default_bits()]);
        let compiled = lengths.find_map(|n| program.compile_if_applicable(n).ok()?.ok());
        Resolver { flags, path, program, compiled }
    }

    fn inputs(&self) -> Vec<&Formal> {
        self.compiled.iter().flat_map(|compiled| compiled.code.inputs(compiled.entry)).collect()
    }

    fn lengths(&self) -> Option<Lengths<'_>> {
        self.compiled.as_ref().map(|compiled| Lengths::new(&compiled.code, compiled.contract()))
    }

    /// The arrays and dimensions whose lengths are the caller's to choose.
    fn open(&self) -> Vec<(usize, usize)> {
        self.lengths().map_or(Vec::new(), |lengths| lengths.free().to_vec())
    }

    fn refusal(&self, why: &str) -> Failure {
        // A program that does not compile has no parameters to tell of, and a better message.
        match &self.compiled {
            Some(compiled) => Failure::usage(format!("`{}` {why}", compiled.code[compiled.entry].name)),
            None => {
                let n = self.flags.bits.as_ref().map_or_else(|| self.program.default_bits(), |list| list.0[0]);
                self.program.compile(n).err().map_or_else(|| Failure::usage(format!("the entry {why}")), Failure::from)
            }
        }
    }

    fn sweep(&self, names: &[&str], terminal: &Terminal) -> Result<Sweep, Failure> {
        let axes = names.iter().map(|name| self.axis(name, terminal)).collect::<Result<Vec<Axis>, _>>()?;
        if let [first, second] = &axes[..]
            && overlap(&first.knob, &second.knob)
        {
            return Err(Failure::usage(format!("`--by {}` names the same thing twice", names.join(","))));
        }
        let (points, is_length_taken) = self.points(&axes)?;
        let mut sweep = Sweep { axes, points, word_lengths: Vec::new(), lengths: vec![None] };
        sweep.word_lengths = match &self.flags.bits {
            Some(list) => rising(list),
            None if sweep.turns(&Knob::WordLength) => (3..=12).map(|exponent| 1 << exponent).collect(),
            None => vec![self.program.default_bits()],
        };
        let is_swept = |open: &(usize, usize)| sweep.axes.iter().any(|axis| lengths_of(&axis.knob).contains(open));
        match self.flags.length.as_ref().filter(|_| !is_length_taken) {
            Some(_) if self.open().is_empty() && self.flags.programs.len() == 1 => {
                return Err(self.refusal("takes no open array for `--length` to give a length"));
            }
            _ if self.open().iter().all(is_swept) => {}
            Some(list) => sweep.lengths = rising(list).into_iter().map(Some).collect(),
            None => {
                let remedy = if is_length_taken { ", if `--values` gives the points" } else { "" };
                terminal
                    .note(format!("what is not swept has the length {USUAL_LENGTH}; `--length` gives another{remedy}"));
                sweep.lengths = vec![Some(USUAL_LENGTH)];
            }
        }
        Ok(sweep)
    }

    fn axis(&self, name: &str, terminal: &Terminal) -> Result<Axis, Failure> {
        let flags = self.flags;
        match name {
            "ones" => Ok(Axis::new(Knob::Ones, "b", "the number of ones")),
            "value" if self.inputs().first().is_some_and(|formal| self.is_array(formal)) => self.parameter(0),
            "value" if self.lengths().is_some_and(|lengths| lengths.tie_of((0, None)).is_some()) => self.parameter(0),
            "value" => Ok(Axis::new(Knob::Argument(0), "v", "the first argument")),
            "length" if !self.open().is_empty() => {
                Ok(Axis::new(Knob::Length(self.open()), "length", "the elements in each open array"))
            }
            "length" => {
                self.named(name)?.ok_or_else(|| self.refusal("takes no open array, so it has no length to grow"))
            }
            "n" => {
                let could_be_own = !has_several(&flags.bits) && (!flags.values.is_empty() || flags.length.is_some());
                if could_be_own && let Some(own) = self.named(name)? {
                    return Ok(own);
                }
                if self.position_of(name).is_some() {
                    terminal.note(
                        "`n` is the word length here; for the parameter, give its `--values` and at most one `-n`",
                    );
                }
                Ok(Axis::new(Knob::WordLength, "n", "the word length"))
            }
            _ => self.named(name)?.ok_or_else(|| self.unknown(name)),
        }
    }

    fn is_array(&self, formal: &Formal) -> bool {
        self.compiled.as_ref().is_some_and(|compiled| !compiled.code.dimensions_of(formal.parameter).is_empty())
    }

    fn is_same(&self, name: &str, other: &str) -> bool {
        self.compiled.as_ref().is_some_and(|compiled| compiled.code.names.key(name) == compiled.code.names.key(other))
    }

    fn position_of(&self, name: &str) -> Option<usize> {
        self.inputs().iter().position(|formal| self.is_same(&formal.name, name))
    }

    fn parameter(&self, position: usize) -> Result<Axis, Failure> {
        let formal @ Formal { name, .. } = self.inputs()[position];
        match self.lengths().is_some_and(|lengths| lengths.tie_of((position, None)).is_some()) {
            true => self.length(position, None, name),
            false if self.is_array(formal) => self.length(position, Some(0), &format!("length({name})")),
            false => Ok(Axis::new(Knob::Argument(position), name, "a parameter")),
        }
    }

    /// The axis of an array's dimension, or of a scalar that is tied to one.
    fn length(&self, position: usize, depth: Option<usize>, variable: &str) -> Result<Axis, Failure> {
        let lengths = self.lengths();
        let tie = lengths.as_ref().and_then(|lengths| lengths.tie_of((position, depth)));
        let source = tie.map_or(depth.map(|depth| (position, depth)), Term::as_length);
        match source.filter(|source| self.open().contains(source)) {
            Some(source) => Ok(Axis::new(Knob::Length(vec![source]), variable, "the length of an array")),
            None => {
                Err(self
                    .refusal(&format!("leaves `{variable}` no choice; sweep the length or the constant that fixes it")))
            }
        }
    }

    /// The parameter, the declared length or else the constant of this name.
    fn named(&self, name: &str) -> Result<Option<Axis>, Failure> {
        if let Some(position) = self.position_of(name) {
            return self.parameter(position).map(Some);
        }
        let is_it = |length: &Length| matches!(length, Length::Named(named) if self.is_same(named, name));
        for (position, formal) in self.inputs().into_iter().enumerate() {
            if let Some(depth) = formal.lengths.iter().position(is_it) {
                return self.length(position, Some(depth), name).map(Some);
            }
        }
        if self.flags.common.sets(name) {
            return Err(Failure::usage(format!("`{name}` cannot both grow and be fixed by `--set`")));
        }
        let is_constant = self.flags.load(self.path, &[(name, 1)]).is_ok();
        Ok(is_constant.then(|| Axis::new(Knob::Constant(name.into()), name, "a constant")))
    }

    fn unknown(&self, name: &str) -> Failure {
        let mut known: Vec<&str> = WORDS.to_vec();
        known.extend(self.inputs().into_iter().map(|formal| formal.name.as_str()));
        let whole = self.compiled.as_ref().and_then(|compiled| self.program.compile(compiled.code.bits).ok());
        let constants = whole.iter().flat_map(|compiled| &compiled.code.constants);
        let near = suggestion(name, known.iter().copied().chain(constants.map(|(name, _)| name.as_str())));
        self.refusal(&format!("has nothing called `{name}` to grow: give {} or a constant{near}", known.join(", ")))
    }

    /// The points of each axis, and whether some are those of `--length`. One `--values` serves every axis
    /// that takes values, and two serve one each. An array takes values that nothing else does.
    fn points(&self, axes: &[Axis]) -> Result<(Vec<Vec<i128>>, bool), Failure> {
        let Measure { values, length, .. } = self.flags;
        let is_number = |axis: &Axis| matches!(axis.knob, Knob::Argument(_) | Knob::Constant(_));
        let is_spare = values.len() > axes.iter().filter(|axis| is_number(axis)).count();
        let takes_values = |axis: &Axis| match axis.knob {
            Knob::Length(_) => is_spare || (length.is_none() && !values.is_empty()),
            _ => is_number(axis),
        };
        if values.len() > axes.iter().filter(|axis| takes_values(axis)).count() {
            return Err(Failure::usage(
                "each `--values` goes with a parameter or a constant in `--by`, or with `value`",
            ));
        }
        let (mut lists, mut all, mut is_length_taken) = (values.iter().cycle(), Vec::new(), false);
        for axis in axes {
            all.push(match axis.knob {
                _ if takes_values(axis) => {
                    let missing = || format!("give the points of `{}` with `--values`, such as 1..100", axis.variable);
                    rising(lists.next().ok_or_else(|| Failure::usage(missing()))?)
                }
                Knob::Length(_) => {
                    is_length_taken |= length.is_some();
                    let lengths =
                        length.as_ref().map_or_else(|| (0..=8).map(|exponent| 1 << exponent).collect(), rising);
                    lengths.into_iter().map(i128::from).collect()
                }
                _ => Vec::new(),
            });
            if matches!(axis.knob, Knob::Length(_)) && all[all.len() - 1][0] < 0 {
                return Err(Failure::usage("a length cannot be negative; narrow `--values`"));
            }
        }
        Ok((all, is_length_taken))
    }
}

fn lengths_of(knob: &Knob) -> &[(usize, usize)] {
    if let Knob::Length(of) = knob { of } else { &[] }
}

fn overlap(first: &Knob, second: &Knob) -> bool {
    first == second || lengths_of(first).iter().any(|length| lengths_of(second).contains(length))
}
