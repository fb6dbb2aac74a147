//! Clauses about arrays, as `check` and `prove` judge them.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::common::{Folder, Ran, seeded};

const SORT: &str = "
{@ ensures sorted(new(a)) } {@ ensures permutation(old(a), new(a)) }
procedure sort(var a: array of integer);
var i, j, x: integer;
begin
  for i := 1 to high(a) do begin
    x := a[i]; j := i;
    while (j > 0) and (a[j - 1] > x) do begin a[j] := a[j - 1]; j := j - 1 end;
    a[j] := x
  end
end;";

fn on(file: &str, text: &str, command: &str, flags: &str) -> Ran {
    Folder::with(&[(file, text.as_bytes())]).wordram(&format!("{command} {file} {flags}"))
}

fn judged(file: &str, text: &str, command: &str, flags: &str) -> Value {
    on(file, text, command, &format!("{flags} --json")).json()["checks"][0].take()
}

fn length(array: &Value) -> usize {
    array.as_array().unwrap().len()
}

#[test]
fn insertion_sort_is_checked_and_proved() {
    let checked = judged("s.pas", SORT, "check", "--samples 650");
    assert_eq!((&checked["verdict"], length(&checked["lengths"])), (&json!("sampled"), 65));
    let small = judged("s.pas", SORT, "check", "--length 0..4 --input-bits 2");
    assert_eq!((&small["verdict"], &small["inputs"]), (&json!("exhausted"), &json!("341")));
    let proved = judged("s.pas", SORT, "prove", "-n 16 --length 4");
    assert_eq!((&proved["verdict"], &proved["inputs"]), (&json!("proved"), &json!((1_u128 << 64).to_string())));
    // The fewest steps are those of the rising arrays, which are the multisets of four words.
    let rising: u128 = (65536..65540).product::<u128>() / 24;
    assert_eq!(proved["steps"].as_object().unwrap().values().next().unwrap(), &json!(rising.to_string()));
}

#[test]
fn planted_faults_are_shrunk_to_the_shortest_array() {
    for (right, wrong, shortest) in [
        ("a[j] := x", "if j < i - 2 then x := a[j + 1]; a[j] := x", json!(["1", "1", "1", "0"])),
        ("(j > 0)", "(j > 1)", json!(["1", "0"])),
        ("(j > 0)", "(j >= 0)", json!(["1", "0"])),
        ("to high(a)", "to high(a) - 1", json!(["1", "0"])),
        ("to high(a)", "to length(a)", json!(["0"])),
        ("a[j] := x", "if (j > 0) and (a[j - 1] = x) then a[j] := 0 else a[j] := x", json!(["1", "1"])),
    ] {
        // At length 30 it is shrinking, and not the order of the search, that gives the shortest.
        for flags in ["", "--length 30"] {
            let check = judged("s.pas", &SORT.replace(right, wrong), "check", flags);
            assert_eq!(check["counterexample"]["args"][0], shortest, "{wrong} {flags}");
        }
    }
}

#[test]
fn a_bound_that_only_the_worst_case_breaks_is_found() {
    // Only a falling array of 12 has 66 inversions, and so 77 stores.
    let check = judged("s.pas", SORT, "check", "--length 0..12 --samples 1300 --ensures 'count(store) < 77'");
    assert_eq!(check["counterexample"]["args"][0], json!((0..12).rev().map(|k| k.to_string()).collect::<Vec<_>>()));
}

#[test]
fn a_climb_finds_an_order_that_no_shape_has() {
    let text = "function f(const a: array of integer): integer; var i: integer;
        begin f := 0; for i := 1 to high(a) do if (a[i - 1] < a[i]) = odd(2923 shr i) then inc(result) end;";
    let flags = "--length 20 --samples 4000 --ensures 'result < 19'";
    assert_eq!(judged("f.pas", text, "check", flags)["verdict"], "failed");
}

#[test]
fn sorted_and_bounded_arrays_are_made_by_construction() {
    let text = "function f(const a: array of integer; k: integer): integer; begin f := 0 end;";
    for requires in [
        "sorted(a)",
        "forall(i, 1, high(a), a[i - 1] > a[i])",
        "forall(i, 0, length(a) - 1, (a[i] >= 1000) and (a[i] < k))",
        "forall(i, 0, high(a), a[i] mod 1000 = 7) and (k >= 0) and (k < length(a))",
    ] {
        let check = judged(
            "f.pas",
            text,
            "check",
            &format!("--length 20 --samples 200 --requires '{requires}' --ensures 'result = 0'"),
        );
        assert!(check["inputs"].as_str().unwrap().parse::<u32>().unwrap() > 120, "{requires}: {check}");
    }
    let digits = "type D = 3..5; Row = array[1..4] of D; {@ ensures result < 6 } function f(a: Row): integer; begin f := a[4] end;";
    for command in ["check", "prove"] {
        assert_eq!(judged("f.pas", digits, command, "")["inputs"], "81");
    }
}

