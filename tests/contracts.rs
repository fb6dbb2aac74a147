//! `check` and `prove` on listings with known faults.

use crate::common::{Folder, fed, wordram};
use serde_json::{Value, json};

/// The exit code and the first entry of the report.
fn judged(command: &str, source: &str, options: &str) -> (i32, Value) {
    let ran = fed(&format!("{command} - {options} --json"), source);
    (ran.code, ran.json()["checks"][0].clone())
}

/// The identity, but for a fault that strikes when `condition` holds.
fn planted(condition: &str) -> String {
    format!("{{@ ensures result = x }} function f(x: unsigned): unsigned; begin f := x + ord({condition}) end;")
}

fn counterexample(source: &str, options: &str) -> Value {
    let (code, check) = judged("check", source, options);
    assert_eq!((code, &check["verdict"]), (1, &json!("failed")), "{source}");
    check["counterexample"]["args"].clone()
}

#[test]
fn sampling_finds_planted_faults_and_shrinks_them() {
    for n in [64, 1000, 1 << 16] {
        let power = |k: usize| dashu_int::UBig::ONE << k;
        for (condition, least) in [
            ("x + 1 = 0", power(n) - 1_u8),
            ("x = e[n - 1]", power(n - 1)),
            ("integer(x) < 0", power(n - 1)),
            ("(ones(x) = 3) and (x > e[40])", power(40) + 3_u8),
            ("ones(x) = 31", power(31) - 1_u8),
            ("x = 123456789", 123_456_789_u32.into()),
            ("x > 5000", 5001_u32.into()),
        ] {
            assert_eq!(
                counterexample(&planted(condition), &format!("-n {n}")),
                json!([least.to_string()]),
                "{condition} at n = {n}"
            );
        }
    }
}

#[test]
fn sampling_finds_a_broken_step_bound() {
    let found =
        &wordram("check popcount/wegner --ensures 'steps <= 4 + 5 * 62' --json").json()["checks"][0]["counterexample"];
    assert_eq!((&found["args"][0], &found["sides"]), (&json!((u64::MAX >> 1).to_string()), &json!(["319", "314"])));
}

#[test]
fn sampling_tries_equal_and_nearly_equal_arguments() {
    let source = |condition| {
        format!(
            "{{@ ensures result }} function f(x, y: unsigned): boolean; begin f := (ones(x) < 20) or (ones(x) > 40) or not ({condition}) end;"
        )
    };
    assert_eq!(counterexample(&source("x = y"), ""), json!(["1048575", "1048575"]));
    assert_eq!(judged("check", &source("x = y + 1"), "").0, 1);
}

#[test]
fn the_32_bit_round_up_fails_above_2_to_the_32() {
    let source = "{@ requires (x > 0) and (x <= e[63]) } {@ ensures ones(result) = 1 }
        function f(x: unsigned): unsigned; begin x := x - 1;
        x := x or x shr 1; x := x or x shr 2; x := x or x shr 4; x := x or x shr 8; x := x or x shr 16; f := x + 1 end;";
    assert_eq!(counterexample(source, ""), json!(["4294967297"]));
}

#[test]
fn the_suggested_trace_command_shows_the_failure() {
    for (condition, n) in [("x + 1 = 0", 5000), ("x = e[n - 1] + 1", 200), ("ones(x) = n - 1", 300)] {
        let folder = Folder::with(&[("it's mine.pas", planted(condition).as_bytes())]);
        let report = folder.wordram(&format!("check \"it's mine.pas\" -n {n}")).stdout;
        let command = report.lines().find_map(|line| line.strip_prefix("  trace ")).unwrap();
        assert!(command.len() < 120 && folder.shell(command).output().contains("is true"), "{command}");
    }
}

#[test]
fn a_proof_finds_the_one_bad_input() {
    let (code, proof) = judged("prove", &planted("x xor (x shr 7) = $9E3779B97F4A7C15"), "");
    assert_eq!((code, &proof["failing"]), (1, &json!("1")));
    let x: u64 = proof["counterexample"]["args"][0].as_str().unwrap().parse().unwrap();
    assert_eq!(x ^ (x >> 7), 0x9E37_79B9_7F4A_7C15);
}

