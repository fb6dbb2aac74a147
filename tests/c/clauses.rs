//! Clauses in C's notation.

use super::{on, result};
use crate::common::fed;

fn verdicts(text: &str, line: &str) -> Vec<String> {
    let checks = on(text, &format!("{line} --json")).json()["checks"].as_array().unwrap().clone();
    checks
        .iter()
        .map(|check| format!("{} {}", check["entry"].as_str().unwrap(), check["verdict"].as_str().unwrap()))
        .collect()
}

const ANNOTATED: &str = r"#define TOP 31
typedef unsigned char u8;
/** @{ */
/*@ requires 0 < k && k <= TOP;
  @ ensures \result == rol(x, k);
  @ assigns \nothing; */
unsigned turn(unsigned x, int k) { return x << k | x >> (32 - k); }
/*@}*/
//@ ensures new(*p) == (u8)(\old(*p) + 1)
//@ ensures steps <= 2
void step(u8 *p) { ++*p; }
int unclaimed(int x) { return x + 1; }
";

#[test]
fn clauses_stand_in_comments_and_survive_compiling() {
    assert_eq!(verdicts(ANNOTATED, "check"), ["turn sampled", "step exhausted"]);
    on(ANNOTATED, "check").fails(0, &["warning", "passed over", "<stdin>:6:"]);
    let assembly = on(ANNOTATED, "compile --entry step");
    assert_eq!(fed("prove - --json", assembly.output()).json()["checks"][0]["verdict"], "proved");
}

#[test]
fn a_clause_has_the_precedence_of_c_over_unbounded_integers() {
    let text = "unsigned char f(unsigned char x) { return x; }";
    for (clause, verdict) in [
        ("result + 1 > x", "proved"),
        ("result << 70 >> 70 == x", "proved"),
        ("(x & 1 == 1) == x % 2", "proved"),
        ("x & 2 == 2 || x % 2 == 0", "proved"),
        ("-x / 2 == -(x / 2) && !(x > 255)", "proved"),
        ("(x ? clz(x) < 8 : clz(x) == 8) && clz(x, 16) >= 8", "proved"),
        ("(signed char)x == x", "failed"),
    ] {
        assert_eq!(verdicts(text, &format!("prove --ensures '{clause}'")), [format!("f {verdict}")], "{clause}");
    }
}

#[test]
fn a_clause_that_could_be_misread_is_refused() {
    let text = "int f(int x) { return x; }";
    on(text, "check --ensures 'result = x'").fails(2, &["`==`"]);
    on(text, "check --requires '0 < x < 5'").fails(2, &["chained"]);
    on(text, "check --ensures 'Result == x'").fails(2, &["Result"]);
    on(&format!("{text}\n//@ ensures result > 0"), "check").fails(2, &["no function"]);
}

#[test]
fn a_function_is_one_however_its_pointers_are_passed() {
    let text = "void clear(int *p, int k) { while (k--) *p++ = 0; }
        void f(unsigned char x) { int a[4]; clear(a, 1); clear(a + 1, 3); }";
    // Each pass is a test, a store and two updates, and the last test has its update too.
    let clause = "--ensures 'calls(clear) == 2 && steps(clear) == 4 * 3 + 2'";
    assert_eq!(
        [verdicts(text, &format!("check {clause}")), verdicts(text, &format!("prove {clause}"))],
        [["f exhausted"], ["f proved"]]
    );
    let assembly = on(&text.replace("void f(", "/*@ ensures calls(clear) == 2 */ void f("), "compile");
    fed("check -", assembly.output()).output();
}

#[test]
fn a_function_is_one_to_the_profile_and_to_within_in_its_assembly_too() {
    // On a variable, `bump` is one addition; in an array, it also loads and stores.
    let text = "void bump(unsigned *p) { *p += 1; }
        void f(unsigned x) { unsigned a[2] = {0}; bump(&x); bump(a); bump(a + 1); }";
    for listing in [text, on(text, "compile").output()] {
        let routines = &fed("run - 1 --profile --json", listing).json()["routines"];
        let bumps: Vec<_> = routines.as_array().unwrap().iter().filter(|routine| routine["name"] != "f").collect();
        assert_eq!(bumps, [&serde_json::json!({"name": "bump", "calls": 3, "steps": 1 + 3 + 3})]);
        assert_eq!(fed("measure - --within bump --values 1 --json", listing).json()["rows"][0]["max"], 3);
    }
}

#[test]
fn functions_that_one_macro_defines_stay_apart() {
    let text = "#define BOTH unsigned up(unsigned x) { return x + 1; } unsigned down(unsigned x) { return x - 1; }
        BOTH
        unsigned f(unsigned x) { return up(up(down(x))); }";
    let routines = &on(text, "run 1 --profile --json").json()["routines"];
    let calls = |name: &str| routines.as_array().unwrap().iter().find(|it| it["name"] == name).map(|it| &it["calls"]);
    assert_eq!([calls("up"), calls("down")], [Some(&2.into()), Some(&1.into())]);
    assert_eq!(on(text, "measure --within down --values 1 --json").json()["rows"][0]["max"], 1);
}

