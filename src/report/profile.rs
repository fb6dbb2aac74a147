//! Where the steps of a run went.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::machine::Record;

#[derive(Serialize)]
pub(super) struct Json<'a> {
    profile: Vec<Line<'a>>,
}

#[derive(Serialize)]
struct Line<'a> {
    /// Unless it is the program's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    line: usize,
    steps: u64,
}

pub(super) fn json<'a>(record: &'a Record) -> Json<'a> {
    let source = &record.code.source;
    let profiled = |(row, steps)| {
        let (file, line) = source.locate(row);
        Line { file: (file != source.name()).then_some(file), line, steps }
    };
    Json { profile: steps_by_row(record).into_iter().map(profiled).collect() }
}

/// The steps of each row of the source that has any to take, run or not.
pub(super) fn steps_by_row(record: &Record) -> BTreeMap<usize, u64> {
    let mut lines = BTreeMap::new();
    for (pc, _) in record.code.instructions.iter().enumerate().filter(|(_, instruction)| instruction.class().is_some())
    {
        *lines.entry(record.code.row_of(pc)).or_default() += record.executions[pc];
    }
    lines
}

pub(crate) fn text(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let (lines, total) = (steps_by_row(record), record.steps());
    let width = total.to_string().len().max("steps".len());
    writeln!(out, "{:>width$}  share  line", "steps")?;
    let mut last_file = record.code.source.name();
    for row in record.code.listed_rows() {
        let (file, line) = record.code.source.locate(row);
        if file != std::mem::replace(&mut last_file, file) {
            writeln!(out, "{:width$}  {file}:", "")?;
        }
        let (steps, share) = match lines.get(&row) {
            Some(&steps) => (steps.to_string(), format!("{:.0}%", 100.0 * steps as f64 / total.max(1) as f64)),
            None => Default::default(),
        };
        writeln!(
            out,
            "{}",
            format!("{steps:>width$}  {share:>5}  {line:>4}  {}", record.code.source.row(row)).trim_end()
        )?;
    }
    writeln!(out)
}
