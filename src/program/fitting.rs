//! The word that grows, for programs whose integers are unbounded.

use super::{Compiled, Error, Program, Root};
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

    /// Whether the word may be made longer than [`Program::default_bits`].
    pub(super) fn may_grow(&self, root: Root) -> bool {
        !self.text(root).fixes_bits(root.outline)
    }

    pub(crate) fn entry_may_grow(&self) -> bool {
        self.entry().is_ok_and(|entry| self.may_grow(entry))
    }
}

/// What becomes of a word that is too short for the many runs of a check or a measurement.
#[derive(Clone, Copy)]
pub(crate) enum Growth {
    Fixed,
    AsNeeded { input_bits: Option<u64> },
}

impl Growth {
    /// The length to begin at instead, if the unbounded integers of this one cannot hold the inputs.
    pub fn for_inputs(self, compiled: &Compiled) -> Option<u64> {
        let Growth::AsNeeded { input_bits: Some(bits) } = self else { return None };
        let wanted = bits.saturating_add(2).min(LONGEST_FOR_A_RUN);
        let is_short = wanted > compiled.code.bits && compiled.code.takes_unbounded(compiled.entry);
        is_short.then(|| wanted.next_power_of_two())
    }

    /// The next length to try, after runs at `n` were stopped by `limit`.
    pub fn after(self, n: u64, limit: Option<Limit>) -> Option<u64> {
        let may_double = matches!(self, Growth::AsNeeded { .. }) && n < LONGEST_FOR_MANY;
        (may_double && limit == Some(Limit::Word)).then_some(2 * n)
    }
}

impl<'a, T: AsRef<str>> Fitting<'a, T> {
    pub fn new(program: &'a Program, mut compiled: Compiled, texts: &'a [T], may_grow: bool) -> Result<Self, Error> {
        let may_grow = may_grow && program.entry_may_grow();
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
