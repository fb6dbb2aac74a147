//! Where the steps of a run went.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::isa::{Action, RoutineId};
use crate::machine::Record;

#[derive(Serialize)]
pub(super) struct Json<'a> {
    profile: Vec<Line<'a>>,
    routines: Vec<Routine<'a>>,
}

#[derive(Serialize)]
struct Routine<'a> {
    name: &'a str,
    calls: u64,
    /// Its own, without those of its callees.
    steps: u64,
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
    Json { profile: steps_by_row(record).into_iter().map(profiled).collect(), routines: by_routine(record) }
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

/// The routines that ran, the busiest first. The entry's start counts as a call. The first of some variants
/// stands for them all.
fn by_routine<'a>(record: &'a Record) -> Vec<Routine<'a>> {
    let code = record.code;
    let row_of = |routine: RoutineId| code.variants(routine)[0].index();
    let mut routines: Vec<Routine> =
        code.routines.iter().map(|routine| Routine { name: &routine.name, calls: 0, steps: 0 }).collect();
    routines[row_of(record.entry)].calls = 1;
    for routine in code.routine_ids() {
        let row = row_of(routine);
        for pc in code[routine].body.clone() {
            let (instruction, times) = (&code.instructions[pc], record.executions[pc]);
            if instruction.class().is_some() {
                routines[row].steps += times;
            }
            if let Action::Call { routine: callee, .. } = instruction.action {
                routines[row_of(callee)].calls += times;
            }
        }
    }
    routines.retain(|routine| routine.calls > 0 || routine.steps > 0);
    routines.sort_by_key(|routine| Reverse(routine.steps));
    routines
}

fn share(steps: u64, record: &Record) -> String {
    format!("{:.0}%", 100.0 * steps as f64 / record.steps().max(1) as f64)
}

pub(crate) fn text(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    listing(out, record)?;
    let routines = by_routine(record);
    if let [Routine { calls: 1, .. }] = routines[..] {
        return Ok(());
    }
    let mut rows = vec![["routine", "calls", "own steps", "share"].map(String::from).to_vec()];
    for Routine { name, calls, steps } in routines {
        rows.push(vec![name.into(), calls.to_string(), steps.to_string(), share(steps, record)]);
    }
    super::table(out, "", 1, &rows)?;
    writeln!(out)
}

fn listing(out: &mut dyn Write, record: &Record) -> io::Result<()> {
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
            Some(&steps) => (steps.to_string(), share(steps, record)),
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
