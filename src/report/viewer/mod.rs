//! A run as one page that works offline. The page's script draws it from the JSON recorded here.

mod arrays;
mod calls;
mod page;

use std::collections::HashMap;
use std::io::{self, BufRead};

use serde::Serialize;

use super::trace::equation;
use crate::isa::{Action, Code, Parameter, Printer, Reg, RoutineId};
use crate::machine::{Event, Host, View};
use crate::word::{Radix, Value, digest, wrap};
use arrays::{Arrays, Update};
use calls::Calls;

/// Past these, the run goes on unrecorded and the page says so.
const MOST_STEPS: usize = 50_000;
const MOST_BYTES: usize = 12 << 20;
const MOST_BITS: u64 = 1024;
const MOST_VARIABLES: usize = 64;
const MOST_OUTPUT: usize = 1 << 16;

/// A register, its low bits in hex, and its value as text.
type Change = (usize, String, String);

/// The machine after a step and the free instructions that follow it. The first is before any step.
#[derive(Default, Serialize)]
struct Frame {
    /// The step's instruction.
    pc: Option<usize>,
    values: String,
    changes: Vec<Change>,
    /// The length of the output so far, in UTF-16 units as the page counts them.
    output: usize,
    /// The innermost open call.
    call: Option<usize>,
    #[serde(flatten)]
    arrays: Update,
}

pub(crate) struct Recorder<'a> {
    code: &'a Code,
    printer: Printer<'a>,
    radix: Radix,
    host: &'a mut dyn Host,
    /// The named registers that each routine shows.
    variables: Vec<Vec<Reg>>,
    digests: HashMap<Reg, u64>,
    arrays: Arrays<'a>,
    calls: Calls,
    frames: Vec<Frame>,
    bytes: usize,
    is_full: bool,
    is_closed: bool,
    output: String,
}

fn variables(code: &Code, routine: RoutineId) -> Vec<Reg> {
    let parameters: Vec<Reg> = code[routine]
        .parameters
        .iter()
        .filter_map(|parameter| match *parameter {
            Parameter::Register(register) => Some(register),
            Parameter::Array(_) => None,
        })
        .collect();
    let locals =
        code[routine].locals.registers.iter().copied().filter(|&register| Some(register) != code[routine].result);
    let steps = code.instructions[code[routine].body.clone()].iter();
    let used =
        steps.flat_map(|instruction| instruction.action.operands().into_iter().chain(instruction.action.result()));
    let mut seen = std::collections::HashSet::new();
    let all = parameters.into_iter().chain(locals).chain(code[routine].result).chain(used);
    all.filter(|&register| {
        code.literal_value(register).is_none() && !code[register].name.starts_with('%') && seen.insert(register)
    })
    .collect()
}

impl<'a> Recorder<'a> {
    /// The program reads the input of `host`.
    pub fn new(code: &'a Code, radix: Radix, host: &'a mut dyn Host) -> Recorder<'a> {
        Recorder {
            code,
            printer: Printer::new(code, true),
            radix,
            host,
            variables: code.routine_ids().map(|routine| variables(code, routine)).collect(),
            digests: HashMap::new(),
            arrays: Arrays::new(code),
            calls: Calls::default(),
            frames: vec![Frame::default()],
            bytes: 0,
            is_full: false,
            is_closed: false,
            output: String::new(),
        }
    }

    /// Brings the last frame up to date with what `routine` can see.
    fn look(&mut self, routine: RoutineId, view: &dyn View) {
        for position in 0..self.variables[routine.index()].len().min(MOST_VARIABLES) {
            let register = self.variables[routine.index()][position];
            self.note(register, &view.register(register));
        }
    }

    fn look_at_arrays(&mut self, routine: RoutineId, view: &dyn View, event: Option<&Event>) {
        let Some(Frame { arrays: update, .. }) = self.frames.last_mut() else { return };
        self.arrays.refresh(self.calls.open_routines(), routine, view, update);
        if let Some(event) = event {
            self.arrays.touch(event, update);
            self.arrays.refresh(self.calls.open_routines(), routine, view, update);
        }
    }

    fn note(&mut self, register: Reg, value: &Value) {
        let now = digest(value.signed());
        if self.digests.insert(register, now) != Some(now) {
            let low_bits = wrap(value.signed().clone(), value.ty().width(value.bits()).min(MOST_BITS), false);
            let change = (register.index(), format!("{low_bits:x}"), value.brief(Radix::Dec));
            self.bytes += change.1.len() + change.2.len() + 16;
            if let Some(frame) = self.frames.last_mut() {
                frame.changes.push(change);
            }
        }
    }
}

impl Host for Recorder<'_> {
    fn listens(&self) -> bool {
        !self.is_full && self.output.len() < MOST_OUTPUT
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        let text = &text[..text.ceil_char_boundary(MOST_OUTPUT - self.output.len())];
        self.output.push_str(text);
        if let Some(frame) = self.frames.last_mut() {
            frame.output += text.encode_utf16().count();
        }
        Ok(())
    }

    fn input(&mut self) -> Option<&mut dyn BufRead> {
        self.host.input()
    }

    fn observes(&self) -> bool {
        !self.is_full
    }

    fn begin(&mut self, entry: RoutineId, view: &dyn View) {
        self.calls.enter(self.code, entry, 0, view);
        self.frames[0].call = self.calls.innermost;
        for &register in self.code.globals.registers.iter().take(MOST_VARIABLES) {
            self.note(register, &view.register(register));
        }
        self.look(entry, view);
        self.look_at_arrays(entry, view, None);
    }

    fn observe(&mut self, event: &Event) -> io::Result<()> {
        let is_long = event.class.is_some() && self.frames.len() > MOST_STEPS;
        self.is_full = is_long || self.bytes + self.arrays.bytes + self.calls.bytes > MOST_BYTES;
        if self.is_full {
            return Ok(());
        }
        if event.class.is_some() {
            let values = equation(self.code, &self.printer, event, self.radix);
            let output = self.frames.last().map_or(0, |frame| frame.output);
            let (call, arrays) = (self.calls.innermost, self.arrays.unchanged());
            self.bytes += values.len() + 72;
            self.frames.push(Frame { pc: Some(event.pc), values, changes: Vec::new(), output, call, arrays });
            self.is_closed = false;
        }
        // A frame shows the routine of its step, so a call or a return closes it.
        match self.code.instructions[event.pc].action {
            Action::Call { routine, .. } => {
                // The caller's arrays are still bound, unless it has called itself.
                if routine != event.routine && !self.is_closed {
                    self.look_at_arrays(event.routine, event.view, None);
                }
                self.calls.enter(self.code, routine, self.frames.len() - 1, event.view);
            }
            Action::Return => self.calls.leave(),
            _ if self.is_closed => {}
            _ => {
                self.look(event.routine, event.view);
                self.look_at_arrays(event.routine, event.view, Some(event));
                return Ok(());
            }
        }
        self.is_closed = true;
        self.arrays.pass_over();
        Ok(())
    }
}
