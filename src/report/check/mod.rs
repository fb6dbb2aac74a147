//! The verdicts of `check` and `prove`.

mod counterexample;
mod json;

use std::collections::BTreeMap;
use std::io::{self, Write};

use dashu_int::UBig;
use dashu_int::ops::{BitTest, PowerOfTwo};

pub(crate) use json::json;
pub(super) use json::whole;

use super::{grouped, table};
use crate::check::{Census, Check, Verdict};
use crate::inputs::Shard;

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

/// Which inputs a verdict is about, in the words that follow their number.
fn scope(check: &Check, request: &Request) -> String {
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
    scope
}

pub(crate) fn text(out: &mut dyn Write, check: &Check, request: &Request) -> io::Result<()> {
    let inputs = match check.is_counted {
        true => format!("{} input{}", many(&check.inputs), if check.inputs.is_one() { "" } else { "s" }),
        false => "inputs".into(),
    };
    let scope = scope(check, request);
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
        counterexample::text(out, check, found, request)?;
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
