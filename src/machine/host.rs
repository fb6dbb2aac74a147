//! What a running program sees of the world, and the world of it.

use std::io::{self, BufRead, Write};

use super::{View, growth};
use crate::cost::Class;
use crate::isa::{Pc, RoutineId};
use crate::word::{Value, affordable};

pub(crate) trait Host {
    /// Whether the program's output is wanted. If not, it is not even formatted.
    fn listens(&self) -> bool {
        false
    }

    fn write(&mut self, _text: &str) -> io::Result<()> {
        Ok(())
    }

    /// The bytes of output that it keeps in memory.
    fn kept(&self) -> u64 {
        0
    }

    /// The program's input, if it has any.
    fn input(&mut self) -> Option<&mut dyn BufRead> {
        None
    }

    /// Whether [`Host::observe`] is to see every instruction. Once false, it is not asked again.
    fn observes(&self) -> bool {
        false
    }

    /// Shows an observer the machine before the entry's first instruction.
    fn begin(&mut self, _entry: RoutineId, _view: &dyn View) {}

    fn observe(&mut self, _event: &Event) -> io::Result<()> {
        Ok(())
    }
}

/// A host with no input that drops all output.
pub(crate) struct Silent;

impl Host for Silent {}

/// A host that connects the program to a reader and a writer.
pub(crate) struct Streams<I, O> {
    input: I,
    pub output: O,
    written: u64,
    /// The most bytes that may be written, if they stay in memory.
    most_kept: Option<u64>,
    /// The output so far does not end with a line end.
    pub is_mid_line: bool,
}

impl<I, O> Streams<I, O> {
    pub fn new(input: I, output: O) -> Streams<I, O> {
        Streams { input, output, written: 0, most_kept: None, is_mid_line: false }
    }
}

/// Output that is kept in memory.
pub(crate) struct Collected(Vec<u8>);

impl Write for Collected {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        growth::reserve(&mut self.0, bytes.len());
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<I> Streams<I, Collected> {
    /// Keeps the output in memory, where it counts toward the limit.
    pub fn collecting(input: I, max_memory: u64) -> Self {
        Streams { most_kept: Some(affordable(max_memory)), ..Streams::new(input, Collected(Vec::new())) }
    }

    pub fn collected(self) -> String {
        String::from_utf8(self.output.0).expect("only text is written")
    }
}

impl<I: BufRead, O: Write> Host for Streams<I, O> {
    fn listens(&self) -> bool {
        true
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        if self.most_kept.is_some_and(|most| self.written + text.len() as u64 > most) {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.written += text.len() as u64;
        self.is_mid_line = text.as_bytes().last().map_or(self.is_mid_line, |&last| last != b'\n');
        self.output.write_all(text.as_bytes())
    }

    fn kept(&self) -> u64 {
        self.most_kept.map_or(0, |_| self.written)
    }

    fn input(&mut self) -> Option<&mut dyn BufRead> {
        Some(&mut self.input)
    }
}

/// An instruction that has just run.
pub(crate) struct Event<'a> {
    pub pc: Pc,
    /// The routine that holds the instruction.
    pub routine: RoutineId,
    /// `None` for a free instruction.
    pub class: Option<Class>,
    /// The steps so far, this one included.
    pub steps: u64,
    /// The values of [`crate::isa::Action::operands`] before the step.
    pub operands: &'a [Value],
    pub result: Option<&'a Value>,
    /// The machine as it is now.
    pub view: &'a dyn View,
}
