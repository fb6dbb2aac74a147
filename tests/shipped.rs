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
    listed["programs"].as_array().unwrap().iter().map(|program| program["name"].as_str().unwrap().into()).collect()
}

#[test]
fn every_contract_holds_but_the_printed_one() {
    for name in names() {
        let ran = wordram(&format!("check {name} -n 1..10,25,32,64,65,100,256 --samples 400 --json"));
        assert_eq!((ran.code, ran.stderr.as_str()), (i32::from(name == "paper/printed"), ""), "{name}: {ran}");
    }
}

#[test]
fn every_contract_is_proved_at_64_bits_but_the_printed_one() {
    for name in names() {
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
