//! The trace: one line for each step. Users store it, so its text must not change.

use std::io::{self, BufRead, Write};

use serde::Serialize;

use super::{json_line, run};
use crate::cost::{Class, Model};
use crate::isa::{Action, Argument, Code, Printer, RoutineId};
use crate::machine::{Event, Host, Record};
use crate::word::{Radix, Value};

/// The version of the text format.
const FORMAT: u32 = 1;

#[derive(Clone, Copy, Default)]
pub(crate) struct Style {
    pub radix: Radix,
    /// Show each instruction only so many times.
    pub first: Option<u64>,
    /// JSON Lines, whose last object holds up to so many bytes of the program's output.
    pub json: Option<u64>,
}

/// Writes the trace to a host, whose input the program reads.
pub(crate) struct Tracer<'a> {
    code: &'a Code,
    printer: Printer<'a>,
    style: Style,
    out: &'a mut dyn Host,
    /// For each instruction that has run: its text, its line, and how often it has.
    seen: Vec<Option<(String, usize, u64)>>,
    /// The last step taken, and the last that the trace has accounted for.
    last_taken: u64,
    last_shown: u64,
    /// What the program has printed since the last line of the trace; in JSON, all of it.
    output: String,
    line: Vec<u8>,
}

#[derive(Serialize)]
struct Step<'a> {
    step: u64,
    line: usize,
    class: &'static str,
    instruction: &'a str,
    operands: Vec<String>,
    result: Option<String>,
}

/// A step as an equation with its actual values.
pub(crate) fn equation(code: &Code, printer: &Printer, event: &Event, radix: Radix) -> String {
    let mut operands: Vec<String> = event.operands.iter().map(|value| value.brief(radix)).collect();
    let indexed = |array, indices: &[String]| match indices {
        [] => printer.array(array, event.routine),
        _ => format!("{}[{}]", printer.array(array, event.routine), indices.join(", ")),
    };
    let left = match &code.instructions[event.pc].action {
        Action::Unary { op, .. } => op.spelling().applied(operands),
        Action::Binary { op, .. } => op.spelling().applied(operands),
        Action::Table { table, .. } => format!("{}[{}]", table.name(), operands[0]),
        Action::Load { from, .. } => indexed(from.array, &operands),
        Action::Length { of, .. } => format!("length({})", indexed(of.array, &operands)),
        Action::Store { to, .. } => {
            operands.pop().map(|value| format!("{} := {value}", indexed(to.array, &operands))).unwrap_or_default()
        }
        Action::Resize { array, .. } => operands
            .pop()
            .map(|length| format!("length({}) := {length}", indexed(array.array, &operands)))
            .unwrap_or_default(),
        Action::Share { to, from } => {
            let (to_indices, from_indices) = operands.split_at(to.indices.len());
            format!("{} := {}", indexed(to.array, to_indices), indexed(from.array, from_indices))
        }
        Action::Branch { when, .. } if event.operands[0].is_zero() != *when => format!("{}: jump", operands[0]),
        Action::Branch { .. } => operands.remove(0),
        Action::Call { routine, arguments, .. } => {
            let mut values = &operands[..];
            let arguments = arguments.iter().map(|argument| match argument {
                Argument::Register(_) => values.split_off_first().cloned().unwrap_or_default(),
                Argument::Path(path) => indexed(path.array, values.split_off(..path.indices.len()).unwrap_or_default()),
            });
            format!("{}({})", code[*routine].name, arguments.collect::<Vec<_>>().join(", "))
        }
        _ => String::new(),
    };
    let is_comparison = event.class == Some(Class::Cmp);
    match event.result.map(|result| result.brief(radix)) {
        Some(result) if is_comparison => format!("{left} is {result}"),
        Some(result) if result != left => format!("{left} = {result}"),
        _ => left,
    }
}

/// How the run ended, as in `f(3) = 5`.
pub(crate) fn ending(record: &Record, radix: Radix) -> String {
    let arguments: Vec<String> = record.arguments.iter().map(|argument| argument.brief(radix)).collect();
    let call = format!("{}({})", record.code[record.entry].name, arguments.join(", "));
    match &record.ending {
        Ok(outcome) => match (&outcome.result, &outcome.halted) {
            (Some(result), _) => format!("{call} = {}", result.brief(radix)),
            (None, Some(status)) => format!("{call} halts with status {}", status.brief(Radix::Dec)),
            (None, None) => format!("{call} ends"),
        },
        Err(stop) => format!("{call} stops on line {}: {}", record.code.source.line_of(stop.span), stop.reason),
    }
}

