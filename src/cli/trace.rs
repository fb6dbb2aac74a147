use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::file::Draft;
use super::options::Invocation;
use super::run::status;
use super::terminal::stdout;
use super::{Failure, Status, Terminal, parse};
use crate::machine::{Limit, Reason, Record, Stop, Streams};
use crate::program::{Compiled, Error, read_file};
use crate::report::snapshot::Comparison;
use crate::report::trace::{Style, Tracer};
use crate::report::viewer::Recorder;
use crate::word::{Radix, Value};

/// A trace in JSON keeps the program's output, and then its last line, each in a buffer that doubles.
const COPIES_OF_OUTPUT: u64 = 4;

#[derive(Args)]
#[command(after_help = "\
Examples:
  wordram trace bitcount 0xFF -n 16 --radix bin
  wordram trace bitcount 0xFF --html run.html
  wordram trace mine.pas 27 --expect mine.trace --update
  wordram trace mine.pas 27 --expect mine.trace")]
pub(super) struct Trace {
    #[command(flatten)]
    invocation: Invocation,
    /// How to write values
    #[arg(long, value_enum, default_value_t)]
    radix: Radix,
    /// Show each instruction only its first N times
    #[arg(long, value_name = "N", value_parser = parse::count)]
    first: Option<u64>,
    /// Compare the trace with a stored one, and exit 1 if they differ
    #[arg(long, value_name = "FILE")]
    expect: Option<PathBuf>,
    /// Store the trace in the file of --expect
    #[arg(long, requires = "expect")]
    update: bool,
    /// Write a page on which to step through the run
    #[arg(long, value_name = "FILE", conflicts_with_all = ["expect", "first", "json"])]
    html: Option<PathBuf>,
}

impl Trace {
    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        let (compiled, arguments) = self.invocation.prepare(terminal)?;
        match (&self.html, &self.expect) {
            (Some(page), _) => self.draw(&compiled, arguments, page),
            (None, Some(stored)) if self.update => self.store(&compiled, arguments, stored, terminal),
            (None, Some(stored)) => self.compare(&compiled, arguments, stored, terminal),
            (None, None) => {
                let (record, written) = self.write(&compiled, arguments, &mut stdout())?;
                written?;
                status(&record)
            }
        }
    }

    fn draw(&self, compiled: &Compiled, arguments: Vec<Value>, page: &Path) -> Result<Status, Failure> {
        let mut draft = Draft::begin(page, &[&self.invocation.program])?;
        let mut streams = Streams::new(io::stdin().lock(), io::sink());
        let mut recorder = Recorder::new(&compiled.code, self.radix, &mut streams);
        let record = compiled.execute(arguments, &mut recorder);
        draft.out.write_all(recorder.page(&record).as_bytes()).map_err(|error| draft.failure(error))?;
        draft.finish()?;
        status(&record)
    }

    fn store(
        &self,
        compiled: &Compiled,
        arguments: Vec<Value>,
        stored: &Path,
        terminal: &Terminal,
    ) -> Result<Status, Failure> {
        let mut draft = Draft::begin(stored, &[&self.invocation.program])?;
        let traced = self.write(compiled, arguments, &mut draft.out);
        let record = traced.and_then(|(record, written)| written.map(|()| record));
        let record = record.map_err(|error| draft.failure(error))?;
        match record.ending {
            Err(Stop { reason: Reason::Io(kind), .. }) => return Err(draft.failure(kind.into())),
            _ if is_cut_short(&record) && draft.replaces_a_file() => {
                terminal.note(format!("the run was cut short, so `{}` is left as it was", stored.display()));
            }
            _ => draft.finish()?,
        }
        status(&record)
    }

    fn compare(
        &self,
        compiled: &Compiled,
        arguments: Vec<Value>,
        stored: &Path,
        terminal: &mut Terminal,
    ) -> Result<Status, Failure> {
        let unreadable = |error| Error::unreadable(&stored.display().to_string(), error);
        let mut comparison = Comparison::new(open(stored)?);
        let traced = self.write(compiled, arguments, &mut comparison);
        if let Ok((record, _)) = &traced
            && is_cut_short(record)
        {
            return status(record);
        }
        let Some(diff) = comparison.finish().map_err(unreadable)? else {
            let (record, written) = traced.map_err(unreadable)?;
            written.map_err(unreadable)?;
            return status(&record);
        };
        terminal.print(|out| out.write_all(diff.as_bytes()))?;
        terminal.note("if the change is intended, store it with `--update`");
        Ok(Status::Broken)
    }

    /// The run, unless the trace could not begin, and whether its last lines were written.
    fn write<'a>(
        &self,
        compiled: &'a Compiled,
        arguments: Vec<Value>,
        out: &mut dyn Write,
    ) -> io::Result<(Record<'a>, io::Result<()>)> {
        let json = self.invocation.common.json.then_some(compiled.limits.max_memory / COPIES_OF_OUTPUT);
        let style = Style { radix: self.radix, first: self.first, json };
        let mut streams = Streams::new(io::stdin().lock(), out);
        let mut tracer = Tracer::begin(&compiled.code, compiled.entry, style, &mut streams)?;
        let record = compiled.execute(arguments, &mut tracer);
        let written = tracer.end(&record).and_then(|()| streams.output.flush());
        Ok((record, written))
    }
}

/// Whether the run was stopped by its surroundings, and so at a step that says nothing about the
/// program. A fault and the limits on steps and on calls strike at the same step everywhere.
fn is_cut_short(record: &Record) -> bool {
    let reason = record.ending.as_ref().err().map(|stop| &stop.reason);
    matches!(reason, Some(Reason::Limit(Limit::Time | Limit::Memory) | Reason::Unreadable(_)))
}

/// A stored trace, which streams unless a Windows shell has saved it as UTF-16.
fn open(path: &Path) -> Result<Box<dyn BufRead>, Failure> {
    let unreadable = |error: io::Error| {
        let remedy = if error.kind() == io::ErrorKind::NotFound { "; `--update` writes it" } else { "" };
        Error::unreadable(&path.display().to_string(), format!("{error}{remedy}"))
    };
    let mut stored = BufReader::new(File::open(path).map_err(unreadable)?);
    let is_utf16 = matches!(stored.fill_buf().map_err(unreadable)?, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    Ok(if is_utf16 { Box::new(Cursor::new(read_file(path)?)) } else { Box::new(stored) })
}