#[test]
fn a_general_product_is_undecided() {
    let source = "{@ ensures result = unsigned(y * x) } function f(x, y: unsigned): unsigned; begin f := x * y end;";
    for (limit, reason) in [("--max-memory 8MiB", "--max-memory"), ("--timeout 0.2", "time limit")] {
        let (code, proof) = judged("prove", source, &format!("--method diagrams {limit}"));
        assert_eq!((code, &proof["verdict"], &proof["failing"]), (4, &json!("undecided"), &Value::Null));
        assert!(
            [reason, "line 1", "wordram check"].iter().all(|word| proof["reason"].as_str().unwrap().contains(word)),
            "{proof}"
        );
    }
}

#[test]
fn a_branch_for_each_bit_is_proved_with_its_distribution() {
    let source = "{@ ensures result = ones(x) } function f(x: unsigned): integer; var i: integer;
        begin for i := 0 to n - 1 do if odd(x shr i) then inc(result) end;";
    let (code, proof) = judged("prove", source, "");
    assert_eq!(
        (code, &proof["steps"]["389"], &proof["steps"]["419"]),
        (0, &json!("2016"), &json!("1832624140942590534"))
    );
}

#[test]
fn each_verdict_has_its_exit_code() {
    let identity = "function f(x: unsigned): unsigned; begin f := x end;";
    let endless = "function f(x: unsigned): unsigned; begin while x = 3 do; f := x end;";
    let narrow = "{@ requires n = 32 } function f(x: unsigned): unsigned; begin f := x and $FFFFFFFF end;";
    let faulty = "function f(x: unsigned): unsigned; begin f := x + 0 div (x xor 9) end;";
    for (source, options, code, verdicts) in [
        (identity, "-n 8", 0, ["exhausted", "proved"]),
        (identity, "", 0, ["sampled", "proved"]),
        (identity, "-n 8 --requires 'x > 255'", 4, ["vacuous"; 2]),
        (identity, "--requires 'n < 9'", 4, ["skipped"; 2]),
        (identity, "-n 8 --ensures 'log2(x) >= 0'", 1, ["failed"; 2]),
        (narrow, "-n 8,32", 0, ["skipped"; 2]),
        (endless, "-n 8 --max-steps 1000", 4, ["undecided"; 2]),
        (endless, "-n 8 --max-steps 1000 --ensures 'x <> 200'", 1, ["failed"; 2]),
        (faulty, "-n 8", 1, ["failed"; 2]),
        (faulty, "-n 8 --requires 'x <> 9'", 0, ["exhausted", "proved"]),
    ] {
        for (command, verdict) in ["check", "prove"].into_iter().zip(verdicts) {
            let (actual, check) = judged(command, source, &format!("--ensures 'result = x' {options}"));
            assert_eq!((actual, &check["verdict"]), (code, &json!(verdict)), "{command} {options}: {source}");
        }
    }
    fed("check -", identity).fails(4, &["nothing to check"]);
}

#[test]
fn clauses_work_on_unbounded_integers() {
    let source = "const k = 3; t: array[1..2] of integer = (5, -6);
        function twice(v: integer): integer; begin twice := 2 * v end;
        function f(x: integer): unsigned; begin f := x div 1 end;";
    for clause in [
        "x * x >= 0",
        "(x + 1 > x) and (1 shl 100 > x)",
        "(result = x) = (x >= 0)",
        "(result = unsigned(x)) and (integer(result) = x)",
        "(not x = -x - 1) and (x shr 100 = -ord(x < 0)) and (x and 255 = result)",
        "(ones(-1) = n) and (clz(0) = 8) and (ctz(256) = 8) and (bitlen(0) = 0) and (bitlen(256) = 9) and (log2(255) = 7)",
        "(-7 div 2 = -3) and (-7 mod 2 = -1) and (min(x, k) <= max(x, k))",
        "(t[2] = -6) and (m[1] = $33) and (h[2] = $88) and (e[8] = 0) and (e[x] = 1 shl result mod 256)",
        "twice(x) = integer(2 * x)",
        "(count(div) = 1) and (count(mod) = 0) and (cost = 60 * steps)",
        "ror(rol(x, 11), 3) = result",
    ] {
        for command in ["check", "prove"] {
            assert_eq!(
                judged(command, source, &format!("-n 8 --cost mmix --ensures '{clause}'")).0,
                0,
                "{command} {clause}"
            );
            assert_eq!(
                judged(command, source, &format!("-n 8 --cost mmix --ensures 'not ({clause})'")).0,
                1,
                "{command} not {clause}"
            );
        }
    }
}

