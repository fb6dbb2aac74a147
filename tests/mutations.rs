//! A short, seeded stand-in for the fuzzer: no damage to a listing or its assembly causes a panic.

use crate::common::exercise::exercise;
use proptest::prelude::*;
use proptest::sample::{Index, select};

fn originals() -> Vec<String> {
    let paths = ["tests/pascal", "tests/c/programs", "programs/hacks", "programs/asm"]
        .into_iter()
        .flat_map(crate::common::files);
    let sources = paths.filter(|path| path.extension().unwrap() != "out");
    let texts: Vec<String> = sources.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let compile = |text: &String| {
        wordram::Program::from_text("text", text)
            .unwrap()
            .compile(if text.contains("int128") { 128 } else { 64 })
            .unwrap()
            .assembly()
    };
    let compiled: Vec<String> = texts.iter().map(compile).collect();
    [texts, compiled].concat()
}

fn pseudocode() -> Vec<String> {
    let paths =
        ["tests/pseudocode", "programs/arithmetic", "programs/paper"].into_iter().flat_map(crate::common::files);
    let sources = paths.filter(|path| ["tex", "algo"].iter().any(|ending| path.extension().unwrap() == *ending));
    sources.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// The text, cut after each of `ends`, with some pieces deleted or replaced by others.
fn damaged(text: &str, ends: &[char], edits: Vec<(Index, Index, bool)>) -> String {
    let mut words: Vec<&str> = text.split_inclusive(ends).collect();
    for (place, other, deletes) in edits {
        let (place, other) = (place.index(words.len()), *other.get(&words));
        words[place] = if deletes { "" } else { other };
    }
    words.concat()
}

proptest! {
    #![proptest_config(crate::common::seeded(1500))]

    #[test]
    fn a_damaged_text_is_refused_or_runs_like_its_compiled_form(
        text in select(originals()),
        edits in prop::collection::vec(any::<(Index, Index, bool)>(), 1..3),
    ) {
        exercise(&damaged(&text, &[' ', '\n', '(', '['], edits));
    }

    #[test]
    fn damaged_pseudocode_is_refused_or_runs_like_what_show_prints(
        text in select(pseudocode()),
        edits in prop::collection::vec(any::<(Index, Index, bool)>(), 1..4),
    ) {
        exercise(&damaged(&text, &[' ', '\n', '(', '[', '{', '}', '$'], edits));
    }
}
