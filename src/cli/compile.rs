use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::options::{Common, Length, PROGRAM, Requires};
use super::{Failure, Status, Terminal};
use crate::report::json_line;

#[derive(Args)]
#[command(after_help = "Example:\n  wordram compile bitcount -n 32 > bitcount.wra")]
pub(super) struct Compile {
    #[arg(help = PROGRAM)]
    program: PathBuf,
    #[command(flatten)]
    length: Length,
    #[command(flatten)]
    common: Common,
}

impl Compile {
    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        let compiled = self.length.compile(&self.common.load(&self.program, &Requires::default())?, terminal)?;
        let (code, assembly) = (&compiled.code, compiled.assembly());
        terminal.print(|out| match self.common.json {
            true => json_line(out, &json!({"n": code.bits, "entry": code[compiled.entry].name, "assembly": assembly})),
            false => out.write_all(assembly.as_bytes()),
        })?;
        Ok(Status::Done)
    }
}