#[test]
fn the_report_does_not_depend_on_the_threads() {
    for options in ["-n 16,64,200", "-n 16,64 --requires 'odd(x)' --seed 7"] {
        let report = |threads| {
            fed(
                &format!("check - {options} --json --threads {threads}"),
                planted("(x mod 1009 = 1000) and (x > 40000)"),
            )
            .stdout
        };
        assert!(report(1).contains("failed") && report(1) == report(2) && report(1) == report(7));
    }
}

#[test]
fn shards_split_the_inputs_without_overlap() {
    let inputs = |options: &str| {
        wordram(&format!("check popcount/wegner {options} --json")).json()["checks"][0]["inputs"]
            .as_str()
            .unwrap()
            .parse::<u64>()
            .unwrap()
    };
    for options in ["-n 10", "-n 64 --samples 500"] {
        assert_eq!((1..=3).map(|shard| inputs(&format!("{options} --shard {shard}/3"))).sum::<u64>(), inputs(options));
    }
    for options in ["-n 10", "-n 64"] {
        let failures = (1..=3)
            .filter(|shard| judged("check", &planted("x = 511"), &format!("{options} --shard {shard}/3")).0 == 1);
        assert_eq!(failures.count(), 1);
    }
}

fn verdicts(line: &str, source: &str) -> Vec<String> {
    let report = fed(&format!("{line} --json"), source).json();
    let checks = report["checks"].as_array().unwrap().iter();
    checks.map(|check| format!("{} {} {}", check["entry"], check["n"], check["verdict"]).replace('"', "")).collect()
}

#[test]
fn a_parameter_ranges_over_its_own_type() {
    let source = "type Suit = (clubs, diamonds, hearts, spades); Rank = 2..14;
        {@ ensures (result >= 2) and (result <= 59) }
        function card(s: Suit; r: Rank): integer; begin card := 15 * ord(s) + r end;";
    for command in ["check", "prove"] {
        let (code, check) = judged(command, source, "");
        assert_eq!((code, &check["inputs"]), (0, &json!("52")), "{command}");
    }
}

#[test]
fn routines_for_other_word_lengths_do_not_stop_the_rest() {
    let source = "const w = 32;
        {@ requires n >= w } {@ ensures result < 1 shl w }
        function cut(x: unsigned): unsigned; begin cut := x and $FFFFFFFF end;
        {@ ensures result = x } function same(x: unsigned): unsigned; begin same := x end;";
    assert_eq!(
        verdicts("prove - -n 8,64", source),
        ["cut 8 skipped", "same 8 proved", "cut 64 proved", "same 64 proved"]
    );
}

#[test]
fn each_listing_of_a_document_is_judged_by_its_own_names() {
    let block = |k, factor| {
        format!(
            "```pascal\nconst k = {k};\n{{@ ensures result = unsigned(k * x) }}
            function f(x: unsigned): unsigned; begin f := {factor} * x end;\n```\n"
        )
    };
    assert_eq!(verdicts("prove - -n 8", &(block(2, 2) + &block(3, 3))), ["f 8 proved", "f 8 proved"]);
    assert_eq!(verdicts("prove - -n 8", &(block(3, 2) + &block(2, 2))), ["f 8 failed", "f 8 proved"]);
    assert_eq!(fed("run - 5 -q --entry f", block(2, 2) + &block(3, 3)).output(), "15\n");
    fed("check -", block(2, 2).replace("2 * x", "2 * * x") + &block(3, 3)).fails(2, &["<stdin>:4:"]);
}

#[test]
fn a_contract_that_could_not_be_judged_is_refused() {
    let nested = "function f(x: integer): integer; {@ ensures result = 1 } function g: integer; begin g := x end;
        begin f := g end;";
    fed("check -", nested).fails(2, &["<stdin>:1:", "nested"]);
    let overloaded =
        "function g(x: byte): integer; begin g := 0 end; function g(x: integer): integer; begin g := x end;
        {@ ensures result = g(x) } function f(x: integer): integer; begin f := x end;";
    fed("check -", overloaded).fails(2, &["<stdin>:2:", "overloaded"]);
}

#[test]
fn the_time_limit_holds_while_inputs_are_excluded() {
    let ran = wordram("check bitcount -n 48 --exhaustive --requires 'x * x mod 4 = 3' --timeout 0.1");
    assert!(ran.code == 4 && ran.stdout.contains("undecided"), "{ran}");
}