impl<'a> Tracer<'a> {
    pub fn begin(code: &'a Code, entry: RoutineId, style: Style, out: &'a mut dyn Host) -> io::Result<Tracer<'a>> {
        if style.json.is_none() {
            out.write(&format!("wordram trace {FORMAT}: {} at n = {}\n", code[entry].name, code.bits))?;
            out.write(&format!("{:>6} {:>5}  {:<26} values\n", "step", "line", "instruction"))?;
        }
        let (printer, seen) = (Printer::new(code, true), vec![None; code.instructions.len()]);
        Ok(Tracer {
            code,
            printer,
            style,
            out,
            seen,
            last_taken: 0,
            last_shown: 0,
            output: String::new(),
            line: Vec::new(),
        })
    }

    fn send(&mut self) -> io::Result<()> {
        let sent = self.out.write(&String::from_utf8_lossy(&self.line));
        self.line.clear();
        sent
    }

    /// Notes the output and the hidden steps that come before the step `next`.
    fn catch_up(&mut self, next: u64) -> io::Result<()> {
        if self.style.json.is_none() {
            if let hidden @ 1.. = next - 1 - self.last_shown {
                writeln!(self.line, "{:>6} {:>5}  {} not shown", "...", "", super::counted(hidden, "step"))?;
            }
            if !self.output.is_empty() {
                writeln!(
                    self.line,
                    "{:>6} {:>5}  output {}",
                    "",
                    "",
                    serde_json::Value::from(std::mem::take(&mut self.output))
                )?;
            }
        }
        self.last_shown = next - 1;
        Ok(())
    }

    pub fn end(mut self, record: &Record) -> io::Result<()> {
        self.catch_up(record.steps().max(self.last_shown) + 1)?;
        if self.style.json.is_some() {
            json_line(&mut self.line, &run::json(record, &self.output, false).for_trace())?;
            return self.send();
        }
        let outputs = record.ending.iter().flat_map(|outcome| outcome.named_outputs(self.code));
        let arrays: Vec<_> = outputs.filter(|(_, value)| value.elements().is_some()).collect();
        let classes: Vec<String> = record.counts.iter().map(|(class, steps)| format!("{class} {steps}")).collect();
        writeln!(self.line, "{}", ending(record, self.style.radix))?;
        for (name, array) in arrays {
            writeln!(self.line, "{name} = {}", array.brief(self.style.radix))?;
        }
        writeln!(
            self.line,
            "steps {}{}{}",
            record.steps(),
            if classes.is_empty() { "" } else { ": " },
            classes.join(", ")
        )?;
        // A cost file's name is a path, which would tie the trace to one machine.
        let model = if Model::named(record.model.name()).is_some() { record.model.name() } else { "cost file" };
        writeln!(self.line, "cost {} ({model})", record.cost)?;
        self.send()
    }
}

impl Host for Tracer<'_> {
    fn listens(&self) -> bool {
        true
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        const LONGEST_PIECE: usize = 1 << 12;
        self.output.push_str(text);
        match self.style.json {
            Some(most) if self.output.len() as u64 > most => Err(io::ErrorKind::OutOfMemory.into()),
            None if text.ends_with('\n') || self.output.len() > LONGEST_PIECE => {
                self.catch_up(self.last_taken + 1)?;
                self.send()
            }
            _ => Ok(()),
        }
    }

    fn input(&mut self) -> Option<&mut dyn BufRead> {
        self.out.input()
    }

    fn observes(&self) -> bool {
        true
    }

    fn observe(&mut self, event: &Event) -> io::Result<()> {
        let (code, Some(class)) = (self.code, event.class) else { return Ok(()) };
        let first_time =
            || (self.printer.instruction(&code.instructions[event.pc], event.routine), code.line_of(event.pc), 0);
        let (_, _, times) = self.seen[event.pc].get_or_insert_with(first_time);
        (*times, self.last_taken) = (*times + 1, event.steps);
        if self.style.first.is_some_and(|first| *times > first) {
            return Ok(());
        }
        self.catch_up(event.steps)?;
        self.last_shown = event.steps;
        let Some((instruction, line, _)) = &self.seen[event.pc] else { return Ok(()) };
        if self.style.json.is_some() {
            let (operands, result) =
                (event.operands.iter().map(Value::to_string).collect(), event.result.map(Value::to_string));
            json_line(
                &mut self.line,
                &Step { step: event.steps, line: *line, class: class.name(), instruction, operands, result },
            )?;
        } else {
            let values = equation(code, &self.printer, event, self.style.radix);
            writeln!(self.line, "{:>6} {line:>5}  {instruction:<26} {values}", event.steps)?;
        }
        self.send()
    }
}
