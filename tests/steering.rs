//! `check` and `measure` on inputs that the contract steers.

use crate::common::{Folder, fed};
use serde_json::{Value, json};

const EUCLID: &str = "function gcd(a, b: unsigned): unsigned; var rest: unsigned;
    begin while b <> 0 do begin rest := a mod b; a := b; b := rest end; gcd := a end;";
const HALVING: &str =
    "function f(x: unsigned): unsigned; begin while x <> 1 do begin x := x shr 1; inc(result) end end;";

fn check(source: &str, options: &str) -> Value {
    fed(&format!("check - {options} --json"), source).json()["checks"][0].clone()
}

/// A routine that does nothing, under `requires` and `ensures`.
fn claim(parameters: &str, requires: &str, ensures: &str, options: &str) -> Value {
    check(
        &format!("{{@ requires {requires} }} {{@ ensures {ensures} }} procedure f({parameters}); begin end;"),
        options,
    )
}

fn inputs(check: &Value) -> u64 {
    check["inputs"].as_str().unwrap().parse().unwrap()
}

#[test]
fn montgomerys_reduction_fails_at_the_very_bound_of_its_requires() {
    let source = "const modulus = 8380417; inverse = 58728449;
        {@ requires (-modulus * (1 shl 31) <= a) and (a <= modulus * (1 shl 31)) }
        {@ ensures (-modulus < result) and (result < modulus) }
        function reduce(a: int64): int32; var times: int32;
        begin times := int32(uint32(a) * inverse); result := (a - int64(times) * modulus) shr 32 end;";
    assert_eq!(check(source, "")["counterexample"]["args"], json!([(8_380_417_u64 << 31).to_string()]));
    let one = check(source, "--requires 'a = 12345'");
    assert_eq!((&one["verdict"], inputs(&one)), (&json!("exhausted"), 1));
}

#[test]
fn what_requires_makes_small_is_exhausted() {
    for (parameters, requires, count) in [
        ("x: unsigned", "(x >= 1000000007) and (x < 1000000107)", 100),
        ("x: integer", "abs(x) <= 50", 101),
        ("x: integer", "not ((x < -7000) or (x > -6991))", 10),
        ("x: unsigned", "(x = 5) or (x = e[40]) or (x > e[n - 1]) and (x - e[n - 1] <= 3)", 5),
        ("x: unsigned", "(x and 7 = 0) and (x < 8000)", 1000),
        ("x: unsigned", "x and not $F0F0000000000 = 0", 256),
        ("x: unsigned", "(x mod 1000003 = 17) and (x < 100 * 1000003)", 100),
        ("x: integer", "odd(x) and (x mod 3 = -1) and (x > -600)", 100),
        ("x: unsigned", "(ones(x) <= 2) and (x < e[60])", 1 + 60 + 60 * 59 / 2),
        ("x: unsigned", "unsigned(x * 12345) = 1", 1),
        ("x, y: unsigned", "(x <= y) and (y < 40)", 40 * 41 / 2),
        ("x, y: unsigned", "x + y = 1000", 1001),
        ("x, y: unsigned", "(x = y * y * y) and (y < 500)", 500),
        ("x, y: unsigned", "(x and y = 0) and (x or y < 64)", 729),
        ("x, y: unsigned", "(y > 0) and (y < 10) and (x mod y = 0) and (x < 10)", 32),
        ("x: unsigned; k: integer", "(k >= 0) and (k < 60) and (x = 1 shl k)", 60),
        ("x: Year; b: boolean", "b or (x = 2000)", 202),
    ] {
        for n in [64, 1000] {
            let source =
                format!("type Year = 1900..2100; {{@ requires {requires} }} procedure f({parameters}); begin end;");
            let check = check(&source, &format!("-n {n} --ensures true"));
            assert_eq!((&check["verdict"], inputs(&check)), (&json!("exhausted"), count), "{requires} at n = {n}");
        }
    }
    assert_eq!(inputs(&claim("x, y: unsigned", "(x < 20) and (y = x + e[n - 1])", "true", "-n 2^20")), 20);
    assert_eq!(claim("x: unsigned", "(x < 9) and (x > 70)", "true", "")["verdict"], "vacuous");
}

#[test]
fn exhausting_a_part_gives_the_least_counterexample_and_splits_into_shards() {
    let found = |ensures| claim("x, y: integer", "(abs(x) < 900) and (y = x * x * x)", ensures, "");
    assert_eq!(found("abs(x) mod 97 <> 96")["counterexample"]["args"], json!(["96", "884736"]));
    assert_eq!(found("x mod 97 <> -96")["counterexample"]["args"], json!(["-872", "-663054848"]));
    let shard =
        |shard| inputs(&claim("x: unsigned", "(x < 8000) and (x and 7 = 0)", "true", &format!("--shard {shard}/4")));
    assert_eq!([1, 2, 3, 4].map(shard), [250; 4]);
    let wide = claim("x: unsigned", "(x >= e[40]) and (x <= e[40] + e[20])", "x > 0", "--exhaustive");
    assert_eq!((&wide["verdict"], inputs(&wide)), (&json!("exhausted"), (1 << 20) + 1));
}

