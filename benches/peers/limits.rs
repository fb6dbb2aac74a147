//! Peak memory beside `--max-memory`, and how the time of `check` grows with a file.

use std::path::Path;
use std::process::{Command, Stdio};

use super::{Outcome, WORDRAM, best, output, timed};

/// Two whole words, and a statement on them.
fn on_two_words(statement: &str) -> String {
    format!("function f: unsigned; var a, b: unsigned; begin a := m[1] - 12345; b := m[2] + 77; {statement} end;")
}

/// What is tried, its listing, the command with its flags, and the limit in MiB. Most are tried just
/// above what they need, where an estimate that is too low would show.
fn hungry() -> Vec<(&'static str, String, &'static str, u64)> {
    let large = "{@ ensures result = 0 }
        function f(x: unsigned): unsigned; var a: array[1..12000000] of integer; begin f := a[1] end;";
    let disjoint =
        "{@ requires (x and y) = 0 } {@ ensures steps >= 0 } function f(x, y: unsigned): unsigned; begin end;";
    let product =
        "{@ ensures result = x * y mod e[n - 1] } function f(x, y: unsigned): unsigned; begin f := x * y end;";
    let growing = "var a: array of integer; begin repeat setlength(a, length(a) + 1000) until false end.";
    let wide = "var a: array[1..9999] of unsigned; i: integer; begin for i := 1 to 9999 do a[i] := m[1] + i end.";
    let recursive = "function f: integer; var a, b, c, d: integer; begin f := f() end;";
    vec![
        ("a large array on 8 threads", large.into(), "check --threads 8 --input-bits 6", 100),
        ("an array that grows", growing.into(), "run", 100),
        ("an array of wide words", wide.into(), "run -n 2^20", 100),
        ("endless recursion", recursive.into(), "run", 64),
        ("endless output", "begin repeat write(0:1000) until false end.".into(), "run --json", 64),
        ("a product that does not fit", on_two_words("f := a * b"), "run -n 2^27", 200),
        ("a product that fits", on_two_words("f := a * b"), "run -n 2^25", 124),
        ("a quotient", on_two_words("f := a div (b shr (n div 2))"), "run -n 2^25", 100),
        ("printing in decimal", on_two_words("write(a)"), "run -n 2^24", 74),
        ("counting disjoint sets", disjoint.into(), "prove -n 32768", 64),
        ("diagrams that explode", product.into(), "prove -n 32", 64),
    ]
}

/// The exit code, and the peak in MiB.
fn peak(source: &Path, command: &str, limit: u64) -> Outcome<(i32, f64)> {
    let ran = Command::new("time")
        .args(["-f", "%M", WORDRAM])
        .args(command.split(' '))
        .arg(source)
        .arg(format!("--max-memory={limit}MiB"))
        .stdout(Stdio::null())
        .output()?;
    let kibibytes: f64 = String::from_utf8(ran.stderr)?.lines().last().ok_or("`time` printed nothing")?.parse()?;
    Ok((ran.status.code().ok_or("it was killed")?, kibibytes / 1024.0))
}

pub fn ceilings() -> Outcome<()> {
    println!("\n| work | command | limit | peak | exit code |\n| --- | --- | --: | --: | --: |");
    let (folder, mut exceeded) = (tempfile::tempdir()?, Vec::new());
    let source = folder.path().join("hungry.pas");
    for (name, text, command, limit) in hungry() {
        std::fs::write(&source, text)?;
        let (code, peak) = peak(&source, command, limit)?;
        println!("| {name} | `{command}` | {limit} MiB | {peak:.0} MiB | {code} |");
        exceeded.extend((peak > limit as f64).then_some(name));
    }
    if exceeded.is_empty() { Ok(()) } else { Err(format!("over the limit: {}", exceeded.join(", ")).into()) }
}

pub fn growth() -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    println!();
    for (what, name, most, [before, after]) in
        [("routines", "many.pas", 40_000, ["", ""]), ("Markdown blocks", "many.md", 20_000, ["```pascal\n", "```\n\n"])]
    {
        let seconds = |count: usize| -> Outcome<f64> {
            let routine = |i| {
                format!(
                    "{before}{{@ ensures result = x }}\nfunction f{i}(x: integer): integer; begin f{i} := x end;\n{after}"
                )
            };
            let source = folder.path().join(name);
            std::fs::write(&source, (0..count).map(routine).collect::<String>())?;
            Ok(best(3, || timed(|| output(WORDRAM, &["check", &source.to_string_lossy(), "-n", "4"])))?.1)
        };
        let (few, many) = (seconds(most / 10)?, seconds(most)?);
        println!("check of {most} {what}: {many:.2} s, {:.1} times as long as a tenth as many", many / few);
    }
    Ok(())
}