#[test]
fn lengths_are_tied_by_declarations_and_equations() {
    let body = "{ int s = 0; for (int i = 0; i < k; i++) s ^= a[i] ^ b[i]; return s; }";
    // Each is over bits, at the lengths 0 to 3.
    for (head, inputs) in [
        ("int f(int k, const int a[k], const int b[k])", 1 + 4 + 16 + 64),
        ("int f(int k, const int a[k], const int b[3])", 15 * 8),
        ("int f(int k, const int a[k], const int b[k + 1])", 2 * 85),
        ("//@ requires k == length(a) && length(b) == 2 * k\nint f(int *a, int *b, int k)", 1 + 8 + 64 + 512),
        ("//@ requires k == length(a) && k <= length(b)\nint f(int *a, int *b, int k)", 15 + 2 * 14 + 4 * 12 + 8 * 8),
    ] {
        let folder = Folder::with(&[("f.c", format!("{head} {body}").as_bytes())]);
        folder.shell("wordram compile f.c > f.wra").output();
        for command in ["check f.c", "prove f.c", "prove f.wra --ensures 'result < 2'"] {
            let ran = folder.wordram(&format!("{command} --length 0..3 --input-bits 1 --json"));
            assert_eq!(ran.json()["checks"][0]["inputs"], inputs.to_string(), "{command}: {head}: {ran}");
            ran.output();
        }
    }
    let beyond = "int f(int r, int c, int m[r][c]) { return r > 1 && c > 2 ? m[r - 1][c] : 0; }";
    assert_eq!(
        judged("f.c", beyond, "check", "")["counterexample"]["args"],
        json!(["2", "3", [["0", "0", "0"], ["0", "0", "0"]]])
    );
}

#[test]
fn the_command_of_a_counterexample_repeats_its_run() {
    let folder = Folder::with(&[("s.pas", SORT.replace("to high(a)", "to length(a)").as_bytes())]);
    let report = folder.wordram("check s.pas").stdout;
    let command = report.lines().find_map(|line| line.trim().strip_prefix("trace")).unwrap();
    folder.shell(command).fails(3, &["index 1 is outside `a`"]);
}

#[test]
fn a_clause_must_say_when_it_reads_what_can_change() {
    let text = "type Row = array of integer; procedure f(var a: array of integer; var r: Row; var c: Row);
        begin if length(a) > 0 then a[0] := 1; setlength(r, 2) end;";
    for (clause, words) in [
        ("a[0] = 1", "can change `a`"),
        ("length(r) = 2", "can change `r`"),
        ("c + 1 = 2", "found an array"),
        ("sorted(3)", "expected an array"),
        ("c[0, 1] = 2", "no dimension for this index"),
        ("forall(1, 0, 1, true)", "name of a variable"),
        ("calls(g) = 1", "`g`"),
    ] {
        on("f.pas", text, "check", &format!("--ensures '{clause}'")).fails(2, &[words]);
    }
    let steady = "(length(a) = length(new(a))) and (length(new(r)) = 2) and (c = old(c))";
    assert_eq!(
        judged("f.pas", text, "prove", &format!("-n 8 --length 0..2 --ensures '{steady}'"))["verdict"],
        "proved"
    );
}

const HELPERS: &str = "
type Row = array of integer;
function above(const a: array of integer; x: integer): Row; var i: integer;
begin for i := 0 to high(a) do if a[i] > x then begin setlength(result, length(result) + 1); result[high(result)] := a[i] end end;
function depth(k: integer): integer; begin if k <= 0 then depth := 0 else depth := depth(k - 1) + 1 end;
function f(var a: array of integer; const b: array of integer; x: integer): integer;
begin f := depth(x) + depth(1); if length(a) > 1 then a[1] := a[0] end;";

