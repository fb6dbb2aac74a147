//! Snapshots of what the binary prints, exit codes included.
//!
//! Each file under `tests/transcripts` is a list of command lines, each starting with `$ wordram`.
//! The lines after a command are its standard input.

use std::fmt::Write;

#[test]
fn commands_print_what_they_printed() {
    for path in crate::common::files("tests/transcripts") {
        let mut transcript = String::new();
        for case in std::fs::read_to_string(&path).unwrap().split("$ wordram ").skip(1) {
            let (line, input) = case.split_once('\n').unwrap();
            let input = input.trim_end();
            let shown = if input.is_empty() { String::new() } else { format!("{input}\n---\n") };
            writeln!(transcript, "$ wordram {line}\n{shown}{}\n", crate::common::fed(line, input)).unwrap();
        }
        insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), transcript);
    }
}
