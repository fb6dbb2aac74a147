//! The shipped programs, against the theory and against their own contracts.

use crate::common::wordram;
use dashu_int::UBig;
use serde_json::json;
use wordram::{Compiled, Program, Verdict};

fn bitlen(v: u64) -> u64 {
    (u64::BITS - v.leading_zeros()).into()
}

fn assert_counts(bitcount: &Compiled, n: u64, x: &str, ones: u64) {
    let (run, bound) = (bitcount.run(&[x]).unwrap(), 18 + 17 * bitlen(bitlen(ones)));
    assert_eq!(run.result.unwrap().to_i128(), Some(ones.into()), "{ones} ones at n = {n}");
    assert!(
        run.steps == bound || (run.steps < bound && !n.is_power_of_two()),
        "{} steps for {ones} ones at n = {n}",
        run.steps
    );
}

#[test]
fn bitcount_is_right_on_every_short_word() {
    for n in 1..=12 {
        let bitcount = Program::load("bitcount").unwrap().compile(n).unwrap();
        (0..1_u64 << n).for_each(|x| assert_counts(&bitcount, n, &x.to_string(), x.count_ones().into()));
    }
}

#[test]
fn bitcount_is_right_at_chosen_weights() {
    let program = Program::load("bitcount").unwrap();
    for n in (1..=300).chain([4096, 65_537, 1 << 20]) {
        let bitcount = program.compile(n).unwrap();
        for ones in [0, 1, 2, 7, 8, 127, 128, 32_767, 32_768, n / 2, n - 1, n].into_iter().filter(|&ones| ones <= n) {
            let mut spread = UBig::ZERO;
            (0..ones).for_each(|i| spread.set_bit((i * n / ones) as usize));
            let low = UBig::ones(ones as usize);
            for x in [&low << (n - ones) as usize, low, spread] {
                assert_counts(&bitcount, n, &format!("{x:#x}"), ones);
            }
        }
    }
}

fn names() -> Vec<String> {
    let listed = wordram("list --json").json();
    let names = listed["programs"].as_array().unwrap().iter().map(|program| program["name"].as_str().unwrap());
    // Pseudocode has no word length of its own, and is tested apart.
    names.filter(|name| !name.starts_with("arithmetic/") && *name != "paper/pseudocode").map(String::from).collect()
}

#[test]
fn every_contract_holds_but_the_printed_one() {
    for name in names() {
        // Those of the shelf take longer on each input, and some have many more.
        let scope = match name.split('/').next() {
            Some("classic" | "word") => "-n 1..5,24,64,120,256 --length 0..9,33 --samples 150",
            _ => "-n 1..10,25,32,64,65,100,256 --samples 400",
        };
        let ran = wordram(&format!("check {name} {scope} --json"));
        assert_eq!((ran.code, ran.stderr.as_str()), (i32::from(name == "paper/printed"), ""), "{name}: {ran}");
    }
}

/// What is proved in a moment of the programs for which 64 bits would take longer.
const SMALLER_PROOFS: [(&str, &str); 8] = [
    ("classic/euclid", "-n 4"),
    ("classic/insertion_sort", "-n 6"),
    ("classic/merge_sort", "-n 6"),
    ("classic/quicksort", "-n 6"),
    ("word/edit_distance", "-n 9 --input-bits 1 --length 0..3"),
    ("word/fusion_rank", "-n 16"),
    ("word/packed_sort", "-n 16"),
    ("word/select", "-n 16"),
];

#[test]
fn the_shelf_is_proved_on_short_words() {
    for (name, scope) in SMALLER_PROOFS {
        assert_eq!(wordram(&format!("prove {name} {scope} --json")).json()["checks"][0]["verdict"], "proved", "{name}");
    }
}

#[test]
fn the_shelf_gives_the_textbooks_answers() {
    let result = |call: &str| wordram(&format!("run {call} --quiet")).output().trim().to_owned();
    assert_eq!(result(r#"word/edit_distance '"kitten"' '"sitting"'"#), "3");
    assert_eq!(result("classic/euclid 1071 462"), "21");
    assert_eq!(result("classic/binary_search [1,3,3,8] 3"), "1");
    assert_eq!(result("word/select 0x8000_0100_0000_0011 2"), "40");
    assert_eq!(result("word/fusion_rank 0x7060504030201000 0x41"), "5");
    assert_eq!(result("word/packed_sort 0x0301040105090206"), 0x0906_0504_0302_0101_u64.to_string());
    assert_eq!(result("word/packed_sort 0x0003_7000_0100_0002 --set k=4"), 0x7000_0100_0003_0002_u64.to_string());
}

#[test]
fn every_other_contract_is_proved_at_64_bits_but_the_printed_one() {
    for name in names().into_iter().filter(|name| SMALLER_PROOFS.iter().all(|(smaller, _)| smaller != name)) {
        let expected = if name == "paper/printed" { Verdict::Failed } else { Verdict::Proved };
        for proof in Program::load(&name).unwrap().prove(64).unwrap() {
            assert_eq!(proof.verdict, expected, "{name}");
        }
    }
}

#[test]
fn the_printed_listing_fails_from_eight_ones_up() {
    let found = &wordram("check paper/printed --json").json()["checks"][0]["counterexample"];
    assert_eq!((&found["args"], &found["result"], &found["steps"]), (&json!(["255"]), &json!("12"), &json!(68)));
    let proof = &wordram("prove paper/printed -n 32 --input-bits 16 --json").json()["checks"][0];
    assert_eq!((&proof["failing"], &proof["counterexample"]["args"]), (&json!("39202"), &json!(["255"])));
    let mended = &wordram("check paper/mended -n 32 --input-bits 16 --json").json()["checks"][0];
    assert_eq!((&mended["verdict"], &mended["inputs"]), (&json!("exhausted"), &json!("65536")));
}

#[test]
fn bitcounts_distribution_is_made_of_binomial_sums() {
    let mut inputs = [0_u128; 4];
    let mut binomial = 1;
    for ones in 0..=64 {
        inputs[bitlen(bitlen(ones)) as usize] += binomial;
        binomial = binomial * u128::from(64 - ones) / u128::from(ones + 1);
    }
    let expected: serde_json::Map<_, _> =
        (0..).zip(inputs).map(|(r, inputs)| ((18 + 17 * r).to_string(), json!(inputs.to_string()))).collect();
    assert_eq!(wordram("prove bitcount --json").json()["checks"][0]["steps"], json!(expected));
}

#[test]
fn a_listed_source_is_the_program() {
    for name in names() {
        let source = wordram(&format!("list {name}")).output().to_owned();
        assert_eq!(crate::common::fed("compile -", source).output(), wordram(&format!("compile {name}")).output());
    }
}
