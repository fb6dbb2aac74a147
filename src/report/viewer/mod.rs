//! A run as one page that works offline. The page's script draws it from the JSON recorded here.

use std::collections::HashMap;
use std::io::{self, BufRead};

use serde::Serialize;
use serde_json::json;

use super::profile::steps_by_row;
use super::trace::{ending, equation};
use crate::isa::{Action, Code, Mode, Parameter, Printer, Reg, RegisterKind, RoutineId};
use crate::machine::{Event, Host, Record};
use crate::word::{Radix, Value, digest, wrap};

/// Past these, the run goes on unrecorded and the page says so.
const MOST_STEPS: usize = 50_000;
const MOST_BYTES: usize = 12 << 20;
const MOST_BITS: u64 = 1024;
const MOST_VARIABLES: usize = 64;
const MOST_OUTPUT: usize = 1 << 16;

/// A register, its low bits in hex, and its value as text.
type Change = (usize, String, String);

/// The machine after a step and the free instructions that follow it. The first is before any step.
#[derive(Serialize)]
struct Frame {
    /// The step's instruction.
    pc: Option<usize>,
    values: String,
    changes: Vec<Change>,
    /// The length of the output so far, in UTF-16 units as the page counts them.
    output: usize,
}

pub(crate) struct Recorder<'a> {
    code: &'a Code,
    printer: Printer<'a>,
    radix: Radix,
    host: &'a mut dyn Host,
    /// The named registers that each routine shows.
    variables: Vec<Vec<Reg>>,
    digests: HashMap<Reg, u64>,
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
    pub fn new(
        code: &'a Code,
        entry: RoutineId,
        arguments: &[Value],
        radix: Radix,
        host: &'a mut dyn Host,
    ) -> Recorder<'a> {
        let variables = code.routine_ids().map(|routine| variables(code, routine)).collect();
        let frames = vec![Frame { pc: None, values: String::new(), changes: Vec::new(), output: 0 }];
        let (digests, output) = Default::default();
        let mut recorder = Recorder {
            code,
            printer: Printer::new(code, true),
            radix,
            host,
            variables,
            digests,
            frames,
            bytes: 0,
            is_full: false,
            is_closed: false,
            output,
        };
        let signature = &code[entry].signature;
        let takes_argument =
            signature.iter().map(|formal| formal.mode != Mode::Out || arguments.len() == signature.len());
        let given =
            recorder.variables[entry.index()].clone().into_iter().zip(takes_argument).filter(|&(_, takes)| takes);
        for ((register, _), value) in given.zip(arguments) {
            recorder.note(register, value);
        }
        for &register in code.globals.registers.iter().take(MOST_VARIABLES) {
            if let RegisterKind::Variable { initial: Some(value), .. } = &code[register].kind {
                recorder.note(register, value);
            }
        }
        recorder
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

    pub fn page(self, record: &Record) -> String {
        let (code, totals) = (self.code, steps_by_row(record));
        let lines = code
            .listed_rows().map(|row| json!({"row": row, "number": code.source.locate(row).1, "text": code.source.row(row), "total": totals.get(&row)}));
        let routines = code.routine_ids().zip(&self.variables).map(|(routine, variables)| {
            let instructions = self.printer.body(routine).map(|(pc, label, text)| {
                json!({"pc": pc, "label": label, "text": text, "line": code.row_of(pc), "class": code.instructions[pc].class().map(|class| class.name())})
            });
            let shown = variables.iter().take(MOST_VARIABLES).map(|&register| {
                let ty = code[register].ty;
                json!({"register": register.index(), "name": self.printer.register(register, routine), "type": ty.to_string(), "width": ty.width(code.bits), "zero": Value::new(0, ty, code.bits).to_string()})
            });
            json!({"name": code[routine].name, "instructions": instructions.collect::<Vec<_>>(), "variables": shown.collect::<Vec<_>>()})
        });
        let omissions = [
            (
                self.is_full,
                format!(
                    "Only the first {} of {} can be stepped through; the totals are those of the whole run.",
                    super::grouped(self.frames.len() - 1),
                    super::counted(record.steps(), "step")
                ),
            ),
            (
                code.bits > MOST_BITS,
                format!("The grids show the low {} of {} bits.", super::grouped(MOST_BITS), super::grouped(code.bits)),
            ),
            (
                self.variables.iter().any(|variables| variables.len() > MOST_VARIABLES),
                format!("Only the first {MOST_VARIABLES} variables of a routine are shown."),
            ),
            (!code.arrays.is_empty(), "Arrays are not drawn; a step that reads or writes an element shows it.".into()),
            (self.output.len() >= MOST_OUTPUT, "The program's output is cut short.".into()),
        ];
        let data = json!({
            "ending": ending(record, Radix::Dec),
            "n": code.bits,
            "mostBits": MOST_BITS,
            "entry": record.entry.index(),
            "steps": record.steps(),
            "counts": record.counts.iter().map(|(class, total)| json!({"name": class.name(), "total": total})).collect::<Vec<_>>(),
            "lines": lines.collect::<Vec<_>>(),
            "routines": routines.collect::<Vec<_>>(),
            "frames": self.frames,
            "output": self.output,
            "omissions": omissions.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect::<Vec<_>>(),
        });
        // With no `<` in it, nothing that a user wrote can end the element that holds the data.
        let data = data.to_string().replace('<', "\\u003c");
        include_str!("page.html")
            .replace("/* style */", include_str!("style.css"))
            .replace("/* script */", include_str!("script.js"))
            .replace("/* data */", &data)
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

    fn observe(&mut self, event: &Event) -> io::Result<()> {
        if event.class.is_some() {
            self.is_full = self.frames.len() > MOST_STEPS || self.bytes > MOST_BYTES;
            if self.is_full {
                return Ok(());
            }
            let (values, output) = (
                equation(self.code, &self.printer, event, self.radix),
                self.frames.last().map_or(0, |frame| frame.output),
            );
            self.bytes += values.len() + 48;
            self.frames.push(Frame { pc: Some(event.pc), values, changes: Vec::new(), output });
        }
        // A frame shows the routine of its step, so a call or a return closes it.
        self.is_closed = matches!(self.code.instructions[event.pc].action, Action::Call { .. } | Action::Return)
            || (self.is_closed && event.class.is_none());
        if !self.is_closed {
            for position in 0..self.variables[event.routine.index()].len().min(MOST_VARIABLES) {
                let register = self.variables[event.routine.index()][position];
                self.note(register, &(event.peek)(register));
            }
        }
        Ok(())
    }
}
