//! The claim that a run does not depend on some parameters.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};
use wordram::{Program, Verdict};

use crate::common::{Folder, seeded, wordram};

fn judged(text: &str, command: &str) -> Value {
    Folder::with(&[("f.c", text.as_bytes())]).wordram(&format!("{command} f.c --json")).json()["checks"][0].take()
}

const HEAD: &str = "//@ oblivious tag\nint equal(const unsigned char tag[16], const unsigned char guess[16])";

#[test]
fn an_early_exit_is_told_by_two_inputs() {
    let text = format!("{HEAD} {{ for (int i = 0; i < 16; i++)\n if (tag[i] != guess[i]) return 0; return 1; }}");
    for command in ["check", "prove"] {
        let found = judged(&text, command)["counterexample"].take();
        assert_eq!(found["args"][1], found["other_args"][1], "{found}");
        assert_ne!(found["args"][0], found["other_args"][0]);
        assert_eq!((&found["clause"], &found["line"]), (&json!("oblivious tag"), &json!(3)));
    }
}

#[test]
fn its_masked_twin_is_proved() {
    let text = format!("{HEAD} {{ int d = 0; for (int i = 0; i < 16; i++) d |= tag[i] ^ guess[i]; return d == 0; }}");
    assert_eq!(judged(&text, "prove")["verdict"], "proved");
    assert_eq!(judged(&text, "check --samples 200")["verdict"], "sampled");
}

#[test]
fn counting_by_blocks_is_oblivious_and_petersens_method_is_not() {
    for (program, code) in [("popcount/blocks", 0), ("bitcount", 1)] {
        for command in ["check --samples 300", "check -n 8", "prove -n 32"] {
            let ran = wordram(&format!("{command} {program} --oblivious x"));
            assert_eq!((ran.code, ran.stdout.contains("differ")), (code, code == 1), "{ran}");
        }
    }
}

#[test]
fn indices_and_divisions_are_seen_but_values_and_lengths_are_not_secret() {
    for (body, flags, is_oblivious) in [
        ("return t[key & 1];", "--oblivious key", false),
        ("return t[x & 1] ^ (x > 9 ? key : 0);", "--oblivious key", true),
        ("return t[x & 1];", "--oblivious", false),
        ("t[key & 1] = 0; return 0;", "--oblivious key", false),
        ("t[0] = key; return 1u << (key & 7);", "--oblivious key", true),
        ("return key % 3;", "--oblivious key", false),
        ("return 7 / (key | 1);", "--oblivious key", false),
        ("if (key == 2718281828u) return 1; return 0;", "--oblivious key", false),
        ("if (key == x) return 1; return 0;", "--oblivious key", false),
        ("if (key == x) return 1; return 0;", "--oblivious key --requires 'key < x'", true),
        ("for (int i = 0; i < k; i++) x ^= a[i]; return x;", "--oblivious", true),
        ("return k > 2 && a[2];", "--oblivious key,x", true),
    ] {
        let text = format!("unsigned t[2]; unsigned f(unsigned key, unsigned x, int k, unsigned a[k]) {{ {body} }}");
        for command in ["check --samples 4000 --length 3", "prove"] {
            let check = judged(&text, &format!("{command} {flags} --entry f"));
            assert_eq!(check["verdict"] == "failed", !is_oblivious, "{command} {body}: {check}");
            assert_ne!(check["verdict"], "undecided");
        }
    }
}

#[test]
fn the_first_step_that_differs_is_found_far_into_a_run() {
    let text =
        "function f(x: boolean): integer; var i: integer; begin for i := 1 to 3000 do f := i; if x then f := 0 end;";
    let folder = Folder::with(&[("f.pas", text.as_bytes())]);
    // With x false, that branch is the last step.
    let steps = folder.wordram("run f.pas false --json").json()["steps"].take();
    assert_eq!(folder.wordram("check f.pas --json --oblivious").json()["checks"][0]["counterexample"]["step"], steps);
    folder.wordram("check f.pas --oblivious y").fails(2, &["`y`"]);
    folder.wordram("check f.pas --oblivious 'x[1]'").fails(2, &["the name of a parameter"]);
}

fn statement() -> impl Strategy<Value = String> {
    let value =
        || select(vec!["s", "p", "r", "s xor s", "p + r", "(1 shl s) shr s", "s and p", "s * p", "t[p and 1]", "3"]);
    prop_oneof![
        value().prop_map(|a| format!("r := {a}")),
        (value(), value()).prop_map(|(a, b)| format!("t[({a}) and 1] := {b}")),
        (value(), value()).prop_map(|(a, b)| format!("if odd({a}) then r := {b}")),
        (value(), value()).prop_map(|(a, b)| format!("for i := 1 to ({a}) and 3 do r := r + ({b})")),
        value().prop_map(|a| format!("r := 5 div (({a}) or 1)")),
    ]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_proof_agrees_with_comparing_every_pair(
        statements in prop::collection::vec(statement(), 1..4),
        requires in select(vec!["true", "s < 2", "s = p", "odd(s) = odd(p)", "s and p = 0"]),
    ) {
        let body = statements.join("; ");
        let text = format!("procedure f(s, p: unsigned); var r, i: unsigned; t: array[0..1] of unsigned; begin {body} end;");
        let program = Program::from_text("f.pas", &text).unwrap().requiring(requires).oblivious_of("s");
        let verdicts = [program.check(4), program.prove(4)].map(|checks| checks.unwrap()[0].verdict);
        prop_assert!(matches!(verdicts, [Verdict::Exhausted, Verdict::Proved] | [Verdict::Failed, Verdict::Failed]), "{verdicts:?}");
    }
}
