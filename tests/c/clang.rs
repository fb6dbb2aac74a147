//! Holds C to clang, in results and in undefined behaviour.

use proptest::strategy::Strategy;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use wordram::{Error, Limits, Program};

use crate::common::{Folder, c, seeded};

/// Shifting a signed value's bits out to the left is no fault, as GCC defines it.
const CLANG: &str = "clang -w -O0 -fsanitize=undefined -fno-sanitize=shift-base -fsanitize-trap=undefined";

const ARGUMENTS: [(u64, i64); 8] = [
    (0, 0),
    (1, -1),
    (6, 3),
    (200, -128),
    (0x8000_0000, 0x7FFF_FFFF),
    (0xDEAD_BEEF_0123_4567, -0x8000_0000),
    (u64::MAX, i64::MAX),
    (1 << 63, i64::MIN),
];

/// A program that prints a line for each function on each pair of arguments.
fn driver(functions: &[String]) -> String {
    let mut text = format!("#include <setjmp.h>\n#include <signal.h>\n#include <stdio.h>\n{}", c::PRELUDE);
    text.extend(functions.iter().enumerate().map(|(k, function)| function.replacen(" f(", &format!(" f{k}("), 1)));
    text += r#"static sigjmp_buf trap;
        static void trapped(int signal) { siglongjmp(trap, 1); }
        static void show(uint64_t (*f)(uint64_t, long), uint64_t x, long y) {
            g = 5, calls = 0;
            if (sigsetjmp(trap, 1)) puts("undefined"); else printf("%lu\n", f(x, y));
        }
        int main(void) { signal(SIGILL, trapped); signal(SIGTRAP, trapped);"#;
    for k in 0..functions.len() {
        text.extend(ARGUMENTS.map(|(x, y)| format!("show(f{k}, {x}UL, {}UL);\n", y as u64)));
    }
    text + "}"
}

#[test]
#[ignore = "needs clang"]
fn random_c_agrees_with_clang() {
    let mut runner = TestRunner::new(seeded(600));
    let functions: Vec<String> =
        (0..runner.config().cases).map(|_| c::function().new_tree(&mut runner).unwrap().current()).collect();
    let folder = Folder::with(&[("all.c", driver(&functions).as_bytes())]);
    let ran = folder.shell(&format!("{CLANG} all.c -o all && ./all"));
    let mut expected = ran.output().lines();
    let undefined = expected.clone().filter(|line| *line == "undefined").count();
    assert!((functions.len() / 2..functions.len() * 6).contains(&undefined), "{undefined} runs are undefined");
    let mut limits = Limits::default();
    limits.max_steps = 100_000;
    let mut failures = Vec::new();
    for function in &functions {
        let program = Program::from_text("random.c", &format!("{}{function}", c::PRELUDE)).unwrap();
        let compiled = program.with_limits(limits).compile(64).unwrap_or_else(|error| panic!("{error}\n{function}"));
        for (x, y) in ARGUMENTS {
            let outcome = match compiled.run(&[&x.to_string(), &y.to_string()]) {
                Ok(run) => run.result.unwrap().to_string(),
                Err(Error::Stopped(stop)) if stop.message().starts_with("undefined behaviour") => "undefined".into(),
                Err(error) => error.to_string(),
            };
            let expected = expected.next().unwrap();
            failures.extend(
                (outcome != expected).then(|| format!("{function}gives {outcome} for ({x}, {y}), not {expected}")),
            );
        }
    }
    if let Some(shortest) = failures.iter().min_by_key(|failure| failure.len()) {
        panic!("{} runs differ, such as:\n{shortest}", failures.len());
    }
}

#[test]
#[ignore = "needs clang"]
fn each_whole_program_prints_what_clang_makes_it_print() {
    for path in super::programs() {
        let compiler =
            if path.extension().unwrap() == "c" { CLANG.into() } else { CLANG.replace("clang", "clang++ -std=c++20") };
        let ran = Folder::with(&[]).shell(&format!("{compiler} '{}' -o it && ./it", path.display()));
        assert_eq!(ran.output(), std::fs::read_to_string(path.with_extension("out")).unwrap(), "{path:?}");
    }
}

#[test]
#[ignore = "needs clang and Csmith"]
fn csmith_programs_agree_with_clang() {
    let script = r#"for seed in 1 2 3 5 7 8 10 11 12 13; do
        csmith -s $seed --no-structs --no-unions --no-bitfields --no-pointers --no-argc --max-funcs 4 > it.c
        clang -w -O0 -I /usr/include/csmith it.c -o it && timeout 2 ./it > expected || continue
        wordram run it.c -I /usr/include/csmith 2> warnings | grep -Fxf expected || { cat warnings; exit 1; }
    done"#;
    assert!(Folder::with(&[]).shell(script).output().lines().count() >= 5);
}
