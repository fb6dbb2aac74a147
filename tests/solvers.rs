//! Solvers that misbehave, played by scripts.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::common::Folder;

const SUBJECT: &str = "{@ ensures result <> 1 } function f(x, y: unsigned): unsigned; begin f := x * y and not 1 end;";

fn with_solver(script: &str) -> Folder {
    let folder = Folder::with(&[("f.pas", SUBJECT.as_bytes()), ("mock", format!("#!/bin/sh\n{script}\n").as_bytes())]);
    std::fs::set_permissions(folder.path("mock"), PermissionsExt::from_mode(0o755)).unwrap();
    folder
}

fn proof(script: &str, flags: &str) -> (i32, Value) {
    let ran = with_solver(script).wordram(&format!("prove f.pas --json --solver ./mock --method bits {flags}"));
    (ran.code, ran.json()["checks"][0].clone())
}

/// A solver that gives every unknown this value.
fn modelling(value: u64) -> String {
    format!("echo sat; sed -n '/get-value/{{s/.get-value //; s/x[0-9]*/(& {value})/g; p;}}'")
}

#[test]
fn what_is_no_answer_is_undecided_by_name() {
    for (script, flags, words) in [
        ("cat > /dev/null; echo unknown", "", "answered `unknown`"),
        ("kill -s SEGV $$", "", "crashed (signal: 11"),
        ("exit 3", "", "crashed (exit status: 3)"),
        ("exit 0", "", "ended without an answer"),
        ("echo '(error \"no such sort\")'; echo unsat", "", "printed `(error \"no such sort\")`, which is no answer"),
        ("yes unsat | tr -d '\\n'", "", "printed `unsatunsat"),
        ("echo sat", "", "printed `sat`, which is no answer"),
        (&modelling(5), "", "gave a counterexample that the interpreter does not confirm"),
        ("sleep 1000", "--timeout 2", "gave no answer in time"),
    ] {
        let (code, proof) = proof(script, flags);
        assert_eq!((code, &proof["verdict"], &proof["method"]), (4, &json!("undecided"), &Value::Null), "{script}");
        assert!(proof["reason"].as_str().unwrap().contains(&format!("mock on bit vectors {words}")), "{proof}");
    }
}

#[test]
fn a_model_is_replayed_and_shrunk() {
    let (code, proof) = proof(&modelling(777), "--ensures 'x < 100'");
    assert_eq!((code, &proof["method"], &proof["counterexample"]["args"]), (1, &json!("mock"), &json!(["100", "0"])));
}

#[test]
fn a_proof_has_the_solvers_name_and_no_counts_but_yields_to_a_counterexample() {
    let (code, believed) = proof("echo unsat", "-n 8");
    let shown = ["method", "inputs", "failing", "steps", "cost"].map(|key| &believed[key]);
    assert_eq!((code, json!(shown)), (0, json!(["mock", "65536", null, null, null])));
    let (code, refuted) = proof("echo unsat", "--ensures 'x < 100'");
    assert_eq!((code, &refuted["method"]), (1, &json!("samples")));
}

#[test]
fn solvers_are_found_on_the_path_unless_none_is_wanted() {
    let folder = with_solver("echo \"$@\" > arguments; echo unknown");
    let prove = |flags: &str| {
        folder.shell(&format!("cp mock z3; PATH=$PWD:$PATH wordram prove f.pas --method integers {flags}"))
    };
    assert!(prove("").stdout.contains("z3 on integers answered `unknown`"));
    assert_eq!(folder.read("arguments"), "-smt2 -in\n");
    let alone = prove("--solver none").stdout;
    assert!(alone.contains("pip install z3-solver") && !alone.contains("unknown"), "{alone}");
    prove("--solver z4").fails(2, &["--solver z4", "on the path"]);
    prove("--solver ./f.pas").fails(2, &["no program"]);
    prove("--solver none --solver z3").fails(2, &["--solver none"]);
}

/// The solver's own child holds a pipe open, so reading that ends only when the child has.
#[test]
fn no_process_outlives_the_time_limit_or_a_signal() {
    for (flags, signal) in [("--timeout 2", ""), ("", "TERM"), ("", "KILL")] {
        let folder = with_solver("trap '' INT TERM HUP; (echo started; exec sleep 100) > alive & wait");
        let ran = folder.shell(&format!(
            "mkfifo alive; set -m; wordram prove f.pas --solver ./mock --method bits {flags} > /dev/null &
            exec < alive; read line; [ -z '{signal}' ] || kill -s '{signal}' $!
            read -t 50 line; echo $?"
        ));
        assert_eq!(ran.stdout, "1\n", "{signal}: {ran}");
    }
}

#[test]
fn a_question_is_written_whole_or_not_at_all() {
    let folder = Folder::with(&[("f.pas", SUBJECT.as_bytes()), ("old.smt2", b"kept")]);
    folder.wordram("prove f.pas -n 4,5 --emit-smt new.smt2").output();
    let question = folder.read("new.smt2");
    assert_eq!(["declare-const", "(check-sat)"].map(|command| question.matches(command).count()), [4, 1]);
    folder.wordram("prove f.pas -n 4,2^16 --emit-smt old.smt2").fails(4, &["is not written", "n = 65536"]);
    assert_eq!(folder.read("old.smt2"), "kept");
    folder.wordram("prove f.pas -n 4 --emit-smt f.pas").fails(2, &["the program itself"]);
}
