//! Free Pascal 3.2.2 on x86-64 is the referee at n = 64. It must be installed for the ignored tests;
//! the others hold wordram to the outputs that those tests hold Free Pascal to.

use std::fmt::Write;
use std::process::Command;

use crate::common::{Folder, binary, files, finish};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

const INPUT: &str = "3\n10 -20\r\n$1F  trailing words\n7 8\n9\n";

fn free_pascal(source: &str) -> String {
    let folder = Folder::with(&[("subject.pas", source.as_bytes())]);
    let compiled =
        finish(Command::new("fpc").args(["-O-", "-Sc", "-Sa", "-v0e", "subject.pas"]).current_dir(folder.path("")), "");
    assert_eq!(compiled.code, 0, "{compiled}");
    finish(&mut Command::new(folder.path("subject")), INPUT).output().into()
}

fn wordram(source: &str, file: &str) -> String {
    let folder = Folder::with(&[(file, source.as_bytes())]);
    finish(binary().args(["run", "--quiet"]).arg(folder.path(file)), INPUT).output().into()
}

/// Each program under `tests/pascal`, with the output stored beside it.
fn programs() -> impl Iterator<Item = (String, String, String)> {
    let read = |path: &std::path::Path| std::fs::read_to_string(path).unwrap();
    let paths = files("tests/pascal").into_iter().filter(|path| path.extension().unwrap() == "pas");
    paths.map(move |path| (path.display().to_string(), read(&path), read(&path.with_extension("out"))))
}

#[test]
fn programs_print_what_free_pascal_printed() {
    for (name, source, expected) in programs() {
        assert_eq!(wordram(&source, "subject.pas"), expected, "{name}");
        let assembly = crate::common::fed("compile -", &source).output().to_owned();
        assert_eq!(wordram(&assembly, "subject.wra"), expected, "{name}, compiled");
    }
}

#[test]
#[ignore = "needs Free Pascal"]
fn the_stored_outputs_are_free_pascals() {
    for (name, source, expected) in programs() {
        assert_eq!(free_pascal(&source), expected, "{name}");
    }
}

const TYPES: [&str; 8] = ["byte", "shortint", "word", "smallint", "cardinal", "longint", "qword", "int64"];