#[test]
fn the_functions_of_clauses_have_their_known_values() {
    for clause in [
        "(pow(-3, 5) = -243) and (pow(0, 0) = 1) and (pow(x, 2) = x * x)",
        "(gcd(1071, -462) = 21) and (gcd(0, 0) = 0) and (gcd(x, 0) = abs(x)) and (gcd(6 * x, 4 * x) = 2 * abs(x))",
        "(isqrt(pow(10, 40) - 1) = pow(10, 20) - 1) and (isqrt(x * x + abs(x)) = abs(x))",
        "(sum(i, 1, 10, sum(j, 1, i, j)) = 220) and forall(i, 1, 0, false) and not exists(i, 1, 0, true)",
        "calls(depth) = max(x, 0) + 3",
        "(steps(f) = steps) and (calls(f) = 1) and (steps(depth) = 3 + 5 * max(x, 1))",
        "space = 4 + 2 * (max(x, 1) + 1)",
        "length(above(b, x)) = sum(i, 0, high(b), ord(b[i] > x))",
        "above(above(b, x), x) = above(b, x)",
    ] {
        for (command, verdict) in [("check", "exhausted"), ("prove", "proved")] {
            let check = judged(
                "f.pas",
                HELPERS,
                command,
                &format!("-n 4 --length 0,1 --requires 'length(a) = 0' --ensures '{clause}'"),
            );
            assert_eq!(check["verdict"], verdict, "{clause}: {check}");
        }
    }
}

#[test]
fn a_routine_hides_a_function_of_the_table_but_is_not_compared_with_itself() {
    let text = "function gcd(a, b: byte): byte; begin gcd := 1 end; function f(a: byte): byte; begin f := 1 end;";
    assert_eq!(judged("f.pas", text, "check", "--ensures 'result = gcd(a, a)'")["verdict"], "exhausted");
    assert_eq!(judged("f.pas", text, "check", "--entry gcd --ensures 'result = gcd(a, b)'")["verdict"], "failed");
}

#[test]
fn a_fold_without_end_is_undecided() {
    let text = "function f(x: boolean): integer; begin f := 0 end;";
    assert_eq!(judged("f.pas", text, "check", "--ensures 'forall(i, 0, maxint, i >= 0)'")["verdict"], "undecided");
}

fn condition() -> impl Strategy<Value = String> {
    let array = || select(vec!["A", "b"]);
    let number = || select(vec!["x", "1", "length(A)", "length(b)", "sum(j, 0, high(A), A[j])", "b[0]", "A[x]"]);
    let order = || select(vec!["=", "<>", "<", "<=", ">", ">="]);
    let range = select(vec!["0, high(#)", "1, high(#)", "0, high(#) - 1", "0, x", "0, length(#)"]);
    let other = select(vec!["x", "1", "i", "#[i - 1]", "#[i + 1]", "length(#)"]);
    prop_oneof![
        array().prop_map(|a| format!("sorted({a})")),
        select(vec!["permutation(A, b)", "A = b", "A <> b"]).prop_map(String::from),
        (number(), order(), number()).prop_map(|(a, op, b)| format!("{a} {op} {b}")),
        (select(vec!["forall", "forall", "exists"]), array(), range, order(), other)
            .prop_map(|(fold, a, range, op, other)| format!("{fold}(i, {range}, #[i] {op} {other})").replace('#', a)),
    ]
}

proptest! {
    #![proptest_config(seeded(60))]

    /// Listing the inputs by what `requires` says of them is held to deciding it on every input.
    #[test]
    fn check_and_prove_agree_on_arrays(requires in prop::collection::vec(condition(), 1..3), ensures in condition()) {
        let requires: String = requires.iter().map(|clause| format!(" --requires '{}'", clause.replace('A', "a"))).collect();
        let flags = format!("-n 8 --length 0..2 --input-bits 2 {requires} --ensures '{}'", ensures.replace('A', "new(a)"));
        let [checked, proved] = ["check", "prove"].map(|command| judged("f.pas", HELPERS, command, &flags));
        prop_assert_eq!(checked["verdict"].as_str().unwrap().replace("exhausted", "proved"), proved["verdict"].as_str().unwrap(), "{}", flags);
        prop_assert!(proved["verdict"] == "failed" || checked["inputs"] == proved["inputs"], "{}", flags);
    }
}

#[test]
fn a_constant_array_and_its_rows_are_arrays_in_a_clause() {
    let text = "const int rising[3] = {-1, 2, 5}, rows[2][3] = {{-1, 2, 5}, {5, -1, 2}};
        int last(const int a[3]) { return a[2]; }
        int f(bool k) { return rows[k][2]; }";
    let true_clause = "sorted(rising) && permutation(rising, rows[k]) && result == last(rows[k]) && rows == rows";
    for (command, holds) in [("check", "exhausted"), ("prove", "proved")] {
        assert_eq!(judged("t.c", text, command, &format!("--ensures '{true_clause}'"))["verdict"], holds);
        let broken = judged("t.c", text, command, "--ensures 'rising == rows[k]'");
        assert_eq!(broken["counterexample"]["args"], json!(["true"]));
    }
}
