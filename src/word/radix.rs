//! Words as short text.

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign, UBig};

use super::{Ty, Value, bit_length, wrap};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Radix {
    #[default]
    Hex,
    Bin,
    Dec,
}

/// A value with more bits than this is shortened.
const LONGEST_WHOLE: u64 = 256;
/// So is a list with more elements than this.
const LONGEST_LIST: usize = 64;

impl Value {
    /// The value in `radix`. Hex and binary show the bits of its type, decimal the number that they
    /// stand for. A very long value keeps its ends, its bit length and a digest of all its bits.
    pub(crate) fn brief(&self, radix: Radix) -> String {
        if let Some(elements) = self.elements() {
            return self.brief_list(elements, radix);
        }
        let length = self.word_length().min(self.ty().width(self.bits()));
        let short_negative = self.is_negative() && bit_length(self.signed()) <= LONGEST_WHOLE;
        match radix {
            _ if self.ty() == Ty::Boolean || self.special().is_some() => self.to_string(),
            Radix::Dec if length <= LONGEST_WHOLE || short_negative => self.to_string(),
            _ if length > LONGEST_WHOLE => self.abridged(length),
            Radix::Bin if length > 1 => format!("{:#b}", self.pattern()),
            Radix::Hex if self.pattern() > 9_u8.into() => format!("{:#x}", self.pattern()),
            _ => self.pattern().to_string(),
        }
    }

    fn brief_list(&self, elements: &[Value], radix: Radix) -> String {
        let joined = |part: &[Value]| part.iter().map(|element| element.brief(radix)).collect::<Vec<_>>().join(", ");
        if elements.len() <= LONGEST_LIST {
            return format!("[{}]", joined(elements));
        }
        let mixed = |sum: u64, word: &Value| digest(&(IBig::from(sum) << 64 | IBig::from(digest(word.signed()))));
        let (head, tail) = (joined(&elements[..8]), joined(&elements[elements.len() - 4..]));
        format!("[{head}, .., {tail}][{} elements #{:016x}]", elements.len(), self.words().into_iter().fold(0, mixed))
    }

    /// Works on the signed form, which is short for a huge word of ones.
    fn abridged(&self, length: u64) -> String {
        let below_head = (length.div_ceil(4) - 8) * 4;
        let head = wrap(self.signed() >> below_head as usize, length - below_head, false);
        let tail = (self.signed() & IBig::from(u32::MAX)).unsigned_abs();
        format!("0x{head:x}..{tail:08x}[{length} bits #{:016x}]", digest(self.signed()))
    }
}

/// 64-bit FNV-1a of a sign byte and the magnitude's bytes, lowest first. Stored traces hold it, so
/// it must never change.
pub(crate) fn digest(number: &IBig) -> u64 {
    let (sign, limbs) = number.as_sign_words();
    let magnitude = limbs.iter().flat_map(|limb| limb.to_le_bytes()).take(bit_length(number).div_ceil(8) as usize);
    let bytes = [u8::from(sign == Sign::Negative)].into_iter().chain(magnitude);
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// A number in decimal, in Pascal's `$FF`, `&17` or `%101`, or in C's `0xff`, `0o17` or `0b101`.
/// Underscores may separate its digits.
pub(crate) fn parse_number(text: &str) -> Option<UBig> {
    let prefixes = [("$", 16), ("0x", 16), ("0X", 16), ("&", 8), ("0o", 8), ("%", 2), ("0b", 2), ("0B", 2), ("", 10)];
    let (digits, radix) = prefixes.iter().find_map(|&(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)))?;
    let digits = digits.replace('_', "");
    UBig::from_str_radix(&digits, radix).ok().filter(|_| !digits.starts_with('+'))
}