#[test]
fn a_requires_without_a_value_is_not_hidden_by_a_later_one() {
    let found = claim("x: unsigned", "(100 div (x - 777) >= 0) and (x < 5)", "true", "");
    assert_eq!(found["counterexample"]["args"], json!(["777"]));
}

#[test]
fn samples_meet_requires_by_construction() {
    for requires in [
        "(x > 123456789012) and (x < 123456789012345) and (y < x)",
        "y = 3 * x + 7",
        "unsigned(x + y) = 99",
        "x and y = 0",
        "x xor y = $DEADBEEF",
        "(x and $FFFF0 = $12340) and (y mod 1000003 = 5)",
        "(y > 1) and (x mod y = 1)",
        "(ones(x) = 9) and (ctz(y) = 20)",
    ] {
        for n in [64, 4096] {
            let check = claim("x, y: unsigned", requires, "true", &format!("-n {n} --samples 400"));
            assert!(check["verdict"] == "sampled" && inputs(&check) > 150, "{requires}: {check}");
        }
    }
}

#[test]
fn the_bounds_and_constants_of_clauses_are_tried() {
    for (requires, ensures) in [
        ("true", "ord(x = 3 * 987654321987 + 1) = 0"),
        ("true", "ord(x - 1 = 987654321987) = 0"),
        ("(x > -5555555555) and (y < 7777777777)", "ord(x * y = -5555555554 * 7777777776) = 0"),
        ("(x > 99999999999) and (y < x div 3)", "ord(3 * y + 3 = x) = 0"),
        ("(x mod 1000003 = 2) and (x < 1000003 * 1000003)", "ord(x div 1000003 = 1000002) = 0"),
    ] {
        assert_eq!(claim("x, y: integer", requires, ensures, "--samples 4000")["verdict"], "failed", "{ensures}");
    }
}

#[test]
fn a_counterexample_shrinks_along_an_equation() {
    let found = claim("x, y: unsigned", "y = 3 * x + 7", "x < 5000000", "");
    assert_eq!(found["counterexample"]["args"], json!(["5000000", "15000007"]));
}

#[test]
fn no_sample_is_counted_twice() {
    // The call hides from the steering that only ten inputs are allowed.
    let source = "function same(x: unsigned): unsigned; begin same := x end;
        {@ requires same(x) < 10 } {@ ensures true } procedure f(x: unsigned); begin end;";
    let check = check(source, "--samples 8000");
    assert_eq!((&check["verdict"], inputs(&check)), (&json!("sampled"), 10));
}

#[test]
fn climbing_refutes_a_bound_that_only_rare_inputs_break() {
    for seed in 0..3 {
        let found = check(EUCLID, &format!("--ensures 'count(mod) <= n' --samples 8000 --seed {seed}"));
        let [mut a, mut b] =
            [0, 1].map(|at| found["counterexample"]["args"][at].as_str().unwrap().parse::<u64>().unwrap());
        let mut remainders = 0;
        while b != 0 {
            (a, b, remainders) = (b, a % b, remainders + 1);
        }
        assert!(remainders > 64);
    }
    let source = "{@ ensures result <> 987654321987654321 }
        function f(x, y: unsigned): unsigned; begin f := 5 * (x shr 4) + 3 * (y shr 4) + 1000 end;";
    assert_eq!(check(source, "--samples 20000")["verdict"], "failed");
}

#[test]
fn a_climb_is_the_same_on_any_threads_and_in_shards() {
    let report =
        |bound, options: &str| check(EUCLID, &format!("--ensures 'count(mod) <= {bound}' --samples 4000 {options}"));
    assert_eq!(report(100, "--threads 1"), report(100, "--threads 5"));
    let shards = |bound| [1, 2, 3].map(|shard| report(bound, &format!("--shard {shard}/3")));
    assert_eq!(shards(100).iter().map(inputs).sum::<u64>(), inputs(&report(100, "")));
    assert!(shards(70).iter().any(|shard| shard["verdict"] == "failed"));
}

/// By Lamé's theorem the worst case is two neighbours among Fibonacci's numbers, the smaller first.
#[test]
fn measure_climbs_to_the_worst_case_of_euclid() {
    let rows = fed("measure - --by n -n 8..10,64 --json", EUCLID).json()["rows"].clone();
    let greatest = |row: usize| rows[row]["max"].as_u64().unwrap();
    assert_eq!([0, 1, 2].map(greatest), [63, 68, 78]);
    let worst = 3 + 5 * 92;
    assert!((worst * 9 / 10..=worst).contains(&greatest(3)), "{}", greatest(3));
}