struct Generator(ChaCha8Rng);

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn variable(&mut self) -> String {
        format!("{}{}", self.pick(&TYPES), self.below(3))
    }

    fn literal(&mut self) -> String {
        self.pick(&[
            "2",
            "3",
            "7",
            "100",
            "200",
            "255",
            "256",
            "40000",
            "$FFFF",
            "70000",
            "$7FFFFFFF",
            "$80000000",
            "$FFFFFFFF",
            "$100000000",
            "(-2)",
            "(-200)",
            "(-70000)",
            "(-5000000000)",
            "$7FFFFFFFFFFFFFFF",
        ])
        .into()
    }

    /// Free Pascal folds these by rules of their own.
    fn constant(&mut self) -> String {
        let (ty, literal, small) = (self.pick(&TYPES), self.literal(), self.pick(&["2", "3", "24", "31"]));
        match self.below(6) {
            0 => format!("{ty}({literal})"),
            1 => format!("(not {ty}({literal}))"),
            2 => format!("({ty}({literal}) {} {small})", self.pick(&["shl", "shr", "and", "or", "div"])),
            3 => format!("{}({ty})", self.pick(&["low", "high", "sizeof"])),
            4 => format!("(not {literal})"),
            _ => format!("({literal} {} {small})", self.pick(&["shl", "shr", "xor", "div", "mod", "-"])),
        }
    }

    fn printed(&mut self, depth: usize) -> String {
        let (a, relation) = (self.expression(depth), self.pick(&["<", "<=", ">", ">=", "=", "<>"]));
        match self.below(12) {
            0 => format!("{a} {relation} {}", self.literal()),
            1 => format!("{} {relation} {}", self.variable(), self.expression(depth - 1)),
            2 => self.constant(),
            3 => format!("{}({a}, {})", self.pick(&["HexStr", "BinStr", "IntToHex"]), 1 + self.below(20)),
            4 => {
                let ty = self.pick(&TYPES);
                format!("not {}({ty}0, {ty}1)", self.pick(&["min", "max"]))
            }
            _ => a,
        }
    }

    /// An expression that is not constant, and steers clear of the differences that the manual lists.
    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.variable();
        }
        let deeper = self.below(depth);
        let (a, mut b) = (self.expression(depth - 1), self.expression(deeper));
        if self.below(3) == 0 {
            b = self.literal();
        }
        match self.below(16) {
            0..=3 => format!("({a} {} {b})", self.pick(&["+", "-", "*", "and", "or", "xor"])),
            4 | 5 => format!("({b} {} {a})", self.pick(&["+", "-", "*", "and", "or", "xor"])),
            6 => format!(
                "({a} {} {})",
                self.pick(&["div", "mod"]),
                self.pick(&["3", "10", "256", "1000003", "$100000001", "(-7)"])
            ),
            7 => format!("({b} {} {}divisor)", self.pick(&["div", "mod"]), self.pick(&TYPES)),
            8 => format!("({a} {} {})", self.pick(&["shl", "shr"]), self.pick(&["1", "7", "8", "16", "31", "count"])),
            9 if self.below(4) == 0 => format!("({a} and not {})", self.literal()),
            9 => format!("(not {a})"),
            10 => format!("(-{a})"),
            11 => format!("{}({a})", self.pick(&TYPES)),
            12 => format!("({a} {} {})", self.pick(&["+", "-", "or", "xor"]), self.constant()),
            13 => format!("{}({})", self.pick(&["abs", "sqr", "succ", "pred", "lo", "hi"]), self.variable())
                .replace("abs(qword", "abs(int64"),
            14 => {
                let (name, ty) =
                    [("Byte", "byte"), ("Word", "word"), ("DWord", "cardinal"), ("QWord", "qword")][self.below(4)];
                match self.pick(&["PopCnt", "Bsr", "Bsf", "Rol", "Ror"]) {
                    "PopCnt" => format!("PopCnt({ty}({a}))"),
                    scan @ ("Bsr" | "Bsf") => format!("{scan}{name}({ty}({a}))"),
                    rotation => format!("{rotation}{name}({ty}({a}), count)"),
                }
            }
            _ => {
                let ty = self.pick(&["shortint", "smallint", "longint", "int64"]);
                format!("Sar{ty}({ty}({a}), {})", self.below(8))
            }
        }
    }

    /// A program that prints each expression for several sets of values.
    fn program(&mut self, expressions: &[String]) -> String {
        let mut text = "{$mode objfpc}\nuses math, sysutils;\nvar count: byte;\n".to_owned();
        TYPES.iter().for_each(|ty| writeln!(text, "{ty}0, {ty}1, {ty}2, {ty}divisor: {ty};").unwrap());
        for (number, chunk) in expressions.chunks(50).enumerate() {
            let lines: String = chunk.iter().map(|expression| format!("writeln({expression});\n")).collect();
            writeln!(text, "procedure part{number}; begin\n{lines}end;").unwrap();
        }
        text += "begin\n";
        for _ in 0..ROUNDS {
            for ty in TYPES {
                for number in 0..3 {
                    let value = [
                        0,
                        1,
                        -1,
                        self.0.next_u64() as i64,
                        self.0.next_u64() as i64,
                        (self.0.next_u64() as i64) >> self.below(64),
                    ][self.below(6)];
                    writeln!(text, "{ty}{number} := {ty}({value});").unwrap();
                }
                // Even and not zero, so that no quotient overflows.
                writeln!(text, "{ty}divisor := {ty}({});", (self.0.next_u64() as i64) >> self.below(64) & !3 | 2)
                    .unwrap();
            }
            writeln!(text, "count := {};", self.below(32)).unwrap();
            (0..expressions.len().div_ceil(50)).for_each(|number| writeln!(text, "part{number};").unwrap());
        }
        text + "end.\n"
    }
}

const ROUNDS: usize = 6;

#[test]
#[ignore = "needs Free Pascal"]
fn mixed_expressions_have_free_pascals_values() {
    let mut differences = Vec::new();
    for seed in 0..12 {
        let mut generator = Generator(ChaCha8Rng::seed_from_u64(seed));
        let expressions: Vec<String> = (0..1500).map(|number| generator.printed(1 + number % 3)).collect();
        let source = generator.program(&expressions);
        let (expected, actual) = (free_pascal(&source), wordram(&source, "subject.pas"));
        assert_eq!([expected.lines().count(), actual.lines().count()], [expressions.len() * ROUNDS; 2]);
        let lines = expressions.iter().cycle().zip(expected.lines().zip(actual.lines()));
        differences.extend(
            lines
                .filter(|(_, (expected, actual))| expected != actual)
                .map(|(expression, (expected, actual))| (expression.clone(), format!("{expected}, not {actual}"))),
        );
    }
    differences.sort_by_key(|(expression, _)| (expression.len(), expression.clone()));
    differences.dedup_by_key(|(expression, _)| expression.clone());
    let shortest: Vec<String> =
        differences.iter().take(60).map(|(expression, values)| format!("{expression} is {values}")).collect();
    assert!(differences.is_empty(), "{} differences:\n{}", differences.len(), shortest.join("\n"));
}
