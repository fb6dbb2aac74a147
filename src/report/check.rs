//! The verdicts of `check` and `prove`.

use std::collections::BTreeMap;
use std::io::{self, Write};

use dashu_int::ops::{BitTest, PowerOfTwo};
use dashu_int::{IBig, UBig};
use serde_json::{Map, Value as Json, json};

use super::run::{decimal_and_hex, outputs_json, value_json};
use super::{counted, grouped, table};
use crate::check::{Census, Check, Verdict};
use crate::contract::{Counterexample, Divergence};
use crate::inputs::Shard;
use crate::word::{Radix, Ty, Value, bit_length};

/// What the user asked for, which a verdict must repeat to say what it covers.
pub(crate) struct Request {
    /// The program and its options as they would be typed again.
    pub program: String,
    pub options: String,
    pub input_bits: Option<u64>,
    pub shard: Shard,
    pub model: String,
    pub is_proof: bool,
    pub shows_all_counts: bool,
}

/// `word` as a shell reads it back.
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./+".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The least, the mean and the greatest of a figure over the inputs.
fn spread(distribution: &BTreeMap<u128, UBig>) -> Option<(u128, f64, u128)> {
    const FRACTION_BITS: usize = 64;
    let inputs: UBig = distribution.values().sum();
    let total: UBig = distribution.iter().map(|(&figure, inputs)| inputs * figure).sum();
    let (&least, &greatest) = (distribution.keys().next()?, distribution.keys().next_back()?);
    Some((least, ((total << FRACTION_BITS) / inputs).to_f64().value() / 2_f64.powi(FRACTION_BITS as i32), greatest))
}

pub(crate) fn json(checks: &[Check], request: &Request) -> Json {
    let entry = |check: &Check| {
        let counterexample = check.counterexample.as_ref().map(|found| {
            json!({
                "args": found.arguments.iter().map(value_json).collect::<Vec<_>>(),
                "result": found.result.as_ref().map(value_json),
                "outputs": outputs_json(&found.outputs),
                "steps": found.steps,
                "clause": found.clause,
                "sides": found.sides.as_ref().map(|(_, sides)| sides.each_ref().map(IBig::to_string)),
                "fault": found.fault.is_some(),
            })
        });
        let mut entry = json!({
            "n": check.n,
            "entry": check.entry,
            "verdict": check.verdict.name(),
            "inputs": check.is_counted.then(|| check.inputs.to_string()),
            "counterexample": counterexample,
            "reason": check.reason,
        });
        if check.counterexample.as_ref().is_some_and(|found| found.is_cut_off) {
            entry["counterexample"]["cut_off"] = true.into();
        }
        if let Some(Counterexample { other_arguments: Some(other), divergence, .. }) = &check.counterexample {
            entry["counterexample"]["other_args"] = other.iter().map(value_json).collect();
            entry["counterexample"]["step"] = json!(divergence.as_ref().map(|divergence| divergence.step));
            entry["counterexample"]["line"] = json!(divergence.as_ref().map(|divergence| divergence.line));
        }
        if let Some(lengths) = &check.lengths {
            entry["lengths"] = lengths.clone().into();
        }
        if request.shard.count > 1 {
            entry["shard"] = format!("{}/{}", request.shard.index + 1, request.shard.count).into();
        }
        if request.is_proof {
            let census = check.census.as_ref();
            let steps = |census: &Census| {
                census
                    .steps
                    .iter()
                    .map(|(steps, inputs)| (steps.to_string(), inputs.to_string().into()))
                    .collect::<Map<_, _>>()
            };
            let cost = census.and_then(|census| spread(&census.costs));
            entry["method"] = json!(check.method);
            entry["failing"] = json!(census.map(|census| census.failing.to_string()));
            entry["steps"] = json!(census.map(steps));
            entry["cost"] = json!(cost.map(
                |(min, mean, max)| json!({"model": request.model, "min": whole(min), "mean": mean, "max": whole(max)})
            ));
        }
        entry
    };
    json!({"checks": checks.iter().map(entry).collect::<Vec<_>>()})
}

