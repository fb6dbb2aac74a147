//! Each method of `prove` alone, held to running every input; and what each reaches that the others do not.

use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::Config;
use serde_json::{Value, json};
use wordram::{Error, Limits, Program};

use crate::common::assembly::assembly;
use crate::common::listings::listing;
use crate::common::{Folder, c, fed, root, seeded};

const MAX_STEPS: u64 = 600;

/// A program with the entry `f(x, y)`, and a few values for each argument.
#[derive(Clone, Debug)]
struct Subject {
    language: &'static str,
    source: String,
    n: u64,
    xs: Range<i128>,
    ys: Range<i128>,
}

/// The result of random C is the xor of a dozen long words, which no question on integers gets through.
fn summed(source: String) -> String {
    let (body, result) = source.rsplit_once("done:").unwrap();
    format!("{body}done:{}", result.replace('^', "+"))
}

fn subject() -> impl Strategy<Value = Subject> {
    let of = |language, n, source: BoxedStrategy<String>, xs: Vec<i128>, ys: Vec<i128>| {
        (source, select(xs), select(ys)).prop_map(move |(source, x, y)| Subject {
            language,
            source,
            n,
            xs: x..x + 4,
            ys: y..y + 4,
        })
    };
    prop_oneof![
        2 => of("pascal", 4, listing(false).boxed(), vec![0, 6, 12], vec![-8, -2, 4]),
        2 => of("pascal", 8, listing(true).boxed(), vec![0, 5, 126, 252], vec![-128, -2, 0, 124]),
        1 => of("assembly", 8, assembly(true).boxed(), vec![0, 126], vec![-2, 0]),
        4 => of("c", 64, c::file().prop_map(summed).boxed(), vec![0, 4, (1 << 32) - 4, 1 << 63], vec![-4, 0, (1 << 31) - 4]),
    ]
}

impl Subject {
    /// A clause of Pascal, in the subject's language.
    fn worded(&self, clause: String) -> String {
        match self.language {
            "c" => clause.replace(" = ", " == ").replace(" and ", " && ").replace(" or ", " || ").replace("not ", "!"),
            _ => clause,
        }
    }

    /// Each input, with a clause that gives its result and steps if it has them.
    fn runs(&self) -> Vec<([i128; 2], Option<String>)> {
        let mut limits = Limits::default();
        limits.max_steps = MAX_STEPS;
        let name = if self.language == "c" { "subject.c" } else { "subject" };
        let compiled = Program::from_text(name, &self.source).unwrap().with_limits(limits).compile(self.n).unwrap();
        let run = |input: [i128; 2]| match compiled.run(&[&input[0].to_string(), &input[1].to_string()]) {
            Ok(run) => run.result.map(|result| format!("(result = {result}) and (steps = {})", run.steps)),
            Err(Error::Stopped(_)) => None,
            Err(error) => panic!("{error}"),
        };
        self.xs.clone().flat_map(|x| self.ys.clone().map(move |y| [x, y])).map(|input| (input, run(input))).collect()
    }

    /// The flags of a contract that pins down each run that ends well and excludes the others, except that
    /// it does neither for the `odd` one.
    fn flags(&self, odd: Option<Index>, counts_steps: bool) -> String {
        let (Subject { language, n, xs, ys, .. }, runs) = (self, self.runs());
        let mut requires =
            format!("({} <= x) and (x < {}) and ({} <= y) and (y < {})", xs.start, xs.end, ys.start, ys.end);
        let mut ensures = "(0 = 1)".to_owned();
        for (number, ([x, y], outcome)) in runs.iter().enumerate() {
            match outcome
                .as_ref()
                .map(|outcome| if counts_steps { outcome } else { outcome.split(" and ").next().unwrap() })
            {
                _ if odd.is_some_and(|odd| odd.index(runs.len()) == number) => {}
                Some(outcome) => ensures += &format!(" or ((x = {x}) and (y = {y}) and {outcome})"),
                None => requires += &format!(" and not ((x = {x}) and (y = {y}))"),
            }
        }
        let [requires, ensures] = [requires, ensures].map(|clause| self.worded(clause));
        let limit = if counts_steps || *language != "c" { format!("--max-steps {MAX_STEPS}") } else { String::new() };
        format!("- --language {language} -n {n} {limit} --json --requires '{requires}' --ensures '{ensures}'")
    }

