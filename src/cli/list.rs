use std::path::Path;

use clap::Args;
use serde_json::json;

use super::options::{Length, Reading};
use super::{Failure, Status, Terminal};
use crate::program::{Reader, SHIPPED, Shipped};
use crate::report::{json_line, list, table};

#[derive(Args)]
#[command(after_help = "\
Examples:
  wordram list                             the shipped programs
  wordram list popcount/wegner > mine.pas  the source of one
  wordram list paper.tex                   each routine, and whether it runs")]
pub(super) struct List {
    /// A file whose routines to list, or a shipped program whose source to print
    name: Option<String>,
    #[command(flatten)]
    length: Length,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl List {
    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        if let Some(file) = self.name.as_deref().filter(|&name| name == "-" || Path::new(name).is_file()) {
            let program = self.reading.load(Reader::lenient(), file.as_ref())?;
            let routines = program.listed(self.length.bits);
            terminal.print(|out| {
                if self.json { json_line(out, &list::json(&routines)) } else { list::text(out, &routines) }
            })?;
            return Ok(Status::Done);
        }
        let chosen = self.name.map(|name| Shipped::named(&name).ok_or_else(|| Shipped::unknown(&name))).transpose()?;
        let described =
            |program: &Shipped| json!({"name": program.name(), "summary": program.summary(), "bound": program.bound()});
        terminal.print(|out| match (chosen, self.json) {
            (Some(program), false) => out.write_all(program.text.as_bytes()),
            (Some(program), true) => {
                let mut entry = described(program);
                entry["source"] = program.text.into();
                json_line(out, &entry)
            }
            (None, true) => json_line(out, &json!({"programs": SHIPPED.iter().map(described).collect::<Vec<_>>()})),
            (None, false) => {
                let row = |program: &Shipped| {
                    [program.name(), program.summary(), program.bound().unwrap_or_default()].map(String::from).into()
                };
                table(out, "", 3, &SHIPPED.iter().map(row).collect::<Vec<_>>())
            }
        })?;
        Ok(Status::Done)
    }
}
