//! Standard output and standard error.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use annotate_snippets::{Group, Level, Renderer};

use super::{Failure, Status};
use crate::source::{Diagnostic, Span};

const MOST_WARNINGS: usize = 20;

pub(super) struct Terminal {
    /// The warnings shown, by place and message, so that a list of word lengths does not repeat them.
    warned: HashSet<(Span, String)>,
}

/// Standard output, which shows at once on a terminal and is buffered elsewhere.
pub(super) fn stdout() -> BufWriter<Box<dyn Write>> {
    let stdout = io::stdout();
    if stdout.is_terminal() {
        BufWriter::with_capacity(0, Box::new(Unbuffered(stdout)))
    } else {
        BufWriter::with_capacity(1 << 16, Box::new(stdout.lock()))
    }
}

/// A prompt has no line end to flush it.
struct Unbuffered(io::Stdout);

impl Write for Unbuffered {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(bytes).and_then(|()| self.0.flush()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Colours are dropped unless standard error is a terminal that wants them.
fn complain(text: impl Display) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

impl Terminal {
    pub fn new() -> Terminal {
        Terminal { warned: HashSet::new() }
    }

    /// Writes to standard output. A closed pipe leaves the command its exit code.
    pub fn print(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let mut out = stdout();
        match write(&mut out).and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => Ok(written?),
        }
    }

    pub fn warn(&mut self, warning: &Diagnostic) {
        if self.warned.len() <= MOST_WARNINGS && self.warned.insert((warning.span(), warning.message())) {
            match self.warned.len() {
                ..=MOST_WARNINGS => complain(warning.render(&Renderer::styled())),
                _ => self.note("more warnings are not shown"),
            }
        }
    }

    pub fn note(&self, message: impl Display) {
        complain(Renderer::styled().render(&[Group::with_title(Level::NOTE.primary_title(message.to_string()))]));
    }

    pub fn fail(&self, message: impl Display, status: Status) -> Status {
        complain(Renderer::styled().render(&[Group::with_title(Level::ERROR.primary_title(message.to_string()))]));
        status
    }

    pub fn fail_at(&self, diagnostic: &Diagnostic, status: Status) -> Status {
        complain(diagnostic.render(&Renderer::styled()));
        status
    }
}
