//! Reads what a solver prints. Whatever is not exactly an answer is none.

use std::io::{BufRead, Read};

use dashu_int::{IBig, UBig};

/// The most characters of a first line, and of one value with its name.
const LONGEST_LINE: u64 = 200;
const LONGEST_VALUE: u64 = 1 << 17;

#[derive(Debug, PartialEq)]
pub(super) enum Answer {
    Unsatisfiable,
    /// A number or a bit pattern for each unknown.
    Model(Vec<IBig>),
    Unknown,
    /// Its output ended before an answer.
    Nothing,
    Garbage(String),
}

/// The answer to `check-sat`, and if that is `sat`, to a `get-value` of the unknowns.
pub(super) fn read(output: &mut impl BufRead, unknowns: &[String]) -> Answer {
    let mut line = Vec::new();
    while line.trim_ascii().is_empty() {
        line.clear();
        if output.take(LONGEST_LINE).read_until(b'\n', &mut line).unwrap_or(0) == 0 {
            return Answer::Nothing;
        }
    }
    match line.trim_ascii() {
        b"unsat" => Answer::Unsatisfiable,
        b"unknown" => Answer::Unknown,
        b"sat" if unknowns.is_empty() => Answer::Model(Vec::new()),
        b"sat" => {
            let text = bracketed(output.take(LONGEST_VALUE * unknowns.len() as u64));
            model(&text, unknowns).map_or_else(|| garbage(&format!("sat {text}")), Answer::Model)
        }
        other => garbage(&String::from_utf8_lossy(other)),
    }
}

/// Its start, fit to be shown in a line.
fn garbage(text: &str) -> Answer {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    Answer::Garbage(words.chars().take(80).map(|c| if c.is_ascii_graphic() || c == ' ' { c } else { '?' }).collect())
}

/// The text up to the bracket that closes the first.
fn bracketed(output: impl BufRead) -> String {
    let (mut text, mut depth) = (String::new(), 0_i64);
    for byte in output.bytes().map_while(Result::ok) {
        text.push(byte.into());
        depth += i64::from(byte == b'(') - i64::from(byte == b')');
        if byte == b')' && depth <= 0 {
            break;
        }
    }
    text
}

fn model(text: &str, unknowns: &[String]) -> Option<Vec<IBig>> {
    let mut words = text.split(|c: char| c.is_whitespace() || c == '(' || c == ')').filter(|word| !word.is_empty());
    let digits = |digits: &str, radix: u32| UBig::from_str_radix(digits, radix).ok().map(IBig::from);
    let mut value = |unknown: &String| {
        words.next().filter(|name| name == unknown)?;
        match words.next()? {
            "-" => digits(words.next()?, 10).map(|magnitude| -magnitude),
            "_" => digits(words.next()?.strip_prefix("bv")?, 10).filter(|_| words.next().is_some()),
            word if let Some(binary) = word.strip_prefix("#b") => digits(binary, 2),
            word if let Some(hexadecimal) = word.strip_prefix("#x") => digits(hexadecimal, 16),
            word => digits(word, 10),
        }
    };
    unknowns.iter().map(&mut value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_answer_counts() {
        let read = |text: &str| read(&mut text.as_bytes(), &["x2".into(), "x3".into()]);
        let model = |a: i32, b: i32| Answer::Model(vec![a.into(), b.into()]);
        assert_eq!(read("sat\n((x2 #b101)\n (x3 #x1f))\n"), model(5, 31));
        assert_eq!(read("\r\nsat\r\n((x2 (_ bv7 8)) (x3 (- 12)))"), model(7, -12));
        assert_eq!(read("unsat\n(error \"no model\")\n"), Answer::Unsatisfiable);
        assert_eq!(read("\n \n"), Answer::Nothing);
        for text in [
            "(error \"line 3\")\nunsat\n",
            "unsatisfied\n",
            "sat\n((x3 1) (x2 2))",
            "sat\n((x2 1))",
            "sat\n((x2 #b2) (x3 1))",
        ] {
            assert!(matches!(read(text), Answer::Garbage(_)), "{text}");
        }
        assert_eq!(read("\x1b[2Jé\n"), Answer::Garbage("?[2J?".into()));
    }
}