/// A cost as a JSON number, which is exact up to 2^64.
pub(super) fn whole(cost: u128) -> Json {
    u64::try_from(cost).map_or((cost as f64).into(), Json::from)
}

/// A number of inputs: exact unless that takes more than a line.
fn many(count: &UBig) -> String {
    match count.bit_len() {
        length @ 34.. if count.is_power_of_two() => format!("2^{}", length - 1),
        ..=260 => grouped(count),
        length => format!("about 2^{:.3}", (length - 53) as f64 + (count >> (length - 53)).to_f64().value().log2()),
    }
}

/// Rising numbers as `--length` takes them.
fn listed(numbers: &[u64]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}..{last}"),
        _ => run[0].to_string(),
    });
    if numbers.is_empty() { "beyond what the word can count".into() } else { runs.collect::<Vec<_>>().join(",") }
}

pub(crate) fn text(out: &mut dyn Write, check: &Check, request: &Request) -> io::Result<()> {
    let inputs = match check.is_counted {
        true => format!("{} input{}", many(&check.inputs), if check.inputs.is_one() { "" } else { "s" }),
        false => "inputs".into(),
    };
    let mut scope =
        request.input_bits.filter(|&bits| bits < check.n).map(|bits| format!(" below 2^{bits}")).unwrap_or_default();
    if let Some((bits, is_signed)) = check.magnitude {
        scope = if is_signed { format!(" from -2^{bits} to 2^{bits} - 1") } else { format!(" below 2^{bits}") };
    }
    if let Some(lengths) = &check.lengths {
        scope += &format!(" with arrays of length {}", listed(lengths));
    }
    if check.has_requires {
        scope += " that `requires` allows";
    }
    if request.shard.count > 1 {
        scope += &format!(" in shard {}/{}", request.shard.index + 1, request.shard.count);
    }
    if check.draws {
        scope += ", with one fixed sequence from `random`";
    }
    let reason = check.reason.clone().unwrap_or_default();
    let detail = match (check.verdict, &check.census) {
        (Verdict::Proved | Verdict::Exhausted, _) => format!(": holds for all {inputs}{scope}"),
        (Verdict::Sampled, _) => format!(": holds for {inputs}{scope}; the rest are untested"),
        (Verdict::Failed, Some(census)) => format!(" on {} of the {inputs}{scope}", many(&census.failing)),
        (Verdict::Failed, None) if request.is_proof && check.reason.is_some() => {
            format!(" on this input, and perhaps on smaller ones: {reason}")
        }
        (Verdict::Failed, None) => String::new(),
        (Verdict::Vacuous, _) if check.is_complete => format!(": there is no input{scope}"),
        (Verdict::Vacuous, _) => format!(": sampling found no input{scope}; try `--input-bits`, or `wordram prove`"),
        (Verdict::Undecided | Verdict::Skipped, _) => format!(": {reason}"),
    };
    writeln!(out, "{} at n = {}: {}{detail}", check.entry, check.n, check.verdict.name())?;
    if let Some(found) = &check.counterexample {
        counterexample(out, check, found, request)?;
    }
    check.census.as_ref().map_or(Ok(()), |census| distribution(out, census, request))?;
    check.method.as_ref().map_or(Ok(()), |method| writeln!(out, "  by {method}"))
}

/// What there is to add, if the verdict was shown before its counts were in.
pub(crate) fn sequel(out: &mut dyn Write, check: &Check, request: &Request) -> io::Result<()> {
    match &check.census {
        Some(_) if check.verdict == Verdict::Failed => text(out, check, request),
        Some(census) => distribution(out, census, request),
        None => Ok(()),
    }
}