    /// `methods` are flags of `prove`, each with the name that it should report.
    fn holds_to_check(&self, flags: &str, methods: &[(&str, &str)]) -> Result<(), TestCaseError> {
        let judged = |command: &str| fed(&format!("{command} {flags}"), &self.source).json()["checks"][0].clone();
        let check = judged("check --exhaustive --threads 1");
        let verdict = if check["verdict"] == "exhausted" { json!("proved") } else { check["verdict"].clone() };
        for (method, name) in methods {
            let proof = within_limits(judged(&format!("prove --method {method}")))?;
            prop_assert_eq!(&proof["verdict"], &verdict, "{} {}: {}", method, flags, proof);
            prop_assert_eq!(&proof["counterexample"]["args"], &check["counterexample"]["args"], "{} {}", method, flags);
            prop_assert_eq!(&proof["method"], &json!((verdict != "undecided").then_some(name)));
            // A solver's inputs are counted only if that takes a moment.
            if verdict == "proved" && !(*name == "z3" && proof["inputs"].is_null()) {
                prop_assert_eq!(&proof["inputs"], &check["inputs"]);
            }
        }
        Ok(())
    }
}

/// Some random programs are too hard for a solver. Each is replaced by another, up to a limit.
fn within_limits(proof: Value) -> Result<Value, TestCaseError> {
    let excuses = ["no answer in time", "took too long to write", "outgrew its share"];
    let is_too_hard = proof["reason"].as_str().is_some_and(|reason| excuses.iter().any(|it| reason.contains(it)));
    if is_too_hard { Err(TestCaseError::reject("too hard")) } else { Ok(proof) }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn each_method_of_its_own_agrees_with_check(subject in subject(), odd in prop::option::of(any::<Index>())) {
        let flags = subject.flags(odd, true);
        subject.holds_to_check(&flags, &[("diagrams", "diagrams"), ("cases", "diagrams"), ("enumeration", "enumeration")])?;
    }

    #[test]
    fn cases_give_the_counts_of_the_whole(source in listing(true), modulus in select(vec![5, 1000])) {
        let flags = format!("- -n 8 --input-bits 6 --max-steps {MAX_STEPS} --json --ensures '(result + steps) mod {modulus} <> 1'");
        let [whole, by_cases] = ["diagrams", "cases"].map(|method| fed(&format!("prove {flags} --method {method}"), &source).json());
        let counted = |report: &Value| json!(["verdict", "inputs", "counterexample", "failing", "steps", "cost"].map(|key| &report["checks"][0][key]));
        prop_assert_eq!(counted(&by_cases), counted(&whole));
    }
}

proptest! {
    #![proptest_config(Config { max_global_rejects: 2 * seeded(30).cases, ..seeded(30) })]

    #[test]
    #[ignore = "needs z3"]
    fn each_form_of_the_question_agrees_with_check(subject in subject(), odd in prop::option::of(any::<Index>()), counts_steps: bool) {
        subject.holds_to_check(&subject.flags(odd, counts_steps), &[("bits --solver z3 --timeout 3", "z3"), ("integers --solver z3 --timeout 3", "z3")])?;
    }

    #[test]
    #[ignore = "needs z3"]
    fn a_solver_decides_oblivious_as_check_does(subject in subject(), secret in select(vec!["x", "y"])) {
        let flags = format!("{} --oblivious {secret}", subject.flags(None, false));
        let judged = |command: &str| fed(&format!("{command} {flags}"), &subject.source).json()["checks"][0].clone();
        let expected = judged("check --exhaustive")["verdict"].to_string().replace("exhausted", "proved");
        let proof = within_limits(judged("prove --solver z3 --method bits --timeout 3"))?;
        prop_assert_eq!(proof["verdict"].to_string(), expected, "{}: {}", flags, proof);
    }
}

fn claim(name: &str) -> String {
    std::fs::read_to_string(root().join("benches/reach/claims").join(name)).unwrap()
}

fn proof(source: &str, flags: &str) -> Value {
    fed(&format!("prove - --json {flags}"), source).json()["checks"][0].clone()
}

#[test]
fn a_shift_count_with_few_values_is_split_into_its_cases() {
    let unbounded =
        "{@ ensures result = (x and e[k] <> 0) } function f(x, k: unsigned): boolean; begin f := odd(x shr k) end;";
    for (source, exponent) in [(&*claim("bit_test.pas"), 70), (&claim("rotate_back.pas"), 37), (unbounded, 128)] {
        let (proof, inputs) = (proof(source, "--solver none"), json!((dashu_int::UBig::ONE << exponent).to_string()));
        assert_eq!(
            (&proof["verdict"], &proof["method"], &proof["inputs"]),
            (&json!("proved"), &json!("diagrams"), &inputs)
        );
        assert_eq!(proof["steps"].as_object().unwrap().values().collect::<Vec<_>>(), [&inputs]);
    }
    // For each count but the last, the two bits differ in half of the words; then the top one is set in half.
    let slipped = proof(&unbounded.replace("e[k]", "e[k + 1]"), "--solver none --requires 'k < 64'");
    assert_eq!(
        (&slipped["failing"], &slipped["counterexample"]["args"]),
        (&json!((1_u128 << 69).to_string()), &json!(["1", "0"]))
    );
}

