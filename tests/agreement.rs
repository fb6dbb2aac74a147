//! Random listings and random assembly, on which the different ways to run a program must agree.

use std::collections::BTreeMap;

use crate::common::assembly::assembly;
use crate::common::listings::listing;
use crate::common::{Ran, binary, c, fed, finish, seeded};
use proptest::prelude::*;
use serde_json::json;
use wordram::{Compiled, Error, Limits, Model, Program};

fn compiled(text: &str, n: u64, max_steps: u64, model: &str) -> Compiled {
    let mut limits = Limits::default();
    limits.max_steps = max_steps;
    Program::from_text("subject", text)
        .unwrap()
        .with_limits(limits)
        .with_model(Model::named(model).unwrap())
        .compile(n)
        .unwrap()
}

/// The result and the counts, or why the run stopped.
fn summary(compiled: &Compiled, arguments: &[&str]) -> String {
    match compiled.run(arguments) {
        Ok(run) => format!("{:?} {:?} {}", run.result, run.counts, run.cost),
        Err(Error::Stopped(stop)) => stop.message(),
        Err(error) => panic!("{error}"),
    }
}

/// What the command does on the native, the portable and the plain engine.
fn on_each_engine(line: &str, source: &str) -> [Ran; 3] {
    ["native", "portable", "plain"]
        .map(|engine| finish(binary().args(line.split(' ')).env("WORDRAM_ENGINE", engine), source))
}

fn word() -> impl Strategy<Value = &'static str> {
    prop::sample::select(vec!["0", "1", "5", "-1", "-6", "e[n-1]", "maxint", "m[0]", "h[2]+3"])
}

fn small_word() -> impl Strategy<Value = &'static str> {
    prop::sample::select(vec!["0", "1", "2", "7", "-1", "-6", "m[0]", "h[2]"])
}

fn subject() -> impl Strategy<Value = (u64, String)> {
    word_length().prop_flat_map(|n| (Just(n), listing(n >= 8)))
}

fn word_length() -> impl Strategy<Value = u64> {
    prop::sample::select(vec![4, 5, 7, 8, 9, 63, 64, 65, 127, 128, 129, 300])
}

/// A listing or assembly.
fn program(n: u64) -> impl Strategy<Value = (u64, String)> {
    (Just(n), prop_oneof![listing(n >= 8), assembly(n >= 8)])
}