#[test]
fn measure_keeps_to_what_requires_allows() {
    let row = |options: &str| fed(&format!("measure - {options} --json"), EUCLID).json()["rows"][0].clone();
    let tied = row("--by n -n 64 --requires '(a = 7 * b) and (b > 0) and (b <= 300)'");
    assert_eq!(json!([tied["min"], tied["max"], tied["inputs"], tied["sampled"]]), json!([8, 8, "300", false]));
    let swept = row("--values 1000 --input-bits 4 --requires 'odd(b)'");
    assert_eq!(json!([swept["inputs"], swept["sampled"]]), json!(["8", false]));
}

#[test]
fn a_run_far_past_its_bound_is_cut_off_and_fails() {
    for options in [
        "--ensures 'steps <= 2000'",
        "--ensures 'steps <= 2000' --max-steps 2001",
        "--ensures 'cost < 5 * n' --cost mmix",
        "--ensures '(result < n) and not (count(shr) > bitlen(x))'",
        "--ensures '(x > 0) or (3 * steps + result = 40)'",
        "--ensures 'steps <= 3000000' -n 8",
    ] {
        let found = &check(HALVING, options)["counterexample"];
        assert_eq!(json!([found["args"], found["result"], found["cut_off"]]), json!([["0"], null, true]), "{options}");
    }
    let folder = Folder::with(&[("f.pas", HALVING.as_bytes())]);
    let report = folder.wordram("check f.pas --ensures 'steps <= 20' --max-steps 50").stdout;
    assert!(report.contains("cut off after 50 steps") && report.contains("--entry f --max-steps 50"), "{report}");
}

#[test]
fn a_run_that_could_still_meet_its_clause_is_not_cut_off() {
    for clause in
        ["steps >= 1", "(steps <= 2000) or (result > 9)", "count(mul) = 0", "steps <= 2000 + result", "steps <> 2000"]
    {
        let check = check(HALVING, &format!("-n 32 --input-bits 2 --max-steps 3000000 --ensures '{clause}'"));
        assert_eq!(check["verdict"], "undecided", "{clause}");
    }
    let long = "function f: integer; var i: integer; begin for i := 1 to 1000000 do inc(result) end;";
    assert_eq!(check(long, "--ensures '(result = f) and (steps <= 9000000)'")["verdict"], "exhausted");
    assert_eq!(check(long, "--ensures 'steps <= 1000000'")["counterexample"]["result"], "1000000");
    let slow_start = "unit u; interface function f: integer; implementation var i, sum: integer;
        function f: integer; begin f := sum end; initialization for i := 1 to 1000000 do inc(sum) end.";
    assert_eq!(check(slow_start, "--entry f --ensures 'steps <= 5'")["verdict"], "exhausted");
}

/// One input in 16 takes 48 MB, in the routine and again in its clause.
const HUNGRY: &str = "function g(x: unsigned): unsigned; var a: array of integer;
    begin setlength(a, 6000000 * ord(x mod 16 = 3) + 1); g := a[0] end;
    {@ ensures result = g(x) } function f(x: unsigned): unsigned; begin f := g(x) end;";

#[test]
fn what_outgrows_a_threads_share_of_memory_is_run_alone() {
    let report = |options: &str| check(HUNGRY, &format!("--input-bits 5 {options}"));
    for (memory, verdict) in [("60MiB", "exhausted"), ("40MiB", "undecided")] {
        let alone = report(&format!("--max-memory {memory} --threads 1"));
        assert_eq!(
            (&alone["verdict"], &alone),
            (&json!(verdict), &report(&format!("--max-memory {memory} --threads 8")))
        );
    }
    fed("measure - --values 0..20 --max-memory 60MiB", HUNGRY).output();
}

#[test]
fn arguments_that_leave_no_room_to_work_are_refused() {
    for command in ["check", "measure"] {
        let ran = fed(&format!("{command} bitcount -n 2^24 --max-memory 8MiB"), "");
        assert!(ran.code == 4 && ran.to_string().contains("by the arguments alone"), "{ran}");
    }
}

#[test]
fn threads_that_cannot_start_are_done_without() {
    let folder = Folder::with(&[]);
    for limit in [300_000, 2_000_000] {
        let script =
            format!("ulimit -v {limit}; wordram check bitcount -n 12 --threads 1024 && wordram measure bitcount -n 8");
        assert!(folder.shell(&script).output().contains("holds for all 4,096 inputs"));
    }
}
