//! What the fuzzer and the tests do with an arbitrary text.

use wordram::{Compiled, Error, Limits, Program, Run};

fn load(name: &str, text: &str) -> Result<Program, Error> {
    let mut limits = Limits::default();
    (limits.max_steps, limits.max_memory) = (3000, 1 << 18);
    Ok(Program::from_text(name, text)?.with_limits(limits))
}

/// The first run that the entry takes the arguments of, unless it is stopped.
fn outcome(compiled: &Compiled) -> Option<Run> {
    let tries: [&[&str]; 5] = [&[], &["1"], &["1", "0"], &["[3, 1, 2]"], &["[3, 1, 2]", "3", "1"]];
    tries.iter().find_map(|arguments| compiled.run(arguments).inspect_err(|error| drop(error.to_string())).ok())
}

pub fn exercise(text: &str) {
    let n = [64, 64, 64, 200, 128, 32, 8, 1][text.len() % 8];
    let program = load("text", text);
    let shown = program.as_ref().ok().and_then(|program| program.shown().ok());
    let compiled = match program.and_then(|program| program.compile(n)) {
        Ok(compiled) => compiled,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    compiled.warnings().iter().for_each(|warning| drop(warning.to_string()));
    let (own, assembly) = (outcome(&compiled), compiled.assembly());
    let again = load("text", &assembly).unwrap().compile(n).unwrap();
    assert_eq!(format!("{own:?}"), format!("{:?}", outcome(&again)));
    // In a document, another language may have had the entry.
    if let Some(shown) = shown.filter(|_| assembly.contains("unbounded")) {
        let again = load("shown.algo", &shown).and_then(|program| program.compile(n));
        let counted = |run: Run| (run.result, run.output, run.counts);
        assert_eq!(own.map(counted), outcome(&again.expect(&shown)).map(counted), "{shown}");
    }
}