/// An entry that calls `f` on each pair.
fn assembly_driver(arguments: &[(&str, &str)]) -> String {
    let mut text = ".routine main()\n.var r: unsigned\n".to_owned();
    text.extend(arguments.iter().map(|(x, y)| format!("call r, f({x}, {y})\nwrite r\nwrite \" \"\n")));
    text + ".end\n"
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_listing_and_its_assembly_agree((n, source) in subject(), x in word(), y in word(), model in prop::sample::select(vec!["mmix", "log"])) {
        let listing = compiled(&source, n, 2000, model);
        let assembly = compiled(&listing.assembly(), n, 2000, model);
        prop_assert_eq!(summary(&listing, &[x, y]), summary(&assembly, &[x, y]));
    }

    /// The limits fall anywhere in the calls.
    #[test]
    fn every_engine_ends_as_the_single_steps_do(
        (n, source) in subject(),
        arguments in prop::collection::vec((word(), word()), 6),
        max_steps in prop_oneof![0..1000_u64, Just(20_000)],
        max_memory in prop_oneof![1 => 1200..4000_u64, 3 => Just(1 << 20)],
    ) {
        let calls: String = arguments.iter().map(|(x, y)| format!("writeln(f({x}, {y}), g);")).collect();
        let source = format!("{source} begin {calls} end.");
        let options = format!("run - -n {n} --max-steps {max_steps} --max-memory {max_memory} --profile --json");
        let [native, portable, plain] = on_each_engine(&options, &source).map(|ran| ran.to_string());
        prop_assert_eq!(&native, &plain);
        prop_assert_eq!(&portable, &plain);
    }

    #[test]
    fn every_engine_runs_assembly_alike(
        (n, source) in word_length().prop_flat_map(|n| (Just(n), assembly(n >= 8))),
        arguments in prop::collection::vec((small_word(), small_word()), 6),
        max_steps in prop_oneof![1 => 0..3000_u64, 2 => Just(30_000)],
        max_memory in prop_oneof![1 => 600..4000_u64, 5 => Just(1 << 20)],
    ) {
        let source = source + &assembly_driver(&arguments);
        let options = format!("run - -n {n} --max-steps {max_steps} --max-memory {max_memory} --profile --json");
        let [native, portable, plain] = on_each_engine(&options, &source);
        prop_assert!([0, 3].contains(&plain.code), "{}", plain);
        prop_assert_eq!([native.to_string(), portable.to_string()], [plain.to_string(), plain.to_string()]);
    }

    #[test]
    fn a_run_and_its_trace_agree((n, source) in word_length().prop_flat_map(program), x in word(), y in word(), max_steps in 0..300_u64) {
        // A setup is not traced, even if the run stops in it.
        let source = source.replace(".setup first", "");
        let options = format!("- '{x}' '{y}' -n {n} --max-steps {max_steps} --json");
        let (run, trace) = (fed(&format!("run {options}"), &source), fed(&format!("trace {options}"), &source));
        let lines: Vec<serde_json::Value> = trace.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let (last, steps) = lines.split_last().unwrap();
        let mut report = run.json();
        report.as_object_mut().unwrap().retain(|key, _| !["outputs", "space"].contains(&key.as_str()));
        prop_assert_eq!((last, trace.code, &trace.stderr), (&report, run.code, &run.stderr));
        let mut counts = BTreeMap::new();
        steps.iter().for_each(|step| *counts.entry(step["class"].as_str().unwrap()).or_insert(0) += 1);
        prop_assert_eq!(json!(counts), last["counts"].clone());
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The oracle runs each of the 256 inputs by itself, and judges the clause here.
    #[test]
    fn prove_and_check_agree_with_running_every_input(
        (n, source) in prop::sample::select(vec![4, 8]).prop_flat_map(program),
        modulus in prop::sample::select(vec![2, 5, 11, 1000]),
        model in prop::sample::select(vec!["unit", "mmix", "log"]),
    ) {
        let subject = compiled(&source, n, 400, model);
        let (mut failing, mut steps, mut costs, mut reaches_limit) = (Vec::new(), BTreeMap::new(), Vec::new(), false);
        for (x, bits) in (0..16_i128).flat_map(|x| (0..16_i128).map(move |bits| (x, bits))) {
            let y = if n == 4 && bits >= 8 { bits - 16 } else { bits };
            let input = [x, y].map(|argument| argument.to_string());
            match subject.run(&[&input[0], &input[1]]) {
                _ if x == y => {}
                Ok(run) => {
                    *steps.entry(run.steps.to_string()).or_insert(0) += 1;
                    costs.push(run.cost);
                    let others = run.cost as i128 + i128::from(run.counts.get(wordram::Class::Add)) + y.abs();
                    // A run that halts has no result, which breaks the clause.
                    let holds = run.result.is_some_and(|result| (result.to_i128().unwrap() + others) % modulus != 0);
                    failing.extend((!holds).then_some(input));
                }
                Err(Error::Stopped(stop)) if stop.message().contains("limit") => reaches_limit = true,
                Err(_) => failing.push(input),
            }
        }
        let options = format!("- -n {n} --input-bits 4 --max-steps 400 --cost {model} --json --requires 'x <> y' \
            --ensures '(result + cost + count(add) + abs(y)) mod {modulus} <> 0'");
        let [proof, check] = ["prove", "check"].map(|command| fed(&format!("{command} {options}"), &source).json()["checks"][0].clone());
        let verdicts = match (failing.is_empty(), reaches_limit) {
            (false, _) => ["failed"; 2],
            (true, true) => ["undecided"; 2],
            (true, false) => ["proved", "exhausted"],
        };
        prop_assert_eq!(json!([proof["verdict"], check["verdict"]]), json!(verdicts));
        prop_assert_eq!(&proof["counterexample"]["args"], &json!(failing.first()));
        if !reaches_limit {
            prop_assert_eq!(&check["counterexample"], &proof["counterexample"]);
            prop_assert_eq!(&proof["failing"], &json!(failing.len().to_string()));
            prop_assert_eq!(&proof["steps"], &json!(steps.into_iter().map(|(steps, inputs)| (steps, inputs.to_string())).collect::<BTreeMap<_, _>>()));
            prop_assert_eq!(json!([proof["cost"]["min"], proof["cost"]["max"]]), json!([costs.iter().min(), costs.iter().max()]));
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    /// `check` uses one machine for many runs. The clause
    /// holds the result and the steps that each input has on a machine of its own.
    #[test]
    fn no_run_of_a_check_sees_the_one_before(source in assembly(true)) {
        let subject = compiled(&source, 32, 2000, "unit");
        let mut outcomes = Vec::new();
        for x in 0..8 {
            let run = subject.run(&[&x.to_string(), "1"]).ok();
            outcomes.extend(run.and_then(|run| Some((x, run.result?, run.steps))));
        }
        prop_assume!(!outcomes.is_empty());
        let any = |cases: Vec<String>| cases.into_iter().fold("false".to_owned(), |all, case| format!("{all} or ({case})"));
        let requires = any(outcomes.iter().map(|(x, ..)| format!("x = {x}")).collect());
        let ensures = any(outcomes.iter().map(|(x, result, steps)| format!("(x = {x}) and (result = {result}) and (steps = {steps} + 2)")).collect());
        // The arguments that are not used make each input recur, until the bulk engines have started.
        let source = source + ".routine g(x: unsigned, a: unsigned, b: unsigned, c: unsigned): unsigned\ncall x, f(x, 1)\nmove result, x\n.end";
        let options = format!("check - -n 32 --input-bits 3 --exhaustive --threads 1 --json --requires '{requires}' --ensures '{ensures}'");
        let ran = fed(&options, &source);
        prop_assert_eq!(&ran.json()["checks"][0]["verdict"], "exhausted", "{}", ran);
    }

    /// On the native engine they are one compiled loop. Its results show in how many inputs `requires`
    /// allows, and its steps in the measurement.
    #[test]
    fn check_and_measure_are_the_same_on_every_engine(
        (n, source, requires) in prop_oneof![
            prop::sample::select(vec![8, 64, 100]).prop_flat_map(program).prop_map(|(n, source)| (n, source, "odd(ones(f(x,y)))")),
            c::file().prop_map(|source| (64, source, "ones(f(x,y))&1")),
        ],
        max_steps in prop_oneof![0..3000_u64, Just(20_000)],
    ) {
        let options = format!("- -n {n} --input-bits 3 --max-steps {max_steps} --json --requires {requires}");
        for command in ["check --ensures steps>9", "measure --by n", "measure --by n --cost mmix"] {
            let [native, _, plain] = on_each_engine(&format!("{command} {options}"), &source);
            prop_assert!(plain.code != 2, "{}", plain);
            prop_assert_eq!(native.to_string(), plain.to_string());
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn c_runs_alike_on_every_engine_and_as_assembly(
        source in c::file(),
        arguments in prop::collection::vec(any::<(u8, i8)>(), 6),
        max_steps in prop_oneof![1 => 0..3000_u64, 2 => Just(100_000)],
    ) {
        let calls: String = arguments.iter().map(|(x, y)| format!("printf(\"%lu \", f({x}, {y}));")).collect();
        let source = format!("{source}int main() {{ {calls} }}");
        let options = format!("run - --max-steps {max_steps} --json");
        let [native, portable, plain] = on_each_engine(&options, &source);
        prop_assert_eq!([native.to_string(), portable.to_string()], [plain.to_string(), plain.to_string()]);
        let [listing, assembly] = [plain, fed(&options, fed("compile -", &source).output())].map(|ran| ran.json());
        for key in ["result", "output", "counts"] {
            prop_assert_eq!(&listing[key], &assembly[key]);
        }
    }

    #[test]
    fn prove_and_check_find_the_same_undefined_behaviour(source in c::file()) {
        let options = "- --input-bits 3 --json --ensures 'result % 7 != 3 || steps % 2'";
        let [proof, check] = ["prove", "check"].map(|command| fed(&format!("{command} {options}"), &source).json()["checks"][0].clone());
        prop_assert_eq!(&check["counterexample"], &proof["counterexample"]);
        prop_assert_eq!(proof["verdict"] == "proved", check["verdict"] == "exhausted");
    }
}

/// Every operation on every pair of types and of awkward values.
#[test]
fn every_engine_computes_each_operation_alike() {
    for n in [5, 8, 31, 32, 33, 63, 64, 65, 100, 127, 128, 129] {
        let types = [
            ("integer", 0),
            ("unsigned", 0),
            ("byte", 8),
            ("shortint", 8),
            ("longint", 32),
            ("cardinal", 32),
            ("int64", 64),
            ("qword", 64),
        ];
        let types: Vec<&str> = types.iter().filter(|(_, bits)| *bits <= n).map(|(name, _)| *name).collect();
        let mut source =
            ".var values: unsigned[0..13] = 0, 1, 2, -1, -2, 7, n, m[0], m[3], h[2], e[4], e[6], e[7], h[5]\n"
                .to_owned();
        source += ".routine f(): unsigned\n.var i, j, x, y: unsigned\n.var more: boolean\n";
        source
            .extend(types.iter().map(|ty| format!(".var a_{ty}, b_{ty}, r_{ty}: {ty}\n.var row_{ty}: {ty}[-1..2]\n")));
        source += "outer: move j, 0\ninner: load x, values[i]\nload y, values[j]\nshl x, x, y\nload y, values[i]\nxor x, x, y\nload y, values[j]\n";
        source.extend(types.iter().map(|ty| format!("move a_{ty}, x\nmove b_{ty}, y\n")));
        for (number, (left, right)) in
            types.iter().flat_map(|left| types.iter().map(move |right| (left, right))).enumerate()
        {
            let mix = format!("rol result, result, 1\nadd result, result, r_{right}\n");
            let binary = "add sub mul and or xor shl shr sar floorshr rol ror eq ne lt le gt ge upto downto".split(' ');
            source.extend(binary.map(|op| format!("{op} r_{right}, a_{left}, b_{right}\n{mix}")));
            source.extend(
                ["move", "neg", "not", "abs", "ones", "clz", "ctz"]
                    .map(|op| format!("{op} r_{right}, a_{left}\n{mix}")),
            );
            let tests = ["add", "sub", "mul"]
                .into_iter()
                .flat_map(|op| [left, right].map(|ty| format!("fits({ty}, {op}(a_{left}, b_{right}))")));
            source.extend(
                tests
                    .chain([format!("below(a_{left}, b_{right})")])
                    .map(|test| format!("test r_{right}, {test}\n{mix}")),
            );
            source.extend(["m", "h", "e"].map(|table| format!("load r_{right}, {table}[b_{left}]\n{mix}")));
            source += &format!(
                "and r_integer, j, 3\nsub r_integer, r_integer, 1\nstore row_{left}[r_integer], b_{right}\nload r_{right}, row_{left}[r_integer]\n{mix}"
            );
            source += &format!(
                "unless b_{right}, zero{number}\ndiv r_{right}, a_{left}, b_{right}\n{mix}mod r_{right}, a_{left}, b_{right}\n{mix}zero{number}:\n"
            );
        }
        source += "add j, j, 1\nlt more, j, 14\nif more, inner\nadd i, i, 1\nlt more, i, 14\nif more, outer\n.end\n";
        let [native, portable, plain] = on_each_engine(&format!("run - -n {n}"), &source);
        assert_eq!([native.output(), portable.output()], [plain.output(); 2], "n = {n}");
    }
}

/// Unless an engine is asked for, loops and routines are compiled while the run is in them.
#[test]
fn a_run_that_changes_engines_on_its_way_stops_at_the_same_step() {
    let sort = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/sort.c");
    for limit in
        ["--max-steps 400001", "--max-steps 2345678", "--max-steps 2345679 --timeout 1000", "--max-steps 9000000"]
    {
        let [changing, plain] = ["", "plain"].map(|engine| {
            let line = format!("30000 --profile --json {limit}");
            finish(binary().args(["run", sort]).args(line.split(' ')).env("WORDRAM_ENGINE", engine), "").to_string()
        });
        assert_eq!(changing, plain, "{limit}");
        assert!(plain.contains("\"profile\""), "{plain}");
    }
}

/// Deeper than machine code may go at once, and up to the machine's own limit.
#[test]
fn every_engine_meets_the_limits_of_depth_and_memory_at_the_same_call() {
    let source = "function down(k: integer): integer; begin if k <> 0 then down := down(k - 1) + 1 end;";
    for (arguments, said) in [("100000", "100000"), ("-1", "calls"), ("-1 --max-memory 1000000", "memory")] {
        let [native, portable, plain] =
            on_each_engine(&format!("run - {arguments}"), source).map(|ran| ran.to_string());
        assert_eq!([&native, &portable], [&plain; 2]);
        assert!(plain.contains(said), "{plain}");
    }
}

/// A `var` parameter names a register of a routine that is then entered again, many calls deep.
#[test]
fn every_engine_keeps_references_across_recursion() {
    let source = "function outer(depth: integer): integer;
        var mine: integer;
          procedure lend(var borrowed: integer);
            function down(k: integer): integer;
            begin if k > 0 then down := down(k - 1) + 1 else borrowed := borrowed + outer(depth - 1) end;
          begin borrowed := borrowed + down(5000 + depth) end;
        begin mine := depth; if depth > 0 then lend(mine); outer := mine end;";
    // A level gives 5000 + 2 * depth, and also the level below if it reads `borrowed` after `down`.
    let kept = source.replace("borrowed := borrowed + down(5000 + depth)", "borrowed := down(5000 + depth) + borrowed");
    for (source, expected) in [(source, "5006\n"), (&kept, "15012\n")] {
        assert_eq!(on_each_engine("run - 3 -q", source).each_ref().map(Ran::output), [expected; 3]);
    }
}

/// A late input, by which the compiled loop has started, goes round without a step: for ever, or for too long.
#[test]
fn every_engine_stops_a_check_in_a_loop_of_free_instructions() {
    let endless = "int f(unsigned short x) { if (x == 60000) for (;;); return 0; }";
    let long = ".routine f(x: word): integer\n.var b: boolean\n.var i: integer\neq b, x, 60000\nunless b, done
        again:\nfree add i, i, 1\nfree lt b, i, 100000\nfree if b, again\ndone:\n.end";
    for source in [long, endless] {
        for ran in on_each_engine("check - --ensures result<1 --max-steps 1000", source) {
            assert!(ran.code == 4 && ran.to_string().contains("x = 60000"), "{ran}");
        }
    }
}

/// Machine code gives up at each `printf`, while the array is half written and a pointer names it.
#[test]
fn every_engine_hands_a_local_array_over_whole() {
    let source = r#"void show(int *p, int k) { if (k % 7 == 3) printf("%d ", p[k & 1]); p[0] += k; }
        int fill(int k) { int a[4] = {k}; int *p = a + 2; a[3] = 2 * k; show(p, k); p[1]++; return a[0] + a[1] + a[2] + a[3]; }
        int main() { int sum = 0; for (int k = 0; k < 20; k++) sum += fill(k); printf("%d", sum); }"#;
    let [native, portable, plain] = on_each_engine("run - --profile --json", source);
    assert_eq!([native.to_string(), portable.to_string()], [plain.to_string(), plain.to_string()]);
    // Each call gives 4k + 1.
    assert_eq!(plain.json()["output"], "6 0 34 780");
}

/// The manual gives each result.
#[test]
fn a_call_clears_what_was_written_to_an_idle_routine() {
    let routines = ".routine idle(): integer\n.var x: integer\nmove result, x\n.end
        .routine set(var v: integer)\nmove v, 1\n.end
        .routine set_and_call(var v: integer): integer\nmove v, 1\ncall idle()\nmove result, v\n.end
        .routine one(): integer\nmove result, 1\n.end";
    for (body, expected) in [
        ("move idle.x, 1\ncall idle()\nmove r, idle.x", 0),
        ("move idle.x, 1\ncall r, idle()", 0),
        ("call set(idle.x)\ncall idle()\nmove r, idle.x", 0),
        ("call idle.x, one()\ncall idle()\nmove r, idle.x", 0),
        ("call r, set_and_call(idle.x)", 0),
        ("call idle()\nmove idle.x, 1\nmove r, idle.x", 1000),
    ] {
        let source = format!(
            "{routines}\n.routine g(k: integer): integer\n.var r: integer
            again: {body}\nadd result, result, r\nsub k, k, 1\nif k, again\n.end"
        );
        let expected = format!("{expected}\n");
        assert_eq!(on_each_engine("run - 1000 -q", &source).each_ref().map(Ran::output), [&expected; 3], "{body}");
    }
}

#[test]
fn every_run_starts_from_what_the_setup_left() {
    let counting = ".routine idle()\n.var x: integer\n.end\n.routine first()\nmove idle.x, 5\n.end
        .routine f(k: unsigned): integer\nadd idle.x, idle.x, 1\nmove result, idle.x\n.end";
    for (setup, result) in [("", 1), (".setup first", 6)] {
        for command in ["check --exhaustive", "prove"] {
            fed(&format!("{command} - -n 14 --ensures 'result = {result}'"), format!("{setup}\n{counting}")).output();
        }
    }
}

#[test]
fn output_faults_whether_or_not_it_is_shown() {
    let source = ".routine p(var v: integer)\n.end\n.routine f(x: integer)\nwrite p.v\n.end";
    fed("run - 0", source).fails(3, &["does not exist"]);
    for command in ["check", "prove"] {
        let ran = fed(&format!("{command} - -n 4 --ensures true --json"), source);
        assert_eq!(ran.json()["checks"][0]["counterexample"]["fault"], true, "{ran}");
    }
}
