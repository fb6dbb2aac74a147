//! C: its meaning, its counts, and what it refuses.

mod arguments;
mod clang;
mod clauses;
mod counts;
mod reading;
mod refusals;
mod undefined;

use std::path::PathBuf;

use crate::common::{Ran, fed};

/// Whole programs, each beside the output that clang gives it.
pub fn programs() -> Vec<PathBuf> {
    let mut paths = crate::common::files("tests/c/programs");
    paths.retain(|path| path.extension().unwrap() != "out");
    paths
}

/// Runs a command such as `run 1 2` on a text of C.
fn on(text: &str, line: &str) -> Ran {
    let (command, rest) = line.split_once(' ').unwrap_or((line, ""));
    fed(&format!("{command} - --language c {rest}"), text)
}

#[track_caller]
fn result(text: &str, arguments: &str) -> String {
    on(text, &format!("run {arguments} -q")).output().trim_end().into()
}

#[test]
fn whole_programs_and_their_assembly_print_what_clang_makes_them_print() {
    for path in programs() {
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        let assembly = fed(&format!("compile '{}'", path.display()), "");
        let runs = [fed(&format!("run '{}' --json", path.display()), ""), fed("run - --json", assembly.output())];
        assert_eq!(runs[0].json()["output"], expected, "{path:?}: {}", runs[0].stderr);
        assert_eq!(runs[0].output(), runs[1].output());
    }
}

#[test]
fn the_word_types_have_any_length() {
    let text = "uword top(void) { return (uword)1 << (WORDBITS - 1); }
        sword halve(sword x) { return x >> 1; }
        template <class T> int ones(T x) { int k = 0; for (; x; x &= x - 1) k++; return k; }";
    assert_eq!(result(text, "--entry top -n 100"), (1_u128 << 99).to_string());
    assert_eq!(result(text, "--entry top -n 5"), "16");
    assert_eq!(result(text, "-5 --entry halve -n 300"), "-3");
    assert_eq!(result(text, "'not 0' -n 1000"), "1000");
    on("long f(long x) { return x; }", "run 1 -n 32").fails(2, &["`long`", "-n 64", "uword"]);
}

#[test]
fn the_word_is_long_only_where_the_entry_reaches_a_long_type() {
    let text = "typedef unsigned __int128 wide;
        uint64_t high(uint64_t a) { return (wide)a * a >> 64; }
        uint64_t via(uint64_t a) { return high(a); }
        uint64_t plain(uint64_t a) { return a; }";
    let n = |entry: &str| on(text, &format!("run 3 --json --entry {entry}")).json()["n"].clone();
    assert_eq!([n("via"), n("plain")], [128, 64]);
}

#[test]
fn a_pointer_that_is_written_first_is_a_result() {
    let text = "void divide(unsigned a, unsigned b, unsigned *q, unsigned &r, unsigned *calls) {
        *q = a / b; r = a - *q * b; ++*calls; }";
    assert_eq!(on(text, "run 17 5 1 --json").json()["outputs"], serde_json::json!({"q": "3", "r": "2", "calls": "2"}));
}

#[test]
fn an_array_is_no_output_if_the_reference_to_its_element_is_only_read() {
    let outputs = |listing: &str| fed("run - '[4, 5]' --json", listing).json()["outputs"].clone();
    for (body, expected) in
        [("return v;", serde_json::json!({})), ("return ++v;", serde_json::json!({"a": ["4", "6"]}))]
    {
        let text = format!("int get(int &v) {{ {body} }} int f(int a[2]) {{ return get(a[1]); }}");
        assert_eq!([outputs(&text), outputs(on(&text, "compile").output())], [expected.clone(), expected]);
    }
}

#[test]
fn a_truth_value_is_given_as_a_number_too() {
    let text = "int f(bool b) { return b + 1; }";
    assert_eq!(["0", "1", "true"].map(|argument| result(text, argument)), ["1", "2", "2"]);
    on("int f(unsigned char b) { return b; }", "run 256").fails(2, &["256"]);
}

#[test]
fn an_auto_result_has_the_type_of_the_first_return() {
    let text = "constexpr auto low(unsigned char x) { return x; }
        template <class T> auto twice(T x) { return x + x; }
        auto factorial(long k) { if (k < 2) return 1L; return k * factorial(k - 1); }
        auto clear(int &x) { x = 0; }
        auto sizes(int x) { clear(x); return x + 100 * sizeof low(x) + 10 * sizeof twice(low(x)) + sizeof factorial(x); }
        int folded() { constexpr int k = low(258); return k; }
        auto mixed(int x) { if (x) return 1; return 2L; }
        auto lacking(int x) { if (x) return 1; }";
    assert_eq!(result(text, "20 --entry factorial"), "2432902008176640000");
    assert_eq!([result(text, "7 --entry sizes"), result(text, "--entry folded")], ["148", "2"]);
    on(text, "run 1 --entry mixed").fails(2, &["`int`", "`long`", "first `return`"]);
    on(text, "run 0 --entry lacking").fails(3, &["gave none"]);
}

#[test]
fn a_setting_leaves_a_local_variable_of_its_name_alone() {
    let text = "const int k = 3;
        int three(const int *unused) { int s = 0; for (int k = 0; k < 3; k++) s++; return s; }
        int f(void) { const int a[1] = {0}, tens = 1; return 100 * k + 10 * tens + three(a); }";
    assert_eq!(result(text, "--set k=2 --set tens=5"), "253");
    on(text, "run --set s=1").fails(2, &["--set s", "no constant"]);
}

#[test]
fn a_choice_without_its_middle_evaluates_its_condition_once() {
    let counts = on("int f(int x) { return x++ ?: 7; }", "run 3 --json").json();
    assert_eq!((&counts["result"], &counts["counts"]), (&"3".into(), &serde_json::json!({"add": 1, "branch": 1})));
}

#[test]
fn a_pointer_to_rows_can_be_written_without_a_name() {
    let text =
        "int f(int k) { int corner(int (*)[2]); int t[2][2] = {{1, 2}, {3, 4}}; return corner((int (*)[2])t + k); }
        int corner(int (*rows)[2]) { return rows[0][1]; }";
    assert_eq!(result(text, "1 --entry f"), "4");
}
