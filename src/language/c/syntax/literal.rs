//! The values of numbers, characters and strings.

use dashu_int::UBig;

use super::ast::Literal;
use super::left_out;
use crate::source::{Name, SourceError, SourceResult};

pub(crate) fn number(Name { text, span }: &Name) -> SourceResult<Literal> {
    let lower = text.replace('\'', "").to_lowercase();
    let (radix, rest) = match lower.as_bytes() {
        [b'0', b'x', ..] => (16, &lower[2..]),
        [b'0', b'b', ..] => (2, &lower[2..]),
        [b'0', ..] => (8, &lower[..]),
        _ => (10, &lower[..]),
    };
    if rest.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        return Err(left_out("floating-point numbers", *span));
    }
    let digits = rest.trim_end_matches(['u', 'l', 'z']);
    let suffix = &rest[digits.len()..];
    let is_suffix = ["", "u", "l", "ul", "lu", "ll", "ull", "llu", "z", "uz", "zu"].contains(&suffix);
    let is_plain = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let value = UBig::from_str_radix(digits, radix).ok().filter(|_| is_suffix && is_plain).ok_or_else(|| {
        SourceError::new(*span, format!("`{text}` is not a number"))
            .help("write numbers as 255, 0xFFu, 0b1010 or 1ull; a leading 0 makes one octal")
    })?;
    Ok(Literal {
        value,
        is_decimal: radix == 10,
        is_unsigned: suffix.contains('u'),
        is_long: suffix.contains(['l', 'z']),
    })
}

/// A character constant has the value of a `char`, which is signed.
pub(crate) fn character(token: &Name) -> SourceResult<i64> {
    match bytes(token)?[..] {
        [byte] => Ok((byte as i8).into()),
        _ => {
            Err(SourceError::new(token.span, "a character constant must be one byte")
                .help("write its code as a number"))
        }
    }
}

/// What stands between the quotes.
pub(crate) fn bytes(Name { text, span }: &Name) -> SourceResult<Vec<u8>> {
    let (mut rest, mut bytes) = (&text.as_bytes()[1..text.len() - 1], Vec::new());
    let bad = || {
        SourceError::new(*span, "this has an escape that stands for no byte").help("write a backslash itself as `\\\\`")
    };
    while let Some(&first) = rest.split_off_first() {
        if first != b'\\' {
            bytes.push(first);
            continue;
        }
        let (radix, most) = match rest.first().ok_or_else(bad)? {
            b'0'..=b'7' => (8, 3),
            b'x' => rest.split_off_first().map(|_| (16, usize::MAX)).ok_or_else(bad)?,
            &letter => {
                rest = &rest[1..];
                let named = b"abefnrtv\\'\"?".iter().position(|&known| known == letter);
                if letter != b'\n' {
                    bytes.push(b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?"[named.ok_or_else(bad)?]);
                }
                continue;
            }
        };
        let length = rest.iter().take(most).take_while(|&&digit| char::from(digit).is_digit(radix)).count();
        let digits = String::from_utf8_lossy(rest.split_off(..length).unwrap_or_default());
        bytes.push(u8::from_str_radix(&digits, radix).map_err(|_| bad())?);
    }
    Ok(bytes)
}
