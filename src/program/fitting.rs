//! The word that grows, for programs whose integers are unbounded.

use super::{Compiled, Error, Program};
use crate::isa::Action;
use crate::machine::{Limit, Record, Silent};
use crate::source::Diagnostic;
use crate::word::Value;

/// The longest word that a run grows to by itself.
const LONGEST_FOR_A_RUN: u64 = 1 << 20;
/// The same for the many runs of a check or a measurement.
const LONGEST_FOR_MANY: u64 = 1 << 12;

/// A run that is ready to start, at the shortest word that is not known to be too short for it.
pub(crate) struct Fitting<'a, T> {
    program: &'a Program,
    texts: &'a [T],
    may_grow: bool,
    pub compiled: Compiled,
    pub arguments: Vec<Value>,
    /// Those about the arguments.
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// Compiles at [`Program::default_bits`]. Where a number outgrows that word in the run with these
    /// arguments, as one of pseudocode can, the length is doubled until none does, up to 2^20.
    ///
    /// # Errors
    /// As [`Program::compile`], or if the arguments do not suit the entry.
    pub fn compile_for(&self, arguments: &[&str]) -> Result<Compiled, Error> {
        let mut fitting = Fitting::new(self, self.compile(self.default_bits())?, arguments, true)?;
        fitting.settle()?;
        Ok(fitting.compiled)
    }

    /// The least length from `n` on, by doubling, at which an unbounded integer holds inputs of so many bits.
    pub(crate) fn bits_for_inputs(&self, n: u64, input_bits: Option<u64>) -> u64 {
        let wanted = input_bits.map_or(n, |bits| bits.saturating_add(2));
        let is_unbounded = || self.compile(n).is_ok_and(|compiled| compiled.code.takes_unbounded(compiled.entry));
        if wanted > n && is_unbounded() { wanted.min(LONGEST_FOR_A_RUN).next_power_of_two() } else { n }
    }
}

/// The next length to try, after many runs at `n` were stopped by `limit`.
pub(crate) fn longer_word(n: u64, limit: Option<Limit>) -> Option<u64> {
    (limit == Some(Limit::Word) && n < LONGEST_FOR_MANY).then_some(2 * n)
}

impl<'a, T: AsRef<str>> Fitting<'a, T> {
    pub fn new(program: &'a Program, mut compiled: Compiled, texts: &'a [T], may_grow: bool) -> Result<Self, Error> {
        // A text that names its word length keeps it.
        let entry = program.entry()?;
        let may_grow = may_grow && program.text(entry).bits(&[entry.outline], &[]).is_none();
        loop {
            let n = compiled.code.bits;
            match compiled.arguments(texts) {
                Err(Error::Stopped(why)) if why.is_outgrown() && may_grow && n < LONGEST_FOR_A_RUN => {
                    compiled = program.compile(2 * n)?
                }
                read => {
                    return read.map(|(arguments, warnings)| Fitting {
                        program,
                        texts,
                        may_grow,
                        compiled,
                        arguments,
                        warnings,
                    });
                }
            }
        }
    }

    /// Whether a run may have to be repeated.
    pub fn is_tentative(&self) -> bool {
        self.may_grow && self.compiled.code.bits < LONGEST_FOR_A_RUN && self.compiled.code.can_outgrow()
    }

    /// Whether a run that is repeated would print or read twice.
    pub fn talks(&self) -> bool {
        let mut actions = self.compiled.code.instructions.iter().map(|instruction| &instruction.action);
        actions.any(|action| matches!(action, Action::Write { .. } | Action::Read { .. } | Action::SkipLine))
    }

    pub fn must_repeat(&self, record: &Record) -> bool {
        record.ending.as_ref().is_err_and(|stop| stop.limit() == Some(Limit::Word)) && self.is_tentative()
    }

    pub fn grow(&mut self) -> Result<(), Error> {
        *self = Fitting::new(self.program, self.program.compile(2 * self.compiled.code.bits)?, self.texts, true)?;
        Ok(())
    }

    /// Finds the length by runs that show nothing.
    pub fn settle(&mut self) -> Result<(), Error> {
        while self.is_tentative() && self.must_repeat(&self.compiled.execute(self.arguments.clone(), &mut Silent)) {
            self.grow()?;
        }
        Ok(())
    }
}
