//! Input, output and random numbers, as Free Pascal has them.

use std::io::{self, BufRead};

use dashu_int::{IBig, UBig};
use rand_mt::Mt;

use super::{Fault, Host, Reason, State};
use crate::isa::{Code, Digits, Input, Item, Reg};
use crate::word::{Ty, Value, Words, bit_length, parse_number};

/// The most characters of one number in the input.
const LONGEST_NUMBER: usize = 16 << 20;

impl<V: Clone + Default> State<V> {
    pub(super) fn print<W: Words<Word = V>>(
        &self,
        code: &Code,
        words: &W,
        host: &mut dyn Host,
        item: &Item,
        width: Option<Reg>,
    ) -> Result<(), Reason> {
        if !host.listens() {
            // Output that nobody wants is not formatted, but it faults as it would.
            let shown = match *item {
                Item::Text(_) => [None, None],
                Item::Number(number) => [Some(number), None],
                Item::Digits { of, count, .. } => [Some(of), Some(count)],
            };
            return shown.into_iter().chain([width]).flatten().try_for_each(|name| self.read(code, name).map(drop));
        }
        let columns = |register: Reg| {
            let count = self.value(code, words, register)?;
            let count = if count.is_negative() { 0 } else { u64::try_from(count.number()).unwrap_or(u64::MAX) };
            self.make_room(words, count).map(|()| count as usize)
        };
        let text = match *item {
            Item::Text(ref text) => text.to_string(),
            Item::Number(number) => self.value(code, words, number)?.to_string().to_uppercase(),
            Item::Digits { style, of, count } => {
                digits(style, &self.value(code, words, of)?.pattern(), columns(count)?)
            }
        };
        let padding = width.map_or(Ok(0), columns)?.saturating_sub(text.chars().count());
        Ok(host.write(&(" ".repeat(padding) + &text))?)
    }

    pub(super) fn scan<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        host: &mut dyn Host,
        to: Reg,
        what: Input,
    ) -> Result<(), Reason> {
        let mut nothing = io::empty();
        let input = host.input().unwrap_or(&mut nothing);
        let number = match what {
            Input::EndOfFile => input.fill_buf()?.is_empty().into(),
            Input::EndOfLine => matches!(input.fill_buf()?, [] | [b'\r' | b'\n', ..]).into(),
            Input::Number => read_number(input, code[to].ty, code.bits)?,
        };
        self.write(code, words, to, words.word(&number)?)
    }

    pub(super) fn seed<W: Words<Word = V>>(&mut self, code: &Code, words: &W, seed: Reg) -> Result<(), Reason> {
        let seed = self.value(code, words, seed)?.number() & IBig::from(u32::MAX);
        self.random = Some(Box::new(Mt::new(u32::try_from(seed).unwrap_or_default())));
        Ok(())
    }

    /// Scales 32 random bits to the bound, as Free Pascal does, or more for a longer bound.
    pub(super) fn draw<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        to: Reg,
        bound: Reg,
    ) -> Result<(), Reason> {
        let bound = self.value(code, words, bound)?.number();
        let bound = &bound + IBig::from(bound < IBig::ZERO);
        let draws = if bit_length(&bound) < 32 { 1 } else { bit_length(&bound).div_ceil(32) as usize + 1 };
        let random = self.random.get_or_insert_with(|| Box::new(Mt::new(0)));
        let fraction: Vec<u8> = (0..draws).flat_map(|_| random.next_u32().to_le_bytes()).collect();
        self.write(code, words, to, words.word(&((bound * UBig::from_le_bytes(&fraction)) >> (32 * draws)))?)
    }
}

fn digits(style: Digits, pattern: &UBig, count: usize) -> String {
    let all = match style {
        Digits::IntToHex | Digits::HexStr => format!("{pattern:X}"),
        Digits::OctStr => format!("{pattern:o}"),
        Digits::BinStr => format!("{pattern:b}"),
    };
    let dropped = if style == Digits::IntToHex { 0 } else { all.len().saturating_sub(count) };
    "0".repeat(count.saturating_sub(all.len())) + &all[dropped..]
}

/// Consumes bytes while `wanted` accepts them.
fn consume_while(input: &mut dyn BufRead, mut wanted: impl FnMut(u8) -> bool) -> io::Result<()> {
    while input.fill_buf()?.first().is_some_and(|&byte| wanted(byte)) {
        input.consume(1);
    }
    Ok(())
}

/// The next number, or 0 at the end of the input.
fn read_number(input: &mut dyn BufRead, ty: Ty, n: u64) -> Result<IBig, Reason> {
    let mut token = Vec::new();
    consume_while(input, |byte| byte.is_ascii_whitespace() || byte == 0x1a)?;
    consume_while(input, |byte| {
        let more = byte > b' ' && token.len() < LONGEST_NUMBER;
        token.extend(more.then_some(byte));
        more
    })?;
    if token.is_empty() && input.fill_buf()?.is_empty() {
        return Ok(IBig::ZERO);
    }
    let text = String::from_utf8_lossy(&token);
    let text = text.trim_start_matches('\u{feff}');
    let number = match text.strip_prefix('-') {
        Some(digits) => parse_number(digits).map(|magnitude| -magnitude),
        None => parse_number(text.strip_prefix('+').unwrap_or(text)).map(IBig::from),
    };
    let fits = |number: &IBig| Value::fitting(number, ty, n).is_some();
    Ok(number.filter(fits).ok_or_else(|| Fault::Input { text: text.into(), ty: ty.to_string() })?)
}

pub(super) fn skip_line(host: &mut dyn Host) -> io::Result<()> {
    let Some(input) = host.input() else { return Ok(()) };
    consume_while(input, |byte| byte != b'\n' && byte != b'\r')?;
    for end in [b'\r', b'\n'] {
        if input.fill_buf()?.first() == Some(&end) {
            input.consume(1);
        }
    }
    Ok(())
}
