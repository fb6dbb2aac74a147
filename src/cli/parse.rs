//! The values of flags.

use std::time::Duration;

use crate::inputs::Shard;
use crate::word::{parse_number, parse_word_length};

/// The most word lengths or values in one list.
const LONGEST_LIST: u128 = 100_000;

#[derive(Clone)]
pub(super) struct List<T>(pub Vec<T>);

/// `1000`, `1_000`, `10^9`, `2^30` or `1e9`.
pub(super) fn count(text: &str) -> Result<u64, String> {
    let plain = |text: &str| u64::try_from(parse_number(text.trim())?).ok();
    let power = |base: u64, exponent: &str| base.checked_pow(plain(exponent)?.try_into().ok()?);
    let number = plain(text).or_else(|| match (text.split_once('^'), text.split_once(['e', 'E'])) {
        (Some((base, exponent)), _) => power(plain(base)?, exponent),
        (_, Some((factor, exponent))) => plain(factor)?.checked_mul(power(10, exponent)?),
        _ => None,
    });
    number.ok_or_else(|| "give a whole number below 2^64, such as 1000, 10^6 or 2^20".into())
}

pub(super) fn positive(text: &str) -> Result<u64, String> {
    Some(count(text)?).filter(|&count| count > 0).ok_or_else(|| "give a number from 1 up".into())
}

pub(super) fn threads(text: &str) -> Result<usize, String> {
    Some(positive(text)?)
        .filter(|&threads| threads <= 1024)
        .map(|threads| threads as usize)
        .ok_or_else(|| "give a number from 1 to 1024".into())
}

/// `4GiB`, `500MB`, `64k` or a number of bytes.
pub(super) fn bytes(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_lowercase();
    let number = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = match &lower.as_bytes()[number.len()..] {
        [] | b"b" => Some(1),
        [prefix, rest @ ..] if let Some(rank) = b"kmgt".iter().position(|known| known == prefix) => match rest {
            b"b" => Some(1000_u64.pow(rank as u32 + 1)),
            b"" | b"i" | b"ib" => Some(1024_u64.pow(rank as u32 + 1)),
            _ => None,
        },
        _ => None,
    };
    let scaled = |unit: u64| match count(number) {
        Ok(whole) => whole.checked_mul(unit),
        Err(_) => number
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|number| (0.0..1e6).contains(number))
            .map(|number| (number * unit as f64) as u64),
    };
    unit.and_then(scaled).ok_or_else(|| "give a size such as 4GiB, 500MB or 65536".into())
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().trim_end_matches('s').parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "give a number of seconds above 0, such as 10 or 0.5".into())
}

pub(super) fn setting(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').filter(|(name, value)| !name.trim().is_empty() && !value.trim().is_empty());
    parts.map(|(name, value)| (name.into(), value.into())).ok_or_else(|| "write NAME=VALUE, such as N=16".into())
}

pub(super) fn shard(text: &str) -> Result<Shard, String> {
    let numbers = text.split_once('/').and_then(|(number, of)| Some((count(number).ok()?, count(of).ok()?)));
    let shard = numbers
        .filter(|&(number, count)| (1..=count).contains(&number))
        .map(|(number, count)| Shard { index: number - 1, count });
    shard.ok_or_else(|| "write I/N with I from 1 to N, such as 2/8".into())
}

pub(super) fn word_length(text: &str) -> Result<u64, String> {
    if text.contains([',', '.']) && word_lengths(text).is_ok() {
        return Err("this command takes one word length; `check`, `prove` and `measure` take lists".into());
    }
    parse_word_length(text)
}

pub(super) fn word_lengths(text: &str) -> Result<List<u64>, String> {
    let lengths = list(text, |item| parse_word_length(item).map(i128::from))?;
    Ok(List(lengths.into_iter().map(|length| length as u64).collect()))
}

/// The lengths of arrays.
pub(super) fn lengths(text: &str) -> Result<List<u64>, String> {
    let lengths = list(text, |item| count(item).map(i128::from))?;
    Ok(List(lengths.into_iter().map(|length| length as u64).collect()))
}

pub(super) fn values(text: &str) -> Result<List<i128>, String> {
    let value = |text: &str| match text.trim().strip_prefix('-') {
        Some(magnitude) => count(magnitude).map(|magnitude| -i128::from(magnitude.min(1 << 63))),
        None => count(text).map(i128::from),
    };
    list(text, value).map(List)
}

/// Items and ranges between commas, without repeats. A range between two written powers of two
/// holds the powers of two; any other holds every number.
fn list(text: &str, item: impl Fn(&str) -> Result<i128, String>) -> Result<Vec<i128>, String> {
    let mut items = Vec::new();
    for part in text.split(',') {
        let (from, to) = part.split_once("..").unwrap_or((part, part));
        let (first, last) = (item(from)?, item(to)?);
        if first > last {
            return Err(format!("`{}` is empty; write the smaller end first", part.trim()));
        }
        if [from, to].iter().all(|end| end.trim().starts_with("2^")) {
            items.extend((first.ilog2()..=last.ilog2()).map(|exponent| 1 << exponent));
        } else if last.abs_diff(first) + (items.len() as u128) < LONGEST_LIST {
            items.extend(first..=last);
        } else {
            return Err(format!(
                "the list is longer than {LONGEST_LIST}; a range such as 2^3..2^20 takes only the powers of two"
            ));
        }
    }
    let mut seen = std::collections::HashSet::new();
    items.retain(|&item| seen.insert(item));
    Ok(items)
}