#[test]
fn every_line_of_a_row_of_clauses_is_read() {
    let with =
        |last: &str| format!("//@ requires x > 0\n//@ ensures result > 0\n{last}\nint f(char x) {{ return x; }}");
    assert_eq!(verdicts(&with("//@ ensures result == x"), "check"), ["f exhausted"]);
    assert_eq!(verdicts(&with("//@ ensures result == 7"), "check"), ["f failed"]);
    assert_eq!(verdicts(&with("//@   && result < 100"), "check"), ["f failed"]);
}

#[test]
fn a_length_that_is_no_parameter_takes_no_argument() {
    let text = "//@ ensures result == sum(i, 0, k - 1, a[i] * b[i])
        long dot(const char a[k], const char b[k]) { long s = 0; for (int i = 0; i < k; i++) s += a[i] * b[i]; return s; }
        int count(int a[k]) { return k; }
        int rest(int a[]) { return count(a + 1); }
        int shape(int m[r][c]) { return 10 * r + c; }";
    assert_eq!(result(text, "'[1, 2]' '[3, 4]' --entry dot"), "11");
    assert_eq!(result(text, "'[7, 8, 9]' --entry rest"), "2");
    assert_eq!(["'[[1, 2, 3], [4, 5, 6]]'", "'[]'"].map(|rows| result(text, rows)), ["23", "0"]);
    assert_eq!(on(text, "run '[5]' --entry count --json").json()["counts"], serde_json::json!({"move": 1}));
    // Both arrays have one length, so there are 1 + 4 + 16 pairs.
    let (flags, assembly) = ("--length 0..2 --input-bits 1 --json", on(text, "compile --entry dot"));
    for ran in [on(text, &format!("check {flags}")), fed(&format!("check - {flags}"), assembly.output())] {
        let check = &ran.json()["checks"][0];
        assert_eq!([&check["verdict"], &check["inputs"]], ["exhausted", "21"]);
    }
}

#[test]
fn the_assembly_needs_no_clause_either() {
    let assembly = on("int f(unsigned char k) { return 1 << k; }", "compile");
    assert_eq!(fed("check - --json", assembly.output()).json()["checks"][0]["counterexample"]["args"][0], "32");
}

#[test]
fn a_comment_that_is_nearly_a_clause_gets_a_warning() {
    for comment in
        ["// @ensures result == 7", "/* @ requires x */", "/** @oblivious */", "// @requires x\n//@ ensures 1"]
    {
        on(&format!("{comment}\nint f(char x) {{ return x; }}"), "check").fails(0, &["passed over", "directly after"]);
    }
    assert_eq!(on("/** @param x a byte */ int f(char x) { return x; }", "run 1").stderr, "");
}

#[test]
fn names_that_differ_in_case_stay_apart_in_the_assembly() {
    let text = "enum { K = 9 };
        //@ ensures result == N - n + K * k
        int f(char N, char n, char k) { return N - n + K * k; }";
    let assembly = on(text, "compile");
    assert_eq!(fed("check - --input-bits 2 --json", assembly.output()).json()["checks"][0]["verdict"], "exhausted");
}

#[test]
fn the_clauses_of_a_prototype_use_its_names() {
    let announced = "//@ ensures result == (int8_t)a - b\nint f(char a, char b, int8_t);";
    for (definition, verdict) in [
        ("int f(char b, char a, int8_t c) { return b - a; }", "f exhausted"),
        ("int f(char x, char y, int8_t c) { return x - y; }", "f exhausted"),
        ("int f(char b, char a, int8_t c) { return a - b; }", "f failed"),
    ] {
        assert_eq!(verdicts(&format!("{announced}\n{definition}"), "check --input-bits 2"), [verdict], "{definition}");
    }
}

#[test]
fn the_clauses_of_a_function_that_is_never_defined_get_a_warning() {
    let header =
        "//@ ensures result == 7\nint g(int x);\n//@ requires x > 0\nint h(int x);\nint f(char x) { return x; }";
    on(header, "check").fails(0, &["clauses of `g` are not checked", "<stdin>:1:", "1 more"]);
    let whole = format!("{header} int g(int x) {{ return 7; }} int h(int x) {{ return x; }}");
    assert_eq!(on(&whole, "check --input-bits 4").stderr, "");
}

#[test]
fn what_looks_like_a_power_is_not_taken_for_exclusive_or() {
    // As C reads them, these hold for every input.
    let text = "int f(unsigned char x) { return x + 1; }";
    for clause in ["result < 2^4", "result == x^2", "result < 10^(x + 2)", "result < 3^5"] {
        on(text, &format!("prove --ensures '{clause}'")).fails(2, &["looks like a power", "pow("]);
    }
    assert_eq!(verdicts(text, "prove --ensures '(x ^ 2) != x && (x^1) != x && (result^x) != 0'"), ["f proved"]);
}
