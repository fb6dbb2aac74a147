//! How a number is written, as a conversion of `printf` says it.

use std::fmt;

/// A conversion without its width and its length, such as `%#.4x`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conversion {
    /// Of `-+ #0`.
    flags: String,
    /// The least number of digits.
    precision: Option<u16>,
    /// One of `d u x X o b c`.
    style: char,
}

impl Conversion {
    pub fn new(flags: &str, precision: Option<u16>, style: char) -> Option<Conversion> {
        let is_known = flags.chars().all(|flag| "-+ #0".contains(flag)) && "duxXobc".contains(style);
        is_known.then(|| Conversion { flags: flags.into(), precision, style })
    }

    pub fn parse(text: &str) -> Option<Conversion> {
        let mut rest = text.strip_prefix('%')?.chars();
        let style = rest.next_back()?;
        match rest.as_str().split_once('.') {
            Some((flags, precision)) => Conversion::new(flags, Some(precision.parse().ok()?), style),
            None => Conversion::new(rest.as_str(), None, style),
        }
    }

    /// The text of a number, filled to `width`; on its right if that is negative.
    pub fn apply(&self, number: &dashu_int::IBig, width: i64) -> String {
        let has = |flag: char| self.flags.contains(flag);
        let (sign, magnitude) = number.clone().into_parts();
        let (prefix, digits) = match self.style {
            'c' => ("", char::from(u8::try_from(&magnitude).unwrap_or(b'?')).to_string()),
            'x' => ("0x", format!("{magnitude:x}")),
            'X' => ("0X", format!("{magnitude:X}")),
            'b' => ("0b", format!("{magnitude:b}")),
            'o' => ("", format!("{magnitude:o}")),
            _ => ("", magnitude.to_string()),
        };
        let mut digits = match self.precision.filter(|_| self.style != 'c') {
            Some(0) if magnitude.is_zero() => String::new(),
            Some(least) => format!("{digits:0>0$}", usize::from(least)),
            None => digits,
        };
        if self.style == 'o' && has('#') && !digits.starts_with('0') {
            digits.insert(0, '0');
        }
        let prefix = match self.style {
            'd' if sign == dashu_int::Sign::Negative => "-",
            'd' if has('+') => "+",
            'd' if has(' ') => " ",
            _ if has('#') && !magnitude.is_zero() => prefix,
            _ => "",
        };
        let room = (width.unsigned_abs() as usize).saturating_sub(prefix.len() + digits.chars().count());
        match () {
            () if has('-') || width < 0 => [prefix, &digits, &" ".repeat(room)].concat(),
            () if has('0') && self.precision.is_none() => [prefix, &"0".repeat(room), &digits].concat(),
            () => [&" ".repeat(room), prefix, &digits].concat(),
        }
    }
}

impl fmt::Display for Conversion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let precision = self.precision.map(|digits| format!(".{digits}")).unwrap_or_default();
        write!(f, "%{}{precision}{}", self.flags, self.style)
    }
}
