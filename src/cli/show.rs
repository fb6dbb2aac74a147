use std::path::PathBuf;

use clap::Args;

use super::options::{PROGRAM, Reading};
use super::{Failure, Status, Terminal};
use crate::program::Reader;

#[derive(Args)]
#[command(after_help = "\
Examples:
  wordram show paper.tex                              every routine
  wordram show paper.tex --entry alg:gcd > gcd.algo   one, with what it calls, to mend and run")]
pub(super) struct Show {
    #[arg(help = PROGRAM)]
    program: PathBuf,
    /// Print only this routine and those that it reaches
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    #[command(flatten)]
    reading: Reading,
}

impl Show {
    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        let program = self.reading.load(Reader::lenient(), &self.program)?;
        let program = self.entry.iter().fold(program, |program, entry| program.with_entry(entry));
        let (text, warnings) = program.shown_with_warnings()?;
        warnings.iter().for_each(|warning| terminal.warn(warning));
        terminal.print(|out| out.write_all(text.as_bytes()))?;
        Ok(Status::Done)
    }
}
