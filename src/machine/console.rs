//! Input, output and random numbers, as Free Pascal has them.

use std::io::{self, BufRead};

use dashu_int::{IBig, UBig};
use rand_mt::Mt;

use super::{Fault, Host, Reason, State};
use crate::isa::{Code, Digits, Input, Item, Reg};
use crate::word::{Ty, Value, Words, bit_length, decimal_scratch, parse_number};

/// The most characters of one number in the input.
const LONGEST_NUMBER: usize = 16 << 20;
/// Printing so many bits takes no memory worth counting.
const SHORT_BITS: u64 = 128;

impl<V: Clone + Default> State<V> {
    pub(super) fn print<W: Words<Word = V>>(
        &mut self,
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
                Item::Number(number) | Item::Formatted(_, number) => [Some(number), None],
                Item::Digits { of, count, .. } => [Some(of), Some(count)],
            };
            return shown.into_iter().chain([width]).flatten().try_for_each(|name| self.read(code, name).map(drop));
        }
        let columns = |register: Reg| {
            let count = self.value(code, words, register)?;
            let count = if count.is_negative() { 0 } else { count.to_i128().unwrap_or(i128::MAX) };
            Ok::<u64, Reason>(count.try_into().unwrap_or(u64::MAX))
        };
        let mut text = match *item {
            Item::Formatted(ref conversion, of) => {
                let signed_width = width.map(|width| self.value(code, words, width)).transpose()?;
                let width = signed_width
                    .map_or(0, |width| width.to_i128().and_then(|width| width.try_into().ok()).unwrap_or(i64::MAX));
                let of = self.value(code, words, of)?;
                self.borrow_room(
                    words,
                    width.unsigned_abs().saturating_add(3 * of.word_length().saturating_sub(SHORT_BITS)),
                )?;
                conversion.apply(&of.number(), width)
            }
            Item::Text(ref text) => text.to_string(),
            Item::Number(number) => {
                let number = self.value(code, words, number)?;
                self.borrow_room(words, decimal_scratch(number.magnitude_length().saturating_sub(SHORT_BITS)))?;
                number.to_string()
            }
            Item::Digits { style, of, count } => {
                let (of, count) = (self.value(code, words, of)?, columns(count)?);
                // At most a digit for each bit, in a string that grows, and then again with its zeros.
                self.borrow_room(words, count.saturating_add(3 * of.word_length().saturating_sub(SHORT_BITS)))?;
                digits(style, &of.pattern(), count as usize)
            }
        };
        if let Item::Number(_) = item {
            text.make_ascii_uppercase();
        }
        let padding = width.map_or(Ok(0), columns)?.saturating_sub(text.chars().count() as u64);
        // The padded text, and the host's copy of it.
        self.borrow_room(words, padding.saturating_add(text.len() as u64).saturating_mul(2))?;
        host.write(&padded(' ', padding as usize, &text))?;
        self.output_bytes = host.kept();
        self.make_room(words, 0)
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
            Input::EndOfFile => waiting(input)?.is_empty().into(),
            Input::EndOfLine => matches!(waiting(input)?, [] | [b'\r' | b'\n', ..]).into(),
            Input::Number => read_number(input, code[to].ty, code.bits)?,
        };
        self.write(code, words, to, words.word(&number)?)
    }

    pub(super) fn seed<W: Words<Word = V>>(&mut self, code: &Code, words: &W, seed: Reg) -> Result<(), Reason> {
        let seed = self.value(code, words, seed)?;
        // A long word's low bits are those of its signed form, which is short for a word of ones.
        let seed = if code.bits < 32 { seed.number() } else { seed.signed() & IBig::from(u32::MAX) };
        self.random = Some(Box::new(Mt::new(i64::try_from(seed).unwrap_or_default() as u32)));
        Ok(())
    }

    /// As Free Pascal does, scales 32 random bits to the bound, or takes 63 modulo a bound of a 64-bit type.
    /// A longer word gets more.
    pub(super) fn draw<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        to: Reg,
        bound: Reg,
    ) -> Result<(), Reason> {
        let bound = self.value(code, words, bound)?;
        if let Ty::Sized { bits: 64, .. } = bound.ty() {
            let random = self.random.get_or_insert_with(|| Box::new(Mt::new(0)));
            let [low, high] = [random.next_u32(), random.next_u32()].map(i64::from);
            let (drawn, bound) = ((high << 32 | low) & i64::MAX, bound.to_i128().unwrap_or_default() as i64);
            return self.write(code, words, to, words.word(&drawn.checked_rem(bound).unwrap_or(0).into())?);
        }
        // Its product with a fraction as long takes about as much as its digits would.
        self.borrow_room(words, decimal_scratch(bound.magnitude_length().saturating_sub(SHORT_BITS)))?;
        let bound = bound.number();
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
    padded('0', count.saturating_sub(all.len()), &all[dropped..])
}

fn padded(filler: char, count: usize, text: &str) -> String {
    let mut padded = String::with_capacity(count + text.len());
    padded.extend(std::iter::repeat_n(filler, count));
    padded + text
}

/// The input that comes next; nothing at its end.
fn waiting(input: &mut dyn BufRead) -> Result<&[u8], Reason> {
    input.fill_buf().map_err(|error| Reason::Unreadable(error.kind()))
}

/// Consumes bytes while `wanted` accepts them.
fn consume_while(input: &mut dyn BufRead, mut wanted: impl FnMut(u8) -> bool) -> Result<(), Reason> {
    while waiting(input)?.first().is_some_and(|&byte| wanted(byte)) {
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
    if token.is_empty() && waiting(input)?.is_empty() {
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

pub(super) fn skip_line(host: &mut dyn Host) -> Result<(), Reason> {
    let Some(input) = host.input() else { return Ok(()) };
    consume_while(input, |byte| byte != b'\n' && byte != b'\r')?;
    for end in [b'\r', b'\n'] {
        if waiting(input)?.first() == Some(&end) {
            input.consume(1);
        }
    }
    Ok(())
}
