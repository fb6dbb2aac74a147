use super::{MAX_BITS, parse_number};

/// A word length, written as `64` or `2^20`.
pub(crate) fn parse_word_length(text: &str) -> Result<u64, String> {
    let number = |text: &str| u64::try_from(parse_number(text.trim())?).ok();
    let bits = match text.trim().strip_prefix("2^") {
        Some(exponent) => number(exponent).and_then(|exponent| 1_u64.checked_shl(exponent.try_into().ok()?)),
        None => number(text),
    };
    bits.filter(|bits| (1..=MAX_BITS).contains(bits)).ok_or_else(|| {
        format!("`{}` is not a word length; give a number from 1 to 2^32, such as 64 or 2^20", text.trim())
    })
}
