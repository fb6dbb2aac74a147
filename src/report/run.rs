//! The result of a run.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::Map;

use super::profile;
use crate::machine::Record;
use crate::word::{Radix, Ty, Value};

/// The decimal digits of a longer result would take far more time than the run.
const MOST_BITS_SHOWN: u64 = 1 << 20;

#[derive(Serialize)]
pub(crate) struct Json<'a> {
    n: u64,
    entry: &'a str,
    result: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outputs: Option<Map<String, serde_json::Value>>,
    output: &'a str,
    steps: u64,
    cost: u128,
    /// Null if the run was stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    space: Option<Option<u64>>,
    model: &'a str,
    counts: Map<String, serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    halt: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped: Option<Stopped>,
    #[serde(flatten)]
    profile: Option<profile::Json<'a>>,
}

impl Json<'_> {
    /// Users store traces, so the object that ends one has only the keys of the first format.
    /// That had no arrays, so with those it has the outputs too.
    pub fn for_trace(self) -> Self {
        let outputs = self.outputs.filter(|outputs| outputs.values().any(serde_json::Value::is_array));
        Json { outputs, space: None, ..self }
    }
}

#[derive(Serialize)]
struct Stopped {
    kind: &'static str,
    message: String,
    line: usize,
}

pub(crate) fn json<'a>(record: &'a Record, output: &'a str, with_profile: bool) -> Json<'a> {
    let (code, outcome) = (record.code, record.ending.as_ref().ok());
    Json {
        n: code.bits,
        entry: &code[record.entry].name,
        result: record.result().map(value_json),
        outputs: Some(outputs_json(&outcome.map(|outcome| outcome.named_outputs(code)).unwrap_or_default())),
        output,
        steps: record.steps(),
        cost: record.cost,
        space: Some(outcome.and_then(|outcome| outcome.space)),
        model: record.model.name(),
        counts: record.counts.iter().map(|(class, steps)| (class.name().into(), steps.into())).collect(),
        halt: outcome.and_then(|outcome| outcome.halted.as_deref()).map(Value::to_string),
        stopped: record.ending.as_ref().err().map(|stop| Stopped {
            kind: if stop.limit().is_some() { "limit" } else { "fault" },
            message: stop.reason.to_string(),
            line: code.source.line_of(stop.span),
        }),
        profile: with_profile.then(|| profile::json(record)),
    }
}

pub(super) fn outputs_json(outputs: &[(String, Value)]) -> Map<String, serde_json::Value> {
    outputs.iter().map(|(name, value)| (name.clone(), value_json(value))).collect()
}

/// A word as a decimal string, and a list as a list of those.
pub(super) fn value_json(value: &Value) -> serde_json::Value {
    value.elements().map_or_else(|| value.to_string().into(), |elements| elements.iter().map(value_json).collect())
}

/// A value in decimal, and in hex too where that shows its bits.
pub(crate) fn decimal_and_hex(value: &Value) -> String {
    let (decimal, hex) = (value.brief(Radix::Dec), value.brief(Radix::Hex));
    let is_plain = value.elements().is_some()
        || value.ty() == Ty::Boolean
        || decimal == hex
        || value.to_i128().is_some_and(|number| number < 128);
    if is_plain { decimal } else { format!("{decimal} ({hex})") }
}

pub(crate) fn summary(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let shown = |value: &Value| match value.word_length() {
        ..=256 => decimal_and_hex(value),
        257..=MOST_BITS_SHOWN => value.to_string(),
        _ => value.brief(Radix::Dec),
    };
    if let Some(result) = record.result() {
        let several = result.elements().filter(|_| record.code.results(record.entry).count() > 1);
        let results: Vec<String> = several.unwrap_or(std::slice::from_ref(result)).iter().map(shown).collect();
        writeln!(out, "result  {}", results.join(", "))?;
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