fn counterexample(out: &mut dyn Write, check: &Check, found: &Counterexample, request: &Request) -> io::Result<()> {
    let named = |arguments: &[Value]| {
        let named =
            check.parameters.iter().zip(arguments).map(|(name, value)| format!("{name} = {}", decimal_and_hex(value)));
        if arguments.is_empty() { "none".into() } else { named.collect::<Vec<_>>().join(", ") }
    };
    let steps = counted(found.steps, "step");
    let mut rows = vec![("input", named(&found.arguments))];
    rows.extend(found.other_arguments.as_ref().map(|other| ("other", named(other))));
    match &found.fault {
        Some(fault) => rows.push(("fault", format!("{}, on line {} after {steps}", found.clause, fault.line()))),
        None => {
            rows.extend(
                found.result.as_ref().map(|result| ("result", format!("{}, in {steps}", decimal_and_hex(result)))),
            );
            rows.extend(
                found
                    .is_cut_off
                    .then(|| ("result", format!("none: cut off after {steps}, too late to meet the clause"))),
            );
            rows.extend(
                found.outputs.iter().map(|(name, value)| ("output", format!("{name} = {}", decimal_and_hex(value)))),
            );
            rows.push(("clause", found.clause.clone()));
        }
    }
    let side = |number: &IBig| Value::new(number.clone(), Ty::INTEGER, bit_length(number) + 1).brief(Radix::Dec);
    let witness: Vec<String> = found.witness.iter().map(|(name, value)| format!("{name} = {}", side(value))).collect();
    rows.extend((!witness.is_empty()).then(|| ("at", witness.join(", "))));
    rows.extend(
        found
            .sides
            .as_ref()
            .map(|(op, sides)| ("sides", format!("{} is false", op.spelling().applied(sides.iter().map(side))))),
    );
    rows.extend(found.undefined.as_ref().map(|why| ("value", format!("none: {why}"))));
    if let Some(Divergence { step, line, deeds: [first, second] }) = &found.divergence {
        rows.push((
            "differ",
            format!("at step {}, on line {line}: the first {first}, the other {second}", grouped(step)),
        ));
    }
    let limit = if found.is_cut_off { format!(" --max-steps {}", found.steps) } else { String::new() };
    let (program, entry, options) = (&request.program, shell_word(&check.entry), &request.options);
    for input in [&found.arguments].into_iter().chain(&found.other_arguments) {
        let arguments = typed(input).unwrap_or_else(|| {
            rows.push((
                "note",
                "the input is too long to type; `--json` gives each argument whole, to put in a FILE".into(),
            ));
            " @FILE".repeat(input.len())
        });
        rows.push((
            "trace",
            format!("wordram trace {program}{arguments} -n {} --entry {entry}{options}{limit}", check.n),
        ));
    }
    rows.into_iter().try_for_each(|(label, text)| writeln!(out, "  {label:<7} {text}"))
}

/// The arguments as words of a command, unless they are too long to type.
fn typed(arguments: &[Value]) -> Option<String> {
    const LONGEST_COMMAND: usize = 2000;
    let words: String = arguments.iter().map(|value| format!(" {}", shell_word(&value.expression()))).collect();
    (words.len() <= LONGEST_COMMAND).then_some(words)
}

fn distribution(out: &mut dyn Write, census: &Census, request: &Request) -> io::Result<()> {
    const MOST_ROWS: usize = 20;
    let Some((least, mean, greatest)) = spread(&census.costs) else { return Ok(()) };
    let rows = census.steps.iter().map(|(steps, inputs)| vec![steps.to_string(), many(inputs)]);
    match spread(&census.steps).zip(census.steps.iter().rev().max_by_key(|&(_, inputs)| inputs)) {
        Some(((fewest, _, most), (commonest, _))) if census.steps.len() > MOST_ROWS && !request.shows_all_counts => {
            let counts = census.steps.len();
            writeln!(
                out,
                "  steps: {counts} counts from {fewest} to {most}, most often {commonest}; `--all-counts` lists them"
            )?
        }
        _ => table(out, "  ", 0, &[vec!["steps".into(), "inputs".into()]].into_iter().chain(rows).collect::<Vec<_>>())?,
    }
    // A mean that only rounds to an extreme should not read as equal to it.
    let rounded = format!("{mean:.4}").trim_end_matches('0').trim_end_matches('.').to_owned();
    let mean = match rounded {
        _ if least == greatest => rounded,
        _ if rounded == greatest.to_string() => format!("just under {greatest}"),
        _ if rounded == least.to_string() => format!("just over {least}"),
        _ => rounded,
    };
    writeln!(out, "  cost ({}): least {least}, mean {mean}, greatest {greatest}", request.model)
}
