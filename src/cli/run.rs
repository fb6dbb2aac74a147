use std::io::{self, Write};

use clap::Args;

use super::options::Invocation;
use super::terminal::stdout;
use super::{Failure, Status, Terminal};
use crate::machine::{Host, Limit, Reason, Record, Stop, Streams};
use crate::program::{Error, Fitting};
use crate::report::{json_line, profile, run};
use crate::word::decimal_scratch;

#[derive(Args)]
#[command(after_help = "\
Examples:
  wordram run bitcount 0xFF
  wordram run bitcount 'not 0' -n 2^24
  wordram run gcd.c 1071 462 --cost mmix --profile")]
pub(super) struct Run {
    #[command(flatten)]
    invocation: Invocation,
    /// Print the listing with the steps spent on each line
    #[arg(long, conflicts_with = "quiet")]
    profile: bool,
    /// Print only the program's own output, then a function's result
    #[arg(short, long, conflicts_with = "json")]
    quiet: bool,
}

/// The exit code of a run, or the failure that stopped it.
pub(super) fn status(record: &Record) -> Result<Status, Failure> {
    match &record.ending {
        Ok(_) => Ok(Status::Done),
        Err(Stop { reason: Reason::Io(kind), .. }) => Err(io::Error::from(*kind).into()),
        Err(Stop { reason: Reason::Unreadable(kind), .. }) => Err(Error::unreadable("<stdin>", kind).into()),
        Err(stop) => Err(Error::Stopped(stop.diagnostic(record.code)).into()),
    }
}

/// Stops a run at its end if there is no room for all the digits of its result.
fn require_room_for_digits(record: &mut Record, max_memory: u64) {
    let fits = |bits: u64| bits <= 128 || decimal_scratch(bits) <= max_memory;
    if record.result().is_some_and(|result| !result.words().iter().all(|word| fits(word.magnitude_length()))) {
        let (span, steps) = (record.code[record.entry].span, record.steps());
        record.ending = Err(Stop { reason: Limit::Memory.into(), span, steps });
    }
}

impl Run {
    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        let program = self.invocation.load()?;
        let mut fitting = self.invocation.fitting(&program, terminal)?;
        if fitting.talks() {
            fitting.settle()?;
        }
        loop {
            match self.attempt(&mut fitting, terminal)? {
                Some(status) => return Ok(status),
                None => fitting.grow()?,
            }
        }
    }

    /// Runs and reports, unless the word must grow first.
    fn attempt(&self, fitting: &mut Fitting<String>, terminal: &mut Terminal) -> Result<Option<Status>, Failure> {
        let arguments = std::mem::take(&mut fitting.arguments);
        let (compiled, input) = (&fitting.compiled, io::stdin().lock());
        if self.invocation.common.json {
            let mut streams = Streams::collecting(input, compiled.limits.max_memory);
            let mut record = compiled.execute_in_full(arguments, &mut streams);
            if fitting.must_repeat(&record) {
                return Ok(None);
            }
            require_room_for_digits(&mut record, compiled.limits.max_memory.saturating_sub(streams.kept()));
            terminal.print(|out| json_line(out, &run::json(&record, &streams.collected(), self.profile)))?;
            return status(&record).map(Some);
        }
        let mut streams = Streams::new(input, stdout());
        let mut record = compiled.execute(arguments, &mut streams);
        if fitting.must_repeat(&record) {
            return Ok(None);
        }
        if self.quiet {
            require_room_for_digits(&mut record, compiled.limits.max_memory);
        }
        let flushed = streams.output.flush();
        let shows_more = self.profile || (record.ending.is_ok() && (!self.quiet || record.result().is_some()));
        terminal.print(|out| {
            flushed?;
            if shows_more && streams.is_mid_line {
                writeln!(out)?;
            }
            if self.profile {
                profile::text(out, &record)?;
            }
            match (record.ending.is_ok(), self.quiet) {
                (true, false) => run::summary(out, &record),
                _ => record.result().map_or(Ok(()), |result| writeln!(out, "{result}")),
            }
        })?;
        let halted = record.ending.as_ref().ok().and_then(|outcome| outcome.halted.as_ref());
        if let Some(status) = halted.filter(|status| self.quiet && !status.is_zero()) {
            terminal.note(format!("the program halted with status {status}"));
        }
        status(&record).map(Some)
    }
}
