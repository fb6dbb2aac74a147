//! The result of a run, and where its steps went.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::Map;

use crate::machine::Record;
use crate::word::{Radix, Ty, Value};

/// The decimal digits of a longer result would take far more time than the run.
const MOST_BITS_SHOWN: u64 = 1 << 20;

#[derive(Serialize)]
pub(crate) struct Json<'a> {
    n: u64,
    entry: &'a str,
    result: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outputs: Option<Map<String, serde_json::Value>>,
    output: &'a str,
    steps: u64,
    cost: u128,
    model: &'a str,
    counts: Map<String, serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    halt: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped: Option<Stopped>,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<Vec<Line<'a>>>,
}

impl Json<'_> {
    /// Users store traces, so the object that ends one has only the keys of the first format.
    pub fn for_trace(self) -> Self {
        Json { outputs: None, ..self }
    }
}

#[derive(Serialize)]
struct Stopped {
    kind: &'static str,
    message: String,
    line: usize,
}

#[derive(Serialize)]
struct Line<'a> {
    /// Unless it is the program's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    line: usize,
    steps: u64,
}

pub(crate) fn json<'a>(record: &'a Record, output: &'a str, with_profile: bool) -> Json<'a> {
    let (code, outcome) = (record.code, record.ending.as_ref().ok());
    let profiled = |(row, steps)| {
        let (file, line) = code.source.locate(row);
        Line { file: (file != code.source.name()).then_some(file), line, steps }
    };

    Json {
        n: code.bits,
        entry: &code[record.entry].name,
        result: record.result().map(Value::to_string),
        outputs: Some(outputs_json(&outcome.map(|outcome| outcome.named_outputs(code)).unwrap_or_default())),
        output,
        steps: record.steps(),
        cost: record.cost,
        model: record.model.name(),
        counts: record.counts.iter().map(|(class, steps)| (class.name().into(), steps.into())).collect(),
        halt: outcome.and_then(|outcome| outcome.halted.as_deref()).map(Value::to_string),
        stopped: record.ending.as_ref().err().map(|stop| Stopped {
            kind: if stop.limit().is_some() { "limit" } else { "fault" },
            message: stop.reason.to_string(),
            line: code.source.line_of(stop.span),
        }),
        profile: with_profile.then(|| steps_by_row(record).into_iter().map(profiled).collect()),
    }
}

pub(super) fn outputs_json(outputs: &[(String, Value)]) -> Map<String, serde_json::Value> {
    outputs.iter().map(|(name, value)| (name.clone(), value.to_string().into())).collect()
}

/// A value in decimal, and in hex too where that shows its bits.
pub(crate) fn decimal_and_hex(value: &Value) -> String {
    let (decimal, hex) = (value.brief(Radix::Dec), value.brief(Radix::Hex));
    let is_plain = value.ty() == Ty::Boolean || decimal == hex || value.to_i128().is_some_and(|number| number < 128);
    if is_plain { decimal } else { format!("{decimal} ({hex})") }
}

pub(crate) fn summary(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let shown = |value: &Value| match value.word_length() {
        ..=256 => decimal_and_hex(value),
        257..=MOST_BITS_SHOWN => value.to_string(),
        _ => value.brief(Radix::Dec),
    };
    if let Some(result) = record.result() {
        writeln!(out, "result  {}", shown(result))?;
    }
    for (name, value) in record.ending.iter().flat_map(|outcome| outcome.named_outputs(record.code)) {
        writeln!(out, "output  {name} = {}", shown(&value))?;
    }
    if let Some(status) = record.ending.as_ref().ok().and_then(|outcome| outcome.halted.as_ref()) {
        writeln!(out, "halted  with status {status}")?;
    }
    writeln!(out, "steps   {} at n = {}", record.steps(), record.code.bits)?;
    let classes: Vec<_> =
        record.counts.iter().map(|(class, steps)| vec![class.to_string(), steps.to_string()]).collect();
    super::table(out, "  ", 1, &classes)?;
    writeln!(out, "cost    {} ({})", record.cost, record.model.name())
}

/// The steps of each row of the source that has any to take, run or not.
pub(crate) fn steps_by_row(record: &Record) -> BTreeMap<usize, u64> {
    let mut lines = BTreeMap::new();
    for (pc, _) in record.code.instructions.iter().enumerate().filter(|(_, instruction)| instruction.class().is_some())
    {
        *lines.entry(record.code.row_of(pc)).or_default() += record.executions[pc];
    }
    lines
}

pub(crate) fn profile(out: &mut dyn Write, record: &Record) -> io::Result<()> {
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