#[test]
fn an_easy_counterexample_does_not_wait_for_the_diagrams() {
    let source = "{@ ensures result >= x } function f(x, y: unsigned): unsigned; begin f := x * (y or 1) end;";
    let proof = proof(source, "--solver none --no-counts --timeout 1000");
    assert_eq!(json!([proof["verdict"], proof["method"], proof["failing"]]), json!(["failed", "samples", null]));
}

#[test]
fn few_inputs_are_enumerated_where_diagrams_do_not_fit() {
    let source = "{@ ensures result = x * y } function f(x, y: unsigned): unsigned; begin f := y * x end;";
    let proof = proof(source, "--solver none -n 32 --input-bits 10 --max-memory 1MiB --method diagrams,enumeration");
    assert_eq!(
        json!([proof["verdict"], proof["method"], proof["inputs"], proof["steps"]]),
        json!(["proved", "enumeration", "1048576", null])
    );
}

#[test]
fn a_run_that_has_broken_its_bound_for_good_is_cut_off() {
    let source = "{@ ensures steps <= 2000 } function f(x: unsigned): unsigned; begin while x xor (x shr 9) = $123456789ABCDEF do end;";
    let found = &proof(source, "--method diagrams --timeout 1000")["counterexample"];
    let x: u64 = found["args"][0].as_str().unwrap().parse().unwrap();
    assert_eq!((x ^ x >> 9, &found["cut_off"]), (0x0123_4567_89AB_CDEF, &json!(true)));
}

#[test]
fn a_long_table_of_steps_is_summarised_unless_asked_for() {
    let summary = "  steps: 25 counts from 4 to 124, most often 64; `--all-counts` lists them\n";
    let printed =
        |flags: &str| fed(&format!("prove popcount/wegner -n 24 --method diagrams {flags}"), "").output().to_owned();
    assert!(printed("").contains(summary), "{}", printed(""));
    assert_eq!(printed("--all-counts").lines().count(), 25 + 4);
}

#[test]
#[ignore = "needs z3"]
fn z3_proves_the_hard_claims_and_finds_a_slip_in_each() {
    for (name, right, wrong) in [
        ("one_to_one.pas", " xor ror(x, 28)", ""),
        ("montgomery.c", "wide < MODULUS << 31", "wide <= MODULUS << 31"),
        ("barrett.c", "rest >= PRIME", "rest > PRIME"),
        ("tenth.c", "293u", "294u"),
        ("wide_product.c", " + (third >> 32)", " + ((third - 1) >> 32)"),
    ] {
        for (source, verdict) in [(claim(name), "proved"), (claim(name).replace(right, wrong), "failed")] {
            let folder = Folder::with(&[(name, source.as_bytes())]);
            let ran = folder.wordram(&format!("prove {name} --json --no-counts --solver z3 --method bits,integers"));
            assert_eq!(ran.json()["checks"][0]["verdict"], verdict, "{name}: {ran}");
        }
    }
}

/// Each count has a comparison of its own, and the condition that gathers them must stay small.
#[test]
#[ignore = "needs z3"]
fn a_clause_may_fork_on_every_shift_count() {
    for (mask, verdict) in [("(1 shl i)", "proved"), ("(1 shl (i + ord(w = 1234567 * i + 1)))", "failed")] {
        let proof = proof(&claim("bit_test.pas").replace("(1 shl i)", mask), "--solver z3 --method bits");
        assert_eq!(proof["verdict"], verdict, "{proof}");
    }
}

/// No sample has the one input whose loop is long.
#[test]
#[ignore = "needs z3"]
fn a_loop_is_unrolled_until_the_solver_shows_that_it_has_ended() {
    let source = "function f(x: unsigned): unsigned; var k: unsigned;
        begin while (x xor (x shr 9) = $123456789ABCDEF) and (k <> 300) do inc(k); f := k end;";
    for (source, bound, verdict) in
        [(source, 300, "proved"), (source, 299, "failed"), (&source.replace("inc(k)", ""), 300, "undecided")]
    {
        let proof =
            proof(source, &format!("--solver z3 --method bits --max-steps 100000 --ensures 'result <= {bound}'"));
        assert_eq!(proof["verdict"], verdict, "{proof}");
    }
}

#[test]
#[ignore = "needs z3"]
fn the_emitted_question_is_unsatisfiable_if_all_contracts_hold() {
    for (flags, answer) in [
        ("popcount/wegner -n 3..6", "unsat"),
        ("classic/insertion_sort -n 8 --length 0..3", "unsat"),
        ("popcount/blocks -n 8 --oblivious x", "unsat"),
        ("bitcount -n 8 --oblivious x", "sat"),
        ("popcount/wegner -n 3..6 --ensures 'result < 6'", "sat"),
    ] {
        let ran = Folder::with(&[])
            .shell(&format!("wordram prove {flags} --emit-smt question.smt2 > /dev/null; z3 question.smt2"));
        assert_eq!(ran.output().trim(), answer, "{flags}");
    }
}
